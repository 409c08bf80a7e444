"""Paragraphs 7(d) and 11: the hours of the period for which reductions may be claimed."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from datetime import date, datetime, time, timedelta
from decimal import Decimal
from itertools import pairwise
from typing import ClassVar

import attrs

from mrvkit import (
    Context,
    Interval,
    Need,
    Period,
    Range,
    Value,
    Window,
    add_up,
    constant,
    during,
    exactly_one,
    figure_for,
    key_of,
    monitored,
    refuse,
    required,
    resolution_of,
    setting,
    term,
    together,
    total,
)
from mrvkit_cdm.acm0012 import notes

_FINENESS = {"period": 0, "month": 1, "day": 2, "hour": 3}


@attrs.frozen
class Abnormal:
    name: str | None = setting("What happened")
    start: datetime | None = setting("When it began, on the site's clock")
    end: datetime | None = setting("When normal operation resumed")
    hours: Value | None = monitored(
        "h_listed",
        "h",
        "Length of the abnormal operation, in place of end; with no start, its times are not known",
        within=Range(minimum=0, maximum=1_000_000),
        frequency="Daily",
        nature="amount",
    )

    needs: ClassVar = [Need("end", "hours"), Need("start", when="end")]

    def validate(self) -> None:
        exactly_one(self, "end", "hours")
        if self.end is not None and self.end <= required(self, "start", "with end"):
            refuse(
                self, "end", "this is not after start", 'give the time of day too, or hours = "24 h" for a whole day'
            )

    @property
    def span(self) -> tuple[datetime, datetime] | None:
        if self.start is None:
            return None
        seconds = 0 if self.hours is None else round(figure_for(self.hours).number * 3600)
        return self.start, self.end or self.start + timedelta(seconds=seconds)


@attrs.frozen
class Balance:
    """The energy that leaves a process, and the energy that enters it. Each amount is a figure or a series."""

    leaving: Sequence[Value]
    entering: Sequence[Value] = ()


def _finer_than(amount: Value, others: Sequence[Value]) -> Value | None:
    """Return, as a series, the first of the others that has finer readings than this amount."""
    finer = [other for other in others if _FINENESS[resolution_of(other)] > _FINENESS[resolution_of(amount)]]
    series = (rows for (rows,) in map(together, finer))
    return next((rows for rows in series if total(rows).number), None)


@attrs.frozen
class CreditedHours:
    """A part of the period.

    `window` has all its hours, and `normal` those that are not abnormal. `undated` is the share of the normal hours
    that remains after abnormal operation with no date.
    """

    period: Period
    window: Window
    normal: Window
    undated: Value | None = None
    label: str = ""

    def in_all_hours(self, amount: Value, beside: Sequence[Value] = ()) -> Value:
        """Return how much of an amount falls in this part, abnormal hours included.

        `beside` are the amounts that it is added to or set against. A total follows their readings, if they have any.
        """
        guide = _finer_than(amount, beside)
        if guide is None or resolution_of(amount) != "period" or self.window == self.period.window:
            return during(amount, self.window, self.period, self.named("all hours"))
        notes.TOTAL_BESIDE_READINGS.applies()
        return amount * (self.in_all_hours(guide) / total(guide)).to("")

    def in_normal_hours(self, amount: Value, beside: Sequence[Value] = (), *, against: bool = False) -> Value:
        """Return how much of an amount falls in this part's normal hours.

        `against` is for an amount that lowers the claim. Such an amount is not cut by a share of the time while finer
        readings beside it lose only what they show.
        """
        interval, is_coarse = resolution_of(amount), _finer_than(amount, beside) is not None
        counts_against = is_coarse and against == (total(amount).number > 0)
        if not is_coarse or (interval != "period" and not counts_against):
            dated = during(amount, self.normal, self.period, self.named("normal hours"))
        elif interval != "period":
            dated = during(amount, self._with_normal_hours(interval), self.period, self.named("rows with normal hours"))
        elif self.normal == self.window or (counts_against and self.normal.seconds):
            dated = self.in_all_hours(amount, beside)
        else:
            dated = self.in_all_hours(amount, beside) * (_hours(self.normal) / _hours(self.window))
        if counts_against and self.normal != self.window:
            notes.TOTAL_BESIDE_READINGS.applies()
        return dated if self.undated is None else dated * self.undated

    def _with_normal_hours(self, interval: Interval) -> Window:
        """Return this part's hours, without the days or months that are abnormal from start to end."""
        rows = pairwise(self.period.edges(interval))
        return self.window.without(row for row in rows if not self.normal.after(row[0]).before(row[1]).spans)

    def net(self, balance: Balance, *, in_normal_hours: bool = True) -> Value:
        amounts = [*balance.leaving, *balance.entering]

        def share(amount: Value, against: bool) -> Value:
            return (
                self.in_normal_hours(amount, amounts, against=against)
                if in_normal_hours
                else self.in_all_hours(amount, amounts)
            )

        leaving = add_up((share(amount, False) for amount in balance.leaving), "TJ")
        return leaving - add_up(share(amount, True) for amount in balance.entering) if balance.entering else leaving

    def yearly(self, reference: Value) -> Value:
        return self.in_all_hours(self.period.share_of(reference))

    def supply(self, amount: Value) -> Supply:
        in_normal_hours = self.in_normal_hours(amount)
        if in_normal_hours is not amount:
            description = "The part of an amount that falls in the hours claimed"
            given = next(amount.inputs()).info
            symbol, label = f"{given['symbol']},claimed", self.named(given["label"])
            in_normal_hours = term(
                symbol, in_normal_hours, None, ref="para 7(d) and 11", description=description, label=label
            )
        return Supply(self, self.in_all_hours(amount), in_normal_hours)

    @property
    def with_abnormal_hours(self) -> CreditedHours:
        return attrs.evolve(self, normal=self.window, undated=None)

    def named(self, label: str) -> str:
        return ", ".join(filter(None, [label, self.label]))

    def is_after(self, last_day: date | None) -> bool:
        return last_day is not None and self.window.spans[0][0].date() > last_day

    def split(self, last_days: Iterable[date]) -> list[CreditedHours]:
        """Return the parts into which the ends of these lifetimes divide this one."""
        ((start, end),) = self.window.spans
        cuts = sorted({cut for cut in map(_close_of, last_days) if start < cut < end})
        if not cuts:
            return [self]
        return [
            attrs.evolve(
                self,
                window=Window(((first, last),)),
                normal=self.normal.after(first).before(last),
                label=f"from {first.date()}",
            )
            for first, last in pairwise([start, *cuts, end])
        ]


@attrs.frozen
class Supply:
    """An amount in one part of the period, with and without its abnormal hours."""

    part: CreditedHours
    all_hours: Value
    normal_hours: Value

    def reference(self, yearly: Value) -> Value:
        """Return a yearly figure, scaled so that it can be set against `normal_hours`.

        It shrinks in step with the supply, so listing idle hours as abnormal gains nothing.
        """
        scaled = self.part.yearly(yearly)
        if (self.part.normal == self.part.window and self.part.undated is None) or self.all_hours <= 0:
            return scaled
        return scaled * (self.normal_hours / self.all_hours).to("")


def _close_of(day: date) -> datetime:
    return datetime.combine(day + timedelta(days=1), time())


def _hours(window: Window) -> Value:
    return constant(Decimal(window.seconds) / 3600, "h")


def days_after(last_day: date, context: Context) -> list[Period]:
    """Return the days of the whole period that follow the end of a lifetime, for a notice."""
    return _days_of(context.whole_period.window.after(_close_of(last_day)))


def _abnormal_days(abnormal: Sequence[Abnormal], lifetime_end: date, context: Context) -> list[Period]:
    """Return the days of the whole period that lose abnormal hours, or none if some of those hours have no date."""
    if any(item.span is None for item in abnormal):
        return []
    life = context.whole_period.window.before(_close_of(lifetime_end))
    normal = life.without(item.span for item in abnormal if item.span)
    return _days_of(life.without(normal.spans))


def _days_of(window: Window) -> list[Period]:
    # A span does not include its end, so one that ends at midnight does not touch the next day.
    return [Period(start.date(), (end - timedelta.resolution).date()) for start, end in window.spans]


def credited_hours(lifetime_end: date, abnormal: Sequence[Abnormal], context: Context) -> CreditedHours:
    """Return the hours of the period up to the end of the waste energy equipment's lifetime."""
    period = context.period
    life = period.window.before(_close_of(lifetime_end))
    if life != period.window:
        description = "Hours within the lifetime of the waste energy equipment"
        term("h_life", _hours(life), "h", ref="para 11", description=description, note=notes.LIFETIME)
        message = (
            f"nothing is credited after {lifetime_end} (para 11). A figure that is only a total is shared out by time, "
            "which is right only if it arose evenly; to avoid that, end the period on that day"
        )
        context.warn(
            message,
            "inputs.equipment_lifetime_end",
            code="waste-equipment-expired",
            days=days_after(lifetime_end, context),
        )
    if not abnormal or not life.spans:
        return CreditedHours(period, life, life)
    for number, item in enumerate(abnormal, 1):
        _record_event(item, item.name or str(number), context)
    normal = life.without(item.span for item in abnormal if item.span)
    undated = [item.hours for item in abnormal if item.start is None and item.hours is not None]
    if undated and add_up(undated) > _hours(normal):
        cause = f"{add_up(undated)} are listed, and only {_hours(normal)} could be claimed"
        refuse(next(item for item in abnormal if item.start is None), "hours", cause, "correct the hours")
    left_out = term(
        "h_abnormal",
        add_up([_hours(life.without(normal.spans)), *undated]),
        "h",
        ref="para 7(d)",
        description="Hours of abnormal operation, left out of the claim",
        note=notes.ABNORMAL,
    )
    detail = f"{left_out} of abnormal operation are left out of the claim"
    if left_out.number or period == context.whole_period:
        days = _abnormal_days(abnormal, lifetime_end, context)
        context.warn(f"{detail} (para 7(d))", "inputs.abnormal_operation", code="abnormal-hours-left-out", days=days)
    if not any(hours > 0 for hours in undated):
        return CreditedHours(period, life, normal)
    description = "Share of the hours that is left by abnormal operation with no date"
    share = term(
        "s_normal",
        1 - add_up(undated) / during(period.hours, normal, period),
        "",
        ref="para 7(d)",
        description=description,
    )
    return CreditedHours(period, life, normal, share)


def _record_event(item: Abnormal, label: str, context: Context) -> None:
    if item.span is None:
        return
    start, end = item.span
    if not context.whole_period.window.after(start).before(end).seconds:
        context.warn(
            "this lies outside the period, and leaves nothing out", key_of(item), code="abnormal-hours-outside-period"
        )
    elif item.end is not None and start.time() == end.time() == time():
        context.warn(
            f"{end.date()} itself counts as normal; if it was not, end a day later",
            key_of(item, "end"),
            code="abnormal-end-day-normal",
        )
    length = _hours(Window((item.span,))) if item.hours is None else figure_for(item.hours)
    description = f"Abnormal operation from {start:%Y-%m-%d %H:%M} to {end:%Y-%m-%d %H:%M}"
    term("h_event", length, "h", ref="para 7(d)", description=description, label=label)
