"""Views for whoever keeps the ledger: a backup, and another copy that has parted from it."""

from __future__ import annotations

from pathlib import Path
from typing import Any

import attrs

from mrvkit import Notice
from mrvkit_app.entries import entry_json
from mrvkit_app.outcomes import steps_json, warnings_json
from mrvkit_app.step_words import headline
from mrvkit_app.wording import tonnes
from mrvkit_ledger.actions import Action, NextStep
from mrvkit_ledger.backups import Restored
from mrvkit_ledger.copies import Alone, Copies
from mrvkit_ledger.entry import CALCULATION
from mrvkit_ledger.integrity import Integrity
from mrvkit_ledger.store import Ledger


@attrs.frozen(kw_only=True)
class Backup:
    """A checked copy that was written to `file`: a backup, or a ledger that was restored from one.

    After a restore, `set_aside` has the new names of the old file and of its journal.
    """

    file: Path
    integrity: Integrity
    set_aside: tuple[Path, ...] = ()
    notices: tuple[Notice, ...] = ()

    @classmethod
    def of_restored(cls, file: Path, restored: Restored) -> Backup:
        return cls(file=file, integrity=restored.integrity, set_aside=restored.set_aside, notices=restored.notices)

    @property
    def next_step(self) -> NextStep | None:
        """The step that lists what the old file has alone, if it has anything."""
        if not any(notice.code == "entries-left-behind" for notice in self.notices):
            return None
        return NextStep(Action.COMPARE_COPIES, "To list them, and to carry them over", name=str(self.set_aside[0]))

    def to_json(self) -> dict[str, Any]:
        checked = {"entries": self.integrity.entries, "files": self.integrity.files, "head": self.integrity.head}
        return {"file": str(self.file), **checked, "set_aside": [*map(str, self.set_aside)]} | warnings_json(
            self.notices
        )


@attrs.frozen
class LoneEntry:
    """An entry that one copy has after the two part. `twin` is the other's entry that says the same."""

    data: dict[str, Any]
    description: str
    twin: int | None
    steps: tuple[NextStep, ...]

    @classmethod
    def of(cls, alone: Alone) -> LoneEntry:
        entry = alone.entry
        what = headline(entry)
        if entry.kind == CALCULATION:
            project, corrected = entry.calculation.project, entry.filing.get("supersedes")
            what = (
                f"{project.stage}, {project.period}, {tonnes(entry.calculation.reductions)} tCO2e, from {project.file}"
            )
            what += f", in place of entry {corrected}" if corrected else ""
        when = entry.recorded_at[:16].replace("T", " ")
        whose = f"{entry.project}: " if entry.project else ""
        description = f"Entry {entry.number}: {whose}{what}. By {entry.recorded_by}, at {when} UTC"
        return cls(entry_json(entry), description, alone.twin, alone.steps)

    def to_json(self) -> dict[str, Any]:
        return self.data | {"description": self.description, "twin": self.twin, "next_steps": steps_json(self.steps)}


@attrs.frozen(kw_only=True)
class CopyCheck:
    """Another copy of the ledger, which is at `path`. The two begin with `common` entries.

    What each has alone is listed only if the ledger lacks something. A ledger that has grown since a backup does not.
    """

    path: Path
    common: int
    here: tuple[LoneEntry, ...]
    there: tuple[LoneEntry, ...]
    damage: str  # what is wrong with the copy after the entries that were compared

    @classmethod
    def of(cls, copies: Copies, ledger: Ledger, other: Ledger, damage: str) -> CopyCheck:
        alone = copies.alone(ledger, other) if copies.common and copies.theirs else ([], [])
        here, there = (tuple(map(LoneEntry.of, entries)) for entries in alone)
        return cls(path=other.path, common=copies.common, here=here, there=there, damage=damage)

    def to_json(self) -> dict[str, Any]:
        alone = {"only_here": self.here, "only_there": self.there}
        listed = {name: [each.to_json() for each in entries] for name, entries in alone.items()}
        return {"file": str(self.path), "common": self.common, "fault": self.damage, **listed}
