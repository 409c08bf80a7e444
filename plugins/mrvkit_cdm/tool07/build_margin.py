"""Step 5: the build margin, and its sample group by steps (a) to (f) of para 75."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from datetime import date
from decimal import Decimal

import attrs

from mrvkit import Context, Plausible, Selection, Value, add_up, constant, key_of, maximum, refuse, required, show, term
from mrvkit_cdm.tool07 import notes
from mrvkit_cdm.tool07.emissions import (
    FACTOR,
    by_efficiency,
    co2_of,
    co2_of_totals,
    is_must_run,
    label_of,
    own_efficiency,
    warn_of_plants,
)
from mrvkit_cdm.tool07.inputs import Grid, Plant
from mrvkit_cdm.tool07.years import Year, calendar_years, warn_of_double_counting


@attrs.frozen(eq=False)
class Unit:
    """A plant with a date of commissioning and a generation, so that it can enter the sample."""

    plant: Plant
    commissioned: date
    generation: Value


@attrs.define
class Sample:
    """The sample group. `reasons` has each of its units, with the reason why it is there.

    `cdm` are the CDM units that step (d) adds. `old` are the units of more than ten years, which only step (e) adds.
    """

    reasons: dict[Unit, str]
    cdm: Sequence[Unit] = ()
    old: Sequence[Unit] = ()


def years_before(day: date, years: int) -> date:
    return day.replace(year=day.year - years, day=28 if (day.month, day.day) == (2, 29) else day.day)


@attrs.frozen
class SampleProcedure:
    """Steps (a) to (f) of para 75, which choose the sample group.

    `threshold` is the 20% of the grid's generation that the sample must reach. `owner` and `key` name the list of
    units, for messages.
    """

    threshold: Value
    as_of: date
    selection: Selection
    context: Context
    owner: object
    key: str

    def sample(self, newest_first: Sequence[Unit]) -> Sample:
        others = [unit for unit in newest_first if not unit.plant.cdm]
        five, twenty = others[:5], self._add_until_threshold([], others)
        of_five = _generation("AEG_SET-5-units", five, "(a)", "Generation of the five newest units")
        of_twenty = _generation("AEG_SET-20%", twenty, "(b)", "Generation of the newest units that make up 20%")
        if of_twenty < self.threshold:
            cause = (
                f"the units that can enter the build margin supply {of_twenty}, and 20% of the grid is {self.threshold}"
            )
            refuse(self.owner, self.key, cause, "list older units too, each with commissioned and generation")
        if of_five > of_twenty:
            chosen, reason = five, "Step (a): one of the five newest units"
        else:
            chosen, reason = twenty, "Step (b): among the newest units that make up 20%"
        cutoff = years_before(self.as_of, 10)
        sample = Sample({unit: reason for unit in chosen if unit.commissioned >= cutoff})
        if len(sample.reasons) == len(chosen):
            self._check_same_day_units(chosen, others)
            return sample
        for unit in chosen[len(sample.reasons) :]:
            self.selection.leave_out(unit.plant, f"Step (d): more than ten years old on {self.as_of}")
        registered = [unit for unit in newest_first if unit.plant.cdm]
        sample.cdm = self._add_until_threshold(sample.reasons, registered)
        sample.reasons |= dict.fromkeys(sample.cdm, "Step (d): a CDM unit, in place of old units")
        description = "Generation of the sample without old units, and with CDM units"
        if _generation("AEG_SET-sample-CDM", sample.reasons, "(d)", description) >= self.threshold:
            self._check_same_day_units(sample.cdm, registered)
            return sample
        old = [unit for unit in others if unit.commissioned < cutoff]
        sample.old = self._add_until_threshold(sample.reasons, old)
        self._check_same_day_units(sample.old, old)
        sample.reasons |= dict.fromkeys(sample.old, "Step (e): more than ten years old, but needed to reach 20%")
        return sample

    def _add_until_threshold(self, taken: Iterable[Unit], candidates: Sequence[Unit]) -> list[Unit]:
        """Return as many of the first candidates as are needed, beside the units already taken, to reach 20%."""
        before, added = list(taken), list[Unit]()
        reached = sum((unit.generation.number for unit in before), Decimal(0))
        for unit in candidates:
            if reached >= self.threshold.number:
                break
            added.append(unit)
            reached += unit.generation.number
        # Comparing values records the branch, so that a workbook can tell when an edit makes the last unit needless.
        if added:
            _ = add_up((unit.generation for unit in (*before, *added[:-1])), "MWh") < self.threshold
        return added

    def _check_same_day_units(self, taken: Sequence[Unit], candidates: Sequence[Unit]) -> None:
        if taken:
            last = taken[-1]
            rest = candidates[len(taken) :]
            twins = [
                one.plant for one in rest if one.commissioned == last.commissioned and one.plant.name != last.plant.name
            ]
            what = (
                f"commissioned on the same day as {last.plant.name}, which is the last in the build margin, but left "
            )
            warn_of_plants(
                twins,
                f"{what}out by the order of their names. Give the exact days",
                self.context,
                code="build-sample-same-day",
            )


def _generation(symbol: str, units: Iterable[Unit], step: str, description: str) -> Value:
    amount = add_up((unit.generation for unit in units), "MWh")
    return term(symbol, amount, "MWh", ref=f"TOOL07 para 75{step}", description=description, note=notes.SAMPLE)


_PLAUSIBLE = Plausible("Size of the build margin", "the build margin is {}", FACTOR, ("0.002", 4), (None, "1.7"))


def build_margin(grid: Grid, years: Sequence[Year], context: Context) -> Value:
    if grid.build_margin is not None:
        return grid.build_margin
    note = None
    if grid.build_sample is not None:
        generation = grid.build_sample.generation
        co2 = co2_of_totals(grid.build_sample, generation, "build margin", context)
        _check_sample_size(generation, years, context)
    else:
        sample, selection = _sample(grid, years, context)
        note = notes.OLD_UNITS if sample.old else None
        amounts = add_up(unit.generation for unit in sample.reasons)
        generation = term("EG_BM", amounts, "MWh", ref="TOOL07 eq. 15", description="Generation of the sample group")
        emitted = add_up(_co2_of_units(sample, selection, context), "tCO2")
        co2 = term("CO2_BM", emitted, "tCO2", ref="TOOL07 eq. 15", description="CO2 of the sample group")
    margin = term("EF_grid,BM", co2 / generation, FACTOR, ref="TOOL07 eq. 15", description="Build margin", note=note)
    context.screen(_PLAUSIBLE, margin)
    return margin


def _check_sample_size(generation: Value, years: Sequence[Year], context: Context) -> None:
    if not years:
        return
    year = years[-1]
    amounts = [plant.generation for plant in year.plants if not plant.cdm]
    if year.totals is not None:
        amounts += [year.totals.generation, year.totals.must_run_generation]
    whole = sum(amount.number for amount in amounts if amount is not None)
    if generation.number * 5 < whole:
        message = f"this is {show(generation.number * 100 / whole, 3)}% of the grid's generation in {year.label}"
        context.warn(
            f"{message}. TOOL07 para 75 needs 20% of the generation without CDM units",
            generation.key,
            code="small-build-sample",
        )


def _check_year_of_units(grid: Grid, year: Year, context: Context) -> None:
    dated = {one.year: one for one in grid.plants} | {one.year: one for one in grid.years}
    later = [label for label, one in dated.items() if label and calendar_years(one, label)[0] > year.number]
    if later and not all(unit.year for unit in grid.units):
        message = f"units with no year are taken to be of {year.label}, although the grid has data up to {max(later)}"
        context.warn(f"{message}. Give each unit its year", key_of(grid, "units"), code="units-without-year")


def _sample(grid: Grid, years: Sequence[Year], context: Context) -> tuple[Sample, Selection]:
    if not grid.units and not any(plant.commissioned for plant in grid.plants):
        fix = "add it; or build_sample, units, or the day on which each plant was commissioned; or choose simplified"
        refuse(grid, "build_margin", "this is missing, and there are no data to calculate it from", fix)
    if not years:
        refuse(grid, "years", "the build margin needs the generation of the whole grid", "add years, or plants")
    year = years[-1]
    plants = year.plants
    if grid.units:
        plants = [one for one in grid.units if not one.year or calendar_years(one, one.year)[0] == year.number]
        warn_of_double_counting(plants, context)
        _check_year_of_units(grid, year, context)
    as_of = grid.as_of or date(calendar_years(grid, year.label)[1], 12, 31)
    selection = Selection(f"Build margin, {year.label}", ref="TOOL07 para 75")
    if not plants:
        fix = "list that year's units, or choose another year"
        refuse(grid, "units", f"no unit is listed for {year.label}", fix)
    units = _candidates(plants, as_of, selection)
    procedure = SampleProcedure(
        _sample_threshold(grid, year, plants), as_of, selection, context, grid, "units" if grid.units else "plants"
    )
    sample = procedure.sample(units)
    oldest = min(unit.commissioned for unit in sample.reasons)
    _warn_of_missing_data(plants, oldest, as_of, context)
    if grid.as_of is None and (oldest < years_before(as_of, 8) or sample.cdm):
        message = (
            f"the units' ages are counted on {as_of}. Give the day on which the project was submitted for validation"
        )
        context.assume(
            f"{message}, because the ten-year limit of TOOL07 para 75 is near",
            key_of(grid, "as_of"),
            code="age-date-not-given",
        )
    return sample, selection


def _candidates(plants: Sequence[Plant], as_of: date, selection: Selection) -> list[Unit]:
    """Return the units that can enter the sample, the newest first. The order in the file does not matter."""
    dated = sorted((plant for plant in plants if plant.commissioned), key=label_of)
    units = []
    for plant in selection.by_date(dated, "commissioned", newest_first=True):
        assert plant.commissioned is not None
        if plant.commissioned > as_of:
            selection.leave_out(plant, f"Commissioned after {as_of}")
        elif plant.retrofit:
            selection.leave_out(plant, "A retrofit (para 74)")
        elif plant.generation is None:
            selection.leave_out(plant, "No generation is given")
        else:
            selection.leave_out(plant, "A CDM project" if plant.cdm else "Newer units complete the sample")
            units.append(Unit(plant, plant.commissioned, plant.generation))
    for plant in plants:
        if not plant.commissioned:
            selection.leave_out(plant, "No date of commissioning is given")
    return units


def _sample_threshold(grid: Grid, year: Year, units: Sequence[Plant]) -> Value:
    total = year.own_generation(False) + year.own_generation(True)
    description = "Generation of the whole grid, with CDM units"
    if grid.sample_share_of != "all-generation":
        description = "Generation of the grid without CDM units"
        # A CDM project may be marked among the stations, among their units, or in both lists.
        lists = [year.plants, units] if grid.units else [units]
        marked = [[one.generation for one in plants if one.cdm and one.generation is not None] for plants in lists]
        if sums := [add_up(amounts) for amounts in marked if amounts]:
            registered = maximum(*sums) if sums[1:] else sums[0]
            total -= term("EG_CDM", registered, "MWh", ref="TOOL07 para 75(b)", description="Generation of CDM units")
    if total.number <= 0:
        refuse(grid, "", f"in {year.label} the grid has no generation outside CDM units", "check the figures, and cdm")
    return constant("0.2") * term("AEG_total", total, "MWh", ref="TOOL07 para 75(b)", description=description)


def _warn_of_missing_data(plants: Sequence[Plant], oldest: date, as_of: date, context: Context) -> None:
    others = [plant for plant in plants if not (plant.cdm or plant.retrofit)]
    undated = [one for one in others if not one.commissioned and one.generation is not None and one.generation.number]
    warn_of_plants(
        undated,
        "with no date of commissioning, taken to be too old for the build margin",
        context,
        code="no-commissioning-date",
    )
    blank = [
        one for one in others if one.generation is None and one.commissioned and oldest < one.commissioned <= as_of
    ]
    warn_of_plants(
        blank,
        "new enough for the build margin, but left out because no generation is given",
        context,
        code="new-unit-without-generation",
    )


def _co2_of_units(sample: Sample, selection: Selection, context: Context) -> list[Value]:
    parts, unknown = [], []
    for unit, reason in sample.reasons.items():
        plant = unit.plant
        if sample.old and _emits(unit, context):
            if unit in sample.old:
                efficiency = required(plant, "default_efficiency", "for a unit of more than ten years (TOOL07 para 79)")
            else:
                efficiency = own_efficiency(plant, unit.generation, context)
            co2: Value | None = unit.generation * by_efficiency(plant, efficiency, label_of(plant), context)
            how = "Option A2, as para 79 demands"
        else:
            co2, how = co2_of(plant, unit.generation, label_of(plant), context)
        selection.take(plant, f"{reason}. {how}")
        if co2 is not None:
            parts.append(co2.to("tCO2"))
        elif unit.generation.number and not is_must_run(plant, context):
            unknown.append(plant)
    advice = "Give its fuel's consumption, its efficiency or its emissions; or its type, if it burns no fuel"
    warn_of_plants(
        unknown,
        f"counted at zero CO2 in the build margin (TOOL07 Option A3). {advice}",
        context,
        code="zero-co2-build-margin",
    )
    return parts


def _emits(unit: Unit, context: Context) -> bool:
    plant = unit.plant
    if not unit.generation.number:
        return False
    if stated := plant.emissions or plant.electricity_factor:
        return bool(stated.number)
    has_data = plant.efficiency or plant.default_efficiency or any(fuel.consumption for fuel in plant.all_fuels)
    return bool(has_data) or (bool(plant.all_fuels) and not is_must_run(plant, context))
