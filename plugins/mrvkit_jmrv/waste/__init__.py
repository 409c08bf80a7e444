"""J-MRV No.6: waste that is treated, where it would have decayed in a landfill."""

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
    Plausible,
    Results,
    Source,
    Totals,
    forbid,
    hookimpl,
    key_of,
    setting,
    show,
)
from mrvkit_factors.plausibility import energy_supplied, screen_size
from mrvkit_factors.shares import SHARES_IN_EACH_READING
from mrvkit_jmrv import shared
from mrvkit_jmrv.shared import energy, methane, supply
from mrvkit_jmrv.waste import composition, decay, treatment

CAPTURE = Note(
    "Eq. 3, landfill gas",
    "The text has no capture rate, so all the methane counts as captured and destroyed, with a warning.",
)
NOTES = [
    energy.GRID_FACTOR,
    energy.FUEL_FACTORS,
    shared.METHANE_GWP,
    decay.MODEL,
    decay.TIMING,
    decay.WHAT_DECAYS,
    decay.CORRECTION,
    CAPTURE,
    composition.REGIONAL_SHARES,
    treatment.CARBON_BASIS,
    treatment.DIGESTED_CARBON,
    treatment.GRAMS,
    treatment.COMPOSTED,
    treatment.SEMI_AEROBIC,
    supply.PAST_OUTPUT,
]
CORRECTIONS = [SHARES_IN_EACH_READING, decay.METHANE_BY_TONNAGE]
TOTALS = Totals(baseline=("BE_y", "eq. 2"), project_emissions=("PE_y", "section 5"), reductions=("ER_y", "eq. 1"))

LANDFILL = Source("baseline", "The waste's decay in a landfill", "CH4")
ESCAPING_GAS = Source("project", "Landfill gas that is not captured", "CH4")

_BURNING = ("incineration", "digestion", "rdf")
_TREATMENTS_OF = {
    "incinerator": _BURNING,
    "combustion_efficiency": _BURNING,
    "n2o_factor": (*_BURNING, "composting"),
    "ch4_factor": (*_BURNING, "composting"),
    "waste_composted": ("composting",),
    "composted_basis": ("composting",),
    "project_mcf": ("semi-aerobic-landfill",),
}
_PER_TONNE = Plausible("Energy against waste", "the plant supplies {} of waste", "GJ/t", (None, 80), ("0.01", 15))
_COMPOSTED = Plausible("Composted against treated", "{} of the waste treated is composted", "%", (1, None))
_TONNAGE = Plausible("Daily tonnage", "the plant treats {}", "t/d", (None, 60_000), (None, 12_000))


@attrs.frozen(slots=False)
class _TreatmentChoice:
    treatment: Literal["incineration", "digestion", "rdf", "composting", "landfill-gas", "semi-aerobic-landfill"] = (
        setting("How the project treats the waste. rdf is refuse-derived fuel")
    )


@attrs.frozen
class Inputs(methane.Energy, treatment.Treatment, _TreatmentChoice):
    def validate(self) -> None:
        super().validate()
        others = [key for key, treatments in _TREATMENTS_OF.items() if self.treatment not in treatments]
        forbid(self, *others, because=f"the treatment is {self.treatment}")
        self.check_composition()

    needs: ClassVar = [
        Need("region", "composition"),
        Need("climate"),
        Need("baseline_site", "baseline_mcf"),
        Need("incinerator", "ch4_factor", when="treatment", being=_BURNING),
        Need("electricity_generated", "heat", when="treatment", being=_BURNING),
        Need("electricity_consumed"),
        Need("electricity_factor", when=("electricity_generated", "electricity_consumed")),
    ]


@hookimpl
def applicability(inputs: Inputs, context: Context) -> list[Check]:
    context.require_year()
    recovers = inputs.recovers_energy
    detail = f"It is {inputs.treatment}, {'with' if recovers else 'without'} electricity_generated or heat."
    return [
        Check(
            "A digestion or RDF project supplies power or heat",
            recovers or inputs.treatment not in ("digestion", "rdf"),
            "No.6 footnote 1",
            detail,
        ),
        Check(
            "A composting or semi-aerobic landfill project claims no power or heat",
            not recovers or inputs.treatment not in ("composting", "semi-aerobic-landfill"),
            "No.6 footnote 1",
            detail,
        ),
    ]


@hookimpl
def boundary(inputs: Inputs) -> list[BoundaryItem]:
    items = [LANDFILL.included("The waste would be landfilled untreated (section 4)"), *methane.energy_boundary()]
    if inputs.treatment in _BURNING:
        items += [
            treatment.FOSSIL_CARBON.included("For incineration, digestion and RDF (section 5(2)c)"),
            treatment.COMBUSTION.included("For incineration, digestion and RDF (section 5(2)c)"),
            Source("project", "Biogenic carbon in the waste").excluded("Carbon neutral (footnote 22)"),
        ]
    elif inputs.treatment == "composting":
        items.append(treatment.COMPOSTING.included("For composting (section 5(2)d)"))
    elif inputs.treatment == "semi-aerobic-landfill":
        items.append(treatment.SEMI_AEROBIC_SITE.included("For a semi-aerobic landfill (section 5(2)e)"))
    else:
        items.append(ESCAPING_GAS.excluded("Landfill gas recovery counts only power and fuel (section 5(1))"))
    collection = Source("project", "Collecting and transporting the waste").excluded("Relatively small (footnote 4)")
    return [*items, collection, shared.no_leakage()]


@hookimpl
def baseline(inputs: Inputs, context: Context) -> list[Emission]:
    avoided = _landfill(inputs, context)
    if inputs.treatment == "landfill-gas":
        context.warn(
            "all the landfill's methane counts as captured, as the text has no capture rate; each tenth that escapes "
            f"would lower the reductions by {show(avoided.value.number / 10)} tCO2e",
            key_of(inputs, "treatment"),
            code="all-landfill-gas-captured",
        )
    return [avoided, *methane.displaced_energy(inputs, context, "eq. 4")]


@hookimpl
def project_emissions(inputs: Inputs, context: Context) -> list[Emission]:
    emissions = methane.energy_emissions(inputs, context, "eq. 5", "eq. 6")
    parts = composition.parts_of(inputs, context)
    if inputs.treatment == "digestion":
        emissions += treatment.burning(inputs, parts, context, treatment.DIGESTED_CARBON)
    elif inputs.treatment in _BURNING:
        composition.check_fit_to_burn(inputs, parts, context)
        emissions += treatment.burning(inputs, parts, context, treatment.CARBON_BASIS)
    elif inputs.treatment == "composting":
        emissions.append(treatment.composting(inputs, parts, context))
    elif inputs.treatment == "semi-aerobic-landfill":
        emissions.append(treatment.semi_aerobic_site(inputs, _landfill(inputs, context).value, context))
    return emissions


def _landfill(inputs: Inputs, context: Context) -> Emission:
    note = CAPTURE if inputs.treatment == "landfill-gas" else decay.CORRECTION
    return LANDFILL.emits("BE_CH4,y", decay.landfill_methane(inputs, context), ref="eq. 3", note=note)


@hookimpl
def plausibility(inputs: Inputs, context: Context, results: Results) -> None:
    power, heat = inputs.electricity_generated, inputs.heat
    composition.screen_carbon(inputs, context)
    if inputs.recovers_energy:
        context.screen(_PER_TONNE, energy_supplied(power, heat.supplied if heat else None), per=inputs.waste_treated)
    supply.screen_supply("waste", inputs, power, heat, context)
    if inputs.waste_composted is not None:
        context.screen(_COMPOSTED, inputs.waste_composted, per=inputs.waste_treated)
    context.screen(_TONNAGE, inputs.waste_treated, per=context.period.days)
    screen_size("waste treatment", results, context)
