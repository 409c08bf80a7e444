"""Trusting and revoking verifiers' keys, and the rule that a closure or a sign-off then needs a trusted one."""

from __future__ import annotations

from collections.abc import Iterable
from datetime import date

from mrvkit import Notice
from mrvkit_ledger.actions import Action, NextStep
from mrvkit_ledger.entry import Entry, filed, list_entries
from mrvkit_ledger.errors import AgainstProcedure, bad_input
from mrvkit_ledger.keys import PublicKey
from mrvkit_ledger.procedure.steps import Actor, append_step, latest_today, stated
from mrvkit_ledger.signatures import Signer, signer_of
from mrvkit_ledger.state import kinds
from mrvkit_ledger.state.lookup import amending
from mrvkit_ledger.state.trust import KeyDecision, Trust, TrustedKeys, key_label
from mrvkit_ledger.store import Ledger

ROLES = ("verifier",)
_RULE = ""  # the ledger's keeper has chosen this one, and the Guidelines do not have it
_SEE_KEYS = NextStep(Action.SEE_KEYS)
_MOST_LISTED = 10


def trust_key(ledger: Ledger, key: PublicKey, actor: Actor, *, role: str = ROLES[0], note: str = "") -> Entry:
    """Record that a key is a verifier's. `note` may say how that was confirmed.

    It takes no evidence, because the entry goes into every bundle.
    """
    body = {"key": str(key), "role": role, "text": note.strip()}
    with ledger.writing():
        keys, label, notices = TrustedKeys.of(ledger), key_label(str(key)), []
        if latest := keys.latest_on(str(key)):
            if latest.trusts:
                cause = f"the key {label} is already trusted, in entry {latest.entry}"
                raise AgainstProcedure(cause, _RULE, "nothing more is needed")
            message = f"the key {label} was revoked in entry {latest.entry}, and is now trusted again"
            notices.append(Notice.of("key-trusted-again", message))
        notices += (
            Notice.of(
                "key-of-same-name",
                f"another key of this name, {key_label(other.key)}, is trusted in entry {other.entry}. If this one "
                "takes its place, revoke that one",
            )
            for other in keys.in_force
            if PublicKey.parse(other.key).name == key.name
        )
        sign_offs = () if latest else ledger.entries(kind=kinds.SIGN_OFF)
        if earlier := [step.number for step in sign_offs if signer_of(step).key == str(key)]:
            message = (
                f"the sign-offs that this key has already made stay untrusted: {list_entries(earlier, _MOST_LISTED)}. "
                "To change that, have their figures signed off again"
            )
            notices.append(Notice.of("signed-before-trust", message))
        return append_step(ledger, actor, kinds.TRUST, "", body, filing=filed([*_if_first(keys), *notices]))


def revoke_key(
    ledger: Ledger,
    key: PublicKey,
    reason: str,
    actor: Actor,
    *,
    since: date | None = None,
) -> Entry:
    """Record that a key is no longer trusted. With `since`, what it has signed from that day on is flagged."""
    body = {"key": str(key), "text": stated(reason, "the reason")}
    if since and since > latest_today():
        raise bad_input(f"{since} has not come yet", "revoke the key on that day, or leave the date out", "date")
    with amending(ledger):
        keys, label = TrustedKeys.of(ledger), key_label(str(key))
        revocation = KeyDecision(len(ledger) + 1, str(key), False, reason, since)
        signed = [step for step in _verifiers_steps(ledger) if _is_signed(step, revocation)]
        earlier = [each for each in keys.decisions if revocation.concerns(each.key)]
        if not (earlier or signed):
            cause = f"the key {label} was never trusted here, and has closed no finding and signed nothing off"
            raise AgainstProcedure(cause, _RULE, "check that you have the right key").advising(_SEE_KEYS)
        if earlier and not (last := earlier[-1]).trusts and not (since and since < (last.since or date.max)):
            cause = f"the key {label} is already revoked, in entry {last.entry}"
            raise AgainstProcedure(cause, _RULE, "to flag more of what it signed, give an earlier date")
        notices = _if_first(keys)
        if flagged := [step.number for step in signed if revocation.reaches(step)]:
            listed = list_entries(flagged, _MOST_LISTED)
            message = f"what it has closed or signed off since {since} is now flagged: {listed}"
            notices.append(Notice.of("steps-flagged", message))
        if all(revocation.concerns(each.key) for each in keys.in_force):
            message = "no key is trusted now, so nobody can close a finding or sign off until you trust one"
            notices.append(Notice.of("no-trusted-key", message))
        body |= {"date": str(since)} if since else {}
        return append_step(ledger, actor, kinds.REVOCATION, "", body, filing=filed(notices))


def _if_first(keys: TrustedKeys) -> list[Notice]:
    message = "from this entry on, every closure and every sign-off in this ledger needs a trusted key"
    return [] if keys.first else [Notice.of("keys-required", message, severity="assumption")]


def _verifiers_steps(ledger: Ledger) -> list[Entry]:
    steps = (entry for kind in (kinds.CLOSURE, kinds.SIGN_OFF) for entry in ledger.entries(kind=kind))
    return sorted(steps, key=lambda entry: entry.number)


def _is_signed(step: Entry, revocation: KeyDecision) -> bool:
    return bool(key := signer_of(step).key) and revocation.concerns(key)


def require_trust(keys: TrustedKeys, kind: str, signer: Signer) -> list[Notice]:
    """Refuse a closure or a sign-off that needs a trusted key and has none.

    A verifier who answers a bundle is only warned, because the lender may trust their key before it imports the step.
    """
    if not keys.first or keys.trust_in(signer.key) is Trust.TRUSTED:
        return []
    needed = f"since entry {keys.first}, a {kind} needs a key that the ledger trusts"
    if not signer.key:
        refusal = AgainstProcedure(f"{needed}, and this one is not signed", _RULE, "sign it with the verifier's key")
        raise refusal.advising(NextStep(Action.SIGN_WITH_KEY))
    latest = keys.latest_on(signer.key)
    why = f"was revoked in entry {latest.entry}" if latest else "is not one of those"
    cause = f"{needed}, and the key {key_label(signer.key)} {why}"
    if keys.size is not None:
        return [Notice.of("key-not-trusted", f"{cause}. The lender cannot import this step until it trusts the key")]
    if latest:
        raise AgainstProcedure(cause, _RULE, "sign it with a key that is trusted").advising(_SEE_KEYS)
    fix = "sign it with a key that is trusted. Or confirm with the verifier that this key is theirs, and trust it"
    raise AgainstProcedure(cause, _RULE, fix).advising(NextStep(Action.TRUST_KEY))


def other_key_notices(keys: TrustedKeys, signer: Signer, findings: Iterable[Entry]) -> list[Notice]:
    """In a ledger that trusts no key, warn if a signed finding is settled without the key that signed it."""
    for finding in () if keys.first else findings:
        if (raised := signer_of(finding)).key not in ("", signer.key):
            how = f"with another, {key_label(signer.key)}" if signer.key else "with none"
            message = (
                f"finding {finding.number} was signed with the key {key_label(raised.key)}, and this step {how}. "
                "Check that the verifier took it"
            )
            return [Notice.of("not-the-findings-key", message)]
    return []
