"""Relations between a project's period and the same facts in periods that are joined or split."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from datetime import date, datetime, timedelta
from decimal import Decimal
from random import Random

import attrs

from mrvkit import Calculation, Input, Period, show
from mrvkit.compat import matter_of
from mrvkit.project.typed_figures import is_per_period
from mrvkit.quantities.numbers import exact_text
from mrvkit_testing.relations import is_above, is_same
from mrvkit_testing.variants import Outcome, Subject

_DAY = timedelta(days=1)


@attrs.frozen
class _Totals:
    """A project, and those of its typed figures that grow with the period."""

    subject: Subject
    amounts: Mapping[str, Input]

    @classmethod
    def of(cls, subject: Subject) -> _Totals | None:
        """Return the project's totals, or None unless every figure is one typed number, for twelve months or less."""
        calculation, period = subject.calculation, subject.calculation.project.period
        stated = [place.raw if isinstance(place.raw, dict) else {"value": place.raw} for place, _ in subject.figures]
        is_plain = all(
            item.origin in ("given", "default", "table") and "/yr" not in item.unit
            for item in calculation.inputs
            if item.role == "monitored"
        )
        if (
            not is_plain
            or len(period.twelve_months()) > 1
            or any(is_per_period(raw) or "yearly_change" in raw for raw in stated)
        ):
            return None
        return cls(subject, {item.key: item for _, item in subject.figures if item.nature == "amount"})

    def in_period(self, period: Period, times: Decimal, stage: str, per: str = "", **more: str) -> Outcome:
        figures = {
            key: {"value": f"{exact_text(Decimal(item.value) * times)} {item.unit}{per}", "source": "A test", **more}
            for key, item in self.amounts.items()
        }
        content = {**self.subject.content, "stage": stage, "period": {"start": period.start, "end": period.end}}
        return attrs.evolve(self.subject, content=content).with_(figures)


def _says_more(outcome: Calculation, *others: Calculation) -> bool:
    """Return whether the outcome has a notice that the others lack, or one about only some of its days."""
    said = {matter_of(notice) for other in others for notice in other.notices}
    return any(notice.days or matter_of(notice) not in said for notice in outcome.notices)


def joined_years(subject: Subject, chance: Random) -> Iterator[str]:
    """Check that two years in one period give what they give one by one, and as totals no more, unless that is said."""
    if not (totals := _Totals.of(subject)) or not totals.amounts:
        return
    start, growth = subject.calculation.project.period.start, Decimal(chance.randrange(5, 25)) / 100
    first, second, *_ = Period(start, date(start.year + 3, 1, 1)).twelve_months()
    both = Period(first.start, second.end)
    alone = [totals.in_period(first, Decimal(1), "planned"), totals.in_period(second, 1 + growth, "planned")]
    if len(years := [year for year in alone if isinstance(year, Calculation)]) < 2:
        return
    apart = years[0].reductions + years[1].reductions
    planned = totals.in_period(both, Decimal(1), "planned", "/yr", yearly_change=str(growth))
    if isinstance(planned, Calculation) and not is_same(planned.reductions, apart) and not _says_more(planned, *years):
        yield f"joined years: a plan for two years gives {show(planned.reductions)} tCO2e, and its years {show(apart)}"
    typed = totals.in_period(both, 2 + growth, "planned")
    if isinstance(typed, Calculation) and is_above(typed.reductions, apart) and not _says_more(typed, *years):
        yield f"joined years: their totals give {show(typed.reductions)} tCO2e with no warning, not {show(apart)}"


def split_period(subject: Subject, chance: Random) -> Iterator[str]:
    """Check that two parts of a period give no more than the whole, or there is a warning."""
    whole = subject.calculation
    period = whole.project.period
    if not (totals := _Totals.of(subject)) or not totals.amounts or period.day_count < 4:
        return
    middle, share = period.start + timedelta(period.day_count // 2), Decimal(chance.randrange(30, 46)) / 100
    outcomes = [
        totals.in_period(Period(period.start, middle - _DAY), share, whole.project.stage),
        totals.in_period(Period(middle, period.end), 1 - share, whole.project.stage),
    ]
    if len(parts := [part for part in outcomes if isinstance(part, Calculation)]) == 2:
        split = parts[0].reductions + parts[1].reductions
        if is_above(split, whole.reductions) and not any(_says_more(part, whole) for part in parts):
            yield f"split period: its halves give {show(split)} tCO2e with no warning, not {show(whole.reductions)}"


def doubled_period(subject: Subject) -> Iterator[str]:
    """Check that twice the days with twice the amounts give twice the emissions. If not, a nature is probably wrong."""
    is_dated = any(place.field.type in (date, datetime) and place.raw is not None for place in subject.places)
    if is_dated or not (totals := _Totals.of(subject)):
        return
    if any(item.nature == "amount" and item.key not in totals.amounts for item in subject.calculation.inputs):
        return  # such as the rows of a list's file, which cannot be changed here
    period, stage = subject.calculation.project.period, subject.calculation.project.stage
    short, long = (
        totals.in_period(
            Period(period.start, period.start + _DAY * (days - 1)),
            round(Decimal(73) / period.day_count, 6) * days / 73,
            stage,
        )
        for days in (73, 146)
    )
    for name in ("baseline", "project_emissions", "leakage"):
        if isinstance(short, Calculation) and isinstance(long, Calculation):
            once, twice = short.result(name), long.result(name)
            if not is_same(2 * once, twice):
                yield (
                    f"natures: with twice the days and twice the amounts ({', '.join(totals.amounts) or 'none'}), the "
                    f"total of {name} goes from {show(once)} to {show(twice)} tCO2e, which is not double. Check "
                    "each field's nature, and that each yearly figure is scaled with share_of"
                )
