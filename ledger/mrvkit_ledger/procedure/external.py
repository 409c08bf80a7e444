"""Section 1(3): a figure from another institution's equivalent mechanism. It cannot be replayed."""

from __future__ import annotations

from collections.abc import Sequence
from decimal import Decimal
from pathlib import Path

import attrs

from mrvkit import Period
from mrvkit.declarations.context import Stage
from mrvkit.project.header import STAGES
from mrvkit.quantities.numbers import exact_text
from mrvkit_ledger.actions import Action, NextStep
from mrvkit_ledger.entry import Entry
from mrvkit_ledger.errors import AgainstProcedure, bad_input
from mrvkit_ledger.procedure.admission import filing_for
from mrvkit_ledger.procedure.alerts import Measurements
from mrvkit_ledger.procedure.steps import Actor, append_step, read_back, snapshots, stated
from mrvkit_ledger.state import kinds
from mrvkit_ledger.state.lookup import amending
from mrvkit_ledger.state.recorded_figures import Figure, period_json
from mrvkit_ledger.store import Ledger

__all__ = ["ExternalFigure", "record_external"]


@attrs.frozen(kw_only=True)
class ExternalFigure:
    """A figure that another institution calculated.

    `reductions` are in tCO2e. `equivalence` says how the mechanism was found to be at least as good as J-MRV.
    """

    project: str
    stage: Stage
    period: Period
    reductions: Decimal
    institution: str
    mechanism: str
    equivalence: str
    name: str = ""
    country: str = ""
    confidential: bool | None = None
    evidence: Sequence[Path] = ()


def record_external(
    ledger: Ledger, figure: ExternalFigure, actor: Actor, *, supersedes: int | None = None, reason: str | None = None
) -> Entry:
    if not figure.equivalence.strip():
        cause = "another institution's figure is taken only once its mechanism is confirmed to be equivalent"
        refusal = AgainstProcedure(cause, "Section 1(3)", "say how that was confirmed")
        raise refusal.advising(NextStep(Action.STATE_EQUIVALENCE))
    if figure.stage not in STAGES:
        raise bad_input(f"'{figure.stage}' is not a stage", 'write "planned" or "monitored"', "stage")
    project, files = stated(figure.project, "the project's id"), snapshots(figure.evidence)
    optional = {"name": figure.name.strip(), "country": figure.country, "confidential": figure.confidential}
    body = {
        "project": {"id": project, "stage": figure.stage, "period": period_json(figure.period)}
        | {key: value for key, value in optional.items() if value not in (None, "")},
        "reductions": exact_text(figure.reductions),
        "institution": stated(figure.institution, "the institution"),
        "mechanism": stated(figure.mechanism, "the mechanism"),
        "equivalence": figure.equivalence.strip(),
    }
    facts = Measurements(project=project, stage=figure.stage, period=figure.period, reductions=figure.reductions)
    with ledger.writing() if supersedes is None else amending(ledger):
        filing = filing_for(ledger, facts, None, supersedes, reason)
        return read_back(append_step(ledger, actor, kinds.EXTERNAL, project, body, files, filing), Figure.of)
