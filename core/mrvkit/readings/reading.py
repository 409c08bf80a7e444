"""Reads a `readings` value, from its keys to its account."""

from __future__ import annotations

import decimal
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from decimal import Decimal
from operator import le

import attrs

from mrvkit.errors import InputError, Problem, UnitError
from mrvkit.files import Files
from mrvkit.period import Period
from mrvkit.readings.account import Account
from mrvkit.readings.channel import Channel, Column
from mrvkit.readings.checks import Finding, coverage, cross_check, percent
from mrvkit.readings.clock import moment_of, seconds_of
from mrvkit.readings.columns import Wanted
from mrvkit.readings.doubt import Doubt, quote
from mrvkit.readings.measure import is_level, measure_of
from mrvkit.readings.meter import Request
from mrvkit.readings.options import Amount, Options, read_options
from mrvkit.readings.sources import find_layouts, find_picks, read_pick, stated_units
from mrvkit.readings.totals import EXACT, Totals
from mrvkit.units import PLAIN, Unit

_RISES_THAT_SHOW_A_REGISTER = 6


@contextmanager
def explained(key: str, options: Options) -> Iterator[None]:
    try:
        with decimal.localcontext(EXACT):
            yield
    except Doubt as doubt:
        where = doubt.where or options.readings[0] + (" and the rest" if options.readings[1:] else "")
        raise InputError(Problem(key, f"{where}: {doubt.cause}", doubt.fix)) from None
    except UnitError as error:
        raise InputError(Problem(key, error.cause, error.fix)) from None


def read_account(request: Request, files: Files, options: Options | None = None) -> Account:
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
        channels = []
        for column in columns:
            first, last = column.timing.clock.instants(list(map(seconds_of, period.span)))
            channels.append(channel := Channel(column, measure, options, (first, last), signed))
            _check_coverage(channel, period)
            notes += [*column.warnings, *_across_the_edges(channel), *_like_a_register(channel)]
        totals = Totals(channels, measure, options, period)
        checked = _cross_check(totals, attrs.evolve(request, period=period, level=level), files)
        notes = list(dict.fromkeys(notes))
        return Account(totals=totals, layouts=layouts, signed=signed, notes=notes, cross_check=checked)


def _unit(stated: list[Unit | None], options: Options, wanted: Sequence[Unit]) -> tuple[Unit, list[str]]:
    headed = [unit for unit in stated if unit]
    if len({(unit.size, unit.dimension) for unit in headed}) > 1:
        cause = f"the headings give different units: {' and '.join(unit.text for unit in headed)}"
        raise Doubt(cause, "export them all in one unit")
    if unit := options.unit:
        differs = headed and (headed[0].size, headed[0].dimension) != (unit.size, unit.dimension)
        return unit, [f"the heading says {headed[0]}, but the readings are taken as {unit}"] if differs else []
    if len(headed) == len(stated):
        return headed[0], []
    if not headed and (PLAIN in wanted or not wanted):
        return PLAIN, []
    raise Doubt("the heading gives no unit", f'add unit = "{wanted[0] if wanted else headed[0]}", or whichever it is')


def _extent(column: Column) -> tuple[int, int]:
    """On the site's clock."""
    parts = [spans for spans in (column.spans, column.blocks.spans) if spans]
    if not parts:
        raise Doubt(f"{quote(column.name)} has no readings, or for a register only one", "check column and time")
    wall = column.timing.clock.wall
    return wall(min(spans.starts[0] for spans in parts)), wall(max(spans.ends[-1] for spans in parts))


def _days_of(columns: Sequence[Column]) -> Period:
    walls = [wall for each in columns for wall in (*_extent(each), *map(each.timing.clock.wall, each.stamped))]
    return Period(moment_of(min(walls)).date(), moment_of(max(walls) - 1).date())


def _check_coverage(channel: Channel, period: Period) -> None:
    covered, least = coverage(channel), channel.options.minimum_coverage
    if covered and covered >= least:
        return
    first, last = (moment_of(wall).isoformat(" ", "minutes") for wall in _extent(channel.column))
    cause = (
        f"the readings of {quote(channel.column.name)} cover {percent(covered)} of the period {period}; "
        f"they run from {first} to {last}, at an interval of {channel.step}"
    )
    fix = "check the period, the files and interval"
    if channel.options.kind == "register":
        fix = "give the register's readings at the period's start and end, and check stamp"
    raise Doubt(cause, fix + (f'; or allow it with minimum_coverage = "{percent(covered)}"' if covered else ""))


def _across_the_edges(channel: Channel) -> list[str]:
    present, (first, last), text = channel.present, channel.period, channel.clock.text
    crossing = [at for at in (0, -1) if present.starts[at] < first or present.ends[at] > last]
    return [
        f"the reading from {text(present.starts[at])} to {text(present.ends[at])} runs past the period, "
        "and counts by its share of the time"
        for at in crossing
        if not channel.measure.level
    ]


def _like_a_register(channel: Channel) -> list[str]:
    """Adding up a register's readings would overstate the amount many times over."""
    values = channel.sound.spans.values
    if channel.options.kind or channel.measure.is_average or len(values) < _RISES_THAT_SHOW_A_REGISTER:
        return []
    if not all(map(le, values, values[1:])) or len(set(values)) < _RISES_THAT_SHOW_A_REGISTER:
        return []
    return ['the readings only ever rise, as a register\'s do, but are added up; add kind = "register" or "interval"']


def _cross_check(totals: Totals, request: Request, files: Files) -> Finding | None:
    if not (check := totals.options.cross_check):
        return None
    name, other = "the stated figure is", check.other
    if isinstance(other, Options):
        second = read_account(attrs.evolve(request, key=f"{request.key}.cross_check"), files, other).totals
        name, other = f"{', '.join(other.readings)} gives", Amount(_as_read(second), second.unit)
        if (covered := min(map(coverage, second.channels))) < 1:
            name = f"{name}, for {percent(covered)} of the period,"
    return cross_check(_as_read(totals), other.to(totals.unit), check.tolerance, totals.unit.text, name)


def _as_read(totals: Totals) -> Decimal:
    channel = totals.channels[0]
    first, last = channel.period
    return totals.as_read([first, last], [last - first - channel.missing])[0]
