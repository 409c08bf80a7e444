"""The terms that nearly every methodology has: power at a factor, heat from a boiler, and fuel burned."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

from mrvkit import Context, Limit, Value, add_up, fixed, is_given, key_of, term
from mrvkit_factors.fuels import Fuel, FuelUse, fuel_co2, fuel_factor, is_fossil

__all__ = [
    "boiler_co2",
    "burned_co2",
    "displaced_fuel_factor",
    "electricity_factor_field",
    "fuels_co2",
    "table_use",
    "warn_of_no_consumption",
]


def electricity_factor_field(
    description: str = "CO2 emission factor of electricity", *, symbol: str = "EF_elec", justify: str = ""
) -> Any:
    """Declares `electricity_factor`. Zero is possible, but rare enough to get a warning."""
    usual, believable = {"tCO2/MWh": ("0.005", "1.8")}, {"tCO2/MWh": ("0.001", "4")}
    return fixed(symbol, "tCO2/MWh", description, usual=usual, believable=believable, justify=justify)


def table_use(factor: Value, table: str) -> str:
    """Return the column that an input takes from this table; empty if it comes from elsewhere."""
    pin, _, column = next(factor.inputs()).info.get("cell", ("", "", ""))
    return str(column) if pin.partition("@")[0] == table else ""


def displaced_fuel_factor(fuel: Fuel, context: Context, limit: Limit = "central") -> Value:
    """Return what `fuel_factor` does, for a baseline, which the texts take to burn fossil fuel."""
    factor = fuel_factor(fuel, context, limit)
    if not is_fossil(fuel, context):
        earns = f"it counts at {factor}" if factor.number else "to displace it earns nothing"
        message = f"the baseline should burn fossil fuel, but {fuel.fuel_label} is biomass or waste, and {earns}"
        context.assume(message, key_of(fuel, "fuel"), code="baseline-fuel-not-fossil")
    return factor


def boiler_co2(heat: Value, fuel: Fuel, efficiency: Value, context: Context) -> Value:
    """Return what a boiler on this fuel would emit to supply the heat."""
    return heat * displaced_fuel_factor(fuel, context) / efficiency


def fuels_co2(fuels: Iterable[FuelUse], context: Context, *, symbol: str, ref: str, limit: Limit = "central") -> Value:
    """Return the CO2 from all the fuels, with a term for each."""
    return burned_co2(((use.consumption, use) for use in fuels), context, symbol=symbol, ref=ref, limit=limit)


def burned_co2(
    amounts: Iterable[tuple[Value, Fuel]], context: Context, *, symbol: str, ref: str, limit: Limit = "central"
) -> Value:
    """Return what `fuels_co2` does, for amounts that were calculated."""
    description = "CO2 from one fuel"
    each = (
        term(
            symbol,
            fuel_co2(amount, fuel, context, limit),
            "tCO2e",
            ref=ref,
            label=fuel.fuel_label,
            description=description,
        )
        for amount, fuel in amounts
    )
    return add_up(each, "tCO2e")


def warn_of_no_consumption(owner: object, name: str, context: Context) -> None:
    """Say so if electricity that is inside the boundary is left out of the project file."""
    if not is_given(owner, name):
        message = (
            "this is not given, so the project counts as consuming no electricity, although the boundary includes it. "
            "Give what it consumes. Write 0 MWh if that is nothing, or is already taken off the generation"
        )
        context.assume(message, key_of(owner, name), code="no-consumption-given")
