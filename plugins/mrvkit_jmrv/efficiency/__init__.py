"""J-MRV No.2: new or improved equipment that uses less electricity or fuel."""

from __future__ import annotations

from typing import Literal

import attrs

from mrvkit import BoundaryItem, Check, Context, Emission, Note, Source, Totals, add_up, hookimpl, setting, term
from mrvkit_jmrv import common, corrections, energy_use
from mrvkit_jmrv.efficiency import consumption
from mrvkit_jmrv.efficiency.equipment import Measure, NamedMeasure

GRID_END = Note(
    "footnote 4",
    "It names the generating or sending end, though Appendix 1 has the receiving end for power that is saved. "
    "The footnote, whose factor is the lower, is followed.",
)
NOTES = [
    common.GRID_FACTOR,
    common.FUEL_FACTORS,
    GRID_END,
    consumption.STATED_CONSUMPTION,
    consumption.OUTPUT_FROM_CONSUMPTION,
    consumption.SHARED_OUTPUT,
]
CORRECTIONS = [corrections.CANCELLING_UNITS, corrections.UPSIDE_DOWN]
TOTALS = Totals(
    baseline=("BE_y", "eq. 2 and 4"), project_emissions=("PE_y", "eq. 5 and 7"), reductions=("ER_y", "eq. 1")
)

_BASELINES = {
    "new": "The country's most common equipment, at the same output (section 4(1)A)",
    "existing": "The equipment before the project (section 4(1)B)",
    None: "The equipment before the project, or the country's most common (section 4(1))",
}


@attrs.frozen
class Inputs(common.Baseline, common.Grid, Measure):
    installation: Literal["new", "existing"] | None = setting(
        "Whether equipment is newly installed (A), or existing equipment is improved or replaced (B)", for_record=True
    )
    manufactured_for_sale: bool = setting("The project makes and sells the equipment, for others to use", default=False)
    measures: list[NamedMeasure] = setting("Further sets of equipment, each with its own hours or output")

    @property
    def has_own_equipment(self) -> bool:
        return bool(self.baseline_equipment or self.project_equipment or not self.measures)

    def validate(self) -> None:
        common.Grid.validate(self)
        if self.installation:
            common.match_baseline_option(self, existing=self.installation == "existing")
        if self.has_own_equipment:
            Measure.validate(self)


def _measures(inputs: Inputs, context: Context) -> list[consumption.Consumption]:
    own = [consumption.Consumption(inputs, "", context)] if inputs.has_own_equipment else []
    return own + [consumption.Consumption(measure, measure.name, context) for measure in inputs.measures]


@hookimpl
def applicability(inputs: Inputs, context: Context) -> list[Check]:
    for measure in _measures(inputs, context):
        measure.check()
    requirement = "The project installs or improves equipment; making it for sale is for jmrv-manufacturing"
    return [common.ruled_out(inputs, "manufactured_for_sale", requirement, "No.2 section 1, and No.9 footnote 1")]


@hookimpl
def boundary(inputs: Inputs) -> list[BoundaryItem]:
    reasons = {"baseline": _BASELINES[inputs.installation], "project": "The project's equipment (section 5)"}
    return [*(source.included(reasons[source.scope]) for source in energy_use.SOURCES), common.no_leakage()]


def _emissions(
    inputs: Inputs, context: Context, key: str, symbol: str, power: tuple[Source, str], fuel: tuple[Source, str]
) -> list[Emission]:
    """`power` and `fuel` are each a source and its equation."""
    emissions = []
    for burns_fuel, (source, ref) in ((False, power), (True, fuel)):
        each = [
            term(
                f"{symbol}_i",
                energy_use.emitted_by(item, measure.of(item), inputs, context),
                "tCO2e",
                ref=ref,
                description="Emissions of one item of equipment",
                label=measure.label(item),
                note=common.FUEL_FACTORS if burns_fuel else GRID_END,
            )
            for measure in _measures(inputs, context)
            for item in getattr(measure.measure, key)
            if item.burns_fuel == burns_fuel
        ]
        if each:
            kind, note = ("fuel", None) if burns_fuel else ("elec", common.GRID_FACTOR)
            emissions.append(source.emits(f"{symbol}_{kind},y", add_up(each), ref=ref, note=note))
    return emissions


@hookimpl
def baseline(inputs: Inputs, context: Context) -> list[Emission]:
    power, fuel = (energy_use.BASELINE_POWER, "eq. 2, B1"), (energy_use.BASELINE_FUEL, "eq. 4")
    return _emissions(inputs, context, "baseline_equipment", "BE", power, fuel)


@hookimpl
def project_emissions(inputs: Inputs, context: Context) -> list[Emission]:
    power, fuel = (energy_use.PROJECT_POWER, "eq. 5, B6"), (energy_use.PROJECT_FUEL, "eq. 7")
    return _emissions(inputs, context, "project_equipment", "PE", power, fuel)
