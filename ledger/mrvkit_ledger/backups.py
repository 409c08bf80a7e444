"""Backing a ledger up, and restoring it. Each copy is checked before it takes its place, and no ledger is deleted."""

from __future__ import annotations

import os
import shutil
import tempfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from datetime import UTC, datetime
from itertools import count
from pathlib import Path

import attrs

from mrvkit import Notice
from mrvkit_ledger.actions import Action, NextStep
from mrvkit_ledger.copies import SET_ASIDE, entries_in_common, in_words
from mrvkit_ledger.errors import Altered, LedgerError, bad_file
from mrvkit_ledger.integrity import Integrity
from mrvkit_ledger.locks import OnWait, shutting_out_sqlite
from mrvkit_ledger.opening import is_ledger
from mrvkit_ledger.store import Ledger

Check = Callable[[Ledger], Integrity]
_BESIDE = ("-journal", "-wal", "-shm")  # SQLite would apply these to whichever file has the ledger's name


def _files_beside(path: Path) -> list[Path]:
    return [each for ending in _BESIDE if (each := Path(f"{path}{ending}")).exists()]


@contextmanager
def _checked_copy(source: Ledger, target: Path, check: Check, unchanged: str) -> Iterator[tuple[Path, Integrity]]:
    """Give a copy that is intact, in the target's folder. It is deleted unless the caller moves it."""
    if target.is_dir() or not target.absolute().parent.is_dir():
        raise bad_file("a file cannot be written here", "name a file in a folder that exists", target)
    with tempfile.TemporaryDirectory(prefix=".mrvkit-", dir=target.parent) as folder:
        try:
            source.copy_to(partial := Path(folder, "copy.db"))
            with Ledger(partial) as copy:
                integrity = check(copy)
            if not integrity.intact:
                raise Altered(source.with_cause(integrity.fault))
        except Altered as error:
            fault = str(error).removeprefix(f"{partial}: ").removeprefix(f"{source.path}: ").partition(" Fix: ")[0]
            raise Altered(f"{source.path} is NOT intact: {fault.rstrip('.')}. {unchanged}.") from None
        yield partial, integrity


def back_up(ledger: Ledger, output: Path, check: Check) -> Integrity:
    """Copy a ledger as it is between two entries, and check the copy. It replaces only an earlier backup of itself."""
    if ledger.omissions:
        raise bad_file("this is a bundle, and not a ledger", "copy it like any other file", ledger.path)
    if output.exists() and ledger.path.exists() and output.samefile(ledger.path):
        raise bad_file("this is the ledger itself", "name another file", output)
    for journal in _files_beside(output):
        raise bad_file(f"{journal.name} lies beside this file, and would damage a copy", "name another file", output)
    with _checked_copy(ledger, output, check, "No backup was written. Fix: restore an earlier one") as (
        partial,
        integrity,
    ):
        if output.exists():
            _check_is_earlier(output, partial)
        shutil.copymode(ledger.path, partial)
        partial.replace(output)
    return integrity


def _check_is_earlier(existing: Path, new: Path) -> None:
    if not is_ledger(existing):
        raise bad_file("this file exists, and is not a backup, so it was kept", "name another file", existing)
    try:
        with Ledger(existing) as old, Ledger(new) as copy:
            common, last = entries_in_common(old, copy), len(old)
    except Altered:
        raise bad_file("this file exists, and is damaged, so it was kept", "name another file", existing) from None
    if common < last:
        cause = f"this file has {in_words(range(common + 1, last + 1))}, which the ledger lacks, so it was kept"
        refusal = bad_file(cause, "name another file, and compare this one with the ledger", existing)
        raise refusal.advising(NextStep(Action.COMPARE_COPIES, name=str(existing)))


@attrs.frozen
class Restored:
    """A ledger that was restored. `set_aside` are the new names of the old file, and then of its journal."""

    integrity: Integrity
    set_aside: tuple[Path, ...]
    notices: tuple[Notice, ...]


def restore(path: Path, backup: Path, check: Check, on_wait: OnWait | None = None) -> Restored:
    """Put a checked copy of a backup in the place of the ledger at `path`, which the caller must not have open."""
    if not backup.is_file():
        raise bad_file("there is no such file", "give the backup's file", backup)
    if backup.stat().st_size and not is_ledger(backup):
        raise bad_file("this is not a backup of a ledger", "give the backup's file", backup)
    if path.exists() and path.samefile(backup):
        raise bad_file("this is the ledger itself", "give the backup's file", backup)
    path = path.resolve() if path.is_symlink() else path
    with Ledger(backup) as source:
        source.on_wait = on_wait
        with _checked_copy(source, path, check, "Nothing was restored. Fix: take another backup") as (
            partial,
            integrity,
        ):
            with suppress(OSError):  # those who could write to the old file must be able to write to the new
                partial.chmod(path.stat().st_mode | 0o600)
            with shutting_out_sqlite(path, on_wait):
                set_aside = _exchange(path, partial)
    return Restored(integrity, set_aside, tuple(_what_is_left_behind(path, set_aside)))


def _exchange(path: Path, new: Path) -> tuple[Path, ...]:
    """Give the old file and its journal new names that still belong together, and the new file the old name."""
    stamp = f"{datetime.now(UTC):%Y%m%d-%H%M%S}"
    names = (path.with_stem(f"{path.stem}{SET_ASIDE}{stamp}{f'-{again}' * (again > 1)}") for again in count(1))
    aside = next(name for name in names if not (name.exists() or _files_beside(name)))
    moves = [(Path(f"{path}{ending}"), Path(f"{aside}{ending}")) for ending in ("", *_BESIDE)]
    moves = [move for move in moves if move[0].exists()]
    done = []
    try:
        for old_name, new_name in (*moves, (new, path)):
            os.rename(old_name, new_name)
            done.append((old_name, new_name))
    except BaseException as error:
        for old_name, new_name in reversed(done):
            os.rename(new_name, old_name)
        if isinstance(error, PermissionError):
            fix = "close every program that has it open, and try again"
            raise LedgerError(f"{path}: this file cannot be set aside; nothing was changed. Fix: {fix}.") from None
        raise
    return tuple(new_name for _, new_name in moves)


def _what_is_left_behind(path: Path, set_aside: tuple[Path, ...]) -> Iterator[Notice]:
    """Yield a warning if the old file has entries that the backup lacks."""
    if not set_aside or set_aside[0].name.endswith(_BESIDE) or not (old_file := set_aside[0]).stat().st_size:
        return
    try:
        with _without_touching(set_aside) as readable, Ledger(readable) as old, Ledger(path) as restored:
            common, last = entries_in_common(old, restored), len(old)
    except (Altered, LedgerError, OSError):
        message = "the old file cannot be read, so it is not known whether it had later entries than the backup"
        yield Notice.of("old-ledger-unreadable", message, subject=str(old_file))
        return
    if common < last:
        which = "is another ledger, and has" if not common else "has"
        message = f"the old file {which} {in_words(range(common + 1, last + 1))}, which the backup lacks"
        yield Notice.of("entries-left-behind", message, subject=str(old_file))


@contextmanager
def _without_touching(files: tuple[Path, ...]) -> Iterator[Path]:
    """Give a path at which to read a ledger. SQLite would use up its journal, so one that has any is copied first."""
    if not files[1:]:
        yield files[0]
        return
    with tempfile.TemporaryDirectory(prefix=".mrvkit-", dir=files[0].parent) as folder:
        for file in files:
            shutil.copyfile(file, Path(folder, file.name))
        yield Path(folder, files[0].name)
