"""Takes an entry's inputs and results for other days than its own, so that entries can be compared like for like."""

from __future__ import annotations

import re
from bisect import bisect_left, bisect_right
from calendar import isleap
from collections import Counter, defaultdict
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from datetime import date, datetime, time, timedelta
from decimal import Decimal, localcontext
from functools import cached_property
from itertools import pairwise
from typing import NamedTuple

import attrs

from mrvkit import compat
from mrvkit.declarations.fields import Nature
from mrvkit.errors import UnitError
from mrvkit.quantities.formula import amount_of
from mrvkit.quantities.graph import Graph, Node
from mrvkit.quantities.numbers import CONTEXT, ZERO
from mrvkit.quantities.operations import LEAVES, Data, rescale, rows_of
from mrvkit.quantities.period import Period, Span
from mrvkit.quantities.units import parse_unit, scale_between
from mrvkit.quantities.value import INTERVALS, Interval
from mrvkit.record import Calculation, Input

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
    """The rate at which an amount arises. `number / per` arises in each second that the clock counts."""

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
        """Return the timeline moved to other days.

        One year is set beside another with its seasons in the same places, to the day.
        """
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


Step = dict[int, Data]
"""Other numbers for some nodes of a graph."""

ROUNDING = Decimal("1e-11")
"""A figure that was copied from a spreadsheet, or added up there, differs by less than this."""

NEXT_TO_NOTHING = Decimal("1e-30")
"""Stands for zero where an amount is the weight of an average, which zero would leave undefined."""


def _converted(number: Decimal, unit: str, wanted: str) -> Decimal:
    return number if unit == wanted else rescale(number, scale_between(parse_unit(unit), parse_unit(wanted)))


def _fits(unit: str, other: str) -> bool:
    with suppress(UnitError):
        return unit == other or parse_unit(unit).fits(parse_unit(other))
    return False


@attrs.frozen(eq=False, slots=False)
class Figure:
    """An input however the file gives it, or a default, a factor or a look-up. It may have a node for each year."""

    node: Node  # that names it
    nodes: dict[int, Node]
    period: Period
    nature: Nature = "level"
    item: Input | None = None

    @property
    def name(self) -> str:
        return attrs.evolve(self.node, year="").name

    @property
    def is_per_year(self) -> bool:
        item = self.item
        return bool(item and self.nature == "amount" and (item.unit.endswith("yr") or item.origin == "load_factor"))

    @property
    def is_amount(self) -> bool:
        """Whether its nodes add up over time. In a yearly field they do if it is given for the period's own days."""
        return self.nature == "amount" or bool(self.item and self.item.for_period)

    @property
    def is_one_total(self) -> bool:
        return self.is_amount and not self.is_per_year and bool(self.item and self.item.origin == "given")

    def as_one_total(self, like: Figure) -> Figure:
        """Return this figure as one total for all the days of the other."""
        (number,) = self.as_for(like, [like.period.span], self.node.unit)
        return Figure(self.node, {0: Node(op="term", value=number, unit=self.node.unit)}, like.period, "amount")

    def _spans(self, node: Node) -> list[Span]:
        return spans_of(
            self.period.part_named(node.year), next(n for n in INTERVALS if n == (node.interval or "period"))
        )

    @cached_property
    def timeline(self) -> Timeline:
        item, known = self.item, list[Stretch]()
        rows = [(self._spans(node), rows_of(node.recorded or ZERO), node.unit) for node in self.nodes.values()]
        if item and item.months:
            rows.insert(0, (spans_of(self.period, "month"), item.months, item.unit))
        for spans, numbers, unit in rows:
            pairs = zip(spans, numbers, strict=False)
            known += (Stretch(*span, _converted(number, unit, self.node.unit)) for span, number in pairs)
        # A term that only some of the years have stands for all of them.
        stretches = finest(known, self.period) or [Stretch(*self.period.span, known[-1].number)]
        return Timeline(self.period, stretches, self.is_amount, self.is_per_year, bool(item and item.channels))

    def as_for(self, other: Figure, spans: list[Span], unit: str) -> list[Decimal]:
        """Return this figure in some spans of the other's period, as the other would hold it."""
        found = self.timeline.in_spans(spans, other.period, as_amount=other.is_amount, per_year=other.is_per_year)
        return [_converted(number, self.node.unit, unit) for number in found]

    def in_words(self, like: Figure) -> str:
        """Return the number and the unit for all the days of `like`, which may be this figure itself."""
        (number,) = self.as_for(like, [like.period.span], self.node.unit)
        is_as_given = any(node.value == number for node in self.nodes.values())
        return amount_of(Node(op=self.node.op if is_as_given else "term", value=number, unit=self.node.unit))

    def set_to(self, other: Figure, positions: Collection[int]) -> Step:
        """Return those of its nodes that are among `positions`, with the other's numbers for the same days."""
        nodes = {at: node for at, node in self.nodes.items() if at in positions}
        spans = [span for node in nodes.values() for span in self._spans(node)]
        numbers, step = iter(other.as_for(self, spans, self.node.unit)), Step()
        for at, node in nodes.items():
            own = rows_of(node.recorded or ZERO)
            rows = tuple(_converted(next(numbers), self.node.unit, node.unit) for _ in own)
            if self.is_amount and not any(rows):
                rows = tuple(number * NEXT_TO_NOTHING for number in own)
            step[at] = rows if node.interval else rows[0]
        return step

    def zeroed(self, days: Period | None = None) -> Step:
        """Return its nodes without what arose in these days or, by default, in any."""
        step = Step()
        for at, node in self.nodes.items():
            own = rows_of(node.recorded or ZERO)
            kept = [number * NEXT_TO_NOTHING for number in own]
            if days is not None:
                first, last = days.span
                shared = [(min(max(start, first), end), max(min(end, last), start)) for start, end in self._spans(node)]
                gone = self.as_for(self, shared, node.unit)
                kept = [number - less + least for number, less, least in zip(own, gone, kept, strict=True)]
            step[at] = tuple(kept) if node.interval else kept[0]
        return step

    def differs_from(self, step: Step) -> bool:
        return any(
            abs(old - new) > abs(old) * ROUNDING
            for at, data in step.items()
            for old, new in zip(rows_of(self.nodes[at].recorded or ZERO), rows_of(data), strict=True)
        )


def figures_of(calculation: Calculation, natures: Mapping[str, Nature], opened: Collection[str] = ()) -> list[Figure]:
    """Return the figures that an entry is compared by.

    A calculated figure counts as one, unless its key is among `opened`. Then its own inputs count.
    """
    graph, period = calculation.graph, calculation.project.period
    items = {item.key: item for item in calculation.inputs if item.symbol and not item.part_of}
    owners = {key: key for key in items if key not in opened}
    for key in [*owners, *(item.key for item in calculation.inputs if item.part_of)]:
        enclosing = (key[: found.start()] for found in re.finditer(r"[.\[]", key))
        owners[key] = next((outer for outer in enclosing if outer in items and outer not in opened), key)
    grouped: dict[str, dict[int, Node]] = defaultdict(dict)
    for at, owner in _nodes_of_inputs(graph, owners, items):
        grouped[owner][at] = graph.nodes[at]
    figures = []
    for key, nodes in grouped.items():
        item = items[key]
        named = next((node for node in nodes.values() if node.symbol == item.symbol), None) or _as_node(item)
        if nodes := {at: node for at, node in nodes.items() if _fits(node.unit, named.unit)}:
            figures.append(Figure(named, nodes, period, natures.get(key, "level"), item))
    return [*figures, *_others(calculation, reached(calculation, figures))]


def _as_node(item: Input) -> Node:
    """Return a node to name an input that enters the graph only by its years."""
    unit = item.unit.removesuffix("/yr")
    return Node(op="term", key=item.key, unit=unit, symbol=item.symbol, label=item.label, description=item.description)


def _nodes_of_inputs(graph: Graph, owners: Mapping[str, str], items: Mapping[str, Input]) -> Iterator[tuple[int, str]]:
    """Yield each node that holds an input for some days, with the input's key."""
    beneath: dict[int, str] = {}
    for at, node in enumerate(graph.nodes):
        if node.key in owners:
            owner = beneath[at] = owners[node.key]
            is_a_year = re.fullmatch(r"\.by_year\.\d{4}", node.key.removeprefix(owner))
            if (node.key == owner and node.symbol == items[owner].symbol) or is_a_year:
                yield at, owner
        elif not node.symbol and (inner := next((beneath[arg] for arg in node.args if arg in beneath), "")):
            beneath[at] = inner
            if node.year and not node.interval:  # only the step of a figure that changes has a year and no name
                yield at, inner


def _others(calculation: Calculation, used: Collection[int]) -> Iterator[Figure]:
    """Yield the defaults, factors and look-ups that no key gives."""
    grouped: dict[object, dict[int, Node]] = defaultdict(dict)
    seen: Counter[object] = Counter()
    for at, node in enumerate(calculation.graph.nodes):
        if at in used and node.op in LEAVES and node.op != "constant" and node.symbol and not node.key:
            name = node.symbol, node.label, node.unit
            seen[name, node.year, node.interval] += 1
            grouped[name, seen[name, node.year, node.interval]][at] = node
    return (Figure(next(iter(nodes.values())), nodes, calculation.project.period) for nodes in grouped.values())


def reached(calculation: Calculation, figures: Iterable[Figure], *, with_branches: bool = True) -> set[int]:
    """Return the nodes that the result and its branches rest on, without those inside an input."""
    graph = calculation.graph
    inputs = {at for figure in figures if figure.item for at in figure.nodes}
    found = {calculation.results["reductions"]}
    found.update(at for each in graph.comparisons if with_branches for at in (each.left, each.right))
    for at in range(len(graph.nodes) - 1, -1, -1):
        if at in found and at not in inputs:
            found.update(graph.nodes[at].args)
    return found


# In turn: the same item of a list, wherever it stands; the same key; the same symbol, as when a default is replaced.
_LIKENESSES: tuple[Callable[[Figure], object], ...] = (
    lambda figure: figure.node.key and (re.sub(r"\[\d+\]", "", figure.node.key), figure.node.label),
    lambda figure: figure.node.key and (figure.node.key, figure.node.label),
    lambda figure: figure.name,
    lambda figure: figure.node.key,
    lambda figure: figure.node.symbol,
)


def paired(own: list[Figure], others: list[Figure]) -> dict[Figure, Figure]:
    pairs: dict[Figure, Figure] = {}
    for likeness in _LIKENESSES:
        groups: dict[object, tuple[list[Figure], list[Figure]]] = defaultdict(lambda: ([], []))
        taken = {*pairs, *pairs.values()}
        for side, figures in enumerate((own, others)):
            for figure in figures:
                if figure not in taken and likeness(figure):
                    groups[likeness(figure)][side].append(figure)
        for left, right in groups.values():
            if len(left) == len(right) == 1 and _fits(left[0].node.unit, right[0].node.unit):
                pairs[left[0]] = right[0]
    return pairs


def inputs_in(calculation: Calculation, days: Period) -> dict[str, tuple[Decimal, str]]:
    """Return each input's number and unit for these days, by its key."""
    figures = (each for each in figures_of(calculation, compat.natures_in([calculation])[0]) if each.item)
    with localcontext(CONTEXT):
        return {
            each.node.key: (
                each.as_for(attrs.evolve(each, period=days), [days.span], each.node.unit)[0],
                each.node.unit,
            )
            for each in figures
        }
