"""Averages of a level that varies, in readings or by year: a calorific value, a share, a temperature, a power.

A methodology writes `coal * ncv`. Where both vary, the multiplication takes the calorific value weighted by the coal
of the same days, and records that average as a term. So no methodology has to remember to do it.
"""

from __future__ import annotations

from bisect import bisect_left
from collections.abc import Iterable, Iterator, Sequence
from datetime import datetime
from decimal import Decimal
from functools import cache, partial
from itertools import pairwise
from typing import NamedTuple

import attrs

from mrvkit.quantities import units
from mrvkit.quantities.corrections import SAME_DAYS, WEIGHTED_AVERAGE, WHILE_RUNNING
from mrvkit.quantities.numbers import ONE, ZERO, is_close, show
from mrvkit.quantities.operations import rows_of
from mrvkit.quantities.period import Period
from mrvkit.quantities.series import average, resolution_of, total, warn_if_finer
from mrvkit.quantities.terms import term
from mrvkit.quantities.trace import Trace, current_trace
from mrvkit.quantities.units import PLAIN, Unit, parse_unit
from mrvkit.quantities.value import AMOUNTS, INTERVALS, Interval, Value, bound_of, combine, for_all_days, operate

Reading = tuple[datetime, list[Decimal]]
_STANDBY = Decimal("0.1")  # of the highest reading
_HOURS_AGREE_WITHIN = Decimal("0.05")


class _Factor(NamedTuple):
    level: Value
    divides: bool


def metered_levels(values: Iterable[Value], *, with_effect: bool = False) -> list[Value]:
    """Return the inputs whose readings vary, and whose average over time these values are computed from.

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
    """Return the same arithmetic as gave `level`, on the rows of its readings.

    `idle` are the rows where nothing flows.
    """
    if level.nature != "level":
        return level
    if level.metered:
        return level.metered.by(interval)
    args = [_rows(arg, interval, idle) for arg in level.args]
    if level.op in ("term", "convert"):
        return args[0].to(level.unit)
    return _divided(args[0], args[1], idle) if level.op == "divide" else operate(level.op, args, level.unit)


def _divided(dividend: Value, divisor: Value, idle: Sequence[bool]) -> Value:
    """Divide row by row.

    An idle plant's efficiency may be logged as zero. Its row counts for nothing, so any divisor will do.
    """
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
    """Split a product or a quotient into the amount, and what it is multiplied or divided by."""
    first, second = value.args
    is_second = value.op == "multiply" and (first.nature not in AMOUNTS or second.nature == "readings" != first.nature)
    return (second, first) if is_second else (first, second)


def _level_behind(value: Value) -> Value | None:
    """Return the level that varies, if this is one or is its weighted average."""
    level = value.stands_for or value
    return level if level.nature == "level" and value.by_days is not for_all_days else None


def _unscaled(amount: Value) -> Value:
    """Return an amount without its constant factors, which change no weight."""
    while amount.nature == "readings" and not amount.metered:
        if amount.op in ("term", "convert"):
            inner = _unscaled(amount.args[0])
            return amount if amount.op == "term" and not inner.metered else inner
        if amount.op not in ("multiply", "divide") or _level_behind(_scaled_amount(amount)[1]):
            break
        amount = _scaled_amount(amount)[0]
    return amount


def _named(level: Value) -> tuple[str, str]:
    """Return the symbol and the label of a level, or of the inputs that an expression has."""
    while level.op == "convert":
        level = level.args[0]
    if "symbol" in level.info:
        return level.info["symbol"], level.info["label"]
    inputs = (metered for metered in metered_levels([level]) if metered.key)
    return "factor", ", ".join(dict.fromkeys(_named(metered)[0] for metered in inputs))


def _is_read(value: Value) -> bool:
    return any(level.metered and level.metered.is_read for level in metered_levels([value]))


def _divides_by_readings(level: Value, divides: bool) -> bool:
    """Return whether this factor divides by a meter's readings.

    Beside a total, such a divisor is taken at its average by time: an idle plant's efficiency is logged as zero.
    """
    if divides or level.metered:
        return divides and _is_read(level)
    varying = ((at, arg) for at, arg in enumerate(level.args) if arg.nature == "level")
    return any(_divides_by_readings(arg, level.op == "divide" and at == 1) for at, arg in varying)


@attrs.frozen(eq=False, repr=False, slots=False)
class Averaging:
    """Does the weighting for one calculation."""

    period: Period
    trace: Trace

    def rows(self, level: Value, interval: str) -> Value:
        return _rows(level, next(name for name in INTERVALS if name == interval))

    def product(self, op: str, left: Value, right: Value, unit: Unit) -> Value:
        """Multiply an amount by a level that varies, or divide it by one, day by day."""
        amount, level = (right, left) if left.nature == "level" else (left, right)
        factor = _Factor(level, op == "divide")
        if not amount.number and (balance := self._sum_of_products(amount, [factor])).number:
            # Gains and losses that cancel have no weighted average, but they do not cancel at different factors.
            SAME_DAYS.applies()
            return balance.to(unit)
        mean = self._weighted(amount, factor)
        return operate(op, [mean, right] if left is level else [left, mean], unit)

    def over_time(self, level: Value) -> Value:
        """Return the average of a level's own days, which for a product is not the product of the averages."""
        return self._weighted(Value("constant", ONE, PLAIN), _Factor(level, False))

    def _weighted(self, amount: Value, factor: _Factor) -> Value:
        level, divides = factor
        weights, is_even = _unscaled(amount), amount.nature != "readings"
        is_plain = not metered_levels([amount]) and (level.metered is not None and not divides)
        if not weights.number or (is_even and (is_plain or _divides_by_readings(level, divides))):
            return level
        product = self._sum_of_products(weights, [factor])
        if divides and not product.number:
            return level
        ratio = (weights / product if divides else product / weights).to(level.unit)
        if not is_close(ratio.number, level.number):
            WEIGHTED_AVERAGE.applies()
            if is_even or not level.metered or not level.key:
                SAME_DAYS.applies()
        elif is_even:
            return level
        symbol, label = _named(level)
        description = "Average of the readings, weighted by the amount that goes with them"
        if not _is_read(level):
            description = "Average of the years' figures, weighted by the amount that goes with them"
        mean = term(f"{symbol},weighted", ratio, None, ref="weighted average", description=description, label=label)
        mean.stands_for = level
        return mean

    def _sum_of_products(self, amount: Value, factors: Sequence[_Factor]) -> Value:
        """Add up, over the days, the amount of each day times the levels of that day."""
        if level := _level_behind(amount):
            SAME_DAYS.applies()
            return self._average([_Factor(level, False), *factors])
        if amount.nature == "readings" and amount.metered:
            finest = _finest(level for level, _ in factors)
            interval = max(resolution_of(amount), finest, key=INTERVALS.index)
            is_stepped = not (amount.metered.is_read or any(_divides_by_readings(*factor) for factor in factors))
            if is_stepped and resolution_of(amount) != finest:  # it is even between its steps, so any rows will do
                SAME_DAYS.applies()
                interval = min(resolution_of(amount), finest, key=INTERVALS.index)
            return total(_applied(amount.metered.by(interval), factors, interval))
        if amount.nature not in AMOUNTS or not amount.args or (amount.by_days and amount.nature == "total"):
            is_typed = amount.nature == "total" and amount.key != "period"
            self.warn_of_time_averages([level for level, _ in factors if amount.number], is_typed=is_typed)
            return amount * self._average(factors)
        if amount.op == "total":
            return total(_applied(amount.args[0], factors, resolution_of(amount.args[0])))
        if amount.op in ("term", "convert"):
            return self._sum_of_products(amount.args[0], factors)
        if amount.op in ("min", "max"):
            SAME_DAYS.applies()
            return self._bounded(amount, factors)
        if amount.op in ("add", "subtract", "sum"):
            return combine(amount.op, [self._sum_of_products(arg, factors) for arg in amount.args])
        if amount.op not in ("multiply", "divide"):
            return amount * self._average(factors)
        inner, other = _scaled_amount(amount)
        divides, level = amount.op == "divide", _level_behind(other)
        if level is other:  # it was taken at its average by time
            level = None if _divides_by_readings(other, divides) else level
            SAME_DAYS.applies()
        if level:
            return self._sum_of_products(inner, [_Factor(level, divides), *factors])
        product = self._sum_of_products(inner, factors)
        return operate(amount.op, [product, other], units.product(product.unit, other.unit, -1 if divides else 1))

    def _bounded(self, amount: Value, factors: Sequence[_Factor]) -> Value:
        """Return an excess times the factors.

        It may be a large gain less a large loss, yet it earns some day's factor.
        """
        start, taken = bound_of(amount)
        from_start = self._sum_of_products(start, factors)
        # The weights follow the side that was taken, so the record must show if other figures would take the other.
        self.trace.comparisons += [
            (taken, ">=" if amount.op == "max" else "<=", arg, True) for arg in amount.args if arg is not taken
        ]
        if taken is start and not start.number:
            return from_start
        if taken is start:
            return operate("multiply", [from_start, operate("divide", [amount, start], PLAIN)], from_start.unit)
        excess, earned = combine("subtract", [taken, start]), self._sum_of_products(taken, factors) - from_start
        rows = _applied(Value("constant", ONE, PLAIN), factors, _finest(level for level, _ in factors))
        implied = operate("divide", [earned, excess], units.product(earned.unit, excess.unit, -1)).to(rows.unit).number
        numbers = rows_of(rows.data)
        if min(numbers) <= implied <= max(numbers):
            # This changes no figure here. It keeps a calendar year from taking less than none of the excess.
            return from_start + combine("max" if earned.number > 0 else "min", [earned, 0])
        nearest = numbers.index(min(numbers) if implied < min(numbers) else max(numbers))
        marks = tuple(ONE if at == nearest else ZERO for at in range(len(numbers)))
        about = {"symbol": "nearest", "description": "1 where the factor is nearest to what the excess would earn"}
        picked = operate("multiply", [rows, Value("constant", marks, PLAIN, (), about, rows.interval)], rows.unit)
        factor = operate("total", [picked], rows.unit)
        factor.by_days = for_all_days
        return from_start + combine("max" if excess.number > 0 else "min", [excess, 0]) * factor

    def _average(self, factors: Sequence[_Factor]) -> Value:
        interval = _finest(level for level, _ in factors)
        return average(_applied(Value("constant", ONE, PLAIN), factors, interval), self.period)

    def warn_of_time_averages(self, values: Iterable[Value], *, is_typed: bool = True) -> None:
        """Warn of each level that these values take at its average over time. For a power or a flow, that is right.

        `is_typed` says that the amount is a total that the project states, and so could be given as readings.
        """
        cause = "is the same on every day"
        if is_typed:
            cause = "is known only as a total. Give that amount as readings too, and they are weighted by it"
        for level in metered_levels(values, with_effect=True):
            if not level.unit.is_rate and level.metered and level.metered.is_read:
                message = f"these readings are averaged by time, to {level}, because the amount that they go with"
                self.trace.assume("averaged-by-time", f"{message} {cause}", level.key)


def while_running(level: Value, hours: Value | None = None) -> Value:
    """Return an input's power or load without the time in which its readings are zero. A plain figure stays as it is.

    `hours` are the running hours that it will be multiplied by. They are compared with those that the readings show.
    """
    if level.nature == "level" and not _is_read(level):
        return level  # a figure by year is stated for the running hours
    if level.metered is None and level.nature == "level":
        return _row_by_row_while_running(level)
    if level.metered is None or not level.number:
        return level
    share, threshold = level.metered.running_share(ZERO), ZERO
    if hours is not None:
        start, end = level.metered.edges("period")
        whole, stated = Decimal((end - start).days * 24), hours.to("h").number
        above_standby = level.metered.running_share(_STANDBY)
        if above_standby * whole >= stated * (1 - _HOURS_AGREE_WITHIN) and share * whole > stated:
            share, threshold = above_standby, _STANDBY
        if abs(share * whole - stated) > stated * _HOURS_AGREE_WITHIN and (trace := current_trace()):
            message = (
                f"the readings show {show(share * whole, 4)} running hours, but {hours.key or 'the project'} gives "
                f"{show(stated)}. They were taken as measured while running. If they are averages that include the "
                "stops, give them as the consumption instead"
            )
            trace.assume("running-hours-differ", message, level.key)
        if share == 1:
            return level
    if share == 1:
        mean = Value(level.op, level.data, level.unit, level.args, level.info)
        mean.by_days = level.by_days and partial(_while_running_in, mean, level, threshold)
        return mean
    WHILE_RUNNING.applies()
    running = _over_its_share(level, share)
    if trace := current_trace():
        trace.terms.append(running)
    if hours is not None and hours.metered and hours.metered.is_read and hours.nature == "readings":
        SAME_DAYS.applies()
        rows = cache(partial(_running_rows, level, share, threshold))
        running.nature, running.metered = "level", attrs.evolve(level.metered, by=rows)
    elif level.by_days:
        running.by_days = partial(_while_running_in, running, level, threshold)
    return running


def _over_its_share(level: Value, share: Decimal) -> Value:
    """Return the average of all the readings, divided by the share of the time in which it ran."""
    mean, (symbol, label) = Value(level.op, level.data, level.unit, level.args, level.info), _named(level)
    about = {"label": label, "year": next(level.inputs()).info.get("year", "")}
    source = "The share of the period in which the readings show that it ran"
    running = Value("lookup", share, PLAIN, (mean,), {**about, "symbol": "s_running", "source": source})
    about |= {"symbol": f"{symbol},running", "ref": "average while running"}
    quotient = mean / running
    description = "Average of the readings while running"
    return Value("term", quotient.data, quotient.unit, (quotient,), {**about, "description": description, "note": ""})


def _while_running_in(whole: Value, level: Value, threshold: Decimal, days: Period) -> Value:
    """Return a calendar year's average while running, from its own readings if it ran at all."""
    own = level.by_days(days) if level.by_days else level
    share = own.metered.running_share(threshold) if own.metered and own is not level and own.number else ZERO
    return _over_its_share(own, share) if share else whole


def _running_rows(level: Value, share: Decimal, threshold: Decimal, interval: Interval) -> Value:
    """Return the average while running within each row, for hours that are readings too."""
    assert level.metered
    finest = rows_of(level.metered.by("hour").data)
    least, starts = threshold * max(finest), level.metered.edges("hour")
    runs = [ONE if row > least else ZERO for row in finest]
    # Stops that are shorter than an hour show only in the share of the whole period.
    within_hours = share * len(runs) / sum(runs)
    spans = pairwise(bisect_left(starts, edge) for edge in level.metered.edges(interval))
    shares = tuple(within_hours * sum(runs[first:last]) / (last - first) or ONE for first, last in spans)
    about = {"symbol": "s_running", "label": _named(level)[1], "description": "Share of each row in which it ran"}
    return level.metered.by(interval) / Value("constant", shares, PLAIN, (), about, interval)


def _row_by_row_while_running(level: Value) -> Value:
    """Return the average while running of a value that is calculated row by row.

    For arithmetic on several readings, such as a count times a power, whose averages would not multiply.
    """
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
    """Return when each row of the levels' readings starts, and their numbers, for a condition that must always hold.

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
