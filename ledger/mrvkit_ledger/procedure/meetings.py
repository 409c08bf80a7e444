"""Annex 1, Articles V to VIII: a meeting's decisions, checked against the rules and recorded as its minutes."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

import attrs

from mrvkit import Registry
from mrvkit_ledger.actions import Action, NextStep
from mrvkit_ledger.entry import Entry
from mrvkit_ledger.errors import AgainstProcedure, bad_input
from mrvkit_ledger.names import person_key
from mrvkit_ledger.procedure.admission import correction
from mrvkit_ledger.procedure.committee import Committee
from mrvkit_ledger.procedure.meeting_file import AgendaItem, Meeting
from mrvkit_ledger.procedure.steps import Actor, append_step, latest_today
from mrvkit_ledger.procedure.voting import OUR_READING, VOTES, Sitting, Vote, decide
from mrvkit_ledger.state import kinds, lookup
from mrvkit_ledger.state.history import standing_figure
from mrvkit_ledger.state.lookup import amending
from mrvkit_ledger.store import Ledger

__all__ = ["hold_meeting", "minutes_of", "reviewed_entry"]

EVERYONE = ("all",)


def hold_meeting(
    ledger: Ledger,
    meeting: Meeting,
    actor: Actor,
    *,
    supersedes: int | None = None,
    reason: str | None = None,
    registry: Registry | None = None,
) -> Entry:
    """Records the whole meeting or, if any vote breaks a rule, nothing."""
    filing, files = correction(supersedes, reason), [meeting.file] if meeting.file else []
    with amending(ledger):
        minutes = minutes_of(ledger, meeting, supersedes=supersedes, registry=registry)
        return append_step(ledger, actor, kinds.MEETING, "", minutes, files, filing)


def minutes_of(
    ledger: Ledger, meeting: Meeting, *, supersedes: int | None = None, registry: Registry | None = None
) -> dict[str, Any]:
    """Return what `hold_meeting` would record."""
    committee, day = Committee.of(ledger), meeting.date
    _check_order(committee, meeting, supersedes)
    roll = _Roll({person_key(term.member): term.member for term in committee.in_office(day)})
    members = frozenset(roll.names.values())
    if not members:
        raise AgainstProcedure(
            f"the committee has no members on {day}", "Annex 1, III.1", "appoint them first"
        ).advising(NextStep(Action.APPOINT))
    present = members if _is_everyone(meeting.present) else roll.of(meeting.present)
    sitting = Sitting(
        members=members,
        chair=committee.chair(day),
        present=present,
        proxies=roll.of(meeting.proxies),
        rules=committee.rules(day),
    )
    sitting.check()
    minutes: dict[str, Any] = {name: sorted(getattr(sitting, name)) for name in ("members", "present", "proxies")}
    if sitting.rules.entry:
        minutes["rules"] = attrs.asdict(sitting.rules)
    opening_chair, items = sitting.chair, []
    for position, item in enumerate(meeting.items, 1):
        try:
            decided = _subject(ledger, item, sitting, roll, registry) | _vote(item, sitting, roll)
        except AgainstProcedure as error:
            raise error.within(f"item {position}") from None
        if decided["adopted"] and decided.get("elect", sitting.chair) != sitting.chair:
            # A proxy was given to a person, and does not pass to their successor.
            sitting = attrs.evolve(sitting, chair=decided["elect"], proxies=frozenset())
        items.append(decided)
    return minutes | {"date": str(day), "chair": opening_chair, "notes": meeting.notes, "items": items}


def _check_order(committee: Committee, meeting: Meeting, supersedes: int | None) -> None:
    rule = "Annex 1, VIII"
    if meeting.date > latest_today():
        raise bad_input(f"{meeting.date} has not come yet", "record the meeting once it has been held", "date")
    if supersedes is not None:
        if [entry.number for entry in committee.meetings[-1:]] != [supersedes]:
            cause = f"entry {supersedes} is not the latest meeting, and only those minutes can be corrected"
            raise AgainstProcedure(cause, rule, "decide the matter again at a new meeting", OUR_READING)
        committee.forget(supersedes)
    if committee.last_met and meeting.date <= committee.last_met:
        last = committee.meetings[-1].number
        cause = f"entry {last} has the minutes of {committee.last_met}, and meetings are recorded in order, one a day"
        raise AgainstProcedure(cause, rule, "check the date, or supersede those minutes", OUR_READING).advising(
            NextStep(Action.SUPERSEDE, entry=last)
        )


@attrs.frozen
class _Roll:
    names: dict[str, str]

    def spelled(self, name: str) -> str:
        """Return a name as the member was appointed. A stranger's name is left for the rules to refuse."""
        return self.names.get(person_key(name), name)

    def of(self, names: Iterable[str]) -> frozenset[str]:
        return frozenset(map(self.spelled, names))


def _is_everyone(names: tuple[str, ...]) -> bool:
    return tuple(name.casefold() for name in names) == EVERYONE


def _subject(
    ledger: Ledger, item: AgendaItem, sitting: Sitting, roll: _Roll, registry: Registry | None
) -> dict[str, Any]:
    subject = item.subject
    if "elect" in subject:
        if (candidate := roll.spelled(subject["elect"])) not in sitting.members:
            raise AgainstProcedure(f"{candidate} is not a member", "Annex 1, II.3", "elect one of the members")
        return {"elect": candidate}
    if sitting.chair is None:
        cause = "the committee has no chair to convene it"
        raise AgainstProcedure(cause, "Annex 1, II.3 and VI", 'begin with an item that has elect = "NAME"', OUR_READING)
    if "entry" in subject:
        entry = reviewed_entry(ledger, subject["entry"])
        steps = lookup.entries_of(ledger, entry.project, kinds.SIGN_OFF)
        involved = roll.of(
            step.recorded_by for step in (entry, *steps) if step.body.get("entry", entry.number) == entry.number
        )
        if undeclared := (involved & sitting.members) - roll.of(item.conflicts):
            cause = f"{', '.join(sorted(undeclared))} recorded or verified entry {entry.number}, which is a conflict"
            raise AgainstProcedure(cause, "Annex 1, VII.5", "list them under conflicts", OUR_READING)
        return subject | {"hash": entry.hash, "project": entry.project}
    if "annual_review" in subject:
        return subject | {"installed": [each.pin for each in (registry or Registry.installed()).methodologies]}
    return subject


def reviewed_entry(ledger: Ledger, number: int) -> Entry:
    """Return the entry that an opinion is on. It must be a project's figure or a fund's total that still counts."""
    entry, rule = ledger.entry(number), "Annex 1, V.1"
    if entry.kind != kinds.FUND:
        standing_figure(ledger, number, rule)
    elif later := lookup.successor_of(ledger, number):
        raise AgainstProcedure(f"entry {number} was superseded by entry {later}", rule, f"review entry {later}")
    return entry


def _vote(item: AgendaItem, sitting: Sitting, roll: _Roll) -> dict[str, Any]:
    conflicts = roll.of(item.conflicts)
    votes: dict[str, Vote] = {}
    for vote, names in item.votes.items():
        for name in sitting.voters(conflicts) if _is_everyone(names) else roll.of(names):
            if votes.setdefault(name, vote) != vote:
                raise AgainstProcedure(f"{name} has two votes", "Annex 1, VII.3", "list each voter once")
    decision = decide(sitting, conflicts, votes, item.deciding_vote)
    return {vote: sorted(name for name in votes if votes[name] == vote) for vote in VOTES} | {
        "opinion": item.opinion,
        "conflicts": sorted(conflicts),
        "deciding_vote": item.deciding_vote,
        **attrs.asdict(decision),
    }
