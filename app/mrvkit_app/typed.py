"""Reads what a user types into an option or a field. Each function takes the text, and the field's name for errors."""

from __future__ import annotations

from decimal import Decimal

from mrvkit import InputError, Problem, UnitError
from mrvkit.project.header import STAGES, read_country, read_period
from mrvkit.project.scalars import read_date
from mrvkit.quantities.operations import rescale
from mrvkit.quantities.units import parse_unit, scale_between
from mrvkit.text.numbers import split_quantity

__all__ = ["STAGES", "read_country", "read_date", "read_period", "read_tonnes"]


def read_tonnes(text: str, key: str) -> Decimal:
    """Return an amount in tCO2e. The unit is required, as kilotonnes would otherwise pass for tonnes."""
    number, _, unit_text = split_quantity(text, key)
    try:
        return rescale(number, scale_between(parse_unit(unit_text), parse_unit("tCO2e")))
    except UnitError:
        cause = f"'{text}' is not an amount of CO2e"
        raise InputError(Problem(key, cause, 'give the total for the period, as in "52,000 tCO2e"')) from None
