"""How much low-cost/must-run plants supply: the test of para 40, and lambda (para 59 to 62)."""

from __future__ import annotations

from collections.abc import Sequence
from decimal import Decimal

from mrvkit import (
    Check,
    Context,
    Value,
    add_up,
    at_most_one,
    constant,
    key_of,
    lookup,
    mean,
    minimum,
    refuse,
    term,
)
from mrvkit_cdm.tool07 import notes
from mrvkit_cdm.tool07.inputs import Grid
from mrvkit_cdm.tool07.system import Year, latest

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
    five = latest(known, 5, "the must-run share (TOOL07 para 40(a))", grid, context)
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
        context.warn(f"{message}. Give must_run_generation for five years, or must_run_share", key_of(grid))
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
        return totals.must_run_on_margin or _from_loads(year, totals.loads, context)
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


def _from_loads(year: Year, loads: Sequence[Value], context: Context) -> Value:
    if len(loads) not in (_HOURS, _HOURS + 24):
        refuse(year.totals, "loads", f"there are {len(loads)} loads", "give one for each of the 8,760 or 8,784 hours")
    area = add_up(loads) * constant(1, "h")
    demand = term("EL_y", area, "MWh", ref="TOOL07 appendix 3", description="Area under the loads", label=year.label)
    must_run = year.generation(True)
    supply = must_run + year.generation(False)
    if not Decimal("0.75") * supply.number <= demand.number <= Decimal("1.25") * supply.number:
        message = f"these loads add up to {demand}, but the grid supplied {supply}. Check their unit and their year"
        context.alert(message, key_of(year.totals, "loads"))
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
    """Fills the load duration curve from below, one level at a time."""
    filled = level = Decimal(0)
    for rank, load in enumerate(rising_loads):
        filled += (load - level) * (len(rising_loads) - rank)
        if filled >= must_run_generation:
            return rank
        level = load
    return len(rising_loads)
