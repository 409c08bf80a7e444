"""Warnings for a workbook in which a choice under "Given as" may have been left as the template had it."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from typing import Any

from mrvkit import InputError
from mrvkit.parsing import read_date
from mrvkit_sheets import origins
from mrvkit_sheets.figures import Row
from mrvkit_sheets.origins import GIVEN_AS, UNIT, VALUE, YEARLY_CHANGE, Origin

_LONGEST_YEAR = 366


def totals_of_a_long_plan(rows: Sequence[Row], content: Mapping[str, Any]) -> Iterator[str]:
    """Name the cell to change. The core says of any such total that it was spread evenly."""
    if str(content.get("stage", "")).casefold() != "planned" or any(map(_is_by_year, rows)):
        return
    with suppress(InputError, KeyError, TypeError):  # a faulty period is reported where it is read
        start, end = (read_date(content["period"][edge], "") for edge in ("start", "end"))
        for row in rows if (end - start).days + 1 > _LONGEST_YEAR else ():
            if row.origin == Origin.TOTAL and row.text(VALUE) not in ("", "0"):
                figure = f"{row.text(VALUE)} {row.text(UNIT)}".strip()
                yield (
                    f"{row.place(GIVEN_AS)}: {row.text('Description') or row.written.key}: {figure} was taken as the "
                    f"total for the whole plan, {start} to {end}. If it is the figure for one year, choose "
                    f"'{Origin.PER_YEAR}' in this cell"
                )


def _is_by_year(row: Row) -> bool:
    if not row.is_given or not row.written.key.startswith(("inputs.", "rules.")):
        return False
    is_yearly = row.origin in (Origin.PER_YEAR, Origin.LOAD, Origin.YEARLY) or bool(row.text(YEARLY_CHANGE))
    return is_yearly or (row.origin == Origin.TOTAL and bool(origins.PER_YEAR.search(row.text(VALUE) + row.text(UNIT))))
