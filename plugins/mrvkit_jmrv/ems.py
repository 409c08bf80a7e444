"""J-MRV No.10: an energy management system makes existing equipment use less."""

from __future__ import annotations

from collections.abc import Callable
from decimal import Decimal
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
    Plausible,
    Range,
    Results,
    Source,
    Totals,
    Value,
    add_up,
    exactly_one,
    hookimpl,
    key_of,
    monitored,
    refuse,
    setting,
    term,
)
from mrvkit_factors.fuels import FUEL_UNITS, fuel_energy
from mrvkit_factors.plausibility import SAVING, screen_size
from mrvkit_jmrv import shared
from mrvkit_jmrv.shared import energy, equipment

LOST_EQUATIONS = Note(
    "eq. 6 and 7",
    "Both equations are missing from our copy of the text. Project emissions are electricity x its factor, plus eq. 8.",
)
YEAR_BEFORE = Note(
    "eq. 5",
    "The consumption before the system was installed is taken to be for one year. It is scaled by days / 365 where "
    "the period is not twelve months. Equipment that uses more than before has a negative improvement, which counts "
    "against the project.",
)
NOTES = [energy.GRID_FACTOR, energy.FUEL_FACTORS, YEAR_BEFORE, LOST_EQUATIONS]
TOTALS = Totals(baseline=("BE_y", "eq. 2"), project_emissions=("PE_y", "eq. 6"), reductions=("ER_y", "eq. 1"))

_USUAL_IMPROVEMENT = Decimal("0.5")
_RECORDS = "Electricity meters, or the operator's records"
_ONE_ITEM = Plausible("Balance of the items", "one item emits {} times as much as all the others", usual=(None, 50))


@attrs.frozen
class Equipment(equipment.EnergyUser):
    category: str = setting("Its application category, such as HVAC or lighting")
    name: str = setting("What the equipment is")
    consumption: Value = monitored(
        "EC_PJ,i,j",
        FUEL_UNITS,
        "Fuel, or electricity other than renewable, used with the system",
        method=_RECORDS,
        nature="amount",
    )
    baseline_consumption: Value | None = monitored(
        "EC_BL,i,j",
        FUEL_UNITS,
        "Option (1): the same in a year before the system, under like operating conditions",
        within=POSITIVE,
        nature="yearly",
        method=_RECORDS,
        frequency="Once, before the system is introduced",
    )
    improvement: Value | None = monitored(
        "η_EMS,i,j",
        "",
        "Option (2): the share of energy that the system saves, if option (1) cannot be monitored",
        within=Range(minimum=0, below=1),
        usual={"": (0, str(_USUAL_IMPROVEMENT))},
        method="Catalogue or other values from the system's maker or supplier",
        planned_allowed="J-MRV No.10, section 7, option (2)",
    )

    needs: ClassVar = [Need("baseline_consumption", "improvement")]

    def validate(self) -> None:
        exactly_one(self, "baseline_consumption", "improvement")


@attrs.frozen
class Inputs(shared.Baseline, energy.Grid):
    equipment: list[Equipment] = setting("The equipment that the system monitors or controls", at_least=1)
    equipment_changed: bool = setting(
        "The savings include those of new, replaced or rehabilitated equipment (section 1)", default=False
    )
    degrades_other_equipment: bool = setting(
        "The system makes equipment outside the boundary less efficient (footnote 1)", default=False
    )
    includes_behaviour_change: bool = setting(
        "The savings include those from changes in people's behaviour (footnote 2)", default=False
    )

    needs: ClassVar = [Need("electricity_factor", "equipment.fuel")]


@hookimpl
def applicability(inputs: Inputs) -> list[Check]:
    conditions = [
        ("equipment_changed", "The savings come from the system; better equipment is for jmrv-efficiency", "section 1"),
        ("degrades_other_equipment", "Equipment outside the boundary is no less efficient", "footnote 1"),
        ("includes_behaviour_change", "Savings from changes in behaviour are left out", "footnote 2"),
    ]
    return [
        shared.exclusion_check(inputs, flag, requirement, f"No.10 {place}") for flag, requirement, place in conditions
    ]


@hookimpl
def boundary() -> list[BoundaryItem]:
    return [
        *(source.included("The equipment under the system (sections 4 and 5)") for source in equipment.SOURCES),
        Source("baseline", "Renewable electricity").excluded("Calculated apart, under jmrv-renewable (footnote 4)"),
        shared.no_leakage(),
    ]


def _improvement(item: Equipment, context: Context) -> Value:
    if item.baseline_consumption is None:
        assert item.improvement is not None
        return item.improvement
    equipment.check_unnamed_fuel(item, item.baseline_consumption, context)
    after, before = item.consumption, context.period.share_of(item.baseline_consumption)
    if after == 0:
        refuse(item, "consumption", "no consumption is an improvement of 100 %", "leave out equipment that was idle")
    if not item.burns_fuel:
        equipment.require_electricity(item, before)
    elif not (after / before).fits(""):
        after, before = fuel_energy(after, item, context), fuel_energy(before, item, context)
    description = "Efficiency improvement"
    improvement = term(
        "η_EMS,i,j", 1 - after / before, "", ref="eq. 5", description=description, label=item.name, note=YEAR_BEFORE
    )
    if improvement.number > _USUAL_IMPROVEMENT:
        message = f"an improvement of {improvement.to('%')} is implausible; footnote 15 leaves out changes in operation"
        context.warn(message, key_of(item, "baseline_consumption"), code="high-efficiency-improvement")
    return improvement


def _with_system(item: Equipment, inputs: Inputs, context: Context) -> Value:
    equipment.check_unnamed_fuel(item, item.consumption, context)
    emitted = equipment.emitted_by(item, item.consumption, inputs, context, energy.CUSTOMER_ENDS)
    ref, note = ("eq. 8", energy.FUEL_FACTORS) if item.burns_fuel else ("eq. 7", energy.GRID_FACTOR)
    description = "Emissions of one item of equipment"
    return term("PE_i,j", emitted, "tCO2e", ref=ref, description=description, label=item.name, note=note)


def _without_system(item: Equipment, inputs: Inputs, context: Context) -> Value:
    emitted = _with_system(item, inputs, context) / (1 - _improvement(item, context))
    ref, description = "eq. 4" if item.burns_fuel else "eq. 3", "Its emissions without the system"
    return term("BE_i,j", emitted, "tCO2e", ref=ref, description=description, label=item.name)


def _categories(items: list[Equipment]) -> dict[str, list[Equipment]]:
    """Group the equipment by category. Names that differ only in case are one category."""
    names: dict[str, str] = {}
    categories: dict[str, list[Equipment]] = {}
    for item in items:
        categories.setdefault(names.setdefault(item.category.casefold(), item.category), []).append(item)
    return categories


@attrs.frozen
class _Sum:
    """One of the text's double sums: over the equipment in each category, then over the categories."""

    symbol: str
    source: Source
    of_fuel: bool
    ref: str
    each: Callable[[Equipment, Inputs, Context], Value]
    note: Note | None = None

    def by_category(self, inputs: Inputs, context: Context) -> dict[str, Value]:
        totals = {}
        for category, items in _categories(inputs.equipment).items():
            if emitted := [self.each(item, inputs, context) for item in items if item.burns_fuel == self.of_fuel]:
                description = f"{self.source.name}, in one category"
                totals[category] = term(
                    f"{self.symbol},i", add_up(emitted), "tCO2e", ref=self.ref, description=description, label=category
                )
        return totals

    def emissions(self, inputs: Inputs, context: Context) -> list[Emission]:
        if not (totals := self.by_category(inputs, context)):
            return []
        return [self.source.emits(f"{self.symbol},y", add_up(totals.values()), ref=self.ref, note=self.note)]


_BASELINE = (
    _Sum("BE_elec", equipment.BASELINE_POWER, False, "eq. 3", _without_system),
    _Sum("BE_fuel", equipment.BASELINE_FUEL, True, "eq. 4", _without_system),
)
_PROJECT = (
    _Sum("PE_elec", equipment.PROJECT_POWER, False, "eq. 7", _with_system, LOST_EQUATIONS),
    _Sum("PE_fuel", equipment.PROJECT_FUEL, True, "eq. 8", _with_system),
)


@hookimpl
def baseline(inputs: Inputs, context: Context) -> list[Emission]:
    return [emission for part in _BASELINE for emission in part.emissions(inputs, context)]


@hookimpl
def project_emissions(inputs: Inputs, context: Context) -> list[Emission]:
    _record_reductions_by_category(inputs, context)
    return [emission for part in _PROJECT for emission in part.emissions(inputs, context)]


def _record_reductions_by_category(inputs: Inputs, context: Context) -> None:
    sides = [[part.by_category(inputs, context) for part in side] for side in (_BASELINE, _PROJECT)]
    for category in _categories(inputs.equipment):
        before, after = (add_up(totals[category] for totals in side if category in totals) for side in sides)
        term("ER_i", before - after, "tCO2e", ref="eq. 1", description="Reductions in one category", label=category)


@hookimpl
def plausibility(inputs: Inputs, context: Context, results: Results) -> None:
    *others, largest = sorted(results.terms("PE_i,j") or [results.project_emissions], key=lambda item: item.number)
    if others:
        context.screen(_ONE_ITEM, largest, per=add_up(others))
    used = {each.info["label"]: each for each in results.terms("PE_i,j")}
    for before in results.terms("BE_i,j") if others else ():
        saving = attrs.evolve(SAVING, name=f"{SAVING.name} of {before.info['label']}")
        context.screen(saving, before, per=used.get(before.info["label"], before))
    context.screen(SAVING, results.baseline, per=results.project_emissions)
    screen_size("industrial efficiency", results, context)
