"""Lays the runs of a calculation out as one graph."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Mapping
from contextlib import suppress
from decimal import Decimal

import attrs

from mrvkit.engine.notes import without_numbers
from mrvkit.engine.runs import Run
from mrvkit.engine.years import Years
from mrvkit.quantities.graph import Graph, GraphBuilder
from mrvkit.quantities.numbers import show
from mrvkit.quantities.operations import rows_of
from mrvkit.quantities.period import Period
from mrvkit.quantities.trace import Trace
from mrvkit.quantities.value import Value
from mrvkit.record.calculation import Emitted, Vintage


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
    changes: dict[tuple[str, str], dict[int, Decimal]] = defaultdict(dict)
    messages: dict[tuple[str, str], str] = {}
    for what_if in (*trace.what_ifs, *(each for run in years.runs for each in run.trace.what_ifs)):
        # The years of one doubt are changed together, though their figures, and so their words, differ.
        doubt = what_if.at, without_numbers(what_if.message)
        changes[doubt][builder.add(what_if.value)] = what_if.instead
        messages.setdefault(doubt, what_if.message)
    for doubt, changed in changes.items():
        if outcome := _outcome_with(changed, graph, results["reductions"]):
            trace.assume(f"{messages[doubt]}, {outcome}", doubt[0])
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
