"""Step 6: the combined margin, its weights, and the defaults for missing data (sections 6.6.2 and 6.6.3)."""

from __future__ import annotations

from collections.abc import Callable, Sequence

from mrvkit import Check, Context, Value, add_up, cited, constant, forbid, key_of, may_go_unused, refuse, required, term
from mrvkit_cdm.tool07 import notes
from mrvkit_cdm.tool07.build_margin import build_margin
from mrvkit_cdm.tool07.emissions import FACTOR
from mrvkit_cdm.tool07.inputs import Grid, IsolatedGrid, Method
from mrvkit_cdm.tool07.operating_margin import operating_margin
from mrvkit_cdm.tool07.years import Year, check_build_margin, years_of

_WEIGHT = "Weight of the operating margin"
_LONGEST_CREDITING = 3653  # days in ten years


def grid_factor(grid: Grid, context: Context, technology: str = "") -> Value:
    """Return the margin that `grid.use` names, in tCO2/MWh: the combined, the operating or the build margin.

    `technology`, such as "wind", chooses the default weights if the grid states no technology of its own.
    """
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
            check_build_margin(grid, context)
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
            context.warn(message, key_of(grid, "operating_margin"), code="margin-must-be-average")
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
            context.assume(
                f'{message}. Write technology = "other", "wind" or "solar"',
                key_of(grid, "technology"),
                code="technology-not-given",
            )
        if grid.crediting_period is None and not is_intermittent and context.period.day_count > _LONGEST_CREDITING:
            message = "the first crediting period's weights serve for more than ten years (TOOL07 para 86(b))"
            fix = "Give a factor for each year in by_year, each with its crediting_period"
            context.warn(f"{message}. {fix}", key_of(grid, "crediting_period"), code="crediting-period-not-given")
        return default
    if is_first and not constant("0.25").number <= weight.number <= constant("0.75").number:
        context.warn(
            "in the first crediting period neither weight should be above 75% (TOOL07 para 89)",
            weight.key,
            code="weight-above-limit",
        )
    elif technology and weight.number != default.number:
        message = f"the default is {default.to('%')}, and another weight needs the CDM's approval (TOOL07 para 87)"
        context.assume(message, weight.key, code="weight-not-default")
    return weight


_APPENDIX_4 = {
    "liquid_combined_cycle": ("EF_LCC", "0.42"),
    "gas_open_cycle": ("EF_G", "0.47"),
    "gas_combined_cycle": ("EF_GCC", "0.32"),
}
_KINDS = ("liquid_or_solid", *_APPENDIX_4, "renewable")
# By kind of grid: the place, the default without gaseous fuel, and that with it.
_DEFAULTS = {"mixed": ("para 96(b)", "0.40", "0.32"), "combined-cycle": ("para 97(b)", "0.27", "0.20")}


def default_build_margin(grid: Grid) -> Value:
    because = "for the default build margin (TOOL07 para 91)"
    if required(grid, "renewable_share", because) >= constant("0.2"):
        default = cited("EF_BM,default", 0, FACTOR, "TOOL07 para 91(b)", "Renewables are at least 20% of capacity")
    elif required(grid, "natural_gas_used", because):
        default = cited("EF_BM,default", "0.326", FACTOR, "TOOL07 para 91(a)", "A combined cycle on natural gas")
    else:
        default = cited("EF_BM,default", "0.568", FACTOR, "TOOL07 para 91(a)", "A combined cycle on oil")
    return term(
        "EF_grid,BM", default, FACTOR, ref="TOOL07 para 91", description="Build margin", note=notes.RENEWABLE_SHARE
    )


def isolated_margin(isolated: IsolatedGrid, weighted: Callable[[Value, Value], Value]) -> tuple[Value, str]:
    """Return an isolated grid's combined margin, and its citation. `weighted` joins an operating and a build margin."""

    def on_liquid_fuel() -> Value:
        source = "TOOL07 para 94(b), 95(b)"
        operating = cited("EF_OM,default", "0.79", FACTOR, source, "Operating margin of liquid fuel plants")
        return weighted(operating, cited("EF_BM,default", "0.58", FACTOR, source, "Build margin of liquid fuel plants"))

    if isolated.plants is not None:
        forbid(isolated, *_KINDS, because="plants chooses a default")
        if isolated.plants == "liquid-fuel":
            return on_liquid_fuel(), "TOOL07 para 95(b)"
        place, without_gas, with_gas = _DEFAULTS[isolated.plants]
        number = with_gas if required(isolated, "gaseous_fuel", f"to choose the default of {place}") else without_gas
        return cited(
            "EF_CM,default", number, FACTOR, f"TOOL07 {place}", "Default for an isolated grid"
        ), f"TOOL07 {place}"
    if not (amounts := {name: amount for name in _KINDS if (amount := getattr(isolated, name)) is not None}):
        refuse(isolated, "plants", "this is missing", f"add it, or the generation by kind: {', '.join(_KINDS)}")
    ref, parts = "TOOL07 appendix 4", []
    if "liquid_or_solid" in amounts:
        description = "Factor of liquid and solid fuel plants"
        factor = term("EF_LS", on_liquid_fuel(), FACTOR, ref=ref, description=description, note=notes.ISOLATED)
        parts.append(amounts["liquid_or_solid"] * factor)
    for name, (symbol, number) in _APPENDIX_4.items():
        if name in amounts:
            parts.append(
                amounts[name] * cited(symbol, number, FACTOR, ref, f"Factor of {name.replace('_', ' ')} plants")
            )
    return add_up(parts, "tCO2") / add_up(amounts.values()), ref
