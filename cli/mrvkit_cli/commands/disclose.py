from __future__ import annotations

import json
from decimal import Decimal
from pathlib import Path
from typing import Any

import click

from mrvkit_cli.output import print_json, print_table, say, say_wrapped, tonnes, warn
from mrvkit_cli.output_file import writing
from mrvkit_cli.procedure_options import FILE, step_options
from mrvkit_cli.standing import warn_if_part
from mrvkit_cli.step_text import report_steps
from mrvkit_cli.summary import SHARED_BY_DAYS
from mrvkit_ledger import Ledger
from mrvkit_ledger.procedure.disclosure import prepare_disclosure, record_disclosure
from mrvkit_ledger.procedure.steps import Actor


@click.command("disclose", epilog="Example: mrv disclose -o public.html")
@click.option(
    "-o", "--output", metavar="FILE", type=FILE, help="Write it as .html or .json, and record the disclosure."
)
@click.option("--withhold", metavar="PROJECT", multiple=True, help="Treat this project as confidential too, this time.")
@click.option("--allow-inference", is_flag=True, help="Disclose even if a reader could work out a confidential figure.")
@step_options
def command(
    output: Path | None, withhold: tuple[str, ...], allow_inference: bool, actor: Actor, as_json: bool, ledger: Ledger
) -> None:
    """Write a public summary of the verified reductions.

    Confidential projects show only in totals. Without -o it is a preview, and nothing is recorded.
    """
    if output and output.suffix.lower() not in (".html", ".htm", ".json"):
        raise click.UsageError("the name after -o must end with .html or .json")
    disclosure = prepare_disclosure(ledger, withhold)
    warn_if_part(ledger)
    entry = None
    if output:
        # The file takes its place only once the entry is recorded.
        with writing(output) as partial:
            partial.write_bytes(_rendered(disclosure.summary, output).encode())
            entry = record_disclosure(ledger, disclosure, actor, allow_inference=allow_inference)
    for warning in (*disclosure.exposures, *disclosure.warnings):
        warn(warning)
    if as_json:
        print_json({"entry": entry and entry.number, **disclosure.summary})
        return
    _print(disclosure.summary)
    if entry:
        say(f"Wrote {output}.")
        report_steps([entry], as_json=False)
    else:
        say("This is a preview. Add -o FILE to write it and record it.")


def _rendered(summary: dict[str, Any], output: Path) -> str:
    if output.suffix.lower() == ".json":
        return json.dumps(summary, indent=2, ensure_ascii=False) + "\n"
    from mrvkit_cli.reports.portfolio_pages import render_disclosure

    return render_disclosure(summary)


def _print(summary: dict[str, Any]) -> None:
    rows = [
        [
            figure["project"],
            figure["country"],
            figure["methodology"] + ("" if figure["replayable"] else " (not replayable)"),
            "{start} to {end}".format_map(figure["period"]),
            tonnes(Decimal(figure["verified"])),
        ]
        for figure in summary["figures"]
    ]
    if confidential := Decimal(summary["confidential"]):
        rows.append(["(not named)", "", "", "", tonnes(confidential)])
    rows.append(["Total", "", "", "", tonnes(Decimal(summary["verified"]))])
    print_table(("Project", "Country", "Methodology", "Period", "Verified tCO2e"), rows, right=("Verified tCO2e",))
    if "attributed" in summary:
        say(f"Of the named projects, {tonnes(Decimal(summary['attributed']))} tCO2e are attributed to the lender.")
    if shared := [str(row["year"]) for row in summary["by_year"] if row.get("shared_by_days")]:
        say_wrapped(f"For {', '.join(shared)}: {SHARED_BY_DAYS}")
    for figure in summary["figures"]:
        for item in figure["accepted_alerts"]:
            say(f"{figure['project']} has an alert: {item['alert']}. Accepted by the verifier: {item['reason']}")
