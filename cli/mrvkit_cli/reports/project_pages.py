"""A project's report: all its years, and what has become of each of its entries."""

from __future__ import annotations

from collections.abc import Callable

import attrs

from mrvkit import InputError, Problem
from mrvkit_cli.reports.charts import with_bars
from mrvkit_cli.reports.pages import render
from mrvkit_cli.reports.year_tables import YearTable
from mrvkit_cli.totals import remarks_on_whole
from mrvkit_ledger import Ledger
from mrvkit_ledger.procedure.findings import Finding
from mrvkit_ledger.procedure.status import Status, status


@attrs.frozen
class ProjectReport:
    """What it says, whether as a page or as a workbook."""

    status: Status
    tables: dict[str, YearTable]  # by title

    @classmethod
    def of(cls, ledger: Ledger, project: str) -> ProjectReport:
        found = status(ledger, project)
        if not isinstance(found, Status):
            raise InputError(Problem("", f"{project} is a fund, and no project", f"use `mrv status {project}`"))
        stages = {"Monitored": "monitored", "Planned": "planned"}
        tables = {title: YearTable.of_project(ledger, found.history, stage) for title, stage in stages.items()}
        return cls(found, {title: table for title, table in tables.items() if table.rows})

    @property
    def title(self) -> str:
        return self.status.history.name or self.status.history.id

    @property
    def subtitle(self) -> str:
        history = self.status.history
        latest = next(reversed(history.figures.values()))
        parts = [history.name and history.id, latest.country, latest.methodology, history.fund and f"in {history.fund}"]
        return ", ".join(filter(None, parts)) + ". Confidential" * history.confidential

    @property
    def remarks(self) -> list[str]:
        return list(remarks_on_whole(self.status.whole))

    @property
    def open_findings(self) -> list[Finding]:
        return [finding for finding in self.status.history.findings.values() if not finding.closure]


def project_html(ledger: Ledger, project_id: str, entry_link: Callable[[int], str | None] = lambda _: None) -> str:
    """`entry_link` gives the address of an entry's own report, if it has one."""
    report = ProjectReport.of(ledger, project_id)
    figures = report.status.history.figures.values()
    years = report.status.years
    measured = {year for figure in report.status.history.standing("monitored") for year in figure.by_year}
    links = {figure.entry: link for figure in figures if figure.replayable and (link := entry_link(figure.entry))}
    return render(
        "project.html",
        report=report,
        status=report.status,
        years=with_bars(years),
        measured=with_bars([year for year in years if year.value in measured]),
        links=links,
    )
