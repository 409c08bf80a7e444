"""TOOL05's option B1: the emission factor of captive power plants, with or without cogeneration."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Literal

import attrs

from mrvkit import (
    EFFICIENCY,
    POSITIVE,
    Context,
    Limit,
    Plausible,
    Value,
    add_up,
    cited,
    constant,
    fixed,
    forbid,
    key_of,
    maximum,
    may_go_unused,
    minimum,
    monitored,
    refuse,
    required,
    setting,
    term,
)
from mrvkit_factors.fuels import FUEL_UNITS, Fuel, FuelUse, fuel_co2, fuel_energy, fuel_factor, is_biomass


@attrs.frozen
class CaptiveFuel(FuelUse):
    start_up: bool | None = setting("Whether it serves only for starting up, with at most 3% of the energy")


@attrs.frozen
class EarlierFuel(Fuel):
    consumption: Value | None = fixed(
        "FC_past", FUEL_UNITS, "Fuel burned in the three years before the project", nature="level"
    )


@attrs.frozen
class CaptivePlant:
    name: str | None = setting("The plant")
    generation: Value = monitored(
        "EG_n", "MWh", "Electricity generated", within=POSITIVE, method="Electricity meter", nature="amount"
    )
    fuels: list[CaptiveFuel] = setting("The fossil fuels that it burned", at_least=1)
    heat: Value | None = monitored(
        "HG_n", "GJ", "Heat that it cogenerated, which takes a share of the fuel (eq. 5)", nature="amount"
    )
    boiler_efficiency: Value | None = fixed(
        "η_boiler", "", "Measured efficiency of a heat-only boiler on the site", within=EFFICIENCY
    )
    fuel_mix: Literal["conservative-fuel", "average", "conservative-average"] | None = setting(
        "With heat and several fuels: the most conservative fuel, which is the default; the period's average, if the "
        "mix is not the project's choice; or the more conservative of that and the earlier average (para 26(b))"
    )
    earlier_fuels: list[EarlierFuel] = setting(
        "With heat: fuels burned since the project started or, for a baseline or an earlier average, before it"
    )

    def validate(self) -> None:
        if self.heat is None:
            forbid(self, "boiler_efficiency", "fuel_mix", "earlier_fuels", because="no heat is given")


def captive_factor(plants: Sequence[CaptivePlant], errs_high: bool, label: str, context: Context) -> Value:
    """`errs_high` says whether the higher figure is the conservative one, as it is for a project's consumption."""
    co2 = add_up(
        _co2_of_power(plant, "high" if errs_high else "low", plant.name or f"{label}, plant {number}", context)
        for number, plant in enumerate(plants, 1)
    )
    ref = "TOOL05 eq. 5" if any(plant.heat for plant in plants) else "TOOL05 eq. 4"
    factor = co2 / add_up(plant.generation for plant in plants)
    says = "the captive plants emit {}"
    context.screen(
        Plausible(f"Factor of the captive plants, {label}", says, "tCO2/MWh", ("0.02", 20), ("0.15", 3)), factor
    )
    description = "Factor of the captive plants"
    return term("EF_EL,captive", factor, "tCO2/MWh", ref=ref, description=description, label=label, whole_year=True)


def _co2_of_power(plant: CaptivePlant, limit: Limit, label: str, context: Context) -> Value:
    for fuel in plant.fuels:
        if is_biomass(fuel, context):
            refuse(fuel, "fuel", "TOOL05 does not apply to captive renewable power (para 7)", "give electricity_factor")
    if plant.heat is None:
        if limit == "low":
            message = "this plant is taken to make no heat. If it does, the heat must be given (TOOL05 para 22)"
            context.assume(message, key_of(plant, "heat"))
        return add_up(fuel_co2(fuel.consumption, fuel, context, limit).to("tCO2") for fuel in plant.fuels)
    energies = [fuel_energy(fuel.consumption, fuel, context, limit).to("GJ") for fuel in plant.fuels]
    efficiency = plant.boiler_efficiency or cited(
        "η_boiler", 1 if limit == "high" else "0.6", "", "TOOL05 data table 7", "Efficiency of a heat-only boiler"
    )
    description = "Fuel that is left for power, after that for the heat"
    left = add_up(energies) - plant.heat / efficiency
    left = term("FE_n", left, "GJ", ref="TOOL05 eq. 5", description=description, label=label)
    if left < 0:
        refuse(plant, "heat", "a boiler would need more fuel for this heat than the plant burned", "check both figures")
    factor = _factor_of_mix(plant, energies, limit, context)
    factor = term("EF_CO2,n", factor, "tCO2/GJ", ref="TOOL05 para 26", description="Factor of its fuels", label=label)
    return (left * factor).to("tCO2")


def _factor_of_mix(plant: CaptivePlant, energies: Sequence[Value], limit: Limit, context: Context) -> Value:
    def average(fuels: Sequence[Fuel], amounts: Sequence[Value]) -> Value:
        pairs = zip(fuels, amounts, strict=True)
        return add_up(amount * fuel_factor(fuel, context, limit) for fuel, amount in pairs) / add_up(amounts)

    conservative = maximum if limit == "high" else minimum
    if plant.fuel_mix == "average":
        forbid(plant, "earlier_fuels", because="the period's own average counts")
        return average(plant.fuels, energies)
    if plant.fuel_mix == "conservative-average":
        because = "for the average before the project (TOOL05 para 26(b)(v))"
        earlier = required(plant, "earlier_fuels", because)
        past = [fuel_energy(required(fuel, "consumption", because), fuel, context, limit).to("GJ") for fuel in earlier]
        return conservative(average(plant.fuels, energies), average(earlier, past))
    starting = [energy for fuel, energy in zip(plant.fuels, energies, strict=True) if fuel.start_up]
    if starting and add_up(starting) > constant("0.03") * add_up(energies):
        refuse(plant, "fuels", "start-up fuel is more than 3% of the energy (TOOL05 footnote 3)", "remove start_up")
    counted: list[Fuel] = [*(fuel for fuel in plant.fuels if not fuel.start_up), *plant.earlier_fuels]
    if limit == "low" and plant.earlier_fuels:
        counted = [*plant.earlier_fuels]
    for fuel in plant.fuels:
        may_go_unused(fuel, "emission_factor")
    factors = [fuel_factor(fuel, context, limit) for fuel in counted]
    return conservative(*factors) if factors[1:] else factors[0]
