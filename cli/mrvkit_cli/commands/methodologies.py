from __future__ import annotations

import click

from mrvkit import Registry
from mrvkit_cli.options import json_option, ledger_option
from mrvkit_cli.output import print_json, print_table, say, warn


@click.command("methodologies", epilog="Example: mrv methodologies")
@json_option
@ledger_option(used=False)
def command(as_json: bool) -> None:
    """List the installed methodologies and rules."""
    registry = Registry.installed()
    for plugin in registry.plugins:
        if plugin.error:
            warn(f"the plugin {plugin.name} failed to load ({plugin.error}). Fix: reinstall or remove it.")
    if as_json:
        keys = ("id", "version", "default", "title", "citation")
        print_json([{key: getattr(item, key) for key in keys} for item in registry.methodologies])
        return
    print_table(
        ("Methodology", "Version", "Title"), [(item.id, item.version, item.title) for item in registry.methodologies]
    )
    say()
    print_table(("Rule", "Version", "Title"), [(item.id, item.version, item.title) for item in registry.rules])
