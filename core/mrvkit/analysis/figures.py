"""The figures that a graph starts from, and which of one calculation's stand for which of another's."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Callable
from decimal import Decimal

import attrs

from mrvkit.errors import UnitError
from mrvkit.quantities.formula import amount_of
from mrvkit.quantities.graph import Node
from mrvkit.quantities.numbers import ZERO
from mrvkit.quantities.operations import LEAVES, Data, apply, rows_of
from mrvkit.quantities.units import parse_unit, scale_between
from mrvkit.record.calculation import Calculation


@attrs.frozen(eq=False)
class Figure:
    """An input, default, factor or look-up. Readings may be in the graph more than once: as a total and as series.

    `whole` is its one number for the period, where it has one.
    """

    name: str
    nodes: dict[int, Node]
    whole: Decimal | None
    monitored: bool

    @property
    def node(self) -> Node:
        return next(iter(self.nodes.values()))

    @property
    def amount(self) -> str:
        return amount_of(self.node if self.whole is None else attrs.evolve(self.node, value=self.whole))

    @property
    def years(self) -> set[str]:
        return {node.year for node in self.nodes.values()}

    def zeroed(self) -> dict[int, Data]:
        return {at: apply("multiply", [node.recorded or ZERO, ZERO]) for at, node in self.nodes.items()}

    def set_to(self, other: Figure) -> dict[int, Data] | None:
        """This figure's nodes with the other's numbers, or None if those cannot stand in their place."""
        try:
            same = other.node.unit == self.node.unit
            scale = None if same else scale_between(parse_unit(other.node.unit), parse_unit(self.node.unit))
        except UnitError:
            return None

        def converted(data: Data) -> Data:
            return apply("convert", [data], scale) if scale else data

        changed = {}
        for at, node in self.nodes.items():
            rows = next((twin.rows for twin in other.nodes.values() if _same_rows(node, twin)), None)
            twins = (twin.value for twin in other.nodes.values() if twin.year == node.year and not twin.interval)
            if rows is not None:
                changed[at] = converted(rows)
            elif node.year and node.rows is None and (same_year := next(twins, None)) is not None:
                changed[at] = converted(same_year)
            elif other.whole is not None and node.rows is None and (len(self.years) < 2 or not node.year):
                changed[at] = converted(other.whole)
            elif other.whole is not None and node.recorded is not None and self.whole:
                changed[at] = apply("divide", [apply("multiply", [node.recorded, converted(other.whole)]), self.whole])
            else:
                return None
        return changed

    def differs_from(self, data: dict[int, Data]) -> bool:
        """Beyond the last digits, which a change of unit can round."""
        return any(
            abs(old - new) > abs(old) * Decimal("1e-30")
            for at, node in self.nodes.items()
            for old, new in zip(rows_of(node.recorded or ZERO), rows_of(data[at]), strict=True)
        )


def _same_rows(one: Node, other: Node) -> bool:
    return bool(one.rows and other.rows) and (one.interval, one.year, len(one.rows or ())) == (
        other.interval,
        other.year,
        len(other.rows or ()),
    )


def figures_of(calculation: Calculation) -> list[Figure]:
    graph, inputs = calculation.graph, {item.key: item for item in calculation.inputs}
    grouped: dict[str, dict[int, Node]] = defaultdict(dict)
    names: dict[str, str] = {}
    for name, position in calculation.names().items():
        if (node := graph.nodes[position]).op in LEAVES:
            grouped[node.key or name][position] = node
            names.setdefault(node.key or name, name)
    return [
        Figure(
            names[key],
            nodes,
            Decimal(inputs[key].value) if key in inputs else next(iter(nodes.values())).value,
            key in inputs and inputs[key].role == "monitored",
        )
        for key, nodes in grouped.items()
    ]


# In turn: the same item of a list, wherever it stands; the same key; the same symbol, as when a default is replaced.
_LIKENESSES: tuple[Callable[[Figure], object], ...] = (
    lambda figure: figure.node.key and (re.sub(r"\[\d+\]", "", figure.node.key), figure.node.label),
    lambda figure: figure.node.key and (figure.node.key, figure.node.label),
    lambda figure: figure.name,
    lambda figure: figure.node.key,
    lambda figure: figure.node.symbol,
)


def paired(old: list[Figure], new: list[Figure]) -> dict[Figure, Figure]:
    pairs: dict[Figure, Figure] = {}
    for likeness in _LIKENESSES:
        groups: dict[object, tuple[list[Figure], list[Figure]]] = defaultdict(lambda: ([], []))
        taken = {*pairs, *pairs.values()}
        for side, figures in enumerate((old, new)):
            for figure in figures:
                if figure not in taken and likeness(figure):
                    groups[likeness(figure)][side].append(figure)
        for before, after in groups.values():
            if len(before) == len(after) == 1 and before[0].set_to(after[0]) is not None:
                pairs[before[0]] = after[0]
    return pairs
