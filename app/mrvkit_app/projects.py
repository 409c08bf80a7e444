"""Views of one project or one fund: where it stands, and what comes next."""

from __future__ import annotations

from decimal import Decimal
from typing import Any, NamedTuple

import attrs

from mrvkit import (
    Notice,
    Period,
)
from mrvkit_app.caveats import fund_warnings, left_out_notices, part_notices, warning_lines
from mrvkit_app.outcomes import steps_json
from mrvkit_app.totals import remarks_on_trust
from mrvkit_ledger.actions import NextStep
from mrvkit_ledger.procedure.alerts import unscreened_alerts
from mrvkit_ledger.procedure.funds import Fund
from mrvkit_ledger.procedure.portfolio import Group, Totals, lines_of
from mrvkit_ledger.procedure.status import FundStatus, Opinion, ProjectState, Status, status
from mrvkit_ledger.state.entry_states import EntryState
from mrvkit_ledger.state.history import Change
from mrvkit_ledger.state.recorded_figures import Agreement, Finding
from mrvkit_ledger.store import Ledger


class FigureLine(NamedTuple):
    """One of a project's figures, whether or not it still counts."""

    entry: int
    stage: str
    period: Period
    reductions: Decimal
    replayable: bool
    state: EntryState


@attrs.frozen(kw_only=True)
class ProjectView:
    """Where a project stands, and what comes next."""

    id: str
    name: str
    state: ProjectState
    fund: str
    confidential: bool
    whole: Group  # its totals, and the plan against the result
    measured_years: tuple[Group, ...]
    figures: tuple[FigureLine, ...]
    alerts: tuple[Notice, ...]
    flags: tuple[Notice, ...]  # the warnings on the figures that count, as far as they still hold
    warnings: tuple[str, ...]  # the same in words, each once
    monitoring_plans: tuple[Agreement, ...]
    changes: tuple[Change, ...]
    findings: tuple[Finding, ...]
    opinions: tuple[Opinion, ...]
    next_steps: tuple[NextStep, ...]
    notices: tuple[Notice, ...]  # about this view itself, such as what a bundle leaves out
    _status: Status = attrs.field(repr=False)

    @classmethod
    def of(cls, ledger: Ledger, found: Status) -> ProjectView:
        history, measured = found.history, found.history.standing("monitored")
        years = {year for figure in measured for year in figure.by_year}
        warnings = found.warnings
        return cls(
            id=history.id,
            name=history.name,
            state=found.state,
            fund=history.fund,
            confidential=history.confidential,
            whole=found.whole,
            measured_years=tuple(year for year in found.years if year.value in years),
            figures=tuple(
                FigureLine(
                    each.entry, each.stage, each.period, each.reductions, each.replayable, found.entry_state(each)
                )
                for each in history.figures.values()
            ),
            alerts=tuple(found.alert_notices),
            flags=tuple(notice.under(f"Entry {number}") for number, notice in warnings),
            warnings=tuple(warning_lines(warnings)),
            monitoring_plans=tuple(found.monitoring_plans),
            changes=tuple(history.changes),
            findings=tuple(history.findings.values()),
            opinions=tuple(found.opinions),
            next_steps=tuple(found.steps),
            notices=(*unscreened_alerts(ledger, measured), *left_out_notices(ledger, history.id)),
            status=found,
        )

    def to_json(self) -> dict[str, Any]:
        notices = [notice.summary() for notice in (*self.alerts, *self.flags, *self.notices)]
        return self._status.to_json() | {"notices": notices, "next_steps": steps_json(self.next_steps)}


@attrs.frozen(kw_only=True)
class FundView:
    """A fund's planned total, and how much of it its projects have taken up."""

    fund: Fund
    projects: tuple[tuple[str, Totals], ...]
    unattributed: Totals
    totals: Totals
    remarks: tuple[str, ...]
    warnings: tuple[str, ...]  # of its projects
    opinions: tuple[Opinion, ...]
    next_steps: tuple[NextStep, ...]
    notices: tuple[Notice, ...]
    _status: FundStatus = attrs.field(repr=False)

    @classmethod
    def of(cls, ledger: Ledger, found: FundStatus) -> FundView:
        whole = found.whole
        return cls(
            fund=found.fund,
            projects=tuple((history.id, Totals.of(lines_of(history))) for history in found.projects),
            unattributed=found.unattributed,
            totals=whole.totals,
            remarks=tuple(remarks_on_trust(whole)),
            warnings=tuple(fund_warnings(ledger, found)),
            opinions=tuple(found.opinions),
            next_steps=tuple(found.steps),
            notices=(*left_out_notices(ledger, found.fund.id), *part_notices(ledger)),
            status=found,
        )

    def to_json(self) -> dict[str, Any]:
        notices = [notice.summary() for notice in self.notices]
        more = {"notices": notices, "project_warnings": self.warnings, "next_steps": steps_json(self.next_steps)}
        return self._status.to_json() | more


def project_or_fund(ledger: Ledger, name: str) -> ProjectView | FundView:
    found = status(ledger, name)
    return ProjectView.of(ledger, found) if isinstance(found, Status) else FundView.of(ledger, found)
