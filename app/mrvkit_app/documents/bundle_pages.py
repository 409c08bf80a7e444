"""The pages that let a bundle be read with only a browser. They are made from nothing but what the bundle holds."""

from __future__ import annotations

import tempfile
import warnings
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from typing import Any
from urllib.parse import quote

from mrvkit import MrvError, Notice
from mrvkit_app.caveats import Caveats
from mrvkit_app.documents.entry_report import render_report
from mrvkit_app.documents.pages import render
from mrvkit_app.documents.project_pages import ProjectReport, project_html
from mrvkit_app.documents.review_pages import render_finding_log, render_statement
from mrvkit_app.documents.workbook import write_workbook
from mrvkit_app.step_words import headline
from mrvkit_ledger import Entry, Ledger
from mrvkit_ledger.procedure.finding_log import Verified, finding_log
from mrvkit_ledger.procedure.status import status_reader
from mrvkit_ledger.procedure.steps import signer_of
from mrvkit_ledger.proof.bundle_format import INDEX, file_member
from mrvkit_ledger.proof.checkpoints import Checkpoint
from mrvkit_ledger.state import kinds
from mrvkit_ledger.state.entry_states import States

Page = tuple[str, bytes]
_HOME = f"../{INDEX}"


def _warn(notice: Notice) -> None:
    warnings.warn(notice.text, stacklevel=1)


def bundle_pages(ledger: Ledger, checkpoint: Checkpoint, *, tell: Callable[[Notice], object] = _warn) -> Iterator[Page]:
    """Yield each page with its name. `tell` gets a notice for each page that cannot be made."""
    return _Site(ledger, tell).pages(checkpoint)


class _Site:
    def __init__(self, ledger: Ledger, tell: Callable[[Notice], object]) -> None:
        self._tell = tell
        self._ledger, self._states = ledger, States(ledger, ledger.entries())
        self._written: set[str] = set()
        self._facts: dict[int, dict[str, Any]] = {}  # for the index, by the project's place there
        self._addresses: dict[str, str] = {}  # of each stored file, by its hash
        self._status_of = status_reader(ledger)

    def pages(self, checkpoint: Checkpoint) -> Iterator[Page]:
        ledger, rows = self._ledger, []
        states = self._states.of_note()
        for entry in ledger.entries():
            for file in entry.files:
                self._addresses.setdefault(file.sha256, quote(file_member(file)))
            if entry.kind == kinds.CALCULATION:
                yield from self._page(f"entry-{entry.number}.html", partial(self._report, entry))
                yield from self._page(f"entry-{entry.number}.xlsx", partial(self._workbook, entry))
            if entry.number in states and states[entry.number].verified:
                yield from self._page(f"statement-{entry.number}.html", partial(self._statement, entry))
            rows.append(self._row(entry))
        projects = [history for history in self._states.histories.values() if history.figures]
        for place, history in enumerate(projects, 1):
            yield from self._page(f"project-{place}.html", partial(self._project, place, min(history.figures)))
        if any(history.findings for history in self._states.histories.values()):
            yield from self._page("findings.html", lambda: render_finding_log(finding_log(ledger), _HOME))
        index = render(
            "bundle.html",
            checkpoint=checkpoint,
            projects=projects,
            facts=self._facts,
            rows=rows,
            states=states,
            written=self._written,
            left_out=ledger.omissions.left_out if ledger.omissions else (),
        )
        yield INDEX, index.encode()

    def _page(self, name: str, make: Callable[[], str | bytes]) -> Iterator[Page]:
        """Yield a page, or tell why it cannot be made.

        The entry must still reach the verifier, whose check finds the fault.
        """
        try:
            page = make()
        except (MrvError, ArithmeticError, LookupError, ValueError) as error:
            self._tell(Notice.of("page-left-out", f"the page {name} cannot be made, and is left out: {error}"))
        else:
            self._written.add(name)
            yield f"pages/{name}", page.encode() if isinstance(page, str) else page

    def _link(self, number: int) -> str | None:
        return name if (name := f"entry-{number}.html") in self._written else None

    def _row(self, entry: Entry) -> dict[str, Any]:
        return {
            "number": entry.number,
            "project": entry.project,
            "headline": headline(entry),
            "text": str(entry.body.get("text") or entry.filing.get("reason") or ""),
            "signer": signer_of(entry),
            "day": entry.recorded_at[:10],
            "files": [(file.name, self._addresses[file.sha256]) for file in entry.files],
        }

    def _caveats(self, entry: Entry) -> Caveats:
        return Caveats.of(self._ledger, entry, self._status_of(entry))

    def _project(self, place: int, first: int) -> str:
        report = ProjectReport.of(self._ledger, self._status_of(self._ledger.entry(first)))
        self._facts[place] = {"warnings": report.warnings, "plans": report.status.monitoring_plans}
        return project_html(report, self._link)

    def _report(self, entry: Entry) -> str:
        files = {file.name: f"../{self._addresses[file.sha256]}" for file in entry.files}
        return render_report(entry, self._caveats(entry), files=files, home=_HOME)

    def _workbook(self, entry: Entry) -> bytes:
        with tempfile.TemporaryDirectory(prefix="mrvkit-") as folder:
            write_workbook(entry.calculation, path := Path(folder, "entry.xlsx"), entry, self._caveats(entry))
            return path.read_bytes()

    def _statement(self, entry: Entry) -> str:
        return render_statement(Verified.of(self._ledger, entry.number, self._status_of(entry)), _HOME)
