"""Picks the columns of each meter, and turns their rows into readings that are in order and do not overlap."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import product

import attrs
import polars as pl

from mrvkit_readings.corrections import TARIFFS
from mrvkit_readings.errors import MeterFileError, quote
from mrvkit_readings.frames import aggregate, filtered, only_columns, sorted_by, without_nulls
from mrvkit_readings.layout.cells import TARIFF_WORD
from mrvkit_readings.layout.header import Layout, Rows
from mrvkit_readings.open.tables import folded, is_number
from mrvkit_readings.options import Options
from mrvkit_readings.parse.numbers import Decimals, aligned
from mrvkit_readings.parse.records import Pick, Records
from mrvkit_readings.parse.registers import read_counter, read_register
from mrvkit_readings.parse.timeline import Timing, place_in_time

_AT, _SECONDS, _VALUE = pl.col("at"), pl.col("seconds"), pl.col("value")


@attrs.frozen(kw_only=True, eq=False)
class Column:
    """What the files hold for one meter, whatever the period. `frame` has `at`, `seconds` and `value`."""

    name: str
    timing: Timing
    records: Records
    frame: pl.DataFrame
    repeats: pl.Series  # the instants of readings that came twice
    left_out: pl.Series  # and of a register's readings that cannot be true
    rollovers: list[int]
    stamped: tuple[int, ...]  # the first start and the last end of the rows, with or without a reading


def column_of(name: str, records: Records, options: Options) -> Column:
    no_readings = MeterFileError(f"{quote(name)} has no readings, or for a register only one", "check column and time")
    if not records.frame["value"].count():
        raise no_readings
    timing = place_in_time(records, options)
    stamped = aggregate(
        records.frame, _AT.min(), (_AT + pl.col("seconds") if "seconds" in records.frame else _AT).max()
    )
    repeats, rollovers = order_readings(records, options), list[int]()
    left_out = repeats.clear()
    if options.resets and len(records.frame):
        left_out = read_counter(records, options.resets, timing.clock)
    elif options.kind == "register":
        left_out, rollovers = read_register(records, options, timing.clock)
    if not len(records.frame):
        raise no_readings
    records.frame = only_columns(records.frame, "at", "seconds", "value")
    return Column(
        name=name,
        timing=timing,
        records=records,
        frame=records.frame,
        repeats=repeats,
        left_out=left_out,
        rollovers=rollovers,
        stamped=stamped,
    )


def as_one_meter(picks: Sequence[Pick], each: Sequence[Records]) -> Records | None:
    """Join the columns if they are tariffs of one meter, such as day and night. Otherwise return None.

    Where one tariff has a reading, the other is not missing.
    """
    times = [without_nulls(records.frame, "value").select("at") for records in each]
    if (
        not all(map(len, times))
        or times[0]["at"][0] in times[1]["at"]
        or any(one.units != each[0].units for one in each)
    ):
        return None
    turns = pl.concat(own.with_columns(meter=meter) for meter, own in enumerate(times)).sort("at", "meter")
    changes = pl.col("meter").diff() != 0
    shared, count = aggregate(turns, (changes & (_AT.diff() == 0)).any(), changes.sum())
    words = " ".join(" ".join([pick.name, *(name for name, _ in pick.where)]) for pick in picks)
    # Two meters may be read by turns too, but then one reading at a time; or one may stop where the other starts.
    if shared or not (TARIFF_WORD.search(folded(words)) or len(each) <= count <= len(turns) / 3):
        return None
    values = aligned([Decimals(records.frame["value"], records.places) for records in each])
    frames = (records.frame.with_columns(value=own.digits) for records, own in zip(each, values, strict=True))
    each[0].remarks.corrections.append(TARIFFS)
    return attrs.evolve(each[0], frame=pl.concat(frames).sort("row", maintain_order=True), places=values[0].places)


def _only_column(layout: Layout, options: Options) -> int:
    naming = [layout.index(name) for name, _ in options.where]
    numbers = [at for at in layout.number_columns if at not in naming]
    if len(numbers) != 1:
        names = ", ".join(quote(layout.name(at)) for at in numbers[:16])
        cause = f"{len(numbers)} columns hold numbers" if numbers else "no column of numbers is found"
        raise MeterFileError(cause, f'add column = "...", naming one{" of " * bool(names)}{names}', layout.place)
    return numbers[0]


def find_picks(layouts: Sequence[Layout], options: Options) -> list[Pick]:
    """Return one `Pick` for each meter that `column` and `where` name."""
    if any(layout.hours for layout in layouts) and options.column:
        cause = "the hours are the columns of this table, so no one column holds the readings"
        raise MeterFileError(cause, "remove column", next(layout.place for layout in layouts if layout.hours))
    choices = [tuple(layout.index(name) for layout in layouts) for name in options.column] or [
        tuple(0 if layout.hours else _only_column(layout, options) for layout in layouts)
    ]
    if len(set(choices)) < len(choices):
        raise MeterFileError("one column is named twice", "give each once", layouts[0].place)
    wheres = product(*([(name, wanted) for wanted in held] for name, held in options.where))
    picks = []
    for where, columns in product(wheres, choices):
        heading = "the hours" if layouts[0].hours else layouts[0].name(columns[0])
        name = " of ".join([heading, *(wanted for _, wanted in where)])
        picks.append(Pick(name=name, columns=columns, where=where))
    return picks


def order_readings(records: Records, options: Options) -> pl.Series:
    """Sort the readings, drop empty and repeated rows, and refuse overlaps. Return the starts of the repeated rows."""
    frame = records.frame = without_nulls(records.frame, "value")
    rows, is_register = records.rows, options.kind == "register"
    room = _AT.diff() - (1 if is_register else _SECONDS.shift())
    least_room, shortest = aggregate(frame, room.min(), pl.lit(1) if is_register else _SECONDS.min())
    if len(frame) and shortest <= 0:
        row = filtered(frame, _SECONDS <= 0)["row"][0]
        raise MeterFileError("the row has no end after its start", "correct it, or until", rows.place(row))
    if (least_room or 0) >= 0:
        return frame["at"].clear()
    frame = sorted_by(frame, "at")
    is_again = ((_AT.diff() == 0) & (is_register or _SECONDS.diff() == 0)).fill_null(False)
    again = filtered(frame, is_again, earlier=pl.col("row").shift(), earlier_value=_VALUE.shift())
    for clash in again.filter(pl.col("earlier_value") != _VALUE).head(1).rows(named=True):
        row, earlier = clash["row"], clash["earlier"]
        one, other = (f"{records.number(clash[name]).normalize():f}" for name in ("value", "earlier_value"))
        cause = f"{rows.stamp(row)} has two values: {one} here, and {other} ({rows.place(earlier)})"
        if fix := _where_fix(rows, rows.cells([earlier, row]), earlier, row):
            raise MeterFileError(cause, fix, rows.place(row))
        fix = "keep the right row; or add where, if the file has several meters"
        fix += "" if options.timezone else ", or timezone, if summer time repeats this hour"
        raise MeterFileError(cause, fix, rows.place(row), code="repeated-reading")
    pairs = [pair for pair in again.select("earlier", "row").rows() if rows.file_of(pair[0]) == rows.file_of(pair[1])]
    cells = rows.cells(row for pair in pairs for row in pair)
    for earlier, row in pairs:
        if fix := _where_fix(rows, cells, earlier, row):
            raise MeterFileError(f"two rows for {rows.stamp(row)} differ in their words", fix, rows.place(row))
    records.frame = filtered(frame, ~is_again) if len(again) else frame
    overlapping = filtered(records.frame, room < 0, earlier=pl.col("row").shift())
    for row, earlier in overlapping.select("row", "earlier").head(1).rows():
        cause = f"the reading at {rows.stamp(row)} overlaps that at {rows.stamp(earlier)}"
        raise MeterFileError(cause, "check interval, and that the files follow each other", rows.place(row))
    return again["at"]


def _where_fix(rows: Rows, cells: dict[int, list[str]], first: int, second: int) -> str:
    """Return the advice to add `where`, if two rows differ in a column of words that may name their meters."""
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
