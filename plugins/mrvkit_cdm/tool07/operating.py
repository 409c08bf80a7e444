"""Steps 3 and 4: the simple, the simple adjusted and the average operating margin."""

from __future__ import annotations

from collections.abc import Sequence

from mrvkit import Check, Context, Plausible, Value, add_up, refuse, term
from mrvkit_cdm.tool07 import ex_post, notes
from mrvkit_cdm.tool07.dispatch import dispatch_margin
from mrvkit_cdm.tool07.emissions import FACTOR, burned, check_must_run_types
from mrvkit_cdm.tool07.inputs import Grid, Method
from mrvkit_cdm.tool07.must_run import lambda_of, require_simple_method
from mrvkit_cdm.tool07.system import Year, latest

_TERMS = {
    "simple": ("EF_grid,OMsimple", "TOOL07 eq. 3, 9", "Simple operating margin"),
    "simple-adjusted": ("EF_grid,OM-adj", "TOOL07 eq. 10", "Simple adjusted operating margin"),
    "average": ("EF_grid,OM-ave", "TOOL07 para 70", "Average operating margin"),
}


def operating_margin(grid: Grid, method: Method, years: Sequence[Year], context: Context) -> Value:
    if grid.operating_margin is not None:
        if grid.vintage == "ex-post" or method == "dispatch-data":
            ex_post.check_operating_margin(grid, grid.year, context)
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
        ex_post.check_operating_margin(grid, chosen[0].label, context)
    else:
        ref = "TOOL07 para 42(a)"
        chosen = latest(years, 3, f"an ex ante operating margin ({ref})", grid, context)
    margins = [_of_year(year, method, grid, years, context) for year in chosen]
    mean = margins[0][0]
    if margins[1:]:
        mean = add_up(margin * weight for margin, weight in margins) / add_up(weight for _, weight in margins)
    return term("EF_grid,OM", mean, FACTOR, ref=ref, description="Operating margin", note=notes.WEIGHTING)


def _of_year(year: Year, method: Method, grid: Grid, years: Sequence[Year], context: Context) -> tuple[Value, Value]:
    """The margin, and the generation that it is weighted by."""
    selection, others = year.selection(), year.generation(False)
    generation = others if method == "simple" else others + year.generation(True)
    if not (generation if method == "average" else others).number:
        refuse(grid, "", f"in {year.label} no generation is in the {method} margin", "check which plants are must-run")
    co2 = year.co2(False, selection)
    _screen(co2, others, year, context)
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


def _screen(co2: Value, generation: Value, year: Year, context: Context) -> None:
    says = f"in {year.label} the plants that are not must-run emit {{}}"
    name = f"Emissions of the grid's plants, {year.label}"
    context.screen(Plausible(name, says, FACTOR, ("0.02", 4), ("0.15", "1.7")), co2, per=generation)


def _require_option_b(year: Year, context: Context) -> None:
    if not year.plants and year.totals is not None and burned(year.totals):
        emitted = year.totals.must_run_emissions
        name = "For a simple margin from the grid's total fuel, only nuclear and renewable plants are must-run"
        detail = f"The must-run plants of {year.label} emit CO2. List the plants." if emitted and emitted.number else ""
        context.require(Check(name, not detail, "TOOL07 para 47(b)", detail))
