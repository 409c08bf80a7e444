"""JCM TH_AM007 section I: the emission factor of captive power, by option (a), option (b) or default."""

from __future__ import annotations

from typing import ClassVar

import attrs

from mrvkit import (
    EFFICIENCY,
    POSITIVE,
    Context,
    Need,
    Note,
    Value,
    cited,
    constant,
    exactly_one,
    fixed,
    forbid,
    monitored,
    refuse,
    required,
    term,
)
from mrvkit_factors.energy import displaced_fuel_factor
from mrvkit_factors.fuels import FUEL_UNITS, Fuel, fuel_energy, fuel_row

LOWER_LIMITS = Note("I", "IPCC defaults for a captive plant's fuel are taken at their lower limits, in both options.")
DEFAULT_FACTORS = {"gas-diesel-oil": "0.8", "natural-gas": "0.46"}
_DESCRIPTION = "CO2 emission factor of captive power"


@attrs.frozen
class CaptivePower(Fuel):
    shorthand: ClassVar[str | None] = None

    efficiency: Value | None = fixed(
        "η_elec",
        "",
        "Option (a): the manufacturer's efficiency, on the net calorific value",
        within=EFFICIENCY,
        ratio_of="energy",
    )
    consumption: Value | None = monitored(
        "FC_PJ,p",
        FUEL_UNITS,
        "Option (b): fuel burned by the captive plant",
        method="Calibrated meter",
        nature="amount",
    )
    electricity_generated: Value | None = monitored(
        "EG_PJ,p",
        "MWh",
        "Option (b): electricity that it generated",
        within=POSITIVE,
        method="Calibrated meter",
        nature="amount",
    )
    capacity: Value | None = fixed(
        "P_captive", "MW", "For the default factor: the plant's capacity, at most 15 MW", within=POSITIVE
    )

    needs: ClassVar = [
        Need("fuel"),
        Need("efficiency", "consumption", "capacity"),
        Need("electricity_generated", when="consumption"),
    ]

    def validate(self) -> None:
        if exactly_one(self, "efficiency", "consumption", "capacity") == "consumption":
            required(self, "electricity_generated", "with consumption, for option (b)")
        else:
            forbid(self, "electricity_generated", because="only option (b), with consumption, uses it")


def captive_factor(plant: CaptivePower, context: Context) -> Value:
    if plant.capacity is not None:
        return _default_factor(plant, plant.capacity, context)
    per_energy = displaced_fuel_factor(plant, context, "low")
    if plant.efficiency is not None:
        factor, ref = constant("3.6", "GJ/MWh") / plant.efficiency * per_energy, "I, option (a)"
    else:
        assert plant.consumption is not None and plant.electricity_generated is not None
        energy = fuel_energy(plant.consumption, plant, context, "low")
        if energy < plant.electricity_generated:
            refuse(
                plant, "consumption", "the plant generates more energy than its fuel holds", "check both figures' units"
            )
        if energy > 20 * plant.electricity_generated:
            context.warn(
                "the captive plant's efficiency comes to under 5 %; check the units",
                plant.consumption.key,
                code="low-captive-efficiency",
            )
        factor, ref = energy * per_energy / plant.electricity_generated, "I, option (b)"
    is_measured = plant.electricity_generated is not None
    return term(
        "EF_captive", factor, "tCO2/MWh", ref=ref, description=_DESCRIPTION, note=LOWER_LIMITS, whole_year=is_measured
    )


def _default_factor(plant: CaptivePower, capacity: Value, context: Context) -> Value:
    otherwise = "give efficiency for option (a), or consumption and electricity_generated for option (b)"
    fuel = fuel_row(plant, context).key
    if fuel not in DEFAULT_FACTORS:
        refuse(plant, "fuel", "section I has default factors only for diesel and natural gas", otherwise)
    if capacity > constant(15, "MW"):
        refuse(plant, "capacity", "the default factors of section I are for plants of at most 15 MW", otherwise)
    return cited("EF_captive", DEFAULT_FACTORS[fuel], "tCO2/MWh", "JCM TH_AM007, section I, note", _DESCRIPTION)
