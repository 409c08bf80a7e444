from __future__ import annotations

from typing import Any

import click

from mrvkit import FactorTable, FigureSource, MeterFormat, Methodology, MrvError, ProjectFormat, Registry, Rule
from mrvkit.declarations.plugin import Published
from mrvkit.registry import Plugin, module_of, plugin_at_fault
from mrvkit_cli.options import json_option, ledger_option
from mrvkit_cli.output import print_json, say, say_wrapped

_KINDS = {"methodologies": Methodology, "rules": Rule, "tables": FactorTable}


@click.command("plugins", epilog="Example: mrv plugins")
@json_option
@ledger_option(used=False)
def command(as_json: bool) -> None:
    """List the installed plugins, with what they provide and any errors.

    It loads every methodology, rule and table, so it also finds faults that would show only in a calculation.
    """
    registry = Registry.installed()
    described = [_describe(plugin, registry) for plugin in registry.plugins]
    if as_json:
        print_json(described)
        return
    for plugin in described:
        say(f"{plugin['name']} ({plugin['package']} {plugin['version']})", bold=True)
        for kind in (*_KINDS, "sources", "formats", "meter_formats"):
            if plugin[kind]:
                say_wrapped(", ".join(plugin[kind]), f"  {kind.replace('_', ' ')}: ", "    ")
        for error in plugin["errors"]:
            say_wrapped(error, "  error: ", "    ")


def _describe(plugin: Plugin, registry: Registry) -> dict[str, Any]:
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
