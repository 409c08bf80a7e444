"""Puts a calculation into a ledger, if the procedure admits it."""

from __future__ import annotations

import attrs

from mrvkit import Calculation
from mrvkit_ledger.entry import CALCULATION, Draft, Entry
from mrvkit_ledger.procedure.admission import Facts, filing_for
from mrvkit_ledger.procedure.lookup import amending
from mrvkit_ledger.store import Ledger


@attrs.frozen
class Claim:
    """A calculation that is ready to be recorded. Making one needs no ledger, so it can be done in another process."""

    draft: Draft
    facts: Facts

    @classmethod
    def of(cls, calculation: Calculation) -> Claim:
        draft = Draft.of(CALCULATION, calculation.project.id, calculation.to_json(), calculation.files)
        return cls(draft, Facts.of(calculation))


@attrs.frozen
class Receipt:
    number: int
    warnings: tuple[str, ...] = ()  # those that only the ledger could give


def check(ledger: Ledger, claim: Claim, *, supersedes: int | None = None) -> tuple[str, ...]:
    """Raises or warns as `admit` would, but records nothing and creates no ledger."""
    if supersedes is None and not ledger.path.exists():
        return ()
    return tuple(filing_for(ledger, claim.facts, claim.draft.body, supersedes).get("warnings", ()))


def admit(
    ledger: Ledger, claim: Claim, *, by: str | None = None, supersedes: int | None = None, reason: str | None = None
) -> Receipt:
    """Raises Refused, and records nothing, if this would count a project's time twice."""
    with ledger.writing() if supersedes is None else amending(ledger):
        filing = filing_for(ledger, claim.facts, claim.draft.body, supersedes, reason)
        return Receipt(ledger.append(claim.draft, by=by, filing=filing), tuple(filing.get("warnings", ())))


def record(
    ledger: Ledger,
    calculation: Calculation,
    *,
    by: str | None = None,
    supersedes: int | None = None,
    reason: str | None = None,
) -> Entry:
    """Appends the calculation and the files that it read, whole or not at all."""
    return ledger.entry(admit(ledger, Claim.of(calculation), by=by, supersedes=supersedes, reason=reason).number)
