from __future__ import annotations

from typing import Any

import attrs
import click

from mrvkit_cli.options import json_option, ledger_option
from mrvkit_cli.output import print_json, report_error, say
from mrvkit_cli.progress import tracking
from mrvkit_ledger import Ledger, LedgerError, Replay
from mrvkit_ledger.replaying import DEPTHS, Replayer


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
    last, replayer, worst = len(ledger), Replayer(ledger.file), 0
    if every and not last and not as_json:
        say("No entries.")
    for number in tracking(numbers or ledger.numbers(), len(numbers) or last, "Replaying"):
        try:
            outcome = replayer.in_ledger(ledger, number)
        except LedgerError as error:
            report_error(error)
            worst = error.exit_code
            continue
        worst = max(worst, 0 if outcome.identical else 1)
        if as_json:
            print_json(replay_json(outcome))
        else:
            print_replay(outcome)
    ctx.exit(worst)


def replay_json(outcome: Replay) -> dict[str, Any]:
    return {"identical": outcome.identical, **attrs.asdict(outcome)}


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
