"""A verifier's finding: its kind, what it points at, and what became of it."""

from __future__ import annotations

from typing import Any

from mrvkit import Calculation
from mrvkit.errors import suggest
from mrvkit_ledger.entry import CALCULATION, Entry
from mrvkit_ledger.errors import bad_input
from mrvkit_ledger.state.recorded_figures import CLARIFICATION, CORRECTIVE, FORWARD, TITLES, Finding

__all__ = ["Finding", "finding_body"]

_OTHER_NAMES = {"car": CORRECTIVE, "cl": CLARIFICATION, "far": FORWARD}
_OTHER_NAMES |= {name: kind for kind, title in TITLES.items() for name in (kind, title)}


def finding_body(entry: Entry, text: str, kind: str, at: str) -> dict[str, Any]:
    if not (known := _OTHER_NAMES.get(kind.strip().lower().replace("-", " "))):
        raise bad_input(f"'{kind}' is not a kind of finding", suggest(kind, TITLES), "kind")
    if at and entry.kind != CALCULATION:
        raise bad_input(f"entry {entry.number} has no inputs or terms to point at", "leave it out", "at")
    body = {"entry": entry.number, "hash": entry.hash, "text": text, "kind": known}
    return body | {"at": _place(entry.calculation, at.strip())} if at else body


def _place(calculation: Calculation, name: str) -> str:
    """Return an input's key, however it was named, or else a term's name."""
    keys, names, nodes = [item.key for item in calculation.inputs], calculation.graph.names(), calculation.graph.nodes
    if key := next((key for key in (name, f"inputs.{name}") if key in keys), None):
        return key
    if name in calculation.results:
        name = nodes[calculation.results[name]].name
    found = [name] if name in names else [other for other, at in names.items() if nodes[at].symbol == name]
    places = list(
        dict.fromkeys(nodes[names[other]].key if nodes[names[other]].key in keys else other for other in found)
    )
    if len(places) > 1:
        raise bad_input(f"several figures have the symbol '{name}'", f"name one of: {', '.join(places)}", "at")
    if not places:
        choices = [*(key.removeprefix("inputs.") for key in keys), *names]
        raise bad_input(f"the entry has no input or term '{name}'", suggest(name, choices), "at")
    return places[0]
