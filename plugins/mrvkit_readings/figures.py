"""Numbers as exports write them. The decimal mark is settled by a whole column, never by one cell."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Collection, Iterable, Sequence
from decimal import Decimal

from mrvkit.parsing import LARGEST, reads_both_ways
from mrvkit_readings.errors import MeterFileError, quote

MISSING = frozenset(
    (
        *("", "-", "--", "---", "----", "‐", "–", "—", "―", "ー", "−", "?", "*", "***", "...", "n/a", "na", "n.a."),
        *("n/d", "nan", "null", "none", "no data", "missing", "bad", "error", "欠測", "欠損"),
        *("#n/a", "#value!", "#div/0!", "#ref!", "#num!", "#name?", "#null!"),
    )
)
_PLAIN = re.compile(r"-?[0-9]{1,18}(?:\.[0-9]{1,24})?")
_FORMS = {
    mark: re.compile(
        rf"[+-]?(?:(?:\d+|[1-9]\d{{0,2}}([{group}' ])\d{{3}}(?:\1\d{{3}})*|[1-9]\d?(?:,\d\d)+,\d{{3}})"
        rf"(?:[{mark}]\d*)?|[{mark}]\d+)(?:e[+-]?\d{{1,3}})?"
    )
    for mark, group in ((".", ","), (",", "."))
}
_MINUS = str.maketrans({"−": "-", "–": "-", "▲": "-", "△": "-", "’": "'"})
_DIGITS_AS_ZERO = bytes.maketrans(b"123456789", b"0" * 9)
_LONGEST = 60
_MOST_DECIMALS = 60


class Typed(str):
    """A number that a spreadsheet or Parquet holds as one, so that its point is surely the decimal mark."""


def folded(text: str) -> str:
    """Without regard to case, width or stray spaces."""
    return " ".join(unicodedata.normalize("NFKC", text).replace("\ufeff", "").replace("\u200b", "").casefold().split())


def number_in(text: str, mark: str) -> Decimal | None:
    mark = "." if isinstance(text, Typed) else mark
    if any(unicodedata.category(char) == "No" for char in text[:_LONGEST]):
        return None
    spelled = folded(text).translate(_MINUS).removeprefix("'")
    if spelled.startswith("(") and spelled.endswith(")"):
        spelled = "-" + spelled[1:-1]
    elif spelled.endswith("-"):
        spelled = "-" + spelled[:-1]
    if len(spelled) > _LONGEST or not _FORMS[mark].fullmatch(spelled) or spelled.count(mark) > 1:
        return None
    number = Decimal(re.sub("[,' ]" if mark == "." else "[.' ]", "", spelled).replace(",", "."))
    return number if abs(number) <= LARGEST and (not number or number.adjusted() > -_MOST_DECIMALS) else None


def is_number(text: str) -> bool:
    return any(number_in(text, mark) is not None for mark in _FORMS)


def _evidence(cells: Iterable[str]) -> tuple[str, str]:
    """The mark of the first cell that can be read only one way; failing that, a cell that can be read both ways."""
    doubtful = ""
    for cell in cells:
        if cell.isdecimal() or isinstance(cell, Typed):
            continue
        marks = [mark for mark in _FORMS if number_in(cell, mark) is not None]
        if len(marks) == 1:
            return marks[0], ""
        if marks and not doubtful and reads_both_ways(folded(cell).translate(_MINUS).strip("()-'").partition("e")[0]):
            doubtful = cell
    return "", doubtful


def decimal_mark(cells: Iterable[str], neighbours: Iterable[str], point_is_usual: bool) -> str:
    """`neighbours` are cells of the file's other columns."""
    mark, doubtful = _evidence(cells)
    if mark or not doubtful:
        return mark or "."
    if point_is_usual and "." in folded(doubtful):
        return "."
    if mark := _evidence(neighbours)[0]:
        return mark
    either = " or ".join(f"{number_in(doubtful, mark):f}" for mark in _FORMS)
    cause = f"{quote(doubtful)} could be {either}, and no number in the file settles it"
    raise MeterFileError(cause, 'add decimal = "." or decimal = ",", whichever is the decimal mark')


def _shapes(cells: Sequence[str]) -> set[str]:
    """The cells with every digit as 0. A column has few shapes, so they are quicker to check than its cells."""
    joined = "\0".join(cells).encode("ascii", "replace").translate(_DIGITS_AS_ZERO).decode()
    return set(joined.split("\0")) if joined.count("\0") < len(cells) else set(cells)


def read_figures(
    cells: Sequence[str], mark: str, missing: Collection[str], suffix: str = ""
) -> tuple[list[Decimal | None], int | None]:
    """The numbers, with None for a missing one, and the first cell that is neither. `suffix` is their unit."""
    if mark == "." and not missing and all(map(_PLAIN.fullmatch, _shapes(cells))):
        return list(map(Decimal, cells)), None
    markers = MISSING | {folded(marker) for marker in missing}
    codes = {number for marker in missing if (number := number_in(marker, ".")) is not None}
    known: dict[str, Decimal | None] = {}
    numbers: list[Decimal | None] = []
    for cell in cells:
        if isinstance(cell, Typed):
            number = number_in(cell, ".") if "e" in cell.lower() or "n" in cell.lower() else Decimal(cell)
        elif mark == "." and _PLAIN.fullmatch(cell):
            number = Decimal(cell)
        elif cell in known:
            number = known[cell]
        else:
            number = known[cell] = number_in(cell.strip().removesuffix(suffix), mark)
        if number is None and folded(cell) not in markers:
            return numbers, len(numbers)
        numbers.append(None if number in codes else number)
    return numbers, None
