"""The committee's papers: the pack before a meeting, and the minutes after it."""

from __future__ import annotations

from collections.abc import Callable
from pathlib import Path
from typing import Any

from mrvkit_app import step_words
from mrvkit_app.caveats import fund_warnings, gravest_first
from mrvkit_app.documents.pages import render
from mrvkit_app.documents.project_pages import write_linked
from mrvkit_app.outcomes import Written
from mrvkit_app.output_files import ending_of, writing
from mrvkit_app.progress import ShowProgress
from mrvkit_app.totals import remarks_on_trust
from mrvkit_ledger.entry import Entry
from mrvkit_ledger.procedure.committee import Committee
from mrvkit_ledger.procedure.funds import Fund
from mrvkit_ledger.procedure.meeting_file import AgendaItem, Meeting
from mrvkit_ledger.procedure.meetings import reviewed_entry
from mrvkit_ledger.procedure.portfolio import Group, Portfolio, lines_by
from mrvkit_ledger.procedure.status import FundStatus, Status, status, status_reader
from mrvkit_ledger.procedure.steps import signer_of
from mrvkit_ledger.state import kinds
from mrvkit_ledger.state.lookup import entries_of
from mrvkit_ledger.store import Ledger


def write_pack(ledger: Ledger, meeting: Meeting, output: Path, progress: ShowProgress) -> Written:
    status_of = status_reader(ledger)
    items = [_paper(ledger, item, status_of) for item in meeting.items]
    committee = Committee.of(ledger)
    on_methodologies = any(item.subject.keys() & {"methodology", "annual_review"} for item in meeting.items)
    lines = [line for line in Portfolio.of(ledger).lines if line.replayable] if on_methodologies else []
    return write_linked(
        ledger,
        [item["entry"].number for item in items if "entry" in item and item["entry"].kind == kinds.CALCULATION],
        output,
        "pack.html",
        progress,
        status_of=status_of,
        meeting=meeting,
        items=items,
        terms=committee.in_office(meeting.date),
        chair=committee.chair(meeting.date),
        rules=committee.rules(meeting.date),
        uses=[
            (methodology, (group := Group.of(None, own, None)).totals, [*remarks_on_trust(group)])
            for methodology, own in lines_by(lines, "methodology")
        ],
    )


def _paper(ledger: Ledger, item: AgendaItem, status_of: Callable[[Entry], Status]) -> dict[str, Any]:
    paper: dict[str, Any] = {"item": item, "pinless": item.subject.get("methodology", "").partition("@")[0].strip()}
    if "entry" not in item.subject:
        return paper | {"title": step_words.subject_of(item.subject)}
    entry = reviewed_entry(ledger, item.subject["entry"])
    paper |= {"title": step_words.subject_of(item.subject | {"project": entry.project}), "entry": entry}
    if entry.kind == kinds.FUND:
        fund = status(ledger, entry.project)
        warnings_of_fund = fund_warnings(ledger, fund) if isinstance(fund, FundStatus) else []
        return paper | {"fund": Fund.of(entry), "warnings": warnings_of_fund}
    found = status_of(entry)
    answers = list(entries_of(ledger, entry.project, kinds.ANSWER))
    figure = found.history.figures[entry.number]
    # The project's material changes are all listed by themselves.
    warnings = [each for each in gravest_first(found.warnings_of(figure)) if each.code != "material-change"]
    return paper | {"status": found, "figure": figure, "answers": answers, "warnings": warnings}


def write_minutes(entry: Entry, corrected_by: int | None, output: Path) -> None:
    ending_of(output, ".html")
    page = render("minutes.html", entry=entry, signer=signer_of(entry), corrected_by=corrected_by, words=step_words)
    with writing(output) as partial:
        partial.write_bytes(page.encode())
