"""The four ways to write a number: as text, with provenance, as a table's row, and as meter readings."""

from __future__ import annotations

import re
from decimal import Decimal
from functools import cache, partial
from typing import Any

from mrvkit import readings
from mrvkit.corrections import RATE_ADDED_UP
from mrvkit.errors import InputError, Problem, UnitError
from mrvkit.fields import ANY_UNIT, Spec
from mrvkit.numbers import exact_text, from_float, show
from mrvkit.operations import Data, rescale
from mrvkit.period import Interval
from mrvkit.project import scalars
from mrvkit.project.limits import check_quantity
from mrvkit.project.session import PROVENANCE_KEYS, Slot
from mrvkit.series import Metered
from mrvkit.text import DECIMAL_COMMA, checked_number, reads_both_ways, split_quantity
from mrvkit.units import PLAIN, Unit, compose, parse_unit, scale_between
from mrvkit.value import Value

PER_PERIOD = re.compile(r"\s*/\s*(p|period)$")
_COMMON_KEYS = (*PROVENANCE_KEYS, "uncertainty")
_FORMS = {"value": ("value", "unit"), "table": ("table", "use", "row"), "readings": readings.KEYS}


def read_quantity(slot: Slot) -> Value:
    stated = slot.raw if isinstance(slot.raw, dict) else {"value": slot.raw}
    forms = [form for form in _FORMS if form in stated]
    known = [*(key for form in forms or _FORMS for key in _FORMS[form]), *_COMMON_KEYS]
    if problems := scalars.unknown_keys(stated, known, slot.key):
        raise InputError(*problems)
    if len(forms) != 1:
        raise InputError(
            Problem(slot.key, "a figure needs exactly one of value, table and readings", "give one of them")
        )
    if len(slot.spec.units) > 1 or slot.spec.units == (ANY_UNIT,):
        slot.session.trace.free_units.add(slot.key)
    try:
        if forms == ["readings"]:
            return _from_readings(slot, stated)
        return _from_table(slot, stated) if forms == ["table"] else _from_text(slot, stated)
    except UnitError as error:
        raise InputError(Problem(slot.key, error.cause, error.fix)) from None


def default_quantity(slot: Slot) -> Value:
    default = slot.spec.default
    number, unit = Decimal(default.number), parse_unit(slot.spec.units[0])
    slot.record(exact_text(number), "default", unit=unit.text, source=default.source)
    return Value("default", number, unit, (), _info(slot) | {"source": default.source})


def _info(slot: Slot) -> dict[str, Any]:
    return {"key": slot.key, "symbol": slot.spec.symbol, "label": slot.label, "description": slot.spec.description}


def _from_text(slot: Slot, stated: dict[str, Any]) -> Value:
    raw = stated["value"]
    if isinstance(raw, str):
        number, digits, unit_text = split_quantity(raw, slot.key)
    elif isinstance(raw, int | float | Decimal) and not isinstance(raw, bool):
        number = checked_number(from_float(raw) if isinstance(raw, float) else Decimal(raw), slot.key)
        digits, unit_text = str(number), ""
    else:
        scalars.wrong(raw, slot.key, "a number", f'write it with its unit, as in "12.5 {slot.spec.units[0]}"')
    if "unit" in stated:
        if unit_text:
            raise InputError(Problem(slot.key, "the unit is given twice", "give it in value or in unit"))
        unit_text = scalars.read_text(stated["unit"], f"{slot.key}.unit")
    if slot.session.header.project.country in DECIMAL_COMMA and reads_both_ways(digits):
        doubt = f"'{digits}' was read as {exact_text(number)}, but this country writes decimal commas"
        slot.session.warn(slot.key, f"{doubt}. If that is right, write it with no comma and not three decimals")
    figure = _input(slot, number, _fitting_unit(slot, unit_text), "given")
    return _of_the_period(figure, slot) if PER_PERIOD.search(unit_text) and figure.nature else figure


def _of_the_period(figure: Value, slot: Slot) -> Value:
    """An amount that is known to be this period's own, so that nothing scales it to the period again."""
    if slot.spec.yearly:
        return slot.session.header.project.period.as_yearly(figure)
    figure.stands_for = figure
    return figure


def _fitting_unit(slot: Slot, text: str) -> Unit:
    """The unit, without "/yr" or "/p" where the field is a total, once it is known to be of a declared kind."""
    declared, period = slot.spec.units, slot.session.header.project.period
    unit = parse_unit(PER_PERIOD.sub("", text))
    if any(name != ANY_UNIT and unit.fits(parse_unit(name)) for name in declared):
        return unit
    if ("yr", -1) in unit.powers:
        if not (period.is_year or slot.spec.yearly):
            cause = f"{unit} is for a year, but the period has {period.day_count} days"
            raise UnitError(cause, "give the total for the period, without /yr")
        slot.session.trace.per_year.add(slot.key)
        unit = compose(tuple(power for power in unit.powers if power[0] != "yr"))
    if any(name == ANY_UNIT or unit.fits(parse_unit(name)) for name in declared):
        return unit
    wanted = " or ".join(name or "a plain number or %" for name in declared)
    cause = f"{unit} is the wrong kind of unit" if unit.text else "the figure has no unit"
    raise UnitError(
        cause, f'write it in {wanted}{" or the like" if declared[0] else ""}, as in "12.5 {declared[0] or "%"}"'
    )


def _from_table(slot: Slot, stated: dict[str, Any]) -> Value:
    key, tables = slot.key, slot.session.tables
    name = scalars.read_text(stated["table"], f"{key}.table")
    factors = tables.get(name, f"{key}.table").factors
    if "use" not in stated and len(factors) != 1:
        raise InputError(Problem(f"{key}.use", "this is missing", "add one of: " + ", ".join(factors)))
    column = scalars.read_text(stated["use"], f"{key}.use") if "use" in stated else factors[0]
    row = scalars.read_text(stated["row"], f"{key}.row") if "row" in stated else slot.country
    if not row:
        raise InputError(Problem(key, "a table's row is that of the country, and there is none", "add country, or row"))
    factor = tables.row(name, row, key).value(column, slot.spec.symbol)
    kept = {name: factor.info[name] for name in ("cell", "low", "high") if name in factor.info}
    source = f"{factor.info['source']}; {factor.info['label']}, {factor.info['cell'][2]}"
    return _input(slot, factor.number, _fitting_unit(slot, factor.unit.text), "table", info=kept, cited=source)


def _from_readings(slot: Slot, stated: dict[str, Any]) -> Value:
    session, spec = slot.session, slot.spec
    if session.header.is_faulty("period"):
        raise InputError(Problem(slot.key, "readings cannot be read without a period", "correct the period"))
    if slot.key not in session.meters:
        request = readings.Request(
            key=slot.key,
            options={name: option for name, option in stated.items() if name not in _COMMON_KEYS},
            units=tuple(parse_unit(name) for name in spec.units if name != ANY_UNIT),
            level=None if spec.level is None and spec.units[0] == ANY_UNIT else is_level(spec),
            signed=spec.within.minimum != 0 and spec.within.above != 0,
            period=session.header.project.period,
            country=slot.country,
        )
        session.meters[slot.key] = readings.read_meter(request, session.files)
    meter, side = session.meters[slot.key], session.sides.get(slot.key, "low")
    for warning in meter.warnings(side):
        session.warn(slot.key, warning)
    _fitting_unit(slot, meter.unit.text)
    figure = _input(slot, meter.figure(side), meter.unit, "readings", readings=meter.record(side))
    leaf = figure.args[0] if figure.args else figure

    @cache
    def series(interval: Interval) -> Value:
        info = dict(leaf.info)
        for limit in ("low", "high"):
            if limit in info:
                info[limit] = info[limit] / leaf.number if leaf.number else Decimal(1)
        rows: Data = meter.rows(interval, side)
        return Value("input", rows, meter.unit, (), info, interval, not meter.is_level).to(figure.unit)

    running_share = partial(meter.running_share, side=side)
    figure.metered = Metered(
        meter.finest, series, session.header.project.period, meter.resolution, meter.filled, running_share
    )
    if not meter.is_level:
        figure.nature = "total" if meter.resolution == "period" else "readings"
        return _of_the_period(figure, slot) if spec.yearly else figure
    if not is_level(spec):
        RATE_ADDED_UP.applies()
    figure.nature = "level" if meter.varies and meter.resolution != "period" else ""
    return figure


def is_level(spec: Spec) -> bool:
    """Whether the figure is a state, a rate or a ratio, which is averaged over time and not added up."""
    if spec.level is not None or spec.units[0] == ANY_UNIT:
        return bool(spec.level)
    unit = parse_unit(spec.units[0])
    if not unit.dimension:
        return 1 in (spec.within.maximum, spec.within.below)
    return unit.is_temperature or "/" in unit.text or any(unit.fits(parse_unit(kind)) for kind in ("Pa", "W"))


def _input(
    slot: Slot,
    number: Decimal,
    unit: Unit,
    origin: str,
    info: dict[str, Any] | None = None,
    cited: str = "",
    **details: Any,
) -> Value:
    session, spec = slot.session, slot.spec
    own_source, evidence = slot.provenance()
    source = "; ".join(filter(None, [own_source, cited])) or session.header.source
    info = _info(slot) | (info or {})
    uncertainty = slot.raw.get("uncertainty") if isinstance(slot.raw, dict) else None
    if uncertainty is not None:
        half_width = _half_width(uncertainty, number, unit, f"{slot.key}.uncertainty")
        info |= {"low": number - half_width, "high": number + half_width}
        details["uncertainty"] = uncertainty.strip()
    value = Value("input", number, unit, (), info)
    if origin != "readings" and not (is_level(spec) or unit.is_ratio or unit.is_rate):
        value.nature = "total"
    check_quantity(value, slot)
    if not source and spec.justify:
        session.warn(
            slot.key,
            f"{spec.justify} allows the project's own value only with a rational explanation; give it as its source",
        )
    elif not source:
        session.warn(slot.key, 'no source is given; add source = "..." to it, or at the top of the file')
    slot.record(exact_text(number), origin, unit=unit.text, source=source, evidence=evidence, **details)
    if len(spec.units) == 1 and spec.units[0] != ANY_UNIT:
        return value.to(spec.units[0])
    if unit.zero and not unit.is_temperature:
        return value.to(compose(unit.powers))
    return value if unit.dimension else value.to(PLAIN)


def _half_width(raw: object, number: Decimal, unit: Unit, key: str) -> Decimal:
    """Half of the 95% range: a percentage of the figure, or an amount."""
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
