"""J-MRV No.3: power and heat from waste heat, gas or pressure."""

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
    required,
    setting,
)
from mrvkit_factors.energy import electricity_factor_field, warn_of_no_consumption
from mrvkit_factors.fuels import FuelUse
from mrvkit_factors.plausibility import screen_size
from mrvkit_jmrv import shared
from mrvkit_jmrv.shared import energy, supply

LOST_HEAT_EQUATION = Note(
    "eq. 4",
    "The equation is missing from our copy of the text. The heat's baseline is Q x EF_fuel / efficiency, as in No.1.",
)
NOTES = [energy.GRID_FACTOR, energy.FUEL_FACTORS, LOST_HEAT_EQUATION, energy.CONSUMPTION_UNIT, supply.PAST_OUTPUT]
TOTALS = Totals(baseline=("BE_y", "eq. 2"), project_emissions=("PE_y", "eq. 5"), reductions=("ER_y", "eq. 1"))


@attrs.frozen
class Inputs(supply.Supplier, energy.Grid):
    recovered: Literal["waste-heat", "waste-gas", "waste-pressure", "associated-gas"] | None = setting(
        "The energy that is recovered"
    )
    electricity_generated: Value | None = energy.electricity_generated_field()
    captive_electricity_factor: Value | None = electricity_factor_field(
        "CO2 factor of the in-house power that is displaced, if the power consumed has another",
        symbol="EF_captive",
        justify="J-MRV No.3, footnote 2,",
    )
    heat: supply.Heat | None = setting("Heat supplied from the waste energy")
    electricity_consumed: Value | None = energy.electricity_consumed_field()
    fuels: list[FuelUse] = setting("Fossil fuels burned; the waste gas itself is not one", never_raises=True)

    needs: ClassVar = [
        Need("electricity_generated", "heat"),
        Need("electricity_consumed"),
        Need("electricity_factor", when=("electricity_generated", "electricity_consumed")),
    ]

    def validate(self) -> None:
        energy.Grid.validate(self)
        if self.heat is None:
            required(self, "electricity_generated", "unless heat is given")


@hookimpl
def applicability(inputs: Inputs) -> list[Check]:
    name = "The project uses waste heat, gas or pressure; gas from oil wells is for jmrv-associated-gas"
    detail = f"inputs.recovered is {inputs.recovered or 'not stated'}."
    return [Check(name, inputs.recovered != "associated-gas", "No.3 section 1", detail)]


@hookimpl
def boundary() -> list[BoundaryItem]:
    return [
        energy.DISPLACED_POWER.included("The grid, or the plant's own generators, would supply it (section 4)"),
        energy.DISPLACED_HEAT.included("The country's average heat supply would provide it (section 4)"),
        energy.POWER_CONSUMED.included("Inside the project boundary (section 5)"),
        energy.FUEL_BURNED.included("Inside the project boundary (section 5)"),
        shared.no_leakage(),
    ]


@hookimpl
def baseline(inputs: Inputs, context: Context) -> list[Emission]:
    generated = supply.added_power(inputs, inputs.electricity_generated, context)
    if generated is not None and inputs.captive_electricity_factor is not None:
        power = [energy.DISPLACED_POWER.emits("BE_elec,y", generated * inputs.captive_electricity_factor, ref="eq. 3")]
    else:
        power = energy.displaced_power(generated, inputs, context, "eq. 3")
    return power + supply.displaced_heat(inputs, inputs.heat, context, "eq. 4", LOST_HEAT_EQUATION)


@hookimpl
def project_emissions(inputs: Inputs, context: Context) -> list[Emission]:
    warn_of_no_consumption(inputs, "electricity_consumed", context)
    power = energy.power_consumed(inputs.electricity_consumed, inputs, context, "eq. 6", energy.CONSUMPTION_UNIT)
    return power + energy.fuel_burned([(use.consumption, use) for use in inputs.fuels], context, "eq. 7")


@hookimpl
def plausibility(inputs: Inputs, context: Context, results: Results) -> None:
    power, heat = inputs.electricity_generated, inputs.heat
    supply.screen_supply("waste-energy", inputs, power, heat, context)
    screen_size("waste energy", results, context, [power, heat.supplied if heat else None])
