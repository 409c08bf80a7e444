"""The checks that a verifier makes of readings. One that fails is also a warning."""

from __future__ import annotations

from collections.abc import Iterator
from decimal import Decimal

import attrs

from mrvkit.numbers import show
from mrvkit.readings.channel import Channel
from mrvkit.readings.clock import DAY, HOUR, Step
from mrvkit.readings.doubt import counted
from mrvkit.readings.meter import Side
from mrvkit.readings.spans import Spans
from mrvkit.readings.totals import Totals


@attrs.frozen
class Finding:
    name: str
    passed: bool
    detail: str


def coverage(channel: Channel) -> Decimal:
    first, last = channel.period
    return 1 - Decimal(channel.missing) / (last - first)


def percent(share: Decimal) -> str:
    """Rounded down, so that 100 % means all."""
    return f"{show(Decimal(int(share * 10000)) / 100)} %"


def duration(seconds: int) -> str:
    if seconds % DAY and seconds > HOUR and seconds % HOUR:
        return f"{show(Decimal(seconds) / HOUR, 3)} hours"
    return str(Step(seconds))


def _filling(channel: Channel, side: Side) -> str:
    value, length = channel.filling(side)
    if not value and not channel.measure.level:
        return "zero"
    step, unit = channel.step, channel.measure.read
    is_one_reading = channel.measure.is_average or length == (step.months or step.seconds)
    rate = "" if is_one_reading else f" in {duration(length)}"
    return f"the {'lowest' if side == 'low' else 'highest'} reading, {show(value)} {unit}".rstrip() + rate


def _suspects(channel: Channel, spans: Spans, what: str, kept_on: Side, side: Side) -> str:
    first = f"the first {show(spans.values[0])} at {channel.clock.text(spans.starts[0])}"
    outcome = "counted as read" if side == kept_on else f"replaced with {_filling(channel, side)}"
    return f"{counted(len(spans), 'reading')} {what}, {first}; {outcome}"


def _of_channel(channel: Channel, side: Side, signed: bool) -> Iterator[Finding]:
    text, column, options = channel.clock.text, channel.column, channel.options
    detail = "readings cover the whole period"
    if channel.gaps:
        start, end = channel.gaps[0]
        detail = (
            f"readings cover {percent(coverage(channel))} of the period: {counted(len(channel.gaps), 'gap')} of "
            f"{duration(channel.missing)} in all, the first from {text(start)} to {text(end)}; "
            f"filled with {_filling(channel, side)}"
        )
    yield Finding("coverage", not channel.gaps, detail)
    first, last = channel.period
    if repeats := [instant for instant in column.repeats if first <= instant < last]:
        detail = f"{counted(len(repeats), 'row')} repeated exactly and counted once, the first at {text(min(repeats))}"
    yield Finding("duplicates", not repeats, detail if repeats else "no time comes twice")
    if not signed:
        found = channel.negative and _suspects(channel, channel.negative, "below zero", "low", side)
        yield Finding("negative values", not found, found or "no reading is below zero")
    if capacity := options.capacity:
        over = f"over the capacity of {show(capacity.number)} {capacity.unit}"
        found = channel.over and _suspects(channel, channel.over, over, "high", side)
        yield Finding("capacity", not found, found or f"no reading is {over}")
    if options.kind == "register":
        rollovers = counted(sum(first < instant <= last for instant in column.rollovers), "rollover")
        changes = sum(first <= channel.clock.instant(change.at) <= last for change in options.replacements)
        yield Finding("register", True, f"it never falls, but for {rollovers} and {counted(changes, 'replacement')}")


def _calibration(totals: Totals, side: Side) -> Iterator[Finding]:
    if not (calibration := totals.options.calibration):
        return
    detail = "the meter's calibration was valid for the whole period"
    if lapses := totals.uncalibrated:
        start, end = map(totals.clock.text, lapses[0])
        detail = (
            f"the meter had no valid calibration for {duration(sum(end - start for start, end in lapses))}, first from "
            f"{start} to {end}; those readings are {'lowered' if side == 'low' else 'raised'} by its error of "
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


def findings(totals: Totals, side: Side, signed: bool) -> list[Finding]:
    found = []
    for channel in totals.channels:
        label = f"{channel.column.name}: " if len(totals.channels) > 1 else ""
        found += [attrs.evolve(each, detail=label + each.detail) for each in _of_channel(channel, side, signed)]
    return [*found, *_calibration(totals, side)]
