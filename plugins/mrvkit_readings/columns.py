"""One meter's column, from its rows to readings that are in order and do not overlap."""

from __future__ import annotations

from collections.abc import Sequence

import attrs
import polars as pl

from mrvkit_readings.corrections import TARIFFS
from mrvkit_readings.decimals import Decimals, aligned
from mrvkit_readings.errors import MeterFileError, quote
from mrvkit_readings.figures import folded
from mrvkit_readings.frames import facts, having, only
from mrvkit_readings.headings import TARIFF_WORD
from mrvkit_readings.options import Options
from mrvkit_readings.records import Pick, Records
from mrvkit_readings.registers import read_register
from mrvkit_readings.resets import read_counter
from mrvkit_readings.spans import order_readings
from mrvkit_readings.timeline import Timing, place_in_time

_AT = pl.col("at")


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
    stamped = facts(records.frame, _AT.min(), (_AT + pl.col("seconds") if "seconds" in records.frame else _AT).max())
    repeats, rollovers = order_readings(records, options), list[int]()
    left_out = repeats.clear()
    if options.resets and len(records.frame):
        left_out = read_counter(records, options.resets, timing.clock)
    elif options.kind == "register":
        left_out, rollovers = read_register(records, options, timing.clock)
    if not len(records.frame):
        raise no_readings
    records.frame = only(records.frame, "at", "seconds", "value")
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
    """Day and night tariffs are one meter: where one has a reading, the other is not missing."""
    times = [having(records.frame, "value").select("at") for records in each]
    if (
        not all(map(len, times))
        or times[0]["at"][0] in times[1]["at"]
        or any(one.units != each[0].units for one in each)
    ):
        return None
    turns = pl.concat(own.with_columns(meter=meter) for meter, own in enumerate(times)).sort("at", "meter")
    changes = pl.col("meter").diff() != 0
    shared, count = facts(turns, (changes & (_AT.diff() == 0)).any(), changes.sum())
    words = " ".join(" ".join([pick.name, *(name for name, _ in pick.where)]) for pick in picks)
    # Two meters may be read by turns too, but then one reading at a time; or one may stop where the other starts.
    if shared or not (TARIFF_WORD.search(folded(words)) or len(each) <= count <= len(turns) / 3):
        return None
    values = aligned([Decimals(records.frame["value"], records.places) for records in each])
    frames = (records.frame.with_columns(value=own.digits) for records, own in zip(each, values, strict=True))
    each[0].remarks.corrections.append(TARIFFS)
    return attrs.evolve(each[0], frame=pl.concat(frames).sort("row", maintain_order=True), places=values[0].places)
