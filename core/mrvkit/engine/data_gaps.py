"""Fills the meters' data gaps conservatively: in the way that gives the lowest reductions.

Each meter's gaps are filled all low or all high. The methodology is run to find out which, so none has to declare it.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import suppress
from decimal import Decimal
from functools import cached_property
from itertools import combinations

import attrs

from mrvkit.declarations.plugin import NotEligible
from mrvkit.declarations.readers import Fill, Meter
from mrvkit.errors import InputError
from mrvkit.quantities.corrections import GAPS_TOGETHER
from mrvkit.quantities.graph import Graph
from mrvkit.quantities.numbers import CONTEXT, is_close
from mrvkit.quantities.operations import Data, apply
from mrvkit.quantities.value import INTERVALS
from mrvkit.record import Calculation

High = frozenset[str]
"""The keys of the meters whose gaps are filled high."""
Calculate = Callable[[High], Calculation]
_MOST_TRIED_IN_EVERY_WAY = 4
_UNKNOWN = Decimal("1e100")  # reductions that are never the lowest


def conservatively(calculate: Calculate, meters: Mapping[str, Meter]) -> Calculation:
    """Return the calculation whose filling of the data gaps gives the lowest reductions.

    `calculate` fills `meters` as it first reads them.
    """
    try:
        start, first = High(), calculate(High())
    except InputError as refusal:
        start, first = _accepted_start(calculate, _with_gaps(meters), refusal)
    if not (keys := _with_gaps(meters)):
        return first
    search = _Search(calculate, meters, start, first)
    singly = search.one_at_a_time(keys)
    together = min(search.candidates(keys), key=lambda trial: trial.reductions)
    if not together.is_below(singly):
        return singly.calculation()
    lowest = together.calculation()
    return attrs.evolve(lowest, corrections=(*lowest.corrections, GAPS_TOGETHER))


def _with_gaps(meters: Mapping[str, Meter]) -> list[str]:
    return [key for key, meter in meters.items() if meter.needs_filling]


def _accepted_start(calculate: Calculate, keys: Sequence[str], refusal: InputError) -> tuple[High, Calculation]:
    """Return a filling that the methodology accepts, after it has refused the lowest.

    A missing month of fuel, filled with zero, can make a plant look impossible. It will be filled high anyway.
    """
    for high in dict.fromkeys(filter(None, [*(High([key]) for key in keys), High(keys)])):
        with suppress(InputError, NotEligible):
            return high, calculate(high)
    raise refusal


@attrs.frozen(eq=False, repr=False, slots=False)
class _Trial:
    """One way to fill the gaps. If the methodology refuses it, `reductions` is an estimate."""

    high: High
    reductions: Decimal
    outcome: Calculation | InputError | NotEligible

    def calculation(self) -> Calculation:
        if isinstance(self.outcome, Calculation):
            return self.outcome
        raise self.outcome

    def is_below(self, other: _Trial) -> bool:
        return self.reductions < other.reductions and not is_close(self.reductions, other.reductions)

    def leads_lower_than(self, other: _Trial) -> bool:
        if is_close(self.reductions, other.reductions):
            return self._uncapped < other._uncapped
        return self.is_below(other)

    @cached_property
    def _uncapped(self) -> Decimal:
        """The reductions with every minimum and maximum as a sum: they move even while a cap is not yet reached."""
        if not isinstance(self.outcome, Calculation):
            return _UNKNOWN
        nodes = (
            attrs.evolve(node, op="sum") if node.op in ("min", "max") else node for node in self.outcome.graph.nodes
        )
        return _reductions(Graph(tuple(nodes)), self.outcome, {})


def _reductions(graph: Graph, calculation: Calculation, changed: Mapping[int, Data]) -> Decimal:
    with suppress(ArithmeticError):
        if isinstance(reductions := graph.evaluate(changed)[calculation.results["reductions"]], Decimal):
            return reductions
    return _UNKNOWN


class _Search:
    def __init__(self, calculate: Calculate, meters: Mapping[str, Meter], start: High, first: Calculation) -> None:
        self._calculate, self._meters, self._first = calculate, meters, first
        self._start = _Trial(start, first.reductions, first)
        self._tried = {start: self._start}

    def one_at_a_time(self, keys: Sequence[str]) -> _Trial:
        best = self._start
        for key in keys:
            if (trial := self._trial(best.high ^ {key})).is_below(best):
                best = trial
        return best

    def candidates(self, keys: Sequence[str]) -> Iterator[_Trial]:
        """Yield every way for a few meters. For more, the ends of a descent from all low and from all high."""
        if len(keys) <= _MOST_TRIED_IN_EVERY_WAY:
            yield from (self._trial(High(high)) for size in range(len(keys) + 1) for high in combinations(keys, size))
            return
        for best in (self._start, self._trial(High(keys))):
            visited: set[High] = set()
            while best.high not in visited:
                visited.add(best.high)
                for key in keys:
                    if (trial := self._trial(best.high ^ {key})).leads_lower_than(best):
                        best = trial
            yield best

    def _trial(self, high: High) -> _Trial:
        if high not in self._tried:
            try:
                calculation = self._calculate(high)
                self._tried[high] = _Trial(high, calculation.reductions, calculation)
            except (InputError, NotEligible) as refusal:
                self._tried[high] = _Trial(high, self._estimate(high), refusal)
        return self._tried[high]

    def _estimate(self, high: High) -> Decimal:
        """Estimate the reductions of a filling that the methodology refuses.

        From the first graph, which follows no look-up and no branch, but tells which way the result moves.
        """
        graph, changed = self._first.graph, dict[int, Data]()
        for at, node in enumerate(graph.nodes):
            if node.op == "input" and node.key in high ^ self._start.high:
                meter = self._meters[node.key]
                fill: Fill = "high" if node.key in high else "low"
                interval = next((name for name in INTERVALS if name == node.interval), None)
                if not node.year:
                    changed[at] = meter.rows(interval, fill) if interval else meter.figure(fill)
                elif node.recorded is not None and (before := meter.figure("low" if fill == "high" else "high")):
                    changed[at] = apply("multiply", [node.recorded, CONTEXT.divide(meter.figure(fill), before)])
        return _reductions(graph, self._first, changed)
