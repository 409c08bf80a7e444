"""Puts one meter's readings in order, and makes sure that no two cover the same time."""

from __future__ import annotations

import polars as pl

from mrvkit_readings.errors import MeterFileError, quote
from mrvkit_readings.figures import is_number
from mrvkit_readings.frames import chosen, facts, having, in_order
from mrvkit_readings.options import Options
from mrvkit_readings.records import Records
from mrvkit_readings.rows import Rows

_AT, _SECONDS, _VALUE = pl.col("at"), pl.col("seconds"), pl.col("value")


def order_readings(records: Records, options: Options) -> pl.Series:
    """Drops the rows that have no reading. Returns the starts of those that were repeated exactly."""
    frame = records.frame = having(records.frame, "value")
    rows, is_register = records.rows, options.kind == "register"
    room = _AT.diff() - (1 if is_register else _SECONDS.shift())
    least_room, shortest = facts(frame, room.min(), pl.lit(1) if is_register else _SECONDS.min())
    if len(frame) and shortest <= 0:
        row = chosen(frame, _SECONDS <= 0)["row"][0]
        raise MeterFileError("the row has no end after its start", "correct it, or until", rows.place(row))
    if (least_room or 0) >= 0:
        return frame["at"].clear()
    frame = in_order(frame, "at")
    is_again = ((_AT.diff() == 0) & (is_register or _SECONDS.diff() == 0)).fill_null(False)
    again = chosen(frame, is_again, earlier=pl.col("row").shift(), earlier_value=_VALUE.shift())
    for clash in again.filter(pl.col("earlier_value") != _VALUE).head(1).rows(named=True):
        row, earlier = clash["row"], clash["earlier"]
        one, other = (f"{records.number(clash[name]).normalize():f}" for name in ("value", "earlier_value"))
        cause = f"{rows.stamp(row)} has two values: {one} here, and {other} ({rows.place(earlier)})"
        fix = "keep the right row; or add where, if the file has several meters"
        fix += "" if options.timezone else ", or timezone, if summer time repeats this hour"
        raise MeterFileError(cause, _choice(rows, rows.cells([earlier, row]), earlier, row) or fix, rows.place(row))
    pairs = [pair for pair in again.select("earlier", "row").rows() if rows.file_of(pair[0]) == rows.file_of(pair[1])]
    cells = rows.cells(row for pair in pairs for row in pair)
    for earlier, row in pairs:
        if fix := _choice(rows, cells, earlier, row):
            raise MeterFileError(f"two rows for {rows.stamp(row)} differ in their words", fix, rows.place(row))
    records.frame = chosen(frame, ~is_again) if len(again) else frame
    overlapping = chosen(records.frame, room < 0, earlier=pl.col("row").shift())
    for row, earlier in overlapping.select("row", "earlier").head(1).rows():
        cause = f"the reading at {rows.stamp(row)} overlaps that at {rows.stamp(earlier)}"
        raise MeterFileError(cause, "check interval, and that the files follow each other", rows.place(row))
    return again["at"]


def _choice(rows: Rows, cells: dict[int, list[str]], first: int, second: int) -> str:
    """The fix, if two rows differ in a column of words: it may name their meters."""
    layout, one, other = rows.layout(first), cells[first], cells[second]
    if one == other or layout is not rows.layout(second):
        return ""
    for at in (at for at in range(len(layout.names)) if at not in (*layout.time, layout.until)):
        if one[at].strip() != other[at].strip() and not is_number(one[at]):
            return (
                f"the column {quote(layout.name(at))} has {quote(one[at])} and {quote(other[at])}. If it names meters "
                f'or tariffs, add where = {{ "{layout.name(at)}" = [...] }}, with those that are to be added up'
            )
    return ""
