"""A workbook's sheets as rows of text, as a project file or a factor table needs them."""

from __future__ import annotations

from datetime import date, datetime, time
from decimal import Decimal

from mrvkit import InputError, Problem, from_float
from mrvkit.parsing import CONTEXT, exact_text
from mrvkit_sheets.grid import Cell, Sheet, tidy, unambiguous
from mrvkit_sheets.workbooks import Limits, Worksheet, read_workbook
from mrvkit_sheets.xlsx_survey import Unreadable

LIMITS = Limits(unpacked=200 * 2**20, cells=5_000_000, advice="keep meter readings in files of their own")
_MERGED = Unreadable("this cell is merged with the one above", "unmerge them, and fill in each")


def workbook_sheets(data: bytes) -> list[Sheet]:
    """Only an .xlsx shows its percent formats and its errors, so no other kind may hold a project's figures."""
    worksheets = read_workbook(data, LIMITS) if data.startswith(b"PK") else None
    if worksheets is None or any(worksheet.kind != "xlsx" for worksheet in worksheets):
        fix = "open it in a spreadsheet, and save it as .xlsx with no password"
        raise InputError(Problem("", "this is not an .xlsx workbook, or it is damaged", fix))
    return [_sheet(worksheet) for worksheet in worksheets]


def _sheet(worksheet: Worksheet) -> Sheet:
    rows: list[list[Cell]] = [
        [
            "" if value == "" else _text(value, worksheet.percents.get((row, column)))
            for column, value in enumerate(cells)
        ]
        for row, cells in enumerate(worksheet.values)
    ]
    for (row, column), fault in worksheet.unreadable.items():
        rows[row][column] = fault
    for (top, column), (bottom, _) in worksheet.merged:
        if top < len(rows) and column < len(rows[top]) and rows[top][column]:
            for below in rows[top + 1 : bottom + 1]:
                below[column] = _MERGED
    return Sheet(worksheet.name, rows)


def _text(value: object, percent: int | None) -> str:
    """What the cell shows, with all of its digits."""
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, int | float):
        number = CONTEXT.multiply(from_float(value) if isinstance(value, float) else Decimal(value), percent or 1)
        return unambiguous(exact_text(number)) + (" %" if percent else "")
    if isinstance(value, datetime) and value.time() == time():
        value = value.date()
    return value.isoformat() if isinstance(value, date | time) else tidy(str(value))
