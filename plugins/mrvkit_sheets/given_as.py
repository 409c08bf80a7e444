"""Turns a workbook's rows into keys, by the origin that each has in the column "Given as", and checks that choice."""

from __future__ import annotations

import posixpath
import re
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from typing import Any

import attrs

from mrvkit import InputError, Notice, Problem
from mrvkit.parsing import read_date
from mrvkit_sheets import origins
from mrvkit_sheets.grid import Cell, Sheet, folded
from mrvkit_sheets.keys import KeyValue, assemble, numbered_key, readable, with_unit
from mrvkit_sheets.origins import COLUMN, FILE, GIVEN_AS, UNIT, VALUE, YEARLY_CHANGE, Origin
from mrvkit_sheets.side_sheets import SideColumn, apply_monthly_answers, sheet_named

HEADINGS = (GIVEN_AS, "Description", *origins.COLUMNS)
_SHEETS = {Origin.YEARLY: origins.YEARLY, Origin.MONTHLY: origins.MONTHLY}


@attrs.frozen(eq=False)
class Row:
    """A row of a project. `written` is what it says if its figure is typed. `cells` are by heading, with places."""

    written: KeyValue
    cells: Mapping[str, tuple[Cell, str]]

    def text(self, heading: str) -> str:
        return readable(*self.cells.get(heading, ("", "")))

    def place(self, heading: str) -> str:
        return self.cells.get(heading, self.cells[GIVEN_AS])[1]

    def fault(self, heading: str, cause: str, fix: str, *, code: str = "") -> InputError:
        return InputError(Problem("", cause, fix, place=self.place(heading), code=code))

    @property
    def origin(self) -> Origin:
        text = self.text(GIVEN_AS) or Origin.VALUE
        for origin in Origin:
            if folded(origin) == folded(text):
                return origin
        raise self.fault(GIVEN_AS, f"'{text}' is not a way to give a figure", "choose one from the cell's list")

    @property
    def is_given(self) -> bool:
        return bool(self.written.value) or self.origin not in origins.TYPED


@attrs.define
class OriginReader:
    """Reads each row's figure from where "Given as" says that it is. `file` is the workbook's own name."""

    file: str
    sheets: Sequence[Sheet]
    rows: Sequence[Row]
    _readers: dict[str, Row] = attrs.Factory(dict)  # by the place of a column's heading

    def content(self, place: str) -> tuple[dict[str, Any], dict[str, str]]:
        """Return the project's content and the place of every key, as `assemble` does."""
        entries: list[KeyValue] = []
        problems: list[Problem] = []
        for row in self.rows:
            try:
                self._refuse_unread(row)
                entries += self._entries_of(row)
            except InputError as error:
                problems += [attrs.evolve(problem, key=row.written.key) for problem in error.problems]
        if problems:
            raise InputError(*problems)
        content, places = assemble(entries, place)
        apply_monthly_answers(content, places, list(self._monthly_in(content)))
        return content, places

    def _monthly_in(self, raw: object) -> Iterator[dict[str, Any]]:
        if isinstance(raw, dict):
            if raw.get("readings") == posixpath.basename(self.file) and folded(raw.get("sheet")) == folded(
                origins.MONTHLY
            ):
                yield raw
            raw = list(raw.values())
        for inner in raw if isinstance(raw, list) else ():
            yield from self._monthly_in(inner)

    def _refuse_unread(self, row: Row) -> None:
        origin = row.origin
        for heading in origins.COLUMNS:
            # A template fills in the unit, so that cell is no sign of what the user meant.
            if heading != UNIT and heading not in origins.READS[origin] and row.text(heading):
                readers = " or ".join(f"'{other}'" for other in Origin if heading in origins.READS[other])
                cause = f"this would be ignored, because {GIVEN_AS} says '{origin}'"
                raise row.fault(heading, cause, f"clear this cell, or choose {readers} under {GIVEN_AS}")
        for heading in origins.NEEDS.get(origin, ()):
            if not row.text(heading):
                raise row.fault(heading, f"{heading} is missing, and '{origin}' needs it", "fill it in", code="missing")
        holder, _, name = row.written.key.rpartition(".")
        if name in origins.MARGINS and row.written.value:
            above = [other for other in self.rows[: self.rows.index(row)] if other.written.key == holder]
            if above and above[-1].origin != Origin.MARGINS and not str(above[-1].written.value).startswith("{"):
                cause = "the margins in the rows below would be ignored"
                raise above[-1].fault(GIVEN_AS, cause, f"choose '{Origin.MARGINS}' here, or clear them")
        if not row.is_given and row.text(GIVEN_AS):
            self._refuse_forgotten_sheet(row)

    def _refuse_forgotten_sheet(self, row: Row) -> None:
        description = row.text("Description")
        for origin, _ in self._filled_columns(row):
            namesakes = (other for other in self.rows if other.cells.get("Description", ("",))[0] == description)
            if not any(other.is_given for other in namesakes):
                cause = f"the sheet {_SHEETS[origin]} has figures for this, which would be ignored"
                raise row.fault(GIVEN_AS, cause, f"choose '{origin}' in this cell")

    def _filled_columns(self, row: Row) -> Iterator[tuple[Origin, SideColumn]]:
        for origin, name in _SHEETS.items():
            sheet = sheet_named(self.sheets, name)
            if sheet and (column := SideColumn.find(sheet, row.text("Description"))) and not column.is_empty:
                yield origin, column

    def unused_columns(self, places: Mapping[str, str]) -> Iterator[Notice]:
        """Yield a warning for each typed figure that also has a column which no row reads. Call `content` first."""
        for row in (row for row in self.rows if row.written.value and row.text(GIVEN_AS)):
            with suppress(InputError):  # two columns with its heading are the user's own workings
                for origin, column in self._filled_columns(row):
                    if column.place not in self._readers:
                        yield Notice.of(
                            "sheet-column-unused",
                            f"the typed figure is used, and not those on the sheet {_SHEETS[origin]}. To use those, "
                            f"choose '{origin}' in this cell, and clear {VALUE}",
                            numbered_key(row.written, places),
                            subject=f"{row.place(GIVEN_AS)}: {row.text('Description')}",
                        )

    def _entries_of(self, row: Row) -> Iterator[KeyValue]:
        origin, written = row.origin, row.written
        stated = {key: (row.text(heading), row.place(heading)) for heading, key in origins.keys_of(origin).items()}
        if origin in origins.TYPED:
            yield _typed(row, {key: cell for key, cell in stated.items() if key not in ("value", "unit")})
            return
        key, place = written.key, row.place(GIVEN_AS)
        if origin == Origin.ROWS:
            key = key.removesuffix("[]")
        if origin in (Origin.METER, Origin.ROWS) and (sheet := sheet_named(self.sheets, row.text(FILE))):
            own = posixpath.basename(self.file), place
            stated |= {origins.keys_of(origin)[FILE]: own, "sheet": (sheet.name, row.place(FILE))}
        elif origin == Origin.MARGINS:
            stated = {"tool": ("tool07", place)}
        elif origin in _SHEETS:
            del stated["column"]
            stated |= self._from_sheet(row)
        provenance = {name: cell for name, cell in written.details.items() if name != "unit"}
        yield KeyValue(key, "", place)
        yield from (KeyValue(f"{key}.{name}", *cell) for name, cell in (provenance | stated).items() if cell[0])
        if origin == Origin.TABLE and not row.text(COLUMN):
            yield KeyValue(f"{key}.use", "", row.place(COLUMN))  # so that an error about it names this cell

    def _from_sheet(self, row: Row) -> dict[str, tuple[str, str]]:
        column = self._column_of(row)
        unit, place = column.unit(is_needed=bool(row.text(UNIT))), column.place
        if row.origin == Origin.YEARLY:
            return _by_year(column, unit)
        column.check_months()
        stated = {"readings": posixpath.basename(self.file), "sheet": column.sheet.name, "column": column.heading}
        return {name: (text, place) for name, text in (stated | {"unit": unit, "interval": "1 month"}).items()}

    def _column_of(self, row: Row) -> SideColumn:
        name, heading = _SHEETS[row.origin], row.text(COLUMN) or row.text("Description")
        if not (sheet := sheet_named(self.sheets, name)):
            raise row.fault(GIVEN_AS, f"this workbook has no sheet {name}", "copy it from a new template")
        if not (column := SideColumn.find(sheet, heading)):
            cause = f"the sheet {name} has no column with the heading '{heading}'"
            raise row.fault(COLUMN, cause, "add that column, or type the heading of the right one in this cell")
        first = self._readers.setdefault(column.place, row)
        if first is not row and not (first.text(COLUMN) and row.text(COLUMN)):
            cause = f"this would take the same column of the sheet {name} as {first.place(GIVEN_AS)}"
            raise row.fault(COLUMN, cause, "give this figure a column of its own there, and type its heading here")
        if column.is_empty:
            raise InputError(Problem("", "this column has no figures", "type or paste them below", place=column.place))
        return column


def _typed(row: Row, more: Mapping[str, tuple[str, str]]) -> KeyValue:
    written, value = row.written, row.text(VALUE)
    details = {**written.details, **{key: cell for key, cell in more.items() if cell[0]}}
    if not value and (filled := next((place for text, place in more.values() if text), None)):
        fix = f"fill it in, choose another origin under {GIVEN_AS}, or clear {filled.rpartition(', ')[2]}"
        raise row.fault(VALUE, "the figure is missing, and the rest of its row would be ignored", fix, code="missing")
    if row.origin == Origin.PER_YEAR and re.match(r"[+-]?[\d.]", value):
        value = with_unit(value, row.text(UNIT))
        value += "" if origins.PER_YEAR.search(value) else "/yr"
        details.pop("unit", None)
    return attrs.evolve(written, value=value, details=details)


def _by_year(column: SideColumn, unit: str) -> dict[str, tuple[str, str]]:
    stated: dict[str, tuple[str, str]] = {}
    for year, figure, place in column.by_year(unit):
        if earlier := stated.get(f"by_year.{year}"):
            raise InputError(Problem("", f"{year} is also given in {earlier[1]}", "keep one of them", place=place))
        stated[f"by_year.{year}"] = figure, place
    return stated


_LONGEST_YEAR = 366


def totals_of_a_long_plan(
    rows: Sequence[Row], content: Mapping[str, Any], places: Mapping[str, str]
) -> Iterator[Notice]:
    """Yield a warning for each total in a plan of over a year, for "Given as" may be as the template had it.

    The warning names the cell to change. The core says of any such total that it was spread evenly.
    """
    if str(content.get("stage", "")).casefold() != "planned" or any(map(_is_by_year, rows)):
        return
    with suppress(InputError, KeyError, TypeError):  # a faulty period is reported where it is read
        start, end = (read_date(content["period"][edge], "") for edge in ("start", "end"))
        for row in rows if (end - start).days + 1 > _LONGEST_YEAR else ():
            if row.origin == Origin.TOTAL and row.text(VALUE) not in ("", "0"):
                figure = f"{row.text(VALUE)} {row.text(UNIT)}".strip()
                yield Notice.of(
                    "total-for-whole-plan",
                    f"{figure} was taken as the total for the whole plan, {start} to {end}. If it is the figure for "
                    f"one year, choose '{Origin.PER_YEAR}' in this cell",
                    numbered_key(row.written, places),
                    subject=f"{row.place(GIVEN_AS)}: {row.text('Description') or row.written.key}",
                )


def _is_by_year(row: Row) -> bool:
    if not row.is_given or not row.written.key.startswith(("inputs.", "rules.")):
        return False
    is_yearly = row.origin in (Origin.PER_YEAR, Origin.LOAD, Origin.YEARLY) or bool(row.text(YEARLY_CHANGE))
    return is_yearly or (row.origin == Origin.TOTAL and bool(origins.PER_YEAR.search(row.text(VALUE) + row.text(UNIT))))
