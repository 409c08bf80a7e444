from __future__ import annotations

from pathlib import Path

import click

from mrvkit import FactorTable, Files, Registry, Row
from mrvkit.parsing import CellText
from mrvkit.project.factor_tables import Tables
from mrvkit_cli.options import json_option, ledger_option
from mrvkit_cli.output import print_json, print_table, say


@click.command("factors", epilog="Example: mrv factors ifi THA, or mrv factors grid.toml --set technology=wind")
@click.argument("table", required=False)
@click.argument("row", required=False)
@click.option(
    "--set",
    "keys",
    multiple=True,
    metavar="KEY=VALUE",
    help="For a grid: use this value in place of the one in the file.",
)
@click.option("--units", is_flag=True, help="For a grid: list the units that are in each margin, and say why.")
@json_option
@ledger_option(used=False)
def command(table: str | None, row: str | None, keys: tuple[str, ...], units: bool, as_json: bool) -> None:
    """List the factor tables, or show one. TABLE may be a CSV file of your own, which is checked.

    If TABLE is a grid's TOML file, this shows its margins by the CDM's TOOL07.
    """
    if table is not None and table.lower().endswith(".toml"):
        from mrvkit_cli.grid_factor import calculate_grid, show_grid

        if row is not None:
            raise click.UsageError(f"a grid has no rows. For one year's margins, write --set year={row}")
        show_grid(calculate_grid(Path(table), dict(map(_key_and_value, keys))), units, as_json)
        return
    if keys or units:
        raise click.UsageError("--set and --units are for a grid's TOML file")
    registry = Registry.installed()
    if table is None:
        if as_json:
            print_json([_heading(item) for item in registry.tables])
        else:
            listed = [(item.id if item.default else item.pin, item.version, item.title) for item in registry.tables]
            print_table(("Table", "Version", "Title"), listed)
        return
    chosen = Tables(registry, Files.in_folder(Path()), {}).get(table)
    header = chosen.cells[0]
    shown = [chosen.row(row)] if row else chosen.rows
    _check_figures(chosen, shown)
    rows = [[*found.cells, *[""] * len(header)][: len(header)] for found in shown]
    if as_json:
        print_json(_heading(chosen) | {"rows": [dict(zip(header, cells, strict=True)) for cells in rows]})
        return
    say(f"{chosen.pin}: {chosen.citation}")
    if row:
        print_table(("Column", "Value"), zip(header, rows[0], strict=True))
    else:
        print_table(header, rows, right=[header[position] for position, unit in chosen.columns.values() if unit])


def _key_and_value(text: str) -> tuple[str, CellText]:
    key, equals, value = text.partition("=")
    if not equals:
        raise click.UsageError(f"--set takes KEY=VALUE, as in --set year=2024, but it was given '{text}'")
    return key.strip(), CellText(value.strip())


def _check_figures(table: FactorTable, rows: list[Row]) -> None:
    """Finds now what a calculation would find only in the row that it reads."""
    for row in rows:
        table.row(row.key)
        for name in filter(row.has, table.factors):
            row.value(name, name)


def _heading(table: FactorTable) -> dict[str, object]:
    return {key: getattr(table, key) for key in ("id", "version", "default", "title", "citation")}
