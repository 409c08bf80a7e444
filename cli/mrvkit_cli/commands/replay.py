from __future__ import annotations

from collections.abc import Iterator
from typing import Any

import attrs
import click

from mrvkit.files.threads import cores
from mrvkit_cli.options import json_option, ledger_option
from mrvkit_cli.output import print_json, report_error, say
from mrvkit_cli.progress import tracking
from mrvkit_ledger import Ledger, LedgerError, Replay
from mrvkit_ledger.procedure.states import lapse_of, lapsed_in
from mrvkit_ledger.replaying import DEPTHS, Replayer, replay_all


@click.command("replay", epilog="Example: mrv replay 1")
@click.argument("numbers", metavar="[N]...", nargs=-1, type=int)
@click.option("--all", "every", is_flag=True, help="Replay every entry.")
@json_option
@ledger_option()
@click.pass_context
def command(ctx: click.Context, numbers: tuple[int, ...], every: bool, as_json: bool, ledger: Ledger) -> None:
    """Calculate entries again from the ledger alone, and compare.

    \b
    Depth 1: the entry and its files are unaltered.
    Depth 2: the recorded arithmetic gives the same results.
    Depth 3: the installed methodology gives the same terms from the stored files.
    """
    if every == bool(numbers):
        raise click.UsageError("give entry numbers, or --all")
    last, replayer, worst = len(ledger), Replayer(ledger.file), 0
    if every and not last and not as_json:
        say("No entries.")
    lapsed = lapsed_in(ledger) if every else {}

    def chosen() -> Iterator[Replay]:
        nonlocal worst
        for number in numbers:
            try:
                outcome = replayer.in_ledger(ledger, number)
                if outcome.depth:
                    lapsed[number] = lapse_of(ledger, ledger.entry(number))
                yield outcome
            except LedgerError as error:
                report_error(error)
                worst = error.exit_code

    for outcome in tracking(replay_all(ledger, cores()) if every else chosen(), len(numbers) or last, "Replaying"):
        worst = max(worst, 0 if outcome.identical else 1)
        lapse = lapsed.get(outcome.entry) or None
        if as_json:
            print_json(replay_json(outcome) | {"state": lapse})
        else:
            print_replay(outcome)
            if lapse:
                say(f"  This entry no longer counts: {lapse}.")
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
