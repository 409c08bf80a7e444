"""The workbook of a monitored period. It extends a plan, and asks for the figures that are monitored."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence
from typing import Any

import attrs

from mrvkit import Calculation, Input, Registry
from mrvkit.project.inputs import naming_fields
from mrvkit_app.templates.outline import Key, Outline, inputs_key
from mrvkit_app.templates.rows import Line, lines_of
from mrvkit_app.templates.workbook import workbook_of

_OWN = ("stage", "source", "extends", "period", "period.start", "period.end")
_FROM_THE_PLAN = "From the plan"


def monitoring_workbook(plan: Calculation, extends: str, outline: Outline) -> bytes:
    """Return a workbook for a monitored period of a plan.

    `extends` is the plan's file, as seen from the workbook's folder.
    """
    planned: dict[str, Input] = {}
    for item in plan.inputs:
        # A figure may be made of several inputs, as one that is given by year is.
        for step in re.finditer(r"[.\[]|$", item.key) if item.origin != "default" else ():
            planned.setdefault(item.key[: step.start()], item)
    rules = _rules_to_monitor(plan, planned, outline.registry)
    outline = attrs.evolve(outline, tables=(outline.tables[0], *rules))
    content = {
        "stage": "monitored",
        "extends": extends,
        "inputs": _to_monitor(outline.tables[0].below, "inputs", planned),
        "rules": {rule.field.name: _to_monitor(rule.below, f"rules.{rule.field.name}", planned) for rule in rules},
    }
    return workbook_of(outline, [_marked(line, planned) for line in lines_of(outline, content)])


def _rules_to_monitor(plan: Calculation, planned: Mapping[str, Input], registry: Registry) -> list[Key]:
    """Return the plan's rules, each named as the plan names it, or it would be switched on twice."""
    keys = (
        inputs_key(registry.rules.get(rule.pin), registry, f"rules.{rule.id}" not in planned) for rule in plan.rules
    )
    return [key for key in keys if _to_monitor(key.below, f"rules.{key.field.name}", planned)]


def _to_monitor(keys: Sequence[Key], holder: str, planned: Mapping[str, Input]) -> dict[str, Any] | None:
    """Return a blank for each monitored figure of the plan, within the items of the plan's lists."""
    table: dict[str, Any] = {}
    for key in keys:
        path = f"{holder}.{key.field.name}"
        places = [path] * (path in planned and not key.field.is_list)
        while key.field.is_list and f"{path}[{len(places) + 1}]" in planned:
            places.append(f"{path}[{len(places) + 1}]")
        found: list[Any] = []
        if key.field.is_table:
            found = [_to_monitor(key.below, place, planned) for place in places]
            if key.field.is_list:
                found = [
                    _names(place, key.field.type, planned) | (item or {})
                    for place, item in zip(places, found, strict=True)
                ] * any(found)
        elif _is_monitored(key):
            found = [None] * len(places)
        if found and (found[0] is not None or not key.field.is_table):
            table[key.field.name] = found if key.field.is_list else found[0]
    return table or None


def _names(item: str, kind: type, planned: Mapping[str, Input]) -> dict[str, Any]:
    """Return what matches an item with the plan's."""
    names = [name for name in naming_fields(kind) if f"{item}.{name}" in planned]
    return {name: planned[f"{item}.{name}"].value for name in names[:1]}


def _is_monitored(key: Key) -> bool:
    return key.field.is_quantity and key.field.spec.role == "monitored"


def _marked(line: Line, planned: Mapping[str, Input]) -> Line:
    key, item = line.key, planned.get(line.numbered)
    if not key:
        return line
    if not line.path.startswith(("inputs", "rules.")):
        is_own = line.path in _OWN
        return attrs.evolve(line, required=is_own, need="Needed" if is_own else _FROM_THE_PLAN)
    if item is None or line.is_heading:
        return attrs.evolve(line, required=False, need="Not in the plan" if item is None else " ")
    if _is_monitored(key):
        need = "Needed, or type: planned" if key.field.spec.planned_allowed else "Needed"
        # A figure is not merged with the plan's, so its capacity must be given again for it to be checked.
        size = planned.get(f"{line.numbered}.capacity")
        capacity = f"{size.value} {size.unit}" if size else item.capacity
        value = {"value": None, "capacity": capacity} if capacity and not key.field.spec.planned_allowed else None
        return attrs.evolve(line, value=value, required=True, need=need, label=item.label)
    figure = f": {item.value} {item.unit}".rstrip() if item.key == line.numbered and len(item.value) < 20 else ""
    return attrs.evolve(line, required=False, need=_FROM_THE_PLAN + figure)
