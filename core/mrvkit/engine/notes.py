"""Gathers the warnings, checks and screenings of several years, so that nothing is said twenty times."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence

import attrs

from mrvkit.compat import matter_of
from mrvkit.engine.plausibility import one_for_each_slip
from mrvkit.engine.runs import Run
from mrvkit.notices import Days, Notice
from mrvkit.quantities.period import Period
from mrvkit.quantities.trace import Check, Screened, Trace

_WORST_FIRST = ("alert", "unusual", "passed", "not checked")


def gather(runs: Sequence[Run], period: Period, into: Trace) -> None:
    """`into` has the notes on the inputs."""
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
