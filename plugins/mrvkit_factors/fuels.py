"""Fuels: a key into the IPCC's table, whose defaults the project may override, and what burning one gives."""

from __future__ import annotations

import re
from decimal import Decimal
from typing import ClassVar, Literal

import attrs

from mrvkit import (
    POSITIVE,
    Context,
    Limit,
    Need,
    Row,
    Value,
    at_most_one,
    cited,
    consult,
    fixed,
    key_of,
    monitored,
    refuse,
    required,
    setting,
    show,
    term,
)
from mrvkit_factors.biogas import BIOGASES, methane_in, methane_share_field, of_biogas
from mrvkit_factors.fuel_ranges import screened

__all__ = [
    "Fuel",
    "FuelUse",
    "energy_as_stated",
    "fuel_co2",
    "fuel_energy",
    "fuel_factor",
    "fuel_mass",
    "fuel_row",
    "is_biomass",
    "is_fossil",
    "net_calorific_value",
    "on_stated_basis",
]

FUELS = "ipcc-fuels"
DENSITIES = "fuel-densities"
VOLUME_UNITS = ("m3", "Nm3", "Sm3", "scf")
FUEL_UNITS = ("t", *VOLUME_UNITS, "GJ")
"""A fuel may be given by mass, volume or energy."""
CALORIFIC_UNITS = tuple(f"GJ/{unit}" for unit in ("t", *VOLUME_UNITS))
USUAL_CALORIFIC: dict[str, tuple[int | str, int]] = {
    "GJ/t": (1, 145),
    "GJ/m3": ("0.002", 50),
    "MJ/Nm3": (2, 130),
    "MJ/Sm3": (2, 130),
}
_LNG_GJ_PER_M3 = (19, 27)
_IPCC = "2006 IPCC Guidelines, Vol.2 ch.1"


@attrs.frozen
class Fuel:
    """A fuel and its figures. Inherit from this wherever `fuel` stands beside other keys."""

    shorthand: ClassVar[str | None] = "fuel"

    fuel: str | None = setting(
        "The fuel: a key or an everyday name from the table ipcc-fuels", names_item=True, governs_table=True
    )
    ncv: Value | None = fixed("NCV", CALORIFIC_UNITS, "Net calorific value", within=POSITIVE, usual=USUAL_CALORIFIC)
    gcv: Value | None = fixed(
        "GCV", CALORIFIC_UNITS, "Gross calorific value, if the net is unknown", within=POSITIVE, usual=USUAL_CALORIFIC
    )
    density: Value | None = fixed(
        "ρ",
        tuple(f"kg/{unit}" for unit in VOLUME_UNITS),
        "Density of the fuel",
        within=POSITIVE,
        usual={"kg/m3": ("0.05", 2000), "kg/Nm3": ("0.05", 3)},
    )
    emission_factor: Value | None = fixed(
        "EF_fuel", "tCO2/TJ", "CO2 emission factor of the fuel", usual={"tCO2/TJ": (30, 320)}
    )

    energy_basis: Literal["net", "gross"] | None = setting(
        "For fuel that is given as energy: whether that is on the net or the gross calorific value. An efficiency is "
        "always on the net value",
        conditional=True,
    )
    methane_share: Value | None = methane_share_field()

    @property
    def fuel_label(self) -> str:
        return self.fuel or "fuel"


@attrs.frozen
class FuelUse(Fuel):
    shorthand: ClassVar[str | None] = None

    consumption: Value = monitored(
        "FC", FUEL_UNITS, "Fuel consumed", method="The facility's fuel records", nature="amount"
    )

    needs: ClassVar = [Need("fuel")]


def fuel_row(fuel: Fuel, context: Context) -> Row:
    name = required(fuel, "fuel", "to look up the fuel's default factors")
    return context.row(FUELS, name, key_of(fuel, "fuel"))


def _key_of_fuel(fuel: Fuel, context: Context) -> str:
    row = context.find_row(FUELS, fuel.fuel) if fuel.fuel else None
    return row.key if row else ""


def is_biomass(fuel: Fuel, context: Context) -> bool:
    row = context.find_row(FUELS, fuel.fuel) if fuel.fuel else None
    return row is not None and row.text("biogenic").casefold() == "true"


def is_fossil(fuel: Fuel, context: Context) -> bool:
    """Return whether a fuel is neither biomass nor solid waste. One that the table lacks is taken to be fossil."""
    row = context.find_row(FUELS, fuel.fuel) if fuel.fuel else None
    return row is None or not (is_biomass(fuel, context) or "wastes" in row.key)


def fuel_factor(fuel: Fuel, context: Context, limit: Limit = "central") -> Value:
    """Return the CO2 per unit of energy. `limit` picks the IPCC's central value or one of its 95% limits."""
    if fuel.emission_factor is not None:
        if is_biomass(fuel, context) and fuel.emission_factor.number:
            context.warn(
                "CO2 from biomass counts as zero by default; this factor overrides that",
                fuel.emission_factor.key,
                code="biomass-factor-given",
            )
        if fuel.emission_factor.number:
            screened(fuel.emission_factor, "CO2 factor", _key_of_fuel(fuel, context), context)
        return fuel.emission_factor
    row = fuel_row(fuel, context)
    if is_biomass(fuel, context):
        source = "CO2 from biomass counts as zero: the plants took it from the air"
        return cited("EF_fuel", 0, "tCO2/TJ", source, "CO2 emission factor of the fuel", label=row.key)
    factor = row.value("co2", "EF_fuel", "CO2 emission factor of the fuel", limit=limit)
    return screened(factor, "CO2 factor", row.key, context)


def net_calorific_value(fuel: Fuel, context: Context, limit: Limit = "central") -> Value:
    if given := at_most_one(fuel, "ncv", "gcv"):
        _check_gas_by_volume(getattr(fuel, given), fuel, context)
        screened(getattr(fuel, given), "calorific value", _key_of_fuel(fuel, context), context)
    if fuel.ncv is not None:
        return fuel.ncv
    row = fuel_row(fuel, context)
    if fuel.gcv is None:
        if not row.has("ncv"):
            refuse(fuel, "ncv", f"there is no default calorific value for {row.key}", "add ncv")
        default = row.value("ncv", "NCV", "Net calorific value", limit=limit)
        screened(default, "calorific value", row.key, context)
        return of_biogas(default, fuel, context) if row.key in BIOGASES else default
    net = fuel.gcv * _net_to_gross(fuel, "gcv", context)
    return term("NCV", net, fuel.gcv.unit.text, ref=_IPCC, description="Net calorific value", label=fuel.fuel_label)


def _net_to_gross(fuel: Fuel, key: str, context: Context) -> Value:
    row = fuel_row(fuel, context)
    if not row.has("net to gross"):
        cause = f"the IPCC's gross-to-net ratios are for coal, oil and gas, not {row.key}"
        refuse(fuel, key, cause, "give ncv" if key == "gcv" else "give the net energy")
    return row.value("net to gross", "NCV/GCV", "Ratio of net to gross calorific value")


def _as_net(energy: Value, fuel: Fuel, context: Context) -> Value:
    basis = consult(fuel, "energy_basis")
    if basis is None:
        _warn_if_sold_gross(energy, fuel, context)
    if basis != "gross":
        return energy
    if fuel.emission_factor is not None:
        message = "this is taken to be per unit of net energy. If it is per unit of gross energy, as the fuel is, "
        context.assume(
            f'{message}write energy_basis = "net", so that neither is converted',
            fuel.emission_factor.key,
            code="factor-taken-as-net",
        )
    net = energy * _net_to_gross(fuel, "energy_basis", context)
    return term("E_net", net, "GJ", ref=_IPCC, description="Net energy of the fuel", label=fuel.fuel_label)


def _warn_if_sold_gross(energy: Value, fuel: Fuel, context: Context) -> None:
    """Say so if energy was taken as net although it is usually sold gross.

    Fuel in Btu or therms, and gas in kWh, is usually billed on its gross calorific value.
    """
    row = context.find_row(FUELS, fuel.fuel) if fuel.fuel else None
    if row is None or not row.has("net to gross") or is_biomass(fuel, context):
        return
    billed = "Btu|therm|Wh" if row.key == "natural-gas" and energy.key else "Btu|therm"
    units = [leaf.unit for leaf in energy.inputs() if key_of(fuel) and leaf.key.startswith(f"{key_of(fuel)}.")]
    if unit := next((unit for unit in (*units, energy.unit) if re.search(billed, unit.text)), None):
        percent = show(100 * (1 - Decimal(row.text("net to gross"))))
        context.assume(
            f"{fuel.fuel_label} in {unit} is usually sold on its gross calorific value, but it was taken as net. "
            f'The net energy would be {percent} % less. Write energy_basis = "gross" or "net" beside the fuel',
            key_of(fuel, "energy_basis") if key_of(fuel) else "",
            code="energy-taken-as-net",
        )


def energy_as_stated(amount: Value, fuel: Fuel, context: Context) -> Value:
    """Return what `fuel_energy` does, but gross where the fuel's figures are, to go with their specific consumption."""
    return amount if amount.fits("GJ") else on_stated_basis(fuel_energy(amount, fuel, context), fuel, context)


def on_stated_basis(net: Value, fuel: Fuel, context: Context) -> Value:
    """Return net energy, or a rate of it, as gross if the fuel's own figures are."""
    return net / _net_to_gross(fuel, "energy_basis", context) if consult(fuel, "energy_basis") == "gross" else net


def fuel_energy(amount: Value, fuel: Fuel, context: Context, limit: Limit = "central") -> Value:
    """Return the net energy in an amount of fuel that is given by mass, volume or energy."""
    if amount.fits("GJ"):
        return _as_net(amount, fuel, context)
    if amount.fits("Nm3") and fuel.methane_share is not None and not (fuel.ncv or fuel.gcv or fuel.density):
        row = fuel_row(fuel, context)
        if row.key in BIOGASES:
            return methane_in(amount, fuel.methane_share) * row.value("ncv", "NCV", "Net calorific value", limit=limit)
    ncv = net_calorific_value(fuel, context, limit)
    if (amount * ncv).fits("GJ"):
        return amount * ncv
    density = _density(amount, fuel, context)
    energy = amount / density * ncv if amount.fits("t") else amount * density * ncv
    if not energy.fits("GJ"):
        cause = f"{amount.unit}, {ncv.unit} and {density.unit} do not give an energy; m3, Nm3, Sm3 and scf all differ"
        refuse(fuel, "ncv", cause, f"give ncv in GJ/{amount.unit}")
    return energy


def fuel_mass(amount: Value, fuel: Fuel, context: Context) -> Value:
    return amount if amount.fits("t") else amount * _density(amount, fuel, context)


def fuel_co2(amount: Value, fuel: Fuel, context: Context, limit: Limit = "central") -> Value:
    return fuel_energy(amount, fuel, context, limit) * fuel_factor(fuel, context, limit)


def _check_gas_by_volume(calorific: Value, fuel: Fuel, context: Context) -> None:
    """Warn of a calorific value that is too high for a gas.

    GJ/m3 for MJ/m3 is 1,000 times too much for a gas, yet it is within the range of liquids.
    """
    row = context.find_row(FUELS, fuel.fuel) if fuel.fuel and calorific.fits("GJ/m3") else None
    if row is None or not row.key.endswith("gas"):
        return
    per_m3 = calorific.to("GJ/m3").number
    is_liquefied = row.key == "natural-gas" and _LNG_GJ_PER_M3[0] <= per_m3 <= _LNG_GJ_PER_M3[1]
    if per_m3 > 1 and not is_liquefied:
        context.warn(
            f"{calorific} is implausible for a gas; is it in MJ/m3?", calorific.key, code="unusual-calorific-value"
        )


def _density(amount: Value, fuel: Fuel, context: Context) -> Value:
    if fuel.density is not None:
        return screened(fuel.density, "density", _key_of_fuel(fuel, context), context)
    key = fuel_row(fuel, context).key
    row = context.find_row(DENSITIES, key) if amount.fits("m3") or amount.fits("t") else None
    if row is None:
        cause = f"the calorific value is not per {amount.unit}, and {key} has no default density"
        refuse(fuel, "ncv", cause, f"give ncv in GJ/{amount.unit}, or density")
    if key == "liquefied-petroleum-gases" and "m3" in amount.unit.text:
        refuse(
            fuel, "density", "LPG in m3 may be liquid or vapour", "give its density, or write a liquid's volume in kl"
        )
    return screened(row.value("density", "ρ", "Density of the fuel"), "density", key, context)
