from __future__ import annotations

from decimal import Decimal
from typing import Any

import click

from mrvkit import Period
from mrvkit_cli import procedure_options as shared
from mrvkit_cli.options import ledger_option
from mrvkit_cli.step_text import report_steps
from mrvkit_ledger import Ledger
from mrvkit_ledger.procedure import funds
from mrvkit_ledger.procedure.steps import Actor

_EXAMPLE = (
    'Example: mrv fund plan solar-line --reductions "90,000 tCO2e" --period 2025-01-01 2025-12-31 --source Appraisal'
)


@click.group("fund", epilog=_EXAMPLE)
@ledger_option(on_group=True)
def command() -> None:
    """Plan a credit line or a fund, and attach its projects later."""


@command.command("plan", epilog=_EXAMPLE)
@click.argument("fund")
@shared.reductions_option
@shared.period_option
@click.option("--source", metavar="TEXT", required=True, help="The document that the total comes from.")
@shared.name_option
@shared.country_option
@shared.evidence_option
@shared.correction_options
@shared.step_options
def plan(
    fund: str,
    reductions: Decimal,
    period: Period,
    country: str | None,
    actor: Actor,
    as_json: bool,
    ledger: Ledger,
    **details: Any,
) -> None:
    """Record a planned total, with no projects named yet."""
    report_steps([funds.plan_fund(ledger, fund, reductions, period, actor, country=country or "", **details)], as_json)


@command.command("attach", epilog="Example: mrv fund attach solar-line roof-1 roof-2")
@click.argument("fund")
@click.argument("projects", metavar="PROJECT...", nargs=-1, required=True)
@shared.step_options
def attach(fund: str, projects: tuple[str, ...], actor: Actor, as_json: bool, ledger: Ledger) -> None:
    """Attach recorded projects. Their plans come out of the fund's total, and are not added to it."""
    report_steps(funds.attach(ledger, fund, projects, actor), as_json)
