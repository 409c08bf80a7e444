"""What a reader must know beside a figure: what has become of it, and what a bundle leaves out."""

from __future__ import annotations

import attrs

from mrvkit import Calculation, Notice
from mrvkit.notices import distinct
from mrvkit_ledger.entry import Entry
from mrvkit_ledger.excerpt import Excerpt
from mrvkit_ledger.names import key_of
from mrvkit_ledger.procedure.finding_log import Thread, project_threads, threads_about
from mrvkit_ledger.procedure.status import Status, status_of_entry
from mrvkit_ledger.state import kinds
from mrvkit_ledger.state.entry_states import EntryState, state_of
from mrvkit_ledger.store import Ledger


@attrs.frozen(kw_only=True)
class Caveats:
    """What a reader must know beside an entry: its state, its alerts and warnings, and the findings on it."""

    state: EntryState | None = None  # None if only the entry is known, and not its ledger
    sentence: str = ""  # the state in words
    notices: tuple[Notice, ...] = ()
    has_open_alerts: bool = False
    findings: tuple[Thread, ...] = ()

    @classmethod
    def alone(cls, calculation: Calculation | None, entry: Entry | None) -> Caveats:
        """Return those of a calculation or an entry whose ledger is not at hand."""
        notices = distinct([*(calculation.notices if calculation else ()), *(entry.ledger_notices if entry else ())])
        return cls(notices=notices, has_open_alerts=any(notice.severity == "alert" for notice in notices))

    @classmethod
    def of(cls, ledger: Ledger, entry: Entry, status: Status | None = None) -> Caveats:
        """Pass the `status` of the entry's project if you have it, so that it is not worked out again."""
        if entry.kind not in kinds.FIGURES:
            state = state_of(ledger, entry)
            threads = project_threads(ledger, entry.project) if entry.kind == kinds.FINDING else ()
            own = tuple(thread for thread in threads if thread.finding.entry == entry.number)
            return attrs.evolve(cls.alone(None, entry), state=state, sentence=state.sentence(entry.kind), findings=own)
        status = status or status_of_entry(ledger, entry)
        figure = status.history.figures[entry.number]
        return cls(
            state=(state := status.entry_state(figure)),
            sentence=state.sentence(),
            notices=tuple(status.notices_of(attrs.evolve(figure, notices=entry.notices))),
            has_open_alerts=bool(figure.open_alerts),
            findings=tuple(threads_about(ledger, status.history, figure)),
        )

    @property
    def counts(self) -> bool:
        return not self.state or self.state.counts

    @property
    def verified(self) -> bool:
        return bool(self.state and self.state.verified)

    @property
    def alerts(self) -> list[str]:
        """The alerts in words, each with the verifier's reason if it was accepted."""
        return [notice.in_words for notice in self.notices if notice.severity == "alert"]

    @property
    def warnings(self) -> list[str]:
        """The other notices in words."""
        return [notice.in_words for notice in self.notices if notice.severity != "alert"]


def lapse_notices(ledger: Ledger, *numbers: int) -> tuple[Notice, ...]:
    """Return a warning for each of these entries that no longer counts."""
    states = ((number, state_of(ledger, ledger.entry(number))) for number in numbers)
    return tuple(
        Notice.of("no-longer-counts", f"entry {number} no longer counts: {state.brief}")
        for number, state in states
        if not state.counts
    )


def part_notices(ledger: Ledger, result: str = "the totals are only of those") -> tuple[Notice, ...]:
    """Return a warning if this is a bundle that can answer only from some of its ledger's entries."""
    if not isinstance(ledger, Excerpt) or (held := sum(1 for _ in ledger.numbers())) >= ledger.size:
        return ()
    message = f"{ledger.path} holds {held:,} of the ledger's {ledger.size:,} entries, and {result}"
    return (Notice.of("part-of-ledger", message),)


def left_out_notices(ledger: Ledger, project: str | None = None) -> tuple[Notice, ...]:
    """Return what a bundle's sender states about the entries that it leaves out: all of it, or one project's part."""
    if not ledger.omissions:
        return ()
    elsewhere = (
        {entry.number for entry in ledger.entries() if key_of(entry.project) != key_of(project)} if project else ()
    )
    return tuple(item.notice for item in ledger.omissions.left_out if item.about not in elsewhere)
