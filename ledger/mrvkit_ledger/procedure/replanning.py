"""What a new plan does to the earlier ones, and which agreed plan counts again when it is withdrawn."""

from __future__ import annotations

from collections.abc import Iterator
from datetime import timedelta
from typing import Any

import attrs

from mrvkit import Calculation, Notice, Period
from mrvkit_ledger import differences
from mrvkit_ledger.entry import parse_json, reading
from mrvkit_ledger.state import kinds, lookup
from mrvkit_ledger.state.history import History
from mrvkit_ledger.state.recorded_figures import Figure, overlap
from mrvkit_ledger.store import Ledger


def against_earlier_plans(
    ledger: Ledger, project: str, period: Period, calculation: str | None, supersedes: int | None
) -> tuple[list[Notice], dict[str, Any]]:
    """Return the warnings for a new plan, and what to file with it. `calculation` is its body, if it is one."""
    if not lookup.numbers_of(ledger, project, [kinds.AGREEMENT]):
        return [*_days_dropped(_plans_at_the_edges(ledger, project, period), period, supersedes)], {}
    history = History.of(ledger, project)
    notices = [*_days_dropped(history.plans_in(period), period, supersedes)]
    agreed = [plan for plan in history.last_agreed() if overlap(plan.period, period)]
    for plan in agreed:
        if plan.agreement and calculation and _is_unchanged(ledger.entry(plan.entry).calculation, calculation):
            message = (
                f"this plan is the same as entry {plan.entry}, so it keeps the agreement of entry {plan.agreement}"
            )
            note = Notice.of("plan-unchanged", message, severity="assumption")
            return [*notices, note], {"keeps_agreement": _named(ledger, plan.agreement)}
    for plan in (plan for plan in agreed if plan.fate != "superseded"):
        about = f"the agreed plan of entry {plan.entry} ({plan.reductions:,.0f} tCO2e, {plan.period})"
        if plan.entry == supersedes:
            message = f"this supersedes {about}, and has no monitoring plan of its own until one is agreed"
            notices.append(Notice.of("agreed-plan-superseded", message))
        else:
            message = (
                f"this takes the place of {about} in every total, and in the comparison of plan and result. If it was "
                f"only a trial, withdraw it, and entry {plan.entry} counts again. To try figures, make a dry run"
            )
            notices.append(Notice.of("agreed-plan-replaced", message))
    return notices, {}


def _named(ledger: Ledger, number: int) -> dict[str, Any]:
    return {"entry": number, "hash": ledger.hash_of(number)}


def _is_unchanged(agreed: Calculation, body: str) -> bool:
    """Return whether a plan has the same facts and figures as an earlier one. Its file may have another name."""
    new = Calculation.from_json(parse_json(body))

    def basis(calculation: Calculation) -> object:
        used = sorted(each.pin for each in (calculation.methodology, *calculation.rules))
        return attrs.evolve(calculation.project, file=""), used

    is_same = basis(agreed) == basis(new) and not differences.in_figures(agreed, new)
    given = [{item.key for item in each.inputs if item.origin == "given"} for each in (agreed, new)]
    return is_same and given[0] == given[1] and not differences.in_inputs(agreed, new)


def _days_dropped(plans: list[Figure], new: Period, supersedes: int | None) -> Iterator[Notice]:
    """Warn of days that would be left with no plan. A plan replaces, whole, each plan that shares a day with it."""
    day = timedelta(days=1)
    for plan in plans:
        old = plan.period
        left = [Period(old.start, new.start - day), Period(new.end + day, old.end)]
        if dropped := [part for part in left if part.start <= part.end]:
            message = (
                f"this plan {'supersedes' if plan.entry == supersedes else 'replaces'} the whole of entry {plan.entry} "
                f"({old}), so there is no longer any plan for {' or '.join(map(str, dropped))}. If those days should "
                "keep their plan, calculate a plan for them too, or correct the dates"
            )
            yield Notice.of("days-lose-their-plan", message, days=dropped)


def _plans_at_the_edges(ledger: Ledger, project: str, period: Period) -> list[Figure]:
    """Return the plans that stand on the period's first and last days, without reading the project's history."""
    numbers = (lookup.latest_plan_in(ledger, project, Period(day, day)) for day in (period.start, period.end))
    found = []
    for number in dict.fromkeys(filter(None, numbers)):
        with reading(entry := ledger.entry(number)):
            plan = Figure.of(entry)
        if lookup.latest_plan_in(ledger, project, plan.period) == number and not lookup.successor_of(ledger, number):
            found.append(plan)
    return found


def on_withdrawal(ledger: Ledger, history: History, withdrawn: Figure) -> tuple[list[dict[str, Any]], list[Notice]]:
    """Return the agreed plans that count again when a figure is withdrawn, and what to say of that.

    They are named in the withdrawal's entry, so that a withdrawal from an earlier release keeps its meaning.
    """
    restored, notices = [], []
    for plan in history.last_agreed(but=withdrawn.entry) if withdrawn.stage == "planned" else ():
        successor = plan
        while successor.fate == "replaced":
            successor = history.figures[successor.ended_by or 0]
        if plan.fate != "replaced" or not (successor is withdrawn or overlap(plan.period, withdrawn.period)):
            continue
        if others := [other.entry for other in history.plans_in(plan.period) if other is not withdrawn]:
            message = (
                f"the agreed plan of entry {plan.entry} does not count again, because the plan of entry {others[0]} "
                "has some of the same days. To bring it back, withdraw that one too"
            )
            notices.append(Notice.of("agreed-plan-not-restored", message))
        else:
            restored.append(_named(ledger, plan.entry))
            message = f"the agreed plan of entry {plan.entry} counts again"
            notices.append(Notice.of("agreed-plan-restored", message, severity="assumption"))
    return restored, notices
