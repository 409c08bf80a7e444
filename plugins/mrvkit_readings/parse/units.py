"""Finds the unit that a file states, wherever it does, and compares it with the one that the project file gives."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Sequence
from fractions import Fraction
from functools import lru_cache

import polars as pl

from mrvkit.parsing import PLAIN, Unit, parse_unit, product
from mrvkit_readings.corrections import UNIT_IN_FILE
from mrvkit_readings.errors import MeterFileError, Remarks, quote
from mrvkit_readings.frames import without_nulls
from mrvkit_readings.layout.cells import BRACKETED, UNIT_WORD, unit_in
from mrvkit_readings.layout.header import Layout, Rows
from mrvkit_readings.open.tables import folded
from mrvkit_readings.options import Options
from mrvkit_readings.parse.numbers import Decimals, with_places

_ENDING = re.compile(r"(?:^|[ _/,.-]|(?<=[^\0-\x7f]))([kKMG](?:W[hH]?|wh|J)|Wh|kwh|N?m3|kg|[кМ]Вт[·*. -]?ч)$")
_FACTORS = {
    r"million|百万|ล้าน|10\^6|1(?:[,. ]?000){2}": 10**6,
    r"万|10\^4|10[,. ]?000(?!\d)(?= ?[kM]Wh)": 10**4,
    r"thousand|千(?!瓦)|พัน|10\^3|(?<![\d,.a-wyz])1[,. ]?000(?![,. ]?\d)|'000": 1000,
    r"[x×*] ?100(?!\d)": 100,
    r"[x×*] ?10(?![\d^])": 10,
}
_SCALED = re.compile("|".join([*_FACTORS, r"10\^|[x×*] ?10"]), re.IGNORECASE)
# An energy's unit among other words, but not as in "5 MWh", "per kWh" or "kWh/m2".
_MENTION = re.compile(
    r"(?<![\d/])(?<!\d |/ )(?<!per )(?:[kKMG]|(?<![A-Za-z])[mg]?|(?<=[a-z])(?<![kmg])(?=W))[Ww][Hh](?![a-z]| ?/)"
)
_REACTIVE = re.compile(r"(?:^|[(\[_])([kM]?VArh?|[kM]VAh?)[)\]]?$", re.IGNORECASE)
_TITLE = re.compile(rf"(?:{UNIT_WORD.pattern})\W*?\s*([^:,=\s].*)", re.IGNORECASE)


def _in_heading(heading: str) -> Unit | None:
    ending, outer = _ENDING.search(heading), re.search(r"[(\[](.*)[)\]]$", heading)
    if unit := outer and unit_in(outer[1]):
        return unit
    inner = (
        unit for text in reversed(BRACKETED.findall(heading)) if (unit := unit_in(text)) and _is_surely_a_unit(unit)
    )
    return next(inner, None) or (unit_in(ending[1]) if ending else None)


def _is_surely_a_unit(unit: Unit) -> bool:
    """Return whether this can only be a unit. A heading's (day), (min) or (Unit) is more often a word."""
    return unit.text == "%" or not any(unit.fits(parse_unit(name)) for name in ("", "s", "m", "yr"))


def _texts(layout: Layout, at: int) -> list[str]:
    """Return the column's heading, and those under and over it."""
    cells = (row[at] if at < len(row) else "" for row in (layout.names, *layout.under, *layout.over))
    return [unicodedata.normalize("NFKC", re.sub("10(?=[³⁴⁶])", "10^", cell)).strip() for cell in cells]


def heading_unit(layout: Layout, at: int) -> Unit | None:
    """Return the unit in "Supplied (kWh)", "Supplied_kWh", another row of the header, or a title like "Unit: kWh"."""
    if not layout.hours:
        texts = _texts(layout, at)
        if any(map(_SCALED.search, texts)):
            return None
        heading = unit_in(layout.suffix(at)) or _in_heading(texts[0])
        others = [unit_in(text) or _in_heading(text) for text in texts[1:] if text != texts[0]]
        if (heading and _is_surely_a_unit(heading)) or any(others):
            return next((unit for unit in (heading, *others) if unit and _is_surely_a_unit(unit)), None)
        if heading:
            return heading
    for title in layout.titles:
        if (match := _TITLE.fullmatch(title)) and (unit := unit_in(match[1])) and _is_surely_a_unit(unit):
            return unit if layout.hours or len(layout.number_columns) == 1 else None
    return None


@lru_cache(maxsize=16)
def unit_column(layout: Layout, at: int) -> int | None:
    """Return the column that gives the unit of each row of this one."""

    def holds_units(column: int) -> bool:
        cells = layout.filled(column)
        units = [unit for unit in map(unit_in, cells) if unit and _is_surely_a_unit(unit)]
        is_named = UNIT_WORD.search(folded(layout.names[column])) and column not in layout.number_columns
        return bool(units) and bool(is_named or (len(units) == len(cells) and column == at + 1))

    others = (column for column in range(len(layout.names)) if column != at and column not in layout.time)
    found = [column for column in others if holds_units(column)]
    if at + 1 in found:
        return at + 1
    if len(found) != 1 or layout.hours:
        return found[0] if len(found) == 1 else None
    is_taken = found[0] - 1 in layout.number_columns and not re.search(r"id|no|num", folded(layout.names[found[0] - 1]))
    is_own = layout.number_columns == [at] or (not is_taken and not heading_unit(layout, at))
    return found[0] if is_own else None


def in_one_unit(
    frame: pl.DataFrame, places: int, spellings: pl.Series, rows: Rows, given: Unit | None
) -> tuple[Decimals, list[Unit]]:
    """Return the values in the smallest of the rows' units, and those units with that one first."""
    firsts = without_nulls(frame, "value").unique("unit", keep="first", maintain_order=True)
    texts = {code: ("" if code is None else spellings[code], row) for code, row in firsts.select("unit", "row").rows()}
    units = {code: unit for code, (text, _) in texts.items() if (unit := unit_in(text))}
    ordered = sorted(
        {(unit.size, unit.dimension): unit for unit in units.values()}.values(), key=lambda unit: unit.size
    )
    shifts = {}
    for code, (text, row) in texts.items():
        unit = units.get(code) or (None if text.strip() else ordered[0] if len(ordered) == 1 else given)
        ratio = str(unit.size / ordered[0].size) if unit and ordered and unit.fits(ordered[0]) else ""
        if len(texts) > 1 and ratio.rstrip("0") != "1":
            UNIT_IN_FILE.applies()
            cause = f"the rows have different units: {' and '.join(quote(text) for text, _ in texts.values())}"
            raise MeterFileError(cause, "pick the rows of one unit with where, or convert them", rows.place(row))
        shifts[code] = places - max(len(ratio) - 1, 0)
    if len(ordered) < 2:
        return Decimals(frame["value"], places), ordered
    return with_places(
        frame["value"], frame["unit"].replace_strict(shifts, default=places, return_dtype=pl.Int32)
    ), ordered


def _same(one: Unit, other: Unit) -> bool:
    return (one.size, one.dimension) == (other.size, other.dimension)


def settle_unit(
    stated: Sequence[list[Unit]], options: Options, wanted: Sequence[Unit], hourly: bool, remarks: Remarks
) -> Unit:
    """Return the unit of the readings, and tell the user if the file and the project file disagree.

    `stated` has the units of each column in each file, with first the one that its values are in.
    """
    in_file, given = [units[0] for units in stated if units], options.unit
    if not all(_same(unit, in_file[0]) for unit in in_file):
        cause = f"the headings give different units: {' and '.join(dict.fromkeys(unit.text for unit in in_file))}"
        raise MeterFileError(cause, "export them all in one unit")
    if mixed := next((units for units in stated if units[1:]), None):
        remarks.corrections.append(UNIT_IN_FILE)
        if given and not any(_same(given, unit) for unit in mixed):
            raise MeterFileError(f"unit says {given}, but each row gives its own unit", "remove unit")
        return mixed[0]
    if given:
        if in_file and not _same(said := in_file[0], given):
            text = f"the file gives its readings in {said}, but they are taken as {given}, as unit says"
            if _is_surely_a_unit(said) and not _comes_to_the_same(said, given, options, hourly):
                remarks.alert(f"{text}; correct unit, or remove it", code="file-contradicts-unit")
            else:
                remarks.warn(text, code="unit-differs-from-file")
        return given
    if len(in_file) == len(stated):
        return in_file[0]
    if not in_file and (PLAIN in wanted or not wanted):
        return PLAIN
    raise MeterFileError(
        "the file does not say what unit its readings are in", "add unit, as the meter's maker states it"
    )


def _comes_to_the_same(said: Unit, given: Unit, options: Options, hourly: bool) -> bool:
    if said.fits(given):
        return said.size == given.size * Fraction(options.multiplier)
    if said.is_rate != given.is_rate:
        rate, amount = (said, given) if said.is_rate else (given, said)
        return hourly and _same(product(rate, parse_unit("h")), amount)
    return said.text in given.text  # m3 as Nm3, or t as tCH4


def check_heading(layout: Layout, at: int, options: Options, remarks: Remarks) -> None:
    """Raise an alert if a heading rules out the given unit, as "Out (1000 kWh)", "Out (kvarh)" or "kWh out" may."""
    if not (given := options.unit):
        return
    texts, is_stated = [] if layout.hours else _texts(layout, at), heading_unit(layout, at) or unit_column(layout, at)
    titles = [title for title in layout.titles if not re.search(r"\d", title)]
    for text in [*texts, *(titles if len(layout.number_columns) == 1 or layout.hours else ())]:
        if text in texts and (reactive := _REACTIVE.search(text)):
            remarks.alert(
                f"the readings are in {reactive[1]}, which is not real power or energy, but are taken as "
                f"{given}; check column",
                code="not-real-power",
            )
        factor, said = _mentioned(text)
        if said and said.fits(given) and not is_stated:
            if said.size * factor != given.size * Fraction(options.multiplier):
                remarks.alert(
                    f"the heading {quote(text)} counts in {f'{factor:,} ' * (factor > 1)}{said}, but the readings are "
                    f"taken as {given}; correct unit or multiplier",
                    code="heading-contradicts-unit",
                )
            return


def _mentioned(text: str) -> tuple[int, Unit | None]:
    for pattern, factor in _FACTORS.items():
        if match := re.search(rf"(?:{pattern})s?[\s(\[]*([^\s)\]]+)", text, re.IGNORECASE):
            return factor, unit_in(match[1])
    spelled = re.sub("(?i)(?:(k)ilo|(M)ega)?watt.?hours?", r"\1\2Wh", text.replace("(度)", "(kWh)"))
    match = None if _SCALED.search(text) else _MENTION.search(spelled)
    return 1, unit_in(match[0][:-2].upper().replace("K", "k") + "Wh") if match else None
