"""Checks the readings as a verifier does, and raises alerts where they are not what they are taken for."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from decimal import Decimal

import attrs
import polars as pl

from mrvkit import Days, Fill, Notice, Period, show
from mrvkit.parsing import show_moment
from mrvkit_readings.check.single_meter import SingleMeter, stretch_of
from mrvkit_readings.clock import CYCLES, DAY, HOUR, Step, Stretch, moment_of
from mrvkit_readings.errors import MeterFileError, counted, quote
from mrvkit_readings.frames import aggregate, filtered
from mrvkit_readings.layout.cells import COUNTER_WORD
from mrvkit_readings.layout.header import Layout
from mrvkit_readings.open.tables import folded
from mrvkit_readings.parse.columns import Column

_VALUE = pl.col("value")
_RISES_THAT_SHOW_A_COUNTER = 5
_FIRST_LOOK = 50_000
_SPIKE, _REPEATED_SPIKE = 50, 10_000  # times the highest of the other readings
_FULL_COUNTERS = {2**31 - 1, 2**32 - 1, 2**63 - 1, 2**64 - 1}


@attrs.frozen
class Finding:
    """The outcome of one check. If it failed, it is also a warning with this `code` and these `days`."""

    name: str
    passed: bool
    detail: str
    code: str = attrs.field(kw_only=True)
    days: tuple[Days, ...] = attrs.field(default=(), kw_only=True)

    def notice(self) -> Notice:
        return Notice.of(self.code, self.detail, days=self.days)

    def record(self) -> dict[str, object]:
        return {"name": self.name, "passed": self.passed, "detail": self.detail}


def coverage(meter: SingleMeter) -> Decimal:
    first, last = meter.period
    return 1 - Decimal(meter.missing) / (last - first)


def percent(share: Decimal) -> str:
    """Write a share as a percentage. It is rounded down, so that 100 % means all."""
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


def _invalid_readings(meter: SingleMeter, frame: pl.DataFrame, what: str, kept_on: Fill, fill: Fill) -> str:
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
    yield Finding("coverage", not meter.gaps, detail, code="data-gap", days=meter.clock.days(meter.gaps))
    first, last = meter.period
    detail = "no time comes twice"
    if repeats := [instant for instant in column.repeats if first <= instant < last]:
        detail = f"{_are(len(repeats), 'row')} repeated exactly and counted once. The first is on {text(min(repeats))}"
    yield Finding("duplicates", not repeats, detail, code="duplicate-rows", days=meter.clock.days_at(*repeats))
    if not meter.signed:
        found = _invalid_readings(meter, meter.negative, "below zero", "low", fill)
        detail, days = found or "no reading is below zero", meter.days_of(meter.negative)
        yield Finding("negative values", not found, detail, code="negative-readings", days=days)
    if capacity := options.capacity:
        over = f"over the capacity of {show(capacity.number)} {capacity.unit}"
        found = _invalid_readings(meter, meter.over, over, "high", fill)
        detail, days = found or f"no reading is {over}", meter.days_of(meter.over)
        yield Finding("capacity", not found, detail, code="readings-over-capacity", days=days)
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
        yield Finding("register", not false, detail, code="false-register-readings", days=meter.clock.days_at(*false))


def _calibration(meter: SingleMeter, lapses: Sequence[Stretch], fill: Fill) -> Iterator[Finding]:
    if not (calibration := meter.options.calibration):
        return
    detail = "the meter's calibration was valid for the whole period"
    if lapses:
        start, end = map(meter.clock.text, lapses[0])
        detail = (
            f"the meter had no valid calibration for {duration(sum(end - start for start, end in lapses))}, first from "
            f"{start} to {end}; those readings are {'lowered' if fill == 'low' else 'raised'} by its error of "
            f"{show(calibration.error.number)} {calibration.error.unit}"
        )
    yield Finding("calibration", not lapses, detail, code="late-calibration", days=meter.clock.days(lapses))


def cross_check(own: Decimal, other: Decimal, tolerance: Decimal, unit: str, name: str) -> Finding:
    passed = abs(own - other) <= tolerance * abs(other)
    apart = f", {show(abs(own - other) / abs(other) * 100, 3)} % apart" if other else ""
    detail = (
        f"the readings give {show(own)} {unit} and {name} {show(other)} {unit}{apart}: "
        f"{'within' if passed else 'outside'} the tolerance of {show(tolerance * 100)} %"
    )
    return Finding("cross-check", passed, detail, code="cross-check-failed")


def findings(meters: Sequence[SingleMeter], uncalibrated: Sequence[Stretch], fill: Fill) -> list[Finding]:
    """Return the outcome of each check of these meters. `uncalibrated` are the stretches with no valid calibration."""
    found = []
    for meter in meters:
        label = f"{meter.column.name}: " if len(meters) > 1 else ""
        found += [attrs.evolve(each, detail=label + each.detail) for each in _of_meter(meter, fill)]
    return [*found, *_calibration(meters[0], uncalibrated, fill)]


def counter_alerts(meter: SingleMeter) -> Iterator[Notice]:
    """Yield an alert if readings that are added up climb as a counter's do. Their sum would be many times too high."""
    resets_as = meter.options.resets
    # With one reading between its resets, a counter's readings are added up too.
    is_read_once = resets_as and meter.shortest >= CYCLES[resets_as].after(0, 1) * 0.9
    if (meter.options.kind and not is_read_once) or meter.measure.is_average:
        return
    frame, before, after = meter.column.frame, _VALUE.shift(), _VALUE.shift(-1)
    # Amounts fall about as often as they rise. A counter seldom falls, and then far or very little.
    is_ordinary = (before - _VALUE > _VALUE // 1000) & (before < _VALUE * 2)
    starts_again = (before > after) & (after > _VALUE)
    questions = (before < _VALUE).sum(), (before > _VALUE).sum(), is_ordinary.sum(), starts_again.sum()
    rises, falls, ordinary, resets = aggregate(frame.head(_FIRST_LOOK), *questions)
    if len(frame) > _FIRST_LOOK and falls * 4 < _FIRST_LOOK:
        rises, falls, ordinary, resets = aggregate(frame, *questions)
    is_daily = meter.longest >= DAY - HOUR
    cycles = (frame["at"][-1] - frame["at"][0]) // (28 * DAY if is_daily else DAY) + 2
    climbs = rises >= _RISES_THAT_SHOW_A_COUNTER and falls * 3 <= rises and ordinary * 10 <= rises and resets <= cycles
    # A few readings show it only by their heading, or by how little each adds to the one before.
    first, last = frame["value"][0], frame["value"][-1]
    creeps = not falls and rises > 1 and (last - first) * (20 if rises > 2 else 100) < first * rises
    # Or by one reading more than amounts would need: at the period's very end.
    creeps |= not falls and rises > 1 and (frame["at"][0], frame["at"][-1]) == meter.period
    name = folded(meter.column.name)
    is_named = COUNTER_WORD.search(name) and not (is_daily and ("today" in name or "daily" in name))
    if climbs or creeps or (is_named and not resets_as and rises >= max(falls * 2, 1)):
        fix = 'add kind = "register", with resets if it starts again each day or month'
        yield Notice.of(
            "counter-added-up",
            f"the readings rise {counted(rises, 'time')} and fall {counted(falls, 'time')}, as a counter's do, but "
            f"they are added up. If the meter counts up, {'correct resets, or remove it' if resets_as else fix}; "
            'if each reading is the amount in its interval, add kind = "interval"',
            severity="alert",
        )


def fraction_alerts(meter: SingleMeter, layouts: Sequence[Layout]) -> Iterator[Notice]:
    """Yield an alert if an .xls file may hold percent cells, because its reader cannot tell 1.2% from 0.012."""
    is_old = any(layout.table.form["format"] == "xls" for layout in layouts)
    if is_old and meter.measure.read.text == "%" and 0 < meter.highest * meter.scale <= 1:
        message = "no reading is above 1 %, so the cells may be formatted as percentages; save the workbook as .xlsx"
        yield Notice.of("percent-cells-in-xls", message, severity="alert")


def spike_alerts(meter: SingleMeter, fill: Fill) -> Iterator[Notice]:
    """Yield an alert if a few readings are far above all the others, or one is the limit of a counter."""
    frame = meter.present if fill == "high" else meter.below_capacity
    size = _VALUE.abs().cast(pl.Float64)
    if not meter.measure.is_average and not (meter.shortest * 2 > meter.longest):
        size = size / pl.col("seconds")
    (highest,) = aggregate(frame, size.max())
    if not highest:
        return
    is_high = size * _SPIKE > highest
    if aggregate(frame.head(_FIRST_LOOK), is_high.sum())[0] * 2 > _FIRST_LOOK:
        return
    count, others, next_highest = aggregate(
        frame, is_high.sum(), (~is_high & (size > 0)).sum(), size.filter(~is_high).max()
    )
    at, seconds, value = filtered(frame, size == highest).select("at", "seconds", "value").row(0)
    stands_out = count <= 3 and others >= 3 * count
    stands_out |= others >= 4 * count and highest > _REPEATED_SPIKE * next_highest
    is_register = meter.options.kind == "register"
    if stands_out and is_register:  # a logger that stalls catches up in one step
        earlier = filtered(frame, pl.col("at") < at)
        stalled = (
            len(earlier) - 1 - (aggregate(earlier.with_row_index(), pl.col("index").filter(_VALUE > 0).max())[0] or 0)
        )
        stands_out = highest > 2 * next_highest * (stalled + 1)
    if stands_out or int(str(abs(value)).rstrip("0")) in _FULL_COUNTERS:
        amount = f"{show(Decimal(value) * meter.scale, 15)} {meter.measure.read}".rstrip()
        what = f"the register gains {amount} in one step" if is_register else f"the reading is {amount}"
        fix = "add replacements, if the meter was changed" if is_register else "add it to missing, if it is no reading"
        message = f"on {meter.clock.text(at)} {what}, far above the others; correct the file, or {fix}"
        yield Notice.of("spike-in-readings", message, severity="alert", days=meter.clock.days([(at, at + seconds)]))


def extent(column: Column) -> tuple[int, int]:
    """Return the start of the first reading and the end of the last, on the site's clock."""
    wall = column.timing.clock.wall
    return wall(column.frame["at"][0]), wall(stretch_of(column.frame, -1)[1])


def check_coverage(meter: SingleMeter, period: Period) -> None:
    """Refuse readings that cover less of the period than `minimum_coverage`."""
    covered, least = coverage(meter), meter.options.minimum_coverage
    if covered and covered >= least:
        return
    first, last = (show_moment(moment_of(wall)) for wall in extent(meter.column))
    cause = (
        f"the readings of {quote(meter.column.name)} cover {percent(covered)} of the period {period}; "
        f"they run from {first} to {last}, at an interval of {meter.step}"
    )
    fix, code = "check the period, the files and interval", "too-few-readings"
    if meter.options.kind == "register":
        fix = "give the register's readings at the period's start and end, and check stamp"
        code = "too-few-register-readings"
    for correction in meter.column.records.remarks.corrections:
        correction.applies()
    wanted = percent(covered) if covered else ""
    fix += f'; or allow it with minimum_coverage = "{wanted}"' if wanted else ""
    raise MeterFileError(cause, fix, code=code, wanted=wanted)


def edge_warnings(meter: SingleMeter) -> Iterator[Notice]:
    """Yield a warning for each reading that runs past the start or the end of the period."""
    (first, last), text = meter.period, meter.clock.text
    for edge, row in (("first", 0), ("last", -1)) if not meter.measure.level else ():
        start, end = stretch_of(meter.present, row)
        if (start < first if edge == "first" else end > last) and not meter.options.already_partial:
            reading = f"the reading from {text(start)} to {text(end)}"
            question = f'. If it holds only the days in the period, add already_partial = "{edge}"; if not, "none"'
            asked = "" if meter.measure.is_average else question
            message = f"{reading} runs past the period, and counts by its share of the time{asked}"
            yield Notice.of("reading-past-period", message, days=meter.clock.days([(start, end)]))
