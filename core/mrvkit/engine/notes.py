"""Gathers the warnings, checks and screenings of several years, so that nothing is said twenty times."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Sequence

import attrs

from mrvkit.engine.plausibility import one_for_each_slip
from mrvkit.engine.runs import Run
from mrvkit.quantities.period import Period
from mrvkit.quantities.trace import Check, Screened, Trace

_NUMBER = re.compile(r"(?<![\[\w])-?\d[\d,.]*")
_WORST_FIRST = ("alert", "unusual", "passed", "not checked")


def without_numbers(text: str) -> str:
    """What one warning has in common from year to year. The numbers of a list's items stay."""
    return _NUMBER.sub("0", text)


def gather(runs: Sequence[Run], period: Period, into: Trace) -> None:
    """`into` has the notes on the inputs."""
    for run in runs:
        into.corrections += run.trace.corrections
        into.selections += run.trace.selections
    if len(runs) == 1:
        into.warnings += runs[0].trace.warnings
        into.checks += runs[0].trace.checks
        into.screened += runs[0].trace.screened
    else:
        into.warnings += _warnings(runs, period, set(into.warnings))
        into.checks += _checks(runs)
        into.screened += _screenings(runs, period)
    into.warnings += one_for_each_slip(into.screened)


def _warnings(runs: Sequence[Run], period: Period, said: set[str]) -> list[str]:
    alike: dict[str, dict[str, list[str]]] = defaultdict(lambda: defaultdict(list))
    for run in runs:
        for warning in run.trace.warnings:
            if warning not in said:
                alike[without_numbers(warning)][period.name_of(run.period)].append(warning)
    warnings = []
    for by_year in alike.values():
        first = next(iter(by_year.values()))
        is_everywhere = len(by_year) == len(runs) and all(each == first for each in by_year.values())
        warnings += first if is_everywhere else [_in_years(warning, list(by_year)) for warning in first]
    return warnings


def _in_years(warning: str, years: Sequence[str]) -> str:
    others = f", and likewise in {len(years) - 1} more of the years" if len(years) > 1 else ""
    return type(warning)(f"{warning} (in {years[0]}{others})")


def _checks(runs: Sequence[Run]) -> list[Check]:
    checks = list(runs[0].trace.checks)
    names = {check.name for check in checks}
    return checks + list(
        {check.name: check for run in runs for check in run.trace.checks if check.name not in names}.values()
    )


def _screenings(runs: Sequence[Run], period: Period) -> list[Screened]:
    """Each one's worst year."""
    alike: dict[str, list[tuple[Screened, str]]] = defaultdict(list)
    for run in runs:
        for item in run.trace.screened:
            name = item.screening.name if item.screening else without_numbers(item.warning)
            alike[name].append((item, period.name_of(run.period)))

    def badness(item: Screened) -> int:
        return _WORST_FIRST.index(item.screening.outcome) if item.screening else 0

    worst = []
    for found in alike.values():
        level = min(badness(item) for item, _ in found)
        item, year = next(pair for pair in found if badness(pair[0]) == level)
        years = list(dict.fromkeys(year for other, year in found if badness(other) == level))
        screening = item.screening
        if screening and screening.outcome != "not checked":
            screening = attrs.evolve(screening, detail=f"{screening.detail.rstrip('.')} (in {year}).")
        worst.append(attrs.evolve(item, screening=screening, warning=item.warning and _in_years(item.warning, years)))
    return worst
