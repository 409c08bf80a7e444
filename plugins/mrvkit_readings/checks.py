"""The checks that a verifier makes of readings. One that fails is also a warning."""

from __future__ import annotations

from collections.abc import Iterator
from decimal import Decimal

import attrs
import polars as pl

from mrvkit import Fill, show
from mrvkit_readings.clock import DAY, HOUR, Step
from mrvkit_readings.errors import counted
from mrvkit_readings.single_meter import SingleMeter
from mrvkit_readings.totals import Totals


@attrs.frozen
class Finding:
    name: str
    passed: bool
    detail: str


def coverage(meter: SingleMeter) -> Decimal:
    first, last = meter.period
    return 1 - Decimal(meter.missing) / (last - first)


def percent(share: Decimal) -> str:
    """Rounded down, so that 100 % means all."""
    return f"{show(Decimal(int(share * 10000)) / 100)} %"


def duration(seconds: int) -> str:
    if seconds % DAY and seconds > HOUR and seconds % HOUR:
        return f"{show(Decimal(seconds) / HOUR, 3)} hours"
    return str(Step(seconds))


def _filling(meter: SingleMeter, fill: Fill) -> str:
    value, length = meter.filling(fill)
    if not value and not meter.measure.level:
        return "zero"
    step, unit = meter.step, meter.measure.read
    is_one_reading = meter.measure.is_average or length == (step.months or step.seconds)
    rate = "" if is_one_reading else f" in {duration(length)}"
    return f"the {'lowest' if fill == 'low' else 'highest'} reading, {show(value)} {unit}".rstrip() + rate


def _suspects(meter: SingleMeter, frame: pl.DataFrame, what: str, kept_on: Fill, fill: Fill) -> str:
    if not len(frame):
        return ""
    first = f"The first is {show(frame['value'][0] * meter.scale)}, on {meter.clock.text(frame['at'][0])}"
    outcome = "counted as read" if fill == kept_on else f"replaced with {_filling(meter, fill)}"
    return f"{_are(len(frame), 'reading')} {what}, and {'is' if len(frame) == 1 else 'are'} {outcome}. {first}"


def _are(count: int, noun: str) -> str:
    return f"{counted(count, noun)} {'is' if count == 1 else 'are'}"


def _of_meter(meter: SingleMeter, fill: Fill) -> Iterator[Finding]:
    text, column, options = meter.clock.text, meter.column, meter.options
    detail = "readings cover the whole period"
    if meter.gaps:
        start, end = map(text, meter.gaps[0])
        gaps = f"There is 1 gap of {duration(meter.missing)}, from {start} to {end}. It is"
        if meter.gaps[1:]:
            gaps = f"There are {len(meter.gaps):,} gaps of {duration(meter.missing)} in all, "
            gaps += f"the first from {start} to {end}. They are"
        detail = f"readings cover {percent(coverage(meter))} of the period. {gaps} filled with {_filling(meter, fill)}"
    yield Finding("coverage", not meter.gaps, detail)
    first, last = meter.period
    detail = "no time comes twice"
    if repeats := [instant for instant in column.repeats if first <= instant < last]:
        detail = f"{_are(len(repeats), 'row')} repeated exactly and counted once. The first is on {text(min(repeats))}"
    yield Finding("duplicates", not repeats, detail)
    if not meter.signed:
        found = _suspects(meter, meter.negative, "below zero", "low", fill)
        yield Finding("negative values", not found, found or "no reading is below zero")
    if capacity := options.capacity:
        over = f"over the capacity of {show(capacity.number)} {capacity.unit}"
        found = _suspects(meter, meter.over, over, "high", fill)
        yield Finding("capacity", not found, found or f"no reading is {over}")
    if options.kind == "register":
        rollovers = counted(sum(first < instant <= last for instant in column.rollovers), "rollover")
        changes = counted(
            sum(first <= meter.clock.instant(each.at) <= last for each in options.replacements), "replacement"
        )
        falls = f"its {options.resets} resets" if options.resets else f"{rollovers} and {changes}"
        detail = f"it never falls, but for {falls}"
        if false := [instant for instant in column.left_out if first <= instant <= last]:
            detail = (
                f"{_are(len(false), 'reading')} left out as a logger's zero, a dip or a spike, which a register "
                f"cannot truly show. The first is on {text(min(false))}"
            )
        yield Finding("register", not false, detail)


def _calibration(totals: Totals, fill: Fill) -> Iterator[Finding]:
    if not (calibration := totals.options.calibration):
        return
    detail = "the meter's calibration was valid for the whole period"
    if lapses := totals.uncalibrated:
        start, end = map(totals.clock.text, lapses[0])
        detail = (
            f"the meter had no valid calibration for {duration(sum(end - start for start, end in lapses))}, first from "
            f"{start} to {end}; those readings are {'lowered' if fill == 'low' else 'raised'} by its error of "
            f"{show(calibration.error.number)} {calibration.error.unit}"
        )
    yield Finding("calibration", not lapses, detail)


def cross_check(own: Decimal, other: Decimal, tolerance: Decimal, unit: str, name: str) -> Finding:
    passed = abs(own - other) <= tolerance * abs(other)
    apart = f", {show(abs(own - other) / abs(other) * 100, 3)} % apart" if other else ""
    detail = (
        f"the readings give {show(own)} {unit} and {name} {show(other)} {unit}{apart}: "
        f"{'within' if passed else 'outside'} the tolerance of {show(tolerance * 100)} %"
    )
    return Finding("cross-check", passed, detail)


def findings(totals: Totals, fill: Fill) -> list[Finding]:
    found = []
    for meter in totals.meters:
        label = f"{meter.column.name}: " if len(totals.meters) > 1 else ""
        found += [attrs.evolve(each, detail=label + each.detail) for each in _of_meter(meter, fill)]
    return [*found, *_calibration(totals, fill)]
