"""One meter's rows, from all its files, as columns of wall time and exact value."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from decimal import Decimal
from typing import Any

import attrs
import polars as pl

from mrvkit.parsing import DECIMAL_COMMA, Unit, on_all_cores, suggest
from mrvkit_readings.corrections import WORKBOOK_CELLS
from mrvkit_readings.errors import MeterFileError, Remarks, quote
from mrvkit_readings.frames import filtered, without_nulls
from mrvkit_readings.layout.header import Layout, Rows
from mrvkit_readings.open.tables import Piece, Uncalculated, folded, is_number
from mrvkit_readings.options import Options
from mrvkit_readings.parse.numbers import (
    Decimals,
    NumberFormat,
    aligned,
    cells_that_show_the_mark,
    decimal_mark,
    mark_in_cells,
    read_decimals,
)
from mrvkit_readings.parse.stamps import Coded, StampCoder, Stamps, TextCodes, read_stamps
from mrvkit_readings.parse.units import in_one_unit, unit_column

_TOTAL = re.compile(
    r"\b((sub|grand)?tota(l|ls|le|al|ux)|sum|summe|gesamt|suma|soma|jumlah|average|avg|mean|m(ax|in)(imum)?|count|peak"
    r"|итого|всего)\b|計|计|平均|最大|最小|รวม|เฉลี่ย|합계"
)
_MOST_THREADS = 8
_STAMPS = {"at": "offset", "until": "until_offset"}


@attrs.frozen(kw_only=True)
class Pick:
    """One meter: its column in each file, and what other columns must hold in the rows that are its own."""

    name: str
    columns: tuple[int, ...]
    where: tuple[tuple[str, str], ...]


@attrs.define(kw_only=True, eq=False)
class Records:
    """One meter's rows from all its files.

    `frame` has `row`, `at` and `value`; and `offset`, `until`, `until_offset` and `day` where the file gives them.
    Each later step puts its own frame here, so that the one before can be freed.
    """

    frame: pl.DataFrame
    places: int  # how many of a value's last digits are decimals
    rows: Rows
    stamps: Stamps
    units: list[Unit]  # those that the rows state; the values are in the first
    undated: int
    marks: set[str]
    remarks: Remarks

    def number(self, value: int) -> Decimal:
        return Decimal(value).scaleb(-self.places)


@attrs.frozen(kw_only=True)
class _Part:
    """What one piece holds. Its rows are numbered from 0."""

    file: int
    height: int
    rows: pl.Series
    stamps: list[Coded]
    last_day: Any
    values: Decimals
    units: pl.Series | None
    faulty: pl.Series
    headers: pl.Series
    mark_cells: list[str]
    has_percent: bool


class _Reader:
    def __init__(self, layouts: Sequence[Layout], pick: Pick, options: Options, unit: Unit | None) -> None:
        self.layouts, self.pick, self.options, self.unit = layouts, pick, options, unit
        self.coder, self.units = StampCoder(options.date_format), TextCodes()
        self.rows, self.remarks = Rows(layouts), Remarks()
        self.marks = [self._known_mark(file) for file in range(len(layouts))]
        self.guesses = [mark or "." for mark in self.marks]

    def _columns(self, file: int) -> list[int]:
        return list(self.layouts[file].hours) or [self.pick.columns[file]]

    def _known_mark(self, file: int) -> str:
        layout, columns = self.layouts[file], self._columns(file)
        if columns[0] in layout.table.typed:
            return "."
        return self.options.decimal or mark_in_cells(row[at] for row in layout.sample for at in columns)[0]

    def _parts(self, files: Sequence[int]) -> list[_Part]:
        pieces = ((file, piece) for file in files for piece in self.layouts[file].pieces())
        parts: list[_Part] = []
        for part in on_all_cores(self._attempt, pieces, _MOST_THREADS):
            if not isinstance(part, _Part):
                # Only now is its first line known, for the message.
                file, piece = part
                before = self.layouts[file].header_line + sum(each.height for each in parts if each.file == file)
                part = self._part(file, piece, before + 1)
            parts.append(part)
        return parts

    def _attempt(self, work: tuple[int, Piece]) -> _Part | tuple[int, Piece]:
        try:
            return self._part(*work, first_line=0)
        except MeterFileError:
            return work

    def _part(self, file: int, piece: Piece, first_line: int) -> _Part:
        layout, numbers = self.layouts[file], self._columns(file)
        tests, units = {layout.index(name): held for name, held in self.pick.where}, unit_column(layout, numbers[0])
        needed = {*layout.time, *numbers, *tests, layout.until, units}
        frame = piece.frame([at for at in needed if at is not None], numbers, first_line)
        stamps, rows = self.coder.columns(frame, layout), pl.int_range(len(frame), dtype=pl.UInt32, eager=True)
        last_day = stamps[0].days.last() if len(layout.time) > 1 else None
        undecided = frame[str(layout.time[0])].head(len(frame) if stamps[0].walls is None else 0)
        headers = (undecided == (layout.names[layout.time[0]] or "\n")).arg_true()
        cells = frame[str(numbers[0])]
        for at, wanted in tests.items():
            held = [text for text in frame[str(at)].drop_nulls().unique() if folded(text) == folded(wanted)]
            rows = rows.filter(frame[str(at)].gather(rows).is_in(held))
        if cells.null_count() and not layout.hours:
            rows = rows.filter((frame[str(layout.time[-1])].is_not_null() | cells.is_not_null()).gather(rows))
        if layout.hours:
            # One row of the file becomes a row for each hour.
            hours = pl.int_range(len(rows) * len(numbers), dtype=pl.UInt32, eager=True)
            rows, hours = rows.gather(hours // len(numbers)), hours % len(numbers)
            cells = pl.concat([frame[str(at)] for at in numbers]).gather(hours * len(frame) + rows)
            times = self.coder.times.codes(pl.Series(layout.hours.values())).gather(hours)
            stamps = [Coded(stamps[0].days.gather(rows), times)]
        elif len(rows) < len(frame):
            cells, stamps = cells.gather(rows), [each.at(rows) for each in stamps]
        number_format = self._number_format(file)
        values, faulty = read_decimals(cells, number_format)
        return _Part(
            file=file,
            height=len(frame),
            rows=rows,
            stamps=stamps,
            last_day=last_day,
            values=attrs.evolve(values, digits=values.digits.rechunk()),
            units=None if units is None else self.units.codes(frame[str(units)].gather(rows)).rechunk(),
            faulty=rows.gather(faulty),
            headers=headers,
            mark_cells=[] if self.marks[file] else cells_that_show_the_mark(cells),
            has_percent=number_format.percent == 100 and bool(cells.str.ends_with("%").any()),
        )

    def _number_format(self, file: int) -> NumberFormat:
        options, percent = self.options, 0
        if "sheet" in self.layouts[file].table.form:
            # With multiplier = 100, the project file has already allowed for percent cells.
            percent = 100 if self.unit and self.unit.text == "%" and options.multiplier != 100 else 1
        suffix = self.layouts[file].suffix(self._columns(file)[0]) or (self.unit.text if self.unit else "")
        return NumberFormat(self.guesses[file], options.missing, suffix, percent)

    def settled_parts(self, country: str) -> list[_Part]:
        """Read every piece. A file is read again if its later rows show that the point is not its decimal mark."""
        parts = self._parts(range(len(self.layouts)))
        for file, layout in enumerate(self.layouts):
            if not self.marks[file]:
                mark_cells = [cell for part in parts if part.file == file for cell in part.mark_cells]
                self.marks[file] = _mark_of(layout, mark_cells, self._number_format(file).suffix, country)
        if again := [file for file, mark in enumerate(self.marks) if mark != self.guesses[file]]:
            self.guesses = self.marks
            parts = [part for part in parts if part.file not in again] + self._parts(again)
        return sorted(parts, key=lambda part: part.file)

    def dated(self, parts: list[_Part], values: list[Decimals], stamps: Stamps) -> Iterator[pl.DataFrame]:
        """Yield the rows of each part with their times. It empties the lists as it goes, to free their memory."""
        first, last_day = 0, None
        for file in range(len(self.layouts)):
            self.rows.file_starts.append(first)
            self.rows.piece_starts.append([])
            while parts and parts[0].file == file:
                part, digits = parts.pop(0), values.pop(0).digits
                self.rows.piece_starts[-1].append(first)
                coded = part.stamps
                if last_day is not None and len(self.layouts[file].time) > 1:  # its date may be in the piece before
                    coded = [attrs.evolve(coded[0], days=coded[0].days.fill_null(last_day)), *coded[1:]]
                last_day = last_day if part.last_day is None else part.last_day
                columns = {"row": part.rows + first, "value": digits, "unit": part.units}
                for (name, offset), each in zip(_STAMPS.items(), coded, strict=False):
                    columns[name], columns[offset] = stamps.read(each)
                columns["day"] = stamps.days["date"].gather(coded[0].days) if stamps.slots else None
                frame = pl.DataFrame({name: column for name, column in columns.items() if column is not None})
                self._check_headers((part.headers + first).to_list())
                if len(part.faulty):
                    self._check_numbers(
                        without_nulls(frame, "at").filter(pl.col("row").is_in((part.faulty + first).implode()))
                    )
                first += part.height
                yield frame

    def _check_headers(self, rows: list[int]) -> None:
        for row, cells in self.rows.cells(rows).items():
            layout = self.rows.layout(row)
            if cells != layout.names and self.rows.line(row) > layout.header_line + 3:
                fix = "export each table as a file of its own"
                raise MeterFileError("a second table starts here", fix, self.rows.place(row))

    def _check_numbers(self, faulty: pl.DataFrame) -> None:
        for row, cells in self.rows.cells(faulty["row"].head(1)).items():
            file = self.rows.file_of(row)
            texts = [cells[at] for at in self._columns(file)]
            cell = texts[read_decimals(pl.Series(texts), self._number_format(file))[1].first() or 0]  # type: ignore[index]
            _check_calculated([cell], self.rows.place(row))
            cause, fix = "is not a number", f'if it means no reading, add missing = "{cell.strip()[:30]}"'
            if is_number(cell):
                cause = f"is not a number where '{self.marks[file]}' is the decimal mark"
                fix = "correct decimal, or export the file again with one decimal mark"
            raise MeterFileError(f"{quote(cell)}, at {self.rows.stamp(row)}, {cause}", fix, self.rows.place(row))

    def check_undated(self, undated: pl.DataFrame, dated: pl.Series) -> None:
        """Refuse a number with no stamp, unless it is a total or stands under the table."""
        warnings = []
        for row, cells in self.rows.cells(without_nulls(undated, "value")["row"]).items():
            if _TOTAL.search(folded(" ".join(cells))):
                continue
            file, place, after = self.rows.file_of(row), self.rows.place(row), dated.search_sorted(row)
            stamp = [cells[at] for at in self.layouts[file].time]
            _check_calculated(stamp, place)
            is_inside = after < len(dated) and self.rows.file_of(dated[after]) == file
            if is_inside or any(map(str.isdigit, stamp[-1])) or not len(dated):
                cause = (
                    f"{self.rows.stamp(row)} is not a date or a time" if stamp[-1].strip() else "a reading has no time"
                )
                raise MeterFileError(cause, "check time and date_format, or correct the row", place)
            warnings.append(f"{place}: {quote(cells[self._columns(file)[0]])} has no time, and is left out as a total")
        for warning in warnings[:3]:
            self.remarks.warn(warning, code="undated-reading-left-out")


def _check_calculated(cells: Sequence[str], place: str) -> None:
    if any(isinstance(cell, Uncalculated) for cell in cells):
        WORKBOOK_CELLS.applies()
        fix = "open the file in a spreadsheet, recalculate it, and save it"
        raise MeterFileError("the formula has no saved result", fix, place)


def _mark_of(layout: Layout, cells: Sequence[str], unit: str, country: str) -> str:
    delimiter = layout.table.form.get("delimiter", "")
    if delimiter == ";":  # the mark of a locale in which "1.234 kWh" may well be over a thousand
        cells = [cell.strip().removesuffix(unit) for cell in cells]
    neighbours = (cell for row in layout.sample for at, cell in enumerate(row) if at not in layout.time)
    try:
        return decimal_mark(cells, neighbours, delimiter == "," or (delimiter != ";" and country not in DECIMAL_COMMA))
    except MeterFileError as error:
        raise MeterFileError(error.cause, error.fix, layout.table.file.name, code=error.code) from None


def read_records(layouts: Sequence[Layout], pick: Pick, options: Options, unit: Unit | None, country: str) -> Records:
    """Read one meter's rows from all its files. `unit` is that of the project file, or else of the heading."""
    if len({layout.until is None and not layout.range_joint for layout in layouts}) > 1:
        raise MeterFileError(
            "only some of the files say when each reading ends", "add time, naming the start", code="no-time-column"
        )
    reader = _Reader(layouts, pick, options, unit)
    parts, remarks = reader.settled_parts(country), reader.remarks
    if pick.where and not any(len(part.rows) for part in parts):
        name, wanted = pick.where[-1]
        held = dict.fromkeys(cells[layouts[0].index(name)].strip() for cells in layouts[0].sample)
        raise MeterFileError(f"no row has {quote(wanted)} under {quote(name)}", suggest(wanted, held), layouts[0].place)
    remarks.corrections += [WORKBOOK_CELLS] * any(part.has_percent for part in parts)
    stamps = read_stamps(reader.coder.days.texts(), reader.coder.times.texts(), layouts[0], options, country)
    values = aligned([part.values for part in parts])
    places, is_cut = values[0].places, values[0].is_cut
    whole = pl.concat(reader.dated(parts, values, stamps), how="diagonal", rechunk=False)
    frame = without_nulls(whole, "at")
    if undated := len(whole) - len(frame):
        reader.check_undated(filtered(whole, pl.col("at").is_null()), frame["row"])
    if is_cut:
        remarks.warn(
            f"some readings have more digits than can be added up, and are cut to {places} decimals",
            code="decimals-cut",
        )
    units: list[Unit] = []
    if "unit" in frame:
        numbers, units = in_one_unit(frame, places, reader.units.texts(), reader.rows, unit)
        frame, places = frame.drop("unit").with_columns(value=numbers.digits), numbers.places
    for layout, at in zip(layouts, pick.columns, strict=True):
        for warning in layout.table.warnings.get(at, ()):
            remarks.warn(warning, code="meter-format-warning")
    return Records(
        frame=frame,
        places=places,
        rows=reader.rows,
        stamps=stamps,
        units=units,
        undated=undated,
        marks=set(reader.marks),
        remarks=remarks,
    )
