"""Equipment that runs on electricity or on a fuel, as in No.2, No.9 and No.10."""

from __future__ import annotations

import re
from collections.abc import Callable, Sequence
from decimal import Decimal
from typing import Any, ClassVar

import attrs

from mrvkit import ANY_UNIT, POSITIVE, Context, Correction, Source, Value, at_most_one, fixed, key_of, refuse, setting
from mrvkit_factors.fuels import Fuel, energy_as_stated, fuel_co2, fuel_energy, on_stated_basis
from mrvkit_jmrv.shared import energy

UPSIDE_DOWN = Correction(
    "upside-down-efficiency", "An efficiency or a COP in kW per ton of refrigeration is now refused, and not inverted."
)

BASELINE_POWER = Source("baseline", "Electricity that the equipment would use")
BASELINE_FUEL = Source("baseline", "Fuel that the equipment would burn")
PROJECT_POWER = Source("project", "Electricity that the equipment uses")
PROJECT_FUEL = Source("project", "Fuel that the equipment burns")
SOURCES = (BASELINE_POWER, BASELINE_FUEL, PROJECT_POWER, PROJECT_FUEL)


@attrs.frozen
class EnergyUser(Fuel):
    shorthand: ClassVar[str | None] = None

    fuel: str | None = setting(
        "The fuel that it burns, from the table ipcc-fuels; with none, it runs on electricity",
        names_item=True,
        governs_table=True,
    )

    @property
    def burns_fuel(self) -> bool:
        return self.fuel is not None or self.emission_factor is not None


_EQUIVALENT = Decimal("1.1")
_SAME = Decimal("1.005")
INDICATORS = ("specific_consumption", "efficiency", "cop")
Declare = Callable[..., Any]
"""`fixed` for the baseline's equipment, or `monitored`, with its method, for the project's."""


def specific_consumption_field(declare: Declare, side: str) -> Any:
    description = "Energy or fuel per unit of output, such as kWh/t or l/km"
    return declare(f"ε_{side}", ANY_UNIT, description, within=POSITIVE, nature="level")


def efficiency_field(declare: Declare, side: str) -> Any:
    description = "Output per unit of energy or fuel: a fraction, or with a unit such as t/kWh or lm/W"
    return declare(f"η_{side}", ANY_UNIT, description, within=POSITIVE, usual={"": ("0.05", 1)}, nature="level")


def cop_field(declare: Declare, side: str) -> Any:
    description = "Coefficient of performance, or annual performance factor, of a heat pump or chiller"
    return declare(f"COP_{side}", "", description, within=POSITIVE, usual={"": ("0.5", 12)}, nature="level")


@attrs.frozen
class RatedEquipment(EnergyUser):
    """Equipment whose consumption can be calculated from its output. A project's subclass monitors these fields."""

    specific_consumption: Value | None = specific_consumption_field(fixed, "BL")
    efficiency: Value | None = efficiency_field(fixed, "BL")
    cop: Value | None = cop_field(fixed, "BL")

    @property
    def indicator(self) -> str | None:
        """Return the key under which its performance is given, if any."""
        return at_most_one(self, *INDICATORS)

    def validate(self) -> None:
        if (key := self.indicator) in ("efficiency", "cop"):
            unit = next(getattr(self, str(key)).inputs()).unit
            if any("RT" in name and power < 0 for name, power in unit.written or unit.powers):
                UPSIDE_DOWN.applies()
                cause = f"{unit} is the power used per unit of cooling, so a higher figure is a worse machine"
                refuse(self, str(key), cause, "give it as specific_consumption")
        if self.indicator == "efficiency" and self.efficiency is not None:
            written = next(self.efficiency.inputs()).unit
            is_fraction = written.text in ("", "%") or (not written.powers and written.ratio_of == "energy")
            if is_fraction and self.efficiency.number > 1:
                fix = 'write a percentage as "85 %", and a heat pump\'s figure as cop'
                refuse(self, "efficiency", f"{self.efficiency} is impossible: it must be at most 1 (100 %)", fix)

    def consumption_for(self, output: Value, context: Context, *, hourly: bool = False) -> Value:
        assert self.indicator
        inverse = self.specific_consumption is None
        amount = energy.consumption_at(self, self.indicator, output, inverse=inverse, hourly=hourly)
        is_net_energy = inverse and self.burns_fuel and amount.fits("kW" if hourly else "GJ")
        return on_stated_basis(amount, self, context) if is_net_energy else amount

    def output_from(self, consumption: Value, context: Context) -> Value:
        assert self.indicator
        inverse = self.specific_consumption is None
        unit = energy.consumed_in(self, self.indicator, inverse=inverse)
        if unit == energy.ENERGY_UNIT and self.burns_fuel:
            consumption = (fuel_energy if inverse else energy_as_stated)(consumption, self, context)
        if not consumption.fits(unit):
            cause = f"this does not go with a consumption in {consumption.unit}"
            refuse(self, self.indicator, cause, "measure the energy or fuel in the same way in both")
        rate: Value = getattr(self, self.indicator)
        return consumption * rate if inverse else consumption / rate


def emitted_by(
    user: EnergyUser,
    amount: Value,
    grid: energy.Grid,
    context: Context,
    ends: Sequence[energy.GridEnd] = energy.SUPPLY_ENDS,
) -> Value:
    """Return the CO2 from an amount of the equipment's fuel, or of electricity."""
    if user.burns_fuel:
        return fuel_co2(amount, user, context)
    require_electricity(user, amount)
    return amount * energy.grid_factor(grid, context, ends)


def require_electricity(user: EnergyUser, amount: Value) -> None:
    if not amount.fits("MWh"):
        cause = f"with no fuel named the equipment runs on electricity, but its consumption is in {amount.unit}"
        refuse(user, "fuel", cause, "name the fuel, or give the electricity in kWh")


def check_unnamed_fuel(user: EnergyUser, consumption: Value | None, context: Context) -> None:
    """Warn if no fuel is named for a consumption in GJ or kcal, which is more often a fuel than electricity."""
    if (
        consumption is None
        or user.burns_fuel
        or not consumption.fits("MWh")
        or re.search("W|MU", consumption.unit.text)
    ):
        return
    message = f"no fuel is named, so {consumption} counts as electricity; name the fuel, or write it in MWh"
    context.warn(message, key_of(user, "fuel"), code="consumption-taken-as-electricity")


def check_unnamed_fuel_rate(user: EnergyUser, key: str, context: Context) -> None:
    """Say that a power or a specific consumption in GJ/h or kcal/kg counts as electricity, if no fuel is named."""
    if user.burns_fuel or (rate := getattr(user, key)) is None:
        return
    written = next(rate.inputs())
    parts = written.unit.written or written.unit.powers
    if any(re.search("J|cal|Btu|therm|toe", name) and (power < 0) == (key == "efficiency") for name, power in parts):
        message = f"no fuel is named, so {written} counts as electricity; name the fuel, or write it with kW or kWh"
        context.assume(message, key_of(user, "fuel"), code="rate-taken-as-electricity")


def check_same_output(baseline: Value | None, project: Value | None, message: str, at: str, context: Context) -> None:
    """Give a notice if the baseline's output is above the project's.

    The project would then be credited for work that it does not do.
    """
    if baseline is None or project is None or not project.number or not (baseline / project).fits(""):
        return
    if (ratio := (baseline / project).to("").number) > _EQUIVALENT:
        context.warn(message, at, code="baseline-output-larger")
    elif ratio > _SAME:
        context.assume(
            f"{message}. The difference of {ratio - 1:.1%} was taken as equivalent",
            at,
            code="output-taken-as-equivalent",
        )


def refuse_excess_hours(owner: object, hours: Value | None, context: Context) -> None:
    if hours is not None and hours.number > context.period.hours.number:
        cause = f"{hours} is more than the {context.period.hours} that the period has"
        refuse(owner, "operating_hours", cause, "give the hours of one unit, within the period")
