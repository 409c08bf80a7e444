"""Reads a `readings` value, from its keys to its readings."""

from __future__ import annotations

import decimal
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from decimal import Decimal
from operator import le
from typing import Any

import attrs

from mrvkit import FigureRequest, Files, InputError, Period, Problem, UnitError
from mrvkit.parsing import PLAIN, Unit
from mrvkit_readings.checks import Finding, coverage, cross_check, percent
from mrvkit_readings.clock import moment_of, seconds_of
from mrvkit_readings.columns import Wanted
from mrvkit_readings.errors import MeterFileError, quote
from mrvkit_readings.measure import is_level, measure_of
from mrvkit_readings.meter_readings import MeterReadings
from mrvkit_readings.options import Amount, Options, read_options
from mrvkit_readings.single_meter import Column, SingleMeter
from mrvkit_readings.sources import find_layouts, find_picks, read_pick, stated_units
from mrvkit_readings.totals import EXACT, Totals

_RISES_THAT_SHOW_A_REGISTER = 6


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


def read_figure(asked: FigureRequest) -> MeterReadings:
    request = Request(
        key=asked.key,
        options=asked.stated,
        units=asked.units,
        level=asked.level,
        signed=asked.signed,
        period=asked.context.period,
        country=asked.country,
    )
    return read_meter(request, asked.files)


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
        layouts = find_layouts(files, options, request.key)
        picks = find_picks(layouts, options)
        unit, notes = _unit(stated_units(layouts, picks), options, request.units)
        level = is_level(unit) if request.level is None else request.level
        signed = request.signed or unit.is_temperature or bool(unit.zero)
        measure = measure_of(unit, request.units, level, options, len(picks))
        wanted = Wanted(options=options, measure=measure, signed=signed, period=request.period, country=request.country)
        columns = [read_pick(files, layouts, pick, wanted) for pick in picks]
        period = request.period or _days_of(columns)
        meters = []
        for column in columns:
            first, last = column.timing.clock.instants(list(map(seconds_of, period.span)))
            meters.append(meter := SingleMeter(column, measure, options, (first, last), signed))
            _check_coverage(meter, period)
            notes += [*column.warnings, *_across_the_edges(meter), *_like_a_register(meter)]
        totals = Totals(meters, measure, options, period)
        checked = _cross_check(totals, attrs.evolve(request, period=period, level=level), files)
        notes = list(dict.fromkeys(notes))
        return MeterReadings(
            totals=totals, layouts=layouts, stated=request.options, signed=signed, notes=notes, cross_check=checked
        )


def _unit(stated: list[Unit | None], options: Options, wanted: Sequence[Unit]) -> tuple[Unit, list[str]]:
    headed = [unit for unit in stated if unit]
    if len({(unit.size, unit.dimension) for unit in headed}) > 1:
        cause = f"the headings give different units: {' and '.join(unit.text for unit in headed)}"
        raise MeterFileError(cause, "export them all in one unit")
    if unit := options.unit:
        differs = headed and (headed[0].size, headed[0].dimension) != (unit.size, unit.dimension)
        return unit, [f"the heading says {headed[0]}, but the readings are taken as {unit}"] if differs else []
    if len(headed) == len(stated):
        return headed[0], []
    if not headed and (PLAIN in wanted or not wanted):
        return PLAIN, []
    raise MeterFileError(
        "the heading gives no unit", f'add unit = "{wanted[0] if wanted else headed[0]}", or whichever it is'
    )


def _extent(column: Column) -> tuple[int, int]:
    """On the site's clock."""
    parts = [spans for spans in (column.spans, column.blocks.spans) if spans]
    if not parts:
        raise MeterFileError(
            f"{quote(column.name)} has no readings, or for a register only one", "check column and time"
        )
    wall = column.timing.clock.wall
    return wall(min(spans.starts[0] for spans in parts)), wall(max(spans.ends[-1] for spans in parts))


def _days_of(columns: Sequence[Column]) -> Period:
    walls = [wall for each in columns for wall in (*_extent(each), *map(each.timing.clock.wall, each.stamped))]
    return Period(moment_of(min(walls)).date(), moment_of(max(walls) - 1).date())


def _check_coverage(meter: SingleMeter, period: Period) -> None:
    covered, least = coverage(meter), meter.options.minimum_coverage
    if covered and covered >= least:
        return
    first, last = (moment_of(wall).isoformat(" ", "minutes") for wall in _extent(meter.column))
    cause = (
        f"the readings of {quote(meter.column.name)} cover {percent(covered)} of the period {period}; "
        f"they run from {first} to {last}, at an interval of {meter.step}"
    )
    fix = "check the period, the files and interval"
    if meter.options.kind == "register":
        fix = "give the register's readings at the period's start and end, and check stamp"
    raise MeterFileError(
        cause, fix + (f'; or allow it with minimum_coverage = "{percent(covered)}"' if covered else "")
    )


def _across_the_edges(meter: SingleMeter) -> list[str]:
    present, (first, last), text = meter.present, meter.period, meter.clock.text
    crossing = [at for at in (0, -1) if present.starts[at] < first or present.ends[at] > last]
    return [
        f"the reading from {text(present.starts[at])} to {text(present.ends[at])} runs past the period, "
        "and counts by its share of the time"
        for at in crossing
        if not meter.measure.level
    ]


def _like_a_register(meter: SingleMeter) -> list[str]:
    """Adding up a register's readings would overstate the amount many times over."""
    values = meter.sound.spans.values
    if meter.options.kind or meter.measure.is_average or len(values) < _RISES_THAT_SHOW_A_REGISTER:
        return []
    if not all(map(le, values, values[1:])) or len(set(values)) < _RISES_THAT_SHOW_A_REGISTER:
        return []
    return ['the readings only ever rise, as a register\'s do, but are added up; add kind = "register" or "interval"']


def _cross_check(totals: Totals, request: Request, files: Files) -> Finding | None:
    if not (check := totals.options.cross_check):
        return None
    name, other = "the stated figure is", check.other
    if isinstance(other, Options):
        second = read_meter(attrs.evolve(request, key=f"{request.key}.cross_check"), files, other).totals
        name, other = f"{', '.join(other.readings)} gives", Amount(_as_read(second), second.unit)
        if (covered := min(map(coverage, second.meters))) < 1:
            name = f"{name}, for {percent(covered)} of the period,"
    return cross_check(_as_read(totals), other.to(totals.unit), check.tolerance, totals.unit.text, name)


def _as_read(totals: Totals) -> Decimal:
    meter = totals.meters[0]
    first, last = meter.period
    return totals.as_read([first, last], [last - first - meter.missing])[0]
