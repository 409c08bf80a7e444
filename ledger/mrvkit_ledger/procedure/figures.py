"""A figure of reductions as the procedure sees it: calculated here, or taken from another institution."""

from __future__ import annotations

import decimal
from collections.abc import Iterable, Mapping
from datetime import date
from decimal import Decimal
from functools import reduce
from typing import Any

import attrs

from mrvkit import Period
from mrvkit.quantities.numbers import CONTEXT, ZERO
from mrvkit_ledger.entry import CALCULATION, Entry

# Wide enough that no sum of recorded figures is rounded.
EXACT = decimal.Context(prec=2400)


@attrs.define(kw_only=True)
class Figure:
    """What became of it is filled in as later entries are read."""

    entry: int
    stage: str
    period: Period
    reductions: Decimal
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

    @classmethod
    def of(cls, entry: Entry) -> Figure:
        body, project = entry.body, entry.body["project"]
        calculated = entry.kind == CALCULATION
        # Read from the JSON, as building each entry's whole calculation would make a portfolio several times slower.
        reductions = (
            body["graph"]["nodes"][body["results"]["reductions"]]["value"] if calculated else body["reductions"]
        )
        return cls(
            entry=entry.number,
            stage=project["stage"],
            period=period_from(project["period"]),
            reductions=amount_from(reductions),
            methodology=body["methodology"]["id"] if calculated else f"{body['institution']}: {body['mechanism']}",
            country=project.get("country", ""),
            replayable=calculated,
            recorded_by=entry.recorded_by,
            supersedes=entry.filing.get("supersedes"),
            flags=tuple(entry.filing.get("warnings", ())),
            alerts=(*body.get("alerts", ()), *entry.filing.get("alerts", ())),
        )

    def expected_in(self, period: Period) -> Decimal:
        """What this figure gives for as many days."""
        return CONTEXT.divide(EXACT.multiply(self.reductions, period.day_count), self.period.day_count)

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


def add_exactly(amounts: Iterable[Decimal]) -> Decimal:
    return reduce(EXACT.add, amounts, ZERO)


def by_year(amount: Decimal, period: Period) -> dict[int, Decimal]:
    """Shared between calendar years by their days in the period. The shares add up to the amount exactly."""
    shares = {}
    for year in range(period.start.year, period.end.year):
        days = Period(max(period.start, date(year, 1, 1)), date(year, 12, 31)).day_count
        shares[year] = CONTEXT.divide(EXACT.multiply(amount, days), period.day_count)
    return shares | {period.end.year: EXACT.subtract(amount, add_exactly(shares.values()))}
