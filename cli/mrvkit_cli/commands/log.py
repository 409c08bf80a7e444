from __future__ import annotations

from collections.abc import Iterable
from decimal import Decimal
from typing import Any

import click

from mrvkit.quantities.numbers import whole_tonnes
from mrvkit_cli.options import json_option, ledger_option
from mrvkit_cli.output import print_json, print_table, say, warn
from mrvkit_cli.step_text import described, headline, print_list, summary_of
from mrvkit_ledger import Entry, Ledger
from mrvkit_ledger.procedure import kinds
from mrvkit_ledger.procedure.errors import reading
from mrvkit_ledger.procedure.lookup import all_entries_of
from mrvkit_ledger.procedure.states import States


@click.command("log", epilog="Example: mrv log --project kiln-2")
@click.option("--project", metavar="ID", help="Only this project's entries.")
@json_option
@ledger_option()
def command(project: str | None, as_json: bool, ledger: Ledger) -> None:
    """List the ledger's entries, oldest first."""
    items = _items(ledger, ledger.entries() if project is None else all_entries_of(ledger, project))
    if as_json:
        print_json(items)
    elif not items:
        say("No entries.")
    else:
        headers = ("Entry", "Recorded (UTC)", "By", "Project", "What", "tCO2e", "State")
        columns = len(headers) - (not any(item["state"] for item in items))
        print_table(headers[:columns], (_row(item)[:columns] for item in items), right=("Entry", "tCO2e"))
        if findings := [f"Entry {item['entry']}: {item['text']}" for item in items if item["kind"] == kinds.FINDING]:
            say()
            print_list("Findings", findings)
    for left_out in ledger.omissions.left_out if ledger.omissions else ():
        warn(str(left_out))


def _items(ledger: Ledger, entries: Iterable[Entry]) -> list[dict[str, Any]]:
    items, states = [], States(ledger)
    for entry in entries:
        items.append(_described(entry))
        states.add(entry)
    words = states.all()
    for item in items:
        item |= {"superseded_by": states.ended.get(item["entry"], (None,))[0], "state": words.get(item["entry"])}
    return items


def _described(entry: Entry) -> dict[str, Any]:
    item = described(entry) | {"superseded_by": None, "state": None}
    if entry.kind == kinds.CALCULATION:
        return item | summary_of(entry)
    item["description"] = headline(entry)
    item["text"] = str(entry.body.get("text", ""))
    if entry.kind in (kinds.EXTERNAL, kinds.FUND):
        with reading(entry):
            reductions = entry.body["reductions"]
            item |= {"reductions": reductions, "whole_tonnes": whole_tonnes(Decimal(reductions))}
    return item


def _row(item: dict[str, Any]) -> list[object]:
    signer = item["signer"]
    signed = " (signed)" if signer["key"] else ""
    return [
        item["entry"],
        item["recorded_at"][:16].replace("T", " "),
        item["recorded_by"] + (signed if signer["valid"] else " (BAD SIGNATURE)"),
        item["project"],
        item.get("description") or "{stage}, {period[start]} to {period[end]}, {methodology}".format_map(item),
        f"{item['whole_tonnes']:,}" if "whole_tonnes" in item else "",
        item["state"] or "",
    ]
