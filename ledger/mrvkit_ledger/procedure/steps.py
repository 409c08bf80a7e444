"""Who takes a step, and how it becomes an entry, signed or not."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from datetime import UTC, date, datetime, timedelta
from pathlib import Path
from typing import Any

import attrs

from mrvkit import Files, Snapshot
from mrvkit_ledger.entry import Draft, Entry, reading
from mrvkit_ledger.errors import Altered, bad_input
from mrvkit_ledger.keys import SigningKey
from mrvkit_ledger.names import key_of, same_person
from mrvkit_ledger.signatures import Signer, append_signed, signer_of
from mrvkit_ledger.store import Ledger, current_user

__all__ = ["Actor", "Signer", "append_step", "latest_today", "signer_of", "snapshots", "stated"]
_EASTMOST = timedelta(hours=14)


@attrs.frozen
class Actor:
    """Whoever takes a step. With a key, the name is the key's. Without one it is only declared, or is the user's."""

    name: str = ""
    key: SigningKey | None = None

    def __attrs_post_init__(self) -> None:
        if not isinstance(self.name, str | None) or not isinstance(self.key, SigningKey | None):
            raise bad_input("an actor has a name, and may have a SigningKey", "load a key's file with SigningKey.load")
        name = (self.name or "").strip() or (self.key.owner if self.key else current_user())
        if self.key and not same_person(name, self.key.name):
            raise bad_input(f"the key is named {self.key.owner}, not {name}", "sign with your own key, under its name")
        object.__setattr__(self, "name", name)

    @classmethod
    def of(cls, by: str | None = None, key: SigningKey | None = None) -> Actor:
        return cls(by or "", key)


def append_step(
    ledger: Ledger,
    actor: Actor,
    kind: str,
    project: str,
    body: Mapping[str, Any],
    files: Sequence[Snapshot] = (),
    filing: Mapping[str, Any] | None = None,
) -> Entry:
    filed: dict[str, Any] = {"project_key": key_of(project), **(filing or {})}
    with ledger.writing():
        number, _ = append_signed(ledger, Draft.of(kind, project, body, files), actor.name, actor.key, filed)
        return ledger.entry(number)


def read_back(entry: Entry, read: Callable[[Entry], object]) -> Entry:
    """Refuse a figure that `read` cannot read, as it would stop every total. Call this before the writing ends."""
    try:
        with reading(entry):
            read(entry)
    except Altered:
        fix = "give a period of two dates in their order, and a finite number of tonnes"
        raise bad_input("this figure cannot be recorded", fix) from None
    return entry


def snapshots(paths: Sequence[Path]) -> list[Snapshot]:
    """Copy the files of evidence.

    Evidence is stored under its own name, without the folders of the machine that it came from.
    """
    taken = [Files.in_folder(path.parent).open(path.name) for path in paths]
    by_name = {file.name: file for file in taken}
    if any(by_name[file.name].sha256 != file.sha256 for file in taken):
        raise bad_input("two different files of evidence have one name", "rename one")
    return list(by_name.values())


def stated(text: str, what: str) -> str:
    if not key_of(text):
        raise bad_input(f"{what} is empty", "write some words in quotes")
    return text.strip()


def latest_today() -> date:
    """Return today's date where it is latest on Earth, so that nobody's own date is refused as the future."""
    return (datetime.now(UTC) + _EASTMOST).date()
