from __future__ import annotations

from collections.abc import Iterable
from contextlib import suppress
from decimal import Decimal
from typing import Any

import click

from mrvkit.quantities.numbers import whole_tonnes
from mrvkit_cli.options import json_option, ledger_option
from mrvkit_cli.output import print_json, print_table, say
from mrvkit_cli.step_text import described, headline, summary_of
from mrvkit_ledger import Altered, Entry, Ledger
from mrvkit_ledger.names import key_of
from mrvkit_ledger.procedure import kinds
from mrvkit_ledger.procedure.errors import reading
from mrvkit_ledger.procedure.history import History
from mrvkit_ledger.procedure.lookup import all_entries_of


@click.command("log", epilog="Example: mrv log --project kiln-2")
@click.option("--project", metavar="ID", help="Only this project's entries.")
@json_option
@ledger_option()
def command(project: str | None, as_json: bool, ledger: Ledger) -> None:
    """List the ledger's entries, oldest first."""
    items = _items(ledger.entries() if project is None else all_entries_of(ledger, project))
    if as_json:
        print_json(items)
    elif not items:
        say("No entries.")
    else:
        headers = ("Entry", "Recorded (UTC)", "By", "Project", "What", "tCO2e", "State")
        columns = len(headers) - (not any(item["state"] for item in items))
        print_table(headers[:columns], (_row(item)[:columns] for item in items), right=("Entry", "tCO2e"))


def _items(entries: Iterable[Entry]) -> list[dict[str, Any]]:
    items: dict[int, dict[str, Any]] = {}
    histories: dict[str, History] = {}
    for entry in entries:
        item = items[entry.number] = _described(entry)
        if item["supersedes"] in items:
            fate = "withdrawn" if entry.kind == kinds.WITHDRAWAL else "superseded"
            items[item["supersedes"]] |= {"superseded_by": entry.number, "state": f"{fate} by {entry.number}"}
        if entry.kind in kinds.OF_A_PROJECT:
            with suppress(Altered):  # a step that makes no sense is still listed
                histories.setdefault(key_of(entry.project), History()).apply(entry)
    for history in histories.values():
        for figure in history.figures.values():
            ended = f"{figure.fate} by {figure.ended_by}" if figure.fate else None
            items[figure.entry]["state"] = "verified" if figure.verified else ended
        for finding in history.findings.values():
            items[finding.entry]["state"] = finding.state
    return list(items.values())


def _described(entry: Entry) -> dict[str, Any]:
    item = described(entry) | {"superseded_by": None, "state": None}
    if entry.kind == kinds.CALCULATION:
        return item | summary_of(entry)
    item["description"] = headline(entry)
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
