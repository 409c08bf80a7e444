"""How a meter's totals and coarser rows follow from its finest rows, so that one edit moves them all."""

from __future__ import annotations

from bisect import bisect_left, bisect_right
from collections import defaultdict
from collections.abc import Sequence
from datetime import datetime
from decimal import Decimal
from itertools import pairwise

import attrs
from xlsxwriter.utility import xl_col_to_name

from mrvkit import Calculation, Interval, Node, Period
from mrvkit.quantities.numbers import ZERO
from mrvkit.quantities.operations import rows_of
from mrvkit.quantities.value import INTERVALS
from mrvkit_cli.reports.outline import Given
from mrvkit_cli.reports.workbook.formulas import Formulas

FIRST_ROW = 6


def sheet_name(interval: str) -> str:
    return f"By {interval}"


def interval_of(node: Node) -> Interval:
    return next(name for name in INTERVALS if name == (node.interval or "period"))


def with_monthly_rows(calculation: Calculation) -> Calculation:
    """Adds the months of each meter that the equations take only as totals."""
    nodes = calculation.graph.nodes
    by_rows = {node.key for node in nodes if node.interval}
    totals = {node.key: node for node in nodes if node.op == "input"}
    months = (
        attrs.evolve(totals[item.key], value=None, rows=item.months, interval="month", year="", low=None, high=None)
        for item in calculation.inputs
        if item.months and item.key in totals and item.key not in by_rows
    )
    return attrs.evolve(calculation, graph=attrs.evolve(calculation.graph, nodes=(*nodes, *months)))


class Readings:
    def __init__(self, period: Period, formulas: Formulas, givens: Sequence[Given]) -> None:
        self.period, self.formulas = period, formulas
        self._series: dict[str, list[int]] = defaultdict(list)
        for given in givens:
            if given.node.op == "input":
                self._series[given.node.key] += (at for at in given.positions if formulas.nodes[at].interval)

    def first_row(self, node: Node) -> int:
        """Where a series starts on its sheet, from 0. That of a later year starts further down."""
        if not node.year:
            return FIRST_ROW
        start = self.period.part_named(node.year).span[0]
        return FIRST_ROW + bisect_right(self.period.edges(interval_of(node)), start) - 1

    def _edges(self, node: Node) -> list[datetime]:
        return self.period.part_named(node.year).edges(interval_of(node))

    def from_finer_rows(self, node: Node, figures: Sequence[Decimal]) -> list[str]:
        """A formula for each of the node's figures; none if no other rows of its meter give them."""
        nodes = self.formulas.nodes

        def fineness(other: Node) -> tuple[int, bool]:
            return INTERVALS.index(interval_of(other)), bool(other.year)

        for source in sorted(self._series.get(node.key, ()), key=lambda at: fineness(nodes[at])):
            if fineness(nodes[source]) >= fineness(node):
                break
            own, edges = self._edges(node), self._edges(nodes[source])
            if not set(edges).issuperset(own):
                continue
            rows, spans = rows_of(self.formulas.data[source]), list(pairwise(bisect_left(edges, edge) for edge in own))
            if function := _function_giving(figures, [rows[start:end] for start, end in spans]):
                return [f"{function}({self._area(source, start, end, len(rows))})" for start, end in spans]
        return []

    def _area(self, source: int, start: int, end: int, count: int) -> str:
        if end - start == count:
            return self.formulas.names[source]
        node = self.formulas.nodes[source]
        letter, top = xl_col_to_name(self.formulas.columns[node.interval].index(source) + 1), self.first_row(node)
        return f"'{sheet_name(node.interval)}'!{letter}{top + start + 1}:{letter}{top + end}"


def _function_giving(figures: Sequence[Decimal], groups: Sequence[Sequence[Decimal]]) -> str:
    """SUM or AVERAGE, if it gives each figure from its group of rows."""
    for function in ("SUM", "AVERAGE"):
        found = (sum(group, ZERO) / (len(group) if function == "AVERAGE" else 1) for group in groups)
        if all(abs(a - b) <= abs(b) * Decimal("1e-14") for a, b in zip(found, figures, strict=True)):
            return function
    return ""
