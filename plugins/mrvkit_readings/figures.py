"""Numbers as exports write them. The decimal mark is settled by a whole column, never by one cell."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Collection, Iterable
from decimal import Decimal

import attrs

from mrvkit.parsing import CONTEXT, DECIMAL_MARKS, bare_numeral, mark_shown, number_in, reads_both_ways
from mrvkit_readings.errors import MeterFileError, quote

MISSING = frozenset(
    (
        *("", "-", "--", "---", "----", "‐", "–", "—", "―", "ー", "−", "?", "*", "***", "...", "n/a", "na", "n.a."),
        *("n/d", "nan", "null", "none", "no data", "missing", "bad", "error", "欠測", "欠損"),
        *("#n/a", "#value!", "#div/0!", "#ref!", "#num!", "#name?", "#null!"),
    )
)


class Typed(str):
    """A number that a spreadsheet or Parquet holds as one, so that its point is surely the decimal mark."""


class Percent(Typed):
    """A workbook's 0.012 that it shows as 1.2%."""


class Uncalculated(str):
    """A formula with no saved result."""


def folded(text: str) -> str:
    """Without regard to case, width or stray spaces."""
    return " ".join(unicodedata.normalize("NFKC", text).replace("\ufeff", "").replace("\u200b", "").casefold().split())


def is_number(text: str) -> bool:
    return isinstance(text, Uncalculated) or any(number_in(text, mark) is not None for mark in DECIMAL_MARKS)


def evidence(cells: Iterable[str]) -> tuple[str, str]:
    """Return the mark of the first cell that can be read only one way, or else a cell that can be read both ways."""
    doubtful = ""
    for cell in cells:
        if not cell.isdecimal() and not isinstance(cell, Typed) and (numeral := bare_numeral(cell)):
            if mark := mark_shown(numeral[0]):
                return mark, ""
            if not doubtful and reads_both_ways(numeral[0]):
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
    either = " or ".join(f"{number_in(doubtful, mark):f}" for mark in DECIMAL_MARKS)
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
