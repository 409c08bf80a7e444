"""The keys that a project file may have, as one tree. Templates, the schema and listings are all drawn from it."""

from __future__ import annotations

import inspect
import re
from collections.abc import Collection, Iterator, Sequence
from datetime import date, datetime
from typing import Any, Literal

import attrs

from mrvkit import ANY_UNIT, NOT_NEGATIVE, Default, InputError, Methodology, Problem, Registry, Rule, setting
from mrvkit.declarations.context import Stage
from mrvkit.declarations.fields import Field, Spec, fields_of
from mrvkit.errors import suggest

_LARGE = 150  # keys


@attrs.frozen
class _Period:
    start: date = setting("The first day")
    end: date = setting("The last day, which is included")


@attrs.frozen
class _Header:
    id: str = setting("A short name, the same in every file of this project")
    name: str | None = setting("The project's full name")
    methodology: str = setting("The methodology, and its version")
    stage: Stage = setting("Whether the figures are a forecast or were measured")
    country: str | None = setting("The three letters of ISO 3166, such as THA; needed for a country's factors")
    source: str | None = setting("The source of every input that gives none of its own")
    gwp: Literal["SAR", "AR4", "AR5", "AR6"] | None = setting("Global warming potentials, if not the methodology's")
    confidential: bool | None = setting("Whether a disclosure shows the project only within totals")
    extends: str | None = setting("For a monitoring report: the plan's file, which gives the keys left out here")
    period: _Period = setting("The period; every amount is its total")


@attrs.frozen
class Key:
    """`path` is the whole key, in which "[]" stands for an item of a list. A template only names a `rare` table."""

    path: str
    field: Field
    below: tuple[Key, ...] = ()
    rare: bool = False

    @property
    def name(self) -> str:
        return written(self.field.name)

    @property
    def description(self) -> str:
        return self.field.spec.description.rstrip(".")

    @property
    def shorthand(self) -> Key | None:
        """The key that is meant when text stands in place of this table."""
        name = getattr(self.field.type, "shorthand", None)
        return next((key for key in self.below if key.field.name == name), None)

    @property
    def units(self) -> list[str]:
        return [unit for unit in self.field.spec.units if unit not in ("", ANY_UNIT)]

    @property
    def default(self) -> str:
        default = self.field.spec.default
        if isinstance(default, Default):
            return f"{default.number} {self.field.spec.units[0]}".strip()
        return "" if default is None else str(default).lower() if isinstance(default, bool) else str(default)

    @property
    def form(self) -> str:
        """What to write, in a few words."""
        field = self.field
        if field.is_quantity:
            kinds = {"": "a number or %", ANY_UNIT: "any unit"}
            return ", ".join(kinds.get(unit, unit) for unit in field.spec.units)
        forms = {bool: "true or false", int: "a whole number", date: "a date", datetime: "a date and time", str: "text"}
        return " | ".join(map(str, field.choices)) or forms.get(field.type, "")

    @property
    def need(self) -> str:
        return "required" if self.field.required else f"default {self.default}" if self.default else "optional"

    @property
    def limits(self) -> str:
        spec = self.field.spec
        counts = {"at least": spec.at_least if spec.at_least > 1 else 0, "at most": spec.at_most}
        counts = {"exactly": spec.at_most} if spec.at_least == spec.at_most else counts
        parts = [f"{word} {count} items" for word, count in counts.items() if count]
        is_fraction = spec.units == ("",) and 1 in (spec.within.maximum, spec.within.below)
        within = "" if spec.within == NOT_NEGATIVE else f"{spec.within}{' (100 %)' if is_fraction else ''}"
        return ", ".join(filter(None, [within, *parts]))

    @property
    def remarks(self) -> str:
        return "; ".join(filter(None, [self.need, "a list" if self.field.is_list else "", self.form, self.limits]))

    @property
    def more(self) -> str:
        """How to get the tables that a template leaves out of this one."""
        names = [key.name for key in self.below if key.rare]
        return f"mrv init --with NAME adds: {', '.join(names)}" if names else ""

    def walk(self) -> Iterator[Key]:
        yield self
        for key in self.below:
            yield from key.walk()


def written(name: str) -> str:
    """One part of a key, in quotes if TOML needs them."""
    return name if re.fullmatch(r"[A-Za-z0-9_-]+", name) else f'"{name}"'


def _key(prefix: str, field: Field) -> Key:
    path = f"{prefix}{written(field.name)}{'[]' if field.is_list else ''}"
    return Key(path, field, _keys(f"{path}.", field.type) if field.is_table else ())


def _keys(prefix: str, inputs: type) -> tuple[Key, ...]:
    """What names an item comes first, then what is required, then a class's own fields before inherited ones."""
    ancestry = [inspect.get_annotations(kind) for kind in inputs.__mro__]

    def rank(field: Field) -> tuple[int, ...]:
        names_item = field.type is str and field.name in ("name", "fuel")
        distance = next(at for at, declared in enumerate(ancestry) if field.name in declared)
        return not names_item, not field.required, field.is_table, distance

    return tuple(_key(prefix, field) for field in sorted(fields_of(inputs), key=rank))


def header_keys() -> tuple[Key, ...]:
    return tuple(_key("", field) for field in fields_of(_Header))


def inputs_key(declared: Methodology | Rule, registry: Registry) -> Key:
    """The table `inputs` of a methodology, or the pinned table of a rule."""
    prefix, name = ("rules.", declared.pin) if isinstance(declared, Rule) else ("", "inputs")
    return _key(prefix, Field(name, Spec(description=declared.title), registry.load(declared).inputs, False, False))


@attrs.frozen
class Outline:
    methodology: Methodology
    header: tuple[Key, ...]
    tables: tuple[Key, ...]  # the inputs, then each rule

    @classmethod
    def of(cls, registry: Registry, methodology: str, rules: Sequence[str] = ()) -> Outline:
        declared = registry.methodologies.get(methodology)
        ruled = dict.fromkeys(registry.rules.get(name) for name in rules)
        return cls(
            declared, header_keys(), (inputs_key(declared, registry), *(inputs_key(rule, registry) for rule in ruled))
        )

    def shortened(self, wanted: Collection[str] = ()) -> Outline:
        """In a large methodology, an option of an option is rare, unless its name is `wanted`."""
        names = dict.fromkeys(key.name for table in self.tables for key in table.walk() if key.field.is_table)
        if unknown := [name for name in wanted if name not in names]:
            cause = f"{self.methodology.pin} has no table '{unknown[0]}'"
            raise InputError(Problem("--with", cause, suggest(unknown[0], names)))

        def marked(key: Key, in_option: bool) -> Key:
            optional = key.field.is_table and not key.field.required and not key.shorthand
            below = tuple(marked(inner, in_option or optional) for inner in key.below)
            return attrs.evolve(key, below=below, rare=optional and in_option and key.name not in wanted)

        tables = (marked(table, False) if len(list(table.walk())) > _LARGE else table for table in self.tables)
        return attrs.evolve(self, tables=tuple(tables))

    @property
    def blank(self) -> dict[str, Any]:
        """All that a template fills in. A rule with no inputs would otherwise not be switched on."""
        return {"methodology": self.methodology.pin, "rules": {key.field.name: {} for key in self.tables[1:]}}
