"""A calculation as a workbook in which every term is a live formula."""

from __future__ import annotations

import io
import os
from datetime import datetime
from pathlib import Path

import xlsxwriter

from mrvkit import Calculation, __version__
from mrvkit_cli.reports.outline import givens, one_for_each_meter, told_apart
from mrvkit_cli.reports.text import one_line, with_worded_warnings
from mrvkit_cli.reports.workbook.checks import in_one_formula, write_checks
from mrvkit_cli.reports.workbook.formulas import Formulas
from mrvkit_cli.reports.workbook.inputs import write_defaults, write_inputs
from mrvkit_cli.reports.workbook.meters import write_meters
from mrvkit_cli.reports.workbook.readings import Readings, with_monthly_rows
from mrvkit_cli.reports.workbook.selections import write_selections
from mrvkit_cli.reports.workbook.series import write_series
from mrvkit_cli.reports.workbook.sheet import Book
from mrvkit_cli.reports.workbook.summary import write_basis, write_summary
from mrvkit_cli.reports.workbook.terms import write_terms
from mrvkit_cli.reports.workbook.years import write_years
from mrvkit_cli.standing import Standing
from mrvkit_ledger import Entry


def write_workbook(
    calculation: Calculation, path: str | os.PathLike[str], entry: Entry | None = None, standing: Standing | None = None
) -> None:
    """With `entry`, the workbook names it and its hash. The same entry and `standing` always give the same bytes."""
    calculation = with_monthly_rows(told_apart(calculation))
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
    standing = with_worded_warnings(standing or Standing.alone(calculation, entry), calculation.inputs)
    write_summary(summary, calculation, entry, standing, formulas, edits, failures)
    workbook.close()
    Path(path).write_bytes(buffer.getvalue())
