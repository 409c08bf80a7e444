"""Step 6: the combined margin, and its weights."""

from __future__ import annotations

from collections.abc import Sequence

from mrvkit import Check, Context, Value, cited, constant, forbid, key_of, may_go_unused, refuse, term
from mrvkit_cdm.tool07 import ex_post
from mrvkit_cdm.tool07.build import build_margin
from mrvkit_cdm.tool07.emissions import FACTOR
from mrvkit_cdm.tool07.inputs import Grid, Method
from mrvkit_cdm.tool07.operating import operating_margin
from mrvkit_cdm.tool07.simplified import default_build_margin, isolated_margin
from mrvkit_cdm.tool07.system import Year, years_of

_WEIGHT = "Weight of the operating margin"
_LONGEST_CREDITING = 3653  # days in ten years


def grid_factor(grid: Grid, context: Context, technology: str = "") -> Value:
    """The margin that `grid.use` names, in tCO2/MWh. `technology` serves if the grid states none."""
    # A grid's file is shared, and has more years and more kinds of data than any one project needs.
    may_go_unused(grid, "plants", "units", "years", "imports", "dispatch", "must_run_share")
    if grid.use != "combined-margin":
        may_go_unused(grid)
    years = years_of(grid, context)

    def weighted(operating: Value, build: Value) -> Value:
        weight = _om_weight(grid, grid.technology or technology, context)
        return operating * weight + build * (1 - weight)

    if grid.use == "operating-margin":
        return operating_margin(grid, _method(grid), years, context)
    if grid.use == "build-margin":
        is_default = grid.simplified == "default-build-margin"
        if grid.vintage == "ex-post" and not is_default:
            ex_post.check_build_margin(grid, context)
        return default_build_margin(grid) if is_default else build_margin(grid, years, context)
    if grid.isolated is not None:
        forbid(grid, "plants", "years", "imports", because="the defaults are for a grid with no such data (para 93)")
        margin, ref = isolated_margin(grid.isolated, weighted)
    elif grid.simplified is None:
        operating = operating_margin(grid, _method(grid), years, context)
        margin, ref = weighted(operating, build_margin(grid, years, context)), "TOOL07 eq. 16"
    else:
        _require_no_build_data(years, context)
        margin = operating_margin(grid, _method(grid), years, context)
        if grid.operating_margin is not None and grid.method is None:
            message = 'this must be an average margin (TOOL07 para 92). If it is, write method = "average"'
            context.warn(message, key_of(grid, "operating_margin"))
        if grid.simplified == "default-build-margin":
            margin, ref = weighted(margin, default_build_margin(grid)), "TOOL07 para 91"
        else:
            forbid(grid, "om_weight", because="this simplified margin is the average operating margin alone")
            ref = "TOOL07 para 93" if grid.simplified == "isolated" else "TOOL07 para 90"
    description = f"Combined margin of {grid.name}" if grid.name else "Combined margin"
    return term("EF_grid,CM", margin, FACTOR, ref=ref, description=description)


def _method(grid: Grid) -> Method:
    if grid.simplified and grid.method not in (None, "average"):
        refuse(grid, "method", "a simplified combined margin takes the average method (para 92)", "remove method")
    return grid.method or ("average" if grid.simplified else "simple")


def _require_no_build_data(years: Sequence[Year], context: Context) -> None:
    has_data = bool(years and years[-1].plants) and all(plant.commissioned for plant in years[-1].plants)
    detail = "Every plant has its date of commissioning. Remove simplified." if has_data else ""
    name = "A simplified combined margin is used only where the data for a build margin are lacking"
    context.require(Check(name, not has_data, "TOOL07 para 84", detail))


def _om_weight(grid: Grid, technology: str, context: Context) -> Value:
    is_first = grid.crediting_period in (None, 1)
    if is_intermittent := technology.startswith(("wind", "solar")):
        default = cited("w_OM", "0.75", "", "TOOL07 para 86(a), for wind and solar power", _WEIGHT)
    elif is_first:
        default = cited("w_OM", "0.5", "", "TOOL07 para 86(b), for the first crediting period", _WEIGHT)
    else:
        default = cited("w_OM", "0.25", "", "TOOL07 para 86(b), for a later crediting period", _WEIGHT)
    if (weight := grid.om_weight) is None:
        if not technology:
            message = "the margins are weighted as for a project that is neither wind nor solar power"
            context.assume(f'{message}. Write technology = "other", "wind" or "solar"', key_of(grid, "technology"))
        if grid.crediting_period is None and not is_intermittent and context.period.day_count > _LONGEST_CREDITING:
            message = "the first crediting period's weights serve for more than ten years (TOOL07 para 86(b))"
            fix = "Give a factor for each year in by_year, each with its crediting_period"
            context.warn(f"{message}. {fix}", key_of(grid, "crediting_period"))
        return default
    if is_first and not constant("0.25").number <= weight.number <= constant("0.75").number:
        context.warn("in the first crediting period neither weight should be above 75% (TOOL07 para 89)", weight.key)
    elif technology and weight.number != default.number:
        message = f"the default is {default.to('%')}, and another weight needs the CDM's approval (TOOL07 para 87)"
        context.assume(message, weight.key)
    return weight
