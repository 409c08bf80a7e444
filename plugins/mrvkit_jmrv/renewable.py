"""J-MRV No.1: power and heat from renewable energy."""

from __future__ import annotations

from typing import ClassVar, Literal

import attrs

from mrvkit import (
    BoundaryItem,
    Check,
    Context,
    Default,
    Emission,
    Need,
    Plausible,
    Results,
    Source,
    Totals,
    Value,
    fixed,
    forbid,
    hookimpl,
    key_of,
    required,
    setting,
)
from mrvkit_factors.plausibility import screen_size
from mrvkit_jmrv import common, geothermal_steam, supply
from mrvkit_jmrv.own_energy import OwnEnergy, own_energy_emissions

NOTES = [
    common.GRID_FACTOR,
    common.FUEL_FACTORS,
    common.METHANE_GWP,
    common.CONSUMPTION_UNIT,
    geothermal_steam.STEAM_SHARES,
    supply.PAST_OUTPUT,
]
TOTALS = Totals(baseline=("BE_y", "eq. 2"), project_emissions=("PE_y", "eq. 5"), reductions=("ER_y", "eq. 1"))

RESERVOIR = Source("project", "The reservoir", "CH4")
_SUPPLY_HEAT = ("solar-thermal", "geothermal", "biomass")
_PER_STEAM = Plausible("Power against steam", "the plant generates {} of steam", "MWh/t", (None, 3), ("0.01", "0.35"))


@attrs.frozen
class Inputs(supply.Supplier, OwnEnergy):
    technology: Literal["solar-pv", "solar-thermal", "wind", "hydro", "geothermal", "biomass"] = setting(
        "The source of energy"
    )
    electricity_generated: Value | None = common.electricity_generated_field()
    heat: common.Heat | None = setting("Heat supplied, by a solar-thermal, geothermal or biomass project")
    geothermal: geothermal_steam.Steam | None = setting(
        "The gases in geothermal steam; without it, footnote 13 applies"
    )
    reservoir_emissions: bool = setting("Hydro: the reservoir's methane has been found to be large", default=False)
    reservoir_factor: Value = fixed(
        "EF_res",
        "tCO2e/MWh",
        "Hydro: the reservoir's emissions per unit generated",
        default=Default("0.09", "J-MRV No.1, Appendix (b)"),
        usual={"tCO2e/MWh": ("0.001", 5)},
    )
    sustainability_confirmed: bool = setting(
        "Biomass: its sustainability is confirmed (footnote 10)", default=False, for_record=True
    )

    needs: ClassVar = [
        Need("electricity_generated", "heat"),
        Need("electricity_consumed", "electricity_rate"),
        Need("electricity_factor", when=("electricity_generated", "electricity_consumed", "electricity_rate")),
    ]

    def validate(self) -> None:
        common.Grid.validate(self)
        if self.heat is None:
            required(self, "electricity_generated", "unless heat is given")
        only_for = {
            "geothermal": ["geothermal"],
            "hydro": ["reservoir_emissions", "reservoir_factor"],
            "biomass": ["sustainability_confirmed"],
        }
        others = [key for technology, keys in only_for.items() if technology != self.technology for key in keys]
        # Saying no to what does not apply changes nothing, so it is no error.
        forbid(self, *(key for key in others if getattr(self, key)), because=f"the technology is {self.technology}")


@hookimpl
def applicability(inputs: Inputs, context: Context) -> list[Check]:
    if inputs.technology == "biomass" and not inputs.sustainability_confirmed:
        message = "footnote 10 has the borrower confirm that the biomass is sustainable; set this once that is done"
        context.warn(message, key_of(inputs, "sustainability_confirmed"))
    name = "The project generates renewable power, or supplies solar, geothermal or biomass heat"
    covered = inputs.heat is None or inputs.technology in _SUPPLY_HEAT
    return [
        Check(
            name, covered, "No.1 section 1", f"It is {inputs.technology}, {'with' if inputs.heat else 'without'} heat."
        )
    ]


@hookimpl
def boundary(inputs: Inputs) -> list[BoundaryItem]:
    items = [
        common.DISPLACED_POWER.included("The country's average power plant would generate it (section 4)"),
        *[common.DISPLACED_HEAT.included("The country's most used fossil fuel would supply it (section 4)")]
        * bool(inputs.heat),
        common.POWER_CONSUMED.included("Inside the project boundary (section 5)"),
        common.FUEL_BURNED.included("Inside the project boundary (section 5, footnote 6)"),
    ]
    if inputs.technology == "geothermal":
        items += geothermal_steam.boundary(inputs.geothermal)
    elif inputs.reservoir_emissions:
        items.append(RESERVOIR.included("Found to be large (Appendix (b))"))
    elif inputs.technology == "hydro":
        items.append(RESERVOIR.excluded("Not counted unless found to be large (Appendix (b))"))
    elif inputs.technology == "biomass":
        items += [
            Source("project", "Burning biomass").excluded("The plants took it from the air (footnote 16)"),
            Source("project", "Burning biomass", "CH4, N2O").excluded("Generally low (Appendix (c))"),
            Source("project", "Storing biomass", "CH4").excluded("Storage is taken to be aerobic (Appendix (c))"),
            Source("project", "Transporting biomass").excluded("Left out by footnote 6"),
        ]
    return [*items, common.no_leakage()]


@hookimpl
def baseline(inputs: Inputs, context: Context) -> list[Emission]:
    power = common.displaced_power(
        supply.added_power(inputs, inputs.electricity_generated, context), inputs, context, "eq. 3"
    )
    return power + supply.displaced_heat(inputs, inputs.heat, context, "eq. 4")


@hookimpl
def project_emissions(inputs: Inputs, context: Context) -> list[Emission]:
    generated = inputs.electricity_generated
    emissions = own_energy_emissions(
        inputs,
        generated,
        context,
        power_ref="eq. 6",
        fuel_ref="eq. 7",
        rate_ref="footnote 11",
        power_note=common.CONSUMPTION_UNIT,
    )
    if inputs.technology == "geothermal":
        emissions += geothermal_steam.emissions(inputs.geothermal, generated, key_of(inputs, "geothermal"), context)
    if inputs.reservoir_emissions and generated is not None:
        emissions.append(RESERVOIR.emits("PE_OE,y", generated * inputs.reservoir_factor, ref="Appendix (b)"))
    return emissions


@hookimpl
def plausibility(inputs: Inputs, context: Context, results: Results) -> None:
    power, heat = inputs.electricity_generated, inputs.heat
    supply.screen_supply(inputs.technology, inputs, power, heat, context)
    if inputs.geothermal and inputs.geothermal.steam:
        context.screen(_PER_STEAM, power, per=inputs.geothermal.steam)
    screen_size("renewable power", results, context, [power, heat.supplied if heat else None])
