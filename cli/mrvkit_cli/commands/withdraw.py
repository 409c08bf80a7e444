from __future__ import annotations

import click

from mrvkit_cli.procedure_options import step_options
from mrvkit_cli.step_text import report_steps
from mrvkit_ledger import Ledger
from mrvkit_ledger.procedure.steps import Actor
from mrvkit_ledger.procedure.verification import withdraw


@click.command("withdraw", epilog='Example: mrv withdraw 7 --reason "Recorded under the wrong id"')
@click.argument("number", metavar="N", type=int)
@click.option("--reason", metavar="TEXT", required=True, help="Why it should not count.")
@step_options
def command(number: int, reason: str, actor: Actor, as_json: bool, ledger: Ledger) -> None:
    """Take a figure out of every total, with nothing in its place.

    It stays visible. To put another in its place, use `mrv calc --supersedes N`. This also takes back a material
    change, or a project's attachment to a fund.
    """
    report_steps([withdraw(ledger, number, reason, actor)], as_json)
