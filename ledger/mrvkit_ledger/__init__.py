"""The append-only ledger: recording calculations, and checking and replaying what was recorded."""

from mrvkit_ledger.actions import Action, NextStep
from mrvkit_ledger.entry import Entry
from mrvkit_ledger.errors import Altered, LedgerError
from mrvkit_ledger.integrity import Integrity, verify
from mrvkit_ledger.opening import open_ledger
from mrvkit_ledger.recording import Claim, Receipt, admit, check, record
from mrvkit_ledger.replaying import Replay, replay
from mrvkit_ledger.state.entry_states import EntryState, State
from mrvkit_ledger.store import Ledger

__all__ = [
    "Action",
    "Altered",
    "Claim",
    "Entry",
    "EntryState",
    "Integrity",
    "Ledger",
    "LedgerError",
    "NextStep",
    "Receipt",
    "Replay",
    "State",
    "admit",
    "check",
    "open_ledger",
    "record",
    "replay",
    "verify",
]
