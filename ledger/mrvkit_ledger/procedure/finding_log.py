"""Each finding with its answers and its closure, and what a sign-off states."""

from __future__ import annotations

from typing import Any

import attrs

from mrvkit_ledger.actions import Action, NextStep
from mrvkit_ledger.entry import Entry, reading
from mrvkit_ledger.errors import AgainstProcedure
from mrvkit_ledger.procedure.verification import RULE
from mrvkit_ledger.signatures import Signer, signer_of
from mrvkit_ledger.state import kinds, lookup
from mrvkit_ledger.state.entry_states import state_in
from mrvkit_ledger.state.history import History, standing_figure
from mrvkit_ledger.state.recorded_figures import Figure, Finding
from mrvkit_ledger.store import Ledger

__all__ = ["Said", "Thread", "Verified", "finding_log", "project_threads", "threads_about", "threads_of"]


@attrs.frozen(kw_only=True)
class Said:
    """A step as its maker gave it. It has no `entry` while it is only in a response."""

    entry: int | None
    at: str
    signer: Signer
    text: str
    evidence: tuple[str, ...]

    @classmethod
    def of(cls, ledger: Ledger, entry: Entry) -> Said:
        with reading(entry):
            return cls(
                entry=None if entry.number in ledger.pending else entry.number,
                at=str(entry.filing.get("response", {}).get("at", entry.recorded_at)),
                signer=signer_of(entry),
                text=str(entry.body.get("text", "")),
                evidence=tuple(file.name for file in entry.files),
            )


@attrs.frozen(kw_only=True)
class Thread:
    """A finding with its answers and its closure.

    `raised` and `closed` are None for a step that a bundle leaves out.
    """

    project: str
    finding: Finding
    label: str  # its entry's number, or its place in a response
    raised: Said | None
    answers: tuple[Said, ...]
    closed: Said | None

    def to_json(self) -> dict[str, Any]:
        found = self.finding
        return {
            "entry": self.raised.entry if self.raised else found.entry,
            "project": self.project,
            **{name: getattr(found, name) for name in ("on", "kind", "at", "state", "text")},
            "raised": self.raised and attrs.asdict(self.raised),
            "answers": [attrs.asdict(answer) for answer in self.answers],
            "closed": self.closed and attrs.asdict(self.closed),
        }


def finding_log(ledger: Ledger, project: str | None = None) -> list[Thread]:
    """Return the findings of one project, or else of all."""
    if project is not None:
        return threads_of(ledger, History.of(ledger, project))
    projects = {entry.filing.get("project_key"): entry.project for entry in ledger.entries(kind=kinds.FINDING)}
    if ledger.omissions:
        projects |= {entry.filing.get("project_key"): entry.project for entry in ledger.entries()}
    return [thread for name in projects.values() for thread in project_threads(ledger, name)]


def project_threads(ledger: Ledger, project: str) -> list[Thread]:
    """Return a project's findings, even from a bundle that has none of its figures."""
    history = History(id=project, omissions=ledger.omissions)
    for entry in lookup.entries_of(ledger, project, *kinds.OF_A_PROJECT):
        history.apply(entry)
    return threads_of(ledger, history)


def threads_of(ledger: Ledger, history: History) -> list[Thread]:
    def said(number: int | None) -> Said | None:
        return Said.of(ledger, ledger.entry(number)) if number and number in ledger else None

    answers = list(lookup.entries_of(ledger, history.id, kinds.ANSWER)) if history.findings else []
    return [
        Thread(
            project=history.id,
            finding=found,
            label=f"R{ledger.pending[number]}" if number in ledger.pending else str(number),
            raised=said(number),
            answers=tuple(Said.of(ledger, answer) for answer in answers if answer.body["entry"] == number),
            closed=said(found.closure),
        )
        for number, found in sorted(history.findings.items())
    ]


def threads_about(ledger: Ledger, history: History, figure: Figure) -> list[Thread]:
    """Return the findings on a figure or on one that it corrects, and the forward actions that it has had to meet."""
    previous = [
        other.sign_off or 0 for other in history.standing("monitored") if other.period.end < figure.period.start
    ]

    def belongs(found: Finding) -> bool:
        if history.concerns(found, figure):
            return True
        met_earlier = found.closure and found.closure < max(previous, default=0)
        raised_later = figure.sign_off and found.entry > figure.sign_off
        return history.comes_up(found, figure) and not met_earlier and not raised_later

    return [thread for thread in threads_of(ledger, history) if belongs(thread.finding)]


@attrs.frozen(kw_only=True)
class Verified:
    """What a verification statement says."""

    entry: Entry
    history: History
    figure: Figure
    sign_off: Entry
    said: Said
    threads: list[Thread]

    @classmethod
    def of(cls, ledger: Ledger, number: int) -> Verified:
        """Raises AgainstProcedure unless the figure is verified today."""
        history, figure = standing_figure(ledger, number, RULE)
        if not figure.sign_off:
            lost = state_in(history, number).cause
            why = f"its sign-off was {lost.brief}" if lost else "it is not signed off"
            fix = "sign it off first" + (", and give your response beside the bundle" if ledger.omissions else "")
            refusal = AgainstProcedure(f"there is no statement for entry {number}, as {why}", RULE, fix)
            raise refusal.advising(NextStep(Action.ADD_RESPONSE if ledger.omissions else Action.SIGN_OFF, entry=number))
        step = ledger.entry(figure.sign_off)
        return cls(
            entry=ledger.entry(number),
            history=history,
            figure=figure,
            sign_off=step,
            said=Said.of(ledger, step),
            threads=threads_about(ledger, history, figure),
        )
