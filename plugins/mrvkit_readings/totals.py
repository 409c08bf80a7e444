"""The meters of one input, added up by the hour, day, month or period."""

from __future__ import annotations

import decimal
from collections.abc import Sequence
from decimal import Decimal
from functools import cached_property
from operator import sub

import polars as pl

from mrvkit import Fill, Interval, Meter, Period
from mrvkit.parsing import CONTEXT, INTERVALS, ZERO, Unit, difference_unit, scale_between
from mrvkit_readings.clock import DAY, HOUR, Step, seconds_of
from mrvkit_readings.errors import MeterFileError
from mrvkit_readings.single_meter import EXACT, SingleMeter, Stretch

_LONGEST: tuple[tuple[Interval, int], ...] = (("hour", HOUR), ("day", DAY + HOUR), ("month", 31 * DAY + HOUR))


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
        return not (self.uncalibrated or any(each.gaps or len(each.sound) < each.count for each in self.meters))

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
                amounts = _summed([each.rows(edges, fill, self.uncalibrated, self._error) for each in self.meters])
            self._rows[interval, fill] = self._finished(amounts, list(map(sub, edges[1:], edges)))
        return self._rows[interval, fill]

    def as_read(self, edges: list[int], seconds: list[int]) -> tuple[Decimal, ...]:
        """With nothing filled or corrected. `seconds` is how much of each row has readings."""
        with decimal.localcontext(EXACT):
            amounts = _summed([meter.as_read(edges) for meter in self.meters])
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
