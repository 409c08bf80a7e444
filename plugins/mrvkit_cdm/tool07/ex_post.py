"""Para 42(b) and 72(b): the years for which an ex post margin may serve."""

from __future__ import annotations

import re

from mrvkit import Context, Period, key_of, refuse
from mrvkit_cdm.tool07.corrections import EX_POST_YEARS
from mrvkit_cdm.tool07.inputs import Grid
from mrvkit_cdm.tool07.system import calendar_years

_FIX = "give a factor for each year in by_year, each from its own year of data, or make each year a period of its own"


def _served(grid: Grid, context: Context) -> Period:
    """Return the days that this factor is for: its own year inside by_year, or else the whole period."""
    period = context.whole_period
    if found := re.search(r"\.by_year\.(\d{4})$", key_of(grid)):
        return next(part for part in period.calendar_years() if part.start.year == int(found[1]))
    return period


def check_operating_margin(grid: Grid, label: str | None, context: Context) -> None:
    """Refuse or warn if an ex post margin serves for other years than it may. `label` is the year of its data."""
    served, key = _served(grid, context), key_of(grid, "vintage")
    start, end, is_long = served.start.year, served.end.year, len(served.twelve_months()) > 1
    yearly = f"an ex post margin must be updated each year (TOOL07 para 42(b)), but this one serves for {served}"
    if context.stage != "monitored":
        if is_long:
            context.assume(f"{yearly}. That is only an estimate, and each monitored year needs its own margin", key)
        return
    first, last = calendar_years(grid, label) if label else (start, end)
    if is_long and end - min(last, start) > 2:
        EX_POST_YEARS.applies()
        refuse(grid, "vintage", f"{yearly}. The data of one year may be used at most two years later", _FIX)
    if is_long:
        context.warn(f"{yearly}. To correct this, {_FIX}", key)
    if not start - 2 <= first <= start or end - last > 2:
        rule = "an ex post margin is of the period's year, or one or two before it (TOOL07 para 42(b))"
        context.warn(f"{rule}, not {label}. Give the data that belong to {served}", key)
    elif last < start and served != context.whole_period:
        # Each year of by_year is read alone, so their delays cannot be compared here.
        message = f"the ex post data of {label} serve for {start}. TOOL07 para 42(b) needs the same delay in every year"
        context.assume(f"{message}. Check that no other year uses these data", key)


def check_build_margin(grid: Grid, context: Context) -> None:
    """Only warn, because a shared grid's `vintage` may be meant for its operating margin alone."""
    served = _served(grid, context)
    if context.stage == "monitored" and grid.crediting_period in (None, 1) and len(served.twelve_months()) > 1:
        rule = "in the first crediting period, an ex post build margin must be updated each year (TOOL07 para 72(b))"
        fix = f'If it was fixed in advance, write vintage = "ex-ante". If not, {_FIX}'
        context.warn(f"{rule}, but this one serves for {served}. {fix}", key_of(grid, "vintage"))
