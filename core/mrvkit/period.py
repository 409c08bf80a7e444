"""The period of a calculation, parts of it, and its division into hours, days or months."""

from __future__ import annotations

from collections.abc import Iterable
from datetime import date, datetime, time, timedelta
from decimal import Decimal
from itertools import accumulate, repeat
from operator import add
from typing import Literal

import attrs

from mrvkit.terms import constant
from mrvkit.units import parse_unit
from mrvkit.value import Value

Interval = Literal["hour", "day", "month", "period"]
INTERVALS: tuple[Interval, ...] = ("hour", "day", "month", "period")
"""From the finest to the coarsest."""

Span = tuple[datetime, datetime]
"""From the first instant up to, but not including, the second; on the site's clock."""


@attrs.frozen
class Window:
    """Part of a period: spans that are in order and do not overlap."""

    spans: tuple[Span, ...]

    @property
    def seconds(self) -> int:
        return sum((end - start) // timedelta(seconds=1) for start, end in self.spans)

    def without(self, excluded: Iterable[Span]) -> Window:
        spans = self.spans
        for first, last in excluded:
            if first < last:
                pieces = (part for start, end in spans for part in ((start, min(end, first)), (max(start, last), end)))
                spans = tuple((start, end) for start, end in pieces if start < end)
        return Window(spans)

    def before(self, instant: datetime) -> Window:
        return self.without([(instant, datetime.max)])

    def after(self, instant: datetime) -> Window:
        return self.without([(datetime.min, instant)])


@attrs.frozen
class Period:
    """Both dates are included."""

    start: date
    end: date

    def __str__(self) -> str:
        return f"{self.start} to {self.end}"

    @property
    def day_count(self) -> int:
        return (self.end - self.start).days + 1

    @property
    def days(self) -> Value:
        info = {"key": "period", "symbol": "D_p", "description": "Days in the period", "source": str(self)}
        return Value("input", Decimal(self.day_count), parse_unit("d"), (), info)

    @property
    def hours(self) -> Value:
        return self.days.to("h")

    @property
    def is_year(self) -> bool:
        after = self.end + timedelta(days=1)
        anniversary = (3, 1) if (self.start.month, self.start.day) == (2, 29) else (self.start.month, self.start.day)
        return (after.year, after.month, after.day) == (self.start.year + 1, *anniversary)

    def share_of(self, yearly: Value) -> Value:
        """A yearly reference figure for this period: whole for twelve months, else scaled by days / 365."""
        return yearly if self.is_year else yearly * self.days / constant(365, "d")

    @property
    def span(self) -> Span:
        return datetime.combine(self.start, time()), datetime.combine(self.end + timedelta(days=1), time())

    @property
    def window(self) -> Window:
        return Window((self.span,))

    def edges(self, interval: Interval) -> list[datetime]:
        """Where each row of a series starts, and where the last one ends. Every day has 24 hours."""
        first, last = self.span
        if interval == "hour":
            return list(accumulate(repeat(timedelta(hours=1), self.day_count * 24), add, initial=first))
        days = (first + timedelta(days=day) for day in range(1, self.day_count))
        return [first, *(day for day in days if interval == "day" or (interval == "month" and day.day == 1)), last]
