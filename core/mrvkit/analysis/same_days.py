"""An input of a recorded calculation as it runs through time, so that it can be read for the days of another."""

from __future__ import annotations

from bisect import bisect_left, bisect_right
from calendar import isleap
from collections.abc import Iterable, Iterator, Sequence
from datetime import date, datetime, time, timedelta
from decimal import Decimal
from itertools import pairwise
from typing import NamedTuple

import attrs

from mrvkit.quantities.numbers import ZERO
from mrvkit.quantities.period import Period, Span
from mrvkit.quantities.value import Interval

_DAY, _SECOND = timedelta(days=1), timedelta(seconds=1)
_YEAR = 365 * 86400


class Stretch(NamedTuple):
    start: datetime
    end: datetime
    number: Decimal


@attrs.frozen
class Clock:
    """Counts seconds. For a figure per year it passes over the leap days, so that each twelve months is as long."""

    leap_days: tuple[datetime, ...] = ()

    @classmethod
    def of_common_years(cls, period: Period) -> Clock:
        days = (date(year, 2, 29) for year in range(period.start.year, period.end.year + 1) if isleap(year))
        skipped = (day for day in days if period.shared_with(one := Period(day, day)) and not period.common_days(one))
        return cls(tuple(datetime.combine(day, time()) for day in skipped))

    def seconds(self, start: datetime, end: datetime) -> int:
        skipped = (max(min(end, day + _DAY) - max(start, day), timedelta()) for day in self.leap_days)
        return (end - start - sum(skipped, timedelta())) // _SECOND


class _Rate(NamedTuple):
    """`number / per` arises in each second that the clock counts."""

    start: datetime
    end: datetime
    number: Decimal
    per: int
    clock: Clock


def finest(known: Iterable[Stretch], period: Period) -> list[Stretch]:
    """Return the shortest stretches that cover the period without a gap. Of two for the same days, the later counts."""
    by_start: dict[datetime, dict[datetime, Stretch]] = {}
    for stretch in known:
        by_start.setdefault(stretch.start, {})[stretch.end] = stretch
    start, end = period.span
    onward: dict[datetime, Stretch] = {}
    for moment in sorted(by_start, reverse=True):
        if ends := [last for last in by_start[moment] if last == end or last in onward]:
            onward[moment] = by_start[moment][min(ends)]
    found = []
    while start in onward:
        found.append(onward[start])
        start = found[-1].end
    return found


@attrs.frozen(eq=False)
class Timeline:
    """A figure in stretches that cover its period. Each has an amount, or else a level or a figure for a year."""

    period: Period
    stretches: Sequence[Stretch]
    is_amount: bool
    is_per_year: bool  # an amount that was given per year
    has_seasons: bool = False  # it was read from a meter

    def in_spans(self, spans: Sequence[Span], other: Period, *, as_amount: bool, per_year: bool) -> list[Decimal]:
        """Return the figure in each of these spans of the other period, as an amount or as a level.

        `per_year` if the other has it per year too, and so counts the leap days in its own way.
        """
        common = Clock.of_common_years(other)
        rates = list(self._rates(other, common, per_year))
        if not self.is_amount:
            rates = [rate._replace(clock=common if as_amount else Clock()) for rate in rates]
        starts, found = [rate.start for rate in rates], []
        for first, last in spans:
            inside = rates[bisect_right(starts, first) - 1 : bisect_left(starts, last)]
            total = sum(
                (one.number * one.clock.seconds(max(one.start, first), min(one.end, last)) / one.per for one in inside),
                ZERO,
            )
            if self.is_amount and not as_amount:
                total = total * _YEAR / (common.seconds(first, last) or _YEAR)
            elif not self.is_amount:
                total /= _YEAR if as_amount else Clock().seconds(first, last)
            found.append(total)
        return found

    def _rates(self, other: Period, common: Clock, per_year: bool) -> Iterator[_Rate]:
        """Yield stretches that cover the other period. Beyond its own days, a figure goes on as it was nearest."""
        (start, end), (first, last) = self.period.span, other.span
        if self.period.is_as_long_as(other) and not self.period.shared_with(other):
            yield from self._moved_to(other)
            return
        is_yearly = self.is_per_year or (per_year and self.period.is_year)
        own = Clock.of_common_years(self.period) if is_yearly else Clock()
        if first < start:
            yield self._going_on(first, start, self.stretches, common)
        for stretch in self.stretches:
            length = (own.seconds(stretch.start, stretch.end) or 1) if self.is_amount else 1
            yield _Rate(*stretch, length, common if is_yearly and per_year else own)
        if end < last:
            yield self._going_on(end, last, self.stretches[::-1], common)

    def _moved_to(self, other: Period) -> Iterator[_Rate]:
        """One year is set beside another with its seasons in the same places, to the day."""
        (start, end), (first, last) = self.period.span, other.span

        def moved(moment: datetime) -> datetime:
            if moment in (start, end) or first.replace(year=4) != start.replace(year=4):
                seconds = Clock().seconds
                return first + _SECOND * (seconds(first, last) * seconds(start, moment) // seconds(start, end))
            year = moment.year + first.year - start.year
            is_leap_day = (moment.month, moment.day) == (2, 29) and not isleap(year)
            return datetime(year, 3, 1) if is_leap_day else moment.replace(year=year)

        carried = ZERO  # what arose on a leap day that the other year lacks
        for stretch in self.stretches:
            ends = moved(stretch.start), moved(stretch.end)
            number, length = stretch.number + carried, Clock().seconds(*ends)
            carried = number if self.is_amount and not length else ZERO
            if length:
                yield _Rate(*ends, number, length if self.is_amount else 1, Clock())

    def _going_on(self, start: datetime, end: datetime, nearest: Sequence[Stretch], clock: Clock) -> _Rate:
        """Readings go on at the average of their nearest year, and any other figure as its nearest stretch."""
        own, total, seconds = Clock.of_common_years(self.period), ZERO, 0
        for stretch in nearest:
            if seconds >= (_YEAR if self.has_seasons else 1):
                break
            length = own.seconds(stretch.start, stretch.end)
            total, seconds = total + stretch.number * (1 if self.is_amount else length), seconds + length
        return _Rate(start, end, total, seconds or 1, clock)


def spans_of(days: Period, interval: Interval) -> list[Span]:
    return list(pairwise(days.edges(interval)))
