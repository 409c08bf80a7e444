"""A graph whose figures can be changed one after another, as a spreadsheet's can."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Mapping
from decimal import Decimal
from heapq import heappop, heappush

from mrvkit.quantities.graph import Graph
from mrvkit.quantities.numbers import CONTEXT, EXACT, add_exactly
from mrvkit.quantities.operations import LEAVES, Data, apply, by_row, rows_of


class LiveGraph:
    """Computes again only the steps that a change reaches, so a change to one item of a long list takes no longer."""

    def __init__(self, graph: Graph, result: int) -> None:
        self._nodes, self._result, self._data = graph.nodes, result, graph.evaluate()
        self._users: dict[int, list[int]] = defaultdict(list)
        self._sums: dict[int, Data] = {}  # with every digit, so that an item can be taken out again with no trace
        self._pinned: set[int] = set()
        for position in graph.beneath(result):
            node = graph.nodes[position]
            for arg in () if node.op in LEAVES else node.args:
                self._users[arg].append(position)
            if node.op == "sum":
                self._sums[position] = by_row(lambda *items: add_exactly(items), [self._data[at] for at in node.args])

    @property
    def result(self) -> Decimal:
        return rows_of(self._data[self._result])[0]

    def set(self, changed: Mapping[int, Data]) -> Decimal:
        """Give these nodes other numbers from now on, and return the result. May raise ArithmeticError."""
        self._pinned.update(changed)
        waiting, seen = sorted(changed), {*changed}
        while waiting:
            position = heappop(waiting)
            before = self._data[position]
            after = self._data[position] = changed[position] if position in changed else self._computed(position)
            for user in self._users.get(position, ()) if after != before else ():
                if user in self._sums:
                    self._sums[user] = by_row(_exchanged, [self._sums[user], before, after])
                if user not in seen and user not in self._pinned:
                    seen.add(user)
                    heappush(waiting, user)
        return self.result

    def _computed(self, position: int) -> Data:
        if position in self._sums:
            return by_row(CONTEXT.plus, [self._sums[position]])
        node = self._nodes[position]
        return apply(node.op, [self._data[arg] for arg in node.args], node.scale)


def _exchanged(total: Decimal, old: Decimal, new: Decimal) -> Decimal:
    return EXACT.add(EXACT.subtract(total, old), new)
