"""Tells which figures of a graph grow with the length of the period.

A unit does not say: 300 km may be the year's distance or one trip's, and 40 may count trips or lorries. But emissions
double when the period does, so the amounts are those figures which, doubled together, double every emission.
"""

from __future__ import annotations

import math
import re
from collections import defaultdict
from collections.abc import Collection, Sequence
from decimal import Decimal

from mrvkit.quantities.graph import Graph
from mrvkit.quantities.numbers import is_close
from mrvkit.quantities.operations import Data, apply, rows_of

_TWO = Decimal(2)
_MOST_TRIED = 60
_UNKNOWN = 1000.0


class Doubling:
    """Doubles some of a graph's figures, by key, and sees how far the emissions are from doubling."""

    def __init__(self, graph: Graph, emissions: Sequence[int], yearly: Sequence[int] = ()) -> None:
        """`yearly` are the nodes that grow with the period, though the graph of a whole year does not show it."""
        self._graph, self._emissions = graph, emissions
        self._doubled: dict[str, dict[int, Data]] = defaultdict(dict)
        for at, node in enumerate(graph.nodes):
            if node.key and node.recorded is not None:
                self._doubled[node.key.partition(".by_year.")[0]][at] = apply("multiply", [node.recorded, _TWO])
        for at in yearly:
            if (value := graph.nodes[at].value) is not None:
                self._doubled["period"][at] = apply("multiply", [value, _TWO])

    def __contains__(self, key: str) -> bool:
        return key in self._doubled

    def misfit(self, keys: Collection[str]) -> float:
        """Zero if every emission doubles. It only guides a search, so it need not be exact."""
        changed = {at: twice for key in (*keys, "period") for at, twice in self._doubled.get(key, {}).items()}
        try:
            data = self._graph.evaluate(changed)
        except ArithmeticError:
            return _UNKNOWN
        pairs = ((rows_of(data[at])[0], _TWO * (self._graph.nodes[at].value or 0)) for at in self._emissions)
        return sum(abs(math.log(got / due)) if got * due > 0 else 1 for got, due in pairs if not is_close(got, due))

    def amounts(self, likely: Collection[str], doubtful: Sequence[str]) -> set[str]:
        """It starts from the `likely` keys, and changes its mind only about the `doubtful`, the earlier ones first."""
        by_field: dict[str, set[str]] = defaultdict(set)
        doubtful = [key for key in doubtful if key in self]
        for key in doubtful:
            by_field[re.sub(r"\[\d+\]", "", key)].add(key)
        changes = [*(keys for keys in by_field.values() if len(keys) > 1), *({key} for key in doubtful)][:_MOST_TRIED]
        amounts = set(likely)
        left = self.misfit(amounts) if changes else 0
        while left:
            less, change = min(((self.misfit(amounts ^ keys), keys) for keys in changes), key=lambda trial: trial[0])
            if less > left * 0.99:
                break
            left, amounts = less, amounts ^ change
        return amounts

    def could_swap(self, amounts: set[str], one: str, other: str) -> bool:
        """Whether either could be the amount, as with a count times a distance."""
        is_pair = one in self and other in self and (one in amounts) != (other in amounts)
        return is_pair and not self.misfit(amounts ^ {one, other})
