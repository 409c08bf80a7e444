"""J-MRV No.7: treating water with less energy, and saving water that would have been treated and supplied."""

from __future__ import annotations

from typing import ClassVar, Literal

import attrs

from mrvkit import (
    POSITIVE,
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
    Value,
    add_up,
    exactly_one,
    fixed,
    forbid,
    hookimpl,
    mean,
    monitored,
    required,
    setting,
    term,
)
from mrvkit_factors.energy import burned_co2, warn_of_no_consumption
from mrvkit_factors.fuels import FUEL_UNITS, Fuel, FuelUse
from mrvkit_factors.plausibility import SAVING, screen_size
from mrvkit_jmrv import shared
from mrvkit_jmrv.shared import energy

LOST_FORMULA = Note(
    "Eq. 2",
    "The formula is missing from our copy of the text. From its symbols, we take it to be BU_y × the water treated.",
)
AVERAGE = Note(
    "Footnote 3",
    "With several baseline plants, BU_y is the plain mean of their emissions per cubic metre, not weighted by volume.",
)
NOTES = [energy.GRID_FACTOR, energy.FUEL_FACTORS, LOST_FORMULA, AVERAGE]
TOTALS = Totals(
    baseline=("BE_y", "eq. 2 and 4"), project_emissions=("PE_y", "eq. 6 and 7"), reductions=("ER_y", "eq. 1")
)

CONVENTIONAL = Source("baseline", "Energy to treat or supply the water conventionally")
_RECORDS = "The operator's records"
_INTENSITY = Plausible(
    "Emissions of a baseline plant", "a baseline plant emits {} of water", "kgCO2/m3", ("0.001", 250), ("0.005", 50)
)


@attrs.frozen
class PlantFuel(Fuel):
    shorthand: ClassVar[str | None] = None

    consumption: Value = fixed("BC_fuel,y", FUEL_UNITS, "Fuel that it burns in a year", nature="yearly")

    needs: ClassVar = [Need("fuel")]


@attrs.frozen
class Plant:
    name: str | None = setting("The plant's name")
    water_treated: Value = fixed(
        "BW_treated,y", "m3", "Water that it treats in a year", within=POSITIVE, nature="yearly"
    )
    electricity_consumed: Value | None = fixed(
        "BC_elec,y", "MWh", "Electricity that it uses in a year", nature="yearly"
    )
    fuels: list[PlantFuel] = setting("Fossil fuels that it burns")

    needs: ClassVar = [Need("electricity_consumed", "fuels")]

    def validate(self) -> None:
        if not self.fuels:
            required(self, "electricity_consumed", "unless fuels is given")


@attrs.frozen
class Inputs(shared.Baseline, energy.Grid):
    measure: Literal["efficient-treatment", "water-saving"] = setting("The type of project")
    water_treated: Value | None = monitored(
        "PW_treated,y", "m3", "Efficient treatment: water treated", method=_RECORDS, nature="amount"
    )
    water_saved: Value | None = monitored(
        "PW_reduced,y",
        "m3",
        "Water saving: water saved, as by mending leaks",
        method="The planned figure, from the feasibility study",
        planned_allowed="No.7 section 7B",
        nature="amount",
    )
    baseline_plant: list[Plant] = setting("A conventional plant or system of the same type, or several to average")
    baseline_intensity: Value | None = fixed(
        "BU_y",
        "kgCO2/m3",
        "In place of baseline_plant: its emissions per unit of water, from statistics or the literature",
        usual={"kgCO2/m3": ("0.005", 50)},
    )
    advanced_technology: str | None = setting(
        "Efficient treatment: why the project needs a technology that is uncommon in the area, if the baseline is "
        "another that reaches the same level (footnotes 6 to 9)"
    )
    electricity_consumed: Value | None = monitored(
        "PC_elec,y",
        "MWh",
        "Electricity that the project consumes",
        method=_RECORDS,
        planned_allowed="No.7 section 5(1)B, for water saving that cannot be metered",
        nature="amount",
    )
    fuels: list[FuelUse] = setting("Fossil fuels that the project burns", never_raises=True)
    water_recycling: bool = setting("The project recycles water, which is not covered (footnote 2)", default=False)

    needs: ClassVar = [
        Need("water_treated", when="measure", being="efficient-treatment"),
        Need("water_saved", when="measure", being="water-saving"),
        Need("baseline_plant", "baseline_intensity"),
        Need("electricity_consumed", "fuels"),
        Need("electricity_factor", when=("electricity_consumed", "baseline_plant.electricity_consumed")),
    ]

    def validate(self) -> None:
        super().validate()
        saving = self.measure == "water-saving"
        others = ("water_treated", "advanced_technology") if saving else ("water_saved",)
        forbid(self, *others, because=f"the measure is {self.measure}")
        required(self, "water_saved" if saving else "water_treated", f"for {self.measure}")
        exactly_one(self, "baseline_plant", "baseline_intensity")
        if not self.fuels:
            required(self, "electricity_consumed", 'unless fuels is given; write "0 MWh" if the project uses no energy')


@hookimpl
def applicability(inputs: Inputs) -> list[Check]:
    name = "The project treats water efficiently or saves it, and is not a water recycling project"
    return [shared.exclusion_check(inputs, "water_recycling", name, "No.7 section 1 and footnote 2")]


@hookimpl
def boundary() -> list[BoundaryItem]:
    return [
        CONVENTIONAL.included("At the average for the same type of plant in the country or area (section 4)"),
        energy.POWER_CONSUMED.included("Needed for the treatment, or for managing the saving (section 5)"),
        energy.FUEL_BURNED.included("Needed for the treatment, or for managing the saving (section 5)"),
        shared.no_leakage("Upstream and downstream effects, such as laying pipes"),
    ]


@hookimpl
def baseline(inputs: Inputs, context: Context) -> list[Emission]:
    intensity = inputs.baseline_intensity or _average_intensity(inputs, context)
    if inputs.water_saved is not None:
        return [CONVENTIONAL.emits("BE_y", intensity * inputs.water_saved, ref="eq. 4")]
    treated = required(inputs, "water_treated", "for efficient treatment")
    return [CONVENTIONAL.emits("BE_y", intensity * treated, ref="eq. 2", note=LOST_FORMULA)]


@hookimpl
def project_emissions(inputs: Inputs, context: Context) -> list[Emission]:
    ref = "eq. 7" if inputs.measure == "water-saving" else "eq. 6"
    warn_of_no_consumption(inputs, "electricity_consumed", context)
    burned = [(use.consumption, use) for use in inputs.fuels]
    return energy.customer_emissions(inputs.electricity_consumed, burned, inputs, context, ref)


def _average_intensity(inputs: Inputs, context: Context) -> Value:
    ref = "eq. 5" if inputs.measure == "water-saving" else "eq. 3"
    about = "Baseline emissions per unit of water"
    each = [_emitted(plant, inputs, context, ref) / plant.water_treated for plant in inputs.baseline_plant]
    if len(each) == 1:
        return term("BU_y", each[0], "kgCO2/m3", ref=ref, description=about)
    plants = [
        term("BU_k", one, "kgCO2/m3", ref=ref, description=f"{about}, at one plant", label=plant.name or str(number))
        for number, (plant, one) in enumerate(zip(inputs.baseline_plant, each, strict=True), 1)
    ]
    return term("BU_y", mean(plants), "kgCO2/m3", ref="footnote 3", description=about, note=AVERAGE)


def _emitted(plant: Plant, inputs: Inputs, context: Context, ref: str) -> Value:
    emitted = []
    if plant.electricity_consumed is not None:
        emitted.append(plant.electricity_consumed * energy.customer_grid_factor(inputs, context))
    if plant.fuels:
        emitted.append(burned_co2([(use.consumption, use) for use in plant.fuels], context, symbol="BE_FC,i", ref=ref))
    return add_up(emitted)


@hookimpl
def plausibility(inputs: Inputs, context: Context, results: Results) -> None:
    if inputs.baseline_plant:
        for intensity in results.terms("BU_k") or results.terms("BU_y"):
            context.screen(_INTENSITY, intensity)
    if inputs.water_saved is None:
        context.screen(SAVING, results.baseline, per=results.project_emissions)
    screen_size("industrial efficiency", results, context, [inputs.water_treated])
