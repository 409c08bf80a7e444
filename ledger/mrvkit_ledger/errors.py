"""What can go wrong with a ledger."""

from mrvkit import MrvError, Refused


class LedgerError(MrvError):
    """The ledger cannot be opened, read or written. Nothing was changed."""


class Altered(Refused):
    """An entry or a file is not what was recorded."""
