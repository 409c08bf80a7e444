"""Work on whole columns. Polars does it a few rows at a time, so only the results take memory."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import polars as pl


def aggregate(frame: pl.DataFrame, *questions: pl.Expr) -> tuple[Any, ...]:
    """Return the one value of each expression."""
    named = (question.alias(str(at)) for at, question in enumerate(questions))
    return frame.lazy().select(named).collect(engine="streaming").row(0)


def with_columns(frame: pl.DataFrame, **columns: pl.Expr) -> pl.DataFrame:
    return frame.lazy().with_columns(**columns).collect(engine="streaming")


def filtered(frame: pl.DataFrame, test: pl.Expr, **columns: pl.Expr) -> pl.DataFrame:
    """Return the rows that pass the test. The `columns` are calculated before the other rows are dropped."""
    return frame.lazy().with_columns(**columns).filter(test).collect(engine="streaming")


def sorted_by(frame: pl.DataFrame, name: str) -> pl.DataFrame:
    """Sort by this column, unless it is already in order. Rows that tie keep their order."""
    (least,) = aggregate(frame, pl.col(name).diff().min())
    return frame.sort(name, maintain_order=True) if (least or 0) < 0 else frame


def without_nulls(frame: pl.DataFrame, name: str) -> pl.DataFrame:
    return filtered(frame, pl.col(name).is_not_null()) if frame[name].null_count() else frame


def each_row(column: pl.Expr, work: Callable[[pl.Series], pl.Series], kind: type[pl.DataType] = pl.Int64) -> pl.Expr:
    return column.map_batches(work, kind, is_elementwise=True)


def with_constant(frame: pl.DataFrame, name: str, value: int) -> pl.DataFrame:
    """Add a column with one value in every row. Its chunks share their memory."""
    lengths = frame.to_series().chunk_lengths()
    longest = pl.repeat(value, max(lengths), dtype=pl.Int32, eager=True).alias(name).rechunk() + 0
    return frame.hstack([pl.concat([longest[:length] for length in lengths], rechunk=False)])


def only_columns(frame: pl.DataFrame, *names: str) -> pl.DataFrame:
    """Keep those of these columns that the frame has. Polars' own `select` may copy them."""
    return pl.DataFrame([frame[name] for name in names if name in frame])
