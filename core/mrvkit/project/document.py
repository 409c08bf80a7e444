"""A project file's bytes, as nested tables and lists: from TOML, a workbook, or a row of a table."""

from __future__ import annotations

import posixpath
import re
from collections.abc import Mapping
from contextlib import suppress
from typing import TYPE_CHECKING, Any
from weakref import WeakKeyDictionary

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


@attrs.define
class _History:
    """What has been loaded through one `Files`."""

    spreadsheets: dict[str, Spreadsheet] = attrs.Factory(dict)
    extended: str = ""  # what the last document extends, which is loaded next, as a part of the same project


_histories: WeakKeyDictionary[Files, _History] = WeakKeyDictionary()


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
            spreadsheet = _spreadsheet(name, files)
            if spreadsheet.is_table:
                return [f"{spreadsheet.file}#row{number}" for number in spreadsheet.project_rows()] or [name]
    return [name]


def load_document(name: str, files: Files) -> Document:
    if row := _ROW_NAME.fullmatch(name):
        document = _load_row(row[1], int(row[2]), files)
    elif name.lower().endswith(_SPREADSHEETS):
        document = _load_sheet(_spreadsheet(name, files), files)
    else:
        document = _load_toml(name, files)
    if "extends" in document.content or files in _histories:
        _history(files).extended = str(document.content.get("extends", "")).strip()
    return document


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


def _history(files: Files) -> _History:
    return _histories.setdefault(files, _History())


def _spreadsheet(name: str, files: Files) -> Spreadsheet:
    from mrvkit.project.sheets.layouts import Spreadsheet

    known = _history(files).spreadsheets
    if name not in known:
        known[name] = Spreadsheet.read(files.open(name))
    return known[name]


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
    files.opened[spreadsheet.file] = spreadsheet.snapshot  # a row may have dropped it since it was parsed
    return Document(spreadsheet.file, content, (*sheet.warnings, *warnings), places)


def _load_row(table: str, number: int, files: Files) -> Document:
    """Puts the row in place of the table among the opened files, and drops those of the project before it.

    An entry stores every opened file, and must not hold the other rows, or the files that they read.
    """
    from mrvkit.project.sheets.keys import assemble
    from mrvkit.project.sheets.layouts import extracted

    name, history = f"{table}#row{number}", _history(files)
    extended, history.extended = history.extended, ""
    if table not in history.spreadsheets:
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
    if not extended.endswith(posixpath.basename(name)):
        files.opened.clear()
    files.opened.pop(spreadsheet.file, None)
    files.add(name, spreadsheet.extract(number, entries))
    return Document(name, content, spreadsheet.sheet.warnings, places)
