"""A template's workbook: its styles, its lists of choices, and its sheets for years and months."""

from __future__ import annotations

import io
import textwrap
from collections.abc import Sequence
from datetime import date, datetime
from decimal import Decimal
from functools import cache
from typing import Any

import xlsxwriter

from mrvkit import from_float
from mrvkit.project.toml import inline
from mrvkit_app.templates.outline import Key
from mrvkit_app.templates.rows import Line
from mrvkit_sheets.origins import GIVEN_AS, MONTHLY, YEARLY, Origin

YELLOW, ORANGE, GREY, BLUE = "#FFF6CC", "#FDE3CF", "#F2F4F7", "#DCE6F2"
FAINT = {"font_color": "#475467"}
HEADING = {"bold": True, "bg_color": "#1F3A5F", "font_color": "#FFFFFF", "text_wrap": True}
_GRID = {"border": 1, "border_color": "#D0D5DD", "valign": "top"}


class Book:
    """A template's workbook. `sheet` is the one that was added last."""

    def __init__(self) -> None:
        self._data = io.BytesIO()
        self._book = xlsxwriter.Workbook(self._data, {"in_memory": True})
        self.style = cache(lambda **properties: self._book.add_format(properties))
        self.sheet: Any = None
        self._lists: dict[tuple[str, ...], int] = {}

    def add_sheet(self, name: str, title: str, *remarks: str) -> None:
        self.sheet = self._book.add_worksheet(name)
        self.sheet.write_string(0, 0, title, self.style(bold=True, font_size=14))
        for row, remark in enumerate(remarks, 1):
            self.sheet.write_string(row, 0, remark, self.style(**FAINT))
        self.sheet.set_paper(9)  # A4
        self.sheet.set_landscape()
        self.sheet.set_margins(0.4, 0.4, 0.5, 0.5)
        self.sheet.fit_to_pages(1, 0)

    def write(self, row: int, column: int, value: Any, **style: Any) -> None:
        """Write a cell. Text stays text, even if it starts with "="."""
        if isinstance(value, date):
            shown = "yyyy-mm-dd hh:mm" if isinstance(value, datetime) else "yyyy-mm-dd"
            self.sheet.write_datetime(row, column, value, self.style(**_GRID | style | {"num_format": shown}))
        elif value is None or value == "":
            self.sheet.write_blank(row, column, None, self.style(**_GRID | style))
        elif isinstance(value, int | Decimal) and from_float(float(value)) == value:
            self.sheet.write(row, column, value, self.style(**_GRID | style))
        else:
            text = inline(value) if isinstance(value, dict | list) else str(value)
            self.sheet.write_string(row, column, text, self.style(**_GRID | style))

    def offer(self, rows: tuple[int, int], column: int, choices: Sequence[str], strict: bool = True) -> None:
        """A drop-down list. Excel allows 255 characters and no comma in one, so a longer list gets cells of its own."""
        source: Any = list(map(str, choices))
        if len(",".join(choices)) > 255 or any("," in choice for choice in choices):
            at = self._lists.setdefault(tuple(choices), len(self._lists))
            source = "=Choices!" + xlsxwriter.utility.xl_range_abs(0, at, len(choices) - 1, at)
        rule = {"validate": "list", "source": source, "show_error": strict}
        self.sheet.data_validation(rows[0], column, rows[1], column, rule)

    def hint(self, row: int, column: int, text: str) -> None:
        """Add a hint, which is shown while the cell is selected."""
        self.sheet.data_validation(row, column, row, column, {"validate": "any", "input_message": text})

    def colour(self, rows: tuple[int, int], column: int, when: str, **style: Any) -> None:
        """Colour cells while the formula `when` is true. Of several, the first counts."""
        rule = {"type": "formula", "criteria": f"={when}", "format": self.style(**style), "stop_if_true": True}
        self.sheet.conditional_format(rows[0], column, rows[1], column, rule)

    def close(self) -> bytes:
        if self._lists:
            sheet = self._book.add_worksheet("Choices")
            for choices, column in self._lists.items():
                for row, choice in enumerate(choices):
                    sheet.write_string(row, column, choice)
            sheet.hide()
        self._book.close()
        return self._data.getvalue()


def choices_of(key: Key) -> list[str]:
    return ["yes", "no"] if key.field.type is bool else list(map(str, key.field.choices))


def value_style(key: Key | None) -> dict[str, str]:
    """Return the style of a field's cell.

    A text format keeps a spreadsheet from turning the id 007 or 1-2 into a number or a date.
    """
    if key and key.path == "finance_share":
        return {"align": "left", "num_format": "0.0#%"}  # it has no cell for a unit
    kind = key.field.type if key else None
    formats = {str: "@", date: "yyyy-mm-dd", datetime: "yyyy-mm-dd hh:mm"}
    return {"align": "left", "num_format": formats.get(kind, "General")}  # type: ignore[arg-type]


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
