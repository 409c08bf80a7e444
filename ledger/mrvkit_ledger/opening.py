"""Opens a ledger or a bundle, whichever the file is."""

from __future__ import annotations

import os

from mrvkit_ledger.errors import LedgerError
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


def looks_like_bundle(path: str | os.PathLike[str]) -> bool:
    """Return whether a zip has a bundle's members, by their names alone. A workbook is a zip too."""
    import zipfile

    try:
        with zipfile.ZipFile(path) as archive:
            return _MARK in archive.namelist()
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
