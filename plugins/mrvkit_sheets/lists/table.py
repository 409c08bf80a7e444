"""Finds a list's headings and rows in a CSV file or a workbook, among titles, notes and totals."""

from __future__ import annotations

import csv
import io
import re
import unicodedata
from collections.abc import Callable, Collection, Iterator
from itertools import islice

import attrs

from mrvkit import InputError, Problem, Snapshot, UnitError
from mrvkit.parsing import (
    UnclosedQuote,
    decode,
    encoding_notices,
    likely_delimiters,
    numbered_rows,
    parse_unit,
    suggest,
)
from mrvkit_sheets.grid import Cell, Number, folded, is_comment, tidy
from mrvkit_sheets.xlsx_survey import Unreadable

LARGEST_LIST = 50 * 2**20
_HEADER_WITHIN = 50  # rows from the top
_IN_BRACKETS = re.compile(r"(.*?)\s*[(\[](.*)[)\]]", re.DOTALL)
_UNIT_AT_END = re.compile(r"(.*)[ _]((?i:[kMGT](?:Wh?|J))|N?m3|kg|kl|t ?CO2e?(?:/MWh)?)", re.DOTALL)
_TOTAL = re.compile(r"(grand |sub-? ?)?totals?:?|sum:?|average|summe|gesamt|jumlah|[合総小]?計|รวม")
_WORKBOOK_MARKS = (b"PK\3\4", b"\xd0\xcf\x11\xe0")


def folded_words(text: str) -> str:
    """Return the text as `folded` does, and with each underscore taken as a space."""
    return " ".join(folded(text).replace("_", " ").split())


def is_unit(text: str) -> bool:
    try:
        parse_unit(text)
    except UnitError:
        return False
    return bool(text)


def name_and_unit(heading: str) -> tuple[str, str]:
    """Split a heading such as "Generation (GWh)" or "Generation GWh". What is in brackets may prove to be no unit."""
    heading = unicodedata.normalize("NFKC", heading)
    match = _IN_BRACKETS.fullmatch(heading) or _UNIT_AT_END.fullmatch(heading)
    return (folded_words(match[1]), match[2].strip()) if match else (folded_words(heading), "")


@attrs.define
class Table:
    """A list's cells. `rows` are those under the headings, by their numbers as a spreadsheet shows them."""

    file: str
    sheet: str
    delimiter: str
    header: int
    headings: list[str]
    units: list[str]
    rows: dict[int, list[Cell]]
    title: str
    other_sheets: list[str] = attrs.Factory(list)

    def place(self, row: int) -> str:
        return f"sheet {self.sheet}, row {row}" if self.sheet else f"row {row}"

    def fault(self, row: int, column: int, key: str, cause: str, fix: str, *, code: str = "") -> InputError:
        place = f"{self.place(row)}, column '{' '.join(self.headings[column].split())}'"
        return InputError(Problem(key, cause, fix, self.file, place, code=code))

    def find(self, name: str, key: str) -> int | None:
        """Return a column's position: by the whole heading if one fits, or else by the heading without its unit."""
        spellings: list[Callable[[str], str]] = [folded_words, lambda heading: name_and_unit(heading)[0]]
        for spelled in spellings:
            found = [
                at for at, heading in enumerate(self.headings) if heading and spelled(heading) == folded_words(name)
            ]
            if len(found) > 1:
                cause, fix = f"{len(found)} columns are headed '{name}'", 'give the whole heading, or a place, as "#3"'
                raise InputError(Problem(key, cause, fix, self.file, self.place(self.header)))
            if found:
                return found[0]
        is_place = re.fullmatch(r"#[1-9]\d{0,4}", name) and int(name[1:]) <= len(self.headings)
        return int(name[1:]) - 1 if is_place else None

    def column(self, name: str, key: str) -> int:
        if (found := self.find(name, key)) is None:
            fix = suggest(name, filter(None, self.headings))
            raise InputError(Problem(key, f"no column is headed '{name}'", fix, self.file, self.place(self.header)))
        return found

    def text(self, row: int, column: int, key: str) -> str:
        cell = self.rows[row][column]
        if isinstance(cell, Unreadable):
            raise self.fault(row, column, key, cell.cause, cell.fix)
        return cell


@attrs.frozen
class _Candidate:
    sheet: str
    delimiter: str
    rows: list[list[Cell]]

    def header(self, wanted: Collection[str]) -> tuple[int, int, int]:
        """Rank the likeliest row of headings: its count of wanted headings, of all headings, and minus its position."""

        def likelihood(at: int) -> tuple[int, int, int]:
            words = [cell for cell in self.rows[at] if isinstance(cell, str) and cell]
            names = {name for word in words for name in (folded_words(word), name_and_unit(word)[0])}
            found = sum(name in names for name in wanted)
            return found, len(words) if at + 1 < len(self.rows) else 0, -at

        return max(map(likelihood, range(min(len(self.rows), _HEADER_WITHIN))), default=(0, 0, 0))


class TooManyRows(Exception):
    """A CSV file has more rows than the caller would take."""


def find_table(
    file: Snapshot, sheet: str, wanted: Collection[str], warn: Callable[..., None], most_rows: int | None = None
) -> Table:
    """Find the list in a file. `wanted` are headings that it may have. An InputError's problems may name no file."""
    if file.size > LARGEST_LIST:
        raise InputError(Problem("", f"a list may have {LARGEST_LIST // 2**20} MB at most", "split it"))
    data, names = file.read(), {folded_words(name) for name in wanted}
    is_workbook = data.startswith(_WORKBOOK_MARKS)
    if sheet and not is_workbook:
        raise InputError(Problem("", "this file is no workbook, so it has no sheets", "remove sheet"))
    others: list[str] = []
    candidates = list(_sheets(data, sheet, others) if is_workbook else _delimited(data, warn))
    ranked = sorted(((one.header(names), one) for one in candidates), key=lambda pair: pair[0][:2], reverse=True)
    if not ranked or not ranked[0][0][1]:
        raise InputError(Problem("", "no row of headings with rows under it is found", "give each column a heading"))
    (found, _, position), best = ranked[0]
    if is_workbook and len(rivals := [one.sheet for rank, one in ranked if rank[0] == found and rank[1]]) > 1:
        cause = "the list could be on any of the sheets " + ", ".join(rivals)
        raise InputError(Problem("", cause, f'add sheet = "{rivals[0]}", or whichever holds it'))
    chosen = best if is_workbook else attrs.evolve(best, rows=_csv_rows(decode(data, "")[0], best.delimiter, most_rows))
    others += (one.sheet for one in candidates if is_workbook and one is not best and any(map(any, one.rows)))
    return attrs.evolve(_table_under(chosen, -position, file.name, warn), other_sheets=others)


def _delimited(data: bytes, warn: Callable[..., None]) -> Iterator[_Candidate]:
    text, encoding = decode(data, "")
    for notice in encoding_notices(encoding):
        warn(notice.text, code=notice.code)
    lines = list(io.StringIO(text[: csv.field_size_limit()]))
    # A list of one column may have a semicolon in a name, so where the headings fit equally well, it is a comma.
    for delimiter in sorted(likely_delimiters(lines[:_HEADER_WITHIN]), key=lambda delimiter: delimiter != ","):
        top = islice(numbered_rows(lines, delimiter), _HEADER_WITHIN + 1)
        yield _Candidate("", delimiter, [[tidy(cell) for cell in cells] for _, cells in top])


def _csv_rows(text: str, delimiter: str, most: int | None) -> list[list[Cell]]:
    rows: list[list[Cell]] = []
    filled = 0
    try:
        for _, cells in numbered_rows(io.StringIO(text), delimiter, lambda cell: _holds_rows(cell, delimiter, rows)):
            rows.append([cell and tidy(cell) for cell in cells])
            if most is not None and (filled := filled + any(cells)) > most:
                raise TooManyRows
    except UnclosedQuote as error:
        raise InputError(attrs.evolve(error.problems[0], place=f"row {len(rows) + 1}")) from None
    return rows


def _holds_rows(cell: str, delimiter: str, above: list[list[Cell]]) -> bool:
    cuts = max(len(above[-1]) - 1, 1) if above else len(cell)
    return any(line.count(delimiter) >= cuts for line in cell.split("\n")[1:])


def _sheets(data: bytes, sheet: str, unread: list[str]) -> Iterator[_Candidate]:
    """Yield the sheet that is named, or else every sheet. `unread` gathers the names of the others."""
    from mrvkit_sheets.workbooks import LIMITS, cell_text, read_workbook, text_rows

    def choose(names: list[str]) -> list[str]:
        if chosen := [name for name in names if not sheet or folded_words(name) == folded_words(sheet)]:
            unread.extend(name for name in names if name not in chosen)
            return chosen
        raise InputError(Problem("", f"the workbook has no sheet '{sheet}'", suggest(sheet, names)))

    for worksheet in read_workbook(data, LIMITS, choose):
        # A name that is merged down is that of each row. A figure may be each row's, or their total.
        rows = text_rows(worksheet, cell_text, fills_down=lambda cell: not isinstance(cell, Number))
        yield _Candidate(worksheet.name, "", rows)


def _table_under(found: _Candidate, header: int, file: str, warn: Callable[..., None]) -> Table:
    headings = [cell if isinstance(cell, str) else "" for cell in found.rows[header]]
    width = max(at for at, heading in enumerate(headings, 1) if heading)
    units = [name_and_unit(heading)[1] for heading in headings]
    title = " ".join(cell for cells in found.rows[:header] for cell in cells if isinstance(cell, str))
    table = Table(file, found.sheet, found.delimiter, header + 1, headings, units, {}, title)
    filled = [(number, cells) for number, cells in enumerate(found.rows[header + 1 :], header + 2) if any(cells)]
    if filled and all(is_unit(str(cell).strip("()[]")) for cell in filled[0][1] if cell not in ("", "-")):
        below = [str(cell).strip("()[]-") for cell in filled.pop(0)[1]] + [""] * len(units)
        table.units = [unit or own for unit, own in zip(below, units, strict=False)]
    for number, cells in filled:
        words = [cell for cell in cells if cell]
        if cells[:width] == headings[:width] or is_comment(cells, width):
            continue
        if isinstance(words[0], str) and _TOTAL.fullmatch(folded_words(words[0])):
            warn(
                f"{file}, {table.place(number)} is headed '{words[0]}', so it is not taken as an item",
                code="total-row-skipped",
            )
        elif len(cells) == 1 < width and not any(len(later) > 1 for at, later in filled[-9:] if at > number):
            warn(
                f"{file}, {table.place(number)} is taken as a note under the list: '{str(words[0])[:60]}'",
                code="note-row-skipped",
            )
        elif found.delimiter and (len(cells) < width or any(cells[len(headings) :])):
            # A comma that is not quoted, or a row cut short, puts figures under the wrong headings.
            cause = f"this row has {len(cells)} cells and the headings {width}"
            fix = f"quote cells that hold '{found.delimiter}', and keep the empty ones"
            raise InputError(Problem("", cause, fix, place=table.place(number)))
        else:
            table.rows[number] = cells + [""] * (len(headings) - len(cells))
    return table
