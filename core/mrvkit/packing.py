"""Compresses a file's chunks for storing. Large files are packed on all cores."""

from __future__ import annotations

import os
from collections import deque
from collections.abc import Iterator
from itertools import islice

import zstandard


def pack(chunk: bytes) -> bytes:
    """Rows of readings repeat the rows just before them, so a small table of matches is faster and packs as well."""
    settings = zstandard.ZstdCompressionParameters.from_level(1, hash_log=8)
    return zstandard.ZstdCompressor(compression_params=settings).compress(chunk)


def pack_on_all_cores(chunks: Iterator[bytes]) -> Iterator[bytes]:
    from concurrent.futures import ThreadPoolExecutor

    workers = min(os.cpu_count() or 1, 8)
    with ThreadPoolExecutor(workers) as pool:
        running = deque(pool.submit(pack, chunk) for chunk in islice(chunks, 2 * workers))
        while running:
            running.extend(pool.submit(pack, chunk) for chunk in islice(chunks, 1))
            yield running.popleft().result()
