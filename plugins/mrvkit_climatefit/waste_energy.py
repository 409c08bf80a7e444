"""Climate-FIT: power and heat from waste heat, gas or pressure."""

from __future__ import annotations

from typing import ClassVar, Literal

import attrs

from mrvkit import (
    EFFICIENCY,
    FRACTION,
    BoundaryItem,
    Check,
    Context,
    Default,
    Emission,
    Need,
    Results,
    Source,
    Value,
    constant,
    fixed,
    hookimpl,
    monitored,
    required,
    setting,
)
from mrvkit_climatefit import common
from mrvkit_factors.energy import boiler_co2, electricity_factor_field, fuels_co2, table_use, warn_of_no_consumption
from mrvkit_factors.fuels import Fuel, FuelUse
from mrvkit_factors.plausibility import screen_output, screen_size

NOTES = [common.APPENDIX]
TOTALS = common.TOTALS

DISPLACED_POWER = Source("baseline", "Displaced electricity")
DISPLACED_HEAT = Source("baseline", "Displaced boiler fuel")
POWER_CONSUMED = Source("project", "Electricity consumed by the recovery facility")
FUEL_BURNED = Source("project", "Fuel burned by the recovery facility")


@attrs.frozen
class Heat:
    supplied: Value = monitored("HG_PJ,y", "TJ", "Heat supplied by the project", nature="amount")
    boiler_share: Value = fixed(
        "ws",
        "",
        "Share of that heat that a boiler would supply",
        within=FRACTION,
        default=Default(1, "Climate-FIT, section 4"),
    )
    baseline_fuel: Fuel = setting("The baseline boiler's fuel")
    baseline_efficiency: Value = fixed(
        "η_therm", "", "Efficiency of the baseline boiler", within=EFFICIENCY, ratio_of="energy"
    )


@attrs.frozen
class Inputs:
    site: Literal["industrial", "fossil-power-plant", "other"] = setting(
        "Where the energy is recovered; a power plant must be an existing one", default="industrial"
    )
    electricity_generated: Value | None = monitored(
        "EG_PJ,y", "MWh", "Electricity generated from waste energy", nature="amount"
    )
    heat: Heat | None = setting("Heat supplied from waste energy")
    electricity_consumed: Value | None = monitored(
        "EC_PJ,y", "MWh", "Electricity consumed by the recovery facility", nature="amount"
    )
    electricity_factor: Value | None = electricity_factor_field("CO2 emission factor of the grid, or of captive power")
    fuels: list[FuelUse] = setting("Fuels burned by the recovery facility", never_raises=True)

    needs: ClassVar = [
        Need("electricity_generated", "heat"),
        Need("electricity_consumed"),
        Need("electricity_factor", when=("electricity_generated", "electricity_consumed")),
    ]

    def validate(self) -> None:
        if self.heat is None:
            required(self, "electricity_generated", "unless heat is given")
        if self.electricity_generated is not None or (self.electricity_consumed and self.electricity_consumed.number):
            required(self, "electricity_factor", "for the electricity")


@hookimpl
def applicability(inputs: Inputs) -> list[Check]:
    name = "Waste energy is recovered at an industrial facility or an existing fossil-fired power plant"
    return [Check(name, inputs.site != "other", "section 2(1) and (2)", f"inputs.site is {inputs.site}.")]


@hookimpl
def boundary() -> list[BoundaryItem]:
    sources = (DISPLACED_POWER, DISPLACED_HEAT, POWER_CONSUMED, FUEL_BURNED)
    return [
        source.included("Section 3, for the facility at the project site (5(1))") for source in sources
    ] + common.left_out()


@hookimpl
def baseline(inputs: Inputs, context: Context) -> list[Emission]:
    emissions = []
    if inputs.electricity_generated is not None and inputs.electricity_factor is not None:
        if (use := table_use(inputs.electricity_factor, "ifi")) not in ("", "energy-efficiency"):
            message = f'section 4 takes the factor for energy efficiency, not "{use}"; write use = "energy-efficiency"'
            context.assume(message, inputs.electricity_factor.key, code="grid-factor-of-other-use")
        emissions.append(
            DISPLACED_POWER.emits("BE_elec,y", inputs.electricity_generated * inputs.electricity_factor, ref="3(1)")
        )
    if heat := inputs.heat:
        displaced = boiler_co2(heat.supplied * heat.boiler_share, heat.baseline_fuel, heat.baseline_efficiency, context)
        emissions.append(DISPLACED_HEAT.emits("BE_heat,y", displaced, ref="3(1)", note=common.APPENDIX))
    return emissions


@hookimpl
def project_emissions(inputs: Inputs, context: Context) -> list[Emission]:
    emissions = []
    warn_of_no_consumption(inputs, "electricity_consumed", context)
    if inputs.electricity_consumed is not None:
        factor = inputs.electricity_factor or constant(0, "tCO2/MWh")  # none is needed where nothing is consumed
        emissions.append(POWER_CONSUMED.emits("PE_elec,y", inputs.electricity_consumed * factor, ref="3(2)"))
    if inputs.fuels:
        burned = fuels_co2(inputs.fuels, context, symbol="PE_fuel,i", ref="3(2)")
        emissions.append(FUEL_BURNED.emits("PE_fuel,y", burned, ref="3(2)", note=common.APPENDIX))
    return emissions


@hookimpl
def plausibility(inputs: Inputs, context: Context, results: Results) -> None:
    power, heat = inputs.electricity_generated, inputs.heat.supplied if inputs.heat else None
    screen_output("waste-energy", "electricity", power, context)
    screen_output("waste-energy", "heat", heat, context)
    screen_size("waste energy", results, context, [power, heat])
