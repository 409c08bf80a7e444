"""Figures that plan several years: a figure per year, with a yearly change, by calendar year, or from a load factor."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from functools import partial
from typing import Any

import attrs

from mrvkit.compat import looks_like_a_total
from mrvkit.declarations.fields import ANY_UNIT, FRACTION, POSITIVE, Nature, Range, Spec
from mrvkit.errors import InputError, Problem, UnitError
from mrvkit.project import scalars
from mrvkit.project.checks import check_quantity, with_capacity, without_peak_mark
from mrvkit.project.profiles import ByYear, PerYear, TimeProfile
from mrvkit.project.session import PROVENANCE_KEYS, Slot
from mrvkit.project.typed_figures import (
    as_declared,
    fitting_unit,
    nature_of,
    node_info,
    typed_input,
    typed_number,
    yearly_unit,
)
from mrvkit.quantities.corrections import DECLARED_NATURE, YEARLY_BY_YEAR
from mrvkit.quantities.numbers import exact_text
from mrvkit.quantities.period import Period
from mrvkit.quantities.terms import constant
from mrvkit.quantities.units import parse_unit, product
from mrvkit.quantities.value import Value

YEARLY_KEYS = ("yearly_change", "by_year", "load_factor")
_COMMON = (*PROVENANCE_KEYS, "uncertainty", "capacity")
_CHANGE = Spec(
    description="Change from one year to the next",
    units=("",),
    within=Range(above=-1, maximum=1),
    usual={"": ("-0.15", "0.3")},
    yearly=True,
    level=True,
)


def is_yearly_form(slot: Slot, stated: Mapping[str, Any]) -> bool:
    """Return whether a figure is given year by year. One per year for twelve months is simply their total."""
    if "value" not in stated:
        return "by_year" in stated or "load_factor" in stated
    if "yearly_change" in stated:
        return True
    if slot.spec.is_per_year or slot.session.header.project.period.is_year:
        return False
    return yearly_unit(slot, typed_number(slot, stated)[2]) is not None


def read_yearly(slot: Slot, stated: Mapping[str, Any], read_year: Callable[[Slot], Value]) -> Value:
    """Read a figure that is given per year, by year or by a load factor.

    `read_year` reads one year's figure where that comes from a source of figures.
    """
    session = slot.session
    if session.header.is_faulty("period"):
        raise InputError(Problem(slot.key, "its years cannot be counted without a period", "correct the period"))
    if session.in_source:
        cause = "this is part of a calculated figure, which has one value for the whole period"
        raise InputError(Problem(slot.key, cause, "give a plain figure here, and the whole calculation in by_year"))
    form = next(name for name in ("by_year", "load_factor", "value") if name in stated)
    known = [form, *_COMMON, *{"by_year": (), "load_factor": ["yearly_change"]}.get(form, ["unit", "yearly_change"])]
    if problems := scalars.unknown_keys(stated, known, slot.key):
        raise InputError(*problems)
    profile = _by_year(slot, stated, read_year) if form == "by_year" else _yearly(slot, stated)
    whole = profile.on(profile.period)
    if form != "value":
        source, evidence = slot.provenance()
        source = source or session.header.source
        details = {"unit": whole.unit.text, "source": source, "evidence": evidence, "nature": profile.nature}
        slot.record(
            exact_text(whole.number), form, for_period=profile.nature == "yearly" and profile.is_amount, **details
        )
    if form != "by_year" and slot.spec.role == "monitored" and session.header.project.stage == "monitored":
        advice = "Give what was measured in this period, unless the monitoring plan allows an estimate"
        session.trace.warn(
            "monitored-but-estimated",
            f"this is monitored, but it is estimated from a yearly figure. {advice}",
            slot.key,
        )
    if form != "load_factor":
        profile.capacity = with_capacity(whole, slot, is_required=True).capacity
    return session.follow(profile)


def _written_for(slot: Slot) -> Period:
    """Return the period of the file that gives the figure. A monitored file takes its own days from a lifetime plan."""
    layer = slot.session.layer
    return layer.period if layer and layer.period else slot.session.header.project.period


def _inner(slot: Slot, name: str, raw: object, spec: Spec, *, is_uncertain: bool = False) -> Slot:
    """Return the slot of a figure inside this one. It has this one's source, unless it gives its own."""
    shared = (*PROVENANCE_KEYS, "uncertainty") if is_uncertain else PROVENANCE_KEYS
    stated = {key: slot.raw[key] for key in shared if key in slot.raw} | (
        raw if isinstance(raw, dict) else {"value": raw}
    )
    return attrs.evolve(slot, key=f"{slot.key}.{name}", raw=stated, spec=spec, part_of=slot.key)


def _plain(slot: Slot) -> Value:
    if problems := scalars.unknown_keys(slot.raw, ("value", "unit", *_COMMON[:-1]), slot.key):
        raise InputError(*problems)
    if "value" not in slot.raw:
        raise InputError(Problem(slot.key, "this has no figure", "give it a value"))
    return typed_input(slot, slot.raw)


def _shared(slot: Slot, nature: Nature) -> dict[str, Any]:
    period, declared = slot.session.header.project.period, partial(as_declared, spec=slot.spec)
    return {"nature": nature, "info": node_info(slot), "period": period, "declared": declared}


def _yearly(slot: Slot, stated: Mapping[str, Any]) -> TimeProfile:
    spec, change, capacity = slot.spec, None, None
    nature: Nature = "yearly" if spec.is_per_year else "amount"
    if "load_factor" in stated:
        first, capacity = _from_load_factor(slot, stated)
    else:
        first = typed_input(slot, stated, per_year=not spec.is_per_year)
        first.info = {**first.info, "symbol": f"{spec.symbol},{'first' if 'yearly_change' in stated else 'yearly'}"}
        nature = nature_of(slot, first.unit)
        if nature == "amount" and slot.key not in slot.session.trace.per_year:
            first = _for_the_first_year(first, slot)
    if "yearly_change" in stated:
        about = attrs.evolve(_CHANGE, symbol=f"{spec.symbol},change", role=spec.role)
        change = _plain(_inner(slot, "yearly_change", stated["yearly_change"], about)).to("")
    profile = PerYear(
        **_shared(slot, nature),
        is_amount=nature == "amount",
        capacity=capacity,
        first=first,
        change=change,
        since=_written_for(slot),
    )
    if nature != "amount" and change is not None:
        if first.unit.is_temperature or first.unit.zero:
            raise UnitError(f"a figure in {first.unit} cannot change by a percentage", "give it by_year")
        last = profile.period.twelve_months()[-1]
        check_quantity(profile.on(last), attrs.evolve(slot, key=f"{slot.key} (in {last.end.year})"))
    return profile


def _for_the_first_year(first: Value, slot: Slot) -> Value:
    """Return the first year's figure. An amount needs /yr, but a count or a distance is accepted without."""
    if looks_like_a_total(slot.spec.role, first.unit) and slot.spec.nature:
        cause = "yearly_change needs the figure for the first year, and this one is a total for the whole period"
        raise InputError(
            Problem(slot.key, cause, f"if it is for one year, write its unit as {first.unit}/yr", code="not-per-year")
        )
    DECLARED_NATURE.applies()
    message = f"{first} was taken as the figure for the first twelve months. To say so, add /yr to its unit"
    slot.session.trace.assume("first-year-assumed", message, slot.key)
    return first / constant(1, "yr")


def _from_load_factor(slot: Slot, stated: Mapping[str, Any]) -> tuple[Value, Value]:
    """Return the amount in a year of 8,760 hours, and the capacity."""
    spec = slot.spec
    if "capacity" not in stated:
        raise InputError(Problem(slot.key, "a load factor needs the capacity", 'add it, as in capacity = "15 MW"'))
    size = Spec(
        description="Capacity", symbol=f"{spec.symbol},capacity", units=(ANY_UNIT,), within=POSITIVE, level=True
    )
    load = Spec(description="Load factor", symbol=f"{spec.symbol},load", units=("",), within=FRACTION, role=spec.role)
    raw = stated["capacity"]
    capacity = _plain(_inner(slot, "capacity", without_peak_mark(raw) if isinstance(raw, str) else raw, size))
    load_factor = _plain(_inner(slot, "load_factor", stated["load_factor"], load, is_uncertain=True)).to("")
    try:
        fitting_unit(slot, product(capacity.unit, parse_unit("h")).text)
        fits = capacity.unit.is_rate and spec.nature != "level"
    except UnitError:
        fits = False
    if not fits:
        cause = (
            f"a capacity of {capacity} does not give this figure, which is in {' or '.join(spec.units) or 'no unit'}"
        )
        raise UnitError(cause, 'give the most that the plant can do in a unit of time, as in "12 MW" or "40 t/h"')
    yearly = capacity * load_factor * constant(8760, "h" if spec.is_per_year else "h/yr")
    return yearly, capacity


def _by_year(slot: Slot, stated: Mapping[str, Any], read_year: Callable[[Slot], Value]) -> TimeProfile:
    spec, period, covered = slot.spec, slot.session.header.project.period, _written_for(slot)
    figures, first_input = {}, len(slot.session.inputs)
    for year, raw in scalars.read_years(stated["by_year"], f"{slot.key}.by_year", period, covered).items():
        about = attrs.evolve(
            spec, symbol=f"{spec.symbol},given", description=f"{spec.description.rstrip('.')}, in {year}"
        )
        inner = attrs.evolve(_inner(slot, f"by_year.{year}", raw, about, is_uncertain=True), year=str(year))
        try:
            figure = (
                typed_input(inner, inner.raw, per_year=spec.nature == "yearly" or not spec.yearly)
                if _is_typed(inner)
                else read_year(inner)
            )
        except UnitError as error:
            raise error.at(inner.key) from None
        if figure.metered:
            cause = "readings have their own dates, so they are not given by year"
            raise InputError(Problem(inner.key, cause, "name all the files in one { readings = [...] }"))
        figures[year] = figure
    natures = {item.nature for item in slot.session.inputs[first_input:] if item.part_of == slot.key}
    nature: Nature = "amount" if "amount" in natures else "yearly" if "yearly" in natures else "level"
    is_amount = nature != "level" and not figures[period.start.year].unit.is_rate
    if is_amount and covered.shared_with(period) != period:
        cause = f"these totals are for {covered}, and this period has days outside that"
        raise InputError(Problem(slot.key, cause, "give the figure again in this file"))
    covered = Period(min(covered.start, period.start), max(covered.end, period.end))
    if is_amount:
        _tell_of_totals(slot, nature, figures, covered)
    return ByYear(**_shared(slot, nature), is_amount=is_amount, figures=figures, covered=covered)


def _tell_of_totals(slot: Slot, nature: Nature, figures: Mapping[int, Value], covered: Period) -> None:
    period = slot.session.header.project.period
    if nature == "yearly":
        YEARLY_BY_YEAR.applies()
    elif not looks_like_a_total(slot.spec.role, figures[period.start.year].unit):
        DECLARED_NATURE.applies()
    for days in period.calendar_years():
        figure, given_for = figures[days.start.year], covered.part_named(str(days.start.year))
        if days != given_for and figure.number and ("yr", -1) not in figure.unit.powers:
            share = f"Spread evenly, {days.day_count} of its {given_for.day_count} days are in this period"
            slot.session.trace.assume(
                "part-of-a-yearly-total", f"{figure} is the total for {given_for}. {share}", slot.key, [days]
            )


def _is_typed(slot: Slot) -> bool:
    return "value" in slot.raw and slot.raw.keys() <= {"value", "unit", *_COMMON[:-1]}
