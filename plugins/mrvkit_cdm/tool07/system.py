"""A grid's plants, totals and imports, sorted into years."""

from __future__ import annotations

import re
from collections.abc import Sequence
from functools import cached_property
from itertools import pairwise

import attrs

from mrvkit import Context, Selection, Value, add_up, constant, forbid, key_of, refuse, required, term
from mrvkit_cdm.tool07 import notes
from mrvkit_cdm.tool07.doubts import warn_across_years, warn_of_double_counting
from mrvkit_cdm.tool07.emissions import burned, co2_of, co2_of_totals, is_must_run, label_of, warn_of
from mrvkit_cdm.tool07.inputs import Grid
from mrvkit_cdm.tool07.supplies import Import, Plant, YearTotals

_YEAR = re.compile(r"\D*((?:19|20|25)\d\d)(?:\s*[-–/]\s*(\d\d|\d{4}))?\D*")
_BUDDHIST_ERA = 543


def calendar_years(owner: object, label: str) -> tuple[int, int]:
    """The first and the last that a year such as "2024-25" touches."""
    if not (match := _YEAR.fullmatch(label)) or (match[2] and int(match[2]) % 100 != (int(match[1]) + 1) % 100):
        refuse(owner, "year", f"'{label}' is not one year", 'write it as 2024, or as "2024-25"')
    first = int(match[1]) - _BUDDHIST_ERA * (int(match[1]) > 2400)
    return first, first + bool(match[2])


@attrs.define(slots=False)
class Year:
    """In its methods, `must_run` picks the low-cost/must-run sources or all the others."""

    label: str
    number: int
    context: Context
    plants: list[Plant] = attrs.Factory(list)
    imports: list[Import] = attrs.Factory(list)
    totals: YearTotals | None = None

    @property
    def has_generation(self) -> bool:
        return bool(self.plants) or (self.totals is not None and self.totals.generation is not None)

    @property
    def knows_must_run(self) -> bool:
        return bool(self.plants) or (self.totals is not None and self.totals.must_run_generation is not None)

    @cached_property
    def _by_kind(self) -> dict[bool, list[tuple[Plant, Value]]]:
        kinds: dict[bool, list[tuple[Plant, Value]]] = {False: [], True: []}
        for plant in self.plants:
            if plant.generation is not None:
                kinds[is_must_run(plant, self.context)].append((plant, plant.generation))
            elif burned(plant) or (plant.emissions is not None and plant.emissions.number):
                required(plant, "generation", "beside the plant's fuel or emissions; write 0 if it delivered nothing")
        return kinds

    def _imports(self, must_run: bool) -> list[Import]:
        return [item for item in self.imports if (item.must_run is not False) == must_run]

    def own_generation(self, must_run: bool) -> Value:
        """Without imports."""
        if not self.plants:
            name = "must_run_generation" if must_run else "generation"
            stated: Value = required(self.totals, name, "for the whole generation of the grid")
            return stated
        amounts = add_up((generation for _, generation in self._by_kind[must_run]), "MWh")
        description = f"Net generation of the plants that are {'' if must_run else 'not '}must-run"
        symbol = "EG_k" if must_run else "EG_m"
        return term(symbol, amounts, "MWh", ref="TOOL07 para 46", description=description, label=self.label)

    def generation(self, must_run: bool) -> Value:
        own = self.own_generation(must_run)
        if not (imports := self._imports(must_run)):
            return own
        return term(
            "EG_k,imports" if must_run else "EG_m,imports",
            add_up([own, *(item.imported for item in imports)]),
            "MWh",
            ref="TOOL07 para 25",
            description="Generation together with imports",
            label=self.label,
            note=notes.IMPORTS,
        )

    def co2(self, must_run: bool, selection: Selection) -> Value:
        parts = self._co2_of_plants(must_run, selection) if self.plants else self._co2_of_totals(must_run)
        for item in self._imports(must_run):
            if item.annex_i:
                forbid(item, "electricity_factor", because="imports from an Annex I country count as zero (para 26)")
            if item.electricity_factor is None:
                selection.take(item, "Imports, at a factor of zero")
            else:
                selection.take(item, "Imports, at the exporting grid's factor")
                parts.append((item.imported * item.electricity_factor).to("tCO2"))
            if not must_run:
                self.context.warn("TOOL07 para 10(j) counts imports as must-run", key_of(item, "must_run"))
        description = f"CO2 of the sources that are {'' if must_run else 'not '}must-run"
        symbol = "CO2_k" if must_run else "CO2_m"
        return term(
            symbol, add_up(parts, "tCO2"), "tCO2", ref="TOOL07 eq. 3", description=description, label=self.label
        )

    def _co2_of_totals(self, must_run: bool) -> list[Value]:
        totals = self.totals
        assert totals is not None
        if must_run:
            return [totals.must_run_emissions or constant(0, "tCO2")]
        return [co2_of_totals(totals, self.own_generation(False), self.label, self.context)]

    def _co2_of_plants(self, must_run: bool, selection: Selection) -> list[Value]:
        parts, unknown = [], []
        for plant, generation in self._by_kind[must_run]:
            co2, how = co2_of(plant, generation, label_of(plant), self.context)
            selection.take(plant, f"Low-cost or must-run. {how}" if must_run else how)
            if co2 is not None:
                parts.append(co2.to("tCO2"))
            if generation.number and not must_run and (co2 is None or not co2.number):
                unknown.append(plant)
        advice = "Give its fuel's consumption, its efficiency or its emissions; or say that it is must-run"
        warn_of(unknown, f"counted at zero CO2 in the operating margin. {advice}", self.context)
        return parts

    def selection(self) -> Selection:
        """Every source starts as left out, and `co2` takes those that count."""
        selection = Selection(f"Operating margin, {self.label}", ref="TOOL07 para 46, 56, 70")
        for plant in self.plants:
            selection.leave_out(plant, "No generation is given" if plant.generation is None else "Low-cost or must-run")
        for item in self.imports:
            selection.leave_out(item, "Imports count as must-run")
        return selection


def year_of(item: Plant | Import | YearTotals, default: str | None) -> str:
    label: str = item.year or default or required(item, "year", "unless the grid's own year is given")
    return label


def years_of(grid: Grid, context: Context) -> list[Year]:
    """Those with generation, from the oldest to the grid's `year`."""
    years: dict[int, Year] = {}
    by_label: dict[str, Year] = {}

    def year(item: Plant | Import | YearTotals, default: str | None) -> Year:
        if (label := year_of(item, default)) not in by_label:
            number = calendar_years(item if item.year else grid, label)[0]
            by_label[label] = years.setdefault(number, Year(label, number, context))
        return by_label[label]

    undated = None if any(plant.year for plant in grid.plants) else grid.year
    for plant in grid.plants:
        year(plant, undated).plants.append(plant)
    for totals in grid.years:
        if (found := year(totals, None)).totals is not None:
            refuse(totals, "year", f"{totals.year} is listed twice", "give one item for each year")
        found.totals = totals
        if found.plants:
            amounts = ("generation", "must_run_generation", "must_run_emissions", "emissions", "consumption", "fuels")
            forbid(totals, *amounts, because=f"the plants of {found.label} are listed")
    listed = sorted((one for one in years.values() if one.has_generation), key=lambda one: one.number)
    for item in grid.imports:
        if not year(item, listed[0].label if len(listed) == 1 else None).has_generation:
            refuse(item, "year", f"the grid has no generation for {item.year}", "correct the year, or remove the item")
        year(item, listed[0].label).imports.append(item)
    if grid.year is not None and listed:
        last = calendar_years(grid, grid.year)[0]
        if last not in (one.number for one in listed):
            fix = "write one of: " + ", ".join(one.label for one in listed)
            refuse(grid, "year", f"the grid has no generation for {grid.year}", fix)
        listed = [one for one in listed if one.number <= last]
    for one in listed[-5:]:
        warn_of_double_counting(one.plants, context)
    warn_across_years([one.plants for one in listed[-1 if grid.vintage == "ex-post" else -3 :]], context)
    return listed


def latest(years: Sequence[Year], count: int, purpose: str, grid: Grid, context: Context) -> Sequence[Year]:
    """The last `count` years, with a warning if there are fewer, or if one is missing between them."""
    chosen = years[-count:]
    if len(chosen) < count or any(later.number != earlier.number + 1 for earlier, later in pairwise(chosen)):
        labels = ", ".join(year.label for year in chosen)
        context.warn(f"{purpose} needs the {count} latest years, but rests on {labels}", key_of(grid))
    return chosen
