"""The short file in which a secretary writes a meeting: first its agenda, and afterwards its votes."""

from __future__ import annotations

from collections.abc import Callable
from datetime import date
from pathlib import Path
from typing import Any

import attrs

from mrvkit import Files, InputError, Notice, Problem, Snapshot
from mrvkit.project import scalars
from mrvkit.project.document import LARGEST_PROJECT_FILE, parse_toml
from mrvkit_ledger.procedure.voting import VOTES, Vote

__all__ = ["AgendaItem", "Meeting", "read_meeting"]

Readers = dict[str, Callable[[object, str], Any]]

SUBJECTS: Readers = {
    "elect": scalars.read_text,
    "entry": scalars.read_whole,
    "methodology": scalars.read_text,
    "annual_review": scalars.read_whole,
    "matter": scalars.read_text,
}
_ITEM: Readers = {
    **SUBJECTS,
    "opinion": scalars.read_text,
    **dict.fromkeys(("conflicts", *VOTES), scalars.read_texts),
    "deciding_vote": lambda raw, key: scalars.read_choice(raw, key, VOTES[:2]),
}
_MEETING: Readers = {
    "date": scalars.read_date,
    "present": scalars.read_texts,
    "proxies": scalars.read_texts,
    "notes": scalars.read_text,
    "items": lambda raw, _: raw if isinstance(raw, list) else [raw],
}


@attrs.frozen(kw_only=True)
class AgendaItem:
    """One item of a meeting. `subject` has one of SUBJECTS as its only key."""

    subject: dict[str, Any]
    opinion: str = ""
    conflicts: tuple[str, ...] = ()
    votes: dict[Vote, tuple[str, ...]] = attrs.Factory(dict)
    deciding_vote: Vote | None = None


@attrs.frozen(kw_only=True)
class Meeting:
    date: date
    items: tuple[AgendaItem, ...]
    present: tuple[str, ...] = ()
    proxies: tuple[str, ...] = ()
    notes: str = ""
    file: Snapshot | None = None
    warnings: tuple[str, ...] = ()
    notices: tuple[Notice, ...] = ()  # the same, as data


def read_meeting(path: Path, *, held: bool = True) -> Meeting:
    """Unless it has been `held`, it needs only a date and the items' subjects."""
    try:
        file = Files.in_folder(path.parent).open(path.name)
        if file.size > LARGEST_PROJECT_FILE:
            raise InputError(Problem("", "this is far too large for a meeting's file", "check the name"))
        document = parse_toml(file.name, file.read())
        problems: list[Problem] = []
        read = _read(document.content, _MEETING, "", ("date", "items", "present")[: 2 + held], problems)
        items = [_item(raw, f"items[{at}]", held, problems) for at, raw in enumerate(read.pop("items", ()), 1)]
        if document.content.get("items") == []:
            problems.append(Problem("items", "there are none", "add [[items]], and its subject below it"))
        if problems:
            raise InputError(*problems)
    except InputError as error:
        raise InputError(*(attrs.evolve(problem, file=str(path)) for problem in error.problems)) from None
    notices = document.notices
    return Meeting(
        **read, items=tuple(items), file=file, warnings=tuple(notice.text for notice in notices), notices=notices
    )


def _item(raw: object, key: str, held: bool, problems: list[Problem]) -> AgendaItem:
    table = scalars.read_table(raw, key)
    read = _read(table, _ITEM, key, ("opinion",) if held and "elect" not in table else (), problems)
    if len(SUBJECTS.keys() & table.keys()) != 1:
        problems.append(Problem(key, "an item has exactly one subject", f"give one of: {', '.join(SUBJECTS)}"))
    if held and not table.keys() & set(VOTES):
        problems.append(Problem(key, "there are no votes", 'add for = "all", or lists under for, against and abstain'))
    if not 1900 <= read.get("annual_review", 1900) <= 2200:
        problems.append(Problem(f"{key}.annual_review", "this is not a year", "write it as 2025"))
    subject = {name: read.pop(name) for name in SUBJECTS if name in read}
    return AgendaItem(subject=subject, votes={vote: read.pop(vote) for vote in VOTES if vote in read}, **read)


def _read(
    table: dict[str, Any], readers: Readers, key: str, required: tuple[str, ...], problems: list[Problem]
) -> dict[str, Any]:
    problems += scalars.unknown_keys(table, readers, key)
    problems += [
        Problem(scalars.child(key, name), "this is missing", "add it") for name in required if name not in table
    ]
    read = {}
    for name, reader in readers.items():
        try:
            if name in table:
                read[name] = reader(table[name], scalars.child(key, name))
        except InputError as error:
            problems += error.problems
    return read
