"""Checks on the equipment that No.2 compares."""

from __future__ import annotations

from collections.abc import Sequence
from decimal import Decimal

import attrs

from mrvkit import Context, Plausible, Results, Value, add_up, key_of, refuse
from mrvkit_factors.fuels import is_biomass
from mrvkit_factors.plausibility import SAVING, screen_saving
from mrvkit_jmrv.efficiency.equations import Consumption
from mrvkit_jmrv.efficiency.measures import POWERS, Equipment
from mrvkit_jmrv.shared import equipment

_ROUNDING = Decimal("0.015")


def check_measure(consumption: Consumption, context: Context) -> None:
    """Check that the baseline's equipment gives the same output as the project's, as Options I and II assume."""
    measure = consumption.measure
    equipment.refuse_excess_hours(measure, measure.operating_hours, context)
    sides = (measure.baseline_equipment, measure.project_equipment)
    would_consume, consumes = (any(consumption.of(item).number for item in side) for side in sides)
    if would_consume and not consumes:
        refuse(measure, "project_equipment", "no consumption is an improvement of 100 %", "leave out what was idle")
    before, after = _hourly_output(measure.baseline_equipment), _hourly_output(measure.project_equipment)
    message = f"this gives {before}, and the project {after}; footnote 5 counts only the same output"
    equipment.check_same_output(before, after, message, key_of(measure, "baseline_equipment"), context)
    for item in (*measure.baseline_equipment, *measure.project_equipment):
        for key in (*POWERS, "specific_consumption", "efficiency"):
            equipment.check_unnamed_fuel_rate(item, key, context)
    for item in measure.project_equipment:
        if would_consume and not consumption.of(item).number:
            message = "this consumes nothing. If it stood idle, leave out the baseline's equipment for it as well"
            context.assume(message, key_of(item), code="equipment-consumes-nothing")
    # Items side by side share 100 % between them, and each further stage of a series adds another 100 %.
    shares = _shares(measure.baseline_equipment)
    whole = sum(shares, Decimal(0))
    if 1 not in shares and whole > 1 and abs(whole - round(whole)) > _ROUNDING:
        message = f"the shares of the output add up to {whole:.0%}; side by side, they cannot pass 100 %"
        context.warn(message, key_of(measure, "baseline_equipment"), code="output-shares-above-whole")
    shares = _shares(measure.project_equipment)
    if len(shares) == len(measure.project_equipment) and sum(shares, _ROUNDING) < 1:
        cause = f"the shares add up to {sum(shares):.0%}, so some of the output would take no energy"
        refuse(measure, "project_equipment", cause, "list all the equipment that gives the output")
    if shares and sum(shares, _ROUNDING) < 1:
        message = f"the shares add up to {sum(shares):.0%}; the other items are taken to give the rest of the output"
        context.assume(message, key_of(measure, "project_equipment"), code="output-shares-below-whole")


def screen_measure(consumption: Consumption, results: Results, context: Context) -> None:
    """Check that the saving of the whole measure is plausible.

    Its electricity and its fuel are also checked apart, with wider limits, because one may replace the other.
    """
    measure, of = consumption.measure, f" of {consumption.prefix}" if consumption.prefix else ""

    def emitted(symbol: str, items: Sequence[Equipment], carriers: tuple[bool, ...]) -> Value:
        labels = {consumption.label(item) for item in items if item.burns_fuel in carriers}
        return add_up((each for each in results.terms(symbol) if each.info["label"] in labels), "tCO2e")

    def compare(plausible: Plausible, *carriers: bool) -> None:
        before, after = (
            emitted("BE_i", measure.baseline_equipment, carriers),
            emitted("PE_i", measure.project_equipment, carriers),
        )
        if before.number and after.number:
            screen_saving(before, after, context, plausible)

    if not any(item.burns_fuel and is_biomass(item, context) for item in measure.project_equipment):
        compare(attrs.evolve(SAVING, name=SAVING.name + of), False, True)
    if len({item.burns_fuel for item in (*measure.baseline_equipment, *measure.project_equipment)}) > 1:
        for burns_fuel, carrier in ((False, "electricity"), (True, "fuel")):
            says = f"the baseline's {carrier} emits {{}} times as much as the project's"
            compare(Plausible(f"Saving in the {carrier}{of}", says, usual=(None, 100)), burns_fuel)


def _shares(items: Sequence[Equipment]) -> list[Decimal]:
    return [item.output_share.number for item in items if item.output_share is not None]


def _hourly_output(items: Sequence[Equipment]) -> Value | None:
    """Return the total hourly output of the items that state one, or None unless all those are of one kind.

    The other items are taken to be auxiliaries.
    """
    each = [item.hourly_output * (item.count or 1) for item in items if item.hourly_output is not None]
    comparable = each and all((output / each[0]).fits("") for output in each)
    return add_up(each) if comparable else None
