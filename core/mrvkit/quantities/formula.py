"""A node's formula as text, read off the graph: the formula shown is the formula that ran."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from decimal import Decimal

from mrvkit.quantities.graph import Graph, Node
from mrvkit.quantities.numbers import show

SUM, PRODUCT, POWER, ATOM = range(4)
Written = tuple[str, int]
"""Part of a formula, and how tightly it binds: one of the four above."""

_BINDINGS = {"add": SUM, "sum": SUM, "subtract": SUM, "multiply": PRODUCT, "divide": PRODUCT, "power": POWER}
_SIGNS = {"add": " + ", "sum": " + ", "subtract": " − ", "multiply": " × ", "divide": " / ", "power": "^"}
_MOST_STEPS = 2000
_DEEPEST = 100

Spelling = Callable[[int, str], str]
"""Given a node's position and its symbol or amount as text, what to write for it, such as a link."""


def amount_of(node: Node) -> str:
    """Return a node's number and unit, for reading. What the user or a table gave is shown in full."""
    if node.value is None:
        return f"{node.unit or 'a ratio'}, by the {node.interval}"
    digits = 15 if node.op in ("input", "default", "factor") else 7
    return f"{show(node.value, digits)} {node.unit}".rstrip()


def formula(graph: Graph, position: int, numbers: bool = False, spell: Spelling = lambda _, text: text) -> str:
    """Return a node's formula.

    In symbols, or with the numbers put in. Unit conversions do not show, because each number has its unit.
    """
    node = graph.nodes[position]
    writer = _Writer(graph, numbers, spell)
    if node.op == "lookup":
        return f"{spell(position, node.symbol)}({', '.join(writer.write(arg)[0] for arg in node.args)})"
    return writer.write(node.args[0] if node.op == "term" else position)[0]


class _Writer:
    def __init__(self, graph: Graph, numbers: bool, spell: Spelling) -> None:
        self.nodes, self.numbers, self.spell, self.steps = graph.nodes, numbers, spell, 0

    def write(self, position: int, depth: int = 0) -> Written:
        node = self.nodes[position]
        self.steps += 1
        if self.steps > _MOST_STEPS or depth > _DEEPEST:
            return "…", ATOM
        if node.symbol and not (self.numbers and node.value is not None):
            return self.spell(position, node.name), ATOM
        # A ratio of absolute pressures would not check out if it showed the gauge pressures that were given.
        shifted = self.numbers and node.value is not None and node.scale is not None and node.scale.plus
        if node.symbol or not node.args or shifted or (self.numbers and node.op == "total"):
            binding = SUM if (node.value or 0) < 0 else POWER if node.unit else ATOM
            return self.spell(position, amount_of(node)), binding
        parts = [self.write(arg, depth + 1) for arg in node.args]
        if node.op == "convert":
            return parts[0]
        if node.op not in _SIGNS:
            return f"{'Σ' if node.op == 'total' else node.op}({', '.join(text for text, _ in parts)})", ATOM
        first = self.nodes[node.args[0]]
        if node.op == "subtract" and first.op == "constant" and not first.symbol and first.value == Decimal(0):
            return "−" + bracketed(parts[1], PRODUCT), SUM
        return joined(node.op, _SIGNS[node.op], parts)


def joined(op: str, sign: str, parts: Sequence[Written]) -> Written:
    """Return an infix operation, with only the brackets that it needs."""
    binding = _BINDINGS[op]
    left = binding + (op == "power")
    right = binding + (op in ("subtract", "divide", "power"))
    return sign.join([bracketed(parts[0], left), *(bracketed(part, right) for part in parts[1:])]), binding


def bracketed(part: Written, needed: int) -> str:
    text, binding = part
    return f"({text})" if binding < needed else text
