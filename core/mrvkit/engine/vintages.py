"""Divides the result of each twelve months between its calendar years."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Mapping, Sequence
from decimal import Decimal

from mrvkit import compat
from mrvkit.engine.runs import Run, Runner
from mrvkit.engine.stages import reductions_from
from mrvkit.project.profiles import SHARED_BY_DAYS
from mrvkit.quantities.corrections import CALENDAR_YEARS
from mrvkit.quantities.parts import Division, share_of_days
from mrvkit.quantities.terms import add_up
from mrvkit.quantities.value import Value, operate
from mrvkit.record import RESULTS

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
    """Where a formula has a ratio of amounts, its pieces may not add up. Each takes its part of what is left."""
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
