"""The annex to J-MRV No.7: methane recovered from wastewater by anaerobic digestion, and used."""

from __future__ import annotations

from typing import Any, ClassVar, Literal

import attrs

from mrvkit import (
    FRACTION,
    POSITIVE,
    BoundaryItem,
    Check,
    Context,
    Correction,
    Default,
    Emission,
    Need,
    Note,
    Plausible,
    Results,
    Source,
    Totals,
    Value,
    cited,
    exactly_one,
    fixed,
    hookimpl,
    is_given,
    key_of,
    maximum,
    monitored,
    setting,
    term,
    together,
    total,
)
from mrvkit_factors.plausibility import energy_supplied, screen_size
from mrvkit_jmrv import shared
from mrvkit_jmrv.shared import energy, methane, supply

BASELINE_RECOVERY = Note(
    "Eq. 3",
    "Kilograms are labelled as tonnes, so we convert by units. R = 100% for perfect recovery would make the baseline "
    "zero, so R here is the baseline's own recovery, which is none by default.",
)
ESCAPED = Note(
    "Section 5",
    "There is no formula for methane that escapes. We take Bo × MCF × TOW × (1 − the project's recovery rate). The MCF "
    "is 0.8, as the digester is anaerobic, or the baseline's if that is higher. The project's power and fuel, which "
    "section 7 monitors, are added.",
)
NOTES = [energy.GRID_FACTOR, energy.FUEL_FACTORS, shared.METHANE_GWP, BASELINE_RECOVERY, ESCAPED, supply.PAST_OUTPUT]
PROJECT_MCF = Correction(
    "project-mcf",
    "The methane that a wastewater project does not recover now takes the baseline's MCF where that is above 0.8.",
)
CORRECTIONS = [PROJECT_MCF]
TOTALS = Totals(baseline=("BE_y", "eq. 2"), project_emissions=("PE_y", "section 5"), reductions=("ER_y", "eq. 1"))

RELEASED = Source("baseline", "Methane released from the wastewater and its sludge", "CH4")
NOT_RECOVERED = Source("project", "Methane that is not recovered", "CH4")

_TEXT = "J-MRV No.7 annex"
_MCF = {"aerobic": "0.1", "anaerobic": "0.8", "uncontrolled": "0.3"}
_CAPACITY = {"cod": "0.25", "bod": "0.6"}
_PER_ORGANIC_MATTER = Plausible(
    "Energy against methane", "the plant supplies {} of organic matter", "MJ/kg", (None, 100)
)


def _concentration_field(symbol: str, description: str) -> Any:
    return monitored(symbol, "kg/m3", description, method="Measurement of samples", usual={"kg/m3": ("0.01", 250)})


@attrs.frozen(slots=False)
class _Wastewater:
    wastewater: Value = monitored("W_y", "m3", "Wastewater treated", method="Flow meter", nature="amount")
    cod: Value | None = _concentration_field("COD", "Chemical oxygen demand of the wastewater")
    bod: Value | None = _concentration_field("BOD", "Biochemical oxygen demand, in place of cod")
    methane_capacity: Value | None = fixed(
        "B_o",
        "kgCH4/kg",
        "The most methane that a kilogram of COD or BOD gives. By default 0.25 for COD, 0.6 for BOD (footnote 14)",
        within=POSITIVE,
    )
    common_practice: Literal["aerobic", "anaerobic", "uncontrolled"] | None = setting(
        "How the country commonly treats wastewater, for the default MCF: 0.1, 0.8 and 0.3 in that order"
    )
    baseline_mcf: Value | None = methane.baseline_mcf_field("The country's own methane conversion factor")
    baseline_recovery_rate: Value = fixed(
        "R_BL",
        "",
        "Share of the methane that the baseline recovers",
        within=FRACTION,
        default=Default(0, f"{_TEXT}, section 3(1): the baseline's methane is not collected"),
    )
    recovery_rate: Value = monitored(
        "R",
        "",
        "Share of the methane that the project recovers",
        within=FRACTION,
        default=Default(1, f"{_TEXT}, section 5: a well-managed facility leaks nothing"),
        method="Measurement of the gas",
    )
    flared_only: bool = setting("The methane is flared and not used, which is not covered", default=False)


@attrs.frozen
class Inputs(methane.Energy, _Wastewater):
    def validate(self) -> None:
        super().validate()
        exactly_one(self, "cod", "bod")
        exactly_one(self, "common_practice", "baseline_mcf")

    needs: ClassVar = [
        Need("cod", "bod"),
        Need("common_practice", "baseline_mcf"),
        Need("electricity_generated", "heat", "flared_only"),
        Need("electricity_consumed"),
        Need("electricity_factor", when=("electricity_generated", "electricity_consumed")),
    ]


@hookimpl
def applicability(inputs: Inputs, context: Context) -> list[Check]:
    if not inputs.recovers_energy and not is_given(inputs, "flared_only"):
        message = (
            "no power or heat is given, and the methodology is for methane that is used; set this to false if it is"
        )
        context.warn(message, key_of(inputs, "flared_only"), code="no-energy-recovered")
    name = "The project recovers methane by anaerobic digestion, and uses it"
    return [shared.exclusion_check(inputs, "flared_only", name, "No.7 annex section 1")]


@hookimpl
def boundary() -> list[BoundaryItem]:
    return [
        RELEASED.included("It would go uncollected into the air (section 3)"),
        *methane.energy_boundary(),
        NOT_RECOVERED.included("Zero at a well-managed facility; otherwise by its recovery rate (section 5)"),
        shared.no_leakage(),
    ]


@hookimpl
def baseline(inputs: Inputs, context: Context) -> list[Emission]:
    mcf = inputs.baseline_mcf or _default_mcf("MCF_BL", str(inputs.common_practice))
    about = "Methane per unit of organic matter"
    factor = term("EF", _capacity(inputs, context) * mcf, "kgCH4/kg", ref="eq. 4", description=about)
    released = factor * _organic_matter(inputs) * (1 - inputs.baseline_recovery_rate) * methane.gwp(context)
    avoided = RELEASED.emits("BE_CH4,y", released, ref="eq. 3", note=BASELINE_RECOVERY)
    return [avoided, *methane.displaced_energy(inputs, context, "section 3, BE_EN,y")]


@hookimpl
def project_emissions(inputs: Inputs, context: Context) -> list[Emission]:
    mcf = _default_mcf("MCF_PJ", "anaerobic")
    if inputs.baseline_mcf is not None:
        if inputs.baseline_mcf.number > mcf.number:
            PROJECT_MCF.applies()
        mcf = maximum(mcf, inputs.baseline_mcf)
    generated = _capacity(inputs, context) * mcf * _organic_matter(inputs)
    escaped = generated * (1 - inputs.recovery_rate) * methane.gwp(context)
    leaked = NOT_RECOVERED.emits("PE_CH4,y", escaped, ref="section 5", note=ESCAPED)
    return [leaked, *methane.energy_emissions(inputs, context, "section 7", "section 7")]


def _default_mcf(symbol: str, practice: str) -> Value:
    return cited(symbol, _MCF[practice], "", f"{_TEXT}, default MCF", f"Methane conversion factor, {practice}")


def _capacity(inputs: Inputs, context: Context) -> Value:
    basis = exactly_one(inputs, "cod", "bod")
    about = f"The most methane per unit of {basis.upper()}"
    default = cited("B_o", _CAPACITY[basis], "kgCH4/kg", f"{_TEXT}, footnote 14", about)
    if inputs.methane_capacity is None:
        return default
    if inputs.methane_capacity.number > default.number:
        message = f"this is above the IPCC's {default} of {basis.upper()}. Check that it is per {basis.upper()}"
        context.warn(message, inputs.methane_capacity.key, code="high-methane-capacity")
    return inputs.methane_capacity


def _organic_matter(inputs: Inputs) -> Value:
    """Return TOW. Readings of the concentration are weighted by the flow at the same time."""
    volume, concentration = together(inputs.wastewater, getattr(inputs, exactly_one(inputs, "cod", "bod")))
    return term("TOW", total(volume * concentration), "kg", ref="eq. 5", description="Organic matter in the wastewater")


@hookimpl
def plausibility(inputs: Inputs, context: Context, results: Results) -> None:
    power, heat = inputs.electricity_generated, inputs.heat
    # All of a kilogram of COD gives methane that holds 12.6 MJ, and of BOD 30 MJ.
    limits = attrs.evolve(_PER_ORGANIC_MATTER, usual=("0.1", 13 if inputs.cod else 30))
    context.screen(
        limits,
        energy_supplied(power, heat.supplied if heat else None),
        per=results.total("TOW"),
        lacking="No power or heat is given.",
    )
    supply.screen_supply("wastewater", inputs, power, heat, context)
    screen_size("wastewater", results, context)
