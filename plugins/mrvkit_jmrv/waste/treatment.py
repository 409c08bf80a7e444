"""What treating the waste emits: burning it (eq. 7 to 9), composting it (eq. 10) or landfilling it (eq. 11)."""

from __future__ import annotations

from typing import Literal

import attrs

from mrvkit import (
    EFFICIENCY,
    FRACTION,
    Context,
    Default,
    Emission,
    Note,
    Source,
    Value,
    add_up,
    exactly_one,
    fixed,
    is_given,
    key_of,
    monitored,
    refuse,
    required,
    setting,
    term,
)
from mrvkit_factors.gases import as_gas, carbon_to_co2, gwp
from mrvkit_jmrv import shared
from mrvkit_jmrv.shared import methane
from mrvkit_jmrv.waste.composition import Part
from mrvkit_jmrv.waste.decay import Landfill, site_mcf

CARBON_BASIS = Note(
    "Eq. 8",
    "The IPCC's carbon contents are by dry weight, and the tonnage is wet. The formula is followed as printed, with no "
    "dry-matter term, which overstates the project's emissions; `carbon` takes a figure by wet weight.",
)
DIGESTED_CARBON = Note(
    "Eq. 8, digestion",
    "The text applies this formula to digestion too, so the fossil carbon in the composition counts as burned. For "
    "waste that is sorted out and not burned, set fossil_share to 0.",
)
GRAMS = Note(
    "Eq. 9",
    "Grams per tonne × 10^-3 gives kilograms, not tonnes, so we convert by units. N2O defaults to the text's 100 g/t, "
    "not the IPCC's 50 or 60.",
)
COMPOSTED = Note(
    "Eq. 10",
    "The factors are by wet weight, unless a dry weight is given. The waste composted defaults to the degradable share "
    "of the waste treated.",
)
SEMI_AEROBIC = Note(
    "Eq. 11",
    "As printed, the formula assumes a fully anaerobic baseline. We divide by the baseline site's MCF, which gives "
    "the printed formula where that is 1.",
)

FOSSIL_CARBON = Source("project", "Fossil carbon in the waste")
COMBUSTION = Source("project", "Burning the waste, its gas or its fuel", "CH4, N2O")
COMPOSTING = Source("project", "Composting", "CH4, N2O")
SEMI_AEROBIC_SITE = Source("project", "The semi-aerobic landfill", "CH4")

Incinerator = Literal[
    "continuous-stoker",
    "continuous-fluidised-bed",
    "semi-continuous-stoker",
    "semi-continuous-fluidised-bed",
    "batch-stoker",
    "batch-fluidised-bed",
]


@attrs.frozen(slots=False)
class Treatment(Landfill):
    incinerator: Incinerator | None = setting("Incineration, digestion and RDF: the furnace, for its default CH4")
    combustion_efficiency: Value = fixed(
        "CE",
        "",
        "Incineration, digestion and RDF: share of the carbon that is burned",
        within=EFFICIENCY,
        default=Default(1, "J-MRV No.6, eq. 8"),
        usual={"": ("0.9", 1)},
    )
    n2o_factor: Value = fixed(
        "EF_N2O",
        "gN2O/t",
        "N2O per tonne of waste. Composting takes its default from the table ipcc-biological-treatment",
        default=Default(100, "J-MRV No.6, eq. 9"),
        usual={"gN2O/t": (1, 2000)},
    )
    ch4_factor: Value | None = fixed(
        "EF_CH4",
        "gCH4/t",
        "CH4 per tonne of waste, in place of the default for the incinerator or for composting",
        usual={"gCH4/t": (0, 20000)},
    )
    waste_composted: Value | None = monitored(
        "W_c,y", "t", "Composting: organic waste composted", method="Weighbridge or other meter", nature="amount"
    )
    composted_basis: Literal["wet", "dry"] | None = setting(
        "Composting: whether waste_composted is a wet weight, as is assumed, or a dry one (footnote 28)"
    )
    project_mcf: Value = fixed(
        "MCF",
        "",
        "Semi-aerobic landfill: its methane correction factor",
        within=FRACTION,
        default=Default("0.5", "J-MRV No.6, eq. 11"),
        usual={"": ("0.4", 1)},
    )


def burning(inputs: Treatment, parts: list[Part], context: Context, note: Note) -> list[Emission]:
    carbon = add_up((_fossil_carbon(inputs, part) for part in parts if part.has_carbon), "tC")
    exactly_one(inputs, "incinerator", "ch4_factor")
    ch4 = inputs.ch4_factor or context.row(
        "ipcc-incineration-ch4", str(inputs.incinerator), key_of(inputs, "incinerator")
    ).value("ch4", "EF_CH4", "CH4 per tonne of waste")
    gases = inputs.waste_treated * _as_co2(inputs.n2o_factor, ch4, context)
    return [
        FOSSIL_CARBON.emits("PE_igr,f,y", carbon_to_co2(carbon * inputs.combustion_efficiency), ref="eq. 8", note=note),
        COMBUSTION.emits("PE_igr,s,y", gases, ref="eq. 9", note=GRAMS),
    ]


def composting(inputs: Treatment, parts: list[Part], context: Context) -> Emission:
    factors = context.row("ipcc-biological-treatment", f"composting-{inputs.composted_basis or 'wet'}")
    own_n2o = is_given(inputs, "n2o_factor")
    n2o = inputs.n2o_factor if own_n2o else factors.value("n2o", "EF_N2O", "N2O per weight composted")
    ch4 = inputs.ch4_factor or factors.value("ch4", "EF_CH4", "CH4 per weight composted")
    emitted = _composted(inputs, parts, context) * _as_co2(n2o, ch4, context)
    return COMPOSTING.emits("PE_c,y", emitted, ref="eq. 10", note=COMPOSTED)


def semi_aerobic_site(inputs: Treatment, baseline_methane: Value, context: Context) -> Emission:
    emitted = baseline_methane * inputs.project_mcf / site_mcf(inputs, context)
    return SEMI_AEROBIC_SITE.emits("PE_a,y", emitted, ref="eq. 11", note=SEMI_AEROBIC)


def _fossil_carbon(inputs: Treatment, part: Part) -> Value:
    carbon = part.figure("carbon", "carbon", "CCW_j", "Total carbon, as a share of dry weight")
    fossil = part.figure("fossil_share", "fossil share", "FCF_j", "Share of the carbon that is fossil")
    mass, about = as_gas(inputs.waste_treated * part.share * carbon * fossil, "C"), "Fossil carbon in one type of waste"
    return term("C_fossil,j", mass, "tC", ref="eq. 8", description=about, label=part.label, note=CARBON_BASIS)


def _as_co2(n2o: Value, ch4: Value, context: Context) -> Value:
    return n2o * gwp("n2o", context, shared.GWP_SET) + ch4 * methane.gwp(context)


def _composted(inputs: Treatment, parts: list[Part], context: Context) -> Value:
    shares = [part.share for part in parts if part.decays]
    if inputs.composted_basis == "dry":
        required(inputs, "waste_composted", "as a dry weight, since composted_basis is dry")
        about = "Dry matter, as a share of wet weight"
        shares = [part.share * part.defaults.value("dry matter", "dm_j", about) for part in parts if part.decays]
    given, about = inputs.waste_composted, "Degradable waste treated"
    degradable = term("W_org,y", inputs.waste_treated * add_up(shares), "t", ref="eq. 10", description=about)
    if given is None:
        return degradable
    if given > inputs.waste_treated:
        refuse(inputs, "waste_composted", f"{given} is more than the waste treated", "correct one of the two")
    if given < degradable:
        message = f"{given} is less than the {degradable} of degradable waste that the baseline's methane comes from"
        context.warn(message, given.key, code="composted-below-degradable")
    return given
