"""Compresses a file's chunks for storing."""

import zstandard


def pack(chunk: bytes) -> bytes:
    """Rows of readings repeat the rows just before them, so a small table of matches is faster and packs as well."""
    settings = zstandard.ZstdCompressionParameters.from_level(1, hash_log=6, min_match=7)
    return zstandard.ZstdCompressor(compression_params=settings).compress(chunk)
