"""The commonest large export: ISO stamps, plain numbers, no quotation marks, and no reading twice.

It is read from its bytes, in under half of DuckDB's time. Anything unexpected leaves the whole file to DuckDB.
"""

from __future__ import annotations

from collections.abc import Sequence
from decimal import Decimal
from itertools import islice

import numpy as np

from mrvkit_readings.bulk import grid as grids
from mrvkit_readings.bulk.grid import Grid, NotPlain, iso_length
from mrvkit_readings.bulk.lines import PLACES, Lines, Numbers, firsts_of, read_lines
from mrvkit_readings.clock import seconds_of
from mrvkit_readings.columns import Pick, Wanted
from mrvkit_readings.layout import Layout
from mrvkit_readings.records import Records, mark_of, rows_under
from mrvkit_readings.single_meter import Blocks, Column
from mrvkit_readings.spans import Spans

_MOST_RUNS = 2_000_000  # rows in no order make a run each
_UNIT = Decimal(1).scaleb(-PLACES)
_MERGES = {"total": np.add, "lowest": np.minimum, "highest": np.maximum, "mask": np.bitwise_or}

Runs = dict[str, Numbers]
"""The `block` of each run of readings, and the columns of _MERGES."""


def read_simple_csv(layouts: Sequence[Layout], pick: Pick, wanted: Wanted) -> Column:
    options = wanted.options
    if pick.where or options.missing or options.timezone or not all(map(_is_simple, layouts)):
        raise NotPlain
    sample = Records(layouts)
    for file, layout in enumerate(layouts):
        sample.add(file, islice(rows_under(layout, layout.table.rows(), ()), grids.SAMPLE_ROWS), None)
    grid = Grid.of(sample, options, wanted.country)
    parts, marks, count = [], set(), 0
    for file, (layout, column) in enumerate(zip(layouts, pick.columns, strict=True)):
        cells = sample.cells_of(file, pick.columns)
        marks.add(mark := mark_of(layout, cells, options, wanted.country))
        # A mark that the sample does not show may turn out to group thousands.
        lines = Lines(layout, column, iso_length(layout), mark if any(mark in cell for cell in cells) else "")
        for runs in read_lines(lines, lambda walls, numbers: _runs_of(walls, numbers, grid)):
            parts.append(runs)
            if (count := count + len(runs["block"])) > _MOST_RUNS:
                raise NotPlain
    if len(marks) > 1 or not count:
        raise NotPlain
    every = {name: np.concatenate([part[name] for part in parts]) for name in parts[0]}
    order = np.argsort(every["block"], kind="stable")
    return Column(
        name=pick.name,
        timing=grid.timing,
        spans=Spans(),
        blocks=_blocks(_merged({name: column[order] for name, column in every.items()}), grid, wanted),
        repeats=[],
        undated=0,
        stamped=[],
        marks=marks,
        warnings=list(grid.timing.warnings),
    )


def _is_simple(layout: Layout) -> bool:
    return layout.table.is_text and layout.table.form["encoding"].startswith("utf-8") and iso_length(layout) > 0


def _runs_of(walls: Numbers, numbers: Numbers, grid: Grid) -> Runs:
    steps = (walls - grid.lag) // grid.step
    if (steps * grid.step + grid.lag != walls).any():
        raise NotPlain
    blocks = steps // grid.slots
    bits = np.int64(1) << (steps - blocks * grid.slots)
    return _merged({"block": blocks, "total": numbers, "lowest": numbers, "highest": numbers, "mask": bits})


def _merged(runs: Runs) -> Runs:
    """Joins neighbours that are in one block. A bit that is lost in joining is a reading that came twice."""
    if not len(blocks := runs["block"]):
        return runs
    firsts = firsts_of(blocks[1:] != blocks[:-1])
    merged = {name: merge.reduceat(runs[name], firsts) for name, merge in _MERGES.items()}
    if np.bitwise_count(merged["mask"]).sum() != np.bitwise_count(runs["mask"]).sum():
        raise NotPlain
    return merged | {"block": blocks[firsts]}


def _blocks(runs: Runs, grid: Grid, wanted: Wanted) -> Blocks:
    starts, most = runs["block"] * grid.size, grid.capacity(wanted)
    if starts[0] < 1 or starts[-1] > grids.LATEST or (most is not None and int(runs["highest"].max()) * _UNIT > most):
        raise NotPlain
    totals = map(_UNIT.__mul__, runs["total"].tolist())
    spans = grid.spans(starts.tolist(), runs["mask"].tolist(), totals, wanted.options)
    first, last = map(seconds_of, wanted.period.span) if wanted.period else (0, grids.LATEST + 1)
    inside = (starts >= first) & (starts < last)
    extremes = [runs["lowest"][inside].min(), runs["highest"][inside].max()] if inside.any() else []
    return Blocks(spans, [int(extreme) * _UNIT for extreme in extremes])
