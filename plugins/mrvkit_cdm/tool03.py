"""CDM TOOL03: project or leakage CO2 from burning fossil fuel."""

from __future__ import annotations

from collections.abc import Iterable

import attrs

from mrvkit import FRACTION, Context, Note, Value, add_up, forbid, monitored, refuse, term
from mrvkit_factors.fuels import FuelUse, fuel_co2, fuel_mass
from mrvkit_factors.gases import as_gas, carbon_to_co2

NOTE = Note(
    "TOOL03",
    "The tool is followed as secondary sources give it: amount × NCV × factor, with the IPCC's upper limits as "
    "defaults, or amount × carbon fraction × 44/12.",
)


@attrs.frozen
class Combustion(FuelUse):
    carbon: Value | None = monitored(
        "w_C", "", "Mass fraction of carbon in the fuel, in place of its NCV and factor", within=FRACTION
    )

    def validate(self) -> None:
        if self.carbon is not None:
            forbid(self, "ncv", "gcv", "emission_factor", because="the carbon fraction gives the CO2")
            if self.consumption.fits("GJ"):
                refuse(self, "consumption", "a carbon fraction needs the fuel's mass", "give a mass or a volume")


def combustion_emissions(fuels: Iterable[Combustion], context: Context) -> Value:
    """The CO2 from all the fuels, with a term for each."""
    return add_up((_one_fuel(fuel, context) for fuel in fuels), "tCO2e")


def _one_fuel(fuel: Combustion, context: Context) -> Value:
    if fuel.carbon is None:
        co2 = fuel_co2(fuel.consumption, fuel, context, limit="high")
    else:
        co2 = carbon_to_co2(as_gas(fuel_mass(fuel.consumption, fuel, context) * fuel.carbon, "C"))
    return term("PE_FC", co2, "tCO2e", ref="TOOL03", description="CO2 from one fuel", label=fuel.fuel_label, note=NOTE)
