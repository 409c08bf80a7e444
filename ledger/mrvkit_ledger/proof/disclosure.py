"""What a sender should know before a bundle leaves: whose data it holds."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator, Sequence

from mrvkit_ledger.entry import CALCULATION, FileRef
from mrvkit_ledger.names import key_of
from mrvkit_ledger.store import Ledger

_MOST_NAMED = 5
_USERS_OF_FILE = "SELECT DISTINCT project FROM entry_files JOIN entries ON number = entry_files.entry WHERE sha256 = ?"


def doubts_about(ledger: Ledger, numbers: Sequence[int]) -> tuple[str, ...]:
    """An entry and its files cannot be cut down without breaking their hashes, so these can only be warnings."""
    projects: dict[str, str] = {}
    files: dict[str, tuple[FileRef, int]] = {}
    doubts: list[str] = []
    words: list[str] = []
    for entry in map(ledger.entry, numbers):
        if entry.project:
            projects.setdefault(key_of(entry.project), entry.project)
        else:
            doubts.append(f"entry {entry.number} ({entry.kind}) belongs to no one project, and may speak of others")
        for file in entry.files:
            files.setdefault(file.sha256, (file, entry.number))
        words += _texts_in([entry.filing, None if entry.kind == CALCULATION else entry.body])
    if len(projects) > 1:
        doubts.insert(0, f"the entries are of {len(projects):,} projects ({_listed(projects.values())}), not one")
    for file, number in files.values():
        users = ledger.query(_USERS_OF_FILE, (file.sha256,))
        if others := [project for (project,) in users if project and key_of(project) not in projects]:
            doubts.append(
                f"the file {file.name} of entry {number} is also stored for {_listed(others)}, and may hold their data"
            )
    if named := [name for name in _projects_named(ledger, "\n".join(words)) if key_of(name) not in projects]:
        doubts.append(f"the entries' notes or warnings name {_listed(named)}, which the bundle is not about")
    return tuple(doubts)


def project_ids(ledger: Ledger) -> list[str]:
    return [name for (name,) in ledger.query("SELECT DISTINCT project FROM entries") if name]


def _projects_named(ledger: Ledger, text: str) -> list[str]:
    return [
        name
        for name in project_ids(ledger)
        if name in text and re.search(rf"(?<![\w-]){re.escape(name)}(?![\w-])", text, re.ASCII)
    ]


def _texts_in(data: object) -> Iterator[str]:
    if isinstance(data, str):
        yield data
    elif isinstance(data, dict | list):
        for item in data.values() if isinstance(data, dict) else data:
            yield from _texts_in(item)


def _listed(names: Iterable[str]) -> str:
    listed = sorted(names)
    more = f" and {len(listed) - _MOST_NAMED:,} more" if len(listed) > _MOST_NAMED else ""
    return ", ".join(listed[:_MOST_NAMED]) + more
