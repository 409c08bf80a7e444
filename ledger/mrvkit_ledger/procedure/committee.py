"""Annex 1, Articles II and III: who is on the committee, and who chairs it, on any day."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from datetime import date, timedelta
from operator import attrgetter, itemgetter
from pathlib import Path
from typing import Any

import attrs

from mrvkit import Notice
from mrvkit_ledger.actions import Action, NextStep
from mrvkit_ledger.entry import Entry, filed, reading
from mrvkit_ledger.errors import AgainstProcedure
from mrvkit_ledger.names import same_person
from mrvkit_ledger.procedure.steps import Actor, append_step, snapshots, stated
from mrvkit_ledger.procedure.voting import OUR_READING, Rules
from mrvkit_ledger.state import kinds
from mrvkit_ledger.state.lookup import amending
from mrvkit_ledger.store import Ledger

__all__ = ["Committee", "Term", "adopt_rules", "appoint", "dismiss", "term_end"]

MOST_MEMBERS = 7
TERM_YEARS = 3
_DAY = timedelta(days=1)


@attrs.define(kw_only=True)
class Term:
    """A member's term of office. Both dates are included."""

    member: str
    start: date
    end: date
    entry: int

    def covers(self, day: date) -> bool:
        return self.start <= day <= self.end


@attrs.define
class Committee:
    terms: list[Term] = attrs.Factory(list)
    meetings: list[Entry] = attrs.Factory(list)  # those that are not superseded, in order
    _elections: list[tuple[int, date, str]] = attrs.Factory(list)
    _rules: list[tuple[date, Rules]] = attrs.Factory(list)

    @classmethod
    def of(cls, ledger: Ledger) -> Committee:
        committee = cls()
        found = (ledger.entries(kind=kind) for kind in (kinds.APPOINTMENT, kinds.DISMISSAL, kinds.RULES, kinds.MEETING))
        for entry in sorted((entry for entries in found for entry in entries), key=attrgetter("number")):
            with reading(entry):
                committee._apply(entry)
        return committee

    def _apply(self, entry: Entry) -> None:
        body, day = entry.body, date.fromisoformat(entry.body["date"])
        if entry.kind == kinds.APPOINTMENT:
            end = date.fromisoformat(body["until"])
            self.terms.append(Term(member=body["member"], start=day, end=end, entry=entry.number))
        elif entry.kind == kinds.DISMISSAL:
            for term in self.terms:
                if same_person(term.member, body["member"]):
                    term.end = min(term.end, day - _DAY)
        elif entry.kind == kinds.RULES:
            self._rules.append((day, Rules(**body["rules"], entry=entry.number)))
        else:
            self.forget(entry.filing.get("supersedes"))
            self.meetings.append(entry)
            elected = (item["elect"] for item in body["items"] if "elect" in item and item["adopted"])
            self._elections += [(entry.number, day, member) for member in elected]

    def forget(self, meeting: int | None) -> None:
        self.meetings = [entry for entry in self.meetings if entry.number != meeting]
        self._elections = [election for election in self._elections if election[0] != meeting]

    def in_office(self, day: date) -> list[Term]:
        return [term for term in self.terms if term.covers(day)]

    def term_of(self, name: str, day: date) -> Term | None:
        return next((term for term in self.in_office(day) if same_person(term.member, name)), None)

    def rules(self, day: date) -> Rules:
        """Return the rules in force on a day. Of two with one date, the later entry holds."""
        in_force = [(start, rules.entry, rules) for start, rules in self._rules if start <= day]
        return max(in_force, key=itemgetter(0, 1))[2] if in_force else Rules()

    def _undone_later(self, day: date, changes: Mapping[str, Any]) -> list[str]:
        """Warn if later rules undo these changes.

        Each entry holds all the rules, so one with a later date undoes a change that was recorded after it.
        """
        for start in sorted({start for start, _ in self._rules if start > day}):
            later = self.rules(start)
            if undone := [name.replace("_", "-") for name, value in changes.items() if getattr(later, name) != value]:
                return [
                    f"the rules of entry {later.entry} undo this choice of {', '.join(undone)} from {start}. "
                    f"To keep it, record it again with the date {start}"
                ]
        return []

    def chair(self, day: date) -> str | None:
        """Return the member last elected, until the term in which they were elected ends."""
        held = [(self.term_of(member, on)) for _, on, member in self._elections if on <= day]
        return held[-1].member if held and held[-1] and held[-1].covers(day) else None

    @property
    def last_met(self) -> date | None:
        return date.fromisoformat(self.meetings[-1].body["date"]) if self.meetings else None

    def last_annual_review(self, day: date) -> int | None:
        """Return the latest year that the methodologies had been reviewed for."""
        items = (
            item for meeting in self.meetings if meeting.body["date"] <= str(day) for item in meeting.body["items"]
        )
        return max(
            (item["annual_review"] for item in items if item.get("annual_review") and item["adopted"]), default=None
        )


def term_end(start: date) -> date:
    """Return the day before the third anniversary; from 29 February, that is 28 February."""
    return date(start.year + TERM_YEARS, start.month, 1) + (start.day - 2) * _DAY


def appoint(ledger: Ledger, members: Sequence[str], start: date, actor: Actor) -> list[Entry]:
    """Appoints all of them for three years, or none."""
    names, end, entries = [stated(member, "a member's name") for member in members], term_end(start), []
    with ledger.writing():
        for name in names:
            committee = Committee.of(ledger)
            _refuse_backdating(committee, start, "III.1")
            during = [term for term in committee.terms if max(term.start, start) <= min(term.end, end)]
            for term in during:
                if same_person(term.member, name):
                    cause = f"{term.member} already has a term from {term.start} to {term.end}"
                    raise AgainstProcedure(cause, "Annex 1, III.2", f"reappoint them from {term.end + _DAY}")
            for day in sorted({start, *(term.start for term in during if term.start > start)}):
                if len(committee.in_office(day)) >= MOST_MEMBERS:
                    cause = f"with {name}, the committee would have more than {MOST_MEMBERS} members on {day}"
                    raise AgainstProcedure(cause, "Annex 1, II.1", "appoint them once a term has ended")
            body = {"member": name, "date": str(start), "until": str(end)}
            entries.append(append_step(ledger, actor, kinds.APPOINTMENT, "", body))
    return entries


def dismiss(ledger: Ledger, member: str, day: date, reason: str, actor: Actor) -> Entry:
    """End a member's term, so that they are not a member from `day` on. This also records a resignation."""
    reason = stated(reason, "the reason")
    with amending(ledger):
        committee = Committee.of(ledger)
        if not (term := committee.term_of(member, day)):
            cause = f"{member} is not a member on {day}"
            raise AgainstProcedure(cause, "Annex 1, III.3", "check the name and the date").advising(
                NextStep(Action.SEE_MEMBERS)
            )
        _refuse_backdating(committee, day, "III.3")
        return append_step(
            ledger, actor, kinds.DISMISSAL, "", {"member": term.member, "date": str(day), "text": reason}
        )


def adopt_rules(
    ledger: Ledger, day: date, actor: Actor, *, note: str = "", evidence: Sequence[Path] = (), **changes: Any
) -> Entry:
    """Records the rules of procedure from `day` on: those in force then, with `changes` to the fields of Rules."""
    files = snapshots(evidence)
    with ledger.writing():
        committee = Committee.of(ledger)
        if committee.last_met and day <= committee.last_met:
            cause = f"this would change the rules of the meeting of {committee.last_met}, which is already recorded"
            raise AgainstProcedure(cause, "Annex 1, VII", "give a later date", OUR_READING)
        rules = attrs.asdict(attrs.evolve(committee.rules(day), **changes))
        del rules["entry"]
        body = {"date": str(day), "rules": rules, "text": note.strip()}
        undone = (Notice.of("rules-undone-later", text) for text in committee._undone_later(day, changes))
        return append_step(ledger, actor, kinds.RULES, "", body, files, filed(undone))


def _refuse_backdating(committee: Committee, day: date, article: str) -> None:
    if committee.last_met and day <= committee.last_met:
        cause = f"this would change who was a member at the meeting of {committee.last_met}"
        raise AgainstProcedure(cause, f"Annex 1, {article}", "give a later date")
