"""Checks a given figure: whether it is possible, whether it is plausible, and whether its decimal mark is in doubt."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from decimal import Decimal
from fractions import Fraction

from mrvkit.declarations.fields import ANY_UNIT
from mrvkit.errors import InputError, Problem
from mrvkit.project.scalars import CellText
from mrvkit.project.session import PROVENANCE_KEYS, Session, Slot
from mrvkit.quantities.corrections import RATIO_BASIS
from mrvkit.quantities.numbers import exact_text, show
from mrvkit.quantities.operations import rescale
from mrvkit.quantities.plausibility import Plausible, screen
from mrvkit.quantities.units import parse_unit, product, scale_between
from mrvkit.quantities.value import Value
from mrvkit.text.numbers import DECIMAL_COMMA, mark_shown, reads_both_ways, split_numeral, split_quantity

_FAR_OUTSIDE = 5  # times the usual range: beyond that, a figure gets an alert
_LARGE_DEFAULT = Decimal("0.3")
_PAST_YEARS = Plausible(
    "The past years agree", "the highest of these years is {} times the lowest", "", (None, 300), (None, 30)
)


def check_range(number: Decimal, written: Value | str, slot: Slot) -> None:
    """Refuse an impossible figure. `number` is in the field's first unit, where it is of that kind."""
    within = slot.spec.within
    too_low = (within.minimum is not None and number < Decimal(within.minimum)) or (
        within.above is not None and number <= Decimal(within.above)
    )
    too_high = (within.maximum is not None and number > Decimal(within.maximum)) or (
        within.below is not None and number >= Decimal(within.below)
    )
    if not (too_low or too_high):
        return
    unit = slot.spec.units[0] if len(slot.spec.units) == 1 and slot.spec.units[0] != ANY_UNIT else ""
    is_fraction = 1 in (within.maximum, within.below) and not unit
    fix = "correct the figure"
    if too_high and is_fraction and 1 < number <= 100 and "%" not in str(written):
        fix = f'write "{show(number)} %" or {show(number / 100)}, if a percentage is meant'
    limits = f"{within}{' (100 %)' if is_fraction else ''} {unit}".rstrip()
    kind = "negative" if number < 0 and 0 in (within.minimum, within.above) else "impossible"
    raise InputError(Problem(slot.key, f"{written} is {kind}: it must be {limits}", fix))


def check_quantity(value: Value, slot: Slot) -> None:
    wanted, written = slot.spec.ratio_of, value.unit.ratio_of
    if wanted and written and wanted != written:
        RATIO_BASIS.applies()
        cause = f"its unit says that this is a ratio by {written}, but the methodology needs it by {wanted}"
        raise InputError(Problem(slot.key, cause, f"convert it to a ratio by {wanted}, and write it in %"))
    first = slot.spec.units[0]
    check_range(_number_in(value, first) if first != ANY_UNIT and value.fits(first) else value.number, value, slot)
    if (value.unit.is_temperature or value.unit.zero) and Fraction(
        value.number
    ) * value.unit.size + value.unit.zero < 0:
        raise InputError(Problem(slot.key, f"{value} is below absolute zero", "correct the figure"))
    if not slot.spec.usual and value.unit.text == "%" and 0 < value.number <= 1 and slot.spec.within.maximum == 1:
        _check_percent_sign(value, slot)
    for unit, (low, high) in slot.spec.usual.items():
        if value.fits(unit) and not Decimal(low) <= _number_in(value, unit) <= Decimal(high):
            _report_implausible(value, slot, unit, Decimal(low), Decimal(high))


def _number_in(value: Value, unit: str) -> Decimal:
    wanted = parse_unit(unit)
    return value.number if wanted is value.unit else rescale(value.number, scale_between(value.unit, wanted))


def _check_percent_sign(value: Value, slot: Slot) -> None:
    message = f"{value} is a very small share. If the fraction {show(value.number)} is meant, remove the percent sign"
    default, trace = slot.spec.default, slot.session.trace
    if default is not None and Decimal(default.number) >= _LARGE_DEFAULT:
        trace.alert("small-percentage", f"{message}; the default is {show(Decimal(default.number) * 100)} %", slot.key)
    else:
        trace.warn("small-percentage", message, slot.key)


def _report_implausible(value: Value, slot: Slot, unit: str, low: Decimal, high: Decimal) -> None:
    usual = f"{show(low)} to {show(high)} {unit}".rstrip()
    says = f"{value} is implausible; the usual range is {usual}"
    is_published = "cell" in value.info and "." not in value.info["cell"][0].partition("@")[0]
    is_other_ratio = slot.spec.units[0] == ANY_UNIT and not unit and value.unit.text not in ("", "%")
    if not (value.unit.is_temperature or value.unit.zero or is_published or is_other_ratio):
        far_outside = exact_text(low / _FAR_OUTSIDE) if low > 0 else None, exact_text(high * _FAR_OUTSIDE)
        possible = slot.spec.believable.get(unit, far_outside)
        screened = screen(Plausible(f"Range of {slot.key.removeprefix('inputs.')}", says, unit, possible), value)
        if screened.notice:
            slot.session.trace.screened.append(screened)
            return
    slot.session.trace.warn("unusual-figure", f"{says}. Check the figure and its unit", slot.key)


def check_years_agree(years: Sequence[Value], slot: Slot) -> None:
    """Check that the figures of several past years are of the same size."""
    sizes = sorted(
        (year for year in years if year.number > 0), key=lambda year: year.number * Decimal(float(year.unit.size))
    )
    if len(sizes) > 1:
        slot.session.trace.screened.append(screen(_PAST_YEARS, sizes[-1], sizes[0]))


def without_peak_mark(capacity: str) -> str:
    """Write MWp, MWe and the like as megawatts."""
    return re.sub(r"(?<=W)(p|e|th|ac|dc)$", "", capacity.strip())


def with_capacity(amount: Value, slot: Slot, *, is_required: bool) -> Value:
    """Notes the capacity that an amount or its plan states. A source of figures may use that key otherwise."""
    is_own = isinstance(slot.raw, dict) and "capacity" in slot.raw
    key, raw = f"{slot.key}.capacity", slot.raw["capacity"] if is_own else slot.session.capacities.get(slot.key)
    if not (is_own or isinstance(raw, str)):
        return amount
    number, _, unit = split_quantity(str(raw).removeprefix("±"), key)
    info = {"key": key, "symbol": "capacity", "label": slot.label, "description": "Stated capacity"}
    capacity = Value("input", number, parse_unit(without_peak_mark(unit)), (), info)
    is_rate = not capacity.unit.zero and not capacity.unit.is_temperature and not amount.unit.is_rate
    if is_rate and number > 0 and product(capacity.unit, parse_unit("h")).fits(amount.unit):
        amount.capacity = capacity
    elif is_required and is_own:
        fix = 'give the most that the plant can do in a unit of time, as in "12 MW" or "40 t/h"'
        raise InputError(
            Problem(key, f"'{raw}' is not a capacity for an amount in {amount.unit or 'plain units'}", fix)
        )
    return amount


_NOT_FIGURES = (*PROVENANCE_KEYS, "name", "readings", "column")


def check_decimal_mark(digits: str, number: Decimal, slot: Slot) -> None:
    session = slot.session
    if session.header.project.country in DECIMAL_COMMA and reads_both_ways(digits) and not _is_settled(session):
        doubt = f"'{digits}' was read as {exact_text(number)}, but this country writes decimal commas"
        clear = digits.replace(",", "") if "," in digits else f"{digits}0"
        advice = f"Check which you meant. If it was read rightly, write {clear} to confirm that"
        session.trace.warn("decimal-mark-in-doubt", f"{doubt}. {advice}", slot.key)


def _is_settled(session: Session) -> bool:
    """Return whether the file shows its decimal mark: by a figure such as 1,200.5, or by two such as 43.3.

    One decimal point is not enough: it may be a factor that was copied from a table in English.
    """
    file = session.layer.name if session.layer else ""
    if file not in session.mark_is_settled:
        content = session.layer.document.content if session.layer else {}
        own = [session.header.inputs, session.header.rules]
        showing = set(_showing_the_mark([content.get("inputs"), content.get("rules")] if session.layer else own))
        session.mark_is_settled[file] = len(showing) > 1 or any("," in digits for digits in showing)
    return session.mark_is_settled[file]


def _showing_the_mark(raw: object) -> Iterator[str]:
    """Yield the figures that can be read only with a decimal point, where the writer chose the mark.

    TOML dictates the point of a bare number, and a spreadsheet that of a cell.
    """
    if isinstance(raw, dict):
        raw = [inner for name, inner in raw.items() if name not in _NOT_FIGURES]
    if isinstance(raw, list):
        for inner in raw:
            yield from _showing_the_mark(inner)
    elif isinstance(raw, str) and (numeral := split_numeral(raw)):
        digits = numeral[0].lstrip("+-").rstrip(".,")
        if mark_shown(digits) == "." and ("," in digits or not isinstance(raw, CellText)):
            yield digits
