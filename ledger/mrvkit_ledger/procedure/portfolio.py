"""Planned, monitored and verified reductions across a ledger, today or as they stood on a past day."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from datetime import date
from decimal import Decimal
from operator import attrgetter
from typing import Any

import attrs

from mrvkit import Period
from mrvkit.quantities.numbers import EXACT, ZERO, exact_text
from mrvkit_ledger.entry import FIRST_PREVIOUS
from mrvkit_ledger.errors import Altered
from mrvkit_ledger.integrity import check_link
from mrvkit_ledger.names import key_of
from mrvkit_ledger.procedure.funds import Fund
from mrvkit_ledger.state import kinds
from mrvkit_ledger.state.history import AgainstPlan, History
from mrvkit_ledger.state.recorded_figures import Figure
from mrvkit_ledger.state.trust import Trust, TrustedKeys
from mrvkit_ledger.store import Ledger

__all__ = ["Group", "Line", "Portfolio", "Totals", "grouped", "lines_by", "lines_of", "unattributed_lines"]

MEASURES = ("planned", "monitored", "verified")
DIMENSIONS = ("year", "country", "methodology", "fund", "project")


@attrs.frozen(kw_only=True)
class Line:
    """One entry's reductions in one calendar year. With no project, it is what a fund has not yet attributed."""

    entry: int
    project: str
    year: int
    country: str
    methodology: str
    fund: str
    stage: str
    verified: bool
    replayable: bool
    reductions: Decimal
    shared_by_days: bool = False
    finance_share: Decimal | None = None
    trust: Trust | None = None  # of its sign-off

    @property
    def attributed(self) -> Decimal:
        """The lender's part. With no share stated, that is nothing."""
        return EXACT.multiply(self.reductions, self.finance_share or ZERO)


@attrs.define
class Totals:
    """The planned, monitored and verified reductions.

    In tCO2e. What is verified is also monitored, so the three are never added to each other.
    """

    planned: Decimal = ZERO
    monitored: Decimal = ZERO
    verified: Decimal = ZERO

    @classmethod
    def of(cls, lines: Iterable[Line]) -> Totals:
        totals = cls()
        for line in lines:
            if line.stage == "planned":
                totals.planned = EXACT.add(totals.planned, line.reductions)
            else:
                totals.monitored = EXACT.add(totals.monitored, line.reductions)
            if line.verified:
                totals.verified = EXACT.add(totals.verified, line.reductions)
        return totals

    @classmethod
    def attributed(cls, lines: Iterable[Line]) -> Totals | None:
        """Return the lender's part of these lines. None if none of them has a finance share."""
        shared = [attrs.evolve(line, reductions=line.attributed) for line in lines if line.finance_share is not None]
        return cls.of(shared) if shared else None

    def to_json(self) -> dict[str, str]:
        return {name: exact_text(getattr(self, name)) for name in MEASURES}


def lines_of(history: History) -> Iterator[Line]:
    for figure in history.figures.values():
        for year, amount in figure.by_year.items() if figure.stands else ():
            yield Line(
                entry=figure.entry,
                project=history.id,
                year=year,
                country=figure.country,
                methodology=figure.methodology,
                fund=history.fund,
                stage=figure.stage,
                verified=figure.verified,
                replayable=figure.replayable,
                reductions=amount,
                shared_by_days=figure.shared_by_days,
                finance_share=history.finance_share(figure, year),
                trust=figure.trust,
            )


def unattributed_lines(fund: Fund, projects: Iterable[History]) -> Iterator[Line]:
    plans = (plan for history in projects for plan in history.standing("planned"))
    for year, amount in fund.unattributed(plans).items():
        yield Line(
            entry=fund.entry,
            project="",
            year=year,
            country=fund.country,
            methodology="",
            fund=fund.id,
            stage="planned",
            verified=False,
            replayable=False,
            reductions=amount,
        )


def grouped(lines: Iterable[Line], dimension: str) -> list[tuple[Any, Totals]]:
    return [(value, Totals.of(group)) for value, group in lines_by(lines, dimension)]


def lines_by(lines: Iterable[Line], dimension: str) -> list[tuple[Any, list[Line]]]:
    """Group the lines by one dimension, in order, with those that have no such value last."""
    groups: dict[Any, list[Line]] = {}
    for line in lines:
        groups.setdefault(getattr(line, dimension), []).append(line)
    return [(value, groups[value]) for value in sorted(groups, key=lambda value: (not value, value))]


@attrs.frozen
class Group:
    """The lines of one project, year, country, methodology or fund."""

    value: Any
    totals: Totals
    attributed: Totals | None
    against_plan: AgainstPlan | None
    shared_by_days: bool
    by_trust: dict[Trust, Decimal] = attrs.Factory(dict)  # the verified reductions, by what shows who signed them off

    @classmethod
    def of(cls, value: Any, lines: Sequence[Line], against_plan: AgainstPlan | None) -> Group:
        is_shared = any(line.shared_by_days for line in lines)
        by_trust = {trust: totals.verified for trust, totals in grouped(filter(attrgetter("trust"), lines), "trust")}
        return cls(value, Totals.of(lines), Totals.attributed(lines), against_plan, is_shared, by_trust)

    def to_json(self) -> dict[str, Any]:
        more = {
            "attributed": self.attributed and self.attributed.to_json(),
            "same_days": self.against_plan and self.against_plan.to_json(),
            "shared_by_days": self.shared_by_days,
            "verified_by_trust": {str(trust): exact_text(amount) for trust, amount in self.by_trust.items()},
        }
        return self.totals.to_json() | {name: part for name, part in more.items() if part}


@attrs.frozen(kw_only=True)
class Portfolio:
    """All the projects and funds of a ledger.

    `entries` and `head` are the count and the last hash of the entries that were read.
    """

    as_of: date | None
    entries: int
    head: str
    projects: list[History]
    funds: list[Fund]
    lines: list[Line]
    owners: dict[int, str]  # the project of every figure, whether or not it still counts

    @classmethod
    def of(cls, ledger: Ledger, as_of: date | None = None) -> Portfolio:
        """Read the entries recorded by the end of `as_of`, in UTC. Their hashes and links are checked on the way."""
        projects: dict[str, History] = {}
        funds: dict[str, Fund] = {}
        count, head, keys = 0, FIRST_PREVIOUS, TrustedKeys.of(ledger, as_of)
        for entry in ledger.entries():
            if as_of and entry.recorded_at[:10] > str(as_of):
                break
            if not ledger.omissions:  # a bundle has gaps, and was checked as it was opened
                if entry.number != count + 1:
                    raise Altered(f"entry {count + 1} was removed")
                check_link(entry, head)
            count, head = entry.number, entry.hash
            if entry.kind in kinds.OF_A_PROJECT:
                if (key := key_of(entry.project)) not in projects:
                    projects[key] = History(omissions=ledger.omissions, keys=keys)
                projects[key].apply(entry)
            elif entry.kind == kinds.FUND:
                funds[entry.project] = Fund.of(entry)
        lines = [line for history in projects.values() for line in lines_of(history)]
        attached: dict[str, list[History]] = {}
        for history in projects.values():
            attached.setdefault(history.fund, []).append(history)
        lines += [line for fund in funds.values() for line in unattributed_lines(fund, attached.get(fund.id, ()))]
        counted = [history for history in projects.values() if any(f.stands for f in history.figures.values())]
        owners = {number: history.id for history in projects.values() for number in history.figures}
        return cls(
            owners=owners,
            as_of=as_of,
            entries=count,
            head=head,
            projects=counted,
            funds=list(funds.values()),
            lines=lines,
        )

    @property
    def totals(self) -> Totals:
        return Totals.of(self.lines)

    @property
    def not_replayable(self) -> Totals:
        """The part of the totals that other institutions calculated."""
        return Totals.of(line for line in self.lines if line.project and not line.replayable)

    @property
    def unattributed(self) -> Decimal:
        """The part of the planned total that funds have not yet attributed to a project."""
        return Totals.of(line for line in self.lines if not line.project).planned

    def against_plan(self, year: int | None = None) -> AgainstPlan | None:
        within = Period(date(year, 1, 1), date(year, 12, 31)) if year else None
        return AgainstPlan.of_all(history.against_plan(within) for history in self.projects)

    def groups(self, dimension: str) -> list[Group]:
        histories = {history.id: history for history in self.projects}

        def against_plan(value: Any) -> AgainstPlan | None:
            if dimension == "year":
                return self.against_plan(value)
            return histories[value].against_plan() if dimension == "project" and value else None

        return [Group.of(value, lines, against_plan(value)) for value, lines in lines_by(self.lines, dimension)]

    @property
    def whole(self) -> Group:
        return Group.of(None, self.lines, self.against_plan())

    def figures(self) -> list[tuple[History, Figure]]:
        """Return the figures that are not superseded, replaced or withdrawn, each with its project's history."""
        return [(history, figure) for history in self.projects for figure in history.figures.values() if figure.stands]

    def to_json(self) -> dict[str, Any]:
        return {
            **self.whole.to_json(),
            "as_of": self.as_of and str(self.as_of),
            "entries": self.entries,
            "head": self.head,
            "projects": len(self.projects),
            "unattributed": exact_text(self.unattributed),
            "not_replayable": self.not_replayable.to_json(),
        } | {
            f"by_{name}": [{name: group.value or None, **group.to_json()} for group in self.groups(name)]
            for name in DIMENSIONS
        }
