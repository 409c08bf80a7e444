"""Masses of greenhouse gases, and their worth in CO2."""

from __future__ import annotations

from typing import Literal

from mrvkit import Context, Value, constant

__all__ = ["as_gas", "carbon_to_co2", "gwp"]

Gas = Literal["ch4-fossil", "ch4-non-fossil", "n2o"]


def gwp(gas: Gas, context: Context, default_set: str) -> Value:
    """Return a gas's GWP in tCO2e per tonne, from the set that the project file names, or else `default_set`."""
    row, report = context.row("gwp", gas, "gwp"), context.gwp or default_set
    formula = row.text("formula")
    return row.value(report, f"GWP_{formula}", f"Global warming potential, {report}", unit=f"tCO2e/t{formula}")


def as_gas(mass: Value, formula: Literal["CO2", "CH4", "N2O", "C"]) -> Value:
    """Says that a plain mass is a mass of this gas, or of carbon."""
    return mass * constant(1, f"t{formula}/t")


def carbon_to_co2(carbon: Value) -> Value:
    return carbon * constant(44, "tCO2") / constant(12, "tC")
