"""A period of several years: each twelve months is calculated alone, and each calendar year gets its share.

The methodologies are written by the year, so a cap binds in each twelve months from the period's start. A file with
no figure by year is also calculated whole, and that shorter working is kept wherever it gives the same totals.
"""

from __future__ import annotations

import re
from collections.abc import Iterable, Sequence
from decimal import Decimal

import attrs

from mrvkit.declarations.plugin import NotEligible
from mrvkit.engine.runs import Run, Runner
from mrvkit.engine.stages import Outcome, added_up
from mrvkit.engine.vintages import Vintages, adds_up_to, by_days, by_weights
from mrvkit.errors import InputError
from mrvkit.project.courses import ByYear, Course, Readings, Total
from mrvkit.quantities.corrections import YEAR_BY_YEAR
from mrvkit.quantities.period import Period
from mrvkit.quantities.value import Value

_LEAP_DAY = Decimal(1) / 365  # of a total, which sharing it by days moves from one year to another
_DATE = re.compile(r"\d{4}-\d\d-\d\d")


@attrs.frozen(eq=False)
class Years:
    outcome: Outcome
    shown: Sequence[Run]  # whose terms lead to the totals
    judged: Sequence[Run]  # whose checks and warnings count
    vintages: Vintages = attrs.Factory(Vintages)

    @property
    def by_twelve_months(self) -> tuple[Decimal, ...]:
        start = self.judged[0].period.start
        is_known = (
            len(self.judged) > 1 and (start.month, start.day) != (1, 1) and "period" not in self.vintages.shared_by_days
        )
        return tuple(run.outcome.results["reductions"].number for run in self.judged) if is_known else ()


def calculate_years(runner: Runner) -> Years:
    period = runner.period
    if period.start.year == period.end.year:
        whole = runner.run(period)
        return Years(whole.outcome, [whole], [whole])
    judged = _year_by_year(runner) if runner.is_by_year else _whole_or_year_by_year(runner)
    outcome = judged[0].outcome if len(judged) == 1 else added_up([run.outcome for run in judged])
    _warn_of_even_shares(runner, judged)
    if _is_even(runner):
        return Years(outcome, judged, judged, by_days(outcome.results, period, _shared_keys(runner)))
    calendar = _tried(runner, period.calendar_years())
    if calendar and adds_up_to(calendar, outcome):
        vintages = Vintages(
            {run.period.start.year: run.outcome.results for run in calendar}, _shared_keys(runner), calendar
        )
        if judged[0].period == period and not runner.is_by_year:
            return Years(outcome, judged, judged, vintages)
        return Years(added_up([run.outcome for run in calendar]), calendar, judged, vintages)
    pieces = {run: _tried(runner, run.period.calendar_years()) for run in judged}
    return Years(outcome, judged, judged, by_weights(pieces, _shared_keys(runner)))


def _year_by_year(runner: Runner) -> list[Run]:
    parts, runs = runner.period.twelve_months(), list[Run]()
    for part in parts:
        try:
            if not runs:
                runner.settle_amounts(part)
            runs.append(runner.run(part))
        except InputError as error:
            if runs:  # what the first year refuses is usually wrong in all of them
                year = runner.period.name_of(part)
                error.problems = tuple(attrs.evolve(each, cause=f"in {year}, {each.cause}") for each in error.problems)
            raise
        except NotEligible as error:
            year = runner.period.name_of(part)
            failed = [
                attrs.evolve(check, detail=f"{check.detail} This is for {year}.".strip()) for check in error.failed
            ]
            raise NotEligible(failed) if len(parts) > 1 else error from None
    return runs


def _whole_or_year_by_year(runner: Runner) -> list[Run]:
    period, trace = runner.period, runner.session.trace
    is_long = len(period.twelve_months()) > 1
    try:
        whole = runner.run(period)
    except InputError as error:
        is_yearly_method = is_long and all(problem.key == "period" for problem in error.problems)
        if is_yearly_method and runner.session.meters and not _shared_keys(runner):
            return _year_by_year(runner)
        raise
    if _is_even(runner):
        return [whole]
    try:
        years = _year_by_year(runner)
    except (InputError, NotEligible) as error:
        reason = " ".join(error.messages())
        trace.assume(
            f"the period was calculated as a whole, so no cap binds in each year. One year alone is refused: {reason}",
            "period",
        )
        return [whole]
    has_totals = bool(_shared_keys(runner))
    if adds_up_to(years, whole.outcome) or (
        has_totals and (adds_up_to(years, whole.outcome, _LEAP_DAY) or not _has_limits(years))
    ):
        return [whole]
    YEAR_BY_YEAR.applies()
    return years


def _tried(runner: Runner, parts: Iterable[Period]) -> list[Run]:
    """None at all if one is refused, as a part year is by a methodology that is yearly by construction."""
    try:
        return [runner.run(part, screened=False) for part in parts]
    except (InputError, NotEligible):
        return []


def _is_even(runner: Runner) -> bool:
    """Whether nothing in the file tells one day from another."""
    session, period = runner.session, runner.period
    dates = (found[0] for item in session.inputs if not item.symbol and (found := _DATE.match(item.value)))
    has_event = any(str(period.start) <= day < str(period.end) for day in dates)
    return not (runner.is_by_year or session.meters or has_event)


def _shared_keys(runner: Runner) -> tuple[str, ...]:
    """The totals that do not say in which calendar year they arose."""

    def is_shared(course: Course) -> bool:
        if isinstance(course, Readings):
            return course.is_one_total
        return isinstance(course, Total) and course.is_amount and course.enters_emissions and bool(course.figure.number)

    courses = runner.session.courses
    # Readings inside a calculated figure give one value for the whole period.
    within_others = sorted(runner.session.meters.keys() - {course.key for course in courses})
    return (*(course.key for course in courses if is_shared(course)), *within_others)


def _has_limits(runs: Iterable[Run]) -> bool:
    pending: list[Value] = [emission.value for run in runs for emission in run.outcome.emissions]
    seen: set[int] = set()
    while pending:
        value = pending.pop()
        if value.op in ("min", "max") and any(leaf.nature in ("total", "readings") for leaf in value.inputs()):
            return True
        if id(value) not in seen:
            seen.add(id(value))
            pending += value.args
    return False


def _warn_of_even_shares(runner: Runner, judged: Sequence[Run]) -> None:
    period, trace = runner.period, runner.session.trace
    parts, totals = period.twelve_months(), _shared_keys(runner)
    if len(parts) == 1:
        return
    if runner.is_by_year:
        for course in runner.session.courses:
            if course.key in totals and isinstance(course, Total) and not course.is_own:
                taken = f"{course.figure} was taken as the total for the whole period, {period}, and shared by days"
                trace.assume(f"{taken}. If it is the figure for one year, add /yr to its unit", course.key)
    by_year = [each.key for each in runner.session.courses if isinstance(each, ByYear) and each.is_amount]
    spread = [*totals, *(by_year if parts != period.calendar_years() else ())]
    if spread and _has_limits(judged[:1]):
        trace.assume(
            "this methodology has a cap or a floor that binds in each twelve months, but the file does not say how "
            "much arose in each. The amounts were spread evenly, which can give more than the years would give one by "
            "one. Give them as readings, or record each twelve months as a period of its own",
            ", ".join(spread[:3]),
        )
