from __future__ import annotations

import attrs
import click

from mrvkit import Registry
from mrvkit_cli.options import json_option, ledger_option
from mrvkit_cli.output import print_json, say
from mrvkit_ledger import Ledger, Replay, replay
from mrvkit_ledger.replaying import DEPTHS


@click.command("replay", epilog="Example: mrv replay 1")
@click.argument("numbers", metavar="[N]...", nargs=-1, type=int)
@click.option("--all", "every", is_flag=True, help="Replay every entry.")
@json_option
@ledger_option()
@click.pass_context
def command(ctx: click.Context, numbers: tuple[int, ...], every: bool, as_json: bool, ledger: Ledger) -> None:
    """Calculate entries again from the ledger alone, and compare.

    \b
    Depth 1: the hashes hold.
    Depth 2: the recorded graph recomputes; this needs no plugin.
    Depth 3: the installed plugin, on the stored files and factors, gives the same terms.
    """
    if every == bool(numbers):
        raise click.UsageError("give entry numbers, or --all")
    registry, differs = Registry.installed(), False
    for number in range(1, len(ledger) + 1) if every else numbers:
        outcome = replay(ledger, number, registry)
        differs |= not outcome.identical
        if as_json:
            print_json({"identical": outcome.identical, **attrs.asdict(outcome)})
        else:
            print_replay(outcome)
    ctx.exit(1 if differs else 0)


def print_replay(outcome: Replay) -> None:
    if outcome.identical:
        say(f"Entry {outcome.entry}: identical at depth {outcome.depth} of 3: {DEPTHS[outcome.depth]}.")
    else:
        say(
            f"Entry {outcome.entry}: DIFFERS at depth {outcome.depth + 1} of 3: {outcome.difference.rstrip('.')}.",
            bold=True,
        )
    for remark in outcome.remarks:
        say(f"  Note: {remark}.")
