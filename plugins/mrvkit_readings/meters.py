"""Takes a `readings` value through all the stages, from its keys to its totals."""

from __future__ import annotations

import decimal
from collections.abc import Callable, Hashable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from decimal import Decimal
from functools import partial
from typing import Any, TypeVar
from weakref import WeakKeyDictionary

import attrs

from mrvkit import Files, InputError, Period, Problem, Snapshot, UnitError
from mrvkit.parsing import Unit
from mrvkit_readings.check.checks import (
    Finding,
    check_coverage,
    counter_alerts,
    coverage,
    cross_check,
    edge_warnings,
    extent,
    fraction_alerts,
    percent,
)
from mrvkit_readings.check.single_meter import EXACT, SingleMeter, is_level, measure_of
from mrvkit_readings.clock import HOUR, Step, moment_of, seconds_of
from mrvkit_readings.corrections import TIME_FORMS, UNIT_IN_FILE
from mrvkit_readings.errors import MeterFileError, Remarks, quote
from mrvkit_readings.layout.header import Layout, find_layout
from mrvkit_readings.open.files import ReadChannels, open_tables, read_installed
from mrvkit_readings.options import Amount, Options, read_options
from mrvkit_readings.parse.columns import Column, as_one_meter, column_of, find_picks
from mrvkit_readings.parse.records import Pick, Records, read_records
from mrvkit_readings.parse.units import check_heading, heading_unit, settle_unit, unit_column
from mrvkit_readings.total.meter_readings import MeterReadings
from mrvkit_readings.total.totals import Totals

_ABOUT_A_HEADING = ("unknown-heading", "repeated-heading")
Kept = TypeVar("Kept")
_KEPT: WeakKeyDictionary[Files, dict[tuple[Snapshot, Hashable], Any]] = WeakKeyDictionary()


@attrs.frozen(kw_only=True)
class Request:
    """What a `FigureRequest` asks of a meter. It needs no project."""

    key: str
    options: Mapping[str, Any]
    units: tuple[Unit, ...]
    level: bool | None
    signed: bool
    period: Period | None  # None for the days that the readings run over
    country: str
    read_channels: ReadChannels = read_installed


@contextmanager
def explained(key: str, options: Options) -> Iterator[None]:
    """Turn the errors of the stages into an `InputError` about this key. Inside it, sums are exact."""
    try:
        with decimal.localcontext(EXACT):
            yield
    except MeterFileError as error:
        where = error.where or options.readings[0] + (" and the rest" if options.readings[1:] else "")
        raise InputError(
            Problem(key, f"{where}: {error.cause}", error.fix, code=error.code, wanted=error.wanted)
        ) from None
    except UnitError as error:
        raise error.at(key) from None


def read_meter(request: Request, files: Files, options: Options | None = None) -> MeterReadings:
    """Open, parse and check the files of a `readings` value, and return the readings."""
    options = options or read_options(request.options, request.key)
    with explained(request.key, options):
        layouts, remarks = find_layouts(files, options, request.key, request.read_channels), Remarks()
        picked = read_columns(files, layouts, find_picks(layouts, options), options, request.country)
        columns = [column for column, _ in picked]
        unit = _unit(layouts, picked, options, request, remarks)
        level = is_level(unit) if request.level is None else request.level
        signed = request.signed or unit.is_temperature or bool(unit.zero)
        measure = measure_of(unit, request.units, level, options, len(columns))
        period = request.period or _days_of(columns)
        meters = []
        for column in columns:
            first, last = (column.timing.clock.instant(seconds_of(moment)) for moment in period.span)
            meters.append(meter := SingleMeter(column, measure, options, (first, last), signed))
            check_coverage(meter, period)
            remarks.add(column.records.remarks)
            remarks.corrections += [TIME_FORMS] * bool(options.calibration and meter.clock.changes)
            remarks.add(Remarks([*edge_warnings(meter), *counter_alerts(meter), *fraction_alerts(meter, layouts)]))
        readings = MeterReadings(meters, period, layouts, request.options)
        readings.remarks.add(remarks)
        readings.cross_check = _cross_check(readings, attrs.evolve(request, period=period, level=level), files)
        return readings


def _unit(
    layouts: Sequence[Layout],
    picked: Sequence[tuple[Column, Sequence[Pick]]],
    options: Options,
    request: Request,
    remarks: Remarks,
) -> Unit:
    stated = []
    for column, picks in picked:
        for layout, at in (pair for pick in picks for pair in zip(layouts, pick.columns, strict=True)):
            headed = heading_unit(layout, at)
            own = column.records.units if unit_column(layout, at) is not None else []
            stated += [units for units in (own, [headed] if headed and not own[1:] else []) if units] or [[]]
            check_heading(layout, at, options, remarks)
            remarks.corrections += [UNIT_IN_FILE] * bool(not options.unit and (own or layout.under[1:] or layout.over))
    is_hourly = all(column.timing.step == Step(HOUR) for column, _ in picked)
    return settle_unit(stated, options, request.units, is_hourly, remarks)


def _days_of(columns: Sequence[Column]) -> Period:
    walls = [wall for each in columns for wall in (*extent(each), *map(each.timing.clock.wall, each.stamped))]
    return Period(moment_of(min(walls)).date(), moment_of(max(walls) - 1).date())


def _cross_check(totals: Totals, request: Request, files: Files) -> Finding | None:
    if not (check := totals.options.cross_check):
        return None
    name, other = "the stated figure is", check.other
    if isinstance(other, Options):
        second = read_meter(attrs.evolve(request, key=f"{request.key}.cross_check"), files, other)
        name, other = f"{', '.join(other.readings)} gives", Amount(_as_read(second), second.unit)
        if (covered := min(map(coverage, second.meters))) < 1:
            name = f"{name}, for {percent(covered)} of the period,"
    return cross_check(_as_read(totals), other.to(totals.unit), check.tolerance, totals.unit.text, name)


def _as_read(totals: Totals) -> Decimal:
    meter = totals.meters[0]
    first, last = meter.period
    return totals.as_read([first, last], [last - first - meter.missing])[0]


def _once(files: Files, file: Snapshot, key: Hashable, make: Callable[[], Kept]) -> Kept:
    """Return what `make` gives. It is made once, and kept for as long as the project's `files` are."""
    kept = _KEPT.setdefault(files, {})
    if (file, key) not in kept:
        kept[file, key] = make()
    found: Kept = kept[file, key]
    return found


def find_layouts(files: Files, options: Options, key: str, read_channels: ReadChannels) -> list[Layout]:
    """Open each file, and return the layout of its one table that fits the options."""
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
            # A sheet that lacks only the named column is the likeliest to be the one that was meant.
            raise next((error for error in errors if error.code in _ABOUT_A_HEADING), errors[0])
        if len(found) > 1:
            sheets = ", ".join(quote(layout.table.form["sheet"]) for layout in found)
            raise MeterFileError(f"the sheets {sheets} could each be meant", 'add sheet = "...", naming one', file.name)
        layouts += found
    return layouts


def read_columns(
    files: Files, layouts: Sequence[Layout], picks: Sequence[Pick], options: Options, country: str
) -> list[tuple[Column, Sequence[Pick]]]:
    """Return each meter with what was picked for it: one column, or the columns of several tariffs."""

    def records(pick: Pick) -> Records:
        return read_records(layouts, pick, options, options.unit or heading_unit(layouts[0], pick.columns[0]), country)

    def read() -> list[tuple[Column, Sequence[Pick]]]:
        each = list(map(records, picks))
        if len(each) > 1 and options.kind != "register" and (joined := as_one_meter(picks, each)):
            return [(column_of(" + ".join(pick.name for pick in picks), joined, options), picks)]
        return [(column_of(pick.name, each.pop(0), options), [pick]) for pick in picks]

    return _once(files, layouts[0].table.file, (options, country), read)
