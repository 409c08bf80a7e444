"""Sets one meter against the period: what its readings measure, which are valid, and where they have gaps."""

from __future__ import annotations

import math
from bisect import bisect_left, bisect_right
from collections.abc import Iterable, Iterator, Sequence
from decimal import Context, Decimal, DivisionByZero, InvalidOperation, Overflow
from fractions import Fraction
from functools import cached_property

import attrs
import polars as pl

from mrvkit import Days, Fill
from mrvkit.parsing import ZERO, Unit, compose, parse_unit, product
from mrvkit_readings.clock import DAY, HOUR, Stretch
from mrvkit_readings.errors import MeterFileError
from mrvkit_readings.frames import aggregate, each_row, filtered
from mrvkit_readings.options import Amount, Options
from mrvkit_readings.parse.columns import Column

_TIMES = {"s": 1, "min": 60, "h": HOUR, "d": 24 * HOUR}
_AT, _SECONDS, _VALUE = pl.col("at"), pl.col("seconds"), pl.col("value")
_END = _AT + _SECONDS
EXACT = Context(prec=200, traps=[InvalidOperation, DivisionByZero, Overflow])
"""Has room for any sum of readings, so that only the finished figure is ever rounded."""


@attrs.frozen(kw_only=True)
class Measure:
    """What a reading's unit makes of it: an amount in its interval, or an average over it."""

    read: Unit  # of a reading
    unit: Unit  # of the figure
    level: bool = False
    seconds: int = 0  # for a power or a flow that is added up: the seconds in its unit of time

    @property
    def is_average(self) -> bool:
        """Whether the readings are averages, which are weighted by their seconds."""
        return self.level or bool(self.seconds)

    def limit(self, capacity: Amount) -> tuple[Decimal, bool]:
        """Return the most that a reading can be, and whether that is for each hour of it."""
        if capacity.unit.fits(self.read):
            return capacity.to(self.read), False
        if not self.is_average and capacity.unit.fits(hourly := product(self.read, parse_unit("h"), -1)):
            return capacity.to(hourly), True
        raise MeterFileError(
            f"a capacity in {capacity.unit or 'no unit'} does not fit readings in {self.read}", "correct capacity"
        )


def is_level(unit: Unit) -> bool:
    """Return whether readings in this unit are averaged. It is asked only where no input declares it."""
    return unit.is_temperature or unit.is_ratio or unit.fits(parse_unit("Pa"))


def _added_up(rate: Unit) -> tuple[Unit, int] | None:
    for name, seconds in _TIMES.items():
        if (name, -1) in rate.powers:
            return compose(tuple(power for power in rate.powers if power[0] != name)), seconds
    if rate.text in ("W", "kW", "MW", "GW"):
        return parse_unit(rate.text + "h"), HOUR
    return (product(rate, parse_unit("h")), HOUR) if rate.fits(parse_unit("W")) else None


def measure_of(unit: Unit, wanted: Sequence[Unit], level: bool, options: Options, meters: int) -> Measure:
    total = None if level or any(map(unit.fits, wanted)) else _added_up(unit)
    if options.kind == "register" and (level or total):
        raise MeterFileError(
            f"a register counts an amount, and this is an average in {unit}", "remove kind, or correct unit"
        )
    if level and meters > 1 and not _added_up(unit):
        raise MeterFileError(f"readings in {unit or 'a plain ratio'} cannot be added up", "give one column")
    if total and wanted and not any(map(total[0].fits, wanted)):
        total = None
    return Measure(read=unit, unit=total[0], seconds=total[1]) if total else Measure(read=unit, unit=unit, level=level)


def overlaps(stretches: Iterable[Stretch], edges: Sequence[int]) -> Iterator[tuple[int, int, int]]:
    """Yield each row that a stretch touches, with the start and the end of what they share."""
    for start, end in stretches:
        for row in range(max(bisect_right(edges, start) - 1, 0), min(bisect_left(edges, end), len(edges) - 1)):
            yield row, max(start, edges[row]), min(end, edges[row + 1])


def stretch_of(frame: pl.DataFrame, row: int) -> Stretch:
    return frame["at"][row], frame["at"][row] + frame["seconds"][row]


def covered_stretches(frame: pl.DataFrame) -> list[Stretch]:
    """Return the stretches that the readings cover with no break."""
    if not len(frame):
        return []
    breaks = filtered(frame, pl.col("before") < _AT, before=_END.shift())
    starts, ends = [frame["at"][0], *breaks["at"]], [*breaks["before"], stretch_of(frame, -1)[1]]
    return list(zip(starts, ends, strict=True))


def _at_most(limit: Fraction) -> pl.Expr:
    return pl.lit(max(min(math.floor(limit), 10**38), -(10**38)), pl.Int128)


class SingleMeter:
    """One meter's readings in the period, with its gaps and the values that may fill them.

    The `present` readings are divided into `valid`, `negative` and `over` the capacity.
    """

    def __init__(self, column: Column, measure: Measure, options: Options, period: Stretch, signed: bool) -> None:
        self.column, self.measure, self.options, self.period = column, measure, options, period
        self.step, self.clock, self.signed = column.timing.step, column.timing.clock, signed
        self.scale = options.multiplier.scaleb(-column.records.places)  # of the whole numbers in the frames
        self.present = present = self._inside(column.frame)
        self.count, self.outside = len(present), len(column.frame) - len(present)
        self.shortest, self.longest, lowest, self.highest, covered = aggregate(
            present, _SECONDS.min(), _SECONDS.max(), _VALUE.min(), _VALUE.max(), _SECONDS.cast(pl.Int64).sum()
        )
        self.below_capacity, self.over, self.negative = present, present.clear(), present.clear()
        if options.capacity and self.count and len(over := filtered(present, is_over := self._is_over())):
            self.below_capacity, self.over = filtered(present, ~is_over), over
        self.valid = below = self.below_capacity
        if not signed and (lowest or 0) < 0:
            self.valid, self.negative = filtered(below, _VALUE >= 0), filtered(below, _VALUE < 0)
        if self.count and not len(self.valid):
            raise MeterFileError("every reading is negative, or over the capacity", "check column, unit and capacity")
        extent = [(present["at"][0], stretch_of(present, -1)[1])] if self.count else []
        read = extent if not extent or extent[0][1] - extent[0][0] == covered else covered_stretches(present)
        between = zip([period[0], *(end for _, end in read)], [*(start for start, _ in read), period[1]], strict=True)
        self.gaps = [(start, end) for start, end in between if start < end]
        self.missing = sum(end - start for start, end in self.gaps)

    def _inside(self, frame: pl.DataFrame) -> pl.DataFrame:
        first, last = self.period
        start, stop = frame["at"].search_sorted(pl.Series(self.period))
        if self.options.kind == "register":
            # What a register gained across the period's edge cannot be shown to belong to the period.
            stop -= stop > start and stretch_of(frame, stop - 1)[1] > last
        else:
            start -= start > 0 and stretch_of(frame, start - 1)[1] > first
        return self._cut_to_period(frame[start:stop])

    def _cut_to_period(self, frame: pl.DataFrame) -> pl.DataFrame:
        """Shorten the readings that `already_partial` names to the period, so that they are not prorated again."""
        partial, (first, last) = self.options.already_partial, self.period
        if partial in ("", "none"):
            return frame
        start = _AT.clip(lower_bound=first) if partial != "last" else _AT
        end = _END.clip(upper_bound=last) if partial != "first" else _END
        return frame.with_columns(at=start, seconds=(end - start).cast(frame.schema["seconds"]))

    def _is_over(self) -> pl.Expr:
        assert self.options.capacity
        limit, hourly = self.measure.limit(self.options.capacity)
        most = Fraction(limit) / Fraction(self.scale)
        if not hourly or self.shortest == self.longest:
            return _at_most(most * self.longest / HOUR if hourly else most) < _VALUE
        lengths = self.present["seconds"].unique()
        limits = pl.Series([min(most * seconds // HOUR, 10**38) for seconds in lengths], dtype=pl.Int128)
        return _SECONDS.replace_strict(lengths, limits) < _VALUE

    @cached_property
    def _extremes(self) -> dict[Fill, tuple[int, int]]:
        """The lowest and the highest reading, each with its length."""
        length = 1 if self.measure.is_average else self.step.months or self.step.seconds
        if self.measure.is_average or (length and self.options.kind != "register"):
            found = [(value, length) for value in aggregate(self.valid, _VALUE.min(), _VALUE.max())]
        else:
            ends = self.valid.lazy().group_by("seconds").agg(low=_VALUE.min(), high=_VALUE.max()).sort("seconds")
            found = [
                (value, seconds) for seconds, *values in ends.collect(engine="streaming").rows() for value in values
            ]
        return {
            "low": min(found, key=lambda pair: Fraction(*pair)),
            "high": max(found, key=lambda pair: Fraction(*pair)),
        }

    def filling(self, fill: Fill) -> tuple[Decimal, int]:
        """Return the value that stands in for a missing reading, and its length."""
        digits, length = self._extremes[fill]
        value = EXACT.multiply(digits, self.scale)
        return (value if self.measure.level else (min if fill == "low" else max)(value, ZERO)), length

    def running(self, above: Decimal, fill: Fill) -> list[Stretch]:
        """Return the stretches in which a level is above this fraction of its highest reading."""
        least = self.filling("high")[0] * above
        stretches = covered_stretches(filtered(self.valid, _at_most(Fraction(least) / Fraction(self.scale)) < _VALUE))
        stretches += covered_stretches(self.over) if fill == "high" else []
        return stretches + (self.gaps if self.filling(fill)[0] > least else [])

    def days_of(self, frame: pl.DataFrame) -> tuple[Days, ...]:
        """Return the dates that these readings touch. There may be millions, so each day's are joined first."""
        if not len(frame):
            return ()
        by_day = frame.lazy().group_by(day=each_row(_AT, self.clock.walls) // DAY).agg(_AT.min(), end=_END.max())
        return self.clock.days(by_day.select("at", "end").sort("at").collect(engine="streaming").rows())
