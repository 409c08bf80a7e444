"""Finds the delimiter of a CSV file, and cuts the file into rows of cells."""

from __future__ import annotations

import csv
import io
import re
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence

from mrvkit.errors import InputError, Problem

_DELIMITERS = "\t;|,"  # a comma is last, because numbers hold commas too
_DECLARED = re.compile(r'"?sep=([\t;|,])"?\s*')
_LINES_LOOKED_AT = 200


class UnclosedQuote(InputError):
    """A quotation mark on this line is never closed."""

    def __init__(self, line: int) -> None:
        super().__init__(Problem("", "a quotation mark is never closed", "close or remove it", place=f"line {line}"))
        self.args, self.line = (line,), line


def likely_delimiters(lines: Sequence[str]) -> list[str]:
    """Return the delimiters that a file with these first lines may have, the likeliest first.

    The likeliest cuts the most lines into the same number of cells. Excel's first line `sep=;` leaves only one.
    """
    if lines and (declared := _DECLARED.fullmatch(lines[0])):
        return [declared[1]]
    unquoted = [re.sub(r'"[^"\n]*"', "", line) for line in lines]
    agreeing = {
        delimiter: max(Counter(line.count(delimiter) for line in unquoted if delimiter in line).values(), default=0)
        for delimiter in _DELIMITERS
    }
    if not (most := max(agreeing.values())):
        return [",", *_DELIMITERS[:-1]]
    return sorted(_DELIMITERS, key=lambda delimiter: agreeing[delimiter] * 4 < most * 3)


def numbered_rows(
    lines: Iterable[str], delimiter: str, holds_rows: Callable[[str], object] = lambda cell: False
) -> Iterator[tuple[int, list[str]]]:
    """Yield each row with the number of the line on which it starts, counted from 1.

    A cell in quotation marks may run over several lines. `holds_rows` says of such a cell whether it has swallowed
    rows of the table, because its quotation mark is never closed.
    """
    reader, before = csv.reader(lines, delimiter=delimiter, skipinitialspace=True), 0
    try:
        for cells in reader:
            if reader.line_num > before + 1 and any(map(holds_rows, cells)):
                raise csv.Error
            yield before + 1, cells
            before = reader.line_num
    except csv.Error:
        raise UnclosedQuote(before + 1) from None


def rows_by_delimiter(text: str) -> Iterator[tuple[str, list[list[str]]]]:
    """Yield each possible delimiter with the rows that it gives, until the caller finds its headings."""
    for delimiter in likely_delimiters(text.split("\n", _LINES_LOOKED_AT)[:_LINES_LOOKED_AT]):
        yield delimiter, [cells for _, cells in numbered_rows(io.StringIO(text), delimiter)]
