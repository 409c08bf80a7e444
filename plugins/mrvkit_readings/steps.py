"""How long each reading lasts, judged from the spacing of the stamps."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from operator import sub

from mrvkit_readings.clock import DAY, HOUR, Step, moment_of
from mrvkit_readings.errors import MeterFileError

_USUAL = (60, 120, 300, 600, 900, 1200, 1800, HOUR, 2 * HOUR, 3 * HOUR, 4 * HOUR, 6 * HOUR, 8 * HOUR, 12 * HOUR, DAY)
_MOST_SLACK = 300
_IRREGULAR = 'add interval = "15 min" or the like, or interval = "irregular" if each reading lasts until the next'


def spacings(times: Sequence[int]) -> Counter[int]:
    distinct = sorted(set(times))
    return Counter(map(sub, distinct[1:], distinct))


def commonest(counts: Counter[int]) -> int:
    return min(counts, key=lambda spacing: (-counts[spacing], spacing))


def are_month_ends(walls: Sequence[int]) -> bool:
    return all(not wall % DAY and moment_of(wall + DAY).day == 1 for wall in walls)


def snapped(times: list[int], step: Step | None) -> list[int] | None:
    """Stamps that a logger wrote a little early or late, moved to their marks. None if that is not what they are."""
    gaps = spacings(times)
    if not gaps:
        return None
    usual = sorted(gaps.elements())[gaps.total() // 2]
    size = step.seconds if step else min(_USUAL, key=lambda size: abs(size - usual))
    if not size or DAY % size or (not step and abs(size - usual) * 5 > size):
        return None
    # An even series is where it is meant to be, unless it is stamped 23:59 or 23:59:59.
    early = [time % size for time in times[:1] if not any(gap % size for gap in gaps)]
    if early and (size - early[0] not in (1, 60) or size == 60 == size - early[0]):
        return None
    moved = [(time + size // 2) // size * size for time in times]
    slack = max(min(size // 10, _MOST_SLACK), 60 * bool(early))
    return moved if all(abs(new - old) <= slack for new, old in zip(moved, times, strict=True)) else None


def find_step(walls: Sequence[int], instants: Sequence[int], grain: str) -> Step:
    gaps = spacings(walls)
    if not gaps:
        if grain == "time":
            raise MeterFileError(
                "a single stamp does not show how long its reading lasts", 'add interval = "1 h" or the like'
            )
        return Step(seconds=DAY) if grain == "day" else Step(months=12 if grain == "year" else 1)
    if grain == "year":
        return Step(months=12)
    if min(gaps) >= 28 * DAY:
        moments = list(map(moment_of, walls))
        if len({(moment.day, moment.time()) for moment in moments}) == 1 or are_month_ends(walls):
            months = spacings([moment.year * 12 + moment.month for moment in moments])
            # Two months with one missing between them are not readings of two months each.
            is_even = len(months) == 1 and (min(months) in (3, 6, 12) or months.total() > 2)
            return Step(months=min(months) if is_even or not any(gap % 12 for gap in months) else 1)
    if min(gaps) == DAY and not any(gap % DAY for gap in gaps):
        return Step(seconds=DAY)
    if commonest(gaps) % DAY:
        gaps = spacings(instants)
    size = commonest(gaps)
    is_month_like = 28 * DAY <= size <= 31 * DAY and size != 28 * DAY
    if any(gap % size for gap in gaps) or is_month_like or size > 366 * DAY:
        odd = next((gap for gap in gaps if gap % size), None)
        apart = f"{Step(size)} apart" + (f", but some are {Step(odd)} apart" if odd else "")
        raise MeterFileError(f"the stamps are mostly {apart}, so it is not clear how long a reading lasts", _IRREGULAR)
    return Step(seconds=size)
