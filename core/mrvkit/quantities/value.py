"""A decimal number, its unit, and where it came from. Arithmetic on values builds the audit trail."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextvars import ContextVar
from datetime import datetime
from decimal import Decimal
from operator import attrgetter
from types import MappingProxyType
from typing import Any, Literal, NoReturn, Protocol, Union

import attrs

from mrvkit.errors import InputError, Problem, UnitError
from mrvkit.quantities.numbers import show
from mrvkit.quantities.operations import RELATIONS, Data, apply, rows_of
from mrvkit.quantities.units import PLAIN, Unit, difference_unit, parse_unit, product, scale_between

Interval = Literal["hour", "day", "month", "period"]
INTERVALS: tuple[Interval, ...] = ("hour", "day", "month", "period")
"""From the finest to the coarsest."""

Operand = Union["Value", int, Decimal]
Timing = Literal["", "level", "total", "readings"]
"""What is known of a single figure within the period: it is a level that varies; an amount that is spread evenly; an
amount whose readings or years show when it arose; or none of these."""
AMOUNTS = ("total", "readings")
_NATURE, _INTERVAL, _DATA = attrgetter("nature"), attrgetter("interval"), attrgetter("data")
_SUMMABLE = attrgetter("summable")
_NO_INFO: Mapping[str, Any] = MappingProxyType({})


@attrs.frozen(eq=False, repr=False, slots=False)
class Metered:
    """The readings behind an input."""

    finest: Interval  # the shortest interval that they can be given by
    by: Callable[[Interval], Value]
    edges: Callable[[Interval], list[datetime]]  # where each row starts, and where the last one ends
    resolution: Interval  # no row of it holds parts of two readings, or it is the hour; weekly readings need the day
    filled: Callable[[Interval], frozenset[int]]  # the rows that a data gap touches
    running_share: Callable[[Decimal], Decimal]  # of the period, in which they are above this fraction of the highest
    is_read: bool = True  # False for a figure that steps on known dates, as one by year does


class Weighting(Protocol):
    """What arithmetic needs where a level that varies meets an amount."""

    def product(self, op: str, left: Value, right: Value, unit: Unit) -> Value: ...

    def over_time(self, level: Value) -> Value: ...

    def rows(self, level: Value, interval: str) -> Value: ...


@attrs.define(eq=False, repr=False)
class Arithmetic:
    """The part of a running calculation's trace that operators use."""

    comparisons: list[tuple[Value, str, Value, bool]] = attrs.Factory(list)
    # Keys whose kind of unit the user chooses: if units clash, the fault is theirs and not the plugin's.
    free_units: set[str] = attrs.Factory(set)
    averaging: Weighting | None = None


RUNNING: ContextVar[Arithmetic | None] = ContextVar("mrvkit_trace", default=None)


class Value:
    """One node of a calculation: a number, or a series with one number for each `interval` of the period.

    `info` holds the fields of the node that it becomes in the graph. `summable` marks a series of amounts.
    `stands_for` is the level that a weighted average replaces, or the period's own figure behind a yearly one.
    `by_days` gives the same figure for some of the period's days.
    """

    __slots__ = (
        "args",
        "by_days",
        "capacity",
        "data",
        "in_part",
        "info",
        "interval",
        "metered",
        "nature",
        "op",
        "stands_for",
        "summable",
        "unit",
    )

    def __init__(
        self,
        op: str,
        data: Data,
        unit: Unit,
        args: tuple[Value, ...] = (),
        info: Mapping[str, Any] = _NO_INFO,
        interval: str = "",
        summable: bool = False,
    ) -> None:
        self.op, self.data, self.unit, self.args, self.info = op, data, unit, args, info
        self.interval, self.summable = interval, summable
        self.metered: Metered | None = None
        self.capacity: Value | None = None  # of an input that states one
        self.in_part: Callable[[Any], Value] | None = None  # of an input: see figure_for
        self.by_days: Callable[[Any], Value] | None = None
        self.stands_for: Value | None = None
        self.nature: Timing = _nature_of(op, args) if args and not interval else ""

    @property
    def number(self) -> Decimal:
        """The bare number, in `unit`. What is computed from it is not traced."""
        if isinstance(self.data, tuple):
            raise TypeError("a series has no single number: take its total() or average()")
        return self.data

    @property
    def key(self) -> str:
        """The project file's key, if this is an input or the default for one."""
        if self.stands_for is not None and self.stands_for is not self:
            return self.stands_for.key
        return str(self.args[0].key if self.op == "convert" else self.info.get("key", ""))

    def to(self, unit: str | Unit) -> Value:
        target = parse_unit(unit) if isinstance(unit, str) else unit
        if target is self.unit or (target.text == self.unit.text and target == self.unit):
            return self
        try:
            scale = scale_between(self.unit, target)
        except UnitError as error:
            _refuse_units(error, [self])
        data = apply("convert", [self.data], scale)
        return Value("convert", data, target, (self,), {"scale": scale}, self.interval, self.summable)

    def fits(self, unit: str) -> bool:
        """Return whether this is the same kind of quantity as `unit`."""
        return self.unit.fits(parse_unit(unit))

    def inputs(self) -> Iterator[Value]:
        """Yield the inputs and defaults that this is computed from."""
        seen, pending = set(), [self]
        while pending:
            value = pending.pop()
            if id(value) not in seen:
                seen.add(id(value))
                pending += reversed(value.args)
                if "key" in value.info:
                    yield value

    def __add__(self, other: Operand) -> Value:
        addend = as_value(other, self.unit)
        if self.unit.is_temperature:
            return operate("add", [self, addend.to(difference_unit(self.unit))], self.unit)
        return combine("add", [self, addend])

    def __sub__(self, other: Operand) -> Value:
        subtrahend = as_value(other, self.unit)
        if self.unit.is_temperature and subtrahend.unit.is_temperature:
            return operate("subtract", [self, subtrahend.to(self.unit)], difference_unit(self.unit))
        if self.unit.is_temperature:
            return operate("subtract", [self, subtrahend.to(difference_unit(self.unit))], self.unit)
        return combine("subtract", [self, subtrahend])

    def __mul__(self, other: Operand) -> Value:
        factor = as_value(other)
        return _product("multiply", self, factor, product(self.unit, factor.unit))

    def __truediv__(self, other: Operand) -> Value:
        divisor = as_value(other)
        if not all(rows_of(divisor.data)):
            zeros = [leaf for leaf in divisor.inputs() if leaf.op == "input" and not all(rows_of(leaf.data))]
            refuse_inputs(zeros or [divisor], "this makes a divisor zero", "give the real figure")
        return _product("divide", self, divisor, product(self.unit, divisor.unit, -1))

    def __pow__(self, other: Operand) -> Value:
        """Raise to a power. A quantity with a unit takes only a whole number as its exponent."""
        if isinstance(other, int):
            return operate("power", [self, as_value(other)], product(PLAIN, self.unit, other))
        return operate("power", [self.to(PLAIN), as_value(other).to(PLAIN)], PLAIN)

    def __radd__(self, other: Operand) -> Value:
        return as_value(other, self.unit) + self

    def __rsub__(self, other: Operand) -> Value:
        return as_value(other, self.unit) - self

    def __rmul__(self, other: Operand) -> Value:
        return as_value(other) * self

    def __rtruediv__(self, other: Operand) -> Value:
        return as_value(other) / self

    def __rpow__(self, other: Operand) -> Value:
        return as_value(other) ** self

    def __neg__(self) -> Value:
        return 0 - self

    def __lt__(self, other: Operand) -> bool:
        return self._compare("<", other)

    def __le__(self, other: Operand) -> bool:
        return self._compare("<=", other)

    def __gt__(self, other: Operand) -> bool:
        return self._compare(">", other)

    def __ge__(self, other: Operand) -> bool:
        return self._compare(">=", other)

    def __eq__(self, other: object) -> bool:
        if isinstance(other, Value | int | Decimal | float):
            return self._compare("=", other)  # type: ignore[arg-type]
        return NotImplemented

    __hash__ = object.__hash__

    def _compare(self, relation: str, other: Operand) -> bool:
        left, right = aligned([self, other])
        outcome = RELATIONS[relation](left.number, right.number)
        if trace := RUNNING.get():
            trace.comparisons.append((left, relation, right, outcome))
        return outcome

    def __str__(self) -> str:
        amount = f"{len(self.data)} rows in" if isinstance(self.data, tuple) else show(self.data)
        return f"{amount} {self.unit}".rstrip()

    def __repr__(self) -> str:
        return f"<Value {self}>"


def _nature_of(op: str, args: Sequence[Value]) -> Timing:
    if op == "total":
        return "readings" if args[0].summable else ""
    if op in ("convert", "term"):
        return args[0].nature
    natures = [*map(_NATURE, args)]
    if not any(natures) or op == "lookup" or (op == "divide" and natures[1] in AMOUNTS):
        return ""
    if "readings" not in natures:
        return "total" if "total" in natures else "level"
    is_scaled = op in ("multiply", "divide") and natures.count("readings") == 1
    return "readings" if is_scaled or op in ("add", "subtract", "sum", "min", "max") else "total"


def bound_of(value: Value) -> tuple[Value, Value]:
    """Return the amount that a minimum or a maximum starts from, and the one that it takes.

    It starts from zero if that is among them, and otherwise from the first that is no yearly reference. What lies
    between the two is the excess, which the twelve months decide as a whole.
    """

    def rank(arg: Value) -> tuple[bool, bool]:
        return arg.op != "constant" or bool(arg.number), is_spread(arg) or arg.nature not in AMOUNTS

    start = min(value.args, key=rank)
    return start, next(arg for arg in (start, *value.args) if arg.number == value.number)


def _product(op: str, left: Value, right: Value, unit: Unit) -> Value:
    """Multiply or divide, so that a level that varies meets the amount of the same days."""
    if left.nature and right.nature and (trace := RUNNING.get()) and trace.averaging:
        amount, level = (right, left) if op == "multiply" and left.nature == "level" else (left, right)
        if level.nature == "level" and amount.nature in AMOUNTS:
            return trace.averaging.product(op, left, right, unit)
    return operate(op, [left, right], unit)


def as_amount(figure: Value) -> Value:
    """Return a figure for the period as an amount. One that is none yet is spread evenly over the days."""
    if figure.nature in AMOUNTS or figure.interval:
        return figure
    if figure.nature == "level" and (trace := RUNNING.get()) and trace.averaging:
        figure = trace.averaging.over_time(figure)
    # A conversion with no scale changes no number, and becomes no node of the graph.
    amount = Value("convert", figure.data, figure.unit, (figure,))
    amount.nature = "total"
    return amount


def is_spread(value: Value) -> bool:
    """Return whether `as_amount` made this value."""
    return value.op == "convert" and not value.info


def for_all_days(_: object) -> NoReturn:
    """Marks, as its `by_days`, a value that holds for the whole twelve months, and is never taken for fewer days."""
    raise TypeError("this figure holds for the whole twelve months")


def as_value(operand: Operand, unit_of_zero: Unit = PLAIN) -> Value:
    """Return a number as a `Value`. A bare zero is zero of anything; any other bare number has no unit."""
    if isinstance(operand, Value):
        return operand
    if isinstance(operand, bool) or not isinstance(operand, int | Decimal):
        raise TypeError(f"{operand!r} cannot enter a calculation: write an int, a Decimal or constant('0.5')")
    return Value("constant", Decimal(operand), PLAIN if operand else unit_of_zero)


def aligned(operands: Iterable[Operand]) -> list[Value]:
    """Return the operands in one unit: that of the first, or none if they are ratios."""
    given = list(operands)
    if given and isinstance(first := given[0], Value):
        alike = [one for one in given if isinstance(one, Value) and one.unit is first.unit]
        if len(alike) == len(given):
            return alike
    unit = next((operand.unit for operand in given if isinstance(operand, Value)), PLAIN)
    values = [as_value(operand, unit) for operand in given]
    if any(value.unit is not unit and value.unit != unit for value in values):
        if misfit := next((value for value in values if not value.unit.fits(unit)), None):
            kinds = f"{unit.text or 'a plain number'} and {misfit.unit.text or 'a plain number'}"
            _refuse_units(UnitError(f"{kinds} are different kinds of quantity", "use units of the same kind"), values)
        values = [value.to(unit if unit.dimension else PLAIN) for value in values]
    return values


def combine(op: str, operands: Iterable[Operand]) -> Value:
    """Apply an operation to quantities of one kind."""
    values = aligned(operands)
    unit = values[0].unit
    if op not in ("min", "max"):
        if unit.zero or unit.is_temperature:
            raise UnitError(f"{unit} is a point on a scale, and cannot be added up", "take a difference or a mean()")
        # A period's total would otherwise be counted once in every row.
        if any(map(_SUMMABLE, values)) and any(not value.interval and value.data for value in values):
            refuse_inputs(
                values, "readings cannot be combined row by row with a total", "give all as readings, or none"
            )
    return operate(op, values, unit)


def shared_interval(values: Sequence[Value]) -> str:
    intervals = {value.interval for value in values if value.interval}
    if len(intervals) > 1:
        raise TypeError(f"series by {' and by '.join(sorted(intervals))} cannot be combined: use together()")
    return intervals.pop() if intervals else ""


def operate(op: str, values: Sequence[Value], unit: Unit) -> Value:
    interval = shared_interval(values) if any(map(_INTERVAL, values)) else ""
    if interval and (trace := RUNNING.get()) and trace.averaging:
        values = [trace.averaging.rows(value, interval) if value.nature == "level" else value for value in values]
    try:
        data = apply(op, [*map(_DATA, values)])
    except ArithmeticError:
        refuse_inputs(values, f"with these figures, '{op}' has no finite result", "check their size and sign")
    if not interval or op == "total":
        return Value(op, data, unit, tuple(values))
    summable = values[0].summable and not values[1].summable if op == "divide" else any(v.summable for v in values)
    return Value(op, data, unit, tuple(values), _NO_INFO, interval, summable)


def refuse_inputs(values: Iterable[Value], cause: str, fix: str) -> NoReturn:
    """Refuses the inputs that `values` are computed from."""
    keys = dict.fromkeys(leaf.key for value in values for leaf in value.inputs() if leaf.op == "input")
    raise InputError(Problem(", ".join(keys), cause, fix))


def _refuse_units(error: UnitError, values: Sequence[Value]) -> NoReturn:
    trace = RUNNING.get()
    free = trace.free_units if trace else set()
    if chosen := {leaf.key: leaf.unit for value in values for leaf in value.inputs() if leaf.key in free}:
        units = ", ".join(unit.text or "none" for unit in chosen.values())
        raise InputError(Problem(", ".join(chosen), f"the units ({units}) do not fit: {error.cause}", error.fix))
    raise error
