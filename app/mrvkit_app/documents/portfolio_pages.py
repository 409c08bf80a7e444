"""The portfolio and the public disclosure, as pages."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from decimal import Decimal
from pathlib import Path
from typing import Any

from mrvkit_app.documents.charts import Bar, with_bars
from mrvkit_app.documents.pages import render
from mrvkit_app.documents.project_pages import write_linked
from mrvkit_app.outcomes import Written
from mrvkit_app.progress import ShowProgress
from mrvkit_app.totals import UNNAMED, remarks_on, trusts_in
from mrvkit_ledger.procedure.portfolio import Portfolio
from mrvkit_ledger.state.trust import Trust
from mrvkit_ledger.store import Ledger


def write_portfolio(
    ledger: Ledger,
    portfolio: Portfolio,
    output: Path,
    dimensions: Sequence[str],
    with_reports: bool,
    progress: ShowProgress,
) -> Written:
    figures = portfolio.figures()
    shown = [name for name in dict.fromkeys(dimensions) if portfolio.lines and (name != "fund" or portfolio.funds)]
    return write_linked(
        ledger,
        [figure.entry for _, figure in figures if figure.replayable and with_reports],
        output,
        "portfolio.html",
        progress,
        projects=portfolio.projects if with_reports and "project" in shown else (),
        portfolio=portfolio,
        totals=portfolio.totals,
        remarks=list(remarks_on(portfolio)),
        charts={name: with_bars(portfolio.groups(name)) for name in shown},
        figures=figures,
    )


def render_disclosure(summary: Mapping[str, Any], alerts_in_words: Mapping[str, str]) -> str:
    def bars(name: str) -> list[Bar]:
        found = []
        for row in summary[f"by_{name}"]:
            found.append(
                Bar(f"{row[name] or UNNAMED[name]}{' *' * row.get('shared_by_days', 0)}", Decimal(row["verified"]))
            )
            if "attributed" in row:
                found.append(Bar("attributed to the lender", Decimal(row["attributed"]), part=True))
        return found

    charts = {name: bars(name) for name in ("year", "country", "methodology")}
    return render(
        "disclosure.html",
        summary=summary,
        alerts_in_words=alerts_in_words,
        charts=charts,
        decimal=Decimal,
        trust=Trust,
        trusts=trusts_in(summary),
    )
