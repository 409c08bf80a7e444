"""What a methodology writes its equations with, beside + - * / and **."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from decimal import Decimal

import attrs

from mrvkit.quantities.numbers import ZERO
from mrvkit.quantities.operations import by_row
from mrvkit.quantities.trace import current_trace
from mrvkit.quantities.units import PLAIN, parse_unit
from mrvkit.quantities.value import Operand, Value, aligned, as_value, combine, for_all_days, operate, shared_interval


@attrs.frozen
class Note:
    """How the plugin's authors read a place where the text is unclear, lost or wrong."""

    place: str
    text: str

    def __str__(self) -> str:
        return f"{self.place}: {self.text}"


def _decimal(number: int | str | Decimal) -> Decimal:
    if isinstance(number, float):
        raise TypeError(f"{number!r} is a float: write it as text, '{number!r}'")
    return Decimal(number)


def constant(number: int | str | Decimal, unit: str = "") -> Value:
    """Return a number that is part of a formula, such as the 44 of 44/12."""
    return Value("constant", _decimal(number), parse_unit(unit))


def cited(
    symbol: str, number: int | str | Decimal, unit: str, source: str, description: str = "", *, label: str = ""
) -> Value:
    """Return a figure that a text prescribes. It is listed among the defaults used, with `source` as its citation."""
    info = {"symbol": symbol, "label": label, "source": source, "description": description}
    return Value("default", _decimal(number), parse_unit(unit), (), info)


def term(
    symbol: str,
    value: Operand,
    unit: str | None,
    *,
    ref: str,
    description: str = "",
    label: str = "",
    note: Note | None = None,
    whole_year: bool = False,
) -> Value:
    """Names a step of the calculation, in `unit` (None keeps the unit that it has).

    `ref` is its place in the text, `label` tells one of a list from the others, and `note` is how the text was read.
    `whole_year` marks a term that holds for the whole twelve months, as a capping factor does. Where those cross New
    Year, both calendar years take it as it is.
    """
    inner = as_value(value) if unit is None else as_value(value, wanted := parse_unit(unit)).to(wanted)
    info = {"symbol": symbol, "label": label, "ref": ref, "description": description, "note": str(note or "")}
    named = Value("term", inner.data, inner.unit, (inner,), info, inner.interval, inner.summable)
    if whole_year and not named.interval:
        named.nature, named.by_days = "", for_all_days
    if trace := current_trace():
        trace.terms.append(named)
    return named


def lookup(
    symbol: str,
    function: Callable[..., Decimal],
    arguments: Iterable[Value],
    unit: str,
    *,
    source: str,
    label: str = "",
) -> Value:
    """Return the result of code that the graph cannot express, such as a steam table, recorded with its arguments.

    `function` gets each argument's number in that argument's unit, and is called for each row of a series.
    """
    values = tuple(arguments)
    data = by_row(lambda *numbers: _decimal(function(*numbers)), [value.data for value in values])
    info = {"symbol": symbol, "label": label, "source": source}
    return Value("lookup", data, parse_unit(unit), values, info, shared_interval(values))


def add_up(values: Iterable[Operand], unit: str = "") -> Value:
    """Return the sum of any number of values; with none, zero in `unit`."""
    addends = list(values)
    if len(addends) > 1:
        return combine("sum", addends)
    return as_value(addends[0] if addends else ZERO, parse_unit(unit))


def mean(values: Iterable[Operand]) -> Value:
    items = aligned(values)
    unit = items[0].unit
    return operate("divide", [operate("sum", items, unit), as_value(len(items))], unit)


def minimum(*values: Operand) -> Value:
    return combine("min", values)


def maximum(*values: Operand) -> Value:
    return combine("max", values)


def exp(value: Operand) -> Value:
    return operate("exp", [as_value(value).to(PLAIN)], PLAIN)


def ln(value: Operand) -> Value:
    return operate("ln", [as_value(value).to(PLAIN)], PLAIN)
