"""J-MRV No.1: power and heat from renewable energy."""

from __future__ import annotations

from typing import ClassVar, Literal

import attrs

from mrvkit import (
    FRACTION,
    BoundaryItem,
    Check,
    Context,
    Default,
    Emission,
    InputError,
    Need,
    Note,
    Plausible,
    Problem,
    Results,
    Source,
    Totals,
    Value,
    at_most_one,
    cited,
    fixed,
    forbid,
    hookimpl,
    key_of,
    monitored,
    refuse,
    required,
    setting,
)
from mrvkit_factors.gases import as_gas, gwp
from mrvkit_factors.plausibility import screen_size
from mrvkit_jmrv import shared
from mrvkit_jmrv.shared import energy, supply
from mrvkit_jmrv.shared.own_energy import OwnEnergy, own_energy_emissions

STEAM_SHARES = Note(
    "eq. 8",
    "The shares are fractions of the steam's mass. With no steam data, footnote 13 applies; with a share for CO2 "
    "alone, methane is a tenth of it by mass. A binary cycle emits nothing.",
)
NOTES = [
    energy.GRID_FACTOR,
    energy.FUEL_FACTORS,
    shared.METHANE_GWP,
    energy.CONSUMPTION_UNIT,
    STEAM_SHARES,
    supply.PAST_OUTPUT,
]
TOTALS = Totals(baseline=("BE_y", "eq. 2"), project_emissions=("PE_y", "eq. 5"), reductions=("ER_y", "eq. 1"))

RESERVOIR = Source("project", "The reservoir", "CH4")
STEAM_CO2 = Source("project", "Geothermal steam", "CO2")
STEAM_CH4 = Source("project", "Geothermal steam", "CH4")
_FOOTNOTE = "J-MRV No.1, footnote 13"
_OWN_FACTOR = f"{_FOOTNOTE},"
_PLANNED = "J-MRV No.1, Appendix (a)"
_SUPPLY_HEAT = ("solar-thermal", "geothermal", "biomass")
_PER_STEAM = Plausible("Power against steam", "the plant generates {} of steam", "MWh/t", (None, 3), ("0.01", "0.35"))


@attrs.frozen
class Steam:
    binary_cycle: bool = setting("The steam goes back underground, as in a binary cycle", default=False)
    steam: Value | None = monitored(
        "M_s,y", "t", "Steam produced", method="Analytical data", planned_allowed=_PLANNED, nature="amount"
    )
    co2_share: Value | None = monitored(
        "W_main,CO2",
        "",
        "CO2 in the steam, by mass",
        within=FRACTION,
        usual={"%": ("0.01", 15)},
        ratio_of="mass",
        method="Analytical data",
        planned_allowed=_PLANNED,
    )
    ch4_share: Value | None = monitored(
        "W_main,CH4",
        "",
        "Methane in the steam, by mass",
        within=FRACTION,
        usual={"%": (0, 1)},
        ratio_of="mass",
        method="Analytical data",
        planned_allowed=_PLANNED,
    )
    co2_factor: Value | None = fixed(
        "EF_CO2",
        "tCO2/MWh",
        "CO2 per unit generated, if its share is not measured",
        usual={"tCO2/MWh": ("0.001", 2)},
        justify=_OWN_FACTOR,
    )
    ch4_factor: Value | None = fixed(
        "EF_CH4",
        "tCH4/MWh",
        "Methane per unit generated, if its share is not measured",
        usual={"tCH4/MWh": (0, "0.1")},
        justify=_OWN_FACTOR,
    )

    def validate(self) -> None:
        if self.binary_cycle:
            forbid(
                self,
                "steam",
                "co2_share",
                "ch4_share",
                "co2_factor",
                "ch4_factor",
                because="a binary cycle emits nothing",
            )
        at_most_one(self, "co2_share", "co2_factor")
        at_most_one(self, "ch4_share", "ch4_factor")
        if self.co2_share is not None or self.ch4_share is not None:
            required(self, "steam", "with the shares of its gases")
        if self.co2_share is not None and self.ch4_share is not None and self.co2_share + self.ch4_share > 1:
            refuse(self, "co2_share", "the two shares add up to more than 100 %", "correct them")


@attrs.frozen
class Inputs(supply.Supplier, OwnEnergy):
    technology: Literal["solar-pv", "solar-thermal", "wind", "hydro", "geothermal", "biomass"] = setting(
        "The source of energy"
    )
    electricity_generated: Value | None = energy.electricity_generated_field()
    heat: supply.Heat | None = setting("Heat supplied, by a solar-thermal, geothermal or biomass project")
    geothermal: Steam | None = setting("The gases in geothermal steam; without it, footnote 13 applies")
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
        energy.Grid.validate(self)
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
        context.warn(message, key_of(inputs, "sustainability_confirmed"), code="biomass-sustainability-unconfirmed")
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
        energy.DISPLACED_POWER.included("The country's average power plant would generate it (section 4)"),
        *[energy.DISPLACED_HEAT.included("The country's most used fossil fuel would supply it (section 4)")]
        * bool(inputs.heat),
        energy.POWER_CONSUMED.included("Inside the project boundary (section 5)"),
        energy.FUEL_BURNED.included("Inside the project boundary (section 5, footnote 6)"),
    ]
    if inputs.technology == "geothermal":
        items += _steam_boundary(inputs.geothermal)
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
    return [*items, shared.no_leakage()]


@hookimpl
def baseline(inputs: Inputs, context: Context) -> list[Emission]:
    power = energy.displaced_power(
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
        power_note=energy.CONSUMPTION_UNIT,
    )
    if inputs.technology == "geothermal":
        emissions += _steam_emissions(inputs.geothermal, generated, key_of(inputs, "geothermal"), context)
    if inputs.reservoir_emissions and generated is not None:
        emissions.append(RESERVOIR.emits("PE_OE,y", generated * inputs.reservoir_factor, ref="Appendix (b)"))
    return emissions


def _steam_boundary(steam: Steam | None) -> list[BoundaryItem]:
    if steam and steam.binary_cycle:
        return [source.excluded("The steam goes back underground (Appendix (a))") for source in (STEAM_CO2, STEAM_CH4)]
    return [source.included("Released with the steam (Appendix (a))") for source in (STEAM_CO2, STEAM_CH4)]


def _steam_emissions(given: Steam | None, generated: Value | None, key: str, context: Context) -> list[Emission]:
    steam = given or Steam()
    if steam.binary_cycle:
        return []

    def by_generation(factor: Value) -> Value:
        if generated is None:
            cause = "the factors of footnote 13 are per unit of electricity, and the project generates none"
            raise InputError(Problem(key, cause, "give steam and co2_share, or binary_cycle = true"))
        if not generated.number:
            message = "no electricity was generated, so footnote 13 counts no gas from the steam"
            context.assume(
                f"{message}. If steam was used for heat, give steam and co2_share", key, code="steam-gases-not-counted"
            )
        return generated * factor

    if steam.steam is not None and steam.co2_share is not None:
        co2, co2_ref = as_gas(steam.steam * steam.co2_share, "CO2"), "eq. 8"
    else:
        default = cited("EF_CO2", "0.122", "tCO2/MWh", _FOOTNOTE, "CO2 per unit generated")
        co2, co2_ref = by_generation(steam.co2_factor or default), "footnote 13"
    from_co2 = STEAM_CO2.emits("PE_OE,CO2", co2, ref=co2_ref, description="CO2 in the steam", note=STEAM_SHARES)
    if steam.steam is not None and steam.ch4_share is not None:
        methane, ref = as_gas(steam.steam * steam.ch4_share, "CH4"), "eq. 8"
    elif steam.ch4_factor is not None:
        methane, ref = by_generation(steam.ch4_factor), "footnote 13"
    else:
        ratio = cited("CH4/CO2", "0.1", "tCH4/tCO2", _FOOTNOTE, "Methane per unit of CO2, by mass")
        methane, ref = from_co2.value * ratio, "footnote 13"
    warming = methane * gwp("ch4-fossil", context, shared.GWP_SET)
    return [
        from_co2,
        STEAM_CH4.emits("PE_OE,CH4", warming, ref=ref, description="Methane in the steam", note=shared.METHANE_GWP),
    ]


@hookimpl
def plausibility(inputs: Inputs, context: Context, results: Results) -> None:
    power, heat = inputs.electricity_generated, inputs.heat
    supply.screen_supply(inputs.technology, inputs, power, heat, context)
    if inputs.geothermal and inputs.geothermal.steam:
        context.screen(_PER_STEAM, power, per=inputs.geothermal.steam)
    screen_size("renewable power", results, context, [power, heat.supplied if heat else None])
