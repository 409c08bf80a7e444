"""From the times on the site's clock to instants, across the changes to and from summer time."""

from __future__ import annotations

from collections import Counter

import polars as pl

from mrvkit_readings.clock import DAY, Clock
from mrvkit_readings.corrections import TIME_FORMS
from mrvkit_readings.errors import MeterFileError
from mrvkit_readings.frames import changed, chosen, each_row, facts, having, in_order
from mrvkit_readings.options import Options
from mrvkit_readings.records import Records

_AT, _OFFSET = pl.col("at"), pl.col("offset")


def clock_for(records: Records, timezone: str) -> Clock:
    frame = records.frame
    if timezone:
        return Clock.of_zone(timezone, *facts(frame, _AT.min(), _AT.max()))
    if "offset" not in frame or not frame["offset"].count():
        return Clock()
    if frame["offset"].null_count():
        raise MeterFileError("some stamps have an offset from UTC and some have none", "add the site's timezone")
    if (offsets := facts(frame, _OFFSET.min(), _OFFSET.max()))[0] == offsets[1]:
        return Clock(offsets[:1])
    known = in_order(changed(frame.select("at", "offset"), at=_AT - _OFFSET), "at")
    return Clock.through(chosen(known, _OFFSET.ne_missing(_OFFSET.shift())).rows())


def count_from_midnight(records: Records, clock: Clock) -> None:
    """A day of 23 or 25 numbered hours does not follow the clock: its hours count from its midnight."""
    slots, frame = records.stamps.slots, records.frame
    elapsed = _AT - pl.col("day") + slots.step - slots.start
    offsets = {}
    for day, reached in having(frame, "value").group_by("day").agg(elapsed.max()).sort("day").rows():
        midnight = clock.instant(day)
        length = clock.instant(day + DAY) - midnight
        if reached == length != DAY:
            offsets[day] = day - midnight
        elif reached > DAY:
            TIME_FORMS.applies()
            row = having(frame, "value").filter(pl.col("day") == day, elapsed > DAY)["row"][0]
            fix = "check timezone and interval" if clock.changes else "if summer time ends that day, add timezone"
            raise MeterFileError(f"{records.rows.stamp(row)} is past the end of its day", fix, records.rows.place(row))
    records.remarks.corrections += [TIME_FORMS] * (bool(offsets) or len(slots) > 24)
    offset = pl.col("day").replace_strict(offsets, default=None, return_dtype=pl.Int32)
    frame = changed(frame, offset=offset) if offsets else frame
    records.frame = chosen(
        frame, pl.col("value").is_not_null() | (elapsed <= DAY) & ~pl.col("day").is_in(list(offsets))
    )


def to_instants(records: Records, clock: Clock, stamp: str, options: Options) -> None:
    """Rows in the hour that summer time skips are left out, if they hold nothing."""
    frame, instant = records.frame, each_row(_AT, clock.instants)
    is_bare = _OFFSET.is_null() if "offset" in frame else pl.lit(True)
    if "offset" in frame:
        instant = pl.coalesce(_AT - _OFFSET, instant)
    elif clock == Clock():
        return
    near = frame.clear()
    if clock.changes and records.stamps.grain == "time":
        near = chosen(frame, is_bare & each_row(_AT, clock.are_changing, pl.Boolean))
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
    records.frame = having(changed(records.frame, at=instant), "at").drop("offset", strict=False)
