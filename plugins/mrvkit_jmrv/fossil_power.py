"""J-MRV No.4: a new or rehabilitated fossil-fired power plant with low-carbon technology."""

from __future__ import annotations

from typing import ClassVar, Literal

import attrs

from mrvkit import (
    EFFICIENCY,
    BoundaryItem,
    Check,
    Context,
    Emission,
    Need,
    Note,
    Results,
    Source,
    Totals,
    Value,
    fixed,
    forbid,
    hookimpl,
    key_of,
    monitored,
    required,
    setting,
    term,
)
from mrvkit_factors.fuels import FUEL_UNITS, FUELS, Fuel, fuel_energy, fuel_row
from mrvkit_jmrv import shared
from mrvkit_jmrv.shared import energy, fired_plant

SAME_FUEL = Note(
    "eq. 3",
    "The baseline's fuel is the project's (footnote 3). Of several fuels, the factor is their mean by energy, so that "
    "a change in the mix earns nothing.",
)
LOW_CARBON = Note(
    "footnote 2",
    "A new plant that emits no less per MWh than its baseline is not low-carbon. It is calculated with a warning, so "
    "that a bad period counts against the project.",
)
NOTES = [energy.GRID_FACTOR, energy.FUEL_FACTORS, SAME_FUEL, LOW_CARBON]
TOTALS = Totals(baseline=("BE_y", "eq. 2"), project_emissions=("PE_y", "eq. 4"), reductions=("ER_y", "eq. 1"))

OLD_PLANT = Source("baseline", "The plant before its rehabilitation")


@attrs.frozen
class PowerPlantFuel(fired_plant.PlantFuel):
    consumption: Value = monitored(
        "FC_i,y",
        FUEL_UNITS,
        "Fuel consumed",
        method="Direct measurement, or estimated from capacity and hours",
        nature="amount",
    )


@attrs.frozen
class Inputs(fired_plant.Plant):
    plant: Literal["new", "rehabilitated"] = setting("Whether the plant is new, or an existing one is rehabilitated")
    cogeneration: bool = setting("The plant also supplies heat (footnote 1)", default=False)
    electricity_generated: Value = energy.electricity_generated_field()
    fuels: list[PowerPlantFuel] = setting("The fuels that the plant burns", at_least=1)
    baseline_efficiency: Value | None = fixed(
        "η_BL",
        "",
        "Rehabilitated: the plant's efficiency before the project, measured or planned, on net calorific value",
        within=EFFICIENCY,
        ratio_of="energy",
        usual={"": ("0.15", "0.65")},
    )
    baseline_fuel: Fuel | None = setting("Rehabilitated: its main fuel before the project, to show that it is the same")

    needs: ClassVar = [
        Need("electricity_factor", when="plant", being="new"),
        Need("baseline_efficiency", when="plant", being="rehabilitated"),
        Need("baseline_fuel", when="plant", being="rehabilitated"),
    ]

    def validate(self) -> None:
        shared.match_baseline_option(self, existing=self.plant == "rehabilitated")
        if self.plant == "new":
            forbid(self, "baseline_efficiency", "baseline_fuel", because="a new plant's baseline is the grid")
        else:
            because = "a rehabilitated plant is its own baseline"
            forbid(self, "electricity_factor", "grid_end", "fuel_constraint", because=because)
            required(self, "baseline_efficiency", "for a rehabilitated plant")


def _fuel_key(fuel: Fuel, context: Context) -> str:
    name = required(fuel, "fuel", "to compare the fuels before and after the project")
    row = context.find_row(FUELS, name)
    return row.key if row else str(name.casefold())


def _same_fuel(inputs: Inputs, baseline_fuel: Fuel, context: Context) -> Check:
    name, ref = "The plant burns the same fuel before and after the project", "No.4 footnote 3"
    by_kind: dict[str, Value] = {}
    for use in inputs.fuels:
        kind = _fuel_key(use, context)
        by_kind[kind] = fuel_energy(use.consumption, use, context).to("GJ") + by_kind.get(kind, 0)
    before, after = _fuel_key(baseline_fuel, context), max(by_kind, key=lambda kind: by_kind[kind].number)
    if before not in by_kind:
        fuel_row(baseline_fuel, context)  # a name that is merely misspelt is bad input, not another fuel
    return Check(name, before == after, ref, f"Its main fuel was {before}, and is {after}.")


@hookimpl
def applicability(inputs: Inputs, context: Context) -> list[Check]:
    power_only = "The plant generates power only; a new cogeneration plant is for jmrv-cogeneration"
    checks = [
        fired_plant.burns_fossil_fuels(inputs.fuels, context, "No.4 section 1"),
        shared.exclusion_check(inputs, "cogeneration", power_only, "No.4 footnote 1"),
    ]
    if inputs.plant == "rehabilitated" and inputs.baseline_fuel is None:
        message = "this is not given, so the plant is taken to have burned the same fuel before, as footnote 3 requires"
        context.assume(message, key_of(inputs, "baseline_fuel"), code="same-fuel-assumed")
    if inputs.baseline_option in ("A(b)", "A(c)"):
        message = (
            f"No.4 compares the plant with itself, so baseline_efficiency must be that of {inputs.baseline_option}"
        )
        context.assume(message, key_of(inputs, "baseline_option"), code="baseline-of-other-plants")
    fired_plant.check_fuel_constraint(inputs, context)
    return [*checks, _same_fuel(inputs, inputs.baseline_fuel, context)] if inputs.baseline_fuel else checks


@hookimpl
def boundary(inputs: Inputs) -> list[BoundaryItem]:
    if inputs.plant == "rehabilitated":
        displaced = OLD_PLANT.included("It would generate the same power (section 4(1)B)")
    else:
        displaced = fired_plant.power_boundary(inputs)
    return [displaced, energy.FUEL_BURNED.included("The plant's fuels (section 5)"), shared.no_leakage()]


@hookimpl
def baseline(inputs: Inputs, context: Context) -> list[Emission]:
    generated, in_fuel = inputs.electricity_generated, fired_plant.fuel_input(inputs.fuels, context, "eq. 4")
    fired_plant.check_efficiency(inputs, generated, in_fuel, context, usual="0.65", most="1")
    if inputs.baseline_efficiency is not None:
        fuel = fired_plant.own_fuel_factor(inputs.fuels, in_fuel, context, "eq. 3", SAME_FUEL)
        description = "CO2 factor of the plant before the project"
        factor = term("EF_elec", fuel / inputs.baseline_efficiency, "tCO2/MWh", ref="eq. 3", description=description)
        return [OLD_PLANT.emits("BE_y", generated * factor, ref="eq. 2")]
    factor = energy.grid_factor(inputs, context)
    if generated.number:
        emitted, description = project_emissions(inputs, context)[0].value, "CO2 factor of the new plant"
        own = term("EF_PJ", emitted / generated, "tCO2/MWh", ref="footnote 2", description=description, note=LOW_CARBON)
        if own >= factor:
            message = f"at {own}, against {factor}, the plant is not low-carbon as footnote 2 defines it"
            context.warn(message, key_of(inputs, "fuels"), code="plant-not-low-carbon")
    return [energy.DISPLACED_POWER.emits("BE_y", generated * factor, ref="eq. 2", note=energy.GRID_FACTOR)]


@hookimpl
def project_emissions(inputs: Inputs, context: Context) -> list[Emission]:
    return fired_plant.fuel_emissions(inputs.fuels, context, "eq. 4")


@hookimpl
def plausibility(inputs: Inputs, context: Context, results: Results) -> None:
    fired_plant.screen_plant(inputs.electricity_generated, None, results, context)
