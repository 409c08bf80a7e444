"""A grid's plants, totals and imports, sorted into years.

The checks here look for slips in a list of plants, and at the years for which an ex post margin may serve (para 42(b)
and 72(b)).
"""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Sequence
from decimal import Decimal
from functools import cached_property
from itertools import pairwise

import attrs

from mrvkit import Context, Period, Selection, Value, add_up, constant, forbid, key_of, refuse, required, term
from mrvkit_cdm.tool07 import notes
from mrvkit_cdm.tool07.emissions import burned, co2_of, co2_of_totals, is_must_run, label_of, warn_of_plants
from mrvkit_cdm.tool07.inputs import Grid, Import, Plant, YearTotals
from mrvkit_cdm.tool07.notes import EX_POST_YEARS

_YEAR = re.compile(r"\D*((?:19|20|25)\d\d)(?:\s*[-–/]\s*(\d\d|\d{4}))?\D*")
_BUDDHIST_ERA = 543


def calendar_years(owner: object, label: str) -> tuple[int, int]:
    """Return the first and the last calendar year of a label such as "2024-25"."""
    if not (match := _YEAR.fullmatch(label)) or (match[2] and int(match[2]) % 100 != (int(match[1]) + 1) % 100):
        refuse(owner, "year", f"'{label}' is not one year", 'write it as 2024, or as "2024-25"')
    first = int(match[1]) - _BUDDHIST_ERA * (int(match[1]) > 2400)
    return first, first + bool(match[2])


@attrs.define(slots=False)
class Year:
    """One year of a grid's data. In its methods, `must_run` picks the low-cost/must-run sources or all the others."""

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
        """Return the generation of the grid's own plants, without imports."""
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
                self.context.warn(
                    "TOOL07 para 10(j) counts imports as must-run",
                    key_of(item, "must_run"),
                    code="imports-not-must-run",
                )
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
        warn_of_plants(
            unknown,
            f"counted at zero CO2 in the operating margin. {advice}",
            self.context,
            code="zero-co2-operating-margin",
        )
        return parts

    def selection(self) -> Selection:
        """Return a selection in which every source is left out. `co2` then takes those that are in the margin."""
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
    """Return the years that have generation, from the oldest to the grid's `year`."""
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


def latest(
    years: Sequence[Year], count: int, purpose: str, grid: Grid, context: Context, *, code: str
) -> Sequence[Year]:
    """Return the last `count` years. Warn with `code` if there are fewer, or if one is missing between them."""
    chosen = years[-count:]
    if len(chosen) < count or any(later.number != earlier.number + 1 for earlier, later in pairwise(chosen)):
        labels = ", ".join(year.label for year in chosen)
        context.warn(f"{purpose} needs the {count} latest years, but rests on {labels}", key_of(grid), code=code)
    return chosen


def _output(plant: Plant) -> Decimal:
    return Decimal(0) if plant.generation is None else plant.generation.number


def warn_of_double_counting(plants: Sequence[Plant], context: Context) -> None:
    """Warn if one year's list has a plant twice, or has a station both as a whole and by its units."""
    first: dict[object, Plant] = {}
    repeats, by_name = [], defaultdict[str, list[Plant]](list)
    for plant in filter(_output, plants):
        if first.setdefault((plant.name, plant.unit, plant.commissioned, _output(plant)), plant) is plant:
            by_name[plant.name].append(plant)
        else:
            repeats.append(plant)
    advice = "Remove one, or give each its unit"
    warn_of_plants(
        repeats,
        f"listed twice with the same generation, and counted twice. {advice}",
        context,
        code="plant-listed-twice",
    )
    stations = []
    for namesakes in by_name.values():
        largest = max(namesakes, key=_output)
        rest = sum(map(_output, namesakes)) - _output(largest)
        has_units = any(one.unit not in (None, "0") for one in namesakes)
        if rest and largest.unit in (None, "0") and (has_units or abs(_output(largest) - rest) * 100 <= rest):
            stations.append(largest)
    advice = "List stations in plants and their units in units, or give each item its unit"
    warn_of_plants(
        stations,
        f"seems to be listed both as a whole and by its units, and is counted twice. {advice}",
        context,
        code="station-beside-its-units",
    )


def warn_across_years(years: Sequence[Sequence[Plant]], context: Context) -> None:
    """Warn of a plant whose generation is missing in a year, or whose fuel is the same in every year.

    `years` has each year's plants, from the oldest year.
    """
    histories = defaultdict[object, list[Plant]](list)
    for plant in (plant for plants in years for plant in plants):
        histories[plant.name, plant.unit].append(plant)
    blank, copied = [], []
    for history in histories.values():
        running = [at for at, plant in enumerate(history) if _output(plant)]
        if running:
            gaps = history[running[0] : running[-1]]
        else:
            gaps = [plant for plant in history[-1:] if plant.electricity_factor or plant.efficiency]
        blank += [plant for plant in gaps if plant.generation is None and not is_must_run(plant, context)]
        fuelled = [plant for plant in history if _output(plant) and any(_amounts(plant))]
        if len({one.year for one in fuelled}) > 1 == len(set(map(_amounts, fuelled))) < len(set(map(_output, fuelled))):
            copied.append(fuelled[0])
    warn_of_plants(
        blank,
        "left out because no generation is given. Give it, or write 0 if it delivered nothing",
        context,
        code="plant-without-generation",
    )
    advice = "Check that each year is read from its own column"
    warn_of_plants(
        copied,
        f"the same fuel or emissions in every year, although the generation differs. {advice}",
        context,
        code="same-fuel-every-year",
    )


def _amounts(plant: Plant) -> tuple[Decimal, ...]:
    amounts = [plant.emissions] if plant.emissions else [fuel.consumption for fuel in burned(plant)]
    return tuple(amount.number for amount in amounts if amount)


_FIX = "give a factor for each year in by_year, each from its own year of data, or make each year a period of its own"


def _period_served(grid: Grid, context: Context) -> Period:
    """Return the days that this factor is for: its own year inside by_year, or else the whole period."""
    period = context.whole_period
    if found := re.search(r"\.by_year\.(\d{4})$", key_of(grid)):
        return next(part for part in period.calendar_years() if part.start.year == int(found[1]))
    return period


def check_operating_margin(grid: Grid, label: str | None, context: Context) -> None:
    """Refuse or warn if an ex post margin serves for other years than it may. `label` is the year of its data."""
    served, key = _period_served(grid, context), key_of(grid, "vintage")
    start, end, is_long = served.start.year, served.end.year, len(served.twelve_months()) > 1
    yearly = f"an ex post margin must be updated each year (TOOL07 para 42(b)), but this one serves for {served}"
    if context.stage != "monitored":
        if is_long:
            context.assume(
                f"{yearly}. That is only an estimate, and each monitored year needs its own margin",
                key,
                code="ex-post-margin-estimated",
            )
        return
    first, last = calendar_years(grid, label) if label else (start, end)
    if is_long and end - min(last, start) > 2:
        EX_POST_YEARS.applies()
        refuse(grid, "vintage", f"{yearly}. The data of one year may be used at most two years later", _FIX)
    if is_long:
        context.warn(f"{yearly}. To correct this, {_FIX}", key, code="ex-post-not-updated")
    days = [] if served == context.whole_period else [served]
    if not start - 2 <= first <= start or end - last > 2:
        rule = "an ex post margin is of the period's year, or one or two before it (TOOL07 para 42(b))"
        context.warn(
            f"{rule}, not {label}. Give the data that belong to {served}", key, code="ex-post-wrong-year", days=days
        )
    elif last < start and served != context.whole_period:
        # Each year of by_year is read alone, so their delays cannot be compared here.
        message = f"the ex post data of {label} serve for {start}. TOOL07 para 42(b) needs the same delay in every year"
        context.assume(
            f"{message}. Check that no other year uses these data", key, code="ex-post-delay-unchecked", days=days
        )


def check_build_margin(grid: Grid, context: Context) -> None:
    """Warn if an ex post build margin serves for more than twelve months (para 72(b)).

    It never refuses, because a shared grid's `vintage` may be meant for its operating margin alone.
    """
    served = _period_served(grid, context)
    if context.stage == "monitored" and grid.crediting_period in (None, 1) and len(served.twelve_months()) > 1:
        rule = "in the first crediting period, an ex post build margin must be updated each year (TOOL07 para 72(b))"
        fix = f'If it was fixed in advance, write vintage = "ex-ante". If not, {_FIX}'
        context.warn(
            f"{rule}, but this one serves for {served}. {fix}", key_of(grid, "vintage"), code="build-margin-not-updated"
        )
