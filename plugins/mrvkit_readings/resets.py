"""A counter that starts again each day, month or year, as an inverter's "Energy today" does."""

from __future__ import annotations

from bisect import bisect_left, bisect_right
from itertools import pairwise

import polars as pl

from mrvkit_readings.clock import CYCLES, DAY, Clock, Step, moment_of, seconds_of
from mrvkit_readings.errors import MeterFileError
from mrvkit_readings.frames import having
from mrvkit_readings.records import Records
from mrvkit_readings.registers import dip_at, fall_error, falls_in, leave_out, spike_before, to_advances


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


class _Counter:
    """A cycle's readings are those after its start, up to and including one at its very end."""

    def __init__(self, records: Records, boundaries: list[int], clock: Clock) -> None:
        self.records, self.boundaries, self.clock = records, boundaries, clock
        self.times, self.values, self.falls = records.frame["at"], records.frame["value"], falls_in(records.frame)
        self.firsts = self.times.search_sorted(pl.Series(boundaries), "right").to_list()
        self.amounts: dict[int, int | None] = {}  # by its start: each advance that is not a plain difference
        self.marks: list[int] = []  # the boundaries at which an advance starts or ends
        self.unseen = 0  # the resets that the readings do not show, though they are close together
        self.runs_on = False  # whether it was counting both before and after the last cycle's reset

    def _resets_within(self, first: int, stop: int, closes: int) -> list[int]:
        times, values = self.times, self.values
        own = self.falls[bisect_right(self.falls, first) : bisect_left(self.falls, stop)]
        if own and times[own[-1]] == closes:  # that reading is already the next cycle's
            last = own.pop() - 1
            self.amounts[times[last]] = _after_the_last(self.records.frame, first, last)
        for fall in own:
            if values[fall] * 2 > values[fall - 1]:
                fix = "check resets, or correct the row"
                raise fall_error(self.records, self.clock, fall, ", too little for a reset", fix)
            self.amounts[times[fall - 1]] = values[fall]
        return own

    def read_cycle(self, opens: int, closes: int, first: int, stop: int) -> None:
        times, values, own = self.times, self.values, self._resets_within(first, stop, closes)
        value, before = values[first], values[first - 1] if first else 0
        is_close = bool(first) and (times[first] - times[first - 1]) * 8 <= closes - opens
        resets_late = bool(own and before) and (value == before or (is_close and before < value < 2 * before))
        resets_late |= self.runs_on and is_close and before <= value
        self.runs_on = bool(own) and value < values[own[0] - 1] and values[own[0]] < values[stop - 1]
        for fall in own[resets_late or not first :][:1]:
            if values[fall:stop].max() != values[fall] and not self.records.remarks.alerts:
                self.records.remarks.alerts.append(
                    f"the counter starts again on {self.clock.text(times[fall])}, when no reset is due, and what it "
                    "then shows is counted anew; if those readings are false, remove them"
                )
        if resets_late:
            return
        self.unseen += is_close and 0 < before <= value and times[first - 1] != self.boundaries[1]
        is_held = stop - first > 2 and value == before == values[stop - 1]
        is_held |= bool(own) and not first and values[own[0] - 1] == value
        # A lone reading at the cycle's end may be the next one's first, and then says nothing of this one.
        is_next = times[first] == closes and stop < len(times) and values[stop] >= value
        is_next = is_next and (times[stop] - closes) * 8 <= (closes - opens) * 7
        is_from_before = self.runs_on and not first and value
        self.amounts[opens] = None if is_next or is_from_before else 0 if is_held else value
        self.marks.append(opens)
        if first:
            self.close_cycle(first - 1)

    def close_cycle(self, last: int) -> None:
        """From a cycle's last reading to its end. Any whole cycles that follow with no reading are a gap."""
        cycle = bisect_left(self.boundaries, at := self.times[last])
        self.marks.append(closes := self.boundaries[cycle])
        self.amounts.setdefault(closes, None)
        if at < closes:
            self.amounts[at] = _after_the_last(self.records.frame, self.firsts[cycle - 1], last)


def read_counter(records: Records, resets: str, clock: Clock) -> pl.Series:
    """Turns the readings into advances. Returns the instants of the readings left out."""
    boundaries = _boundaries(records.frame["at"], CYCLES[resets], clock)
    left_out = leave_out(records, clock, _false_readings(records.frame, boundaries))
    counter = _Counter(records, boundaries, clock)
    for (opens, closes), (first, stop) in zip(pairwise(boundaries), pairwise(counter.firsts), strict=True):
        if first < stop:
            counter.read_cycle(opens, closes, first, stop)
    counter.close_cycle(len(counter.times) - 1)
    if counter.unseen * 2 > len(boundaries) - 3 > 0 or (counter.unseen and not counter.falls):
        raise MeterFileError(f"the counter does not return to zero {resets}", "correct resets, or remove it")
    marks = pl.Series("at", counter.marks).unique().sort()
    added = marks.filter(~marks.is_in(counter.times.implode())).to_frame()
    added = added.with_columns(value=pl.lit(None, counter.values.dtype))
    records.frame = records.frame.select("at", "value").merge_sorted(added, "at")
    to_advances(records, counter.amounts)
    records.frame = having(records.frame, "value")
    return left_out


def _after_the_last(frame: pl.DataFrame, first: int, last: int) -> int | None:
    """What a counter gained before it started again is not known, unless it had all but stopped."""
    if last <= first:
        return None
    times, values = frame["at"], frame["value"]
    gained, seconds = values[last] - values[last - 1], times[last] - times[last - 1]
    return 0 if gained * (times[last] - times[first]) * 4 <= values[last] * seconds else None
