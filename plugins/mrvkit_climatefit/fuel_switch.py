"""Climate-FIT: a boiler switches to a fuel with less carbon, (i) at the same capacity or (ii) at a greater one."""

from __future__ import annotations

from decimal import Decimal

import attrs

from mrvkit import (
    EFFICIENCY,
    POSITIVE,
    BoundaryItem,
    Check,
    Context,
    Emission,
    Note,
    Plausible,
    Results,
    Source,
    Value,
    add_up,
    cited,
    fixed,
    hookimpl,
    key_of,
    maximum,
    minimum,
    monitored,
    setting,
    term,
)
from mrvkit_climatefit import common
from mrvkit_factors.energy import boiler_co2, fuels_co2
from mrvkit_factors.fuels import Fuel, FuelUse, fuel_energy, fuel_factor
from mrvkit_factors.plausibility import screen_against_past, screen_size

NO_COMMON_EFFICIENCY = Note(
    "3(1)(ii)",
    "With no efficiency for the country, the ratio is zero. The text says that the added capacity then earns nothing, "
    "but by the formula its fuel still counts against the project. The formula is followed, with a warning.",
)
UP_TO_OUTPUT = Note(
    "3(1)(ii)",
    "The old capacity is credited only as far as the project's output reaches. It is a yearly figure, scaled by "
    "days / 365 where the period is not twelve months.",
)
NOTES = [common.APPENDIX, UP_TO_OUTPUT, NO_COMMON_EFFICIENCY]
TOTALS = common.TOTALS

BASELINE_FUEL = Source("baseline", "The fuel that the boiler would burn")
PROJECT_FUEL = Source("project", "The fuel that the boiler burns")
_OUTPUT_TOLERANCE = Decimal("0.2")
_OUTPUT = Plausible("Output against fuel", "the boiler gives {} of the energy in its fuel", "%", (5, 200))


@attrs.frozen
class CapacityIncrease:
    baseline_output: Value = fixed("Q_BL", "TJ", "The boiler's output in a year without the project", nature="yearly")
    project_output: Value = monitored(
        "Q_PJ,y", "TJ", "The boiler's output with the project", within=POSITIVE, nature="amount"
    )
    common_efficiency: Value | None = fixed(
        "η_BL,country", "", "Efficiency of the country's most common boilers", within=EFFICIENCY, ratio_of="energy"
    )


@attrs.frozen
class Inputs:
    fuels: list[FuelUse] = setting("The fuels that the project burns", at_least=1)
    project_efficiency: Value = fixed(
        "η_PJ", "", "Efficiency of the project's boiler", within=EFFICIENCY, ratio_of="energy"
    )
    baseline_fuel: Fuel = setting("The fuel that is replaced")
    baseline_efficiency: Value = fixed(
        "η_BL", "", "Efficiency of the baseline boiler", within=EFFICIENCY, ratio_of="energy"
    )
    capacity_increase: CapacityIncrease | None = setting("For case (ii), where the boiler's capacity grows")


def _energy(inputs: Inputs, context: Context) -> Value:
    energy = add_up(fuel_energy(use.consumption, use, context) for use in inputs.fuels)
    return term("E_PJ,y", energy, "TJ", ref="3(1)", description="Energy in the project's fuels", note=common.APPENDIX)


def _burned(inputs: Inputs, context: Context) -> Value:
    return fuels_co2(inputs.fuels, context, symbol="PE_i,y", ref="3(2)")


@hookimpl
def applicability(inputs: Inputs, context: Context) -> list[Check]:
    old, energy = fuel_factor(inputs.baseline_fuel, context).to("tCO2/TJ"), _energy(inputs, context)
    if energy == 0:
        return []
    new = (_burned(inputs, context) / energy).to("tCO2/TJ")
    name = "The project's fuel has less carbon than the fuel that it replaces"
    detail = f"The project's is {new}, and the baseline's {old}."
    if new < old:
        return [Check(name, True, "section 2(1)", detail)]
    # A period in which the old fuel came back is a loss that must be recorded. It can earn nothing.
    cleanest = min(fuel_factor(use, context).to("tCO2/TJ").number for use in inputs.fuels)
    is_loss = new.number * inputs.baseline_efficiency.number >= old.number * inputs.project_efficiency.number
    if is_bad_period := context.stage == "monitored" and cleanest < old.number and is_loss:
        message = f"in this period the fuels together have no less carbon than the baseline's. {detail}"
        context.warn(f"{message} The result is recorded as a loss", key_of(inputs, "fuels"), code="fuel-switch-loss")
    return [Check(name, is_bad_period, "section 2(1)", detail)]


@hookimpl
def boundary() -> list[BoundaryItem]:
    return [
        BASELINE_FUEL.included("Section 3(1), for the facility at the project site (5(1))"),
        PROJECT_FUEL.included("Section 3(2)"),
        Source("project", "Electricity consumed at the site").excluded("Left out by the methodology (5(3))"),
        *common.left_out(),
    ]


@hookimpl
def baseline(inputs: Inputs, context: Context) -> list[Emission]:
    heat = _energy(inputs, context) * inputs.project_efficiency
    emitted = boiler_co2(heat, inputs.baseline_fuel, inputs.baseline_efficiency, context)
    increase = inputs.capacity_increase
    if increase is None:
        return [BASELINE_FUEL.emits("BE_y", emitted, ref="3(1)(i)", description="Baseline emissions")]
    output, old_output = increase.project_output, context.period.share_of(increase.baseline_output)
    if abs((heat / output).to("").number - 1) > _OUTPUT_TOLERANCE:
        context.warn(
            f"the fuels and the efficiency give {heat.to('TJ')}, not {output}; check the figures",
            output.key,
            code="output-differs-from-fuel",
        )
    factor = term("EF_BL", emitted / output, "tCO2/TJ", ref="3(1)(ii)", description="Baseline CO2 per unit of output")
    kept = term(
        "Q_kept,y",
        minimum(output, old_output),
        "TJ",
        ref="3(1)(ii)",
        description="Output within the old capacity",
        note=UP_TO_OUTPUT,
    )
    if increase.common_efficiency is not None:
        ratio = inputs.baseline_efficiency / increase.common_efficiency
    else:
        ratio = cited("η_BL/η_BL,country", 0, "", "Climate-FIT, section 4, note (*)", "With no data for the country")
        by_note = (kept * factor - _burned(inputs, context) * kept / output).to("tCO2e")
        message = f"the added capacity has no baseline, yet its fuel counts; the text's note would give {by_note}"
        if output > old_output:
            context.warn(f"without it, {message}", key_of(increase, "common_efficiency"), code="no-common-efficiency")
    emitted = maximum(output - old_output, 0) * factor * ratio + kept * factor
    note = NO_COMMON_EFFICIENCY if increase.common_efficiency is None else None
    return [BASELINE_FUEL.emits("BE_y", emitted, ref="3(1)(ii)", description="Baseline emissions", note=note)]


@hookimpl
def project_emissions(inputs: Inputs, context: Context) -> list[Emission]:
    return [PROJECT_FUEL.emits("PE_y", _burned(inputs, context), ref="3(2)", description="Project emissions")]


@hookimpl
def plausibility(inputs: Inputs, context: Context, results: Results) -> None:
    if inputs.capacity_increase is not None:
        output, past = inputs.capacity_increase.project_output, inputs.capacity_increase.baseline_output
        context.screen(_OUTPUT, output, per=add_up(fuel_energy(use.consumption, use, context) for use in inputs.fuels))
        screen_against_past(output, [past], context)
    screen_size("fuel switch", results, context)
