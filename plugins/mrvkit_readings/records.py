"""The rows under the headers of an input's files."""

from __future__ import annotations

import re
from bisect import bisect_left, bisect_right
from collections.abc import Iterable, Iterator, Sequence
from decimal import Decimal
from operator import itemgetter

import attrs

from mrvkit.parsing import DECIMAL_COMMA, suggest
from mrvkit_readings.errors import MeterFileError, quote
from mrvkit_readings.figures import decimal_mark, folded, is_number, read_figures
from mrvkit_readings.layout import Layout
from mrvkit_readings.options import Options
from mrvkit_readings.stamps import JOINT
from mrvkit_readings.tables import Row

Where = tuple[tuple[str, str], ...]
"""Columns, and what each must hold."""

MOST_ROWS = 10_000_000
_TOTAL = re.compile(
    r"\b((sub|grand)?tota(l|ls|le|al|ux)|sum|summe|gesamt|suma|soma|jumlah|average|avg|mean|m(ax|in)(imum)?|count|peak)\b"
    r"|計|平均|最大|最小|รวม|เฉลี่ย|합계"
)


@attrs.define(eq=False)
class Records:
    """Lists of one length. A row of a large file keeps only the cell that is wanted."""

    layouts: Sequence[Layout]
    files: list[int] = attrs.Factory(list)
    lines: list[int] = attrs.Factory(list)
    stamps: list[str] = attrs.Factory(list)
    untils: list[str] = attrs.Factory(list)
    cells: list[list[str] | str] = attrs.Factory(list)

    def place(self, at: int) -> str:
        table = self.layouts[self.files[at]].table
        return table.place(self.lines[at]) if self.lines[at] else table.file.name

    def stamp(self, at: int) -> str:
        return quote(self.stamps[at].replace(JOINT, " "))

    def column(self, columns: Sequence[int]) -> list[str]:
        """`columns` has the column's place in each file."""
        if len(self.layouts) == 1 and self.cells and not isinstance(self.cells[0], str):
            return list(map(itemgetter(columns[0]), self.cells))
        pairs = zip(self.files, self.cells, strict=True)
        return [cells if isinstance(cells, str) else cells[columns[file]] for file, cells in pairs]

    def part_of(self, file: int) -> slice:
        """Where its rows are in the lists. Files are added in order."""
        return slice(bisect_left(self.files, file), bisect_right(self.files, file))

    def cells_of(self, file: int, columns: Sequence[int]) -> list[str]:
        return [cells if isinstance(cells, str) else cells[columns[file]] for cells in self.cells[self.part_of(file)]]

    def add(self, file: int, rows: Iterable[Row], only: int | None) -> None:
        layout = self.layouts[file]
        for line, stamp, cells in _stamped(layout, rows):
            if layout.hours:
                self.lines += [line] * len(layout.hours)
                self.stamps += [stamp + JOINT + time for time in layout.hours.values()]
                self.cells += [cells[at] for at in layout.hours]
            else:
                self.lines.append(line)
                self.stamps.append(stamp)
                self.cells.append(cells if only is None else cells[only])
                if layout.until is not None:
                    self.untils.append(cells[layout.until])
            if len(self.lines) > MOST_ROWS:
                cause = f"more than {MOST_ROWS:,} rows would have to be read one by one"
                raise MeterFileError(
                    cause, "export plain numbers at a regular interval, as CSV or Parquet", layout.table.file.name
                )
        self.files += [file] * (len(self.lines) - len(self.files))


def _stamped(layout: Layout, rows: Iterable[Row]) -> Iterator[tuple[int, str, list[str]]]:
    first, *others = layout.time
    date, date_parts = "", layout.date_parts
    for line, cells in rows:
        if not others:
            yield line, cells[first], cells
        elif date_parts > 1:
            parts = [cells[at].strip() for at in layout.time]
            yield line, "-".join(parts[:date_parts]) + (JOINT + _clock(parts[3:]) if parts[3:] else ""), cells
        else:
            # The date may be written only on each day's first row.
            date = cells[first] if cells[first].strip() else date
            yield line, date + JOINT + _clock([cells[at] for at in others]), cells


def _clock(parts: list[str]) -> str:
    return parts[0] if len(parts) == 1 else ":".join(part.strip().zfill(2) for part in parts)


def rows_under(layout: Layout, rows: Iterable[Row], where: Where) -> Iterator[Row]:
    """Those that are wanted, each as wide as the header."""
    width, table = len(layout.names), layout.table
    tests = [(layout.index(name), folded(wanted)) for name, wanted in where]
    for line, cells in rows:
        if 0 < line <= layout.header_line or not any(cells):
            continue
        if len(cells) > width and table.is_text and any(map(is_number, cells[width:])):
            cause = f"the row has {len(cells)} cells, but the header has {width}"
            raise MeterFileError(
                cause, "if a number has a comma in it, it must be in quotation marks", table.place(line)
            )
        if len(cells) < width:
            cells = cells + [""] * (width - len(cells))
        if cells == layout.names:
            continue
        if not 0 < line <= layout.header_line + 3 and _is_other_header(layout, cells):
            raise MeterFileError(
                "a second table starts here", "export each table as a file of its own", table.place(line)
            )
        if not tests or all(folded(cells[at]) == wanted for at, wanted in tests):
            yield line, cells


def _is_other_header(layout: Layout, cells: list[str]) -> bool:
    return cells[layout.time[0]] == layout.names[layout.time[0]] != "" and layout.table.form["format"] != "parquet"


def read_records(layouts: Sequence[Layout], where: Where, columns: Sequence[int]) -> Records:
    records = Records(layouts)
    for file, layout in enumerate(layouts):
        records.add(
            file, rows_under(layout, layout.table.rows(), where), columns[file] if layout.table.is_large else None
        )
    if where and not records.lines:
        name, wanted = where[-1]
        held = dict.fromkeys(cells[layouts[0].index(name)].strip() for cells in layouts[0].sample)
        raise MeterFileError(f"no row has {quote(wanted)} under {quote(name)}", suggest(wanted, held), layouts[0].place)
    return records


def mark_of(layout: Layout, cells: Iterable[str], options: Options, country: str) -> str:
    if options.decimal:
        return options.decimal
    delimiter = layout.table.form.get("delimiter", "")
    neighbours = (cell for row in layout.sample for at, cell in enumerate(row) if at not in layout.time)
    try:
        return decimal_mark(cells, neighbours, delimiter == "," or (delimiter != ";" and country not in DECIMAL_COMMA))
    except MeterFileError as error:
        raise MeterFileError(error.cause, error.fix, layout.table.file.name) from None


def read_column(
    records: Records, cells: list[str], rows: Sequence[int], options: Options, country: str
) -> tuple[list[Decimal | None], set[str]]:
    """The numbers of these rows, which are in the files' order, and the decimal marks that they have."""
    numbers: list[Decimal | None] = []
    marks = set()
    for file, layout in enumerate(records.layouts):
        own = rows if len(records.layouts) == 1 else [row for row in rows if records.files[row] == file]
        texts = cells if len(own) == len(cells) else [cells[row] for row in own]
        marks.add(mark := mark_of(layout, texts, options, country))
        found, bad = read_figures(texts, mark, options.missing, options.unit.text if options.unit else "")
        if bad is not None:
            cause, fix = "is not a number", f'if it means no reading, add missing = "{texts[bad].strip()[:30]}"'
            if is_number(texts[bad]):
                cause = f"is not a number where '{mark}' is the decimal mark"
                fix = "correct decimal, or export the file again with one decimal mark"
            raise MeterFileError(
                f"{quote(texts[bad])}, at {records.stamp(own[bad])}, {cause}", fix, records.place(own[bad])
            )
        numbers += found
    return numbers, marks


def check_undated(records: Records, cells: list[str], dated: Sequence[int], undated: Sequence[int]) -> list[str]:
    """A number with no stamp is left out only if it is a total, or stands under the table. Returns warnings."""
    warnings = []
    last = {records.files[row]: row for row in dated} if undated else {}
    for row in undated:
        stamp, whole = records.stamps[row].split(JOINT), records.cells[row]
        if not is_number(cells[row]) or _TOTAL.search(folded(" ".join([*stamp, *whole]))):
            continue
        if row < last.get(records.files[row], 0) or any(map(str.isdigit, stamp[-1])) or not dated:
            cause = f"{records.stamp(row)} is not a date or a time" if stamp[-1].strip() else "a reading has no time"
            raise MeterFileError(cause, "check time and date_format, or correct the row", records.place(row))
        warnings.append(f"{records.place(row)}: {quote(cells[row])} has no time, and is left out as a total")
    return warnings[:3]
