"""Waiting for other programs, and the locks that SQLite does not take for us."""

from __future__ import annotations

import os
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from mrvkit import Notice
from mrvkit_ledger.errors import LedgerError

if sys.platform != "win32":
    import fcntl

SECONDS_TO_WAIT = 600
_SECONDS_IN_SILENCE = 0.5
_SQLITE_LOCK_BYTES = (512, 2**30)  # their count and their place, as SQLite's file format lays down

OnWait = Callable[[Notice], object]


def tries(path: Path, on_wait: OnWait | None) -> Iterator[None]:
    """Yield once for each try at a file that another program may hold. Say so if it takes long, and give up at last."""
    start = time.monotonic()
    yield
    while (waited := time.monotonic() - start) < SECONDS_TO_WAIT:
        if on_wait and waited >= _SECONDS_IN_SILENCE:
            message = f"another program is using this file. Waiting for it, for up to {SECONDS_TO_WAIT // 60} minutes"
            on_wait(Notice.of("waiting-for-lock", message, subject=str(path)))
            on_wait = None
        time.sleep(0.01)
        yield
    raise LedgerError(
        f"{path}: another program is still using this file; nothing was changed. "
        "Fix: close the program that is holding it, and try again."
    )


@contextmanager
def taking_turns(path: Path, on_wait: OnWait | None) -> Iterator[None]:
    """Let one program at a time read, change and replace a file. The lock ends with the program, however that ends."""
    lock = path.with_name(f".{path.name}.lock")
    descriptor = next(each for _ in tries(path, on_wait) if (each := _locked(lock)) is not None)
    try:
        yield
    finally:
        with suppress(OSError):  # Windows deletes it by itself
            lock.unlink()
        os.close(descriptor)


def _locked(lock: Path) -> int | None:
    if sys.platform == "win32":
        try:
            return os.open(lock, os.O_RDWR | os.O_CREAT | os.O_EXCL | os.O_TEMPORARY)
        except (FileExistsError, PermissionError) as error:
            if isinstance(error, FileExistsError) or lock.name in os.listdir(lock.parent):
                return None
            time.sleep(0.05)  # it may have been on its way out
            with suppress(FileExistsError):
                return os.open(lock, os.O_RDWR | os.O_CREAT | os.O_EXCL | os.O_TEMPORARY)
            return None
    descriptor = os.open(lock, os.O_RDWR | os.O_CREAT, 0o666)
    with suppress(BlockingIOError, FileNotFoundError):
        fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
        if os.path.samestat(os.fstat(descriptor), lock.stat()):  # or else its last holder has deleted it meanwhile
            return descriptor
    os.close(descriptor)
    return None


@contextmanager
def shutting_out_sqlite(path: Path, on_wait: OnWait | None) -> Iterator[None]:
    """Hold the lock that SQLite itself takes, without letting it apply a journal or judge the file.

    Windows needs none, because it refuses to rename a file that is open.
    """
    if sys.platform == "win32" or not os.access(path, os.W_OK):
        yield
        return
    with path.open("r+b") as file:
        for _ in tries(path, on_wait):
            with suppress(BlockingIOError, PermissionError):
                fcntl.lockf(file, fcntl.LOCK_EX | fcntl.LOCK_NB, *_SQLITE_LOCK_BYTES)
                break
        yield
