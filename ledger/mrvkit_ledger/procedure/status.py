"""Where a project or a fund stands, and what comes next."""

from __future__ import annotations

from collections.abc import Callable
from datetime import date, timedelta
from enum import StrEnum
from functools import cached_property
from typing import Any

import attrs

from mrvkit import Notice, Period
from mrvkit.notices import distinct
from mrvkit.quantities.numbers import exact_text
from mrvkit_ledger.actions import Action, NextStep
from mrvkit_ledger.entry import Entry
from mrvkit_ledger.names import key_of
from mrvkit_ledger.procedure.committee import Committee
from mrvkit_ledger.procedure.funds import Fund, find_fund
from mrvkit_ledger.procedure.later_notices import (
    OF_EARLIER_YEARS,
    Corrections,
    EarlierYears,
    change_notices,
    displaced_plan_notices,
    is_claim,
    revoked_key_notices,
)
from mrvkit_ledger.procedure.next_steps import lender_steps, verifier_steps, with_keys
from mrvkit_ledger.procedure.portfolio import Group, Totals, lines_by, lines_of, unattributed_lines
from mrvkit_ledger.procedure.steps import Signer
from mrvkit_ledger.state import kinds, lookup
from mrvkit_ledger.state.entry_states import EntryState, state_in
from mrvkit_ledger.state.history import History
from mrvkit_ledger.state.lookup import last_disclosed
from mrvkit_ledger.state.recorded_figures import Agreement, Figure, period_json
from mrvkit_ledger.store import Ledger

__all__ = ["FundStatus", "Opinion", "ProjectState", "Status", "status", "status_of_entry"]

_MOST_KEPT = 500


class ProjectState(StrEnum):
    """Where a project stands as a whole. Each is also its own words."""

    PLANNED = "planned"
    AGREED = "monitoring plan agreed"
    MONITORED = "monitored"
    ALERTS_OPEN = "alerts open"
    FINDINGS_OPEN = "findings open"
    AWAITING_MEASUREMENT = "awaiting a new measurement"
    VERIFIED = "verified"
    DISCLOSED = "disclosed"
    WITHDRAWN = "withdrawn"
    # A bundle may hold only figures that were later corrected.
    SUPERSEDED = "superseded"
    REPLACED = "replaced"


@attrs.frozen(kw_only=True)
class Opinion:
    """What a meeting of the committee decided on an entry."""

    meeting: int
    on: int
    text: str
    adopted: bool


@attrs.frozen(kw_only=True)
class Status:
    """Where one project stands.

    `verifiers` are by the entry that they signed off. `disclosed` are the entries in the latest disclosure.
    """

    history: History
    verifiers: dict[int, Signer]
    opinions: list[Opinion]
    disclosed: set[int]
    _corrections: Corrections | None = attrs.field(default=None, repr=False, eq=False)

    @property
    def totals(self) -> Totals:
        return Totals.of(lines_of(self.history))

    @property
    def whole(self) -> Group:
        return Group.of(None, [*lines_of(self.history)], self.history.against_plan())

    @property
    def years(self) -> list[Group]:
        return [
            Group.of(year, lines, self.history.against_plan(Period(date(year, 1, 1), date(year, 12, 31))))
            for year, lines in lines_by(lines_of(self.history), "year")
        ]

    @property
    def state(self) -> ProjectState:
        history, measured = self.history, self.history.standing("monitored")
        if history.awaiting_measurement():
            return ProjectState.AWAITING_MEASUREMENT
        if any(history.open_findings(figure) for figure in history.figures.values() if figure.stands):
            return ProjectState.FINDINGS_OPEN
        if any(figure.open_alerts for figure in history.figures.values() if figure.stands):
            return ProjectState.ALERTS_OPEN
        if not all(figure.verified for figure in measured):
            return ProjectState.MONITORED
        if measured:
            is_public = self.disclosed.issuperset(figure.entry for figure in measured)
            return ProjectState.DISCLOSED if is_public else ProjectState.VERIFIED
        if not history.standing("planned"):
            last = next(reversed(history.figures.values()))
            return ProjectState(last.fate) if history.omissions else ProjectState.WITHDRAWN
        is_agreed = any(plan.agreement for plan in history.standing("planned"))
        return ProjectState.AGREED if is_agreed else ProjectState.PLANNED

    @property
    def alerts(self) -> list[str]:
        """The text of `alert_notices`."""
        return [notice.text for notice in self.alert_notices]

    def alerts_of(self, figure: Figure) -> list[str]:
        """Return the text of a figure's alerts, each with the verifier's reason if it was accepted."""
        return [notice.text for notice in self.notices_of(figure) if notice.severity == "alert"]

    @property
    def next_steps(self) -> list[str]:
        """The text of `steps`."""
        return [step.text for step in self.steps]

    def state_of(self, figure: Figure) -> str:
        """Return a figure's state in words."""
        return self.entry_state(figure).phrase

    def to_json(self) -> dict[str, Any]:
        history, waiting = self.history, self.history.awaiting_measurement()
        return {
            "project": history.id,
            "name": history.name,
            "state": self.state,
            "alerts": self.alerts,
            "next": self.next_steps,
            "notices": [notice.summary() for notice in self.notices],
            **self.whole.to_json(),
            "by_year": [{"year": year.value, **year.to_json()} for year in self.years],
            "fund": history.fund or None,
            "confidential": history.confidential,
            "figures": [self._described(figure) for figure in history.figures.values()],
            "findings": [attrs.asdict(found) | {"state": found.state} for found in history.findings.values()],
            "changes": [
                attrs.asdict(change) | {"date": str(change.date), "measured": change not in waiting}
                for change in history.changes
            ],
            "opinions": [attrs.asdict(opinion) for opinion in self.opinions],
            "monitoring_plans": [agreed.to_json() for agreed in self.monitoring_plans],
        }

    @property
    def monitoring_plans(self) -> list[Agreement]:
        """The monitoring plans of the figures that count. A period that is still to come has one of them too."""
        history = self.history
        numbers = {history.agreement_number(figure) for figure in history.figures.values() if figure.stands}
        latest = max(history.monitoring_plans, default=None)
        if latest and history.ended.get(history.monitoring_plans[latest].plan, (0, ""))[1] != "withdrawn":
            numbers.add(latest)
        return [agreed for number, agreed in history.monitoring_plans.items() if number in numbers]

    def _described(self, figure: Figure) -> dict[str, Any]:
        verifier = self.verifiers.get(figure.entry)
        settled = {notice.text for notice in figure.notices} - {notice.text for notice in self.notices_of(figure)}
        return attrs.asdict(figure, filter=attrs.filters.exclude("notices")) | {
            "flags": [flag for flag in figure.flags if flag in figure.alerts or flag not in settled],
            "period": period_json(figure.period),
            "reductions": exact_text(figure.reductions),
            "by_year": {str(year): exact_text(amount) for year, amount in figure.by_year.items()},
            "by_twelve_months": [*map(exact_text, figure.by_twelve_months)],
            "finance_share": {str(year): exact_text(share) for year, share in figure.finance_share.items()},
            "state": self.state_of(figure),
            "verified": figure.verified,
            "verifier": verifier and attrs.asdict(verifier),
            "disclosed": figure.entry in self.disclosed,
            "agreement": self.history.agreement_number(figure),
        }

    def entry_state(self, figure: Figure) -> EntryState:
        return state_in(self.history, figure.entry)

    @property
    def steps(self) -> list[NextStep]:
        """What comes next: for the lender on a ledger, and for the verifier on a bundle."""
        history = self.history
        if history.omissions:
            return list(dict.fromkeys(with_keys(history, verifier_steps(history))))
        corrections = [
            NextStep(
                Action.CORRECT, f"Calculate entry {figure.entry} again, because its figure has moved", figure.entry
            )
            for figure in history.figures.values()
            if self._corrections and self._corrections.notices(figure)
        ]
        steps = [*corrections, *with_keys(history, lender_steps(history, self.disclosed))]
        if not steps and self.state is ProjectState.DISCLOSED:
            after = max(figure.period.end for figure in history.standing("monitored")) + timedelta(days=1)
            return [NextStep(Action.WAIT, f"Nothing is due. A further monitored period may start on {after}")]
        return list(dict.fromkeys(steps))

    @property
    def alert_notices(self) -> list[Notice]:
        """The alerts of the figures that count, each under its entry and its number there."""
        return [
            alert.under(f"Entry {figure.entry}, alert {number}")
            for figure in self.history.figures.values()
            if figure.stands
            for number, alert in enumerate(self.notices_of(figure)[: len(figure.alerts)], 1)
        ]

    @property
    def notices(self) -> list[Notice]:
        """The alerts and the warnings of the figures that count."""
        warnings = (notice.under(f"Entry {number}") for number, notice in self.warnings)
        return [*self.alert_notices, *warnings]

    @property
    def warnings(self) -> list[tuple[int, Notice]]:
        """The warnings of the figures that count, each with its entry.

        What came before a claim is said only for the last, which has all of it. The project's changes have a list of
        their own.
        """
        counting = [figure for figure in self.history.figures.values() if figure.stands]
        last = max(filter(is_claim, counting), key=lambda figure: figure.period.start, default=None)
        return [
            (figure.entry, notice)
            for figure in counting
            for notice in self.warnings_of(figure)
            if notice.code != "material-change" and (figure is last or notice.code not in OF_EARLIER_YEARS)
            if notice.code != "agreed-plan-replaced" or figure.stage == "planned"
        ]

    def warnings_of(self, figure: Figure) -> list[Notice]:
        """Return a figure's notices without its alerts, and without what was only assumed."""
        return [notice for notice in self.notices_of(figure) if notice.severity == "warning"]

    @cached_property
    def _earlier_years(self) -> EarlierYears:
        return EarlierYears(self.history)

    def later_notices(self, figure: Figure) -> list[Notice]:
        """Return the warnings on a figure that counts which could not be recorded with it."""
        if not figure.stands:
            return []
        history = self.history
        stated = history.omissions.notices.get(figure.entry, ()) if history.omissions else ()
        moved = self._corrections.notices(figure) if self._corrections else ()
        own = [*moved, *revoked_key_notices(history, figure), *change_notices(history, figure)]
        return [
            *distinct([*own, *self._earlier_years.notices(figure), *displaced_plan_notices(history, figure), *stated])
        ]

    def notices_of(self, figure: Figure) -> list[Notice]:
        """Return a figure's alerts, and then its other notices, without the requests that have since been met.

        An alert that was accepted says by whom, and why.
        """
        notices = []
        for text in figure.alerts:
            alert = figure.alert_notice(text)
            if text in figure.accepted:
                accepted = f"Accepted by {self.verifiers[figure.entry].name}: {figure.accepted[text]}"
                alert = alert._replace(message=f"{alert.message}. {accepted}")
            notices.append(alert)
        others = (notice for notice in figure.notices if notice.text not in figure.alerts)
        return [*notices, *self.later_notices(figure), *(each for each in others if not self._is_met(each, figure))]

    def flags_of(self, figure: Figure) -> list[Notice]:
        """Return the warnings that the ledger gave as a figure was recorded, and that still hold."""
        return [each for each in self.notices_of(figure) if each.severity != "alert" and each.text in figure.flags]

    def _is_met(self, notice: Notice, figure: Figure) -> bool:
        if notice.code == "needs-new-sign-off":
            return figure.sign_off is not None
        if notice.code == "disclosure-out-of-date":
            return not self.history.omissions and figure.supersedes not in self.disclosed
        if notice.code == "forward-action-due":
            return all(found.blocks for found in self.history.open_findings(figure))
        if notice.code == "agreed-plan-replaced":  # `later_notices` says it for as long as it holds
            return True
        if notice.code == "agreed-plan-superseded":
            return figure.agreement is not None or not figure.stands
        if notice.code == "no-agreed-plan":  # after a late agreement, the next step says to record the figure again
            is_agreed = any(agreement > figure.entry for agreement in self.history.monitoring_plans)
            return is_agreed or figure.sign_off is not None or bool(self.history.fund)
        return False


@attrs.frozen(kw_only=True)
class FundStatus:
    fund: Fund
    projects: list[History]
    opinions: list[Opinion]

    @property
    def unattributed(self) -> Totals:
        return Totals.of(unattributed_lines(self.fund, self.projects))

    @property
    def whole(self) -> Group:
        lines = [line for history in self.projects for line in lines_of(history)]
        return Group.of(None, [*lines, *unattributed_lines(self.fund, self.projects)], None)

    @property
    def totals(self) -> Totals:
        return self.whole.totals

    @property
    def next_steps(self) -> list[str]:
        """The text of `steps`."""
        return [step.text for step in self.steps]

    def to_json(self) -> dict[str, Any]:
        return {
            "fund": self.fund.id,
            "name": self.fund.name,
            "entry": self.fund.entry,
            "period": period_json(self.fund.period),
            "next": self.next_steps,
            **self.totals.to_json(),
            "unattributed": exact_text(self.unattributed.planned),
            "projects": [{"project": each.id, **Totals.of(lines_of(each)).to_json()} for each in self.projects],
            "opinions": [attrs.asdict(opinion) for opinion in self.opinions],
        }

    @property
    def steps(self) -> list[NextStep]:
        attach = [NextStep(Action.ATTACH, "Attach each project once it is known", name=self.fund.id)]
        follow = [NextStep(Action.SEE_STATUS, "Follow each project")] if self.projects else []
        return attach + follow if self.unattributed.planned or not self.projects else follow


class _FundInBundle(FundStatus):
    @property
    def steps(self) -> list[NextStep]:
        return [NextStep(Action.SEE_STATUS, "Follow each project", in_response=True)] if self.projects else []


def status(ledger: Ledger, project: str) -> Status | FundStatus:
    """Reads only the entries that concern this project or fund."""
    if (fund := find_fund(ledger, project)) and not lookup.numbers_of(ledger, project, kinds.FIGURES):
        attached = (entry for entry in ledger.entries(kind=kinds.ATTACHMENT) if entry.body.get("fund") == fund.id)
        projects = [History.of(ledger, e.project) for e in attached if not lookup.successor_of(ledger, e.number)]
        kind = _FundInBundle if ledger.omissions else FundStatus
        return kind(fund=fund, projects=projects, opinions=_opinions(ledger, {fund.entry}))
    history = History.of(ledger, project)
    signed = ((figure.entry, figure.sign_off) for figure in history.figures.values())
    return Status(
        history=history,
        verifiers={number: history.verifiers[step] for number, step in signed if step},
        opinions=_opinions(ledger, set(history.figures)),
        disclosed=_disclosed(ledger, history),
        corrections=Corrections(ledger),
    )


def status_of_entry(ledger: Ledger, entry: Entry) -> Status:
    """Return the status of the project that contains this entry."""
    found = status(ledger, entry.project)
    assert isinstance(found, Status)
    return found


def status_reader(ledger: Ledger) -> Callable[[Entry], Status]:
    """Return `status_of_entry` for a job that asks it for many entries, and writes nothing meanwhile."""
    kept: dict[str, Status] = {}

    def status_of(entry: Entry) -> Status:
        if (key := key_of(entry.project)) not in kept:
            if len(kept) >= _MOST_KEPT:
                del kept[next(iter(kept))]
            kept[key] = status_of_entry(ledger, entry)
        return kept[key]

    return status_of


def _opinions(ledger: Ledger, entries: set[int]) -> list[Opinion]:
    return [
        Opinion(meeting=meeting.number, on=item["entry"], text=item["opinion"], adopted=item["adopted"])
        for meeting in Committee.of(ledger).meetings
        for item in meeting.body["items"]
        if item.get("entry") in entries
    ]


def _disclosed(ledger: Ledger, history: History) -> set[int]:
    """Return the entries in the latest disclosure. It lists no figure of zero, but covers those that were verified."""
    latest = max((entry.number for entry in lookup.last_disclosure(ledger)), default=0)
    zeros = (figure for figure in history.figures.values() if figure.verified and not any(figure.by_year.values()))
    return last_disclosed(ledger) | {figure.entry for figure in zeros if (figure.sign_off or latest) < latest}
