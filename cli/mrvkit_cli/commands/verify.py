from __future__ import annotations

import attrs
import click

from mrvkit_cli.options import json_option, ledger_option
from mrvkit_cli.output import print_json, say
from mrvkit_ledger import Ledger, verify


@click.command("verify", epilog="Example: mrv verify")
@json_option
@ledger_option()
@click.pass_context
def command(ctx: click.Context, as_json: bool, ledger: Ledger) -> None:
    """Check that no entry or stored file was altered."""
    integrity = verify(ledger)
    if as_json:
        print_json({"intact": integrity.intact, **attrs.asdict(integrity)})
    elif integrity.intact:
        say(f"{ledger.path} is intact. Entries: {integrity.entries:,}. Stored files: {integrity.files:,}.")
        say(f"Last hash: {integrity.head}")
    else:
        say(f"{ledger.path} is NOT intact: {integrity.fault.rstrip('.')}.", bold=True)
    ctx.exit(0 if integrity.intact else 1)
