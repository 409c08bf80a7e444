"""Whether a figure is possible, and whether it is plausible."""

from __future__ import annotations

from decimal import Decimal
from fractions import Fraction

from mrvkit.declarations.fields import ANY_UNIT
from mrvkit.errors import InputError, Problem
from mrvkit.project.session import Slot
from mrvkit.quantities.corrections import RATIO_BASIS
from mrvkit.quantities.numbers import show
from mrvkit.quantities.operations import rescale
from mrvkit.quantities.units import parse_unit, scale_between
from mrvkit.quantities.value import Value


def check_range(number: Decimal, written: str, slot: Slot) -> None:
    """`number` is in the field's first unit, where it is of that kind."""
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
    if too_high and is_fraction and 1 < number <= 100 and "%" not in written:
        fix = f'write "{show(number)} %" or {show(number / 100)}, if a percentage is meant'
    limits = f"{within}{' (100 %)' if is_fraction else ''} {unit}".rstrip()
    kind = "negative" if number < 0 and 0 in (within.minimum, within.above) else "impossible"
    raise InputError(Problem(slot.key, f"{written} is {kind}: it must be {limits}", fix))


def check_quantity(value: Value, slot: Slot) -> None:
    def number_in(unit: str) -> Decimal:
        return rescale(value.number, scale_between(value.unit, parse_unit(unit)))

    wanted, written = slot.spec.ratio_of, value.unit.ratio_of
    if wanted and written and wanted != written:
        RATIO_BASIS.applies()
        cause = f"its unit says that this is a ratio by {written}, but the methodology needs it by {wanted}"
        raise InputError(Problem(slot.key, cause, f"convert it to a ratio by {wanted}, and write it in %"))
    first = slot.spec.units[0]
    check_range(number_in(first) if first != ANY_UNIT and value.fits(first) else value.number, str(value), slot)
    if (value.unit.is_temperature or value.unit.zero) and Fraction(
        value.number
    ) * value.unit.size + value.unit.zero < 0:
        raise InputError(Problem(slot.key, f"{value} is below absolute zero", "correct the figure"))
    for unit, (low, high) in slot.spec.usual.items():
        if value.fits(unit) and not Decimal(low) <= number_in(unit) <= Decimal(high):
            usual = f"{show(Decimal(low))} to {show(Decimal(high))} {unit}".rstrip()
            slot.session.warn(
                slot.key, f"{value} is implausible; the usual range is {usual}. Check the figure and its unit"
            )
