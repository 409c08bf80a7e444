"""Some of a ledger's entries under their own numbers, to be read just as a ledger is."""

from __future__ import annotations

import os
import sqlite3
from collections.abc import Callable, Iterable, Iterator
from typing import NoReturn

from mrvkit_ledger.actions import SEE_LOG, Action, NextStep
from mrvkit_ledger.entry import Entry
from mrvkit_ledger.errors import LedgerError
from mrvkit_ledger.omissions import Omissions
from mrvkit_ledger.schema import SCHEMA, SPEED_INDEXES
from mrvkit_ledger.store import Ledger, connect


class Excerpt(Ledger):
    """The entries are indexed in a temporary file, which SQLite deletes. Stored files stay where they are."""

    omissions: Omissions

    def __init__(
        self,
        path: str | os.PathLike[str],
        entries: Iterable[Entry],
        fetch: Callable[[str], Iterator[bytes]],
        omissions: Omissions,
        size: int,
    ) -> None:
        """`size` is the number of entries in the whole ledger."""
        super().__init__(path)
        self._fetch, self.omissions, self.size = fetch, omissions, size
        with self._reporting():
            self._index = connect("")
            self._db, self._has_schema = self._index, True
            self._index.execute("BEGIN")
            for statement in (*SCHEMA.values(), *SPEED_INDEXES):
                if not statement.startswith("CREATE TRIGGER"):
                    self._index.execute(statement)
        try:
            for entry in entries:
                self.add(entry)
        except BaseException:
            self._index.close()
            raise

    def add(self, entry: Entry) -> None:
        """Add an entry to this view only. The bundle is not changed."""
        with self._reporting():
            row = (entry.number, entry.hash, entry.kind, entry.project, entry.text.decode())
            self._index.execute("INSERT INTO entries VALUES (?, ?, ?, ?, ?)", row)
            files = [(entry.number, file.name, file.sha256, file.size) for file in entry.files]
            self._index.executemany("INSERT INTO entry_files VALUES (?, ?, ?, ?)", files)

    def _connect(self, create: bool = False) -> sqlite3.Connection:
        if create:
            self.check_writable()
        return self._index

    def check_writable(self) -> None:
        raise LedgerError(
            f"{self.path}: this is a bundle, and nothing can be recorded in it. Fix: name a ledger. "
            "A verifier answers a bundle with a response file."
        ).advising(NextStep(Action.RESPOND))

    def release(self) -> None:
        """Do nothing, because a bundle holds no lock."""

    def _missing(self, number: int) -> NoReturn:
        if 0 < number <= self.size:
            raise LedgerError(f"{self.path}: entry {number} is not in this bundle. Fix: ask the sender for it.")
        raise LedgerError(f"{self.path}: there is no entry {number} in this bundle. Fix: check the number.").advising(
            SEE_LOG
        )

    def file(self, digest: str) -> Iterator[bytes]:
        return self._fetch(digest)
