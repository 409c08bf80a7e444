"""From the files that an input names to its meters' readings."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Sequence
from functools import partial
from itertools import product
from typing import Any, TypeVar
from weakref import WeakKeyDictionary

from mrvkit import Files, Snapshot
from mrvkit_readings.columns import Column, as_one_meter, column_of
from mrvkit_readings.errors import MeterFileError, quote
from mrvkit_readings.layout import Layout, find_layout
from mrvkit_readings.opening import ReadChannels, open_tables
from mrvkit_readings.options import Options
from mrvkit_readings.records import Pick, Records, read_records
from mrvkit_readings.units import heading_unit

Kept = TypeVar("Kept")
_KEPT: WeakKeyDictionary[Files, dict[tuple[Snapshot, Hashable], Any]] = WeakKeyDictionary()


def _once(files: Files, file: Snapshot, key: Hashable, make: Callable[[], Kept]) -> Kept:
    """Kept for as long as the project's `files` are."""
    kept = _KEPT.setdefault(files, {})
    if (file, key) not in kept:
        kept[file, key] = make()
    found: Kept = kept[file, key]
    return found


def find_layouts(files: Files, options: Options, key: str, read_channels: ReadChannels) -> list[Layout]:
    layouts: list[Layout] = []
    for name in options.readings:
        file = files.open(name, key)
        opening = (
            options.sheet,
            options.format,
            options.encoding,
            *(name for name in options.headings if not name.isascii()),
        )
        found, errors = [], []
        for table in _once(files, file, opening, partial(open_tables, file, options, read_channels)):
            try:
                layout = find_layout(table, options, layouts[-1] if layouts else None)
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
    numbers = [at for at in layout.number_columns if at not in naming]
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


def read_columns(
    files: Files, layouts: Sequence[Layout], picks: Sequence[Pick], options: Options, country: str
) -> list[tuple[Column, Sequence[Pick]]]:
    """Each meter, with what was picked for it: one column, or those of several tariffs."""

    def records(pick: Pick) -> Records:
        return read_records(layouts, pick, options, options.unit or heading_unit(layouts[0], pick.columns[0]), country)

    def read() -> list[tuple[Column, Sequence[Pick]]]:
        each = list(map(records, picks))
        if len(each) > 1 and options.kind != "register" and (joined := as_one_meter(picks, each)):
            return [(column_of(" + ".join(pick.name for pick in picks), joined, options), picks)]
        return [(column_of(pick.name, each.pop(0), options), [pick]) for pick in picks]

    return _once(files, layouts[0].table.file, (options, country), read)
