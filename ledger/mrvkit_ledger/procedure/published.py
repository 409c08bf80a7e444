"""Which figures the public has been told of."""

from __future__ import annotations

from mrvkit_ledger.procedure import kinds, lookup
from mrvkit_ledger.procedure.errors import reading
from mrvkit_ledger.store import Ledger


def last_disclosed(ledger: Ledger) -> set[int]:
    """The entries in the latest disclosure, named or not."""
    for number in lookup.numbers_of(ledger, "", [kinds.DISCLOSURE])[-1:]:
        with reading(entry := ledger.entry(number)):
            return {disclosed for disclosed, _ in (*entry.body["named"], *entry.body["hidden"])}
    return set()


def published_in(ledger: Ledger, number: int) -> list[str]:
    """A warning, if a figure that stops counting is in the latest disclosure."""
    if number not in last_disclosed(ledger):
        return []
    return [
        f"entry {number} is in the latest public disclosure, which is now out of date. Make a new one: mrv disclose"
    ]
