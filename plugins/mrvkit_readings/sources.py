"""From the files that an input names to its meters' readings. A file is parsed once for all its inputs."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Sequence
from functools import partial
from importlib import import_module
from itertools import product
from typing import Any, TypeVar
from weakref import WeakKeyDictionary

from mrvkit import Files, Snapshot
from mrvkit.parsing import Unit
from mrvkit_readings import tables
from mrvkit_readings.columns import Pick, Wanted, column_of
from mrvkit_readings.errors import MeterFileError, quote
from mrvkit_readings.layout import Layout, find_layout
from mrvkit_readings.opening import open_tables
from mrvkit_readings.options import Options
from mrvkit_readings.records import Records, read_records
from mrvkit_readings.single_meter import Column
from mrvkit_readings.timeline import Timeline, place_in_time

Kept = TypeVar("Kept")
_KEPT: WeakKeyDictionary[Files, dict[tuple[Snapshot, Hashable], Any]] = WeakKeyDictionary()


def _once(files: Files, file: Snapshot, key: Hashable, make: Callable[[], Kept]) -> Kept:
    """Kept for as long as the project's `files` are."""
    kept = _KEPT.setdefault(files, {})
    if (file, key) not in kept:
        kept[file, key] = make()
    found: Kept = kept[file, key]
    return found


def find_layouts(files: Files, options: Options, key: str) -> list[Layout]:
    layouts, size = [], 0
    for name in options.readings:
        file = files.open(name, key, meanwhile=partial(import_module, "mrvkit_readings.bulk"))
        size += file.size  # many small files are added up in bulk, as one large file is
        opening = options.sheet, size <= tables.LARGE_FILE
        found, errors = [], []
        for table in _once(files, file, opening, partial(open_tables, file, *opening)):
            try:
                layout = find_layout(table, options)
                if not layout.hours:
                    list(map(layout.index, options.column))
                found.append(layout)
            except MeterFileError as error:
                errors.append(error)
        if not found:
            raise next((error for error in errors if "headed" in error.cause), errors[0])
        if len(found) > 1:
            sheets = ", ".join(quote(layout.table.form["sheet"]) for layout in found)
            raise MeterFileError(f"the sheets {sheets} could each be meant", 'add sheet = "...", naming one', file.name)
        layouts += found
    return layouts


def _only_column(layout: Layout, options: Options) -> int:
    naming = [layout.index(name) for name, _ in options.where]
    numbers = [at for at in layout.number_columns() if at not in naming]
    if len(numbers) != 1:
        names = ", ".join(quote(layout.name(at)) for at in numbers[:16])
        cause = f"{len(numbers)} columns hold numbers" if numbers else "no column of numbers is found"
        raise MeterFileError(cause, f'add column = "...", naming one{" of " * bool(names)}{names}', layout.place)
    return numbers[0]


def find_picks(layouts: Sequence[Layout], options: Options) -> list[Pick]:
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


def stated_units(layouts: Sequence[Layout], picks: Sequence[Pick]) -> list[Unit | None]:
    pairs = (pair for pick in picks for pair in zip(layouts, pick.columns, strict=True))
    return list(dict.fromkeys(None if layout.hours else layout.unit(at) for layout, at in pairs))


def read_pick(files: Files, layouts: Sequence[Layout], pick: Pick, wanted: Wanted) -> Column:
    shape = tuple((layout.table, layout.header_line, layout.time, layout.until) for layout in layouts)
    return _once(
        files, layouts[0].table.file, (shape, pick, wanted), partial(_read_pick, files, layouts, shape, pick, wanted)
    )


def _read_pick(files: Files, layouts: Sequence[Layout], shape: Hashable, pick: Pick, wanted: Wanted) -> Column:
    options, country = wanted.options, wanted.country
    if sum(layout.table.file.size for layout in layouts) > tables.LARGE_FILE:
        from mrvkit_readings.bulk import read_in_bulk

        if column := read_in_bulk(layouts, pick, wanted):
            return column

    def timed() -> tuple[Records, Timeline]:
        records = read_records(layouts, pick.where, pick.columns)
        return records, place_in_time(records, options, country)

    meaning = (options.stamp, options.interval, options.kind, options.timezone, options.date_format, country)
    is_large = any(layout.table.is_large for layout in layouts)
    records, timeline = (
        timed() if is_large else _once(files, layouts[0].table.file, (shape, pick.where, meaning), timed)
    )
    return column_of(records, timeline, pick, options, country)
