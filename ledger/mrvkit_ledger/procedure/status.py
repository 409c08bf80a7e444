"""Where a project or a fund stands, and what comes next."""

from __future__ import annotations

from collections.abc import Iterator
from datetime import date, timedelta
from typing import Any

import attrs

from mrvkit import Period
from mrvkit.quantities.numbers import exact_text
from mrvkit_ledger.entry import Entry
from mrvkit_ledger.procedure import kinds, lookup
from mrvkit_ledger.procedure.committee import Committee
from mrvkit_ledger.procedure.figures import Figure, period_json
from mrvkit_ledger.procedure.funds import Fund, find_fund
from mrvkit_ledger.procedure.history import History
from mrvkit_ledger.procedure.portfolio import Group, Totals, lines_by, lines_of, unattributed_lines
from mrvkit_ledger.procedure.published import last_disclosed
from mrvkit_ledger.procedure.steps import Signer, signer_of
from mrvkit_ledger.procedure.verification import obstacle
from mrvkit_ledger.procedure.verifier_steps import verifier_steps
from mrvkit_ledger.store import Ledger


@attrs.frozen(kw_only=True)
class Opinion:
    meeting: int
    on: int
    text: str
    adopted: bool


@attrs.frozen(kw_only=True)
class Status:
    """`verifiers` are by the entry that they signed off. `disclosed` are the entries in the latest disclosure."""

    history: History
    verifiers: dict[int, Signer]
    opinions: list[Opinion]
    disclosed: set[int]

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
    def state(self) -> str:
        history, measured = self.history, self.history.standing("monitored")
        if history.awaiting_measurement():
            return "awaiting a new measurement"
        if any(history.open_findings(figure) for figure in history.figures.values() if figure.stands):
            return "findings open"
        if any(figure.open_alerts for figure in history.figures.values() if figure.stands):
            return "alerts open"
        if not all(figure.verified for figure in measured):
            return "monitored"
        if measured:
            return "disclosed" if self.disclosed.issuperset(figure.entry for figure in measured) else "verified"
        if not history.standing("planned"):
            last = next(reversed(history.figures.values()))
            return last.fate if last.fate != "withdrawn" and history.omissions else "withdrawn"
        return "monitoring plan agreed" if history.agreements else "planned"

    @property
    def alerts(self) -> list[str]:
        standing = (figure for figure in self.history.figures.values() if figure.stands)
        numbered = ((figure, *each) for figure in standing for each in enumerate(self.alerts_of(figure), 1))
        return [f"Entry {figure.entry}, alert {number}: {alert}" for figure, number, alert in numbered]

    def alerts_of(self, figure: Figure) -> list[str]:
        """Each with the verifier's reason, if it was accepted."""
        return [
            f"{alert}. Accepted by {self.verifiers[figure.entry].name}: {figure.accepted[alert]}"
            if alert in figure.accepted
            else alert
            for alert in figure.alerts
        ]

    @property
    def next_steps(self) -> list[str]:
        """The lender's on a ledger, and the verifier's on a bundle."""
        return verifier_steps(self.history) if self.history.omissions else list(dict.fromkeys(self._next_steps()))

    def _next_steps(self) -> Iterator[str]:
        history = self.history
        plans, measured = history.standing("planned"), history.standing("monitored")
        unagreed = [plan for plan in plans if plan.replayable and plan.entry not in history.agreements.values()]
        if not history.fund:
            if not plans and not history.agreements and not any(not figure.replayable for figure in measured):
                yield 'Calculate the planned reductions, from a file with stage = "planned": mrv calc FILE'
            for plan in unagreed[:1]:
                yield f"Agree the monitoring plan for entry {plan.entry}: mrv plan {plan.entry} --agree-with NAME"
        for change in history.awaiting_measurement():
            yield f"Measure again, for the time from the material change of {change.date}: mrv calc FILE"
        for figure in (*plans, *measured):
            for finding in history.open_findings(figure):
                verb, text = ("close", "") if finding.answered_by else ("answer", " TEXT")
                yield f"{verb.capitalize()} finding {finding.entry}: mrv review {verb} {finding.entry}{text}"
        for figure in measured:
            if figure.verified or history.open_findings(figure):
                continue
            if figure.open_alerts:
                yield (
                    f"Correct entry {figure.entry}: mrv calc FILE --supersedes {figure.entry}. If it is right, the "
                    f'verifier accepts each alert: mrv review sign-off {figure.entry} --accept 1 "REASON"'
                )
            elif refusal := obstacle(history, figure):
                yield f"Entry {figure.entry} cannot be signed off, as {refusal.cause}: {refusal.fix.replace('`', '')}"
            else:
                yield f"Have someone other than {figure.recorded_by} verify it: mrv review sign-off {figure.entry}"
        for figure in history.figures.values():
            if figure.entry in self.disclosed and not figure.verified:
                now = f"has since been {figure.fate}" if figure.fate else "is no longer verified"
                yield f"Entry {figure.entry} was published and {now}. Make a new disclosure: mrv disclose -o FILE"
        if any(figure.verified and figure.entry not in self.disclosed for figure in measured):
            yield "Disclose the verified reductions: mrv disclose -o FILE"
        if plans and not measured and (history.agreements or history.fund or not unagreed):
            yield 'Report the first year of operation, from a file with stage = "monitored": mrv calc FILE'
        if self.state == "disclosed" and all(
            figure.verified for figure in history.figures.values() if figure.entry in self.disclosed
        ):
            after = max(figure.period.end for figure in measured) + timedelta(days=1)
            yield f"Nothing is due. A further monitored period may start on {after}"

    def state_of(self, figure: Figure) -> str:
        if not figure.stands:
            return f"{figure.fate} by entry {figure.ended_by}"
        if figure.verified:
            return f"verified by {self.verifiers[figure.entry]}"
        agreed = [number for number, plan in self.history.agreements.items() if plan == figure.entry]
        if figure.stage == "planned":
            return f"monitoring plan agreed in entry {agreed[-1]}" if agreed else "no monitoring plan"
        if lost := self.history.lost_sign_off(figure):
            return f"not verified: the sign-off of entry {lost} was {self.history.lapse_of(lost)}"
        return "not verified"

    def to_json(self) -> dict[str, Any]:
        history, waiting = self.history, self.history.awaiting_measurement()
        return {
            "project": history.id,
            "name": history.name,
            "state": self.state,
            "alerts": self.alerts,
            "next": self.next_steps,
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
        }

    def _described(self, figure: Figure) -> dict[str, Any]:
        verifier = self.verifiers.get(figure.entry)
        return attrs.asdict(figure) | {
            "period": period_json(figure.period),
            "reductions": exact_text(figure.reductions),
            "by_year": {str(year): exact_text(amount) for year, amount in figure.by_year.items()},
            "by_twelve_months": [*map(exact_text, figure.by_twelve_months)],
            "finance_share": {str(year): exact_text(share) for year, share in figure.finance_share.items()},
            "state": self.state_of(figure),
            "verified": figure.verified,
            "verifier": verifier and attrs.asdict(verifier),
            "disclosed": figure.entry in self.disclosed,
        }


@attrs.frozen(kw_only=True)
class FundStatus:
    fund: Fund
    projects: list[History]
    opinions: list[Opinion]

    @property
    def unattributed(self) -> Totals:
        return Totals.of(unattributed_lines(self.fund, self.projects))

    @property
    def totals(self) -> Totals:
        lines = [line for history in self.projects for line in lines_of(history)]
        return Totals.of([*lines, *unattributed_lines(self.fund, self.projects)])

    @property
    def next_steps(self) -> list[str]:
        attach = [f"Attach each project once it is known: mrv fund attach {self.fund.id} PROJECT"]
        follow = ["Follow each project: mrv status PROJECT"] if self.projects else []
        return attach + follow if self.unattributed.planned or not self.projects else follow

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


class _FundInBundle(FundStatus):
    @property
    def next_steps(self) -> list[str]:
        return ["Follow each project: mrv status PROJECT --ledger BUNDLE.zip"] if self.projects else []


def status(ledger: Ledger, project: str) -> Status | FundStatus:
    """Reads only the entries that concern this project or fund."""
    if (fund := find_fund(ledger, project)) and not lookup.numbers_of(ledger, project, kinds.FIGURES):
        attached = (entry for entry in ledger.entries(kind=kinds.ATTACHMENT) if entry.body.get("fund") == fund.id)
        projects = [History.of(ledger, e.project) for e in attached if not lookup.successor_of(ledger, e.number)]
        kind = _FundInBundle if ledger.omissions else FundStatus
        return kind(fund=fund, projects=projects, opinions=_opinions(ledger, {fund.entry}))
    history = History.of(ledger, project)
    signed = {figure.entry: figure.sign_off for figure in history.figures.values() if figure.sign_off}
    return Status(
        history=history,
        verifiers={number: signer_of(ledger.entry(step)) for number, step in signed.items()},
        opinions=_opinions(ledger, set(history.figures)),
        disclosed=last_disclosed(ledger),
    )


def status_of_entry(ledger: Ledger, entry: Entry) -> Status:
    """That of the project which a figure belongs to."""
    found = status(ledger, entry.project)
    assert isinstance(found, Status)
    return found


def _opinions(ledger: Ledger, entries: set[int]) -> list[Opinion]:
    return [
        Opinion(meeting=meeting.number, on=item["entry"], text=item["opinion"], adopted=item["adopted"])
        for meeting in Committee.of(ledger).meetings
        for item in meeting.body["items"]
        if item.get("entry") in entries
    ]
