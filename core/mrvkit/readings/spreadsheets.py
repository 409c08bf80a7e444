"""xlsx, xls and ods, through calamine."""

from __future__ import annotations

import io
import re
import zipfile
import zlib
from collections.abc import Iterator
from datetime import date, datetime, time, timedelta
from typing import IO

from python_calamine import CalamineError, CalamineWorkbook

from mrvkit.errors import suggest
from mrvkit.files import CHUNK_SIZE, Snapshot
from mrvkit.numbers import exact_text, from_float
from mrvkit.readings.doubt import Doubt, quote
from mrvkit.readings.figures import Typed, folded
from mrvkit.readings.tables import Table, table_of

LARGEST_UNPACKED = 2**30
MOST_CELLS = 50_000_000
_AS_CSV = "export the readings as CSV"
_CELL_NAME = re.compile(rb"""[\s"']r\s*=\s*["']([A-Za-z]{1,7})(\d{1,12})["']""")
_ODS_PART = re.compile(rb"<table:(table|table-row|table-cell|covered-table-cell)(\s[^>]*)?>")
_REPEATED = re.compile(rb"""-repeated\s*=\s*["'](\d{1,12})""")


def open_sheets(file: Snapshot, sheet: str) -> list[Table]:
    try:
        kind = _checked_kind(file)
        book = CalamineWorkbook.from_filelike(io.BytesIO(file.read()))
        names = [name for name in book.sheet_names if not sheet or folded(name) == folded(sheet)]
        if not names and sheet.isdecimal() and 0 < int(sheet) <= len(book.sheet_names):
            names = [book.sheet_names[int(sheet) - 1]]
        if not names:
            raise Doubt(f"no sheet is named {quote(sheet)}", suggest(sheet, book.sheet_names), file.name)
        grids = {name: book.get_sheet_by_name(name).to_python(skip_empty_area=False) for name in names}
    except BaseException as error:
        # A panic inside calamine is no Exception, and its class cannot be imported.
        faults = (CalamineError, zipfile.BadZipFile, zlib.error, EOFError, ValueError, RuntimeError, OverflowError)
        if not isinstance(error, faults) and type(error).__name__ != "PanicException":
            raise
        cause = f"this spreadsheet is damaged, locked, or of an unknown kind ({str(error)[:80]})"
        raise Doubt(cause, f"save it again with no password, or {_AS_CSV}", file.name) from None
    return [
        table_of(file, {"format": kind, "sheet": name}, [(at, list(map(_text, row))) for at, row in enumerate(grid, 1)])
        for name, grid in grids.items()
    ]


def _text(cell: object) -> str:
    if isinstance(cell, bool):
        return str(cell)
    if isinstance(cell, int | float):
        number = from_float(cell)
        return Typed(exact_text(number) if number.is_finite() and abs(number.adjusted()) < 18 else number)
    # A spreadsheet holds a time as a fraction of a day, so 01:00 may come as 00:59:59.999.
    if isinstance(cell, datetime):
        return (min(cell, datetime(9999, 1, 1)) + timedelta(seconds=0.5)).isoformat(" ", "seconds")
    if isinstance(cell, time):
        cell = datetime.combine(date.min, cell) - datetime.min
    if isinstance(cell, timedelta):
        minutes, seconds = divmod(round(cell.total_seconds()), 60)
        return f"{minutes // 60:02}:{minutes % 60:02}:{seconds:02}"
    return str(cell)


def _checked_kind(file: Snapshot) -> str:
    """Refuses a small file that would unpack to fill the memory: a sheet is held whole, up to its farthest cell."""
    too_large = Doubt(f"this spreadsheet unpacks to more than {LARGEST_UNPACKED // 2**30} GB", _AS_CSV, file.name)
    if file.size > LARGEST_UNPACKED:
        raise too_large
    data = file.read()
    if not data.startswith(b"PK"):
        return "xls"
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        if sum(part.file_size for part in archive.infolist()) > LARGEST_UNPACKED:
            raise too_large
        kind = "ods" if "content.xml" in archive.namelist() else "xlsx"
        cells = 0
        for name in archive.namelist():
            if name == "content.xml" or (kind == "xlsx" and name.endswith(".xml") and "sheet" in name.casefold()):
                with archive.open(name) as part:
                    cells += (_ods_cells if kind == "ods" else _xlsx_cells)(_whole_tags(part))
        if cells > MOST_CELLS:
            cause = f"this spreadsheet spreads over more than {MOST_CELLS:,} cells"
            raise Doubt(cause, f"delete the stray cells far from the table, or {_AS_CSV}", file.name)
    return kind


def _whole_tags(part: IO[bytes]) -> Iterator[bytes]:
    rest = b""
    while chunk := part.read(CHUNK_SIZE):
        whole, _, cut = (rest + chunk).rpartition(b">")
        rest = cut[-CHUNK_SIZE:]
        yield whole + b">"


def _xlsx_cells(chunks: Iterator[bytes]) -> int:
    width = height = 0
    for chunk in chunks:
        names = _CELL_NAME.findall(chunk)
        for letters in {letters.upper() for letters, _ in names}:
            width = max(width, sum((letter - 64) * 26**power for power, letter in enumerate(reversed(letters))))
        height = max(height, max((int(row) for _, row in names), default=0))
    return width * height


def _ods_cells(chunks: Iterator[bytes]) -> int:
    """Rows and cells are stored with a count of repeats, and only those up to the last value take room."""
    cells = width = height = row = column = 0
    for chunk in chunks:
        for tag, attributes in _ODS_PART.findall(chunk):
            repeats = int(match[1]) if (match := _REPEATED.search(attributes)) else 1
            if tag == b"table":
                cells, width, height, row = cells + width * height, 0, 0, 0
            elif tag == b"table-row":
                row, column = row + repeats, 0
            else:
                column += repeats
                if b"value" in attributes:
                    width, height = max(width, column), row
    return cells + width * height
