from __future__ import annotations

import re
import shlex
from pathlib import Path

import attrs
import click

from mrvkit_cli.options import json_option, ledger_option
from mrvkit_cli.output import print_json, print_table, say, warn
from mrvkit_cli.standing import warn_if_lapsed
from mrvkit_ledger import Ledger
from mrvkit_ledger.unpacking import write_files


@click.command("files", epilog="Example: mrv files 3 -o kiln-2 --ledger kiln-2.zip")
@click.argument("number", metavar="N", type=int)
@click.option(
    "-o",
    "--output",
    metavar="FOLDER",
    type=click.Path(path_type=Path),
    help="The folder to write into. Without it, the files are only listed.",
)
@json_option
@ledger_option()
def command(number: int, output: Path | None, as_json: bool, ledger: Ledger) -> None:
    """Write an entry's stored files under their own names, to read or to calculate again.

    Nothing is written outside the folder, or over a file.
    """
    entry = ledger.entry(number)
    unpacked = write_files(ledger, number, output) if output else None
    for warning in unpacked.warnings if unpacked else ():
        warn(warning)
    warnings = [*(unpacked.warnings if unpacked else ()), *warn_if_lapsed(ledger, number)]
    project = str(unpacked.project) if unpacked and unpacked.project else None
    if as_json:
        files = [attrs.asdict(file) | {"path": unpacked and str(unpacked.paths[file.name])} for file in entry.files]
        print_json({"entry": number, "files": files, "project_file": project, "warnings": warnings})
    elif not entry.files:
        say(f"Entry {number} has no stored files.")
    else:
        rows = (
            [unpacked.paths[file.name] if unpacked else file.name, f"{file.size:,}", file.sha256]
            for file in entry.files
        )
        print_table(("File", "Bytes", "SHA-256"), rows, right=("Bytes",))
        if project:
            quoted = project if re.fullmatch(r"[\w./\\:#-]+", project) else shlex.quote(project)
            # Against its own ledger, a monitored period would be refused as counted twice.
            elsewhere = "" if ledger.omissions else " --ledger unused.db"
            say(f"To calculate it again, run: mrv calc {quoted} --dry-run{elsewhere}")
        elif not output:
            say("Add -o FOLDER to write them.")
