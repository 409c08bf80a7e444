"""A sheet as rows of text, whether it came from a workbook or a CSV file."""

from __future__ import annotations

import unicodedata
from collections.abc import Iterator, Sequence

import attrs

from mrvkit import Notice
from mrvkit.parsing import (
    decode,
    encoding_notices,
    mark_shown,
    reads_both_ways,
    rows_by_delimiter,
    split_numeral,
    with_point,
)
from mrvkit_sheets.xlsx_survey import Unreadable

HEADER_WITHIN = 30  # rows from the top


Cell = str | Unreadable


@attrs.frozen
class Sheet:
    name: str  # empty for a CSV file
    rows: list[list[Cell]]
    notices: tuple[Notice, ...] = ()

    def cell(self, row: int, column: int) -> Cell:
        cells = self.rows[row]
        return cells[column] if column < len(cells) else ""

    def place(self, row: int | None = None, column: int | None = None) -> str:
        within = "" if row is None else f"row {row + 1}" if column is None else f"cell {_letters(column)}{row + 1}"
        return ", ".join(filter(None, [self.name and f"sheet {self.name}", within]))

    def headings(self, row: int) -> list[str]:
        return [cell.casefold() if isinstance(cell, str) else "" for cell in self.rows[row]]

    def header(self) -> tuple[int, bool] | None:
        """Return the row of headings, and whether they are those of a table of projects."""
        for row in range(min(len(self.rows), HEADER_WITHIN)):
            headings = set(self.headings(row))
            if {"key", "value"} <= headings:
                return row, False
            if "extends" in headings or {"id", "methodology"} <= headings:
                return row, True
        return None


def _letters(column: int) -> str:
    return (_letters(column // 26 - 1) if column >= 26 else "") + chr(ord("A") + column % 26)


def tidy(text: str) -> str:
    return text.strip().strip("\u200b\ufeff").strip()


def is_comment(row: Sequence[Cell], width: int) -> bool:
    """Return whether a row is a comment. An id may be "#12", so the row must also lack the shape of the others."""
    filled = [cell for cell in row if cell]
    return bool(filled) and str(filled[0]).startswith("#") and (len(filled) == 1 or len(row) < width)


def unambiguous(number: str) -> str:
    """Spell a number whose decimal mark is a point, so that no one could take the point for a mark of thousands."""
    return f"{number}0" if reads_both_ways(number) else number


def csv_sheets(data: bytes) -> Iterator[Sheet]:
    """Yield the one sheet of a CSV file, if some delimiter shows its headings."""
    text, encoding = decode(data, "")
    for delimiter, lines in rows_by_delimiter(text):
        rows = [[tidy(cell) for cell in line] for line in lines]
        if header := Sheet("", [list(row) for row in rows[:HEADER_WITHIN]]).header():
            yield Sheet("", _checked_cells(rows, header[0], delimiter), encoding_notices(encoding))
            return


def _checked_cells(rows: list[list[str]], header: int, delimiter: str) -> list[list[Cell]]:
    """Give numbers a decimal point, if the file shows that it writes commas. A number in doubt becomes unreadable."""
    numerals = (split_numeral(cell) for row in rows[header:] for cell in row)
    shown = {mark_shown(numeral[0].rstrip(".,")) for numeral in numerals if numeral and numeral[2] in ("", "%")}
    commas, points = "," in shown, "." in shown
    in_doubt = commas or (delimiter != "," and not points)
    width = len(rows[header])

    def read(cell: str) -> Cell:
        if (numeral := split_numeral(cell)) is None:
            return cell
        digits, exponent, rest = numeral
        if commas and not points and rest in ("", "%"):
            # 31.12.2024 is no number, and 0012 may be a name.
            plain = with_point(digits, ",") if {".", ","} & set(digits) else None
            return cell if plain is None else unambiguous(f"{plain}{exponent} {rest}".rstrip())
        if in_doubt and reads_both_ways(digits):
            return Unreadable(f"the mark in '{cell}' may be a decimal mark or group thousands", "write 1850 or 1.85")
        return cell

    def read_row(row: list[str]) -> list[Cell]:
        # A comma that is not quoted, or a row cut short, puts figures under the wrong headings.
        if len(row) != width and any(row) and not is_comment(row, width):
            cause = f"this row has {len(row)} cells and the headings {width}"
            return [Unreadable(cause, f"quote cells that hold '{delimiter}', and keep the empty ones")] * width
        return [read(cell) for cell in row]

    return [read_row(row) if at > header else list(row) for at, row in enumerate(rows)]


class Number(str):
    """The text of a number that a workbook holds as one, so that its point is surely the decimal mark."""

    __slots__ = ()


def folded(cell: object) -> str:
    """Return a cell's text for comparing, without regard to case, full-width letters or stray spaces."""
    return normalized(cell).casefold()


def normalized(cell: object) -> str:
    """Return a cell's text without full-width letters or stray spaces. An unreadable cell gives empty text."""
    return " ".join(unicodedata.normalize("NFKC", cell).split()) if isinstance(cell, str) else ""
