"""Averages of a level that was read over time: a calorific value, a share, a temperature, a power.

A methodology writes `coal * ncv`. Where both are readings, the multiplication takes the calorific value weighted by
the coal, and records that average as a term. So no methodology has to remember to do it.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from datetime import datetime
from decimal import Decimal
from typing import NamedTuple

import attrs

from mrvkit.quantities.corrections import WEIGHTED_AVERAGE, WHILE_RUNNING
from mrvkit.quantities.numbers import ONE, ZERO, is_close, show
from mrvkit.quantities.operations import rows_of
from mrvkit.quantities.period import Period
from mrvkit.quantities.series import average, resolution_of, total, warn_if_finer
from mrvkit.quantities.terms import lookup, term
from mrvkit.quantities.trace import Trace, current_trace
from mrvkit.quantities.units import parse_unit
from mrvkit.quantities.value import INTERVALS, Interval, Value, combine, operate

Reading = tuple[datetime, list[Decimal]]
_STANDBY = Decimal("0.1")  # of the highest reading
_HOURS_AGREE_WITHIN = Decimal("0.05")


class _Factor(NamedTuple):
    level: Value
    divides: bool


def metered_levels(values: Iterable[Value], *, with_effect: bool = False) -> list[Value]:
    """The inputs whose readings vary, and whose average over time these values are computed from.

    `with_effect` leaves out those that are only multiplied by zero.
    """
    found, seen, pending = [], set(), list(values)
    while pending:
        value = pending.pop()
        if id(value) not in seen:
            seen.add(id(value))
            if value.metered and value.nature == "level":
                found.append(value)
            if not (with_effect and value.op == "multiply" and not any(rows_of(value.data))):
                pending += value.args
    return found[::-1]


def _finest(levels: Iterable[Value]) -> Interval:
    return min(map(resolution_of, metered_levels(levels)), key=INTERVALS.index, default="period")


def _rows(level: Value, interval: Interval, idle: Sequence[bool] = ()) -> Value:
    """The same arithmetic as gave `level`, on the rows of its readings. `idle` are the rows where nothing flows."""
    if level.nature != "level":
        return level
    if level.metered:
        return level.metered.by(interval)
    args = [_rows(arg, interval, idle) for arg in level.args]
    if level.op in ("term", "convert"):
        return args[0].to(level.unit)
    return _divided(args[0], args[1], idle) if level.op == "divide" else operate(level.op, args, level.unit)


def _divided(dividend: Value, divisor: Value, idle: Sequence[bool]) -> Value:
    """An idle plant's efficiency may be logged as zero. Its row counts for nothing, so any divisor will do."""
    marks = tuple(
        ONE if stopped and not row else ZERO for stopped, row in zip(idle, rows_of(divisor.data), strict=False)
    )
    if divisor.interval and any(marks):
        info = {"symbol": "idle", "description": "1 where nothing flows and the divisor was read as zero"}
        divisor += Value("constant", marks, divisor.unit, (), info, divisor.interval)
    return dividend / divisor


def _applied(amount: Value, factors: Sequence[_Factor], interval: Interval) -> Value:
    idle = [not row for row in rows_of(amount.data)] if amount.interval else []
    for level, divides in factors:
        for metered in metered_levels([level]):
            warn_if_finer(metered, interval)
        rows = _rows(level, interval, idle)
        amount = _divided(amount, rows, idle) if divides else amount * rows
    return amount


def _scaled_amount(value: Value) -> tuple[Value, Value]:
    """Of a product or a quotient: the amount from readings, and what it is multiplied or divided by."""
    first, second = value.args
    return (first, second) if first.nature == "readings" else (second, first)


def _unscaled(amount: Value) -> Value:
    """Without its constant factors, which change no weight."""
    while not amount.metered:
        if amount.op in ("term", "convert"):
            inner = _unscaled(amount.args[0])
            return amount if amount.op == "term" and inner.op in ("add", "subtract", "sum", "total") else inner
        if amount.op not in ("multiply", "divide") or _scaled_amount(amount)[1].stands_for is not None:
            break
        amount = _scaled_amount(amount)[0]
    return amount


def _named(level: Value) -> tuple[str, str]:
    """The symbol and the label of a level, or of the inputs that an expression has."""
    while level.op == "convert":
        level = level.args[0]
    if "symbol" in level.info:
        return level.info["symbol"], level.info["label"]
    return "factor", ", ".join(dict.fromkeys(_named(metered)[0] for metered in metered_levels([level])))


@attrs.frozen
class Averaging:
    """Does the weighting for one calculation."""

    period: Period
    trace: Trace

    def rows(self, level: Value, interval: str) -> Value:
        return _rows(level, next(name for name in INTERVALS if name == interval))

    def weighted(self, level: Value, amount: Value, divides: bool) -> Value:
        weights = _unscaled(amount)
        if not weights.number:
            return level
        product = self._sum_of_products(weights, [_Factor(level, divides)])
        if divides and not product.number:
            return level
        symbol, label = _named(level)
        mean = term(
            f"{symbol},weighted",
            (weights / product if divides else product / weights).to(level.unit),
            None,
            ref="weighted average",
            description="Average of the readings, weighted by the amount that goes with them",
            label=label,
        )
        mean.stands_for = level
        if not is_close(mean.number, level.number):
            WEIGHTED_AVERAGE.applies()
        return mean

    def _sum_of_products(self, amount: Value, factors: Sequence[_Factor]) -> Value:
        levels = [factor.level for factor in factors]
        if amount.nature != "readings":
            self.warn_of_time_averages(levels if amount.number else [])
            interval = _finest(levels)
            return amount * average(_applied(Value("constant", ONE, parse_unit("")), factors, interval), self.period)
        if amount.metered:
            interval = max(resolution_of(amount), _finest(levels), key=INTERVALS.index)
            return total(_applied(amount.metered.by(interval), factors, interval))
        if amount.op == "total":
            return total(_applied(amount.args[0], factors, resolution_of(amount.args[0])))
        if amount.op in ("term", "convert"):
            return self._sum_of_products(amount.args[0], factors)
        if amount.op in ("add", "subtract", "sum"):
            return combine(amount.op, [self._sum_of_products(arg, factors) for arg in amount.args])
        inner, other = _scaled_amount(amount)
        if other.stands_for is not None and other.stands_for.nature == "level":
            return self._sum_of_products(inner, [_Factor(other.stands_for, amount.op == "divide"), *factors])
        product = self._sum_of_products(inner, factors)
        return product / other if amount.op == "divide" else product * other

    def warn_of_time_averages(self, values: Iterable[Value]) -> None:
        """For each level that these values take at its average over time. For a power or a flow, that is right."""
        for level in metered_levels(values, with_effect=True):
            if not level.unit.is_rate and level.op != "term":  # a term is a figure by year, and no meter
                message = (
                    f"these readings are averaged by time, to {level}, because the amount that they go with is known "
                    "only as a total. Give that amount as readings too, and they are weighted by it"
                )
                self.trace.assume(message, level.key)


def while_running(level: Value, hours: Value | None = None) -> Value:
    """An input's power or load without the time in which its readings are zero. A plain figure stays as it is.

    `hours` are the running hours that it will be multiplied by. They are compared with those that the readings show.
    """
    if level.metered is None and level.nature == "level":
        return _row_by_row_while_running(level)
    if level.metered is None or not level.number:
        return level
    share = level.metered.running_share(ZERO)
    if hours is not None:
        start, end = level.metered.edges("period")
        whole, stated = Decimal((end - start).days * 24), hours.to("h").number
        above_standby = level.metered.running_share(_STANDBY)
        if above_standby * whole >= stated * (1 - _HOURS_AGREE_WITHIN) and share * whole > stated:
            share = above_standby
        if abs(share * whole - stated) > stated * _HOURS_AGREE_WITHIN and (trace := current_trace()):
            message = (
                f"the readings show {show(share * whole, 4)} running hours, but {hours.key or 'the project'} gives "
                f"{show(stated)}. They were taken as measured while running. If they are averages that include the "
                "stops, give them as the consumption instead"
            )
            trace.assume(message, level.key)
        if share == 1:
            return level
    mean = Value(level.op, level.data, level.unit, level.args, level.info)
    if share == 1:
        return mean
    WHILE_RUNNING.applies()
    symbol, label = _named(level)
    source = "The share of the period in which the readings show that it ran"
    running = lookup("s_running", lambda _: share, [mean], "", source=source, label=label)
    description = "Average of the readings while running"
    return term(
        f"{symbol},running", mean / running, None, ref="average while running", description=description, label=label
    )


def _row_by_row_while_running(level: Value) -> Value:
    """For arithmetic on several readings, such as a count times a power, whose averages would not multiply."""
    trace, interval = current_trace(), _finest([level])
    assert trace and isinstance(trace.averaging, Averaging)
    period, columns = trace.averaging.period, [rows_of(_rows(each, interval).data) for each in metered_levels([level])]
    idle = [not all(numbers) for numbers in zip(*columns, strict=True)]
    rows = _rows(level, interval, idle)
    about = {"symbol": "running", "description": "1 where the readings show that it ran"}
    running = average(
        Value(
            "constant", tuple(ONE if row else ZERO for row in rows_of(rows.data)), parse_unit(""), (), about, interval
        ),
        period,
    )
    WEIGHTED_AVERAGE.applies()
    symbol, label = _named(level)
    mean = average(rows, period) / running if running.number else average(rows, period)
    description = "Average while running, reading by reading"
    return term(f"{symbol},running", mean, None, ref="average while running", description=description, label=label)


def each_reading(*levels: Value, flow: Value | None = None) -> Iterator[Reading]:
    """When each row of the levels' readings starts, and their numbers in it, for a condition that must always hold.

    Rows that a data gap touches are passed over, and so are those in which `flow`, a series or an input, is zero.
    There are none if no level varies.
    """
    interval = _finest(levels)
    if interval == "period":
        return
    meters = [value.metered for value in metered_levels(levels) if value.metered]
    flows: Sequence[Decimal] | None = None
    if flow is not None and resolution_of(flow) != "period":
        interval = resolution_of(flow)
        meters += [flow.metered] if flow.metered else []
        flows = rows_of((flow.metered.by(interval) if flow.metered else flow).data)
    filled = {row for meter in meters for row in meter.filled(interval)}
    columns = [rows_of(_rows(level, interval).data) for level in levels]
    for row, start in enumerate(meters[0].edges(interval)[:-1]):
        if row not in filled and (flows is None or flows[row]):
            yield start, [column[row % len(column)] for column in columns]
