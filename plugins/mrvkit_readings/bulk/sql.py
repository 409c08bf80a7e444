"""Large files through DuckDB. An hour that has anything odd in it is read row by row."""

from __future__ import annotations

from collections.abc import Sequence
from decimal import Decimal
from pathlib import Path
from typing import Any

import attrs
import duckdb

from mrvkit_readings.bulk import grid as grids
from mrvkit_readings.bulk.grid import LATEST, Grid, NotPlain
from mrvkit_readings.bulk.sql_sources import blank_sql, number_sql, open_source, with_walls, without_codes
from mrvkit_readings.clock import DAY, HOUR, Clock, seconds_of
from mrvkit_readings.columns import Pick, Wanted, column_of
from mrvkit_readings.database import connected
from mrvkit_readings.errors import MeterFileError
from mrvkit_readings.layout import Layout
from mrvkit_readings.records import Records, mark_of, rows_under
from mrvkit_readings.single_meter import Blocks, Column
from mrvkit_readings.timeline import place_in_time


def read_through_sql(layouts: Sequence[Layout], pick: Pick, wanted: Wanted) -> Column:
    try:
        with connected() as (connection, folder):
            return _Bulk(connection, folder, layouts, pick, wanted).column()
    except duckdb.Error:
        raise NotPlain from None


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
        self.sample = self._records([f"{source.query} LIMIT {grids.SAMPLE_ROWS}" for source in self.sources])
        self.grid = grid = Grid.of(self.sample, self.options, wanted.country)
        self.options = attrs.evolve(self.options, interval=grid.timing.step, stamp=grid.timing.stamp)
        instant = "wall - zone" if grid.has_offsets else "CASE WHEN zone IS NULL THEN wall END"
        self.start = f"({instant} - {grid.lag})" if grid.lag else f"({instant})"

    def _records(self, queries: Sequence[str]) -> Records:
        records = Records(self.layouts)
        for file, (source, query) in enumerate(zip(self.sources, queries, strict=True)):
            records.add(file, rows_under(source.layout, source.fetch(self.connection, query), ()), None)
        return records

    def _numbers(self, file: int) -> tuple[str, str]:
        """The SQL for a file's numbers, and their decimal mark."""
        source, options = self.sources[file], self.options
        cell = f"c{source.column}"
        cells = self.sample.cells_of(file, self.pick.columns)
        if not any("." in text or "," in text for text in cells):
            marked = f"{source.query} WHERE contains({cell}, '.') OR contains({cell}, ',') LIMIT {grids.SAMPLE_ROWS}"
            cells += [row[source.column] for _, row in source.fetch(self.connection, marked)]
        mark = "." if source.typed[source.column] else mark_of(source.layout, cells, options, self.wanted.country)
        return without_codes(number_sql(cell, cells, mark, self.wanted.signed), options), mark

    def _add_up(self) -> str:
        parts, marks = [], set()
        for file, (source, query) in enumerate(zip(self.sources, self.queries, strict=True)):
            number, mark = self._numbers(file)
            marks.add(mark)
            spare = "".join(f" OR c{at} IS NOT NULL" for at in range(len(source.layout.names), len(source.typed)))
            parts.append(
                f"SELECT {self.start} AS start, zone, {number} AS number, c{source.column} AS cell, "
                f"false{spare} AS long FROM {query}"
            )
        if len(marks) > 1:
            raise NotPlain
        is_blank, step = blank_sql("cell", self.options), self.grid.step
        # An hour is sound if its readings set as many bits as there are readings.
        self.connection.execute(
            f"""CREATE TABLE blocks AS
            SELECT block, coalesce(bits, 0) AS mask, total, lowest, highest, zone,
                odd OR readings <> bit_count(mask) OR coalesce(block NOT BETWEEN 1 AND {LATEST}, true) AS is_odd
            FROM (
                SELECT start - past AS block, count(number) AS readings, sum(number) AS total,
                    min(number) AS lowest, max(number) AS highest, min(zone) AS zone,
                    bool_or(CASE WHEN number IS NULL THEN NOT {is_blank} ELSE past % {step} <> 0 END OR long) odd,
                    bit_or(CASE WHEN number IS NOT NULL THEN 1::BIGINT << abs(past // {step}) END) AS bits
                FROM (SELECT *, start % {self.grid.size} AS past FROM ({" UNION ALL ".join(parts)}))
                GROUP BY 1
            )"""
        )
        return marks.pop()

    def _one(self, query: str) -> tuple[Any, ...]:
        return self.connection.execute(query).fetchall()[0]

    def _clock(self) -> Clock:
        if self.options.timezone:
            first, last = self._one(f"SELECT min(block), max(block) FROM blocks WHERE block BETWEEN 0 AND {LATEST}")
            if first is None:
                raise NotPlain
            clock = Clock.of_zone(self.options.timezone, first, last)
        elif self.grid.has_offsets:
            changed = "zone IS DISTINCT FROM lag(zone) OVER (ORDER BY block)"
            known = f"SELECT block, zone FROM blocks WHERE block NOT NULL QUALIFY {changed} ORDER BY block"
            clock = Clock.through(self.connection.execute(known).fetchall())
        else:
            return Clock()
        if self.grid.has_offsets and any(offset % self.grid.size for offset in clock.offsets):
            raise NotPlain
        return clock

    def _set_aside(self, clock: Clock) -> None:
        """Hours that are over the capacity, or near a change of the clock, are read row by row."""
        tests = []
        if clock.changes and not self.grid.has_offsets:
            days = {(clock.wall(change) + hours * HOUR) // DAY for change in clock.changes for hours in (-4, 4)}
            tests.append(f"block // {DAY} IN ({', '.join(map(str, days))})")
        if (most := self.grid.capacity(self.wanted)) is not None:
            tests.append(f"highest > {most:f}")
        if tests:
            self.connection.execute(f"UPDATE blocks SET is_odd = true WHERE {' OR '.join(tests)}")

    def _blocks(self, clock: Clock) -> Blocks:
        sound = "FROM blocks WHERE NOT is_odd AND mask <> 0"
        found = self.connection.execute(f"SELECT block, mask, total::VARCHAR AS total {sound} ORDER BY block")
        starts, masks, totals = (column.tolist() for column in found.fetchnumpy().values())
        starts = starts if self.grid.has_offsets else clock.instants(starts)
        spans = self.grid.spans(starts, masks, map(Decimal, totals), self.wanted.options)
        if period := self.wanted.period:
            edges = list(map(seconds_of, period.span))
            first, last = clock.instants(edges) if self.grid.has_offsets else edges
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
        except MeterFileError:
            # Whether such a row is a total depends on where it stands.
            raise NotPlain from None
        odd = f"{self.start} - {self.start} % {self.grid.size} IN (SELECT block FROM blocks WHERE is_odd)"
        column, _ = self._column_of("is_odd AND block NOT NULL", odd, clock)
        blocks = self._blocks(clock)
        spans = column.spans
        if has_stamps or any(map(blocks.spans.touching, spans.starts, spans.ends)):
            raise NotPlain
        return attrs.evolve(
            column,
            timing=attrs.evolve(self.grid.timing, clock=clock, order=self.order),
            blocks=blocks,
            undated=undated.undated + column.undated,
            marks={mark},
            warnings=[*self.grid.timing.warnings, *column.warnings],
        )
