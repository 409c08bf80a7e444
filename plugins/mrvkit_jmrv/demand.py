"""The power that transport and water projects draw from the grid."""

from __future__ import annotations

from collections.abc import Iterable

from mrvkit import Context, Emission, Value
from mrvkit_factors.fuels import Fuel
from mrvkit_jmrv import common

# Appendix 1 gives the receiving end for a customer of the grid.
_CUSTOMER_ENDS: list[common.GridEnd] = ["receiving"]


def grid_factor(grid: common.Grid, context: Context) -> Value:
    return common.grid_factor(grid, context, _CUSTOMER_ENDS)


def energy_used(
    power: Value | None, fuels: Iterable[tuple[Value, Fuel]], grid: common.Grid, context: Context, ref: str
) -> list[Emission]:
    consumed = common.power_consumed(power, grid, context, ref, suitable=_CUSTOMER_ENDS)
    return consumed + common.fuel_burned(fuels, context, ref)
