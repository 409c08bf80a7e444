"""A verifier's finding: its kind, what it points at, and what became of it."""

from __future__ import annotations

from typing import Any

import attrs

from mrvkit import Calculation
from mrvkit.errors import suggest
from mrvkit_ledger.entry import CALCULATION, Entry
from mrvkit_ledger.procedure.errors import bad_input

CORRECTIVE, CLARIFICATION, FORWARD = "corrective", "clarification", "forward"
TITLES = {CORRECTIVE: "corrective action", CLARIFICATION: "clarification", FORWARD: "forward action"}
_OTHER_NAMES = {"car": CORRECTIVE, "cl": CLARIFICATION, "far": FORWARD}
_OTHER_NAMES |= {name: kind for kind, title in TITLES.items() for name in (kind, title)}


@attrs.define(kw_only=True)
class Finding:
    """`at` is the key of an input or the name of a term, if it points at one."""

    entry: int
    on: int
    text: str
    answered_by: list[str] = attrs.Factory(list)
    closure: int | None = None
    kind: str = CORRECTIVE
    at: str = ""

    @classmethod
    def of(cls, entry: Entry) -> Finding:
        body = entry.body
        if (kind := body.get("kind", CORRECTIVE)) not in TITLES:
            raise ValueError(f"{kind!r} is not a kind of finding")
        return cls(entry=entry.number, on=int(body["entry"]), text=body["text"], kind=kind, at=str(body.get("at", "")))

    @property
    def state(self) -> str:
        return "closed" if self.closure else "answered" if self.answered_by else "open"

    @property
    def blocks(self) -> bool:
        """Whether it stands against the entry that it was raised on."""
        return self.kind != FORWARD

    @property
    def title(self) -> str:
        return TITLES[self.kind]


def finding_body(entry: Entry, text: str, kind: str, at: str) -> dict[str, Any]:
    if not (known := _OTHER_NAMES.get(kind.strip().lower().replace("-", " "))):
        raise bad_input(f"'{kind}' is not a kind of finding", suggest(kind, TITLES), "--kind")
    if at and entry.kind != CALCULATION:
        raise bad_input(f"entry {entry.number} has no inputs or terms to point at", "leave it out", "--at")
    body = {"entry": entry.number, "hash": entry.hash, "text": text, "kind": known}
    return body | {"at": _place(entry.calculation, at.strip())} if at else body


def _place(calculation: Calculation, name: str) -> str:
    """An input's key, however it was named, or else a term's name."""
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
        raise bad_input(f"several figures have the symbol '{name}'", f"name one of: {', '.join(places)}", "--at")
    if not places:
        choices = [*(key.removeprefix("inputs.") for key in keys), *names]
        raise bad_input(f"the entry has no input or term '{name}'", suggest(name, choices), "--at")
    return places[0]
