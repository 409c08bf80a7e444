"""The power and heat that a plant supplies in No.1, No.3, No.6 and the annex to No.7, beyond what it did before."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import attrs

from mrvkit import Context, Emission, Note, Value, fixed, is_given, key_of, maximum, mean, refuse, setting, term
from mrvkit_factors.energy import boiler_co2
from mrvkit_factors.fuels import Fuel
from mrvkit_factors.plausibility import screen_against_past, screen_output
from mrvkit_jmrv import shared
from mrvkit_jmrv.shared import energy

PAST_OUTPUT = Note(
    "Section 2(3), case A",
    "The formulas have no term for what an existing plant supplied before the project. Only the output above the mean "
    "of the past years counts. Where those years are not given, all of it counts, with a warning.",
)


def past_years_field(symbol: str, unit: str | Sequence[str], what: str) -> Any:
    description = f"An existing plant: the {what}, in each of the years before the project"
    return fixed(symbol, unit, description, nature="yearly", never_raises=True)


@attrs.frozen
class Heat:
    supplied: Value = energy.heat_supplied_field()
    baseline_fuel: Fuel = setting("The country's most used fossil fuel, or the project's own with an explanation")
    baseline_efficiency: Value = energy.heat_efficiency_field()
    past_supplied: list[Value] = past_years_field("Q_past", "GJ", "heat that it supplied from the same source")


# Without slots, so that it can be one of several base classes.
@attrs.frozen(slots=False)
class Upgrade:
    """The baseline option, where it is not only recorded: case A needs the plant's past output."""

    baseline_option: shared.BaselineOption | None = shared.baseline_option_field()


@attrs.frozen(slots=False)
class Supplier(Upgrade):
    past_electricity: list[Value] = past_years_field("EG_past", "MWh", "electricity that it generated")


def added_output(plant: Upgrade, output: Value, owner: object, key: str, context: Context) -> Value:
    """Return the output above the mean of the past years, which `owner` has under `key`. With none, return all."""
    past: list[Value] = getattr(owner, key)
    option = plant.baseline_option or ""
    if not is_given(owner, key):
        if option.startswith("A"):
            message = (
                f"option {option} is for an existing plant, but its output before the project is not given, so all of "
                f"the {output} is credited. Give the past years' output, or zero if there was none"
            )
            context.warn(message, key_of(owner, key), code="no-past-output")
        return output
    if option.startswith("B"):
        refuse(owner, key, f"option {option} is for a new plant, which has no past", "remove it, or choose case A")
    symbol, ref = next(past[0].inputs()).info["symbol"].removesuffix("_past"), "Section 2(3)"
    before = context.period.share_of(mean(past))
    before = term(f"{symbol}_BL", before, None, ref=ref, description="Output before the project")
    if output < before:
        context.warn(
            f"{output} is less than the {before} before the project, so none of it is credited",
            output.key,
            code="output-below-past",
        )
    description = "Output above that before the project"
    return term(
        f"{symbol}_add,y", maximum(output - before, 0), None, ref=ref, description=description, note=PAST_OUTPUT
    )


def added_power(plant: Supplier, generated: Value | None, context: Context) -> Value | None:
    return None if generated is None else added_output(plant, generated, plant, "past_electricity", context)


def displaced_heat(
    plant: Supplier, heat: Heat | None, context: Context, ref: str, note: Note = energy.FUEL_FACTORS
) -> list[Emission]:
    if heat is None:
        return []
    supplied = added_output(plant, heat.supplied, heat, "past_supplied", context)
    emitted = boiler_co2(supplied, heat.baseline_fuel, heat.baseline_efficiency, context)
    return [energy.DISPLACED_HEAT.emits("BE_heat,y", emitted, ref=ref, note=note)]


def screen_supply(technology: str, plant: Supplier, power: Value | None, heat: Heat | None, context: Context) -> None:
    screen_output(technology, "electricity", power, context)
    screen_against_past(power, plant.past_electricity, context)
    if heat is not None:
        screen_output(technology, "heat", heat.supplied, context)
        screen_against_past(heat.supplied, heat.past_supplied, context)
