"""The earlier entries that a step is about. It holds the hash of each, so that it cannot be set beside another."""

from __future__ import annotations

from collections.abc import Callable, Iterator

from mrvkit_ledger.entry import Entry, reading
from mrvkit_ledger.errors import Altered
from mrvkit_ledger.state import kinds

_ALWAYS_WITH_HASH = (kinds.AGREEMENT, kinds.SIGN_OFF)
_WITH_HASH_UNLESS_OLD = (kinds.FINDING, kinds.ANSWER, kinds.CLOSURE)


def _subjects_of(entry: Entry) -> Iterator[tuple[int, str]]:
    body, filing = entry.body, entry.filing
    is_bound = entry.kind in _WITH_HASH_UNLESS_OLD and "hash" in body
    named = [body] if is_bound or entry.kind in _ALWAYS_WITH_HASH or "response" in filing else []
    if entry.kind == kinds.WITHDRAWAL:
        named += body.get("restores", ())
    elif entry.kind == kinds.MEETING:
        named += (item for item in body["items"] if "entry" in item)
    elif entry.kind == kinds.DISCLOSURE:
        named += body["summary"]["figures"]
        yield body["summary"]["ledger_entries"], body["summary"]["ledger_hash"]
    if "keeps_agreement" in filing:
        named.append(filing["keeps_agreement"])
    yield from ((each["entry"], each["hash"]) for each in named)
    if "supersedes_hash" in filing:
        yield filing["supersedes"], filing["supersedes_hash"]


def is_tied_only_by_the_chain(entry: Entry) -> bool:
    """Return whether a signed step of an earlier release names its subject by number alone."""
    return entry.kind in _WITH_HASH_UNLESS_OLD and "hash" not in entry.body and "signature" in entry.filing


def check_subjects(entry: Entry, hash_of: Callable[[int], str | None]) -> None:
    """Raise Altered if a step was made for other entries than those that now have their numbers.

    `hash_of` gives an entry's hash, or None if that entry is not at hand.
    """
    with reading(entry):
        for number, digest in _subjects_of(entry):
            if type(number) is not int or not 0 < number < entry.number:
                raise Altered(f"entry {entry.number} was altered: it is about an entry that does not come before it")
            if hash_of(number) not in (None, digest):
                raise Altered(
                    f"entry {number} was altered or exchanged: it is not the entry that the {entry.kind} of "
                    f"{entry.recorded_by}, in entry {entry.number}, was made for"
                )
