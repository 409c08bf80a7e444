"""A project's state, derived by reading its entries in order."""

from __future__ import annotations

from bisect import bisect_left, bisect_right
from collections.abc import Container, Iterable
from datetime import date
from decimal import Decimal

import attrs

from mrvkit import Notice, Period
from mrvkit.errors import suggest
from mrvkit.quantities.numbers import add_exactly, exact_text
from mrvkit_ledger.actions import SEE_LOG, Action, NextStep
from mrvkit_ledger.entry import Entry, reading, wrong_kind
from mrvkit_ledger.errors import AgainstProcedure, bad_input
from mrvkit_ledger.omissions import FATES, Omissions
from mrvkit_ledger.signatures import last_seen
from mrvkit_ledger.state import kinds
from mrvkit_ledger.state.lookup import entries_of
from mrvkit_ledger.state.recorded_figures import FORWARD, Figure, Finding, overlap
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
    agreements: dict[int, int] = attrs.Factory(dict)  # each monitoring plan, and the planned figure that it rests on
    changes: list[Change] = attrs.Factory(list)
    findings: dict[int, Finding] = attrs.Factory(dict)
    attachment: int | None = None
    ended: dict[int, tuple[int, str]] = attrs.Factory(dict)  # the entry that ends each one, and which of FATES it is
    sign_offs: dict[int, tuple[int, int]] = attrs.Factory(dict)  # each one's figure, and the last entry its maker saw
    omissions: Omissions | None = None
    _plans: list[Figure] = attrs.Factory(list)  # those that stand, which never overlap, in order of time

    @classmethod
    def of(cls, ledger: Ledger, project: str) -> History:
        history = cls(omissions=ledger.omissions)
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
        with reading(entry):
            kind, body = entry.kind, entry.body
            if (earlier := entry.filing.get("supersedes")) is not None:
                self._end(earlier, entry.number, "withdrawn" if kind == kinds.WITHDRAWAL else "superseded")
            if kind in kinds.FIGURES:
                self._add(entry)
            elif kind == kinds.AGREEMENT:
                self.agreements[entry.number] = self._known(body["entry"], self.figures)
            elif kind == kinds.CHANGE:
                self.changes.append(
                    Change(entry=entry.number, date=date.fromisoformat(body["date"]), text=body["text"])
                )
            elif kind == kinds.FINDING:
                self._raise(Finding.of(entry))
            elif kind in (kinds.ANSWER, kinds.CLOSURE):
                if finding := self.findings.get(self._known(body["entry"], self.findings)):
                    if kind == kinds.ANSWER:
                        finding.answered_by.append(entry.recorded_by)
                    else:
                        finding.closure = entry.number
            elif kind == kinds.SIGN_OFF:
                self._sign_off(entry)
            elif kind == kinds.ATTACHMENT:
                self.fund, self.attachment = body["fund"], entry.number
            self._allow_for_omissions(entry.number)

    def _known(self, number: int, among: Container[int]) -> int:
        if number not in among and not (self.omissions and isinstance(number, int)):
            raise KeyError(number)
        return number

    def _raise(self, finding: Finding) -> None:
        self.findings[finding.entry] = finding
        if (figure := self.figures.get(self._known(finding.on, self.figures))) and finding.blocks:
            figure.sign_off, figure.accepted = None, {}

    def _sign_off(self, entry: Entry) -> None:
        number = self._known(entry.body["entry"], self.figures)
        self.sign_offs[entry.number] = number, last_seen(entry)
        if not (figure := self.figures.get(number)):
            self._allow_for_omissions(number)
            return
        accepted = {item["alert"]: item["reason"] for item in entry.body.get("accepted", ())}
        figure.alerts = tuple(dict.fromkeys([*figure.alerts, *accepted]))
        if not self.taken_away_by(entry.number):
            figure.sign_off, figure.accepted = entry.number, accepted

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
        if figure.stage == "planned":
            first = bisect_left(self._plans, figure.period.start, key=lambda plan: plan.period.end)
            after = bisect_right(self._plans, figure.period.end, key=lambda plan: plan.period.start)
            for replaced in self._plans[first:after]:
                replaced.ended_by, replaced.fate = entry.number, "replaced"
                self.ended[replaced.entry] = entry.number, "replaced"
            self._plans[first:after] = [figure]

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

    def standing(self, stage: str) -> list[Figure]:
        return [figure for figure in self.figures.values() if figure.stage == stage and figure.stands]

    def finance_share(self, figure: Figure, year: int) -> Decimal | None:
        """Return the lender's fraction of a year's reductions: the figure's own, or else the latest that another
        states.
        """
        stating = (other for other in reversed(self.figures.values()) if other.stands)
        return next((each.finance_share[year] for each in (figure, *stating) if year in each.finance_share), None)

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

    def open_findings(self, figure: Figure) -> list[Finding]:
        """Return the open findings that stand against a figure, with the forward actions that have come up."""
        still_open = [found for found in self.findings.values() if not found.closure]
        return [
            found
            for found in still_open
            if (self.concerns(found, figure) if found.blocks else self.comes_up(found, figure) and not figure.sign_off)
        ]

    def concerns(self, finding: Finding, figure: Figure) -> bool:
        """Return whether it is on this figure, or on one whose place this took: recording again answers no finding."""
        link: Figure | None = figure
        while link and link.entry > finding.on and link.supersedes is not None and link.supersedes < link.entry:
            link = self.figures.get(link.supersedes)
        if not (other := self.figures.get(finding.on)):
            return link is None  # the bundle does not show where the corrections began
        return link is other or (
            not other.stands and other.stage == figure.stage and overlap(other.period, figure.period)
        )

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
        later = (
            found for found in self.findings.values() if found.on == number and found.blocks and found.entry > seen
        )
        return min(later, key=lambda found: found.entry, default=None)

    def lost_sign_off(self, figure: Figure) -> int | None:
        """Return the last sign-off of a figure that is no longer verified."""
        own = [sign_off for sign_off, (number, _) in self.sign_offs.items() if number == figure.entry]
        return own[-1] if own and not figure.verified else None

    def awaiting_measurement(self) -> list[Change]:
        measured = self.standing("monitored")
        return [
            change
            for change in self.changes
            if not any(figure.entry > change.entry and change.precedes(figure) for figure in measured)
        ]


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
