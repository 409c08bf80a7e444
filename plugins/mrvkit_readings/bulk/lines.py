"""The stamps and numbers of plain CSV lines, read a piece of the file at a time."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from typing import Any, TypeVar

import attrs
import numpy as np
from numpy.typing import NDArray

from mrvkit.parsing import cores, on_all_cores
from mrvkit_readings.bulk.grid import NotPlain
from mrvkit_readings.figures import MISSING
from mrvkit_readings.layout import Layout

Numbers = NDArray[Any]
Reduced = TypeVar("Reduced")
PLACES = 6
_WHOLE_DIGITS = 10  # so that an hour's sum, in millionths, fits 64 bits
_PIECE = 2**21  # small enough for its arrays to stay in the processor's cache
_MOST_THREADS = 3  # more would only wait for each other; and one core is packing the file
_LONGEST_LINE = 2**14
_LONGEST_CELL = _WHOLE_DIGITS + 1 + PLACES
_MARGIN = bytes(_LONGEST_CELL) + b"\n"  # a cell is read back from its end, at the width of the longest
_STAMP = b"9999-99-99 99:59:59"  # the highest that each character may be
_DATE = len("2024-01-01 ")
_BLANKS = {text.encode() for text in MISSING}


@attrs.frozen
class Lines:
    """Those under the header of a file in UTF-8. With no decimal `mark`, only whole numbers are read."""

    layout: Layout
    column: int
    stamp_length: int
    mark: str


def read_lines(lines: Lines, reduce: Callable[[Numbers, Numbers], Reduced]) -> Iterator[Reduced]:
    """`reduce` gets each piece's stamps, in seconds, and readings, in millionths. Missing readings are left out."""

    def read(text: bytes) -> Reduced:
        edges, time = _edges(text, lines.layout), lines.layout.time[0]
        if (edges[time + 1] - edges[time] != lines.stamp_length + 1).any():
            raise NotPlain
        walls = _walls(_characters(text, edges[time + 1], lines.stamp_length))
        numbers, given = _numbers(text, edges[lines.column] + 1, edges[lines.column + 1], lines.mark)
        return reduce(walls, numbers) if given.all() else reduce(walls[given], numbers[given])

    read(_last_line(lines.layout))  # a row of totals is better found now than at the end
    return on_all_cores(read, _pieces(lines.layout), most=min(_MOST_THREADS, cores() - 1) or 1)


def _last_line(layout: Layout) -> bytes:
    with layout.table.file.path.open("rb") as file:
        file.seek(max(layout.table.file.size - _LONGEST_LINE, 0))
        return _MARGIN + _checked(file.read().rstrip(b"\r\n").rpartition(b"\n")[2] + b"\n")


def _pieces(layout: Layout) -> Iterator[bytes]:
    """Whole lines, each ending in a line feed, behind a margin."""
    with layout.table.file.path.open("rb") as file:
        for _ in range(layout.header_line):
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
        raise NotPlain
    if not text.isascii() and text.decode(errors="ignore").encode() != text:
        raise NotPlain
    return text


def _edges(text: bytes, layout: Layout) -> list[Numbers]:
    """Cell `c` of line `n` lies between edges[c][n] and edges[c + 1][n]."""
    codes, width = np.frombuffer(text, np.uint8), len(layout.names)
    is_end = codes == ord("\n")
    cuts = np.flatnonzero(is_end | (codes == ord(layout.table.form["delimiter"])))
    if len(cuts) != (np.count_nonzero(is_end) - 1) * width + 1 or not is_end.take(cuts[::width]).all():
        raise NotPlain
    return [cuts[cell : len(cuts) - width + cell : width] for cell in range(width + 1)]


def _characters(text: bytes, ends: Numbers, length: int) -> Numbers:
    """The `length` characters before each end: a row for each position, a column for each line."""
    windows: Numbers = np.ndarray(len(text) - length + 1, f"S{length}", text, strides=(1,))
    return np.ascontiguousarray(windows[ends - length].view(np.uint8).reshape(-1, length).T)


def firsts_of(changes: Numbers) -> Numbers:
    """Where each run starts, given whether each item differs from the next."""
    return np.append(0, np.flatnonzero(changes) + 1)


def _walls(stamps: Numbers) -> Numbers:
    """Seconds since 1970. A date is read once for each run of lines that shares it."""
    firsts = firsts_of((stamps[:_DATE, 1:] != stamps[:_DATE, :-1]).any(axis=0))
    dates = stamps[:_DATE, firsts]
    dates[-1, dates[-1] == ord("T")] = ord(" ")
    for row, highest in zip([*dates, *stamps[_DATE:]], _STAMP, strict=False):
        if row.max() > highest or row.min() < (ord("0") if chr(highest).isdigit() else highest):
            raise NotPlain
    try:
        days = np.ascontiguousarray(dates[:-1].T).view(f"S{_DATE - 1}").ravel().astype("U").astype("datetime64[s]")
    except ValueError:
        raise NotPlain from None
    tens, units = (stamps[start::3] - np.uint8(ord("0")) for start in (_DATE, _DATE + 1))
    clock = (tens * np.uint8(10) + units).astype(np.int32)
    if clock[0].max() > 23:
        raise NotPlain
    seconds = sum(part * size for part, size in zip(clock, (3600, 60, 1), strict=False))
    walls: Numbers = np.repeat(days.astype(np.int64), np.diff(firsts, append=stamps.shape[1])) + seconds
    return walls


def _numbers(text: bytes, starts: Numbers, ends: Numbers, mark: str) -> tuple[Numbers, Numbers]:
    """In millionths; and which of them are readings."""
    lengths = ends - starts
    if (longest := max(int(lengths.max()), 1)) > _LONGEST_CELL:
        raise NotPlain
    lengths = lengths.astype(np.uint8)
    numbers: Numbers = np.zeros(len(ends), np.uint32 if longest < 10 else np.int64)
    digits, places, marks = np.zeros((3, len(ends)), np.uint8)
    for position, codes in enumerate(_characters(text, ends, longest)):
        inside, digit = lengths >= longest - position, codes - np.uint8(ord("0"))
        is_digit, is_mark = (
            (inside & (digit < 10)).view(np.uint8),
            (inside & (codes == ord(mark or "\0"))).view(np.uint8),
        )
        digits += is_digit
        places += marks
        marks += is_mark
        numbers *= np.uint8(10) - np.uint8(9) * is_mark
        numbers += digit * is_digit
    given = (digits + marks == lengths) & (marks <= 1) & (marks <= places) & (places < digits)
    if not given.all():
        others = zip(starts[~given].tolist(), ends[~given].tolist(), strict=True)
        if not {text[start:end].lower() for start, end in others} <= _BLANKS:
            raise NotPlain
        places *= given
    if places.max() > PLACES or (digits - places).max() > _WHOLE_DIGITS:
        raise NotPlain
    return numbers * (10 ** np.arange(PLACES, -1, -1, dtype=np.int64)).take(places), given
