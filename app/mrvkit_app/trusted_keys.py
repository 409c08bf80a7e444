"""A view of the verifiers' keys that a ledger trusts, and of those that it has revoked."""

from __future__ import annotations

from typing import Any

import attrs

from mrvkit_ledger.keys import PublicKey
from mrvkit_ledger.state.trust import KeyDecision, TrustedKeys, key_label
from mrvkit_ledger.store import Ledger


@attrs.frozen
class KeyList:
    """The latest decision on each key. From the entry `required_from`, closures and sign-offs need a trusted key."""

    keys: tuple[KeyDecision, ...]
    required_from: int | None

    @classmethod
    def of(cls, ledger: Ledger) -> KeyList:
        known = TrustedKeys.of(ledger)
        latest = ((key, known.latest_on(key)) for key in dict.fromkeys(each.key for each in known.decisions))
        return cls(tuple(decision._replace(key=key) for key, decision in latest if decision), known.first)

    def key_for(self, given: str) -> PublicKey:
        """Return the key with this name and id, as messages give them. Anything else is a key's file, or its line."""
        return PublicKey.load(next((each.key for each in self.keys if key_label(each.key) == given), given))

    @property
    def rule(self) -> str:
        """A sentence that says what a closure or a sign-off needs."""
        if self.required_from is None:
            return "No key is trusted, so a finding can be closed and a figure signed off under any name."
        return f"Since entry {self.required_from}, every closure and every sign-off needs a trusted key."

    def to_json(self) -> dict[str, Any]:
        keys = [
            {"public_key": key, "trusted": trusts, "entry": entry, "text": text, "revoked_from": since and str(since)}
            for entry, key, trusts, text, since in self.keys
        ]
        return {"required_from": self.required_from, "keys": keys}
