"""The one reader of workbooks (xlsx, xls and ods), for project files, meter files and factor tables.

Calamine gives the values. It shows an error or a formula that was never calculated as an empty cell, and 85% as 0.85,
and it allocates a sheet's whole rectangle; so each sheet's XML is looked over first.
"""

from __future__ import annotations

import io
import re
import zipfile
import zlib
from collections.abc import Callable, Iterator, Sequence
from datetime import date, datetime, time
from decimal import Decimal
from itertools import product
from typing import IO, Any
from xml.parsers import expat

import attrs
from python_calamine import CalamineError, CalamineWorkbook

from mrvkit import InputError, Problem, from_float
from mrvkit.parsing import CHUNK_SIZE, CONTEXT, exact_text
from mrvkit_sheets.grid import Cell, Number, Sheet, tidy, unambiguous
from mrvkit_sheets.xlsx_survey import Position, Survey, Unreadable, surveys

_ODS_PART = re.compile(rb"<table:(table|table-row|table-cell|covered-table-cell)(\s[^>]*)?>")
_REPEATED = re.compile(rb"""-repeated\s*=\s*["'](\d{1,12})""")
_DAMAGE = (
    ArithmeticError, CalamineError, EOFError, LookupError, OSError, RuntimeError, ValueError,
    expat.ExpatError, zipfile.BadZipFile, zlib.error,
)  # fmt: skip


@attrs.frozen(kw_only=True)
class Limits:
    """How large a workbook may be. A small file could fill the memory: a sheet is held up to its farthest cell."""

    unpacked: int
    cells: int
    advice: str  # what to do with a workbook that is too large


@attrs.frozen(kw_only=True)
class Worksheet:
    """Rows and columns count from 0. Of an xls only the values are known, and of an ods the percent cells too."""

    name: str
    kind: str  # xlsx, xls or ods
    values: list[list[Any]]
    percents: dict[Position, int] = attrs.Factory(dict)  # shown with a percent sign, and multiplied by this
    unreadable: dict[Position, Unreadable] = attrs.Factory(dict)
    merged: list[tuple[Position, Position]] = attrs.Factory(list)


def read_workbook(data: bytes, limits: Limits, choose: Callable[[list[str]], Sequence[str]] = list) -> list[Worksheet]:
    """Return the sheets that `choose` picks by name. Raise InputError with problems that name no file."""
    try:
        kind, surveyed, percents = _survey_workbook(data, limits)
        with CalamineWorkbook.from_filelike(io.BytesIO(data)) as book:
            names = choose(list(surveyed) or book.sheet_names)
            by_name = dict(zip(book.sheet_names, percents, strict=False))
            return [_worksheet(book, name, kind, surveyed.get(name), by_name.get(name, {})) for name in names]
    except BaseException as error:
        # A panic inside calamine is no Exception, and its class cannot be imported.
        if not isinstance(error, _DAMAGE) and type(error).__name__ != "PanicException":
            raise
        cause = "this spreadsheet is damaged, locked, or of an unknown kind"
        raise InputError(
            Problem("", cause, "open it in a spreadsheet, and save it as .xlsx with no password")
        ) from None


def _worksheet(
    book: CalamineWorkbook, name: str, kind: str, survey: Survey | None, percents: dict[Position, int]
) -> Worksheet:
    if survey is None:
        found = book.get_sheet_by_name(name).to_python(skip_empty_area=False)
        return Worksheet(name=name, kind=kind, values=found, percents=percents)
    values: list[list[Any]] = book.get_sheet_by_name(name).to_python(skip_empty_area=False) if survey.height else []
    values += [[] for _ in range(survey.height - len(values))]
    for row in values:
        row += [""] * (survey.width - len(row))
    return Worksheet(
        name=name,
        kind=kind,
        values=values,
        percents=survey.percents,
        unreadable=survey.unreadable,
        merged=survey.merged,
    )


def _survey_workbook(data: bytes, limits: Limits) -> tuple[str, dict[str, Survey], list[dict[Position, int]]]:
    """Check the limits, and return the kind of workbook, the surveys of an xlsx, and the percent cells of an ods."""
    if not data.startswith(b"PK"):
        return "xls", {}, []
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        if sum(part.file_size for part in archive.infolist()) > limits.unpacked:
            cause = f"this spreadsheet unpacks to more than {limits.unpacked // 2**20:,} MB"
            raise InputError(Problem("", cause, limits.advice))
        if "content.xml" in archive.namelist():
            with archive.open("content.xml") as part:
                return "ods", {}, _ods_surveys(_whole_tags(part), limits)
        surveyed, cells = {}, 0
        for name, survey in surveys(archive):
            surveyed[name], cells = survey, cells + survey.height * survey.width
            _check_cells(cells, limits, f"sheet {name}")
    return "xlsx", surveyed, []


def _check_cells(cells: int, limits: Limits, place: str) -> None:
    if cells > limits.cells:
        cause = f"this spreadsheet spreads over more than {limits.cells:,} cells"
        raise InputError(Problem("", cause, f"delete stray cells far from the table, or {limits.advice}", place=place))


def _whole_tags(part: IO[bytes]) -> Iterator[bytes]:
    rest = b""
    while chunk := part.read(CHUNK_SIZE):
        whole, _, cut = (rest + chunk).rpartition(b">")
        rest = cut[-CHUNK_SIZE:]
        yield whole + b">"


def _ods_surveys(chunks: Iterator[bytes], limits: Limits) -> list[dict[Position, int]]:
    """Return each sheet's percent cells. Rows and cells have a count of repeats, and take room to the last value."""
    sheets: list[dict[Position, int]] = []
    cells = width = height = top = row = column = 0
    for chunk in chunks:
        for tag, attributes in _ODS_PART.findall(chunk):
            repeats = int(match[1]) if (match := _REPEATED.search(attributes)) else 1
            if tag == b"table":
                cells, width, height, row = cells + width * height, 0, 0, 0
                sheets.append({})
            elif tag == b"table-row":
                top, row, column = row, row + repeats, 0
            else:
                column += repeats
                if b"value" in attributes:
                    width, height = max(width, column), row
                    _check_cells(cells + width * height, limits, "")
                if b'value-type="percentage"' in attributes:
                    sheets[-1] |= dict.fromkeys(product(range(top, row), range(column - repeats, column)), 100)
    return sheets


LIMITS = Limits(unpacked=200 * 2**20, cells=5_000_000, advice="keep meter readings in files of their own")
_MERGED = Unreadable("this cell is merged with the one above", "unmerge them, and fill in each")


def workbook_sheets(data: bytes) -> list[Sheet]:
    """Return the sheets of a project file or a factor table as text.

    Only an .xlsx shows its percent formats and its errors, so no other kind may hold a project's figures.
    """
    worksheets = read_workbook(data, LIMITS) if data.startswith(b"PK") else None
    if worksheets is None or any(worksheet.kind != "xlsx" for worksheet in worksheets):
        fix = "open it in a spreadsheet, and save it as .xlsx with no password"
        raise InputError(Problem("", "this is not an .xlsx workbook, or it is damaged", fix))
    return [Sheet(worksheet.name, text_rows(worksheet, _project_text)) for worksheet in worksheets]


def text_rows(
    worksheet: Worksheet,
    text_of: Callable[[object, int | None], str],
    fills_down: Callable[[Cell], bool] = lambda cell: False,
) -> list[list[Cell]]:
    """Return a sheet's cells as text. Cells merged with one above are unreadable, unless that one `fills_down`."""
    rows: list[list[Cell]] = [
        [
            "" if value == "" else text_of(value, worksheet.percents.get((row, column)))
            for column, value in enumerate(cells)
        ]
        for row, cells in enumerate(worksheet.values)
    ]
    for (row, column), fault in worksheet.unreadable.items():
        rows[row][column] = fault
    for (top, column), (bottom, _) in worksheet.merged:
        if top < len(rows) and column < len(rows[top]) and (first := rows[top][column]):
            for below in rows[top + 1 : bottom + 1]:
                below[column] = first if fills_down(first) else _MERGED
    return rows


def cell_text(value: object, percent: int | None) -> str:
    """Return what a cell shows, with all of its digits. The text of a number is a `Number`."""
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, int | float):
        number = CONTEXT.multiply(from_float(value) if isinstance(value, float) else Decimal(value), percent or 1)
        return Number(exact_text(number) + (" %" if percent else ""))
    return value.isoformat() if isinstance(value, date | time) else tidy(str(value))


def _project_text(value: object, percent: int | None) -> str:
    """Return a cell as a project file would have it: a date without midnight, and a number that reads one way only."""
    if isinstance(value, datetime) and value.time() == time():
        value = value.date()
    text = cell_text(value, percent)
    if not isinstance(text, Number):
        return text
    digits, space, sign = text.partition(" ")
    return unambiguous(digits) + space + sign
