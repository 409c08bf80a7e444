"""The sheets Yearly and Monthly of a template, with a column for each figure that is likely to vary."""

from __future__ import annotations

import textwrap
from collections.abc import Sequence

from mrvkit_cli.templates.book import GREY, HEADING, ORANGE, Book
from mrvkit_cli.templates.rows import Line
from mrvkit_sheets.origins import GIVEN_AS, MONTHLY, YEARLY, Origin

_HEADER = 5
_WIDTH, _SPARE_COLUMNS, _ROWS = 22, 2, 30
_ANOTHER = "For another figure, add a column with its description as the heading."


def write_side_sheets(book: Book, offers: Sequence[tuple[Line, Sequence[Origin]]]) -> None:
    def lines_for(origin: Origin) -> list[Line]:
        likely = (line for line, offered in offers if origin in offered and _is_likely(line))
        return list({line.description: line for line in likely}.values())

    book.add_sheet(
        YEARLY,
        "A figure for each calendar year",
        "Type or paste the years and their figures. Type each column's unit. For a part year, give that part's amount.",
        f"Then, on the sheet Project, choose '{Origin.YEARLY}' under {GIVEN_AS}.",
        _ANOTHER,
    )
    _columns(book, "Year", "0", lines_for(Origin.YEARLY))
    book.add_sheet(
        MONTHLY,
        "A figure for each month",
        "Type or paste the months, as in 2025-01, and each month's own figure. Type each column's unit.",
        f"Then, on the sheet Project, choose '{Origin.MONTHLY}' under {GIVEN_AS}.",
        _ANOTHER,
    )
    _columns(book, "Month", "yyyy-mm", lines_for(Origin.MONTHLY))


def _is_likely(line: Line) -> bool:
    key = line.key
    assert key
    if line.need:  # a workbook that extends a plan
        return line.required or key.field.name == "electricity_factor"
    return (
        line.required or key.path == "finance_share" or (not line.folds and key.is_amount and bool(key.mark.switches))
    )


def _columns(book: Book, step: str, shown_as: str, lines: Sequence[Line]) -> None:
    headings = [step, *(line.description for line in lines), *[""] * _SPARE_COLUMNS]
    sheet = book.sheet
    sheet.set_column(0, 0, 12, book.style(num_format=shown_as, align="left"))
    sheet.set_column(1, len(headings) - 1, _WIDTH)
    sheet.set_row(_HEADER, 2 + 15 * max(len(textwrap.wrap(heading, _WIDTH - 2)) for heading in headings))
    sheet.freeze_panes(_HEADER + 2, 1)
    for column, heading in enumerate(headings):
        book.write(_HEADER, column, heading, **HEADING)
        book.write(_HEADER + 1, column, "" if column else "Unit", bg_color=ORANGE if column else GREY)
        for row in range(_HEADER + 2, _HEADER + 2 + _ROWS):
            book.write(row, column, None, **({} if column else {"num_format": shown_as, "align": "left"}))
    for column, line in enumerate(lines, 1):
        if line.key and line.key.units:
            book.offer((_HEADER + 1, _HEADER + 1), column, line.key.units, strict=False)
