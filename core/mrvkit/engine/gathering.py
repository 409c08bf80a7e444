"""Gathers the runs of a calculation into one graph and one list of notices, in which nothing is said twenty times."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from decimal import Decimal

import attrs

from mrvkit.compat import matter_of
from mrvkit.engine.runs import Run
from mrvkit.engine.years import Years
from mrvkit.notices import Days, Notice
from mrvkit.quantities.graph import Graph, GraphBuilder
from mrvkit.quantities.numbers import show
from mrvkit.quantities.operations import rows_of
from mrvkit.quantities.period import Period
from mrvkit.quantities.trace import Check, Screened, Trace
from mrvkit.quantities.value import Value
from mrvkit.record import Emitted, Vintage


@attrs.frozen(eq=False, repr=False, slots=False)
class LaidOut:
    graph: Graph
    results: dict[str, int]
    emissions: tuple[Emitted, ...]
    vintages: tuple[Vintage, ...]


def lay_out(years: Years, period: Period, trace: Trace) -> LaidOut:
    """Return the runs as one graph. `trace` has the terms on the inputs, and gets the warnings that need the graph."""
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
    """Return a value that the graph has only as rows cannot be replaced, so the warning then gives no figure."""
    if graph.beneath(reductions).issuperset(changed):
        with suppress(ArithmeticError):
            other = rows_of(graph.evaluate(changed)[reductions])[0]
            return "" if other == graph.nodes[reductions].value else f"the reductions would be {show(other)} tCO2e"
    return "the reductions could differ"


_WORST_FIRST = ("alert", "unusual", "passed", "not checked")


def gather(runs: Sequence[Run], period: Period, into: Trace) -> None:
    """Add the runs' notices, checks and screenings to `into`, which has those on the inputs."""
    for run in runs:
        into.corrections += run.trace.corrections
        into.selections += run.trace.selections
    if len(runs) == 1:
        into.notices += runs[0].trace.notices
        into.checks += runs[0].trace.checks
        into.screened += runs[0].trace.screened
    else:
        into.notices += _notices(runs, period, set(into.notices))
        into.checks += _checks(runs)
        into.screened += _screenings(runs, period)
    into.notices += one_for_each_slip(into.screened)


def _notices(runs: Sequence[Run], period: Period, said: set[Notice]) -> list[Notice]:
    alike: dict[object, dict[Period, list[Notice]]] = defaultdict(lambda: defaultdict(list))
    for run in runs:
        for notice in run.trace.notices:
            if notice not in said:
                alike[matter_of(notice)][run.period].append(notice)
    notices = []
    for by_year in alike.values():
        first = next(iter(by_year.values()))
        is_everywhere = len(by_year) == len(runs) and all(each == first for each in by_year.values())
        notices += first if is_everywhere else [_in_years(notice, list(by_year), period) for notice in first]
    return notices


def _in_years(notice: Notice, years: Sequence[Period], period: Period) -> Notice:
    others = f", and likewise in {len(years) - 1} more of the years" if len(years) > 1 else ""
    days = notice.days if notice.days and len(years) == 1 else tuple(Days(year.start, year.end) for year in years)
    return notice._replace(message=f"{notice.message} (in {period.name_of(years[0])}{others})", days=days)


def _checks(runs: Sequence[Run]) -> list[Check]:
    checks = list(runs[0].trace.checks)
    names = {check.name for check in checks}
    return checks + list(
        {check.name: check for run in runs for check in run.trace.checks if check.name not in names}.values()
    )


def _screenings(runs: Sequence[Run], period: Period) -> list[Screened]:
    """Return the worst year of each screening."""
    alike: dict[object, list[tuple[Screened, Period]]] = defaultdict(list)
    for run in runs:
        for item in run.trace.screened:
            name = item.screening.name if item.screening else item.notice and matter_of(item.notice)
            alike[name].append((item, run.period))

    def badness(item: Screened) -> int:
        return _WORST_FIRST.index(item.screening.outcome) if item.screening else 0

    worst = []
    for found in alike.values():
        level = min(badness(item) for item, _ in found)
        item, year = next(pair for pair in found if badness(pair[0]) == level)
        years = list(dict.fromkeys(year for other, year in found if badness(other) == level))
        screening = item.screening
        if screening and screening.outcome != "not checked":
            screening = attrs.evolve(screening, detail=f"{screening.detail.rstrip('.')} (in {period.name_of(year)}).")
        worst.append(
            attrs.evolve(item, screening=screening, notice=item.notice and _in_years(item.notice, years, period))
        )
    return worst


def one_for_each_slip(screened: Sequence[Screened]) -> list[Notice]:
    """Return the notices of failed screenings. One slip often fails several, and the first then speaks for the rest."""
    said: list[Notice] = []
    suspected: set[str] = set()
    for item in sorted(screened, key=lambda item: not (item.notice and item.notice.severity == "alert")):
        if item.notice and not suspected.intersection(item.suspects):
            said.append(item.notice)
            suspected.update(item.suspects)
    return said
