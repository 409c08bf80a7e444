from __future__ import annotations

from typing import Any

import click

from mrvkit.project.header import STAGES
from mrvkit_cli import procedure_options as shared
from mrvkit_cli.step_text import report_steps
from mrvkit_ledger import Ledger
from mrvkit_ledger.procedure.external import ExternalFigure, record_external
from mrvkit_ledger.procedure.steps import Actor


@click.command(
    "external",
    epilog='Example: mrv external metro-3 --stage monitored --reductions "8,200 tCO2e" --period 2025-01-01 2025-12-31 '
    '--institution "Partner bank" --mechanism "Its GHG guidelines" --equivalence "Compared in memo 12"',
)
@click.argument("project")
@click.option("--stage", type=click.Choice(STAGES), required=True, help="Whether it is planned or was measured.")
@shared.reductions_option
@shared.period_option
@click.option("--institution", metavar="NAME", required=True, help="Who calculated it.")
@click.option("--mechanism", metavar="NAME", required=True, help="The rules under which it was calculated.")
@click.option(
    "--equivalence", metavar="TEXT", default="", help="How you confirmed that those rules are as good as J-MRV."
)
@shared.name_option
@shared.country_option
@click.option("--confidential/--public", default=None, help="Whether a disclosure shows it only within totals.")
@shared.evidence_option
@shared.correction_options
@shared.step_options
def command(
    country: str | None,
    supersedes: int | None,
    reason: str | None,
    actor: Actor,
    as_json: bool,
    ledger: Ledger,
    **details: Any,
) -> None:
    """Record a figure from another institution's equivalent mechanism.

    It counts like any other figure. mrvkit cannot calculate it again, so it is marked as not replayable.
    """
    figure = ExternalFigure(country=country or "", **details)
    report_steps([record_external(ledger, figure, actor, supersedes=supersedes, reason=reason)], as_json)
