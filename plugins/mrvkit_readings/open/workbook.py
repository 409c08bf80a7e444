"""The sheets of a workbook as tables of text."""

from __future__ import annotations

from datetime import date, datetime, time, timedelta

from mrvkit import InputError, Snapshot, from_float
from mrvkit.parsing import exact_text, suggest
from mrvkit_readings.errors import MeterFileError, quote
from mrvkit_readings.open.tables import Percent, Table, Typed, Uncalculated, folded, table_of
from mrvkit_sheets.workbooks import Limits, Worksheet, read_workbook
from mrvkit_sheets.xlsx_survey import NOT_CALCULATED

LIMITS = Limits(unpacked=2**30, cells=50_000_000, advice="export the readings as CSV")


def open_sheets(file: Snapshot, sheet: str) -> list[Table]:
    def choose(names: list[str]) -> list[str]:
        chosen = [name for name in names if not sheet or folded(name) == folded(sheet)]
        if not chosen and sheet.isdecimal() and 0 < int(sheet) <= len(names):
            return [names[int(sheet) - 1]]
        if not chosen:
            raise MeterFileError(f"no sheet is named {quote(sheet)}", suggest(sheet, names), file.name)
        return chosen

    if file.size > LIMITS.unpacked:
        raise MeterFileError("this spreadsheet is larger than 1 GB", LIMITS.advice, file.name)
    try:
        worksheets = read_workbook(file.read(), LIMITS, choose)
    except InputError as error:
        raise MeterFileError(error.problems[0].cause, error.problems[0].fix, file.name) from None
    return [table_of(file, {"format": each.kind, "sheet": each.name}, _rows(each)) for each in worksheets]


def _rows(worksheet: Worksheet) -> list[list[str]]:
    rows = [list(map(_text, row)) for row in worksheet.values]
    for (row, column), factor in worksheet.percents.items():
        if factor == 100 and row < len(rows) and column < len(rows[row]) and isinstance(rows[row][column], Typed):
            rows[row][column] = Percent(rows[row][column])
    for (row, column), fault in worksheet.unreadable.items():
        if fault is NOT_CALCULATED:
            rows[row][column] = Uncalculated("=")
    return rows


def _text(cell: object) -> str:
    if isinstance(cell, bool):
        return str(cell)
    if isinstance(cell, int | float):
        number = from_float(cell)
        return Typed(exact_text(number) if number.is_finite() and abs(number.adjusted()) < 18 else number)
    # 24:00 in a cell formatted h:mm is one whole day, and so comes as the first date of the workbook's calendar.
    if isinstance(cell, date) and (cell.year, cell.month, cell.day) in ((1900, 1, 1), (1904, 1, 2)):
        cell = datetime.combine(date.min, cell.time() if isinstance(cell, datetime) else time()) - datetime.min
        cell += timedelta(days=1)
    # A spreadsheet holds a time as a fraction of a day, so 01:00 may come as 00:59:59.999.
    if isinstance(cell, datetime):
        return (min(cell, datetime(9999, 1, 1)) + timedelta(seconds=0.5)).isoformat(" ", "seconds")
    if isinstance(cell, time):
        cell = datetime.combine(date.min, cell) - datetime.min
    if isinstance(cell, timedelta):
        minutes, seconds = divmod(round(cell.total_seconds()), 60)
        return f"{minutes // 60:02}:{minutes % 60:02}:{seconds:02}"
    return str(cell)
