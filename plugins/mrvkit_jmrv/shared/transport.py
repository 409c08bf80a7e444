"""What No.5 and its annex share: a vehicle, and what it emits over a distance."""

from __future__ import annotations

from typing import Any, ClassVar

import attrs

from mrvkit import (
    POSITIVE,
    Check,
    Context,
    Need,
    Row,
    Value,
    add_up,
    at_most_one,
    fixed,
    forbid,
    key_of,
    monitored,
    refuse,
    setting,
)
from mrvkit_factors.fuels import Fuel, fuel_co2
from mrvkit_jmrv import shared
from mrvkit_jmrv.shared import energy

RECORDS = "The operator's records"
_AMOUNTS = ("l", "kg", "Nm3", "Sm3", "scf", "MJ")


@attrs.frozen(slots=False)
class Urban(shared.Baseline, energy.Grid):
    outside_urban_area: bool = setting("The project is outside an urban area, which is not covered", default=False)
    traffic_flow_measure: bool = setting(
        "The project eases congestion, as a bypass does, which is not covered (footnote 2)", default=False
    )


def urban_checks(inputs: Urban) -> list[Check]:
    return [
        shared.exclusion_check(inputs, "outside_urban_area", "The project is in an urban area", "No.5 section 1"),
        shared.exclusion_check(
            inputs, "traffic_flow_measure", "The project is not a traffic flow measure", "No.5 footnote 2"
        ),
    ]


def distance_field(description: str) -> Any:
    return monitored("VK_PJ,y", "km", description, method=RECORDS, nature="amount")


def _fuel_rate_field(symbol: str) -> Any:
    return fixed(
        symbol,
        [f"{unit}/km" for unit in _AMOUNTS],
        "Fuel per vehicle-km",
        within=POSITIVE,
        usual={"l/km": ("0.005", 6), "kg/km": ("0.005", 6), "Nm3/km": ("0.005", 8), "MJ/km": ("0.2", 250)},
    )


def _fuel_economy_field(symbol: str) -> Any:
    units, about = [f"km/{unit}" for unit in _AMOUNTS], "Distance per unit of fuel, in place of fuel_rate"
    return fixed(symbol, units, about, within=POSITIVE, usual={"km/l": ("0.15", 200), "km/kg": ("0.15", 200)})


def _electricity_rate_field(symbol: str) -> Any:
    return fixed(symbol, "kWh/km", "Electricity per vehicle-km", within=POSITIVE, usual={"kWh/km": ("0.005", 60)})


@attrs.frozen
class Vehicle(Fuel):
    """A vehicle that runs on fuel, on electricity, or on both. Each rate is averaged over its whole distance."""

    shorthand: ClassVar[str | None] = "vehicle"

    vehicle: str | None = setting(
        "A row of the table jmrv-vehicle-defaults, or any name if no default is needed", names_item=True
    )
    fuel_rate: Value | None = _fuel_rate_field("SFC_BL")
    fuel_economy: Value | None = _fuel_economy_field("FE_BL")
    co2_rate: Value | None = fixed(
        "EF_km", "gCO2/km", "CO2 from fuel per vehicle-km, in place of fuel_rate", usual={"gCO2/km": (10, 20000)}
    )
    electricity_rate: Value | None = _electricity_rate_field("SEC_BL")

    needs: ClassVar = [
        Need("vehicle", "fuel_rate", "fuel_economy", "co2_rate", "electricity_rate"),
        Need("fuel", when=("fuel_rate", "fuel_economy")),
    ]

    @property
    def has_fuel_rate(self) -> bool:
        return self.fuel_rate is not None or self.fuel_economy is not None

    @property
    def takes_default_rate(self) -> bool:
        return not self.has_fuel_rate and self.co2_rate is None and self.electricity_rate is None

    @property
    def burns_fuel(self) -> bool:
        return self.has_fuel_rate or self.co2_rate is not None or self.takes_default_rate

    def validate(self) -> None:
        at_most_one(self, "fuel_rate", "fuel_economy", "co2_rate")

    def fuel_over(self, distance: Value) -> Value:
        return distance / self.fuel_economy if self.fuel_economy else distance * self._fuel_rate

    def distance_on(self, fuel: Value) -> Value:
        return fuel * self.fuel_economy if self.fuel_economy else fuel / self._fuel_rate

    @property
    def _fuel_rate(self) -> Value:
        return self.fuel_rate or refuse(self, "fuel_rate", "this is missing", "add it, or fuel_economy")


@attrs.frozen
class ProjectVehicle(Vehicle):
    """A vehicle of the project. It has the same keys, under the project's symbols."""

    fuel_rate: Value | None = _fuel_rate_field("SFC_PJ")
    fuel_economy: Value | None = _fuel_economy_field("FE_PJ")
    electricity_rate: Value | None = _electricity_rate_field("SEC_PJ")


def defaults_of(vehicle: Vehicle, missing: str, context: Context) -> Row:
    """Return the vehicle's row of defaults. `missing` is the key that the row stands in for."""
    if vehicle.vehicle is None:
        refuse(vehicle, missing, "this is missing", "add it, or name a vehicle of the table jmrv-vehicle-defaults")
    return context.row("jmrv-vehicle-defaults", vehicle.vehicle, key_of(vehicle, "vehicle"))


def forbid_fuel(vehicle: Vehicle) -> None:
    keys = (field.name for field in attrs.fields(Fuel))
    forbid(vehicle, *keys, because="the vehicle has no fuel_rate or fuel_economy")


def fuel_co2_over(distance: Value, vehicle: Vehicle, context: Context) -> Value:
    if vehicle.has_fuel_rate:
        return fuel_co2(vehicle.fuel_over(distance), vehicle, context)
    forbid_fuel(vehicle)
    rate = vehicle.co2_rate or defaults_of(vehicle, "fuel_rate", context).value("co2", "EF_km", "CO2 per vehicle-km")
    return distance * rate


def co2_over(distance: Value, vehicle: Vehicle, grid: energy.Grid, context: Context) -> Value:
    emitted = []
    if vehicle.burns_fuel:
        emitted.append(fuel_co2_over(distance, vehicle, context))
    else:
        forbid_fuel(vehicle)
        if vehicle.vehicle and (row := context.find_row("jmrv-vehicle-defaults", vehicle.vehicle)):
            message = f"'{row.key}' burns fuel in the table, but with electricity_rate alone it counts as all-electric"
            context.assume(
                f"{message}. For a hybrid, add fuel_rate; otherwise give it another name",
                key_of(vehicle),
                code="vehicle-taken-as-electric",
            )
    if vehicle.electricity_rate is not None:
        emitted.append(distance * vehicle.electricity_rate * energy.customer_grid_factor(grid, context))
    return add_up(emitted)
