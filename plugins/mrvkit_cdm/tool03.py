"""CDM TOOL03 version 03.0: project or leakage CO2 from burning fossil fuel."""

from __future__ import annotations

from collections.abc import Iterable

import attrs

from mrvkit import FRACTION, Context, Note, Value, add_up, constant, forbid, monitored, refuse, show, term
from mrvkit_factors.fuels import FUELS, FuelUse, fuel_co2, fuel_mass, is_biomass
from mrvkit_factors.gases import as_gas, carbon_to_co2

__all__ = ["Combustion", "combustion_emissions"]

NOTE = Note(
    "TOOL03",
    "Option A takes the carbon fraction, and option B the calorific value and the CO2 factor, with the IPCC's upper "
    "limits as defaults. A liquid's density may be a default, although the tool names only national ones.",
)
NOTES = [NOTE]


@attrs.frozen
class Combustion(FuelUse):
    """A fuel that is burned, with its carbon fraction (option A) or its calorific value and CO2 factor (option B)."""

    carbon: Value | None = monitored(
        "w_C", "", "Mass fraction of carbon in the fuel, in place of its NCV and factor", within=FRACTION
    )

    def validate(self) -> None:
        if self.carbon is not None:
            forbid(self, "ncv", "gcv", "emission_factor", because="the carbon fraction gives the CO2")
            if self.consumption.fits("GJ"):
                refuse(self, "consumption", "a carbon fraction needs the fuel's mass", "give a mass or a volume")


def combustion_emissions(fuels: Iterable[Combustion], context: Context, *, symbol: str = "PE_FC") -> Value:
    """Return the CO2 from all the fuels (eq. 1), and record a term for each. For leakage, pass `symbol="LE_FC"`."""
    return add_up((_one_fuel(fuel, symbol, context) for fuel in fuels), "tCO2e")


def _one_fuel(fuel: Combustion, symbol: str, context: Context) -> Value:
    if fuel.carbon is None:
        co2 = fuel_co2(fuel.consumption, fuel, context, limit="high")
    else:
        co2 = carbon_to_co2(as_gas(fuel_mass(fuel.consumption, fuel, context) * fuel.carbon, "C"))
    _check_low_figures(fuel, context)
    return term(symbol, co2, "tCO2e", ref="TOOL03", description="CO2 from one fuel", label=fuel.fuel_label, note=NOTE)


def _check_low_figures(fuel: Combustion, context: Context) -> None:
    """Give a notice if a figure is under the IPCC's range. It lowers the emissions, so TOOL03 asks for evidence."""
    own = fuel.carbon or (fuel.ncv if fuel.ncv and fuel.ncv.fits("GJ/t") else None)
    row = context.find_row(FUELS, fuel.fuel) if fuel.fuel and own else None
    if own is None or row is None or not row.has("ncv") or is_biomass(fuel, context):
        return
    least = row.value("ncv", "NCV", limit="low").to("GJ/t")
    if fuel.carbon is not None:
        least = constant((least * row.value("co2", "EF", limit="low")).to("tCO2/t").number * 12 / 44)
    if own.to(least.unit).number < least.number:
        message = f"{own} is under the IPCC's range for {row.key}, which starts at {show(least.number, 3)} {least.unit}"
        context.assume(
            f"{message.rstrip()}. TOOL03 asks for the laboratory's explanation, or more measurements",
            own.key,
            code="below-ipcc-range",
        )
