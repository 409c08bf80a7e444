"""The monitoring plan, material changes, funds, and figures that come from elsewhere or are taken back."""

from __future__ import annotations

from datetime import date
from decimal import Decimal
from pathlib import Path
from typing import Any

import click

from mrvkit import Period
from mrvkit_app import Actor, Workspace
from mrvkit_app.step_words import plan_lines
from mrvkit_app.typed import STAGES
from mrvkit_cli.options import (
    correction_options,
    country_option,
    date_option,
    evidence_option,
    ledger_option,
    name_option,
    pairs_option,
    period_option,
    reductions_option,
    step_options,
)
from mrvkit_cli.output import (
    print_json,
    say,
    say_indented,
    show_recorded,
    tell,
)

_FUND_EXAMPLE = (
    'Example: mrv fund plan solar-line --reductions "90,000 tCO2e" --period 2025-01-01 2025-12-31 --source Appraisal'
)


@click.command("plan", epilog='Example: mrv plan 1 --agree-with borrower --frequency "electricity_supplied=Monthly"')
@click.argument("number", metavar="N", type=int)
@click.option("--agree-with", metavar="NAME", help="Record the plan, as agreed with this borrower or proponent.")
@pairs_option("--method", "methods", metavar="ITEM=TEXT", help="How an item is measured. May be repeated.")
@pairs_option("--frequency", "frequencies", metavar="ITEM=TEXT", help="How often an item is measured. May be repeated.")
@evidence_option
@step_options
def plan(
    number: int,
    agree_with: str | None,
    methods: dict[str, str],
    frequencies: dict[str, str],
    evidence: tuple[Path, ...],
    actor: Actor,
    as_json: bool,
    workspace: Workspace,
) -> None:
    """Draft the monitoring plan for a planned entry, or record it as agreed.

    It has each item that the methodology monitors, with its method and frequency. ITEM is a key or a symbol.
    """
    made = workspace.monitoring_plan(
        number, actor, agreed_with=agree_with, methods=methods, frequencies=frequencies, evidence=evidence
    )
    tell(made.notices)
    if not as_json:
        say_indented(plan_lines(made.items))
    if made.recorded:
        show_recorded([made.recorded], as_json)
    elif as_json:
        print_json(made.to_json())
    else:
        say("This is a draft. Add --agree-with NAME to record it.")


@click.command("change", epilog='Example: mrv change kiln-2 "A second turbine was added" --date 2025-09-01')
@click.argument("project")
@click.argument("text")
@date_option("--date", "day", help="When it took effect.")
@evidence_option
@step_options
def change(
    project: str, text: str, day: date, evidence: tuple[Path, ...], actor: Actor, as_json: bool, workspace: Workspace
) -> None:
    """Record a material change from the plan, which calls for a new measurement."""
    show_recorded([workspace.report_change(project, text, day, actor, evidence=evidence)], as_json)


@click.group("fund", epilog=_FUND_EXAMPLE)
@ledger_option(on_group=True)
def fund() -> None:
    """Plan a credit line or a fund, and attach its projects later."""


@fund.command("plan", epilog=_FUND_EXAMPLE)
@click.argument("fund")
@reductions_option
@period_option
@click.option("--source", metavar="TEXT", required=True, help="The document that the total comes from.")
@name_option
@country_option
@evidence_option
@correction_options
@step_options
def plan_fund(
    fund: str,
    reductions: Decimal,
    period: Period,
    country: str | None,
    actor: Actor,
    as_json: bool,
    workspace: Workspace,
    **details: Any,
) -> None:
    """Record a planned total, with no projects named yet."""
    show_recorded([workspace.plan_fund(fund, reductions, period, actor, country=country or "", **details)], as_json)


@fund.command("attach", epilog="Example: mrv fund attach solar-line roof-1 roof-2")
@click.argument("fund")
@click.argument("projects", metavar="PROJECT...", nargs=-1, required=True)
@step_options
def attach(fund: str, projects: tuple[str, ...], actor: Actor, as_json: bool, workspace: Workspace) -> None:
    """Attach recorded projects. Their plans come out of the fund's total, and are not added to it."""
    show_recorded(workspace.attach(fund, projects, actor), as_json)


@click.command(
    "external",
    epilog='Example: mrv external metro-3 --stage monitored --reductions "8,200 tCO2e" --period 2025-01-01 2025-12-31 '
    '--institution "Partner bank" --mechanism "Its GHG guidelines" --equivalence "Compared in memo 12"',
)
@click.argument("project")
@click.option("--stage", type=click.Choice(STAGES), required=True, help="Whether it is planned or was measured.")
@reductions_option
@period_option
@click.option("--institution", metavar="NAME", required=True, help="Who calculated it.")
@click.option("--mechanism", metavar="NAME", required=True, help="The rules under which it was calculated.")
@click.option(
    "--equivalence", metavar="TEXT", default="", help="How you confirmed that those rules are as good as J-MRV."
)
@name_option
@country_option
@click.option("--confidential/--public", default=None, help="Whether a disclosure shows it only within totals.")
@evidence_option
@correction_options
@step_options
def external(
    country: str | None,
    actor: Actor,
    as_json: bool,
    workspace: Workspace,
    **details: Any,
) -> None:
    """Record a figure from another institution's equivalent mechanism.

    It counts like any other figure. mrvkit cannot calculate it again, so it is marked as not replayable.
    """
    show_recorded([workspace.record_external(actor, country=country or "", **details)], as_json)


@click.command("withdraw", epilog='Example: mrv withdraw 7 --reason "Recorded under the wrong id"')
@click.argument("number", metavar="N", type=int)
@click.option("--reason", metavar="TEXT", required=True, help="Why it should not count.")
@step_options
def withdraw(number: int, reason: str, actor: Actor, as_json: bool, workspace: Workspace) -> None:
    """Take a figure out of every total.

    It stays visible. To put another in its place, use `mrv calc --supersedes N`. This also takes back a material
    change, or a project's attachment to a fund. If a plan had replaced an agreed one, that counts again.
    """
    show_recorded([workspace.withdraw(number, reason, actor)], as_json)
