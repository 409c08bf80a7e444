"""One meter over the period: its readings, its gaps, and both ways of filling them."""

from __future__ import annotations

from bisect import bisect_left, bisect_right
from collections.abc import Iterable, Iterator, Sequence
from decimal import Decimal
from fractions import Fraction
from functools import cached_property
from itertools import accumulate
from operator import add, mul, sub

import attrs

from mrvkit import Fill
from mrvkit.parsing import ZERO
from mrvkit_readings.clock import HOUR, months_at
from mrvkit_readings.errors import MeterFileError
from mrvkit_readings.measure import Measure
from mrvkit_readings.options import Options
from mrvkit_readings.spans import Spans
from mrvkit_readings.timeline import Timing

Stretch = tuple[int, int]


@attrs.frozen
class Blocks:
    """Sound readings that DuckDB has added up, at most an hour of them in each block."""

    spans: Spans = attrs.Factory(Spans)  # the value of each is the sum of its readings
    extremes: list[Decimal] = attrs.Factory(list)  # the lowest and the highest reading in the period


@attrs.frozen(kw_only=True)
class Column:
    """What the files hold for one meter, whatever the period."""

    name: str
    timing: Timing
    spans: Spans
    blocks: Blocks = attrs.Factory(Blocks)
    repeats: list[int]  # the instants of readings that came twice
    rollovers: list[int] = attrs.Factory(list)
    undated: int
    stamped: list[int]  # the first start and the last end of the rows, with or without a reading
    marks: set[str]
    warnings: list[str]


def overlaps(stretches: Iterable[Stretch], edges: Sequence[int]) -> Iterator[tuple[int, int, int]]:
    """Each row that a stretch touches, with the start and the end of what they share."""
    for start, end in stretches:
        for row in range(max(bisect_right(edges, start) - 1, 0), min(bisect_left(edges, end), len(edges) - 1)):
            yield row, max(start, edges[row]), min(end, edges[row + 1])


class _Spread:
    """Amounts, each spread evenly over its span."""

    def __init__(self, spans: Spans) -> None:
        self.spans = spans

    @cached_property
    def _before(self) -> list[Decimal]:
        return list(accumulate(self.spans.values, initial=ZERO))

    def until(self, instant: int) -> Decimal:
        spans = self.spans
        at = bisect_right(spans.ends, instant)
        if at == len(spans.ends) or spans.starts[at] >= instant:
            return self._before[at]
        return self._before[at] + spans.values[at] * (instant - spans.starts[at]) / (spans.ends[at] - spans.starts[at])

    def rows(self, edges: list[int]) -> list[Decimal]:
        if self.spans.starts == edges[:-1] and self.spans.ends == edges[1:]:
            return list(self.spans.values)
        reached = list(map(self.until, edges))
        return list(map(sub, reached[1:], reached))


class SingleMeter:
    """An amount here is what a reading adds to the period: its value, times its seconds if it is an average."""

    def __init__(self, column: Column, measure: Measure, options: Options, period: Stretch, signed: bool) -> None:
        self.column, self.measure, self.options, self.period = column, measure, options, period
        self.step, self.clock = column.timing.step, column.timing.clock
        spans = self._inside(column.spans)
        self.negative, self.over = Spans(), Spans()
        sound = self._without_suspects(spans, signed)
        blocks = self._blocks()
        self.count = len(spans) + self._readings_in(blocks)
        self.outside = len(column.spans) + self._readings_in(column.blocks.spans) - self.count
        self.extremes = self._extremes(sound)
        self.sound = _Spread(self._weighted(sound).merged(blocks))
        self.suspect: dict[Fill, _Spread] = {
            "low": _Spread(self._weighted(self.negative)),
            "high": _Spread(self._weighted(self.over)),
        }
        self.present = spans.merged(blocks) if self.negative or self.over else self.sound.spans
        between = zip([period[0], *self.present.ends], [*self.present.starts, period[1]], strict=True)
        self.gaps = [(start, end) for start, end in between if start < end]
        self.missing = sum(end - start for start, end in self.gaps)

    def _inside(self, spans: Spans) -> Spans:
        first, last = self.period
        places = spans.touching(first, last)
        if self.options.kind == "register":
            # What a register gained across the period's edge cannot be shown to belong to the period.
            places = range(bisect_left(spans.starts, first), bisect_right(spans.ends, last))
        cut = slice(places.start, places.stop)
        values = spans.values[cut]
        if (multiplier := self.options.multiplier) != 1:
            values = [value * multiplier for value in values]
        return Spans(spans.starts[cut], spans.ends[cut], values)

    def _blocks(self) -> Spans:
        blocks = self._inside(self.column.blocks.spans)
        if self.measure.is_average:
            blocks.values = [value * self.step.seconds for value in blocks.values]
        return blocks

    def _readings_in(self, blocks: Spans) -> int:
        return (sum(blocks.ends) - sum(blocks.starts)) // self.step.seconds if blocks else 0

    def _without_suspects(self, spans: Spans, signed: bool) -> Spans:
        if not self.options.capacity and (signed or min(spans.values, default=ZERO) >= 0):
            return spans
        sound = Spans()
        limit, hourly = self.measure.limit(self.options.capacity) if self.options.capacity else (None, False)
        for start, end, value in zip(spans.starts, spans.ends, spans.values, strict=True):
            is_over = limit is not None and (value * HOUR > limit * (end - start) if hourly else value > limit)
            (self.over if is_over else self.negative if value < 0 and not signed else sound).append(start, end, value)
        return sound

    def _weighted(self, spans: Spans) -> Spans:
        if not self.measure.is_average:
            return spans
        return Spans(spans.starts, spans.ends, list(map(mul, spans.values, map(sub, spans.ends, spans.starts))))

    def _length(self, start: int, end: int) -> Fraction | int:
        """In the measure in which all readings are equally long, so that a missing February is one whole reading."""
        if self.measure.is_average or not self.step.by_calendar or self.options.kind == "register":
            return end - start
        first, last = self.clock.wall(start), self.clock.wall(end)
        return months_at(last) - months_at(first) if self.step.months else last - first

    def _extremes(self, sound: Spans) -> dict[Fill, tuple[Decimal, int]]:
        """The lowest and the highest reading, each with its length."""
        length = 1 if self.measure.is_average else self.step.months or self.step.seconds
        if not self.measure.is_average and (not length or self.options.kind == "register"):
            found = list(zip(sound.values, map(sub, sound.ends, sound.starts), strict=True))
        else:
            found = [(pick(sound.values), length) for pick in (min, max) if sound]
        found += [(value * self.options.multiplier, length) for value in self.column.blocks.extremes]
        if not found:
            if self.negative or self.over:
                raise MeterFileError(
                    "every reading is negative, or over the capacity", "check column, unit and capacity"
                )
            return {}
        return {
            "low": min(found, key=lambda pair: pair[0] / pair[1]),
            "high": max(found, key=lambda pair: pair[0] / pair[1]),
        }

    def filling(self, fill: Fill) -> tuple[Decimal, int]:
        """What stands in for a missing reading, and its length."""
        value, length = self.extremes[fill]
        return (value if self.measure.level else (min if fill == "low" else max)(value, ZERO)), length

    def running(self, above: Decimal, fill: Fill) -> list[Stretch]:
        """For a level: the stretches in which it is above this fraction of its highest reading."""
        least, spans = self.filling("high")[0] * above, self.sound.spans
        read = zip(spans.starts, spans.ends, spans.values, strict=True)
        stretches = [(start, end) for start, end, amount in read if amount > least * (end - start)]
        stretches += zip(self.over.starts, self.over.ends, strict=True) if fill == "high" else []
        return stretches + (self.gaps if self.filling(fill)[0] > least else [])

    def as_read(self, edges: list[int]) -> list[Decimal]:
        rows = self.sound.rows(edges)
        for suspect in self.suspect.values():
            rows = list(map(add, rows, suspect.rows(edges))) if suspect.spans else rows
        return rows

    def rows(
        self, edges: list[int], fill: Fill, uncalibrated: Sequence[Stretch], error: tuple[Decimal, Decimal]
    ) -> list[Decimal]:
        """`error` is a share of a reading, and an amount for each second."""
        rows = self.sound.rows(edges)
        kept = self.suspect[fill]
        if kept.spans:
            rows = list(map(add, rows, kept.rows(edges)))
        dropped = self.over if fill == "low" else self.negative
        unknown = [*self.gaps, *zip(dropped.starts, dropped.ends, strict=True)]
        value, length = self.filling(fill)
        for row, start, end in overlaps(unknown if value else (), edges):
            share = self._length(start, end)
            rows[row] += value * share.numerator / (share.denominator * length)
        if uncalibrated:
            marks = sorted({instant for _, start, end in overlaps(uncalibrated, edges) for instant in (start, end)})
            amounts = dict(zip(marks, self.rows(marks, fill, (), error), strict=False))
            for row, start, end in overlaps(uncalibrated, edges):
                correction = abs(amounts[start]) * error[0] + error[1] * (end - start)
                rows[row] += correction if fill == "high" else -correction
        return rows
