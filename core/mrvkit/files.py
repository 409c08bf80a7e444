"""The files that a calculation reads. Each is copied once, so what is stored is what was calculated."""

from __future__ import annotations

import hashlib
import os
import posixpath
import stat
import tempfile
import weakref
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from contextlib import ExitStack, suppress
from itertools import islice
from pathlib import Path
from threading import Thread, main_thread
from typing import Any, TypeVar

from mrvkit.errors import InputError, Problem, close_spellings

CHUNK_SIZE = 4 * 2**20
LARGEST_FILE = 16 * 2**30
LARGE_FILE = 2**19
_CHUNKS_PACKED_AHEAD = 48
_ROOM_IN_MEMORY = 200 * 2**20  # for the files of one project


class Snapshot:
    """A private copy of a file: in memory if it is small, else in a temporary file that goes when this does."""

    def __init__(
        self, name: str, chunks: Iterable[bytes], meanwhile: Callable[[], object] | None = None, *, room: int = 0
    ) -> None:
        """`meanwhile` is started on another core while a large file is copied. `room` is what memory may hold of it."""
        self.name, self.size, self.is_ascii = name, 0, True
        self._path: Path | None = None
        self._held: list[bytes] = []
        self._digest = ""
        self._packed: list[bytes] = []
        self._ahead: Thread | None = None
        with ExitStack() as stack:
            copy = None
            for position, chunk in enumerate(filter(None, chunks)):
                if position == 1 and meanwhile:
                    Thread(target=meanwhile).start()
                self.size, self.is_ascii = self.size + len(chunk), self.is_ascii and chunk.isascii()
                if not copy and position and self.size > room:
                    copy, self._held = stack.enter_context(self.path.open("ab")), []
                (copy.write if copy else self._held.append)(chunk)

    def __reduce__(self) -> tuple[type[Snapshot], tuple[str, list[bytes]]]:
        """Pickle the bytes. Another process gets the bytes, for the temporary file goes when this snapshot does."""
        return Snapshot, (self.name, [*self.chunks()])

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
        """Yield a zstd frame for each CHUNK_SIZE bytes."""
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
                copy.writelines(self._held)
        return self._path

    def chunks(self) -> Iterator[bytes]:
        return iter(self._held) if self._held or not self.size else _chunks_of(self.path)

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
        self._fetch, self.to_be_stored = fetch, to_be_stored
        self.opened: dict[str, Snapshot] = {}
        self.parsed: dict[str, Any] = {}  # by name: what a format keeps of a file that holds several projects

    @classmethod
    def in_folder(cls, folder: Path) -> Files:
        return cls(lambda name: _read_from_disk(folder / name), to_be_stored=True)

    def for_one_project(self) -> Files:
        """Return a copy for one of several projects.

        An entry stores every opened file, so what one project opens must not pass to the next.
        """
        own = Files(self._fetch, self.to_be_stored)
        own.opened, own.parsed = dict(self.opened), self.parsed
        return own

    def add(self, name: str, data: bytes) -> None:
        """A file that exists only in memory."""
        self.opened[name] = Snapshot(name, [data])

    def open(self, name: str, key: str = "", *, meanwhile: Callable[[], object] | None = None) -> Snapshot:
        """Return a copy of the file. `key` is the place in the project file that names it."""
        name = posixpath.normpath(name.replace("\\", "/"))
        if name not in self.opened:
            try:
                room = _ROOM_IN_MEMORY - sum(file.size for file in self.opened.values())
                self.opened[name] = Snapshot(name, self._fetch(name), meanwhile, room=room)
            except (OSError, ValueError) as error:
                cause = f"the file '{name}' cannot be read: {getattr(error, 'strerror', None) or error}"
                raise InputError(Problem(key, cause, _fix_for(error))) from None
            if self.to_be_stored:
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
        if fix := close_spellings(missing.name, neighbours):
            return fix
    return "check the name; a path in a project file is relative to that file"


def pack(chunk: bytes) -> bytes:
    """Rows of readings repeat the rows just before them, so a small table of matches is faster and packs as well."""
    import zstandard

    settings = zstandard.ZstdCompressionParameters.from_level(1, hash_log=6, min_match=7)
    return zstandard.ZstdCompressor(compression_params=settings).compress(chunk)


Chunk = TypeVar("Chunk")
Result = TypeVar("Result")


def cores() -> int:
    """Return the number of cores that this process may use."""
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def on_all_cores(work: Callable[[Chunk], Result], chunks: Iterator[Chunk], most: int) -> Iterator[Result]:
    """Yield the results in order, from `most` threads at most, with only a few chunks in memory."""
    from concurrent.futures import ThreadPoolExecutor

    workers = min(cores(), most)
    with ThreadPoolExecutor(workers) as pool:
        running = deque(pool.submit(work, chunk) for chunk in islice(chunks, 2 * workers))
        while running:
            running.extend(pool.submit(work, chunk) for chunk in islice(chunks, 1))
            yield running.popleft().result()
