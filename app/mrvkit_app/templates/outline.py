"""The keys of a project file as a tree, with the marks that say which of them are needed."""

from __future__ import annotations

import inspect
import re
from collections import defaultdict
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from datetime import date, datetime
from functools import cache
from typing import Any, ClassVar, Literal

import attrs

from mrvkit import (
    ANY_UNIT,
    FRACTION,
    NOT_NEGATIVE,
    Default,
    InputError,
    Methodology,
    Need,
    PluginError,
    Problem,
    Registry,
    Rule,
    Value,
    fixed,
    setting,
)
from mrvkit.declarations.context import Stage
from mrvkit.declarations.fields import Field, Spec, fields_of, needs_of
from mrvkit.errors import suggest
from mrvkit.quantities.units import parse_unit

Path = tuple[str, ...]


@attrs.frozen
class Reason:
    """A `Need`, with its keys counted from the top. `owner` is the table that declares it."""

    owner: Path
    keys: tuple[Path, ...]
    when: tuple[Path, ...] = ()
    being: tuple[str, ...] = ()
    items: int = 1

    def condition(self, name: Callable[[Path], str]) -> str:
        if self.being:
            return f"if {name(self.when[0])} is {' or '.join(self.being)}"
        names = list(dict.fromkeys(map(name, self.when)))
        return f"with {' or '.join(names if len(names) <= 3 else [names[0], 'the like'])}" if names else ""


@attrs.frozen
class Mark:
    """A `usual` key is needed by a project that takes the first of each set of alternatives, and the usual choices.

    `switches` has, for the key of a choice, the values under which that is reversed.
    """

    usual: bool = False
    reasons: tuple[Reason, ...] = ()
    switches: Mapping[Path, Sequence[str]] = attrs.Factory(dict)

    @property
    def items(self) -> int:
        return max((reason.items for reason in self.reasons), default=1)


@cache
def marks_of(inputs: type) -> Mapping[Path, Mark]:
    fields = dict(_fields_below(inputs, ()))
    reasons = _merged(list(_reasons_below(inputs, ())))
    for reason in reasons:
        if unknown := [path for path in (*reason.keys, *reason.when) if path not in fields]:
            raise PluginError(f"the needs of {inputs.__name__} name {'.'.join(unknown[0])}, which is not an input")
    chosen: dict[Path, str] = {}
    for reason in (reason for reason in reasons if reason.being):
        chosen.setdefault(reason.when[0], str(fields[reason.when[0]].spec.default or reason.being[0]))
    usual = _needed(reasons, chosen)
    switches: dict[Path, dict[Path, list[str]]] = defaultdict(lambda: defaultdict(list))
    for choice in (choice for choice in chosen if choice in usual or choice[:-1] in usual):
        for value in map(str, fields[choice].choices):
            for path in usual ^ _needed(reasons, chosen | {choice: value}):
                switches[path][choice].append(value)
    by_key: dict[Path, list[Reason]] = defaultdict(list)
    for reason in reasons:
        for path in reason.keys:
            by_key[path].append(reason)
    return {path: Mark(path in usual, tuple(by_key[path]), dict(switches[path])) for path in fields}


def _fields_below(table: type, owner: Path) -> Iterator[tuple[Path, Field]]:
    for field in fields_of(table):
        yield (*owner, field.name), field
        if field.is_table:
            yield from _fields_below(field.type, (*owner, field.name))


def _reasons_below(table: type, owner: Path) -> Iterator[Reason]:
    def paths(keys: Sequence[str]) -> tuple[Path, ...]:
        return tuple((*owner, *key.split(".")) for key in keys)

    fields = fields_of(table)
    needs = needs_of(table)
    # A table that a word can stand for needs that word, as a fuel needs its name.
    named = [field for field in fields if field.name == getattr(table, "shorthand", None) and not needs]
    plain = [Need(field.name) for field in fields if field.required or (field in named and not field.spec.default)]
    yield from (Reason(owner, paths(need.keys), paths(need.when), need.being, need.items) for need in (*plain, *needs))
    for field in fields:
        if field.is_table:
            yield from _reasons_below(field.type, (*owner, field.name))


def _merged(reasons: Sequence[Reason]) -> list[Reason]:
    """Return one reason for all the choices that need the same keys."""
    merged: dict[object, Reason] = {}
    for reason in reasons:
        same = reason.owner, reason.keys, reason.when
        merged[same] = attrs.evolve(
            reason, being=(*merged[same].being, *reason.being) if same in merged else reason.being
        )
    return list(merged.values())


def _needed(reasons: Sequence[Reason], chosen: Mapping[Path, str]) -> set[Path]:
    needed: set[Path] = {()}

    def applies(reason: Reason) -> bool:
        if reason.being:
            return chosen[reason.when[0]] in reason.being
        return not reason.when or not needed.isdisjoint(reason.when)

    while unmet := next(
        (one for one in reasons if one.owner in needed and needed.isdisjoint(one.keys) and applies(one)), None
    ):
        needed.update(unmet.keys[0][:length] for length in range(1, len(unmet.keys[0]) + 1))
    return needed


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
    finance_share: Value | None = fixed("", "", "The lender's share of the project's finance", within=FRACTION)
    extends: str | None = setting("For a monitoring report: the plan's file, which gives the keys left out here")
    period: _Period = setting("The period, which may be many years")

    needs: ClassVar = [Need("country"), Need("source")]


@attrs.frozen
class Key:
    """One key of a project file.

    `path` is the whole key, in which "[]" stands for an item of a list. A template only names a `rare` table.
    """

    path: str
    field: Field
    below: tuple[Key, ...] = ()
    rare: bool = False
    mark: Mark = Mark()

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
        if self.field.required:
            return "required"
        return "; ".join(map(_in_keys, self.mark.reasons)) or (
            f"default {self.default}" if self.default else "optional"
        )

    @property
    def is_amount(self) -> bool:
        """Whether it grows with the length of the period."""
        spec = self.field.spec
        is_in_doubt = self.field.is_quantity and spec.nature is None and spec.within.maximum is None
        return spec.nature == "amount" or (spec.role == "monitored" and is_in_doubt)

    @property
    def takes_capacity(self) -> bool:
        """Whether it is an amount of energy or material, which the plant's size limits."""
        kinds = [parse_unit(kind) for kind in ("MWh", "t", "m3")]
        return self.is_amount and any(parse_unit(unit).fits(kind) for unit in self.units for kind in kinds)

    @property
    def is_energy_output(self) -> bool:
        """Whether this is the energy that a plant gives.

        Such a figure is checked against the plant's capacity, so a template asks for that.
        """
        units, is_output = self.units, re.search("generated|supplied", self.field.name)
        return bool(is_output) and self.is_amount and len(units) == 1 and parse_unit(units[0]).fits(parse_unit("MWh"))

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
    """Return one part of a key, in quotes if TOML needs them."""
    return name if re.fullmatch(r"[A-Za-z0-9_-]+", name) else f'"{name}"'


def _in_keys(reason: Reason) -> str:
    def name(path: Path) -> str:
        return ".".join(path[len(reason.owner) :])

    what = f"one of {', '.join(map(name, reason.keys))} is needed" if reason.keys[1:] else "needed"
    return f"{what} {reason.condition(name)}".rstrip()


def _key(prefix: str, field: Field, marks: Mapping[Path, Mark], names: Path) -> Key:
    path = f"{prefix}{written(field.name)}{'[]' if field.is_list else ''}"
    below = _keys(f"{path}.", field.type, marks, names) if field.is_table else ()
    return Key(path, field, below, mark=marks.get(names, Mark(usual=True)))


def _keys(prefix: str, inputs: type, marks: Mapping[Path, Mark], owner: Path) -> tuple[Key, ...]:
    """Return what names an item comes first, then what is needed, then a class's own fields before inherited ones."""
    ancestry = [inspect.get_annotations(kind) for kind in inputs.__mro__]

    def rank(field: Field) -> tuple[int, ...]:
        names_item = field.type is str and field.name in ("name", "fuel")
        distance = next(at for at, declared in enumerate(ancestry) if field.name in declared)
        is_marked = bool(marks[*owner, field.name].reasons)
        return not names_item, not field.required, not is_marked, field.is_table, distance

    return tuple(_key(prefix, field, marks, (*owner, field.name)) for field in sorted(fields_of(inputs), key=rank))


def keys_of(table: type, prefix: str = "") -> tuple[Key, ...]:
    """Return a table's keys, in the order in which they are declared."""
    return tuple(_key(prefix, field, marks_of(table), (field.name,)) for field in fields_of(table))


def header_keys() -> tuple[Key, ...]:
    return keys_of(_Header)


def inputs_key(declared: Methodology | Rule, registry: Registry, pinned: bool = True) -> Key:
    """Return the table `inputs` of a methodology, or the table of a rule."""
    prefix, name = ("rules.", declared.pin if pinned else declared.id) if isinstance(declared, Rule) else ("", "inputs")
    inputs = registry.load(declared).inputs
    return _key(prefix, Field(name, Spec(description=declared.title), inputs, False, False), marks_of(inputs), ())


@attrs.frozen
class Outline:
    methodology: Methodology
    header: tuple[Key, ...]
    tables: tuple[Key, ...]  # the inputs, then each rule
    registry: Registry

    @classmethod
    def of(cls, registry: Registry, methodology: str, rules: Sequence[str] = ()) -> Outline:
        declared = registry.methodologies.get(methodology)
        ruled = dict.fromkeys(registry.rules.get(name) for name in rules)
        tables = inputs_key(declared, registry), *(inputs_key(rule, registry) for rule in ruled)
        return cls(declared, header_keys(), tables, registry)

    def shortened(self, wanted: Collection[str] = ()) -> Outline:
        """Return the outline with its rare tables only named.

        In a large methodology, an option of an option is rare, unless its name is `wanted`.
        """
        names = dict.fromkeys(key.name for table in self.tables for key in table.walk() if key.field.is_table)
        if unknown := [name for name in wanted if name not in names]:
            cause = f"{self.methodology.pin} has no table '{unknown[0]}'"
            raise InputError(Problem("--with", cause, suggest(unknown[0], names)))

        def marked(key: Key, in_option: bool) -> Key:
            optional = key.field.is_table and not key.field.required and not key.shorthand
            below = tuple(marked(inner, in_option or optional) for inner in key.below)
            is_needed = any(not reason.keys[1:] for reason in key.mark.reasons) or key.mark.usual
            return attrs.evolve(
                key, below=below, rare=optional and in_option and not is_needed and key.name not in wanted
            )

        tables = (marked(table, False) if len(list(table.walk())) > _LARGE else table for table in self.tables)
        return attrs.evolve(self, tables=tuple(tables))

    @property
    def blank(self) -> dict[str, Any]:
        """All that a template fills in. A rule with no inputs would otherwise not be switched on."""
        return {"methodology": self.methodology.pin, "rules": {key.field.name: {} for key in self.tables[1:]}}
