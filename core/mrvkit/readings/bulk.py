"""Large files through DuckDB.

It adds up only what leaves no doubt: an hour in which each reading is a plain number, on its mark, and there once.
Every other row goes to the reader of small files, so both follow one set of rules.
"""

from __future__ import annotations

import re
from collections.abc import Sequence
from datetime import datetime
from decimal import Decimal
from math import gcd
from pathlib import Path
from typing import Any

import attrs
import duckdb

from mrvkit.readings.bulk_lines import PLACES, Grid, Unexpected, add_up
from mrvkit.readings.bulk_sources import (
    NotPlain,
    blank_sql,
    iso_length,
    number_sql,
    open_source,
    with_walls,
    without_codes,
)
from mrvkit.readings.channel import Blocks, Column
from mrvkit.readings.clock import DAY, HOUR, Clock, Step, seconds_of
from mrvkit.readings.columns import Pick, Wanted, column_of
from mrvkit.readings.database import connected
from mrvkit.readings.doubt import Doubt
from mrvkit.readings.layout import Layout
from mrvkit.readings.records import Records, mark_of, rows_under
from mrvkit.readings.spans import Spans
from mrvkit.readings.stamps import read_stamps
from mrvkit.readings.timeline import place_in_time

_SAMPLE_ROWS = 2000
_MOST_SLOTS = 60
_RUN = re.compile("1+")
_LATEST = seconds_of(datetime(2200, 1, 1))


def read_in_bulk(layouts: Sequence[Layout], pick: Pick, wanted: Wanted) -> Column | None:
    """None if the files are not of a shape that can be read in this way."""
    if wanted.options.kind == "register" or any(
        layout.hours
        or layout.until is not None
        or layout.date_parts > 1
        or len(layout.time) > 2
        or "sheet" in layout.table.form
        for layout in layouts
    ):
        return None
    try:
        with connected() as (connection, folder):
            return _Bulk(connection, folder, layouts, pick, wanted).column()
    except (NotPlain, duckdb.Error):
        return None


class _Bulk:
    def __init__(
        self, connection: duckdb.DuckDBPyConnection, folder: Path, layouts: Sequence[Layout], pick: Pick, wanted: Wanted
    ) -> None:
        self.connection, self.layouts, self.pick, self.wanted = connection, layouts, pick, wanted
        self.sources = [
            open_source(connection, layout, column, pick.where, folder / f"{number}.csv")
            for number, (layout, column) in enumerate(zip(layouts, pick.columns, strict=True))
        ]
        self.queries, self.order = with_walls(connection, self.sources, wanted.options, wanted.country)
        self.options = attrs.evolve(wanted.options, date_format=self.order or wanted.options.date_format)
        self.sample = self._records([f"{source.query} LIMIT {_SAMPLE_ROWS}" for source in self.sources])
        self._study_the_sample()

    def _records(self, queries: Sequence[str]) -> Records:
        records = Records(self.layouts)
        for file, (source, query) in enumerate(zip(self.sources, queries, strict=True)):
            records.add(file, rows_under(source.layout, source.fetch(self.connection, query), ()), None)
        return records

    def _study_the_sample(self) -> None:
        sample, options, country = self.sample, self.options, self.wanted.country
        stamps = read_stamps(sample.stamps, options.date_format, country)
        steps = {
            gcd(*(wall for wall, file in zip(stamps.walls, sample.files, strict=True) if wall and file == number))
            for number in range(len(self.layouts))
        }
        self.step = options.interval.seconds if options.interval else max(steps)
        if not self.step or HOUR % self.step or (len(steps) > 1 and not options.interval):
            raise NotPlain
        if any(step % self.step for step in steps):
            raise NotPlain
        timing = place_in_time(sample, attrs.evolve(options, interval=Step(self.step)), country).timing
        if timing.mended:
            raise NotPlain
        self.timing, self.has_offsets = timing, bool(stamps.offsets)
        self.options = attrs.evolve(options, interval=timing.step, stamp=timing.stamp)
        # A block must not cross the start of an hour on the site's clock.
        hour = gcd(HOUR, *timing.clock.offsets) if self.has_offsets else HOUR
        if hour % self.step:
            raise NotPlain
        self.slots = max(count for count in range(1, _MOST_SLOTS + 1) if not hour % (count * self.step))
        self.size = self.slots * self.step
        instant = "wall - zone" if self.has_offsets else "CASE WHEN zone IS NULL THEN wall END"
        self.lag = self.step if timing.stamp == "end" else 0
        self.start = f"({instant} - {self.lag})" if self.lag else f"({instant})"

    def _numbers(self, file: int) -> tuple[str, str]:
        """The SQL for a file's numbers, and their decimal mark."""
        source, options = self.sources[file], self.options
        cell = f"c{source.column}"
        cells = [
            text
            for text, own in zip(self.sample.column(self.pick.columns), self.sample.files, strict=True)
            if own == file
        ]
        if not any("." in text or "," in text for text in cells):
            marked = f"{source.query} WHERE contains({cell}, '.') OR contains({cell}, ',') LIMIT {_SAMPLE_ROWS}"
            cells += [row[source.column] for _, row in source.fetch(self.connection, marked)]
        mark = "." if source.typed[source.column] else mark_of(source.layout, cells, options, self.wanted.country)
        return without_codes(number_sql(cell, cells, mark, self.wanted.signed), options), mark

    def _sums_from_bytes(self, file: int, mark: str) -> str | None:
        """The same query as `_sums_from_cells`, if the file is of the plainest form."""
        lines = self.sources[file].lines(mark)
        if lines is None or self.options.missing or not all(map(iso_length, self.sources)):
            return None
        try:
            runs, has_undated = add_up(lines, Grid(self.step, self.size, self.lag))
        except Unexpected:
            return None
        self.connection.register(f"runs{file}", runs)
        # The sum of a run with more readings than slots may have overflowed. Its block is odd, so it is not needed.
        millionth = f"{Decimal(1).scaleb(-PLACES):f}"
        total, lowest, highest = (
            f"CASE WHEN readings BETWEEN 1 AND {self.slots} THEN {name}::DECIMAL(18, 0) * {millionth} END AS {name}"
            for name in ("total", "lowest", "highest")
        )
        undated = " UNION ALL BY NAME SELECT 0 AS readings, true AS odd" if has_undated else ""
        columns = f"block, readings, {total}, {lowest}, {highest}, NULL::INTEGER AS zone, odd, bits"
        return f"SELECT {columns} FROM runs{file}{undated}"

    def _sums_from_cells(self, file: int, number: str) -> str:
        source = self.sources[file]
        spare = "".join(f" OR c{at} IS NOT NULL" for at in range(len(source.layout.names), len(source.typed)))
        is_blank = blank_sql("cell", self.options)
        return f"""SELECT start - past AS block, count(number) AS readings, sum(number) AS total,
                min(number) AS lowest, max(number) AS highest, min(zone) AS zone,
                bool_or(CASE WHEN number IS NULL THEN NOT {is_blank} ELSE past % {self.step} <> 0 END OR long) AS odd,
                bit_or(CASE WHEN number IS NOT NULL THEN 1::BIGINT << abs(past // {self.step}) END) AS bits
            FROM (
                SELECT {self.start} AS start, start % {self.size} AS past, zone, {number} AS number,
                    c{source.column} AS cell, false{spare} AS long
                FROM {self.queries[file]}
            ) GROUP BY 1"""

    def _add_up(self) -> str:
        numbers, marks = zip(*map(self._numbers, range(len(self.sources))), strict=True)
        if len(set(marks)) > 1:
            raise NotPlain
        mark: str = marks[0]
        parts = [
            self._sums_from_bytes(file, mark) or self._sums_from_cells(file, number)
            for file, number in enumerate(numbers)
        ]
        # An hour is sound if its readings set as many bits as there are readings.
        self.connection.execute(
            f"""CREATE TABLE blocks AS
            SELECT block, coalesce(bit_or(bits), 0) AS mask, sum(total) AS total, min(lowest) AS lowest,
                max(highest) AS highest, min(zone) AS zone,
                bool_or(odd) OR sum(readings) <> bit_count(mask)
                    OR coalesce(block NOT BETWEEN 1 AND {_LATEST}, true) AS is_odd
            FROM ({" UNION ALL ".join(f"({part})" for part in parts)}) GROUP BY block"""
        )
        return mark

    def _one(self, query: str) -> tuple[Any, ...]:
        return self.connection.execute(query).fetchall()[0]

    def _clock(self) -> Clock:
        if self.options.timezone:
            first, last = self._one(f"SELECT min(block), max(block) FROM blocks WHERE block BETWEEN 0 AND {_LATEST}")
            if first is None:
                raise NotPlain
            clock = Clock.of_zone(self.options.timezone, first, last)
        elif self.has_offsets:
            changed = "zone IS DISTINCT FROM lag(zone) OVER (ORDER BY block)"
            known = f"SELECT block, zone FROM blocks WHERE block NOT NULL QUALIFY {changed} ORDER BY block"
            clock = Clock.through(self.connection.execute(known).fetchall())
        else:
            return Clock()
        if self.has_offsets and any(offset % self.size for offset in clock.offsets):
            raise NotPlain
        return clock

    def _set_aside(self, clock: Clock) -> None:
        """Hours that are over the capacity, or near a change of the clock, are read row by row."""
        tests = []
        if clock.changes and not self.has_offsets:
            days = {(clock.wall(change) + hours * HOUR) // DAY for change in clock.changes for hours in (-4, 4)}
            tests.append(f"block // {DAY} IN ({', '.join(map(str, days))})")
        if self.options.capacity:
            limit, hourly = self.wanted.measure.limit(self.options.capacity)
            most = limit * (self.step if hourly else HOUR) / HOUR / self.options.multiplier
            tests.append(f"highest > {most.quantize(Decimal('1e-12'), 'ROUND_FLOOR'):f}")
        if tests:
            self.connection.execute(f"UPDATE blocks SET is_odd = true WHERE {' OR '.join(tests)}")

    def _blocks(self, clock: Clock) -> Blocks:
        sound = "FROM blocks WHERE NOT is_odd AND mask <> 0"
        found = self.connection.execute(f"SELECT block, mask, total::VARCHAR AS total {sound} ORDER BY block")
        starts, masks, totals = (column.tolist() for column in found.fetchnumpy().values())
        starts = starts if self.has_offsets else clock.instants(starts)
        spans = Spans()
        if set(masks) <= {2**self.slots - 1}:
            spans = Spans(starts, [start + self.size for start in starts], list(map(Decimal, totals)))
        else:
            for start, mask, amount in zip(starts, masks, map(Decimal, totals), strict=True):
                # Nothing is asked for by less than the hour, so the first run can hold the block's whole sum.
                for run in _RUN.finditer(f"{mask:b}"[::-1]):
                    spans.append(start + run.start() * self.step, start + run.end() * self.step, amount)
                    amount = Decimal(0)
        count, neighbours = self._one(f"SELECT sum(bit_count(mask)), sum(bit_count(mask & mask >> 1)) {sound}")
        if self.slots > 1 and not self.wanted.options.interval and (neighbours or 0) * 2 < (count or 1) - len(starts):
            raise NotPlain
        if period := self.wanted.period:
            edges = list(map(seconds_of, period.span))
            first, last = clock.instants(edges) if self.has_offsets else edges
            sound += f" AND block >= {first} AND block < {last}"
        extremes = self._one(f"SELECT min(lowest), max(highest) {sound}")
        return Blocks(spans, [extreme for extreme in extremes if extreme is not None])

    def _column_of(self, test: str, chosen: str, clock: Clock) -> tuple[Column, bool]:
        """The rows that pass `chosen`, if any block passes `test`; and whether any of them has a stamp."""
        needed = self._one(f"SELECT count(*) FROM blocks WHERE {test}")[0]
        records = self._records([f"{query} WHERE {chosen if needed else False}" for query in self.queries])
        timeline = place_in_time(records, self.options, self.wanted.country, clock)
        if timeline.timing.mended:
            raise NotPlain
        return column_of(records, timeline, self.pick, self.options, self.wanted.country), bool(timeline.dated)

    def column(self) -> Column:
        mark = self._add_up()
        self.options = attrs.evolve(self.options, decimal=mark)
        clock = self._clock()
        self._set_aside(clock)
        try:
            undated, has_stamps = self._column_of("block IS NULL", f"{self.start} IS NULL", clock)
        except Doubt:
            # Whether such a row is a total depends on where it stands.
            raise NotPlain from None
        odd = f"{self.start} - {self.start} % {self.size} IN (SELECT block FROM blocks WHERE is_odd)"
        column, _ = self._column_of("is_odd AND block NOT NULL", odd, clock)
        blocks = self._blocks(clock)
        spans = column.spans
        if has_stamps or any(map(blocks.spans.touching, spans.starts, spans.ends)):
            raise NotPlain
        return attrs.evolve(
            column,
            timing=attrs.evolve(self.timing, clock=clock, order=self.order),
            blocks=blocks,
            undated=undated.undated + column.undated,
            marks={mark},
            warnings=[*self.timing.warnings, *column.warnings],
        )
