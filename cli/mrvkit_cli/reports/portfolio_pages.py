"""The portfolio and the public disclosure, as pages."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from decimal import Decimal
from pathlib import Path
from typing import Any

from mrvkit_cli.reports.charts import Bar, placed
from mrvkit_cli.reports.linked import write_linked
from mrvkit_cli.reports.pages import render
from mrvkit_cli.totals import UNNAMED, remarks_on
from mrvkit_ledger import Ledger
from mrvkit_ledger.procedure.portfolio import MEASURES, Portfolio, Totals, grouped


def write_portfolio(
    ledger: Ledger, portfolio: Portfolio, output: Path, dimensions: Sequence[str], *, with_reports: bool = True
) -> None:
    figures = portfolio.figures()
    shown = [name for name in dict.fromkeys(dimensions) if portfolio.lines and (name != "fund" or portfolio.funds)]
    write_linked(
        ledger,
        [figure.entry for _, figure in figures if figure.replayable and with_reports],
        output,
        "portfolio.html",
        portfolio=portfolio,
        totals=portfolio.totals,
        remarks=list(remarks_on(portfolio)),
        charts={name: _chart(name, grouped(portfolio.lines, name)) for name in shown},
        figures=figures,
    )


def _chart(dimension: str, groups: list[tuple[Any, Totals]]) -> list[tuple[object, list[tuple[Bar, str, str, str]]]]:
    """Each group with its three bars, all on one scale."""
    bars = placed([Bar(measure, getattr(totals, measure)) for _, totals in groups for measure in MEASURES])
    size = len(MEASURES)
    return [(value or UNNAMED[dimension], bars[at * size : (at + 1) * size]) for at, (value, _) in enumerate(groups)]


def render_disclosure(summary: Mapping[str, Any]) -> str:
    def bars(name: str) -> list[Bar]:
        return [Bar(str(row[name] or UNNAMED[name]), Decimal(row["verified"])) for row in summary[f"by_{name}"]]

    charts = {name: bars(name) for name in ("year", "country", "methodology")}
    return render("disclosure.html", summary=summary, charts=charts, decimal=Decimal)
