from __future__ import annotations

from collections.abc import Iterator, Sequence
from decimal import Decimal
from pathlib import Path

import click

from mrvkit import RESULTS, Calculation, Files, MrvError, Registry, calculate_from, show
from mrvkit.quantities.numbers import CONTEXT, exact_text
from mrvkit_cli.batch import jobs_in
from mrvkit_cli.comparison import GIVEN, Row, side_by_side
from mrvkit_cli.options import json_option, ledger_option
from mrvkit_cli.output import print_json, print_table, report_error, tonnes, warn
from mrvkit_cli.summary import RESULT_TITLES

_LONGEST_DESCRIPTION = 48


@click.command("compare", epilog="Example: mrv compare jcm.toml acm0012.toml")
@click.argument("files", metavar="FILE...", nargs=-1, required=True, type=click.Path(path_type=Path, readable=False))
@json_option
@ledger_option(used=False)
@click.pass_context
def command(ctx: click.Context, files: tuple[Path, ...], as_json: bool) -> None:
    """Set calculations side by side, term by term. Nothing is recorded.

    A project that cannot be calculated is reported, and the rest are compared.
    """
    registry, worst, done = Registry.installed(), 0, dict[str, Calculation]()
    for job in jobs_in(files):
        try:
            done[str(job)] = calculate_from(
                job.name, Files.in_folder(job.file.parent), registry=registry, shown_as=str(job)
            )
        except MrvError as error:
            report_error(error)
            worst = max(worst, error.exit_code)
    for file, calculation in done.items():
        for warning in calculation.warnings:
            warn(f"{file}: {warning}")
    calculations = list(done.values())
    periods = [calculation.project.period for calculation in calculations]
    if len({"a year" if period.is_year else period.day_count for period in periods}) > 1:
        warn("the periods differ in length, and each amount is the total for its own")
    rows = side_by_side(calculations)
    if as_json:
        terms = [
            {"part": row.part, "name": row.name, "unit": row.unit, "description": row.description}
            | {"values": [None if value is None else exact_text(value) for value in row.values]}
            for row in rows
        ]
        print_json({"calculations": [{"file": file, **c.summary()} for file, c in done.items()], "terms": terms})
    elif done:
        short = [Path(file).name.removesuffix(".toml") for file in done]
        headings = short if len(set(short)) == len(short) else list(done)
        print_table(["", *headings, " "], _lines(calculations, rows), right=headings)
    ctx.exit(worst)


def _lines(calculations: Sequence[Calculation], rows: Sequence[Row]) -> Iterator[list[str]]:
    blank = [""] * len(calculations)
    yield ["Methodology", *(calculation.methodology.id for calculation in calculations), ""]
    for name in RESULTS:
        yield [RESULT_TITLES[name], *(tonnes(calculation.result(name)) for calculation in calculations), "tCO2e"]
    if first := calculations[0].reductions:
        changes = (CONTEXT.divide(other.reductions - first, abs(first)) for other in calculations[1:])
        yield ["Against the first", "", *(f"{change:+.1%}" for change in changes), ""]
    for part, title in (RESULT_TITLES | {"reductions": "Other terms", GIVEN: "Inputs and factors"}).items():
        if within := [row for row in rows if row.part == part]:
            yield from (["", *blank, ""], [title, *blank, ""])
        for row in within:
            cut = len(row.description) > _LONGEST_DESCRIPTION
            description = row.description[: _LONGEST_DESCRIPTION - 1] + "…" if cut else row.description
            yield [f"  {row.name}", *map(_figure, row.values), f"{row.unit:<9} {description}"]


def _figure(value: Decimal | None) -> str:
    return "-" if value is None else show(value)
