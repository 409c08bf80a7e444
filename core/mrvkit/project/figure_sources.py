"""A quantity is typed, or it is a table whose key picks a source of figures, as `{ readings = ... }` does."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from functools import partial
from typing import Any

import attrs

from mrvkit.declarations.fields import ANY_UNIT
from mrvkit.declarations.readers import Channel, FigureRequest, FigureSource, Meter
from mrvkit.errors import InputError, Problem, UnitError
from mrvkit.files import Snapshot
from mrvkit.project import scalars
from mrvkit.project.checks import check_quantity, with_capacity
from mrvkit.project.meters import metered_input
from mrvkit.project.profiles import Total
from mrvkit.project.session import PROVENANCE_KEYS, Slot
from mrvkit.project.typed_figures import (
    as_declared,
    fitting_unit,
    is_per_period,
    nature_of,
    new_input,
    node_info,
    typed_input,
)
from mrvkit.project.yearly import YEARLY_KEYS, is_yearly_form, read_yearly
from mrvkit.quantities.corrections import INHERITED_TOTAL
from mrvkit.quantities.numbers import exact_text
from mrvkit.quantities.period import Period
from mrvkit.quantities.units import parse_unit
from mrvkit.quantities.value import Value, for_all_days
from mrvkit.registry import Registry, module_of, plugin_at_fault, read_channels
from mrvkit.text.numbers import checked_number

ReadInputs = Callable[[Slot, type], Any]
_COMMON_KEYS = (*PROVENANCE_KEYS, "uncertainty")
_TYPED_KEYS = ("value", "unit", "capacity")
_TYPED_OR_COMMON = frozenset({*_TYPED_KEYS, *_COMMON_KEYS})


def read_quantity(slot: Slot, read_inputs: ReadInputs) -> Value:
    stated = slot.raw if isinstance(slot.raw, dict) else {"value": slot.raw}
    if len(slot.spec.units) > 1 or slot.spec.units == (ANY_UNIT,):
        slot.session.trace.free_units.add(slot.key)
    try:
        if is_yearly_form(slot, stated) and not _is_option_of_a_source(stated, slot.session.registry):
            return read_yearly(attrs.evolve(slot, raw=stated), stated, partial(_one_year, read_inputs=read_inputs))
        if (source := _source_of(stated, slot.key, slot.session.registry)) is None:
            typed = as_declared(typed_input(slot, stated), slot.spec)
            return _followed(slot, typed, is_own=is_per_period(stated), is_typed=True)
        figure = _from_source(slot, source, read_inputs)
        return figure if figure.in_part else _followed(slot, figure, is_own=False, is_typed=False)
    except UnitError as error:
        raise error.at(slot.key) from None


def _followed(slot: Slot, figure: Value, *, is_own: bool, is_typed: bool) -> Value:
    """Return one figure for the whole period, of which each year has a share if it is an amount.

    `is_own` if it is written with /period, which makes that of a yearly field an amount too.
    """
    session, period = slot.session, slot.session.header.project.period
    nature = nature_of(slot, figure.unit)
    if is_typed:
        with_capacity(figure, slot, is_required=True)
    if nature != "amount" and not (is_own and nature == "yearly" and not figure.unit.is_rate):
        if not is_typed and figure.args:
            _hold_as_one(figure, period)
        return figure
    figure.nature = "total" if figure.nature != "readings" or len(period.twelve_months()) > 1 else "readings"
    if is_own:
        figure.stands_for = figure
    covered = _covered(slot)
    total = Total(nature=nature, is_amount=True, info=node_info(slot), period=period, figure=figure, covered=covered)
    total.capacity = figure.capacity
    whole = session.follow(total)
    if covered != period and figure.number:
        INHERITED_TOTAL.applies()
        given = f"{figure} is the total for {covered} in {session.layer.name if session.layer else ''}"
        advice = "If it is the figure for one year, add /yr to its unit there; or give this period's own figure here"
        session.trace.assume(
            "inherited-total-scaled",
            f"{given}. Spread evenly, it gives {total.on(period)} for this period. {advice}",
            slot.key,
        )
    return whole


def _hold_as_one(calculated: Value, period: Period) -> None:
    """Mark a calculated level as one value for the whole period, whatever readings went into it."""
    calculated.by_days = for_all_days
    if calculated.nature != "level" or period.start.year != period.end.year:
        calculated.nature = ""


def _covered(slot: Slot) -> Period:
    """Return the days that a total is for. That of a plan serves as it is for another period of the same length."""
    session, period = slot.session, slot.session.header.project.period
    written_for = session.layer.period if session.layer else None
    is_for_a_year = slot.key in session.trace.per_year
    if written_for is None or session.in_source or is_for_a_year or written_for.is_as_long_as(period):
        return period
    return written_for


def _one_year(slot: Slot, read_inputs: ReadInputs) -> Value:
    if (source := _source_of(slot.raw, slot.key, slot.session.registry)) is None:
        raise InputError(
            Problem(f"{slot.key}.capacity", "one year has no capacity of its own", "give it beside by_year")
        )
    return _from_source(slot, source, read_inputs)


def _is_option_of_a_source(stated: Mapping[str, Any], registry: Registry) -> bool:
    return "value" not in stated and any(name in stated for name in registry.source_keys if name not in YEARLY_KEYS)


def _source_of(stated: Mapping[str, Any], key: str, registry: Registry) -> FigureSource | None:
    """Return the source of figures that a table names.

    None for a typed figure. A key that is an option of another form is never taken for a source of its own.
    """
    if "value" in stated and stated.keys() <= _TYPED_OR_COMMON:
        return None
    keys = [name for name in registry.source_keys if name not in _TYPED_OR_COMMON]
    named: list[FigureSource] = []
    for name in keys:
        is_option = any(source.options is None or name in source.options for source in named)
        if name in stated and not is_option and (source := registry.source_of(name)):
            named.append(source)
    possible = named if named or "value" in stated else [*filter(None, map(registry.source_of, keys))]
    known = [*(name for source in possible for name in (source.key, *(source.options or ()))), *_COMMON_KEYS]
    known += (*_TYPED_KEYS, *YEARLY_KEYS) if "value" in stated or not named else ()
    if all(source.options is not None for source in named) and (problems := scalars.unknown_keys(stated, known, key)):
        if not named and "value" not in stated:
            problems[0] = attrs.evolve(problems[0], fix=f"{problems[0].fix}; or install the plugin that has this key")
        raise InputError(*problems)
    if len(named) != 1 or "value" in stated:
        raise InputError(
            Problem(
                key, f"a figure needs exactly one of value, by_year, load_factor, {', '.join(keys)}", "give one of them"
            )
        )
    return named[0]


def _from_source(slot: Slot, source: FigureSource, read_inputs: ReadInputs) -> Value:
    session = slot.session
    if session.header.is_faulty("period"):
        raise InputError(Problem(slot.key, f"{source.key} cannot be read without a period", "correct the period"))
    session.sources.append(source)
    with plugin_at_fault(f"for {{ {source.key} = ... }}, while reading {slot.key}"):
        found = session.meters.get(slot.key) or module_of(source).read_figure(_request(slot, read_inputs))
        if not isinstance(found, Value | Meter) or (isinstance(found, Value) and found.interval):
            raise TypeError(f"it returned {found!r} where one figure or a Meter is expected")
    if isinstance(found, Meter):
        session.meters[slot.key] = found
        return metered_input(slot, found, source.key)
    return _computed(slot, found, source) if found.args or found.key else _looked_up(slot, found, source.key)


def _request(slot: Slot, read_inputs: ReadInputs) -> FigureRequest:
    session, spec = slot.session, slot.spec
    stated = {name: option for name, option in slot.raw.items() if name not in _COMMON_KEYS}
    # The figure's own source serves the inputs that it is made of.
    source, _ = slot.provenance()
    header = attrs.evolve(session.header, source=source) if source else session.header
    inner = attrs.evolve(slot, raw=stated, session=attrs.evolve(session, header=header, in_source=True))
    return FigureRequest(
        key=slot.key,
        stated=stated,
        units=tuple(parse_unit(name) for name in spec.units if name != ANY_UNIT),
        level=_is_level(slot),
        signed=spec.within.minimum != 0 and spec.within.above != 0,
        country=slot.country,
        context=session.context,
        files=session.files,
        read_inputs=partial(read_inputs, inner),
        read_channels=partial(_channels, slot),
        beside=slot.beside or {},
        locate_table=lambda name: session.layer.table_named(name, session.registry) if session.layer else name,
    )


def _is_level(slot: Slot) -> bool | None:
    """Return whether readings are averaged; None if only their own unit can tell."""
    spec, session = slot.spec, slot.session
    nature = spec.nature or (None if session.in_source else session.guesses.settled(slot.part_of or slot.key))
    return None if nature is None and spec.units[0] == ANY_UNIT else nature == "level"


def _channels(slot: Slot, name: str, file: Snapshot) -> list[Channel]:
    slot.session.sources.append(declared := slot.session.registry.meter_format(name, f"{slot.key}.format"))
    return read_channels(declared, file)


def _looked_up(slot: Slot, found: Value, origin: str) -> Value:
    kept = {name: found.info[name] for name in ("cell", "low", "high") if name in found.info}
    cited = found.info.get("source", "")
    if "cell" in kept:
        cited = f"{cited}; {found.info['label']}, {kept['cell'][2]}"
    number = checked_number(found.number, slot.key)
    return as_declared(new_input(slot, number, fitting_unit(slot, found.unit.text), origin, kept, cited), slot.spec)


def _computed(slot: Slot, found: Value, source: FigureSource) -> Value:
    """Record a figure that a source has calculated.

    It stays a term of the graph, so that its own inputs can be traced and edited.
    """
    if "uncertainty" in slot.raw:
        cause = "this figure is calculated, so it takes its uncertainty from its inputs"
        raise InputError(Problem(f"{slot.key}.uncertainty", cause, "give it with those"))
    fitting_unit(slot, found.unit.text)
    check_quantity(found, slot)
    own_source, evidence = slot.provenance()
    cited = "; ".join(filter(None, [own_source, source.title]))
    details = {"unit": found.unit.text, "source": cited, "evidence": evidence, "nature": nature_of(slot, found.unit)}
    slot.record(exact_text(found.number), source.key, **details)
    info = node_info(slot) | {"ref": source.title}
    return as_declared(Value("term", found.data, found.unit, (found,), info), slot.spec)
