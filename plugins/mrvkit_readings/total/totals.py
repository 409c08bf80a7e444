"""Adds up the meters of one input exactly, by the hour, day, month or period."""

from __future__ import annotations

import decimal
from collections.abc import Sequence
from decimal import Decimal
from fractions import Fraction
from functools import cached_property
from itertools import accumulate, pairwise
from operator import add, sub

import polars as pl

from mrvkit import Fill, Interval, Meter, Period
from mrvkit.parsing import CONTEXT, INTERVALS, ZERO, Unit, difference_unit, scale_between
from mrvkit_readings.check.single_meter import EXACT, SingleMeter, covered_stretches, overlaps
from mrvkit_readings.clock import DAY, HOUR, Step, Stretch, months_at, seconds_of
from mrvkit_readings.errors import MeterFileError

_LONGEST: tuple[tuple[Interval, int], ...] = (("hour", HOUR), ("day", DAY + HOUR), ("month", 31 * DAY + HOUR))
_ROWS_AT_ONCE = 2**19
_HALF = 10**18
_FEW_EDGES = 400


class Totals(Meter):
    def __init__(self, meters: Sequence[SingleMeter], period: Period) -> None:
        self.meters, self.measure, self.options, self.period = meters, meters[0].measure, meters[0].options, period
        self.clock = meters[0].clock
        self._rows: dict[tuple[Interval, Fill], tuple[Decimal, ...]] = {}
        self._error = self._meter_error()

    @property
    def unit(self) -> Unit:
        return self.measure.unit

    @property
    def is_level(self) -> bool:
        return self.measure.level

    @cached_property
    def finest(self) -> Interval:
        def usual(meter: SingleMeter) -> int:
            step = meter.step
            if step == Step() and meter.longest > HOUR:
                return int(meter.present["seconds"].quantile(0.5, "lower") or 0)
            return step.seconds or step.months * 30 * DAY or HOUR

        longest = max(map(usual, self.meters))
        return next((interval for interval, seconds in _LONGEST if longest <= seconds), "period")

    @cached_property
    def resolution(self) -> Interval:
        if self.finest == "hour":
            return "hour"
        first, last = self.meters[0].period
        spans = (span for meter in self.meters for span in meter.present.select("at", "seconds").rows())
        marks = {mark for start, seconds in spans for mark in (start, start + seconds) if first < mark < last}
        coarser = INTERVALS[INTERVALS.index(self.finest) : 0 : -1]
        return next((interval for interval in coarser if marks <= set(self.edges(interval))), "hour")

    @cached_property
    def uncalibrated(self) -> list[Stretch]:
        if not self.options.calibration:
            return []
        spans = self.period.window.without(self.options.calibration.valid).spans
        return [(self.clock.instant(seconds_of(start)), self.clock.instant(seconds_of(end))) for start, end in spans]

    def _meter_error(self) -> tuple[Decimal, Decimal]:
        if not self.options.calibration:
            return ZERO, ZERO
        error, unit = self.options.calibration.error, self.measure.read
        if not error.unit.dimension:
            return error.number / 100, ZERO
        if not (self.measure.level and error.unit.fits(unit)):
            raise MeterFileError(
                f"an error in {error.unit} does not fit these readings", 'give a percentage, as in "0.5 %"'
            )
        units = [difference_unit(each) if each.is_temperature else each for each in (error.unit, unit)]
        scale = scale_between(*units)
        return ZERO, error.number * scale.times / scale.over

    @cached_property
    def _is_settled(self) -> bool:
        return not (self.uncalibrated or any(each.gaps or len(each.valid) < each.count for each in self.meters))

    def edges(self, interval: Interval) -> list[int]:
        if interval in ("hour", "day"):
            first, last = map(seconds_of, self.period.span)
            return self.clock.instants(
                pl.int_range(first, last + 1, HOUR if interval == "hour" else DAY, eager=True)
            ).to_list()
        return [self.clock.instant(seconds_of(edge)) for edge in self.period.edges(interval)]

    def rows(self, interval: Interval, fill: Fill) -> tuple[Decimal, ...]:
        fill = "low" if self._is_settled else fill
        if (interval, fill) not in self._rows:
            edges = self.edges(interval)
            with decimal.localcontext(EXACT):
                amounts = _summed(
                    [_filled_rows(each, edges, fill, self.uncalibrated, self._error) for each in self.meters]
                )
            self._rows[interval, fill] = self._finished(amounts, list(map(sub, edges[1:], edges)))
        return self._rows[interval, fill]

    def as_read(self, edges: list[int], seconds: list[int]) -> tuple[Decimal, ...]:
        """Return the rows with nothing filled or corrected. `seconds` is how much of each row has readings."""
        with decimal.localcontext(EXACT):
            amounts = _summed([_amounts(meter, meter.present, edges) for meter in self.meters])
        return self._finished(amounts, seconds)

    def _finished(self, amounts: list[Decimal], seconds: list[int]) -> tuple[Decimal, ...]:
        if not self.measure.level:
            per = self.measure.seconds
            return tuple([CONTEXT.divide(amount, per) for amount in amounts] if per else map(CONTEXT.plus, amounts))
        if all(seconds):
            return tuple(map(CONTEXT.divide, amounts, seconds))
        levels: list[Decimal] = []
        for amount, length in zip(amounts, seconds, strict=True):
            # The hour that summer time skips has no length, and takes a neighbour's level.
            levels.append(CONTEXT.divide(amount, length) if length else levels[-1] if levels else ZERO)
        if len(levels) > 1 and not seconds[0]:
            levels[0] = levels[1]
        return tuple(levels)


def _summed(meters: list[list[Decimal]]) -> list[Decimal]:
    return meters[0] if len(meters) == 1 else [sum(row, ZERO) for row in zip(*meters, strict=True)]


def _filled_rows(
    meter: SingleMeter, edges: list[int], fill: Fill, uncalibrated: Sequence[Stretch], error: tuple[Decimal, Decimal]
) -> list[Decimal]:
    """Return a meter's amounts between the edges, with its gaps filled and its error applied where uncalibrated.

    `error` is a share of a reading, and an amount for each second.
    """
    rows = _amounts(meter, meter.valid, edges)
    kept, dropped = (meter.negative, meter.over) if fill == "low" else (meter.over, meter.negative)
    if len(kept):
        rows = list(map(add, rows, _amounts(meter, kept, edges)))
    unknown = [*meter.gaps, *covered_stretches(dropped)]
    value, length = meter.filling(fill) if unknown else (ZERO, 1)
    for row, start, end in overlaps(unknown if value else (), edges):
        share = _length(meter, start, end)
        rows[row] += value * share.numerator / (share.denominator * length)
    for lapse in uncalibrated:
        parts = list(overlaps([lapse], edges))
        amounts = _filled_rows(meter, [lapse[0], *(end for _, _, end in parts)], fill, (), error)
        # One sign for the whole lapse, so that the rows of any interval add up to the same.
        sign = -1 if sum(amounts) < 0 else 1
        for (row, start, end), amount in zip(parts, amounts, strict=True):
            correction = sign * amount * error[0] + error[1] * (end - start)
            rows[row] += correction if fill == "high" else -correction
    return rows


def _amounts(meter: SingleMeter, frame: pl.DataFrame, edges: list[int]) -> list[Decimal]:
    """Return what these readings add to each row: their values, times their seconds if they are averages."""
    return list(map(meter.scale.__mul__, _amounts_between(frame, edges, meter.measure.is_average)))


def _length(meter: SingleMeter, start: int, end: int) -> Fraction | int:
    """Return a stretch's length in the measure in which all readings are equally long.

    A missing February is then one whole reading.
    """
    if meter.measure.is_average or not meter.step.by_calendar or meter.options.kind == "register":
        return end - start
    first, last = meter.clock.wall(start), meter.clock.wall(end)
    return months_at(last) - months_at(first) if meter.step.months else last - first


def _amounts_between(frame: pl.DataFrame, edges: list[int], by_seconds: bool) -> list[Decimal | int]:
    """Return the sum of the readings between each two edges.

    Each reading is spread evenly over its time. With `by_seconds`, it counts once for each of its seconds.
    """
    if not len(frame):
        return [0] * (len(edges) - 1)
    # The last reading that starts before each edge, and its share that is before the edge.
    places = (frame["at"].search_sorted(pl.Series(edges, dtype=pl.Int64)).cast(pl.Int64) - 1).clip(0)
    last = frame[places].select("at", "seconds", "value").rows()
    reached: list[Decimal | int] = []
    for edge, total, (start, seconds, value) in zip(edges, _before(frame, places, by_seconds), last, strict=True):
        passed = min(max(edge - start, 0), seconds)
        if by_seconds or passed == seconds:
            reached.append(total + value * (passed if by_seconds else 1))
        else:
            reached.append(total + Decimal(value * passed) / seconds)
    return [later - earlier for earlier, later in pairwise(reached)]


def _before(frame: pl.DataFrame, places: pl.Series, by_seconds: bool) -> list[int]:
    """Return the sum of the rows before each of these places, which are in order."""
    half = pl.Series([_HALF], dtype=pl.Int128)
    if frame["value"].dtype == pl.Int128 and (frame["value"].abs() > half).any():
        # Their sum might not fit in 128 bits, but those of their halves do.
        high, low = (
            _sums(frame.with_columns(value=part), places, by_seconds)
            for part in (frame["value"] // half, frame["value"] % half)
        )
        return [upper * _HALF + lower for upper, lower in zip(high, low, strict=True)]
    return _sums(frame, places, by_seconds)


def _sums(frame: pl.DataFrame, places: pl.Series, by_seconds: bool) -> list[int]:
    sums: list[int] = []
    total = 0
    for start in range(0, places[-1] + 1, _ROWS_AT_ONCE):
        rows = frame.slice(start, _ROWS_AT_ONCE)
        values, seconds = rows["value"], rows["seconds"]
        if max(-values.min(), values.max()) * (seconds.max() if by_seconds else 1) * len(rows) >= 2**63:  # type: ignore[operator, type-var]
            values = values.cast(pl.Int128)
        values = values * seconds.cast(values.dtype) if by_seconds else values
        own = places.filter(places.is_between(start, start + len(rows) - 1)) - start
        if len(own) > _FEW_EDGES:
            sums += (total + each for each in (values.cum_sum().gather(own) - values.gather(own)).to_list())
        else:
            parts = (int(values[first:last].sum()) for first, last in pairwise([0, *own]))
            sums += list(accumulate(parts, initial=total))[1:]
        total += int(values.sum())
    return sums
