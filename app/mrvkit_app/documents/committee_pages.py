"""The committee's papers: the pack before a meeting, and the minutes after it."""

from __future__ import annotations

from pathlib import Path
from typing import Any

from mrvkit_app import step_words
from mrvkit_app.documents.pages import render
from mrvkit_app.documents.project_pages import write_linked
from mrvkit_app.outcomes import Written
from mrvkit_app.output_files import ending_of, writing
from mrvkit_app.progress import ShowProgress
from mrvkit_ledger.entry import Entry
from mrvkit_ledger.procedure.committee import Committee
from mrvkit_ledger.procedure.funds import Fund
from mrvkit_ledger.procedure.meeting_file import AgendaItem, Meeting
from mrvkit_ledger.procedure.meetings import reviewed_entry
from mrvkit_ledger.procedure.portfolio import Portfolio, grouped
from mrvkit_ledger.procedure.status import status_of_entry
from mrvkit_ledger.procedure.steps import signer_of
from mrvkit_ledger.state import kinds
from mrvkit_ledger.state.lookup import entries_of
from mrvkit_ledger.store import Ledger


def write_pack(ledger: Ledger, meeting: Meeting, output: Path, progress: ShowProgress) -> Written:
    items = [_paper(ledger, item) for item in meeting.items]
    committee = Committee.of(ledger)
    on_methodologies = any(item.subject.keys() & {"methodology", "annual_review"} for item in meeting.items)
    lines = [line for line in Portfolio.of(ledger).lines if line.replayable] if on_methodologies else []
    return write_linked(
        ledger,
        [item["entry"].number for item in items if "entry" in item and item["entry"].kind == kinds.CALCULATION],
        output,
        "pack.html",
        progress,
        meeting=meeting,
        items=items,
        terms=committee.in_office(meeting.date),
        chair=committee.chair(meeting.date),
        rules=committee.rules(meeting.date),
        uses=grouped(lines, "methodology"),
    )


def _paper(ledger: Ledger, item: AgendaItem) -> dict[str, Any]:
    paper: dict[str, Any] = {"item": item, "pinless": item.subject.get("methodology", "").partition("@")[0].strip()}
    if "entry" not in item.subject:
        return paper | {"title": step_words.subject_of(item.subject)}
    entry = reviewed_entry(ledger, item.subject["entry"])
    paper |= {"title": step_words.subject_of(item.subject | {"project": entry.project}), "entry": entry}
    if entry.kind == kinds.FUND:
        return paper | {"fund": Fund.of(entry)}
    found = status_of_entry(ledger, entry)
    answers = list(entries_of(ledger, entry.project, kinds.ANSWER))
    return paper | {"status": found, "figure": found.history.figures[entry.number], "answers": answers}


def write_minutes(entry: Entry, corrected_by: int | None, output: Path) -> None:
    ending_of(output, ".html")
    page = render("minutes.html", entry=entry, signer=signer_of(entry), corrected_by=corrected_by, words=step_words)
    with writing(output) as partial:
        partial.write_bytes(page.encode())
