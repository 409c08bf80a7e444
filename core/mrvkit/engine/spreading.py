"""A typed total is spread evenly over its days. That is our assumption, so the user is told, and never refused for it.

For example, a plant's power is metered, and its gas is one total for fourteen months. Spread evenly, the gas of the
last two busy months is too little for their power. The conditions are then judged with the gas following the power,
and the figures stay those of the even spread.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import suppress
from decimal import Decimal
from functools import partial
from itertools import islice

import attrs

from mrvkit.declarations.plugin import Emission, NotEligible
from mrvkit.engine.runs import Run, Runner
from mrvkit.errors import InputError
from mrvkit.project.profiles import Readings, TimeProfile
from mrvkit.quantities.numbers import ZERO, show
from mrvkit.quantities.parts import Unscaling
from mrvkit.quantities.period import Period, figure_for
from mrvkit.quantities.trace import Trace
from mrvkit.quantities.value import Value

Attempt = Run | InputError | NotEligible
Pattern = Callable[[Period], Decimal]
"""How much of a total falls in some days, in proportion."""

_MOST_NAMED, _MOST_PATTERNS = 5, 8
_FAR_APART = Decimal("0.1")


def attempt(runner: Runner, days: Period) -> Attempt:
    try:
        return runner.run(days)
    except (InputError, NotEligible) as refusal:
        return refusal


def _alerts(run: Run) -> list[str]:
    return [notice.text for notice in run.trace.all_notices if notice.severity == "alert"]


def without_false_objections(attempts: list[Attempt], runner: Runner) -> list[Attempt]:
    """Drop the refusals and alerts that would not arise if the totals were spread in another way."""
    parts, is_refused = runner.period.twelve_months(), not all(isinstance(each, Run) for each in attempts)
    spread = {each.key: each for each in runner.session.profiles if _is_cut(each, parts)}
    if not spread or not (is_refused or any(_alerts(run) for run in attempts if isinstance(run, Run))):
        return attempts
    for words, pattern, prefix in _patterns(runner):
        with suppress(InputError, NotEligible, ArithmeticError):
            moved = {key: profile for key, profile in spread.items() if key.startswith(prefix)}
            others, totals = zip(*(_following(pattern, moved, part, runner) for part in parts), strict=True)
            if is_refused or not any(map(_alerts, others)):
                runs = [_judged_by(other, own, words, runner) for other, own in zip(others, attempts, strict=True)]
                _compare(runs, sum(totals, ZERO), words, runner.session.trace)
                return [*runs]
    return [_with_reminder(each, spread) for each in attempts]


def _compare(runs: Sequence[Run], other: Decimal, words: str, trace: Trace) -> None:
    """An even spread that cannot be true may give a figure that is far from any that can."""
    even = sum((run.outcome.results["reductions"].number for run in runs), ZERO)
    if show(even) != show(other):
        tell = trace.alert if abs(even - other) > _FAR_APART * max(abs(even), abs(other)) else trace.assume
        tell(
            "spread-matters",
            f"the reductions depend on when the totals arose. They are {show(even)} tCO2e with the even spread, and "
            f"{show(other)} tCO2e if the totals {words}. Give them as readings, or record each twelve months alone",
            "period",
        )


def _with_reminder(attempt: Attempt, spread: Iterable[str]) -> Attempt:
    """Add to a refusal that its figure is a year's share of a total, which the user never typed."""
    keys = ", ".join(key.removeprefix("inputs.") for key in islice(spread, _MOST_NAMED))
    reminder = f"Here {keys} is that year's share of the total, by days"
    if isinstance(attempt, NotEligible):
        attempt.failed = tuple(attrs.evolve(one, detail=f"{one.detail} {reminder}.".strip()) for one in attempt.failed)
    elif isinstance(attempt, InputError):
        attempt.problems = tuple(
            attrs.evolve(one, cause=f"{one.cause}. {reminder}") if one.key != "period" else one
            for one in attempt.problems
        )
    return attempt


def _is_cut(profile: TimeProfile, parts: Sequence[Period]) -> bool:
    """Return whether one of its totals has days in more than one of the parts."""
    return any(sum(bool(part.shared_with(days)) for part in parts) > 1 for days in profile.totals)


def _patterns(runner: Runner) -> Iterator[tuple[str, Pattern, str]]:
    """Yield the ways in which totals may have arisen, each in words, and with the start of the keys that follow it."""
    period, profiles = runner.period, runner.session.profiles
    dated = [each for each in profiles if each.totals != [period] and each.on(period).number]
    amounts = sorted((each for each in dated if each.is_amount), key=lambda each: not isinstance(each, Readings))
    kinds = defaultdict[object, list[TimeProfile]](list)
    for profile in amounts:
        kinds[profile.on(period).unit.dimension].append(profile)
    rates = [each for each in dated if not each.is_amount and each.on(period).unit.is_rate]
    singly = [[profile] for profile in [*amounts, *rates][:_MOST_PATTERNS]]
    for group in (*singly, *(group for group in kinds.values() if group[1:])):
        names = " and ".join(each.key.removeprefix("inputs.") for each in group[:_MOST_NAMED])
        yield f"follow {names}", partial(_together, group), ""
    yield "are the same in each twelve months", lambda days: Decimal(period.common_days(days)), ""
    if len(runner.participants) > 1:
        yield "of the rules follow the reductions", partial(_gain, runner.without_deductions()), "rules."


def _gain(runner: Runner, days: Period) -> Decimal:
    """Return the reductions before any deduction in these days, without the years that have a loss."""
    shares = ((part, part.shared_with(days)) for part in runner.period.twelve_months())
    return sum(
        (
            max(runner.run(part).outcome.results["reductions"].number, ZERO) * shared.day_count / part.day_count
            for part, shared in shares
            if shared
        ),
        ZERO,
    )


def _together(profiles: Sequence[TimeProfile], days: Period) -> Decimal:
    unit = profiles[0].on(days).unit
    total = sum((profile.on(days).to(unit).number for profile in profiles), ZERO)
    return total if profiles[0].is_amount else total * days.day_count


def _following(pattern: Pattern, spread: dict[str, TimeProfile], part: Period, runner: Runner) -> tuple[Run, Decimal]:
    """Run the hooks with the totals in this pattern. Return the run with the even figures, and its own reductions."""
    unscaling = Unscaling()

    def figure(given: Value, days: Period) -> Value:
        even, profile = figure_for(given, days), spread.get(given.key)
        if profile is None or not even.number:
            return even
        amount = sum(
            profile.on(total).number * pattern(shared) / pattern(total)
            for total in profile.totals
            if (shared := total.shared_with(days)) and profile.on(total).number
        )
        return unscaling.scaled(even, amount / profile.on(days).number)

    run = runner.run(part, figure)
    outcome, trace, even = run.outcome, run.trace, unscaling.of
    trace.terms = [*map(even, trace.terms)]
    trace.comparisons = [each for each in trace.comparisons if even(each[0]) is each[0] and even(each[2]) is each[2]]
    trace.screened = [attrs.evolve(item, comparison=None) for item in trace.screened]
    trace.what_ifs = [attrs.evolve(item, value=even(item.value)) for item in trace.what_ifs]
    emissions = [Emission(each.source, even(each.value)) for each in outcome.emissions]
    results = {name: even(value) for name, value in outcome.results.items()}
    with_even_figures = Run(part, attrs.evolve(outcome, emissions=emissions, results=results), trace)
    return with_even_figures, outcome.results["reductions"].number


def _judged_by(other: Run, own: Attempt, words: str, runner: Runner) -> Run:
    if isinstance(own, Run):
        objection = "" if _alerts(other) else next(iter(_alerts(own)), "")
        if not objection:
            return own
        own.trace.screened, own.trace.notices = other.trace.screened, other.trace.notices
    elif isinstance(own, InputError):
        objection = own.problems[0].cause
    else:
        objection = f"{own.failed[0].name.rstrip('.')}. {own.failed[0].detail}"
    runner.session.trace.assume(
        "checks-follow-other-spread",
        f"with the totals spread evenly, {runner.period.name_of(other.period)} would fail a check "
        f"({objection.strip().rstrip('.')}). Every year passes if the totals {words}, so the checks were made in that "
        "way. The figures are still those of the even spread",
        "period",
        [other.period],
    )
    return own if isinstance(own, Run) else other


def tell_of_spreading(runs: Sequence[Run], runner: Runner) -> tuple[str, ...]:
    """Say which totals were spread over several twelve months, and return the keys of those for the whole period."""
    period, session = runner.period, runner.session
    parts, profiles = period.twelve_months(), [each for each in session.profiles if each.totals]
    used = {leaf.key for run in runs for leaf in run.outcome.results["reductions"].inputs()} if profiles else set()
    # Readings inside a calculated figure give one value for the whole period.
    within_others = sorted(session.meters.keys() - {each.key for each in session.profiles})
    whole = [each for each in profiles if each.totals == [period] and each.key in used]
    judged = "Caps, conditions and deductions are judged in each twelve months, so uneven years can give another result"
    if len(parts) > 1 and whole:
        what = f"{whole[0].on(period)} was" if len(whole) == 1 else "each of these was"
        session.trace.assume(
            "total-spread-evenly",
            f"{what} taken as the total for the whole period, {period}, and spread evenly over its days. If it is the "
            f"figure for one year, add /yr to its unit. {judged}. To avoid that, give readings or by_year",
            [each.key for each in whole],
        )
    by_year = [each for each in profiles if each.is_by_year and each.key in used and _is_cut(each, parts)]
    if by_year and runs[0].has_whole_year_terms:
        session.trace.assume(
            "yearly-totals-spread-evenly",
            f"each calendar year's total was spread evenly over its days. {judged}. To avoid that, give readings",
            [each.key for each in by_year],
        )
    return (*(each.key for each in whole), *within_others)
