"""How each figure of a project file runs through the period, so that the engine can take it for any days."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping, Sequence
from decimal import Decimal
from functools import cache
from itertools import pairwise
from typing import Any

import attrs

from mrvkit.declarations.fields import Nature
from mrvkit.quantities.parts import share_of_days
from mrvkit.quantities.period import Period
from mrvkit.quantities.series import share_in, stepping
from mrvkit.quantities.terms import add_up, constant
from mrvkit.quantities.units import PLAIN
from mrvkit.quantities.value import Interval, Metered, Value, aligned, for_all_days, operate

SHARED_BY_DAYS = "shared by days"
"""The `ref` of a term that gives a year its share of a total."""

Step = tuple[Period, Value]


@attrs.define(kw_only=True, eq=False, repr=False)
class TimeProfile(ABC):
    """How one figure runs through the period.

    `is_amount` says whether the figure as it is given adds up over time. That of a yearly field may.
    """

    nature: Nature
    is_amount: bool
    info: Mapping[str, Any]  # of its node in the graph
    period: Period
    capacity: Value | None = None
    _figures: dict[Period, Value] = attrs.field(factory=dict, init=False)

    @property
    def key(self) -> str:
        return str(self.info["key"])

    @property
    def is_by_year(self) -> bool:
        """Whether the file gives it year by year, so that no one figure stands for the whole period."""
        return False

    @property
    def totals(self) -> Sequence[Period]:
        """The stretches for which the file types a total, and does not say on which days it arose."""
        return ()

    def on(self, days: Period) -> Value:
        """Return the amount or the level of these days."""
        if days not in self._figures:
            figure = self._figures[days] = self._on(days)
            figure.by_days, figure.in_part = self.on, self.for_hooks
            figure.capacity = figure.capacity or self.capacity
        return self._figures[days]

    def for_hooks(self, days: Period | None = None) -> Value:
        """Return the figure as its field takes it. A yearly field takes an amount at its yearly rate."""
        days = days or self.period
        if self.nature != "yearly" or not self.is_amount:
            return self.on(days)
        yearly = days.as_yearly(self.on(days))
        yearly.in_part = self.for_hooks
        return yearly

    @abstractmethod
    def _on(self, days: Period) -> Value: ...

    def _term(self, figure: Value, days: Period, ref: str) -> Value:
        info = {**self.info, "ref": ref, "year": self.period.name_of(days)}
        named = Value("term", figure.data, figure.unit, (figure,), info)
        named.nature = "total" if self.is_amount else ""
        if self.is_amount:
            named.stands_for = named  # so that nothing scales it to these days again
        return named


@attrs.define(kw_only=True, eq=False, repr=False)
class Total(TimeProfile):
    """One amount for all the days of `covered`, which is spread evenly over them."""

    figure: Value
    covered: Period

    @property
    def totals(self) -> Sequence[Period]:
        return [self.period] if self.figure.number else ()

    def _on(self, days: Period) -> Value:
        if days == self.covered or not self.figure.number:
            return self.figure
        share = share_of_days(days.day_count, self.covered.day_count)
        if self.covered.shared_with(self.period) != self.period:
            share = share_of_days(self.period.common_days(days), self.covered.common_days(self.covered))
        return self._term(self.figure * share, days, SHARED_BY_DAYS)


@attrs.define(kw_only=True, eq=False, repr=False)
class Readings(TimeProfile):
    read: Callable[[Period], Value]
    is_one_total: bool  # the meter has one reading for the whole period

    @property
    def totals(self) -> Sequence[Period]:
        return [self.period] if self.is_one_total else ()

    def _on(self, days: Period) -> Value:
        return self.read(days)


@attrs.define(kw_only=True, eq=False, repr=False)
class _Stepped(TimeProfile):
    """A figure that holds for a year, and then takes another value."""

    declared: Callable[[Value], Value]  # puts it in its field's unit

    @property
    def is_by_year(self) -> bool:
        return True

    @abstractmethod
    def _steps(self, part: Period) -> list[Step]:
        """Return the stretches of the part, each with its amount or its level."""

    def _from_yearly(self, yearly: Value, days: Period) -> Value:
        return yearly * (constant(self.period.common_days(days), "d") / constant(365, "d/yr"))

    def _marked(self, figure: Value, days: Period) -> Value:
        """Mark a step with its days.

        A computed step keeps its dates in the graph, so that a plan can be read for any of them.
        """
        if not figure.args:
            return figure
        return Value(
            figure.op, figure.data, figure.unit, figure.args, {**figure.info, "year": self.period.name_of(days)}
        )

    def _joined(self, part: Period, ref: str) -> Value:
        steps = [(days, self.declared(figure)) for days, figure in self._steps(part)]
        if len(steps) == 1:
            return self._term(steps[0][1], part, ref)
        steps = [(days, self._marked(figure, days)) for days, figure in steps]
        if self.is_amount:
            joined = self._term(add_up(figure for _, figure in steps), part, ref)
        else:
            shares = [(figure, share_of_days(days.day_count, part.day_count)) for days, figure in steps]
            joined = self._term(_weighted(shares), part, ref)
        if self.is_amount or len({figure.to(joined.unit).number for _, figure in steps}) > 1:
            # As readings, so that each year's factor meets that year's amount.
            joined.metered, joined.stands_for = _as_readings(steps, part, self.is_amount), None
            joined.nature = "readings" if self.is_amount else "level"
        return joined


def _weighted(pairs: Sequence[tuple[Value, Value]]) -> Value:
    """Return the sum of each figure times its share. Plain arithmetic would refuse that for a temperature."""
    figures = aligned(figure for figure, _ in pairs)
    unit = figures[0].unit
    products = [operate("multiply", [figure, share], unit) for figure, (_, share) in zip(figures, pairs, strict=True)]
    return operate("sum", products, unit)


def _as_readings(steps: Sequence[Step], part: Period, is_amount: bool) -> Metered:
    @cache
    def series(interval: Interval) -> Value:
        lengths = [Decimal((end - start).total_seconds()) for start, end in pairwise(part.edges(interval))]
        pieces = []
        for days, figure in steps:
            shares = share_in(days.window, part, interval, str(days))
            if is_amount and isinstance(shares.data, tuple):
                rows = (
                    share * length / days.window.seconds for share, length in zip(shares.data, lengths, strict=True)
                )
                shares = Value("constant", tuple(rows), PLAIN, (), shares.info, interval, summable=True)
            step = Value(figure.op, figure.data, figure.unit, figure.args, figure.info)
            step.nature, step.by_days = "", for_all_days
            pieces.append((step, shares))
        return _weighted(pieces)

    return stepping(series, part, [days.span[0] for days, _ in steps])


@attrs.define(kw_only=True, eq=False, repr=False)
class PerYear(_Stepped):
    """A figure for a year, or a level, which may change by a percentage in each twelve months from `since`."""

    first: Value
    change: Value | None
    since: Period

    def _on(self, days: Period) -> Value:
        return self._joined(days, "from the yearly figure" if self.is_amount else "with its yearly change")

    def _steps(self, part: Period) -> list[Step]:
        years = [part]
        if self.change is not None:
            years = Period(self.since.start, max(part.end, self.since.start)).twelve_months()
            years[0] = Period(min(part.start, years[0].start), years[0].end)
        steps = []
        for index, year in enumerate(years):
            if days := year.shared_with(part):
                figure = self.first if self.change is None else self.first * (1 + self.change) ** index
                steps.append((days, self._from_yearly(figure, days) if self.is_amount else figure))
        return steps


@attrs.define(kw_only=True, eq=False, repr=False)
class ByYear(_Stepped):
    """A figure for each calendar year. An amount is the total for the days of that year in `covered`."""

    figures: Mapping[int, Value]
    covered: Period

    @property
    def totals(self) -> Sequence[Period]:
        return self.period.calendar_years() if self.is_amount else ()

    def _on(self, days: Period) -> Value:
        is_shared = self.is_amount and any(year != self._days_of(year.start.year) for year in days.calendar_years())
        return self._joined(days, SHARED_BY_DAYS if is_shared else "by year")

    def _days_of(self, year: int) -> Period:
        return self.covered.part_named(str(year))

    def _steps(self, part: Period) -> list[Step]:
        steps = []
        for days in part.calendar_years():
            figure, covered = self.figures[days.start.year], self._days_of(days.start.year)
            if ("yr", -1) in figure.unit.powers and self.is_amount:
                figure = self._from_yearly(figure, days)
            elif self.is_amount and days != covered:
                figure = figure * share_of_days(days.day_count, covered.day_count)
            steps.append((days, figure))
        return steps
