"""One meter's readings as spans of time that are in order and do not overlap."""

from __future__ import annotations

from bisect import bisect_left
from collections.abc import Sequence
from decimal import Decimal
from operator import le, lt

import attrs

from mrvkit_readings.errors import MeterFileError, quote
from mrvkit_readings.figures import is_number
from mrvkit_readings.options import Options
from mrvkit_readings.records import Records
from mrvkit_readings.timeline import SKIPPED, Timeline


@attrs.define
class Spans:
    starts: list[int] = attrs.Factory(list)
    ends: list[int] = attrs.Factory(list)
    values: list[Decimal] = attrs.Factory(list)

    def __len__(self) -> int:
        return len(self.starts)

    def append(self, start: int, end: int, value: Decimal) -> None:
        self.starts.append(start)
        self.ends.append(end)
        self.values.append(value)

    def pick(self, places: Sequence[int]) -> Spans:
        return Spans(
            [self.starts[at] for at in places], [self.ends[at] for at in places], [self.values[at] for at in places]
        )

    def touching(self, first: int, last: int) -> range:
        return range(bisect_left(self.ends, first + 1), bisect_left(self.starts, last))

    def merged(self, other: Spans) -> Spans:
        if not (self and other):
            return self or other
        both = Spans(self.starts + other.starts, self.ends + other.ends, self.values + other.values)
        return both.pick(sorted(range(len(both)), key=both.starts.__getitem__))


def order_spans(
    records: Records, timeline: Timeline, numbers: list[Decimal | None], options: Options
) -> tuple[Spans, list[int], list[int]]:
    """The readings, the record of each, and the starts of those that were repeated exactly."""
    starts, ends, rows = timeline.starts, timeline.ends, timeline.dated
    values = [number for number in numbers if number is not None]
    is_register = options.kind == "register"
    in_order = all(map(lt if is_register else le, ends, starts[1:])) and (is_register or all(map(lt, starts, ends)))
    if in_order and len(values) == len(numbers) and SKIPPED not in starts:
        return Spans(starts, ends, values), rows, []
    spans = Spans()
    kept: list[int] = []
    repeats = []
    for at in sorted(range(len(starts)), key=starts.__getitem__):
        start, end, value, row = starts[at], ends[at], numbers[at], rows[at]
        if value is None or (start == SKIPPED and (is_register or not value)):
            continue
        if start == SKIPPED:
            cause = f"{records.stamp(row)} never comes in {options.timezone}: summer time skips it"
            fix = 'if the meter\'s clock keeps to standard time, give that as timezone, as in "+01:00"'
            raise MeterFileError(cause, fix, records.place(row))
        if end <= start and not is_register:
            raise MeterFileError("the row has no end after its start", "correct it, or until", records.place(row))
        if kept and (start, end) == (spans.starts[-1], spans.ends[-1]):
            if value != spans.values[-1]:
                raise _two_values(records, kept[-1], row, spans.values[-1], value, options)
            if name := _meter_column(records, kept[-1], row):
                raise MeterFileError(
                    f"two rows for {records.stamp(row)} differ under {name}",
                    _choose(records, kept[-1], row),
                    records.place(row),
                )
            repeats.append(start)
        elif kept and start < spans.ends[-1]:
            cause = f"the reading at {records.stamp(row)} overlaps that at {records.stamp(kept[-1])}"
            raise MeterFileError(cause, "check interval, and that the files follow each other", records.place(row))
        else:
            spans.append(start, end, value)
            kept.append(row)
    return spans, kept, repeats


def _differing(records: Records, first: int, second: int) -> int | None:
    """A column of words in which two rows differ: it may name their meters."""
    layout, one, other = records.layouts[records.files[first]], records.cells[first], records.cells[second]
    if isinstance(one, str) or records.files[first] != records.files[second]:
        return None
    others = (at for at in range(len(layout.names)) if at not in layout.time and at != layout.until)
    return next((at for at in others if one[at].strip() != other[at].strip() and not is_number(one[at])), None)


def _meter_column(records: Records, first: int, second: int) -> str:
    at = _differing(records, first, second)
    return "" if at is None else quote(records.layouts[records.files[first]].name(at))


def _choose(records: Records, first: int, second: int) -> str:
    if (at := _differing(records, first, second)) is None:
        return ""
    name, cell = records.layouts[records.files[first]].name(at), records.cells[first][at].strip()
    return f'if that column names the meter, add where = {{ "{name}" = "{cell}" }}'


def _two_values(
    records: Records, first: int, second: int, one: Decimal, other: Decimal, options: Options
) -> MeterFileError:
    earlier = f" ({records.place(first)})" if records.lines[first] else ""
    cause = f"{records.stamp(second)} has two values: {other:f} here, and {one:f}{earlier}"
    fix = "keep the right row; or add where, if the file has several meters"
    summer = "" if options.timezone else ", or timezone, if summer time repeats this hour"
    return MeterFileError(cause, _choose(records, first, second) or fix + summer, records.place(second))
