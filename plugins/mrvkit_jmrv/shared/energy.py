"""Electricity, heat and fuel: their inputs and emissions, and consumption per unit of output in any unit."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import Any, Literal

import attrs

from mrvkit import (
    EFFICIENCY,
    Context,
    Correction,
    Default,
    Emission,
    Note,
    Source,
    Value,
    constant,
    fixed,
    forbid,
    key_of,
    monitored,
    refuse,
    required,
    setting,
)
from mrvkit_factors.energy import burned_co2, electricity_factor_field
from mrvkit_factors.fuels import FUEL_UNITS, Fuel

GridEnd = Literal["generating", "sending", "receiving"]
SUPPLY_ENDS: tuple[GridEnd, ...] = ("generating", "sending")
ALL_ENDS: tuple[GridEnd, ...] = (*SUPPLY_ENDS, "receiving")
# Appendix 1 gives the receiving end for a customer of the grid.
CUSTOMER_ENDS: tuple[GridEnd, ...] = ("receiving",)
ENERGY_UNIT = "GJ"

GRID_FACTOR = Note(
    "Appendix 1",
    "The Guidelines' grid tables are blank, so there is no default: the project gives a factor or names a table.",
)
FUEL_FACTORS = Note(
    "Appendix 2 and 3",
    "Fuel factors are the IPCC's central values, from its own tables. CO2 from biomass counts as zero.",
)
CONSUMPTION_UNIT = Note("eq. 6", "The electricity consumed is labelled tCO2/yr; it is in MWh.")
CANCELLING_UNITS = Correction(
    "cancelling-units", "A rate in t/t or m3/m3 is now fuel per unit of output, and no longer a ratio of energies."
)

DISPLACED_POWER = Source("baseline", "Displaced electricity")
DISPLACED_HEAT = Source("baseline", "Fuel for the displaced heat")
POWER_CONSUMED = Source("project", "External electricity consumed")
FUEL_BURNED = Source("project", "Fossil fuel burned")


# Without slots, so that it can be one of several base classes.
@attrs.frozen(slots=False)
class Grid:
    """The electricity factor and its end of the grid. Any table of inputs that needs them inherits this."""

    electricity_factor: Value | None = electricity_factor_field(justify="J-MRV, in its footnotes on Appendix 1,")
    grid_end: GridEnd | None = setting(
        "Which end of the grid the electricity factor is for (Appendix 1)", for_record=True
    )

    def validate(self) -> None:
        if self.electricity_factor is None:
            forbid(self, "grid_end", because="there is no electricity factor")


def heat_supplied_field() -> Any:
    return monitored(
        "Q_y",
        "GJ",
        "Heat supplied",
        method="Calorimeter; or flow meter, thermometer and pressure gauge",
        nature="amount",
    )


def heat_efficiency_field() -> Any:
    return fixed(
        "η_facility",
        "",
        "Efficiency of the baseline heat supply",
        within=EFFICIENCY,
        ratio_of="energy",
        default=Default("0.9", "J-MRV Annex 3, default efficiency of a heat supply facility"),
        justify="J-MRV, in its footnotes on η_facility,",
    )


def electricity_generated_field(description: str = "Electricity generated") -> Any:
    return monitored("EG_y", "MWh", description, method="Electricity meter", nature="amount")


def electricity_consumed_field(description: str = "External electricity consumed") -> Any:
    return monitored("EC_PJ,y", "MWh", description, method="Electricity meter", nature="amount")


def grid_factor(grid: Grid, context: Context, suitable: Sequence[GridEnd] = SUPPLY_ENDS) -> Value:
    """Return the electricity factor, or refuse if it is missing. Warn if its end of the grid is not `suitable`."""
    if grid.grid_end and grid.grid_end not in suitable:
        message = f"this methodology takes the factor at the {' or '.join(suitable)} end, not the {grid.grid_end} end"
        context.warn(message, key_of(grid, "grid_end"), code="unsuitable-grid-end")
    factor: Value = required(grid, "electricity_factor", "for the electricity; J-MRV has no default")
    return factor


def displaced_power(generated: Value | None, grid: Grid, context: Context, ref: str) -> list[Emission]:
    if generated is None:
        return []
    return [DISPLACED_POWER.emits("BE_elec,y", generated * grid_factor(grid, context), ref=ref, note=GRID_FACTOR)]


def power_consumed(
    consumed: Value | None,
    grid: Grid,
    context: Context,
    ref: str,
    note: Note = GRID_FACTOR,
    *,
    suitable: Sequence[GridEnd] = SUPPLY_ENDS,
) -> list[Emission]:
    if consumed is None:
        return []
    if grid.electricity_factor is None and consumed == 0:
        # A plant that supplies only heat needs no grid factor to say that it consumes nothing.
        return [POWER_CONSUMED.emits("PE_EC,y", consumed * constant(0, "tCO2/MWh"), ref=ref)]
    return [POWER_CONSUMED.emits("PE_EC,y", consumed * grid_factor(grid, context, suitable), ref=ref, note=note)]


def fuel_burned(amounts: Iterable[tuple[Value, Fuel]], context: Context, ref: str) -> list[Emission]:
    """Return the emissions of the fuels. For a list of `FuelUse`, pass `[(use.consumption, use) for use in fuels]`."""
    if not (burned := list(amounts)):
        return []
    emitted = burned_co2(burned, context, symbol="PE_FC,i", ref=ref)
    return [FUEL_BURNED.emits("PE_FC,y", emitted, ref=ref, note=FUEL_FACTORS)]


def customer_grid_factor(grid: Grid, context: Context) -> Value:
    """Return the electricity factor for a customer of the grid, such as a transport or water project."""
    return grid_factor(grid, context, CUSTOMER_ENDS)


def customer_emissions(
    power: Value | None, fuels: Iterable[tuple[Value, Fuel]], grid: Grid, context: Context, ref: str
) -> list[Emission]:
    """Return the emissions of the electricity and fuels that a customer of the grid uses."""
    consumed = power_consumed(power, grid, context, ref, suitable=CUSTOMER_ENDS)
    return consumed + fuel_burned(fuels, context, ref)


def consumed_in(owner: object, key: str, *, inverse: bool = False) -> str:
    """Return the unit of the consumption in a rate: the top of kWh/t, or if `inverse` the bottom of km/l.

    The unit is taken as it was written. Its dimension is not enough: kg/t, t/t and GJ/MWh have none, so tonnes of
    product could be mistaken for tonnes of fuel. A bare number is a ratio of energies.
    """
    written = next(getattr(owner, key).inputs()).unit
    side = constant(1)
    for name, power in written.written or written.powers:
        if (power < 0) == inverse:
            side *= constant(1, name) ** abs(power)
    if any(side.fits(unit) for unit in ("", "kW", ENERGY_UNIT)):
        return ENERGY_UNIT
    if not any(side.fits(unit) for unit in FUEL_UNITS):
        example = "t/kWh or km/l" if inverse else "kWh/t or l/km"
        refuse(owner, key, f"{written} does not say how much energy or fuel is used", f"write it like {example}")
    if not written.powers:
        CANCELLING_UNITS.applies()
    return side.unit.text


def consumption_at(owner: object, key: str, output: Value, *, inverse: bool = False, hourly: bool = False) -> Value:
    """Return the energy or fuel needed for `output`, at the rate that `owner` has under `key`.

    If `hourly`, the output and the result are both per hour.
    """
    rate: Value = getattr(owner, key)
    amount, unit = output / rate if inverse else output * rate, consumed_in(owner, key, inverse=inverse)
    if hourly:
        unit = "kW" if unit == ENERGY_UNIT else f"{unit}/h"
    if not amount.fits(unit):
        written = next(rate.inputs()).unit.text or "a plain number, which is a ratio of energies,"
        given = f"{'an hourly' if hourly else 'an'} output in {output.unit.text or 'plain units'}"
        cause = f"{written} does not go with {given}"
        refuse(owner, key, cause, "write it with the output's unit, as in kWh/t, GJ/t or kg/t for an output in tonnes")
    return amount.to(unit)
