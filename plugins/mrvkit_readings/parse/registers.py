"""Turns the readings of a meter that counts up into amounts, and leaves out the readings that cannot be true.

A register never falls, unless it rolls over or is replaced. A counter with `resets` starts again each day, month or
year, as an inverter's "Energy today" does.
"""

from __future__ import annotations

from bisect import bisect_left, bisect_right
from collections.abc import Sequence
from decimal import Decimal
from itertools import pairwise

import polars as pl

from mrvkit import show
from mrvkit_readings.clock import CYCLES, DAY, Clock, Step, moment_of, seconds_of
from mrvkit_readings.corrections import FALSE_READINGS
from mrvkit_readings.errors import MeterFileError
from mrvkit_readings.frames import aggregate, filtered, only_columns, with_columns, without_nulls
from mrvkit_readings.options import Options
from mrvkit_readings.parse.numbers import Decimals, aligned
from mrvkit_readings.parse.records import Records

_AT, _VALUE = pl.col("at"), pl.col("value")
_FALL = (
    "add resets, if it starts again each day or month; rollover, with the reading at which it goes round to zero; "
    "replacements, if the meter was changed; or missing, if that number is no reading"
)
_MOST_IN_A_DIP, _MOST_IN_A_SPIKE = 10, 3
_FAR_ABOVE = 20


def falls_in(frame: pl.DataFrame) -> list[int]:
    """Return the places of the readings that are lower than the one before."""
    return filtered(frame.select("value").with_row_index(), _VALUE.diff() < 0)["index"].to_list()


def fall_error(records: Records, clock: Clock, at: int, more: str = "", fix: str = _FALL) -> MeterFileError:
    frame = records.frame
    earlier, later = (show(records.number(value), 15) for value in frame["value"][at - 1 : at + 1])
    cause = f"the register falls from {earlier} to {later} on {clock.text(frame['at'][at])}{more}"
    return MeterFileError(cause, fix, records.rows.place(frame["row"][at]))


def dip_at(values: pl.Series, fall: int, stop: int) -> range:
    """Return the readings from this fall until the register is back at its level, unless they climb from a reset."""
    level, seen, at = values[fall - 1], set(), fall
    while at < stop:
        for value in values[at : min(stop, 2 * at - fall + 16)]:
            if value >= level:
                return range(fall, at)
            seen.add(value)
            if len(seen) > _MOST_IN_A_DIP or sum(low * 2 < level for low in seen) > 1:
                return range(0)
            at += 1
    return range(0)


def spike_before(values: pl.Series, fall: int, start: int = 0) -> range:
    """Return the few readings before this fall that are above it, if the register then goes on from where it was."""
    first, value = fall - 1, values[fall]
    while first >= start and values[first] > value and fall - first <= _MOST_IN_A_SPIKE:
        first -= 1
    return range(first + 1, fall) if first >= start and 0 < values[first] <= value else range(0)


def leave_out(records: Records, clock: Clock, false: Sequence[range]) -> pl.Series:
    """Drop these false readings, and return their instants."""
    if not false:
        return records.frame["at"].clear()
    frame, places = records.frame, sorted({at for each in false for at in each})
    gone = frame[places]
    records.frame = filtered(frame.with_row_index(), ~pl.col("index").is_in(places)).drop("index")
    records.remarks.corrections.append(FALSE_READINGS)
    at, value = gone.sort("value").select("at", "value").row(-1)
    if value > _FAR_ABOVE * (aggregate(records.frame, _VALUE.max())[0] or value):
        records.remarks.alert(
            f"the register reads {show(records.number(value), 15)} on {clock.text(at)}, far above its other readings; "
            "that reading is left out. If it means no reading, add it to missing",
            code="register-spike-left-out",
            days=clock.days_at(at),
        )
    return gone["at"]


class _Register:
    def __init__(self, records: Records, options: Options, clock: Clock) -> None:
        self.records, self.clock = records, clock
        self.changes = sorted(options.replacements, key=lambda change: change.at)
        self.instants = [clock.instant(change.at) for change in self.changes]
        stated = [options.rollover or Decimal(0), *(end for change in self.changes for end in (change.old, change.new))]
        self.limit = 0
        if any(stated) or self.changes:
            places = max(0, *(-int(number.as_tuple().exponent) for number in stated))
            digits = pl.Series([int(number.scaleb(places)) for number in stated], dtype=pl.Int128)
            values, given = aligned([Decimals(records.frame["value"], records.places), Decimals(digits, places)])
            records.frame, records.places = records.frame.with_columns(value=values.digits), values.places
            self.limit = given.digits[0]

    def _digits(self, number: Decimal) -> int:
        return int(number.scaleb(self.records.places))

    def _near_a_change(self) -> list[int]:
        """Return the readings whose advance may include a replacement of the meter."""
        times = self.records.frame["at"]
        found = {times.search_sorted(instant, side) for instant in self.instants for side in ("left", "right")}
        return sorted(at for at in found if 0 < at < len(times))

    def false_readings(self) -> list[range]:
        values, near = self.records.frame["value"], [*self._near_a_change(), len(self.records.frame)]
        false: list[range] = []
        for fall in falls_in(self.records.frame):
            if fall in near or (false and fall < false[-1].stop):
                continue
            level, low = values[fall - 1], values[fall]
            dip, spike = dip_at(values, fall, near[bisect_right(near, fall)]), spike_before(values, fall)
            if self.limit and level <= self.limit < (level - low) * 2:  # it may be a true rollover
                dip = dip if dip and (not low or (values[dip.stop] - level) * _FAR_ABOVE < self.limit) else range(0)
                spike = range(0)
            elif not (dip or spike):
                is_last = fall == len(values) - 1 > 1 or not values[fall:].max()
                dip = range(fall, len(values)) if is_last and near[-2:-1] <= [fall] else range(0)
                spike = range(fall == 1 and level > 1000 * values[-1] > 0)
            elif fall == len(values) - 1 and level < 2 * low:  # nothing after it shows which of the two is false
                dip, spike = range(fall, fall + 1), range(0)
            if dip or spike:
                false.append(min(filter(None, (dip, spike)), key=len))
        return false

    def zeros_at_the_start(self) -> list[range]:
        """Return the first readings if they are a logger's zeros. A new meter starts at zero too, but does not leap."""
        frame = self.records.frame
        if (
            len(frame) < 3
            or frame["value"][0]
            or (first := (frame["value"] > 0).arg_max() or 0) in self._near_a_change()
        ):
            return []
        rise = _VALUE.diff().cast(pl.Float64)
        most, fastest = aggregate(frame[first:], rise.max(), (rise / _AT.diff()).max())
        leap, seconds = frame["value"][first], frame["at"][first] - frame["at"][first - 1]
        return [range(first)] if first and most and leap > _FAR_ABOVE * max(most, fastest * seconds) else []

    def advances(self) -> list[int]:
        """Turn the readings into advances, and return the instants by which the register had rolled over."""
        records, rollovers, mended = self.records, [], dict[int, int | None]()
        times, values = records.frame["at"], records.frame["value"]
        if self.limit and len(over := filtered(records.frame, pl.lit(self.limit, pl.Int128) < _VALUE)):
            cause = f"the register reads {show(records.number(over['value'][0]), 15)}, which is over its rollover"
            raise MeterFileError(cause, "correct rollover", records.rows.place(over["row"][0]))

        def rise(earlier: int, later: int, at: int) -> int:
            if later >= earlier:
                return later - earlier
            # A slight fall is a misreading, and must not count as a whole turn of the register.
            if not self.limit or (earlier - later) * 2 <= self.limit:
                raise fall_error(records, self.clock, at, ", too little for a rollover" if self.limit else "")
            rollovers.append(times[at])
            return later + self.limit - earlier

        for at in sorted({*falls_in(records.frame), *self._near_a_change()}):
            (start, end), (before, after), amount = times[at - 1 : at + 1], values[at - 1 : at + 1], 0
            for instant, change in zip(self.instants, self.changes, strict=True):
                # A reading at the very time of the change is the new meter's, unless it is the old one's last.
                old = self._digits(change.old)
                if start < instant < end or (instant == end and after != old) or (instant == start and before == old):
                    amount += rise(before, old, at)
                    before = self._digits(change.new)
            mended[start] = amount + rise(before, after, at)
        to_advances(records, mended)
        return rollovers


def to_advances(records: Records, mended: dict[int, int | None]) -> None:
    """Replace each reading with its advance to the next.

    `mended` has, by their starts, the advances that are not the difference between two readings.
    """
    advance, kind = _VALUE.shift(-1) - _VALUE, records.frame["value"].dtype
    if mended:
        advance = _AT.replace_strict(list(mended), pl.Series(mended.values(), dtype=kind), default=advance)
    records.frame = only_columns(records.frame, "at", "value")
    records.frame = with_columns(
        records.frame, seconds=(_AT.shift(-1) - _AT).cast(pl.Int32, strict=False), value=advance
    )
    records.frame = records.frame.head(-1)


def read_register(records: Records, options: Options, clock: Clock) -> tuple[pl.Series, list[int]]:
    """Turn a register's readings into advances. Return the instants of the readings left out, and of the rollovers."""
    register = _Register(records, options, clock)
    left_out = leave_out(records, clock, register.false_readings())
    left_out.append(leave_out(records, clock, register.zeros_at_the_start()))
    return left_out, register.advances()


def _boundaries(times: pl.Series, cycle: Step, clock: Clock) -> list[int]:
    """Return the starts of the cycles, from one before the first reading to one after the last."""
    first = moment_of(clock.wall(times[0] - 1) // DAY * DAY)
    first = first.replace(day=1, month=1 if cycle.months == 12 else first.month) if cycle.months else first
    walls = [seconds_of(first)]
    while clock.instant(walls[-1]) <= times[-1]:
        walls.append(cycle.after(walls[-1], 1))
    return list(map(clock.instant, walls))


def _false_readings(frame: pl.DataFrame, boundaries: list[int]) -> list[range]:
    """Return the dips and spikes that pass within one cycle."""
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
    """Finds the advances of a counter that resets.

    A cycle's readings are those after its start, up to and including one at its very end.
    """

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
                self.records.remarks.alert(
                    f"the counter starts again on {self.clock.text(times[fall])}, when no reset is due, and what it "
                    "then shows is counted anew; if those readings are false, remove them",
                    code="unexpected-reset",
                    days=self.clock.days_at(times[fall]),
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
        """Settle the time from a cycle's last reading to its end. Whole cycles after it with no reading are a gap."""
        cycle = bisect_left(self.boundaries, at := self.times[last])
        self.marks.append(closes := self.boundaries[cycle])
        self.amounts.setdefault(closes, None)
        if at < closes:
            self.amounts[at] = _after_the_last(self.records.frame, self.firsts[cycle - 1], last)


def read_counter(records: Records, resets: str, clock: Clock) -> pl.Series:
    """Turn the readings of a counter that resets into advances. Return the instants of the readings left out."""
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
    records.frame = without_nulls(records.frame, "value")
    return left_out


def _after_the_last(frame: pl.DataFrame, first: int, last: int) -> int | None:
    """Return what a counter gained before its reset: 0 if it had almost stopped, and otherwise None for unknown."""
    if last <= first:
        return None
    times, values = frame["at"], frame["value"]
    gained, seconds = values[last] - values[last - 1], times[last] - times[last - 1]
    return 0 if gained * (times[last] - times[first]) * 4 <= values[last] * seconds else None
