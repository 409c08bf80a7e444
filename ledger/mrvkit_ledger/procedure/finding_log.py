"""Each finding with its answers and its closure, and what a sign-off states."""

from __future__ import annotations

from functools import cache
from typing import Any

import attrs

from mrvkit import Notice
from mrvkit_ledger.actions import Action, NextStep
from mrvkit_ledger.entry import Entry, reading
from mrvkit_ledger.errors import AgainstProcedure
from mrvkit_ledger.procedure.status import Status, status_of_entry
from mrvkit_ledger.procedure.verification import RULE
from mrvkit_ledger.signatures import Signer, signer_of
from mrvkit_ledger.state import kinds, lookup
from mrvkit_ledger.state.entry_states import state_in
from mrvkit_ledger.state.history import History, standing_figure
from mrvkit_ledger.state.recorded_figures import Figure, Finding
from mrvkit_ledger.state.trust import TrustedKeys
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
    def of(cls, ledger: Ledger, entry: Entry, signer: Signer | None = None) -> Said:
        with reading(entry):
            return cls(
                entry=None if entry.number in ledger.pending else entry.number,
                at=str(entry.filing.get("response", {}).get("at", entry.recorded_at)),
                signer=signer or signer_of(entry),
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
    history = History(id=project, omissions=ledger.omissions, keys=TrustedKeys.of(ledger))
    for entry in lookup.entries_of(ledger, project, *kinds.OF_A_PROJECT):
        history.apply(entry)
    return threads_of(ledger, history)


def threads_of(ledger: Ledger, history: History) -> list[Thread]:
    return [_thread(ledger, history, found) for _, found in sorted(history.findings.items())]


def _thread(ledger: Ledger, history: History, found: Finding) -> Thread:
    def said(number: int | None) -> Said | None:
        is_held = number and number in ledger
        return Said.of(ledger, ledger.entry(number), history.verifiers.get(number)) if number and is_held else None

    number = found.entry
    return Thread(
        project=history.id,
        finding=found,
        label=f"R{ledger.pending[number]}" if number in ledger.pending else str(number),
        raised=said(number),
        answers=tuple(filter(None, map(said, history.answers.get(number, ())))),
        closed=said(found.closure),
    )


def threads_about(ledger: Ledger, history: History, figure: Figure) -> list[Thread]:
    """Return the findings on a figure or on one that it corrects, and the forward actions that it has had to meet.

    A figure that no longer counts has passed them on, and keeps only those that were raised on it.
    """
    if not figure.stands:
        return [_thread(ledger, history, found) for found in history.findings_on(figure)]

    @cache
    def last_earlier_sign_off() -> int:
        earlier = (other for other in history.standing("monitored") if other.period.end < figure.period.start)
        return max((other.sign_off or 0 for other in earlier), default=0)

    def belongs(found: Finding) -> bool:
        if history.concerns(found, figure):
            return True
        if not history.comes_up(found, figure) or (figure.sign_off and found.entry > figure.sign_off):
            return False
        return not (found.closure and found.closure < last_earlier_sign_off())

    return [_thread(ledger, history, found) for found in history.findings_near(figure) if belongs(found)]


@attrs.frozen(kw_only=True)
class Verified:
    """What a verification statement says."""

    entry: Entry
    history: History
    figure: Figure
    sign_off: Entry
    said: Said
    threads: list[Thread]
    warnings: tuple[Notice, ...] = ()

    @classmethod
    def of(cls, ledger: Ledger, number: int, status: Status | None = None) -> Verified:
        """Raise AgainstProcedure unless the figure is verified today. Pass its project's `status` if you have it."""
        if not (status and status.history.figures[number].stands):
            standing_figure(ledger, number, RULE)
        entry = ledger.entry(number)
        status = status or status_of_entry(ledger, entry)
        history, figure = status.history, status.history.figures[number]
        if not figure.sign_off:
            lost = state_in(history, number).cause
            why = f"its sign-off was {lost.brief}" if lost else "it is not signed off"
            fix = "sign it off first" + (", and give your response beside the bundle" if ledger.omissions else "")
            refusal = AgainstProcedure(f"there is no statement for entry {number}, as {why}", RULE, fix)
            raise refusal.advising(NextStep(Action.ADD_RESPONSE if ledger.omissions else Action.SIGN_OFF, entry=number))
        step = ledger.entry(figure.sign_off)
        return cls(
            entry=entry,
            history=history,
            figure=figure,
            sign_off=step,
            said=Said.of(ledger, step, history.verifiers[step.number]),
            threads=threads_about(ledger, history, figure),
            warnings=tuple(status.warnings_of(attrs.evolve(figure, notices=entry.notices))),
        )
