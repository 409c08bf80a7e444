"""The monitoring plan of Section 3(2), and the material changes of Section 3(3)."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from datetime import date
from decimal import Decimal
from pathlib import Path

import attrs

from mrvkit import Calculation, Input, show
from mrvkit.errors import suggest
from mrvkit_ledger.actions import Action, NextStep
from mrvkit_ledger.entry import Entry
from mrvkit_ledger.errors import AgainstProcedure, bad_input
from mrvkit_ledger.procedure.steps import Actor, append_step, latest_today, snapshots, stated
from mrvkit_ledger.state import kinds
from mrvkit_ledger.state.history import History, standing_figure
from mrvkit_ledger.state.lookup import amending
from mrvkit_ledger.state.recorded_figures import period_json
from mrvkit_ledger.store import Ledger

__all__ = ["Item", "agree_plan", "monitoring_plan", "report_change"]

EACH_PERIOD = "At least once in each monitoring period"
_RULE = "Section 3(2)"


@attrs.frozen(kw_only=True)
class Item:
    """Something to be measured. `planned_allowed` is the place in the text that lets its planned value stand in."""

    key: str
    symbol: str
    description: str
    planned: str
    method: str
    frequency: str
    planned_allowed: str


def monitoring_plan(
    calculation: Calculation, methods: Mapping[str, str] | None = None, frequencies: Mapping[str, str] | None = None
) -> list[Item]:
    """Return the monitored items, each with the methodology's method unless one is given here by key or symbol."""
    if calculation.project.stage != "planned":
        raise AgainstProcedure("a monitoring plan is made from a planned entry", _RULE, "give a planned entry's number")
    items = [item for item in calculation.inputs if item.role == "monitored" and not item.part_of]
    method_of, frequency_of = _by_key(methods or {}, items), _by_key(frequencies or {}, items)
    return [
        Item(
            key=item.key,
            symbol=item.symbol,
            description=f"{item.description} ({item.label})" if item.label else item.description,
            planned=_planned(item),
            method=method_of.get(item.key, item.method),
            frequency=frequency_of.get(item.key, item.frequency or EACH_PERIOD),
            planned_allowed=item.planned_allowed,
        )
        for item in items
    ]


def _planned(item: Input) -> str:
    if item.origin in ("by_year", "load_factor"):
        if not item.nature and not item.unit:
            return "given by year"  # an older release recorded the mean of a count, even where it adds up
        is_level = item.nature == "level" or (item.nature == "yearly" and not item.for_period)
        return f"{show(Decimal(item.value))} {item.unit}".rstrip() + (" on average" if is_level else " over the period")
    return f"{item.value if item.origin != 'readings' else show(Decimal(item.value))} {item.unit}".rstrip()


def _by_key(given: Mapping[str, str], items: Sequence[Input]) -> dict[str, str]:
    found: dict[str, str] = {}
    for name, text in given.items():
        keys = [item.key for item in items if name in (item.key, item.key.removeprefix("inputs."), item.symbol)]
        if not keys:
            known = (item.key.removeprefix("inputs.") for item in items)
            raise bad_input(f"'{name}' is not a monitored item of this project", suggest(name, known))
        found |= dict.fromkeys(keys, stated(text, f"the text for {name}"))
    return found


def agree_plan(
    ledger: Ledger,
    number: int,
    counterparty: str,
    actor: Actor,
    *,
    methods: Mapping[str, str] | None = None,
    frequencies: Mapping[str, str] | None = None,
    evidence: Sequence[Path] = (),
) -> Entry:
    """Records the monitoring plan for a planned calculation, as agreed with the borrower or the proponent."""
    counterparty, files = stated(counterparty, "the other party's name"), snapshots(evidence)
    with amending(ledger):
        history, figure = standing_figure(ledger, number, _RULE)
        plan = ledger.entry(number)
        items = monitoring_plan(plan.calculation, methods, frequencies)
        if findings := history.open_findings(figure):
            cause = f"finding {findings[0].entry} on the planned reductions is not closed"
            raise AgainstProcedure(cause, _RULE, "answer and close it first")
        if unsaid := [item.key.removeprefix("inputs.") for item in items if not item.method]:
            cause = f"a monitoring plan gives a method for each item, and there is none for {', '.join(unsaid)}"
            raise AgainstProcedure(cause, _RULE, "say how each is measured").advising(
                NextStep(Action.STATE_METHOD, name=unsaid[0])
            )
        body = {"entry": number, "hash": plan.hash, "period": period_json(figure.period), "with": counterparty}
        body["items"] = [attrs.asdict(item) for item in items]
        return append_step(ledger, actor, kinds.AGREEMENT, history.id, body, files)


def report_change(
    ledger: Ledger, project: str, text: str, on: date, actor: Actor, *, evidence: Sequence[Path] = ()
) -> Entry:
    """Records a material change from the plan, which calls for a new measurement of the time from `on`."""
    body, files = {"text": stated(text, "the description"), "date": str(on)}, snapshots(evidence)
    if on > latest_today():
        raise bad_input(f"{on} has not come yet", "record the change once it has taken effect", "date")
    with amending(ledger):
        history = History.of(ledger, project)
        if not history.monitoring_plans and not history.fund and all(f.replayable for f in history.figures.values()):
            cause = f"{history.id} has no agreed monitoring plan, so there can be no material change from it"
            raise AgainstProcedure(
                cause, "Section 3(3)", "calculate the plan again, and agree its monitoring plan"
            ).advising(NextStep(Action.AGREE_PLAN))
        return append_step(ledger, actor, kinds.CHANGE, history.id, body, files)
