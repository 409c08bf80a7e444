"""The commonest large export, added up from its bytes: ISO stamps, plain numbers, no quotation marks.

It takes under half the time of DuckDB's CSV reader. It settles nothing: at the first thing that it does not expect, it
leaves the whole file to that reader.
"""

from __future__ import annotations

from collections.abc import Iterator
from functools import partial
from pathlib import Path
from typing import Any

import attrs
import numpy as np
from numpy.typing import NDArray

from mrvkit.readings.figures import MISSING
from mrvkit.threads import on_all_cores

Numbers = NDArray[Any]
PLACES = 6
_WHOLE_DIGITS = 10  # so that an hour's sum, in millionths, fits 64 bits
_PIECE = 2**21  # small enough for its arrays to stay in the processor's cache
_MOST_THREADS = 3  # more would only wait for each other
_LONGEST_LINE = 2**14
_LONGEST_CELL = _WHOLE_DIGITS + 1 + PLACES
_MARGIN = bytes(_LONGEST_CELL) + b"\n"  # a cell is read back from its end, at the width of the longest
_MOST_RUNS = 2_000_000  # rows in no order make a run each
_STAMP = b"9999-99-99 99:59:59"  # the highest that each character may be
_DATE = len("2024-01-01 ")
_BLANKS = {text.encode() for text in MISSING}


class Unexpected(Exception):
    """This file is not of the plainest form."""


@attrs.frozen(kw_only=True)
class Lines:
    """A file in UTF-8 whose first line is its header. `time` and `column` are places in a line of `width` cells."""

    path: Path
    delimiter: str
    width: int
    time: int
    stamp_length: int
    column: int
    mark: str


@attrs.frozen
class Grid:
    """In seconds: a reading's length, a block's, and how long after a reading's start it is stamped."""

    step: int
    size: int
    lag: int


def add_up(lines: Lines, grid: Grid) -> tuple[dict[str, Numbers], bool]:
    """A row for each run of lines in one block, with sums in millionths; and whether any line has no stamp."""
    parts, count, has_undated = [], 0, False
    for runs, all_dated in on_all_cores(partial(_runs_in, lines, grid), _pieces(lines.path), most=_MOST_THREADS):
        has_undated |= not all_dated
        if runs:
            parts.append(runs)
            if (count := count + len(runs["block"])) > _MOST_RUNS:
                raise Unexpected
    if not parts:
        raise Unexpected
    return {name: np.concatenate([part[name] for part in parts]) for name in parts[0]}, has_undated


def _runs_in(lines: Lines, grid: Grid, text: bytes) -> tuple[dict[str, Numbers], bool]:
    edges = _edges(text, lines)
    dated = edges[lines.time + 1] - edges[lines.time] == lines.stamp_length + 1
    if not dated.any():
        return {}, False
    if not (all_dated := bool(dated.all())):
        edges = [each[dated] for each in edges]
    walls = _walls(_characters(text, edges[lines.time + 1], lines.stamp_length))
    numbers, given = _numbers(text, edges[lines.column] + 1, edges[lines.column + 1], lines.mark)
    return _by_block(walls - grid.lag, numbers, given, grid), all_dated


def _pieces(path: Path) -> Iterator[bytes]:
    """Whole lines after the header, each ending in a line feed, behind a margin."""
    with path.open("rb") as file:
        _checked(file.readline(_LONGEST_LINE).replace(b'"', b""))
        while text := file.read(_PIECE) + file.readline(_LONGEST_LINE):
            if not file.peek(1):
                text = text.rstrip(b"\r\n") + b"\n"
            if text != b"\n":
                yield _MARGIN + _checked(text)


def _checked(text: bytes) -> bytes:
    if b"\r" in text:
        text = text.replace(b"\r\n", b"\n")
    if not text.endswith(b"\n") or b"\r" in text or b'"' in text or b"\0" in text:
        raise Unexpected
    if not text.isascii() and text.decode(errors="ignore").encode() != text:
        raise Unexpected
    return text


def _edges(text: bytes, lines: Lines) -> list[Numbers]:
    """Cell `c` of line `n` lies between edges[c][n] and edges[c + 1][n]."""
    codes = np.frombuffer(text, np.uint8)
    is_end = codes == ord("\n")
    cuts = np.flatnonzero(is_end | (codes == ord(lines.delimiter)))
    if len(cuts) != (np.count_nonzero(is_end) - 1) * lines.width + 1 or not is_end.take(cuts[:: lines.width]).all():
        raise Unexpected
    return [cuts[cell : len(cuts) - lines.width + cell : lines.width] for cell in range(lines.width + 1)]


def _characters(text: bytes, ends: Numbers, length: int) -> Numbers:
    """The `length` characters before each end: a row for each position, a column for each line."""
    windows: Numbers = np.ndarray(len(text) - length + 1, f"S{length}", text, strides=(1,))
    return np.ascontiguousarray(windows[ends - length].view(np.uint8).reshape(-1, length).T)


def _firsts(changes: Numbers) -> Numbers:
    return np.append(0, np.flatnonzero(changes) + 1)


def _walls(stamps: Numbers) -> Numbers:
    """Seconds since 1970. A date is read once for each run of lines that shares it."""
    firsts = _firsts((stamps[:_DATE, 1:] != stamps[:_DATE, :-1]).any(axis=0))
    dates = stamps[:_DATE, firsts]
    dates[-1, dates[-1] == ord("T")] = ord(" ")
    for row, highest in zip([*dates, *stamps[_DATE:]], _STAMP, strict=False):
        if row.max() > highest or row.min() < (ord("0") if chr(highest).isdigit() else highest):
            raise Unexpected
    try:
        days = np.ascontiguousarray(dates[:-1].T).view(f"S{_DATE - 1}").ravel().astype("U").astype("datetime64[s]")
    except ValueError:
        raise Unexpected from None
    tens, units = (stamps[start::3] - np.uint8(ord("0")) for start in (_DATE, _DATE + 1))
    clock = (tens * np.uint8(10) + units).astype(np.int32)
    # Before 1970, SQL would round to another block.
    if clock[0].max() > 23 or days.min() <= np.datetime64("1970-01-01"):
        raise Unexpected
    seconds = sum(part * size for part, size in zip(clock, (3600, 60, 1), strict=False))
    walls: Numbers = np.repeat(days.astype(np.int64), np.diff(firsts, append=stamps.shape[1])) + seconds
    return walls


def _numbers(text: bytes, starts: Numbers, ends: Numbers, mark: str) -> tuple[Numbers, Numbers]:
    """In millionths, with zero for a missing reading; and which are not missing."""
    lengths = ends - starts
    if not 0 < (longest := int(lengths.max())) <= _LONGEST_CELL:
        raise Unexpected
    lengths = lengths.astype(np.uint8)
    numbers: Numbers = np.zeros(len(ends), np.uint32 if longest < 10 else np.int64)
    digits, places, marks = np.zeros((3, len(ends)), np.uint8)
    for position, codes in enumerate(_characters(text, ends, longest)):
        inside, digit = lengths >= longest - position, codes - np.uint8(ord("0"))
        is_digit, is_mark = (inside & (digit < 10)).view(np.uint8), (inside & (codes == ord(mark))).view(np.uint8)
        digits += is_digit
        places += marks
        marks += is_mark
        numbers *= np.uint8(10) - np.uint8(9) * is_mark
        numbers += digit * is_digit
    given = (digits + marks == lengths) & (marks <= 1) & (marks <= places) & (places < digits)
    if not given.all():
        others = zip(starts[~given].tolist(), ends[~given].tolist(), strict=True)
        if not {text[start:end].lower() for start, end in others} <= _BLANKS:
            raise Unexpected
        places *= given
        numbers *= given
    if places.max() > PLACES or (digits - places).max() > _WHOLE_DIGITS:
        raise Unexpected
    return numbers * (10 ** np.arange(PLACES, -1, -1, dtype=np.int64)).take(places), given


def _by_block(starts: Numbers, numbers: Numbers, given: Numbers, grid: Grid) -> dict[str, Numbers]:
    blocks = starts // grid.size * grid.size
    past = starts - blocks
    slots = past // grid.step
    firsts = _firsts(blocks[1:] != blocks[:-1])
    counts = given.astype(np.int64)
    return {
        "block": blocks[firsts],
        "readings": np.add.reduceat(counts, firsts),
        "total": np.add.reduceat(numbers, firsts),
        "lowest": np.minimum.reduceat(np.where(given, numbers, 10 ** (_WHOLE_DIGITS + PLACES)), firsts),
        "highest": np.maximum.reduceat(numbers, firsts),
        "odd": np.logical_or.reduceat(given & (slots * grid.step != past), firsts),
        "bits": np.bitwise_or.reduceat(counts << slots, firsts),
    }
