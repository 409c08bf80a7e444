"""Alerts that only the ledger can raise: a figure against its plan, its earlier periods and the other projects."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from decimal import Decimal

from mrvkit import MrvError, Period, Registry, show
from mrvkit_ledger.entry import CALCULATION, Entry
from mrvkit_ledger.procedure import lookup
from mrvkit_ledger.procedure.double_counting import claimed_by_others, similar_id
from mrvkit_ledger.procedure.errors import reading
from mrvkit_ledger.procedure.facts import Facts
from mrvkit_ledger.procedure.figures import Figure
from mrvkit_ledger.replaying import Replayer
from mrvkit_ledger.store import Ledger

# A monsoon month can give three times the year's average, so a short period has more room.
_TIMES_FOR_A_YEAR, _TIMES_FOR_A_SEASON, _DAYS_OF_A_YEAR = 3, 6, 300
_NEAR_THE_PLAN = Decimal("1.5")
_MOST_TONNES_A_YEAR = 150_000_000  # the largest hydropower plants stay below this
_THOUSANDFOLD = 300


def ledger_alerts(ledger: Ledger, facts: Facts, but: int | None = None, *, is_recorded: bool = False) -> list[str]:
    """`but` is an entry to pass over: the one that is superseded or, if it `is_recorded`, this figure's own."""
    alerts = [*similar_id(ledger, facts.project), *_larger_than_any(facts)]
    if facts.stage == "monitored":
        others = [ledger.entry(number) for number in lookup.latest_monitored(ledger, facts.project, but)]
        earlier = [entry for entry in others if not is_recorded or entry.number < (but or 0)]
        alerts += [*_far_above(ledger, facts, others), *claimed_by_others(ledger, facts), *_repeated(facts, earlier)]
    return alerts


def alerts_at_sign_off(ledger: Ledger, entry: Entry, registry: Registry | None = None) -> list[str]:
    """Those that were recorded. An entry from before there were alerts gets its checks now."""
    stated = ledger.omissions.alerts.get(entry.number, ()) if ledger.omissions else ()
    with reading(entry):
        if entry.filing.get("screened"):
            return list(Figure.of(entry).alerts)
        facts = Facts.of_entry(entry)
    try:
        own = Replayer(ledger.file, registry).recalculate(entry).alerts if entry.kind == CALCULATION else ()
    except MrvError:
        own = ()  # its plugin is not installed, which the sign-off records as its depth
    return list(dict.fromkeys([*stated, *own, *ledger_alerts(ledger, facts, but=entry.number, is_recorded=True)]))


def unscreened_alerts(ledger: Ledger, figures: Iterable[Figure]) -> list[str]:
    """A warning for each alert that an entry of the first release would get today, and that nobody has accepted."""
    entries = [(figure, ledger.entry(figure.entry)) for figure in figures if figure.stage == "monitored"]
    return [
        f"entry {entry.number} was recorded before there were alerts, and would now get this one: {alert}"
        for figure, entry in entries
        if not entry.filing.get("screened")
        for alert in alerts_at_sign_off(ledger, entry)
        if alert not in figure.accepted
    ]


def _larger_than_any(facts: Facts) -> Iterator[str]:
    """A calculation has been compared with projects of its own kind. This is for another institution's figure."""
    if not facts.kind and (yearly := facts.reductions * 365 / facts.period.day_count) > _MOST_TONNES_A_YEAR:
        yield (
            f"the reductions come to {yearly:,.0f} tCO2e a year, which is more than any one project gives. The likely "
            "slip is a unit, such as kg typed as tonnes"
        )


def _far_above(ledger: Ledger, facts: Facts, others: Sequence[Entry]) -> Iterator[str]:
    if number := lookup.plan_to_compare(ledger, facts.project, facts.period):
        with reading(entry := ledger.entry(number)):
            plan = Figure.of(entry)
        expected = plan.expected_in(facts.period)
        if _is_far_above(facts, expected, plan.period):
            yield _compared(facts, expected, f"the plan (entry {number})")
            return
        if 0 < facts.reductions <= expected * _NEAR_THE_PLAN:
            return  # a plant that is starting up grows into its plan
    earlier = [figure for figure in map(Figure.of, others) if figure.period.end < facts.period.start]
    if best := max(earlier, key=lambda figure: figure.reductions / figure.period.day_count, default=None):
        expected = best.expected_in(facts.period)
        if _is_far_above(facts, expected, best.period):
            yield _compared(facts, expected, f"the best earlier period (entry {best.entry})")


def _is_far_above(facts: Facts, expected: Decimal, other: Period) -> bool:
    is_long = min(facts.period.day_count, other.day_count) >= _DAYS_OF_A_YEAR
    return expected > 0 and facts.reductions >= expected * (_TIMES_FOR_A_YEAR if is_long else _TIMES_FOR_A_SEASON)


def _compared(facts: Facts, expected: Decimal, other: str) -> str:
    times = facts.reductions / expected
    slip = (
        "a unit, such as kWh typed as MWh" if times > _THOUSANDFOLD else "a digit too many, or a total for other dates"
    )
    return (
        f"the reductions of {facts.reductions:,.0f} tCO2e are {show(round(times, 1))} times the {expected:,.0f} tCO2e "
        f"that {other} gives for as many days. The likely slip is {slip}"
    )


def _repeated(facts: Facts, others: Sequence[Entry]) -> Iterator[str]:
    for entry in others:
        with reading(entry):
            other = Facts.of_entry(entry)
        if entry.kind == CALCULATION:
            is_copy = bool(facts.amounts) and (
                facts.sizes == other.sizes or facts.telling_key == other.telling_key != ""
            )
        else:
            is_copy = not facts.amounts and facts.reductions == other.reductions > 0
        if is_copy:
            yield (
                f"the measurements, or the main one, are exactly those of entry {entry.number}, for "
                f"{other.period}. The likely slip is a copy of that file in which only the dates were changed"
            )
            return
