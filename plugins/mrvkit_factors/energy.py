"""The terms that nearly every methodology has: power at a factor, heat from a boiler, and fuel burned."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

from mrvkit import Context, Limit, Value, add_up, fixed, term
from mrvkit_factors.fuels import Fuel, FuelUse, fuel_co2, fuel_factor


def electricity_factor_field(
    description: str = "CO2 emission factor of electricity", *, symbol: str = "EF_elec", justify: str = ""
) -> Any:
    """Declares `electricity_factor`. Zero is possible, but rare enough to get a warning."""
    return fixed(symbol, "tCO2/MWh", description, usual={"tCO2/MWh": ("0.005", "2.5")}, justify=justify)


def boiler_co2(heat: Value, fuel: Fuel, efficiency: Value, context: Context) -> Value:
    """What a boiler on this fuel would emit to supply the heat."""
    return heat * fuel_factor(fuel, context) / efficiency


def fuels_co2(fuels: Iterable[FuelUse], context: Context, *, symbol: str, ref: str, limit: Limit = "central") -> Value:
    """The CO2 from all the fuels, with a term for each."""
    return burned_co2(((use.consumption, use) for use in fuels), context, symbol=symbol, ref=ref, limit=limit)


def burned_co2(
    amounts: Iterable[tuple[Value, Fuel]], context: Context, *, symbol: str, ref: str, limit: Limit = "central"
) -> Value:
    """As `fuels_co2`, for amounts that were calculated."""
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
