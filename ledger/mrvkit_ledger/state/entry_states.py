"""The state of an entry of any kind. It is worked out here, and worded here, for every place that shows it."""

from __future__ import annotations

from collections.abc import Iterable
from contextlib import suppress
from enum import StrEnum
from typing import NamedTuple

from mrvkit_ledger.entry import Entry
from mrvkit_ledger.errors import Altered
from mrvkit_ledger.names import key_of
from mrvkit_ledger.omissions import FATES
from mrvkit_ledger.schema import PROJECT_KEY, STAGE, SUPERSEDES
from mrvkit_ledger.state import kinds, lookup
from mrvkit_ledger.state.history import History
from mrvkit_ledger.state.trust import TrustedKeys, Verifier
from mrvkit_ledger.store import Ledger

_PROJECTS_WITH_LAPSES = f"""SELECT {PROJECT_KEY} FROM entries WHERE {SUPERSEDES} IS NOT NULL
UNION SELECT {PROJECT_KEY} FROM entries WHERE kind = '{kinds.FINDING}'
UNION SELECT {PROJECT_KEY} FROM entries WHERE kind = '{kinds.SIGN_OFF}'
AND number > (SELECT min(number) FROM entries WHERE kind IN {kinds.ON_KEYS!r})
UNION SELECT {PROJECT_KEY} FROM entries INDEXED BY entries_by_project_key WHERE {STAGE} = 'planned'
GROUP BY {PROJECT_KEY} HAVING count(*) > 1"""


class State(StrEnum):
    """What has become of an entry."""

    RECORDED = "recorded"  # a step about which there is nothing more to say
    PLANNED = "planned"
    AGREED = "agreed"
    UNVERIFIED = "unverified"
    VERIFIED = "verified"
    SIGN_OFF_LOST = "sign-off-lost"
    SIGN_OFF_UNSEEN = "sign-off-unseen"  # the sender of a bundle says that there is one
    OPEN = "open"
    ANSWERED = "answered"
    CLOSED = "closed"
    SUPERSEDED = "superseded"
    WITHDRAWN = "withdrawn"
    REPLACED = "replaced"
    TAKEN_AWAY = "taken-away"  # a sign-off, by a later finding
    VOID = "void"  # a sign-off whose figure no longer counts
    WITHOUT_TRUST = "without-trust"  # a closure or a sign-off with no trusted key, or that rests on such a closure


_ENDED = (State.SUPERSEDED, State.WITHDRAWN, State.REPLACED)


class EntryState(NamedTuple):
    """An entry's state, and the entry `by` which it came about.

    `cause` is the state of that other entry, for a void sign-off and for a figure that has lost its sign-off.
    """

    state: State
    by: int | None = None
    cause: EntryState | None = None
    verifier: Verifier | None = None

    @property
    def counts(self) -> bool:
        return self.state not in (*_ENDED, State.TAKEN_AWAY, State.VOID, State.WITHOUT_TRUST)

    @property
    def verified(self) -> bool:
        return self.state is State.VERIFIED

    @property
    def brief(self) -> str:
        """A few words for a list of entries. Empty if nothing has happened to this one."""
        cause = self.cause.brief if self.cause else ""
        if self.state in _ENDED:
            return f"{self.state} by {self.by}"
        if self.state in (State.VERIFIED, State.OPEN, State.ANSWERED, State.CLOSED):
            return str(self.state)
        return {
            State.SIGN_OFF_LOST: f"sign-off {cause}",
            State.TAKEN_AWAY: f"taken away by finding {self.by}",
            State.VOID: f"void, as entry {self.by} was {cause}",
            State.WITHOUT_TRUST: "void under the rule of trusted keys",
        }.get(self.state, "")

    @property
    def label(self) -> str:
        """The words of `brief`, and what shows who the verifier was."""
        return f"{self.brief}: {self.verifier.trust.brief}" if self.verifier else self.brief

    @property
    def phrase(self) -> str:
        """The words for a table of a project's figures."""
        if self.state in _ENDED:
            return f"{self.state} by entry {self.by}"
        return {
            State.PLANNED: "no monitoring plan",
            State.AGREED: f"monitoring plan agreed in entry {self.by}",
            State.UNVERIFIED: "not verified",
            State.SIGN_OFF_UNSEEN: "not verified",
            State.VERIFIED: f"verified by {self.verifier}",
            State.SIGN_OFF_LOST: f"not verified: the sign-off of entry {self.by} was {self.cause and self.cause.brief}",
        }.get(self.state, self.brief)

    def sentence(self, kind: str = kinds.CALCULATION) -> str:
        """Return the words for the page of an entry of this kind. Empty for a step that still counts."""
        if kind not in kinds.FIGURES:
            return "" if self.counts else f"This {kind} no longer counts: {self.brief}."
        if self.state in _ENDED:
            return f"{self.phrase.capitalize()}. This figure no longer counts."
        if self.state in (State.PLANNED, State.AGREED):
            return f"A plan, which is not verified; {self.phrase}."
        if self.verifier:
            return f"Verified by {self.verifier}, in entry {self.by}. It was signed off {self.verifier.trust.how}."
        if self.cause:
            return f"Not verified. The sign-off of entry {self.by} was {self.cause.brief}."
        if self.state is State.SIGN_OFF_UNSEEN:
            unseen = f"it is signed off in entry {self.by}, which is not in the bundle"
            return f"Not shown to be verified. The sender says that {unseen}."
        return "Not verified."


def state_in(history: History, number: int) -> EntryState:
    """Return the state of one of a project's entries."""
    if number in history.without_trust:
        return EntryState(State.WITHOUT_TRUST)
    if number in history.sign_offs:
        if finding := history.taken_away_by(number):
            return EntryState(State.TAKEN_AWAY, finding.entry)
        if (signed := history.sign_offs[number][0]) in history.ended:
            return EntryState(State.VOID, signed, state_in(history, signed))
    if number in history.ended:
        later, fate = history.ended[number]
        return EntryState(State(fate), later)
    if number in history.findings:
        return EntryState(State(history.findings[number].state), history.findings[number].closure)
    if not (figure := history.figures.get(number)):
        return EntryState(State.RECORDED)
    if figure.sign_off:
        return EntryState(State.VERIFIED, figure.sign_off, verifier=history.verifiers[figure.sign_off])
    if figure.stage == "planned":
        return EntryState(State.AGREED, figure.agreement) if figure.agreement else EntryState(State.PLANNED)
    if lost := history.lost_sign_off(figure):
        return EntryState(State.SIGN_OFF_LOST, lost, state_in(history, lost))
    unseen = history.omissions.about(number, kinds.SIGN_OFF) if history.omissions else ()
    return EntryState(State.SIGN_OFF_UNSEEN, unseen[0].entry) if unseen else EntryState(State.UNVERIFIED)


class States:
    """Works out the states of entries of any project. Add the entries in their order."""

    def __init__(self, ledger: Ledger, entries: Iterable[Entry] = ()) -> None:
        self._omissions, self._keys = ledger.omissions, TrustedKeys.of(ledger)
        self.histories: dict[str, History] = {}
        left_out = ledger.omissions.left_out if ledger.omissions else ()
        # The entry that supersedes or withdraws each one, also where that belongs to no project.
        self.ended = {item.about: EntryState(State(item.fact), item.entry) for item in left_out if item.fact in FATES}
        for entry in entries:
            self.add(entry)

    def add(self, entry: Entry) -> None:
        if isinstance(earlier := entry.filing.get("supersedes"), int):
            fate = State.WITHDRAWN if entry.kind == kinds.WITHDRAWAL else State.SUPERSEDED
            self.ended[earlier] = EntryState(fate, entry.number)
        if entry.kind in kinds.OF_A_PROJECT:
            if (key := key_of(entry.project)) not in self.histories:
                self.histories[key] = History(omissions=self._omissions, keys=self._keys)
            with suppress(Altered):  # a step that makes no sense is still listed
                self.histories[key].apply(entry)

    def all(self) -> dict[int, EntryState]:
        """Return the state of each entry that has one other than RECORDED."""
        found = dict(self.ended)
        for history in self.histories.values():
            for number in (*history.figures, *history.findings, *history.verifiers, *history.ended):
                state = state_in(history, number)
                if state.state is not State.RECORDED and (number not in found or not state.counts):
                    found[number] = state
        return found

    def of_note(self) -> dict[int, EntryState]:
        """Return the state of each entry that something has happened to."""
        return {number: state for number, state in self.all().items() if state.brief}


def state_of(ledger: Ledger, entry: Entry) -> EntryState:
    """Return one entry's state, reading only the entries that bear on it."""
    found: dict[int, EntryState] = {}
    with suppress(Altered):  # damage elsewhere is for `verify` to report
        bearing: Iterable[Entry] = ()
        if later := lookup.successor_of(ledger, entry.number):
            bearing = [ledger.entry(later)]
        elif entry.kind in (*kinds.FIGURES, kinds.SIGN_OFF, kinds.FINDING, kinds.CLOSURE):
            bearing = lookup.entries_of(ledger, entry.project, *kinds.OF_A_PROJECT)
        found = States(ledger, bearing).all()
    return found.get(entry.number, EntryState(State.RECORDED))


def lapsed_in(ledger: Ledger) -> dict[int, EntryState]:
    """Return each entry that no longer counts. In a large ledger, only the projects that can have one are read."""
    found: dict[int, EntryState] = {}
    with suppress(Altered):  # damage is for `verify` to report
        if ledger.omissions:
            found = States(ledger, ledger.entries()).all()
        for (key,) in () if ledger.omissions else ledger.query(_PROJECTS_WITH_LAPSES):
            found |= States(ledger, lookup.all_entries_of(ledger, str(key))).all()
    return {number: state for number, state in found.items() if not state.counts}
