"""One project, and the same project with some of its inputs written differently."""

from __future__ import annotations

import copy
import re
from collections.abc import Iterator, Mapping
from functools import cached_property
from itertools import pairwise, takewhile
from pathlib import Path
from typing import Any

import attrs

from mrvkit import Calculation, Document, Files, Input, InputError, NotEligible, Registry, calculate_from
from mrvkit.declarations.fields import Field, fields_of
from mrvkit.project.inputs import is_list_file

LEFT_OUT = object()
Outcome = Calculation | InputError | NotEligible


@attrs.frozen
class Place:
    """A key that the project file has, or could have. `raw` is None if it is not given."""

    key: str
    field: Field
    raw: Any


@attrs.frozen(slots=False)
class Subject:
    """A project that calculates, with the content of its file."""

    calculation: Calculation
    content: Mapping[str, Any]
    folder: Path
    registry: Registry

    def with_(self, changes: Mapping[str, object], files: Mapping[str, str] | None = None) -> Outcome:
        """Calculate the project with some changes.

        `changes` are by key, and `files` are the text of further files by name.
        """
        content = copy.deepcopy(dict(self.content))
        for key, raw in changes.items():
            _put(content, key, raw)
        beside = Files.in_folder(self.folder)
        for name, text in (files or {}).items():
            beside.add(name, text.encode())
        try:
            return calculate_from(Document(self.calculation.project.file, content), beside, registry=self.registry)
        except (InputError, NotEligible) as refusal:
            return refusal

    @cached_property
    def places(self) -> list[Place]:
        """The fields of every table of inputs that the file has."""
        methodology = self.registry.methodologies.get(self.calculation.methodology.pin)
        found = list(_places(self.content.get("inputs", {}), self.registry.load(methodology).inputs, "inputs"))
        for name, table in self.content.get("rules", {}).items():
            found += _places(table, self.registry.load(self.registry.rules.get(name)).inputs, f"rules.{name}")
        return found

    @cached_property
    def figures(self) -> list[tuple[Place, Input]]:
        """The quantities that are typed in the file, each with its record."""
        given = {item.key: item for item in self.calculation.inputs if item.origin == "given"}
        each = (item for place in self.places if place.field.is_quantity for item in _items(place))
        return [(place, given[place.key]) for place in each if place.key in given and written_as(place.raw)]


def written_as(raw: object) -> str:
    """Return the number and the unit of a typed figure; empty for any other form."""
    if isinstance(raw, dict):
        return f"{raw['value']} {raw.get('unit', '')}".strip() if "value" in raw else ""
    return "" if raw is None else str(raw)


def restated(raw: object, text: str) -> object:
    """Return the figure as `text`, with the provenance that it had."""
    if isinstance(raw, dict):
        return {name: part for name, part in raw.items() if name != "unit"} | {"value": text}
    return text


def _items(place: Place) -> list[Place]:
    if not place.field.is_list or place.raw is None:
        return [place]
    items = place.raw if isinstance(place.raw, list) else [place.raw]
    items = list(takewhile(lambda item: not is_list_file(item, place.field), items))
    return [Place(f"{place.key}[{number}]", place.field, item) for number, item in enumerate(items, 1)]


def _places(table: object, kind: type, key: str) -> Iterator[Place]:
    if isinstance(table, dict):
        for field in fields_of(kind):
            yield (place := Place(f"{key}.{field.name}", field, table.get(field.name)))
            for item in _items(place) if field.is_table else ():
                yield from _places(item.raw, field.type, item.key)


def _put(content: dict[str, Any], key: str, raw: object) -> None:
    section, rest = key.split(".", 1)
    steps: list[Any] = [section]
    if section == "rules":  # a rule's version may have points in it
        steps.append(max((name for name in content["rules"] if rest.startswith(name)), key=len))
        rest = rest[len(steps[-1]) :]
    steps += [int(number) - 1 if number else name for name, number in re.findall(r"(\w+)|\[(\d+)\]", rest)]
    holder: Any = content
    for step, following in pairwise(steps):
        if isinstance(following, int) and not isinstance(holder[step], list):
            holder[step] = [holder[step]]
        holder = holder[step]
    if raw is LEFT_OUT:
        del holder[steps[-1]]
    else:
        holder[steps[-1]] = raw
