"""A column of dates. The order of day and month is settled by all of its cells, never by one."""

from __future__ import annotations

from collections.abc import Callable
from datetime import datetime

from mrvkit.parsing import orders_that_fit, typed_date_meanings
from mrvkit_sheets.lists.table import Table


class Dates:
    """Reads one column's dates."""

    def __init__(self, table: Table, column: int, order: str, key: str, warn: Callable[[str], None]) -> None:
        self._table, self._column, self._key, self._warn = table, column, key, warn
        texts = {cell for cells in table.rows.values() if isinstance(cell := cells[column], str) and cell}
        self._meanings = {text: typed_date_meanings(text) for text in texts}
        self._orders = [order] if order else orders_that_fit(self._meanings)

    def read(self, text: str, row: int) -> datetime | str:
        """Return the date, or the text itself if it is no date."""
        if not (found := self._meanings[text]):
            return text
        instants = {found[order] for order in ("", *self._orders) if order in found}
        if len(instants) != 1:
            cause = f"in '{text}' either the day or the month may come first, and no other date settles it"
            if not instants:
                cause = f"'{text}' is not in the same order as the other dates"
            fix = 'write dates as in 2024-12-31, or add date_format = "DMY" or "MDY" beside rows'
            raise self._table.fault(row, self._column, self._key, cause, fix)
        moment, grain = instants.pop()
        if grain in ("month", "year"):
            heading = self._table.headings[self._column]
            self._warn(f"some dates under '{heading}' have no day, and are taken as the first of their month or year")
        return moment
