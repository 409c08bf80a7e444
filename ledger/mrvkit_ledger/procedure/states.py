"""What has become of an entry of any kind, in a few words."""

from __future__ import annotations

from collections.abc import Iterable
from contextlib import suppress

from mrvkit_ledger.entry import Entry
from mrvkit_ledger.errors import Altered
from mrvkit_ledger.names import key_of
from mrvkit_ledger.omissions import FATES
from mrvkit_ledger.procedure import kinds, lookup
from mrvkit_ledger.procedure.history import History
from mrvkit_ledger.schema import PROJECT_KEY, STAGE, SUPERSEDES
from mrvkit_ledger.store import Ledger

_PROJECTS_WITH_LAPSES = f"""SELECT {PROJECT_KEY} FROM entries WHERE {SUPERSEDES} IS NOT NULL
UNION SELECT {PROJECT_KEY} FROM entries WHERE kind = '{kinds.FINDING}'
UNION SELECT {PROJECT_KEY} FROM entries INDEXED BY entries_by_project_key WHERE {STAGE} = 'planned'
GROUP BY {PROJECT_KEY} HAVING count(*) > 1"""


class States:
    """Give it entries in order. `ended` has the entry that ends each one, and whether it supersedes or withdraws."""

    def __init__(self, ledger: Ledger, entries: Iterable[Entry] = ()) -> None:
        self._omissions = ledger.omissions
        self.histories: dict[str, History] = {}
        left_out = ledger.omissions.left_out if ledger.omissions else ()
        self.ended = {item.about: (item.entry, item.fact) for item in left_out if item.fact in FATES}
        for entry in entries:
            self.add(entry)

    def add(self, entry: Entry) -> None:
        if isinstance(earlier := entry.filing.get("supersedes"), int):
            self.ended[earlier] = entry.number, "withdrawn" if entry.kind == kinds.WITHDRAWAL else "superseded"
        if entry.kind in kinds.OF_A_PROJECT:
            with suppress(Altered):  # a step that makes no sense is still listed
                self.histories.setdefault(key_of(entry.project), History(omissions=self._omissions)).apply(entry)

    def lapsed(self) -> dict[int, str]:
        """The entries that no longer count."""
        found = {number: f"{fate} by {later}" for number, (later, fate) in self.ended.items()}
        for history in self.histories.values():
            found |= {number: f"{fate} by {later}" for number, (later, fate) in history.ended.items()}
            found |= {number: lapse for number in history.sign_offs if (lapse := history.lapse_of(number))}
        return found

    def all(self) -> dict[int, str]:
        """With the figures that are or were verified, and each finding's state."""
        found: dict[int, str] = {}
        for history in self.histories.values():
            found |= {finding.entry: finding.state for finding in history.findings.values()}
            for figure in history.figures.values():
                if figure.verified:
                    found[figure.entry] = "verified"
                elif lost := history.lost_sign_off(figure):
                    found[figure.entry] = f"sign-off {history.lapse_of(lost)}"
        return found | self.lapsed()


def lapse_of(ledger: Ledger, entry: Entry) -> str:
    """Why an entry no longer counts; empty if it does."""
    states = States(ledger)
    with suppress(Altered):  # damage elsewhere is for `verify` to report
        if later := lookup.successor_of(ledger, entry.number):
            states.add(ledger.entry(later))
        elif entry.kind in (*kinds.FIGURES, kinds.SIGN_OFF):
            states = States(ledger, lookup.entries_of(ledger, entry.project, *kinds.OF_A_PROJECT))
    return states.lapsed().get(entry.number, "")


def lapsed_in(ledger: Ledger) -> dict[int, str]:
    """Every entry that no longer counts. In a large ledger, only the projects that can have one are read."""
    found: dict[int, str] = {}
    with suppress(Altered):  # damage is for `verify` to report
        if ledger.omissions:
            return States(ledger, ledger.entries()).lapsed()
        for (key,) in ledger.query(_PROJECTS_WITH_LAPSES):
            found |= States(ledger, lookup.all_entries_of(ledger, str(key))).lapsed()
    return found
