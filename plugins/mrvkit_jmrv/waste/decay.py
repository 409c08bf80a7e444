"""The methane that the waste would give in a landfill: eq. 3, with the IPCC's first-order decay."""

from __future__ import annotations

from typing import Literal

import attrs

from mrvkit import (
    FRACTION,
    Context,
    Correction,
    Default,
    Note,
    Range,
    Value,
    add_up,
    constant,
    exactly_one,
    exp,
    figure_for,
    fixed,
    forbid,
    key_of,
    monitored,
    refuse,
    required,
    setting,
    term,
)
from mrvkit_factors.gases import as_gas
from mrvkit_jmrv.shared import methane
from mrvkit_jmrv.waste.composition import Composition, Part, parts_of

_IPCC = "2006 IPCC Guidelines, Vol.5"
_MODEL = "IPCC Vol.5 ch.3"

MODEL = Note(
    "Eq. 3, FOD_PP",
    "The text only cites the IPCC. We use its 2006 Guidelines, Vol.5 ch.3, and add up the methane of the "
    "project years. Each year is credited with their mean, so a period must be whole years. A plan for all the project "
    "years deposits each year's own tonnage, and shares the methane among the years by that tonnage. Any other period "
    "takes a year's waste as deposited in every project year.",
)
TIMING = Note(
    "Eq. 3, timing",
    'Waste starts to decay in the year after its deposit, as in the IPCC\'s model. decay_starts = "year-of-deposit" '
    "gives the CDM's timing, and more methane.",
)
WHAT_DECAYS = Note(
    "Eq. 3, types of waste",
    "Rubber and leather do not decay, unless given a decay rate. Nappies decay at the rate of garden waste.",
)
CORRECTION = Note("Eq. 3, CCF", "The default is 0.5, as printed, though footnote 13 derives 0.44.")

METHANE_BY_TONNAGE = Correction(
    "methane-by-tonnage",
    "A waste plan's avoided methane is now shared among its years by their tonnage, and each year deposits its own "
    "composition.",
)

Site = Literal[
    "managed-anaerobic",
    "managed-semi-aerobic",
    "managed-poorly-semi-aerobic",
    "managed-well-active-aeration",
    "managed-poorly-active-aeration",
    "unmanaged-deep",
    "unmanaged-shallow",
    "uncategorised",
]


@attrs.frozen(slots=False)
class Landfill(Composition):
    waste_treated: Value = monitored(
        "W_y",
        "t",
        "Waste treated or disposed of, by wet weight",
        method="Weighbridge or other meter",
        frequency="In a typical year, such as the second (footnote 10)",
        planned_allowed="No.6 section 7",
        nature="amount",
    )
    project_years: int = setting("The project period in years, as planned", within=Range(minimum=1, maximum=100))
    climate: Literal["temperate-dry", "temperate-wet", "tropical-dry", "tropical-wet"] | None = setting(
        "The landfill's climate, for the default decay rates. Tropical is a yearly mean above 20 °C"
    )
    baseline_site: Site | None = setting("The kind of site that would take the waste, for its default MCF")
    baseline_mcf: Value | None = methane.baseline_mcf_field("The site's own methane correction factor")
    decay_starts: Literal["year-after-deposit", "year-of-deposit"] = setting(
        "When deposited waste starts to decay", default="year-after-deposit"
    )
    decomposable_share: Value = fixed(
        "DOC_f",
        "",
        "Share of the degradable carbon that decomposes",
        within=FRACTION,
        default=Default("0.5", f"{_IPCC} section 3.2.3"),
        usual={"": ("0.1", "0.77")},
    )
    methane_fraction: Value = fixed(
        "F",
        "",
        "Methane in landfill gas, by volume",
        within=FRACTION,
        default=Default("0.5", f"{_IPCC} section 3.2.3"),
        usual={"": ("0.3", "0.65")},
        ratio_of="volume",
    )
    oxidation: Value = fixed(
        "OX",
        "",
        "Share of the methane that the site's cover oxidises: 0.1 under soil or compost",
        within=FRACTION,
        default=Default(0, f"{_IPCC} Table 3.2"),
    )
    correction: Value = fixed(
        "CCF",
        "",
        "Correction coefficient of methane emissions",
        within=FRACTION,
        default=Default("0.5", "J-MRV No.6, eq. 3"),
    )


def site_mcf(inputs: Landfill, context: Context) -> Value:
    exactly_one(inputs, "baseline_site", "baseline_mcf")
    if inputs.baseline_mcf is not None:
        return inputs.baseline_mcf
    site = context.row("ipcc-landfill-sites", str(inputs.baseline_site), key_of(inputs, "baseline_site"))
    return site.value("mcf", "MCF_BL", "Methane correction factor of the baseline site")


def landfill_methane(inputs: Landfill, context: Context) -> Value:
    """Return BE_CH4,y: the mean over the project period or, where the tonnage varies, this year's share."""
    parts = [part for part in parts_of(inputs, context) if part.decays]
    tonnages = _tonnages(inputs, context)
    if all(part.own("decay_rate") for part in parts):
        forbid(inputs, "climate", because="no waste takes a default decay rate")
    mcf, gwp = site_mcf(inputs, context), methane.gwp(context)
    rates = [_decay_rate(inputs, part, context) for part in parts]
    if tonnages:
        each_year = [_carbon_deposited(inputs, part, mcf, tonnages, context) for part in parts]
        decomposed = _decomposed_of_varying(inputs, list(zip(each_year, rates, strict=True)))
    else:
        deposits = [(_deposit(inputs, part, mcf), rate) for part, rate in zip(parts, rates, strict=True)]
        decomposed = [_decomposed_in(year, inputs, deposits) for year in range(1, inputs.project_years + 1)]
    yearly = [_emitted_in(year, inputs, carbon) for year, carbon in enumerate(decomposed, 1)]
    _record_years([emitted * gwp * inputs.correction for emitted in yearly])
    about = "Methane over the project period"
    whole = term("FOD_PP", add_up(yearly), "tCH4", ref="eq. 3", description=about, note=MODEL)
    years = term("PP", inputs.project_years, "", ref="footnote 11", description="Years in the project period")
    if not tonnages:
        return whole / years * gwp * inputs.correction
    typical = term("W_ave", add_up(tonnages) / years, "t", ref="eq. 3", description="Mean waste of a project year")
    return whole / years * gwp * inputs.correction * inputs.waste_treated / typical


def _record_years(corrected: list[Value]) -> None:
    """Record each year's methane and the total beside the result, because project documents publish them."""
    about = "One year's methane, corrected, as CO2"
    years = [
        term("BE_CH4,T", emitted, "tCO2e", ref="eq. 3", description=about, label=f"year {year}")
        for year, emitted in enumerate(corrected, 1)
    ]
    term(
        "BE_CH4,PP", add_up(years), "tCO2e", ref="eq. 3", description="The project period's methane, corrected, as CO2"
    )


def _tonnages(inputs: Landfill, context: Context) -> list[Value]:
    """Return each project year's waste, if this is a plan for all of them and it varies. Otherwise return none."""
    years = context.whole_period.twelve_months()
    if len(years) > inputs.project_years:
        cause = f"the period has {len(years)} years, which is more than the project's {inputs.project_years}"
        refuse(inputs, "project_years", cause, "correct the period or project_years")
    if len(years) < inputs.project_years or context.stage != "planned":
        return []
    tonnages = [figure_for(inputs.waste_treated, year) for year in years]
    if len({tonnage.number for tonnage in tonnages}) == 1:
        return []
    message = (
        "each year's own waste decays from that year on, and the methane of all the project years is shared among them "
        "by their tonnage (eq. 3). A monitored year takes its own waste as typical, so it can differ from this plan"
    )
    METHANE_BY_TONNAGE.applies()
    context.assume(message, key_of(inputs, "waste_treated"), code="methane-shared-by-tonnage")
    about = "Waste deposited in the year"
    return [
        term("W_T", tonnage, "t", ref="eq. 3", description=about, label=f"year {year}", whole_year=True)
        for year, tonnage in enumerate(tonnages, 1)
    ]


def _carbon_shares(inputs: Landfill, part: Part) -> tuple[Value, Value]:
    degradable = part.figure("degradable_carbon", "doc", "DOC_j", "Degradable organic carbon, by wet weight")
    return degradable, part.own("decomposable_share") or inputs.decomposable_share


def _carbon_deposited(inputs: Landfill, part: Part, mcf: Value, tonnages: list[Value], context: Context) -> list[Value]:
    """Return the decomposable carbon of one type of waste in each project year, from that year's own figures."""
    shares, deposits = [part.share, *_carbon_shares(inputs, part), mcf], []
    years = context.whole_period.twelve_months()
    for number, (year, tonnage) in enumerate(zip(years, tonnages, strict=True), 1):
        share, degradable, decomposable, site = (figure_for(each, year) for each in shares)
        carbon = as_gas(tonnage * share * degradable * decomposable * site, "C")
        if any(each.in_part for each in shares):
            about, label = "Decomposable carbon deposited in the year", f"{part.label}, year {number}"
            carbon = term(
                "DDOCm_T", carbon, "tC", ref=f"{_MODEL} eq. 3.2", description=about, label=label, whole_year=True
            )
        deposits.append(carbon)
    return deposits


def _deposit(inputs: Landfill, part: Part, mcf: Value) -> Value:
    degradable, decomposable = _carbon_shares(inputs, part)
    return term(
        "DDOCm_j",
        as_gas(inputs.waste_treated * part.share * degradable * decomposable * mcf, "C"),
        "tC",
        ref=f"{_MODEL} eq. 3.2",
        description="Decomposable carbon deposited each year",
        label=part.label,
        note=WHAT_DECAYS if part.defaults.key in ("nappies", "rubber-leather") else None,
    )


def _decay_rate(inputs: Landfill, part: Part, context: Context) -> Value:
    if own := part.own("decay_rate"):
        return own
    if not part.defaults.has("decays as"):
        required(part.stated, "decay_rate", f"with degradable_carbon, as {part.defaults.key} has no default")
    climate = required(inputs, "climate", "for the default decay rates")
    rates = context.row("ipcc-decay-rates", part.defaults.text("decays as"), key_of(inputs, "climate"))
    return rates.value(climate, "k_j", f"Decay rate, {climate}")


def _decomposed_in(year: int, inputs: Landfill, deposits: list[tuple[Value, Value]]) -> Value:
    """Return the carbon that decomposes in a project year, where each year's deposit is the same.

    The IPCC's recursion then simplifies: after t years, a deposit x (1 - e^-kt) decays in a year.
    """
    label = f"year {year}"
    elapsed = constant(year if inputs.decay_starts == "year-of-deposit" else year - 1, "yr")
    about = "Years of decay of the first deposit"
    elapsed = term("t_T", elapsed, "yr", ref=_MODEL, description=about, label=label, note=TIMING)
    return add_up([deposit * (1 - exp(-(rate * elapsed))) for deposit, rate in deposits], "tC")


def _decomposed_of_varying(inputs: Landfill, wastes: list[tuple[list[Value], Value]]) -> list[Value]:
    """Return the carbon that decomposes in each year, by the IPCC's recursion (eq. 3.4 and 3.5).

    `wastes` has each type's carbon in each year, and its decay rate.
    """
    by_year: list[list[Value]] = [[] for _ in range(inputs.project_years)]
    for deposits, rate in wastes:
        kept, stock = exp(-(rate * constant(1, "yr"))), constant(0, "tC")
        decays = 1 - kept
        for decomposed, deposit in zip(by_year, deposits, strict=True):
            if inputs.decay_starts == "year-of-deposit":
                stock = stock * kept + deposit
                decomposed.append(stock * decays)
            else:
                decomposed.append(stock * decays)
                stock = stock * kept + deposit
    return [add_up(decomposed, "tC") for decomposed in by_year]


def _emitted_in(year: int, inputs: Landfill, decomposed: Value) -> Value:
    label = f"year {year}"
    generated = decomposed * inputs.methane_fraction * constant(16, "tCH4") / constant(12, "tC")
    ref, about = f"{_MODEL} eq. 3.1 and 3.4 to 3.6", "Methane emitted in the year"
    return term("CH4_T", generated * (1 - inputs.oxidation), "tCH4", ref=ref, description=about, label=label)
