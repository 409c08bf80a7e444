"""Places each row in time: when its reading starts and ends."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from itertools import pairwise
from statistics import median_low

import attrs

from mrvkit_readings.clock import DAY, Clock, Step
from mrvkit_readings.errors import MeterFileError
from mrvkit_readings.options import Options
from mrvkit_readings.records import Records
from mrvkit_readings.stamps import Stamps, read_stamps
from mrvkit_readings.steps import are_month_ends, commonest, find_step, snapped, spacings

SKIPPED = -(10**10)
"""Stands for a time that the clock never shows, as it jumps to summer time."""

_ROWS_THAT_SHOW_A_STEP = 10


@attrs.frozen(kw_only=True)
class Timing:
    """What the stamps were found to mean."""

    clock: Clock
    step: Step
    stamp: str
    order: str = ""
    mended: bool = False  # some stamps were moved
    warnings: tuple[str, ...] = ()


@attrs.frozen(kw_only=True)
class Timeline:
    timing: Timing
    dated: list[int]  # the records that have a stamp
    undated: list[int]
    starts: list[int]  # instants, one for each of `dated`
    ends: list[int]  # for a register, the same as the starts


def place_in_time(records: Records, options: Options, country: str, clock: Clock | None = None) -> Timeline:
    stamps = read_stamps([*records.stamps, *records.untils], options.date_format, country)
    count = len(records.stamps)
    dated = [row for row in range(count) if stamps.walls[row] is not None]
    undated = [row for row in range(count) if stamps.walls[row] is None]
    if not dated:
        timing = Timing(clock=clock or Clock(), step=options.interval or Step(), stamp=options.stamp or "start")
        return Timeline(timing=timing, dated=[], undated=undated, starts=[], ends=[])
    placing = _Placing(records, options, stamps, dated, clock)
    step, starts, ends = placing.spans()
    timing = Timing(
        clock=placing.clock,
        step=step,
        stamp=placing.stamp,
        order=stamps.order,
        mended=placing.walls != [stamps.walls[row] for row in dated],
        warnings=tuple(placing.warnings),
    )
    return Timeline(timing=timing, dated=dated, undated=undated, starts=starts, ends=ends)


def clock_for(walls: Sequence[int], offsets: Sequence[int | None] | None, timezone: str) -> Clock:
    if timezone:
        return Clock.of_zone(timezone, min(walls), max(walls))
    if not offsets:
        return Clock()
    known = sorted((wall - offset, offset) for wall, offset in zip(walls, offsets, strict=True) if offset is not None)
    if len(known) < len(walls):
        raise MeterFileError(
            "some stamps have an offset from UTC and some have none", 'add the site\'s timezone = "..."'
        )
    return Clock.through(known)


class _Placing:
    def __init__(
        self, records: Records, options: Options, stamps: Stamps, rows: list[int], clock: Clock | None
    ) -> None:
        self.records, self.options, self.stamps, self.rows = records, options, stamps, rows
        self.warnings: list[str] = []
        self.walls = [stamps.walls[row] or 0 for row in rows]
        self.offsets = stamps.offsets and [stamps.offsets[row] for row in rows]
        self.stamp = options.stamp or "start"
        if stamps.grain == "time" and not records.untils:
            self._mend_times()
        self.clock = clock or clock_for(self.walls, self.offsets, options.timezone)
        if self.offsets and not options.timezone and self.clock == Clock():
            self.warnings.append("the stamps are in UTC, so the period's days are too; add timezone for the site's")

    def _mend_times(self) -> None:
        walls, options = self.walls, self.options
        sign = ""
        if options.stamp != "start" and (late := _midnights_after_their_day(walls)):
            for at in late:
                walls[at] += DAY
            sign = "each day closes with 00:00 of the same date, read as 24:00"
        elif self.stamps.has_24 and (min(walls) % DAY or not any(wall % DAY for wall in walls)):
            sign = "the days run to 24:00"
        if options.interval != Step() and (moved := snapped(walls, options.interval)) and moved != walls:
            if all(new - old in (1, 60) for new, old in zip(moved, walls, strict=True)):
                sign = "each stamp is the last minute or second of an interval"
            else:
                self.warnings.append("the stamps are a little uneven, and each is moved to its nearest mark")
            self.walls = moved
        if self.stamps.ranges:
            self.stamp = "start"
        elif sign and not options.stamp and options.kind != "register":
            self.stamp = "end"
            self.warnings.append(f'{sign}, so stamps are taken as the ends of intervals; add stamp = "end" to confirm')

    def _instants(self) -> list[int]:
        clock = self.clock
        if not (self.offsets or clock.changes) or self.stamps.grain != "time":
            return clock.instants(self.walls)
        instants = []
        seen: Counter[tuple[int, int]] = Counter()
        times = Counter(self.walls)
        for at, wall in enumerate(self.walls):
            if self.offsets and (offset := self.offsets[at]) is not None:
                instants.append(wall - offset)
                continue
            found = clock.instants_at(wall)
            if self.stamp == "end" and (not found or times[wall] > 1):
                found = sorted({*found, *(instant + 1 for instant in clock.instants_at(wall - 1))})
            if len(found) > 1:
                key = self.records.files[self.rows[at]], wall
                found = [found[seen[key] % 2]]
                seen[key] += 1
            instants.append(found[0] if found else SKIPPED)
        return instants

    def spans(self) -> tuple[Step, list[int], list[int]]:
        instants = self._instants()
        real = [at for at, instant in enumerate(instants) if instant != SKIPPED]
        if not real:
            return Step(), instants, instants
        if self.options.kind == "register":
            return self._register(instants, real)
        if self.records.untils:
            return Step(), instants, self._untils()
        if self.options.interval == Step():
            return Step(), *self._until_the_next(instants)
        walls = [self.clock.wall(instant) for instant in instants] if self.offsets else self.walls
        starts, ends = list(instants), list(instants)
        steps = self._steps(walls, instants, real)
        for step, part in steps:
            is_end = self.stamp == "end" and self.stamps.grain in ("time", "day")
            own = [walls[at] for at in part]
            if step.months and are_month_ends(own) and self.options.stamp != "start":
                own, is_end, self.stamp = [wall + DAY for wall in own], True, "end"
            if step.by_calendar:
                near = self.clock.instants(own)
                far = self.clock.instants([step.after(wall, -1 if is_end else 1) for wall in own])
            else:
                near = [instants[at] for at in part]
                far = [instant + (-step.seconds if is_end else step.seconds) for instant in near]
            for at, start, end in zip(part, *((far, near) if is_end else (near, far)), strict=True):
                starts[at], ends[at] = start, end
        return steps[0][0] if len(steps) == 1 else Step(), starts, ends

    def _steps(self, walls: list[int], instants: list[int], real: list[int]) -> list[tuple[Step, list[int]]]:
        """One for all the files, unless each is long enough to show its own and they differ."""
        if self.options.interval:
            return [(self.options.interval, real)]

        def step_of(part: list[int]) -> Step:
            return find_step([walls[at] for at in part], [instants[at] for at in part], self.stamps.grain)

        if len(self.records.layouts) > 1:
            parts: dict[int, list[int]] = {}
            for at in real:
                parts.setdefault(self.records.files[self.rows[at]], []).append(at)
            if min(map(len, parts.values())) >= _ROWS_THAT_SHOW_A_STEP:
                steps = [(step_of(part), part) for part in parts.values()]
                if len({step for step, _ in steps}) > 1:
                    return steps
        return [(step_of(real), real)]

    def _register(self, instants: list[int], real: list[int]) -> tuple[Step, list[int], list[int]]:
        grain, stamp = self.stamps.grain, self.options.stamp
        if grain != "time" and (stamp == "end" or (not stamp and grain == "day" and are_month_ends(self.walls))):
            length = Step(seconds=DAY) if grain == "day" else Step(months=1 if grain == "month" else 12)
            instants, self.stamp = self.clock.instants([length.after(wall, 1) for wall in self.walls]), "end"
        gaps = spacings([self.clock.wall(instants[at]) for at in real])
        return Step(seconds=commonest(gaps) if gaps else 0), instants, instants

    def _untils(self) -> list[int]:
        count, stamps = len(self.records.stamps), self.stamps
        if len(self.records.untils) != count:
            raise MeterFileError(
                "only some of the files say when each reading ends", 'add time = "...", naming the start'
            )
        walls = []
        for row, start in zip(self.rows, self.walls, strict=True):
            if (wall := stamps.walls[count + row]) is None or wall < start:
                raise MeterFileError(
                    "the row has no end after its start", "correct it, or until", self.records.place(row)
                )
            walls.append(wall)
        if stamps.grain == "time":
            walls = [wall + (wall % 60 == 59) + 60 * (wall % 300 == 240) for wall in walls]
        elif not {wall for wall, start in zip(walls, self.walls, strict=True) if wall > start} & set(self.walls):
            # The last day of a bill is part of it, unless the next bill starts on that day.
            length = Step(seconds=DAY) if stamps.grain == "day" else Step(months=1 if stamps.grain == "month" else 12)
            walls = [length.after(wall, 1) for wall in walls]
        ends = []
        for row, wall, start in zip(self.rows, walls, self._instants(), strict=True):
            offset = stamps.offsets[count + row] if stamps.offsets else None
            later = [instant for instant in self.clock.instants_at(wall) if instant > start]
            ends.append(wall - offset if offset is not None else later[0] if later else self.clock.instant(wall))
        return ends

    def _until_the_next(self, instants: list[int]) -> tuple[list[int], list[int]]:
        marks = sorted(set(instants) - {SKIPPED})
        if len(marks) < 2:
            raise MeterFileError(
                "a single stamp does not show how long its reading lasts", 'add interval = "1 h" or the like'
            )
        usual = median_low(later - earlier for earlier, later in pairwise(marks))
        if self.stamp == "end":
            before = dict(zip(marks, [marks[0] - usual, *marks], strict=False))
            return [before.get(instant, SKIPPED) for instant in instants], instants
        after = dict(zip(marks, [*marks[1:], marks[-1] + usual], strict=True))
        return instants, [after.get(instant, SKIPPED) for instant in instants]


def _midnights_after_their_day(walls: list[int]) -> list[int]:
    """The rows stamped 00:00, if every one of them comes straight after the last readings of the same date."""
    midnights = [at for at, wall in enumerate(walls) if not wall % DAY]
    for at in midnights:
        run = [*walls[max(at - 3, 0) : at], walls[at] + DAY]
        if len(run) < 4 or len({later - earlier for earlier, later in pairwise(run)}) > 1 or run[-1] <= run[-2]:
            return []
    return midnights
