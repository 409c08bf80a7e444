"""Faults in what a plugin declares, which show without any calculation."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator
from decimal import Decimal

from mrvkit import (
    ANY_UNIT,
    Default,
    FactorTable,
    FigureSource,
    MeterFormat,
    Methodology,
    MrvError,
    ProjectFormat,
    Registry,
    Rule,
)
from mrvkit.compat import undeclared_fields
from mrvkit.declarations.fields import Field, walk_fields
from mrvkit.declarations.plugin import Published
from mrvkit.quantities.units import parse_unit
from mrvkit.registry import module_of

_FUNCTIONS = {FigureSource: "read_figure", ProjectFormat: "read_project", MeterFormat: "read_channels"}


def plugin_faults(package: str, registry: Registry) -> Iterator[str]:
    plugins = [plugin for plugin in registry.plugins if plugin.package == package]
    yield from (f"loading: {plugin.error}" for plugin in plugins if plugin.error)
    items = [item for plugin in plugins for item in registry.provided_by(plugin)]
    readers = [reader for plugin in plugins for reader in registry.readers_of(plugin)]
    for reader in readers:
        function = _FUNCTIONS[type(reader)]
        if not callable(getattr(module_of(reader), function, None)):
            yield f"loading: the module for {reader.title} has no function {function}"
    if not items and not readers:
        yield f"loading: {package} registers nothing; is each hook marked with @hookimpl?"
    for item in items:
        try:
            yield from _faults(item, registry)
        except MrvError as error:
            yield f"loading: {error}"


def undeclared_natures(items: Iterable[object], registry: Registry) -> Iterator[str]:
    """Yield a warning for each methodology or rule that leaves the nature of a field to be guessed."""
    for item in items:
        if isinstance(item, Methodology | Rule) and (keys := undeclared_fields(registry.load(item).inputs)):
            yield (
                f"natures: {item.pin} does not say how these fields stand to time: {', '.join(keys)}. mrvkit has to "
                'guess, and a wrong guess gives a wrong figure. Declare each with nature="amount", "level" or "yearly"'
            )


def _faults(item: Published, registry: Registry) -> Iterator[str]:
    if not re.fullmatch(r"[a-z0-9]+(-[a-z0-9]+)*", item.id) or not re.fullmatch(r"[^\s@]+", item.version):
        yield f"ids: '{item.pin}' needs an id of lower-case words and hyphens, and a version with no space or @"
    if not item.title.strip() or not item.citation.strip():
        yield f"citations: {item.pin} needs a title and a citation"
    catalogue = registry.catalogue_of(item)
    catalogue.get(item.pin)  # refuses a version that two plugins claim
    if item.default:
        catalogue.get(item.id)  # and a second default
    if isinstance(item, FactorTable):
        yield from _table_faults(item)
    elif isinstance(item, Methodology | Rule):
        for key, field in walk_fields(registry.load(item).inputs):
            yield from (f"{kind}: {item.pin}, input {key}, {fault}" for kind, fault in _field_faults(field))


def _table_faults(table: FactorTable) -> Iterator[str]:
    if not table.rows or not table.factors:
        yield f"units: the table {table.pin} has no row, or no column of numbers with a unit in its header"
    for row in table.rows:
        table.row(row.key)
        for column in filter(row.has, table.factors):
            row.value(column, column)  # refuses a cell that is no number


def _field_faults(field: Field) -> Iterator[tuple[str, str]]:
    spec = field.spec
    if not spec.description.strip() or (field.is_quantity and not spec.symbol.strip()):
        yield "citations", "needs a description and, if it is a quantity, a symbol"
    try:
        units = [parse_unit(unit) for unit in spec.units if unit != ANY_UNIT]
        # Fields may share one table of usual ranges, so it is enough that one of them can apply.
        usual = [parse_unit(unit) for unit in spec.usual]
        if usual and ANY_UNIT not in spec.units and not any(one.fits(unit) for one in usual for unit in units):
            yield "units", "has a usual range that fits none of its units"
    except MrvError as error:
        yield "units", str(error)
    if field.is_quantity and spec.default is not None:
        if not isinstance(spec.default, Default) or not spec.default.source.strip():
            yield "citations", "needs its default as Default(number, source)"
        elif isinstance(spec.default.number, float) or Decimal(spec.default.number) not in spec.within:
            yield "units", f"has a default that is a float, or is not {spec.within}"
    elif field.choices and spec.default not in (None, *field.choices):
        yield "units", "has a default that is none of its choices"
