"""How much one node moves with each of the others, by the chain rule from the result back."""

from __future__ import annotations

from collections.abc import Sequence
from decimal import Decimal
from functools import partial

from mrvkit.quantities.graph import Graph, Node
from mrvkit.quantities.numbers import ONE, ZERO
from mrvkit.quantities.operations import LEAVES, Data, apply, by_row


def derivatives(graph: Graph, data: Sequence[Data], of: int) -> dict[int, Data]:
    """For each node that `of` is computed from; for a series, row by row. A look-up passes nothing on."""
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
