"""Slips in a list of plants that would change a margin unseen."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from decimal import Decimal

from mrvkit import Context
from mrvkit_cdm.tool07.emissions import burned, is_must_run, warn_of
from mrvkit_cdm.tool07.supplies import Plant


def _output(plant: Plant) -> Decimal:
    return Decimal(0) if plant.generation is None else plant.generation.number


def warn_of_double_counting(plants: Sequence[Plant], context: Context) -> None:
    """`plants` are of one year."""
    first: dict[object, Plant] = {}
    repeats, by_name = [], defaultdict[str, list[Plant]](list)
    for plant in filter(_output, plants):
        if first.setdefault((plant.name, plant.unit, plant.commissioned, _output(plant)), plant) is plant:
            by_name[plant.name].append(plant)
        else:
            repeats.append(plant)
    advice = "Remove one, or give each its unit"
    warn_of(repeats, f"listed twice with the same generation, and counted twice. {advice}", context)
    stations = []
    for namesakes in by_name.values():
        largest = max(namesakes, key=_output)
        rest = sum(map(_output, namesakes)) - _output(largest)
        has_units = any(one.unit not in (None, "0") for one in namesakes)
        if rest and largest.unit in (None, "0") and (has_units or abs(_output(largest) - rest) * 100 <= rest):
            stations.append(largest)
    advice = "List stations in plants and their units in units, or give each item its unit"
    warn_of(stations, f"seems to be listed both as a whole and by its units, and is counted twice. {advice}", context)


def warn_across_years(years: Sequence[Sequence[Plant]], context: Context) -> None:
    """`years` has each year's plants, from the oldest year."""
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
    warn_of(blank, "left out because no generation is given. Give it, or write 0 if it delivered nothing", context)
    advice = "Check that each year is read from its own column"
    warn_of(copied, f"the same fuel or emissions in every year, although the generation differs. {advice}", context)


def _amounts(plant: Plant) -> tuple[Decimal, ...]:
    amounts = [plant.emissions] if plant.emissions else [fuel.consumption for fuel in burned(plant)]
    return tuple(amount.number for amount in amounts if amount)
