"""Places each row in time: when its reading starts, and how many seconds it lasts."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable
from contextlib import suppress

import attrs
import polars as pl

from mrvkit_readings.clock import DAY, GRAINS, HOUR, Clock, Step, moment_of
from mrvkit_readings.corrections import STAMPED_AT_END, TIME_FORMS
from mrvkit_readings.errors import MeterFileError
from mrvkit_readings.frames import (
    aggregate,
    each_row,
    filtered,
    only_columns,
    sorted_by,
    with_columns,
    with_constant,
    without_nulls,
)
from mrvkit_readings.layout.cells import BILL_DATE, END_WORD, READ_DATE, START_WORD
from mrvkit_readings.open.tables import folded
from mrvkit_readings.options import Options
from mrvkit_readings.parse.intervals import (
    ROWS_THAT_SHOW_A_STEP,
    SINGLE_STAMP,
    are_month_ends,
    commonest,
    even_stretches,
    find_step,
    mark_size,
    median,
    spacings,
)
from mrvkit_readings.parse.records import Records

_AT, _UNTIL, _OFFSET = pl.col("at"), pl.col("until"), pl.col("offset")
_LONGEST = 2**31 - 1


@attrs.frozen(kw_only=True)
class Timing:
    """What the stamps were found to mean."""

    clock: Clock
    step: Step
    stamp: str


def place_in_time(records: Records, options: Options) -> Timing:
    """Make `at` the instant at which each reading starts, and add its `seconds` unless the meter is a register."""
    placing = _Placing(records, options)
    step = placing.place()
    records.frame = only_columns(records.frame, "row", "at", "value", "seconds")
    return Timing(clock=placing.clock, step=step, stamp=placing.stamp)


def _by_wall(walls: pl.Series, move: Callable[[int], int]) -> pl.Series:
    """Apply `move` to each different wall time. This suits days and months, which are few."""
    return walls.replace_strict({wall: move(wall) for wall in walls.unique()}, return_dtype=pl.Int64)


def _seconds(length: pl.Expr | pl.Series) -> pl.Expr:
    return (pl.lit(length) if isinstance(length, pl.Series) else length).clip(-1, _LONGEST).cast(pl.Int32)


class _Placing:
    def __init__(self, records: Records, options: Options) -> None:
        self.records, self.options, self.remarks = records, options, records.remarks
        self.stamp, self.grain = options.stamp or "start", records.stamps.grain
        layout = records.rows.layouts[0]
        self.heading = folded(" ".join(layout.name(at) for at in layout.time))
        self.is_open = not (options.stamp or options.kind == "register" or "until" in records.frame)
        self.clock = clock_for(records, options.timezone)
        self.gaps: Counter[int] | None = None
        self.has_month_ends = False

    def _spacings(self) -> Counter[int]:
        if self.gaps is None:
            self.gaps = spacings(self.records.frame)
        return self.gaps

    def place(self) -> Step:
        records, options = self.records, self.options
        if "offset" in records.frame and not options.timezone and self.clock == Clock():
            self.remarks.warn(
                "the stamps are in UTC, so the period's days are too; add timezone for the site's", code="stamps-in-utc"
            )
        if records.stamps.slots:
            count_from_midnight(records, self.clock)
        if self.grain == "time" and "until" not in records.frame:
            self._mend_times()
        elif options.kind == "register" and "until" in records.frame:
            self._close_ranges()
        else:
            records.frame = records.frame.with_columns(wall=_AT)
        to_instants(records, self.clock, self.stamp, options)
        self.gaps = None if self.clock.changes else self.gaps
        if options.kind == "register":
            return self._register()
        if "until" in records.frame:
            return self._untils()
        self._look_for_ends()
        return self._until_the_next() if options.interval == Step() else self._by_steps()

    def _take_as_ends(self, sign: str) -> None:
        if self.is_open:
            self.stamp, self.is_open = "end", False
            self.remarks.warn(
                f'{sign}, so the stamps are taken as the ends of their intervals; add stamp = "end" to confirm',
                code="stamps-taken-as-ends",
            )

    def _mend_times(self) -> None:
        records, options, stamps = self.records, self.options, self.records.stamps
        if stamps.ranges:
            self.stamp, self.is_open = "start", False
        elif len(stamps.slots) > 24 or (stamps.slots and stamps.slots.step < HOUR):
            self.stamp, self.is_open = "end" if stamps.slots.start else "start", False
        elif options.stamp != "start" and self._spacings() and _has_midnights_after_their_day(records.frame):
            records.frame, self.gaps = with_columns(records.frame, at=_AT + DAY * (_AT % DAY == 0)), None
            self._take_as_ends("each day closes with 00:00 of the same date, read as 24:00")
        elif stamps.has_24 and any(aggregate(records.frame, _AT.min() % DAY, (_AT % DAY == 0).all())):
            self._take_as_ends("the days run to 24:00")
        if options.interval == Step() or not (size := mark_size(records.frame, self._spacings(), options.interval)):
            return
        moved = (_AT + size // 2) // size * size
        if aggregate(records.frame, (moved - _AT).is_in([1, 60]).all())[0]:
            self._take_as_ends("each stamp is the last minute or second of an interval")
        else:
            self.remarks.assume(
                "the stamps are a little uneven, and each is moved to its nearest mark", code="uneven-stamps"
            )
        records.frame, self.gaps = with_columns(records.frame, at=moved), None

    def _look_for_ends(self) -> None:
        if not self.is_open or self.grain not in ("time", "day") or START_WORD.search(self.heading):
            return
        frame, gaps = self.records.frame, self._spacings()
        usual, sign = median(gaps) if gaps else 0, ""
        first, last = map(self.clock.wall, aggregate(frame, _AT.min(), _AT.max()))
        are_bills = usual >= 7 * DAY - HOUR or (self.options.interval == Step() and usual >= DAY)
        if are_bills and are_month_ends(self._walls(frame).to_list()) and self.options.interval != Step():
            return
        # The first interval may be another than the usual one.
        is_first = gaps[first % DAY] >= ROWS_THAT_SHOW_A_STEP and frame["at"][1] - frame["at"][0] == first % DAY
        if END_WORD.search(self.heading) and (are_bills or usual < DAY - HOUR or self.grain == "time"):
            sign = "the heading of the times speaks of an end"
        elif are_bills and READ_DATE.search(self.heading):
            sign = "a bill covers the time before its meter was read"
        elif gaps.total() > 2 and not last % DAY and (is_first or 0 < first % DAY == usual):
            sign = "the first stamp is one interval after midnight and the last is at midnight"
        elif usual > 20 * DAY and (
            BILL_DATE.search(self.heading) or any(moment_of(wall).day > 1 for wall in self._walls(frame).unique())
        ):
            self.remarks.alert(
                "the readings are dated like bills, and each is taken to start on its date, though a bill most often "
                'ends on it; add stamp = "end" or stamp = "start"',
                code="dated-like-bills",
            )
        if sign:
            self._take_as_ends(sign)
            self.remarks.corrections.append(STAMPED_AT_END)

    def _walls(self, frame: pl.DataFrame) -> pl.Series:
        return frame["wall"] if "wall" in frame else self.clock.walls(frame["at"])

    def _step_of(self, frame: pl.DataFrame, gaps: Counter[int]) -> Step:
        is_long = not gaps or commonest(gaps) >= DAY - HOUR
        return find_step(self._walls(frame).unique().sort().to_list() if is_long else None, gaps, self.grain)

    def _parts(self) -> list[tuple[Step, pl.DataFrame]]:
        """Return the rows with their step: one for all, unless files or long stretches show steps of their own."""
        frame = self.records.frame
        if self.options.interval:
            return [(self.options.interval, frame)]
        if (slots := self.records.stamps.slots) and slots.step < HOUR:
            return [(Step(slots.step), frame)]
        gaps = self._spacings()
        if len(gaps) > 1:
            starts = frame["row"].search_sorted(pl.Series(self.records.rows.file_starts, dtype=pl.UInt32)).to_list()
            files = [
                frame[start:end] for start, end in zip(starts, [*starts[1:], len(frame)], strict=True) if end > start
            ]
            if len(files) > 1 and min(map(len, files)) >= ROWS_THAT_SHOW_A_STEP:
                with suppress(MeterFileError):
                    steps = [(self._step_of(file, spacings(file)), file) for file in files]
                    if len({step for step, _ in steps}) > 1:
                        return steps
            if stretches := even_stretches(frame, gaps, self.stamp == "end", self.clock):
                (before, _), (after, rows) = stretches[:2]
                start = self._lasting(after, rows.head(1))["at"][0]
                self.remarks.corrections.append(TIME_FORMS)
                self.remarks.warn(
                    f"the interval changes from {before} to {after} on {self.clock.text(start)}, and each reading "
                    "counts for its own interval; if readings are missing there instead, add interval",
                    code="interval-changes",
                    days=self.clock.days_at(start),
                )
                return stretches
        return [(self._step_of(frame, gaps), frame)]

    def _by_steps(self) -> Step:
        parts = self._parts()
        self.records.frame = pl.concat([self._lasting(step, frame) for step, frame in parts], rechunk=False)
        self.stamp = "end" if self.has_month_ends else self.stamp
        return parts[0][0] if len(parts) == 1 else Step()

    def _lasting(self, step: Step, frame: pl.DataFrame) -> pl.DataFrame:
        is_end = self.stamp == "end" and self.grain in ("time", "day")
        if not step.by_calendar:
            frame = with_columns(frame, at=_AT - step.seconds) if is_end else frame
            return with_constant(frame, "seconds", step.seconds)
        walls = self._walls(frame)
        if step.months and are_month_ends(walls.to_list()) and self.options.stamp != "start":
            walls, is_end, self.has_month_ends = walls + DAY, True, True
        near = self.clock.instants(walls)
        far = self.clock.instants(_by_wall(walls, lambda wall: step.after(wall, -1 if is_end else 1)))
        return frame.with_columns(at=far if is_end else near, seconds=_seconds((far - near).abs()))

    def _close_ranges(self) -> None:
        """Move each row to the end of its range of times, which is when a register is read."""
        frame = self.records.frame.drop("offset", strict=False).with_columns(at=_UNTIL, wall=_UNTIL)
        frame = frame.rename({"until_offset": "offset"}, strict=False).drop("until")
        self.records.frame = filtered(frame, _AT.is_not_null())

    def _register(self) -> Step:
        frame, stamp, grain = self.records.frame, self.options.stamp, self.grain
        if grain != "time":
            closes = bool(self.options.resets) or (grain == "day" and are_month_ends(frame["wall"].to_list()))
            if stamp == "end" or (not stamp and closes):
                walls = _by_wall(frame["wall"], lambda wall: GRAINS[grain].after(wall, 1))
                self.records.frame, self.stamp = frame.with_columns(at=self.clock.instants(walls)), "end"
        self.gaps = self.gaps if grain == "time" else None
        usual = commonest(gaps) if (gaps := self._spacings()) else 0
        return Step(seconds=round(usual / DAY) * DAY if grain != "time" else usual)

    def _untils(self) -> Step:
        records, clock, wall = self.records, self.clock, pl.col("wall")
        frame = records.frame
        if len(endless := filtered(frame, _UNTIL.is_null())):
            raise MeterFileError("the row has no end", "correct it, or until", records.rows.place(endless["row"][0]))
        if self.grain == "time":
            if not aggregate(
                frame, ((_UNTIL % 300 == 240) & (wall.shift(-1).eq(_UNTIL) | wall.shift().eq(_UNTIL))).any()
            )[0]:
                frame = with_columns(frame, until=_UNTIL + (_UNTIL % 60 == 59) + 60 * (_UNTIL % 300 == 240))
        elif not aggregate(frame, _UNTIL.filter(wall < _UNTIL).is_in(wall.implode()).any())[0]:
            # The last day of a bill is part of it, unless the next bill starts on that day.
            frame = frame.with_columns(until=_by_wall(frame["until"], lambda day: GRAINS[self.grain].after(day, 1)))
        end = each_row(_UNTIL, clock.instants)
        if clock.changes:
            # An end is on the clock that its start was, unless the clock changed before it came.
            unchanged = _AT + _UNTIL - wall
            is_unchanged = (wall < _UNTIL) & (each_row(unchanged - 1, clock.walls) == _UNTIL - 1)
            repeated = each_row(_UNTIL + HOUR, clock.instants) - HOUR
            end = pl.when(is_unchanged).then(unchanged).when(end > _AT).then(end).otherwise(repeated)
            self.remarks.corrections.append(TIME_FORMS)
        if "until_offset" in frame:
            end = pl.coalesce(_UNTIL - pl.col("until_offset"), end)
        records.frame = with_columns(frame, seconds=_seconds(end - _AT))
        shortest, longest = aggregate(records.frame, pl.col("seconds").min(), pl.col("seconds").max())
        return Step(seconds=shortest) if 0 < shortest == longest < DAY - HOUR else Step()

    def _until_the_next(self) -> Step:
        if not (gaps := self._spacings()):
            raise MeterFileError(*SINGLE_STAMP)
        self.records.frame = sorted_by(self.records.frame, "at")
        is_end = self.stamp == "end"
        length = _AT.diff() if is_end else _AT.shift(-1) - _AT
        if gaps.total() < len(self.records.frame) - 1:  # a time comes twice
            length = length.replace(0, None).forward_fill() if is_end else length.replace(0, None).backward_fill()
        self.records.frame = with_columns(self.records.frame, seconds=_seconds(length.fill_null(median(gaps))))
        if is_end:
            self.records.frame = with_columns(self.records.frame, at=_AT - pl.col("seconds"))
        return Step()


def _has_midnights_after_their_day(frame: pl.DataFrame) -> bool:
    """Return whether every row stamped 00:00 comes straight after the last readings of the same date."""
    spacing = _AT + DAY - _AT.shift(1)
    closes = (spacing > 0) & (spacing == _AT.shift(1) - _AT.shift(2)) & (spacing == _AT.shift(2) - _AT.shift(3))

    def found(rows: pl.DataFrame) -> tuple[int, int]:
        return aggregate(rows, (_AT % DAY == 0).sum(), ((_AT % DAY == 0) & closes).sum())

    midnights, closing = found(frame.head(5000))
    if len(frame) > 5000 and midnights == closing:
        midnights, closing = found(frame)
    return 0 < midnights == closing


def clock_for(records: Records, timezone: str) -> Clock:
    """Return the site's clock: that of `timezone`, or else the one that the stamps' offsets show."""
    frame = records.frame
    if timezone:
        return Clock.of_zone(timezone, *aggregate(frame, _AT.min(), _AT.max()))
    if "offset" not in frame or not frame["offset"].count():
        return Clock()
    if frame["offset"].null_count():
        raise MeterFileError("some stamps have an offset from UTC and some have none", "add the site's timezone")
    if (offsets := aggregate(frame, _OFFSET.min(), _OFFSET.max()))[0] == offsets[1]:
        return Clock(offsets[:1])
    known = sorted_by(with_columns(frame.select("at", "offset"), at=_AT - _OFFSET), "at")
    return Clock.through(filtered(known, _OFFSET.ne_missing(_OFFSET.shift())).rows())


def count_from_midnight(records: Records, clock: Clock) -> None:
    """Count the numbered hours of a day of 23 or 25 hours from its midnight, because they do not follow the clock."""
    slots, frame = records.stamps.slots, records.frame
    elapsed = _AT - pl.col("day") + slots.step - slots.start
    offsets = {}
    for day, reached in without_nulls(frame, "value").group_by("day").agg(elapsed.max()).sort("day").rows():
        midnight = clock.instant(day)
        length = clock.instant(day + DAY) - midnight
        if reached == length != DAY:
            offsets[day] = day - midnight
        elif reached > DAY:
            TIME_FORMS.applies()
            row = without_nulls(frame, "value").filter(pl.col("day") == day, elapsed > DAY)["row"][0]
            fix = "check timezone and interval" if clock.changes else "if summer time ends that day, add timezone"
            raise MeterFileError(f"{records.rows.stamp(row)} is past the end of its day", fix, records.rows.place(row))
    records.remarks.corrections += [TIME_FORMS] * (bool(offsets) or len(slots) > 24)
    offset = pl.col("day").replace_strict(offsets, default=None, return_dtype=pl.Int32)
    frame = with_columns(frame, offset=offset) if offsets else frame
    records.frame = filtered(
        frame, pl.col("value").is_not_null() | (elapsed <= DAY) & ~pl.col("day").is_in(list(offsets))
    )


def to_instants(records: Records, clock: Clock, stamp: str, options: Options) -> None:
    """Turn wall times into instants. Rows in the hour that summer time skips are left out, if they hold nothing."""
    frame, instant = records.frame, each_row(_AT, clock.instants)
    is_bare = _OFFSET.is_null() if "offset" in frame else pl.lit(True)
    if "offset" in frame:
        instant = pl.coalesce(_AT - _OFFSET, instant)
    elif clock == Clock():
        return
    near = frame.clear()
    if clock.changes and records.stamps.grain == "time":
        near = filtered(frame, is_bare & each_row(_AT, clock.are_changing, pl.Boolean))
    seen, times, mended = Counter[tuple[int, int]](), Counter(near["at"]), {}
    is_newest_first = near["at"].diff().sign().sum() < 0
    records.remarks.corrections += [TIME_FORMS] * is_newest_first
    near = near.reverse() if is_newest_first else near
    for row, wall, value in near.select("row", "at", "value").rows():
        found = clock.instants_at(wall)
        if stamp == "end" and (not found or times[wall] > 1):
            found = sorted({*found, *(instant + 1 for instant in clock.instants_at(wall - 1))})
        if not found and value and options.kind != "register":
            cause = f"{records.rows.stamp(row)} never comes in {options.timezone}: summer time skips it"
            fix = "if the meter's clock keeps to standard time, give its offset from UTC as timezone"
            raise MeterFileError(cause, fix, records.rows.place(row))
        key = records.rows.file_of(row), wall
        mended[row, wall] = found[seen[key] % len(found)] - wall if found else None
        seen[key] += 1
    if mended:
        # In a table with the hours as columns, one row has several times.
        name = pl.col("row").cast(pl.Int64) * DAY + _AT % DAY
        moves = {row * DAY + wall % DAY: move for (row, wall), move in mended.items()}
        instant = _AT + name.replace_strict(moves, default=instant - _AT, return_dtype=pl.Int64)
    del frame
    records.frame = without_nulls(with_columns(records.frame, at=instant), "at").drop("offset", strict=False)
