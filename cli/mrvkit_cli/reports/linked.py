"""A page that links to entries' reports, which go in a folder beside it."""

from __future__ import annotations

from collections.abc import Collection, Mapping
from pathlib import Path
from urllib.parse import quote

from mrvkit import InputError, Problem
from mrvkit_cli.output import warn
from mrvkit_cli.output_file import writing
from mrvkit_cli.progress import progress
from mrvkit_cli.reports.html import render_report
from mrvkit_cli.reports.pages import render
from mrvkit_cli.reports.project_pages import ProjectReport, project_html
from mrvkit_cli.standing import Standing
from mrvkit_ledger import Ledger
from mrvkit_ledger.procedure.history import History


def check_is_page(output: Path) -> None:
    if output.suffix.lower() not in (".html", ".htm"):
        raise InputError(Problem("", "this is written as a web page", "end the name with .html", str(output)))


def write_linked(
    ledger: Ledger,
    calculations: Collection[int],
    output: Path,
    template: str,
    projects: Collection[str] = (),
    **values: object,
) -> list[Path]:
    """The template gets `links` by entry, and `project_links` by id. Returns the reports' paths."""
    check_is_page(output)
    folder = output.with_name(f"{output.stem}-reports")
    paths = {number: folder / f"entry-{number}.html" for number in calculations}
    links = {number: f"{quote(folder.name)}/{path.name}" for number, path in paths.items()}
    # By number, because an id need not be a name that a file can have.
    pages = {project: folder / f"project-{min(History.of(ledger, project).figures)}.html" for project in projects}
    project_links = {project: f"{quote(folder.name)}/{path.name}" for project, path in pages.items()}
    with writing(output) as page:
        page.write_bytes(render(template, links=links, project_links=project_links, **values).encode())
        _write_reports(ledger, paths, folder)
        for project, path in pages.items():
            folder.mkdir(exist_ok=True)
            with writing(path) as report:
                report.write_bytes(
                    project_html(ledger, project, lambda at: paths[at].name if at in paths else None).encode()
                )
    return list(paths.values())


def write_project(ledger: Ledger, project: str, output: Path) -> None:
    """The project's page, and beside it the report of each of its entries, whether or not it still counts."""
    folder = output.with_name(f"{output.stem}-reports")
    figures = ProjectReport.of(ledger, project).status.history.figures.values()
    paths = {figure.entry: folder / f"entry-{figure.entry}.html" for figure in figures if figure.replayable}
    with writing(output) as page:
        page.write_bytes(project_html(ledger, project, lambda at: f"{quote(folder.name)}/{paths[at].name}").encode())
        _write_reports(ledger, paths, folder)


def _write_reports(ledger: Ledger, paths: Mapping[int, Path], folder: Path) -> None:
    with progress(len(paths), "Writing reports") as bar:
        for number, path in paths.items():
            folder.mkdir(exist_ok=True)
            with writing(path) as report:
                report.write_bytes(render_report(entry := ledger.entry(number), Standing.of(ledger, entry)).encode())
            bar.step()
    if others := set(folder.glob("entry-*.html")) - set(paths.values()):
        warn(f"{folder} also has earlier reports, such as {min(others).name}; remove them before passing it on")
