"""J-MRV No.2: new or improved equipment that uses less electricity or fuel. Its arithmetic is in equations.py."""

from __future__ import annotations

from typing import ClassVar, Literal

import attrs

from mrvkit import BoundaryItem, Check, Context, Emission, Need, Results, Totals, hookimpl, setting
from mrvkit_factors.plausibility import screen_size
from mrvkit_jmrv import shared
from mrvkit_jmrv.efficiency import equations
from mrvkit_jmrv.efficiency.checks import check_measure, screen_measure
from mrvkit_jmrv.efficiency.measures import Measure, NamedMeasure
from mrvkit_jmrv.shared import energy, equipment

NOTES = [
    energy.GRID_FACTOR,
    energy.FUEL_FACTORS,
    equations.GRID_END,
    equations.STATED_CONSUMPTION,
    equations.OUTPUT_FROM_CONSUMPTION,
    equations.SHARED_OUTPUT,
]
CORRECTIONS = [energy.CANCELLING_UNITS, equipment.UPSIDE_DOWN]
TOTALS = Totals(
    baseline=("BE_y", "eq. 2 and 4"), project_emissions=("PE_y", "eq. 5 and 7"), reductions=("ER_y", "eq. 1")
)

_BASELINES = {
    "new": "The country's most common equipment, at the same output (section 4(1)A)",
    "existing": "The equipment before the project (section 4(1)B)",
    None: "The equipment before the project, or the country's most common (section 4(1))",
}
_PROGRAMME_UNITS = 10_000  # units, such as lamps that are handed out


@attrs.frozen
class Inputs(shared.Baseline, energy.Grid, Measure):
    installation: Literal["new", "existing"] | None = setting(
        "Whether equipment is newly installed (A), or existing equipment is improved or replaced (B)", for_record=True
    )
    manufactured_for_sale: bool = setting("The project makes and sells the equipment, for others to use", default=False)
    measures: list[NamedMeasure] = setting("Further sets of equipment, each with its own hours or output")

    needs: ClassVar = [*Measure.needs, Need("electricity_factor", "baseline_equipment.fuel")]

    @property
    def has_own_equipment(self) -> bool:
        return bool(self.baseline_equipment or self.project_equipment or not self.measures)

    def validate(self) -> None:
        energy.Grid.validate(self)
        if self.installation:
            shared.match_baseline_option(self, existing=self.installation == "existing")
        if self.has_own_equipment:
            Measure.validate(self)


def _measures(inputs: Inputs, context: Context) -> list[equations.Consumption]:
    own = [equations.Consumption(inputs, "", context)] if inputs.has_own_equipment else []
    return own + [equations.Consumption(measure, measure.name, context) for measure in inputs.measures]


@hookimpl
def applicability(inputs: Inputs, context: Context) -> list[Check]:
    for measure in _measures(inputs, context):
        check_measure(measure, context)
    requirement = "The project installs or improves equipment; making it for sale is for jmrv-manufacturing"
    return [shared.exclusion_check(inputs, "manufactured_for_sale", requirement, "No.2 section 1, and No.9 footnote 1")]


@hookimpl
def boundary(inputs: Inputs) -> list[BoundaryItem]:
    reasons = {"baseline": _BASELINES[inputs.installation], "project": "The project's equipment (section 5)"}
    return [*(source.included(reasons[source.scope]) for source in equipment.SOURCES), shared.no_leakage()]


@hookimpl
def baseline(inputs: Inputs, context: Context) -> list[Emission]:
    return equations.baseline_emissions(_measures(inputs, context), inputs, context)


@hookimpl
def project_emissions(inputs: Inputs, context: Context) -> list[Emission]:
    return equations.project_emissions(_measures(inputs, context), inputs, context)


@hookimpl
def plausibility(inputs: Inputs, context: Context, results: Results) -> None:
    for measure in _measures(inputs, context):
        screen_measure(measure, results, context)
    counts = (
        item.count.number
        for each in _measures(inputs, context)
        for item in each.measure.project_equipment
        if item.count
    )
    screen_size(
        "efficient appliances" if sum(counts) >= _PROGRAMME_UNITS else "industrial efficiency", results, context
    )
