"""Lays the runs of a calculation out as one graph."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Mapping
from contextlib import suppress
from decimal import Decimal

import attrs

from mrvkit.compat import matter_of
from mrvkit.engine.runs import Run
from mrvkit.engine.years import Years
from mrvkit.notices import Notice
from mrvkit.quantities.graph import Graph, GraphBuilder
from mrvkit.quantities.numbers import show
from mrvkit.quantities.operations import rows_of
from mrvkit.quantities.period import Period
from mrvkit.quantities.trace import Trace
from mrvkit.quantities.value import Value
from mrvkit.record import Emitted, Vintage


@attrs.frozen
class LaidOut:
    graph: Graph
    results: dict[str, int]
    emissions: tuple[Emitted, ...]
    vintages: tuple[Vintage, ...]


def lay_out(years: Years, period: Period, trace: Trace) -> LaidOut:
    """`trace` has the terms on the inputs, and gets the warnings that need the graph."""
    builder = GraphBuilder()
    failed = [item.comparison for item in trace.screened if item.comparison]
    for run in years.runs:
        own = (item.comparison for item in run.trace.screened if any(item.comparison is each for each in failed))
        builder.add_for(period.name_of(run.period), [*_values_of(run), *(branch[0] for branch in own if branch)])
    builder.add_for("", trace.terms)
    comparisons = [*trace.comparisons, *(branch for run in years.runs for branch in run.trace.comparisons)]
    results = {name: builder.add(value) for name, value in years.outcome.results.items()}
    emissions = tuple(Emitted(each.source, builder.add(each.value)) for each in years.outcome.emissions)
    vintages = tuple(
        Vintage(year, {name: builder.add(value) for name, value in totals.items()})
        for year, totals in years.vintages.items()
    )
    graph = builder.build(years.sums, [*comparisons, *failed])
    changes: dict[tuple[object, ...], dict[int, Decimal]] = defaultdict(dict)
    notices: dict[tuple[object, ...], Notice] = {}
    for what_if in (*trace.what_ifs, *(each for run in years.runs for each in run.trace.what_ifs)):
        # The years of one assumption are changed together, though their figures, and so their words, differ.
        matter = matter_of(what_if.notice)
        changes[matter][builder.add(what_if.value)] = what_if.instead
        notices.setdefault(matter, what_if.notice)
    for matter, notice in notices.items():
        if outcome := _outcome_with(changes[matter], graph, results["reductions"]):
            trace.tell(notice._replace(message=f"{notice.message}, {outcome}"))
    return LaidOut(graph, results, emissions, vintages)


def _values_of(run: Run) -> Iterator[Value]:
    yield from run.outcome.results.values()
    yield from (emission.value for emission in run.outcome.emissions)
    yield from run.trace.terms
    yield from (side for left, _, right, _ in run.trace.comparisons for side in (left, right))


def _outcome_with(changed: Mapping[int, Decimal], graph: Graph, reductions: int) -> str:
    """A value that the graph has only as rows cannot be replaced, so the warning then gives no figure."""
    if graph.beneath(reductions).issuperset(changed):
        with suppress(ArithmeticError):
            other = rows_of(graph.evaluate(changed)[reductions])[0]
            return "" if other == graph.nodes[reductions].value else f"the reductions would be {show(other)} tCO2e"
    return "the reductions could differ"
