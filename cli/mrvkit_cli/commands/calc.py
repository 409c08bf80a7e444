"""Calculating and recording."""

from __future__ import annotations

import sys
from pathlib import Path

import click

from mrvkit import RESULTS
from mrvkit_app import Actor, SigningKey, Workspace
from mrvkit_app.calculating import Result, Summary
from mrvkit_app.wording import RESULT_TITLES, SHARED_BY_DAYS, tonnes
from mrvkit_cli.next_steps import with_command
from mrvkit_cli.options import (
    by_option,
    json_option,
    ledger_option,
    signing_option,
)
from mrvkit_cli.output import (
    print_json,
    report_refusal,
    say_lines,
    tell,
)


@click.command("calc", epilog="Example: mrv calc plant-2024.toml")
@click.argument("files", metavar="FILE...", nargs=-1, required=True)
@click.option("--dry-run", is_flag=True, help="Calculate and check, but record nothing.")
@click.option("--supersedes", metavar="N", type=int, help="Correct entry N, which stays visible.")
@click.option("--reason", metavar="TEXT", help="Why entry N is superseded.")
@by_option
@signing_option
@json_option
@ledger_option()
@click.pass_context
def calc(
    ctx: click.Context,
    files: tuple[str, ...],
    dry_run: bool,
    supersedes: int | None,
    reason: str | None,
    by: str | None,
    key: SigningKey | None,
    as_json: bool,
    workspace: Workspace,
) -> None:
    """Calculate project files, and record each in the ledger.

    A FILE is a .toml or .xlsx project, or a table with one project a row. Each project stands alone: a bad one is
    reported, and the rest are recorded in the order given. With --json, each result is one line.
    """
    worst, actor = 0, Actor.of(by, key)
    for results in workspace.calculate_each(files, actor, dry_run=dry_run, supersedes=supersedes, reason=reason):
        for result in results:
            if result.refusal:
                report_refusal(result.refusal, result.file)
                worst = max(worst, result.refusal.exit_code)
            elif result.summary:
                tell(result.notices, result.file)
                _print(result, result.summary, workspace.path, as_json)
        sys.stdout.flush()
    ctx.exit(worst)


def _print(result: Result, summary: Summary, ledger: Path, as_json: bool) -> None:
    if as_json:
        print_json(result.to_json())
        return
    fate = f"Recorded as entry {result.entry} in {ledger}" if result.entry else "Dry run: nothing was recorded"
    doubt = ["This figure is almost certainly wrong: read the alert."] if result.has_alerts else []
    undo = [with_command(result.undo)] if result.undo else []
    print_summary(summary, f"{summary.whole_tonnes:,} whole tonnes. {fate}.", *doubt, *undo)


def print_summary(summary: Summary, *after: str) -> None:
    """Print the totals, the calendar years if there are several, and the lender's part if it is stated."""
    totals, years, attributed = summary.totals, summary.by_year, summary.attributed
    figures = {name: tonnes(amount) for name, amount in totals.items()}
    width = max(map(len, figures.values()))
    lines = [summary.title, summary.subtitle]
    for name, sign in zip(RESULTS, " ---=", strict=True):
        lines.append(f"  {sign} {RESULT_TITLES[name]:<18} {figures[name]:>{width}} tCO2e")
    if len(years) > 1:
        width = max(width, *(len(tonnes(amount)) for amount in years.values()))
        lines += [f"      in {year:<13} {tonnes(amount):>{width}} tCO2e" for year, amount in years.items()]
    if summary.is_shared_by_days:
        lines.append(f"      {SHARED_BY_DAYS}")
    if attributed is not None:
        lines.append(f"    Lender's share     {tonnes(attributed):>{width}} tCO2e")
    say_lines([*lines, *after], bold=(0, len(RESULTS) + 1))
