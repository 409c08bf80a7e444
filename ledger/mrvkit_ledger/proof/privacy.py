"""Where a bundle's entries give away something of other projects. To cut it out would break their hashes."""

from __future__ import annotations

import re
import textwrap
import unicodedata
from collections.abc import Iterable, Iterator, Mapping, Sequence, Set
from contextlib import suppress
from itertools import accumulate

from mrvkit import MrvError, Notice
from mrvkit_ledger.entry import CALCULATION, Entry, FileRef
from mrvkit_ledger.errors import Altered
from mrvkit_ledger.names import key_of
from mrvkit_ledger.replaying import Replayer
from mrvkit_ledger.state import kinds
from mrvkit_ledger.store import Ledger

_MOST_NAMED = 5
_USERS_OF_FILE = "SELECT DISTINCT project FROM entry_files JOIN entries ON number = entry_files.entry WHERE sha256 = ?"
_NAMES = """SELECT DISTINCT project, CASE WHEN json_valid(entry) THEN
coalesce(json_extract(entry, '$.body.project.name'), json_extract(entry, '$.body.name')) END
FROM entries WHERE project != ''"""
_NOT_A_USERS_WORDS = ("notices", "signature", "response", "project_key", "key")  # `warnings` has the notices' words
_LEGAL_FORMS = frozenset(
    "ab ag and bhd bv co company corp corporation gmbh inc jsc kk limited llc ltd pcl plc pt pte pvt sa sdn tbk".split()
)
_LEGAL_FORMS_UNSPACED = re.compile("株式会社|有限会社|合同会社|有限公司|บริษัท|จำกัด")
# Thai, Lao, Burmese, Khmer, Japanese and Chinese have no spaces, so a word may start at any letter.
_UNSPACED = "\u0e00-\u0eff\u1000-\u109f\u1780-\u17ff\u3040-\u30ff\u3400-\u9fff"
_PLAIN_LETTERS = str.maketrans({"đ": "d", "ı": "i", "ø": "o", "ł": "l", "æ": "ae", "œ": "oe", "&": " and "})
_UMLAUTS = str.maketrans({"ä": "ae", "ö": "oe", "ü": "ue"})
_WORD = re.compile(rf"[{_UNSPACED}]|\d+|[^\W\d_{_UNSPACED}]+")


def privacy_warnings(ledger: Ledger, numbers: Sequence[int]) -> list[Notice]:
    """Say where the chosen entries hold other projects' data."""
    projects: dict[str, str] = {}
    files: dict[str, tuple[FileRef, int]] = {}
    notices: list[Notice] = []
    texts, lists = dict[str, int](), _Lists(ledger)
    for entry in map(ledger.entry, numbers):
        if entry.project:
            projects.setdefault(key_of(entry.project), entry.project)
        elif entry.kind not in kinds.ON_KEYS:
            message = f"entry {entry.number} ({entry.kind}) belongs to no one project, and may speak of others"
            notices.append(Notice.of("entry-of-no-project", message))
        for file in entry.files:
            files.setdefault(file.sha256, (file, entry.number))
        with suppress(Altered):  # the verifier's replay reports that
            texts |= dict.fromkeys(_notes_in(ledger, entry), entry.number)
            lists.add(entry)
    if len(projects) > 1:
        message = f"the entries are of {len(projects):,} projects ({_listed(projects.values())}), not one"
        notices.insert(0, Notice.of("several-projects", message))
    for file, number in files.values():
        users, about = ledger.query(_USERS_OF_FILE, (file.sha256,)), f"the file {file.name} of entry {number}"
        if others := [project for (project,) in users if project and key_of(project) not in projects]:
            message = f"{about} is also stored for {_listed(others)}, and may hold their data"
            notices.append(Notice.of("file-of-other-projects", message))
        notices += lists.notices(file.sha256, about)
    if named := _projects_named(ledger, texts, projects.keys()):
        message = f"the entries' notes or warnings name {_listed(named)}, which the bundle is not about"
        first, text = min(named.values())
        message += f". Entry {first} has '{textwrap.shorten(text, 120)}'"
        notices.append(Notice.of("names-other-projects", message))
    return notices


class _Lists:
    """The rows of stored lists that no chosen entry uses. An entry does not record them, so it is calculated again."""

    def __init__(self, ledger: Ledger) -> None:
        self._replayer = Replayer(ledger.file, ledger.registry)
        self._unused: dict[str, frozenset[str]] = {}  # by the file's hash
        self._unchecked: set[str] = set()

    def add(self, entry: Entry) -> None:
        if entry.kind != CALCULATION or not (possible := _possible_lists(entry)):
            return
        try:
            unused = self._replayer.recalculate(entry).unused_rows
        except MrvError:
            self._unchecked.update(file.sha256 for file in possible)
            return
        for file in entry.files:
            if (rows := unused.get(file.name)) is not None:
                self._unused[file.sha256] = self._unused.get(file.sha256, rows) & rows

    def notices(self, digest: str, about: str) -> Iterator[Notice]:
        if rows := self._unused.get(digest):
            in_order = sorted(rows, key=lambda place: (len(place), place))
            more = f"; and {len(rows) - _MOST_NAMED:,} more" if in_order[_MOST_NAMED:] else ""
            message = (
                f"{about} goes into the bundle whole, and has parts that the project does not use "
                f"({'; '.join(in_order[:_MOST_NAMED])}{more}). If they are another borrower's, do not send it: give "
                "the project a file of its own, and record that"
            )
            yield Notice.of("list-has-unused-rows", message)
        elif digest in self._unchecked:
            message = f"{about} may have rows that the project does not use. Look at it, as this could not be checked"
            yield Notice.of("list-not-checked", message)


def _possible_lists(entry: Entry) -> list[FileRef]:
    """Return the files that an entry may have read as lists. Most entries have none, and need no second calculation."""
    calculation = entry.calculation
    if not any(item.origin == "rows" for item in calculation.inputs):
        return []
    tables = {table.file for table in calculation.tables}
    return [
        file for file in entry.files if file.name not in tables and not file.name.lower().endswith((".toml", ".pdf"))
    ]


def _notes_in(ledger: Ledger, entry: Entry) -> Iterator[str]:
    """Yield what people have written in an entry, with its files' names and the comments of its project files."""
    yield from _texts_in(entry.filing)
    yield from (file.name for file in entry.files)
    if entry.kind == kinds.AGREEMENT:  # the rest is the methodology's wording
        yield from _texts_in([entry.body.get("with"), *(item.get("method") for item in entry.body.get("items", ()))])
    elif entry.kind != CALCULATION:
        yield from _texts_in(entry.body)
    else:
        given = (item for item in entry.calculation.inputs if item.origin not in ("default", "table"))
        yield from (text for item in given for text in (item.source, item.label))
        for file in (file for file in entry.files if file.name.lower().endswith(".toml")):
            yield from re.findall("#.*", b"".join(ledger.file(file.sha256)).decode(errors="replace"))


def _texts_in(data: object) -> Iterator[str]:
    if isinstance(data, str):
        if not re.fullmatch("[0-9a-f]{32,}", data):
            yield data
    elif isinstance(data, dict):
        yield from _texts_in([item for name, item in data.items() if name not in _NOT_A_USERS_WORDS])
    elif isinstance(data, list):
        for item in data:
            yield from _texts_in(item)


def _words(text: str) -> list[str]:
    """Return a text's words without their case, accents, width, or the marks between them."""
    plain = unicodedata.normalize("NFKD", text).casefold().translate(_PLAIN_LETTERS)
    return _WORD.findall("".join(char for char in plain if unicodedata.category(char) not in ("Mn", "Cf")))


def _spellings(project: str, name: str) -> set[str]:
    """Return a project's id, its name, and its name without "Ltd" and the like, each with its words run together."""
    bare = _LEGAL_FORMS_UNSPACED.sub(" ", name)
    whole = (_words(each) for text in (project, name) for each in _either_way(text))
    short = ([word for word in _words(each) if word not in _LEGAL_FORMS] for each in _either_way(bare))
    return set(map("".join, (*whole, *short))) - {""}


def _either_way(text: str) -> set[str]:
    """Return a text as it is, and with "ue" for "ü" and the like."""
    return {text, unicodedata.normalize("NFC", text).casefold().translate(_UMLAUTS)} if not text.isascii() else {text}


def _projects_named(ledger: Ledger, texts: Mapping[str, int], own: Set[str]) -> dict[str, tuple[int, str]]:
    """Return the other projects whose id or name is in a text, each with that text's entry and the text.

    A part of a chosen project's own name does not count.
    """
    owners: dict[str, set[str]] = {}
    for project, name in ledger.query(_NAMES):
        for spelling in _spellings(project, str(name or "")):
            owners.setdefault(spelling, set()).add(project)
    ours = {spelling for spelling, projects in owners.items() if any(key_of(each) in own for each in projects)}
    longest, named = max(map(len, owners), default=0), dict[str, tuple[int, str]]()
    for text, number in texts.items():
        for words in map(_words, _either_way(text)):
            own_until = 0
            for first in range(len(words)):
                runs = list(_runs(words, first, longest))
                own_until = max([own_until, *(end for end, run in runs if run in ours)])
                for project in (each for end, run in runs if end > own_until for each in owners.get(run, ())):
                    named.setdefault(project, (number, text))
    return named


def _runs(words: Sequence[str], first: int, longest: int) -> Iterator[tuple[int, str]]:
    """Yield each run of words from the first, joined, with the position after it."""
    for end, run in enumerate(accumulate(words[first : first + longest]), first + 1):
        if len(run) > longest:
            return
        yield end, run


def _listed(names: Iterable[str]) -> str:
    listed = sorted(names)
    more = f" and {len(listed) - _MOST_NAMED:,} more" if len(listed) > _MOST_NAMED else ""
    return ", ".join(listed[:_MOST_NAMED]) + more
