"""Settles each meter's gaps and other doubts on the side that gives the lower reductions.

The graph says which side that is, so no methodology has to declare it.
"""

from __future__ import annotations

from collections.abc import Callable, Mapping
from contextlib import suppress
from decimal import Decimal

from mrvkit.calculation import Calculation
from mrvkit.errors import InputError, NotEligible
from mrvkit.graph import Graph
from mrvkit.operations import Data
from mrvkit.period import INTERVALS
from mrvkit.readings import Meter, Side

Calculate = Callable[[Mapping[str, Side]], Calculation]


def against_the_project(calculate: Calculate, meters: Mapping[str, Meter]) -> Calculation:
    """`calculate` takes the low side of each key that it is not given, and fills `meters` as it first reads them."""
    first = calculate({})
    sides: dict[str, Side] = {}
    changed: dict[int, Data] = {}
    lowest = first.reductions
    for key, meter in meters.items():
        if meter.in_doubt:
            trial = changed | _high_side(first.graph, key, meter)
            reductions = _tried(first, trial, calculate, sides | {key: "high"})
            if reductions is not None and reductions < lowest:
                sides[key], changed, lowest = "high", trial, reductions
    return calculate(sides) if sides else first


def _high_side(graph: Graph, key: str, meter: Meter) -> dict[int, Data]:
    leaves = {at: node.interval for at, node in enumerate(graph.nodes) if node.op == "input" and node.key == key}
    data: dict[str, Data] = {name: meter.rows(name, "high") for name in INTERVALS if name in leaves.values()}
    return {at: data[interval] if interval else meter.figure("high") for at, interval in leaves.items()}


def _tried(
    first: Calculation, changed: Mapping[int, Data], calculate: Calculate, sides: Mapping[str, Side]
) -> Decimal | None:
    """The reductions on these sides.

    A recorded graph follows neither a look-up nor a branch, so where it has one, the plugin is run again. If that
    refuses the trial, the graph still tells which way the result moves.
    """
    graph = first.graph
    if graph.comparisons or any(node.op == "lookup" for node in graph.nodes):
        with suppress(InputError, NotEligible):
            return calculate(sides).reductions
    with suppress(ArithmeticError):
        reductions = graph.evaluate(changed)[first.results["reductions"]]
        return reductions if isinstance(reductions, Decimal) else None
    return None
