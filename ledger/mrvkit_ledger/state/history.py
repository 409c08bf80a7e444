"""A project's state, derived by reading its entries in order."""

from __future__ import annotations

from bisect import bisect_left, bisect_right, insort
from collections.abc import Container, Iterable, Iterator, Mapping
from contextlib import contextmanager
from contextvars import ContextVar
from datetime import date
from decimal import Decimal
from itertools import chain
from typing import Any

import attrs

from mrvkit import Notice, Period
from mrvkit.errors import suggest
from mrvkit.quantities.numbers import add_exactly, exact_text
from mrvkit_ledger.actions import SEE_LOG, Action, NextStep
from mrvkit_ledger.entry import Entry, reading, wrong_kind
from mrvkit_ledger.errors import AgainstProcedure, bad_input
from mrvkit_ledger.names import key_of
from mrvkit_ledger.omissions import FATES, Omissions
from mrvkit_ledger.signatures import last_seen
from mrvkit_ledger.state import kinds
from mrvkit_ledger.state.lookup import entries_of
from mrvkit_ledger.state.recorded_figures import FORWARD, Agreement, Figure, Finding, agreement_for, overlap
from mrvkit_ledger.state.subjects import check_subjects
from mrvkit_ledger.state.trust import KeyDecision, TrustedKeys, Verifier
from mrvkit_ledger.store import Ledger

_MOST_SUGGESTED_FROM = 2000


@attrs.frozen(kw_only=True)
class Change:
    entry: int
    date: date
    text: str

    def precedes(self, figure: Figure) -> bool:
        """Return whether the figure's period runs into the time after the change."""
        return figure.period.end >= self.date


class _LeftOutFinding(Finding):
    """A bundle states only its number, and an entry that it stands against."""

    @property
    def title(self) -> str:
        return "kind not shown"


@attrs.frozen
class AgainstPlan:
    """The plan and the result of the same days, in tCO2e."""

    planned: Decimal
    monitored: Decimal
    days: int

    @classmethod
    def of_all(cls, parts: Iterable[AgainstPlan | None]) -> AgainstPlan | None:
        found = [part for part in parts if part]
        planned, monitored = (add_exactly(getattr(part, name) for part in found) for name in ("planned", "monitored"))
        return cls(planned, monitored, sum(part.days for part in found)) if found else None

    def to_json(self) -> dict[str, str]:
        return {"planned": exact_text(self.planned), "monitored": exact_text(self.monitored)}


@attrs.define
class History:
    """One project's figures, findings and sign-offs.

    `id` is as the project's latest figure spells it. With `omissions`, the entries are a bundle's, and not all.
    """

    id: str = ""
    name: str = ""
    confidential: bool = False
    fund: str = ""
    figures: dict[int, Figure] = attrs.Factory(dict)
    monitoring_plans: dict[int, Agreement] = attrs.Factory(dict)
    changes: list[Change] = attrs.Factory(list)
    findings: dict[int, Finding] = attrs.Factory(dict)
    answers: dict[int, list[int]] = attrs.Factory(dict)  # by finding
    attachment: int | None = None
    ended: dict[int, tuple[int, str]] = attrs.Factory(dict)  # the entry that ends each one, and which of FATES it is
    sign_offs: dict[int, tuple[int, int]] = attrs.Factory(dict)  # each one's figure, and the last entry its maker saw
    verifiers: dict[int, Verifier] = attrs.Factory(dict)  # of each closure and sign-off
    without_trust: set[int] = attrs.Factory(set)  # those of them that needed a trusted key, and have none
    omissions: Omissions | None = None
    keys: TrustedKeys = attrs.Factory(TrustedKeys)
    _plans: list[Figure] = attrs.Factory(list)  # those that stand, which never overlap, in order of time
    _described: dict[int, Mapping[str, Any]] = attrs.Factory(dict)  # each figure's name and confidentiality, if stated
    _closed_without_trust: set[int] = attrs.Factory(set)
    # The rest are indexes, so that a project with many periods is no slower for each of them.
    _hashes: dict[int, str] = attrs.Factory(dict)
    _last_sign_off: dict[int, int] = attrs.Factory(dict)  # by figure
    _findings_on: dict[int, list[Finding]] = attrs.Factory(dict)
    _far_reaching: dict[int, Finding] = attrs.Factory(dict)  # those that may bear on a figure other than their own
    _with_share: list[Figure] = attrs.Factory(list)

    @classmethod
    def of(cls, ledger: Ledger, project: str) -> History:
        if (kept := _KEPT.get()) and kept.ledger is ledger:
            return kept.history_of(project)
        return cls._read(ledger, project)

    @classmethod
    def _read(cls, ledger: Ledger, project: str) -> History:
        history = cls(omissions=ledger.omissions, keys=TrustedKeys.of(ledger))
        for entry in entries_of(ledger, project, *kinds.OF_A_PROJECT):
            history.apply(entry)
        if not history.figures:
            if ledger.omissions:
                raise bad_input(f"the bundle has no figure of the project '{project}'", "check its id").advising(
                    SEE_LOG
                )
            known = ledger.project_ids()[:_MOST_SUGGESTED_FROM]
            fix = suggest(project, known) if known else "record a calculation of it first"
            raise bad_input(f"the ledger has no project '{project}'", fix)
        return history

    def apply(self, entry: Entry) -> None:
        check_subjects(entry, self._hashes.get)
        self._hashes[entry.number] = entry.hash
        with reading(entry):
            kind, body = entry.kind, entry.body
            if (earlier := entry.filing.get("supersedes")) is not None:
                self._end(earlier, entry.number, "withdrawn" if kind == kinds.WITHDRAWAL else "superseded")
            if kind in kinds.FIGURES:
                self._add(entry)
            elif kind == kinds.AGREEMENT:
                self.monitoring_plans[entry.number] = Agreement.of(entry)
                if plan := self.figures.get(self._known(body["entry"], self.figures)):
                    plan.agreement = entry.number
            elif kind == kinds.WITHDRAWAL:
                for each in body.get("restores", ()):
                    self._restore(each["entry"], entry.number)
                self._describe_without(body["entry"])
            elif kind == kinds.CHANGE:
                self.changes.append(
                    Change(entry=entry.number, date=date.fromisoformat(body["date"]), text=body["text"])
                )
            elif kind == kinds.FINDING:
                self._raise(Finding.of(entry))
            elif kind == kinds.ANSWER:
                if finding := self.findings.get(self._known(body["entry"], self.findings)):
                    finding.answered_by.append(entry.recorded_by)
                    self.answers.setdefault(finding.entry, []).append(entry.number)
            elif kind == kinds.CLOSURE:
                finding = self.findings.get(self._known(body["entry"], self.findings))
                if self._is_admitted(entry) and finding:
                    finding.closure = entry.number
                elif finding:
                    self._closed_without_trust.add(finding.entry)
            elif kind == kinds.SIGN_OFF:
                self._sign_off(entry)
            elif kind == kinds.ATTACHMENT:
                self.fund, self.attachment = body["fund"], entry.number
            self._allow_for_omissions(entry.number)

    def _known(self, number: int, among: Container[int]) -> int:
        if number not in among and not (self.omissions and isinstance(number, int)):
            raise KeyError(number)
        return number

    def _is_admitted(self, step: Entry) -> bool:
        verifier = self.verifiers[step.number] = self.keys.verifier_of(step)
        if not self.keys.admit(step.number, verifier):
            self.without_trust.add(step.number)
        return step.number not in self.without_trust

    def _raise(self, finding: Finding) -> None:
        self.findings[finding.entry] = finding
        self._findings_on.setdefault(finding.on, []).append(finding)
        figure = self.figures.get(self._known(finding.on, self.figures))
        if figure and finding.blocks:
            figure.sign_off, figure.accepted, figure.trust = None, {}, None
        if not (figure and figure.stands and finding.blocks):
            self._far_reaching[finding.entry] = finding

    def _sign_off(self, entry: Entry) -> None:
        number, is_admitted = self._known(entry.body["entry"], self.figures), self._is_admitted(entry)
        self.sign_offs[entry.number] = number, last_seen(entry)
        self._last_sign_off[number] = entry.number
        if not (figure := self.figures.get(number)):
            self._allow_for_omissions(number)
            return
        accepted = {item["alert"]: item["reason"] for item in entry.body.get("accepted", ())}
        figure.alerts = tuple(dict.fromkeys([*figure.alerts, *accepted]))
        doubted = self._closed_without_trust
        if doubted and any(found.entry in doubted for found in self.open_findings(figure)):
            self.without_trust.add(entry.number)  # it rests on a closure that does not count
        elif is_admitted and not self.taken_away_by(entry.number):
            figure.sign_off, figure.accepted, figure.trust = entry.number, accepted, self.verifiers[entry.number].trust

    def _allow_for_omissions(self, number: int) -> None:
        """What the sender states of an entry counts at once, although it may have happened later."""
        if not self.omissions:
            return
        if figure := self.figures.get(number):
            figure.alerts = tuple(dict.fromkeys([*figure.alerts, *self.omissions.alerts.get(number, ())]))
        for item in self.omissions.about(number, *FATES):
            self._end(number, item.entry, item.fact)
        for item in self.omissions.about(number, kinds.FINDING):
            if item.entry not in self.findings:
                text = "(The sender left it out of this bundle.)"
                self._raise(_LeftOutFinding(entry=item.entry, on=number, text=text))
                self._allow_for_omissions(item.entry)
        for item in self.omissions.about(number, kinds.CLOSURE) if number in self.findings else ():
            self.findings[number].closure = item.entry

    def _add(self, entry: Entry) -> None:
        figure = self.figures[entry.number] = Figure.of(entry)
        project = entry.body["project"]
        self.id, self.name = entry.project, project.get("name", self.name)
        self.confidential = project.get("confidential", self.confidential)
        self._described[entry.number] = {key: project[key] for key in ("name", "confidential") if key in project}
        if figure.finance_share:
            self._with_share.append(figure)
        if figure.stage == "planned":
            figure.agreement = entry.filing.get("keeps_agreement", {}).get("entry")
            for replaced in self.plans_in(figure.period):
                self._end(replaced.entry, entry.number, "replaced")
            insort(self._plans, figure, key=lambda plan: plan.period.start)

    def _restore(self, number: int, by: int) -> None:
        plan = self.figures.get(self._known(number, self.figures))
        if plan and plan.fate == "replaced" and self.ended[number][0] < by and not self.plans_in(plan.period):
            del self.ended[number]
            plan.ended_by, plan.fate = None, ""
            insort(self._plans, plan, key=lambda each: each.period.start)
            for trial in self.figures.values():
                if trial.entry > number and trial.fate == "replaced" and not trial.agreement:
                    self._described.pop(trial.entry, None)

    def _describe_without(self, withdrawn: int) -> None:
        """Take back the name that a withdrawn figure gave. It may leave the project confidential, but never public."""
        self._described.pop(withdrawn, None)
        latest = {key: value for stated in self._described.values() for key, value in stated.items()}
        self.name, self.confidential = (
            latest.get("name", self.name),
            self.confidential or latest.get("confidential", False),
        )

    def _end(self, number: int, by: int, fate: str) -> None:
        self.ended[number] = by, fate
        if number == self.attachment:
            self.fund = ""
        elif any(change.entry == number for change in self.changes):
            self.changes = [change for change in self.changes if change.entry != number]
        elif figure := self.figures.get(self._known(number, self.figures)):
            if figure.stage == "planned" and figure.stands:
                self._plans.remove(figure)
            figure.ended_by, figure.fate = by, fate
            self._far_reaching |= {found.entry: found for found in self._findings_on.get(number, ())}

    @property
    def agreements(self) -> dict[int, int]:
        """Each monitoring plan's entry, and the planned figure that it rests on."""
        return {number: agreed.plan for number, agreed in self.monitoring_plans.items()}

    def plans_in(self, period: Period) -> list[Figure]:
        """Return the plans that count and share a day with the period, in order of time."""
        first = bisect_left(self._plans, period.start, key=lambda plan: plan.period.end)
        return self._plans[first : bisect_right(self._plans, period.end, key=lambda plan: plan.period.start)]

    def last_agreed(self, but: int | None = None) -> list[Figure]:
        """Return the agreed plans, without any that was withdrawn or gave way to a later agreed plan."""
        later: list[Figure] = []
        found = []
        for plan in reversed(self.figures.values()):
            if plan.agreement and plan.fate != "withdrawn" and plan.entry != but:
                if not any(overlap(plan.period, other.period) for other in later):
                    found.append(plan)
                later.append(plan)
        return found

    def displaced_by(self, plan: Figure) -> list[Figure]:
        """Return the agreed plans in whose place a plan counts, although it was not agreed itself."""
        if plan.stage != "planned" or plan.agreement or not plan.stands or not self.monitoring_plans:
            return []
        return [each for each in self.last_agreed() if each.fate == "replaced" and overlap(each.period, plan.period)]

    def flagged_steps(self, figure: Figure) -> list[tuple[int, KeyDecision]]:
        """Return a figure's sign-off and closures whose key was revoked for that time, each with the revocation.

        A sign-off after the revocation has taken the earlier closures into account.
        """
        revocations = {
            each.entry: each for each in self.keys.decisions if each.since and each.entry > (figure.sign_off or 0)
        }
        near = self.findings_near(figure) if revocations else []
        steps = [figure.sign_off, *(found.closure for found in near if self.concerns(found, figure))]
        revoked = ((step, self.verifiers[step].revoked_in) for step in steps if step and step in self.verifiers)
        return [(step, revocations[by]) for step, by in revoked if by and by in revocations]

    def agreement_number(self, figure: Figure) -> int | None:
        """Return the monitoring plan that was agreed for a plan, or under which a period was monitored."""
        if figure.stage == "planned" or not figure.replayable:
            return figure.agreement
        for item in self.omissions.about(figure.entry, kinds.AGREEMENT) if self.omissions else ():
            return item.entry

        def is_withdrawn(plan: int) -> bool:
            by, fate = self.ended.get(plan, (0, ""))
            return fate == "withdrawn" and by < figure.entry

        earlier = (each for each in self.monitoring_plans.values() if each.entry < figure.entry)
        found = agreement_for(figure.period, earlier, is_withdrawn)
        return found.entry if found else None

    def agreement_of(self, figure: Figure) -> Agreement | None:
        """Return that monitoring plan itself, unless a bundle leaves it out."""
        return self.monitoring_plans.get(self.agreement_number(figure) or 0)

    def standing(self, stage: str) -> list[Figure]:
        return [figure for figure in self.figures.values() if figure.stage == stage and figure.stands]

    def finance_share(self, figure: Figure, year: int) -> Decimal | None:
        """Return the lender's fraction of a year's reductions: the figure's own, or else the latest that another
        states.
        """
        stating = (other for other in reversed(self._with_share) if other.stands)
        return next((each.finance_share[year] for each in chain([figure], stating) if year in each.finance_share), None)

    def against_plan(self, within: Period | None = None) -> AgainstPlan | None:
        """Set the results against the plans, over the calendar years that both cover. None if there are none.

        Where a plan ends within one, what was monitored in its days is not known, and that year is left out.
        """
        both = []
        for figure in self.standing("monitored"):
            for days, result in zip(figure.period.calendar_years(), figure.by_year.values(), strict=True):
                plans = [(plan, shared) for plan in self._plans if (shared := plan.period.shared_with(days))]
                if sum(shared.day_count for _, shared in plans) == days.day_count and days.shared_with(within or days):
                    both.append(
                        (add_exactly(plan.expected_in(shared) for plan, shared in plans), result, days.day_count)
                    )
        planned, monitored, day_counts = zip(*both, strict=True) if both else ((), (), ())
        return AgainstPlan(add_exactly(planned), add_exactly(monitored), sum(day_counts)) if both else None

    def findings_on(self, figure: Figure) -> list[Finding]:
        return self._findings_on.get(figure.entry, [])

    def findings_near(self, figure: Figure) -> list[Finding]:
        """Return, in order, the findings on a figure and those on others that could bear on it."""
        near = self._far_reaching | {found.entry: found for found in self.findings_on(figure)}
        return [near[number] for number in sorted(near)]

    def open_findings(self, figure: Figure) -> list[Finding]:
        """Return the open findings that stand against a figure, with the forward actions that have come up."""
        return [found for found in self.findings_near(figure) if not found.closure and self.holds_up(found, figure)]

    def holds_up(self, finding: Finding, figure: Figure) -> bool:
        """Return whether a finding, while it is open, stands in the way of this figure's sign-off."""
        if finding.blocks:
            return self.concerns(finding, figure)
        return self.comes_up(finding, figure) and not figure.sign_off

    def figures_of(self, finding: Finding) -> list[Figure]:
        """Return the figure that a finding was raised on, and the others that it concerns or holds up."""
        if finding.entry not in self._far_reaching:
            return [self.figures[finding.on]]
        figures = self.figures.values()
        return [each for each in figures if self.concerns(finding, each) or self.holds_up(finding, each)]

    def concerns(self, finding: Finding, figure: Figure) -> bool:
        """Return whether it is on this figure, or on one whose place this took: recording again answers no finding."""
        other = self.figures.get(finding.on)
        if other and not other.stands and other.stage == figure.stage and overlap(other.period, figure.period):
            return True
        link: Figure | None = figure
        while link and link.entry > finding.on and link.supersedes is not None and link.supersedes < link.entry:
            link = self.figures.get(link.supersedes)
        return link is other  # or neither is there, and the bundle does not show where the corrections began

    def comes_up(self, finding: Finding, figure: Figure) -> bool:
        """Return whether the figure is of a monitored period after that of a forward action."""
        if finding.blocks or figure.stage != "monitored" or self.concerns(finding, figure):
            return False
        raised_on = self.figures.get(finding.on)
        if raised_on and raised_on.stage == "monitored":
            return figure.period.start > raised_on.period.end
        return figure.entry > finding.entry

    def taken_away_by(self, sign_off: int) -> Finding | None:
        """Return the first finding on the figure that the sign-off's maker had not seen."""
        number, seen = self.sign_offs[sign_off]
        return self.first_finding_after(number, seen)

    def first_finding_after(self, figure: int, seen: int) -> Finding | None:
        """Return the first finding after the entry `seen` that would take a sign-off of this figure away."""
        later = (found for found in self._findings_on.get(figure, ()) if found.blocks and found.entry > seen)
        return min(later, key=lambda found: found.entry, default=None)

    def lost_sign_off(self, figure: Figure) -> int | None:
        """Return the last sign-off of a figure that is no longer verified."""
        return None if figure.verified else self._last_sign_off.get(figure.entry)

    def awaiting_measurement(self) -> list[Change]:
        measured = self.standing("monitored")
        return [
            change
            for change in self.changes
            if not any(figure.entry > change.entry and change.precedes(figure) for figure in measured)
        ]


class _Kept:
    """The histories that one job has read. Each is brought up to date with the entries that the job has added."""

    def __init__(self, ledger: Ledger) -> None:
        self.ledger, self._last = ledger, len(ledger)
        self._histories: dict[str, History] = {}

    def history_of(self, project: str) -> History:
        for entry in self.ledger.entries(within=range(self._last + 1, 2**63)):
            self._last = entry.number
            if entry.kind in kinds.OF_A_PROJECT and (history := self._histories.get(key_of(entry.project))):
                history.apply(entry)
        if (key := key_of(project)) not in self._histories:
            self._histories[key] = History._read(self.ledger, project)
        return self._histories[key]


_KEPT: ContextVar[_Kept | None] = ContextVar("kept", default=None)


@contextmanager
def keeping_histories(ledger: Ledger) -> Iterator[None]:
    """Read each project only once, in a job that takes many steps. Nobody else may write to the ledger meanwhile."""
    token = _KEPT.set(_Kept(ledger))
    try:
        yield
    finally:
        _KEPT.reset(token)


def standing_figure(ledger: Ledger, number: int, rule: str) -> tuple[History, Figure]:
    """Return the figure of an entry that a step is about, which must still count."""
    entry = ledger.entry(number)
    if entry.kind not in kinds.FIGURES:
        raise wrong_kind(entry, "a figure of reductions")
    history = History.of(ledger, entry.project)
    figure = history.figures[number]
    if not figure.stands:
        cause = f"entry {number} was {figure.fate} by entry {figure.ended_by}, and no longer counts"
        raise AgainstProcedure(cause, rule, "take an entry that still counts").advising(
            NextStep(Action.SEE_STATUS, name=history.id)
        )
    return history, figure


def forward_actions_due(ledger: Ledger, project: str, period: Period) -> list[Notice]:
    """Return a warning for each forward action that a new monitored figure of this period has to meet."""
    if not any(entry.body.get("kind") == FORWARD for entry in entries_of(ledger, project, kinds.FINDING)):
        return []
    history = History.of(ledger, project)
    return [
        Notice.of(
            "forward-action-due",
            f"the forward action of finding {found.entry} comes up in this period, and must be closed before its "
            f"sign-off: {found.text}",
        )
        for found in history.findings.values()
        if not found.blocks and not found.closure and (raised_on := history.figures.get(found.on))
        if raised_on.stage == "planned" or period.start > raised_on.period.end
    ]
