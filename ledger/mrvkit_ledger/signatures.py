"""The signature that whoever takes a step may put in its entry."""

from __future__ import annotations

import base64
from collections.abc import Mapping
from typing import Any

import attrs

from mrvkit import InputError
from mrvkit_ledger.entry import Entry, canonical
from mrvkit_ledger.keys import PublicKey
from mrvkit_ledger.names import same_person

# Keeps a step's signature from ever passing for a checkpoint's.
_PURPOSE = "mrvkit step 1\n"


@attrs.frozen
class Signer:
    """`key` is the public key that signed the entry. If it is empty, the name was only declared."""

    name: str
    key: str = ""
    valid: bool = True

    def __str__(self) -> str:
        if not self.valid:
            return f"{self.name} (THE SIGNATURE DOES NOT HOLD)"
        return f"{self.name} (signed, key {self.key.split('+')[1]})" if self.key else f"{self.name} (declared)"


def signer_of(entry: Entry) -> Signer:
    if "signature" not in entry.filing:
        return Signer(entry.recorded_by)
    filing = dict(entry.filing)
    signature = filing.pop("signature")
    hashes = [file.sha256 for file in entry.files]
    message = step_message(entry.kind, entry.project, entry.body, hashes, filing, entry.recorded_by, entry.previous)
    try:
        key = PublicKey.parse(signature["key"])
        holds = key.verifies(message, base64.b64decode(signature["value"]))
    except (InputError, LookupError, TypeError, ValueError, AttributeError):
        return Signer(entry.recorded_by, valid=False)
    return Signer(entry.recorded_by, str(key), holds and same_person(key.name, entry.recorded_by))


def step_message(
    kind: str, project: str, body: Mapping[str, Any], files: list[str], filing: dict[str, Any], by: str, previous: str
) -> bytes:
    """Holding the hash of the entry before, a signature cannot be moved to another place or ledger."""
    signed = {"kind": kind, "project": project, "body": body, "files": files, "filing": filing}
    return (_PURPOSE + canonical(signed | {"recorded_by": by, "previous": previous})).encode(errors="replace")
