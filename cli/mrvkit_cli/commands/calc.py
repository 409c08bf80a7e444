from __future__ import annotations

from pathlib import Path

import click

from mrvkit import MrvError, Registry, calculate
from mrvkit_cli.options import by_option, json_option, ledger_option
from mrvkit_cli.output import print_json, report_error, say, warn
from mrvkit_cli.summary import print_summary
from mrvkit_ledger import Ledger, record


@click.command("calc", epilog="Example: mrv calc plant-2024.toml")
@click.argument("files", metavar="FILE...", nargs=-1, required=True, type=click.Path(path_type=Path, readable=False))
@click.option("--dry-run", is_flag=True, help="Calculate, but record nothing.")
@by_option
@json_option
@ledger_option()
@click.pass_context
def command(
    ctx: click.Context, files: tuple[Path, ...], dry_run: bool, by: str | None, as_json: bool, ledger: Ledger
) -> None:
    """Calculate project files, and record each in the ledger.

    Each file stands alone: a bad one is reported and the rest go on. With --json there is a line for each file.
    """
    registry, worst = Registry.installed(), 0
    for file in files:
        try:
            calculation = calculate(file, registry=registry)
            entry = None if dry_run else record(ledger, calculation, by=by)
        except MrvError as error:
            report_error(error)
            worst = max(worst, error.exit_code)
            continue
        for warning in calculation.warnings:
            warn(f"{file}: {warning}")
        if as_json:
            print_json(
                {
                    "entry": entry and entry.number,
                    "hash": entry and entry.hash,
                    "file": str(file),
                    **calculation.summary(),
                }
            )
        else:
            print_summary(calculation)
            whole = f"{calculation.whole_tonnes:,} whole tonnes"
            say(
                f"{whole}. Recorded as entry {entry.number} in {ledger.path}."
                if entry
                else f"{whole}. Dry run: nothing was recorded."
            )
    ctx.exit(worst)
