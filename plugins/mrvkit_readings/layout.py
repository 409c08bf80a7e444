"""Finds the header of a table, and which of its columns hold the time."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Sequence
from itertools import pairwise

import attrs

from mrvkit import UnitError
from mrvkit.parsing import Unit, parse_unit, suggest
from mrvkit_readings.clock import DAY, HOUR
from mrvkit_readings.errors import MeterFileError, quote
from mrvkit_readings.figures import MISSING, folded, is_number
from mrvkit_readings.options import Options
from mrvkit_readings.stamps import is_stamp, split, time_of_day
from mrvkit_readings.tables import Row, Table

_BRACKETS = re.compile(r"\s*[(\[](.*)[)\]]\s*$")
_DATE_WORD = re.compile(r"dat[eaou]|time|stamp|day|month|year|period|zeit|fecha|tanggal|[日月年時]|วัน|เดือน|เวลา|ปี")
_HOUR_WORD = re.compile(r"time|hour|hr|he|hour[ _](ending|beginning)|hora|heure|stunde|uhrzeit|jam|時|時刻|時間|เวลา")
_PARTS = (("year", "年"), ("month", "月"), ("day", "日"))
_START = re.compile(r"(?<![a-z])(start|from|begin|beginning|von)(?![a-z])|開始")
_END = re.compile(r"(?<![a-z])(end|ending|to|until|bis)(?![a-z])|終了")
_SCALED = re.compile(r"(?<!\d)1[,. ]?000|'000|10\^|[x×*] ?10|thousand|million|[千万]|พัน|ล้าน", re.IGNORECASE)
_SAMPLE_ROWS = 30


@attrs.frozen(eq=False)
class Layout:
    table: Table
    header_line: int
    names: list[str]
    sample: list[list[str]]  # the first rows of data, as wide as the header
    unit_row: list[str]
    hours: dict[int, str]  # where each row is a day: the time that heads each column
    time: tuple[int, ...] = ()
    until: int | None = None

    def index(self, name: str) -> int:
        for spelling in (str.strip, folded, _without_unit):
            wanted = name.strip() if spelling is str.strip else folded(name)
            found = [at for at, heading in enumerate(self.names) if spelling(heading) == wanted]
            if len(found) == 1:
                return found[0]
            if found:
                cause = f"{len(found)} columns are headed {quote(name)}"
                raise MeterFileError(cause, 'give the whole heading, or the place, as in "#3"', self.place)
        if re.fullmatch(r"#[1-9]\d{0,4}", name) and int(name[1:]) <= len(self.names):
            return int(name[1:]) - 1
        fix = suggest(name, (heading.strip() for heading in self.names if heading.strip()))
        raise MeterFileError(f"no column is headed {quote(name)}", fix, self.place)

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

    def number_columns(self) -> list[int]:
        others = (at for at in range(len(self.names)) if at not in (*self.time, self.until))
        return [at for at in others if _mostly([is_number(cell) for cell in self.filled(at)])]

    def unit(self, at: int) -> Unit | None:
        """From "Supplied (kWh)", from a row of units under the header, or from "Supplied_kWh"."""
        heading = unicodedata.normalize("NFKC", self.names[at]).strip()
        if _SCALED.search(heading):
            return None
        bracketed = _BRACKETS.search(heading)
        ending = re.search(r"(?:^|[ _])([kMG](?:Wh?|J)|N?m3|kg)$", heading)
        stated = (bracketed and bracketed[1], self.unit_row[at] if self.unit_row else "", ending and ending[1])
        return next((unit for text in stated if text and (unit := _unit_in(text))), None)


def _without_unit(heading: str) -> str:
    return _BRACKETS.sub("", folded(heading))


def _unit_in(text: str) -> Unit | None:
    try:
        return parse_unit(text.strip(" ()[]")) if text.strip(" ()[]") else None
    except UnitError:
        return None


def _mostly(flags: Sequence[bool]) -> bool:
    return any(flags) and sum(flags) * 2 >= len(flags)


def _is_data(cells: list[str]) -> bool:
    return any(is_stamp(cell) for cell in cells[:12]) or _mostly(
        [is_number(cell) for cell in cells[:12] if cell.strip()][1:]
    )


def _hours_in(cells: list[str]) -> dict[int, str]:
    """The headings that are times of day, if they divide a whole day evenly."""
    if len(cells) < 24:
        return {}
    spelled = (re.sub(r"^(he|hour|hr|h)[ _]?|h$", "", folded(cell)) for cell in cells)
    found = {at: (text, time[0]) for at, text in enumerate(spelled) if (time := time_of_day(text, ranges=True))}
    steps = {(later - earlier) % DAY for (_, earlier), (_, later) in pairwise(found.values())}
    if len(steps) != 1 or (step := steps.pop()) > HOUR or step * len(found) != DAY:
        return {}
    # A last heading of 00:00 is the day's end.
    last = max(found)
    return {at: "24:00" if at == last and not seconds else text for at, (text, seconds) in found.items()}


def _header(table: Table, rows: list[Row], wanted: Sequence[str]) -> int:
    """Of the rows of words that have data soon after them, the likeliest."""
    if not table.is_text and "sheet" not in table.form:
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
            timed |= {column for column, cell in enumerate(cells) if _DATE_WORD.search(folded(cell))}
            run = 0
            continue
        run, last_data = run + 1, at
        # A title may hold a date, but not under a heading for dates and with a number beside it.
        if run > 8 or (stamped & timed and any(map(is_number, cells[min(stamped) + 1 :]))):
            break

    def likelihood(at: int) -> tuple[object, ...]:
        cells = rows[at][1]
        headings = {spelling(cell) for cell in cells for spelling in (folded, _without_unit)}
        words = [cell for cell in cells if cell.strip()]
        is_timed = any(_DATE_WORD.search(heading) for heading in headings)
        is_units = not is_timed and _mostly([bool(_unit_in(cell)) for cell in words[:12]])
        named = sum(folded(name) in headings for name in wanted)
        return len(cells) > 1, named, not is_units, len(words), is_timed, at

    if not (candidates := [at for at in labels if at < last_data]):
        raise MeterFileError(
            "no header with readings under it is found", "export a table with a row of headings", table.file.name
        )
    return max(candidates, key=likelihood)


def find_layout(table: Table, options: Options) -> Layout:
    rows = [row for row in table.head if any(cell.strip() for cell in row[1])]
    at = _header(table, rows, [*options.column, *options.time, *(name for name, _ in options.where)])
    line, names = rows[at]
    below = [cells + [""] * (len(names) - len(cells)) for _, cells in rows[at + 1 : at + 1 + _SAMPLE_ROWS]]
    unit_row = below[0] if below and not _is_data(below[0]) else []
    sample = [cells for cells in below if _is_data(cells)] or below
    layout = Layout(table, line, names, sample, unit_row, _hours_in(names))
    until = layout.index(options.until) if options.until else None
    if options.time:
        return attrs.evolve(layout, time=tuple(map(layout.index, options.time)), until=until)
    return _with_time_found(attrs.evolve(layout, until=until), options)


def _with_time_found(layout: Layout, options: Options) -> Layout:
    named = {*map(folded, options.column), *(folded(name) for name, _ in options.where)}
    headings = {
        at: _without_unit(name)
        for at, name in enumerate(layout.names)
        if at not in layout.hours and at != layout.until and not named & {folded(name), _without_unit(name)}
    }
    stamped = [at for at in headings if _mostly([is_stamp(cell) for cell in layout.filled(at)])]
    if not stamped and "%" in options.date_format:
        stamped = [at for at in headings if _DATE_WORD.search(headings[at])]
    # A number such as 45383 or 2024 is taken for a date only under a fitting heading, or in the first column.
    dates = [at for at in stamped if not all(map(is_number, layout.filled(at)))]
    parts = [next((at for at in headings if headings[at] in words), -1) for words in _PARTS]
    if not dates and min(parts[:2]) >= 0:
        time = [at for at in parts if at >= 0]
    else:
        time = dates or [at for at in stamped if _DATE_WORD.search(headings[at])] or [at for at in stamped if at == 0]
        if len(time) == 2 and _START.search(headings[time[0]]) and _END.search(headings[time[1]]):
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
            fix = f'add time = "{layout.name(time[0] if time else 0)}", or whichever holds it'
            raise MeterFileError(
                cause, fix + ("" if time else ", and date_format if its form is unusual"), layout.place
            )
    if not layout.hours and not _has_time(layout, time[0]):
        time += _time_columns(layout, headings, time)[:1]
    return attrs.evolve(layout, time=tuple(time))


def _with_its_time(layout: Layout, at: int) -> tuple[int, ...]:
    """A date's column, and the next one if that holds times of day."""
    after = layout.filled(at + 1) if at + 1 < len(layout.names) else []
    return (at, at + 1) if _mostly([":" in cell and bool(time_of_day(cell)) for cell in after]) else (at,)


def _has_time(layout: Layout, at: int) -> bool:
    return len({split(cell)[1] for cell in layout.filled(at)} - {""}) > (len(layout.sample) > 1)


def _time_columns(layout: Layout, headings: dict[int, str], taken: list[int]) -> list[int]:
    def holds_times(at: int) -> bool:
        cells = layout.filled(at)
        # "Run time, 23:10" beside one row a day is a duration.
        repeats = len({cells[taken[-1]] for cells in layout.sample}) < len(layout.sample)
        is_named = bool(_HOUR_WORD.fullmatch(headings[at]))
        has_colon = any(re.search("[:：時]", cell) for cell in cells)
        is_likely = (is_named and has_colon) or (repeats and (is_named or has_colon))
        return is_likely and _mostly([bool(time_of_day(cell, ranges=True) or time_of_day(cell)) for cell in cells])

    return [at for at in headings if at not in taken and holds_times(at)]
