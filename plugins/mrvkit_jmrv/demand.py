"""The power that transport, waste and water projects draw from the grid."""

from __future__ import annotations

from collections.abc import Iterable

from mrvkit import Context, Emission, Value, forbid
from mrvkit_factors.fuels import Fuel
from mrvkit_jmrv import common


def grid_factor(grid: common.Grid, context: Context) -> Value:
    """Appendix 1 gives the receiving end for a customer of the grid."""
    return common.grid_factor(grid, context, ["receiving"])


def energy_used(
    power: Value | None, fuels: Iterable[tuple[Value, Fuel]], grid: common.Grid, context: Context, ref: str
) -> list[Emission]:
    burned = common.fuel_burned(fuels, context, ref)
    if power is None:
        return burned
    emitted = power * grid_factor(grid, context)
    return [common.POWER_CONSUMED.emits("PE_EC,y", emitted, ref=ref, note=common.GRID_FACTOR), *burned]


def forbid_idle_end(grid: common.Grid) -> None:
    if grid.electricity_factor is None:
        forbid(grid, "grid_end", because="there is no electricity_factor")
