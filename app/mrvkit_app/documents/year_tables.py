"""The table of years that registries print: baseline, project emissions, leakage and reductions."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from decimal import Decimal

import attrs

from mrvkit import RESULTS, Calculation, Period, show
from mrvkit.quantities.numbers import EXACT, add_exactly
from mrvkit_app.wording import RESULT_TITLES, tonnes
from mrvkit_ledger import Ledger
from mrvkit_ledger.state.history import History


@attrs.frozen(kw_only=True)
class YearRow:
    """One year of a table.

    `results` lacks the parts of the reductions if another institution calculated some of them.
    """

    year: int
    periods: tuple[Period, ...]
    results: Mapping[str, Decimal]
    attributed: Decimal | None
    shares: frozenset[Decimal | None]
    shared_by_days: bool

    @classmethod
    def joining(cls, rows: Sequence[YearRow]) -> YearRow:
        names = [name for name in RESULTS if all(name in row.results for row in rows)]
        attributed = [row.attributed for row in rows if row.attributed is not None]
        return cls(
            year=rows[0].year,
            periods=tuple(period for row in rows for period in row.periods),
            results={name: add_exactly(row.results[name] for row in rows) for name in names},
            attributed=add_exactly(attributed) if attributed else None,
            shares=frozenset(share for row in rows for share in row.shares),
            shared_by_days=any(row.shared_by_days for row in rows),
        )

    @property
    def days(self) -> str:
        """Its days in words. Empty for a whole year."""
        count = sum(period.day_count for period in self.periods)
        span = Period(min(period.start for period in self.periods), max(period.end for period in self.periods))
        if count != span.day_count:
            return f"{count} days"
        return "" if span.is_year else f"{span.start.day} {span.start:%b} to {span.end.day} {span.end:%b}"

    @property
    def share(self) -> Decimal | None:
        return next(iter(self.shares)) if len(self.shares) == 1 else None


@attrs.frozen
class YearTable:
    rows: list[YearRow]
    remarks: tuple[str, ...] = ()

    @classmethod
    def of_calculation(cls, calculation: Calculation) -> YearTable:
        results = {name: calculation.result_by_year(name) for name in RESULTS}
        shares = dict(calculation.project.finance_share)
        return cls([*_rows(calculation.project.period, results, shares, calculation.is_shared_by_days)])

    @classmethod
    def of_project(cls, ledger: Ledger, history: History, stage: str) -> YearTable:
        """Return the years of a project's figures that count."""
        by_year: dict[int, list[YearRow]] = {}
        figures = history.standing(stage)
        for figure in figures:
            results = {"reductions": figure.by_year}
            if figure.replayable:
                calculation = ledger.entry(figure.entry).calculation
                results = {name: calculation.result_by_year(name) for name in RESULTS}
            shares = {year: history.finance_share(figure, year) for year in figure.by_year}
            for row in _rows(figure.period, results, shares, figure.shared_by_days):
                by_year.setdefault(row.year, []).append(row)
        remarks = ["Where another institution calculated a figure, only its reductions are known."]
        return cls(
            [YearRow.joining(by_year[year]) for year in sorted(by_year)],
            tuple(remarks * any(not figure.replayable for figure in figures)),
        )

    @property
    def total(self) -> YearRow:
        return YearRow.joining(self.rows)

    @property
    def names(self) -> list[str]:
        """Deductions have a column only if there are any."""
        return [name for name in RESULTS if name != "deductions" or any(row.results.get(name) for row in self.rows)]

    @property
    def has_share(self) -> bool:
        return any(row.attributed is not None for row in self.rows)

    @property
    def titles(self) -> list[str]:
        return [*(RESULT_TITLES[name] for name in self.names), *["Finance share", "Lender's part"] * self.has_share]

    def texts(self, row: YearRow) -> list[str]:
        texts = [tonnes(row.results[name]) if name in row.results else "" for name in self.names]
        share = "" if row.share is None else f"{show(row.share * 100)}%"
        return [*texts, *[share, "" if row.attributed is None else tonnes(row.attributed)] * self.has_share]


def _rows(
    period: Period, results: Mapping[str, Mapping[int, Decimal]], shares: Mapping[int, Decimal | None], is_shared: bool
) -> Iterator[YearRow]:
    for days in period.calendar_years():
        year, share = days.start.year, shares.get(days.start.year)
        yield YearRow(
            year=year,
            periods=(days,),
            results={name: amounts[year] for name, amounts in results.items()},
            attributed=None if share is None else EXACT.multiply(results["reductions"][year], share),
            shares=frozenset([share]),
            shared_by_days=is_shared,
        )
