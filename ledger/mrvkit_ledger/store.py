"""The ledger's SQLite file: opening it, appending to it, and reading it."""

from __future__ import annotations

import getpass
import os
import sqlite3
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from datetime import UTC, datetime
from pathlib import Path
from typing import TYPE_CHECKING, Any, Self

from mrvkit_ledger.entry import FIRST_PREVIOUS, FORMAT, Draft, Entry, sha256
from mrvkit_ledger.errors import Altered, LedgerError
from mrvkit_ledger.schema import APPLICATION_ID, SCHEMA
from mrvkit_ledger.stored_files import read_file, store_file

if TYPE_CHECKING:
    from sqlite_utils import Database

_SECONDS_TO_WAIT = 600
_PAGE = 200
_LARGEST_NUMBER = 2**62


def current_user() -> str:
    """Who records an entry, unless the caller says. It is only what they declare."""
    try:
        return os.environ.get("MRV_USER", "").strip() or getpass.getuser()
    except (KeyError, OSError):
        return "unknown"


class Ledger:
    """An append-only ledger. The file is created by the first entry, and opened when it is first needed."""

    def __init__(self, path: str | os.PathLike[str] = "mrv.db") -> None:
        self.path = Path(path)
        self._db: Database | None = None
        self._has_schema = False

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        if self._db is not None:
            self._db.close()
        self._db, self._has_schema = None, False

    @contextmanager
    def _reporting(self) -> Iterator[None]:
        try:
            yield
        except sqlite3.Error as error:
            raise _explained(error, self.path) from None

    def _connect(self, create: bool = False) -> Database:
        if self._db is None:
            from sqlite_utils import Database

            if not create and not self.path.exists():
                raise LedgerError(
                    f"{self.path}: there is no ledger here. Fix: give --ledger PATH, or run `mrv calc` first."
                )
            uri = f"{self.path.absolute().as_uri()}?mode={'rwc' if create else 'rw'}"
            connection = sqlite3.connect(uri, uri=True, timeout=_SECONDS_TO_WAIT, isolation_level=None)
            connection.text_factory = lambda raw: raw.decode(errors="replace")
            self._db = Database(connection, execute_plugins=False)
        if not self._has_schema:
            self._has_schema = self._check_format(self._db)
        return self._db

    def _check_format(self, db: Database) -> bool:
        """False for an empty file, which is what a first writer leaves if it is killed."""
        query = "SELECT *, (SELECT count(*) FROM sqlite_master) FROM pragma_application_id, pragma_user_version"
        application, version, objects = db.execute(query).fetchone()
        if (application, version, objects) == (0, 0, 0) and self.path.stat().st_size != 1:
            return False
        if application != APPLICATION_ID or version < 1:
            raise LedgerError(f"{self.path}: this is not a ledger. Fix: give another path with --ledger.")
        if version > FORMAT:
            raise LedgerError(
                f"{self.path}: this ledger has format {version}, from a newer mrvkit. Fix: upgrade mrvkit."
            )
        return True

    def query(self, sql: str, parameters: Sequence[object] = ()) -> list[tuple[Any, ...]]:
        """Rows from the tables and views, which are not checked against the hashes."""
        with self._reporting():
            db = self._connect()
            return db.execute(sql, parameters).fetchall() if self._has_schema else []

    @contextmanager
    def writing(self) -> Iterator[None]:
        """Holds the write lock: what is read inside stays true, and what is appended is kept whole or not at all."""
        with self._reporting():
            db = self._connect(create=True)
            nested = db.conn.in_transaction
            db.conn.execute("SAVEPOINT part" if nested else "BEGIN IMMEDIATE")
            try:
                if not self._has_schema and not self._check_format(db):
                    for statement in SCHEMA.values():
                        db.conn.execute(statement)
                    db.conn.execute(f"PRAGMA application_id = {APPLICATION_ID}")
                    db.conn.execute(f"PRAGMA user_version = {FORMAT}")
                self._has_schema = True
                yield
                db.conn.execute("RELEASE part" if nested else "COMMIT")
            except BaseException:
                # SQLite has already rolled back if the disk is full.
                if db.conn.in_transaction:
                    for statement in ("ROLLBACK TO part", "RELEASE part") if nested else ("ROLLBACK",):
                        db.conn.execute(statement)
                self._has_schema = False
                raise

    def append(self, draft: Draft, *, by: str | None = None, filing: Mapping[str, Any] | None = None) -> int:
        """Returns the new entry's number."""
        with self.writing():
            db = self._connect()
            last, previous = db.execute("SELECT number, hash FROM entries ORDER BY number DESC LIMIT 1").fetchone() or (
                0,
                FIRST_PREVIOUS,
            )
            number: int = last + 1
            now = datetime.now(UTC).strftime("%Y-%m-%dT%H:%M:%SZ")
            text = draft.sealed(number=number, previous=previous, at=now, by=by or current_user(), filing=filing or {})
            db.execute(
                "INSERT INTO entries VALUES (?, ?, ?, ?, ?)",
                (number, sha256(text), draft.kind, draft.project, text.decode()),
            )
            for file in draft.files:
                db.execute("INSERT INTO entry_files VALUES (?, ?, ?, ?)", (number, file.name, file.sha256, file.size))
                store_file(db, file)
        return number

    def __len__(self) -> int:
        return int(next(iter(self.query("SELECT max(number) FROM entries")), [0])[0] or 0)

    def entry(self, number: int) -> Entry:
        """Raises Altered unless it has its recorded hash."""
        rows = self.query(f"{_SELECT} WHERE number = ?", (number,)) if abs(number) < _LARGEST_NUMBER else []
        if rows:
            return _checked(*rows[0])
        if 0 < number < len(self):
            raise Altered(f"entry {number} was removed")
        raise LedgerError(f"{self.path}: there is no entry {number}; the last is {len(self)}. Fix: see `mrv log`.")

    def entries(self, *, project: str | None = None, kind: str | None = None) -> Iterator[Entry]:
        """In order, and read a page at a time, so a long pass neither fills memory nor holds up writers."""
        filters = {column: value for column, value in {"project": project, "kind": kind}.items() if value is not None}
        conditions = "".join(f" AND {column} = ?" for column in filters)
        sql = f"{_SELECT} WHERE number > ?{conditions} ORDER BY number LIMIT {_PAGE}"
        after = -_LARGEST_NUMBER
        while rows := self.query(sql, (after, *filters.values())):
            yield from (_checked(*row) for row in rows)
            after = rows[-1][0]

    def file(self, digest: str) -> Iterator[bytes]:
        """A stored file's bytes, by its SHA-256. Raises Altered, at the latest after the last of them."""
        return read_file(self.query, digest)


_SELECT = "SELECT number, hash, kind, project, CAST(entry AS BLOB) FROM entries"


def _checked(number: int, digest: str, kind: str, project: str, text: bytes | None) -> Entry:
    if not text or sha256(text) != digest:
        raise Altered(f"entry {number} was altered: its text does not have its recorded hash")
    entry = Entry.parse(text, f"entry {number}")
    if (entry.number, entry.kind, entry.project) != (number, kind, project):
        raise Altered(f"entry {entry.number} was altered: its row's number, kind or project is not what the entry says")
    return entry


def _explained(error: sqlite3.Error, path: Path) -> LedgerError | Altered:
    code = getattr(error, "sqlite_errorcode", 0) & 0xFF
    if code in (sqlite3.SQLITE_CORRUPT, sqlite3.SQLITE_ERROR):
        return Altered(f"{path}: the ledger is damaged or was altered ({error}). Fix: restore it from a copy.")
    fixes = {
        sqlite3.SQLITE_NOTADB: "this is not a ledger; give another path with --ledger",
        sqlite3.SQLITE_CANTOPEN: "check that the folder exists, and that the path is a file that you may write",
        sqlite3.SQLITE_READONLY: "make the file and its folder writable",
        sqlite3.SQLITE_BUSY: "close the program that is holding it, and try again",
    }
    return LedgerError(
        f"{path}: {error}; nothing was changed. Fix: {fixes.get(code, 'free some disk space, and try again')}."
    )
