"""The one decimal context, and numbers as exact text and as people read them."""

from __future__ import annotations

import decimal
from collections.abc import Iterable
from decimal import Decimal
from functools import reduce

CONTEXT = decimal.Context(
    prec=34,
    rounding=decimal.ROUND_HALF_EVEN,
    Emin=-999,
    Emax=999,
    traps=[decimal.InvalidOperation, decimal.DivisionByZero, decimal.Overflow],
)
_ROOMY = decimal.Context(prec=1100, rounding=decimal.ROUND_HALF_EVEN)
EXACT = decimal.Context(prec=2400, Emin=-2400, Emax=2400)
"""For sums that must not round."""
ZERO = Decimal(0)
ONE = Decimal(1)
_NOISE = Decimal("1e-24")


def exact_text(number: Decimal) -> str:
    """Return the single spelling of a number in a ledger: no exponent, no trailing zeros, no negative zero."""
    if not number:
        return "0"
    text = CONTEXT.to_sci_string(number)  # a series has thousands of rows, and format() is slower
    if "E" in text:
        text = format(number, "f")
    return text.rstrip("0").rstrip(".") if "." in text else text


def is_close(one: Decimal, other: Decimal) -> bool:
    """Return whether two numbers are equal but for the last digits, which another order of arithmetic can round."""
    return CONTEXT.subtract(one, other).copy_abs() <= CONTEXT.multiply(max(one.copy_abs(), other.copy_abs()), _NOISE)


def add_exactly(amounts: Iterable[Decimal]) -> Decimal:
    return reduce(EXACT.add, amounts, ZERO)


def from_float(number: float) -> Decimal:
    """Return a float from outside, cut to the 15 digits that a spreadsheet shows."""
    return Decimal(format(number, ".15g"))


def whole_tonnes(reductions: Decimal) -> int:
    """Round down to whole tonnes. Round to six places first, so that 99.999... from a division is not cut to 99."""
    rounded = reductions.quantize(Decimal("0.000001"), context=_ROOMY)
    return int(rounded.to_integral_value(decimal.ROUND_FLOOR))


def show(number: Decimal, digits: int = 7) -> str:
    """Return a number for reading: grouped in threes, `digits` significant digits, and never fewer than two decimals
    cut.
    """
    if not number:
        return "0"
    places = max(2, digits - 1 - number.adjusted())
    text = format(_ROOMY.quantize(number, ONE.scaleb(-places, _ROOMY)), ",f")
    return text.rstrip("0").rstrip(".")
