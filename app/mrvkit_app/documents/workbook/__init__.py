"""A calculation as a workbook in which every term is a live formula."""

from __future__ import annotations

import io
import os
from datetime import datetime
from pathlib import Path

import xlsxwriter

from mrvkit import Calculation, __version__
from mrvkit_app.agreed_plans import with_agreed_methods
from mrvkit_app.caveats import Caveats
from mrvkit_app.documents.outline import givens, one_for_each_meter, told_apart
from mrvkit_app.documents.text import one_line
from mrvkit_app.documents.workbook.checks import in_one_formula, write_checks
from mrvkit_app.documents.workbook.formulas import Formulas
from mrvkit_app.documents.workbook.inputs import write_defaults, write_inputs, write_meters, write_selections
from mrvkit_app.documents.workbook.series import Readings, with_monthly_rows, write_series
from mrvkit_app.documents.workbook.sheet import Book
from mrvkit_app.documents.workbook.summary import write_basis, write_summary
from mrvkit_app.documents.workbook.terms import write_terms, write_years
from mrvkit_ledger import Entry


def write_workbook(
    calculation: Calculation, path: str | os.PathLike[str], entry: Entry | None = None, standing: Caveats | None = None
) -> None:
    """Write a calculation as a workbook of live formulas.

    With `entry`, the workbook names it and its hash. The same entry and `standing` always give the same bytes.
    """
    agreed = standing.monitoring_plan if standing else None
    calculation = with_monthly_rows(told_apart(with_agreed_methods(calculation, agreed)))
    project, buffer = calculation.project, io.BytesIO()
    workbook = xlsxwriter.Workbook(buffer, {"in_memory": True})
    properties: dict[str, object] = {"title": one_line(project.id), "comments": f"Made by mrvkit {__version__}"}
    if entry:
        properties["created"] = datetime.fromisoformat(entry.recorded_at)
    workbook.set_properties(properties)
    book = Book(workbook, footer=f"Entry {entry.number}, SHA-256 {entry.hash}" if entry else "Not recorded in a ledger")
    figures = givens(calculation)
    formulas = Formulas(calculation, figures)
    rows = Readings(project.period, formulas, figures)

    # The summary is the first sheet, but its status refers to cells on all the others.
    summary = book.sheet("Summary", (20, 18, 18, 16, 26))
    edits = write_inputs(book, calculation, rows, figures) + write_defaults(book, calculation, rows, figures)
    write_terms(book, calculation, formulas)
    write_years(book, calculation, formulas)
    failures = write_checks(book, calculation, formulas)
    edits += write_series(book, rows)
    write_selections(book, calculation)
    write_meters(book, one_for_each_meter(figures))
    write_basis(book, calculation)
    edits = in_one_formula(book, edits)
    write_summary(summary, calculation, entry, standing or Caveats.alone(calculation, entry), formulas, edits, failures)
    workbook.close()
    Path(path).write_bytes(buffer.getvalue())
