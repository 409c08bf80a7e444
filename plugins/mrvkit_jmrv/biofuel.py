"""J-MRV No.1 annex: biofuel that is produced to replace a fossil fuel."""

from __future__ import annotations

from typing import ClassVar

import attrs

from mrvkit import (
    POSITIVE,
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
    hookimpl,
    key_of,
    monitored,
    refuse,
    required,
    setting,
    term,
)
from mrvkit_factors import biogas
from mrvkit_factors.fuel_ranges import screened
from mrvkit_factors.fuels import FUELS, Fuel, fuel_factor, is_biomass, is_fossil
from mrvkit_factors.plausibility import screen_against_past, screen_size
from mrvkit_jmrv import shared
from mrvkit_jmrv.shared import energy, supply
from mrvkit_jmrv.shared.own_energy import OwnEnergy, own_energy_emissions

SIMILAR_BIOFUEL = Note(
    "section 7", "The IPCC's calorific value for the biofuel that is named serves as the value of a similar biofuel."
)
NOTES = [energy.GRID_FACTOR, energy.FUEL_FACTORS, SIMILAR_BIOFUEL, biogas.NOTE, supply.PAST_OUTPUT]
TOTALS = Totals(baseline=("BE_y", "eq. 2"), project_emissions=("PE_y", "eq. 3"), reductions=("ER_y", "eq. 1"))

REPLACED_FUEL = Source("baseline", "The fossil fuel that is replaced")


@attrs.frozen
class Inputs(supply.Upgrade, OwnEnergy):
    biofuel: str | None = setting("The biofuel, from the table ipcc-fuels; it gives the default calorific value")
    biofuel_produced: Value = monitored(
        "BF_y", ("t", "kl", "Nm3"), "Biofuel produced, by mass or volume", method="Production records", nature="amount"
    )
    biofuel_ncv: Value | None = monitored(
        "NCV_PJ",
        ("GJ/t", "GJ/kl", "GJ/Nm3"),
        "Net calorific value of the biofuel",
        within=POSITIVE,
        usual={"GJ/t": (5, 55), "GJ/kl": ("0.01", 42), "MJ/Nm3": (4, 40)},
        method="Analytical data, or the value of a similar biofuel",
        planned_allowed="J-MRV No.1 annex, section 7",
    )
    biofuel_density: Value | None = fixed(
        "ρ_PJ",
        "kg/m3",
        "Density of the biofuel, if one of its amount and calorific value is by mass and the other by volume",
        within=POSITIVE,
        usual={"kg/m3": ("0.5", 1300)},
    )
    methane_share: Value | None = biogas.methane_share_field()
    past_produced: list[Value] = supply.past_years_field("BF_past", ("t", "kl", "Nm3"), "biofuel that it produced")
    replaced_fuel: Fuel = setting("The fossil fuel that it replaces; if that is unknown, the country's most used")

    needs: ClassVar = [
        Need("biofuel_ncv", "biofuel"),
        Need("electricity_consumed", "electricity_rate"),
        Need("electricity_factor"),
    ]


@hookimpl
def applicability(inputs: Inputs, context: Context) -> list[Check]:
    replaced = inputs.replaced_fuel
    name, ref = "The biofuel replaces a fossil fuel", "No.1 annex section 4"
    checks = [Check(name, is_fossil(replaced, context), ref, f"It replaces {replaced.fuel_label}.")]
    if inputs.biofuel:
        key = context.row(FUELS, inputs.biofuel, key_of(inputs, "biofuel")).key
        biomass = is_biomass(Fuel(fuel=key), context)
        checks.append(Check("The product is a biofuel", biomass, "No.1 annex section 1", f"It is {key}."))
    return checks


@hookimpl
def boundary() -> list[BoundaryItem]:
    return [
        REPLACED_FUEL.included("It would supply the same energy (section 4)"),
        energy.POWER_CONSUMED.included("In producing and using the biofuel (section 5)"),
        energy.FUEL_BURNED.included("In producing and using the biofuel (section 5)"),
        Source("project", "Burning the biofuel").excluded("Left out by section 5(1)"),
        shared.no_leakage(),
    ]


def _energy_in(produced: Value, inputs: Inputs, context: Context) -> Value:
    if inputs.biofuel_ncv is None and inputs.biofuel:
        row = context.row(FUELS, inputs.biofuel)
        ncv = row.value("ncv", "NCV_PJ", "Net calorific value of a similar biofuel")
        if row.key in biogas.BIOGASES and produced.fits("Nm3"):
            share = required(inputs, "methane_share", "for biogas in Nm3, unless biofuel_ncv is given")
            return biogas.methane_in(produced, share) * ncv
        ncv = biogas.of_biogas(ncv, inputs, context) if row.key in biogas.BIOGASES else ncv
    else:
        ncv = required(inputs, "biofuel_ncv", "unless biofuel names one with a default")
    if produced.fits("Nm3") != ncv.fits("GJ/Nm3"):
        refuse(inputs, "biofuel_ncv", f"{ncv.unit} does not go with {produced.unit}", f"give it in GJ/{produced.unit}")
    if produced.fits("t") != ncv.fits("GJ/t"):
        density = required(inputs, "biofuel_density", f"to go from {produced.unit} to {ncv.unit}")
        produced = produced / density if produced.fits("t") else produced * density
    return produced * ncv


@hookimpl
def baseline(inputs: Inputs, context: Context) -> list[Emission]:
    produced = supply.added_output(inputs, inputs.biofuel_produced, inputs, "past_produced", context)
    note = SIMILAR_BIOFUEL if inputs.biofuel_ncv is None else None
    in_biofuel = _energy_in(produced, inputs, context)
    in_biofuel = term("E_BF,y", in_biofuel, "GJ", ref="eq. 2", description="Energy in the biofuel", note=note)
    emitted = in_biofuel * fuel_factor(inputs.replaced_fuel, context)
    return [REPLACED_FUEL.emits("BE_y", emitted, ref="eq. 2", note=energy.FUEL_FACTORS)]


@hookimpl
def project_emissions(inputs: Inputs, context: Context) -> list[Emission]:
    return own_energy_emissions(
        inputs, inputs.biofuel_produced, context, power_ref="eq. 3", fuel_ref="eq. 3", rate_ref="footnote 18"
    )


@hookimpl
def plausibility(inputs: Inputs, context: Context, results: Results) -> None:
    row = context.find_row(FUELS, inputs.biofuel) if inputs.biofuel else None
    is_liquid = any(
        figure.unit.text.endswith("l") for figure in (inputs.biofuel_produced, inputs.biofuel_ncv) if figure
    )
    key = row.key if row else "other-liquid-biofuels" if is_liquid else ""
    if inputs.biofuel_ncv is not None:
        screened(inputs.biofuel_ncv, "calorific value", key, context)
    if inputs.biofuel_density is not None:
        screened(inputs.biofuel_density, "density", key, context)
    screen_against_past(inputs.biofuel_produced, inputs.past_produced, context)
    screen_size("biomass energy", results, context)
