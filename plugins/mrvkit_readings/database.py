"""DuckDB, set up to read only the copy that it is given and to download nothing; and Parquet through it."""

from __future__ import annotations

import glob
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import islice
from pathlib import Path

import duckdb

from mrvkit import Snapshot
from mrvkit_readings.errors import MeterFileError
from mrvkit_readings.figures import Typed
from mrvkit_readings.tables import HEAD_ROWS, Row, Table

_NUMBERS = ("TINYINT", "SMALLINT", "INTEGER", "BIGINT", "HUGEINT", "DECIMAL", "FLOAT", "DOUBLE")
_ROWS_AT_ONCE = 10_000


def literal(text: str) -> str:
    """Bound parameters would make DuckDB import pandas, where it is installed."""
    return "'" + text.replace("\0", "").replace("'", "''") + "'"


def path_of(path: Path) -> str:
    """DuckDB takes every path for a pattern."""
    return literal(glob.escape(str(path)))


@contextmanager
def connected() -> Iterator[tuple[duckdb.DuckDBPyConnection, Path]]:
    """A database in memory, and a folder that lasts as long as it does."""
    with tempfile.TemporaryDirectory(prefix="mrvkit-") as spill:
        settings: dict[str, str | bool | int | float | list[str]] = {
            "autoinstall_known_extensions": False,
            "autoload_known_extensions": False,
            "python_enable_replacements": False,
            "memory_limit": "1GB",
            "temp_directory": str(Path(spill, "spill")),
        }
        with duckdb.connect(config=settings) as connection:
            connection.execute("SET enable_progress_bar = false")
            # DuckDB guesses that a CSV file is tiny, and would hold it all in memory to join it to a short list.
            connection.execute("SET disabled_optimizers = 'join_order,build_side_probe_side'")
            yield connection, Path(spill)


def parquet_as_text(connection: duckdb.DuckDBPyConnection, file: Snapshot) -> tuple[str, list[str], list[bool]]:
    """A query with the text columns c0, c1, ...; their names; and which of them are numbers."""
    source = f"read_parquet({path_of(file.path)}, hive_partitioning = false)"
    described = connection.execute(f"DESCRIBE SELECT * FROM {source}").fetchall()
    columns = []
    for at, (_, kind, *_) in enumerate(described):
        cell = f"#{at + 1}"
        if kind == "DOUBLE":
            cell = f"printf('%.15g', {cell})"
        elif kind.endswith("TIME ZONE"):
            # In UTC, whatever the zone of the machine.
            cell = f"make_timestamp(epoch_us({cell}))::VARCHAR || 'Z'"
        columns.append(f"({cell})::VARCHAR AS c{at}")
    numbers = [kind.removeprefix("U").startswith(_NUMBERS) and "[" not in kind for _, kind, *_ in described]
    return f"(SELECT {', '.join(columns)} FROM {source})", [name for name, *_ in described], numbers


def as_cells(row: tuple[str | None, ...], numbers: list[bool]) -> list[str]:
    return ["" if cell is None else Typed(cell) if typed else cell for cell, typed in zip(row, numbers, strict=True)]


def open_parquet(file: Snapshot) -> Table:
    def rows() -> Iterator[Row]:
        try:
            with connected() as (connection, _):
                query, names, numbers = parquet_as_text(connection, file)
                yield 0, names
                connection.execute(f"SELECT * FROM {query}")
                line = 0
                while batch := connection.fetchmany(_ROWS_AT_ONCE):
                    yield from ((line + at, as_cells(row, numbers)) for at, row in enumerate(batch, 1))
                    line += len(batch)
        except duckdb.Error as error:
            cause = f"this Parquet file cannot be read ({type(error).__name__})"
            raise MeterFileError(cause, "export it again", file.name) from None

    return Table(file, {"format": "parquet"}, list(islice(rows(), HEAD_ROWS)), rows)
