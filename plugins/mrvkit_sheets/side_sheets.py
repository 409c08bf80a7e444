"""The sheets Yearly and Monthly, on which a project's workbook has a column for each figure.

The workbook also asks questions about its sheet Monthly. The answers become keys of each figure that is read from it.
"""

from __future__ import annotations

import re
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from datetime import date, timedelta
from typing import Any

import attrs

from mrvkit import InputError, Problem
from mrvkit.parsing import read_choice, read_date, read_table, unknown_keys
from mrvkit_sheets.grid import HEADER_WITHIN, Sheet, folded, normalized
from mrvkit_sheets.keys import readable, with_unit

_YEAR = re.compile(r"(\d{4})(?:年|-01-01)?")


def sheet_named(sheets: Sequence[Sheet], name: str) -> Sheet | None:
    return next((sheet for sheet in sheets if folded(sheet.name) == folded(name)), None)


@attrs.frozen(eq=False)
class SideColumn:
    """A figure's column. `header` is the row of its heading. A row under that which starts with Unit has its unit."""

    sheet: Sheet
    header: int
    column: int
    headed_unit: str

    @classmethod
    def find(cls, sheet: Sheet, heading: str) -> SideColumn | None:
        """Return the column with this heading, if there is one. The heading may have a unit after it, in brackets."""
        wanted = re.compile(re.escape(normalized(heading)) + r"(?: ?[(\[](.+)[)\]])?", re.IGNORECASE)
        for row, cells in enumerate(sheet.rows[:HEADER_WITHIN] if heading else ()):
            matches = (wanted.fullmatch(normalized(cell)) for cell in cells)
            found = [cls(sheet, row, column, match[1] or "") for column, match in enumerate(matches) if match]
            if len(found) > 1:
                raise _fault(sheet.place(row), f"two columns have the heading '{heading}'", "rename one of them")
            if found:
                return found[0]
        return None

    @property
    def heading(self) -> str:
        return str(self.sheet.cell(self.header, self.column))

    @property
    def place(self) -> str:
        return self.sheet.place(self.header, self.column)

    @property
    def _has_unit_row(self) -> bool:
        below = self.sheet.rows[self.header + 1 : self.header + 2]
        return any(folded(cell) == "unit" for cells in below for cell in cells[: self.column])

    @property
    def _rows(self) -> list[int]:
        rows = range(self.header + 1 + self._has_unit_row, len(self.sheet.rows))
        return [row for row in rows if self.sheet.cell(row, self.column)]

    @property
    def is_empty(self) -> bool:
        return not self._rows

    def unit(self, is_needed: bool) -> str:
        """Return the column's unit. It is stated beside the figures, where whoever pastes them sees it."""
        place = self.sheet.place(self.header + self._has_unit_row, self.column)
        below = readable(self.sheet.cell(self.header + 1, self.column), place) if self._has_unit_row else ""
        if below and self.headed_unit and normalized(below) != self.headed_unit:
            cause = f"this says {below}, and the heading says {self.headed_unit}"
            raise _fault(place, cause, "keep the right unit", code="unit-twice")
        if is_needed and not (below or self.headed_unit):
            fix = "type the unit in this cell" if self._has_unit_row else "add the unit to the heading, in brackets"
            raise _fault(place, "the unit of this column is missing", fix, code="no-unit")
        return below or self.headed_unit

    def check_months(self) -> None:
        """Refuse a day where a month is needed.

        A cell that shows 2025-04 may hold 21 April, and the month would then be read from that day on.
        """
        sheet, headings = self.sheet, self.sheet.headings(self.header)
        months = headings.index("month") if "month" in headings else 0
        days = {row: day for row in self._rows if (day := _day_in(sheet.cell(row, months)))}
        if not all((day + timedelta(days=1)).day == 1 for day in days.values()):
            for row in (row for row, day in days.items() if day.day != 1):
                fix = (
                    f"type {days[row]:%Y-%m}. For readings by day or by bill, choose 'Meter file' and name their sheet"
                )
                raise _fault(sheet.place(row, months), f"this is the day {days[row]}, where a month is needed", fix)

    def by_year(self, unit: str) -> Iterator[tuple[str, str, str]]:
        """Yield each year, its figure and its place."""
        sheet, headings = self.sheet, self.sheet.headings(self.header)
        years = headings.index("year") if "year" in headings else 0
        for row in self._rows:
            named, place = readable(sheet.cell(row, years), sheet.place(row, years)), sheet.place(row, self.column)
            if year := _YEAR.fullmatch(named):
                yield year[1], with_unit(readable(sheet.cell(row, self.column), place), unit), place
            elif folded(named) not in ("total", "sum", "average"):
                cause = f"'{named}' is not a calendar year" if named else "the figure in this row has no year"
                raise _fault(sheet.place(row, years), cause, "type the year with its four digits")


def _day_in(cell: object) -> date | None:
    with suppress(ValueError):
        return date.fromisoformat(cell) if isinstance(cell, str) and re.fullmatch(r"[12]\d{3}-..-..", cell) else None
    return None


def _fault(place: str, cause: str, fix: str, *, code: str = "") -> InputError:
    return InputError(Problem("", cause, fix, place=place, code=code))


SECTION = "monthly"
IN_PERIOD, WHOLE_MONTH = "days in the period", "whole month"
QUESTIONS = {
    "first_month": (IN_PERIOD, WHOLE_MONTH),
    "last_month": (IN_PERIOD, WHOLE_MONTH),
    "figures": ("each month's own",),
}


def apply_monthly_answers(content: dict[str, Any], places: Mapping[str, str], monthly: list[dict[str, Any]]) -> None:
    """Move the answers about the sheet Monthly from `content` to the `monthly` figures."""
    given = read_table(content.pop(SECTION, {}), SECTION)
    try:
        if problems := unknown_keys(given, QUESTIONS, SECTION):
            raise InputError(*problems)
        answers = {name: read_choice(raw, f"{SECTION}.{name}", QUESTIONS[name]) for name, raw in given.items()}
        cut = dict(_cut_months(content)) if monthly else {}
        if problems := [_question(name, how) for name, how in cut.items() if name not in answers]:
            raise InputError(*problems)
    except InputError as error:
        located = (attrs.evolve(one, place=places.get(one.key, "")) for one in error.problems)
        raise InputError(*located) from None
    partial = [name.removesuffix("_month") for name in cut if answers[name] == IN_PERIOD]
    for figure in monthly:
        if cut:
            figure.setdefault("already_partial", "both" if partial[1:] else partial[0] if partial else "none")
        if "figures" in answers:
            figure.setdefault("kind", "interval")


def _cut_months(content: Mapping[str, Any]) -> Iterator[tuple[str, str]]:
    """Yield the question for each month that the period cuts, and why. A faulty period is reported elsewhere."""
    with suppress(InputError, KeyError, TypeError):
        start, end = (read_date(content["period"][edge], "") for edge in ("start", "end"))
        if start.day != 1:
            yield "first_month", f"starts on {start}"
        if (end + timedelta(days=1)).day != 1:
            yield "last_month", f"ends on {end}"


def _question(name: str, how: str) -> Problem:
    cause = f"the period {how}, within a month, so say which days that month's figure on the sheet Monthly is for"
    fix = f"choose '{IN_PERIOD}' to count it in full, or '{WHOLE_MONTH}' to have it prorated by days"
    return Problem(f"{SECTION}.{name}", cause, fix)
