"""Holds a file of any kind as a table of text, which is read in pieces."""

from __future__ import annotations

import unicodedata
from abc import ABC, abstractmethod
from collections.abc import Callable, Collection, Iterator, Sequence
from decimal import Decimal

import attrs
import polars as pl

from mrvkit import Snapshot
from mrvkit.parsing import DECIMAL_MARKS, number_in

HEAD_ROWS = 200
_ROWS_IN_A_PIECE = 100_000
MISSING = frozenset(
    (
        *("", "-", "--", "---", "----", "‐", "–", "—", "―", "ー", "−", "?", "*", "***", "...", "n/a", "na", "n.a."),
        *("n/d", "nan", "null", "none", "no data", "missing", "bad", "error", "欠測", "欠損"),
        *("#n/a", "#value!", "#div/0!", "#ref!", "#num!", "#name?", "#null!"),
    )
)


class Piece(ABC):
    """Rows that follow each other: one for each line of the file, even a blank one."""

    @abstractmethod
    def frame(self, columns: Sequence[int], numbers: Collection[int], first_line: int) -> pl.DataFrame:
        """Return these columns as text, each named by its place. `numbers` are those of them that hold readings."""

    @abstractmethod
    def cells(self, rows: Sequence[int]) -> list[list[str]]: ...


@attrs.frozen
class ListedPiece(Piece):
    rows: Sequence[list[str]]

    def frame(self, columns: Sequence[int], numbers: Collection[int], first_line: int) -> pl.DataFrame:
        def column(at: int) -> pl.Series:
            cells = (row[at] if at < len(row) else "" for row in self.rows)
            texts = [cell or None for cell in (map(_with_no_mark, cells) if at in numbers else cells)]
            return pl.Series(str(at), texts, pl.String)

        return pl.DataFrame([column(at) for at in columns])

    def cells(self, rows: Sequence[int]) -> list[list[str]]:
        return [self.rows[row] for row in rows]


def _with_no_mark(cell: str) -> str:
    """Write a `Typed` number as 12345e-1, which reads the same whatever the decimal mark of the text cells."""
    if not isinstance(cell, Typed) or not (number := Decimal(cell)).is_finite():
        return cell
    sign, digits, exponent = number.as_tuple()
    return f"{'-' * sign}{''.join(map(str, digits))}e{exponent}{'%' * isinstance(cell, Percent)}"


@attrs.frozen(eq=False)
class Table:
    file: Snapshot
    form: dict[str, str]  # how it was read: its format, and its encoding and delimiter or its sheet
    head: list[tuple[int, list[str]]]  # the first rows, each with its line's number
    pieces: Callable[[int, int], Iterator[Piece]]  # given the line of the header, and its width
    typed: Collection[int] = ()  # the columns that are known to hold numbers
    warnings: dict[int, Sequence[str]] = attrs.Factory(dict)  # by column
    short_names: Sequence[str] = ()

    @property
    def is_text(self) -> bool:
        return self.form["format"] == "text"

    @property
    def has_lines(self) -> bool:
        """Whether a person laid it out, so that its header must be searched for."""
        return self.is_text or "sheet" in self.form

    def place(self, line: int) -> str:
        sheet = f", sheet '{self.form['sheet']}'" if "sheet" in self.form else ""
        is_counted = line and (self.has_lines or self.form["format"] == "parquet")
        return self.file.name + sheet + (f", {'line' if self.is_text else 'row'} {line}" if is_counted else "")


def table_of(file: Snapshot, form: dict[str, str], rows: list[list[str]], first_line: int = 1) -> Table:
    def pieces(header_line: int, width: int) -> Iterator[Piece]:
        for start in range(header_line - first_line + 1, len(rows), _ROWS_IN_A_PIECE):
            yield ListedPiece(rows[start : start + _ROWS_IN_A_PIECE])

    return Table(file, form, list(enumerate(rows[:HEAD_ROWS], first_line)), pieces)


class Typed(str):
    """A number that a spreadsheet or Parquet holds as one, so that its point is surely the decimal mark."""


class Percent(Typed):
    """A workbook's 0.012 that it shows as 1.2%."""


class Uncalculated(str):
    """A formula with no saved result."""


def folded(text: str) -> str:
    """Return a text in a form that ignores case, width and stray spaces."""
    return " ".join(unicodedata.normalize("NFKC", text).replace("\ufeff", "").replace("\u200b", "").casefold().split())


def is_number(text: str) -> bool:
    return isinstance(text, Uncalculated) or any(number_in(text, mark) is not None for mark in DECIMAL_MARKS)
