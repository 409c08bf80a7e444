from __future__ import annotations

from typing import Any

import click

from mrvkit_cli.options import json_option, ledger_option
from mrvkit_cli.output import print_json, print_table, say
from mrvkit_ledger import Entry, Ledger
from mrvkit_ledger.entry import CALCULATION


@click.command("log", epilog="Example: mrv log --project kiln-2")
@click.option("--project", metavar="ID", help="Only this project's entries.")
@json_option
@ledger_option()
def command(project: str | None, as_json: bool, ledger: Ledger) -> None:
    """List the ledger's entries, oldest first."""
    items = [_described(entry) for entry in ledger.entries(project=project)]
    if as_json:
        print_json(items)
    elif not items:
        say("No entries.")
    else:
        print_table(
            ("Entry", "Recorded (UTC)", "By", "Project", "What", "tCO2e"), map(_row, items), right=("Entry", "tCO2e")
        )


def _described(entry: Entry) -> dict[str, Any]:
    item = {"entry": entry.number, "hash": entry.hash, "kind": entry.kind, "project": entry.project}
    item |= {"recorded_at": entry.recorded_at, "recorded_by": entry.recorded_by}
    return item | entry.calculation.summary() if entry.kind == CALCULATION else item


def _row(item: dict[str, Any]) -> list[object]:
    what, figure = item["kind"], ""
    if what == CALCULATION:
        what = f"{item['stage']}, {item['period']['start']} to {item['period']['end']}, {item['methodology']}"
        figure = f"{item['whole_tonnes']:,}"
    return [
        item["entry"],
        item["recorded_at"][:16].replace("T", " "),
        item["recorded_by"],
        item["project"],
        what,
        figure,
    ]
