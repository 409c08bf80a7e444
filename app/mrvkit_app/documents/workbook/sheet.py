"""Writes a sheet from the top down, in the workbook's one style. Text is always written as text."""

from __future__ import annotations

import math
import textwrap
import unicodedata
from collections.abc import Iterable, Sequence
from datetime import datetime
from decimal import Decimal
from typing import Any

import attrs
from xlsxwriter.utility import xl_range_abs

from mrvkit_app.documents.text import one_line

AGREES = "Agrees with the record."
TONNES = "#,##0.00"
NOISE = "1E-12"
"""The share of a figure that a spreadsheet's binary arithmetic may lose."""

_LONGEST_TEXT = 32767
_TALLEST_ROW = 409
_TALLEST_TEXT = 6000
_LINE_HEIGHT = 13
_RULED = {"bottom": 1, "bottom_color": "#D8DEE1"}
_INDENTED = {"align": "left", "indent": 1}
_HEADER = {"bold": True, "font_color": "#FFFFFF", "bg_color": "#33474F", "text_wrap": True}
# The quote prefix keeps text such as =1+1 as text, even after someone edits its cell.
_TEXT = {"text_wrap": True, "quote_prefix": True}
_STYLES: dict[str, dict[str, Any]] = {
    "title": _TEXT | {"bold": True, "font_size": 14},
    "heading": _TEXT | {"bold": True, "font_size": 11, "font_color": "#14705A"},
    "remark": _TEXT | {"font_color": "#566269"},
    "alert": _TEXT | {"bold": True, "font_color": "#B3261E", "bg_color": "#FDECEA"},
    "status": {"text_wrap": True, "bold": True, "font_color": "#14705A"},
    "header": _HEADER | {"quote_prefix": True, **_INDENTED},
    "header right": _HEADER | {"quote_prefix": True, "align": "right"},
    "band": _TEXT | {"bold": True, "bg_color": "#E4EBEC", **_INDENTED},
    "text": _TEXT | _RULED | _INDENTED,
    "symbol": _TEXT | _RULED | {"bold": True, **_INDENTED},
    "caption": _TEXT | _RULED | {"font_color": "#566269", "align": "right"},
    "stamp": _RULED | _INDENTED,
    "figure": _RULED,
    "result": _RULED | {"bold": True},
    "recorded": _RULED | {"font_color": "#566269"},
    "verdict": _RULED | {"text_wrap": True, **_INDENTED},
    "input": {"font_color": "#0000C0", "bg_color": "#FFF9DB", "border": 1, "border_color": "#D8DEE1"},
}
_CHANGED = {"font_color": "#8A5200", "bg_color": "#FFDFA8"}
_FAILED = {"font_color": "#FFFFFF", "bg_color": "#B3261E"}


@attrs.frozen
class Cell:
    """One cell of a sheet.

    With a `formula`, `value` is what it gave in the ledger, for viewers that do not calculate.
    """

    value: str | Decimal | datetime | None
    style: str = "text"
    formula: str = ""
    name: str = ""
    number_format: str = ""
    span: int = 1


def given_format(number: Decimal) -> str:
    """Shows every digit that was given."""
    if not 1000 <= number.copy_abs() < 10**11:
        return "General"
    return "#,##0" if number == number.to_integral_value() else "#,##0.0###"


def computed_format(number: Decimal) -> str:
    size = number.copy_abs()
    if size and not Decimal("0.0001") <= size < 10**11:
        return "0.00000E+00"
    return "#,##0.00" if size >= 100 or not size else "#,##0.00####" if size >= 1 else "0.00######"


class Book:
    def __init__(self, workbook: Any, footer: str) -> None:
        self.workbook, self.footer = workbook, footer
        self._formats: dict[tuple[str, str], Any] = {}

    def sheet(self, name: str, widths: Sequence[float], unprinted: int = 0) -> Sheet:
        """Add a sheet.

        The last `unprinted` columns are for the screen only, so that the others print large enough to read.
        """
        return Sheet(self, name, widths, unprinted)

    def format(self, style: str, number_format: str = "") -> Any:
        if (style, number_format) not in self._formats:
            font = {"font_name": "Calibri", "font_size": 10, "valign": "top"}
            numbers = {"num_format": number_format} if number_format else {}
            self._formats[style, number_format] = self.workbook.add_format(font | _STYLES[style] | numbers)
        return self._formats[style, number_format]


class Sheet:
    """One sheet of a workbook. `row` is the next row to write, from 0."""

    def __init__(self, book: Book, name: str, widths: Sequence[float], unprinted: int = 0) -> None:
        self.book, self.name, self.widths, self.row = book, name, widths, 0
        self.worksheet = worksheet = book.workbook.add_worksheet(name)
        for column, width in enumerate(widths):
            worksheet.set_column(column, column, width)
        worksheet.hide_gridlines(2)
        worksheet.set_paper(9)  # A4
        self.printed = printed = widths[: len(widths) - unprinted]
        if unprinted:
            worksheet.print_area(0, 0, worksheet.xls_rowmax - 1, len(printed) - 1)
        if sum(printed) > 110:
            worksheet.set_landscape()
        worksheet.fit_to_pages(math.ceil(sum(printed) / 190), 0)
        worksheet.set_margins(0.5, 0.5, 0.6, 0.7)
        worksheet.set_footer(f"&L&7 {book.footer}&R&7&A, page &P of &N")

    def add(self, *cells: Cell | str) -> None:
        column, lines = 0, 1.0
        filled = [Cell(cell) if isinstance(cell, str) else cell for cell in cells]
        for cell in filled:
            self.put(self.row, column, cell)
            if isinstance(cell.value, str):
                lines = max(lines, _lines(cell, sum(self.widths[column : column + cell.span])))
            column += cell.span
        # Excel does not fit a row to merged cells, and LibreOffice does not always fit one at all.
        self.worksheet.set_row(self.row, min(lines * _LINE_HEIGHT + 3, _TALLEST_ROW))
        self.row += 1

    def put(self, row: int, column: int, cell: Cell) -> None:
        worksheet, value = self.worksheet, cell.value
        style = self.book.format(cell.style, cell.number_format)
        if cell.span > 1:
            worksheet.merge_range(row, column, row, column + cell.span - 1, "", style)
        if cell.formula:
            cached = float(value) if isinstance(value, Decimal) else value
            worksheet.write_formula(row, column, "=" + cell.formula, style, cached)
        elif isinstance(value, Decimal):
            worksheet.write_number(row, column, float(value), style)
        elif isinstance(value, datetime):
            worksheet.write_datetime(row, column, value, style)
        elif value:
            text = "\n".join(map(one_line, value.split("\n")))[: _LONGEST_TEXT // 2]
            # XlsxWriter takes a string between <r> and </r> for XML.
            worksheet.write_string(row, column, text + " " * text.endswith("</r>"), style)
        else:
            worksheet.write_blank(row, column, None, style)
        if cell.name:
            self.define(cell.name, self.area(row, row, column))

    def define(self, name: str, area: str) -> None:
        self.book.workbook.define_name(name, "=" + area)

    def area(self, first: int, last: int, column: int) -> str:
        sheet = f"'{self.name}'" if " " in self.name else self.name
        return f"{sheet}!{xl_range_abs(first, column, last, column)}"

    def across(self, text: str, style: str = "remark") -> None:
        self.add(Cell(text, style, span=len(self.printed)))

    def heading(self, text: str) -> None:
        self.row += 1
        self.across(text, "heading")

    def header(self, *titles: str, right: Iterable[int] = (), repeat: bool = False) -> None:
        """Add a row of headings.

        `right` are the columns of figures. With `repeat`, the header stays on screen and on each page.
        """
        if repeat:
            self.worksheet.repeat_rows(self.row)
            self.worksheet.freeze_panes(self.row + 1, 0)
        self.add(*(Cell(title, "header right" if at in right else "header") for at, title in enumerate(titles)))

    def status(self, formula: str = "status", name: str = "") -> None:
        """Says whether the workbook still stands for what was recorded."""
        row = self.row
        self.add(Cell(AGREES, "status", formula, name, span=len(self.printed)))
        self.highlight(row, row, 0, f'LEFT($A${row + 1},3)="NOT"', failed=True)
        self.highlight(row, row, 0, f'$A${row + 1}<>"{AGREES}"')

    def highlight(self, first: int, last: int, column: int, when: str, failed: bool = False) -> None:
        colours = self.book.workbook.add_format(_FAILED if failed else _CHANGED)
        rule = {"type": "formula", "criteria": "=" + when, "format": colours, "stop_if_true": True}
        self.worksheet.conditional_format(first, column, last, column, rule)

    def numbers_only(self, first: int, last: int, column: int) -> None:
        message = "Type a number, without its unit."
        rule = {"validate": "decimal", "criteria": ">", "value": -1e300, "error_message": message}
        self.worksheet.data_validation(first, column, last, column, rule)


def _lines(cell: Cell, width: float) -> float:
    """Return how many lines the text needs. A column's width is in digits, and most letters are narrower."""
    style = _STYLES[cell.style]
    scale: float = style.get("font_size", 10) / 10
    room = max(1, int((width - 1.5) / scale * (1.08 if style.get("bold") else 1.15)))
    text = "".join(
        char * (1 + (unicodedata.east_asian_width(char) in "WF")) for char in str(cell.value)[:_TALLEST_TEXT]
    )
    return scale * sum(len(textwrap.wrap(line, room)) or 1 for line in text.split("\n"))
