"""Opens a ledger or a bundle, whichever the file is."""

from __future__ import annotations

import os

from mrvkit_ledger.store import Ledger


def is_zip(path: str | os.PathLike[str]) -> bool:
    try:
        if os.path.isfile(path):
            with open(path, "rb") as file:
                return file.read(2) == b"PK"
    except OSError:
        pass  # opening it as a ledger says what is wrong
    return False


def open_ledger(path: str | os.PathLike[str] = "mrv.db") -> Ledger:
    """A bundle is checked first, and raises Altered if it is not whole. It can be read, but not added to."""
    if not is_zip(path):
        return Ledger(path)
    from mrvkit_ledger.proof.bundles import BundleLedger

    return BundleLedger(path)
