"""The signature that whoever takes a step may put in its entry."""

from __future__ import annotations

import base64
from collections.abc import Mapping
from typing import Any

import attrs

from mrvkit import InputError, Notice
from mrvkit_ledger.entry import FIRST_PREVIOUS, Draft, Entry, canonical, filed, parse_json
from mrvkit_ledger.errors import Altered
from mrvkit_ledger.keys import PublicKey, SigningKey
from mrvkit_ledger.names import same_person
from mrvkit_ledger.store import Ledger

# Keeps a step's signature from ever passing for a checkpoint's.
_PURPOSE = "mrvkit step 1\n"
_IN_A_RESPONSE = "mrvkit response step 1\n"


@attrs.frozen
class Signer:
    """Who took a step. `key` is the public key that signed the entry. If it is empty, the name was only declared."""

    name: str
    key: str = ""
    valid: bool = True

    def __str__(self) -> str:
        if not self.valid:
            return f"{self.name} (THE SIGNATURE DOES NOT HOLD)"
        return f"{self.name} (signed, key {self.key.split('+')[1]})" if self.key else f"{self.name} (declared)"


def signer_of(entry: Entry) -> Signer:
    try:
        if "signature" in entry.filing:
            filing = dict(entry.filing)
            signature, hashes = filing.pop("signature"), [file.sha256 for file in entry.files]
            message = step_message(
                entry.kind, entry.project, entry.body, hashes, filing, entry.recorded_by, entry.previous
            )
        elif "signature" in entry.filing.get("response", {}):
            signature, message = entry.filing["response"]["signature"], response_message(statement_in(entry))
        else:
            return Signer(entry.recorded_by)
    except (TypeError, AttributeError):
        return Signer(entry.recorded_by, valid=False)
    return checked(signature, message, entry.recorded_by)


def valid_signer_of(entry: Entry) -> Signer:
    """Return who took a step. Raise Altered if its signature does not hold."""
    if not (signer := signer_of(entry)).valid:
        raise Altered(f"entry {entry.number} was altered: the signature of {entry.recorded_by} does not hold")
    return signer


def checked(signature: Any, message: bytes, name: str) -> Signer:
    try:
        key = PublicKey.parse(signature["key"])
        holds = key.verifies(message, base64.b64decode(signature["value"]))
    except (InputError, LookupError, TypeError, ValueError, AttributeError):
        return Signer(name, valid=False)
    return Signer(name, str(key), holds and same_person(key.name, name))


def signature_of(message: bytes, key: SigningKey) -> dict[str, str]:
    return {"key": str(key.public), "value": base64.b64encode(key.sign(message)).decode()}


def append_signed(
    ledger: Ledger, draft: Draft, by: str, key: SigningKey | None, filing: Mapping[str, Any]
) -> tuple[int, dict[str, Any]]:
    """Append an entry while writing. Return its number and its filing, which warns if the ledger's guards are off."""
    filing = filed((Notice.of("ledger-unguarded", text) for text in ledger.guard_warnings()), filing)
    if "supersedes" in filing:
        filing["supersedes_hash"] = ledger.hash_of(filing["supersedes"])
    if key:
        last = ledger.query("SELECT hash FROM entries ORDER BY number DESC LIMIT 1")
        hashes, previous = [file.sha256 for file in draft.files], last[0][0] if last else FIRST_PREVIOUS
        message = step_message(draft.kind, draft.project, parse_json(draft.body), hashes, filing, by, previous)
        filing["signature"] = signature_of(message, key)
    return ledger.append(draft, by=by, filing=filing), filing


def statement_in(entry: Entry) -> dict[str, Any]:
    """Return what the verifier wrote in the response that an entry was imported from."""
    made = {name: value for name, value in entry.filing["response"].items() if name != "signature"}
    files = [attrs.asdict(file) for file in entry.files]
    said = {"kind": entry.kind, "project": entry.project, "body": entry.body}
    return said | {"files": files, "by": entry.recorded_by, "made": made}


def response_message(statement: Mapping[str, Any]) -> bytes:
    """Return the bytes that are signed for a step in a response.

    The body has the hash of the entry that it is about, so the signature holds for no other entry or ledger.
    """
    return (_IN_A_RESPONSE + canonical(statement)).encode(errors="replace")


def last_seen(entry: Entry) -> int:
    """Return the last entry that was in the ledger when a step was taken.

    For a response, that is when its bundle was made.
    """
    return min(entry.number, int(entry.filing.get("response", {}).get("size", entry.number)))


def step_message(
    kind: str, project: str, body: Mapping[str, Any], files: list[str], filing: dict[str, Any], by: str, previous: str
) -> bytes:
    """Return the bytes that are signed for a step in a ledger.

    Holding the hash of the entry before, a signature cannot be moved to another place or ledger.
    """
    signed = {"kind": kind, "project": project, "body": body, "files": files, "filing": filing}
    return (_PURPOSE + canonical(signed | {"recorded_by": by, "previous": previous})).encode(errors="replace")
