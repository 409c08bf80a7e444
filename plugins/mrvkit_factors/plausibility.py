"""Screenings that many methodologies share: the size of a project, load factors, savings, and the past years."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from decimal import Decimal

import attrs

from mrvkit import Context, Plausible, Results, Value, add_up, constant, mean

__all__ = ["Technology", "energy_supplied", "screen_against_past", "screen_output", "screen_saving", "screen_size"]

# The highest yearly reductions of a registered project of each kind, in tCO2e: estimates in Verra's registry of January
# 2025, or CDM credits issued by December 2023. They give only an order of magnitude.
LARGEST = {
    "renewable power": 4_383_088,
    "waste energy": 1_774_699,
    "gas-fired power": 1_293_422,
    "waste treatment": 1_527_835,
    "wastewater": 359_691,
    "biomass energy": 258_093,
    "efficient appliances": 3_989_387,
    "fuel switch": 2_276_690,
    "associated gas": 2_068_723,
    "industrial efficiency": 214_127,
    "transport": 598_182,
}
_TIMES_THE_LARGEST = 20  # lenders finance far larger plants than seek carbon credits


@attrs.frozen
class Technology:
    """The size that plants of one kind have.

    Average powers in MW: above `large` the capacity is asked for, and no one project gives `most`.

    The load factors are in per cent, over a year.
    """

    plant: str
    large: int
    most: int
    usual_load: int = 100
    possible_load: int | None = None


TECHNOLOGIES = {
    "solar-pv": Technology("one solar park", 80, 4000, 36, 60),
    "solar-thermal": Technology("one solar plant", 25, 4000, 80),
    "wind": Technology("one wind farm", 100, 5000, 65, 85),
    "hydro": Technology("one hydropower project", 500, 16000),
    "geothermal": Technology("one geothermal field", 200, 2500),
    "biomass": Technology("one biomass plant", 200, 3000),
    "fossil": Technology("one power plant", 1500, 10000),
    "waste-energy": Technology("the waste energy of one site", 80, 2000),
    "kiln": Technology("one kiln", 40, 150),
    "waste": Technology("one waste plant", 150, 800),
    "wastewater": Technology("one wastewater plant", 30, 150),
}
_ORDINARY_GRID = Decimal("0.3")  # tCO2/MWh
_SHORTEST_FOR_WEATHER = 300  # days: a shorter period can be all wind or all sun

SAVING = Plausible(
    "Size of the saving", "the baseline emits {} times as much as the project", "", (None, 700), (None, 25)
)
_PAST = Plausible(
    "Against the past years",
    "this period has {} times the past years' figure, day for day",
    "",
    (None, 200),
    ("0.02", 20),
)


def screen_saving(baseline: Value, project: Value, context: Context, saving: Plausible = SAVING) -> None:
    """Check that the saving is a plausible share of the baseline.

    On a clean grid, a project that runs on electricity in place of fuel rightly emits almost nothing.
    """

    def factors(emitted: Value) -> list[Decimal]:
        given = (leaf for leaf in emitted.inputs() if not leaf.interval and leaf.key.endswith("electricity_factor"))
        return [leaf.to("tCO2/MWh").number for leaf in given]

    if (lowest := min(factors(project), default=_ORDINARY_GRID)) < _ORDINARY_GRID and lowest and not factors(baseline):
        most, usual = (
            int(Decimal(bounds[1] or 0) * _ORDINARY_GRID / lowest) for bounds in (saving.possible, saving.usual)
        )
        saving = attrs.evolve(saving, possible=(None, most or None), usual=(None, usual or None))
    context.screen(saving, baseline, per=project)


def screen_size(kind: str, results: Results, context: Context, outputs: Iterable[Value | None] = ()) -> None:
    """Check that the project is not larger than any of its kind.

    `kind` is a key of LARGEST. It is left out if all the `outputs` state a capacity, which is a better test.
    """
    given = [output for output in outputs if output is not None]
    if given and all(output.capacity for output in given):
        return
    says = f"the reductions come to {{}}, and the largest registered project in {kind} has about {LARGEST[kind]:,}"
    size = Plausible(
        "Size of the project", says, "tCO2e/yr", (None, LARGEST[kind] * _TIMES_THE_LARGEST), (None, LARGEST[kind])
    )
    context.screen(size, results.reductions, per=constant(Decimal(context.period.day_count) / 365, "yr"))


def screen_output(technology: str, what: str, output: Value | None, context: Context) -> None:
    """The electricity or the heat that a plant supplies: against its capacity or, with none, the largest plants."""
    if output is None:
        return
    kind, hours, name = TECHNOLOGIES[technology], context.period.hours, f"Load factor of the {what}"
    asks = output.capacity is None
    says = f"the {what} is {{}} on average, from {kind.plant}{', and no capacity is stated' if asks else ''}"
    power = Plausible(
        f"Average power of the {what}",
        says,
        "MW",
        (None, kind.most * (1 if asks else 3)),
        (None, kind.large if asks else None),
    )
    context.screen(power, output, per=hours)
    if output.capacity is None:
        lacking = 'State the size of the plant, as in { value = "45,520 MWh", capacity = "12 MW" }.'
        context.screen(Plausible(name, ""), None, lacking=lacking)
    elif kind.usual_load < 100 and context.period.day_count >= _SHORTEST_FOR_WEATHER:
        says = f"that is a load factor of {{}}, for {kind.plant}"
        limits = Plausible(
            f"{name}, for its technology", says, "%", ("0.12", kind.possible_load), (None, kind.usual_load)
        )
        context.screen(limits, output, per=output.capacity * hours)


def screen_against_past(now: Value | None, past: Sequence[Value], context: Context) -> None:
    if now is not None and past:
        name = f"{_PAST.name}: {now.key.removeprefix('inputs.')}" if now.key else _PAST.name
        context.screen(attrs.evolve(_PAST, name=name), now, per=context.period.share_of(mean(past)))


def energy_supplied(*amounts: Value | None) -> Value | None:
    given = [amount for amount in amounts if amount is not None]
    return add_up(given) if given else None
