"""Consumption per unit of output, and its inverse, in whatever units the project measures them."""

from __future__ import annotations

from mrvkit import Value, constant, refuse
from mrvkit_factors.fuels import FUEL_UNITS
from mrvkit_jmrv.corrections import CANCELLING_UNITS

ENERGY = "GJ"


def consumed_in(owner: object, key: str, *, inverse: bool = False) -> str:
    """The unit of the consumption in a rate: the top of kWh/t, or if `inverse` the bottom of km/l.

    The unit is taken as it was written. Its dimension would not do: kg/t, t/t and GJ/MWh have none, and would turn
    tonnes of product into tonnes of fuel alike. A bare number is a ratio of energies.
    """
    written = next(getattr(owner, key).inputs()).unit
    side = constant(1)
    for name, power in written.written or written.powers:
        if (power < 0) == inverse:
            side *= constant(1, name) ** abs(power)
    if any(side.fits(unit) for unit in ("", "kW", ENERGY)):
        return ENERGY
    if not any(side.fits(unit) for unit in FUEL_UNITS):
        example = "t/kWh or km/l" if inverse else "kWh/t or l/km"
        refuse(owner, key, f"{written} does not say how much energy or fuel is used", f"write it like {example}")
    if not written.powers:
        CANCELLING_UNITS.applies()
    return side.unit.text


def consumption_at(owner: object, key: str, output: Value, *, inverse: bool = False, hourly: bool = False) -> Value:
    """What it takes to give an output, at the rate that `owner` has under `key`. If `hourly`, both are per hour."""
    rate: Value = getattr(owner, key)
    amount, unit = output / rate if inverse else output * rate, consumed_in(owner, key, inverse=inverse)
    if hourly:
        unit = "kW" if unit == ENERGY else f"{unit}/h"
    if not amount.fits(unit):
        written = next(rate.inputs()).unit.text or "a plain number, which is a ratio of energies,"
        given = f"{'an hourly' if hourly else 'an'} output in {output.unit.text or 'plain units'}"
        cause = f"{written} does not go with {given}"
        refuse(owner, key, cause, "write it with the output's unit, as in kWh/t, GJ/t or kg/t for an output in tonnes")
    return amount.to(unit)
