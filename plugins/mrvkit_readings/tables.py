"""A file of any kind as rows of text."""

from __future__ import annotations

import csv
import io
import re
from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from itertools import islice

import attrs

from mrvkit import Snapshot
from mrvkit.parsing import detect_encoding
from mrvkit_readings.errors import MeterFileError

Row = tuple[int, list[str]]
"""A line's number, and its cells."""

HEAD_ROWS = 200
LARGE_FILE = 2 * 2**20
"""Above this many bytes, rows are not kept in memory, and DuckDB is worth the time that it takes to load."""

_DELIMITERS = "\t;|,"
_LONGEST_LINE = 2**20
_DECLARED = re.compile(r'"?sep=(.)"?\s*')


@attrs.frozen(eq=False)
class Table:
    file: Snapshot
    form: dict[str, str]  # how it was read: its format, and its encoding and delimiter or its sheet
    head: list[Row]
    rows: Callable[[], Iterable[Row]]

    @property
    def is_text(self) -> bool:
        return self.form["format"] == "text"

    @property
    def is_large(self) -> bool:
        return self.file.size > LARGE_FILE and "sheet" not in self.form

    def place(self, line: int) -> str:
        sheet = f", sheet '{self.form['sheet']}'" if "sheet" in self.form else ""
        return f"{self.file.name}{sheet}{f', line {line}' if self.is_text else f', row {line}' if line else ''}"


def text_lines(file: Snapshot, encoding: str) -> Iterator[str]:
    source = file.path.open("rb") if file.size > LARGE_FILE else io.BytesIO(file.read())
    try:
        with io.TextIOWrapper(source, encoding, newline=None) as text:
            while line := text.readline(_LONGEST_LINE):
                if "\0" in line or len(line) == _LONGEST_LINE:
                    raise UnicodeError
                yield line.strip("\ufeff\x1a")
    except UnicodeError:
        cause = "this is not a table in any known format or encoding"
        raise MeterFileError(cause, "export it as CSV in UTF-8, or as xlsx, xls, ods or Parquet", file.name) from None


def open_text(file: Snapshot, start: bytes, keep_rows: bool) -> Table:
    if not file.is_ascii and start.isascii() and b"\0" not in start:
        start = next((chunk for chunk in file.chunks() if not chunk.isascii()), start)
    encoding = detect_encoding(start, complete=len(start) == file.size)

    delimiter = _delimiter(list(islice(text_lines(file, encoding), HEAD_ROWS)))

    swallowed_row = re.compile(rf"\n[^\n]{{0,80}}\d{re.escape(delimiter)} *-?\d")

    def rows() -> Iterator[Row]:
        reader = csv.reader(text_lines(file, encoding), delimiter=delimiter, skipinitialspace=True)
        line = 1
        try:
            for cells in reader:
                if reader.line_num > line and any(map(swallowed_row.search, cells)):
                    raise csv.Error
                yield line, cells
                line = reader.line_num + 1
        except csv.Error:
            raise MeterFileError(
                "a quotation mark is never closed", "close or remove it", f"{file.name}, line {line}"
            ) from None

    form = {"format": "text", "encoding": encoding, "delimiter": delimiter}
    if keep_rows:
        return table_of(file, form, list(rows()))
    return Table(file, form, list(islice(rows(), HEAD_ROWS)), rows)


def table_of(file: Snapshot, form: dict[str, str], rows: list[Row]) -> Table:
    return Table(file, form, rows[:HEAD_ROWS], lambda: rows)


def _delimiter(lines: list[str]) -> str:
    """The one that cuts the most lines into the same number of cells. A comma comes last: numbers hold commas too."""
    if lines and (declared := _DECLARED.fullmatch(lines[0])) and declared[1] in _DELIMITERS:
        return declared[1]
    bare = [re.sub(r'"[^"]*"', "", line) for line in lines]

    def agreeing(delimiter: str) -> int:
        return max(Counter(line.count(delimiter) for line in bare if delimiter in line).values(), default=0)

    most = max(map(agreeing, _DELIMITERS))
    return next(delimiter for delimiter in _DELIMITERS if agreeing(delimiter) * 4 >= most * 3) if most else ","
