"""A project's report, and any page that links to the reports of entries in a folder beside it."""

from __future__ import annotations

from collections.abc import Callable, Collection, Mapping
from pathlib import Path
from urllib.parse import quote

import attrs

from mrvkit import (
    InputError,
    Notice,
    Problem,
)
from mrvkit_app.caveats import Caveats, warning_lines
from mrvkit_app.documents.charts import with_bars
from mrvkit_app.documents.entry_report import render_report
from mrvkit_app.documents.pages import render
from mrvkit_app.documents.year_tables import YearTable
from mrvkit_app.outcomes import Written
from mrvkit_app.output_files import ending_of, write, writing
from mrvkit_app.progress import ShowProgress
from mrvkit_app.totals import remarks_on_whole
from mrvkit_ledger.actions import Action, NextStep
from mrvkit_ledger.entry import Entry
from mrvkit_ledger.procedure.status import Status, status, status_reader
from mrvkit_ledger.state.history import History
from mrvkit_ledger.state.recorded_figures import Finding
from mrvkit_ledger.store import Ledger


@attrs.frozen
class ProjectReport:
    """What it says, whether as a page or as a workbook."""

    status: Status
    tables: dict[str, YearTable]  # by title

    @classmethod
    def of(cls, ledger: Ledger, project: str | Status) -> ProjectReport:
        found = status(ledger, project) if isinstance(project, str) else project
        if not isinstance(found, Status):
            refusal = InputError(Problem("", f"{project} is a fund, and no project", "look at its status"))
            raise refusal.advising(NextStep(Action.SEE_STATUS, name=found.fund.id))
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
    def warnings(self) -> list[str]:
        return warning_lines(self.status.warnings)

    @property
    def open_findings(self) -> list[Finding]:
        return [finding for finding in self.status.history.findings.values() if not finding.closure]


def project_html(report: ProjectReport, entry_link: Callable[[int], str | None] = lambda _: None) -> str:
    """Return a project's report as HTML. `entry_link` gives the address of an entry's own report, if it has one."""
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


def write_linked(
    ledger: Ledger,
    calculations: Collection[int],
    output: Path,
    template: str,
    progress: ShowProgress,
    projects: Collection[History] = (),
    status_of: Callable[[Entry], Status] | None = None,
    **values: object,
) -> Written:
    """Write a page, and the reports that it links to. The template gets `links` by entry, and `project_links` by id."""
    ending_of(output, ".html")
    folder, status_of = output.with_name(f"{output.stem}-reports"), status_of or status_reader(ledger)
    paths = {number: folder / f"entry-{number}.html" for number in calculations}
    links = {number: f"{quote(folder.name)}/{path.name}" for number, path in paths.items()}
    # By number, because an id need not be a name that a file can have.
    pages = {history.id: (first := min(history.figures), folder / f"project-{first}.html") for history in projects}
    project_links = {project: f"{quote(folder.name)}/{path.name}" for project, (_, path) in pages.items()}
    with writing(output) as page:
        page.write_bytes(render(template, links=links, project_links=project_links, **values).encode())
        notices = _write_reports(ledger, paths, folder, progress, status_of)
        for first, path in pages.values():
            folder.mkdir(exist_ok=True)
            report = ProjectReport.of(ledger, status_of(ledger.entry(first)))
            write(path, project_html(report, lambda at: paths[at].name if at in paths else None).encode())
    return Written(output, {"reports": [*map(str, paths.values())]}, notices, tuple(paths.values()))


def write_project(ledger: Ledger, project: str, output: Path, progress: ShowProgress) -> tuple[Notice, ...]:
    """Write the project's page, and beside it the report of each of its entries, whether or not it still counts."""
    folder, report = output.with_name(f"{output.stem}-reports"), ProjectReport.of(ledger, project)
    figures = report.status.history.figures.values()
    paths = {figure.entry: folder / f"entry-{figure.entry}.html" for figure in figures if figure.replayable}
    with writing(output) as page:
        page.write_bytes(project_html(report, lambda at: f"{quote(folder.name)}/{paths[at].name}").encode())
        return _write_reports(ledger, paths, folder, progress, lambda _: report.status)


def _write_reports(
    ledger: Ledger,
    paths: Mapping[int, Path],
    folder: Path,
    progress: ShowProgress,
    status_of: Callable[[Entry], Status],
) -> tuple[Notice, ...]:
    with progress(len(paths), "Writing reports") as bar:
        for number, path in paths.items():
            folder.mkdir(exist_ok=True)
            entry = ledger.entry(number)
            write(path, render_report(entry, Caveats.of(ledger, entry, status_of(entry))).encode())
            bar.step()
    if others := set(folder.glob("entry-*.html")) - set(paths.values()):
        message = f"{folder} also has earlier reports, such as {min(others).name}; remove them before passing it on"
        return (Notice.of("earlier-reports-in-folder", message),)
    return ()
