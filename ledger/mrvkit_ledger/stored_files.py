"""Files in the ledger: each stored once, by its hash, as compressed chunks."""

from __future__ import annotations

import hashlib
import sqlite3
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import cache
from itertools import count
from typing import Any

import zstandard

from mrvkit import Snapshot
from mrvkit.files import CHUNK_SIZE, LARGE_FILE, on_all_cores
from mrvkit_ledger.entry import sha256
from mrvkit_ledger.errors import Altered


@cache
def _compressor() -> zstandard.ZstdCompressor:
    return zstandard.ZstdCompressor(level=1)


def store_file(db: sqlite3.Connection, file: Snapshot) -> None:
    if db.execute("SELECT 1 FROM file_chunks WHERE sha256 = ? LIMIT 1", (file.sha256,)).fetchone():
        return
    for position, (digest, packed) in enumerate(_frames(file)):
        db.execute("INSERT INTO file_chunks VALUES (?, ?, ?, ?)", (file.sha256, position, digest, packed))


def _frames(file: Snapshot) -> Iterable[tuple[str, bytes]]:
    """Yield a file's packed frames with their hashes.

    Some bits of a frame can change without changing what it unpacks to, so each has its own hash.
    """

    def hashed(packed: bytes) -> tuple[str, bytes]:
        return sha256(packed), packed

    if file.size <= CHUNK_SIZE:
        return map(hashed, file.packed() if file.size > LARGE_FILE else [_compressor().compress(file.read())])
    return on_all_cores(hashed, file.packed(), most=1)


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
