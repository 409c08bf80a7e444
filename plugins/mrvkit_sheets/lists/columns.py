"""`columns`: which column gives each key of an item, and how its cells are read.

A column's decimal mark, and its order of day and month, are settled by all of its cells, never by one.
"""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import suppress
from datetime import datetime
from fnmatch import fnmatchcase
from functools import cache
from typing import Any

import attrs

from mrvkit import InputError, ListField, ListRequest, Problem, UnitError
from mrvkit.parsing import (
    DECIMAL_COMMA,
    CellText,
    mark_shown,
    orders_that_fit,
    parse_unit,
    read_table,
    read_text,
    read_texts,
    reads_both_ways,
    split_numeral,
    typed_date_meanings,
    unknown_keys,
    with_point,
)
from mrvkit_sheets.grid import Number, unambiguous
from mrvkit_sheets.lists.table import Table, folded_words, is_unit

Reader = Callable[[int], Any]
"""Gives a key's value in the row of that number, or None if the row leaves it blank."""

_BLANKS = frozenset({"", "-", "--", "–", "—", "n/a", "na", "n.a.", "#n/a", "nan", "null", "no data"})
_FLAGS = dict.fromkeys(("true", "yes", "y", "1", "x", "✓", "wahr", "vrai", "ja", "oui", "sí", "sim"), True)
_FLAGS |= dict.fromkeys(("false", "no", "n", "0", "falsch", "faux", "nein", "non", "não"), False)
_DETAILS = ("source", "evidence", "uncertainty")
_SCALED = re.compile(r"1[,. ]?000|'000|10\^|thousand|million|billion|lakh|[千万]", re.IGNORECASE)
_SCALED_BY_TITLE = re.compile(r"\b(?:thousands?|millions?|billions?|lakhs?)\b|'000", re.IGNORECASE)
_UNIT_HEADINGS = ("unit", "units", "uom", "unit of measure")


def matcher(pattern: object) -> Callable[[str], bool]:
    """Return a test of whether a cell is this text or number. In a text, * stands for any characters."""
    wanted = folded_words(str(pattern)).replace("[", "[[]").replace("?", "[?]")
    return cache(
        lambda cell: (
            fnmatchcase(re.sub(r"^(\d+)[.,]0{1,2}$", r"\1", text := folded_words(cell)), wanted) or text == wanted
        )
    )


def headings_in(mapping: object) -> Iterator[str]:
    """Yield the headings that a mapping names, at any depth."""
    if isinstance(mapping, str):
        yield mapping
    elif isinstance(mapping, list):
        yield from (heading for part in mapping for heading in headings_in(part))
    elif isinstance(mapping, dict) and "value" not in mapping:
        named = [mapping["column"], mapping.get("unit_column")] if "column" in mapping else list(mapping.values())
        yield from headings_in(named)


@attrs.define
class Columns:
    """Makes the reader of each key. `fixed` has the values of `for_each`, which stand in headings as {KEY}."""

    table: Table
    request: ListRequest
    fixed: Mapping[str, Any]
    decimal: str
    date_order: str
    used: set[int] = attrs.Factory(set)
    figures: dict[int, dict[int, float]] = attrs.Factory(dict)
    """The figures that were read, by row and column."""

    def reader(self, field: ListField, mapping: Any, key: str) -> Reader:
        is_joined = field.kind == "text" and not field.is_list
        if isinstance(mapping, list) and not is_joined:
            return self._several(field, mapping, key)
        if isinstance(mapping, dict) and "column" not in mapping:
            if field.kind == "table" and "value" not in mapping:
                return self.item(field, mapping, key)
            constant = mapping["value"] if mapping.keys() == {"value"} else mapping
            return lambda _: constant
        return self._cells(field, mapping if isinstance(mapping, dict) else {"column": mapping}, key)

    def item(self, field: ListField, mapping: Mapping[str, Any], key: str) -> Reader:
        """Return the reader of a table of keys. It is blank where all its cells are, whatever is fixed for each row."""
        fields = {inner.name: inner for inner in field.fields}
        if problems := unknown_keys(mapping, fields, key):
            raise InputError(*problems)
        readers = {
            name: self.reader(fields[name], part, f"{key}.{name}")
            for name, part in mapping.items()
            if part is not False
        }
        from_cells = [name for name in readers if any(headings_in(mapping[name]))]

        def read(row: int) -> dict[str, Any] | None:
            values = {name: value for name, reader in readers.items() if (value := reader(row)) is not None}
            return values if not from_cells or not values.keys().isdisjoint(from_cells) else None

        return read

    def _several(self, field: ListField, mappings: list[Any], key: str) -> Reader:
        if not field.is_list:
            raise InputError(Problem(key, "this key takes one figure, not a list", "name one column"))
        single = attrs.evolve(field, is_list=False)
        readers = [self.reader(single, part, f"{key}[{number}]") for number, part in enumerate(mappings, 1)]
        return lambda row: [value for reader in readers if (value := reader(row)) is not None] or None

    def column(self, heading: str, key: str) -> int:
        for name, value in self.fixed.items():
            heading = heading.replace(f"{{{name}}}", str(value))
        self.used.add(found := self.table.column(heading, key))
        return found

    def _cells(self, field: ListField, stated: Mapping[str, Any], key: str) -> Reader:
        known = ("column", "values", *(("unit", "unit_column", *_DETAILS) if field.kind == "quantity" else ()))
        if problems := unknown_keys(stated, known, key):
            raise InputError(*problems)
        table, columns = self.table, [self.column(name, key) for name in read_texts(stated["column"], key)]
        if len(columns) != 1 and (field.kind != "text" or not columns):
            raise InputError(Problem(key, "only a text can be joined from several columns", "name one column"))
        meanings = [(matcher(text), value) for text, value in read_table(stated.get("values", {}), key).items()]
        convert = self._converter(field, columns[0], stated, key)

        def read(row: int) -> Any:
            text = table.text(row, columns[0], key)
            for other in columns[1:]:
                text = f"{text} {table.text(row, other, key)}".strip()
            for matches, meaning in meanings:
                if matches(text):
                    return None if meaning == "" else meaning
            return None if text.casefold() in _BLANKS else convert(text, row)

        return read

    def _converter(self, field: ListField, at: int, stated: Mapping[str, Any], key: str) -> Callable[[str, int], Any]:
        if field.kind == "flag":
            return lambda text, _: _FLAGS.get(folded_words(text), CellText(text))
        if field.kind in ("date", "time"):
            dates = Dates(self.table, at, self.date_order, key, self.request.warn)

            def dated(text: str, row: int) -> object:
                found = dates.read(text, row)
                return found.date() if field.kind == "date" and isinstance(found, datetime) else found

            return dated
        if field.kind not in ("quantity", "whole"):
            return lambda text, _: CellText(" ".join(text.split()))
        numbers = Numbers(self.table, at, self.decimal, self.request.country, key)
        if field.kind == "whole":
            return lambda text, row: CellText(" ".join(numbers.read(text, row)).strip())
        unit, details = self._unit(at, stated, key), {name: stated[name] for name in _DETAILS if name in stated}
        unit_in = self._units_by_row(at, unit, stated, key)

        def figure(text: str, row: int) -> object:
            number, own_unit = numbers.read(text, row)
            own_unit = own_unit or unit_in(row)
            with suppress(ValueError):
                self.figures.setdefault(row, {})[at] = float(number)
            written = f"{unambiguous(number)} {own_unit or unit}".rstrip()
            return {"value": written, **details} if details else written

        return figure

    def _units_by_row(self, at: int, unit: str, stated: Mapping[str, Any], key: str) -> Callable[[int], str]:
        """Return what gives a row's unit: `unit_column`, or else a column of units that comes next.

        `unit` is that of the whole column.
        """
        table, beside = self.table, at + 1
        if "unit_column" in stated:
            beside = self.column(read_text(stated["unit_column"], f"{key}.unit_column"), key)
        elif not (units := self._units_under(beside)):
            return lambda _: ""
        elif unit:
            if others := sorted(one for one in units if parse_unit(one) != parse_unit(unit)):
                message = f"the column '{table.headings[at]}' is read in {unit}, although the next says {others[0]}"
                self.request.warn(
                    f'{message}. To follow that, write unit_column = "{table.headings[beside]}"',
                    code="unit-column-differs",
                )
            return lambda _: ""
        self.used.add(beside)
        return lambda row: table.text(row, beside, key)

    def _units_under(self, at: int) -> set[str]:
        if at == len(self.table.headings) or folded_words(self.table.headings[at]) not in _UNIT_HEADINGS:
            return set()
        # A power plant's units are numbered, or lettered.
        texts = {str(cells[at]) for cells in self.table.rows.values()}
        return {text for text in texts if not text.isdecimal() and is_unit(text)}

    def _unit(self, at: int, stated: Mapping[str, Any], key: str) -> str:
        heading, own = self.table.headings[at], self.table.units[at]
        unit = read_text(stated["unit"], f"{key}.unit") if "unit" in stated else ""
        if not unit and _SCALED.search(heading):
            cause, fix = "this heading scales its figures", f'give their unit: {{ column = "{heading}", unit = "..." }}'
            raise self.table.fault(self.table.header, at, key, cause, fix)
        if not unit and (scale := _SCALED_BY_TITLE.search(self.table.title)):
            message = f"the title says '{scale[0]}', but the column '{heading}' is not scaled"
            self.request.warn(f"{message}. Give its unit in columns", code="title-scale-ignored")
        try:
            differs = bool(own) and parse_unit(own) != parse_unit(unit or own)
        except UnitError as error:
            if not unit and own not in ("-", "1"):
                fix = f'give the unit, as in {{ column = "{heading}", unit = "..." }}; {error.fix}'
                raise self.table.fault(self.table.header, at, key, error.cause, fix) from None
            return unit
        if differs and not _SCALED.search(heading):
            self.request.warn(
                f"the column '{heading}' is read in {unit}, although the file says {own}", code="heading-unit-differs"
            )
        return unit or own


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
        """Return the number, and the unit that the cell itself gives. Text that is no figure is returned as it is."""
        if (self._mark == "." or isinstance(text, Number)) and _PLAIN.fullmatch(text):
            return text, ""
        if (parts := split_numeral(text)) is None:
            return text, ""
        digits, exponent, unit = parts
        mark = "." if isinstance(text, Number) else self._mark or self._find_mark(digits, row)
        if (plain := with_point(digits, mark)) is None:
            cause = f"'{text}' is not a number where the decimal mark is '{mark}', as it is in this column"
            raise self._table.fault(row, self._column, self._key, cause, "write all of its numbers in one way")
        return plain + exponent, unit

    def _find_mark(self, digits: str, row: int) -> str:
        if not reads_both_ways(digits):
            return "."
        shown = set(_marks_shown(cell for cells in self._table.rows.values() for cell in cells))
        if len(shown) != 1 and not (self._point_is_usual and "." in digits and not shown):
            cause = f"the mark in '{digits}' may be a decimal mark or group thousands, and no other number settles it"
            fix = 'add decimal = "." or decimal = "," beside rows, whichever is the decimal mark'
            raise self._table.fault(row, self._column, self._key, cause, fix, code="no-decimal-mark")
        self._mark = shown.pop() if shown else "."
        return self._mark


class Dates:
    """Reads one column's dates."""

    def __init__(self, table: Table, column: int, order: str, key: str, warn: Callable[..., None]) -> None:
        self._table, self._column, self._key, self._warn = table, column, key, warn
        texts = {cell for cells in table.rows.values() if isinstance(cell := cells[column], str) and cell}
        self._meanings = {text: typed_date_meanings(text) for text in texts}
        self._orders = [order] if order else orders_that_fit(self._meanings)
        # A list's dates may lie decades apart, so their years cannot show the order as those of a series do.
        doubtful = sorted(text for text, found in self._meanings.items() if len(set(found.values())) > 1)
        if "YMD" in self._orders[1:] and doubtful and not any("-" in text for text in doubtful):
            self._orders.remove("YMD")
            warn(
                f"dates such as '{doubtful[0]}' under '{table.headings[column]}' are taken to end with the year. "
                'If they start with it, add date_format = "YMD" beside rows',
                code="year-taken-as-last",
            )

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
            self._warn(
                f"some dates under '{heading}' have no day, and are taken as the first of their month or year",
                code="dates-without-day",
            )
        return moment
