from __future__ import annotations

from pathlib import Path

import click

from mrvkit import FactorTable, Files, Registry, Row
from mrvkit.project.factor_tables import Tables
from mrvkit_cli.options import json_option, ledger_option
from mrvkit_cli.output import print_json, print_table, say


@click.command("factors", epilog="Example: mrv factors ifi THA")
@click.argument("table", required=False)
@click.argument("row", required=False)
@json_option
@ledger_option(used=False)
def command(table: str | None, row: str | None, as_json: bool) -> None:
    """List the factor tables, or show one. TABLE may be a CSV file of your own, which is checked."""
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


def _check_figures(table: FactorTable, rows: list[Row]) -> None:
    """Finds now what a calculation would find only in the row that it reads."""
    for row in rows:
        table.row(row.key)
        for name in filter(row.has, table.factors):
            row.value(name, name)


def _heading(table: FactorTable) -> dict[str, object]:
    return {key: getattr(table, key) for key in ("id", "version", "default", "title", "citation")}
