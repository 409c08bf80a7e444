from __future__ import annotations

import sys
from collections.abc import Callable
from contextlib import nullcontext
from pathlib import Path
from typing import Any

import attrs
import click

from mrvkit import Calculation, MrvError
from mrvkit_cli.batch import Outcome, calculate_all, jobs_in
from mrvkit_cli.options import by_option, json_option, ledger_option, signing_option
from mrvkit_cli.output import caution, complain, print_json
from mrvkit_cli.progress import progress
from mrvkit_cli.summary import print_summary_lines, summary_lines
from mrvkit_ledger import Altered, Ledger, LedgerError
from mrvkit_ledger.keys import SigningKey
from mrvkit_ledger.procedure.steps import Actor
from mrvkit_ledger.recording import Claim, Receipt, admit, rehearse

Settle = Callable[[Claim], Receipt]


@click.command("calc", epilog="Example: mrv calc plant-2024.toml")
@click.argument("files", metavar="FILE...", nargs=-1, required=True)
@click.option("--dry-run", is_flag=True, help="Calculate and check, but record nothing.")
@click.option("--supersedes", metavar="N", type=int, help="Correct entry N, which stays visible.")
@click.option("--reason", metavar="TEXT", help="Why entry N is superseded.")
@by_option
@signing_option
@json_option
@ledger_option()
@click.pass_context
def command(
    ctx: click.Context,
    files: tuple[str, ...],
    dry_run: bool,
    supersedes: int | None,
    reason: str | None,
    by: str | None,
    key: SigningKey | None,
    as_json: bool,
    ledger: Ledger,
) -> None:
    """Calculate project files, and record each in the ledger.

    A FILE is a .toml or .xlsx project, or a table with one project a row. Each project stands alone: a bad one is
    reported, and the rest are recorded in the order given. With --json, each result is one line.
    """
    jobs = jobs_in([Path(file) for file in files])
    if supersedes is not None and len(jobs) != 1:
        raise click.UsageError("--supersedes takes one project at a time")
    if reason is not None and supersedes is None:
        raise click.UsageError("--reason goes with --supersedes")

    by = Actor.of(by, key).name

    def settle(claim: Claim) -> Receipt:
        if dry_run:
            return rehearse(ledger, claim, supersedes=supersedes)
        return admit(ledger, claim, by=by, supersedes=supersedes, reason=reason, key=key)

    worst = 0
    with progress(len(jobs) if len(jobs) > 1 else None, "Calculating") as bar:
        for group in calculate_all(jobs, Calculation.summary if as_json else _as_text):
            # A group shares one commit, and is reported only once that is safely on disk.
            shared = not dry_run and sum(outcome.claim is not None for outcome in group) > 1
            with ledger.writing() if shared else nullcontext():
                settled = [_settled(outcome, settle) for outcome in group]
            with bar.aside():
                for outcome, entry in settled:
                    _report(outcome, entry, ledger, as_json)
                    worst = max(worst, outcome.exit_code)
                sys.stdout.flush()
            bar.step(len(group))
    ctx.exit(worst)


def _as_text(calculation: Calculation) -> tuple[list[str], int]:
    return summary_lines(calculation), calculation.whole_tonnes


def _settled(outcome: Outcome, settle: Settle) -> tuple[Outcome, int | None]:
    """A fault of the ledger itself is raised, and ends the run: it is not about this project."""
    if outcome.claim is None:
        return outcome, None
    try:
        receipt = settle(outcome.claim)
    except (Altered, LedgerError):
        raise
    except MrvError as error:
        return Outcome(
            outcome.place, errors=[f"{outcome.place}: {text}" for text in error.messages()], exit_code=error.exit_code
        ), None
    if receipt.warnings:
        alerts = [*outcome.alerts, *receipt.alerts]
        warnings = list(dict.fromkeys([*alerts, *outcome.warnings, *receipt.warnings]))
        outcome = attrs.evolve(outcome, alerts=alerts, warnings=warnings)
    return outcome, receipt.number or None


def _report(outcome: Outcome, entry: int | None, ledger: Ledger, as_json: bool) -> None:
    for message in outcome.errors:
        complain(message)
    caution(outcome.warnings, outcome.alerts, f"{outcome.place}: ")
    if outcome.claim is None:
        return
    if as_json:
        result: dict[str, Any] = {"entry": entry, "file": outcome.place, **outcome.description}
        print_json(result | {"alerts": list(outcome.alerts), "warnings": list(outcome.warnings)})
    else:
        lines, whole = outcome.description
        fate = f"Recorded as entry {entry} in {ledger.path}" if entry else "Dry run: nothing was recorded"
        doubt = ["This figure is almost certainly wrong: read the alert."] if outcome.alerts else []
        print_summary_lines(lines, f"{whole:,} whole tonnes. {fate}.", *doubt)
