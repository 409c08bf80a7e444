"""Restates an error's fix in the workbook's words. The core and the meter reader give theirs in keys, as in TOML."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence

import attrs

from mrvkit import Problem
from mrvkit_sheets.given_as import Row
from mrvkit_sheets.origins import COLUMN, GIVEN_AS, MONTHLY, UNIT, VALUE, Origin

# Each is the whole of a fix, and what takes its place.
_OF_A_CELL = {
    r"add it(: .*)?": r"fill in this cell\1",
    r"write true or false.*": "choose yes or no",
    r"(if it is for one year), write its unit as .*": rf"\1, choose '{Origin.PER_YEAR}' under {GIVEN_AS}",
}
_OF_A_SECTION = {r"add it(: .*)?": "fill in the rows below it", "add one of them": "fill in one of those rows below it"}
_OF_A_FIGURE = {r"write it in (.*) or the like, as in .*": rf"under {UNIT}, type \1 or the like"}
_OF_A_TABLE = {r"add one of: (.*)": rf"under {COLUMN}, choose one of: \1"}
_OF_MONTHS = {
    r"keep the right row; .*": f"give each month one row on the sheet {MONTHLY}, and check the years",
    r"add time, .*": f"on the sheet {MONTHLY}, type each month with its year, as in 2025-01",
    r"add decimal = .*": f"this figure on the sheet {MONTHLY} is text, so type it again as a number",
    r"check the period, the files and interval; (.*)": rf"check the period, and the months on the sheet {MONTHLY}; \1",
}
_SETTING = re.compile(r'\b([a-z_]+) = "([^"]*)"')
_TWO_UNITS = re.compile("the unit is given twice|·.* wrong kind of unit")
_EDGES = {"period.start": "first", "period.end": "last"}


@attrs.frozen
class Fixes:
    """`places` has the cell of every key, blank ones included."""

    rows: Sequence[Row]
    places: Mapping[str, str]

    def __call__(self, problem: Problem) -> list[Problem]:
        if problem.key == "period" and (blank := self._blank_days(problem)):
            return blank
        row = self._row_at(problem.place)
        if not row:
            return [problem]
        fix = problem.fix
        if row.origin == Origin.MONTHLY:
            fix = _restated(fix, _OF_MONTHS)
        if row.origin in (Origin.MONTHLY, Origin.METER):
            fix = _with_row_for_setting(fix, row.written.key)
        elif row.origin == Origin.TABLE:
            fix = _restated(fix, _OF_A_TABLE)
        elif problem.place == row.written.place and problem.key in self.places:
            if _TWO_UNITS.search(problem.cause) and row.text(UNIT) and re.search(r"\d\s*[^\W\d]", row.text(VALUE)):
                cause = f"this cell has a unit, and the column {UNIT} has another, {row.text(UNIT)}"
                return [attrs.evolve(problem, cause=cause, fix=f"type only the number here, and its unit under {UNIT}")]
            is_section = not row.text(GIVEN_AS) and any(key.startswith(f"{problem.key}.") for key in self.places)
            fix = _restated(fix, _OF_A_SECTION if is_section and not row.is_given else _OF_A_CELL | _OF_A_FIGURE)
        return [attrs.evolve(problem, fix=fix)]

    def _row_at(self, place: str) -> Row | None:
        return next((row for row in self.rows if any(place == at for _, at in row.cells.values())), None)

    def _blank_days(self, problem: Problem) -> list[Problem]:
        return [
            Problem(key, "this is missing", f"type the {_EDGES[key]} day, as in 2025-12-31", problem.file, place)
            for key, value, place, _ in (attrs.astuple(row.written, recurse=False) for row in self.rows)
            if key in _EDGES and not value and "period = " in problem.fix
        ]


def _restated(fix: str, rewordings: Mapping[str, str]) -> str:
    matches = ((re.fullmatch(pattern, fix, re.DOTALL), words) for pattern, words in rewordings.items())
    return next((match.expand(words) for match, words in matches if match), fix)


def _with_row_for_setting(fix: str, key: str) -> str:
    return _SETTING.sub(lambda setting: f"a row with the key {key}.{setting[1]} and the value '{setting[2]}'", fix)
