from __future__ import annotations

from pathlib import Path

import attrs
import click

from mrvkit_cli.output import caution, print_json, say
from mrvkit_cli.procedure_options import evidence_option, pairs_option, step_options
from mrvkit_cli.standing import Standing
from mrvkit_cli.step_text import print_monitoring_plan, report_steps
from mrvkit_ledger import Ledger
from mrvkit_ledger.entry import CALCULATION
from mrvkit_ledger.procedure.plans import agree_plan, monitoring_plan
from mrvkit_ledger.procedure.steps import Actor


@click.command("plan", epilog='Example: mrv plan 1 --agree-with borrower --frequency "electricity_supplied=Monthly"')
@click.argument("number", metavar="N", type=int)
@click.option("--agree-with", metavar="NAME", help="Record the plan, as agreed with this borrower or proponent.")
@pairs_option("--method", "methods", metavar="ITEM=TEXT", help="How an item is measured. May be repeated.")
@pairs_option("--frequency", "frequencies", metavar="ITEM=TEXT", help="How often an item is measured. May be repeated.")
@evidence_option
@step_options
def command(
    number: int,
    agree_with: str | None,
    methods: dict[str, str],
    frequencies: dict[str, str],
    evidence: tuple[Path, ...],
    actor: Actor,
    as_json: bool,
    ledger: Ledger,
) -> None:
    """Draft the monitoring plan for a planned entry, or record it as agreed.

    It has each item that the methodology monitors, with its method and frequency. ITEM is a key or a symbol.
    """
    planned = ledger.entry(number)
    caution((), Standing.alone(planned.calculation if planned.kind == CALCULATION else None, planned).alerts)
    if agree_with is not None:
        entry = agree_plan(
            ledger, number, agree_with, actor, methods=methods, frequencies=frequencies, evidence=evidence
        )
        if not as_json:
            print_monitoring_plan(entry.body["items"])
        report_steps([entry], as_json)
        return
    items = [attrs.asdict(item) for item in monitoring_plan(ledger.entry(number).calculation, methods, frequencies)]
    if as_json:
        print_json({"entry": None, "body": {"entry": number, "items": items}})
    else:
        print_monitoring_plan(items)
        say("This is a draft. Add --agree-with NAME to record it.")
