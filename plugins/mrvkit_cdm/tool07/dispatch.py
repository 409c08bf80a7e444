"""Section 6.4.3: the operating margin from the units at the top of each hour's dispatch."""

from __future__ import annotations

from decimal import Decimal
from itertools import pairwise

from mrvkit import (
    Context,
    Selection,
    Value,
    add_up,
    by_interval,
    constant,
    key_of,
    lookup,
    maximum,
    refuse,
    required,
    term,
    total,
)
from mrvkit_cdm.tool07.emissions import FACTOR, NO_DATA, burned, co2_of
from mrvkit_cdm.tool07.inputs import Grid
from mrvkit_cdm.tool07.supplies import DispatchedUnit
from mrvkit_factors.fuels import fuel_co2

_NEEDED = "for the dispatch data method"
# Keeps an hour in which nothing is dispatched, and so nothing displaced, from dividing by zero.
_NEXT_TO_NOTHING = "1e-9"


def dispatch_margin(grid: Grid, context: Context) -> Value:
    if grid.vintage == "ex-ante":
        refuse(grid, "vintage", "the dispatch data method is always ex post (TOOL07 para 43)", "remove vintage")
    required(grid, "displaced", _NEEDED)
    displaced = _hourly(grid, "displaced")
    units: list[DispatchedUnit] = sorted(required(grid, "dispatch", _NEEDED), key=lambda unit: -unit.merit_order)
    for later, earlier in pairwise(units):
        if later.merit_order == earlier.merit_order:
            refuse(earlier, "merit_order", f"{later.name} has the same place", "give each unit a place of its own")
    outputs = [_hourly(unit, "generation") for unit in units]
    dispatched = term("EG_h", add_up(outputs), "MWh", ref="TOOL07 para 68", description="All that is dispatched")
    if idle := sum(bool(own and not all_) for own, all_ in zip(_rows(displaced), _rows(dispatched), strict=True)):
        refuse(
            grid, "dispatch", f"in {idle} hours the project displaces power but no unit runs", "complete the readings"
        )
    top = maximum(dispatched * constant("0.1"), displaced)
    top = term("EG_top,h", top, "MWh", ref="TOOL07 para 69", description="The top of the dispatch")
    selection = Selection("Operating margin, from the top of the dispatch down", ref="TOOL07 para 69")
    above, generation, co2 = constant(0, "MWh"), [], []
    for unit, output in zip(units, outputs, strict=True):
        source = "1 in the hours in which the units above it do not fill the top of the dispatch"
        in_top = lookup(
            "n_h", lambda filled, size: Decimal(filled < size), [above, top], "", source=source, label=unit.name
        )
        emitted, how = _hourly_co2(unit, output, context)
        generation.append(output * in_top)
        co2.append(emitted * in_top)
        if hours := sum(bool(own and its) for own, its in zip(_rows(displaced), _rows(generation[-1]), strict=True)):
            selection.take(unit, f"In the margin in {hours:,} of the project's hours. {how}")
            if how == NO_DATA and not (unit.fuel or unit.fuels):
                context.assume("this unit has no fuel, so it counts at zero CO2 (TOOL07 Option A3)", key_of(unit))
            elif how == NO_DATA:
                context.warn("with no consumption or efficiency, this counts at zero CO2 (Option A3)", key_of(unit))
        else:
            selection.leave_out(unit, "Never at the top of the dispatch while the project ran")
        description = "Dispatched by this unit and those above it"
        above = term("EG_from,h", above + output, "MWh", ref="TOOL07 para 69", description=description, label=unit.name)
    hourly = add_up(co2) / maximum(add_up(generation), constant(_NEXT_TO_NOTHING, "MWh"))
    hourly = term(
        "EF_EL,DD,h", hourly, FACTOR, ref="TOOL07 eq. 13, 14", description="Factor of the top of the dispatch"
    )
    margin = total(displaced * hourly) / total(displaced)
    return term("EF_grid,OM", margin, FACTOR, ref="TOOL07 eq. 12", description="Operating margin, from dispatch data")


def _rows(series: Value) -> tuple[Decimal, ...]:
    assert isinstance(series.data, tuple)
    return series.data


def _hourly(owner: object, name: str) -> Value:
    series = by_interval(getattr(owner, name), "hour")
    if not series.interval:
        fix = 'give hourly readings, as in { readings = "dispatch.csv", column = "Unit 1", unit = "MWh" }'
        refuse(owner, name, "this is one figure, but the dispatch data method works hour by hour", fix)
    return series


def _hourly_co2(unit: DispatchedUnit, output: Value, context: Context) -> tuple[Value, str]:
    fuels = burned(unit)
    amounts = [fuel.consumption for fuel in fuels if fuel.consumption and fuel.consumption.metered]
    if fuels and len(amounts) == len(fuels) and all(one.metered and one.metered.finest == "hour" for one in amounts):
        each = (
            fuel_co2(by_interval(one, "hour"), fuel, context, "low") for one, fuel in zip(amounts, fuels, strict=True)
        )
        return add_up(co2.to("tCO2") for co2 in each), "From the fuel burned in each hour"
    co2, how = co2_of(unit, unit.generation, unit.name, context)
    if co2 is None or not unit.generation.number:
        return output * constant(0, FACTOR), how
    description = "Emission factor of a unit over the period"
    factor = term(
        "EF_EL,n", co2 / unit.generation, FACTOR, ref="TOOL07 para 67", description=description, label=unit.name
    )
    return (output * factor).to("tCO2"), how
