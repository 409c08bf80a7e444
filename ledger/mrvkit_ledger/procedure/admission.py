"""Whether a figure may be recorded, and what the ledger has to say about it."""

from __future__ import annotations

from collections.abc import Iterator
from datetime import timedelta
from typing import Any

from mrvkit import Period
from mrvkit_ledger.entry import Entry, parse_json
from mrvkit_ledger.names import key_of
from mrvkit_ledger.procedure import kinds, lookup
from mrvkit_ledger.procedure.alerts import ledger_alerts
from mrvkit_ledger.procedure.deviations import deviations
from mrvkit_ledger.procedure.errors import AgainstProcedure, bad_input, reading, wrong_kind
from mrvkit_ledger.procedure.facts import Facts
from mrvkit_ledger.procedure.figures import Figure, overlap, period_from
from mrvkit_ledger.procedure.history import forward_actions_due
from mrvkit_ledger.procedure.published import published_in
from mrvkit_ledger.store import Ledger


def filing_for(
    ledger: Ledger, facts: Facts, calculation: str | None, supersedes: int | None = None, reason: str | None = None
) -> dict[str, Any]:
    """What to file with the entry. `calculation` is its body, which is read only if there is a plan to compare."""
    filing: dict[str, Any] = {"project_key": key_of(facts.project)} | correction(supersedes, reason)
    warnings: list[str] = []
    if supersedes is not None:
        warnings += _check_superseded(ledger, facts, supersedes)
    if facts.stage == "monitored":
        _refuse_overlap(ledger, facts, supersedes)
        warnings += forward_actions_due(ledger, facts.project, facts.period)
        if calculation is not None:
            warnings += _against_the_plan(ledger, facts, calculation)
        filing |= {"total_key": total_key} if (total_key := facts.telling_key) else {}
        filing |= {"readings_key": facts.amounts_key} if facts.amounts_key else {}
    elif lookup.has_plan(ledger, facts.project):
        warnings += _days_dropped(ledger, facts, supersedes)
    alerts = ledger_alerts(ledger, facts, but=supersedes)
    filing |= {"screened": True} | ({"alerts": alerts} if alerts else {})
    return filing | {"warnings": [*alerts, *warnings]} if alerts or warnings else filing


def _days_dropped(ledger: Ledger, facts: Facts, supersedes: int | None) -> list[str]:
    """A plan replaces, whole, each plan that shares a day with it."""
    warnings, new, day = [], facts.period, timedelta(days=1)
    for plan in _plans_at_the_edges(ledger, facts.project, new):
        old = plan.period
        left = [Period(old.start, new.start - day), Period(new.end + day, old.end)]
        if dropped := [str(part) for part in left if part.start <= part.end]:
            warnings.append(
                f"this plan {'supersedes' if plan.entry == supersedes else 'replaces'} the whole of entry {plan.entry} "
                f"({old}), so there is no longer any plan for {' or '.join(dropped)}. If those days should keep their "
                "plan, calculate a plan for them too, or correct the dates"
            )
    return warnings


def _plans_at_the_edges(ledger: Ledger, project: str, period: Period) -> Iterator[Figure]:
    """The plans that stand on the period's first and last days."""
    numbers = (lookup.latest_plan_in(ledger, project, Period(day, day)) for day in (period.start, period.end))
    for number in dict.fromkeys(filter(None, numbers)):
        with reading(entry := ledger.entry(number)):
            plan = Figure.of(entry)
        if lookup.latest_plan_in(ledger, project, plan.period) == number and not lookup.successor_of(ledger, number):
            yield plan


def correction(supersedes: int | None, reason: str | None) -> dict[str, Any]:
    reason = (reason or "").strip()
    if supersedes is None:
        if reason:
            raise bad_input("a reason is given, but no entry is superseded", "add --supersedes N, or leave it out")
        return {}
    return {"supersedes": supersedes} | ({"reason": reason} if reason else {})


def _check_superseded(ledger: Ledger, facts: Facts, number: int) -> list[str]:
    if not 0 < number <= len(ledger):
        raise bad_input(f"there is no entry {number} to supersede", "`mrv log` lists the entries")
    entry = ledger.entry(number)
    if entry.kind not in kinds.FIGURES:
        raise wrong_kind(entry, "a figure of reductions")
    with reading(entry):
        stage = Figure.of(entry).stage
    rule = "Section 3(2)" if stage == "planned" else "Section 3(4)"
    if key_of(entry.project) != key_of(facts.project):
        cause = f"entry {number} is of the project {entry.project}, not of {facts.project}"
        raise AgainstProcedure(cause, rule, f"check the number; if its id was wrong, `mrv withdraw {number}`")
    if stage != facts.stage:
        cause = f"entry {number} is {stage}, so a {facts.stage} figure cannot correct it"
        raise AgainstProcedure(cause, rule, "check the number, or leave out --supersedes")
    if later := lookup.successor_of(ledger, number):
        withdrawn = ledger.entry(later).kind == kinds.WITHDRAWAL
        cause = f"entry {number} was already {'withdrawn' if withdrawn else 'superseded'} by entry {later}"
        raise AgainstProcedure(cause, rule, "leave out --supersedes" if withdrawn else f"supersede entry {later}")
    if any(step.body.get("entry") == number for step in lookup.entries_of(ledger, facts.project, kinds.SIGN_OFF)):
        return [
            f"entry {number} was signed off, but this entry takes its place and needs a new sign-off",
            *published_in(ledger, number),
        ]
    return []


def _refuse_overlap(ledger: Ledger, facts: Facts, supersedes: int | None) -> None:
    if number := lookup.monitored_in(ledger, facts.project, facts.period, but=supersedes):
        entry = ledger.entry(number)
        other = f"entry {number} of {entry.project}, {Figure.of(entry).period}"
        way = f"correct that entry with --supersedes {number}" if supersedes is None else f"`mrv withdraw {number}`"
        cause = f"the period {facts.period} overlaps {other}, and would be counted twice"
        raise AgainstProcedure(cause, "Section 3(3)", f"change the period, or {way}")


def _against_the_plan(ledger: Ledger, facts: Facts, calculation: str) -> list[str]:
    if agreement := _agreement_for(ledger, facts):
        number, named, warnings = agreement.body["entry"], f"the agreed plan (entry {agreement.body['entry']})", []
    elif number := lookup.planned_for(ledger, facts.project, facts.period):
        named = f"the plan (entry {number})"
        attachments = lookup.numbers_of(ledger, facts.project, [kinds.ATTACHMENT])
        exempt = attachments and not lookup.successor_of(ledger, attachments[-1])
        unagreed = f"no monitoring plan is agreed, so this cannot be signed off (Section 3(2)); see `mrv plan {number}`"
        warnings = [] if exempt else [unagreed]
    else:
        return []
    plan = ledger.entry(number)
    with reading(plan):
        return [*deviations(plan.body, parse_json(calculation), named), *warnings]


def _agreement_for(ledger: Ledger, facts: Facts) -> Entry | None:
    """The latest that was made for this time or, failing that, the latest of all."""
    agreements = list(lookup.entries_of(ledger, facts.project, kinds.AGREEMENT))
    for agreement in reversed(agreements):
        with reading(agreement):
            if overlap(period_from(agreement.body["period"]), facts.period):
                return agreement
    return agreements[-1] if agreements else None
