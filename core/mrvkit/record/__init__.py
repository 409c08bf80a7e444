"""The record of a finished calculation, as a ledger holds it."""
