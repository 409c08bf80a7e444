"""What a choice of entries for a bundle needs beside it, and what it leaves out."""

from __future__ import annotations

from collections.abc import Iterator, Sequence, Set
from contextlib import suppress

from mrvkit import Notice
from mrvkit_ledger.entry import reading
from mrvkit_ledger.errors import Altered
from mrvkit_ledger.names import key_of
from mrvkit_ledger.omissions import LeftOut, Omissions
from mrvkit_ledger.procedure.alerts import alerts_at_sign_off
from mrvkit_ledger.procedure.later_notices import Corrections, EarlierYears, changes_in, revoked_key_notices
from mrvkit_ledger.state import kinds, lookup
from mrvkit_ledger.state.entry_states import States
from mrvkit_ledger.state.history import History
from mrvkit_ledger.state.recorded_figures import Figure
from mrvkit_ledger.state.trust import numbers_on_keys
from mrvkit_ledger.store import Ledger


def with_needed(ledger: Ledger, numbers: Sequence[int]) -> tuple[list[int], list[Notice]]:
    """Return the entries with those that decide their state, and a note for each plan's withdrawal that was added.

    A sign-off cannot be judged without the decisions on keys, nor a plan without the withdrawal that brought it back.
    """
    chosen, notes = set(numbers), []
    for entry in ledger.entries(kind=kinds.WITHDRAWAL):
        with reading(entry):
            plans = [each["entry"] for each in entry.body.get("restores", ()) if each["entry"] in chosen]
        if plans and entry.number not in chosen:
            chosen.add(entry.number)
            message = f"entry {entry.number} is included too, because it makes the plan of entry {plans[0]} count again"
            notes.append(Notice.of("entry-added-to-bundle", message, severity="assumption"))
    return sorted(chosen.union(numbers_on_keys(ledger))), notes


def omissions_of(ledger: Ledger, numbers: Sequence[int]) -> Omissions:
    chosen, states = set(numbers), States(ledger)
    projects, unscreened = {}, set()
    facts = {item for item in ledger.omissions.left_out if item.about in chosen} if ledger.omissions else set()
    for entry in map(ledger.entry, numbers):
        if entry.kind in kinds.OF_A_PROJECT:
            projects[key_of(entry.project)] = entry.project
        elif later := lookup.successor_of(ledger, entry.number):
            facts.add(LeftOut(later, "superseded", entry.number))
        if not entry.filing.get("screened"):
            unscreened.add(entry.number)
    alerts, corrections = {}, Corrections(ledger)
    notices = {at: own for at, own in (ledger.omissions.notices if ledger.omissions else {}).items() if at in chosen}
    for key, project in projects.items():
        answers = []
        for entry in lookup.entries_of(ledger, project, *kinds.OF_A_PROJECT):
            states.add(entry)
            if entry.kind == kinds.ANSWER and entry.body.get("entry") in chosen:
                answers.append(LeftOut(entry.number, "answer", entry.body["entry"]))
        history = states.histories.get(key, History())
        facts.update(answers, _facts(history, chosen))
        notices |= {} if ledger.omissions else _unseen_notices(history, chosen, corrections)
        for figure in history.standing("monitored"):
            if figure.entry in chosen and figure.entry in unscreened and not figure.verified:
                with suppress(Altered):  # the verifier's replay reports that
                    if found := alerts_at_sign_off(ledger, ledger.entry(figure.entry)):
                        alerts[figure.entry] = tuple(found)
    left_out = tuple(sorted(item for item in facts if item.entry not in chosen))
    return Omissions(left_out, alerts, stated=not ledger.omissions or ledger.omissions.stated, notices=notices)


def _unseen_notices(history: History, chosen: Set[int], corrections: Corrections) -> dict[int, tuple[Notice, ...]]:
    """Return, by figure, the warnings that a reader could not work out from the chosen entries, or with no plugin."""
    earlier, is_whole, found = EarlierYears(history), chosen >= history.figures.keys(), {}
    for figure in history.standing("monitored"):
        if figure.entry in chosen:
            unseen = (each for each in changes_in(history, figure) if each.entry not in chosen)
            changes = [
                Notice.of(
                    "material-change", f"entry {each.entry}, which is not in the bundle, reports a material change"
                )
                for each in unseen
                if each.entry < figure.entry
            ]
            is_hidden = any(step not in chosen for step, _ in history.flagged_steps(figure))
            revoked = revoked_key_notices(history, figure) if is_hidden else ()
            losses = () if is_whole else earlier.notices(figure)
            found[figure.entry] = (*corrections.notices(figure), *revoked, *changes, *losses)
    return {number: own for number, own in found.items() if own}


def _facts(history: History, chosen: Set[int]) -> Iterator[LeftOut]:
    signed = {number: on for number, (on, _) in history.sign_offs.items() if number in chosen}
    for number, (later, fate) in history.ended.items():
        if number in chosen or number in signed.values():
            yield LeftOut(later, fate, number)
    taking = {found.entry: found for number in signed if (found := history.taken_away_by(number))}
    yield from (LeftOut(found.entry, "finding", found.on) for found in taking.values())
    for found in history.findings.values():
        if found.closure and (found.entry in chosen or found.entry in taking):
            yield LeftOut(found.closure, "closure", found.entry)
    for figure in history.figures.values():
        if figure.entry in chosen and figure.stands:
            yield from _about_figure(history, figure, chosen)


def _about_figure(history: History, figure: Figure, chosen: Set[int]) -> Iterator[LeftOut]:
    number = figure.entry
    yield from (LeftOut(found.entry, "finding", number) for found in history.open_findings(figure))
    if figure.sign_off:
        yield LeftOut(figure.sign_off, "sign-off", number)
    if figure.stage != "monitored":
        return
    for change in history.changes:
        if change.entry > number and change.precedes(figure):
            yield LeftOut(change.entry, "material-change", number)
    if agreed := history.agreement_number(figure):
        yield LeftOut(agreed, "monitoring-plan", number)
    elif figure.replayable and history.fund and history.attachment:
        yield LeftOut(history.attachment, "attachment", number)
