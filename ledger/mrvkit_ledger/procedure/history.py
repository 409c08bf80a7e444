"""A project's state, derived by reading its entries in order."""

from __future__ import annotations

from bisect import bisect_left, bisect_right
from collections.abc import Iterable
from datetime import date
from decimal import Decimal

import attrs

from mrvkit import Period
from mrvkit.errors import suggest
from mrvkit.quantities.numbers import add_exactly, exact_text
from mrvkit_ledger.entry import Entry
from mrvkit_ledger.procedure import kinds
from mrvkit_ledger.procedure.errors import AgainstProcedure, bad_input, reading, wrong_kind
from mrvkit_ledger.procedure.figures import Figure, overlap
from mrvkit_ledger.procedure.lookup import entries_of
from mrvkit_ledger.store import Ledger


@attrs.define(kw_only=True)
class Finding:
    entry: int
    on: int
    text: str
    answered_by: list[str] = attrs.Factory(list)
    closure: int | None = None

    @property
    def state(self) -> str:
        return "closed" if self.closure else "answered" if self.answered_by else "open"


@attrs.frozen(kw_only=True)
class Change:
    entry: int
    date: date
    text: str

    def precedes(self, figure: Figure) -> bool:
        """Whether the figure's period runs into the time after the change."""
        return figure.period.end >= self.date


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
    """`id` is as the project's latest figure spells it."""

    id: str = ""
    name: str = ""
    confidential: bool = False
    fund: str = ""
    figures: dict[int, Figure] = attrs.Factory(dict)
    agreements: dict[int, int] = attrs.Factory(dict)  # each monitoring plan, and the planned figure that it rests on
    changes: list[Change] = attrs.Factory(list)
    findings: dict[int, Finding] = attrs.Factory(dict)
    _attachment: int | None = None
    _plans: list[Figure] = attrs.Factory(list)  # those that stand, which never overlap, in order of time

    @classmethod
    def of(cls, ledger: Ledger, project: str) -> History:
        history = cls()
        for entry in entries_of(ledger, project, *kinds.OF_A_PROJECT):
            history.apply(entry)
        if not history.figures:
            known = ledger.query("SELECT DISTINCT project FROM entries WHERE project != '' LIMIT 2000")
            fix = suggest(project, (name for (name,) in known)) if known else "record it with `mrv calc`"
            raise bad_input(f"the ledger has no project '{project}'", fix)
        return history

    def apply(self, entry: Entry) -> None:
        with reading(entry):
            kind, body = entry.kind, entry.body
            if (earlier := entry.filing.get("supersedes")) is not None:
                self._end(earlier, entry)
            if kind in kinds.FIGURES:
                self._add(entry)
            elif kind == kinds.AGREEMENT:
                self.agreements[entry.number] = self.figures[body["entry"]].entry
            elif kind == kinds.CHANGE:
                self.changes.append(
                    Change(entry=entry.number, date=date.fromisoformat(body["date"]), text=body["text"])
                )
            elif kind == kinds.FINDING:
                self.findings[entry.number] = Finding(entry=entry.number, on=body["entry"], text=body["text"])
                self.figures[body["entry"]].sign_off, self.figures[body["entry"]].accepted = None, {}
            elif kind == kinds.ANSWER:
                self.findings[body["entry"]].answered_by.append(entry.recorded_by)
            elif kind == kinds.CLOSURE:
                self.findings[body["entry"]].closure = entry.number
            elif kind == kinds.SIGN_OFF:
                figure = self.figures[body["entry"]]
                figure.sign_off = entry.number
                figure.accepted = {item["alert"]: item["reason"] for item in body.get("accepted", ())}
                figure.alerts = tuple(dict.fromkeys([*figure.alerts, *figure.accepted]))
            elif kind == kinds.ATTACHMENT:
                self.fund, self._attachment = body["fund"], entry.number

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
            self._plans[first:after] = [figure]

    def _end(self, number: int, by: Entry) -> None:
        if number == self._attachment:
            self.fund = ""
        elif any(change.entry == number for change in self.changes):
            self.changes = [change for change in self.changes if change.entry != number]
        else:
            figure = self.figures[number]
            if figure.stage == "planned" and figure.stands:
                self._plans.remove(figure)
            figure.ended_by, figure.fate = by.number, "withdrawn" if by.kind == kinds.WITHDRAWAL else "superseded"

    def standing(self, stage: str) -> list[Figure]:
        return [figure for figure in self.figures.values() if figure.stage == stage and figure.stands]

    def finance_share(self, figure: Figure, year: int) -> Decimal | None:
        """The lender's fraction of a year's reductions: the figure's own, or else the latest that another states."""
        stating = (other for other in reversed(self.figures.values()) if other.stands)
        return next((each.finance_share[year] for each in (figure, *stating) if year in each.finance_share), None)

    def against_plan(self, within: Period | None = None) -> AgainstPlan | None:
        """Over the days that have both a plan and a monitored figure. None if there are none."""
        both = [
            (plan.expected_in(days), figure.expected_in(days), days.day_count)
            for figure in self.standing("monitored")
            for plan in self._plans
            if (shared := plan.period.shared_with(figure.period)) and (days := shared.shared_with(within or shared))
        ]
        planned, monitored, day_counts = zip(*both, strict=True) if both else ((), (), ())
        return AgainstPlan(add_exactly(planned), add_exactly(monitored), sum(day_counts)) if both else None

    def open_findings(self, figure: Figure) -> list[Finding]:
        """With those on the figures that it took the place of: recording again does not answer a finding."""
        chain, link = {figure.entry}, figure
        while link.supersedes is not None:
            link = self.figures[link.supersedes]
            chain.add(link.entry)

        def concerns(other: Figure) -> bool:
            gone = not other.stands and other.stage == figure.stage and overlap(other.period, figure.period)
            return gone or other.entry in chain

        return [found for found in self.findings.values() if not found.closure and concerns(self.figures[found.on])]

    def awaiting_measurement(self) -> list[Change]:
        measured = self.standing("monitored")
        return [
            change
            for change in self.changes
            if not any(figure.entry > change.entry and change.precedes(figure) for figure in measured)
        ]


def standing_figure(ledger: Ledger, number: int, rule: str) -> tuple[History, Figure]:
    """The figure of an entry that a step is about, which must still count."""
    entry = ledger.entry(number)
    if entry.kind not in kinds.FIGURES:
        raise wrong_kind(entry, "a figure of reductions")
    history = History.of(ledger, entry.project)
    figure = history.figures[number]
    if not figure.stands:
        cause = f"entry {number} was {figure.fate} by entry {figure.ended_by}, and no longer counts"
        raise AgainstProcedure(cause, rule, f"`mrv status {history.id}` shows the entries that stand")
    return history, figure
