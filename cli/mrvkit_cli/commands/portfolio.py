from __future__ import annotations

from datetime import date
from pathlib import Path
from typing import Any

import attrs
import click

from mrvkit import Registry
from mrvkit.quantities.numbers import exact_text
from mrvkit_cli.options import json_option, ledger_option
from mrvkit_cli.output import print_json, print_table, say, say_wrapped, tonnes, warn
from mrvkit_cli.output_file import writing
from mrvkit_cli.procedure_options import FILE, date_option, pairs_option
from mrvkit_cli.progress import progress
from mrvkit_cli.standing import warn_if_part
from mrvkit_cli.totals import as_csv, in_words, print_groups, remarks_on
from mrvkit_ledger import Ledger
from mrvkit_ledger.procedure.portfolio import DIMENSIONS, MEASURES, Portfolio, Totals
from mrvkit_ledger.procedure.what_if import Move, overrides_from, total_change, what_if

_COLUMNS = ("entry", *DIMENSIONS, "replayable")
_PROJECTS_FIRST = (DIMENSIONS[-1], *DIMENSIONS[:-1])
_AMOUNTS = ("before", "after", "change")
_MOVE_COLUMNS = ("entry", "project", "stage", "verified", *_AMOUNTS, "error")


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
def command(
    group_by: tuple[str, ...],
    as_of: date | None,
    output: Path | None,
    no_reports: bool,
    tables: dict[str, str],
    versions: tuple[str, ...],
    as_json: bool,
    ledger: Ledger,
) -> None:
    """Total the planned, monitored and verified reductions.

    With --with-table or --with-version, it shows how the figures would change. Nothing is recorded.
    """
    endings = (".csv",) if tables or versions else (".csv", ".xlsx", ".html", ".htm")
    if output and output.suffix.lower() not in endings:
        raise click.UsageError(f"the name after -o must end with {' or '.join(endings[:3])}")
    with progress(None, "Reading the ledger"):
        portfolio = Portfolio.of(ledger, as_of)
    warn_if_part(ledger)
    if tables or versions:
        registry = Registry.installed()
        with progress(None, "Calculating again"):
            moves = list(what_if(ledger, portfolio, overrides_from(registry, tables, versions), registry))
        _report_moves(moves, output, as_json)
        return
    if output and output.suffix.lower() == ".csv":
        _write(output, _csv(portfolio, group_by))
    elif output and output.suffix.lower() == ".xlsx":
        from mrvkit_cli.reports.workbook.portfolio import portfolio_workbook

        _write(output, portfolio_workbook(portfolio, group_by or _PROJECTS_FIRST))
    elif output:
        from mrvkit_cli.reports.portfolio_pages import write_portfolio

        write_portfolio(ledger, portfolio, output, group_by or _PROJECTS_FIRST, with_reports=not no_reports)
    if as_json:
        print_json(portfolio.to_json())
    else:
        _print(portfolio, () if output else group_by or _PROJECTS_FIRST)
        if output:
            say(f"Wrote {output}.")


def _write(output: Path, data: bytes) -> None:
    with writing(output) as partial:
        partial.write_bytes(data)


def _csv(portfolio: Portfolio, group_by: tuple[str, ...]) -> bytes:
    """One row for each combination of the columns, and no total row, so that a column can be summed."""
    columns = tuple(dict.fromkeys(group_by)) or _COLUMNS
    groups: dict[tuple[Any, ...], list[Any]] = {}
    for line in portfolio.lines:
        groups.setdefault(tuple(getattr(line, name) for name in columns), []).append(line)
    headers = [*columns, *MEASURES]
    rows = {key: [*key, *attrs.astuple(Totals.of(groups[key]))] for key in sorted(groups)}
    if portfolio.whole.attributed:
        headers += [f"attributed_{measure}" for measure in MEASURES]
        for key, row in rows.items():
            row += attrs.astuple(share) if (share := Totals.attributed(groups[key])) else [None] * len(MEASURES)
    if "year" in columns and any(line.shared_by_days for line in portfolio.lines):
        headers.append("shared_by_days")
        for key, row in rows.items():
            row.append(any(line.shared_by_days for line in groups[key]))
    return as_csv(headers, rows.values())


def _print(portfolio: Portfolio, dimensions: tuple[str, ...]) -> None:
    count = len(portfolio.projects)
    say(f"{count:,} project{'s' * (count != 1)}{f' as of {portfolio.as_of}' if portfolio.as_of else ''}", bold=True)
    say(f"Reductions: {in_words(portfolio.totals)}")
    for remark in remarks_on(portfolio):
        say_wrapped(remark)
    for name in dimensions if portfolio.lines else ():
        if name != "fund" or portfolio.funds or len(dimensions) == 1:
            say()
            print_groups(name, portfolio.groups(name))


def _described(move: Move) -> dict[str, Any]:
    figure = move.figure
    cells = (figure.entry, move.project, figure.stage, figure.verified, figure.reductions, move.after)
    return dict(zip(_MOVE_COLUMNS, (*cells, None if move.error else move.change, move.error or None), strict=True))


def _report_moves(moves: list[Move], output: Path | None, as_json: bool) -> None:
    rows, change = [_described(move) for move in moves if move.change or move.error], total_change(moves)
    for row in rows:
        if row["error"]:
            warn(f"entry {row['entry']} could not be calculated again, and is not in the totals: {row['error']}")
    if output:
        _write(output, as_csv(_MOVE_COLUMNS, (list(row.values()) for row in rows)))
    if as_json:
        listed = [row | {name: exact_text(row[name]) for name in _AMOUNTS if row[name] is not None} for row in rows]
        print_json({"recalculated": len(moves), "change": change.to_json(), "moves": listed})
        return
    if rows:
        headers = ("Entry", "Project", "Stage", "Recorded", "Would be", "Change")
        shown = (
            [row["entry"], row["project"], "verified" if row["verified"] else row["stage"]]
            + ["-" if row[name] is None else tonnes(row[name]) for name in _AMOUNTS]
            for row in rows
        )
        print_table(headers, shown, right=("Entry", *headers[3:]))
    say(f"Entries that use it: {len(moves):,}. Would move: {sum(bool(move.change) for move in moves):,}.")
    say(f"Change: {in_words(change)}. Nothing was recorded.")
