"""Relations between a project's typed figures and the same facts as daily meter readings."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from datetime import date, datetime, timedelta
from decimal import Decimal
from random import Random

import attrs

from mrvkit import Calculation, Input, show
from mrvkit.quantities.units import parse_unit
from mrvkit_testing.relations import both, is_above, is_same
from mrvkit_testing.variants import Outcome, Place, Subject, written_as

Rows = Mapping[str, Sequence[Decimal | None]]
"""For each key, a reading for each day; None is a missing one."""
_BY_TIME = ("averaged-by-time", "averaged-within-rows")
_FEWEST_DAYS = 4


@attrs.frozen
class Metered:
    """The monitored totals of a project, and the ratios that may go with them."""

    subject: Subject
    totals: dict[str, Input]
    ratios: dict[str, Input]

    @classmethod
    def of(cls, subject: Subject) -> Metered:
        figures = [(place, item) for place, item in subject.figures if _could_be_read(place, item)]
        totals = {item.key: item for _, item in figures if item.nature == "amount" and item.role == "monitored"}
        ratios = {item.key: item for _, item in figures if parse_unit(item.unit).is_ratio}
        return cls(subject, totals, ratios)

    @property
    def days(self) -> int:
        return self.subject.calculation.project.period.day_count

    def shared_out(self, key: str, weights: Sequence[int]) -> list[Decimal]:
        part = Decimal(self.totals[key].value) / sum(weights)
        return [Decimal(f"{part * weight:.14e}") for weight in weights]

    def calculate(self, rows: Rows) -> Outcome:
        start, changes, files = self.subject.calculation.project.period.start, {}, {}
        for number, (key, readings) in enumerate(rows.items(), 1):
            name, unit = f"test-meter-{number}.csv", (self.totals | self.ratios)[key].unit
            days = enumerate(readings)
            lines = (f"{start + timedelta(day)},{'' if reading is None else f'{reading:f}'}\n" for day, reading in days)
            files[name] = "Date,Reading\n" + "".join(lines)
            changes[key] = {"readings": name, "column": "Reading", "unit": unit, "decimal": ".", "source": "A test"}
        return self.subject.with_(changes, files)


def _could_be_read(place: Place, item: Input) -> bool:
    is_plain = written_as(place.raw).count("/") == item.unit.count("/")  # no /yr or /period
    return is_plain and bool(item.unit) and not place.field.is_list and not place.field.spec.is_per_year


def readings_for_totals(subject: Subject, chance: Random) -> Iterator[str]:
    """Readings give what their total gives, and a ratio counts for nothing on a day when nothing flows."""
    metered = Metered.of(subject)
    is_dated = any(place.field.type in (date, datetime) and place.raw is not None for place in subject.places)
    if not metered.totals or metered.days < _FEWEST_DAYS or is_dated:
        return  # with dates, it matters when each amount arose, and a total does not say
    weights = [0, 1, *(chance.randrange(4) for _ in range(metered.days - 2))]
    totals = {key: metered.shared_out(key, weights) for key in metered.totals}
    ratios = {
        key: [Decimal(item.value) * (1 if weight else Decimal("0.9")) for weight in weights]
        for key, item in metered.ratios.items()
    }
    outcome = metered.calculate(totals | ratios)
    if not isinstance(outcome, Calculation):
        ratios, outcome = {}, metered.calculate(totals)
    elif by_time := {key for notice in outcome.notices if notice.code in _BY_TIME for key in notice.keys}:
        ratios = {key: rows for key, rows in ratios.items() if key not in by_time}
        outcome = metered.calculate(totals | ratios)
    if isinstance(outcome, Calculation) and not is_same(outcome.reductions, subject.calculation.reductions):
        keys = ", ".join([*totals, *ratios])
        yield f"readings: with the same facts as readings ({keys}), the reductions are {both(outcome, subject)}"


def data_gaps(subject: Subject, chance: Random) -> Iterator[str]:
    """Check that a gap never gives more than it would if it were filled with the period's other readings."""
    metered = Metered.of(subject)
    if not metered.totals or metered.days < _FEWEST_DAYS:
        return
    weights = [chance.randrange(8, 13) for _ in range(metered.days)]
    keys = chance.sample(sorted(metered.totals), min(2, len(metered.totals)))
    day, rows = chance.randrange(1, metered.days - 1), {key: metered.shared_out(key, weights) for key in keys}
    others = {key: [*readings[:day], *readings[day + 1 :]] for key, readings in rows.items()}

    def filled_with(fillings: Mapping[str, Decimal | None]) -> Outcome:
        return metered.calculate({key: [*rest[:day], fillings[key], *rest[day:]] for key, rest in others.items()})

    with_gap = filled_with(dict.fromkeys(keys))
    filled = filled_with({key: chance.choice([min, max])(rest) for key, rest in others.items()})
    if (
        isinstance(with_gap, Calculation)
        and isinstance(filled, Calculation)
        and is_above(with_gap.reductions, filled.reductions)
    ):
        figures = f"{show(with_gap.reductions)} tCO2e, and {show(filled.reductions)} when filled with other readings"
        yield f"data gaps: a missing day of {' and '.join(keys)} gives {figures}"
