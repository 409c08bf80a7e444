"""Writing a file that the user asked for: whole or not at all, and never over a ledger or a key."""

from __future__ import annotations

import os
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from mrvkit import InputError, Problem
from mrvkit_ledger.keys import PRIVATE_PREFIX

_IRREPLACEABLE = {b"SQLite format 3\0": "a database, and may be a ledger", PRIVATE_PREFIX.encode(): "a private key"}


@contextmanager
def writing(path: Path) -> Iterator[Path]:
    """Gives a path to write to, which takes the place of `path` if nothing goes wrong."""
    if path.is_dir() or not path.parent.is_dir():
        raise InputError(Problem("", "a file cannot be written here", "name a file in a folder that exists", str(path)))
    if path.is_file():
        with path.open("rb") as existing:
            start = existing.read(max(map(len, _IRREPLACEABLE)))
        for mark, what in _IRREPLACEABLE.items():
            if start.startswith(mark):
                raise InputError(Problem("", f"this is {what}", "name another file", str(path)))
    partial = path.with_name(f".{os.getpid()}.{path.name}")
    try:
        yield partial
        partial.replace(path)
    finally:
        partial.unlink(missing_ok=True)
