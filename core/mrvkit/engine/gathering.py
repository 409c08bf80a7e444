"""Gathers the runs of a calculation into one graph and one list of notices, in which nothing is said twenty times."""

from __future__ import annotations

from collections import Counter, defaultdict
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
    """Say what the reductions would be. There is no figure if the graph has a changed value only as rows."""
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
    """Return each notice once, with the years that it came in."""
    alike: dict[object, dict[Period, Notice]] = defaultdict(dict)
    for run in runs:
        seen: Counter[object] = Counter()  # a year's second notice of a matter is not its first again
        for notice in dict.fromkeys(run.trace.notices):
            if notice not in said:
                seen[matter := matter_of(notice)] += 1
                alike[matter, seen[matter]][run.period] = notice
    notices = []
    for by_year in alike.values():
        first = next(iter(by_year.values()))
        is_everywhere = len(by_year) == len(runs) and all(each == first for each in by_year.values())
        notices.append(first if is_everywhere else _in_years(by_year, period))
    return notices


def _in_years(by_year: Mapping[Period, Notice], period: Period) -> Notice:
    year, first = next(iter(by_year.items()))
    others = f", and likewise in {len(by_year) - 1} more of the years" if len(by_year) > 1 else ""
    days = (each for part, notice in by_year.items() for each in notice.days or [Days(part.start, part.end)])
    message = f"{first.message} (in {period.name_of(year)}{others})"
    return first._replace(message=message, days=tuple(dict.fromkeys(days)))


def _checks(runs: Sequence[Run]) -> list[Check]:
    checks = list(runs[0].trace.checks)
    names = {check.name for check in checks}
    return checks + list(
        {check.name: check for run in runs for check in run.trace.checks if check.name not in names}.values()
    )


def _screenings(runs: Sequence[Run], period: Period) -> list[Screened]:
    """Return the worst year of each screening. Where several items of a list fail one, each is kept."""

    def matter(item: Screened) -> object:
        return item.screening.name if item.screening else item.notice and matter_of(item.notice)

    def badness(item: Screened) -> int:
        return _WORST_FIRST.index(item.screening.outcome) if item.screening else 0

    alike: dict[object, dict[Period, list[Screened]]] = defaultdict(lambda: defaultdict(list))
    for run in runs:
        for item in run.trace.screened:
            alike[matter(item)][run.period].append(item)
    worst: list[Screened] = []
    for by_year in alike.values():
        level = min(badness(item) for items in by_year.values() for item in items)
        found: dict[object, dict[Period, Screened]] = defaultdict(dict)
        for year, items in by_year.items():
            at_level: dict[Notice | None, Screened] = {}
            for item in items:
                if badness(item) == level:
                    at_level.setdefault(item.notice, item)
            for place, item in enumerate(at_level.values()):
                found[place][year] = item
        worst += (_first_year(same, period) for same in found.values())
    return worst


def _first_year(by_year: Mapping[Period, Screened], period: Period) -> Screened:
    year, item = next(iter(by_year.items()))
    screening, notices = item.screening, {part: each.notice for part, each in by_year.items() if each.notice}
    if screening and screening.outcome != "not checked":
        screening = attrs.evolve(screening, detail=f"{screening.detail.rstrip('.')} (in {period.name_of(year)}).")
    return attrs.evolve(item, screening=screening, notice=item.notice and _in_years(notices, period))


def one_for_each_slip(screened: Sequence[Screened]) -> list[Notice]:
    """Return the notices of failed screenings. One slip often fails several, and the first then speaks for the rest."""
    said: list[Notice] = []
    suspected: set[str] = set()
    for item in sorted(screened, key=lambda item: not (item.notice and item.notice.severity == "alert")):
        if item.notice and not suspected.intersection(item.suspects):
            said.append(item.notice)
            suspected.update(item.suspects)
    return said
