"""Meter readings row by row. Each function also takes a plain figure, so a methodology is written once for both."""

from __future__ import annotations

from bisect import bisect_right
from collections.abc import Callable, Sequence
from datetime import datetime, time, timedelta
from decimal import Decimal
from functools import lru_cache, partial
from itertools import pairwise

from mrvkit.quantities.corrections import READINGS_ACROSS_ROWS, WEIGHTED_AVERAGE
from mrvkit.quantities.numbers import CONTEXT, ONE, ZERO
from mrvkit.quantities.period import Period, Window
from mrvkit.quantities.terms import constant
from mrvkit.quantities.trace import current_trace
from mrvkit.quantities.units import PLAIN, parse_unit
from mrvkit.quantities.value import INTERVALS, Interval, Metered, Value, as_value, operate, refuse_inputs

_SECOND = timedelta(seconds=1)


def resolution_of(value: Value) -> Interval:
    """Return the interval of a series' rows or of an input's readings; "period" for a plain figure."""
    name = value.interval or (value.metered.resolution if value.metered else "period")
    return next(interval for interval in INTERVALS if interval == name)


def by_interval(value: Value, interval: Interval) -> Value:
    """Return an input's readings as a series, or the input itself if it is a plain figure."""
    if value.metered is None or interval == "period":
        return value
    if INTERVALS.index(value.metered.finest) > INTERVALS.index(interval):
        refuse_inputs(
            [value], f"these readings are not by the {interval}", f"give readings by the {interval}, or finer"
        )
    return value.metered.by(interval)


def together(amount: Value, *levels: Value) -> list[Value]:
    """Return an amount and the temperatures or pressures that go with it, row by row as the amount was read.

    If the amount is a plain total, the others stay the period's averages.
    """
    values = [amount, *levels]
    if amount.metered is None or (interval := amount.metered.resolution) == "period":
        return values
    if interval != max((value.metered.finest for value in values if value.metered), key=INTERVALS.index):
        WEIGHTED_AVERAGE.applies()
    for level in levels:
        warn_if_finer(level, interval)
    return [value.metered.by(interval) if value.metered else value for value in values]


def warn_if_finer(level: Value, interval: Interval) -> None:
    """Where an input's readings vary within the rows of the amount that they go with."""
    is_finer = INTERVALS.index(resolution_of(level)) < INTERVALS.index(interval)
    is_read = level.metered is None or level.metered.is_read
    if is_finer and is_read and level.nature == "level" and (trace := current_trace()):
        cause = f"the amount that goes with them is read only by the {interval}"
        trace.assume(
            "averaged-within-rows",
            f"within each {interval} these readings are averaged by time, because {cause}",
            level.key,
        )


def total(series: Value) -> Value:
    """Return the sum of the rows of a series of amounts."""
    if not series.interval:
        return series
    if not series.summable:
        refuse_inputs(
            [series], "readings of a level need readings of the amount that goes with them", "give both as readings"
        )
    return operate("total", [series], series.unit)


def average(series: Value, period: Period) -> Value:
    """Return the mean over time of a series of levels."""
    if not isinstance(series.data, tuple):
        return series
    if series.interval == "month":
        days = tuple(Decimal((end - start).days) for start, end in pairwise(period.edges("month")))
        weights = Value("constant", days, PLAIN, (), {"symbol": "days", "description": "Days in each month"}, "month")
        series = operate("multiply", [series, weights], series.unit)
    rows_a_day = 24 if series.interval == "hour" else 1

    def length(part: Period) -> Value:
        count = as_value(part.day_count * rows_a_day)
        count.nature = "total"
        return count

    return operate("divide", [operate("total", [series], series.unit), _by_days(length, period)], series.unit)


def _by_days(figure_in: Callable[[Period], Value], period: Period) -> Value:
    """Return the period's figure, which can give that of any of its days."""
    whole = figure_in(period)
    whole.by_days = lambda part: whole if part == period else figure_in(part)
    return whole


def share_in(window: Window, period: Period, interval: Interval, label: str = "") -> Value:
    """Return, for each row, the fraction of it that lies in the window."""
    if interval == "period":
        return _by_days(partial(_share_of_hours, window, label=label), period)
    info = {"symbol": "s_in", "label": label, "description": f"Share of each {interval} that counts"}
    return Value("constant", _shares(window, period, interval), PLAIN, (), info, interval)


def _share_of_hours(window: Window, period: Period, label: str) -> Value:
    """Return the share of each row's hours that count.

    It is a level that steps between 0 and 1, so that a factor is taken on the days that count.
    """
    inside = window.after(period.span[0]).before(period.span[1])
    info = {"symbol": "h_in", "label": label, "description": "Hours that count"}
    hours = Value("constant", CONTEXT.divide(Decimal(inside.seconds), 3600), parse_unit("h"), (), info)
    share = (hours / constant(period.day_count * 24, "h")).to(PLAIN)
    if 0 < share.number < 1:
        steps = [moment for span in inside.spans for moment in span]
        rows = partial(share_in, inside, period, label=label)
        share.nature, share.metered = "level", stepping(rows, period, steps)
    return share


def stepping(rows: Callable[[Interval], Value], period: Period, steps: Sequence[datetime]) -> Metered:
    """Return what stands in for the readings of a figure that steps at these moments, and is even between them."""
    inner = [moment for moment in steps if moment not in period.span]
    resolution: Interval = "hour"
    if all(moment.time() == time() for moment in inner):
        resolution = "month" if all(moment.day == 1 for moment in inner) else "day"
    return Metered("hour", rows, period.edges, resolution, lambda _: frozenset(), lambda _: ONE, is_read=False)


@lru_cache(maxsize=16)
def _shares(window: Window, period: Period, interval: Interval) -> tuple[Decimal, ...]:
    edges = period.edges(interval)
    shares = [ZERO] * (len(edges) - 1)
    for start, end in window.spans:
        for row in range(bisect_right(edges, start) - 1, min(bisect_right(edges, end), len(shares))):
            first, last = edges[row], edges[row + 1]
            if start <= first and last <= end:
                shares[row] = ONE
            else:
                inside = (min(end, last) - max(start, first)) // _SECOND
                shares[row] = CONTEXT.add(shares[row], CONTEXT.divide(inside, (last - first) // _SECOND))
    return tuple(shares)


def during(amount: Value, window: Window, period: Period, label: str = "") -> Value:
    """Return how much of an amount falls in the window: those rows of its readings, or of a total, their share of the
    time.
    """
    if window == period.window:
        return total(amount)
    interval = resolution_of(amount)
    if amount.metered and interval != "period":
        if interval != amount.metered.finest:
            READINGS_ACROSS_ROWS.applies()
        amount = amount.metered.by(interval)
    return total(amount * share_in(window, period, interval, label))
