"""Steps 3 and 4: the operating margin.

The simple, simple adjusted and average methods come first. Then come the must-run test (para 40), lambda (para 59 to
62), and the dispatch data method (section 6.4.3).
"""

from __future__ import annotations

from collections.abc import Sequence
from decimal import Decimal
from itertools import pairwise

from mrvkit import (
    Check,
    Context,
    Plausible,
    Selection,
    Value,
    add_up,
    at_most_one,
    by_interval,
    constant,
    key_of,
    lookup,
    maximum,
    mean,
    minimum,
    refuse,
    required,
    term,
    total,
)
from mrvkit_cdm.tool07 import notes
from mrvkit_cdm.tool07.emissions import FACTOR, burned, check_must_run_types, co2_of
from mrvkit_cdm.tool07.inputs import DispatchedUnit, Grid, Method
from mrvkit_cdm.tool07.years import Year, check_operating_margin, latest
from mrvkit_factors.fuels import fuel_co2

_TERMS = {
    "simple": ("EF_grid,OMsimple", "TOOL07 eq. 3, 9", "Simple operating margin"),
    "simple-adjusted": ("EF_grid,OM-adj", "TOOL07 eq. 10", "Simple adjusted operating margin"),
    "average": ("EF_grid,OM-ave", "TOOL07 para 70", "Average operating margin"),
}


def operating_margin(grid: Grid, method: Method, years: Sequence[Year], context: Context) -> Value:
    if grid.operating_margin is not None:
        if grid.vintage == "ex-post" or method == "dispatch-data":
            check_operating_margin(grid, grid.year, context)
        return grid.operating_margin
    if method == "dispatch-data":
        return dispatch_margin(grid, context)
    if not years:
        refuse(grid, "operating_margin", "this is missing", "add it, or plants or years to calculate it from")
    if method != "average":
        count = 5 if method == "simple" and grid.must_run_share is None else 1 if grid.vintage == "ex-post" else 3
        check_must_run_types([plant for year in years[-count:] for plant in year.plants], context)
    if method == "simple":
        require_simple_method(grid, years, context)
    if grid.vintage == "ex-post":
        chosen, ref = years[-1:], "TOOL07 para 42(b)"
        check_operating_margin(grid, chosen[0].label, context)
    else:
        ref = "TOOL07 para 42(a)"
        chosen = latest(
            years, 3, f"an ex ante operating margin ({ref})", grid, context, code="operating-margin-years-missing"
        )
    margins = [_margin_of_year(year, method, grid, years, context) for year in chosen]
    mean = margins[0][0]
    if margins[1:]:
        mean = add_up(margin * weight for margin, weight in margins) / add_up(weight for _, weight in margins)
    return term("EF_grid,OM", mean, FACTOR, ref=ref, description="Operating margin", note=notes.WEIGHTING)


def _margin_of_year(
    year: Year, method: Method, grid: Grid, years: Sequence[Year], context: Context
) -> tuple[Value, Value]:
    """Return one year's margin, and the generation that it is weighted by."""
    selection, others = year.selection(), year.generation(False)
    generation = others if method == "simple" else others + year.generation(True)
    if not (generation if method == "average" else others).number:
        refuse(grid, "", f"in {year.label} no generation is in the {method} margin", "check which plants are must-run")
    co2 = year.co2(False, selection)
    _check_plausible(co2, others, year, context)
    if method == "simple":
        _require_option_b(year, context)
        margin = co2 / others
    elif method == "average":
        margin = (co2 + year.co2(True, selection)) / generation
    else:
        share, must_run = lambda_of(year, grid, years, context), year.generation(True)
        margin = (1 - share) * (co2 / others)
        if must_run.number:
            margin += share * (year.co2(True, selection) / must_run)
    symbol, ref, description = _TERMS[method]
    return term(symbol, margin, FACTOR, ref=ref, description=description, label=year.label), generation


def _check_plausible(co2: Value, generation: Value, year: Year, context: Context) -> None:
    says = f"in {year.label} the plants that are not must-run emit {{}}"
    name = f"Emissions of the grid's plants, {year.label}"
    context.screen(Plausible(name, says, FACTOR, ("0.02", 4), ("0.15", "1.7")), co2, per=generation)


def _require_option_b(year: Year, context: Context) -> None:
    if not year.plants and year.totals is not None and burned(year.totals):
        emitted = year.totals.must_run_emissions
        emits = bool(emitted and emitted.number)
        name = "For a simple margin from the grid's total fuel, only nuclear and renewable plants are must-run"
        detail = f"The must-run plants of {year.label} emit CO2. List the plants." if emits else ""
        context.require(Check(name, not emits, "TOOL07 para 47(b)", detail))


_HOURS = 8760
# Appendix 2: lambda rises by 0.05 at each of these shares, in per cent.
_LAMBDA_STEPS = (
    "50 54.54 59.20 63.60 67.76 71.66 75.32 78.72 81.86 84.76 "
    "87.41 89.80 91.94 93.83 95.47 96.85 97.98 98.87 99.50 99.87"
).split()


def must_run_share(grid: Grid, years: Sequence[Year], context: Context) -> Value | None:
    if grid.must_run_share is not None:
        return grid.must_run_share
    if not (known := [year for year in years[-5:] if year.knows_must_run]):
        return None
    five = latest(known, 5, "the must-run share (TOOL07 para 40(a))", grid, context, code="must-run-years-missing")
    must_run = [year.generation(True) for year in five]
    totals = [part + year.generation(False) for part, year in zip(must_run, five, strict=True)]
    if grid.must_run_average == "of-generation":
        share, ref = mean(must_run) / mean(totals), "TOOL07 eq. 2"
    else:
        share, ref = mean(part / total for part, total in zip(must_run, totals, strict=True)), "TOOL07 eq. 1"
    return term("Share_LCMR", share, "%", ref=ref, description="Share of low-cost and must-run sources")


def _load(year: Year, highest: bool = False) -> Value | None:
    if (totals := year.totals) is None:
        return None
    name = "highest_load" if highest else "lowest_load"
    if at_most_one(totals, name, "loads") == "loads":
        return (max if highest else min)(totals.loads, key=lambda load: load.number)
    stated: Value | None = getattr(totals, name)
    return stated


def require_simple_method(grid: Grid, years: Sequence[Year], context: Context) -> None:
    if (share := must_run_share(grid, years, context)) is None:
        message = "the simple method needs must-run sources to be under 50% (TOOL07 para 40), which was not checked"
        context.warn(
            f"{message}. Give must_run_generation for five years, or must_run_share",
            key_of(grid),
            code="must-run-share-unchecked",
        )
        return
    passed, detail = share < constant("0.5"), f"They supply {share.to('%')}."
    lowest = [load for year in years[-3:] if year.knows_must_run and (load := _load(year)) is not None]
    if not passed and len(lowest) == 3:
        supplied = (mean(year.generation(True) for year in years[-3:]) / constant(_HOURS, "h")).to("MW")
        passed = supplied < mean(lowest)
        detail += f" Their average load is {supplied}, and the lowest system load averages {mean(lowest)}."
    if not passed:
        detail += ' Choose method = "simple-adjusted" or "average"'
        detail += "." if len(lowest) == 3 else ", or give lowest_load for three years."
    name = "For the simple operating margin, must-run sources supply under 50%, or less than the lowest system load"
    context.require(Check(name, passed, "TOOL07 para 40", detail))


def lambda_of(year: Year, grid: Grid, years: Sequence[Year], context: Context) -> Value:
    totals = year.totals
    if totals is not None and at_most_one(totals, "must_run_on_margin", "loads"):
        return totals.must_run_on_margin or _lambda_from_loads(year, totals.loads, context)
    lowest, highest = _load(year), _load(year, highest=True)
    if lowest is None or highest is None:
        fix = "in years, give its loads, or its lowest_load and highest_load, or must_run_on_margin"
        refuse(grid, "years", f"the simple adjusted method needs lambda for {year.label}", fix)
    if lowest > highest:
        refuse(totals, "lowest_load", "this is above highest_load", "correct one of them")
    name = "For the default lambda, the lowest system load is at least a third of the highest"
    detail = f"In {year.label} they are {lowest} and {highest}. Give that year's hourly loads."
    context.require(Check(name, lowest * 3 >= highest, "TOOL07 para 61", detail))
    share = must_run_share(grid, years, context)
    assert share is not None
    found = lookup("λ_default", _default_lambda, [share.to("%")], "", source="TOOL07 appendix 2, table 1")
    return term("λ", found, "", ref="TOOL07 para 61", description=_LAMBDA, label=year.label, note=notes.DEFAULT_LAMBDA)


_LAMBDA = "Share of the time in which must-run sources are on the margin"


def _default_lambda(percent: Decimal) -> Decimal:
    return Decimal("0.05") * sum(percent >= Decimal(step) for step in _LAMBDA_STEPS)


def _lambda_from_loads(year: Year, loads: Sequence[Value], context: Context) -> Value:
    if len(loads) not in (_HOURS, _HOURS + 24):
        refuse(year.totals, "loads", f"there are {len(loads)} loads", "give one for each of the 8,760 or 8,784 hours")
    area = add_up(loads) * constant(1, "h")
    demand = term("EL_y", area, "MWh", ref="TOOL07 appendix 3", description="Area under the loads", label=year.label)
    must_run = year.generation(True)
    supply = must_run + year.generation(False)
    if not Decimal("0.75") * supply.number <= demand.number <= Decimal("1.25") * supply.number:
        message = f"these loads add up to {demand}, but the grid supplied {supply}. Check their unit and their year"
        context.alert(message, key_of(year.totals, "loads"), code="loads-differ-from-supply")
    numbers = sorted(load.number for load in loads)
    hours = lookup(
        "h_LCMR",
        lambda generation, _: Decimal(hours_on_margin(numbers, generation)),
        [must_run, demand],
        "h",
        source="Hours below the line that fills the load duration curve with must-run generation (TOOL07 appendix 3)",
        label=year.label,
    )
    share = minimum((hours / constant(_HOURS, "h")).to(""), 1)
    return term("λ", share, "", ref="TOOL07 eq. 11", description=_LAMBDA, label=year.label, note=notes.LAMBDA)


def hours_on_margin(rising_loads: Sequence[Decimal], must_run_generation: Decimal) -> int:
    """Return the hours in which must-run plants are on the margin (appendix 3).

    Their generation fills the load duration curve from below, one level at a time.
    """
    filled = level = Decimal(0)
    for rank, load in enumerate(rising_loads):
        filled += (load - level) * (len(rising_loads) - rank)
        if filled >= must_run_generation:
            return rank
        level = load
    return len(rising_loads)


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
        emitted, how, has_data = _hourly_co2(unit, output, context)
        generation.append(output * in_top)
        co2.append(emitted * in_top)
        if hours := sum(bool(own and its) for own, its in zip(_rows(displaced), _rows(generation[-1]), strict=True)):
            selection.take(unit, f"In the margin in {hours:,} of the project's hours. {how}")
            if not has_data and not (unit.fuel or unit.fuels):
                context.assume(
                    "this unit has no fuel, so it counts at zero CO2 (TOOL07 Option A3)",
                    key_of(unit),
                    code="unit-without-fuel",
                )
            elif not has_data:
                context.warn(
                    "with no consumption or efficiency, this counts at zero CO2 (Option A3)",
                    key_of(unit),
                    code="unit-without-consumption",
                )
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


def _hourly_co2(unit: DispatchedUnit, output: Value, context: Context) -> tuple[Value, str, bool]:
    """Return the unit's CO2 in each hour, how it was found, and whether there were data to find it from."""
    fuels = burned(unit)
    amounts = [fuel.consumption for fuel in fuels if fuel.consumption and fuel.consumption.metered]
    if fuels and len(amounts) == len(fuels) and all(one.metered and one.metered.finest == "hour" for one in amounts):
        each = (
            fuel_co2(by_interval(one, "hour"), fuel, context, "low") for one, fuel in zip(amounts, fuels, strict=True)
        )
        return add_up(co2.to("tCO2") for co2 in each), "From the fuel burned in each hour", True
    co2, how = co2_of(unit, unit.generation, unit.name, context)
    if co2 is None or not unit.generation.number:
        return output * constant(0, FACTOR), how, co2 is not None
    description = "Emission factor of a unit over the period"
    factor = term(
        "EF_EL,n", co2 / unit.generation, FACTOR, ref="TOOL07 para 67", description=description, label=unit.name
    )
    return (output * factor).to("tCO2"), how, True
