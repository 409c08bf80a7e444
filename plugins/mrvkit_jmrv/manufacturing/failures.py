"""The share of equipment that has failed by each age: No.9 footnote 6, and its annex."""

from __future__ import annotations

from itertools import pairwise
from typing import ClassVar, Literal

import attrs

from mrvkit import (
    FRACTION,
    POSITIVE,
    Context,
    Need,
    Note,
    Range,
    Value,
    add_up,
    constant,
    exactly_one,
    exp,
    fixed,
    forbid,
    key_of,
    ln,
    mean,
    refuse,
    required,
    setting,
    term,
)

WEIBULL = Note("Annex", "A bracket is misplaced. The cumulative failure rate is 1 - exp(-(age / scale)^shape).")
PROBABILITY_SHEET = Note(
    "Annex",
    "The Weibull probability sheet is a least-squares line of ln(-ln(1 - F)) on ln(time), with the i-th of n units "
    "failing at the median rank F = (i - 0.3) / (n + 0.4). Units that had not failed outlasted the test.",
)
_USUAL_SHAPE = ("0.3", 10)


@attrs.frozen
class Failures:
    shorthand: ClassVar[str] = "avoided_by"

    avoided_by: Literal["maintenance-contract", "warranty"] | None = setting("Why failures need not be counted")
    rates: list[Value] = fixed(
        "d", "", "From past data: the share that has failed by the end of each year of use", within=FRACTION
    )
    shape: Value | None = fixed(
        "m", "", "Weibull: the shape", within=POSITIVE, usual={"": _USUAL_SHAPE}, nature="level"
    )
    scale_years: Value | None = fixed(
        "η",
        ("", "yr"),
        "Weibull: the scale, in years",
        within=POSITIVE,
        usual={"": (1, 100), "yr": (1, 100)},
        nature="level",
    )
    times_to_failure: list[Value] = fixed(
        "t",
        ("yr", "h"),
        "To fit the Weibull: when each unit that failed in a durability test did so",
        within=POSITIVE,
        nature="level",
    )
    units_tested: Value | None = fixed(
        "N", "", "How many units were tested, if some outlasted the test", nature="level"
    )
    hours_per_year: Value | None = fixed(
        "h_test",
        "h",
        "Hours of the test that stand for a year of use",
        within=Range(above=0, maximum=8784),
        nature="yearly",
    )

    needs: ClassVar = [
        Need("avoided_by", "rates", "shape", "times_to_failure"),
        Need("scale_years", when="shape"),
        Need("hours_per_year", when="times_to_failure"),
    ]

    def validate(self) -> None:
        way = exactly_one(self, "avoided_by", "rates", "shape", "times_to_failure")
        if way == "shape":
            required(self, "scale_years", "with the shape")
        else:
            forbid(self, "scale_years", because="it goes with shape")
        if way != "times_to_failure":
            forbid(self, "units_tested", "hours_per_year", because="it goes with times_to_failure")
        if any(later.number < earlier.number for earlier, later in pairwise(self.rates)):
            refuse(self, "rates", "a cumulative rate cannot fall", "give the share failed in all, by each year's end")
        failed, tested = len(self.times_to_failure), self.units_tested
        if tested is not None and (tested.number < failed or tested.number != tested.number.to_integral_value()):
            refuse(self, "units_tested", f"{failed} of {tested} units cannot have failed", "count all the units tested")


def failure_rates(failures: Failures | None, years: int, key: str, context: Context) -> list[Value] | None:
    """Return the share that has failed by each age, from one year on, or None if failures are not counted."""
    if failures is None:
        message = "no failures are counted, which footnote 6 allows only with a maintenance contract or a warranty"
        context.warn(f"{message}; say which, or give a failure rate", key, code="no-failures-counted")
    if failures is None or failures.avoided_by:
        return None
    if failures.rates:
        if len(failures.rates) != years:
            refuse(failures, "rates", f"this has {len(failures.rates)} figures for {years} years", "give one a year")
        return failures.rates
    if failures.shape is not None and failures.scale_years is not None:
        shape, scale = failures.shape, _in_years(failures.scale_years, failures)
    else:
        shape, scale = _fit(failures, context)
    description = "Share that has failed by this age"
    return [
        term(
            "d",
            1 - exp(-((age / scale) ** shape)),
            "",
            ref="Annex",
            description=description,
            label=str(age),
            note=WEIBULL,
        )
        for age in range(1, years + 1)
    ]


def _in_years(time: Value, failures: Failures) -> Value:
    """Return a time as a plain number of years."""
    if time.fits("h"):
        hours: Value = required(failures, "hours_per_year", "for a test that is timed in hours")
        return (time / hours).to("")
    return time / constant(1, "yr") if time.fits("yr") else time


def _fit(failures: Failures, context: Context) -> tuple[Value, Value]:
    """Fit a Weibull distribution to the durability test, and return its shape and its scale in years."""
    times = sorted(_in_years(time, failures) for time in failures.times_to_failure)
    if len({time.number for time in times}) < 3:
        refuse(
            failures, "times_to_failure", "a fit needs at least three different times", "give more of the test's data"
        )
    tested = failures.units_tested or constant(len(times))
    ranks = [(rank - constant("0.3")) / (tested + constant("0.4")) for rank in range(1, len(times) + 1)]
    across, up = [ln(time) for time in times], [ln(-ln(1 - rank)) for rank in ranks]

    def named(symbol: str, value: Value, description: str) -> Value:
        return term(symbol, value, "", ref="Annex", description=description, note=PROBABILITY_SHEET)

    mid_across = named("x_mean", mean(across), "Mean of ln(years to failure)")
    mid_up = named("y_mean", mean(up), "Mean of ln(-ln(1 - median rank))")
    covariance = add_up((x - mid_across) * (y - mid_up) for x, y in zip(across, up, strict=True))
    shape = named("m", covariance / add_up((x - mid_across) ** 2 for x in across), "Fitted Weibull shape")
    if shape.number > _USUAL_SHAPE[1]:
        message = f"the fitted shape, {shape}, is implausible: the failures lie very close together"
        context.warn(message, key_of(failures, "times_to_failure"), code="high-weibull-shape")
    return shape, named("η", exp(mid_across - mid_up / shape), "Fitted Weibull scale, in years")
