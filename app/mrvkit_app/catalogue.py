"""What is installed: methodologies, rules, factor tables and the plugins that provide them."""

from __future__ import annotations

import re
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import attrs

from mrvkit import (
    Correction,
    FactorTable,
    FigureSource,
    Files,
    InputError,
    MeterFormat,
    Methodology,
    MrvError,
    Notice,
    ProjectFormat,
    Registry,
    Row,
    Rule,
)
from mrvkit.declarations.plugin import Published
from mrvkit.errors import close_spellings
from mrvkit.project.factor_tables import Tables
from mrvkit.registry import Plugin, module_of, plugin_at_fault
from mrvkit_app.templates.outline import Key, inputs_key
from mrvkit_ledger.actions import Action, NextStep
from mrvkit_ledger.errors import bad_input

Declared = Methodology | Rule


def _words(text: str) -> list[str]:
    return re.findall(r"[^\W_]+", text.casefold())


def _subjects(item: Declared) -> list[str]:
    return _words(" ".join([item.id, item.title, item.citation, *item.keywords]))


def _find(query: str, registry: Registry) -> list[Declared]:
    """Return the one with this id, or else all in which each word begins some word, in the singular or the plural."""
    items: list[Declared] = [*registry.methodologies, *registry.rules]
    if named := [item for item in items if query.casefold() == item.pin.casefold()]:
        return named
    if named := [item for item in items if query.casefold() == item.id.casefold()]:
        return [item for item in named if item.default] or named
    stems = [re.sub(r"(?<=...)(ies|es|s)$", "", word) for word in _words(query)]
    found = [
        item for item in items if all(any(subject.startswith(stem) for subject in _subjects(item)) for stem in stems)
    ]
    if not found:
        fix = close_spellings(query, (subject for item in items for subject in _subjects(item))) or "try another word"
        raise bad_input(f"no methodology or rule is about '{query}'", fix).advising(NextStep(Action.SEE_METHODOLOGIES))
    return found


def _as_json(item: Declared) -> dict[str, Any]:
    return heading_json(item) | {"kind": "rule" if isinstance(item, Rule) else "methodology"}


def _inputs_as_json(item: Declared, registry: Registry) -> dict[str, Any]:
    inputs = [
        {
            "key": key.path,
            "description": key.description,
            "symbol": key.field.spec.symbol,
            "units": list(key.field.spec.units),
            "choices": list(key.field.choices),
            "role": key.field.spec.role,
            "required": key.field.required,
            "default": key.default or None,
        }
        for key in list(inputs_key(item, registry).walk())[1:]
    ]
    return {"inputs": inputs}


_KINDS = {"methodologies": Methodology, "rules": Rule, "tables": FactorTable}


def describe_plugin(plugin: Plugin, registry: Registry) -> dict[str, Any]:
    """Return what a plugin provides, and its errors. Everything of it is loaded, to find those."""
    items = registry.provided_by(plugin)
    readers = registry.readers_of(plugin)
    errors = [plugin.error, *map(_import_fault, readers), *(_fault(item, registry) for item in items)]
    return {
        "name": plugin.name,
        "package": plugin.package,
        "version": plugin.version,
        **{kind: [item.pin for item in items if isinstance(item, type_)] for kind, type_ in _KINDS.items()},
        "sources": [reader.key for reader in readers if isinstance(reader, FigureSource)],
        "formats": [ending for reader in readers if isinstance(reader, ProjectFormat) for ending in reader.endings],
        "meter_formats": [reader.id for reader in readers if isinstance(reader, MeterFormat)],
        "errors": list(filter(None, errors)),
    }


def _import_fault(reader: FigureSource | ProjectFormat | MeterFormat) -> str:
    try:
        with plugin_at_fault(f"for {reader.title}, while loading"):
            module_of(reader)
    except MrvError as error:
        return str(error)
    return ""


def _fault(item: Published, registry: Registry) -> str:
    try:
        registry.catalogue_of(item).get(item.id if item.default else item.pin)
        if isinstance(item, Methodology | Rule):
            registry.load(item)
        elif isinstance(item, FactorTable):
            with plugin_at_fault(f"of the table {item.pin}, while reading it"):
                item.find("")
    except MrvError as error:
        return str(error)
    return ""


def _check_figures(table: FactorTable, rows: list[Row]) -> None:
    """Find now the faults that a calculation would find only in the row that it reads."""
    for row in rows:
        table.row(row.key)
        for name in filter(row.has, table.factors):
            row.value(name, name)


@attrs.frozen(kw_only=True)
class Methodologies:
    """The methodologies and rules that are installed, or those that a `query` finds."""

    query: str
    found: tuple[Declared, ...]
    notices: tuple[Notice, ...]
    _registry: Registry = attrs.field(repr=False)

    @classmethod
    def of(cls, registry: Registry, query: str) -> Methodologies:
        fix = "Fix: reinstall or remove it."
        notices = tuple(
            Notice.of("plugin-failed", f"the plugin {plugin.name} failed to load ({plugin.error}). {fix}")
            for plugin in registry.plugins
            if plugin.error
        )
        try:
            found: list[Declared] = _find(query, registry) if query else [*registry.methodologies, *registry.rules]
        except InputError as error:
            error.notices = notices
            raise
        return cls(query=query, found=tuple(found), notices=notices, registry=registry)

    def keys_of(self, item: Declared) -> Sequence[Key]:
        """Return the inputs of one, as a tree."""
        return inputs_key(item, self._registry).below

    def corrections_of(self, item: Declared) -> Sequence[Correction]:
        return self._registry.load(item).corrections

    def to_json(self) -> list[dict[str, Any]]:
        if self.query:
            return [_as_json(item) | _inputs_as_json(item, self._registry) for item in self.found]
        return [_as_json(item) for item in self.found if isinstance(item, Methodology)]


@attrs.frozen
class TableView:
    """Some or all rows of a factor table, whose figures have been checked."""

    table: FactorTable
    rows: tuple[Sequence[str], ...]

    @classmethod
    def of(cls, registry: Registry, name: str, row: str | None) -> TableView:
        table = Tables(registry, Files.in_folder(Path()), {}).get(name)
        shown, width = [table.row(row)] if row else table.rows, len(table.cells[0])
        _check_figures(table, shown)
        return cls(table, tuple([*found.cells, *[""] * width][:width] for found in shown))

    @property
    def header(self) -> Sequence[str]:
        return self.table.cells[0]

    def to_json(self) -> dict[str, Any]:
        return heading_json(self.table) | {"rows": [dict(zip(self.header, row, strict=True)) for row in self.rows]}


def heading_json(item: Published) -> dict[str, Any]:
    """Return what a methodology, a rule and a table all say of themselves."""
    return {key: getattr(item, key) for key in ("id", "version", "default", "title", "citation")}
