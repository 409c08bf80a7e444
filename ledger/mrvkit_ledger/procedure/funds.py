"""Section 4: a credit line or a fund has a planned total first, and its projects later."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from decimal import Decimal
from pathlib import Path

import attrs

from mrvkit import Period
from mrvkit.errors import suggest
from mrvkit.quantities.numbers import CONTEXT, EXACT, ZERO, add_exactly, exact_text
from mrvkit_ledger.actions import Action, NextStep
from mrvkit_ledger.entry import Entry, reading
from mrvkit_ledger.errors import AgainstProcedure, bad_input
from mrvkit_ledger.names import key_of
from mrvkit_ledger.procedure.admission import correction
from mrvkit_ledger.procedure.steps import Actor, append_step, read_back, snapshots, stated
from mrvkit_ledger.state import kinds, lookup
from mrvkit_ledger.state.history import History
from mrvkit_ledger.state.lookup import amending
from mrvkit_ledger.state.recorded_figures import Figure, amount_from, period_from, period_json
from mrvkit_ledger.store import Ledger

__all__ = ["Fund", "attach", "find_fund", "plan_fund"]

_RULE = "Section 4"


@attrs.frozen(kw_only=True)
class Fund:
    entry: int
    id: str
    name: str
    planned: Decimal
    period: Period
    country: str

    @classmethod
    def of(cls, entry: Entry) -> Fund:
        with reading(entry):
            body = entry.body
            planned, period = amount_from(body["reductions"]), period_from(body["period"])
            return cls(
                entry=entry.number,
                id=entry.project,
                name=body["name"],
                planned=planned,
                period=period,
                country=body["country"],
            )

    def unattributed(self, plans: Iterable[Figure]) -> dict[int, Decimal]:
        """Return what its projects' plans leave of its total, in the years that they leave room in."""
        room, taken = self.period.shared_by_days(self.planned), ZERO
        for plan in plans:
            taken = EXACT.add(taken, plan.reductions)
            for year, amount in plan.by_year.items():
                if year in room:
                    room[year] = EXACT.subtract(room[year], amount)
        return _shared(EXACT.subtract(self.planned, taken), room)


def _shared(amount: Decimal, room: Mapping[int, Decimal]) -> dict[int, Decimal]:
    if amount <= 0:
        return {}
    weights = {year: size for year, size in room.items() if size > 0} or dict.fromkeys(room, Decimal(1))
    whole, (*years, last) = add_exactly(weights.values()), weights
    shares = {year: CONTEXT.divide(EXACT.multiply(amount, weights[year]), whole) for year in years}
    return shares | {last: EXACT.subtract(amount, add_exactly(shares.values()))}


def find_fund(ledger: Ledger, fund: str) -> Fund | None:
    numbers = lookup.numbers_of(ledger, fund, [kinds.FUND])
    return Fund.of(ledger.entry(numbers[-1])) if numbers else None


def plan_fund(
    ledger: Ledger,
    fund: str,
    planned: Decimal,
    period: Period,
    actor: Actor,
    *,
    source: str,
    name: str = "",
    country: str = "",
    evidence: Sequence[Path] = (),
    supersedes: int | None = None,
    reason: str | None = None,
) -> Entry:
    """Records the reductions that a fund plans for the whole period, in tCO2e, before its projects are known."""
    fund, files, filing = stated(fund, "the fund's id"), snapshots(evidence), correction(supersedes, reason)
    if planned < 0:
        raise bad_input("a fund's planned reductions cannot be negative", "check the sign", "reductions")
    body = {"reductions": exact_text(planned), "period": period_json(period), "source": stated(source, "the source")}
    with ledger.writing() if supersedes is None else amending(ledger):
        if lookup.numbers_of(ledger, fund, kinds.FIGURES):
            raise bad_input(f"'{fund}' is the id of a project", "give the fund an id of its own")
        earlier = find_fund(ledger, fund)
        if supersedes != (earlier and earlier.entry):
            cause = f"{fund} has its planned total in entry {earlier.entry}" if earlier else f"{fund} is a new fund"
            refusal = AgainstProcedure(
                cause, _RULE, "supersede that entry" if earlier else "record it without superseding"
            )
            raise refusal.advising(earlier and NextStep(Action.SUPERSEDE, entry=earlier.entry))
        body |= {"name": name.strip(), "country": country}
        entry = append_step(ledger, actor, kinds.FUND, earlier.id if earlier else fund, body, files, filing)
        return read_back(entry, lambda recorded: Fund.of(recorded).unattributed(()))


def attach(ledger: Ledger, fund: str, projects: Sequence[str], actor: Actor) -> list[Entry]:
    """Attaches all of the projects, or none."""
    with amending(ledger):
        if not (found := find_fund(ledger, fund)):
            known = [entry.project for entry in ledger.entries(kind=kinds.FUND)]
            fix = "record that first" + (f", or {suggest(fund, known)}" if known else "")
            raise AgainstProcedure(f"{fund} has no planned total yet", _RULE, fix).advising(
                NextStep(Action.PLAN_FUND, name=fund)
            )
        entries = []
        for project in {key_of(project): project for project in projects}.values():
            history = History.of(ledger, project)
            if history.fund:
                cause = f"{history.id} is already attached to {history.fund}, and counts in one fund only"
                raise AgainstProcedure(cause, _RULE, "leave it out")
            entries.append(append_step(ledger, actor, kinds.ATTACHMENT, history.id, {"fund": found.id}))
        return entries
