"""Tells which figures of a graph grow with the length of the period.

A unit does not say: 300 km may be the year's distance or one trip's, and 40 may count trips or lorries. But emissions
double when the period does, so the amounts are those figures which, doubled together, double every emission.
"""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Collection, Sequence
from decimal import Decimal

from mrvkit.quantities.graph import Graph
from mrvkit.quantities.numbers import is_close
from mrvkit.quantities.operations import Data, apply, rows_of

_TWO = Decimal(2)
_MOST_TRIED = 60


def find_amounts(graph: Graph, emissions: Sequence[int], likely: Collection[str], doubtful: Sequence[str]) -> set[str]:
    """The keys of the amounts. It starts from the `likely` ones, and changes its mind only about the `doubtful`."""
    doubled: dict[str, dict[int, Data]] = defaultdict(dict)
    for at, node in enumerate(graph.nodes):
        if node.key and node.recorded is not None:
            doubled[node.key.partition(".by_year.")[0]][at] = apply("multiply", [node.recorded, _TWO])

    def misfits(keys: set[str]) -> int:
        try:
            data = graph.evaluate({at: twice for key in (*keys, "period") for at, twice in doubled[key].items()})
        except ArithmeticError:
            return len(emissions)
        return sum(not is_close(rows_of(data[at])[0], _TWO * (graph.nodes[at].value or 0)) for at in emissions)

    doubtful = [key for key in doubtful if key in doubled]
    by_field: dict[str, set[str]] = defaultdict(set)
    for key in doubtful:
        by_field[re.sub(r"\[\d+\]", "", key)].add(key)
    changes = [*(keys for keys in by_field.values() if len(keys) > 1), *({key} for key in doubtful)][:_MOST_TRIED]
    amounts = set(likely)
    left = misfits(amounts) if changes else 0
    while left:
        fewer, change = min(((misfits(amounts ^ keys), keys) for keys in changes), key=lambda trial: trial[0])
        if fewer >= left:
            break
        left, amounts = fewer, amounts ^ change
    return amounts
