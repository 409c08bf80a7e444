from __future__ import annotations

import json
from pathlib import Path
from typing import TypeVar

import click

from mrvkit import Methodology, PluginError, Registry, Rule
from mrvkit_cli.completion import methodology_ids
from mrvkit_cli.options import ledger_option
from mrvkit_cli.output import say, warn
from mrvkit_cli.output_file import writing
from mrvkit_cli.templates.schema import project_schema

Declared = TypeVar("Declared", Methodology, Rule)


@click.command("schema", epilog="Example: mrv schema -o mrv.schema.json")
@click.argument("methodology", required=False, shell_complete=methodology_ids)
@click.option("-o", "--output", type=click.Path(path_type=Path), metavar="FILE", help="Default: print it.")
@ledger_option(used=False)
def command(methodology: str | None, output: Path | None) -> None:
    """Write a JSON Schema of project files, for an editor.

    It covers one methodology, or all that are installed.
    """
    registry = Registry.installed()
    methodologies = (
        [registry.methodologies.get(methodology)] if methodology else _working(list(registry.methodologies), registry)
    )
    text = json.dumps(project_schema(registry, methodologies, _working(list(registry.rules), registry)), indent=1)
    if output is None:
        click.echo(text)
        return
    with writing(output) as partial:
        partial.write_text(text + "\n", encoding="utf-8")
    say(f"Wrote {output}. Start a project file with the line: #:schema {output.as_posix()}")


def _working(items: list[Declared], registry: Registry) -> list[Declared]:
    working = []
    for item in items:
        try:
            registry.load(item)
            working.append(item)
        except PluginError as error:
            warn(f"left out: {error}")
    return working
