"""A meter becomes an input: for the whole period, and for each part of it."""

from __future__ import annotations

from bisect import bisect_left
from decimal import Decimal
from functools import cache, partial
from itertools import pairwise

import attrs

from mrvkit.declarations.fields import Nature, Spec
from mrvkit.declarations.readers import Fill, Meter
from mrvkit.project.checks import with_capacity
from mrvkit.project.profiles import Readings
from mrvkit.project.session import Slot
from mrvkit.project.typed_figures import as_declared, fitting_unit, new_input
from mrvkit.quantities.corrections import DECLARED_NATURE, RATE_ADDED_UP
from mrvkit.quantities.numbers import ONE, ZERO
from mrvkit.quantities.period import Period
from mrvkit.quantities.units import Unit
from mrvkit.quantities.value import Interval, Metered, Value


def metered_input(slot: Slot, meter: Meter, origin: str) -> Value:
    session, spec, period = slot.session, slot.spec, slot.session.header.project.period
    fill: Fill = "high" if slot.key in session.filled_high else "low"
    for correction in meter.corrections():
        correction.applies()
    for notice in meter.notices(fill):
        session.trace.tell(notice.about(slot.key))
    fitting_unit(slot, meter.unit.text)
    details: dict[str, object] = {"readings": meter.record(fill), "channels": meter.identities()}
    if not meter.is_level and meter.resolution != "period" and period.day_count > 31:
        details["months"] = meter.rows("month", fill)
    nature = _nature_of(slot, meter)
    leaf = new_input(slot, meter.figure(fill), meter.unit, origin, None, "", nature, None, **details)
    if meter.is_level and spec.nature != "level":
        RATE_ADDED_UP.applies()

    def read(part: Period) -> Value:
        if part == period:
            return with_capacity(_with_readings(leaf, meter, fill, period, spec), slot, is_required=False)
        readings = _PartOfMeter(meter, period, part)
        number = readings.figure(fill)
        info = {**leaf.info, "year": period.name_of(part)}
        info |= {limit: fraction * number for limit, fraction in _relative_limits(leaf).items()}
        return _with_readings(Value("input", number, meter.unit, (), info), readings, fill, part, spec)

    profile = Readings(
        nature=nature,
        is_amount=not meter.is_level,
        info=leaf.info,
        period=period,
        read=read,
        is_one_total=meter.resolution == "period" and not meter.is_level,
    )
    profile.capacity = profile.on(period).capacity
    return session.follow(profile)


def _nature_of(slot: Slot, meter: Meter) -> Nature:
    spec, session = slot.spec, slot.session
    if meter.is_level and not (spec.nature is None and session.guesses.settled(slot.key)):
        if spec.nature == "level" and spec.units[0] == "%" and not spec.declared_nature and not spec.level:
            DECLARED_NATURE.applies()
        return "level"
    if spec.nature or session.in_source:
        return "yearly" if spec.nature == "yearly" else "amount"
    return session.guesses.nature_of(slot.key, spec, meter.unit, "readings")


def _relative_limits(leaf: Value) -> dict[str, Decimal]:
    return {
        name: leaf.info[name] / leaf.number if leaf.number else ONE for name in ("low", "high") if name in leaf.info
    }


def _with_readings(leaf: Value, meter: Meter, fill: Fill, period: Period, spec: Spec) -> Value:
    figure = as_declared(leaf, spec)

    @cache
    def series(interval: Interval) -> Value:
        info = {**leaf.info, **_relative_limits(leaf)}
        rows = meter.rows(interval, fill)
        return Value("input", rows, meter.unit, (), info, interval, not meter.is_level).to(figure.unit)

    running_share = partial(meter.running_share, fill=fill)
    figure.metered = Metered(meter.finest, series, period.edges, meter.resolution, meter.filled, running_share)
    if meter.is_level:
        figure.nature = "level" if meter.resolution != "period" and meter.varies else ""
    else:
        figure.nature = "total" if meter.resolution == "period" else "readings"
    return figure


@attrs.frozen(eq=False, repr=False, slots=False)
class _PartOfMeter(Meter):
    _meter: Meter
    _period: Period
    _part: Period

    @property
    def unit(self) -> Unit:
        return self._meter.unit

    @property
    def finest(self) -> Interval:
        return self._meter.finest

    @property
    def resolution(self) -> Interval:
        return self._meter.resolution

    @property
    def is_level(self) -> bool:
        return self._meter.is_level

    def rows(self, interval: Interval, fill: Fill) -> tuple[Decimal, ...]:
        first, last = self._part.span
        if interval in ("hour", "day"):
            per_day = 24 if interval == "hour" else 1
            start = (self._part.start - self._period.start).days * per_day
            return self._meter.rows(interval, fill)[start : start + self._part.day_count * per_day]
        finer: Interval = "month" if {first, last} <= set(self._period.edges("month")) else "day"
        rows, edges = self._meter.rows(finer, fill), self._period.edges(finer)
        joined = []
        for start_at, end_at in pairwise(self._part.edges(interval)):
            inside = range(bisect_left(edges, start_at), bisect_left(edges, end_at))
            if self.is_level and len(inside) > 1:
                weighted = sum((rows[at] * (edges[at + 1] - edges[at]).days for at in inside), ZERO)
                joined.append(weighted / (end_at - start_at).days)
            else:
                joined.append(sum((rows[at] for at in inside), ZERO))
        return tuple(joined)

    def running_share(self, above: Decimal, fill: Fill) -> Decimal:
        """Return the share of these days in which the level is running.

        From the hours, and corrected as the whole period's is by readings that are shorter than an hour.
        """
        by_hours = Meter.running_share(self._meter, above, fill)
        correction = self._meter.running_share(above, fill) / by_hours if by_hours else ONE
        return min(ONE, super().running_share(above, fill) * correction)
