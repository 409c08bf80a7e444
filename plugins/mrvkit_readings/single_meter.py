"""One meter over the period: its readings, its gaps, and both ways of filling them."""

from __future__ import annotations

import math
from bisect import bisect_left, bisect_right
from collections.abc import Iterable, Iterator, Sequence
from decimal import Context, Decimal, DivisionByZero, InvalidOperation, Overflow
from fractions import Fraction
from functools import cached_property
from operator import add

import polars as pl

from mrvkit import Fill
from mrvkit.parsing import ZERO
from mrvkit_readings.clock import HOUR, months_at
from mrvkit_readings.columns import Column
from mrvkit_readings.errors import MeterFileError
from mrvkit_readings.frames import chosen, facts
from mrvkit_readings.measure import Measure
from mrvkit_readings.options import Options
from mrvkit_readings.sums import amounts_between

Stretch = tuple[int, int]
_AT, _SECONDS, _VALUE = pl.col("at"), pl.col("seconds"), pl.col("value")
_END = _AT + _SECONDS
EXACT = Context(prec=200, traps=[InvalidOperation, DivisionByZero, Overflow])
"""Has room for any sum of readings, so that only the finished figure is ever rounded."""


def overlaps(stretches: Iterable[Stretch], edges: Sequence[int]) -> Iterator[tuple[int, int, int]]:
    """Each row that a stretch touches, with the start and the end of what they share."""
    for start, end in stretches:
        for row in range(max(bisect_right(edges, start) - 1, 0), min(bisect_left(edges, end), len(edges) - 1)):
            yield row, max(start, edges[row]), min(end, edges[row + 1])


def stretch_of(frame: pl.DataFrame, row: int) -> Stretch:
    return frame["at"][row], frame["at"][row] + frame["seconds"][row]


def _stretches(frame: pl.DataFrame) -> list[Stretch]:
    """Those that the readings cover with no break."""
    if not len(frame):
        return []
    breaks = chosen(frame, pl.col("before") < _AT, before=_END.shift())
    starts, ends = [frame["at"][0], *breaks["at"]], [*breaks["before"], stretch_of(frame, -1)[1]]
    return list(zip(starts, ends, strict=True))


def _at_most(limit: Fraction) -> pl.Expr:
    return pl.lit(max(min(math.floor(limit), 10**38), -(10**38)), pl.Int128)


class SingleMeter:
    """An amount here is what a reading adds to the period: its value, times its seconds if it is an average."""

    def __init__(self, column: Column, measure: Measure, options: Options, period: Stretch, signed: bool) -> None:
        self.column, self.measure, self.options, self.period = column, measure, options, period
        self.step, self.clock, self.signed = column.timing.step, column.timing.clock, signed
        self.scale = options.multiplier.scaleb(-column.records.places)  # of the whole numbers in the frames
        self.present = present = self._inside(column.frame)
        self.count, self.outside = len(present), len(column.frame) - len(present)
        self.shortest, self.longest, lowest, self.highest, covered = facts(
            present, _SECONDS.min(), _SECONDS.max(), _VALUE.min(), _VALUE.max(), _SECONDS.cast(pl.Int64).sum()
        )
        self.below_capacity, self.over, self.negative = present, present.clear(), present.clear()
        if options.capacity and self.count and len(over := chosen(present, is_over := self._is_over())):
            self.below_capacity, self.over = chosen(present, ~is_over), over
        self.sound = below = self.below_capacity
        if not signed and (lowest or 0) < 0:
            self.sound, self.negative = chosen(below, _VALUE >= 0), chosen(below, _VALUE < 0)
        if self.count and not len(self.sound):
            raise MeterFileError("every reading is negative, or over the capacity", "check column, unit and capacity")
        extent = [(present["at"][0], stretch_of(present, -1)[1])] if self.count else []
        read = extent if not extent or extent[0][1] - extent[0][0] == covered else _stretches(present)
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
        """A reading that holds only the period's part of its month is not prorated again."""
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

    def _length(self, start: int, end: int) -> Fraction | int:
        """In the measure in which all readings are equally long, so that a missing February is one whole reading."""
        if self.measure.is_average or not self.step.by_calendar or self.options.kind == "register":
            return end - start
        first, last = self.clock.wall(start), self.clock.wall(end)
        return months_at(last) - months_at(first) if self.step.months else last - first

    @cached_property
    def _extremes(self) -> dict[Fill, tuple[int, int]]:
        """The lowest and the highest reading, each with its length."""
        length = 1 if self.measure.is_average else self.step.months or self.step.seconds
        if self.measure.is_average or (length and self.options.kind != "register"):
            found = [(value, length) for value in facts(self.sound, _VALUE.min(), _VALUE.max())]
        else:
            ends = self.sound.lazy().group_by("seconds").agg(low=_VALUE.min(), high=_VALUE.max()).sort("seconds")
            found = [
                (value, seconds) for seconds, *values in ends.collect(engine="streaming").rows() for value in values
            ]
        return {
            "low": min(found, key=lambda pair: Fraction(*pair)),
            "high": max(found, key=lambda pair: Fraction(*pair)),
        }

    def filling(self, fill: Fill) -> tuple[Decimal, int]:
        """What stands in for a missing reading, and its length."""
        digits, length = self._extremes[fill]
        value = EXACT.multiply(digits, self.scale)
        return (value if self.measure.level else (min if fill == "low" else max)(value, ZERO)), length

    def running(self, above: Decimal, fill: Fill) -> list[Stretch]:
        """For a level: the stretches in which it is above this fraction of its highest reading."""
        least = self.filling("high")[0] * above
        stretches = _stretches(chosen(self.sound, _at_most(Fraction(least) / Fraction(self.scale)) < _VALUE))
        stretches += _stretches(self.over) if fill == "high" else []
        return stretches + (self.gaps if self.filling(fill)[0] > least else [])

    def _amounts(self, frame: pl.DataFrame, edges: list[int]) -> list[Decimal]:
        return list(map(self.scale.__mul__, amounts_between(frame, edges, self.measure.is_average)))

    def as_read(self, edges: list[int]) -> list[Decimal]:
        return self._amounts(self.present, edges)

    def rows(
        self, edges: list[int], fill: Fill, uncalibrated: Sequence[Stretch], error: tuple[Decimal, Decimal]
    ) -> list[Decimal]:
        """`error` is a share of a reading, and an amount for each second."""
        rows = self._amounts(self.sound, edges)
        kept, dropped = (self.negative, self.over) if fill == "low" else (self.over, self.negative)
        if len(kept):
            rows = list(map(add, rows, self._amounts(kept, edges)))
        unknown = [*self.gaps, *_stretches(dropped)]
        value, length = self.filling(fill) if unknown else (ZERO, 1)
        for row, start, end in overlaps(unknown if value else (), edges):
            share = self._length(start, end)
            rows[row] += value * share.numerator / (share.denominator * length)
        for lapse in uncalibrated:
            parts = list(overlaps([lapse], edges))
            amounts = self.rows([lapse[0], *(end for _, _, end in parts)], fill, (), error)
            # One sign for the whole lapse, so that the rows of any interval add up to the same.
            sign = -1 if sum(amounts) < 0 else 1
            for (row, start, end), amount in zip(parts, amounts, strict=True):
                correction = sign * amount * error[0] + error[1] * (end - start)
                rows[row] += correction if fill == "high" else -correction
        return rows
