"""What No.4 and No.8 share: a plant that burns fossil fuels, and whose fuel is also its baseline's."""

from __future__ import annotations

from collections.abc import Sequence
from decimal import Decimal

import attrs

from mrvkit import (
    POSITIVE,
    BoundaryItem,
    Check,
    Context,
    Emission,
    Note,
    Plausible,
    Results,
    Value,
    add_up,
    key_of,
    monitored,
    refuse,
    setting,
    term,
)
from mrvkit_factors.energy import fuels_co2, table_use
from mrvkit_factors.fuels import (
    CALORIFIC_UNITS,
    FUEL_UNITS,
    USUAL_CALORIFIC,
    FuelUse,
    fuel_co2,
    fuel_energy,
    fuel_factor,
    is_fossil,
)
from mrvkit_factors.plausibility import energy_supplied, screen_output, screen_size
from mrvkit_jmrv import shared
from mrvkit_jmrv.shared import energy

_POWER_EFFICIENCY = Plausible("Highest efficiency", "the plant turns {} of its fuel into power", "%", (None, 80))
_EFFICIENCY = Plausible(
    "Output against fuel", "the plant supplies {} of the energy in its fuel", "%", (1, None), (15, None)
)


@attrs.frozen
class PlantFuel(FuelUse):
    consumption: Value = monitored(
        "FC_i,y", FUEL_UNITS, "Fuel consumed", method="The facility's fuel records", nature="amount"
    )
    ncv: Value | None = monitored(
        "NCV_i",
        CALORIFIC_UNITS,
        "Net calorific value",
        within=POSITIVE,
        usual=USUAL_CALORIFIC,
        method="Analysis of the fuel, or the facility's records; failing those, the default",
    )


@attrs.frozen
class Plant(shared.Baseline, energy.Grid):
    fuel_constraint: str | None = setting(
        "If electricity_factor is the country's average for the project's fuel type, not for all its power: the "
        "constraint on fuel supply, by policy or economics, that allows this (section 4(1)A)"
    )


def burns_fossil_fuels(fuels: Sequence[FuelUse], context: Context, ref: str) -> Check:
    name = "The plant burns fossil fuels; biomass is for jmrv-renewable, and waste for jmrv-waste"
    detail = f"It burns {', '.join(use.fuel_label for use in fuels)}."
    return Check(name, all(is_fossil(use, context) for use in fuels), ref, detail)


def check_fuel_constraint(plant: Plant, context: Context) -> None:
    if plant.fuel_constraint and plant.electricity_factor is not None and table_use(plant.electricity_factor, "ifi"):
        message = "this says that the factor is for plants on one type of fuel, but the table ifi covers all power"
        context.assume(
            f"{message}. Give the factor for that fuel, or remove this",
            key_of(plant, "fuel_constraint"),
            code="factor-covers-all-fuels",
        )


def power_boundary(plant: Plant) -> BoundaryItem:
    plants = "plants on the same type of fuel" if plant.fuel_constraint else "power sources"
    return energy.DISPLACED_POWER.included(f"The average of the country's {plants} (section 4(1)A)")


def fuel_input(fuels: Sequence[FuelUse], context: Context, ref: str) -> Value:
    in_fuel = add_up(fuel_energy(use.consumption, use, context) for use in fuels)
    return term("E_PJ,y", in_fuel, "GJ", ref=ref, description="Net energy in the plant's fuels")


def own_fuel_factor(fuels: Sequence[FuelUse], in_fuel: Value, context: Context, ref: str, note: Note) -> Value:
    """Return the CO2 factor of the plant's fuel. With several fuels, return their mean by energy."""
    if len(fuels) == 1:
        factor = fuel_factor(fuels[0], context)
    else:
        factor = add_up(fuel_co2(use.consumption, use, context) for use in fuels) / in_fuel
    about, is_mean = "CO2 factor of the baseline's fuel", len(fuels) > 1
    return term("EF_fuel,BL", factor, "tCO2/GJ", ref=ref, description=about, note=note, whole_year=is_mean)


def check_efficiency(plant: Plant, output: Value, in_fuel: Value, context: Context, *, usual: str, most: str) -> None:
    """Warn of an efficiency above `usual`, and refuse one above `most`. Both limits are fractions.

    A fuel in the wrong unit would make the plant look cleaner than any plant can be.
    """
    given, burned = output.to("GJ"), in_fuel.to("GJ")
    if given.number > burned.number * Decimal(most):
        cause = f"the plant would supply {given} from fuel that holds {burned}"
        refuse(plant, "fuels", cause, "check the amounts and their units, and list every fuel")
    if given.number > burned.number * Decimal(usual):
        efficiency = (given / burned).to("%").number
        message = f"an efficiency of {efficiency:.0f} % is implausible; check the amounts and their units"
        context.warn(message, key_of(plant, "fuels"), code="high-plant-efficiency")


def fuel_emissions(fuels: Sequence[FuelUse], context: Context, ref: str) -> list[Emission]:
    emitted = fuels_co2(fuels, context, symbol="PE_i,y", ref=ref)
    return [energy.FUEL_BURNED.emits("PE_y", emitted, ref=ref, note=energy.FUEL_FACTORS)]


def screen_plant(power: Value, heat: Value | None, results: Results, context: Context) -> None:
    """Check that the output and size are plausible. More output than the fuel holds has been refused already."""
    if heat is None:
        context.screen(_POWER_EFFICIENCY, power, per=results.total("E_PJ,y"))
    context.screen(_EFFICIENCY, energy_supplied(power, heat), per=results.total("E_PJ,y"))
    screen_output("fossil", "electricity", power, context)
    screen_size("gas-fired power", results, context, [power])
