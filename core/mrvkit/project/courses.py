"""How a figure runs through the period, so that the engine can take its part in any year."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping, Sequence
from decimal import Decimal
from functools import cache
from itertools import pairwise
from typing import Any

import attrs

from mrvkit.declarations.fields import Spec
from mrvkit.quantities.numbers import ONE
from mrvkit.quantities.period import Period
from mrvkit.quantities.series import share_in
from mrvkit.quantities.terms import add_up, constant
from mrvkit.quantities.units import PLAIN
from mrvkit.quantities.value import Interval, Metered, Value, aligned, operate

SHARED_BY_DAYS = "shared by days"
"""The `ref` of a term that gives a year its share of a total."""
Step = tuple[Period, Value]


def share_of_days(part: Period, whole: Period) -> Value:
    return constant(part.day_count, "d") / constant(whole.day_count, "d")


@attrs.define(kw_only=True, eq=False)
class Course(ABC):
    """`is_amount` says whether it grows with the length of the period. The engine may change that if `is_doubtful`."""

    spec: Spec
    info: Mapping[str, Any]  # of its node in the graph
    period: Period
    is_amount: bool
    is_doubtful: bool = False
    enters_emissions: bool = True
    is_own: bool = False  # it is the period's own figure, in a field that takes one for a year
    capacity: Value | None = None
    _whole: Value | None = attrs.field(default=None, init=False)  # as the plugin's inputs have it
    _parts: dict[tuple[Period, bool], Value] = attrs.field(factory=dict, init=False)

    @property
    def key(self) -> str:
        return str(self.info["key"])

    @property
    def is_by_year(self) -> bool:
        """Whether the file gives it year by year, so that no one figure stands for the whole period."""
        return False

    def follow(self, whole: Value) -> Value:
        self._whole, self.capacity, whole.in_part = whole, whole.capacity or self.capacity, self.within
        return whole

    def within(self, part: Period | None) -> Value:
        assert self._whole is not None
        part = part or self.period
        if (part == self.period or not self._varies) and not self.is_by_year:
            return self._whole
        if (part, self.is_amount) not in self._parts:
            figure = self._parts[part, self.is_amount] = self.part_in(part)
            figure.in_part, figure.capacity = self.within, self.capacity
        return self._parts[part, self.is_amount]

    @property
    def _varies(self) -> bool:
        return True

    @abstractmethod
    def part_in(self, part: Period) -> Value: ...

    def _term(self, figure: Value, part: Period, ref: str) -> Value:
        info = {**self.info, "ref": ref, "year": self.period.name_of(part)}
        named = Value("term", figure.data, figure.unit, (figure,), info)
        if self.is_amount and named.nature:
            named.stands_for = named
        return named


@attrs.define(kw_only=True, eq=False)
class Total(Course):
    """One figure for the whole period. If it is an amount, each year has its share by days."""

    figure: Value

    @property
    def _varies(self) -> bool:
        return self.is_amount and bool(self.figure.number)

    def part_in(self, part: Period) -> Value:
        share = self._term(self.figure * share_of_days(part, self.period), part, SHARED_BY_DAYS)
        return part.as_yearly(share) if self.is_own else share


@attrs.define(kw_only=True, eq=False)
class Readings(Course):
    read: Callable[[Period], Value]
    is_one_total: bool  # the meter has one reading for the whole period

    def part_in(self, part: Period) -> Value:
        return self.read(part)


@attrs.define(kw_only=True, eq=False)
class _Stepped(Course):
    """A figure that holds for a year, and then takes another value."""

    declared: Callable[[Value], Value]  # puts it in its field's unit

    @property
    def is_by_year(self) -> bool:
        return True

    @abstractmethod
    def _steps(self, part: Period) -> list[Step]:
        """The stretches of the part, each with its amount or its level."""

    def _marked(self, figure: Value, days: Period) -> Value:
        """A computed step keeps its dates in the graph, so that a plan can be read for any of them."""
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
            joined = self._term(_weighted([(figure, share_of_days(days, part)) for days, figure in steps]), part, ref)
        is_even = not self.is_amount and len({figure.to(joined.unit).number for _, figure in steps}) == 1
        if not (self.spec.yearly or is_even):
            # As readings, so that each year's factor meets that year's amount.
            joined.metered, joined.stands_for = _as_readings(steps, part, self.is_amount), None
            joined.nature = "readings" if self.is_amount else "level"
        return joined


def _weighted(pairs: Sequence[tuple[Value, Value]]) -> Value:
    """The sum of each figure times its share. Plain arithmetic would refuse that for a temperature."""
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
            pieces.append((Value(figure.op, figure.data, figure.unit, figure.args, figure.info), shares))
        return _weighted(pieces)

    resolution: Interval = "month" if all(days.start.day == 1 for days, _ in steps[1:]) else "day"
    running = Decimal(sum(days.day_count for days, figure in steps if figure.number)) / part.day_count
    return Metered("hour", series, part.edges, resolution, lambda _: frozenset(), lambda _: running or ONE)


@attrs.define(kw_only=True, eq=False)
class Yearly(_Stepped):
    """A figure for a year, or a level, which may change by a percentage in each twelve months from `since`."""

    first: Value
    change: Value | None
    since: Period

    def part_in(self, part: Period) -> Value:
        return self._joined(part, "from the yearly figure" if self.is_amount else "with its yearly change")

    def in_year(self, index: int) -> Value:
        return self.first if self.change is None else self.first * (1 + self.change) ** index

    def _steps(self, part: Period) -> list[Step]:
        years = [part]
        if self.change is not None:
            years = Period(self.since.start, max(part.end, self.since.start)).twelve_months()
            years[0] = Period(min(part.start, years[0].start), years[0].end)
        shared = ((index, year.shared_with(part)) for index, year in enumerate(years))
        return [(days, self._for(days, self.in_year(index))) for index, days in shared if days]

    def _for(self, days: Period, yearly: Value) -> Value:
        if not self.is_amount:
            return yearly
        return yearly * (constant(self.period.common_days(days), "d") / constant(365, "d/yr"))


@attrs.define(kw_only=True, eq=False)
class ByYear(_Stepped):
    """A figure for each calendar year. An amount is the total for the days of that year in `covered`."""

    figures: Mapping[int, Value]
    covered: Period

    def part_in(self, part: Period) -> Value:
        is_shared = self.is_amount and any(days != self._days_of(days.start.year) for days in part.calendar_years())
        return self._joined(part, SHARED_BY_DAYS if is_shared else "by year")

    def _days_of(self, year: int) -> Period:
        return self.covered.part_named(str(year))

    def _steps(self, part: Period) -> list[Step]:
        steps = []
        for days in part.calendar_years():
            figure, covered = self.figures[days.start.year], self._days_of(days.start.year)
            if ("yr", -1) in figure.unit.powers and self.is_amount:
                figure = figure * (constant(self.period.common_days(days), "d") / constant(365, "d/yr"))
            elif self.is_amount and days != covered:
                figure = figure * share_of_days(days, covered)
            steps.append((days, figure))
        return steps
