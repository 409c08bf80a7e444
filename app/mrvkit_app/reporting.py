"""Writes the report of an entry or of a project, and a verifier's statement, in the format that the name asks for."""

from __future__ import annotations

from pathlib import Path

from mrvkit import (
    Notice,
)
from mrvkit_app.caveats import Caveats
from mrvkit_app.documents.entry_report import render_markdown, render_report
from mrvkit_app.documents.project_pages import ProjectReport, write_project
from mrvkit_app.documents.review_pages import render_statement
from mrvkit_app.documents.workbook import write_workbook
from mrvkit_app.documents.workbook.portfolio import project_workbook
from mrvkit_app.outcomes import Written
from mrvkit_app.output_files import ending_of, write, writing
from mrvkit_app.progress import ShowProgress
from mrvkit_ledger.procedure.finding_log import Verified
from mrvkit_ledger.store import Ledger


def write_entry_report(ledger: Ledger, number: int, output: Path) -> Written:
    ending, entry = ending_of(output, ".html", ".md", ".xlsx"), ledger.entry(number)
    calculation, caveats = entry.calculation, Caveats.of(ledger, entry)
    with writing(output) as partial:
        if ending == ".xlsx":
            write_workbook(calculation, partial, entry, caveats)
        else:
            partial.write_bytes((render_report if ending == ".html" else render_markdown)(entry, caveats).encode())
    lapse = f"entry {number} was {caveats.sentence[:1].lower()}{caveats.sentence[1:]}"
    about = {"entry": number, "hash": entry.hash, "project": entry.project, "format": ending[1:]}
    return Written(output, about, () if caveats.counts else (Notice.of("no-longer-counts", lapse),))


def write_project_report(ledger: Ledger, project: str, output: Path, progress: ShowProgress) -> Written:
    ending, notices = ending_of(output, ".html", ".xlsx"), tuple[Notice, ...]()
    if ending == ".html":
        notices = write_project(ledger, project, output, progress)
    else:
        write(output, project_workbook(ProjectReport.of(ledger, project)))
    return Written(output, {"project": project, "format": ending[1:]}, notices)


def write_statement(ledger: Ledger, number: int, output: Path) -> Written:
    ending_of(output, ".html")
    verified = Verified.of(ledger, number)
    write(output, render_statement(verified).encode())
    return Written(output, {"entry": number, "hash": verified.entry.hash, "sign_off": verified.said.entry})
