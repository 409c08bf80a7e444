"""Para 49, 50 and 54: the CO2 of a power source, by the best option that its data allow."""

from __future__ import annotations

import re
from collections.abc import Sequence
from decimal import Decimal

from mrvkit import Context, Value, add_up, key_of, minimum, refuse, required, term
from mrvkit_cdm.tool07.inputs import BurnedFuel, Emitter, Plant
from mrvkit_cdm.tool07.notes import FOSSIL_MUST_RUN
from mrvkit_factors.fuels import FUELS, fuel_co2, fuel_energy, fuel_factor, is_biomass

FACTOR = "tCO2/MWh"
_MUST_RUN = re.compile(r"hydro(?!gen|carb)|geotherm|wind|solar|\bpv\b|photovolt|nuclear", re.IGNORECASE)
_MIXED = re.compile(r"hybrid|\b(?:non|not|diesel|coal|lignite|gas|oil|fossil)\b", re.IGNORECASE)
_FOSSIL_NAME = re.compile(r"\b(?:diesel|coal|lignite|gas|oil)\b", re.IGNORECASE)
_THERMAL = re.compile(r"combined.cycle|ccgt|iscc|fired", re.IGNORECASE)
_MOST_WITHOUT_FUEL = Decimal("0.1")  # tCO2/MWh; a reservoir or a life-cycle figure stays under it


def is_must_run(plant: Plant, context: Context) -> bool:
    """Return what the file says, or else whether the plant is of a must-run type and burns no fossil fuel."""
    if plant.must_run is not None:
        return plant.must_run
    if not _MUST_RUN.search(kind := plant.type or plant.fuel or ""):
        return False
    if any(_is_burned_fossil(fuel, plant, context) for fuel in plant.all_fuels):
        FOSSIL_MUST_RUN.applies()
        return False
    if _MIXED.search(kind):
        cause = f"'{kind}' does not show whether the plant is must-run"
        refuse(plant, "must_run", cause, "write true or false", code="not-a-flag")
    return True


def _is_burned_fossil(fuel: BurnedFuel, plant: Plant, context: Context) -> bool:
    amount = fuel.consumption or plant.emissions or plant.electricity_factor
    if amount is not None and not amount.number:
        return False
    if fuel.fuel and context.find_row(FUELS, fuel.fuel):
        return not is_biomass(fuel, context)
    # A list's column of fuels also has words such as "water" and "uranium".
    return fuel.emission_factor is not None and bool(fuel.emission_factor.number)


def check_must_run_types(plants: Sequence[Plant], context: Context) -> None:
    """Refuse or warn where a plant's type says must-run, and its other data do not agree."""
    fossil, unclear = [], []
    for plant in plants:
        kind = plant.type or plant.fuel or ""
        if plant.must_run is not None or plant.generation is None or not _MUST_RUN.search(kind):
            continue
        if not is_must_run(plant, context):
            fossil.append(plant)
            continue
        output = plant.generation.number
        co2 = plant.emissions.number if plant.emissions else Decimal(0)
        co2 += plant.electricity_factor.number * output if plant.electricity_factor else 0
        unknown = [fuel for fuel in plant.all_fuels if not (fuel.fuel and context.find_row(FUELS, fuel.fuel))]
        named = [fuel.fuel for fuel in unknown if _FOSSIL_NAME.search(fuel.fuel or "")]
        if named or (co2 > _MOST_WITHOUT_FUEL * output > 0 and "geotherm" not in kind.casefold()):
            FOSSIL_MUST_RUN.applies()
            sign = f"its fuel is '{named[0]}'" if named else "it emits as much CO2 as a plant that burns fuel"
            cause = f"the type '{kind}' does not show whether the plant is must-run, because {sign}"
            refuse(plant, "must_run", cause, "write false if it burns fossil fuel and follows the load, or else true")
        if co2 or _THERMAL.search(kind) or any(fuel.consumption or plant.efficiency for fuel in unknown):
            unclear.append(plant)
    advice = "If it runs whatever the load is, write must_run = true (TOOL07 para 10(j)). If not, write false"
    warn_of_plants(
        fossil, f"not counted as must-run, because it burns fossil fuel. {advice}", context, code="fossil-not-must-run"
    )
    advice = "Write must_run = false if it does, or true if it does not"
    warn_of_plants(
        unclear,
        f"counted as must-run because of its type, but it may burn fossil fuel. {advice}",
        context,
        code="must-run-type-unclear",
    )


def label_of(plant: Plant) -> str:
    return ", ".join(filter(None, [plant.name, plant.unit, plant.year]))


def burned(source: Emitter) -> list[BurnedFuel]:
    return [fuel for fuel in source.all_fuels if fuel.consumption is not None and fuel.consumption.number]


def _amount(fuel: BurnedFuel) -> Value:
    assert fuel.consumption is not None
    return fuel.consumption


def co2_of(source: Emitter, generation: Value, label: str, context: Context) -> tuple[Value | None, str]:
    """Return the source's CO2, or None under Option A3, and a sentence that says how it was found."""
    if source.emissions is not None:
        return source.emissions, "Its CO2 is given"
    if source.electricity_factor is not None:
        return generation * source.electricity_factor, "Its emission factor is given"
    if fuels := burned(source):
        stated = {fuel.fuel for fuel in source.all_fuels if fuel.consumption is not None}
        if lacking := [fuel.fuel for fuel in source.all_fuels if fuel.fuel and fuel.fuel not in stated]:
            message = f"no consumption of {', '.join(lacking)} is given, so it counts as none. Give it, or write 0"
            context.warn(message, key_of(source), code="fuel-consumption-not-given")
        co2 = add_up(fuel_co2(_amount(fuel), fuel, context, "low").to("tCO2") for fuel in fuels)
        named = term("CO2", co2, "tCO2", ref="TOOL07 eq. 4, 9", description="CO2 from the fuel burned", label=label)
        return named, "Option A1: from the fuel burned"
    if source.efficiency is not None:
        return generation * by_efficiency(source, source.efficiency, label, context), "Option A2: from its efficiency"
    return None, "Option A3: no data on its fuel, so it counts as emitting nothing"


def co2_of_totals(totals: Emitter, generation: Value, label: str, context: Context) -> Value:
    co2, _ = co2_of(totals, generation, label, context)
    if co2 is None:
        refuse(totals, "", "the CO2 of this generation is missing", "add emissions, or fuels with their consumption")
    return co2


def by_efficiency(source: Emitter, efficiency: Value, label: str, context: Context) -> Value:
    if not source.all_fuels:
        required(source, "fuel", "for Option A2, which takes the CO2 factor of the fuel (TOOL07 para 49(b))")
    factors = [fuel_factor(fuel, context, "low") for fuel in source.all_fuels]
    lowest = minimum(*factors) if factors[1:] else factors[0]
    description = "Emission factor of a unit, from its efficiency"
    return term("EF_EL", lowest / efficiency, FACTOR, ref="TOOL07 eq. 5", description=description, label=label)


def own_efficiency(unit: Plant, generation: Value, context: Context) -> Value:
    if unit.efficiency is None and (fuels := burned(unit)):
        energy = add_up(fuel_energy(_amount(fuel), fuel, context, "low").to("GJ") for fuel in fuels)
        description = "Efficiency of a unit, from the fuel burned"
        return term("η", generation / energy, "", ref="TOOL07 para 79", description=description, label=label_of(unit))
    efficiency: Value = required(unit, "efficiency", "because the build margin has old units (TOOL07 para 79)")
    return efficiency


def warn_of_plants(plants: Sequence[Plant], what: str, context: Context, *, code: str) -> None:
    """Give one warning for any number of plants. In its text, `what` follows their names."""
    if plants:
        more = f" and {len(plants) - 3} more" if plants[3:] else ""
        context.warn(f"{'; '.join(map(label_of, plants[:3]))}{more}: {what}", key_of(plants[0]), code=code)
