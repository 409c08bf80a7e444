"""Checks a whole ledger against its own hashes."""

from __future__ import annotations

from collections.abc import Callable, Generator, Iterable, Iterator
from contextlib import closing, contextmanager
from functools import partial
from itertools import chain, pairwise
from pathlib import Path
from typing import NamedTuple

import attrs

from mrvkit_ledger.entry import FIRST_PREVIOUS, Entry, FileRef
from mrvkit_ledger.errors import Altered
from mrvkit_ledger.schema import SCHEMA
from mrvkit_ledger.signatures import valid_signer_of
from mrvkit_ledger.state.subjects import check_subjects
from mrvkit_ledger.store import Ledger, after_damage
from mrvkit_ledger.workers import in_workers

_FEWEST_BYTES_FOR_WORKERS = 16 * 2**20
_MOST_IN_A_PART = 500
_AHEAD = 32
EMPTY = (
    "it has no entries. Either nothing was ever recorded in it, or the file was emptied, as by a copy that failed. "
    "Fix: if it had entries, restore a backup"
)

Fetch = Callable[[str], Iterable[bytes]]
"""Gives a stored file's bytes by its SHA-256, and raises Altered if they do not have that hash."""


@attrs.frozen(kw_only=True)
class Integrity:
    """The result of verifying a ledger.

    `entries` and `files` count what was found whole; `fault` names the first thing that was not.
    """

    entries: int
    files: int
    head: str
    fault: str = ""

    @property
    def intact(self) -> bool:
        return not self.fault


def verify(
    ledger: Ledger,
    on_entry: Callable[[Entry], object] | None = None,
    *,
    on_hash: Callable[[int, str], object] | None = None,
    workers: int = 1,
) -> Integrity:
    """Shows any edit. Only a checkpoint kept elsewhere shows a truncation or a complete rewrite.

    `on_hash` is given each entry's number and hash. Unless there is `on_entry`, `workers` processes share the work.
    """
    entries, files, head = 0, 0, FIRST_PREVIOUS
    whole = not ledger.omissions
    try:
        with closing(_links(ledger, on_entry, workers)) as links:
            for link in links:
                if whole and link.number != entries + 1:
                    gap = link.number > entries
                    raise Altered(f"entry {entries + 1} was removed" if gap else f"entry {link.number} was added")
                if whole:
                    check_link(link, head)
                if link.fault:
                    raise Altered(link.fault)
                entries, files, head = entries + 1, files + link.files, link.hash
                if on_hash:
                    on_hash(link.number, link.hash)
    except Altered as error:
        fault = str(error)
    else:
        fault = "" if entries else EMPTY
    return Integrity(entries=entries, files=files, head=head, fault=ledger.with_cause(fault) if whole else fault)


class _Link(NamedTuple):
    """An entry that was checked by itself. `files` counts those that it was the first to store."""

    number: int
    hash: str
    previous: str
    files: int
    fault: str


def _links(ledger: Ledger, on_entry: Callable[[Entry], object] | None, workers: int) -> Generator[_Link, None, None]:
    count = len(ledger) if workers > 1 and not on_entry and not ledger.omissions else 0
    if count < 2 or ledger.path.stat().st_size < _FEWEST_BYTES_FOR_WORKERS:
        for entry in ledger.entries():
            yield _checked(ledger, entry)
            if on_entry:
                on_entry(entry)
        if not ledger.omissions:
            _check_the_rest(ledger)
        return
    ledger.release()
    size = min(_MOST_IN_A_PART, count // (8 * workers) + 1)
    edges = pairwise(chain([-(2**63)], range(1 + size, count + 1, size), [2**63]))
    parts = (partial(_check_part, ledger.path, range(*edge)) for edge in edges)
    # SQLite's check of its own file is the longest task, so it starts first. Its fault is told last.
    with closing(in_workers(chain([partial(_check_part, ledger.path, None)], parts), workers, ahead=_AHEAD)) as results:
        _, last_fault = next(results)
        for links, fault in chain(results, [([], last_fault)]):
            yield from links
            if fault:
                raise Altered(fault)


def _check_part(path: Path, numbers: range | None) -> tuple[list[_Link], str]:
    """Check some entries or, with no numbers, all that lies beside the entries."""
    links: list[_Link] = []
    with Ledger(path) as ledger:
        try:
            if numbers is None:
                _check_the_rest(ledger)
            else:
                links.extend(_checked(ledger, entry) for entry in ledger.entries(within=numbers))
        except Altered as error:
            return links, str(error)
    return links, ""


def _checked(ledger: Ledger, entry: Entry) -> _Link:
    try:
        check_canonical(entry)
        check_signature(entry)
        check_subject(ledger, entry)
        return _Link(entry.number, entry.hash, entry.previous, _check_listed_files(ledger, entry), "")
    except Altered as error:
        return _Link(entry.number, entry.hash, entry.previous, 0, str(error))


def check_link(entry: Entry | _Link, previous: str) -> None:
    if entry.previous != previous:
        suspects = f"entry {entry.number - 1} or {entry.number}" if entry.number > 1 else "entry 1"
        raise Altered(f"{suspects} was altered: entry {entry.number} does not hold the hash of the one before it")


def check_canonical(entry: Entry) -> None:
    """Refuse an entry whose text is not canonical.

    A key given twice would let SQL and Python read different figures from one entry.
    """
    if not entry.is_canonical:
        raise Altered(f"entry {entry.number} was altered: it is not canonical JSON")


def check_signature(entry: Entry) -> None:
    """Hashes can be worked out again after an edit, but the signature of whoever took a step cannot."""
    valid_signer_of(entry)


def check_subject(ledger: Ledger, entry: Entry) -> None:
    """A real signature proves nothing beside another entry than the one that was signed."""
    check_subjects(entry, ledger.hash_of)


@contextmanager
def naming(entry: Entry, file: FileRef) -> Iterator[None]:
    """Says which file a stored copy's fault belongs to."""
    try:
        yield
    except Altered as error:
        raise Altered(f"the file {file.name} of entry {entry.number} was altered: {error}") from None


def check_size(file: FileRef, size: int) -> None:
    if size != file.size:
        raise Altered("its stored copy does not have its recorded size")


def check_file(entry: Entry, file: FileRef, fetch: Fetch) -> None:
    with naming(entry, file):
        check_size(file, sum(map(len, fetch(file.sha256))))


def _check_listed_files(ledger: Ledger, entry: Entry) -> int:
    """Checks the files that this entry was the first to store, and counts them."""
    first_use = "(SELECT min(entry) FROM entry_files AS other WHERE other.sha256 = entry_files.sha256)"
    rows = ledger.query(f"SELECT name, sha256, size, {first_use} FROM entry_files WHERE entry = ?", (entry.number,))
    listed, indexed = {(file.name, file.sha256, file.size) for file in entry.files}, {row[:3] for row in rows}
    if listed != indexed:
        name = min(str(row[0]) for row in listed - indexed or indexed - listed)
        raise Altered(f"entry {entry.number} was altered: entry_files does not list the file {name} as the entry does")
    new = {digest: FileRef(name, digest, size) for name, digest, size, first in rows if first == entry.number}
    for file in new.values():
        check_file(entry, file, ledger.file)
    return len(new)


def _check_the_rest(ledger: Ledger) -> None:
    _check_nothing_added(ledger)
    _check_schema(ledger)


def _check_nothing_added(ledger: Ledger) -> None:
    for (name,) in ledger.query("SELECT name FROM entry_files WHERE entry NOT IN (SELECT number FROM entries) LIMIT 1"):
        raise Altered(f"the file {name} is listed for an entry that is not there: an entry was removed, or a row added")
    stray = """SELECT sha256 FROM file_chunks AS chunk
        WHERE NOT EXISTS (SELECT 1 FROM entry_files WHERE sha256 = chunk.sha256) OR (position IS NOT 0
          AND NOT EXISTS (SELECT 1 FROM file_chunks WHERE sha256 = chunk.sha256 AND position = chunk.position - 1))
        LIMIT 1"""
    for (digest,) in ledger.query(stray):
        raise Altered(f"the stored file {digest} was altered: part of it belongs to no entry")


def _check_schema(ledger: Ledger) -> None:
    """Check the ledger's own definitions. Someone's own extra views and indexes do no harm; an extra trigger could."""
    found = {name: (kind, sql) for kind, name, sql in ledger.query("SELECT type, name, sql FROM sqlite_master")}
    for name, statement in SCHEMA.items() if found else ():
        if found.pop(name, ("", ""))[1] != statement:
            raise Altered(f"the ledger's own definitions were altered: {name} is missing or changed")
    for name, (kind, _) in found.items():
        if kind == "trigger":
            raise Altered(f"the ledger's own definitions were altered: the trigger {name} was added")
    for (verdict,) in ledger.query("PRAGMA integrity_check(1)"):
        if verdict != "ok":
            raise Altered(f"the ledger's file is damaged ({verdict}). {after_damage(ledger.path)}")
