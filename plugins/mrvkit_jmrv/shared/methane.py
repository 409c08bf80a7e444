"""What No.6 and the annex to No.7 share: methane from waste, and the power and heat that are recovered from it."""

from __future__ import annotations

from typing import Any

import attrs

from mrvkit import BoundaryItem, Context, Emission, Range, Value, fixed, key_of, setting
from mrvkit_factors import gases
from mrvkit_factors.energy import warn_of_no_consumption
from mrvkit_factors.fuels import FuelUse
from mrvkit_jmrv import shared
from mrvkit_jmrv.shared import energy, supply


@attrs.frozen(slots=False)
class Energy(supply.Supplier, energy.Grid):
    electricity_generated: Value | None = energy.electricity_generated_field()
    heat: supply.Heat | None = setting("Heat supplied from the recovered energy")
    electricity_consumed: Value | None = energy.electricity_consumed_field()
    fuels: list[FuelUse] = setting("Fossil fuels burned", never_raises=True)

    @property
    def recovers_energy(self) -> bool:
        return self.electricity_generated is not None or self.heat is not None


def baseline_mcf_field(description: str) -> Any:
    return fixed("MCF_BL", "", description, within=Range(above=0, maximum=1))


def gwp(context: Context) -> Value:
    return gases.gwp("ch4-non-fossil", context, shared.GWP_SET)


def energy_boundary() -> list[BoundaryItem]:
    return [
        energy.DISPLACED_POWER.included("Where power is recovered, the country's average plant would generate it"),
        energy.DISPLACED_HEAT.included("Where heat is recovered, the country's most used fossil fuel would supply it"),
        energy.POWER_CONSUMED.included("Inside the project boundary, and a monitored item (section 7)"),
        energy.FUEL_BURNED.included("Inside the project boundary, and a monitored item (section 7)"),
    ]


def displaced_energy(inputs: Energy, context: Context, ref: str) -> list[Emission]:
    if (inputs.baseline_option or "").startswith("A"):
        message = (
            f"option {inputs.baseline_option} is for an existing plant, but the methane of all that it treats is "
            "credited. Give only the waste or wastewater beyond what it treated in this way before the project"
        )
        context.assume(message, key_of(inputs, "baseline_option"), code="all-methane-credited")
    power = energy.displaced_power(
        supply.added_power(inputs, inputs.electricity_generated, context), inputs, context, ref
    )
    return power + supply.displaced_heat(inputs, inputs.heat, context, ref)


def energy_emissions(inputs: Energy, context: Context, power_ref: str, fuel_ref: str) -> list[Emission]:
    warn_of_no_consumption(inputs, "electricity_consumed", context)
    power = energy.power_consumed(inputs.electricity_consumed, inputs, context, power_ref)
    return power + energy.fuel_burned([(use.consumption, use) for use in inputs.fuels], context, fuel_ref)
