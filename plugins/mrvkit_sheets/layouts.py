"""The two layouts: a row for each input of one project, and a row for each project."""

from __future__ import annotations

import json
import re
from collections.abc import Iterator, Sequence
from functools import lru_cache

import attrs

from mrvkit import InputError, Problem, Snapshot
from mrvkit_sheets.given_as import HEADINGS, Row
from mrvkit_sheets.grid import Sheet, csv_sheets, folded, is_comment
from mrvkit_sheets.keys import KeyValue
from mrvkit_sheets.origins import GIVEN_AS, TYPED
from mrvkit_sheets.xlsx_survey import Unreadable

LARGEST_SPREADSHEET = 20 * 2**20
DETAILS = ("unit", "source", "evidence", "uncertainty")
_KEY_AND_UNIT = re.compile(r"(.*?)\s*(?:[(（](.*)[)）]|\s\[(\D.*)\])", re.DOTALL)
_TYPED = ("", *map(folded, TYPED))
_last_read: dict[tuple[str, str], Spreadsheet] = {}


@attrs.frozen
class Spreadsheet:
    """The sheet of a file that holds the projects. `header` is its row of headings."""

    snapshot: Snapshot
    sheet: Sheet
    header: int
    is_table: bool
    others: Sequence[Sheet] = ()

    @property
    def file(self) -> str:
        return self.snapshot.name

    @classmethod
    def read(cls, snapshot: Snapshot) -> Spreadsheet:
        """Read a file. The last one is kept, because a batch opens its table again for each group of rows."""
        identity = snapshot.name, snapshot.sha256
        if not (spreadsheet := _last_read.get(identity)):
            spreadsheet = cls._parse(snapshot)
            _last_read.clear()
            _last_read[identity] = spreadsheet
        return spreadsheet

    @classmethod
    def _parse(cls, snapshot: Snapshot) -> Spreadsheet:
        sheets = sheets_in(snapshot)
        found = [(sheet, header) for sheet in sheets if (header := sheet.header())]
        if not found:
            cause = "no row has the headings Key and Value, or id and methodology"
            raise InputError(Problem("", cause, "start from a template: mrv init METHODOLOGY -o project.xlsx"))
        if len(found) > 1:
            cause = "several sheets hold projects: " + ", ".join(sheet.name for sheet, _ in found)
            raise InputError(Problem("", cause, "keep one of them in each file"))
        sheet, header = found[0]
        return cls(snapshot, sheet, *header, () if header[1] else [one for one in sheets if one is not sheet])

    @property
    def has_origins(self) -> bool:
        """Whether the sheet has the column Given as. If not, a column such as Capacity is the user's, and not read."""
        return GIVEN_AS.casefold() in self.sheet.headings(self.header)

    def inputs(self) -> tuple[list[Row], list[KeyValue]]:
        """Return the rows of a single project, and the entries that have a source or the like but no value."""
        sheet, headings = self.sheet, self.sheet.headings(self.header)
        more = {name: name.casefold() for name in HEADINGS if self.has_origins and name.casefold() in headings}
        if twice := [name for name in ("key", "value", *DETAILS, *more.values()) if headings.count(name) > 1]:
            cause = f"two columns have the heading {twice[0].title()}"
            raise InputError(Problem("", cause, "rename or remove one", place=sheet.place(self.header)))
        keys, values = headings.index("key"), headings.index("value")
        columns = {name: headings.index(name) for name in DETAILS if name in headings}
        rows, without_value = [], []
        for row in range(self.header + 1, len(sheet.rows)):
            key, value, place = sheet.cell(row, keys), sheet.cell(row, values), sheet.place(row, values)
            if isinstance(key, Unreadable):
                raise InputError(Problem("", key.cause, key.fix, place=sheet.place(row, keys)))
            cells = {
                name: (sheet.cell(row, at := headings.index(low)), sheet.place(row, at)) for name, low in more.items()
            }
            is_given = bool(value) or any(
                folded(cell) not in _TYPED for name, (cell, _) in cells.items() if name == GIVEN_AS
            )
            if is_given and not key:
                fix = "fill in the column Key, or clear the value"
                raise InputError(Problem("", "this value has no key, and would be ignored", fix, place=place))
            if not key or key.startswith("#") or (key.casefold(), value) == ("key", sheet.cell(self.header, values)):
                continue
            details = {name: (sheet.cell(row, at), sheet.place(row, at)) for name, at in columns.items()}
            written = KeyValue(key, value, place, details if key.startswith(("inputs.", "rules.")) else {})
            if not is_given and any(cell for name, (cell, _) in details.items() if name != "unit"):
                without_value.append(written)
            rows.append(Row(written, cells))
        return rows, without_value

    def project_rows(self) -> list[int]:
        """Return the numbers of a table's rows that are neither blank nor comments, as a spreadsheet shows them."""
        rows, headings = self.sheet.rows, self.sheet.headings(self.header)
        notes = {column for column, heading in enumerate(headings) if heading.startswith("#")}
        return [
            number
            for number, cells in enumerate(rows[self.header + 1 :], self.header + 2)
            if any(cell for column, cell in enumerate(cells) if column not in notes)
            and cells != rows[self.header]
            and not is_comment(cells, len(headings))
        ]

    def row(self, number: int) -> Iterator[KeyValue]:
        sheet, row = self.sheet, number - 1
        if not self.header < row < len(sheet.rows):
            raise InputError(Problem("", f"the table has no project in row {number}", "name a row below its headings"))
        for column, value in enumerate(sheet.rows[row]):
            heading, place = sheet.cell(self.header, column), sheet.place(row, column)
            if isinstance(value, Unreadable) and all(cell is value for cell in sheet.rows[row]):
                raise InputError(Problem("", value.cause, value.fix, place=sheet.place(row)))
            if isinstance(heading, Unreadable) or not heading:
                if value:
                    fix = "head the column with a key, or with # if it holds notes"
                    raise InputError(Problem("", "this value is under no heading", fix, place=place))
            elif not heading.startswith("#"):
                key, unit = _key_and_unit(heading)
                yield KeyValue(key, value, place, {"unit": (unit, place)})

    def extract(self, number: int, entries: Sequence[KeyValue]) -> bytes:
        """Return one row as a file of its own, which says nothing of the other rows."""
        cells = [[entry.key, entry.value, entry.details["unit"][0]] for entry in entries if entry.value]
        record = {"table": self.file, "sha256": self.snapshot.sha256, "row": number, "cells": cells}
        return json.dumps(record, ensure_ascii=False).encode() + b"\n"


@lru_cache(maxsize=4096)
def _key_and_unit(heading: str) -> tuple[str, str]:
    match = _KEY_AND_UNIT.fullmatch(heading)
    key, unit = (match[1], match[2] or match[3] or "") if match else (heading, "")
    # Every key starts in lower case, so a capital there is the typist's style, and not a plugin's spelling.
    return key.lower().replace(" ", "_") if key[:1].isupper() else key, unit.strip()


def read_extract(data: bytes) -> list[KeyValue]:
    """Return the cells of a row that `Spreadsheet.extract` wrote."""
    try:
        cells = json.loads(data)["cells"]
        return [KeyValue(str(key), str(value), "", {"unit": (str(unit), "")}) for key, value, unit in cells]
    except (ValueError, KeyError, TypeError, RecursionError):
        raise InputError(Problem("", "this is not a row that was taken from a table", "name the table")) from None


def sheets_in(snapshot: Snapshot) -> list[Sheet]:
    if snapshot.size > LARGEST_SPREADSHEET:
        cause = f"a spreadsheet of projects may have {LARGEST_SPREADSHEET // 2**20} MB at most"
        raise InputError(Problem("", cause, "split it, and keep meter readings in files of their own"))
    data = snapshot.read()
    if snapshot.name.lower().endswith((".csv", ".tsv")) and not data.startswith(b"PK\3\4"):
        return list(csv_sheets(data))
    from mrvkit_sheets.workbooks import workbook_sheets

    return workbook_sheets(data)
