"""Large files as one SQL query of text cells, and the SQL that reads their stamps and numbers."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import islice
from pathlib import Path

import attrs
from duckdb import DuckDBPyConnection

from mrvkit_readings.bulk.grid import ISO, NotPlain, iso_length
from mrvkit_readings.database import as_cells, literal, parquet_as_text, path_of
from mrvkit_readings.figures import MISSING, folded, number_in
from mrvkit_readings.layout import Layout
from mrvkit_readings.options import Options
from mrvkit_readings.records import Where
from mrvkit_readings.stamps import JOINT, read_stamps, split
from mrvkit_readings.tables import Row, text_lines

_MOST_SPELLINGS = 200_000
_ROWS_AT_ONCE = 10_000


@attrs.frozen
class Source:
    """`query` has the columns c0, c1, ..."""

    layout: Layout
    query: str
    typed: list[bool]
    column: int

    def fetch(self, connection: DuckDBPyConnection, rest: str) -> Iterator[Row]:
        """`rest` is what follows FROM."""
        connection.execute(f"SELECT {', '.join(f'c{at}' for at in range(len(self.typed)))} FROM {rest}")
        while batch := connection.fetchmany(_ROWS_AT_ONCE):
            yield from ((0, as_cells(row, self.typed)) for row in batch)


def _listed(texts: Sequence[str]) -> str:
    return ", ".join(map(literal, texts)) or "NULL"


def open_source(connection: DuckDBPyConnection, layout: Layout, column: int, where: Where, copy: Path) -> Source:
    table = layout.table
    if table.is_text:
        path = table.file.path
        # DuckDB would read past a NUL, which text_lines refuses as a sign of damage.
        is_utf8 = table.form["encoding"].startswith("utf-8")
        if layout.header_line > 1 or not is_utf8 or any(b"\0" in chunk for chunk in table.file.chunks()):
            with (path := copy).open("w", encoding="utf-8", newline="") as plain:
                plain.writelines(islice(text_lines(table.file, table.form["encoding"]), layout.header_line - 1, None))
        typed = [False] * max(len(cells) for line, cells in table.head if line >= layout.header_line)
        columns = ", ".join(f"c{at}: 'VARCHAR'" for at in range(len(typed)))
        query = (
            f"read_csv({path_of(path)}, columns = {{{columns}}}, delim = {literal(table.form['delimiter'])}, "
            "quote = '\"', escape = '\"', header = true, auto_detect = false, null_padding = true, "
            "compression = 'none', hive_partitioning = false, buffer_size = 4194304)"
        )
    else:
        query, _, typed = parquet_as_text(connection, table.file)
    for name, wanted in where:
        cell = f"c{layout.index(name)}"
        held = [text for (text,) in _distinct(connection, f"SELECT DISTINCT {cell} FROM {query}") if text]
        query = f"(FROM {query} WHERE {cell} IN ({_listed([text for text in held if folded(text) == folded(wanted)])}))"
    return Source(layout, query, typed, column)


def _distinct(connection: DuckDBPyConnection, query: str) -> list[tuple[str, ...]]:
    found = connection.execute(f"{query} LIMIT {_MOST_SPELLINGS}").fetchall()
    if len(found) == _MOST_SPELLINGS:
        raise NotPlain
    return found


def _date_and_time(source: Source) -> str:
    first, *others = (f"c{at}" for at in source.layout.time)
    if others:
        return f"(SELECT *, {first} AS day, {others[0]} AS time FROM {source.query})"
    cut = f"greatest(instr({first}, ':') - 3, 0)"
    return f"(SELECT *, substr({first}, 1, {cut}) AS day, substr({first}, {cut} + 1) AS time FROM {source.query})"


def with_walls(
    connection: DuckDBPyConnection, sources: Sequence[Source], options: Options, country: str
) -> tuple[list[str], str]:
    """Each query with the columns `wall` and `zone` added, in seconds; and the order of day and month."""
    if all(lengths := [iso_length(source.layout) for source in sources]):
        queries = []
        for source, length in zip(sources, lengths, strict=True):
            cell = f"c{source.layout.time[0]}"
            # DuckDB would drop an offset, and take a short year as it stands.
            moment = f"epoch_us(try_cast({cell} AS TIMESTAMP)) // 1000000"
            wall = f"CASE WHEN strlen({cell}) = {length} AND regexp_full_match({cell}, '{ISO}') THEN {moment} END"
            queries.append(f"(SELECT *, {wall} AS wall, NULL::INTEGER AS zone FROM {source.query})")
        return queries, ""
    # There are few dates and few times of day, so the reader of small files can read each spelling once.
    parts = " UNION ALL ".join(f"SELECT day, time FROM {_date_and_time(source)}" for source in sources)
    found = _distinct(connection, f"SELECT day, time FROM ({parts}) GROUP BY GROUPING SETS (day, time)")
    days, times = ([row[at] for row in found if row[at]] for at in (0, 1))
    dated = read_stamps([split(day.rstrip(" T,_"))[0] for day in days], options.date_format, country)
    timed = read_stamps([f"1970-01-01{JOINT}{time}" for time in times], "", country)
    if dated.grain != "day" or timed.ranges:
        raise NotPlain
    _store(connection, "days", days, dated.walls, None)
    _store(connection, "times", times, timed.walls, timed.offsets)
    columns = "cells.*, days.seconds + times.seconds AS wall, times.zone"
    joins = "LEFT JOIN days ON day = days.text LEFT JOIN times ON time = times.text"
    return [f"(SELECT {columns} FROM {_date_and_time(source)} AS cells {joins})" for source in sources], dated.order


def _store(
    connection: DuckDBPyConnection,
    name: str,
    texts: list[str],
    seconds: list[int | None],
    zones: list[int | None] | None,
) -> None:
    def numbers(items: list[int | None]) -> str:
        return f"unnest({literal(str(items).replace('None', 'NULL'))}::BIGINT[])"

    if any(JOINT in text for text in texts):
        raise NotPlain
    connection.execute(
        f"CREATE TABLE {name} AS SELECT unnest(string_split({literal(JOINT.join(texts))}, chr(31))) AS text, "
        f"{numbers(seconds)} AS seconds, {numbers(zones or [])} AS zone"
    )


def number_sql(cell: str, sample: Sequence[str], mark: str, signed: bool) -> str:
    """NULL unless the cell is a plain number. A cast rounds in silence, so the pattern lets in only what fits."""
    group = "," if mark == "." else "."
    is_long = any(len(text.partition(mark)[2].strip()) > 6 or len(text.partition(mark)[0]) > 12 for text in sample)
    width, places = (36, 20) if is_long else (18, 6)
    whole, digits = f"[0-9]{{1,{width - places}}}", cell
    if any(group in text for text in sample):
        whole, digits = (
            f"(?:{whole}|[1-9][0-9]{{0,2}}(?:[{group}][0-9]{{3}}){{1,3}})",
            f"replace({cell}, '{group}', '')",
        )
    if mark == ",":
        digits = f"replace({digits}, ',', '.')"
    pattern = f"{'-?' if signed else ''}{whole}(?:[{mark}][0-9]{{1,{places}}})?"
    if any(text != text.strip() for text in sample):
        pattern = f" *{pattern} *"
    return f"CASE WHEN regexp_full_match({cell}, '{pattern}') THEN try_cast({digits} AS DECIMAL({width}, {places})) END"


def blank_sql(cell: str, options: Options) -> str:
    return f"coalesce(lower(trim({cell})) IN ({_listed(sorted(MISSING | set(map(folded, options.missing))))}), true)"


def without_codes(number: str, options: Options) -> str:
    for marker in options.missing:
        if (code := number_in(marker, ".")) is not None:
            number = f"nullif({number}, {code:f})"
    return number
