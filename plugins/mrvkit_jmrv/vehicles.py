"""The annex to J-MRV No.5: vehicles that run the same distance on less energy, or on another kind."""

from __future__ import annotations

from typing import ClassVar

import attrs

from mrvkit import (
    BoundaryItem,
    Check,
    Context,
    Emission,
    Need,
    Note,
    Results,
    Source,
    Totals,
    Value,
    add_up,
    hookimpl,
    monitored,
    refuse,
    required,
    setting,
    term,
)
from mrvkit_factors.fuels import FUEL_UNITS
from mrvkit_factors.plausibility import screen_saving, screen_size
from mrvkit_jmrv import shared
from mrvkit_jmrv.shared import energy, transport

SWITCH = Note(
    "Eq. 1",
    "Each term scales the project's use of one kind of energy, so a switch between fuel and electricity would give a "
    "zero baseline. We refuse that; formula B covers it.",
)
NOTES = [energy.GRID_FACTOR, energy.FUEL_FACTORS, SWITCH]
TOTALS = Totals(baseline=("BE_y", "eq. 1"), project_emissions=("PE_y", "eq. 2"), reductions=("ER_y", "section (1)"))

FORMER_VEHICLES = Source("baseline", "The vehicles without the measure")
PROJECT_VEHICLES = Source("project", "The vehicles with the measure")
_USE_B = "use formula B: give distance in place of the energy consumed"


@attrs.frozen
class ProjectVehicle(transport.ProjectVehicle):
    consumption: Value | None = monitored(
        "FC_PJ,y",
        FUEL_UNITS,
        "Formula A: fuel that all the vehicles consumed",
        method=transport.RECORDS,
        nature="amount",
    )


@attrs.frozen
class Inputs(transport.Urban):
    baseline_vehicle: transport.Vehicle = setting("A vehicle before the measure")
    project_vehicle: ProjectVehicle = setting("A vehicle after the measure")
    electricity_consumed: Value | None = energy.electricity_consumed_field(
        "Formula A: electricity that all the vehicles consumed"
    )
    distance: Value | None = transport.distance_field("Formula B: vehicle-km that all the vehicles ran")

    needs: ClassVar = [
        Need("distance", "project_vehicle.consumption", "electricity_consumed"),
        Need(
            "electricity_factor",
            when=("electricity_consumed", "baseline_vehicle.electricity_rate", "project_vehicle.electricity_rate"),
        ),
    ]

    def validate(self) -> None:
        super().validate()
        metered = self.project_vehicle.consumption or self.electricity_consumed
        if metered is None:
            required(self, "distance", "unless project_vehicle.consumption or electricity_consumed is given")
        elif self.distance is not None:
            cause = f"this (formula B) and {metered.key} (formula A) are conflicting ways to one figure"
            refuse(self, "distance", cause, "keep one of them")


@hookimpl
def applicability(inputs: Inputs) -> list[Check]:
    return transport.urban_checks(inputs)


@hookimpl
def boundary(inputs: Inputs) -> list[BoundaryItem]:
    own = [PROJECT_VEHICLES] if inputs.distance else [energy.POWER_CONSUMED, energy.FUEL_BURNED]
    reason = f"Where the project uses formula {'B' if inputs.distance else 'A'}"
    return [
        FORMER_VEHICLES.included("They would run the same distance"),
        *(source.included(reason) for source in own),
        shared.no_leakage("Making the vehicles, fuel supply and induced traffic"),
    ]


@hookimpl
def baseline(inputs: Inputs, context: Context) -> list[Emission]:
    before = inputs.baseline_vehicle
    if inputs.distance is not None:
        return [
            FORMER_VEHICLES.emits("BE_y", transport.co2_over(inputs.distance, before, inputs, context), ref="eq. 3")
        ]
    emitted = []
    if before.burns_fuel:
        emitted.append(transport.fuel_co2_over(_distance_on_fuel(inputs.project_vehicle), before, context))
    else:
        transport.forbid_fuel(before)
    if before.electricity_rate is not None:
        emitted.append(
            _distance_on_power(inputs) * before.electricity_rate * energy.customer_grid_factor(inputs, context)
        )
    return [FORMER_VEHICLES.emits("BE_y", add_up(emitted), ref="eq. 1", note=SWITCH)]


@hookimpl
def project_emissions(inputs: Inputs, context: Context) -> list[Emission]:
    after = inputs.project_vehicle
    if inputs.distance is not None:
        return [
            PROJECT_VEHICLES.emits("PE_y", transport.co2_over(inputs.distance, after, inputs, context), ref="eq. 4")
        ]
    if after.has_fuel_rate:
        required(after, "consumption", "in formula A, as the vehicle burns fuel")
    if after.electricity_rate is not None:
        required(inputs, "electricity_consumed", "in formula A, as the vehicle uses electricity")
    if after.consumption is None:
        transport.forbid_fuel(after)
    burned = [] if after.consumption is None else [(after.consumption, after)]
    return energy.customer_emissions(inputs.electricity_consumed, burned, inputs, context, "eq. 2")


def _distance_on_fuel(after: ProjectVehicle) -> Value:
    if after.consumption is None:
        cause = "the baseline vehicle burns fuel and the project consumes none, so formula A gives no baseline"
        refuse(after, "consumption", cause, f"add it, or for a switch to electricity {_USE_B}")
    distance = after.distance_on(after.consumption)
    if not distance.fits("km"):
        cause = f"this is in {after.consumption.unit}, and the vehicle's rate is for another kind of amount"
        refuse(after, "consumption", cause, "give both by mass, both by volume or both by energy")
    return term("VK_fuel,y", distance, "km", ref="eq. 1", description="Vehicle-km, from the fuel consumed")


def _distance_on_power(inputs: Inputs) -> Value:
    if inputs.electricity_consumed is None:
        cause = "the baseline vehicle uses electricity and the project consumes none, so formula A gives no baseline"
        refuse(inputs, "electricity_consumed", cause, f"add it, or for a switch to fuel {_USE_B}")
    rate = required(inputs.project_vehicle, "electricity_rate", "in formula A")
    about = "Vehicle-km, from the electricity consumed"
    return term("VK_elec,y", inputs.electricity_consumed / rate, "km", ref="eq. 1", description=about)


@hookimpl
def plausibility(inputs: Inputs, context: Context, results: Results) -> None:
    screen_saving(results.baseline, results.project_emissions, context)
    screen_size("transport", results, context)
