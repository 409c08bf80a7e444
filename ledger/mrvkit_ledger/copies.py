"""Two copies of one ledger: where they part, what each has alone, and how that can be carried over."""

from __future__ import annotations

import glob
import re
import sqlite3
from collections.abc import Iterator
from contextlib import closing, suppress
from pathlib import Path
from typing import NamedTuple

import attrs

from mrvkit import Notice
from mrvkit_ledger.actions import Action, NextStep
from mrvkit_ledger.entry import Entry, canonical, reading, sha256
from mrvkit_ledger.opening import is_ledger
from mrvkit_ledger.state import kinds
from mrvkit_ledger.store import Ledger, connect, uri_of

SET_ASIDE = ".set-aside-"
_PLAIN_PATH = re.compile(r"(?!.*\.\.)[\w -][\w ./#-]*")  # one that is written out under its own name


def entries_in_common(one: Ledger, other: Ledger, most: int | None = None) -> int:
    """Return how many entries two ledgers begin with. A hash covers all that came before, so few are looked at."""
    same, most = 0, min(len(one), len(other) if most is None else most)
    while same < most:
        middle = (same + most + 1) // 2
        same, most = (middle, most) if one.hash_of(middle) == other.hash_of(middle) else (same, middle - 1)
    return same


def in_words(numbers: range) -> str:
    return f"entry {numbers[0]}" if len(numbers) == 1 else f"entries {numbers[0]} to {numbers[-1]}"


class Alone(NamedTuple):
    """An entry after the two copies part, and the `steps` that would put it into the other.

    It needs none if the other has recorded the same thing, as its entry `twin`.
    """

    entry: Entry
    twin: int | None
    steps: tuple[NextStep, ...]


@attrs.frozen
class Copies:
    """Two ledgers that begin with `common` entries, and the numbers of those that each has after them."""

    common: int
    ours: range
    theirs: range

    @classmethod
    def of(cls, ledger: Ledger, other: Ledger, sound: int) -> Copies:
        """`sound` is how many of the other's entries were found whole."""
        common = entries_in_common(ledger, other, sound)
        return cls(common, range(common + 1, len(ledger) + 1), range(common + 1, sound + 1))

    @property
    def fault(self) -> str:
        """What is wrong with our ledger, if the other is taken as its checkpoint. It may have grown since."""
        if not self.common:
            return "the two are different ledgers, or one was rewritten: they have no entry in common"
        if self.ours and self.theirs:
            return f"the two copies part after entry {self.common:,}, and each has entries that the other lacks"
        return f"it ends at entry {self.common:,}, and the copy goes on" if self.theirs else ""

    def alone(self, ledger: Ledger, other: Ledger) -> tuple[list[Alone], list[Alone]]:
        """Return what our ledger and the other each have after they part."""
        ours, theirs = (ledger, self.ours), (other, self.theirs)
        return [*self._alone_in(*ours, *theirs)], [*self._alone_in(*theirs, *ours)]

    def _alone_in(self, source: Ledger, own: range, target: Ledger, others: range) -> Iterator[Alone]:
        twins = {_content(entry): entry.number for entry in map(target.entry, others if own else ())}
        for entry in map(source.entry, own):
            twin = twins.get(_content(entry))
            with reading(entry):
                yield Alone(entry, twin, () if twin else tuple(self._carrying(entry, source.path, str(target.path))))

    def _carrying(self, entry: Entry, source: Path, target: str) -> Iterator[NextStep]:
        number, body, folder = entry.number, entry.body, f"{source.stem}-entry-{entry.number}"
        if made := entry.filing.get("response"):
            if made["size"] <= self.common:
                yield NextStep(Action.IMPORT, f"Import the response of {entry.recorded_by} again", ledger=target)
            else:
                text = f"Carry over the entries before it, and ask {entry.recorded_by} to answer a new bundle"
                yield NextStep(Action.WAIT, text)
            return
        corrected = entry.filing.get("supersedes")
        items = body["items"] if entry.kind == kinds.MEETING else ()
        about = {corrected, *(each.get("entry") for each in (body, *items))}
        for moved in sorted(each for each in about if isinstance(each, int) and each > self.common):
            text = f"It names entry {moved}, which gets another number when it is carried over. Give the new number"
            yield NextStep(Action.WAIT, f"{text}, also in the meeting's file" if items else text)
        if entry.files:
            yield NextStep(Action.WRITE_FILES, "Write out its files", number, folder, ledger=str(source))
        if entry.kind == kinds.CALCULATION:
            is_plain = all(_PLAIN_PATH.fullmatch(file.name) for file in entry.files)
            file = f"{folder}/{body['project']['file']}" if is_plain else ""
            kept = corrected if corrected and corrected <= self.common else None
            yield NextStep(
                Action.CORRECT if corrected else Action.CALCULATE, "Record it again", kept, file, ledger=target
            )
        else:
            text = f"Have {entry.recorded_by} take the step again in {target}, with every detail that this shows"
            yield NextStep(Action.EXPLAIN, text, number, ledger=str(source))


def _content(entry: Entry) -> str:
    """Return a hash of what an entry says and who said it, without its time and its place."""
    said = [entry.kind, entry.project, entry.body, entry.recorded_by, entry.filing.get("supersedes_hash")]
    return sha256(canonical([*said, [file.sha256 for file in entry.files]]).encode(errors="replace"))


def parted_copies(ledger: Ledger) -> Iterator[tuple[Path, Notice]]:
    """Yield each file beside a ledger that has a name like its own, starts as it does, and has entries that it lacks.

    That is what a synchronised folder leaves after two people have recorded at once.
    """
    path = ledger.path
    for other in sorted(path.parent.glob(f"{glob.escape(path.stem)}?*{glob.escape(path.suffix)}")):
        if SET_ASIDE in other.name or not is_ledger(other):
            continue
        # Read-only, so that looking at it applies no journal.
        with suppress(sqlite3.Error), closing(connect(f"{uri_of(other)}?mode=ro")) as db:
            ends = "SELECT number, hash FROM entries WHERE number IN (1, (SELECT max(number) FROM entries))"
            agrees = [ledger.hash_of(number) == digest for number, digest in db.execute(f"{ends} ORDER BY number")]
            if agrees == [True, False]:
                message = "this is a copy of the ledger, and has entries that the ledger lacks"
                yield other, Notice.of("copy-has-parted", message, subject=str(other))
