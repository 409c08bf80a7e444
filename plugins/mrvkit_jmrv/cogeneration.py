"""J-MRV No.8: a new fossil-fired plant that supplies both power and heat."""

from __future__ import annotations

from typing import ClassVar, Literal

import attrs

from mrvkit import (
    BoundaryItem,
    Check,
    Context,
    Emission,
    Need,
    Note,
    Results,
    Totals,
    Value,
    hookimpl,
    key_of,
    monitored,
    setting,
    term,
)
from mrvkit_factors.energy import displaced_fuel_factor
from mrvkit_factors.fuels import Fuel
from mrvkit_jmrv import shared
from mrvkit_jmrv.shared import energy, fired_plant

BASELINE_FUEL = Note(
    "footnote 6",
    "Unless the project names another, the baseline boiler burns the plant's fuel. Of several fuels, the factor is "
    "their mean by energy.",
)
NOTES = [energy.GRID_FACTOR, energy.FUEL_FACTORS, BASELINE_FUEL]
TOTALS = Totals(baseline=("BE_y", "eq. 2"), project_emissions=("PE_y", "eq. 5"), reductions=("ER_y", "eq. 1"))

# A plant that condenses its flue gas can pass 100 % of the net calorific value, but not the gross, which is 1 / 0.9.
_MOST_EFFICIENT = "1.12"


@attrs.frozen
class Heat:
    supplied: Value = energy.heat_supplied_field()
    baseline_fuel: Fuel | None = setting("The fuel that is saved, if the project's data show it is not the plant's own")
    baseline_efficiency: Value = energy.heat_efficiency_field()


@attrs.frozen
class Inputs(fired_plant.Plant):
    plant: Literal["new", "rehabilitated"] = setting(
        "Whether the plant is new, or retrofits or replaces existing cogeneration (footnote 1)", default="new"
    )
    electricity_generated: Value = energy.electricity_generated_field(
        "Electricity generated: net, unless auxiliary_consumption is given"
    )
    auxiliary_consumption: Value | None = monitored(
        "EC_aux,y",
        "MWh",
        "Electricity used by the plant's auxiliaries (footnote 4)",
        method="Electricity meter",
        nature="amount",
    )
    heat: Heat = setting("Heat supplied")
    fuels: list[fired_plant.PlantFuel] = setting("The fuels that the plant burns", at_least=1)

    needs: ClassVar = [Need("electricity_factor")]


@hookimpl
def applicability(inputs: Inputs, context: Context) -> list[Check]:
    new = "The plant is new; retrofitting or replacing cogeneration is for jmrv-efficiency"
    if (inputs.baseline_option or "").startswith("A"):
        message = "case A is for an existing facility, but No.8 credits the whole output, as that of a new plant"
        context.assume(message, key_of(inputs, "baseline_option"), code="existing-plant-as-new")
    fired_plant.check_fuel_constraint(inputs, context)
    return [
        Check(new, inputs.plant == "new", "No.8 footnote 1", f"inputs.plant is {inputs.plant}."),
        fired_plant.burns_fossil_fuels(inputs.fuels, context, "No.8 section 1"),
    ]


@hookimpl
def boundary(inputs: Inputs) -> list[BoundaryItem]:
    return [
        fired_plant.power_boundary(inputs),
        energy.DISPLACED_HEAT.included("A separate heat supply would provide it (section 4(1)B)"),
        energy.FUEL_BURNED.included("The plant's fuels (section 5)"),
        shared.no_leakage(),
    ]


def _net_generation(inputs: Inputs, context: Context) -> Value:
    generated, auxiliary = inputs.electricity_generated, inputs.auxiliary_consumption
    if auxiliary is None:
        return generated
    if auxiliary > generated:
        context.warn(
            f"{auxiliary} is more than the {generated} generated; the difference counts as a loss",
            auxiliary.key,
            code="auxiliary-above-generation",
        )
    return term("EG_net,y", generated - auxiliary, "MWh", ref="footnote 4", description="Net electricity generated")


@hookimpl
def baseline(inputs: Inputs, context: Context) -> list[Emission]:
    generated, heat = _net_generation(inputs, context), inputs.heat
    in_fuel = fired_plant.fuel_input(inputs.fuels, context, "eq. 5")
    fired_plant.check_efficiency(
        inputs, generated + heat.supplied, in_fuel, context, usual="0.95", most=_MOST_EFFICIENT
    )
    if heat.baseline_fuel is None:
        factor = fired_plant.own_fuel_factor(inputs.fuels, in_fuel, context, "footnote 6", BASELINE_FUEL)
    else:
        factor = displaced_fuel_factor(heat.baseline_fuel, context)
    boiler = energy.DISPLACED_HEAT.emits("BE_heat,y", heat.supplied * factor / heat.baseline_efficiency, ref="eq. 4")
    return [*energy.displaced_power(generated, inputs, context, "eq. 3"), boiler]


@hookimpl
def project_emissions(inputs: Inputs, context: Context) -> list[Emission]:
    return fired_plant.fuel_emissions(inputs.fuels, context, "eq. 5")


@hookimpl
def plausibility(inputs: Inputs, context: Context, results: Results) -> None:
    fired_plant.screen_plant(inputs.electricity_generated, inputs.heat.supplied, results, context)
