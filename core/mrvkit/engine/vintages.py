"""Shares a period's totals between its calendar years."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Mapping, Sequence
from decimal import Decimal

import attrs

from mrvkit.engine.runs import Run
from mrvkit.engine.stages import Outcome, reductions_from
from mrvkit.project.courses import SHARED_BY_DAYS, share_of_days
from mrvkit.quantities.operations import LEAVES, apply
from mrvkit.quantities.period import Period
from mrvkit.quantities.terms import add_up
from mrvkit.quantities.value import Value
from mrvkit.record.calculation import RESULTS

_PARTS = RESULTS[:-1]
_ROUNDING = Decimal("1e-12")


@attrs.frozen(eq=False)
class Vintages:
    results: Mapping[int, Mapping[str, Value]] = attrs.Factory(dict)
    shared_by_days: tuple[str, ...] = ()  # the keys of the totals that had to be; "period" for the result itself
    runs: Sequence[Run] = ()  # that they are computed from


def adds_up_to(runs: Sequence[Run], whole: Outcome, within: Decimal = _ROUNDING) -> bool:
    size = max(abs(whole.results[name].number) for name in _PARTS)
    return all(
        abs(sum(run.outcome.results[name].number for run in runs) - whole.results[name].number) <= size * within
        for name in _PARTS
    )


def by_days(results: Mapping[str, Value], period: Period, totals: tuple[str, ...]) -> Vintages:
    shares = {
        days.start.year: {name: [results[name] * share_of_days(days, period)] for name in _PARTS}
        for days in period.calendar_years()
    }
    return Vintages(_named(shares, results, SHARED_BY_DAYS), totals or ("period",))


def by_weights(pieces: Mapping[Run, Sequence[Run]], totals: tuple[str, ...]) -> Vintages:
    """Where a cap binds, a run is not the sum of its pieces in each calendar year. It is shared as they are.

    A run with no pieces is shared by days.
    """
    shares: dict[int, dict[str, list[Value]]] = defaultdict(lambda: defaultdict(list))
    pieces = {run: [_with_its_caps(part, run) for part in parts] for run, parts in pieces.items()}
    for run, parts in pieces.items():
        for name in _PARTS:
            weights = [part.outcome.results[name] for part in parts]
            total, whole = add_up(weights, "tCO2e"), run.outcome.results[name]
            is_weighted = total.number > 0 and all(weight.number >= 0 for weight in weights)
            for at, days in enumerate(run.period.calendar_years()):
                share = (weights[at] / total).to("") if is_weighted else share_of_days(days, run.period)
                shares[days.start.year][name].append(whole * share)
    named = _named(shares, next(iter(pieces)).outcome.results, "share of the calendar year", ",vintage")
    shared = totals if all(pieces.values()) else (*totals, "period")
    return Vintages(named, shared, [part for parts in pieces.values() for part in parts])


def _with_its_caps(piece: Run, year: Run) -> Run:
    """The piece with each ratio that a minimum or a maximum sets, such as f_cap, as the whole twelve months have it."""

    def name(value: Value) -> tuple[str, str] | None:
        is_cap = value.op == "term" and not value.unit.dimension and _without_units(value.args[0]).op in ("min", "max")
        return (value.info["symbol"], value.info["label"]) if is_cap and not value.interval else None

    caps = {name(value): value for value in year.trace.terms if name(value)}
    done: dict[int, Value] = {}

    def capped(value: Value) -> Value:
        if id(value) not in done:
            done[id(value)] = caps.get(name(value), value)
            if done[id(value)] is value and value.op not in LEAVES:
                args = tuple(map(capped, value.args))
                if any(new is not old for new, old in zip(args, value.args, strict=True)):
                    data = apply(value.op, [arg.data for arg in args], value.info.get("scale"))
                    done[id(value)] = Value(value.op, data, value.unit, args, value.info, value.interval)
        return done[id(value)]

    if not caps or piece is year:
        return piece
    results = {total: capped(value) for total, value in piece.outcome.results.items()}
    return attrs.evolve(piece, outcome=attrs.evolve(piece.outcome, results=results))


def _without_units(value: Value) -> Value:
    return _without_units(value.args[0]) if value.op == "convert" else value


def _named(
    shares: Mapping[int, Mapping[str, Sequence[Value]]], like: Mapping[str, Value], ref: str, suffix: str = ""
) -> dict[int, dict[str, Value]]:
    def named(name: str, value: Value, year: int) -> Value:
        info = like[name].info
        about = {"symbol": info["symbol"] + suffix, "description": info["description"], "year": str(year), "ref": ref}
        return Value("term", value.data, value.unit, (value,), about)

    vintages = {}
    for year, parts in shares.items():
        results = {name: named(name, add_up(parts[name]), year) for name in _PARTS}
        vintages[year] = results | {"reductions": named("reductions", reductions_from(results), year)}
    return vintages
