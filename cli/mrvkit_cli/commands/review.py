from __future__ import annotations

from pathlib import Path

import click

from mrvkit_cli.options import ledger_option
from mrvkit_cli.procedure_options import evidence_option, note_option, step_options
from mrvkit_cli.step_text import report_steps
from mrvkit_ledger import Ledger
from mrvkit_ledger.procedure import kinds, verification
from mrvkit_ledger.procedure.steps import Actor

number_argument = click.argument("number", metavar="N", type=int)


@click.group("review", epilog="Example: mrv review sign-off 3 --key verifier.key")
@ledger_option(on_group=True)
def command() -> None:
    """Verify an entry: raise findings, answer and close them, and sign it off."""


@command.command("raise", epilog='Example: mrv review raise 3 "March does not match the invoice"')
@number_argument
@click.argument("text")
@evidence_option
@step_options
def raise_(number: int, text: str, evidence: tuple[Path, ...], actor: Actor, as_json: bool, ledger: Ledger) -> None:
    """Raise a finding on entry N. If it was signed off, it is no longer verified."""
    report_steps([verification.raise_finding(ledger, number, text, actor, evidence=evidence)], as_json)


@command.command("answer", epilog='Example: mrv review answer 4 "Corrected in entry 5" --evidence invoice.pdf')
@number_argument
@click.argument("text")
@evidence_option
@step_options
def answer(number: int, text: str, evidence: tuple[Path, ...], actor: Actor, as_json: bool, ledger: Ledger) -> None:
    """Answer the finding that is entry N."""
    report_steps([verification.answer_finding(ledger, number, text, actor, evidence=evidence)], as_json)


@command.command("close", epilog="Example: mrv review close 4")
@number_argument
@note_option
@step_options
def close(number: int, note: str, actor: Actor, as_json: bool, ledger: Ledger) -> None:
    """Accept the answer to the finding that is entry N."""
    report_steps([verification.close_finding(ledger, number, actor, note=note)], as_json)


@command.command("sign-off", epilog="Example: mrv review sign-off 3 --key verifier.key")
@number_argument
@click.option(
    "--accept",
    type=(int, str),
    metavar="K REASON",
    multiple=True,
    help="Accept alert K, which you have checked. May be repeated.",
)
@note_option
@evidence_option
@step_options
def sign_off(
    number: int,
    accept: tuple[tuple[int, str], ...],
    note: str,
    evidence: tuple[Path, ...],
    actor: Actor,
    as_json: bool,
    ledger: Ledger,
) -> None:
    """Replay entry N, and record it as verified.

    Refused if the replay differs, if an alert is open, if a finding is not closed, or if you recorded the entry.
    """
    step = verification.sign_off(ledger, number, actor, note=note, evidence=evidence, accept=dict(accept))
    entry = ledger.entry(number)
    accepted = {item["alert"] for item in step.body.get("accepted", ())}
    warnings = [
        text for text in (*entry.body.get("warnings", ()), *entry.filing.get("warnings", ())) if text not in accepted
    ]
    if entry.kind == kinds.EXTERNAL:
        warnings.append("another institution calculated this, so it was not replayed")
    elif step.body["depth"] < 3:
        warnings.append("its methodology is not installed, so only its recorded graph was replayed")
    report_steps([step], as_json, [f"entry {number}: {warning}" for warning in warnings])
