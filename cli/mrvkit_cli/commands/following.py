"""A project's status, the portfolio, and its public disclosure."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from datetime import date
from decimal import Decimal
from pathlib import Path

import attrs
import click

from mrvkit_app import Actor, Workspace
from mrvkit_app.agreed_plans import plan_rows, plan_title
from mrvkit_app.portfolio import DisclosureView, Preview
from mrvkit_app.projects import FundView, ProjectView
from mrvkit_app.totals import DIMENSIONS, Group, Trust, figures_of, group_table, in_words, remarks_on_whole, trusts_in
from mrvkit_app.wording import SHARED_BY_DAYS, tonnes
from mrvkit_cli.next_steps import with_command
from mrvkit_cli.options import (
    FILE,
    date_option,
    json_option,
    ledger_option,
    pairs_option,
    step_options,
)
from mrvkit_cli.output import (
    print_json,
    print_list,
    print_table,
    say,
    say_wrapped,
    show_recorded,
    tell,
)


@click.command("status", epilog="Example: mrv status kiln-2")
@click.argument("project")
@json_option
@ledger_option()
def status(project: str, as_json: bool, workspace: Workspace) -> None:
    """Say where a project or a fund stands, and what comes next."""
    view = workspace.status(project)
    tell(view.notices)
    steps = [with_command(step) for step in view.next_steps]
    if as_json:
        print_json(view.to_json() | {"next": steps})
        return
    if isinstance(view, ProjectView):
        _print_project(view)
    else:
        _print_fund(view)
    opinions = [
        f"On entry {each.on}, {'adopted' if each.adopted else 'NOT adopted'} in entry {each.meeting}: {each.text}"
        for each in view.opinions
    ]
    print_list("Opinions of the committee", opinions)
    print_list("Next", steps)


def _joined(parts: Iterable[str], mark: str) -> str:
    return mark.join(filter(None, parts))


def _print_project(view: ProjectView) -> None:
    say(_joined([view.id, view.name], ": "), bold=True)
    print_list("ALERTS", [alert.in_words for alert in view.alerts])
    marks = [view.state, view.fund and f"in the fund {view.fund}", "confidential" * view.confidential]
    say(f"State: {_joined(marks, '; ')}")
    say(f"Reductions: {in_words(view.whole.totals)}")
    for remark in remarks_on_whole(view.whole):
        say_wrapped(remark)
    say()
    rows = (
        [
            line.entry,
            line.stage,
            line.period,
            tonnes(line.reductions),
            line.state.phrase + "; not replayable" * (not line.replayable),
        ]
        for line in view.figures
    )
    print_table(("Entry", "Stage", "Period", "tCO2e", "State"), rows, right=("Entry", "tCO2e"))
    say()
    if len(view.measured_years) > 1:
        _print_groups("year", [attrs.evolve(year, attributed=None) for year in view.measured_years])
        say()
    print_list("Warnings", view.warnings)
    for agreed in view.monitoring_plans:
        items = [f"{row.what}: {row.method.rstrip('.')}. {row.frequency}" for row in plan_rows(agreed)]
        print_list("Monitoring plan", [plan_title(agreed), *items])
    print_list("Material changes", [f"Entry {each.entry}, from {each.date}: {each.text}" for each in view.changes])
    findings = [f"Entry {each.entry}, on entry {each.on}, {each.state}: {each.text}" for each in view.findings]
    print_list("Findings", findings)


def _print_fund(view: FundView) -> None:
    fund = view.fund
    say(_joined([fund.id, fund.name], ": "), bold=True)
    say(f"A fund, with {tonnes(fund.planned)} tCO2e planned for {fund.period} in entry {fund.entry}")
    say()
    rows = [[name, *figures_of(totals)] for name, totals in view.projects]
    rows += [["(not yet attributed)", *figures_of(view.unattributed)], ["Total", *figures_of(view.totals)]]
    headers = ("Project", "Planned", "Monitored", "Verified")
    print_table(headers, rows, right=headers[1:])
    for remark in view.remarks:
        say_wrapped(remark)
    say()
    print_list("Warnings", view.warnings)


def _print_groups(name: str, groups: Sequence[Group]) -> None:
    headers, rows = group_table(name, groups)
    print_table(headers, rows, right=headers[1:])
    if name == "year" and any(group.shared_by_days for group in groups):
        say_wrapped(f"* {SHARED_BY_DAYS}")


@click.command("portfolio", epilog="Example: mrv portfolio --as-of 2026-03-31 -o portfolio.html")
@click.option(
    "--group-by", type=click.Choice(DIMENSIONS), multiple=True, help="How to group the totals. Default: every way."
)
@date_option("--as-of", help="Show the totals as they stood at the end of this day, in UTC.", required=False)
@click.option(
    "-o", "--output", metavar="FILE", type=FILE, help="An .xlsx, a .csv, or an .html page that links to reports."
)
@click.option("--no-reports", is_flag=True, help="Write the page without the folder of reports.")
@pairs_option("--with-table", "tables", metavar="OLD=NEW", help="Show what would change with this factor table.")
@click.option(
    "--with-version",
    "versions",
    metavar="ID@VERSION",
    multiple=True,
    help="Show what would change with this version of a methodology or rule.",
)
@json_option
@ledger_option()
def portfolio(
    group_by: tuple[str, ...],
    as_of: date | None,
    output: Path | None,
    no_reports: bool,
    tables: dict[str, str],
    versions: tuple[str, ...],
    as_json: bool,
    workspace: Workspace,
) -> None:
    """Total the planned, monitored and verified reductions.

    With --with-table or --with-version, it shows how the figures would change. Nothing is recorded.
    """
    if tables or versions:
        _print_preview(workspace.preview(tables, versions, output, as_of=as_of), as_json)
        return
    view = workspace.portfolio(output, as_of=as_of, group_by=group_by, with_reports=not no_reports)
    tell(view.notices)
    if as_json:
        print_json(view.to_json())
        return
    count = len(view.portfolio.projects)
    say(f"{count:,} project{'s' * (count != 1)}{f' as of {as_of}' if as_of else ''}", bold=True)
    say(f"Reductions: {in_words(view.totals)}")
    for remark in view.remarks:
        say_wrapped(remark)
    if output:
        say(f"Wrote {output}.")
        return
    for name in view.dimensions:
        say()
        _print_groups(name, view.groups(name))


def _print_preview(preview: Preview, as_json: bool) -> None:
    tell(preview.notices)
    if as_json:
        print_json(preview.to_json())
        return
    if preview.moves:
        headers = ("Entry", "Project", "Stage", "Recorded", "Would be", "Change")
        rows = (
            [move.figure.entry, move.project, "verified" if move.figure.verified else move.figure.stage]
            + [tonnes(move.figure.reductions)]
            + (["-", "-"] if move.after is None else [tonnes(move.after), tonnes(move.change)])
            for move in preview.moves
        )
        print_table(headers, rows, right=("Entry", *headers[3:]))
    moved = sum(bool(move.change) for move in preview.moves)
    say(f"Entries that use it: {preview.recalculated:,}. Would move: {moved:,}.")
    say(f"Change: {in_words(preview.change)}. Nothing was recorded.")


@click.command("disclose", epilog="Example: mrv disclose -o public.html")
@click.option(
    "-o", "--output", metavar="FILE", type=FILE, help="Write it as .html or .json, and record the disclosure."
)
@click.option("--withhold", metavar="PROJECT", multiple=True, help="Treat this project as confidential too, this time.")
@click.option("--allow-inference", is_flag=True, help="Disclose even if a reader could work out a confidential figure.")
@step_options
def disclose(
    output: Path | None,
    withhold: tuple[str, ...],
    allow_inference: bool,
    actor: Actor,
    as_json: bool,
    workspace: Workspace,
) -> None:
    """Write a public summary of the verified reductions.

    Confidential projects show only in totals. Without -o it is a preview, and nothing is recorded.
    """
    view = workspace.disclose(actor, output, withhold=withhold, allow_inference=allow_inference)
    tell(view.notices)
    if as_json:
        print_json(view.to_json())
        return
    _print_disclosure(view)
    if view.recorded:
        say(f"Wrote {output}.")
        show_recorded([view.recorded], as_json=False)
    else:
        say("This is a preview. Add -o FILE to write it and record it.")


def _print_disclosure(view: DisclosureView) -> None:
    summary = view.summary
    rows = [
        [
            figure["project"],
            figure["country"],
            figure["methodology"] + ("" if figure["replayable"] else " (not replayable)"),
            "{start} to {end}".format_map(figure["period"]),
            tonnes(Decimal(figure["verified"])),
            Trust(figure["trust"]).brief,
        ]
        for figure in summary["figures"]
    ]
    if confidential := Decimal(summary["confidential"]):
        rows.append(["(not named)", "", "", "", tonnes(confidential), ""])
    rows.append(["Total", "", "", "", tonnes(Decimal(summary["verified"])), ""])
    headers = ("Project", "Country", "Methodology", "Period", "Verified tCO2e", "Sign-off")
    print_table(headers, rows, right=("Verified tCO2e",))
    for sentence in trusts_in(summary):
        say_wrapped(sentence)
    if "attributed" in summary:
        say(f"Of the named projects, {tonnes(Decimal(summary['attributed']))} tCO2e are attributed to the lender.")
    if shared := [str(row["year"]) for row in summary["by_year"] if row.get("shared_by_days")]:
        say_wrapped(f"For {', '.join(shared)}: {SHARED_BY_DAYS}")
    for figure in summary["figures"]:
        for item in figure["accepted_alerts"]:
            alert = view.alerts_in_words[item["alert"]]
            say(f"{figure['project']} has an alert: {alert}. Accepted by the verifier: {item['reason']}")
