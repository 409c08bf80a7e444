"""Restates an error's fix in the workbook's words, by the problem's code. Other modules give theirs as for TOML."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence
from typing import Any

import attrs

from mrvkit import Problem
from mrvkit.parsing import split_numeral
from mrvkit_sheets.given_as import Row
from mrvkit_sheets.grid import folded
from mrvkit_sheets.keys import with_unit
from mrvkit_sheets.origins import COLUMN, GIVEN_AS, MONTHLY, UNIT, VALUE, Origin

_SETTING = re.compile(r'\b([a-z_]+) = "([^"]*)"')
_UNIT_AFTER_DIGIT = re.compile(r"\d\s*[^\W\d]")
_EDGES = {"period.start": "first", "period.end": "last"}


@attrs.frozen
class Fixes:
    """Restates the problems of one workbook. `places` has the cell of every key, blank ones included."""

    rows: Sequence[Row]
    content: Mapping[str, Any]
    places: Mapping[str, str]

    def __call__(self, problem: Problem) -> list[Problem]:
        if self._lacks_a_day(problem) and (blank := self._blank_days(problem)):
            return blank
        row = self._row_at(problem.place)
        if not row:
            return [problem]
        fix = problem.fix
        if row.origin == Origin.MONTHLY:
            fix = _fix_for_months(problem, is_register=self._is_register(row))
        if row.origin in (Origin.MONTHLY, Origin.METER):
            fix = _with_row_for_setting(fix, row.written.key)
        elif row.origin == Origin.TABLE:
            fix = f"under {COLUMN}, choose one of: {problem.wanted}" if problem.code == "no-column" else fix
        elif problem.place == row.written.place and problem.key in self.places:
            if _has_two_units(problem, row):
                cause = f"this cell has a unit, and the column {UNIT} has another, {row.text(UNIT)}"
                fix = f"type only the number here, and its unit under {UNIT}"
                return [attrs.evolve(problem, cause=cause, fix=fix, code="unit-twice", wanted="")]
            is_section = not row.text(GIVEN_AS) and any(key.startswith(f"{problem.key}.") for key in self.places)
            fix = _fix_for_section(problem) if is_section and not row.is_given else _fix_for_cell(problem)
        return [attrs.evolve(problem, fix=fix)]

    def _row_at(self, place: str) -> Row | None:
        return next((row for row in self.rows if any(place == at for _, at in row.cells.values())), None)

    def _is_register(self, row: Row) -> bool:
        key = f"{row.written.key}.kind"
        return any(other.written.key == key and folded(other.written.value) == "register" for other in self.rows)

    def _lacks_a_day(self, problem: Problem) -> bool:
        """Return whether the problem is that the period, or its start or its end, is not given."""
        if problem.key == "period" and "period" in self.content:
            period = self.content["period"]
            return not (isinstance(period, dict) and {"start", "end"} <= period.keys())
        return problem.code == "no-period"

    def _blank_days(self, problem: Problem) -> list[Problem]:
        fix = "type the {} day, as in 2025-12-31"
        return [
            Problem(key, "this is missing", fix.format(_EDGES[key]), problem.file, place, code="missing")
            for key, value, place, _ in (attrs.astuple(row.written, recurse=False) for row in self.rows)
            if key in _EDGES and not value
        ]


def _fix_for_cell(problem: Problem) -> str:
    match problem.code:
        case "missing":
            return f"fill in this cell: {problem.wanted}" if problem.wanted else "fill in this cell"
        case "not-a-flag":
            return "choose yes or no"
        case "not-per-year":
            return f"if it is for one year, choose '{Origin.PER_YEAR}' under {GIVEN_AS}"
        # A ratio wants a plain number, which is not typed under Unit.
        case "wrong-unit" | "no-unit" if problem.wanted:
            return f"under {UNIT}, type {problem.wanted}"
    return problem.fix


def _fix_for_section(problem: Problem) -> str:
    fixes = {"missing": "fill in the rows below it", "none-given": "fill in one of those rows below it"}
    return fixes.get(problem.code, problem.fix)


def _fix_for_months(problem: Problem, *, is_register: bool) -> str:
    match problem.code:
        case "repeated-reading":
            return f"give each month one row on the sheet {MONTHLY}, and check the years"
        case "no-time-column":
            return f"on the sheet {MONTHLY}, type each month with its year, as in 2025-01"
        case "no-decimal-mark":
            return f"this figure on the sheet {MONTHLY} is text, so type it again as a number"
        case "too-few-readings" if problem.wanted and not is_register:
            allow = f'or allow it with minimum_coverage = "{problem.wanted}"'
            return f"check the period, and the months on the sheet {MONTHLY}; {allow}"
    return problem.fix


def _has_two_units(problem: Problem, row: Row) -> bool:
    """Return whether the problem comes from a unit in the cell Value and another in the cell Unit."""
    if problem.code not in ("unit-twice", "wrong-unit"):
        return False
    value, unit = row.text(VALUE), row.text(UNIT)
    if not (unit and _UNIT_AFTER_DIGIT.search(value)):
        return False
    if problem.code == "unit-twice":
        return True
    # An amount per year is joined to its unit before the core reads it, so the core finds the product of the two.
    numeral = split_numeral(value)
    return row.origin == Origin.PER_YEAR and bool(numeral and numeral[2]) and with_unit(value, unit) != value


def _with_row_for_setting(fix: str, key: str) -> str:
    return _SETTING.sub(lambda setting: f"a row with the key {key}.{setting[1]} and the value '{setting[2]}'", fix)
