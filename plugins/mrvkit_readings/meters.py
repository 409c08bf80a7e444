"""Reads a `readings` value, from its keys to its readings."""

from __future__ import annotations

import decimal
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from decimal import Decimal
from typing import Any

import attrs

from mrvkit import Files, InputError, Period, Problem, UnitError
from mrvkit.parsing import Unit, show_moment
from mrvkit_readings.checks import Finding, coverage, cross_check, percent
from mrvkit_readings.clock import HOUR, Step, moment_of, seconds_of
from mrvkit_readings.columns import Column
from mrvkit_readings.corrections import TIME_FORMS, UNIT_IN_FILE
from mrvkit_readings.errors import MeterFileError, Remarks, quote
from mrvkit_readings.layout import Layout
from mrvkit_readings.measure import is_level, measure_of
from mrvkit_readings.meter_readings import MeterReadings
from mrvkit_readings.opening import ReadChannels, read_installed
from mrvkit_readings.options import Amount, Options, read_options
from mrvkit_readings.records import Pick
from mrvkit_readings.single_meter import EXACT, SingleMeter, stretch_of
from mrvkit_readings.sources import find_layouts, find_picks, read_columns
from mrvkit_readings.suspicions import like_a_counter, like_fractions
from mrvkit_readings.totals import Totals
from mrvkit_readings.units import check_heading, heading_unit, settle_unit, unit_column


@attrs.frozen(kw_only=True)
class Request:
    """As a FigureRequest, but it needs no project."""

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
    try:
        with decimal.localcontext(EXACT):
            yield
    except MeterFileError as error:
        where = error.where or options.readings[0] + (" and the rest" if options.readings[1:] else "")
        raise InputError(Problem(key, f"{where}: {error.cause}", error.fix)) from None
    except UnitError as error:
        raise InputError(Problem(key, error.cause, error.fix)) from None


def read_meter(request: Request, files: Files, options: Options | None = None) -> MeterReadings:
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
            _check_coverage(meter, period)
            remarks.add(column.records.remarks)
            remarks.corrections += [TIME_FORMS] * bool(options.calibration and meter.clock.changes)
            remarks.add(Remarks(_across_the_edges(meter), [*like_a_counter(meter), *like_fractions(meter, layouts)]))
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


def _extent(column: Column) -> tuple[int, int]:
    """On the site's clock."""
    wall = column.timing.clock.wall
    return wall(column.frame["at"][0]), wall(stretch_of(column.frame, -1)[1])


def _days_of(columns: Sequence[Column]) -> Period:
    walls = [wall for each in columns for wall in (*_extent(each), *map(each.timing.clock.wall, each.stamped))]
    return Period(moment_of(min(walls)).date(), moment_of(max(walls) - 1).date())


def _check_coverage(meter: SingleMeter, period: Period) -> None:
    covered, least = coverage(meter), meter.options.minimum_coverage
    if covered and covered >= least:
        return
    first, last = (show_moment(moment_of(wall)) for wall in _extent(meter.column))
    cause = (
        f"the readings of {quote(meter.column.name)} cover {percent(covered)} of the period {period}; "
        f"they run from {first} to {last}, at an interval of {meter.step}"
    )
    fix = "check the period, the files and interval"
    if meter.options.kind == "register":
        fix = "give the register's readings at the period's start and end, and check stamp"
    for correction in meter.column.records.remarks.corrections:
        correction.applies()
    raise MeterFileError(
        cause, fix + (f'; or allow it with minimum_coverage = "{percent(covered)}"' if covered else "")
    )


def _across_the_edges(meter: SingleMeter) -> list[str]:
    (first, last), text, warnings = meter.period, meter.clock.text, []
    for edge, row in (("first", 0), ("last", -1)) if not meter.measure.level else ():
        start, end = stretch_of(meter.present, row)
        if (start < first if edge == "first" else end > last) and not meter.options.already_partial:
            reading = f"the reading from {text(start)} to {text(end)}"
            question = f'. If it holds only the days in the period, add already_partial = "{edge}"; if not, "none"'
            asked = "" if meter.measure.is_average else question
            warnings.append(f"{reading} runs past the period, and counts by its share of the time{asked}")
    return warnings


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
