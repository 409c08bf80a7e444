"""Finds how long each reading lasts, from the spacing of the stamps."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from itertools import accumulate, pairwise

import polars as pl

from mrvkit_readings.clock import DAY, GRAINS, HOUR, Clock, Step, moment_of
from mrvkit_readings.errors import MeterFileError
from mrvkit_readings.frames import aggregate, filtered, sorted_by

ROWS_THAT_SHOW_A_STEP = 10
_ROWS_AT_AN_END = 4
SINGLE_STAMP = "a single stamp does not show how long its reading lasts", "add interval, with that length"
_USUAL = (60, 120, 300, 600, 900, 1200, 1800, HOUR, 2 * HOUR, 3 * HOUR, 4 * HOUR, 6 * HOUR, 8 * HOUR, 12 * HOUR, DAY)
_MOST_SLACK = 300
_MONTH = 28 * DAY - HOUR  # the shortest; it stands for any calendar month
_IRREGULAR = (
    "add interval, with the length of one reading. If each covers the time between two stamps, add "
    'interval = "irregular"; and with it stamp = "start" if a reading lasts until the next stamp, or stamp = "end" '
    "if it began at the one before, as a bill does"
)
_AT = pl.col("at")


def spacings(frame: pl.DataFrame) -> Counter[int]:
    """Count the spacings between the different times in `at`, taken in order."""
    least, most = aggregate(frame, _AT.diff().min(), _AT.diff().max())
    if least is not None and least < 0:
        return spacings(frame.select("at").sort("at"))
    if least == most:
        return Counter({least: len(frame) - 1} if least else {})
    counts = frame.lazy().select(_AT.diff()).group_by("at").len().collect(engine="streaming")
    return Counter({spacing: count for spacing, count in counts.rows() if spacing})


def _between(times: Sequence[int]) -> Counter[int]:
    return Counter(later - earlier for earlier, later in pairwise(times))


def commonest(counts: Counter[int]) -> int:
    return min(counts, key=lambda spacing: (-counts[spacing], spacing))


def median(counts: Counter[int], high: bool = False) -> int:
    sizes, middle = sorted(counts), (counts.total() - (not high)) // 2
    return next(
        size for size, upto in zip(sizes, accumulate(map(counts.__getitem__, sizes)), strict=True) if upto > middle
    )


def are_month_ends(walls: Sequence[int]) -> bool:
    return all(not wall % DAY and moment_of(wall + DAY).day == 1 for wall in walls)


def mark_size(frame: pl.DataFrame, gaps: Counter[int], step: Step | None) -> int:
    """Return the seconds between the marks that a logger meant, if its stamps are a little early or late. Else 0."""
    if not gaps:
        return 0
    usual = median(gaps, high=True)
    size = step.seconds if step else min(_USUAL, key=lambda size: abs(size - usual))
    if not size or DAY % size or (not step and abs(size - usual) * 5 > size):
        return 0
    if not any(gap % size for gap in gaps):
        # An even series is where it is meant to be, unless it is stamped 23:59 or 23:59:59.
        early = -frame["at"][0] % size
        return size if early in (1, 60) and early * 2 <= size else 0
    (farthest,) = aggregate(frame, ((_AT + size // 2) % size - size // 2).abs().max())
    return size if farthest <= min(size // 10, _MOST_SLACK) else 0


def even_stretches(
    frame: pl.DataFrame, gaps: Counter[int], is_end: bool, clock: Clock
) -> list[tuple[Step, pl.DataFrame]]:
    """Cut the rows where the interval changes and stays changed. Return an empty list if it never does."""
    lasting = [size for size, count in gaps.items() if count >= _ROWS_AT_AN_END and not DAY % size]
    if len(lasting) + (max(gaps) >= _MONTH) < 2:
        return []
    frame = sorted_by(frame, "at")
    marks = filtered(frame.select("at"), _AT.diff().ne_missing(0))["at"]
    sizes = marks.diff().slice(1)
    long = {at: [clock.wall(mark) for mark in marks[at : at + 2]] for at in (sizes >= _MONTH).arg_true()}
    ends = [at for at, walls in long.items() if are_month_ends(walls)]
    months = ends + [at for at, walls in long.items() if are_month_ends([wall - DAY for wall in walls])]
    if months[1:]:
        sizes, lasting, gaps = sizes.scatter(sorted(months), _MONTH), [*lasting, _MONTH], gaps.copy()
        gaps[_MONTH] = len(months)
    runs = sizes.rle().struct.unnest().with_columns(last=pl.col("len").cum_sum())
    rows, size, upto = pl.col("len"), pl.col("value"), pl.col("last")
    is_alone_at_an_end = (rows == rows.sum().over(size)) & ((upto == rows) | (upto == upto.max()))
    runs = runs.filter(size.is_in(lasting), (rows >= ROWS_THAT_SHOW_A_STEP) | is_alone_at_an_end)
    # Readings that were lost at random make a long run now and then, but many more short ones.
    every = size.replace_strict({spacing: gaps[spacing] for spacing in lasting})
    runs = runs.filter((rows.sum().over(size) * 2 >= every) | (size == min(lasting)))
    steps, cuts = runs["value"].head(1).to_list(), [0]
    for (_, before, last), (count, after, end) in pairwise(runs.rows()):
        if before != after:
            # Rows between the two stretches take the shorter interval, so that none is credited with too long a time.
            mark = (last if after < before else end - count) + (is_end or (_MONTH in (before, after) and bool(ends)))
            steps.append(after)
            cuts.append(frame["at"].search_sorted(marks[mark]))
    parts = zip(steps, pairwise([*cuts, len(frame)]), strict=True) if cuts[1:] else ()
    return [(Step(months=1) if size == _MONTH else Step(size), frame[start:end]) for size, (start, end) in parts]


def find_step(walls: Sequence[int] | None, gaps: Counter[int], grain: str) -> Step:
    """Return how long a reading lasts.

    `gaps` are between instants. `walls` are the different wall times in order, if they are a day or more apart.
    """
    if not gaps and grain == "time":
        raise MeterFileError(*SINGLE_STAMP)
    if not gaps or grain == "year":
        return GRAINS[grain]
    if walls and (on_the_clock := _between(walls)):
        moments = list(map(moment_of, walls)) if min(on_the_clock) >= 28 * DAY else []
        if len({(moment.day, moment.time()) for moment in moments}) == 1 or (moments and are_month_ends(walls)):
            months = _between([moment.year * 12 + moment.month for moment in moments])
            # Two months with one missing between them are not readings of two months each.
            is_even = len(months) == 1 and (min(months) in (3, 6, 12) or months.total() > 2)
            return Step(months=min(months) if is_even or not any(gap % 12 for gap in months) else 1)
        gaps = gaps if commonest(on_the_clock) % DAY else on_the_clock
    if min(gaps) == DAY and not any(gap % DAY for gap in gaps):
        return Step(seconds=DAY)
    size = commonest(gaps)
    is_month_like = 28 * DAY < size <= 31 * DAY
    if any(gap % size for gap in gaps) or is_month_like or size > 366 * DAY:
        odd = min((gap for gap in gaps if gap % size), default=None)
        apart = f"{Step(size)} apart" + (f", but some are {Step(odd)} apart" if odd else "")
        raise MeterFileError(f"the stamps are mostly {apart}, so it is not clear how long a reading lasts", _IRREGULAR)
    return Step(seconds=size)
