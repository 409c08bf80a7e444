"""Rows that add up other rows. Counted as items, they would count those twice."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Callable, Mapping
from math import isclose

from mrvkit_sheets.lists.table import Table, folded

Figures = Mapping[int, float]
"""A row's figures, by column."""

_TOTAL_WORD = re.compile(r"\b(?:(?:sub|grand)?totals?|sum|summe|gesamt|insgesamt|jumlah)\b|[合総小]計|รวม")
_ROUNDING = 0.01  # how far a row that is named a total may be from the sum
_COINCIDENCE = 0.0001  # and any other row


def rows_of_totals(table: Table, figures: Mapping[int, Figures], warn: Callable[[str], None]) -> set[int]:
    """Those that are named totals and add up as such. A row with only one of these signs counts, with a warning."""
    rows = sorted(figures)
    named = {row for row in rows if _TOTAL_WORD.search(folded(" | ".join(map(str, table.rows[row]))))}
    if len(named) > 1 and len(named) * 2 > len(rows):  # a word such as "monthly total" describes the items
        named = set()
    totals, doubtful = set[int](), list[int]()
    above, block, below = _Sum(), _Sum(), _Sum()
    for row in rows[1:]:
        if row not in named:
            below.add(figures[row])
    for row in rows:
        if row - 1 not in table.rows:
            block = _Sum()
        sums = (below,) if row == rows[0] else (above, block)
        if row in named and any(one.gives(figures[row], _ROUNDING) for one in sums):
            totals.add(row)
            warn(f"{table.file}, {table.place(row)} is a total of other rows, so it is not taken as an item")
        elif any(one.gives(figures[row], _COINCIDENCE) and one.is_no_chance(figures[row]) for one in sums):
            doubtful.append(row)
        else:
            above.add(figures[row])
            block.add(figures[row])
            continue
        block = _Sum()
    for found, sign in ((doubtful, "is the sum of other rows"), (sorted(named - totals), "has a word for a total")):
        if found:
            more = f", like {len(found) - 1} more" if found[1:] else ""
            advice = "It is counted as an item. If it is a total, remove it, or leave it out with unless"
            warn(f"{table.file}, {table.place(found[0])} {sign}{more}. {advice}")
    return totals


class _Sum:
    def __init__(self) -> None:
        self._sums: dict[int, float] = {}
        self._counts = Counter[int]()

    def add(self, figures: Figures) -> None:
        for column, figure in figures.items():
            self._sums[column] = self._sums.get(column, 0) + figure
            self._counts[column] += bool(figure)

    def _matching(self, figures: Figures, tolerance: float) -> list[int]:
        return [at for at, one in figures.items() if one and isclose(one, self._sums.get(at, 0), rel_tol=tolerance)]

    def gives(self, figures: Figures, tolerance: float) -> bool:
        """In half of the columns at least, because a column of ratios does not add up."""
        return 0 < sum(map(bool, figures.values())) <= 2 * len(self._matching(figures, tolerance))

    def is_no_chance(self, figures: Figures) -> bool:
        """10, 20 and 30 may well be three items."""
        columns = [at for at in self._matching(figures, _COINCIDENCE) if self._counts[at] > 1]
        return len(columns) > 1 or any(
            self._counts[at] > 2 or len(f"{figures[at]:f}".replace(".", "").strip("-0")) > 2 for at in columns
        )
