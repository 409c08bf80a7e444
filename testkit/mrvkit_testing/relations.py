"""Relations that must hold between a project and a changed copy of it, whatever the methodology."""

from __future__ import annotations

import math
import re
from collections.abc import Iterator
from datetime import date, datetime, timedelta
from decimal import Decimal
from random import Random

from mrvkit import Calculation, Input, InputError, show
from mrvkit.declarations.fields import fields_of
from mrvkit.quantities.corrections import CORRECTIONS
from mrvkit.quantities.numbers import exact_text
from mrvkit.quantities.operations import rescale
from mrvkit.quantities.units import parse_unit, scale_between
from mrvkit.registry import module_of
from mrvkit_testing.variants import LEFT_OUT, Outcome, Place, Subject, restated, written_as

# Between those of one group, a decimal converts exactly.
_ALIKE = [
    names.split()
    for names in ("kWh MWh GWh", "MJ GJ TJ", "kg t kt", "W kW MW", "l m3", "m km", "kPa bar MPa", "kgCO2 tCO2 ktCO2")
]
_SUFFIX = re.compile(r"\s*(/|per )\s*(y|yr|year|a|p|period)$")


def is_same(one: Decimal, other: Decimal) -> bool:
    return math.isclose(one, other, rel_tol=1e-9, abs_tol=1e-9)


def is_above(one: Decimal, other: Decimal) -> bool:
    return one > other and not is_same(one, other)


def both(outcome: Calculation, subject: Subject) -> str:
    return f"{show(outcome.reductions)} tCO2e, not {show(subject.calculation.reductions)}"


def other_units(subject: Subject, chance: Random) -> Iterator[str]:
    """Check that the same facts in other units give the same figure."""
    texts = {place.key: _in_another_unit(place, item, chance) for place, item in subject.figures}
    changes = {place.key: restated(place.raw, texts[place.key]) for place, _ in subject.figures if texts[place.key]}

    def fault(keys: list[str]) -> str:
        outcome = subject.with_({key: changes[key] for key in keys})
        written = ", ".join(f"{key} as {texts[key]}" for key in keys)
        if isinstance(outcome, InputError):
            return ""  # a unit that leaves a doubt may be refused, as LPG in m3 is
        if not isinstance(outcome, Calculation):
            return f"other units: with {written}, the project is refused: {outcome}"
        same = is_same(outcome.reductions, subject.calculation.reductions)
        return "" if same else f"other units: with {written}, the reductions are {both(outcome, subject)}"

    if changes and (together := fault(list(changes))):
        yield next(filter(None, (fault([key]) for key in changes)), together)


def _in_another_unit(place: Place, item: Input, chance: Random) -> str:
    if item.unit == "°C":
        other = "K"
    else:
        other = re.sub(r"(?<![\w(])[A-Za-z]+(?:CO2|3)?(?![\w(])", lambda word: _alike(word[0], chance), item.unit)
    if other == item.unit:
        return ""
    number = rescale(Decimal(item.value), scale_between(parse_unit(item.unit), parse_unit(other)))
    suffix = _SUFFIX.search(written_as(place.raw))
    return f"{exact_text(number)} {other}{suffix[0] if suffix and not _SUFFIX.search(other) else ''}"


def _alike(name: str, chance: Random) -> str:
    return next((chance.choice([other for other in group if other != name]) for group in _ALIKE if name in group), name)


def never_raised(subject: Subject, chance: Random) -> Iterator[str]:
    """Check that listing abnormal hours, declaring a source or switching on a rule never raises the reductions."""
    now, registry = subject.calculation.reductions, subject.registry
    cautious = [place for place in subject.places if place.field.spec.never_raises]
    rules = {name: registry.load(registry.rules.get(name)) for name in subject.content.get("rules", {})}
    keys = [place.key for place in cautious if place.raw is not None]
    keys += [f"rules.{name}" for name, rule in rules.items() if not rule.manager.hook.baseline.get_hookimpls()]
    for key in keys:
        without = subject.with_({key: LEFT_OUT})
        if isinstance(without, Calculation) and is_above(now, without.reductions):
            yield f"never raises: {key} raises the reductions from {show(without.reductions)} to {show(now)} tCO2e"
    for place in cautious:
        if place.raw is None and (stretch := _some_days(place, subject, chance)):
            listed = subject.with_({place.key: [stretch]})
            if isinstance(listed, Calculation) and is_above(listed.reductions, now):
                yield f"never raises: with {place.key} = [{stretch}], the reductions are {both(listed, subject)}"


def _some_days(place: Place, subject: Subject, chance: Random) -> dict[str, str]:
    """Return an item for a list of stretches of time; empty if the field is another kind of list."""
    fields = fields_of(place.field.type) if place.field.is_table else ()
    needed = [field for field in fields if field.required]
    times = [field.name for field in fields if field.type in (date, datetime)]
    period = subject.calculation.project.period
    if len(times) != 2 or period.day_count < 2 or any(field.type not in (date, datetime, str) for field in needed):
        return {}
    days = (period.start + timedelta(day) for day in sorted(chance.sample(range(period.day_count), 2)))
    return {field.name: "A test" for field in needed} | dict(zip(times, map(str, days), strict=True))


def idle_choices(subject: Subject, *, stated_only: bool) -> Iterator[str]:
    """Check that a choice changes a term, a check or a warning, unless it is declared as only for the record."""
    chosen = {item.key: item.value for item in subject.calculation.inputs}
    before = _effects(subject.calculation)
    for place in subject.places:
        field, spec = place.field, place.field.spec
        options = (True, False) if field.type is bool else field.choices
        if spec.for_record or spec.conditional or field.is_list or (stated_only and place.raw is None):
            continue
        others = [option for option in options if str(option).lower() != chosen.get(place.key, "").lower()]
        if others and all(_effects(subject.with_({place.key: other})) == before for other in others):
            fix = "use it, or declare it with for_record=True or conditional=True"
            yield f"choices: {place.key} changes no term and no check; {fix}"


def _effects(outcome: Outcome) -> object:
    if not isinstance(outcome, Calculation):
        return str(outcome)
    return outcome.graph, [(check.name, check.passed) for check in outcome.checks], outcome.warnings


def undeclared_corrections(subject: Subject) -> Iterator[str]:
    calculation, registry = subject.calculation, subject.registry
    used = [registry.load(registry.methodologies.get(calculation.methodology.pin))]
    used += [registry.load(registry.rules.get(rule.pin)) for rule in calculation.rules]
    declared = {*CORRECTIONS, *(correction for loaded in used for correction in loaded.corrections)}
    for source in filter(None, {registry.source_of(item.origin) for item in calculation.inputs}):
        declared.update(getattr(module_of(source), "CORRECTIONS", ()))
    for correction in calculation.corrections:
        if correction not in declared:
            yield f"corrections: '{correction.id}' applies, but is not in the module's CORRECTIONS"
