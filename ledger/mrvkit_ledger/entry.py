"""An entry: canonical JSON that holds the hash of the entry before it."""

from __future__ import annotations

import hashlib
import json
import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from functools import cached_property
from typing import Any, NoReturn

import attrs

from mrvkit import Calculation, InputError, Notice, Snapshot
from mrvkit.compat import notice_from_text, with_notices
from mrvkit_ledger.actions import SEE_LOG
from mrvkit_ledger.errors import Altered, LedgerError, bad_input

FORMAT = 1
FIRST_PREVIOUS = "0" * 64
CALCULATION = "calculation"

_ENCODER = json.JSONEncoder(
    sort_keys=True, ensure_ascii=False, separators=(",", ":"), allow_nan=False, check_circular=False
)
_UNSORTED = json.JSONEncoder(ensure_ascii=False, separators=(",", ":"), allow_nan=False)
_LARGEST_INTEGER = 2**53 - 1
# What may be a float, a large integer, or a key that was not a string. A match inside a string only costs time.
_NUMBER = r"-?\d(?:\d*+[.e][\d.e+-]*+|\d{15,}+)[,\]}]"
_KEY = r'"(?:[-\d][\d.e+-]*|true|false|null)":'
# A pattern that starts with one fixed character is found much faster than one that starts with a choice.
_DOUBTFUL = [
    re.compile(each, re.ASCII) for each in (f":{_NUMBER}", rf"\[{_NUMBER}", f",(?:{_NUMBER}|{_KEY})", rf"\{{{_KEY}")
]


def canonical(data: object) -> str:
    """Return RFC 8785 canonical JSON, for data whose keys are strings and whose only numbers are small integers."""
    text = _ENCODER.encode(data)
    # Python's order of keys is the standard's unless a character takes two units of UTF-16.
    if text.isascii() or len(text.encode("utf-16-le", "surrogatepass")) == 2 * len(text):
        return text
    return _UNSORTED.encode(json.loads(text, object_pairs_hook=_in_utf16_order))


def _in_utf16_order(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    return dict(sorted(pairs, key=lambda pair: pair[0].encode("utf-16-be", "surrogatepass")))


def _no_float(text: str) -> NoReturn:
    raise ValueError(f"{text} is a float; an entry holds quantities as strings")


def _small_integer(text: str) -> int:
    if abs(number := int(text)) > _LARGEST_INTEGER:
        raise ValueError(f"{text} is too large for JSON; an entry holds quantities as strings")
    return number


_DECODER = json.JSONDecoder(parse_float=_no_float, parse_constant=_no_float, parse_int=_small_integer)


def parse_json(text: str | bytes) -> Any:
    return _DECODER.decode(text if isinstance(text, str) else text.decode())


def _recordable(data: Mapping[str, Any]) -> str:
    """Return canonical JSON that reads back as it was written. Anything else would fail `verify` for ever."""
    with suppress(TypeError, ValueError, RecursionError):
        text = canonical(data)
        if not any(pattern.search(text) for pattern in _DOUBTFUL):
            return text
    try:
        return canonical(parse_json(_UNSORTED.encode(dict(data))))
    except (TypeError, ValueError, RecursionError) as error:
        raise LedgerError(
            f"this cannot be recorded: {error}. Fix: report this to the author of the plugin or program."
        ) from None


def sha256(data: bytes) -> str:
    return hashlib.sha256(data).hexdigest()


@attrs.frozen
class FileRef:
    name: str
    sha256: str
    size: int


@attrs.frozen(kw_only=True)
class Draft:
    """What an entry will say, before it has a place in a ledger. `body` is canonical JSON."""

    kind: str
    project: str
    body: str
    files: Sequence[Snapshot] = ()

    @classmethod
    def of(cls, kind: str, project: str, body: Mapping[str, Any], files: Sequence[Snapshot] = ()) -> Draft:
        if len({file.name for file in files}) < len(files):
            raise LedgerError("two of an entry's files have the same name. Fix: rename one, or give it once.")
        return cls(kind=kind, project=project, body=_recordable(body), files=files)

    def sealed(self, *, number: int, previous: str, at: str, by: str, filing: Mapping[str, Any]) -> bytes:
        files = [{"name": file.name, "sha256": file.sha256, "size": file.size} for file in self.files]
        envelope = {
            "files": files,
            "filing": dict(filing),
            "format": FORMAT,
            "kind": self.kind,
            "number": number,
            "previous": previous,
            "project": self.project,
            "recorded_at": at,
            "recorded_by": by,
        }
        # "body" sorts before every other key, so it need not be encoded again while the ledger is locked.
        text = f'{{"body":{self.body},{_recordable(envelope)[1:]}'
        try:
            return text.encode()
        except UnicodeEncodeError:
            raise LedgerError("a file's name, or some other text, is not valid Unicode. Fix: retype it.") from None


@attrs.frozen(kw_only=True, slots=False)
class Entry:
    """One entry of a ledger.

    `filing` holds what was settled as it was recorded, such as the entry that it supersedes.
    """

    number: int
    hash: str
    previous: str
    kind: str
    project: str
    recorded_at: str
    recorded_by: str
    files: tuple[FileRef, ...]
    filing: dict[str, Any]
    body: dict[str, Any] = attrs.field(repr=False)
    text: bytes = attrs.field(repr=False)

    @classmethod
    def parse(cls, text: bytes, where: str) -> Entry:
        """Read an entry from its text. `where` names the entry in an error."""
        try:
            data = parse_json(text.decode())
            version = _typed(data["format"], int)
            if version > FORMAT:
                raise LedgerError(f"{where} has format {version}, from a newer mrvkit. Fix: upgrade mrvkit.")
            fields = {name: _typed(data[name], kind) for name, kind in _FIELDS.items()}
            files = tuple(
                FileRef(_typed(f["name"], str), _typed(f["sha256"], str), _typed(f["size"], int)) for f in data["files"]
            )
        except (ValueError, KeyError, TypeError, RecursionError) as error:
            raise Altered(f"{where} was altered: it is not a well-formed entry ({error!r})") from None
        return cls(hash=sha256(text), text=text, files=files, **fields)

    @property
    def is_canonical(self) -> bool:
        """Whether its text is the one spelling of what was read from it, with nothing more."""
        data = {name: getattr(self, name) for name in _FIELDS}
        data |= {"format": FORMAT, "files": [attrs.asdict(file) for file in self.files]}
        try:
            return canonical(data).encode() == self.text
        except (UnicodeEncodeError, RecursionError):
            return False

    @cached_property
    def ledger_notices(self) -> tuple[Notice, ...]:
        """What the ledger said as this entry was recorded."""
        with reading(self):
            return notices_in(self.filing)

    @cached_property
    def notices(self) -> tuple[Notice, ...]:
        """The calculation's own notices, if it is one, and then the ledger's."""
        with reading(self):
            own = notices_in(self.body) if self.kind == CALCULATION else ()
        if own and "notices" not in self.body:
            own = self.calculation.notices  # which also knows the names of a list's items
        return (*own, *self.ledger_notices)

    @cached_property
    def calculation(self) -> Calculation:
        if self.kind != CALCULATION:
            raise LedgerError(
                f"entry {self.number} is of the kind '{self.kind}', not a calculation. Fix: check its number."
            ).advising(SEE_LOG)
        try:
            return with_notices(Calculation.from_json(self.body))
        except ValueError as error:
            raise Altered(f"entry {self.number} is not a well-formed calculation: {error}") from None


_FIELDS = {
    "number": int,
    "previous": str,
    "kind": str,
    "project": str,
    "recorded_at": str,
    "recorded_by": str,
    "filing": dict,
    "body": dict,
}


def _typed(value: Any, kind: type) -> Any:
    if type(value) is not kind:
        raise TypeError(f"{type(value).__name__} in place of {kind.__name__}")
    return value


def list_entries(numbers: Sequence[int], most: int | None = None) -> str:
    """Return words such as "entry 3" or "entries 3, 5". They end in "..." if there are more than `most`."""
    shown = numbers[:most]
    listed = ", ".join(map(str, shown)) + (", ..." if len(shown) < len(numbers) else "")
    return f"{'entries' if numbers[1:] else 'entry'} {listed}"


def wrong_kind(entry: Entry, wanted: str) -> InputError:
    return bad_input(f"entry {entry.number} is of the kind '{entry.kind}', not {wanted}", "check its number").advising(
        SEE_LOG
    )


@contextmanager
def reading(entry: Entry) -> Iterator[None]:
    """Turn a fault in an entry's body into `Altered`.

    A ledger may be someone else's, and a hash holds for a malformed body too.
    """
    try:
        yield
    except (LookupError, TypeError, ValueError, AttributeError, ArithmeticError) as error:
        raise Altered(f"entry {entry.number} is not a well-formed {entry.kind} ({error!r})") from None


def filed(notices: Iterable[Notice], filing: Mapping[str, Any] | None = None) -> dict[str, Any]:
    """Return the filing with these notices added: as data, and as the texts `warnings` and `alerts`."""
    found = dict(filing or {})
    for notice in notices:
        found["notices"] = [*found.get("notices", ()), notice.to_json()]
        for name in ("warnings", "alerts") if notice.severity == "alert" else ("warnings",):
            found[name] = [*found.get(name, ()), notice.text]
    return found


def notices_in(record: Mapping[str, Any]) -> tuple[Notice, ...]:
    """Return a notice for each alert and warning of a filing or a calculation's body, whichever release wrote it."""
    alerts, found = record.get("alerts", ()), []
    as_data = {notice.text: notice for notice in map(Notice.from_json, record.get("notices", ()))}
    # The texts decide what there is, so a notice in someone else's file can neither hide an alert nor soften one.
    for text in dict.fromkeys([*alerts, *record.get("warnings", ())]):
        notice, is_alert = as_data.get(text), text in alerts
        if notice is None or (notice.severity == "alert") != is_alert:
            notice = notice_from_text(text, "alert" if is_alert else "warning").named({})
        found.append(notice)
    return tuple(found)
