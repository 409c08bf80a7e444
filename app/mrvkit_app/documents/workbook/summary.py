"""The sheets Summary, with the result and the record, and Basis, with what the result rests on beside its figures."""

from __future__ import annotations

from collections.abc import Sequence
from decimal import Decimal

from mrvkit import RESULTS, Calculation
from mrvkit_app.caveats import Caveats
from mrvkit_app.documents import outline
from mrvkit_app.documents.workbook.formulas import Formulas
from mrvkit_app.documents.workbook.sheet import AGREES, TONNES, Book, Cell, Sheet
from mrvkit_app.wording import RESULT_TITLES
from mrvkit_ledger import Entry

_GUIDE = (
    "Yellow cells hold the figures that were given. Change one, and every term that depends on it follows. Each "
    "symbol is a defined name, so a formula reads as its equation does; a bare factor, such as /1000, converts units. "
    "An edit changes nothing in the ledger, and is not checked against the limits that mrv calc sets on each input."
)


def write_summary(
    sheet: Sheet,
    calculation: Calculation,
    entry: Entry | None,
    caveats: Caveats,
    formulas: Formulas,
    edits: Sequence[str],
    failures: str,
) -> None:
    """Write the sheet Summary. `edits` and `failures` are the formulas that count changed figures and failed checks."""
    project = calculation.project
    sheet.across(project.name or project.id, "title")
    sheet.across(outline.subtitle(project))
    if caveats.sentence:
        sheet.across(caveats.sentence, "symbol" if caveats.counts else "alert")
    for alert in caveats.alerts:
        sheet.across(f"ALERT: {alert}", "alert")
    sheet.heading(f"Emission reductions, {outline.STAGES[project.stage]}")
    sheet.header("tCO2e", "This workbook", "As recorded", "Difference", "Term", right=(1, 2, 3))
    first = sheet.row
    for name in RESULTS:
        position, value = calculation.results[name], calculation.result(name)
        live = Cell(value, "result" if name == "reductions" else "figure", formulas.of(position), name, TONNES)
        _result(sheet, RESULT_TITLES[name], live, formulas.nodes[position].name)
    whole = Cell(Decimal(calculation.whole_tonnes), "result", "INT(ROUND(reductions,6))", "whole_tonnes", "#,##0")
    _result(sheet, "Whole tonnes", whole, "Rounded down")
    moved, recorded = (sheet.area(first, first + len(RESULTS) - 1, column) for column in (3, 2))
    sheet.row += 1
    sheet.status(
        'IF(ISERROR(reductions),"NOT VALID: a figure is text, or a divisor is zero.",'
        'IF(checks_failed>0,"NOT VALID: an edit crosses a branch, or the formulas cannot follow it. See Checks.",'
        'IF(inputs_changed>0,"Edited: figures differ from the record, so this is not the recorded result.",'
        f"IF(SUMPRODUCT(ABS({moved}))>1E-9*SUMPRODUCT(ABS({recorded}))+1E-6,"
        f'"NOT VALID: a formula or a look-up was overwritten.","{AGREES}"))))',
        "status",
    )
    sheet.add("Figures edited", Cell(Decimal(0), "figure", f"IFERROR({'+'.join(['0', *edits])},1)", "inputs_changed"))
    sheet.add("Checks failed", Cell(Decimal(0), "figure", failures, "checks_failed"))
    if caveats.warnings:
        sheet.heading("Warnings")
        for warning in caveats.warnings:
            sheet.across(warning, "text")
    sheet.heading("Record")
    for label, text in _record(calculation, entry):
        sheet.add(label, Cell(text, span=4))
    sheet.heading("How to use this workbook")
    sheet.across(_GUIDE)


def _result(sheet: Sheet, title: str, live: Cell, term: str) -> None:
    row, shown = sheet.row + 1, live.number_format
    difference = Cell(Decimal(0), "figure", f"ROUND(B{row}-C{row},6)", number_format=f"+{shown};-{shown};{shown}")
    label = Cell(title, "symbol" if live.style == "result" else "text")
    sheet.add(label, live, Cell(live.value, "recorded", number_format=shown), difference, term)


def _record(calculation: Calculation, entry: Entry | None) -> list[tuple[str, str]]:
    methodology = calculation.methodology
    rows = [("Methodology", f"{methodology.title}\n{methodology.citation}")]
    rows += [("Rule", f"{rule.title}\n{rule.citation}") for rule in calculation.rules]
    rows += [("Versions", ", ".join(outline.versions(calculation)))]
    if entry is None:
        return [*rows, ("Ledger entry", "None: this calculation was not recorded")]
    rows += [("Ledger entry", f"{entry.number}, recorded at {entry.recorded_at} by {entry.recorded_by}")]
    rows += [("Its SHA-256", entry.hash)]
    if correction := outline.correction(entry):
        rows += [("Correction", correction)]
    return rows + [("Stored file", f"{file.name}\n{file.sha256}") for file in entry.files]


def write_basis(book: Book, calculation: Calculation) -> None:
    sheet = book.sheet("Basis", (11, 30, 11, 10, 42))
    sheet.across("Eligibility, boundary and readings of the text", "title")
    if calculation.checks:
        sheet.heading("Eligibility, as recorded")
        sheet.add(Cell("Status", "header"), Cell("Condition", "header", span=3), Cell("Place in the text", "header"))
        for check in calculation.checks:
            sheet.add("Met" if check.passed else "Not met", Cell(check.name, span=3), check.ref)
    if calculation.screenings:
        sheet.heading("Checks for slips, as recorded")
        for screening in calculation.screenings:
            sheet.add(screening.outcome.capitalize(), screening.name, Cell(screening.detail, span=3))
    sheet.heading("Boundary")
    sheet.header("Scope", "Source", "Gas", "Status", "Reason")
    for item in outline.boundary(calculation):
        source, status = item.source, "Included" if item.included else "Excluded"
        sheet.add(source.scope.capitalize(), source.name, source.gas, status, item.reason)
    if calculation.notes:
        sheet.heading("Our readings of the text")
        for number, note in enumerate(calculation.notes, 1):
            sheet.add(f"Reading {number}", Cell(note, span=4))
