from __future__ import annotations

from datetime import date
from pathlib import Path

import click

from mrvkit_cli.procedure_options import date_option, evidence_option, step_options
from mrvkit_cli.step_text import report_steps
from mrvkit_ledger import Ledger
from mrvkit_ledger.procedure.plans import report_change
from mrvkit_ledger.procedure.steps import Actor


@click.command("change", epilog='Example: mrv change kiln-2 "A second turbine was added" --date 2025-09-01')
@click.argument("project")
@click.argument("text")
@date_option("--date", "day", help="When it took effect.")
@evidence_option
@step_options
def command(
    project: str, text: str, day: date, evidence: tuple[Path, ...], actor: Actor, as_json: bool, ledger: Ledger
) -> None:
    """Record a material change from the plan, which calls for a new measurement."""
    report_steps([report_change(ledger, project, text, day, actor, evidence=evidence)], as_json)
