"""A page that links to entries' reports, which go in a folder beside it."""

from __future__ import annotations

from collections.abc import Collection
from pathlib import Path
from urllib.parse import quote

from mrvkit import InputError, Problem
from mrvkit_cli.output import warn
from mrvkit_cli.output_file import writing
from mrvkit_cli.progress import progress
from mrvkit_cli.reports.html import render_report
from mrvkit_cli.reports.pages import render
from mrvkit_cli.standing import Standing
from mrvkit_ledger import Ledger


def check_is_page(output: Path) -> None:
    if output.suffix.lower() not in (".html", ".htm"):
        raise InputError(Problem("", "this is written as a web page", "end the name with .html", str(output)))


def write_linked(
    ledger: Ledger, calculations: Collection[int], output: Path, template: str, **values: object
) -> list[Path]:
    """The template gets `links`, by entry. Returns the reports' paths."""
    check_is_page(output)
    folder = output.with_name(f"{output.stem}-reports")
    paths = {number: folder / f"entry-{number}.html" for number in calculations}
    links = {number: f"{quote(folder.name)}/{path.name}" for number, path in paths.items()}
    with writing(output) as page, progress(len(paths), "Writing reports") as bar:
        page.write_bytes(render(template, links=links, **values).encode())
        for number, path in paths.items():
            folder.mkdir(exist_ok=True)
            with writing(path) as report:
                report.write_bytes(render_report(entry := ledger.entry(number), Standing.of(ledger, entry)).encode())
            bar.step()
    if others := set(folder.glob("entry-*.html")) - set(paths.values()):
        warn(f"{folder} also has earlier reports, such as {min(others).name}; remove them before passing it on")
    return list(paths.values())
