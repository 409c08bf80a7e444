"""J-MRV No.5: passengers who move to urban mass transit from other modes."""

from __future__ import annotations

from decimal import Decimal
from typing import Any, ClassVar

import attrs

from mrvkit import (
    FRACTION,
    POSITIVE,
    BoundaryItem,
    Check,
    Context,
    Correction,
    Emission,
    Need,
    Note,
    Results,
    Source,
    Totals,
    Value,
    add_up,
    at_most_one,
    exactly_one,
    fixed,
    forbid,
    hookimpl,
    monitored,
    refuse,
    required,
    setting,
    show,
    term,
)
from mrvkit_factors.fuels import FuelUse
from mrvkit_factors.plausibility import screen_saving, screen_size
from mrvkit_factors.shares import SHARES_IN_EACH_READING, refuse_excess_readings
from mrvkit_jmrv import shared
from mrvkit_jmrv.shared import energy, transport

LOST_FORMULA = Note(
    "Eq. 2",
    "The formula is missing from our copy of the text. From its symbols, we take it to be the sum over the modes of "
    "passengers × share × distance / occupancy × CO2 per vehicle-km. The shares add up to at most 100%; the rest, "
    "such as walking, emits nothing.",
)
NOTES = [energy.GRID_FACTOR, energy.FUEL_FACTORS, LOST_FORMULA]
OCCUPANCY_ADDED_UP = Correction("occupancy-added-up", "Readings of an occupancy are now averaged, and not added up.")
CORRECTIONS = [OCCUPANCY_ADDED_UP, SHARES_IN_EACH_READING]
TOTALS = Totals(baseline=("BE_y", "eq. 2"), project_emissions=("PE_y", "eq. 3"), reductions=("ER_y", "eq. 1"))

FORMER_MODES = Source("baseline", "The modes that the passengers would have used")
OPERATION = Source("project", "Running the project's vehicles")


def _occupancy_field(symbol: str) -> Any:
    return fixed(symbol, "", "Average passengers in a vehicle", within=POSITIVE, usual={"": (1, 3000)}, nature="level")


@attrs.frozen
class Mode(transport.Vehicle):
    shorthand: ClassVar[str | None] = None

    share: Value | None = fixed("MS_BL,i", "", "Share of the passengers who would use this mode", within=FRACTION)
    occupancy: Value | None = _occupancy_field("OC_BL,i")
    distance: Value | None = fixed(
        "VK_BL,i",
        "km",
        "In place of share: the vehicle-km that this mode would run in the period (footnote 5)",
        nature="amount",
    )

    needs: ClassVar = [*transport.Vehicle.needs, Need("share", "distance")]

    def validate(self) -> None:
        super().validate()
        if exactly_one(self, "share", "distance") == "distance":
            forbid(self, "occupancy", because="the mode's distance is given")


@attrs.frozen
class ProjectVehicle(transport.ProjectVehicle):
    occupancy: Value | None = _occupancy_field("OC_PJ")


@attrs.frozen
class Inputs(transport.Urban):
    passengers: Value | None = monitored("P_PJ,y", "", "Passengers carried", method=transport.RECORDS, nature="amount")
    trip_distance: Value | None = monitored(
        "TD_PJ",
        "km",
        "Average distance that a passenger travels on the project, not from door to door (footnote 8)",
        nature="level",
        method=transport.RECORDS,
        usual={"km": ("0.3", 100)},
    )
    baseline_modes: list[Mode] = setting("The modes that the passengers would have used", at_least=1)
    electricity_consumed: Value | None = energy.electricity_consumed_field("Formula A: electricity consumed")
    fuels: list[FuelUse] = setting("Formula A: fossil fuels burned", never_raises=True)
    project_vehicle: ProjectVehicle | None = setting("Formula B: the project's vehicle")
    distance: Value | None = transport.distance_field("Formula B: vehicle-km run, in place of occupancy (footnote 14)")
    freight: bool = setting("The project carries freight, which is not covered (footnote 1)", default=False)

    needs: ClassVar = [
        Need("passengers", when="baseline_modes.share"),
        Need("trip_distance", when="baseline_modes.share"),
        Need("electricity_consumed", "fuels", "project_vehicle"),
        Need("project_vehicle.occupancy", "distance", when="project_vehicle"),
        Need(
            "electricity_factor",
            when=("electricity_consumed", "baseline_modes.electricity_rate", "project_vehicle.electricity_rate"),
        ),
    ]

    def validate(self) -> None:
        super().validate()
        at_most_one(self, "project_vehicle", "fuels")
        at_most_one(self, "project_vehicle", "electricity_consumed")
        if self.project_vehicle is None:
            forbid(self, "distance", because="there is no project_vehicle")
            if not self.fuels:
                required(self, "electricity_consumed", "unless fuels or project_vehicle is given")
        shares = [mode.share.number for mode in self.baseline_modes if mode.share is not None]
        if 0 < len(shares) < len(self.baseline_modes):
            cause = "some modes have a share and some a distance, so passengers may be counted twice"
            refuse(self, "baseline_modes", cause, "give every mode a share, or every mode a distance")
        if (whole := sum(shares, Decimal(0))) > 1:
            cause = f"the shares add up to {show(whole * 100)} %"
            refuse(self, "baseline_modes", cause, "make them add up to at most 100 %")


@hookimpl
def applicability(inputs: Inputs) -> list[Check]:
    passengers = shared.exclusion_check(
        inputs, "freight", "The project carries passengers, not freight", "No.5 footnote 1"
    )
    return [*transport.urban_checks(inputs), passengers]


@hookimpl
def boundary(inputs: Inputs) -> list[BoundaryItem]:
    own = [OPERATION] if inputs.project_vehicle else [energy.POWER_CONSUMED, energy.FUEL_BURNED]
    reason = f"Where the project uses formula {'B' if inputs.project_vehicle else 'A'} (section 5)"
    return [
        FORMER_MODES.included("They would carry the same passengers (section 4)"),
        *(source.included(reason) for source in own),
        Source("project", "Trips to and from the stations").excluded("Generally lower than before (footnote 3)"),
        shared.no_leakage("Construction, fuel supply and induced traffic"),
    ]


@hookimpl
def baseline(inputs: Inputs, context: Context) -> list[Emission]:
    shares = [mode.share for mode in inputs.baseline_modes if mode.share is not None]
    refuse_excess_readings(inputs, "baseline_modes", shares)
    each = []
    for number, mode in enumerate(inputs.baseline_modes, 1):
        label = mode.vehicle or mode.fuel or str(number)
        distance = mode.distance
        if distance is None:
            carried = _passenger_distance(inputs) * required(mode, "share", "unless distance is given")
            driven, about = carried / _occupancy(mode, "OC_BL,i", context), "Vehicle-km that one mode would run"
            distance = term("VK_BL,i", driven, "km", ref="eq. 2", description=about, label=label)
        emitted = transport.co2_over(distance, mode, inputs, context)
        each.append(term("BE_i", emitted, "tCO2e", ref="eq. 2", description="CO2 from one mode", label=label))
    return [FORMER_MODES.emits("BE_y", add_up(each), ref="eq. 2", note=LOST_FORMULA)]


@hookimpl
def project_emissions(inputs: Inputs, context: Context) -> list[Emission]:
    vehicle, distance = inputs.project_vehicle, inputs.distance
    if vehicle is None:
        burned = [(use.consumption, use) for use in inputs.fuels]
        return energy.customer_emissions(inputs.electricity_consumed, burned, inputs, context, "eq. 3")
    if distance is None:
        driven = _passenger_distance(inputs) / _occupancy(vehicle, "OC_PJ", context)
        distance = term("VK_PJ,y", driven, "km", ref="eq. 4", description="Vehicle-km run")
    else:
        forbid(vehicle, "occupancy", because="distance is given")
    return [OPERATION.emits("PE_y", transport.co2_over(distance, vehicle, inputs, context), ref="eq. 4")]


def _passenger_distance(inputs: Inputs) -> Value:
    passengers: Value = required(inputs, "passengers", "unless every vehicle's distance is given")
    trip: Value = required(inputs, "trip_distance", "unless every vehicle's distance is given")
    return passengers * trip


def _occupancy(vehicle: Mode | ProjectVehicle, symbol: str, context: Context) -> Value:
    about = "Average passengers in a vehicle"
    if vehicle.occupancy is not None and vehicle.occupancy.metered:
        OCCUPANCY_ADDED_UP.applies()
    return vehicle.occupancy or transport.defaults_of(vehicle, "occupancy", context).value("occupancy", symbol, about)


@hookimpl
def plausibility(inputs: Inputs, context: Context, results: Results) -> None:
    screen_saving(results.baseline, results.project_emissions, context)
    screen_size("transport", results, context)
