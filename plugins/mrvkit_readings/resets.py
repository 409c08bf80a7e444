"""A counter that starts again each day, month or year, as an inverter's "Energy today" does."""

from __future__ import annotations

from bisect import bisect_left, bisect_right
from itertools import pairwise

import polars as pl

from mrvkit_readings.clock import DAY, Clock, Step, moment_of, seconds_of
from mrvkit_readings.errors import MeterFileError
from mrvkit_readings.frames import having
from mrvkit_readings.records import Records
from mrvkit_readings.registers import dip_at, fall_error, falls_in, leave_out, spike_before, to_advances

_CYCLES = {"daily": Step(seconds=DAY), "monthly": Step(months=1), "yearly": Step(months=12)}


def _boundaries(times: pl.Series, cycle: Step, clock: Clock) -> list[int]:
    """The starts of the cycles, from one before the first reading to one after the last."""
    first = moment_of(clock.wall(times[0] - 1) // DAY * DAY)
    first = first.replace(day=1, month=1 if cycle.months == 12 else first.month) if cycle.months else first
    walls = [seconds_of(first)]
    while clock.instant(walls[-1]) <= times[-1]:
        walls.append(cycle.after(walls[-1], 1))
    return list(map(clock.instant, walls))


def _false_readings(frame: pl.DataFrame, boundaries: list[int]) -> list[range]:
    """Dips and spikes that pass within one cycle."""
    values, false = frame["value"], list[range]()
    firsts = frame["at"].search_sorted(pl.Series(boundaries), "right").to_list()
    for fall in falls_in(frame):
        cycle = bisect_right(firsts, fall)
        start, stop = firsts[cycle - 1], firsts[cycle]
        if fall == start or (false and fall < false[-1].stop):
            continue
        # A counter may show its last total until it wakes, and that is no level to come back to.
        is_held = values[start] == values[fall - 1] and (not start or values[start - 1] == values[start])
        found = [] if is_held and start else [dip_at(values, fall, stop), spike_before(values, fall, start)]
        false += sorted(filter(None, found), key=len)[:1]
    return false


def read_counter(records: Records, resets: str, clock: Clock) -> pl.Series:
    """Turns the readings into advances. Returns the instants of the readings left out."""
    boundaries = _boundaries(records.frame["at"], _CYCLES[resets], clock)
    left_out = leave_out(records, clock, _false_readings(records.frame, boundaries))
    frame = records.frame
    times, values, falls = frame["at"], frame["value"], falls_in(frame)
    firsts = times.search_sorted(pl.Series(boundaries), "right").to_list()
    amounts: dict[int, int | None] = {}  # by its start: each advance that is not a plain difference
    marks: list[int] = []  # the boundaries that fall between two readings
    unseen = 0
    for (opens, closes), (first, stop) in zip(pairwise(boundaries), pairwise(firsts), strict=True):
        if first == stop:
            continue
        own = falls[bisect_right(falls, first) : bisect_left(falls, stop)]
        for fall in own:
            if values[fall] * 2 > values[fall - 1] and times[fall] < closes:
                raise fall_error(records, clock, fall, ", too little for a reset", "check resets, or correct the row")
            amounts[times[fall - 1]] = values[fall]
        is_on_the_mark = times[stop - 1] == closes
        if is_on_the_mark and stop - 1 in own:  # that reading is the next cycle's
            amounts[times[stop - 2]] = _after_the_last(frame, first, stop - 2)
            own.pop()
        value, before = values[first], values[first - 1] if first else None
        is_close = bool(first) and (times[first] - times[first - 1]) * 8 <= closes - opens
        if first and own and before and (value == before or (is_close and before < value < 2 * before)):
            continue  # it starts again later than the cycle does
        unseen += bool(
            is_close and before and value >= before and first - 1 not in falls[: bisect_left(falls, first)][-1:]
        )
        is_held = (bool(own) and not first and values[own[0] - 1] == value) or (
            stop - first > 2 and value == before == values[stop - 1]
        )
        amounts[opens] = 0 if is_held else value
        marks.append(opens)
        if first and times[first - 1] < opens:
            _close_cycle(frame, boundaries, firsts, first - 1, amounts, marks)
    if times[-1] not in boundaries:
        _close_cycle(frame, boundaries, firsts, len(frame) - 1, amounts, marks)
    if unseen * 2 > max(len(boundaries) - 3, 1):
        raise MeterFileError(f"the counter does not return to zero {resets}", "correct resets, or remove it")
    added = pl.DataFrame({"at": marks}, {"at": pl.Int64}).unique().filter(~pl.col("at").is_in(times.implode()))
    records.frame = frame.select("at", "value").merge_sorted(
        added.sort("at").with_columns(value=pl.lit(None, values.dtype)), "at"
    )
    to_advances(records, amounts)
    records.frame = having(records.frame, "value")
    return left_out


def _close_cycle(
    frame: pl.DataFrame,
    boundaries: list[int],
    firsts: list[int],
    last: int,
    amounts: dict[int, int | None],
    marks: list[int],
) -> None:
    """From a cycle's last reading to its end. Any whole cycles that follow with no reading are a gap."""
    cycle = bisect_left(boundaries, at := frame["at"][last])
    marks.append(boundaries[cycle])
    if at < boundaries[cycle]:
        amounts[at] = _after_the_last(frame, firsts[cycle - 1], last)


def _after_the_last(frame: pl.DataFrame, first: int, last: int) -> int | None:
    """What a counter gained before it started again is not known, unless it had all but stopped."""
    if last <= first:
        return None
    times, values = frame["at"], frame["value"]
    gained, seconds = values[last] - values[last - 1], times[last] - times[last - 1]
    return 0 if gained * (times[last] - times[first]) * 4 <= values[last] * seconds else None
