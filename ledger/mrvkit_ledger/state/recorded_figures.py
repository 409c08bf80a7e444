"""What a project's entries say: a figure of reductions, a monitoring plan, and a finding."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping
from datetime import date
from decimal import Decimal
from typing import Any

import attrs

from mrvkit import Notice, Period
from mrvkit.compat import notice_from_text
from mrvkit_ledger.entry import CALCULATION, Entry, notices_in
from mrvkit_ledger.state.trust import Trust


@attrs.define(kw_only=True)
class Figure:
    """What became of it is filled in as later entries are read."""

    entry: int
    stage: str
    period: Period
    reductions: Decimal
    by_year: dict[int, Decimal]  # which add up exactly to the reductions
    shared_by_days: bool  # whether those rest on a total that was shared between the years by their days
    by_twelve_months: tuple[Decimal, ...]
    finance_share: dict[int, Decimal]
    methodology: str
    country: str
    replayable: bool
    recorded_by: str
    supersedes: int | None
    flags: tuple[str, ...]  # the warnings that the ledger gave as it was recorded
    alerts: tuple[str, ...] = ()  # the calculation's own, and the ledger's
    accepted: dict[str, str] = attrs.Factory(dict)  # each alert that the sign-off accepted, with the reason
    ended_by: int | None = None
    fate: str = ""  # superseded, withdrawn or replaced
    sign_off: int | None = None
    notices: tuple[Notice, ...] = ()  # all that were recorded with it: the calculation's own, and the ledger's
    trust: Trust | None = None  # of its sign-off
    agreement: int | None = None  # of a plan: the monitoring plan that was agreed for it

    @classmethod
    def of(cls, entry: Entry) -> Figure:
        body, project = entry.body, entry.body["project"]
        calculated = entry.kind == CALCULATION
        # Read from the JSON, as building each entry's whole calculation would make a portfolio several times slower.
        period, vintages = period_from(project["period"]), body.get("vintages", ()) if calculated else ()

        def reductions_of(part: Mapping[str, Any]) -> Decimal:
            return amount_from(body["graph"]["nodes"][part["results"]["reductions"]]["value"])

        reductions = reductions_of(body) if calculated else amount_from(body["reductions"])
        by_year = (
            period.by_year([*map(reductions_of, vintages)], reductions)
            if vintages
            else period.shared_by_days(reductions)
        )
        return cls(
            entry=entry.number,
            stage=project["stage"],
            period=period,
            reductions=reductions,
            by_year=by_year,
            shared_by_days=len(by_year) > 1 and (not vintages or bool(body.get("shared_by_days"))),
            by_twelve_months=tuple(map(amount_from, body.get("by_twelve_months", ()))),
            finance_share={int(year): amount_from(share) for year, share in project.get("finance_share", ())},
            methodology=body["methodology"]["id"] if calculated else f"{body['institution']}: {body['mechanism']}",
            country=project.get("country", ""),
            replayable=calculated,
            recorded_by=entry.recorded_by,
            supersedes=entry.filing.get("supersedes"),
            flags=tuple(entry.filing.get("warnings", ())),
            alerts=(*body.get("alerts", ()), *entry.filing.get("alerts", ())),
            notices=(*(notices_in(body) if calculated else ()), *entry.ledger_notices),
        )

    def expected_in(self, period: Period) -> Decimal:
        """Return what this figure gives for those days, or for as many days if they are not its own."""
        return self.period.amount_in(period, self.period.finest_parts(self.by_year.values(), self.by_twelve_months))

    def alert_notice(self, alert: str) -> Notice:
        """Return one of `alerts` as data. An entry of the first release got its alerts later, and only as text."""
        recorded = (notice for notice in self.notices if notice.text == alert)
        return next(recorded, None) or notice_from_text(alert, "alert").named({})

    @property
    def open_alerts(self) -> list[str]:
        return [alert for alert in self.alerts if alert not in self.accepted]

    @property
    def stands(self) -> bool:
        return self.ended_by is None

    @property
    def verified(self) -> bool:
        return self.stands and self.sign_off is not None


def amount_from(text: str) -> Decimal:
    if not (amount := Decimal(text)).is_finite() or abs(amount.adjusted()) > 1100:
        raise ValueError(f"{text!r} is not an amount")
    return amount


def period_from(data: Mapping[str, str]) -> Period:
    period = Period(date.fromisoformat(data["start"]), date.fromisoformat(data["end"]))
    if period.end < period.start:
        raise ValueError("the period ends before it starts")
    return period


def period_json(period: Period) -> dict[str, Any]:
    return {"start": str(period.start), "end": str(period.end)}


def overlap(one: Period, other: Period) -> bool:
    return one.start <= other.end and other.start <= one.end


@attrs.frozen(kw_only=True)
class Agreement:
    """A monitoring plan, as it was agreed with the `counterparty` for the planned entry `plan`."""

    entry: int
    plan: int
    period: Period
    counterparty: str
    items: tuple[Mapping[str, str], ...]

    @classmethod
    def of(cls, entry: Entry) -> Agreement:
        body = entry.body
        items = tuple({name: str(item[name]) for name in _OF_AN_ITEM} for item in body["items"])
        period, other = period_from(body["period"]), str(body["with"])
        return cls(entry=entry.number, plan=body["entry"], period=period, counterparty=other, items=items)

    def to_json(self) -> dict[str, Any]:
        about = {"entry": self.entry, "plan": self.plan, "with": self.counterparty}
        return about | {"period": period_json(self.period), "items": list(self.items)}


_OF_AN_ITEM = ("key", "symbol", "description", "planned", "method", "frequency", "planned_allowed")


def agreement_for(
    period: Period, agreements: Iterable[Agreement], is_withdrawn: Callable[[int], bool]
) -> Agreement | None:
    """Return the monitoring plan for a period: the latest that was agreed for this time or, failing that, for any.

    One whose planned entry was withdrawn gives way to an earlier one.
    """
    return max(
        agreements,
        key=lambda each: (overlap(each.period, period), not is_withdrawn(each.plan), each.entry),
        default=None,
    )


CORRECTIVE, CLARIFICATION, FORWARD = "corrective", "clarification", "forward"
TITLES = {CORRECTIVE: "corrective action", CLARIFICATION: "clarification", FORWARD: "forward action"}


@attrs.define(kw_only=True)
class Finding:
    """A verifier's finding on a figure. `at` is the key of an input or the name of a term, if it points at one."""

    entry: int
    on: int
    text: str
    answered_by: list[str] = attrs.Factory(list)
    closure: int | None = None
    kind: str = CORRECTIVE
    at: str = ""

    @classmethod
    def of(cls, entry: Entry) -> Finding:
        body = entry.body
        if (kind := body.get("kind", CORRECTIVE)) not in TITLES:
            raise ValueError(f"{kind!r} is not a kind of finding")
        return cls(entry=entry.number, on=int(body["entry"]), text=body["text"], kind=kind, at=str(body.get("at", "")))

    @property
    def state(self) -> str:
        return "closed" if self.closure else "answered" if self.answered_by else "open"

    @property
    def blocks(self) -> bool:
        """Whether it stands against the entry that it was raised on."""
        return self.kind != FORWARD

    @property
    def title(self) -> str:
        return TITLES[self.kind]
