"""Opens a ledger or a bundle, whichever the file is, and notices a file that may not be the one meant."""

from __future__ import annotations

import os
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

from mrvkit import MrvError, Notice
from mrvkit_ledger.errors import LedgerError
from mrvkit_ledger.schema import APPLICATION_ID
from mrvkit_ledger.store import Ledger

_MARK = "manifest.note"


def is_zip(path: str | os.PathLike[str]) -> bool:
    try:
        if os.path.isfile(path):
            with open(path, "rb") as file:
                return file.read(2) == b"PK"
    except OSError:
        pass  # opening it as a ledger says what is wrong
    return False


def is_ledger(path: str | os.PathLike[str]) -> bool:
    """Return whether a file starts as a ledger does. Nothing is done with any journal beside it."""
    with suppress(OSError):
        if os.path.isfile(path):
            with open(path, "rb") as file:
                header = file.read(72)
            return header.startswith(b"SQLite format 3\0") and header[68:] == APPLICATION_ID.to_bytes(4)
    return False


def new_ledger_notices(path: Path) -> list[Notice]:
    """Return a warning if recording at this path would start a ledger beneath a folder that has one."""
    for folder in () if path.exists() else path.absolute().parent.resolve().parents:
        for above in filter(is_ledger, (folder / path.name, folder / "mrv.db")):
            message = (
                f"this starts a new ledger, {path.absolute()}, although there is one above it, {above}. "
                "Its totals do not have what is recorded here. If you meant that ledger, record it again there"
            )
            return [Notice.of("second-ledger", message)]
    return []


def signs_of_damage(ledger: Ledger) -> Iterator[Notice]:
    """Yield a warning if a ledger's file is empty, or was cut off in a write. Neither needs its entries to be read."""
    with suppress(MrvError, OSError):  # the job itself says what keeps it from the file
        if ledger.path.is_file() and not ledger.path.stat().st_size and not Path(f"{ledger.path}-journal").exists():
            message = "this file is empty. If it once had entries, they are gone: restore a backup"
            yield Notice.of("ledger-is-empty", message, subject=str(ledger.path))
        elif ledger.path.exists() and (fault := ledger.with_cause("")):
            yield Notice.of("journal-missing", fault, subject=str(ledger.path))


def looks_like_bundle(path: str | os.PathLike[str]) -> bool:
    """Return whether a zip has a bundle's members, by their names alone. A workbook is a zip too."""
    import zipfile

    try:
        with zipfile.ZipFile(path) as archive:
            return any(name.replace("\\", "/").rpartition("/")[2] == _MARK for name in archive.namelist())
    except zipfile.BadZipFile:
        return False


def open_ledger(path: str | os.PathLike[str] = "mrv.db") -> Ledger:
    """Open a ledger or a bundle, whichever the file is.

    A bundle is checked first, and raises Altered if it is not whole. It can be read, but not added to.
    """
    if os.path.isfile(os.path.join(path, _MARK)):
        raise LedgerError(f"{path}: this is an unzipped bundle. Fix: give the zip itself, as you received it.")
    if not is_zip(path):
        return Ledger(path)
    from mrvkit_ledger.proof.bundles import BundleLedger

    return BundleLedger(path)
