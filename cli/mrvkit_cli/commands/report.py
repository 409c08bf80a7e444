from __future__ import annotations

from pathlib import Path

import click

from mrvkit import InputError, Problem
from mrvkit_cli.options import json_option, ledger_option
from mrvkit_cli.output import print_json, say, warn
from mrvkit_cli.output_file import writing
from mrvkit_cli.standing import Standing
from mrvkit_ledger import Entry, Ledger

_FORMATS = {".html": "html", ".htm": "html", ".md": "md", ".xlsx": "xlsx"}


@click.command("report", epilog="Examples: mrv report 1 -o kiln-2.xlsx; mrv report kiln-2 -o kiln-2.html")
@click.argument("subject", metavar="N|PROJECT")
@click.option(
    "-o",
    "--output",
    type=click.Path(path_type=Path),
    metavar="FILE",
    required=True,
    help="A report (.html or .md), or a workbook of live formulas (.xlsx).",
)
@json_option
@ledger_option()
def command(subject: str, output: Path, as_json: bool, ledger: Ledger) -> None:
    """Write an entry, or a project with all its years, as a report or a workbook.

    Give an entry's number, or a project's id. For a project whose id is a number, write project:ID.
    """
    kind = _FORMATS.get(output.suffix.lower())
    if kind is None:
        cause = "the name's ending does not say which format to write"
        raise InputError(Problem("", cause, "end it with .html, .md or .xlsx", str(output)))
    if not (subject.isascii() and subject.lstrip("+-").isdigit()):
        _report_project(subject.removeprefix("project:"), kind, output, as_json, ledger)
        return
    entry = ledger.entry(number := int(subject))
    entry.calculation  # noqa: B018 - refuses an entry of another kind
    standing = Standing.of(ledger, entry)
    warnings = [] if standing.counts else [f"entry {number} was {standing.state[0].lower()}{standing.state[1:]}"]
    with writing(output) as partial:
        _write(entry, standing, kind, partial)
    for warning in warnings:
        warn(warning)
    if as_json:
        print_json({"entry": number, "hash": entry.hash, "file": str(output), "format": kind, "warnings": warnings})
    else:
        say(f"Wrote entry {number} ({entry.project}) to {output}.")


def _report_project(project: str, kind: str, output: Path, as_json: bool, ledger: Ledger) -> None:
    from mrvkit_cli.reports.linked import write_project
    from mrvkit_cli.reports.project_pages import ProjectReport
    from mrvkit_cli.reports.workbook.portfolio import project_workbook

    if kind == "md":
        raise InputError(
            Problem("", "a project's report is a page or a workbook", "end the name with .html or .xlsx", str(output))
        )
    if kind == "html":
        write_project(ledger, project, output)
    else:
        with writing(output) as partial:
            partial.write_bytes(project_workbook(ProjectReport.of(ledger, project)))
    if as_json:
        print_json({"project": project, "file": str(output), "format": kind, "warnings": []})
    else:
        say(f"Wrote the report of {project} to {output}.")


def _write(entry: Entry, standing: Standing, kind: str, path: Path) -> None:
    from mrvkit_cli.reports.html import render_report
    from mrvkit_cli.reports.markdown import render_markdown
    from mrvkit_cli.reports.workbook import write_workbook

    if kind == "xlsx":
        write_workbook(entry.calculation, path, entry, standing)
    else:
        path.write_bytes((render_report if kind == "html" else render_markdown)(entry, standing).encode())
