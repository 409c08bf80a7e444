from __future__ import annotations

from pathlib import Path

import click

from mrvkit_cli.examples import example_files
from mrvkit_cli.new_files import write_new
from mrvkit_cli.options import ledger_option
from mrvkit_cli.output import say


@click.command("examples", epilog="Example: mrv examples examples")
@click.argument("folder", type=click.Path(file_okay=False, path_type=Path), default="examples")
@ledger_option(used=False)
def command(folder: Path) -> None:
    """Copy the example projects into a folder.

    The default is ./examples.
    """
    files = {folder / name: data for name, data in example_files().items()}
    write_new(files, fix="name another folder")
    say(f"Wrote {len(files)} files to {folder}.")
