"""Reads a column of text as exact numbers: whole numbers, and how many of their last digits are decimals.

The decimal mark is settled by a whole column, never by one cell. Polars reads the usual spellings, and must give what
`number_in` gives. Its own cast to a decimal rounds in silence, so it is never used.
"""

from __future__ import annotations

import re
from collections.abc import Collection, Iterable
from decimal import Context, Decimal
from typing import cast

import attrs
import polars as pl

from mrvkit.parsing import (
    CONTEXT,
    DECIMAL_MARKS,
    GROUP_MARKS,
    LARGEST,
    bare_numeral,
    mark_shown,
    number_in,
    reads_both_ways,
)
from mrvkit_readings.errors import MeterFileError, quote
from mrvkit_readings.open.tables import MISSING, Typed, folded

_MOST_DIGITS = 37  # that 128 bits hold, with room for a difference
_FEW_DIGITS = 18  # that 64 bits do
_MOST_WORDS = 1000
_LONGEST_USUAL = 40  # characters, or decimals
_TRIMMED = Context(prec=_MOST_DIGITS)


def mark_in_cells(cells: Iterable[str]) -> tuple[str, str]:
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
    """Return the decimal mark of these cells. `neighbours`, the cells of the other columns, settle a doubt."""
    mark, doubtful = mark_in_cells(cells)
    if mark or not doubtful:
        return mark or "."
    if point_is_usual and "." in folded(doubtful):
        return "."
    if mark := mark_in_cells(neighbours)[0]:
        return mark
    either = " or ".join(f"{number_in(doubtful, mark):f}" for mark in DECIMAL_MARKS)
    cause = f"{quote(doubtful)} could be {either}, and no number in the file settles it"
    raise MeterFileError(
        cause, 'add decimal = "." or decimal = ",", whichever is the decimal mark', code="no-decimal-mark"
    )


@attrs.frozen
class NumberFormat:
    """How one column writes its numbers."""

    mark: str
    missing: Collection[str]
    suffix: str  # their unit
    percent: int  # what a workbook's percent cell is multiplied by; 0 in any other file

    def number(self, cell: str) -> Decimal | None:
        if self.percent and (match := re.fullmatch(r"(-?\d+e-?\d+)%", cell)):
            return (number := number_in(match[1], ".")) and CONTEXT.multiply(number, self.percent)
        return number_in(cell.strip().removesuffix(self.suffix), self.mark)


@attrs.frozen
class Decimals:
    digits: pl.Series  # null where there is no number
    places: int
    is_cut: bool = False  # some decimals did not fit

    @property
    def whole_digits(self) -> int:
        ends: list[int] = [self.digits.min() or 0, self.digits.max() or 0]  # type: ignore[list-item]
        return len(str(max(map(abs, ends)))) - self.places


def _times_ten(digits: pl.Series, power: int, is_wide: bool) -> pl.Series:
    kind = pl.Int128 if is_wide or power < 0 else pl.Int64
    if not power:
        return digits.cast(kind)
    factor = pl.Series([10 ** min(abs(power), _MOST_DIGITS + 1)], dtype=kind)
    return digits.cast(kind) * factor if power > 0 else digits.cast(kind) // factor


def aligned(parts: Collection[Decimals]) -> list[Decimals]:
    """Give these columns the same decimal places, and the narrowest type that holds them all."""
    whole, most = max(part.whole_digits for part in parts), max(part.places for part in parts)
    places = max(min(most, _MOST_DIGITS - whole), 0)
    is_cut, is_wide = places < most or any(part.is_cut for part in parts), whole + places > _FEW_DIGITS
    return [Decimals(_times_ten(part.digits, places - part.places, is_wide), places, is_cut) for part in parts]


def with_places(digits: pl.Series, places: pl.Series) -> Decimals:
    """Make one column of numbers that each have their own decimal places."""
    if places.min() == places.max():
        return aligned([Decimals(digits, places.min() or 0)])[0]  # type: ignore[arg-type]
    most, least = cast("tuple[int, int]", (places.max(), places.min()))
    if least >= 0 and Decimals(digits, 0).whole_digits + most - least <= _FEW_DIGITS:
        powers = pl.Series([10 ** max(most - max(own, least), 0) for own in range(most + 1)])
        return Decimals(digits.cast(pl.Int64) * powers.gather(places), most)
    frame = pl.DataFrame({"digits": digits, "places": places}).with_row_index("row").drop_nulls()
    groups = frame.partition_by("places")
    parts = aligned([Decimals(group["digits"], group["places"][0]) for group in groups] or [Decimals(digits, 0)])
    whole = pl.Series(dtype=parts[0].digits.dtype).extend_constant(None, len(digits)).rechunk()
    for group, part in zip(groups, parts, strict=False):
        whole.scatter(group["row"], part.digits)
    return attrs.evolve(parts[0], digits=whole)


def _plain(cells: pl.Series, mark: str) -> tuple[pl.Series, pl.Series]:
    """Return the digits and the decimal places of cells such as -12.5. The digits of any other cell are null."""
    at = cells.str.find(mark, literal=True)
    digits = cells if at.null_count() == len(at) else cells.str.replace(mark, "", literal=True)
    digits = digits.cast(pl.Int64, strict=False)
    if at.min() == 0:  # or .-5 would pass
        digits = digits.set(at.eq_missing(0), None)
    lengths = cells.str.len_bytes()
    places = (lengths - at).reinterpret(signed=True).fill_null(1) - 1
    longest = cast("int", lengths.max() or 0)
    if longest > _LONGEST_USUAL or (longest > _FEW_DIGITS and Decimals(digits, 0).whole_digits > _FEW_DIGITS):
        digits = _without_extremes(digits, places, lengths)
    return digits, places


def _formatted(cells: pl.Series, mark: str) -> tuple[pl.Series, pl.Series]:
    """Do as `_plain` does, for cells with spaces around, groups of thousands, or a small exponent."""
    groups = GROUP_MARKS[mark]
    whole = "|".join(["[0-9]+", *(f"[1-9][0-9]{{0,2}}(?:[{each}][0-9]{{3}})+" for each in groups)])
    parts = cells.str.extract_groups(f"^ *([+-]?(?:{whole})(?:[{mark}][0-9]*)?)(?:[eE](-[0-9][0-9]?|[+]?0?[0-9]))? *$")
    digits, places = _plain(parts.struct[0].str.replace_all(f"[{groups}]", ""), mark)
    places -= parts.struct[1].cast(pl.Int32).fill_null(0)
    return _without_extremes(digits, places, cells.str.len_bytes()), places


def _without_extremes(digits: pl.Series, places: pl.Series, lengths: pl.Series) -> pl.Series:
    """Make null the digits of very large, small or long numbers, so that `number_in` applies its own limits to them."""
    is_large = digits.cast(pl.Float64).abs().log10() - places > LARGEST.adjusted() - 1
    return digits.set((is_large | (places > _LONGEST_USUAL) | (lengths > _LONGEST_USUAL)).fill_null(False), None)


def read_decimals(cells: pl.Series, number_format: NumberFormat) -> tuple[Decimals, pl.Series]:
    """Return the numbers, and the rows of the cells that are neither a number nor a sign for no reading."""
    digits, places = _plain(cells, number_format.mark)
    faulty = pl.Series(dtype=pl.UInt32)
    if digits.null_count() > cells.null_count():
        rows = (digits.is_null() & cells.is_not_null()).arg_true()
        found, found_places = _formatted(odd := cells.gather(rows), number_format.mark)
        digits = digits.cast(pl.Int128).scatter(rows, found)
        places.scatter(rows, found_places)
        rows, odd = rows.filter(found.is_null()), odd.filter(found.is_null())
        known = odd.to_frame("text").join(_one_by_one(odd, number_format), on="text", how="left", maintain_order="left")
        digits.scatter(rows, known["digits"])
        places.scatter(rows, known["places"])
        faulty = rows.filter(known["places"].is_null())
    numbers = with_places(digits, places)
    for marker in number_format.missing:
        code = number_in(marker, ".")
        if code is not None and (code := code.scaleb(numbers.places, _TRIMMED)) == int(code) and abs(code) < 1e38:
            is_code = numbers.digits.cast(pl.Int128).eq_missing(pl.Series([int(code)], dtype=pl.Int128))
            numbers = attrs.evolve(numbers, digits=numbers.digits.clone().scatter(is_code.arg_true(), None))
    return numbers, faulty


def _one_by_one(cells: pl.Series, number_format: NumberFormat) -> pl.DataFrame:
    """Read each different cell with `number_in`. Return those that are a number, or a sign for no reading."""
    markers = MISSING | {folded(marker) for marker in number_format.missing}
    known: list[tuple[str, int | None, int]] = []
    for count, text in enumerate(cells.unique(maintain_order=True)):
        number: Decimal | None = number_format.number(text)
        if number is not None:
            places = max(-int((number := _TRIMMED.normalize(number)).as_tuple().exponent), 0)
            known.append((text, int(number.scaleb(places, _TRIMMED)), places))
        elif folded(text) in markers:
            known.append((text, None, 0))
        elif count - len(known) > _MOST_WORDS:
            break
    return pl.DataFrame(known, {"text": pl.String, "digits": pl.Int128, "places": pl.Int32}, orient="row")


def cells_that_show_the_mark(cells: pl.Series) -> list[str]:
    """Return a few cells that say as much about the decimal mark as all of them do."""
    if cells.cast(pl.Int64, strict=False).null_count() == cells.null_count():
        return []
    reads_either_way = cells.str.contains("^ *[+-]?[1-9][0-9]{0,2}[.,][0-9]{3}$")
    others = cells.filter(~reads_either_way)
    others = others.filter(others.str.contains("[.,．，]"))
    either = {mark: cells.str.contains(f"^[1-9][0-9]{{0,2}}[{mark}][0-9]{{3}}$") for mark in DECIMAL_MARKS}
    doubtful = [cells[found.arg_max() or 0] for found in either.values() if found.any()]
    signed = cells.filter(reads_either_way).head(not doubtful)
    return [*others.unique(maintain_order=True).head(_MOST_WORDS), *doubtful, *signed]
