"""The ledger's SQLite file: opening it, appending to it, and reading it."""

from __future__ import annotations

import getpass
import os
import sqlite3
from collections.abc import Iterator, Mapping, Sequence
from contextlib import closing, contextmanager, suppress
from datetime import UTC, datetime
from pathlib import Path, PurePath
from typing import Any, NoReturn, Self

from mrvkit import Registry
from mrvkit_ledger.actions import CHOOSE_LEDGER, SEE_LOG, Action, NextStep
from mrvkit_ledger.entry import FIRST_PREVIOUS, FORMAT, Draft, Entry, sha256
from mrvkit_ledger.errors import Altered, LedgerError
from mrvkit_ledger.locks import OnWait, tries
from mrvkit_ledger.omissions import Omissions
from mrvkit_ledger.schema import APPLICATION_ID, SCHEMA, SPEED_INDEXES
from mrvkit_ledger.stored_files import read_file, store_file

_SECONDS_PER_TRY = 0.25
_OF_THE_FILE = ("page_count", "page_size", "journal_mode")
_PAGE_BYTES = 2**20
_NUMBERS = range(-(2**63), 2**63)


def current_user() -> str:
    """Return the name of whoever records an entry, unless the caller says. It is only what they declare."""
    try:
        return os.environ.get("MRV_USER", "").strip() or getpass.getuser()
    except (KeyError, OSError):
        return "unknown"


class Ledger:
    """An append-only ledger. The file is created by the first entry, and opened when it is first needed."""

    omissions: Omissions | None = None  # only a bundle has them
    registry: Registry | None = None  # shows whether its verified figures still hold; the installed plugins if None
    on_wait: OnWait | None = None  # is told when another program keeps it waiting

    def __init__(self, path: str | os.PathLike[str] = "mrv.db") -> None:
        self.path = Path(path)
        self._db: sqlite3.Connection | None = None
        self._has_schema = False
        self._writing = False
        self.pending: dict[int, int] = {}  # in a bundle that is shown with a response: each added step's place there
        self._unguarded: list[str] | None = None

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        if self._db is not None:
            self._db.close()
        self._db, self._has_schema = None, False

    def release(self) -> None:
        """Lets go of the file until it is next needed: SQLite's connections must not pass to a new process."""
        if not self._writing:
            self.close()

    @contextmanager
    def _reporting(self) -> Iterator[None]:
        try:
            yield
        except sqlite3.Error as error:
            raise _explained(error, self.path) from None

    def _connect(self, create: bool = False) -> sqlite3.Connection:
        if self._db is None:
            if not create and not self.path.exists():
                fix = "record a calculation first, or name another ledger"
                if Path(f"{self.path}-journal").exists():
                    fix = "its journal is here, so put the ledger back beside that, or restore a backup"
                raise LedgerError(f"{self.path}: there is no ledger here. Fix: {fix}.").advising(CHOOSE_LEDGER)
            uri = f"{uri_of(self.path)}?mode={'rwc' if create else 'rw'}"
            self._db = connect(uri)
        if not self._has_schema:
            self._has_schema = self._check_format(self._db)
        return self._db

    def _check_format(self, db: sqlite3.Connection) -> bool:
        """Refuse a file that is no ledger.

        Return False for an empty one, which a first writer leaves if it is killed.
        """
        query = "SELECT *, (SELECT count(*) FROM sqlite_master) FROM pragma_application_id, pragma_user_version"
        application, version, objects = self._patiently(db, query).fetchone()
        if (application, version, objects) == (0, 0, 0) and self.path.stat().st_size != 1:
            return False
        if application != APPLICATION_ID or version < 1:
            raise _not_a_ledger(self.path)
        if version > FORMAT:
            raise LedgerError(
                f"{self.path}: this ledger has format {version}, from a newer mrvkit. Fix: upgrade mrvkit."
            )
        return True

    def _patiently(self, db: sqlite3.Connection, sql: str, parameters: Sequence[object] = ()) -> sqlite3.Cursor:
        """Wait for other programs' locks in short tries, because Ctrl-C cannot interrupt SQLite's own wait."""
        waiting = None
        while True:
            try:
                return db.execute(sql, parameters)
            except sqlite3.OperationalError as error:
                if _code(error) != sqlite3.SQLITE_BUSY:
                    raise
                next(waiting := waiting or tries(self.path, self.on_wait))
            except UnicodeDecodeError:  # SQLite's message quoted damaged bytes
                raise sqlite3.DataError("its definitions are not text") from None
            except UnicodeEncodeError:
                raise LedgerError("a name that was given is not valid Unicode. Fix: retype it.") from None

    @contextmanager
    def _holding_still(self) -> Iterator[sqlite3.Connection]:
        """Keep other programs from changing the file, once any change that is under way has ended."""
        with self._reporting():
            db = self._connect()
            if is_own := not db.in_transaction:
                db.execute("BEGIN")
            try:
                self._patiently(db, "SELECT count(*) FROM sqlite_master").fetchall()
                yield db
            finally:
                if is_own and db.in_transaction:
                    db.execute("ROLLBACK")

    def copy_to(self, path: Path) -> None:
        """Write the ledger into a new file, as it is between two writes."""
        with self._holding_still() as db, closing(connect(uri_of(path))) as copy:
            db.backup(copy)

    def has_lost_its_journal(self) -> bool:
        """Return whether a write was cut off and never undone. The file is then longer than its own header says."""
        with self._holding_still() as db:
            pages, size, mode = (db.execute(f"PRAGMA {name}").fetchone()[0] for name in _OF_THE_FILE)
            return bool(pages > 1 and mode != "wal" and self.path.stat().st_size > pages * size)

    def with_cause(self, fault: str) -> str:
        """Return a fault, after its cause if that is a lost journal. With no fault, that cause is one by itself."""
        with suppress(Altered):
            if self.has_lost_its_journal():
                found = f" ({fault.rstrip('.')})" if fault else ""
                return (
                    f"it is damaged{found}. A write was cut off, and the journal {self.path.name}-journal that would "
                    "undo it is missing. Fix: put the journal back beside it, or restore a backup"
                )
        return fault

    def query(self, sql: str, parameters: Sequence[object] = ()) -> list[tuple[Any, ...]]:
        """Rows from the tables and views, which are not checked against the hashes."""
        try:
            db = self._connect()
            return self._patiently(db, sql, parameters).fetchall() if self._has_schema else []
        except sqlite3.Error as error:
            raise _explained(error, self.path) from None

    def rows(
        self, view: str, where: str | None = None, parameters: Sequence[object] = (), **more: Any
    ) -> list[dict[str, Any]]:
        """Return the rows of a table or a view as dictionaries, as in `rows("inputs", "entry = ?", [3])`.

        `more` may be `select`, `order_by` and `limit`. Like those of `query`, they are not checked against the hashes.
        """
        from sqlite_utils import Database  # it is slow to load, and recording a calculation does not need it

        patiently = self._patiently

        class Patient(Database):
            def execute(self, sql: str, parameters: Any = None) -> sqlite3.Cursor:
                return patiently(self.conn, sql, parameters or ())

        with self._reporting():
            tables = Patient(self._connect(), execute_plugins=False, recursive_triggers=False)
            return list(tables[view].rows_where(where, parameters, **more))

    def project_ids(self) -> list[str]:
        """Return every spelling of every project's id."""
        return [row["project"] for row in self.rows("entries", "project != ''", select="DISTINCT project")]

    @contextmanager
    def writing(self) -> Iterator[None]:
        """Holds the write lock: what is read inside stays true, and what is appended is kept whole or not at all."""
        with self._reporting():
            db = self._connect(create=True)
            nested = self._writing
            if nested:
                self._check_not_rolled_back(db)
            else:
                db.execute("PRAGMA temp_store = MEMORY")  # or each savepoint copies its few pages to a file
            self._patiently(db, "SAVEPOINT part" if nested else "BEGIN IMMEDIATE")
            self._writing = True
            try:
                if not self._has_schema and not self._check_format(db):
                    for statement in SCHEMA.values():
                        db.execute(statement)
                    db.execute(f"PRAGMA application_id = {APPLICATION_ID}")
                    db.execute(f"PRAGMA user_version = {FORMAT}")
                elif not nested and (fault := self.with_cause("")):
                    raise Altered(f"{self.path}: {fault}.").advising(NextStep(Action.RESTORE))
                self._has_schema = True
                for statement in () if nested else SPEED_INDEXES:
                    db.execute(statement)
                yield
                self._check_not_rolled_back(db)
                self._patiently(db, "RELEASE part" if nested else "COMMIT")
            except BaseException:
                # SQLite has already rolled back if the disk is full.
                if db.in_transaction:
                    for statement in ("ROLLBACK TO part", "RELEASE part") if nested else ("ROLLBACK",):
                        db.execute(statement)
                self._has_schema = False
                raise
            finally:
                self._writing = nested
                if not nested:
                    self._unguarded = None

    def check_writable(self) -> None:
        """Raises for a bundle, before any work is done in vain."""

    def guard_warnings(self) -> list[str]:
        """While writing, return a warning if the triggers that keep the ledger append-only are not all there."""
        if self._unguarded is None:
            found = dict(self.query("SELECT name, sql FROM sqlite_master WHERE type = 'trigger'"))
            guards = (name for name, statement in SCHEMA.items() if statement.startswith("CREATE TRIGGER"))
            self._unguarded = [name for name in guards if found.get(name) != SCHEMA[name]]
        return [
            f"the ledger's trigger {name} was dropped or changed, so earlier entries may have been edited. "
            "Verify it against a checkpoint, and restore the ledger from a copy"
            for name in self._unguarded[:1]
        ]

    def _check_not_rolled_back(self, db: sqlite3.Connection) -> None:
        """A caller that goes on after a full disk must not believe that its earlier entries were kept."""
        if not db.in_transaction:
            raise LedgerError(f"{self.path}: a write failed; nothing was changed. Fix: {_FREE_SPACE}.")

    def append(self, draft: Draft, *, by: str | None = None, filing: Mapping[str, Any] | None = None) -> int:
        """Returns the new entry's number."""
        with self.writing():
            db = self._connect()
            last, previous = self._head()
            number = last + 1
            now = datetime.now(UTC).strftime("%Y-%m-%dT%H:%M:%SZ")
            text = draft.sealed(number=number, previous=previous, at=now, by=by or current_user(), filing=filing or {})
            db.execute(
                "INSERT INTO entries VALUES (?, ?, ?, ?, CAST(? AS TEXT))",
                (number, sha256(text), draft.kind, draft.project, text),
            )
            for file in draft.files:
                db.execute("INSERT INTO entry_files VALUES (?, ?, ?, ?)", (number, file.name, file.sha256, file.size))
                store_file(db, file)
        return number

    def _head(self) -> tuple[int, str]:
        """Return the last entry's number and hash. To chain onto a wrong hash would make the damage permanent."""
        for number, digest, _, _, text in self.query(f"{_SELECT} ORDER BY number DESC LIMIT 1"):
            _check_hash(number, digest, text)
            return number, digest
        return 0, FIRST_PREVIOUS

    def __len__(self) -> int:
        return max([0, *(last or 0 for (last,) in self.query("SELECT max(number) FROM entries"))])

    def entry(self, number: int) -> Entry:
        """Raises Altered unless it has its recorded hash."""
        rows = self.query(f"{_SELECT} WHERE number = ?", (number,)) if _NUMBERS.start <= number < _NUMBERS.stop else []
        return _checked(*rows[0]) if rows else self._missing(number)

    def __contains__(self, number: int) -> bool:
        return number in _NUMBERS and bool(self.query("SELECT 1 FROM entries WHERE number = ?", (number,)))

    def hash_of(self, number: int) -> str | None:
        """Return an entry's recorded hash without reading the entry. None if it is not there."""
        return next((digest for (digest,) in self.query("SELECT hash FROM entries WHERE number = ?", (number,))), None)

    def _missing(self, number: int) -> NoReturn:
        if 0 < number < len(self):
            raise Altered(f"entry {number} was removed")
        raise LedgerError(
            f"{self.path}: there is no entry {number}; the last is {len(self)}. Fix: check the number."
        ).advising(SEE_LOG)

    def entries(
        self, *, project: str | None = None, kind: str | None = None, within: range = _NUMBERS
    ) -> Iterator[Entry]:
        """Yield entries in order, a page at a time, so that a long pass neither fills memory nor holds up writers."""
        # The + keeps SQLite from passing over every entry of a kind to find one project's.
        filters = {"project": project, "kind" if project is None else "+kind": kind}
        given = {column: value for column, value in filters.items() if value is not None}
        sql = (
            f"{_SELECT} WHERE number BETWEEN ? AND ?{''.join(f' AND {column} = ?' for column in given)} ORDER BY number"
        )
        start = within.start
        while start < within.stop and (rows := self._page(sql, (start, within.stop - 1, *given.values()))):
            yield from (_checked(*row) for row in rows)
            start = rows[-1][0] + 1

    def _page(self, sql: str, parameters: Sequence[object]) -> list[tuple[Any, ...]]:
        rows: list[tuple[Any, ...]] = []
        with self._reporting():
            db, size = self._connect(), 0
            if self._has_schema:
                with closing(self._patiently(db, sql, parameters)) as cursor:
                    while size < _PAGE_BYTES and (row := cursor.fetchone()):
                        rows.append(row)
                        size += len(row[-1] or b"")
        return rows

    def numbers(self) -> Iterator[int]:
        """Yield the numbers of the entries that are there, altered or not."""
        after = 0
        while rows := self.query("SELECT number FROM entries WHERE number > ? ORDER BY number LIMIT 1000", (after,)):
            yield from (number for (number,) in rows)
            after = rows[-1][0]

    def file(self, digest: str) -> Iterator[bytes]:
        """Yield a stored file's bytes, by its SHA-256. Raise Altered, at the latest after the last of them."""
        return read_file(self.query, digest)


# The views cannot read the same bytes as a BLOB, so that too is an alteration.
_SELECT = "SELECT number, hash, kind, project, CASE typeof(entry) WHEN 'text' THEN CAST(entry AS BLOB) END FROM entries"


def connect(uri: str) -> sqlite3.Connection:
    """Open a database with no implicit transactions. An empty `uri` gives a temporary one."""
    connection = sqlite3.connect(uri, uri=True, timeout=_SECONDS_PER_TRY, isolation_level=None)
    connection.text_factory = lambda raw: raw.decode(errors="replace")
    return connection


def uri_of(path: Path) -> str:
    return _uri(path.absolute())


def _uri(path: PurePath) -> str:
    """Return a path as SQLite's URI.

    SQLite takes a Windows share as a path that starts with two slashes, not as a host.
    """
    uri = path.as_uri()
    return uri if uri.startswith("file:///") else uri.replace("file://", "file:////", 1)


def _check_hash(number: int, digest: str, text: bytes | None) -> bytes:
    if not text or sha256(text) != digest:
        raise Altered(f"entry {number} was altered: its text does not have its recorded hash")
    return text


def _checked(number: int, digest: str, kind: str, project: str, text: bytes | None) -> Entry:
    entry = Entry.parse(_check_hash(number, digest, text), f"entry {number}")
    if (entry.number, entry.kind, entry.project) != (number, kind, project):
        raise Altered(f"entry {entry.number} was altered: its row's number, kind or project is not what the entry says")
    return entry


def _code(error: Exception) -> int:
    return int(getattr(error, "sqlite_errorcode", 0)) & 0xFF


_FREE_SPACE = "free some disk space, and try again"
_DAMAGE = (sqlite3.SQLITE_CORRUPT, sqlite3.SQLITE_ERROR, sqlite3.SQLITE_CONSTRAINT)
_FIXES = {
    sqlite3.SQLITE_CANTOPEN: "check that the folder exists, and that the path is a file that you may write",
    sqlite3.SQLITE_READONLY: "make the file and its folder writable",
    sqlite3.SQLITE_BUSY: "close the program that is holding it, and try again",
    sqlite3.SQLITE_FULL: _FREE_SPACE,
    sqlite3.SQLITE_IOERR: "check the disk and its free space, and try again",
}


def after_damage(path: Path) -> str:
    """Return the advice for a file that SQLite finds damaged."""
    return (
        f"If it was copied during a write or after a crash, its journal {path.name}-journal is missing. "
        "Fix: put the journal back beside it, or restore a backup"
    )


def _not_a_ledger(path: Path) -> LedgerError:
    return LedgerError(
        f"{path}: this is not a ledger. Fix: give another path or, if it was one, restore a backup."
    ).advising(CHOOSE_LEDGER)


def _explained(error: Exception, path: Path) -> LedgerError | Altered:
    code = _code(error)
    if code == sqlite3.SQLITE_NOTADB:
        return _not_a_ledger(path)
    if code in _DAMAGE or (not code and isinstance(error, sqlite3.DataError)):
        damaged = Altered(f"{path}: the ledger is damaged or was altered ({error}). {after_damage(path)}.")
        return damaged.advising(NextStep(Action.RESTORE))
    if getattr(error, "sqlite_errorcode", 0) == sqlite3.SQLITE_READONLY_DBMOVED:
        return LedgerError(
            f"{path}: the file was replaced meanwhile, as by a restore, so this was not recorded. "
            "Fix: see which entries the ledger has now, and try again."
        )
    return LedgerError(f"{path}: {error}; nothing was changed. Fix: {_FIXES.get(code, 'verify the ledger')}.")
