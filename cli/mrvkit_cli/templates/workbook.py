"""Workbook templates: a sheet with a row for each input, and a table with a row for each project."""

from __future__ import annotations

import csv
import io
import textwrap
from collections.abc import Mapping, Sequence
from contextlib import suppress
from datetime import date, datetime
from decimal import Decimal
from functools import cache
from typing import Any

import xlsxwriter

from mrvkit import InputError, from_float
from mrvkit.project.toml_writing import inline
from mrvkit.quantities.typed import split_quantity
from mrvkit_cli.templates.outline import Key, Outline
from mrvkit_cli.templates.rows import Line, lines_of

_WIDTHS = {"Description": 58, "Symbol": 13, "Value": 24, "Unit": 12, "Source": 30, "Evidence": 14, "Uncertainty": 12}
_WIDTHS |= {"Notes": 44, "Key": 48}
_COLUMN = {heading.lower(): column for column, heading in enumerate(_WIDTHS)}
_HOW = (
    "Fill in the yellow cells, and the white ones that apply; then run: mrv calc FILE. A blank is never zero. "
    "For another item of a list, copy its rows, heading included, and insert them below."
)
_HOW_FOR_TABLE = "One project a row; yellow columns are required. Delete the columns that you do not need."
_FIRST_ROW = 4
_FOLDED_ABOVE = 45  # rows
_TABLE_ROWS = 5000
_GRID = {"border": 1, "border_color": "#D0D5DD", "valign": "top"}
_YELLOW, _GREY, _BLUE = "#FFF6CC", "#F2F4F7", "#DCE6F2"


class _Book:
    def __init__(self, sheet: str, outline: Outline, how: str) -> None:
        self._data = io.BytesIO()
        self._book = xlsxwriter.Workbook(self._data, {"in_memory": True})
        self.style = cache(lambda **properties: self._book.add_format(properties))
        self.sheet = self._book.add_worksheet(sheet)
        self._lists: dict[tuple[str, ...], str] = {}
        self.sheet.write_string(0, 0, outline.methodology.title, self.style(bold=True, font_size=14))
        self.sheet.write_string(1, 0, outline.methodology.citation, self.style(font_color="#475467"))
        self.sheet.write_string(2, 0, how, self.style(italic=True))
        self.sheet.set_landscape()
        self.sheet.fit_to_pages(1, 0)

    def write(self, row: int, column: int, value: Any, **style: Any) -> None:
        """Text stays text, even if it starts with "="."""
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
        source: Any = list(choices)
        if len(",".join(choices)) > 255 or any("," in choice for choice in choices):
            sheet = self._book.get_worksheet_by_name("Choices") or self._book.add_worksheet("Choices")
            if tuple(choices) not in self._lists:
                at = len(self._lists)
                for position, choice in enumerate(choices):
                    sheet.write_string(position, at, choice)
                cells = xlsxwriter.utility.xl_range_abs(0, at, len(choices) - 1, at)
                self._lists[tuple(choices)] = f"=Choices!{cells}"
            sheet.hide()
            source = self._lists[tuple(choices)]
        rule = {"validate": "list", "source": source, "show_error": strict}
        self.sheet.data_validation(rows[0], column, rows[1], column, rule)

    def close(self) -> bytes:
        self._book.close()
        return self._data.getvalue()


def _choices(key: Key) -> list[str]:
    return ["yes", "no"] if key.field.type is bool else list(map(str, key.field.choices))


def _value_style(key: Key | None) -> dict[str, str]:
    """A text format keeps a spreadsheet from turning the id 007 or 1-2 into a number or a date."""
    kind = key.field.type if key else None
    formats = {str: "@", date: "yyyy-mm-dd", datetime: "yyyy-mm-dd hh:mm"}
    return {"align": "left", "num_format": formats.get(kind, "General")}  # type: ignore[arg-type]


def _sole_unit(key: Key) -> str:
    return key.units[0] if key.units and len(key.field.spec.units) == 1 else ""


def workbook_template(outline: Outline, content: Mapping[str, Any]) -> bytes:
    """`content` is the project to fill it with, as a project file has it."""
    book, lines = _Book("Project", outline, _HOW), lines_of(outline, content)
    for column, (heading, width) in enumerate(_WIDTHS.items()):
        book.sheet.set_column(column, column, width)
        book.write(_FIRST_ROW - 1, column, heading, bold=True, bg_color="#1F3A5F", font_color="#FFFFFF")
    book.sheet.freeze_panes(_FIRST_ROW, 0)
    book.sheet.outline_settings(symbols_below=False)
    folded = len(lines) > _FOLDED_ABOVE
    for row, (line, after) in enumerate(zip(lines, [*lines[1:], Line("")], strict=True), _FIRST_ROW):
        closed = folded and after.folds > line.folds
        options = {"level": min(line.folds, 7), "hidden": folded and line.folds > 0, "collapsed": closed}
        book.sheet.set_row(row, _write_line(book, row, line, closed), None, options)
    return book.close()


def _write_line(book: _Book, row: int, line: Line, closed: bool) -> int:
    """Gives the height that the row needs, which a spreadsheet does not always find by itself."""
    key = line.key
    fixed = {"bg_color": _BLUE, "bold": True} if line.is_heading else {"bg_color": _GREY}
    cells = _cells(line)
    if key:
        cells |= {"description": key.description, "symbol": key.field.spec.symbol}
        cells["notes"] = "; ".join(filter(None, [key.remarks, "open with the + at the left" * closed, key.more]))
    has_details = bool(key) and not line.is_heading and line.path.startswith(("inputs.", "rules."))
    is_quantity = bool(key and key.field.is_quantity)
    styles: dict[str, dict[str, Any]] = {
        "description": fixed | {"text_wrap": True, "align": "left", "indent": line.depth},
        "value": fixed if line.is_heading else _value_style(key) | ({"bg_color": _YELLOW} if line.required else {}),
        "notes": fixed | {"text_wrap": True, "bold": False, "font_color": "#475467"},
        "key": fixed | {"bold": False, "font_color": "#667085"},
        **({"source": {"text_wrap": True}, "evidence": {}} if has_details else {}),
        **({"unit": {}, "uncertainty": {}} if is_quantity else {}),
    }
    for name, column in _COLUMN.items():
        book.write(row, column, cells.get(name), **styles.get(name, fixed))
    if key and _choices(key):
        book.offer((row, row), _COLUMN["value"], _choices(key))
    elif key and len(key.units) > 1:
        book.offer((row, row), _COLUMN["unit"], key.units, strict=False)
    room = {"description": _WIDTHS["Description"] - 2 * line.depth - 6 * line.is_heading}
    room |= {"notes": _WIDTHS["Notes"], "source": _WIDTHS["Source"]}
    return 2 + 15 * max(len(textwrap.wrap(str(cells.get(name) or "-"), width - 2)) for name, width in room.items())


def _cells(line: Line) -> dict[str, Any]:
    cells = {"key": line.path, "value": line.value, **line.details}
    if line.key and isinstance(line.value, bool):
        cells["value"] = "yes" if line.value else "no"
    elif line.key and line.value is None:
        cells["unit"] = _sole_unit(line.key)
    elif line.key and line.key.field.is_quantity and isinstance(line.value, str) and not cells.get("unit"):
        with suppress(InputError):
            cells["value"], _, cells["unit"] = split_quantity(line.value, line.path)
    return cells


def _table_columns(outline: Outline) -> dict[str, Line]:
    """Each heading, with the first item of every list."""
    columns: dict[str, Line] = {}
    for line in lines_of(outline, outline.blank):
        if line.key and (not line.is_heading or line.value == {}):
            unit, path, number = _sole_unit(line.key), line.path.removesuffix("[]").replace("[]", "[1]"), 1
            while (heading := path + f"[{number}]" * line.key.field.is_list + f" ({unit})" * bool(unit)) in columns:
                if not line.key.field.is_list:
                    break
                number += 1
            columns[heading] = line
    return columns


def table_template(outline: Outline) -> bytes:
    book = _Book("Projects", outline, _HOW_FOR_TABLE)
    for column, (heading, line) in enumerate(_table_columns(outline).items()):
        key = line.key
        assert key
        book.sheet.set_column(column, column, max(24, len(heading) + 2), book.style(**_value_style(key)))
        notes = "; ".join(filter(None, [key.description, key.need, key.form]))
        book.write(_FIRST_ROW - 1, column, notes, text_wrap=True, font_color="#475467", bg_color=_GREY)
        book.write(_FIRST_ROW, column, heading, bold=True, bg_color=_YELLOW if line.required else _BLUE)
        if line.value is not None:
            book.write(_FIRST_ROW + 1, column, line.value, **_value_style(key))
        if _choices(key):
            book.offer((_FIRST_ROW + 1, _TABLE_ROWS), column, _choices(key))
    book.sheet.set_row(_FIRST_ROW - 1, 80)
    book.sheet.freeze_panes(_FIRST_ROW + 1, 1)
    return book.close()


def csv_template(outline: Outline) -> bytes:
    """A table, with the byte-order mark by which Excel knows UTF-8."""
    columns, text = _table_columns(outline), io.StringIO()
    csv.writer(text).writerows([columns, ["" if line.value is None else line.value for line in columns.values()]])
    return text.getvalue().encode("utf-8-sig")
