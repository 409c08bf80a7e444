"""A column of figures. Its decimal mark is settled by all of its cells, never by one."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator

from mrvkit.parsing import DECIMAL_COMMA, mark_shown, reads_both_ways, split_numeral, with_point
from mrvkit_sheets.lists.table import Number, Table

_PLAIN = re.compile(r"-?\d+(?:\.\d+)?", re.ASCII)


def _marks_shown(cells: Iterable[object]) -> Iterator[str]:
    """Yield the decimal mark of each cell that can be read only one way."""
    numerals = (split_numeral(cell) for cell in cells if isinstance(cell, str) and not isinstance(cell, Number))
    return filter(None, (mark_shown(numeral[0]) for numeral in numerals if numeral))


class Numbers:
    """Rewrites one column's figures with a decimal point and no grouping."""

    def __init__(self, table: Table, column: int, stated_mark: str, country: str, key: str) -> None:
        self._table, self._column, self._key = table, column, key
        self._mark = stated_mark or next(_marks_shown(cells[column] for cells in table.rows.values()), "")
        self._point_is_usual = table.delimiter != ";" and country not in DECIMAL_COMMA

    def read(self, text: str, row: int) -> tuple[str, str]:
        """The number, and the unit that the cell itself gives. Text that is no figure is given back as it is."""
        if (self._mark == "." or isinstance(text, Number)) and _PLAIN.fullmatch(text):
            return text, ""
        if (parts := split_numeral(text)) is None:
            return text, ""
        digits, exponent, unit = parts
        mark = "." if isinstance(text, Number) else self._mark or self._settled(digits, row)
        if (plain := with_point(digits, mark)) is None:
            cause = f"'{text}' is not a number where the decimal mark is '{mark}', as it is in this column"
            raise self._table.fault(row, self._column, self._key, cause, "write all of its numbers in one way")
        return plain + exponent, unit

    def _settled(self, digits: str, row: int) -> str:
        if not reads_both_ways(digits):
            return "."
        shown = set(_marks_shown(cell for cells in self._table.rows.values() for cell in cells))
        if len(shown) != 1 and not (self._point_is_usual and "." in digits and not shown):
            cause = f"the mark in '{digits}' may be a decimal mark or group thousands, and no other number settles it"
            fix = 'add decimal = "." or decimal = "," beside rows, whichever is the decimal mark'
            raise self._table.fault(row, self._column, self._key, cause, fix)
        self._mark = shown.pop() if shown else "."
        return self._mark
