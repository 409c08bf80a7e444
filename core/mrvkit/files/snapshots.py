"""The files that a calculation reads. Each is copied once, so what is stored is what was calculated."""

from __future__ import annotations

import hashlib
import os
import posixpath
import stat
import tempfile
import weakref
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from itertools import chain, islice
from pathlib import Path
from threading import Thread, main_thread
from typing import Any

from mrvkit.errors import InputError, Problem, suggest
from mrvkit.files.threads import on_all_cores

CHUNK_SIZE = 4 * 2**20
LARGEST_FILE = 16 * 2**30
LARGE_FILE = 2**19
_CHUNKS_PACKED_AHEAD = 48


class Snapshot:
    """A private copy of a file: in memory if it is small, else in a temporary file that goes when this does."""

    def __init__(self, name: str, chunks: Iterable[bytes], meanwhile: Callable[[], object] | None = None) -> None:
        """`meanwhile` is started on another core while a large file is copied."""
        self.name = name
        self._path: Path | None = None
        rest = filter(None, chunks)
        self._data = next(rest, b"")
        self.size, self.is_ascii = len(self._data), self._data.isascii()
        self._digest = ""
        self._packed: list[bytes] = []
        self._ahead: Thread | None = None
        if (second := next(rest, None)) is not None:
            if meanwhile:
                Thread(target=meanwhile).start()
            with self.path.open("ab") as copy:
                for chunk in chain([second], rest):
                    self.size += copy.write(chunk)
                    self.is_ascii = self.is_ascii and chunk.isascii()
            self._data = b""

    @property
    def sha256(self) -> str:
        if self._ahead:
            self._ahead.join()
        if not self._digest:
            self._digest = self._hashed(packing=0)
        return self._digest

    def _hashed(self, packing: int) -> str:
        """Packs that many of the first chunks on the way, and in that case gives up if the program has ended."""
        whole = hashlib.sha256()
        for position, chunk in enumerate(self.chunks()):
            if packing and not main_thread().is_alive():
                return ""
            whole.update(chunk)
            if position < packing:
                from mrvkit.files.packing import pack

                self._packed.append(pack(chunk))
        return whole.hexdigest()

    def work_ahead(self, after: Snapshot | None = None) -> None:
        """Hashes a large file, and starts to pack it, on another core while it is being calculated."""
        earlier = after and after._ahead

        def work() -> None:
            if earlier:
                earlier.join()
            # If this fails, the work is done again when it is needed, where the error can be reported.
            with suppress(OSError):
                self._digest = self._hashed(packing=_CHUNKS_PACKED_AHEAD)

        if self.size > LARGE_FILE:
            self._ahead = Thread(target=work)
            self._ahead.start()

    def packed(self) -> Iterator[bytes]:
        """A zstd frame for each CHUNK_SIZE bytes."""
        from mrvkit.files.packing import pack

        if self._ahead:
            self._ahead.join()
        yield from self._packed
        if (done := len(self._packed) * CHUNK_SIZE) < self.size:
            yield from on_all_cores(pack, _chunks_of(self.path, done), most=8)

    @property
    def path(self) -> Path:
        """The copy on disk, for libraries that need one. Its name says nothing of its type."""
        if self._path is None:
            handle, name = tempfile.mkstemp(prefix="mrvkit-")
            self._path = Path(name)
            weakref.finalize(self, self._path.unlink, missing_ok=True)
            with os.fdopen(handle, "wb") as copy:
                copy.write(self._data)
        return self._path

    def chunks(self) -> Iterator[bytes]:
        if len(self._data) == self.size:
            return iter([self._data] if self._data else [])
        return _chunks_of(self.path)

    def read(self) -> bytes:
        return b"".join(self.chunks())


def _chunks_of(path: Path, start: int = 0) -> Iterator[bytes]:
    with path.open("rb") as file:
        file.seek(start)
        while chunk := file.read(CHUNK_SIZE):
            yield chunk


class Files:
    """Opens files by their names relative to the project file, and remembers each one."""

    def __init__(self, fetch: Callable[[str], Iterable[bytes]], to_be_stored: bool = False) -> None:
        """`fetch` gives a file's bytes, or raises OSError or InputError."""
        self._fetch, self._to_be_stored = fetch, to_be_stored
        self.opened: dict[str, Snapshot] = {}
        self.parsed: dict[str, Any] = {}  # by name: what a format keeps of a file that holds several projects

    @classmethod
    def in_folder(cls, folder: Path) -> Files:
        return cls(lambda name: _read_from_disk(folder / name), to_be_stored=True)

    def for_one_project(self) -> Files:
        """An entry stores every opened file, so what one project opens must not pass to the next."""
        own = Files(self._fetch, self._to_be_stored)
        own.opened, own.parsed = dict(self.opened), self.parsed
        return own

    def add(self, name: str, data: bytes) -> None:
        """A file that exists only in memory."""
        self.opened[name] = Snapshot(name, [data])

    def open(self, name: str, key: str = "", *, meanwhile: Callable[[], object] | None = None) -> Snapshot:
        """`key` is the place in the project file that names it."""
        name = posixpath.normpath(name.replace("\\", "/"))
        if name not in self.opened:
            try:
                self.opened[name] = Snapshot(name, self._fetch(name), meanwhile)
            except (OSError, ValueError) as error:
                cause = f"the file '{name}' cannot be read: {getattr(error, 'strerror', None) or error}"
                raise InputError(Problem(key, cause, _fix_for(error))) from None
            if self._to_be_stored:
                self.opened[name].work_ahead(after=next(islice(reversed(self.opened.values()), 1, None), None))
        return self.opened[name]


def _read_from_disk(path: Path) -> Iterator[bytes]:
    before = path.stat()
    if not stat.S_ISREG(before.st_mode):
        raise OSError("it is a folder or a device")
    if before.st_size > LARGEST_FILE:
        raise OSError(f"it is larger than the limit of {LARGEST_FILE // 2**30} GB")
    yield from _chunks_of(path)
    after = path.stat()
    if (before.st_size, before.st_mtime_ns) != (after.st_size, after.st_mtime_ns):
        raise InterruptedError("it changed while it was being read")


def _fix_for(error: Exception) -> str:
    if isinstance(error, InterruptedError):
        return "wait until it is completely written, and try again"
    if isinstance(error, FileNotFoundError) and error.filename:
        missing = Path(error.filename)
        neighbours = os.listdir(missing.parent) if os.access(missing.parent, os.R_OK) else []
        if (fix := suggest(missing.name, neighbours)).startswith("write"):
            return fix
    return "check the name; a path in a project file is relative to that file"
