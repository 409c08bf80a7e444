"""A finished calculation's graph: plain data, which recomputes with no plugin installed."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from decimal import Decimal

import attrs

from mrvkit.errors import InputError, Problem, suggest
from mrvkit.quantities.operations import LEAVES, Data, apply
from mrvkit.quantities.units import Scale
from mrvkit.quantities.value import AMOUNTS, Value


@attrs.define(kw_only=True)
class Node:
    """One step. `args` are the positions of earlier nodes.

    A single number has `value`. A series has `interval`, and `rows` unless they can be computed.
    """

    op: str
    args: tuple[int, ...] = ()
    value: Decimal | None = None
    unit: str = ""
    interval: str = ""
    rows: tuple[Decimal, ...] | None = None
    scale: Scale | None = None
    symbol: str = ""
    label: str = ""
    year: str = ""  # the part of the period that it is for, if not the whole: "2025", or two dates
    description: str = ""
    ref: str = ""
    note: str = ""
    key: str = ""
    source: str = ""
    cell: tuple[str, str, str] | None = None  # a factor's table, row and column
    low: Decimal | None = None  # the 95% limits, in `unit`; for a series, as fractions of each row
    high: Decimal | None = None

    @property
    def name(self) -> str:
        label = f"{self.label}, {self.year}" if self.label and self.year else self.label or self.year
        return f"{self.symbol}[{label}]" if label else self.symbol

    @property
    def recorded(self) -> Data | None:
        return self.value if self.rows is None else self.rows


@attrs.frozen
class Comparison:
    """A branch that the calculation took."""

    left: int
    relation: str
    right: int
    outcome: bool


@attrs.frozen
class Graph:
    nodes: tuple[Node, ...]
    comparisons: tuple[Comparison, ...] = ()

    def evaluate(self, changed: Mapping[int, Data] | None = None) -> list[Data]:
        """Return every node's number or rows, computed afresh from the leaves, with the nodes in `changed` set.

        Branches stay as they were taken, and look-ups as they were recorded. May raise ArithmeticError.
        """
        data: list[Data] = []
        for position, node in enumerate(self.nodes):
            recorded = node.recorded
            if changed and position in changed:
                data.append(changed[position])
            elif node.op in LEAVES and recorded is not None:
                data.append(recorded)
            else:
                data.append(apply(node.op, [data[arg] for arg in node.args], node.scale))
        return data

    def names(self) -> dict[str, int]:
        """Return the position of each node that has a symbol, under a name that no other has."""
        seen: Counter[str] = Counter()
        names = {}
        for position, node in enumerate(self.nodes):
            if node.symbol:
                seen[node.name] += 1
                names[node.name if seen[node.name] == 1 else f"{node.name}#{seen[node.name]}"] = position
        return names

    def find(self, name: str) -> list[int]:
        """Return the nodes with this name, or else with this symbol or key. Those for the whole period go first."""
        names = self.names()
        if name in names and "#" in name:
            return [names[name]]
        found = [at for at, node in enumerate(self.nodes) if name and name in (node.name, node.symbol, node.key)]
        if not found:
            raise InputError(Problem("", f"the calculation has no term '{name}'", suggest(name, names)))
        return [at for at in found if not self.nodes[at].year] or found

    def beneath(self, position: int) -> set[int]:
        """Return this node, and all that it is computed from."""
        reached = {position}
        for at in range(position, -1, -1):
            if at in reached:
                reached.update(self.nodes[at].args)
        return reached

    def named_arguments(self, position: int) -> list[int]:
        """Return the nearest nodes with a symbol that this one is computed from, in the order of its formula."""
        found, seen, pending = [], set(), list(reversed(self.nodes[position].args))
        while pending:
            at = pending.pop()
            if at not in seen:
                seen.add(at)
                if self.nodes[at].symbol:
                    found.append(at)
                else:
                    pending += reversed(self.nodes[at].args)
        return found


class GraphBuilder:
    """Lays values out as nodes, each after its arguments. A step that was computed twice becomes one node."""

    def __init__(self) -> None:
        self._nodes: list[Node] = []
        self._by_identity: dict[int, int] = {}
        self._by_content: dict[object, int] = {}
        self._year = ""
        self._years: dict[int, str] = {}  # of the nodes that a year's calculation ends in

    def add(self, root: Value) -> int:
        """Add a value and all beneath it, and return its position.

        The caller keeps `root` alive until the graph is built.
        """
        placed = self._by_identity
        if (position := placed.get(id(root))) is not None:
            return position
        value, unseen = root, iter(root.args)
        args: list[int] = []
        waiting: list[tuple[Value, Iterator[Value], list[int]]] = []
        while True:
            for arg in unseen:
                if (position := placed.get(id(arg))) is None:
                    waiting.append((value, unseen, args))
                    value, unseen, args = arg, iter(arg.args), []
                    break
                args.append(position)
            else:
                position = placed[id(value)] = self._place(value, tuple(args))
                if not waiting:
                    return position
                value, unseen, args = waiting.pop()
                args.append(position)

    def add_for(self, year: str, roots: Iterable[Value]) -> None:
        """What only this part of the period needs is marked with `year`."""
        self._year = year
        for at in map(self.add, roots):
            self._years[at] = year if self._years.get(at, year) == year else ""
        self._year = ""

    def _mark_years(self) -> None:
        years = self._years
        for at in range(len(self._nodes) - 1, -1, -1):
            node, year = self._nodes[at], years.get(at)
            if year is not None:
                for arg in node.args:
                    years[arg] = year if years.get(arg, year) == year else ""
                is_given_once = node.op in LEAVES and node.key not in ("", "period") and not node.interval
                if (node.symbol or node.interval) and not is_given_once:
                    node.year = node.year or year

    def _place(self, value: Value, args: tuple[int, ...]) -> int:
        op, data, unit, interval, info = value.op, value.data, value.unit.text, value.interval, value.info
        if op == "convert" and not info:
            return args[0]
        # Any other step's number follows from its arguments, and a Decimal is slow to hash.
        number = data if op == "constant" or (not interval and (op in LEAVES or op == "total")) else None
        is_dated = interval or (op == "term" and value.nature in AMOUNTS and "year" not in info)
        content = (op, args, unit, is_dated and (interval, self._year), number, *info.items())
        new = len(self._nodes)
        position = self._by_content.setdefault(content, new)
        if position == new:
            node = Node(op=op, args=args, unit=unit, interval=interval, **info)
            if not isinstance(data, tuple):
                node.value = data
            elif op in LEAVES:
                node.rows = data
            self._nodes.append(node)
        return position

    def build(self, terms: Iterable[Value], comparisons: Sequence[tuple[Value, str, Value, bool]]) -> Graph:
        for value in terms:
            self.add(value)
        branches = [
            Comparison(self.add(left), relation, self.add(right), outcome)
            for left, relation, right, outcome in comparisons
        ]
        if any(self._years.values()):
            self._mark_years()
        return Graph(tuple(self._nodes), tuple(dict.fromkeys(branches)))
