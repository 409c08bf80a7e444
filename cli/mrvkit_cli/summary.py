"""A calculation's heading and totals, as `calc` and `explain` print them."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence

from mrvkit import RESULTS, Calculation, Node
from mrvkit.quantities.numbers import EXACT, add_exactly
from mrvkit_cli.output import say_lines, tonnes

_MOST_NAMED = 12
RESULT_TITLES = dict(
    zip(RESULTS, ("Baseline", "Project emissions", "Leakage", "Deductions", "Reductions"), strict=True)
)


SHARED_BY_DAYS = (
    "A total that crosses New Year was shared between its years by their days, so each year's part is an estimate."
)


def share_lines(calculation: Calculation) -> list[str]:
    """The calendar years, if there are several, and the lender's part, if it is stated."""
    period, shares = calculation.project.period, dict(calculation.project.finance_share)
    if period.start.year == period.end.year and not shares and not calculation.is_shared_by_days:
        return []
    years = calculation.by_year
    width = max(len(tonnes(amount)) for amount in (calculation.baseline, calculation.reductions, *years.values()))
    lines = [f"      in {year:<13} {tonnes(amount):>{width}} tCO2e" for year, amount in years.items() if len(years) > 1]
    if calculation.is_shared_by_days:
        lines.append(f"      {SHARED_BY_DAYS}")
    if shares:
        attributed = add_exactly(EXACT.multiply(years[year], share) for year, share in shares.items())
        lines.append(f"    Lender's share     {tonnes(attributed):>{width}} tCO2e")
    return lines


def summary_lines(calculation: Calculation) -> list[str]:
    project = calculation.project
    figures = {name: tonnes(calculation.result(name)) for name in RESULTS}
    width = max(map(len, figures.values()))
    return [
        f"{project.id}: {project.name}" if project.name else project.id,
        f"{calculation.methodology.pin}, {project.stage}, {project.period}",
        *(
            f"  {sign} {RESULT_TITLES[name]:<18} {figures[name]:>{width}} tCO2e"
            for name, sign in zip(RESULTS, " ---=", strict=True)
        ),
        *share_lines(calculation),
    ]


def print_summary_lines(lines: Sequence[str], *after: str) -> None:
    say_lines([*lines, *after], bold=(0, len(RESULTS) + 1))


def print_summary(calculation: Calculation) -> None:
    print_summary_lines(summary_lines(calculation))


def in_brief(nodes: Sequence[Node]) -> list[str]:
    """Their names. The items of a long list share one, as in EG[540 items]."""
    counts = Counter(node.symbol for node in nodes)
    many = {symbol: f"{symbol}[{count:,} items]" for symbol, count in counts.items() if count > _MOST_NAMED}
    return [node.name for node in nodes if node.symbol not in many] + [*many.values()]
