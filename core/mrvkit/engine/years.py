"""A period of any length, by four rules.

1. The hooks calculate each twelve months from the period's start. Conditions, caps and deductions are judged there.
2. Calendar years only divide that result: see vintages.py.
3. A level that varies meets the amount of the same days: see quantities/averages.py.
4. A typed total is spread evenly, and that is said. It is never a reason to refuse a file: see spreading.py.
"""

from __future__ import annotations

from collections.abc import Sequence
from decimal import Decimal

import attrs

from mrvkit.declarations.plugin import NotEligible
from mrvkit.engine.runs import Run, Runner
from mrvkit.engine.spreading import Attempt, attempt, tell_of_spreading, without_false_objections
from mrvkit.engine.stages import Outcome, added_up, over_the_years
from mrvkit.engine.vintages import Vintages, divide
from mrvkit.errors import InputError
from mrvkit.quantities.corrections import YEAR_BY_YEAR
from mrvkit.quantities.period import Period
from mrvkit.quantities.value import Value


@attrs.frozen(eq=False)
class Years:
    outcome: Outcome
    runs: Sequence[Run]  # one for each twelve months
    vintages: Vintages
    shared_by_days: tuple[str, ...]  # the keys of the totals that do not say in which calendar year they arose
    sums: Sequence[Value] = ()  # the terms for the whole period, beside those of its years

    @property
    def by_twelve_months(self) -> tuple[Decimal, ...]:
        start = self.runs[0].period.start
        are_vintages = len(self.runs) == 1 or (start.month, start.day) == (1, 1)
        return () if are_vintages else tuple(run.outcome.results["reductions"].number for run in self.runs)


def calculate_years(runner: Runner) -> Years:
    period, session = runner.period, runner.session
    parts, is_by_year = period.twelve_months(), any(profile.is_by_year for profile in session.profiles)
    if len(parts) == 1:
        runs = [runner.run(period)]
    else:
        if not is_by_year:
            YEAR_BY_YEAR.applies()
        attempts = without_false_objections([attempt(runner, part) for part in parts], runner)
        runs = [_accepted(attempts, at, period) for at in range(len(parts))]
    if period.start.year == period.end.year:
        return Years(runs[0].outcome, runs, {}, ())
    outcome = runs[0].outcome if len(runs) == 1 else added_up([run.outcome for run in runs])
    totals = tell_of_spreading(runs, runner)
    # With nothing in the file that tells one day from another, the result itself is a total.
    shared = totals or (() if is_by_year or session.meters else ("period",))
    sums = () if len(runs) == 1 or is_by_year else _sums(runs, runner, outcome)
    return Years(outcome, runs, divide(runs, runner), shared, sums)


def _accepted(attempts: Sequence[Attempt], at: int, period: Period) -> Run:
    """Return a run, or raise its refusal with the name of its year."""
    if isinstance(error := attempts[at], Run):
        return error
    year = period.name_of(period.twelve_months()[at])
    if isinstance(error, NotEligible):
        failed = (attrs.evolve(check, detail=f"{check.detail} This is for {year}.".strip()) for check in error.failed)
        error.failed = tuple(failed)
    elif at or not all(isinstance(other, InputError) for other in attempts):  # else it is wrong in every year
        error.problems = tuple(attrs.evolve(each, cause=f"in {year}, {each.cause}") for each in error.problems)
    raise error


def _sums(runs: Sequence[Run], runner: Runner, outcome: Outcome) -> list[Value]:
    """A file that gives its figures for the whole period gets each amount's term for the whole period too."""
    read = [each for each in runner.session.profiles if each.is_amount and each.key in runner.session.meters]
    years = [[*(each.on(run.period) for each in read), *run.trace.terms] for run in runs]
    return over_the_years(years, but=[*outcome.results.values(), *(each.value for each in outcome.emissions)])
