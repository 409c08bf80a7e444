"""A node's formula as text, read off the graph: the formula shown is the formula that ran."""

from __future__ import annotations

from collections.abc import Callable
from decimal import Decimal

from mrvkit.graph import Graph, Node
from mrvkit.numbers import show

_SUM, _PRODUCT, _POWER, _ATOM = range(4)
_INFIX = {
    "add": (" + ", _SUM),
    "sum": (" + ", _SUM),
    "subtract": (" − ", _SUM),
    "multiply": (" × ", _PRODUCT),
    "divide": (" / ", _PRODUCT),
    "power": ("^", _POWER),
}
_MOST_STEPS = 2000
_DEEPEST = 100

Spelling = Callable[[int, str], str]
"""Given a node's position and its symbol or amount as text, what to write for it, such as a link."""


def amount_of(node: Node) -> str:
    """A node's number and unit, for reading. What the user or a table gave is shown in full."""
    if node.value is None:
        return f"{node.unit or 'a ratio'}, by the {node.interval}"
    digits = 15 if node.op in ("input", "default", "factor") else 7
    return f"{show(node.value, digits)} {node.unit}".rstrip()


def formula(graph: Graph, position: int, numbers: bool = False, spell: Spelling = lambda _, text: text) -> str:
    """In symbols, or with the numbers put in. Unit conversions do not show, because each number has its unit."""
    node = graph.nodes[position]
    writer = _Writer(graph, numbers, spell)
    if node.op == "lookup":
        return f"{spell(position, node.symbol)}({', '.join(writer.write(arg)[0] for arg in node.args)})"
    return writer.write(node.args[0] if node.op == "term" else position)[0]


class _Writer:
    def __init__(self, graph: Graph, numbers: bool, spell: Spelling) -> None:
        self.nodes, self.numbers, self.spell, self.steps = graph.nodes, numbers, spell, 0

    def write(self, position: int, depth: int = 0) -> tuple[str, int]:
        """The text, and how tightly it binds."""
        node = self.nodes[position]
        self.steps += 1
        if self.steps > _MOST_STEPS or depth > _DEEPEST:
            return "…", _ATOM
        if node.symbol and not (self.numbers and node.value is not None):
            return self.spell(position, node.name), _ATOM
        # A ratio of kelvins would not check out if it were shown in the °C that they were given in.
        shifted = self.numbers and node.value is not None and node.scale is not None and node.scale.plus
        if node.symbol or not node.args or shifted:
            binding = _SUM if (node.value or 0) < 0 else _POWER if node.unit else _ATOM
            return self.spell(position, amount_of(node)), binding
        parts = [self.write(arg, depth + 1) for arg in node.args]
        if node.op == "convert":
            return parts[0]
        if node.op not in _INFIX:
            return f"{'Σ' if node.op == 'total' else node.op}({', '.join(text for text, _ in parts)})", _ATOM
        sign, binding = _INFIX[node.op]
        first = self.nodes[node.args[0]]
        if node.op == "subtract" and first.op == "constant" and not first.symbol and first.value == Decimal(0):
            return "−" + _bracketed(parts[1], _PRODUCT), _SUM
        left = binding + (node.op == "power")
        right = binding + (node.op in ("subtract", "divide", "power"))
        return sign.join([_bracketed(parts[0], left), *(_bracketed(part, right) for part in parts[1:])]), binding


def _bracketed(part: tuple[str, int], needed: int) -> str:
    text, binding = part
    return f"({text})" if binding < needed else text
