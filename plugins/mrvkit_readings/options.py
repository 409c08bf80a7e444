"""The keys of a `readings` value."""

from __future__ import annotations

import re
from collections.abc import Callable, Collection, Mapping
from datetime import timedelta
from decimal import Decimal
from typing import Any, TypeVar

import attrs

from mrvkit import InputError, Period, Problem, UnitError, from_float, show
from mrvkit.parsing import (
    ONE,
    PLAIN,
    Span,
    Unit,
    checked_number,
    child,
    encoding_named,
    parse_unit,
    read_choice,
    read_date,
    read_datetime,
    read_table,
    read_text,
    rescale,
    scale_between,
    split_quantity,
    unknown_keys,
    wrong,
)
from mrvkit_readings import KEYS
from mrvkit_readings.clock import CYCLES, DAY, HOUR, Step, seconds_of

Item = TypeVar("Item")
_STEP = re.compile(r"(\d{1,3})?\s*(s|sec|second|min|minute|h|hr|hour|d|day|week|month|yr|year)s?")
_SECONDS = {"s": 1, "m": 60, "h": HOUR, "d": DAY, "w": 7 * DAY}


@attrs.frozen
class Amount:
    number: Decimal
    unit: Unit

    def to(self, unit: Unit) -> Decimal:
        return rescale(self.number, scale_between(self.unit, unit))


@attrs.frozen
class Replacement:
    at: int  # on the site's clock
    old: Decimal
    new: Decimal


@attrs.frozen
class Calibration:
    valid: tuple[Span, ...]
    error: Amount

    def __str__(self) -> str:
        days = ", ".join(f"{start.date()} to {(end - timedelta(days=1)).date()}" for start, end in self.valid)
        return f"valid {days or 'on no day'}; error {show(self.error.number)} {self.error.unit}"


@attrs.frozen
class CrossCheck:
    tolerance: Decimal
    other: Amount | Options


@attrs.frozen(kw_only=True)
class Options:
    readings: tuple[str, ...]
    column: tuple[str, ...] = ()
    unit: Unit | None = None
    time: tuple[str, ...] = ()
    until: str = ""
    stamp: str = ""
    interval: Step | None = None
    kind: str = ""
    already_partial: str = ""
    resets: str = ""
    multiplier: Decimal = ONE
    timezone: str = ""
    sheet: str = ""
    format: str = ""
    encoding: str = ""
    date_format: str = ""
    decimal: str = ""
    where: tuple[tuple[str, tuple[str, ...]], ...] = ()
    missing: tuple[str, ...] = ()
    minimum_coverage: Decimal = Decimal("0.5")
    rollover: Decimal | None = None
    replacements: tuple[Replacement, ...] = ()
    capacity: Amount | None = None
    calibration: Calibration | None = None
    cross_check: CrossCheck | None = None

    @property
    def headings(self) -> tuple[str, ...]:
        return (*self.column, *self.time, *(name for name, _ in self.where))


def read_options(stated: Mapping[str, Any], key: str) -> Options:
    problems = unknown_keys(stated, KEYS, key)
    read = {}
    for name in (name for name in KEYS if name in stated):
        try:
            read[name] = _READERS[name](stated[name], child(key, name))
        except InputError as error:
            problems += error.problems
        except UnitError as error:
            problems += error.at(child(key, name)).problems
    for name in ("rollover", "replacements", "resets"):
        if name in read and read.get("kind") != "register":
            problems.append(Problem(child(key, name), "only a register has this", 'add kind = "register"'))
    if "resets" in read and (other := read.keys() & {"rollover", "replacements"}):
        problems.append(Problem(child(key, min(other)), "a counter that resets has no use for this", "remove it"))
    if problems:
        raise InputError(*problems)
    return Options(**read)


def _amount(raw: object, key: str) -> Amount:
    if isinstance(raw, str):
        number, _, unit = split_quantity(raw.strip().removeprefix("±"), key)
        return Amount(number, parse_unit(unit))
    if isinstance(raw, bool) or not isinstance(raw, int | float | Decimal):
        wrong(raw, key, "a number", "write a number, with its unit if it has one")
    return Amount(checked_number(from_float(raw) if isinstance(raw, float) else Decimal(raw), key), PLAIN)


def _number(raw: object, key: str) -> Decimal:
    return _amount(raw, key).to(PLAIN)


def _positive(raw: object, key: str) -> Decimal:
    if (number := _number(raw, key)) <= 0:
        wrong(raw, key, "above zero", "correct the figure")
    return number


def _share(raw: object, key: str) -> Decimal:
    if not 0 <= (number := _number(raw, key)) <= 1:
        wrong(raw, key, "between 0 and 100 %", 'write a percentage, as in "2 %"')
    return number


def _percentage(raw: object, key: str) -> Decimal:
    """Read a share that must have its % sign, because a bare 0.5 could be half, or half of one per cent."""
    if _amount(raw, key).unit.text != "%":
        wrong(raw, key, "a percentage", 'write it with its sign, as in "0.5 %"')
    return _share(raw, key)


def _each(read: Callable[[Any, str], Item]) -> Callable[[Any, str], tuple[Item, ...]]:
    def read_all(raw: object, key: str) -> tuple[Item, ...]:
        items = tuple(read(item, key) for item in (raw if isinstance(raw, list) else [raw]))
        if not items or len(set(items)) < len(items):
            raise InputError(Problem(key, "the list is empty, or has an item twice", "give each item once"))
        return items

    return read_all


def _name(raw: object, key: str) -> str:
    """Read a heading or the content of a cell, which may be written as a number."""
    return str(raw) if isinstance(raw, int | Decimal) and not isinstance(raw, bool) else read_text(raw, key)


def _table(raw: object, key: str, names: Collection[str]) -> dict[str, Any]:
    table = read_table(raw, key)
    missing = [
        Problem(f"{key}.{name}", "this is missing", "add it", code="missing") for name in names if name not in table
    ]
    if problems := unknown_keys(table, names, key) or missing:
        raise InputError(*problems)
    return table


def _choice(*choices: str) -> Callable[[Any, str], Any]:
    return lambda raw, key: read_choice(raw, key, choices)


def _decimal_mark(raw: object, key: str) -> str:
    return "," if read_choice(raw, key, (".", ",", "point", "comma")) in (",", "comma") else "."


def _step(raw: object, key: str) -> Step:
    text = read_text(raw, key).casefold()
    if text == "irregular":
        return Step()
    match = _STEP.fullmatch(text)
    if not match or not (count := int(match[1] or 1)):
        wrong(raw, key, "an interval", 'write one such as "15 min", "1 day", "1 month" or "irregular"')
    if match[2] in ("month", "yr", "year"):
        return Step(months=count if match[2] == "month" else count * 12)
    return Step(seconds=count * _SECONDS[match[2][0]])


def _replacement(raw: object, key: str) -> Replacement:
    table = _table(raw, key, ("at", "old", "new"))
    at = seconds_of(read_datetime(table["at"], f"{key}.at"))
    return Replacement(at, _number(table["old"], f"{key}.old"), _number(table["new"], f"{key}.new"))


def _dates(raw: object, key: str) -> Span:
    table = _table(raw, key, ("start", "end"))
    start, end = Period(*(read_date(table[name], f"{key}.{name}") for name in ("start", "end"))).span
    if end - start < timedelta(days=1):
        raise InputError(Problem(key, "it ends before it starts", "correct the dates"))
    return start, end


def _calibration(raw: object, key: str) -> Calibration:
    table = _table(raw, key, ("valid", "error"))
    error = _amount(table["error"], f"{key}.error")
    if not error.unit.dimension:
        _percentage(table["error"], f"{key}.error")
    if error.number < 0:
        wrong(table["error"], f"{key}.error", "a meter's error", "write it without a sign")
    return Calibration(() if table["valid"] == [] else _each(_dates)(table["valid"], f"{key}.valid"), error)


def _cross_check(raw: object, key: str) -> CrossCheck:
    table = read_table(raw, key)
    other: Amount | Options
    if "readings" in table and "tolerance" in table and "cross_check" not in table:
        other = read_options({name: item for name, item in table.items() if name != "tolerance"}, key)
    else:
        _table(table, key, ("readings" if "readings" in table else "value", "tolerance"))
        other = _amount(table["value"], f"{key}.value")
    return CrossCheck(_percentage(table["tolerance"], f"{key}.tolerance"), other)


def _where(raw: object, key: str) -> tuple[tuple[str, tuple[str, ...]], ...]:
    return tuple((name, _each(_name)(item, f"{key}.{name}")) for name, item in read_table(raw, key).items())


_READERS: dict[str, Callable[[Any, str], Any]] = {
    "readings": _each(read_text),
    "column": _each(_name),
    "unit": lambda raw, key: PLAIN if raw == "" else parse_unit(read_text(raw, key)),
    "time": _each(_name),
    "until": _name,
    "stamp": _choice("start", "end"),
    "already_partial": _choice("first", "last", "both", "none"),
    "interval": _step,
    "kind": _choice("interval", "register"),
    "resets": _choice(*CYCLES),
    "format": read_text,
    "encoding": lambda raw, key: encoding_named(_name(raw, key), key),
    "multiplier": _positive,
    "timezone": read_text,
    "sheet": _name,
    "date_format": read_text,
    "decimal": _decimal_mark,
    "where": _where,
    "missing": _each(_name),
    "minimum_coverage": _share,
    "rollover": _positive,
    "replacements": _each(_replacement),
    "capacity": _amount,
    "calibration": _calibration,
    "cross_check": _cross_check,
}
