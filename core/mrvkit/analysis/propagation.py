"""A 95% range for the reductions, by first-order propagation (2006 IPCC Guidelines, Vol.1 ch.3, Approach 1).

Inputs are taken as independent. The two sides of a range are propagated apart, as the IPCC's limits are lopsided.
"""

from __future__ import annotations

import decimal
from collections.abc import Sequence
from decimal import Decimal
from functools import partial

import attrs

from mrvkit.quantities.graph import Graph, Node
from mrvkit.quantities.numbers import CONTEXT, ONE, ZERO
from mrvkit.quantities.operations import LEAVES, Data, apply, by_row, rows_of
from mrvkit.record import Calculation


def derivatives(graph: Graph, data: Sequence[Data], of: int) -> dict[int, Data]:
    """Return the derivative of `of` by each node that it is computed from, row by row. A look-up passes nothing on."""
    slopes: dict[int, Data] = {of: ONE}
    for position in range(of, -1, -1):
        node = graph.nodes[position]
        if position not in slopes or node.op in LEAVES:
            continue
        arguments = [data[arg] for arg in node.args]
        for which, arg in enumerate(node.args):
            if node.op == "sum":  # handing each of a long list's items all the others would take too long
                passed = by_row(lambda slope, _: slope, [slopes[position], data[position]])
            else:
                passed = by_row(partial(_chained, node, which), [slopes[position], data[position], *arguments])
            if not isinstance(data[arg], tuple):
                passed = apply("total", [passed])
            slopes[arg] = apply("add", [slopes[arg], passed]) if arg in slopes else passed
    return slopes


def _chained(node: Node, which: int, slope: Decimal, result: Decimal, *numbers: Decimal) -> Decimal:
    return slope * _partial(node, which, result, numbers)


def _partial(node: Node, which: int, result: Decimal, numbers: Sequence[Decimal]) -> Decimal:
    first = numbers[0]
    match node.op, which:
        case "subtract", 1:
            return -ONE
        case "multiply", _:
            return numbers[1 - which]
        case "divide", _:
            return -result / numbers[1] if which else ONE / numbers[1]
        case "power", 0:
            return numbers[1] * result / first if first else Decimal(numbers[1] == 1)
        case "power", 1:
            return result * first.ln() if first > 0 else ZERO
        case "exp", _:
            return result
        case "ln", _:
            return ONE / first
        case "min" | "max", _:
            return Decimal(numbers.index(result) == which)
    return node.scale.times / node.scale.over if node.scale else ONE


_FIGURES = ("input", "default", "factor")


@attrs.frozen(kw_only=True)
class Driver:
    """What one figure alone can take off the reductions and add to them, in tCO2e, and its share of the variance."""

    name: str
    description: str
    key: str
    down: Decimal
    up: Decimal
    share: Decimal


@attrs.frozen(kw_only=True)
class Uncertainty:
    """The 95% range of the reductions.

    `drivers` are largest first. The range leaves out `unstated`, and what `unfollowed` do through a look-up.
    """

    reductions: Decimal
    low: Decimal
    high: Decimal
    drivers: tuple[Driver, ...]
    unstated: tuple[Node, ...]
    unfollowed: tuple[Node, ...]


def uncertainty(calculation: Calculation) -> Uncertainty:
    graph, result = calculation.graph, calculation.results["reductions"]
    with decimal.localcontext(CONTEXT):
        slopes = derivatives(graph, graph.evaluate(), result)
        looked_up = _under_lookups(graph, slopes)
        figures = {at: graph.nodes[at] for at in sorted({*slopes, *looked_up}) if _is_figure(graph.nodes[at])}
        stated = {at: node for at, node in figures.items() if node.low is not None and node.high is not None}
        effects: dict[object, tuple[Node, Decimal, Decimal]] = {}
        for at, node in stated.items():
            first, at_low, at_high = effects.get(_identity(node), (node, ZERO, ZERO))
            if first.year != node.year:  # a meter has a node for each year, and one error in all of them
                first = attrs.evolve(first, year="")
            slope = slopes.get(at, ZERO)
            effects[_identity(node)] = (
                first,
                at_low + _effect(node, slope, node.low),
                at_high + _effect(node, slope, node.high),
            )
        swings = [
            (node, -min(low, high, ZERO), max(low, high, ZERO)) for node, low, high in effects.values() if low or high
        ]
        below = sum((down**2 for _, down, _ in swings), ZERO)
        above = sum((up**2 for _, _, up in swings), ZERO)
        drivers = [
            Driver(
                name=node.name,
                description=node.description,
                key=node.key,
                down=down,
                up=up,
                share=(down**2 + up**2) / (below + above),
            )
            for node, down, up in swings
        ]
        return Uncertainty(
            reductions=calculation.reductions,
            low=calculation.reductions - below.sqrt(),
            high=calculation.reductions + above.sqrt(),
            drivers=tuple(sorted(drivers, key=lambda driver: -driver.share)),
            unstated=tuple({_identity(node): node for at, node in figures.items() if at not in stated}.values()),
            unfollowed=tuple({_identity(node): node for at, node in stated.items() if at in looked_up}.values()),
        )


def _is_figure(node: Node) -> bool:
    return node.op in _FIGURES and node.key != "period"


def _identity(node: Node) -> object:
    """Return what makes two nodes the same figure.

    One figure is one error, wherever it is used: a table's cell at any of its limits, or an input and its series.
    """
    if node.cell:
        table, row, column = node.cell
        return table, row, column.removesuffix("-low").removesuffix("-high")
    return node.key or (node.name, node.source)


def _effect(node: Node, slope: Data, limit: Decimal | None) -> Decimal:
    """Return how much a figure's error moves the result. A meter's error is taken to be the same in every row."""
    assert limit is not None
    shift = limit - node.value if node.value is not None else apply("multiply", [node.rows or (), limit - 1])
    return sum(rows_of(apply("multiply", [slope, shift])), ZERO)


def _under_lookups(graph: Graph, reached: dict[int, Data]) -> set[int]:
    under: set[int] = set()
    for position in range(max(reached), -1, -1):
        if position in under or (position in reached and graph.nodes[position].op == "lookup"):
            under.update(graph.nodes[position].args)
    return under
