"""Numbers as exports write them. The decimal mark is settled by a whole column, never by one cell."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Collection, Iterable
from decimal import Decimal

import attrs

from mrvkit.parsing import CONTEXT, LARGEST, reads_both_ways
from mrvkit_readings.errors import MeterFileError, quote

MISSING = frozenset(
    (
        *("", "-", "--", "---", "----", "‐", "–", "—", "―", "ー", "−", "?", "*", "***", "...", "n/a", "na", "n.a."),
        *("n/d", "nan", "null", "none", "no data", "missing", "bad", "error", "欠測", "欠損"),
        *("#n/a", "#value!", "#div/0!", "#ref!", "#num!", "#name?", "#null!"),
    )
)
_FORMS = {
    mark: re.compile(
        rf"[+-]?(?:(?:\d+|[1-9]\d{{0,2}}([{group}' ])\d{{3}}(?:\1\d{{3}})*|[1-9]\d?(?:,\d\d)+,\d{{3}})"
        rf"(?:[{mark}]\d*)?|[{mark}]\d+)(?:e[+-]?\d{{1,3}})?"
    )
    for mark, group in ((".", ","), (",", "."))
}
_MINUS = str.maketrans({"−": "-", "–": "-", "▲": "-", "△": "-", "’": "'"})
_LONGEST = 60
_MOST_DECIMALS = 60


class Typed(str):
    """A number that a spreadsheet or Parquet holds as one, so that its point is surely the decimal mark."""


class Percent(Typed):
    """A workbook's 0.012 that it shows as 1.2%."""


class Uncalculated(str):
    """A formula with no saved result."""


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
    return isinstance(text, Uncalculated) or any(number_in(text, mark) is not None for mark in _FORMS)


def evidence(cells: Iterable[str]) -> tuple[str, str]:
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
    mark, doubtful = evidence(cells)
    if mark or not doubtful:
        return mark or "."
    if point_is_usual and "." in folded(doubtful):
        return "."
    if mark := evidence(neighbours)[0]:
        return mark
    either = " or ".join(f"{number_in(doubtful, mark):f}" for mark in _FORMS)
    cause = f"{quote(doubtful)} could be {either}, and no number in the file settles it"
    raise MeterFileError(cause, 'add decimal = "." or decimal = ",", whichever is the decimal mark')


@attrs.frozen
class Spelling:
    """How one column writes its numbers."""

    mark: str
    missing: Collection[str]
    suffix: str  # their unit
    percent: int  # what a workbook's percent cell is multiplied by; 0 in any other file

    def number(self, cell: str) -> Decimal | None:
        if self.percent and (match := re.fullmatch(r"(-?\d+e-?\d+)%", cell)):
            return (number := number_in(match[1], ".")) and CONTEXT.multiply(number, self.percent)
        return number_in(cell.strip().removesuffix(self.suffix), self.mark)
