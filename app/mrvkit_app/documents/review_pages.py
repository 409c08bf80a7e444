"""The verifier's papers: the log of findings, and the verification statement."""

from __future__ import annotations

import csv
import io
from collections import Counter
from collections.abc import Iterator, Sequence
from pathlib import Path

from mrvkit import Notice
from mrvkit.quantities.numbers import whole_tonnes
from mrvkit_app.caveats import GRAVE, gravest_first
from mrvkit_app.documents.pages import render
from mrvkit_app.documents.text import one_line
from mrvkit_app.output_files import ending_of
from mrvkit_app.step_words import who_and_when
from mrvkit_ledger.procedure.finding_log import Said, Thread, Verified
from mrvkit_ledger.replaying import DEPTHS
from mrvkit_ledger.state.recorded_figures import TITLES

_MOST_OF_A_KIND = 3
_COLUMNS = {"Project": 13, "Finding": 10, "Kind": 13, "On entry": 9, "Input or term": 18, "State": 11}
_COLUMNS |= {"Text": 32, "Raised by": 18, "Answers": 34, "Closure": 22}


def finding_log_file(threads: Sequence[Thread], output: Path) -> bytes:
    """Return the log of findings in the format that the name asks for."""
    if (ending := ending_of(output, ".html", ".xlsx", ".csv")) == ".html":
        return render_finding_log(threads).encode()
    return _workbook(threads) if ending == ".xlsx" else _csv(threads)


def render_finding_log(threads: Sequence[Thread], home: str = "") -> str:
    projects: dict[str, list[Thread]] = {}
    for thread in threads:
        projects.setdefault(thread.project, []).append(thread)
    return render("findings.html", projects=projects, home=home)


def _rows(threads: Sequence[Thread]) -> Iterator[list[str]]:
    def words(said: Said) -> str:
        evidence = f"(evidence: {', '.join(said.evidence)})" if said.evidence else ""
        return " ".join(filter(None, [said.text, evidence, f"[{who_and_when(said)}]"]))

    for thread in threads:
        found, raised = thread.finding, thread.raised
        evidence = f" (evidence: {', '.join(raised.evidence)})" if raised and raised.evidence else ""
        yield [
            *(thread.project, thread.label, found.title if raised else "", str(found.on), found.at, found.state),
            found.text + evidence,
            who_and_when(raised) if raised else "",
            "\n".join(map(words, thread.answers)),
            words(thread.closed) if thread.closed else "",
        ]


def _csv(threads: Sequence[Thread]) -> bytes:
    text = io.StringIO()
    # A spreadsheet would run a cell that starts with one of these signs.
    rows = (["'" * cell.lstrip().startswith(tuple("=+-@")) + one_line(cell) for cell in row] for row in _rows(threads))
    csv.writer(text).writerows([list(_COLUMNS), *rows])
    return text.getvalue().encode("utf-8-sig")


def _workbook(threads: Sequence[Thread]) -> bytes:
    import xlsxwriter

    from mrvkit_app.documents.workbook.sheet import Book

    buffer = io.BytesIO()
    workbook = xlsxwriter.Workbook(buffer, {"in_memory": True})
    sheet = Book(workbook, footer="Log of findings").sheet("Findings", list(_COLUMNS.values()))
    sheet.header(*_COLUMNS, repeat=True)
    for row in _rows(threads):
        sheet.add(*row)
    sheet.worksheet.autofilter(0, 0, len(threads), len(_COLUMNS) - 1)
    sheet.worksheet.fit_to_pages(1, 0)
    workbook.close()
    return buffer.getvalue()


def render_statement(verified: Verified, home: str = "") -> str:
    figure, findings = verified.figure, [thread.finding for thread in verified.threads]
    return render(
        "statement.html",
        verified=verified,
        figure=figure,
        calculation=verified.entry.calculation if figure.replayable else None,
        whole=whole_tonnes(figure.reductions),
        depth=DEPTHS[verified.sign_off.body["depth"]],
        counts={
            title: (len(own), sum(found.closure is not None for found in own))
            for kind, title in TITLES.items()
            if (own := [found for found in findings if found.kind == kind])
        },
        forward=[thread for thread in verified.threads if not thread.finding.blocks and not thread.finding.closure],
        warnings=(shown := _worth_a_line(verified.warnings)),
        more_warnings=len(verified.warnings) - len(shown),
        agreed=verified.history.agreement_of(figure),
        home=home,
    )


def _worth_a_line(warnings: Sequence[Notice]) -> list[Notice]:
    """Return as many warnings as a page has room for. Each grave kind has its own lines, so none crowds out another."""
    counts, shown = Counter[str](), []
    for notice in gravest_first(warnings):
        counts[kind := GRAVE.get(notice.code, "")] += 1
        if counts[kind] <= _MOST_OF_A_KIND:
            shown.append(notice)
    return shown
