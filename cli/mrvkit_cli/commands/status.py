from __future__ import annotations

from collections.abc import Iterable

import attrs
import click

from mrvkit_cli.options import json_option, ledger_option
from mrvkit_cli.output import print_json, print_table, say, say_wrapped, tonnes, warn
from mrvkit_cli.standing import warn_if_part, warn_of_left_out
from mrvkit_cli.step_text import print_list
from mrvkit_cli.totals import figures_of, in_words, print_groups, remarks_on_whole
from mrvkit_ledger import Ledger
from mrvkit_ledger.procedure.alerts import unscreened_alerts
from mrvkit_ledger.procedure.portfolio import Totals, lines_of
from mrvkit_ledger.procedure.status import FundStatus, Status, status


@click.command("status", epilog="Example: mrv status kiln-2")
@click.argument("project")
@json_option
@ledger_option()
def command(project: str, as_json: bool, ledger: Ledger) -> None:
    """Say where a project or a fund stands, and what comes next."""
    found = status(ledger, project)
    for warning in unscreened_alerts(ledger, found.history.standing("monitored")) if isinstance(found, Status) else ():
        warn(warning)
    warn_of_left_out(ledger, project)
    if isinstance(found, FundStatus):
        warn_if_part(ledger)
    if as_json:
        print_json(found.to_json())
        return
    if isinstance(found, Status):
        _print_project(found)
    else:
        _print_fund(found)
    opinions = [
        f"On entry {each.on}, {'adopted' if each.adopted else 'NOT adopted'} in entry {each.meeting}: {each.text}"
        for each in found.opinions
    ]
    print_list("Opinions of the committee", opinions)
    print_list("Next", found.next_steps)


def _joined(parts: Iterable[str], mark: str) -> str:
    return mark.join(filter(None, parts))


def _print_project(found: Status) -> None:
    history = found.history
    say(_joined([history.id, history.name], ": "), bold=True)
    print_list("ALERTS", found.alerts)
    marks = [found.state, history.fund and f"in the fund {history.fund}", "confidential" * history.confidential]
    say(f"State: {_joined(marks, '; ')}")
    say(f"Reductions: {in_words(found.totals)}")
    for remark in remarks_on_whole(found.whole):
        say_wrapped(remark)
    say()
    rows = (
        [
            figure.entry,
            figure.stage,
            figure.period,
            tonnes(figure.reductions),
            _joined([found.state_of(figure), "" if figure.replayable else "not replayable"], "; "),
        ]
        for figure in history.figures.values()
    )
    print_table(("Entry", "Stage", "Period", "tCO2e", "State"), rows, right=("Entry", "tCO2e"))
    say()
    measured = {year for figure in history.standing("monitored") for year in figure.by_year}
    if len(years := [attrs.evolve(year, attributed=None) for year in found.years if year.value in measured]) > 1:
        print_groups("year", years)
        say()
    standing = (figure for figure in history.figures.values() if figure.stands)
    print_list(
        "Flags",
        [f"Entry {figure.entry}: {flag}" for figure in standing for flag in figure.flags if flag not in figure.alerts],
    )
    print_list("Material changes", [f"Entry {each.entry}, from {each.date}: {each.text}" for each in history.changes])
    findings = history.findings.values()
    print_list("Findings", [f"Entry {each.entry}, on entry {each.on}, {each.state}: {each.text}" for each in findings])


def _print_fund(found: FundStatus) -> None:
    fund = found.fund
    say(_joined([fund.id, fund.name], ": "), bold=True)
    say(f"A fund, with {tonnes(fund.planned)} tCO2e planned for {fund.period} in entry {fund.entry}")
    say()
    rows = [[history.id, *figures_of(Totals.of(lines_of(history)))] for history in found.projects]
    rows += [["(not yet attributed)", *figures_of(found.unattributed)], ["Total", *figures_of(found.totals)]]
    headers = ("Project", "Planned", "Monitored", "Verified")
    print_table(headers, rows, right=headers[1:])
    say()
