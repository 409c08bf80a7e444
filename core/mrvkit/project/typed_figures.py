"""A number in a project file becomes an input: its unit is fitted, its range checked, and its provenance recorded."""

from __future__ import annotations

import re
from collections.abc import Mapping
from decimal import Decimal
from typing import Any

from mrvkit.declarations.fields import ANY_UNIT, Nature, Spec
from mrvkit.errors import InputError, Problem, UnitError
from mrvkit.project import scalars
from mrvkit.project.checks import check_decimal_mark, check_quantity
from mrvkit.project.profiles import Total
from mrvkit.project.session import Slot
from mrvkit.quantities.corrections import DECLARED_NATURE, MINUS_AFTER
from mrvkit.quantities.numbers import exact_text, from_float, show
from mrvkit.quantities.operations import rescale
from mrvkit.quantities.units import PLAIN, Unit, compose, parse_unit, scale_between
from mrvkit.quantities.value import Value
from mrvkit.text.numbers import checked_number, split_quantity

PER_PERIOD = re.compile(r"\s*/\s*(p|period)$")


def typed_number(slot: Slot, stated: Mapping[str, Any]) -> tuple[Decimal, str, str]:
    """Return the number, its digits as they were written, and the unit's text."""
    raw = stated["value"]
    if isinstance(raw, str):
        try:
            number, digits, unit_text = split_quantity(raw, slot.key)
        except InputError as error:
            if error.problems[0].code == "minus-after":
                MINUS_AFTER.applies()
            raise
    elif isinstance(raw, int | float | Decimal) and not isinstance(raw, bool):
        number = checked_number(from_float(raw) if isinstance(raw, float) else Decimal(raw), slot.key)
        digits, unit_text = str(number), ""
    else:
        scalars.wrong(raw, slot.key, "a number", f'write it with its unit, as in "12.5 {slot.spec.units[0]}"')
    if "unit" in stated:
        if unit_text:
            raise InputError(
                Problem(slot.key, "the unit is given twice", "give it in value or in unit", code="unit-twice")
            )
        unit_text = scalars.read_text(stated["unit"], f"{slot.key}.unit")
    return number, digits, unit_text


def typed_input(slot: Slot, stated: Mapping[str, Any], *, per_year: bool = False) -> Value:
    """Return a typed figure in the unit that it was written in. With `per_year`, a "/yr" in that unit is kept."""
    number, digits, unit_text = typed_number(slot, stated)
    check_decimal_mark(digits, number, slot)
    yearly = yearly_unit(slot, unit_text) if per_year else None
    unit = fitting_unit(slot, unit_text, any_period=yearly is not None)
    figure = new_input(slot, number, unit, "given", written_unit=yearly)
    figure.unit = yearly or unit
    return figure


def is_per_period(stated: Mapping[str, Any]) -> bool:
    return any(isinstance(text, str) and PER_PERIOD.search(text.strip()) for text in map(stated.get, ("value", "unit")))


def yearly_unit(slot: Slot, text: str) -> Unit | None:
    """Return the unit, if it makes a figure per year of what the field takes as the period's."""
    unit = parse_unit(PER_PERIOD.sub("", text))
    if ("yr", -1) not in unit.powers or _never_grows(slot):
        return None
    return None if any(name != ANY_UNIT and unit.fits(parse_unit(name)) for name in slot.spec.units) else unit


def default_quantity(slot: Slot) -> Value:
    default = slot.spec.default
    number, unit = Decimal(default.number), parse_unit(slot.spec.units[0])
    slot.record(
        exact_text(number), "default", unit=unit.text, source=default.source, nature=slot.spec.nature or "level"
    )
    figure = Value("default", number, unit, (), node_info(slot) | {"source": default.source})
    if slot.spec.nature != "amount":
        return figure
    period, figure.nature = slot.session.header.project.period, "total"
    total = Total(nature="amount", is_amount=True, info=node_info(slot), period=period, figure=figure, covered=period)
    return slot.session.follow(total)


def node_info(slot: Slot) -> dict[str, Any]:
    info = {"key": slot.key, "symbol": slot.spec.symbol, "label": slot.label, "description": slot.spec.description}
    return info | {"year": slot.year} if slot.year else info


def fitting_unit(slot: Slot, text: str, *, any_period: bool = False) -> Unit:
    """Return the unit, without "/yr" or "/p" where the field is a total, once it is known to be of a declared kind."""
    declared, period = slot.spec.units, slot.session.header.project.period
    if text in declared and text != ANY_UNIT:
        return parse_unit(text)
    unit = parse_unit(PER_PERIOD.sub("", text))
    if any(name != ANY_UNIT and unit.fits(parse_unit(name)) for name in declared):
        return unit
    if ("yr", -1) in unit.powers:
        if _never_grows(slot) and not slot.spec.is_per_year:
            if period.years_and_days[1]:
                DECLARED_NATURE.applies()
                raise UnitError(f"{unit} is for a year, but this figure does not grow with time", "remove /yr")
        elif not (any_period or period.is_year or slot.spec.is_per_year):
            cause = f"{unit} is for a year, but the period has {period.day_count} days"
            raise UnitError(cause, "give the total for the period, without /yr")
        slot.session.trace.per_year.add(slot.key)
        unit = compose(tuple(power for power in unit.powers if power[0] != "yr"))
    if any(name == ANY_UNIT or unit.fits(parse_unit(name)) for name in declared):
        return unit
    wanted = " or ".join(name or "a plain number or %" for name in declared)
    cause = f"{unit} is the wrong kind of unit" if unit.text else "the figure has no unit"
    wanted += " or the like" * bool(declared[0])
    fix = f'write it in {wanted}, as in "12.5 {declared[0] or "%"}"'
    raise UnitError(cause, fix, code="wrong-unit" if unit.text else "no-unit", wanted=wanted if declared[0] else "")


def nature_of(slot: Slot, unit: Unit) -> Nature:
    """Return how a figure in this unit stands to time."""
    spec, session, key = slot.spec, slot.session, slot.part_of or slot.key
    if spec.is_per_year and spec.nature:
        return spec.nature
    is_for_a_time = slot.key in session.trace.per_year or is_per_period(_stated(slot.raw))
    if is_for_a_time and not _never_grows(slot):
        return "amount"
    if unit.is_ratio or unit.is_rate or unit.is_temperature:
        return "level"
    if spec.nature or session.in_source:
        return spec.nature or "amount"
    return session.guesses.nature_of(key, spec, unit, "by year" if slot.year else "")


def _stated(raw: Any) -> Mapping[str, Any]:
    return raw if isinstance(raw, dict) else {"value": raw}


def _never_grows(slot: Slot) -> bool:
    """Return whether the figure is a level for certain.

    An older plugin may leave it to the user to make a level an amount, by writing /yr.
    """
    return slot.spec.nature == "level" and not slot.session.guesses.is_of_older_plugin(slot.key)


def new_input(
    slot: Slot,
    number: Decimal,
    unit: Unit,
    origin: str,
    info: dict[str, Any] | None = None,
    cited: str = "",
    nature: Nature | None = None,
    written_unit: Unit | None = None,
    **details: Any,
) -> Value:
    session, spec = slot.session, slot.spec
    own_source, evidence = slot.provenance()
    source = "; ".join(filter(None, [own_source, cited])) or session.header.source
    info = node_info(slot) | (info or {})
    uncertainty = slot.raw.get("uncertainty") if isinstance(slot.raw, dict) else None
    if uncertainty is not None:
        half_width = _half_width(uncertainty, number, unit, f"{slot.key}.uncertainty")
        info |= {"low": number - half_width, "high": number + half_width}
        details["uncertainty"] = uncertainty.strip()
    value = Value("input", number, unit, (), info)
    details["nature"] = nature or nature_of(slot, unit)
    details["for_period"] = details["nature"] == "yearly" and bool(nature or is_per_period(_stated(slot.raw)))
    check_quantity(value, slot)
    if not source and spec.justify:
        message = f"{spec.justify} allows the project's own value only with a rational explanation"
        session.trace.warn("no-justification", f"{message}. Give that explanation as the figure's source", slot.key)
    elif not source:
        message = "no source is given; give this figure a source, or give one source for the whole file"
        session.trace.warn("no-source", message, slot.key)
    slot.record(
        exact_text(number), origin, unit=(written_unit or unit).text, source=source, evidence=evidence, **details
    )
    return value


def as_declared(value: Value, spec: Spec) -> Value:
    """Convert a figure to its field's unit, if the field has only one."""
    unit = value.unit
    if len(spec.units) == 1 and spec.units[0] != ANY_UNIT:
        return value.to(spec.units[0])
    if unit.zero and not unit.is_temperature:
        return value.to(compose(unit.powers))
    return value if unit.dimension else value.to(PLAIN)


def _half_width(raw: object, number: Decimal, unit: Unit, key: str) -> Decimal:
    """Return half of the 95% range: a percentage of the figure, or an amount."""
    fix = f'write a percentage of the figure, as in "2 %"{f", or an amount in {unit}" if unit.dimension else ""}'
    if not isinstance(raw, str):
        scalars.wrong(raw, key, "an uncertainty", fix)
    amount, _, unit_text = split_quantity(re.sub(r"^\s*(±|\+/?-)\s*", "", raw), key)
    stated = parse_unit(unit_text)
    if amount < 0 or not (stated.text == "%" or (stated.dimension and stated.fits(unit))):
        raise InputError(Problem(key, f"{show(amount)} {stated} is not an uncertainty of this figure", fix))
    if stated.text == "%":
        return abs(number) * amount / 100
    scale = scale_between(stated, unit)
    return rescale(amount, scale) - rescale(Decimal(0), scale)
