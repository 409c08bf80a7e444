"""Which verifiers' keys a ledger trusted at each moment, and what that makes of a closure or a sign-off."""

from __future__ import annotations

from datetime import date
from enum import StrEnum
from typing import NamedTuple

import attrs

from mrvkit_ledger.entry import Entry, reading
from mrvkit_ledger.signatures import Signer, valid_signer_of
from mrvkit_ledger.state import kinds
from mrvkit_ledger.store import Ledger


class Trust(StrEnum):
    """What shows who took a verifier's step. They are listed from the weakest to the strongest."""

    REVOKED = "revoked"  # a key signed it, and was later revoked from an earlier date
    DECLARED = "declared"  # no key signed it
    UNTRUSTED = "untrusted"
    TRUSTED = "trusted"

    def is_above(self, other: Trust) -> bool:
        return list(Trust).index(self) > list(Trust).index(other)

    @property
    def how(self) -> str:
        """The words that follow "signed off"."""
        return {
            Trust.REVOKED: "with a key that was later revoked, back to that day or earlier",
            Trust.DECLARED: "under a declared name, and not signed with a key",
            Trust.UNTRUSTED: "with a key that was not trusted in the ledger at that time",
            Trust.TRUSTED: "with a key that the ledger trusted",
        }[self]

    @property
    def brief(self) -> str:
        """A few words for a table."""
        return "declared, no key" if self is Trust.DECLARED else f"{self} key"


@attrs.frozen
class Verifier(Signer):
    """Who closed a finding or signed a figure off. `revoked_in` is the entry that revoked the key for that time."""

    trust: Trust = Trust.DECLARED
    revoked_in: int | None = None

    def __str__(self) -> str:
        plain = super().__str__()
        return f"{plain.removesuffix(')')}, {self.trust})" if self.key and self.valid else plain


class KeyDecision(NamedTuple):
    """An entry that trusts a key or revokes it. A revocation may reach back to the day `since`, in UTC."""

    entry: int
    key: str
    trusts: bool
    text: str
    since: date | None

    @classmethod
    def of(cls, entry: Entry) -> KeyDecision:
        with reading(entry):
            body = entry.body
            since = date.fromisoformat(body["date"]) if "date" in body else None
            return cls(entry.number, "+".join(_parts(body["key"])), entry.kind == kinds.TRUST, str(body["text"]), since)

    def concerns(self, key: str) -> bool:
        """Return whether it is about this key. A key that is revoked is revoked under any name."""
        return key == self.key or (not self.trusts and _parts(key)[2] == _parts(self.key)[2])

    def reaches(self, step: Entry) -> bool:
        """Return whether it reaches back to a step.

        The day of recording counts, because whoever has stolen a key can put any date into a response.
        """
        return bool(self.since) and step.number < self.entry and str(self.since) <= step.recorded_at[:10]


def _parts(key: str) -> tuple[str, str, str]:
    name, key_id, material = key.split("+", 2)
    return name, key_id, material


def key_label(key: str) -> str:
    """Return a public key's name and id, which are enough to tell it from others."""
    return "+".join(_parts(key)[:2])


@attrs.frozen
class TrustedKeys:
    """A ledger's decisions on keys, in their order.

    A bundle has the `size` of its ledger. Steps beyond that are in a response, and are judged when they are imported.
    """

    decisions: tuple[KeyDecision, ...] = ()
    size: int | None = None

    @classmethod
    def of(cls, ledger: Ledger, as_of: date | None = None) -> TrustedKeys:
        entries = map(ledger.entry, numbers_on_keys(ledger))
        known = (entry for entry in entries if not as_of or entry.recorded_at[:10] <= str(as_of))
        return cls(tuple(map(KeyDecision.of, known)), getattr(ledger, "size", None))

    @property
    def first(self) -> int | None:
        """The entry from which closures and sign-offs need a trusted key."""
        return self.decisions[0].entry if self.decisions else None

    def latest_on(self, key: str, before: int | None = None) -> KeyDecision | None:
        """Return the last decision on a key, or the last before an entry."""
        earlier = (each for each in reversed(self.decisions) if before is None or each.entry < before)
        return next((each for each in earlier if each.concerns(key)), None) if key else None

    def trust_in(self, key: str, before: int | None = None) -> Trust:
        """Return what a step that is signed with this key would have: now, or just before an entry."""
        latest = self.latest_on(key, before)
        return Trust.TRUSTED if latest and latest.trusts else Trust.UNTRUSTED if key else Trust.DECLARED

    @property
    def in_force(self) -> list[KeyDecision]:
        """The decision that trusts each key that is trusted now."""
        return [each for each in self.decisions if each.trusts and self.latest_on(each.key) == each]

    def verifier_of(self, step: Entry) -> Verifier:
        """Return who took a closure or a sign-off. Raise Altered if its signature does not hold."""
        signer = valid_signer_of(step)
        for each in self.decisions if signer.key else ():
            if each.reaches(step) and each.concerns(signer.key):
                return Verifier(signer.name, signer.key, trust=Trust.REVOKED, revoked_in=each.entry)
        return Verifier(signer.name, signer.key, trust=self.trust_in(signer.key, step.number))

    def admit(self, number: int, verifier: Verifier) -> bool:
        """Return whether a closure or a sign-off counts. An older mrvkit records one without looking at the keys."""
        is_exempt = not self.first or number < self.first or (self.size is not None and number > self.size)
        return is_exempt or self.trust_in(verifier.key, number) is Trust.TRUSTED


def numbers_on_keys(ledger: Ledger) -> list[int]:
    """Return the entries that trust or revoke a key."""
    return sorted(number for (number,) in ledger.query(f"SELECT number FROM entries WHERE kind IN {kinds.ON_KEYS!r}"))
