"""The marks on which a large file's readings stand, and the blocks in which they are added up."""

from __future__ import annotations

import re
from collections.abc import Iterable
from datetime import datetime
from decimal import Decimal
from math import gcd

import attrs

from mrvkit_readings.clock import HOUR, Step, seconds_of
from mrvkit_readings.columns import Wanted
from mrvkit_readings.layout import Layout
from mrvkit_readings.options import Options
from mrvkit_readings.records import Records
from mrvkit_readings.spans import Spans
from mrvkit_readings.stamps import read_stamps
from mrvkit_readings.timeline import Timing, place_in_time

SAMPLE_ROWS = 2000
ISO = r"\d{4}-\d\d-\d\d[ T]\d\d:\d\d(?::\d\d)?"
LATEST = seconds_of(datetime(2200, 1, 1))
_MOST_SLOTS = 60
_RUN = re.compile("1+")


class NotPlain(Exception):
    """These files must be read in a slower way."""


def iso_length(layout: Layout) -> int:
    """That of its stamps, if they are all written in one ISO form with no offset."""
    stamps = [cells[layout.time[0]] for cells in layout.sample]
    lengths = {len(stamp) if re.fullmatch(ISO, stamp) else 0 for stamp in stamps}
    return lengths.pop() if len(lengths) == 1 == len(layout.time) else 0


@attrs.frozen
class Grid:
    """A block has `slots` readings of `step` seconds, and a mask with a bit for each that is there."""

    timing: Timing
    step: int
    slots: int
    has_offsets: bool

    @classmethod
    def of(cls, sample: Records, options: Options, country: str) -> Grid:
        stamps = read_stamps(sample.stamps, options.date_format, country)
        steps = {gcd(*filter(None, stamps.walls[sample.part_of(file)])) for file in range(len(sample.layouts))}
        step = options.interval.seconds if options.interval else max(steps)
        if not step or HOUR % step or (len(steps) > 1 and not options.interval) or any(each % step for each in steps):
            raise NotPlain
        timing = place_in_time(sample, attrs.evolve(options, interval=Step(step)), country).timing
        # A block must not cross the start of an hour on the site's clock.
        hour = gcd(HOUR, *timing.clock.offsets) if stamps.offsets else HOUR
        if timing.mended or hour % step:
            raise NotPlain
        slots = max(count for count in range(1, _MOST_SLOTS + 1) if not hour % (count * step))
        return cls(timing, step, slots, bool(stamps.offsets))

    @property
    def size(self) -> int:
        return self.slots * self.step

    @property
    def lag(self) -> int:
        """How long after its start a reading is stamped."""
        return self.step if self.timing.stamp == "end" else 0

    def capacity(self, wanted: Wanted) -> Decimal | None:
        """The highest figure that a cell may hold."""
        if not wanted.options.capacity:
            return None
        limit, hourly = wanted.measure.limit(wanted.options.capacity)
        most = limit * (self.step if hourly else HOUR) / HOUR / wanted.options.multiplier
        return most.quantize(Decimal("1e-12"), "ROUND_FLOOR")

    def spans(self, starts: list[int], masks: list[int], totals: Iterable[Decimal], options: Options) -> Spans:
        """Of sound blocks, in order."""
        if set(masks) <= {2**self.slots - 1}:
            return Spans(starts, [start + self.size for start in starts], list(totals))
        count, neighbours = sum(map(int.bit_count, masks)), sum((mask & mask >> 1).bit_count() for mask in masks)
        if not options.interval and neighbours * 2 < count - len(starts):
            raise NotPlain  # most readings are further apart than those of the sample
        spans = Spans()
        for start, mask, amount in zip(starts, masks, totals, strict=True):
            # Nothing is asked for by less than the hour, so the first run can hold the block's whole sum.
            for run in _RUN.finditer(f"{mask:b}"[::-1]):
                spans.append(start + run.start() * self.step, start + run.end() * self.step, amount)
                amount = Decimal(0)
        return spans
