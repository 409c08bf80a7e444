"""Time as whole seconds. A wall time is what the site's clock shows; an instant never repeats and never skips."""

from __future__ import annotations

from bisect import bisect_right
from calendar import monthrange
from collections.abc import Iterable
from datetime import datetime, timedelta
from fractions import Fraction
from functools import cache
from itertools import pairwise

import attrs
import polars as pl

from mrvkit import Days
from mrvkit.parsing import offset_of, show_moment, suggest
from mrvkit_readings.corrections import ZONE_NAME
from mrvkit_readings.errors import MeterFileError, counted, quote

Stretch = tuple[int, int]
"""From one instant up to another, which is not included."""

HOUR, DAY = 3600, 86400
_MOST_RUNS_OF_DAYS = 100
_EPOCH, _SECOND = datetime(1970, 1, 1), timedelta(seconds=1)


def seconds_of(moment: datetime) -> int:
    return (moment - _EPOCH) // _SECOND


def moment_of(seconds: int) -> datetime:
    return _EPOCH + timedelta(seconds=seconds)


@attrs.frozen
class Step:
    """How long a reading lasts. With neither seconds nor months, it lasts until the next one."""

    seconds: int = 0
    months: int = 0

    def __str__(self) -> str:
        if self.months:
            return counted(self.months, "month") if self.months % 12 else counted(self.months // 12, "year")
        for size, name in ((DAY, "day"), (HOUR, "hour"), (60, "minute"), (1, "second")):
            if self.seconds and not self.seconds % size:
                return counted(self.seconds // size, name)
        return "irregular"

    @property
    def by_calendar(self) -> bool:
        """Whether it is in days or months. These follow the wall clock, so summer time changes their length."""
        return bool(self.months or (self.seconds and not self.seconds % DAY))

    def after(self, wall: int, count: int) -> int:
        if not self.months:
            return wall + self.seconds * count
        moment = moment_of(wall)
        year, month = divmod(moment.year * 12 + moment.month - 1 + self.months * count, 12)
        day = min(moment.day, monthrange(year, month + 1)[1])
        return seconds_of(moment.replace(year=year, month=month + 1, day=day))


CYCLES = {"daily": Step(seconds=DAY), "monthly": Step(months=1), "yearly": Step(months=12)}
GRAINS = dict(zip(("day", "month", "year"), CYCLES.values(), strict=True))


def months_at(wall: int) -> Fraction:
    moment = moment_of(wall)
    passed = Fraction((moment.day - 1) * DAY + wall % DAY, monthrange(moment.year, moment.month)[1] * DAY)
    return moment.year * 12 + moment.month + passed


@attrs.frozen
class Clock:
    """The site's offsets from UTC. `offsets[n]` holds up to the instant `changes[n]`, and the last one for ever."""

    offsets: tuple[int, ...] = (0,)
    changes: tuple[int, ...] = ()

    @classmethod
    def through(cls, known: Iterable[tuple[int, int]]) -> Clock:
        """Make a clock from instants that are in order, each with its offset."""
        offsets: list[int] = []
        changes = []
        for instant, offset in known:
            if not offsets or offsets[-1] != offset:
                offsets.append(offset)
                changes.append(instant)
        return cls(tuple(offsets), tuple(changes[1:]))

    @classmethod
    def of_zone(cls, name: str, first: int, last: int) -> Clock:
        if (fixed := 0 if name.upper() == "UTC" else offset_of(name)) is not None:
            return cls((fixed,))
        import zoneinfo

        # Windows would find the zone's file in any case of letters, and Linux only in this one.
        if name not in (names := _zone_names()):
            ZONE_NAME.applies()
            fix = suggest(name, [known for known in names if known.lower() == name.lower()] or names)
            fix = fix if fix.startswith("write") else "write the site's zone as Area/City, or its offset as +HH:MM"
            raise MeterFileError(f"the time zone {quote(name)} is not known", fix)
        zone = zoneinfo.ZoneInfo(name)

        def offset_at(instant: int) -> int:
            return (zone.fromutc(moment_of(instant).replace(tzinfo=zone)).utcoffset() or timedelta()) // _SECOND

        days = range(first - 400 * DAY, last + 400 * DAY, DAY)
        known = [(days[0], offset_at(days[0]))]
        for day in days:
            if (offset := offset_at(day)) != known[-1][1]:
                seconds = range(day - DAY, day + 1)
                known.append((seconds[bisect_right(seconds, False, key=lambda at: offset_at(at) == offset)], offset))
        return cls.through(known)

    def wall(self, instant: int) -> int:
        return instant + self.offsets[bisect_right(self.changes, instant)]

    def instants_at(self, wall: int) -> list[int]:
        """Return the instants of a wall time: none in the hour that summer time skips, and two where it repeats."""
        near = self.offsets[bisect_right(self.changes, wall - DAY) : bisect_right(self.changes, wall + DAY) + 1]
        return sorted({wall - offset for offset in near if self.wall(wall - offset) == wall})

    def instant(self, wall: int) -> int:
        """Return the instant at which the clock first reaches this time."""
        if found := self.instants_at(wall):
            return found[0]
        return next(change for change in self.changes if self.wall(change) > wall)

    def instants(self, walls: pl.Series) -> pl.Series:
        """Do as `instant` does, for a column."""
        if not self.changes:
            return walls - self.offsets[0] if self.offsets[0] else walls
        passed = pl.Series(
            [change + max(pair) for change, pair in zip(self.changes, pairwise(self.offsets), strict=True)]
        )
        index = passed.search_sorted(walls, "right")
        return (walls - pl.Series(self.offsets).gather(index)).clip(
            upper_bound=pl.Series([*self.changes, 2**62]).gather(index)
        )

    def walls(self, instants: pl.Series) -> pl.Series:
        changes = pl.Series(self.changes, dtype=pl.Int64)
        return instants + pl.Series(self.offsets).gather(changes.search_sorted(instants, "right"))

    def are_changing(self, walls: pl.Series) -> pl.Series:
        """Return whether each time is in, or at an end of, an hour that is skipped or repeated."""
        pairs = zip(self.changes, pairwise(self.offsets), strict=True)
        edges = [edge for change, pair in pairs for edge in (change + min(pair), change + max(pair) + 1)]
        return pl.Series(edges, dtype=pl.Int64).search_sorted(walls, "right") % 2 == 1

    def iso(self, instant: int) -> str:
        return moment_of(self.wall(instant)).isoformat()

    def text(self, instant: int) -> str:
        return show_moment(moment_of(self.wall(instant)))

    def days(self, stretches: Iterable[Stretch]) -> tuple[Days, ...]:
        """Return the dates that these stretches touch, for a notice. The stretches must be in order.

        Dates that follow each other are joined, and only the first hundred runs of them are kept.
        """
        runs: list[list[int]] = []
        for start, end in stretches:
            first, last = self.wall(start) // DAY, self.wall(end - 1) // DAY
            if runs and first <= runs[-1][1] + 1:
                runs[-1][1] = max(runs[-1][1], last)
            elif len(runs) < _MOST_RUNS_OF_DAYS:
                runs.append([first, last])
            else:
                break
        return tuple(Days(*(moment_of(day * DAY).date() for day in run)) for run in runs)

    def days_at(self, *instants: int) -> tuple[Days, ...]:
        """Return the dates of these instants, as `days` does."""
        return self.days((instant, instant + 1) for instant in sorted(instants))


@cache
def _zone_names() -> list[str]:
    import zoneinfo

    return sorted(zoneinfo.available_timezones() - {"localtime"})
