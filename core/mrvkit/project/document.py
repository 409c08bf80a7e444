"""A project file's bytes, as nested tables and lists: from TOML, a workbook, or a row of a table."""

from __future__ import annotations

import re
from collections.abc import Mapping
from contextlib import suppress
from typing import TYPE_CHECKING, Any

import attrs

from mrvkit.errors import InputError, Problem
from mrvkit.files import Files
from mrvkit.project.toml_text import encoding_warnings, read_toml
from mrvkit.text import decode

if TYPE_CHECKING:
    from mrvkit.project.sheets.layouts import Spreadsheet

LARGEST_PROJECT_FILE = 4 * 2**20
_SPREADSHEETS = (".xlsx", ".xlsm", ".xls", ".xlsb", ".ods", ".csv", ".tsv")
_ROW_NAME = re.compile(r"(.+)#row(\d{1,7})", re.DOTALL)
_LAST_STEP = re.compile(r"(?:^|[.\[])[^.\[]*$")


@attrs.frozen
class Document:
    """`places` gives the line or cell of each key that has one."""

    name: str
    content: dict[str, Any]
    warnings: tuple[str, ...] = ()
    places: Mapping[str, str] = attrs.Factory(dict)

    def place_of(self, key: str) -> str:
        """The place of the key, or else of the nearest table that holds it."""
        key = key.partition(", ")[0]
        while key and key not in self.places:
            key = _LAST_STEP.sub("", key)
        return self.places.get(key, "")


def project_names(name: str, files: Files) -> list[str]:
    """The projects in a file, each by a name that `load_document` takes. A single project has the file's own name.

    A table's rows are named as in "loans.xlsx#row2". A file that cannot be read counts as a single project, so that
    its fault is reported where any other project's is.
    """
    if name.lower().endswith(_SPREADSHEETS):
        with suppress(InputError):
            spreadsheet = _spreadsheet(name, files.for_one_project())
            if spreadsheet.is_table:
                return [f"{spreadsheet.file}#row{number}" for number in spreadsheet.project_rows()] or [name]
    return [name]


def load_document(name: str, files: Files) -> Document:
    if row := _ROW_NAME.fullmatch(name):
        return _load_row(row[1], int(row[2]), files)
    if name.lower().endswith(_SPREADSHEETS):
        return _load_sheet(_spreadsheet(name, files), files)
    return _load_toml(name, files)


def _load_toml(name: str, files: Files) -> Document:
    snapshot = files.open(name)
    if snapshot.size > LARGEST_PROJECT_FILE:
        cause = f"a project file may have {LARGEST_PROJECT_FILE // 2**20} MB at most"
        raise InputError(Problem("", cause, "keep meter readings in files of their own"))
    return parse_toml(snapshot.name, snapshot.read())


def parse_toml(name: str, data: bytes) -> Document:
    """Raises InputError with problems that name no file."""
    text, encoding = decode(data, "")
    return Document(name, read_toml(text), encoding_warnings(encoding))


def _spreadsheet(name: str, files: Files) -> Spreadsheet:
    from mrvkit.project.sheets.layouts import Spreadsheet

    if name not in files.spreadsheets:
        files.spreadsheets[name] = Spreadsheet.read(files.open(name))
    spreadsheet: Spreadsheet = files.spreadsheets[name]
    return spreadsheet


def _load_sheet(spreadsheet: Spreadsheet, files: Files) -> Document:
    from mrvkit.project.sheets.keys import assemble

    sheet = spreadsheet.sheet
    if spreadsheet.is_table:
        rows = spreadsheet.project_rows()
        if not rows:
            raise InputError(Problem("", "the table has no project", "fill in a row for each", place=sheet.place()))
        fix = f"name one of its rows, as in {spreadsheet.file}#row{rows[0]}"
        raise InputError(Problem("", "this is a table with a project in each row, where one project is needed", fix))
    entries, warnings = spreadsheet.inputs()
    content, places = assemble(entries, sheet.place())
    files.opened[spreadsheet.file] = spreadsheet.snapshot  # it may have been parsed for another project
    return Document(spreadsheet.file, content, (*sheet.warnings, *warnings), places)


def _load_row(table: str, number: int, files: Files) -> Document:
    """Puts the row in place of the table among the opened files: an entry must not hold the other rows."""
    from mrvkit.project.sheets.keys import assemble
    from mrvkit.project.sheets.layouts import extracted

    name = f"{table}#row{number}"
    if table not in files.spreadsheets:
        try:
            stored = files.open(name)
        except InputError:
            pass  # only a ledger or a bundle has the row as a file
        else:
            return Document(stored.name, assemble(extracted(stored.read()), "")[0])
    spreadsheet = _spreadsheet(table, files)
    if not spreadsheet.is_table:
        raise InputError(Problem("", "this file holds one project, not a table of them", f"name it as {table}"))
    entries = list(spreadsheet.row(number))
    content, places = assemble(entries, spreadsheet.sheet.place(number - 1))
    name = f"{spreadsheet.file}#row{number}"
    files.opened.pop(spreadsheet.file, None)
    files.add(name, spreadsheet.extract(number, entries))
    return Document(name, content, spreadsheet.sheet.warnings, places)
