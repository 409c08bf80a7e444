"""Parquet files as tables of text."""

from __future__ import annotations

from collections.abc import Collection, Iterator, Sequence

import attrs
import polars as pl

from mrvkit import Snapshot, from_float
from mrvkit_readings.errors import MeterFileError
from mrvkit_readings.open.tables import HEAD_ROWS, Piece, Table, Typed

_ROWS_IN_A_PIECE = 500_000


def open_parquet(file: Snapshot) -> Table:
    scan = pl.scan_parquet(file.path, glob=False, hive_partitioning=False)
    schema, height = _collected(scan.head(0), file).schema, _collected(scan.select(pl.len()), file).item()

    def pieces(header_line: int, width: int) -> Iterator[Piece]:
        return (_Piece(scan.slice(at, _ROWS_IN_A_PIECE), schema, file) for at in range(0, height, _ROWS_IN_A_PIECE))

    first = _Piece(scan.head(HEAD_ROWS), schema, file).cells(range(min(height, HEAD_ROWS)))
    typed = [at for at, kind in enumerate(schema.dtypes()) if kind.is_numeric()]
    return Table(file, {"format": "parquet"}, list(enumerate([schema.names(), *first])), pieces, typed)


def _collected(scan: pl.LazyFrame, file: Snapshot) -> pl.DataFrame:
    try:
        return scan.collect()
    except (pl.exceptions.PolarsError, pl.exceptions.PanicException, OSError):
        raise MeterFileError("this Parquet file cannot be read", "export it again", file.name) from None


def _as_text(column: pl.Series) -> pl.Series:
    kind = column.dtype
    if kind.is_nested() or kind in (pl.Binary, pl.Duration):
        return pl.Series([None] * len(column), dtype=pl.String)
    if isinstance(kind, pl.Datetime) and kind.time_zone:
        return column.dt.convert_time_zone("UTC").dt.replace_time_zone(None).cast(pl.String) + "Z"
    texts = column.cast(pl.String)
    if kind == pl.Float64 and len(long := (texts.str.len_bytes() > 15).arg_true()):
        texts.scatter(long, [str(from_float(number)) for number in column.gather(long)])
    return texts


@attrs.frozen
class _Piece(Piece):
    scan: pl.LazyFrame
    schema: pl.Schema
    file: Snapshot

    def frame(self, columns: Sequence[int], numbers: Collection[int], first_line: int) -> pl.DataFrame:
        frame = _collected(self.scan.select(pl.nth(at).alias(str(at)) for at in columns), self.file)
        return pl.DataFrame([_as_text(column).alias(column.name) for column in frame])

    def cells(self, rows: Sequence[int]) -> list[list[str]]:
        kinds = [Typed if kind.is_numeric() else str for kind in self.schema.dtypes()]
        found = self.frame(range(len(kinds)), (), 0)[list(rows)].rows()
        return [["" if cell is None else kind(cell) for cell, kind in zip(row, kinds, strict=True)] for row in found]
