"""Puts a calculation into a ledger."""

from __future__ import annotations

import attrs

from mrvkit import Calculation
from mrvkit_ledger.entry import CALCULATION, Draft, Entry
from mrvkit_ledger.store import Ledger


@attrs.frozen
class Claim:
    """A calculation that is ready to be recorded. Making one needs no ledger, so it can be done in another process."""

    draft: Draft

    @classmethod
    def of(cls, calculation: Calculation) -> Claim:
        return cls(Draft.of(CALCULATION, calculation.project.id, calculation.to_json(), calculation.files))


@attrs.frozen
class Receipt:
    number: int
    warnings: tuple[str, ...] = ()  # those that only the ledger could give


def admit(ledger: Ledger, claim: Claim, *, by: str | None = None) -> Receipt:
    return Receipt(ledger.append(claim.draft, by=by))


def record(ledger: Ledger, calculation: Calculation, *, by: str | None = None) -> Entry:
    """Appends the calculation and the files that it read, whole or not at all."""
    return ledger.entry(admit(ledger, Claim.of(calculation), by=by).number)
