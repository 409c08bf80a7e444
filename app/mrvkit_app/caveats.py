"""What a reader must know beside a figure: what has become of it, and what a bundle leaves out."""

from __future__ import annotations

from collections.abc import Iterable

import attrs

from mrvkit import Calculation, Notice
from mrvkit.notices import distinct
from mrvkit_ledger.entry import Entry
from mrvkit_ledger.excerpt import Excerpt
from mrvkit_ledger.names import key_of
from mrvkit_ledger.procedure.finding_log import Thread, project_threads, threads_about
from mrvkit_ledger.procedure.status import FundStatus, Status, status_of_entry
from mrvkit_ledger.state import kinds
from mrvkit_ledger.state.entry_states import EntryState, state_of
from mrvkit_ledger.state.recorded_figures import Agreement
from mrvkit_ledger.store import Ledger

# The warnings that whoever decides on a figure must not miss, with their titles. The gravest come first.
GRAVE = {
    "verified-figure-moved": "Moved by a correction",
    "verified-figure-differs": "No longer replays",
    "signed-with-revoked-key": "Revoked key",
    "loss-not-verified": "Loss left out",
    "earlier-days-missing": "Earlier days missing",
    "awaits-new-measurement": "Material change",
    "material-change": "Material change",
    "cross-check-failed": "Failed cross-check",
    "data-gap": "Gap in the readings",
    "late-calibration": "Late calibration",
    "share-differs-from-plan": "Changed share",
    "agreed-plan-replaced": "Agreed plan replaced",
}
_RANKS = {code: rank for rank, code in enumerate(GRAVE)}
_MOST_ENTRIES_NAMED = 8


def titled(notice: Notice) -> str:
    """Return a notice in words, after a title if it is one of those that must not be missed."""
    words = notice.in_words
    return f"{GRAVE[notice.code]}. {words[:1].upper()}{words[1:]}" if notice.code in GRAVE else words


def gravest_first(notices: Iterable[Notice]) -> list[Notice]:
    return sorted(notices, key=lambda notice: _RANKS.get(notice.code, len(_RANKS)))


def warning_lines(warnings: Iterable[tuple[int, Notice]]) -> list[str]:
    """Return each of a project's warnings once, with the entries that have it."""
    entries: dict[Notice, list[int]] = {}
    for number, notice in warnings:
        entries.setdefault(notice._replace(days=()), []).append(number)
    lines = []
    for notice in gravest_first(entries):
        named, more = entries[notice][:_MOST_ENTRIES_NAMED], len(entries[notice][_MOST_ENTRIES_NAMED:])
        listed = ", ".join(map(str, named)) + (f" and {more:,} more" if more else "")
        lines.append(f"{'Entries' if named[1:] else 'Entry'} {listed}: {titled(notice)}")
    return lines


def fund_warnings(ledger: Ledger, fund: FundStatus) -> list[str]:
    """Return a line for each of a fund's projects that has a grave warning, with their titles."""
    lines = []
    for history in fund.projects:
        own = status_of_entry(ledger, ledger.entry(min(history.figures)))
        codes = (notice.code for notice in gravest_first(notice for _, notice in own.warnings))
        if titles := dict.fromkeys(GRAVE[code].lower() for code in codes if code in GRAVE):
            lines.append(f"{history.id}: {'; '.join(titles)}. Its own status says more")
    return lines


@attrs.frozen(kw_only=True)
class Caveats:
    """What a reader must know beside an entry: its state, its alerts and warnings, and the findings on it."""

    state: EntryState | None = None  # None if only the entry is known, and not its ledger
    sentence: str = ""  # the state in words
    notices: tuple[Notice, ...] = ()
    has_open_alerts: bool = False
    findings: tuple[Thread, ...] = ()
    monitoring_plan: Agreement | None = None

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
            monitoring_plan=status.history.agreement_of(figure),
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
        return [titled(notice) for notice in gravest_first(self.notices) if notice.severity != "alert"]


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
