"""Finds the header of a table and the columns that hold the time, and finds a row again by its number."""

from __future__ import annotations

import re
from bisect import bisect_right
from collections.abc import Iterable, Iterator, Sequence
from functools import cached_property
from itertools import groupby, pairwise, takewhile

import attrs

from mrvkit.parsing import suggest, time_of_day
from mrvkit_readings.clock import DAY, HOUR
from mrvkit_readings.errors import MeterFileError, quote
from mrvkit_readings.layout.cells import (
    DATE_PARTS,
    DATE_WORD,
    END_WORD,
    HOUR_WORD,
    SLOT_WORD,
    START_WORD,
    is_stamp,
    range_joint,
    slot_length,
    split_stamp,
    unit_in,
    without_unit,
)
from mrvkit_readings.open.tables import MISSING, Piece, Table, folded, is_number
from mrvkit_readings.options import Options

_SAMPLE_ROWS = 30
_MOST_SLOTS = 300
_MOST_HEADER_ROWS = 6


@attrs.frozen(eq=False, slots=False)
class Layout:
    """A table with its header, its first rows of data, and the columns that hold the time."""

    table: Table
    header_line: int
    names: list[str]
    sample: list[list[str]]  # the first rows of data, as wide as the header
    under: list[list[str]]  # further rows of the header
    over: list[list[str]]  # and those that stand over its names, nearest first
    titles: list[str]
    hours: dict[int, str]  # where each row is a day: the time that heads each column
    time: tuple[int, ...] = ()
    until: int | None = None
    range_joint: str = ""  # the pattern of what stands between a start and an end in one cell

    def index(self, name: str) -> int:
        for headings in (self.names, self.table.short_names, *self.over, *self.under):
            for spelling in (str.strip, folded, without_unit):
                wanted = name.strip() if spelling is str.strip else folded(name)
                found = [at for at, heading in enumerate(headings[: len(self.names)]) if spelling(heading) == wanted]
                if len(found) == 1:
                    return found[0]
                if found:
                    cause = f"{len(found)} columns are headed {quote(name)}"
                    places = " or ".join(f'"#{at + 1}" for {quote(self.name(at))}' for at in found[:6])
                    raise MeterFileError(
                        cause, f"give the whole heading, or its place: {places}", self.place, code="repeated-heading"
                    )
        if re.fullmatch(r"#[1-9]\d{0,4}", name) and int(name[1:]) <= len(self.names):
            return int(name[1:]) - 1
        fix = suggest(name, (heading.strip() for heading in self.names if heading.strip()))
        if not name.isascii() and not self.table.form.get("encoding", "utf").startswith("utf"):
            fix += ". If the headings are garbled, add encoding, naming the file's code page"
        raise MeterFileError(f"no column is headed {quote(name)}", fix, self.place, code="unknown-heading")

    @property
    def date_parts(self) -> int:
        """How many of the time columns make up the date: more than one where year, month and day stand apart."""
        first = self.filled(self.time[0])
        is_year = bool(first) and first[0].strip().isdecimal() and len(first[0].strip()) == 4
        return min(len(self.time), 3) if is_year else 1

    @property
    def place(self) -> str:
        return self.table.place(self.header_line)

    def name(self, at: int) -> str:
        return " ".join(self.names[at].split()) or f"#{at + 1}"

    def filled(self, at: int) -> list[str]:
        cells = (row[at] for row in self.sample)
        return [cell for cell in cells if cell[:1].isdigit() or folded(cell) not in MISSING]

    @cached_property
    def number_columns(self) -> list[int]:
        others = (at for at in range(len(self.names)) if at not in (*self.time, self.until))
        return [at for at in others if self._holds_numbers(at)]

    def _holds_numbers(self, at: int) -> bool:
        return at in self.table.typed or _mostly(list(map(is_number, self.filled(at)))) or bool(self.suffix(at))

    def suffix(self, at: int) -> str:
        """Return the unit that stands in the cells themselves, as in "950 kWh"."""
        found = [re.fullmatch(r"\s*-?[\d.,]+ ?([^\d\s.,:/-]\S*)\s*", cell) for cell in self.filled(at)]
        return found[0][1] if found and found[0] and all(found) and unit_in(found[0][1]) else ""

    def pieces(self) -> Iterator[Piece]:
        return self.table.pieces(self.header_line, len(self.names))


def _mostly(flags: Sequence[bool]) -> bool:
    return any(flags) and sum(flags) * 2 >= len(flags)


def _is_data(cells: list[str]) -> bool:
    return any(is_stamp(cell) for cell in cells[:12]) or _mostly(
        [is_number(cell) for cell in cells[:12] if cell.strip()][1:]
    )


def _hours_in(cells: list[str]) -> dict[int, str]:
    """Return the headings that are times of day, if they divide a whole day evenly."""
    if len(cells) < 24:
        return {}
    spelled = [re.sub(r"^(he|hour|hr|h)[ _]?|h$", "", folded(cell)) for cell in cells]
    numbered = {at: text for at, text in enumerate(spelled) if text.isdecimal()}
    if slot_length(len(numbered)) and list(map(int, numbered.values())) == list(range(1, len(numbered) + 1)):
        return numbered
    found = {at: (text, time[0]) for at, text in enumerate(spelled) if (time := time_of_day(text, ranges=True))}
    steps = {(later - earlier) % DAY for (_, earlier), (_, later) in pairwise(found.values())}
    if len(steps) != 1 or (step := steps.pop()) > HOUR or step * len(found) != DAY:
        return {}
    # A last heading of 00:00 is the day's end.
    last = max(found)
    return {at: "24:00" if at == last and not seconds else text for at, (text, seconds) in found.items()}


def _header(table: Table, rows: list[tuple[int, list[str]]], wanted: Sequence[str]) -> int:
    """Return the likeliest header among the rows of words that have data soon after them."""
    if not table.has_lines:
        return 0
    labels: list[int] = []
    timed: set[int] = set()
    run = last_data = 0
    for at, (_, cells) in enumerate(rows):
        if _hours_in(cells):
            return at
        stamped = {column for column, cell in enumerate(cells[:12]) if is_stamp(cell)}
        is_named = any(folded(cell) == folded(name) for name in wanted[:1] for cell in cells)
        if not _is_data(cells) or (is_named and all(is_number(cells[column]) for column in stamped)):
            labels.append(at)
            timed |= {column for column, cell in enumerate(cells) if DATE_WORD.search(folded(cell))}
            run = 0
            continue
        run, last_data = run + 1, at
        # A title may hold a date, but not under a heading for dates and with a number beside it.
        if run > 8 or (stamped & timed and any(map(is_number, cells[min(stamped) + 1 :]))):
            break

    def likelihood(at: int) -> tuple[object, ...]:
        cells = rows[at][1]
        headings = {spelling(cell) for cell in cells for spelling in (folded, without_unit)}
        words = [cell for cell in cells if cell.strip()]
        is_timed = any(DATE_WORD.search(heading) for heading in headings)
        is_units = not is_timed and _mostly([bool(unit_in(cell)) for cell in words[:12]])
        named = sum(folded(name) in headings for name in wanted)
        return len(cells) > 1, named, not is_units, len(set(words)), is_timed, at

    if not (candidates := [at for at in labels if at < last_data]):
        raise MeterFileError(
            "no header with readings under it is found", "export a table with a row of headings", table.file.name
        )
    return max(candidates, key=likelihood)


def find_layout(table: Table, options: Options, like: Layout | None = None) -> Layout:
    """Find a table's layout. `like` is that of the file before, and is used again if header and stamps look alike."""
    rows = [row for row in table.head if "".join(row[1]).strip()]
    known = [row for row in like.table.head if row[0] <= like.header_line and "".join(row[1]).strip()] if like else []
    is_known = bool(known) and rows[: len(known)] == known
    at = len(known) - 1 if is_known else _header(table, rows, options.headings)
    line, names = rows[at]
    below = [cells + [""] * (len(names) - len(cells)) for _, cells in rows[at + 1 : at + 1 + _SAMPLE_ROWS]]
    under = list(takewhile(lambda cells: not _is_data(cells), below[:_MOST_HEADER_ROWS]))
    if like and is_known and under == like.under and below and _shape(below[len(under) :]) == _shape(like.sample):
        return attrs.evolve(like, table=table, sample=below[len(under) :])
    above = [cells for _, cells in reversed(rows[:at])]
    over = list(takewhile(lambda cells: len(cells) == len(names) and not _is_data(cells), above[:_MOST_HEADER_ROWS]))
    over = [cells for cells in over if _continues_the_header(cells, names)]
    titles = [" ".join(cells).strip() for cells in above]
    sample = [cells for cells in below if _is_data(cells)] or below
    layout = Layout(table, line, names, sample, under, over, titles, _hours_in(names))
    layout = attrs.evolve(layout, until=layout.index(options.until) if options.until else None)
    if options.time:
        layout = attrs.evolve(layout, time=tuple(map(layout.index, options.time)))
    else:
        layout = _with_time_found(layout, options)
    joints = [range_joint(cell) for cell in layout.filled(layout.time[0])]
    is_range = len(layout.time) == 1 and layout.until is None and _mostly(list(map(bool, joints)))
    return attrs.evolve(layout, range_joint=max(joints)) if is_range else layout


def _continues_the_header(cells: list[str], names: list[str]) -> bool:
    """Return whether a row above the names is part of the header, and not a title such as "Capacity, 5 MW"."""
    first = folded(cells[0])
    return any(cells[1:]) and (
        not first or not names[0].strip() or bool(DATE_WORD.search(first)) or all(cells[2:] or [""])
    )


def _shape(rows: list[list[str]]) -> list[str]:
    return [re.sub(r"\d+", "0", cell) for row in rows[:1] for cell in row]


def _with_time_found(layout: Layout, options: Options) -> Layout:
    named = {*map(folded, options.column), *(folded(name) for name, _ in options.where)}
    headings = {
        at: without_unit(name)
        for at, name in enumerate(layout.names)
        if at not in layout.hours and at != layout.until and not named & {folded(name), without_unit(name)}
    }
    stamped = [at for at in headings if _mostly([is_stamp(cell) for cell in layout.filled(at)])]
    if not stamped and "%" in options.date_format:
        stamped = [at for at in headings if DATE_WORD.search(headings[at])]
    # A number such as 45383 or 2024 is taken for a date only under a fitting heading, or in the first column.
    dates = [at for at in stamped if not all(map(is_number, layout.filled(at)))]
    parts = [next((at for at in headings if headings[at] in words), -1) for words in DATE_PARTS]
    if not dates and min(parts[:2]) >= 0:
        time = [at for at in parts if at >= 0]
    else:
        time = dates or [at for at in stamped if DATE_WORD.search(headings[at])] or [at for at in stamped if at == 0]
        if len(time) == 2 and START_WORD.search(headings[time[0]]) and END_WORD.search(headings[time[1]]):
            start, end = (_with_its_time(layout, at) for at in time)
            if options.stamp == "end" or options.kind == "register":
                return attrs.evolve(layout, time=end)
            return attrs.evolve(layout, time=start, until=end[0] if len(start) == 1 else None)
        if len(time) > 1:
            # A column that only repeats the date or the month of a fuller one is no rival.
            time = [at for at in time if _has_time(layout, at)] or time
        if len(time) != 1:
            rivals = " and ".join(quote(layout.name(at)) for at in time)
            cause = f"{rivals} could each be the time" if time else "no column of dates is found"
            fix = "add time, naming the column that holds it"
            fix += "" if time else ", and date_format if its form is unusual"
            raise MeterFileError(cause, fix, layout.place, code="no-time-column")
    if not layout.hours and not _has_time(layout, time[0]) and not any(map(range_joint, layout.filled(time[0])[:1])):
        time += _time_columns(layout, headings, time)[:1]
    return attrs.evolve(layout, time=tuple(time))


def _with_its_time(layout: Layout, at: int) -> tuple[int, ...]:
    """Return a date's column, and the next one if that holds times of day."""
    after = layout.filled(at + 1) if at + 1 < len(layout.names) else []
    return (at, at + 1) if _mostly([":" in cell and bool(time_of_day(cell)) for cell in after]) else (at,)


def _has_time(layout: Layout, at: int) -> bool:
    return len({split_stamp(cell)[1] for cell in layout.filled(at)} - {""}) > (len(layout.sample) > 1)


def _time_columns(layout: Layout, headings: dict[int, str], taken: list[int]) -> list[int]:
    def holds_times(at: int) -> bool:
        cells = layout.filled(at)
        # "Run time, 23:10" beside one row a day is a duration.
        repeats = len({cells[taken[-1]] for cells in layout.sample}) < len(layout.sample)
        is_named = bool(HOUR_WORD.fullmatch(headings[at]))
        has_colon = any(re.search("[:：時]", cell) for cell in cells)
        numbers = [int(cell) for cell in cells if cell.strip().isdecimal()]
        if repeats and SLOT_WORD.search(headings[at]) and len(numbers) == len(cells) and len(set(numbers)) > 6:
            return max(numbers) <= _MOST_SLOTS
        is_likely = (is_named and has_colon) or (repeats and (is_named or has_colon))
        return is_likely and _mostly([bool(time_of_day(cell, ranges=True) or time_of_day(cell)) for cell in cells])

    return [at for at in headings if at not in taken and holds_times(at)]


@attrs.define(eq=False)
class Rows:
    """Finds the place and the cells of a row. Lines under the headers are numbered from 0, through all the files."""

    layouts: Sequence[Layout]
    file_starts: list[int] = attrs.Factory(list)
    piece_starts: list[list[int]] = attrs.Factory(list)  # for each file

    def file_of(self, row: int) -> int:
        return bisect_right(self.file_starts, row) - 1

    def layout(self, row: int) -> Layout:
        return self.layouts[self.file_of(row)]

    def line(self, row: int) -> int:
        return self.layout(row).header_line + 1 + row - self.file_starts[self.file_of(row)]

    def place(self, row: int) -> str:
        return self.layout(row).table.place(self.line(row))

    def cells(self, rows: Iterable[int]) -> dict[int, list[str]]:
        """Return the cells of these rows. Each row is made as wide as its header."""
        found = {}
        for file, in_file in groupby(sorted(set(rows)), self.file_of):
            layout, starts = self.layouts[file], self.piece_starts[file]
            wanted = {at: list(own) for at, own in groupby(in_file, lambda row: bisect_right(starts, row) - 1)}  # noqa: B023
            for at, piece in zip(range(max(wanted) + 1), layout.pieces(), strict=False):
                if own := wanted.get(at):
                    for row, cells in zip(own, piece.cells([row - starts[at] for row in own]), strict=True):
                        found[row] = cells + [""] * (len(layout.names) - len(cells))
        return found

    def stamp(self, row: int) -> str:
        cells = self.cells([row])[row]
        return quote(" ".join(cells[at] for at in self.layout(row).time))
