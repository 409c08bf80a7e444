"""J-MRV No.9: making and selling efficient or renewable equipment, averaged over its first years on the market."""

from __future__ import annotations

from typing import ClassVar, Literal

import attrs

from mrvkit import (
    BoundaryItem,
    Check,
    Context,
    Correction,
    Emission,
    Need,
    Note,
    Range,
    Results,
    Source,
    Totals,
    Value,
    add_up,
    hookimpl,
    key_of,
    mean,
    refuse,
    setting,
    term,
)
from mrvkit_factors.plausibility import SAVING, screen_size
from mrvkit_jmrv import shared
from mrvkit_jmrv.manufacturing import failures, markets
from mrvkit_jmrv.manufacturing.failures import Failures
from mrvkit_jmrv.manufacturing.markets import Market
from mrvkit_jmrv.shared import energy, equipment
from mrvkit_jmrv.shared.equipment import INDICATORS

LOST_EQUATION = Note(
    "eq. 2",
    "The equation is missing from our copy of the text. The result is the mean, over the years y of the calculation "
    "period, of the sum over shipment years Y <= y of shipments x (1 - the share failed at age y - Y + 1) x the "
    "figure for one unit. Baseline and project emissions are averaged alike. The period must be whole years, and no "
    "longer than the calculation period (footnote 3).",
)
NOTES = [
    energy.GRID_FACTOR,
    energy.FUEL_FACTORS,
    LOST_EQUATION,
    markets.NO_BOILER_LOSS,
    failures.WEIBULL,
    failures.PROBABILITY_SHEET,
]
ONE_UNIT_IN_A_YEAR = Correction(
    "one-unit-in-a-year",
    "In a period of several years, a unit's hours and consumption are now those of one year, and the size of a "
    "durability test is not shared between the years.",
)
CALCULATION_PERIOD = Correction(
    "calculation-period", "A period is now refused if it is longer than the calculation period that the mean is for."
)
CORRECTIONS = [
    energy.CANCELLING_UNITS,
    equipment.UPSIDE_DOWN,
    ONE_UNIT_IN_A_YEAR,
    CALCULATION_PERIOD,
]
TOTALS = Totals(baseline=("BE_ave", "eq. 2"), project_emissions=("PE_ave", "eq. 2"), reductions=("ER_ave", "eq. 2"))
_PER_UNIT = attrs.evolve(SAVING, name="Saving of one unit", says="a baseline unit uses {} times as much as the product")


@attrs.frozen
class Inputs(shared.Baseline):
    product: Literal["efficient-equipment", "renewable-equipment"] = setting("What the project makes and sells")
    installed_by_project: bool = setting("The project installs and uses the equipment (footnote 1)", default=False)
    unrated_component: bool = setting(
        "It is a semi-finished product whose performance in the finished one is not stated (footnote 2)", default=False
    )
    years: int = setting(
        "The calculation period; under 5 if the equipment lasts less, or the baseline will change (footnote 3)",
        default=5,
        within=Range(minimum=1, maximum=5),
    )
    failures: Failures | None = setting("How much of the equipment fails, or why none is counted (footnote 6)")
    markets: list[Market] = setting("Each country where it is sold (footnote 7)", at_least=1)

    needs: ClassVar = [
        *(
            Need(
                *(f"markets.{unit}.{key}" for key in ("consumption", *INDICATORS)),
                when="product",
                being="efficient-equipment",
            )
            for unit in ("baseline_unit", "project_unit")
        ),
        Need("markets.project_unit.capacity", when="product", being="renewable-equipment"),
        Need("markets.project_unit.capacity_factor", when="product", being="renewable-equipment"),
    ]

    def validate(self) -> None:
        for market in self.markets:
            if len(market.shipments) != self.years:
                cause = f"this has {len(market.shipments)} figures, and the calculation period {self.years} years"
                refuse(market, "shipments", cause, "give one for each year, or set inputs.years")
            if self.product == "efficient-equipment":
                market.validate_efficient()
            else:
                market.validate_renewable()


@hookimpl
def applicability(inputs: Inputs, context: Context) -> list[Check]:
    context.require_year()
    if (years := len(context.whole_period.twelve_months())) > inputs.years:
        CALCULATION_PERIOD.applies()
        cause = f"the period has {years} years, but the mean of eq. 2 is for a calculation period of {inputs.years}"
        refuse(inputs, "years", cause, "end the period with the calculation period (footnote 3)")
    if years > 1:
        ONE_UNIT_IN_A_YEAR.applies()
    sold = "The project makes and sells the equipment; using it is for jmrv-renewable or jmrv-efficiency"
    finished = "The equipment is a finished product, or its performance in one is clearly stated"
    return [
        shared.exclusion_check(inputs, "installed_by_project", sold, "No.9 footnote 1"),
        shared.exclusion_check(inputs, "unrated_component", finished, "No.9 footnote 2"),
    ]


@hookimpl
def boundary(inputs: Inputs) -> list[BoundaryItem]:
    if inputs.product == "efficient-equipment":
        items = [
            source.included("The equipment's use is inside the boundary (section 2)") for source in equipment.SOURCES
        ]
    else:
        items = [
            energy.DISPLACED_POWER.included("The country's average power plant would generate it (section 4(1)B)"),
            energy.DISPLACED_HEAT.included("The country's most used fossil fuel would supply it (section 4(1)B)"),
            Source("project", "Using the equipment").excluded("It burns no fossil fuel (section 5(1)B)"),
        ]
    making = Source("project", "Making and selling the equipment").excluded("Much as in the baseline (section 5(1))")
    return [*items, making, shared.no_leakage("Upstream, downstream and indirect effects, such as refrigerant leaks")]


def _units_in_use(market: Market, failed: list[Value] | None) -> Value:
    """Return the mean number of units in use. A year's shipments count from the start of that year (footnote 4)."""
    each_year = []
    for year in range(len(market.shipments)):
        cohorts = enumerate(market.shipments[: year + 1])
        working = add_up(shipped if failed is None else shipped * (1 - failed[year - at]) for at, shipped in cohorts)
        label = f"{market.label}, year {year + 1}"
        each_year.append(term("N_y", working, "", ref="eq. 2", description="Units in use in one year", label=label))
    description = "Mean number of units in use"
    return term(
        "N_ave", mean(each_year), "", ref="eq. 2", description=description, label=market.label, note=LOST_EQUATION
    )


def _averaged(symbol: str, per_unit: list[tuple[Source, Value]], inputs: Inputs, context: Context) -> list[Emission]:
    """Return each market's mean yearly emissions. `per_unit` has the source and emissions of one unit in each."""
    failed = failures.failure_rates(inputs.failures, inputs.years, key_of(inputs, "failures"), context)
    return [
        source.emits(symbol, _units_in_use(market, failed) * emitted, ref="eq. 2", label=market.label)
        for market, (source, emitted) in zip(inputs.markets, per_unit, strict=True)
    ]


def _baseline_unit(market: Market, context: Context) -> tuple[Source, Value]:
    if (unit := market.baseline_unit) is None:
        source = energy.DISPLACED_POWER if market.baseline_fuel is None else energy.DISPLACED_HEAT
        return source, markets.renewable_unit(market, context)
    source = equipment.BASELINE_FUEL if unit.burns_fuel else equipment.BASELINE_POWER
    return source, markets.efficient_unit(market, unit, context)


def _project_unit(market: Market, context: Context) -> tuple[Source, Value]:
    unit = market.project_unit
    emitted = markets.efficient_unit(market, unit, context)
    saved = _baseline_unit(market, context)[1] - emitted
    term("ER_unit,y", saved, "tCO2e", ref="eq. 1", description="Yearly reductions of one unit", label=market.label)
    return equipment.PROJECT_FUEL if unit.burns_fuel else equipment.PROJECT_POWER, emitted


@hookimpl
def baseline(inputs: Inputs, context: Context) -> list[Emission]:
    for market in inputs.markets:
        equipment.refuse_excess_hours(market, market.operating_hours, context)
        markets.check_equivalence(market, context)
    return _averaged("BE_ave,m", [_baseline_unit(market, context) for market in inputs.markets], inputs, context)


@hookimpl
def project_emissions(inputs: Inputs, context: Context) -> list[Emission]:
    if inputs.product == "renewable-equipment":
        return []
    return _averaged("PE_ave,m", [_project_unit(market, context) for market in inputs.markets], inputs, context)


@hookimpl
def plausibility(inputs: Inputs, context: Context, results: Results) -> None:
    for baseline_symbol, project_symbol in (("EC_BL,y", "EC_PJ,y"), ("Q_BL,y", "Q_PJ,y")):
        used = {each.info["label"]: each for each in results.terms(project_symbol)}
        for before in results.terms(baseline_symbol):
            if (after := used.get(before.info["label"])) is not None:
                context.screen(
                    attrs.evolve(_PER_UNIT, name=f"{_PER_UNIT.name}, {before.info['label']}"), before, per=after
                )
    context.screen(SAVING, results.baseline, per=results.project_emissions)
    screen_size("efficient appliances", results, context)
