"""A period of any length, by four rules.

1. The hooks calculate each twelve months from the period's start. Conditions, caps and deductions are judged there.
2. Calendar years only divide that result.
3. A level that varies meets the amount of the same days: see quantities/averages.py.
4. A typed total is spread evenly, and that is said. It is never a reason to refuse a file: see spreading.py.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Mapping, Sequence
from decimal import Decimal

import attrs

from mrvkit import compat
from mrvkit.declarations.plugin import NotEligible
from mrvkit.engine.runs import Run, Runner
from mrvkit.engine.spreading import Attempt, attempt, tell_of_spreading, without_false_objections
from mrvkit.engine.stages import Outcome, added_up, over_the_years, reductions_from
from mrvkit.errors import InputError
from mrvkit.project.profiles import SHARED_BY_DAYS
from mrvkit.quantities.corrections import CALENDAR_YEARS, YEAR_BY_YEAR
from mrvkit.quantities.parts import Division, share_of_days
from mrvkit.quantities.period import Period
from mrvkit.quantities.terms import add_up
from mrvkit.quantities.value import Value, operate
from mrvkit.record import RESULTS


@attrs.frozen(eq=False, repr=False, slots=False)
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
    """Return each amount's term for the whole period, for a file that gives its figures for that."""
    read = [each for each in runner.session.profiles if each.is_amount and each.key in runner.session.meters]
    years = [[*(each.on(run.period) for each in read), *run.trace.terms] for run in runs]
    return over_the_years(years, but=[*outcome.results.values(), *(each.value for each in outcome.emissions)])


Vintages = Mapping[int, Mapping[str, Value]]
"""For each calendar year, each of RESULTS."""

_PARTS = RESULTS[:-1]
_ROUNDING = Decimal("1e-25")


def divide(runs: Sequence[Run], runner: Runner) -> Vintages:
    period = runner.period
    if [run.period for run in runs] == period.calendar_years():
        return {run.period.start.year: run.outcome.results for run in runs}
    pieces: dict[int, list[Mapping[str, Value]]] = defaultdict(list)
    for run in runs:
        for days, results in zip(run.period.calendar_years(), _divided(run, runner), strict=True):
            pieces[days.start.year].append(results)
    return {year: _vintage(year, found, runs[0].outcome.results) for year, found in pieces.items()}


def _divided(run: Run, runner: Runner) -> list[Mapping[str, Value]]:
    period, parts, results = runner.period, run.period.calendar_years(), run.outcome.results
    if len(parts) == 1:
        return [results]
    if compat.is_older(runner.participants[0].loaded.inputs) and not run.has_whole_year_terms:
        compat.hold_caps(run.trace, run.trace.terms)
    # In a period of several years, each twelve months has the same yearly figure, leap or not.
    lengths = [period.common_days(part) if period.day_count > 366 else part.day_count for part in parts]
    shares = [share_of_days(length, sum(lengths)) for length in lengths]
    divisions = [Division(run.period, *pair, period.name_of(pair[0])) for pair in zip(parts, shares, strict=True)]
    CALENDAR_YEARS.applies()
    if even := divisions[0].even_share(results[name] for name in _PARTS):
        if even is not shares[0] or run.trace.is_yearly_only:
            shares = [share_of_days(part.day_count, run.period.day_count) for part in parts]
        return [{name: _times(results[name], share) for name in _PARTS} for share in shares]
    divided: list[dict[str, Value]] = [{} for _ in parts]
    for name in _PARTS:
        pieces = _adding_up(results[name], [division.amount_of(results[name]) for division in divisions], shares)
        for found, piece in zip(divided, pieces, strict=True):
            found[name] = piece
    return [*divided]


def _times(amount: Value, share: Value) -> Value:
    return operate("multiply", [amount, share.to("")], amount.unit)


def _adding_up(whole: Value, pieces: Sequence[Value], shares: Sequence[Value]) -> Sequence[Value]:
    """Make the pieces add up to the whole. With a ratio of amounts they may not, and each takes a part of the rest."""
    sizes = [piece if piece.number >= 0 else -piece for piece in pieces]
    rest, size = whole - add_up(pieces), add_up(sizes)
    if abs(rest.number) <= size.number * _ROUNDING:
        return pieces
    if size.number:
        shares = [operate("divide", [each, size], shares[0].to("").unit) for each in sizes]
    return [piece + _times(rest, share) for piece, share in zip(pieces, shares, strict=True)]


def _vintage(year: int, pieces: Sequence[Mapping[str, Value]], like: Mapping[str, Value]) -> dict[str, Value]:
    def named(name: str, value: Value) -> Value:
        if value.op == "term" and value.info.get("year") == str(year):
            return value
        symbol = like[name].info["symbol"]
        # A year that takes a part of what was left keeps its own term beside it.
        if any(piece[name].op == "add" for piece in pieces if name in piece):
            symbol += ",vintage"
        is_by_days = all(piece[name].op == "multiply" for piece in pieces if name in piece)
        ref = SHARED_BY_DAYS if is_by_days and name in _PARTS else "share of the calendar year"
        info = {"symbol": symbol, "description": like[name].info["description"], "year": str(year), "ref": ref}
        return Value("term", value.data, value.unit, (value,), info)

    if len(pieces) == 1 and "reductions" in pieces[0]:
        return dict(pieces[0])
    results = {name: named(name, add_up(piece[name] for piece in pieces)) for name in _PARTS}
    return results | {"reductions": named("reductions", reductions_from(results))}
