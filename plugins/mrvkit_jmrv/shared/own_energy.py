"""A plant's own use of power and fuel: measured, or estimated from its output (No.1 footnotes 11 and 18)."""

from __future__ import annotations

from typing import ClassVar

import attrs

from mrvkit import (
    ANY_UNIT,
    Context,
    Emission,
    Need,
    Note,
    Value,
    at_most_one,
    exactly_one,
    fixed,
    monitored,
    refuse,
    setting,
    term,
)
from mrvkit_factors.energy import warn_of_no_consumption
from mrvkit_factors.fuels import FUEL_UNITS, Fuel
from mrvkit_jmrv.shared import energy


@attrs.frozen
class OwnFuel(Fuel):
    shorthand: ClassVar[str | None] = None

    consumption: Value | None = monitored(
        "FC_i,y", FUEL_UNITS, "Fuel consumed", method="The facility's fuel records", nature="amount"
    )
    fuel_rate: Value | None = fixed(
        "SFC", ANY_UNIT, "Fuel per unit of output, if its consumption is not known", nature="level"
    )

    needs: ClassVar = [Need("fuel"), Need("consumption", "fuel_rate")]

    def validate(self) -> None:
        exactly_one(self, "consumption", "fuel_rate")


@attrs.frozen
class OwnEnergy(energy.Grid):
    electricity_consumed: Value | None = energy.electricity_consumed_field()
    electricity_rate: Value | None = fixed(
        "SEC", ANY_UNIT, "External electricity per unit of output, if its consumption is not known", nature="level"
    )
    fuels: list[OwnFuel] = setting("Fossil fuels burned", never_raises=True)


def own_energy_emissions(
    plant: OwnEnergy,
    output: Value | None,
    context: Context,
    *,
    power_ref: str,
    fuel_ref: str,
    rate_ref: str,
    power_note: Note = energy.GRID_FACTOR,
) -> list[Emission]:
    """Return the emissions of the plant's own power and fuel. A rate, if one is given, is per unit of `output`."""

    def estimated(owner: object, key: str, symbol: str, unit: str | None, label: str = "") -> Value:
        if output is None:
            refuse(owner, key, "a rate is per unit of electricity generated, and there is none", "give the consumption")
        amount = energy.consumption_at(owner, key, output)
        if unit and not amount.fits(unit):
            refuse(owner, key, "this is not electricity per unit of output", f"write it in kWh/{output.unit}")
        return term(symbol, amount, unit, ref=rate_ref, description="Consumption estimated from output", label=label)

    if not at_most_one(plant, "electricity_consumed", "electricity_rate"):
        warn_of_no_consumption(plant, "electricity_consumed", context)
    power = plant.electricity_consumed
    if plant.electricity_rate is not None:
        power = estimated(plant, "electricity_rate", "EC_PJ,y", "MWh")
    burned = []
    for fuel in plant.fuels:
        if fuel.consumption is not None:
            burned.append((fuel.consumption, fuel))
        else:
            burned.append((estimated(fuel, "fuel_rate", "FC_i,y", None, fuel.fuel_label), fuel))
    from_power = energy.power_consumed(power, plant, context, power_ref, power_note)
    return from_power + energy.fuel_burned(burned, context, fuel_ref)
