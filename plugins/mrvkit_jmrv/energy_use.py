"""Equipment that runs on electricity or on a fuel, as in No.2, No.9 and No.10."""

from __future__ import annotations

from collections.abc import Sequence
from typing import ClassVar

import attrs

from mrvkit import Context, Source, Value, key_of, refuse, setting
from mrvkit_factors.fuels import Fuel, fuel_co2
from mrvkit_jmrv import common

BASELINE_POWER = Source("baseline", "Electricity that the equipment would use")
BASELINE_FUEL = Source("baseline", "Fuel that the equipment would burn")
PROJECT_POWER = Source("project", "Electricity that the equipment uses")
PROJECT_FUEL = Source("project", "Fuel that the equipment burns")
SOURCES = (BASELINE_POWER, BASELINE_FUEL, PROJECT_POWER, PROJECT_FUEL)


@attrs.frozen
class EnergyUser(Fuel):
    shorthand: ClassVar[str | None] = None

    fuel: str | None = setting("The fuel that it burns, from the table ipcc-fuels; with none, it runs on electricity")

    @property
    def burns_fuel(self) -> bool:
        return self.fuel is not None or self.emission_factor is not None


def emitted_by(
    user: EnergyUser,
    amount: Value,
    grid: common.Grid,
    context: Context,
    ends: Sequence[common.GridEnd] = common.SUPPLY_ENDS,
) -> Value:
    """The CO2 from an amount of the equipment's fuel, or of electricity."""
    if user.burns_fuel:
        return fuel_co2(amount, user, context)
    require_electricity(user, amount)
    return amount * common.grid_factor(grid, context, ends)


def require_electricity(user: EnergyUser, amount: Value) -> None:
    if not amount.fits("MWh"):
        cause = f"with no fuel named the equipment runs on electricity, but its consumption is in {amount.unit}"
        refuse(user, "fuel", cause, "name the fuel, or give the electricity in kWh")


def doubt_electricity(user: EnergyUser, consumption: Value | None, context: Context) -> None:
    """Energy in GJ or kcal is more often a fuel that was left unnamed than it is electricity."""
    if consumption is None or user.burns_fuel or not consumption.fits("MWh") or "W" in consumption.unit.text:
        return
    message = f"no fuel is named, so {consumption} counts as electricity; name the fuel, or write it in MWh"
    context.warn(message, key_of(user, "fuel"))
