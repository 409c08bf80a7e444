"""Projects in spreadsheets: a sheet with a row for each input, or a table with a row for each project."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence
from contextlib import suppress

import attrs

from mrvkit import Document, Files, InputError, ListItem, ListRequest, Notice, Problem, Snapshot
from mrvkit_sheets.fixes import Fixes
from mrvkit_sheets.given_as import OriginReader, Row, totals_of_a_long_plan
from mrvkit_sheets.keys import KeyValue, assemble, numbered_key
from mrvkit_sheets.layouts import Spreadsheet, read_extract, sheets_in
from mrvkit_sheets.xlsx_survey import Unreadable

_ROW_NAME = re.compile(r"(.+)#row(\d{1,7})", re.DOTALL)


@attrs.frozen
class _SheetDocument(Document):
    rows: Sequence[Row] = ()


def project_names(name: str, files: Files) -> list[str]:
    """Return the name of each project in a file.

    A file that cannot be read counts as a single project, so that its fault is reported where any other's is.
    """
    with suppress(InputError):
        spreadsheet = _spreadsheet(name, files.for_one_project())
        if spreadsheet.is_table:
            return [f"{spreadsheet.file}#row{number}" for number in spreadsheet.project_rows()] or [name]
    return [name]


def read_project(name: str, files: Files) -> Document:
    if row := _ROW_NAME.fullmatch(name):
        return _load_row(row[1], int(row[2]), files)
    return _load_sheet(_spreadsheet(name, files), files)


def restate(problem: Problem, document: Document) -> list[Problem]:
    if not isinstance(document, _SheetDocument):
        return [problem]
    return Fixes(document.rows, document.content, document.places)(problem)


def holds_projects(file: Snapshot) -> bool:
    """Return whether a spreadsheet is a project file.

    An exported workbook has the headings Key and Value too, but no row that names a methodology or a plan.
    """
    with suppress(InputError):
        for sheet in sheets_in(file):
            if header := sheet.header():
                row, is_table = header
                keys = [] if is_table else [cells[sheet.headings(row).index("key") :][:1] for cells in sheet.rows]
                if is_table or ["methodology"] in keys or ["extends"] in keys:
                    return True
    return False


def read_rows(file: Snapshot) -> list[list[str]]:
    """Return the cells of a factor table."""
    try:
        sheets = [sheet for sheet in sheets_in(file) if any(map(any, sheet.rows))]
    except InputError as error:
        raise InputError(*(attrs.evolve(problem, file=file.name) for problem in error.problems)) from None
    if len(sheets) != 1:
        cause = f"{len(sheets)} sheets of this workbook are filled in"
        raise InputError(Problem("", cause, "keep the table on the only sheet of its file", file.name))
    for row, cells in enumerate(sheets[0].rows):
        for column, cell in enumerate(cells):
            if isinstance(cell, Unreadable):
                raise InputError(Problem("", cell.cause, cell.fix, file.name, sheets[0].place(row, column)))
    return [list(map(str, cells)) for cells in sheets[0].rows]


def read_list(request: ListRequest) -> list[ListItem]:
    """Return the items of a list, one for each row."""
    from mrvkit_sheets.lists.items import items_in

    return items_in(request)


def _spreadsheet(name: str, files: Files) -> Spreadsheet:
    if name not in files.parsed:
        files.parsed[name] = Spreadsheet.read(files.open(name))
    spreadsheet: Spreadsheet = files.parsed[name]
    return spreadsheet


def _load_sheet(spreadsheet: Spreadsheet, files: Files) -> Document:
    sheet = spreadsheet.sheet
    if spreadsheet.is_table:
        rows = spreadsheet.project_rows()
        if not rows:
            raise InputError(Problem("", "the table has no project", "fill in a row for each", place=sheet.place()))
        fix = f"name one of its rows, as in {spreadsheet.file}#row{rows[0]}"
        raise InputError(Problem("", "this is a table with a project in each row, where one project is needed", fix))
    inputs, without_value = spreadsheet.inputs()
    if spreadsheet.has_origins:
        reader = OriginReader(spreadsheet.file, spreadsheet.others, inputs)
        content, places = reader.content(sheet.place())
        checks = [*reader.unused_columns(places), *totals_of_a_long_plan(inputs, content, places)]
    else:
        content, places = assemble([row.written for row in inputs], sheet.place())
        checks = []
    notices = (*sheet.notices, *(_left_out(entry, places) for entry in without_value), *checks)
    files.opened[spreadsheet.file] = spreadsheet.snapshot  # it may have been parsed for another project
    rows_with_origins = inputs if spreadsheet.has_origins else []
    return _SheetDocument(spreadsheet.file, content, places=places, notices=notices, rows=rows_with_origins)


def _left_out(entry: KeyValue, places: Mapping[str, str]) -> Notice:
    message = f"{entry.key} has a source or the like but no value, so it is left out"
    return Notice.of("source-without-value", message, numbered_key(entry, places), subject=entry.place)


def _load_row(table: str, number: int, files: Files) -> Document:
    """Read a row's project. The row replaces the table among the opened files: an entry must not hold other rows."""
    name = f"{table}#row{number}"
    if table not in files.parsed:
        try:
            stored = files.open(name)
        except InputError:
            pass  # only a ledger or a bundle has the row as a file
        else:
            return Document(stored.name, assemble(read_extract(stored.read()), "")[0])
    spreadsheet = _spreadsheet(table, files)
    if not spreadsheet.is_table:
        raise InputError(Problem("", "this file holds one project, not a table of them", f"name it as {table}"))
    entries = list(spreadsheet.row(number))
    content, places = assemble(entries, spreadsheet.sheet.place(number - 1))
    name = f"{spreadsheet.file}#row{number}"
    files.opened.pop(spreadsheet.file, None)
    files.add(name, spreadsheet.extract(number, entries))
    return Document(name, content, places=places, notices=spreadsheet.sheet.notices)
