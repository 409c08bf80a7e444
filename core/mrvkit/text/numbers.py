"""Reads numbers as people and programs write them.

"1.850" is a thousand times more to someone who writes decimal commas. So a cell is read with a known decimal mark, and
`mark_shown` finds that from the cells which can be read only one way.
"""

from __future__ import annotations

import re
import unicodedata
from decimal import Decimal

from mrvkit.errors import InputError, Problem

LARGEST = Decimal("1e18")
SMALLEST = Decimal("1e-24")
_MOST_DIGITS = 34
_LONGEST_CELL = _MOST_DECIMALS = 60

DECIMAL_MARKS = (".", ",")
GROUP_MARKS = {".": ",' ", ",": ".' "}
"""For each decimal mark, the characters that may group thousands."""

# Digits are grouped in threes, or in lakhs and crores as in 5,60,609.
_LAKHS = {".": r"|[1-9]\d?(?:,\d\d)+,\d{3}", ",": ""}
_WRITTEN_WITH = {
    mark: re.compile(
        rf"[+-]?(?:(?:\d+|[1-9]\d{{0,2}}([{groups}])\d{{3}}(?:\1\d{{3}})*{_LAKHS[mark]})(?:[{mark}]\d*)?|[{mark}]\d+)"
    )
    for mark, groups in GROUP_MARKS.items()
}
_NUMERAL = re.compile(r"([+-]?[\d.,](?:[\d.,_']| (?=\d{3}(?!\d)))*)([eE][+-]?\d{1,9})?\s*(.*)", re.DOTALL)
_RAISED_DIGIT = re.compile(r"[\s\d.,+-]*[⁰¹²³⁴⁵⁶⁷⁸⁹⁻₀-₉¼-¾⅐-⅞①-⒛]")
_LOOKALIKES = str.maketrans({"º": "°", "˚": "°", "⁻": "^-", "−": "-", "’": "'", "\ufeff": "", "\u200b": ""})
_OTHER_MINUS = str.maketrans(dict.fromkeys("−–▲△－", "-") | {"（": "(", "）": ")"})
# The usual form, which is within every limit and needs no tidying.
_PLAINLY_WRITTEN = re.compile(r"(\d{1,12}(?:\.\d{1,12})?)(?: ([A-Za-z%][A-Za-z0-9/]*))?", re.ASCII)
_MINUS_AFTER = re.compile(r"[\s\d.,']*\d-(?:\s|$)")  # as accounts write a negative number
_EITHER_MARK = re.compile(r"[+-]?[1-9]\d{0,2}[.,]\d{3}")

# Countries that write the decimal mark as a comma.
DECIMAL_COMMA = frozenset(
    "AGO ALB AND ARG ARM AUT AZE BDI BEL BEN BFA BGR BIH BLR BOL BRA CAF CHL CIV CMR COD COG COL CPV CRI CUB CYP CZE "
    "DEU DNK DZA ECU ESP EST FIN FRA GAB GEO GIN GRC HRV HUN IDN ISL ITA KAZ KGZ KHM LAO LTU LUX LVA MAR MDA MDG MKD "
    "MLI MNE MNG MOZ MRT NER NLD NOR PER POL PRT PRY ROU RUS RWA SEN SRB SUR SVK SVN SWE TCD TGO TJK TKM TLS TUN TUR "
    "UKR URY UZB VEN VNM ZAF".split()
)


def checked_number(number: Decimal, key: str) -> Decimal:
    """Return the number, or refuse one that no real figure can be."""
    if not number.is_finite():
        raise InputError(Problem(key, f"{number} is not a number", "give the real figure"))
    if number and not SMALLEST <= number.copy_abs() <= LARGEST:
        cause = f"{number:.3g} is outside what any real figure can be ({SMALLEST} to {LARGEST})"
        raise InputError(Problem(key, cause, "check the exponent"))
    if len(number.as_tuple().digits) > _MOST_DIGITS:
        raise InputError(Problem(key, f"the number has more than {_MOST_DIGITS} digits", "round it"))
    return number or Decimal(0)


def split_quantity(text: str, key: str) -> tuple[Decimal, str, str]:
    """Return the number, its digits as they were written, and the unit's text. The point is the decimal mark."""
    if plain := _PLAINLY_WRITTEN.fullmatch(text):
        return Decimal(plain[1]) or Decimal(0), plain[1], plain[2] or ""
    if _RAISED_DIGIT.match(text):
        raise InputError(Problem(key, f"'{text}' has a power or a fraction in it", "write it as 1500 or 1.5e3"))
    if (numeral := split_numeral(text)) is None:
        raise InputError(Problem(key, f"'{text}' is not a number", "write a number, then its unit, as in '1850 kW'"))
    digits, exponent, unit = numeral
    if _MINUS_AFTER.match(text.translate(_OTHER_MINUS)):
        cause = f"'{text}' has a minus sign after its number"
        raise InputError(Problem(key, cause, "put it before the number, or remove it", code="minus-after"))
    # TOML groups digits with an underscore.
    if (plain_digits := with_point(digits.replace("_", "'"), ".")) is None:
        cause = f"'{digits}' cannot be read, because here the decimal mark is a point, and a comma only groups digits"
        raise InputError(Problem(key, cause, "write decimals with a point, as in 1850.5 or 1,850.5"))
    return checked_number(Decimal(plain_digits + exponent), key), digits, unit


def reads_both_ways(digits: str) -> bool:
    """Return whether this is a thousand times more or less to someone who writes decimal commas."""
    return bool(_EITHER_MARK.fullmatch(digits))


def split_numeral(text: str) -> tuple[str, str, str] | None:
    """Return the digits, the exponent and the rest of a text such as "1,5e3 kWh". None if no number starts it."""
    if _RAISED_DIGIT.match(text):
        return None
    # A spreadsheet keeps a number as text with an apostrophe before it.
    match = _NUMERAL.fullmatch(unicodedata.normalize("NFKC", text.translate(_LOOKALIKES)).strip().removeprefix("'"))
    return (match[1], match[2] or "", match[3]) if match else None


def with_point(digits: str, mark: str) -> str | None:
    """Rewrite digits that have this decimal mark with a point and no groups. None if they cannot have that mark."""
    if not _WRITTEN_WITH[mark].fullmatch(digits):
        return None
    return re.sub(f"[{GROUP_MARKS[mark]}]", "", digits).replace(",", ".")


def mark_shown(digits: str) -> str:
    """Return the decimal mark, if the digits can be read with only one of the two. Otherwise return empty text."""
    marks = [mark for mark, form in _WRITTEN_WITH.items() if form.fullmatch(digits)]
    return marks[0] if len(marks) == 1 else ""


def bare_numeral(cell: str) -> tuple[str, str] | None:
    """Return the digits and the exponent of a cell that holds only a number. As in accounts, (12) and 12- are -12."""
    text = cell.translate(_OTHER_MINUS).strip().removeprefix("'")
    if text.startswith("(") and text.endswith(")"):
        text = "-" + text[1:-1]
    elif text.endswith("-"):
        text = "-" + text[:-1]
    numeral = split_numeral(" ".join(text.split())) if len(text) <= _LONGEST_CELL else None
    return numeral[:2] if numeral and not numeral[2] else None


def number_in(cell: str, mark: str) -> Decimal | None:
    """Return the number in a cell that has this decimal mark. None if it holds anything else, or an absurd number."""
    if (numeral := bare_numeral(cell)) is None or (digits := with_point(numeral[0], mark)) is None:
        return None
    number = Decimal(digits + numeral[1])
    return number if number.copy_abs() <= LARGEST and (not number or number.adjusted() > -_MOST_DECIMALS) else None
