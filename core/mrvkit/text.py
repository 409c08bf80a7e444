"""Bytes to text, as editors and spreadsheets save it, and text to numbers, as people type them."""

from __future__ import annotations

import codecs
import re
import unicodedata
from decimal import Decimal

from mrvkit.errors import InputError, Problem

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
LEGACY_ENCODINGS = ("cp1252", "cp932", "cp874")
_JAPANESE = re.compile("[\u3041-\u30ff\u4e00-\u9fff]{2}")
_THAI = re.compile("[\u0e01-\u0e4c]{3}")
_JOINED_TO_LATIN = re.compile("[A-Za-z][\u0e01-\u0e5b\u3041-\u9fff\uff61-\uff9f]{1,2}[a-z]")

LARGEST = Decimal("1e18")
SMALLEST = Decimal("1e-24")
_MOST_DIGITS = 34
_QUANTITY = re.compile(r"([+-]?[\d.][\d.,_']*(?: \d{3}(?!\d)[\d.,]*)*)([eE][+-]?\d{1,9})?\s*(.*)", re.ASCII | re.DOTALL)
# Grouped in threes, or in lakhs and crores as 5,60,609 is.
_PLAIN_OR_GROUPED = re.compile(
    r"[+-]?(?:(?:\d+|[1-9]\d{0,2}([,_' ])\d{3}(?:\1\d{3})*|[1-9]\d?(?:,\d\d)+,\d{3})(?:\.\d*)?|\.\d+)"
)
_EITHER_MARK = re.compile(r"[+-]?[1-9]\d{0,2}[.,]\d{3}")
_RAISED_DIGIT = re.compile(r"[\s\d.,+-]*[⁰¹²³⁴⁵⁶⁷⁸⁹⁻₀-₉¼-¾⅐-⅞]")

# Countries that write the decimal mark as a comma.
DECIMAL_COMMA = frozenset(
    "AGO ALB AND ARG ARM AUT AZE BDI BEL BEN BFA BGR BIH BLR BOL BRA CAF CHL CIV CMR COD COG COL CPV CRI CUB CYP CZE "
    "DEU DNK DZA ECU ESP EST FIN FRA GAB GEO GIN GRC HRV HUN IDN ISL ITA KAZ KGZ KHM LAO LTU LUX LVA MAR MDA MDG MKD "
    "MLI MNE MNG MOZ MRT NER NLD NOR PER POL PRT PRY ROU RUS RWA SEN SRB SUR SVK SVN SWE TCD TGO TJK TKM TLS TUN TUR "
    "UKR URY UZB VEN VNM ZAF".split()
)


def detect_encoding(data: bytes, complete: bool = True) -> str:
    """The encoding of a file, or with `complete` false, of its first part.

    Code pages are told apart by script: statistical detectors misjudge files that are nearly all ASCII.
    """
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    head = data[:4096]
    if head.count(0) * 4 > len(head):
        return "utf-16-le" if head[1::2].count(0) > head[0::2].count(0) else "utf-16-be"

    def read_as(encoding: str) -> str | None:
        try:
            return codecs.getincrementaldecoder(encoding)().decode(data, final=complete)
        except UnicodeDecodeError:
            return None

    if read_as("utf-8") is not None:
        return "utf-8"
    thai, japanese = read_as("cp874"), read_as("cp932")
    if thai and _THAI.search(thai) and not _JOINED_TO_LATIN.search(thai):
        return "cp874"
    if japanese and _JAPANESE.search(japanese) and not _JOINED_TO_LATIN.search(japanese):
        return "cp932"
    return "cp932" if japanese and read_as("cp1252") is None else "cp1252"


def decode(data: bytes, file: str) -> tuple[str, str]:
    """The text, with every line ending as a line feed, and the encoding that it was in."""
    encoding = detect_encoding(data)
    try:
        text = data.decode(encoding)
    except UnicodeDecodeError:
        text = "\0"
    if "\0" in text:
        raise InputError(Problem("", "this is not a text file in any known encoding", "save it as UTF-8 text", file))
    return text.replace("\r\n", "\n").replace("\r", "\n").lstrip("\ufeff").rstrip("\x1a"), encoding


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
    if _RAISED_DIGIT.match(text):
        raise InputError(Problem(key, f"'{text}' has a power or a fraction in it", "write it as 1500 or 1.5e3"))
    spelled = unicodedata.normalize("NFKC", text.replace("º", "°").replace("˚", "°").replace("⁻", "^-"))
    match = _QUANTITY.fullmatch(spelled.replace("−", "-").replace("’", "'").strip())
    if not match:
        raise InputError(Problem(key, f"'{text}' is not a number", "write a number, then its unit, as in '1850 kW'"))
    digits, exponent, unit = match.groups("")
    if not _PLAIN_OR_GROUPED.fullmatch(digits):
        cause = f"'{digits}' is in doubt: the point is the decimal mark here, and a comma only groups threes"
        raise InputError(Problem(key, cause, "write it as 1850.5 or 1,850.5"))
    return checked_number(Decimal(re.sub("[,_' ]", "", digits) + exponent), key), digits, unit


def reads_both_ways(digits: str) -> bool:
    """Whether this is a thousand times more or less to someone who writes decimal commas."""
    return bool(_EITHER_MARK.fullmatch(digits))
