"""Shares of one whole, which must not pass 100% at any time."""

from __future__ import annotations

from collections.abc import Sequence
from decimal import Decimal

from mrvkit import Correction, Value, add_up, each_reading, refuse, show

SHARES_IN_EACH_READING = Correction(
    "shares-in-each-reading", "Shares that are given as readings must now add up to at most 100% in each reading."
)
_ROUNDING = Decimal("0.01")


def refuse_excess_readings(owner: object, name: str, shares: Sequence[Value]) -> None:
    """Shares whose averages add up to 100% can still pass it in one month."""
    for start, (whole,) in each_reading(add_up(shares).to("")):
        if whole > 1 + _ROUNDING:
            SHARES_IN_EACH_READING.applies()
            cause = f"in the readings from {start:%Y-%m-%d %H:%M}, the shares add up to {show(whole * 100)} %"
            refuse(owner, name, cause, "make them add up to at most 100 % in each reading")
