"""One meter's column, from its cells to its spans."""

from __future__ import annotations

import attrs

from mrvkit import Period
from mrvkit_readings.measure import Measure
from mrvkit_readings.options import Options
from mrvkit_readings.records import Records, Where, check_undated, read_column
from mrvkit_readings.registers import advances
from mrvkit_readings.single_meter import Column
from mrvkit_readings.spans import order_spans
from mrvkit_readings.timeline import SKIPPED, Timeline


@attrs.frozen(kw_only=True)
class Pick:
    """One meter: its column in each file, and the rows that are its own."""

    name: str
    columns: tuple[int, ...]
    where: Where


@attrs.frozen(kw_only=True)
class Wanted:
    options: Options
    measure: Measure
    signed: bool
    period: Period | None
    country: str


def column_of(records: Records, timeline: Timeline, pick: Pick, options: Options, country: str) -> Column:
    cells = records.column(pick.columns)
    warnings = check_undated(records, cells, timeline.dated, timeline.undated)
    numbers, marks = read_column(records, cells, timeline.dated, options, country)
    spans, rows, repeats = order_spans(records, timeline, numbers, options)
    rollovers: list[int] = []
    if options.kind == "register":
        spans, rollovers = advances(spans, options, timeline.timing.clock, lambda at: records.place(rows[at]))
    return Column(
        name=pick.name,
        timing=timeline.timing,
        spans=spans,
        repeats=repeats,
        rollovers=rollovers,
        undated=len(timeline.undated),
        stamped=[min(starts), max(timeline.ends)]
        if (starts := [at for at in timeline.starts if at != SKIPPED])
        else [],
        marks=marks,
        warnings=[*timeline.timing.warnings, *warnings],
    )
