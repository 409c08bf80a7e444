"""Puts a calculation into a ledger, if the procedure admits it."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import attrs

from mrvkit import Calculation, Notice
from mrvkit_ledger.entry import CALCULATION, Draft, Entry, notices_in
from mrvkit_ledger.keys import SigningKey
from mrvkit_ledger.procedure.admission import filing_for
from mrvkit_ledger.procedure.alerts import Measurements
from mrvkit_ledger.procedure.steps import Actor
from mrvkit_ledger.signatures import append_signed
from mrvkit_ledger.state.lookup import amending
from mrvkit_ledger.store import Ledger


@attrs.frozen
class Claim:
    """A calculation that is ready to be recorded. Making one needs no ledger, so it can be done in another process."""

    draft: Draft
    facts: Measurements

    @classmethod
    def of(cls, calculation: Calculation) -> Claim:
        draft = Draft.of(CALCULATION, calculation.project.id, calculation.to_json(), calculation.files)
        return cls(draft, Measurements.of(calculation))


@attrs.frozen
class Receipt:
    number: int
    warnings: tuple[str, ...] = ()  # those that only the ledger could give
    alerts: tuple[str, ...] = ()  # those of them that are alerts
    notices: tuple[Notice, ...] = ()  # the same, as data


def check(ledger: Ledger, claim: Claim, *, supersedes: int | None = None) -> tuple[str, ...]:
    """Raises or warns as `admit` would, but records nothing and creates no ledger."""
    return rehearse(ledger, claim, supersedes=supersedes).warnings


def rehearse(ledger: Ledger, claim: Claim, *, supersedes: int | None = None) -> Receipt:
    """Do as `check` does, and return a receipt whose number is 0."""
    if supersedes is None and not ledger.path.exists():
        return Receipt(0)
    return _receipt(0, filing_for(ledger, claim.facts, claim.draft.body, supersedes))


def _receipt(number: int, filing: Mapping[str, Any]) -> Receipt:
    return Receipt(number, tuple(filing.get("warnings", ())), tuple(filing.get("alerts", ())), notices_in(filing))


def admit(
    ledger: Ledger,
    claim: Claim,
    *,
    by: str | None = None,
    supersedes: int | None = None,
    reason: str | None = None,
    key: SigningKey | None = None,
) -> Receipt:
    """Raises Refused, and records nothing, if this would count a project's time twice. `key` signs the entry."""
    name = by if by and not key else Actor.of(by, key).name
    with ledger.writing() if supersedes is None else amending(ledger):
        filing = filing_for(ledger, claim.facts, claim.draft.body, supersedes, reason)
        return _receipt(*append_signed(ledger, claim.draft, name, key, filing))


def record(
    ledger: Ledger,
    calculation: Calculation,
    *,
    by: str | None = None,
    supersedes: int | None = None,
    reason: str | None = None,
    key: SigningKey | None = None,
) -> Entry:
    """Appends the calculation and the files that it read, whole or not at all."""
    receipt = admit(ledger, Claim.of(calculation), by=by, supersedes=supersedes, reason=reason, key=key)
    return ledger.entry(receipt.number)
