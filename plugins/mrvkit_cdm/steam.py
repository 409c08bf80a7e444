"""The specific enthalpy of steam and water by IAPWS-IF97, which counts from liquid water at about 0 °C."""

from __future__ import annotations

from collections.abc import Callable
from decimal import Decimal
from typing import Literal

import seuif97

from mrvkit import Context, InputError, Problem, Value, from_float, lookup, show

__all__ = ["is_above_boiling", "is_superheated", "specific_enthalpy"]

Phase = Literal["steam", "water"]
SOURCE = "IAPWS-IF97, as computed by seuif97"
_CRITICAL_PRESSURE, _CRITICAL_TEMPERATURE = 22.064, 373.946  # MPa, °C
# The library answers a state outside its range with a code of -1000 or lower. Real results are above -1.
_HIGHEST_ERROR_CODE = -1


class _OutOfRange(Exception):
    pass


def _checked(result: float) -> float:
    if not _HIGHEST_ERROR_CODE < result < float("inf"):
        raise _OutOfRange
    return result


def _boiling_point(pressure: float) -> float:
    return _CRITICAL_TEMPERATURE if pressure >= _CRITICAL_PRESSURE else _checked(seuif97.px2t(pressure, 1))


def is_superheated(pressure: Value, temperature: Value) -> bool:
    """Return whether the temperature is above the boiling point at this pressure.

    Both must be single figures, not readings. A pressure too low for the tables counts as not superheated.
    """
    return is_above_boiling(pressure.to("MPa").number, temperature.to("degC").number)


def is_above_boiling(megapascals: Decimal, degrees: Decimal) -> bool:
    """Return what `is_superheated` does, for plain numbers: an absolute pressure in MPa and a temperature in °C."""
    try:
        return float(degrees) > _boiling_point(float(megapascals))
    except _OutOfRange:
        return False


def specific_enthalpy(
    symbol: str,
    phase: Phase,
    pressure: Value | None,
    temperature: Value | None,
    context: Context,
    *,
    at: str,
    label: str = "",
    flow: Value | None = None,
) -> Value:
    """Return the specific enthalpy of steam or water in kJ/kg, row by row where there are readings.

    With only a pressure or only a temperature, the steam or water is taken as saturated. Single figures that belong to
    the other phase are refused. Readings that do so take that phase's enthalpy, with a warning.

    `at` is the key that an error or a warning names. Rows in which `flow` is zero are not looked up, because an idle
    boiler's gauges may show anything.
    """
    state = [value.to(unit) for value, unit in ((pressure, "MPa"), (temperature, "degC")) if value is not None]
    if not state:
        raise InputError(Problem(at, f"the state of the {phase} is not given", "add pressure, temperature or both"))
    by_row = any(value.interval for value in state)
    flows = [flow] if by_row and flow is not None else []
    other_phase: list[float] = []

    def at_both(megapascals: float, degrees: float) -> float:
        enthalpy, boiling = _checked(seuif97.pt2h(megapascals, degrees)), _boiling_point(megapascals)
        if (degrees > boiling) != (phase == "steam"):
            other_phase.append(boiling)
        return enthalpy

    def saturated(figure: float) -> float:
        return _checked((seuif97.tx2h if pressure is None else seuif97.px2h)(figure, int(phase == "steam")))

    table: Callable[..., float] = at_both if len(state) == 2 else saturated

    def in_row(*numbers: Decimal) -> Decimal:
        if flows and not numbers[-1]:
            return Decimal(0)
        try:
            return from_float(table(*map(float, numbers[: len(state)])))
        except _OutOfRange:
            where = " and ".join(f"{show(number)} {value.unit}" for number, value in zip(numbers, state, strict=False))
            cause = f"IAPWS-IF97 has no {'' if len(state) == 2 else 'saturated '}{phase} at {where}"
            raise InputError(Problem(at, cause, "check the figures and their units, or give the enthalpy")) from None

    result = lookup(symbol, in_row, [*state, *flows], "kJ/kg", source=SOURCE, label=label)
    if other_phase:
        other = "water" if phase == "steam" else "steam"
        if not by_row:
            cause = f"at {state[0]} (absolute) water boils at {other_phase[0]:.2f} °C, so at {state[1]} it is {other}"
            fix = f"correct the figures; for saturated {phase}, give only one of them"
            raise InputError(Problem(at, cause, fix))
        message = f"in {len(other_phase)} rows the readings are those of {other}, whose enthalpy was used"
        # A boiler's steam and its feed water share one key, so each has a code of its own.
        if phase == "steam":
            context.warn(message, at, code="steam-readings-show-water")
        else:
            context.warn(message, at, code="water-readings-show-steam")
    return result
