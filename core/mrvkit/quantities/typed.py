"""Text to numbers, as people type them."""

from __future__ import annotations

import re
import unicodedata
from decimal import Decimal

from mrvkit.errors import InputError, Problem

LARGEST = Decimal("1e18")
SMALLEST = Decimal("1e-24")
_MOST_DIGITS = 34
_QUANTITY = re.compile(r"([+-]?[\d.][\d.,_']*(?: \d{3}(?!\d)[\d.,]*)*)([eE][+-]?\d{1,9})?\s*(.*)", re.ASCII | re.DOTALL)
# Grouped in threes, or in lakhs and crores as 5,60,609 is.
_PLAIN_OR_GROUPED = re.compile(
    r"[+-]?(?:(?:\d+|[1-9]\d{0,2}([,_' ])\d{3}(?:\1\d{3})*|[1-9]\d?(?:,\d\d)+,\d{3})(?:\.\d*)?|\.\d+)"
)
# The usual form, which is within every limit and needs no tidying.
_PLAINLY_WRITTEN = re.compile(r"(\d{1,12}(?:\.\d{1,12})?)(?: ([A-Za-z%][A-Za-z0-9/]*))?", re.ASCII)
_EITHER_MARK = re.compile(r"[+-]?[1-9]\d{0,2}[.,]\d{3}")
_RAISED_DIGIT = re.compile(r"[\s\d.,+-]*[⁰¹²³⁴⁵⁶⁷⁸⁹⁻₀-₉¼-¾⅐-⅞]")

# Countries that write the decimal mark as a comma.
DECIMAL_COMMA = frozenset(
    "AGO ALB AND ARG ARM AUT AZE BDI BEL BEN BFA BGR BIH BLR BOL BRA CAF CHL CIV CMR COD COG COL CPV CRI CUB CYP CZE "
    "DEU DNK DZA ECU ESP EST FIN FRA GAB GEO GIN GRC HRV HUN IDN ISL ITA KAZ KGZ KHM LAO LTU LUX LVA MAR MDA MDG MKD "
    "MLI MNE MNG MOZ MRT NER NLD NOR PER POL PRT PRY ROU RUS RWA SEN SRB SUR SVK SVN SWE TCD TGO TJK TKM TLS TUN TUR "
    "UKR URY UZB VEN VNM ZAF".split()
)


def checked_number(number: Decimal, key: str) -> Decimal:
    if not number.is_finite():
        raise InputError(Problem(key, f"{number} is not a number", "give the real figure"))
    if number and not SMALLEST <= number.copy_abs() <= LARGEST:
        cause = f"{number:.3g} is outside what any real figure can be ({SMALLEST} to {LARGEST})"
        raise InputError(Problem(key, cause, "check the exponent"))
    if len(number.as_tuple().digits) > _MOST_DIGITS:
        raise InputError(Problem(key, f"the number has more than {_MOST_DIGITS} digits", "round it"))
    return number or Decimal(0)


def split_quantity(text: str, key: str) -> tuple[Decimal, str, str]:
    """The number, its digits as they were written, and the unit's text. The point is the decimal mark."""
    if plain := _PLAINLY_WRITTEN.fullmatch(text):
        return Decimal(plain[1]) or Decimal(0), plain[1], plain[2] or ""
    if _RAISED_DIGIT.match(text):
        raise InputError(Problem(key, f"'{text}' has a power or a fraction in it", "write it as 1500 or 1.5e3"))
    spelled = unicodedata.normalize("NFKC", text.replace("º", "°").replace("˚", "°").replace("⁻", "^-"))
    match = _QUANTITY.fullmatch(spelled.replace("−", "-").replace("’", "'").strip())
    if not match:
        raise InputError(Problem(key, f"'{text}' is not a number", "write a number, then its unit, as in '1850 kW'"))
    digits, exponent, unit = match.groups("")
    if not _PLAIN_OR_GROUPED.fullmatch(digits):
        cause = f"'{digits}' cannot be read, because here the decimal mark is a point, and a comma only groups digits"
        raise InputError(Problem(key, cause, "write decimals with a point, as in 1850.5 or 1,850.5"))
    return checked_number(Decimal(re.sub("[,_' ]", "", digits) + exponent), key), digits, unit


def reads_both_ways(digits: str) -> bool:
    """Whether this is a thousand times more or less to someone who writes decimal commas."""
    return bool(_EITHER_MARK.fullmatch(digits))
