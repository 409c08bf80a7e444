"""Two copies of one ledger: where they part, what each has alone, and how that can be carried over."""

from __future__ import annotations

import glob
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
_AGAIN = {
    kinds.AGREEMENT: Action.AGREE_PLAN,
    kinds.WITHDRAWAL: Action.WITHDRAW,
    kinds.FINDING: Action.RAISE_FINDING,
    kinds.ANSWER: Action.ANSWER_FINDING,
    kinds.CLOSURE: Action.CLOSE_FINDING,
    kinds.SIGN_OFF: Action.SIGN_OFF,
    kinds.CHANGE: Action.REPORT_CHANGE,
    kinds.ATTACHMENT: Action.ATTACH,
    kinds.FUND: Action.PLAN_FUND,
    kinds.APPOINTMENT: Action.APPOINT,
    kinds.DISCLOSURE: Action.DISCLOSE,
    kinds.TRUST: Action.TRUST_KEY,
    kinds.REVOCATION: Action.REVOKE_KEY,
}


def entries_in_common(one: Ledger, other: Ledger) -> int:
    """Return how many entries two ledgers begin with. A hash covers all that came before, so few are looked at."""
    same, most = 0, min(len(one), len(other))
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
    """Two ledgers that are each intact. They begin with `common` entries."""

    common: int
    ours: range
    theirs: range

    @classmethod
    def of(cls, ledger: Ledger, other: Ledger) -> Copies:
        common = entries_in_common(ledger, other)
        return cls(common, range(common + 1, len(ledger) + 1), range(common + 1, len(other) + 1))

    @property
    def fault(self) -> str:
        """What is wrong with our ledger, if the other is taken as its checkpoint. It may have grown since."""
        if not self.common:
            return "the two are different ledgers, or one was rewritten: they have no entry in common"
        if self.ours and self.theirs:
            return f"the two copies part after entry {self.common:,}, and each has entries that the other lacks"
        return f"it ends at entry {self.common:,}, and the copy goes on" if self.theirs else ""

    def alone_in(self, ledger: Ledger, other: Ledger) -> Iterator[Alone]:
        """Yield what the first of these has after the two part, and how to put it into the second."""
        after = range(self.common + 1, 2**63)
        twins = (
            {_content(entry): entry.number for entry in other.entries(within=after)}
            if self.theirs and self.ours
            else {}
        )
        for entry in ledger.entries(within=after):
            twin = twins.get(_content(entry))
            with reading(entry):
                yield Alone(entry, twin, () if twin else tuple(self._carrying(entry, ledger.path)))

    def _carrying(self, entry: Entry, source: Path) -> Iterator[NextStep]:
        def shared(number: object) -> int | None:
            """An entry that is carried over gets another number, which is not yet known."""
            return number if isinstance(number, int) and number <= self.common else None

        if made := entry.filing.get("response"):
            if shared(made["size"]):
                yield NextStep(Action.IMPORT, f"Import the response of {entry.recorded_by} again")
            else:
                text = f"Carry over the entries before it, and ask {entry.recorded_by} to answer a new bundle"
                yield NextStep(Action.WAIT, text)
            return
        if entry.files:
            yield NextStep(Action.WRITE_FILES, "Write out its files", entry.number, str(source))
        corrected, is_external = entry.filing.get("supersedes"), entry.kind == kinds.EXTERNAL
        if entry.kind in kinds.FIGURES:
            action = Action.CORRECT if corrected else Action.CALCULATE
            yield NextStep(action, "Record it again", shared(corrected), is_external=is_external)
        else:
            name, is_signed = str(entry.body.get("fund", entry.project)), "signature" in entry.filing
            text = f"Have {entry.recorded_by} take the step again"
            about = shared(entry.body.get("entry"))
            yield NextStep(_AGAIN.get(entry.kind, Action.WAIT), text, about, name, needs_key=is_signed)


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
