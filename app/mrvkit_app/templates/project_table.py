"""The template of a table with a row for each project."""

from __future__ import annotations

import csv
import io

import attrs

from mrvkit import setting
from mrvkit_app.templates.book import BLUE, GREY, ORANGE, YELLOW, Book, choices_of, value_style
from mrvkit_app.templates.outline import Outline, keys_of
from mrvkit_app.templates.rows import Line, lines_of, sole_unit

_HOW = (
    "Write one project in each row. Yellow columns are needed. Orange ones may be, as the note above them says. "
    "Delete the columns that you do not need."
)
_FIRST_ROW = 4
_TABLE_ROWS = 5000


@attrs.frozen
class _Size:
    capacity: str | None = setting("The plant's capacity, with its unit, as in 12 MW; the figure is checked against it")


def _table_columns(outline: Outline) -> dict[str, Line]:
    """Return each heading, with the first item of every list."""
    columns: dict[str, Line] = {}
    for line in lines_of(outline, outline.blank):
        if line.key and (not line.is_heading or line.value == {}):
            unit, path, number = sole_unit(line.key), line.path.removesuffix("[]").replace("[]", "[1]"), 1
            while (heading := path + f"[{number}]" * line.key.field.is_list + f" ({unit})" * bool(unit)) in columns:
                if not line.key.field.is_list:
                    break
                number += 1
            columns[heading] = line
            if line.key.is_energy_output:
                (capacity,) = keys_of(_Size, f"{path}.")
                columns[capacity.path] = Line(capacity.path, capacity)
    return columns


def table_template(outline: Outline) -> bytes:
    book = Book()
    book.add_sheet("Projects", outline.methodology.title, outline.methodology.citation, _HOW)
    for column, (heading, line) in enumerate(_table_columns(outline).items()):
        key = line.key
        assert key
        book.sheet.set_column(column, column, max(24, len(heading) + 2), book.style(**value_style(key)))
        notes = "; ".join(filter(None, [key.description, key.need, key.form]))
        book.write(_FIRST_ROW - 1, column, notes, text_wrap=True, font_color="#475467", bg_color=GREY)
        colour = YELLOW if line.required else ORANGE if key.mark.reasons and not line.is_spare else BLUE
        book.write(_FIRST_ROW, column, heading, bold=True, bg_color=colour)
        if line.value is not None:
            book.write(_FIRST_ROW + 1, column, line.value, **value_style(key))
        if choices_of(key):
            book.offer((_FIRST_ROW + 1, _TABLE_ROWS), column, choices_of(key))
    book.sheet.set_row(_FIRST_ROW - 1, 80)
    book.sheet.freeze_panes(_FIRST_ROW + 1, 1)
    return book.close()


def csv_template(outline: Outline) -> bytes:
    """Return a table, with the byte-order mark by which Excel knows UTF-8."""
    columns, text = _table_columns(outline), io.StringIO()
    csv.writer(text).writerows([columns, ["" if line.value is None else line.value for line in columns.values()]])
    return text.getvalue().encode("utf-8-sig")
