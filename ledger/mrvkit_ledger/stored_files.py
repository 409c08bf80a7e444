"""Files in the ledger: each stored once, by its hash, as compressed chunks."""

from __future__ import annotations

import hashlib
import os
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from functools import cache
from itertools import count, islice
from typing import TYPE_CHECKING, Any

import zstandard

from mrvkit.files import CHUNK_SIZE, Snapshot
from mrvkit_ledger.entry import sha256
from mrvkit_ledger.errors import Altered

if TYPE_CHECKING:
    from sqlite_utils import Database


@cache
def _compressor() -> zstandard.ZstdCompressor:
    return zstandard.ZstdCompressor(level=1)


def store_file(db: Database, file: Snapshot) -> None:
    if db.execute("SELECT 1 FROM file_chunks WHERE sha256 = ? LIMIT 1", (file.sha256,)).fetchone():
        return
    chunks = (
        chunk[start : start + CHUNK_SIZE] for chunk in file.chunks() for start in range(0, len(chunk), CHUNK_SIZE)
    )
    frames = _packed_on_all_cores(chunks) if file.size > CHUNK_SIZE else [_hashed(_compressor().compress(file.read()))]
    for position, frame in enumerate(frames):
        db.execute("INSERT INTO file_chunks VALUES (?, ?, ?, ?)", (file.sha256, position, *frame))


def _hashed(packed: bytes) -> tuple[str, bytes]:
    """Some bits of a frame can change without changing what it unpacks to, so the frame has its own hash."""
    return sha256(packed), packed


def _packed_on_all_cores(chunks: Iterator[bytes]) -> Iterator[tuple[str, bytes]]:
    from concurrent.futures import ThreadPoolExecutor

    # Rows of readings repeat the rows just before them, so a small table of matches is faster and packs as well.
    settings = zstandard.ZstdCompressionParameters.from_level(1, hash_log=8)

    def pack(chunk: bytes) -> tuple[str, bytes]:
        return _hashed(zstandard.ZstdCompressor(compression_params=settings).compress(chunk))

    workers = min(os.cpu_count() or 1, 8)
    with ThreadPoolExecutor(workers) as pool:
        running = deque(pool.submit(pack, chunk) for chunk in islice(chunks, 2 * workers))
        while running:
            running.extend(pool.submit(pack, chunk) for chunk in islice(chunks, 1))
            yield running.popleft().result()


def read_file(query: Callable[[str, Sequence[object]], list[tuple[Any, ...]]], digest: str) -> Iterator[bytes]:
    whole = hashlib.sha256()
    sql = "SELECT zstd_sha256, CAST(zstd AS BLOB) FROM file_chunks WHERE sha256 = ? AND position = ?"
    for position in count():
        rows = query(sql, (digest, position))
        if not rows:
            break
        packed_digest, packed = rows[0]
        if not packed or sha256(packed) != packed_digest:
            raise Altered(f"part {position} of its stored copy does not have its recorded hash")
        try:
            chunk = zstandard.ZstdDecompressor().stream_reader(packed).read(CHUNK_SIZE)
        except zstandard.ZstdError:
            raise Altered(f"part {position} of its stored copy cannot be unpacked") from None
        whole.update(chunk)
        yield chunk
    if not position or whole.hexdigest() != digest:
        raise Altered("its stored copy does not have its recorded hash" if position else "its stored copy is missing")
