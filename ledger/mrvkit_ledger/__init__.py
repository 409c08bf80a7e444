"""The append-only ledger: recording calculations, and checking and replaying what was recorded."""

from importlib import import_module
from typing import TYPE_CHECKING

from mrvkit_ledger.actions import Action, NextStep
from mrvkit_ledger.entry import Entry
from mrvkit_ledger.errors import Altered, LedgerError
from mrvkit_ledger.opening import open_ledger
from mrvkit_ledger.recording import Claim, Receipt, admit, check, record
from mrvkit_ledger.store import Ledger

if TYPE_CHECKING:
    from mrvkit_ledger.integrity import Integrity, verify
    from mrvkit_ledger.replaying import Replay, replay
    from mrvkit_ledger.state.entry_states import EntryState, State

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

# Recording a calculation needs none of these, so each is loaded when it is first asked for.
_LOADED_LATE = {
    "integrity": ("Integrity", "verify"),
    "replaying": ("Replay", "replay"),
    "state.entry_states": ("EntryState", "State"),
}

if not TYPE_CHECKING:

    def __getattr__(name: str) -> object:
        for module, names in _LOADED_LATE.items():
            if name in names:
                return getattr(import_module(f"{__name__}.{module}"), name)
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")

    def __dir__() -> list[str]:
        return sorted({*globals(), *__all__})
