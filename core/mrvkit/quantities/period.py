"""The period of a calculation, parts of it, and its division into hours, days or months."""

from __future__ import annotations

from bisect import bisect_left
from calendar import isleap
from collections.abc import Iterable, Sequence
from datetime import date, datetime, time, timedelta
from decimal import Decimal
from itertools import accumulate, pairwise, repeat
from operator import add, attrgetter

import attrs

from mrvkit.quantities.corrections import LEAP_DAYS, PERIOD_FIGURE, SAME_DAYS
from mrvkit.quantities.numbers import CONTEXT, EXACT, ZERO, add_exactly
from mrvkit.quantities.terms import constant
from mrvkit.quantities.trace import Trace, current_trace
from mrvkit.quantities.units import parse_unit
from mrvkit.quantities.value import Interval, Value, as_amount

Span = tuple[datetime, datetime]
"""From the first instant up to, but not including, the second; on the site's clock."""
_DAY = timedelta(days=1)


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
    """A stretch of days. Both dates are included."""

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
        days = Value("input", Decimal(self.day_count), parse_unit("d"), (), info)
        days.nature = "total"
        return days

    @property
    def hours(self) -> Value:
        return self.days.to("h")

    @property
    def is_year(self) -> bool:
        return self._anniversary(1) == self.end + _DAY

    def is_as_long_as(self, other: Period) -> bool:
        """Return whether both have as many days, or as many twelve months, leap or not."""
        years, days = self.years_and_days
        return self.day_count == other.day_count or (not days and other.years_and_days == (years, 0))

    def _anniversary(self, years: int) -> date:
        day = self.start.month, self.start.day
        return date(self.start.year + years, *((3, 1) if years and day == (2, 29) else day))

    @property
    def years_and_days(self) -> tuple[int, int]:
        """The whole twelve months from the start, and the days that are left over."""
        after = self.end + _DAY
        years = after.year - self.start.year
        years -= self._anniversary(years) > after
        return years, (after - self._anniversary(years)).days

    def twelve_months(self) -> list[Period]:
        """Return each twelve months from the start, and then what is left over."""
        years, days = self.years_and_days
        return self._cut_at(map(self._anniversary, range(1, years + bool(days))))

    def calendar_years(self) -> list[Period]:
        """Return the part of the period in each calendar year."""
        return self._cut_at(date(year + 1, 1, 1) for year in range(self.start.year, self.end.year))

    def _cut_at(self, starts: Iterable[date]) -> list[Period]:
        firsts = [self.start, *starts]
        return [*(Period(first, next_ - _DAY) for first, next_ in pairwise(firsts)), Period(firsts[-1], self.end)]

    def shared_with(self, other: Period) -> Period | None:
        """Return the days that are in both."""
        start, end = max(self.start, other.start), min(self.end, other.end)
        return Period(start, end) if start <= end else None

    def shared_by_days(self, amount: Decimal) -> dict[int, Decimal]:
        """Return each calendar year's share of an amount. The shares add up to it exactly."""
        shares = (EXACT.multiply(amount, days.day_count) for days in self.calendar_years())
        return self.by_year([CONTEXT.divide(share, self.day_count) for share in shares], amount)

    def by_year(self, shares: Sequence[Decimal], total: Decimal) -> dict[int, Decimal]:
        """Put the shares under their calendar years. The last that is not zero takes up what all lost in rounding."""
        last = max((at for at, share in enumerate(shares) if share), default=0)
        rest = EXACT.subtract(total, add_exactly(shares[:last]))
        return dict(enumerate([*shares[:last], rest, *shares[last + 1 :]], self.start.year))

    def finest_parts(
        self, by_year: Iterable[Decimal], by_twelve_months: Sequence[Decimal] = ()
    ) -> list[tuple[Period, Decimal]]:
        """Return an amount between each New Year and each anniversary, from its totals between those of each kind."""
        so_far = {self.start - _DAY: ZERO}
        for parts, amounts in ((self.twelve_months(), by_twelve_months), (self.calendar_years(), by_year)):
            so_far |= zip((part.end for part in parts), accumulate(amounts, EXACT.add), strict=False)
        ends = pairwise(sorted(so_far))
        return [(Period(last + _DAY, end), EXACT.subtract(so_far[end], so_far[last])) for last, end in ends]

    def amount_in(self, other: Period, parts: Iterable[tuple[Period, Decimal]]) -> Decimal:
        """Return how much of an amount, which is known for these parts of this period, stands for another period's
        days.

        A day of this period has its own part's daily rate, and any other day that of the nearest year.
        """
        known = list(parts)
        # A plan for several years gives each twelve months its figure, leap or not.
        count = self.common_days if self.day_count > 366 else attrgetter("day_count")
        shares = [
            (amount, count(days) or days.day_count, count(part) or 1)
            for part, amount in known
            if (days := part.shared_with(other))
        ]
        for beyond, nearest in (
            (Period(other.start, self.start - _DAY), known),
            (Period(self.end + _DAY, other.end), known[::-1]),
        ):
            if beyond.start <= beyond.end and (outside := beyond.shared_with(other)):
                lengths = [*accumulate(self.common_days(part) for part, _ in nearest)]
                last = min(bisect_left(lengths, 365), len(lengths) - 1)
                amount = add_exactly(amount for _, amount in nearest[: last + 1])
                shares.append((amount, other.common_days(outside), lengths[last]))
        return CONTEXT.plus(
            add_exactly(CONTEXT.divide(EXACT.multiply(amount, days), of) for amount, days, of in shares)
        )

    def name_of(self, part: Period) -> str:
        """Return a part of this period as a term is marked with it: a calendar year, or two dates.

        Empty for the whole.
        """
        if part == self:
            return ""
        year = Period(date(part.start.year, 1, 1), date(part.start.year, 12, 31))
        return str(part.start.year) if part == self.shared_with(year) else str(part)

    def part_named(self, name: str) -> Period:
        """Return the part that `name_of` gave this name. Raise ValueError for any other text."""
        if not name:
            return self
        first, _, last = name.partition(" to ")
        days = (first, last) if last else (f"{name}-01-01", f"{name}-12-31")
        if (part := self.shared_with(Period(*map(date.fromisoformat, days)))) is None:
            raise ValueError(f"{name} is no part of {self}")
        return part

    def common_days(self, part: Period) -> int:
        """Return the days of a part, without the leap days of this period's whole years, so that each has 365."""
        left_over = self._anniversary(self.years_and_days[0])
        leap_days = (date(year, 2, 29) for year in range(part.start.year, part.end.year + 1) if isleap(year))
        return part.day_count - sum(part.start <= day <= part.end and day < left_over for day in leap_days)

    @property
    def _days_of_common_years(self) -> Value:
        """The days without the leap days of its whole years, so that each of those has 365. It only scales a figure."""
        days = self.days
        days.nature = ""
        if not (leap_days := self.day_count - self.common_days(self)):
            return days
        LEAP_DAYS.applies()
        return days - constant(leap_days, "d")

    def share_of(self, yearly: Value) -> Value:
        """Return a yearly reference figure for this period: whole for each twelve months, and by days / 365 for the
        rest.

        A figure that is already the period's, as readings are, is not scaled. A part year gets a warning.
        """
        if trace := current_trace():
            trace.scaled.append(yearly)
        if self.is_year:
            return as_amount(yearly)
        is_read = yearly.nature == "readings" and not any(leaf.key == "period" for leaf in yearly.inputs())
        own = yearly if is_read else yearly.stands_for
        if own is not None and own.nature != "level":
            PERIOD_FIGURE.applies()
            return own
        scaled = as_amount(yearly * self._days_of_common_years / constant(365, "d"))
        if scaled.nature == "readings":
            SAME_DAYS.applies()
        if trace:
            self._warn_of_scaling(yearly, scaled, trace)
        return scaled

    def as_yearly(self, figure: Value) -> Value:
        """Return the period's own figure at its yearly rate, so that it can stand beside figures for a year."""
        if self.is_year:
            return figure
        rate = figure * constant(365, "d") / self._days_of_common_years
        given = next(figure.inputs()).info
        info = {
            "symbol": f"{given['symbol']},yearly",
            "label": given["label"],
            "ref": "scaling to a year",
            "description": "The period's own figure, at its yearly rate",
        }
        yearly = Value("term", rate.data, figure.unit, (rate.to(figure.unit),), info)
        yearly.stands_for = figure
        PERIOD_FIGURE.applies()
        return yearly

    def _warn_of_scaling(self, yearly: Value, scaled: Value, trace: Trace) -> None:
        leaves = list(yearly.inputs())
        if any(leaf.key == "period" for leaf in leaves):
            return  # it is made of the period's own figures
        keys = [leaf.key for leaf in leaves if leaf.op == "input"]
        years, days = self.years_and_days
        share = " + ".join(filter(None, [str(years or ""), f"{days} / 365" if days else ""]))
        done = f"the figure for a year, {yearly}, was multiplied by {share} to give {scaled.to(yearly.unit)}"
        if days:
            doubt = "That is right only if use is even through the year; in another season it can raise the reductions"
        elif not trace.per_year.issuperset(keys):
            doubt = "If it is a figure for one year, add /yr to its unit"
        else:
            return
        advice = "If you have the figure for these dates, write it with /period"
        trace.assume("yearly-figure-scaled", f"{done}. {doubt}. {advice}", keys)

    @property
    def span(self) -> Span:
        return datetime.combine(self.start, time()), datetime.combine(self.end + timedelta(days=1), time())

    @property
    def window(self) -> Window:
        return Window((self.span,))

    def edges(self, interval: Interval) -> list[datetime]:
        """Return where each row of a series starts, and where the last one ends. Every day has 24 hours."""
        first, last = self.span
        if interval == "hour":
            return list(accumulate(repeat(timedelta(hours=1), self.day_count * 24), add, initial=first))
        if interval == "day":
            return [first + timedelta(days=day) for day in range(self.day_count + 1)]
        months = (
            range(first.year * 12 + first.month, self.end.year * 12 + self.end.month) if interval == "month" else ()
        )
        return [first, *(datetime(month // 12, month % 12 + 1, 1) for month in months), last]


def figure_for(figure: Value, period: Period | None = None) -> Value:
    """Return an input as it is in another part of the project file's period or, with no `period`, in all of it.

    The hooks are run for one year at a time. This is for the rare equation that needs the other years too.
    """
    return figure.in_part(period) if figure.in_part else figure


def show_moment(moment: datetime) -> str:
    """Return a moment as people write it: 3 March 2024, 14:00."""
    return f"{moment.day} {moment:%B %Y, %H:%M}" + (f":{moment.second:02}" if moment.second else "")
