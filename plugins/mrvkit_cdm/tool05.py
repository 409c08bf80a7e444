"""CDM TOOL05 version 03.0: the CO2 from consuming electricity, in the project, in the baseline or as leakage."""

from __future__ import annotations

from collections.abc import Sequence
from typing import ClassVar, Literal

import attrs

from mrvkit import (
    EFFICIENCY,
    FRACTION,
    POSITIVE,
    Context,
    Default,
    Limit,
    Need,
    Note,
    Plausible,
    Range,
    Value,
    add_up,
    at_most_one,
    cited,
    constant,
    fixed,
    forbid,
    is_given,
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
from mrvkit_cdm.tool03 import Combustion, combustion_emissions
from mrvkit_factors.energy import electricity_factor_field
from mrvkit_factors.fuels import FUEL_UNITS, Fuel, FuelUse, fuel_co2, fuel_energy, fuel_factor, is_biomass

__all__ = ["Consumption", "ElectricityUse", "consumption_emissions"]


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
    """A captive power plant, with or without cogeneration, for option B1."""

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


def captive_factor(plants: Sequence[CaptivePlant], high_is_conservative: bool, label: str, context: Context) -> Value:
    """Return the emission factor of captive plants by option B1 (eq. 4 and 5).

    `high_is_conservative` says whether the higher figure is the conservative one, as it is for a project's consumption.
    """
    co2 = add_up(
        _co2_of_power(
            plant, "high" if high_is_conservative else "low", plant.name or f"{label}, plant {number}", context
        )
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
            context.assume(message, key_of(plant, "heat"), code="captive-heat-not-given")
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


NOTE = Note(
    "TOOL05",
    "With no scenario, electricity is from the grid (scenario A), and losses are 20% by default. Scenario C with no "
    "case is C.III, as para 30 has it in case of doubt.",
)
BALANCE = Note(
    "TOOL05 para 20, 26, 28",
    "Where the baseline consumes electricity too, all uses of the grid take the defaults of the side that consumes "
    "more, and so do all uses of captive power. If both sides consume the same, each takes its own.",
)
NOTES = [NOTE, BALANCE]

Role = Literal["project", "baseline", "leakage"]
_SYMBOLS = {"project": "PE_EC", "baseline": "BE_EC", "leakage": "LE_EC"}
_FACTOR = "tCO2/MWh"
_WHOLE_PLANT = ("captive_fuels", "captive_capacity")


@attrs.frozen
class ElectricityUse:
    """One use of electricity: how much is consumed, and whether it comes from the grid, captive plants or both."""

    name: str | None = setting("What uses the electricity")
    consumed: Value | None = monitored(
        "EC_PJ", "MWh", "Electricity consumed", method="Electricity meter", nature="amount"
    )
    electricity_factor: Value | None = electricity_factor_field(symbol="EF_EL")
    grid_losses: Value = fixed(
        "TDL",
        "",
        "Transmission and distribution losses",
        within=Range(minimum=0, below=1),
        default=Default("0.2", "CDM TOOL05, default for a project's consumption"),
    )
    scenario: Literal["A", "B", "C", "C.I", "C.II", "C.III"] | None = setting(
        "A: the grid; B: off-grid captive plants; C: both, of which the project affects the grid (I), the plants (II) "
        "or both (III). With a scenario, a factor that is left out takes the tool's default"
    )
    hydro_share: Value | None = fixed(
        "s_hydro", "", "For a baseline's default factor: hydropower's share of the grid's generation", within=FRACTION
    )
    captive_plants: list[CaptivePlant] = setting("The captive plants, which give the factor (option B1)")
    captive_fuels: list[Combustion] = setting("In place of consumed: all the fuel of the captive plants (option B3)")
    captive_capacity: Value | None = fixed(
        "PP_CP", "MW", "In place of consumed: rated capacity of the captive plants (option B4)", within=POSITIVE
    )

    needs: ClassVar = [Need("consumed"), Need("electricity_factor")]

    @property
    def from_grid(self) -> bool:
        return self.scenario not in ("B", "C.II")

    @property
    def from_captive(self) -> bool:
        return self.scenario not in (None, "A", "C.I")

    def validate(self) -> None:
        if self.scenario != "B":
            forbid(self, *_WHOLE_PLANT, because='options B3 and B4 need scenario = "B" (TOOL05 para 32)')
        if not self.from_captive:
            forbid(self, "captive_plants", because="this scenario takes the grid's factor")
        if not self.from_grid:
            forbid(self, "grid_losses", because="captive power has no losses (TOOL05 data table 3)")
            at_most_one(self, "electricity_factor", "captive_plants", *_WHOLE_PLANT)
        if not at_most_one(self, "consumed", *_WHOLE_PLANT):
            required(self, "consumed", "as the electricity consumed, in MWh")
        if self.scenario is None:
            required(self, "electricity_factor", 'unless scenario = "A" or "B" asks for the default of 1.3 tCO2/MWh')


def consumption_emissions(uses: Sequence[ElectricityUse], purpose: str, context: Context | None = None) -> Value:
    """Return the project's CO2 from all the uses (eq. 1), and record a term for each.

    `purpose` labels the uses that have no name. Captive plants need `context`. If this tool calculates the baseline's
    consumption too, use `Consumption`.
    """
    return Consumption(project=uses).emissions("project", purpose, context)


@attrs.frozen(kw_only=True)
class Consumption:
    """All the uses of electricity at one site.

    The tool's defaults depend on which side consumes more: the baseline, or the project and leakage together.
    """

    project: Sequence[ElectricityUse] = ()
    baseline: Sequence[ElectricityUse] = ()
    leakage: Sequence[ElectricityUse] = ()

    def emissions(self, role: Role, purpose: str, context: Context | None) -> Value:
        """Return the CO2 of the uses in this role (eq. 1, 2 or 3), and record a term for each.

        `purpose` and `context` are as for `consumption_emissions`.
        """
        uses: Sequence[ElectricityUse] = getattr(self, role)
        grid_high, captive_high = (self._high_is_conservative(role, supply) for supply in ("from_grid", "from_captive"))
        each = []
        for number, use in enumerate(uses, 1):
            label = use.name or (purpose if len(uses) == 1 else f"{purpose}, {number}")
            if role == "baseline":
                forbid(use, *_WHOLE_PLANT, because="options B3 and B4 are not for a baseline (TOOL05 para 32)")
            co2, ref = _one_use(use, label, grid_high, captive_high, context)
            note, description = BALANCE if self.baseline else NOTE, "CO2 from one use of electricity"
            each.append(term(_SYMBOLS[role], co2, "tCO2e", ref=ref, description=description, label=label, note=note))
        return add_up(each, "tCO2e")

    def _high_is_conservative(self, role: Role, supply: str) -> bool:
        """Return whether the higher figure is the conservative one."""
        sides = [
            [use.consumed for use in uses if getattr(use, supply) and use.consumed is not None]
            for uses in ((*self.project, *self.leakage), self.baseline)
        ]
        if not all(sides):
            return role != "baseline"
        added, saved = map(add_up, sides)
        return added > saved if role == "baseline" else added >= saved


def _one_use(
    use: ElectricityUse, label: str, grid_high: bool, captive_high: bool, context: Context | None
) -> tuple[Value, str]:
    if use.consumed is None:
        return _whole_plant(use, _context_for(use, context))
    if not use.from_grid:
        return use.consumed * (
            use.electricity_factor or _captive_or_default(use, label, captive_high, context)
        ), "TOOL05"
    factor = use.electricity_factor or _grid_default(use, grid_high)
    if use.from_captive:
        factor = (maximum if grid_high else minimum)(factor, _captive_or_default(use, label, grid_high, context))
        description = "The more conservative of the grid's and the captive plants' factors"
        factor = term("EF_EL,C", factor, _FACTOR, ref="TOOL05 para 31", description=description, label=label)
    losses = use.grid_losses
    if not (grid_high or is_given(use, "grid_losses")):
        source = "TOOL05 data table 3, where the baseline consumes more"
        losses = cited("TDL", "0.03", "", source, "Transmission and distribution losses")
    return use.consumed * factor * (1 + losses), "TOOL05"


def _grid_default(use: ElectricityUse, high_is_conservative: bool) -> Value:
    if high_is_conservative:
        return cited("EF_EL,grid", "1.3", _FACTOR, "TOOL05 para 20(a), option A2", "Default factor of the grid")
    number = "0.4" if required(use, "hydro_share", "for the default factor (option A2)") < constant("0.5") else "0.25"
    return cited("EF_EL,grid", number, _FACTOR, "TOOL05 para 20(b), option A2", "Default factor of the grid")


def _captive_or_default(use: ElectricityUse, label: str, high_is_conservative: bool, context: Context | None) -> Value:
    if use.captive_plants:
        return captive_factor(use.captive_plants, high_is_conservative, label, _context_for(use, context))
    number, place = ("1.3", "(a)") if high_is_conservative else ("0.4", "(b)")
    return cited("EF_EL,captive", number, _FACTOR, f"TOOL05 para 28{place}, option B2", "Default for captive power")


def _whole_plant(use: ElectricityUse, context: Context) -> tuple[Value, str]:
    if use.captive_capacity is None:
        return combustion_emissions(use.captive_fuels, context), "TOOL05 para 34"
    rate = cited("EF_CP", 11400, "tCO2/MW", "TOOL05 eq. 7, 8", "A year at the rated capacity, at 1.3 tCO2/MWh")
    return context.period.share_of(rate * use.captive_capacity), "TOOL05 eq. 7, 8"


def _context_for(use: ElectricityUse, context: Context | None) -> Context:
    if context is None:
        fix = "give consumed and electricity_factor, or update the methodology's plugin"
        refuse(use, "", "this methodology does not pass on what a captive plant's figures need", fix)
    return context
