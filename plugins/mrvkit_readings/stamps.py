"""Time stamps: a date, perhaps a time of day, and perhaps an offset from UTC."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Sequence
from functools import lru_cache

from mrvkit.parsing import RANGE_END, date_meanings, split_time, time_of_day
from mrvkit_readings.clock import DAY, HOUR, moment_of

_NO_DATE = re.compile(r"-?\d{1,3}(\.\d{1,3})?|\D*")
UNIX_TIME = re.compile(r"1[0-8]\d{8}(?:000)?")
_MOST_OFFSETS = 3
_SLOT_LENGTHS = (HOUR, 1800, 900, 600, 300)
_JOINTS = (r"\s+(?:-|to|bis|au|al?)\s+", r"\s*[–—~〜～]\s*", "--", "/", "-")


def split(text: str) -> tuple[str, str]:
    """Return the date and the time of a stamp, which may also be a count of seconds since 1970."""
    text = unicodedata.normalize("NFKC", text).strip()
    return split_time(moment_of(int(text[:10])).isoformat() + "Z" if UNIX_TIME.fullmatch(text) else text)


def slot_length(count: int) -> int:
    """The seconds of each, if a day has this many slots. Summer time adds or takes away those of one hour."""
    return next((length for length in _SLOT_LENGTHS if count * length in (DAY, DAY - HOUR, DAY + HOUR)), 0)


def are_ranges(times: Sequence[str]) -> bool:
    spelled = (unicodedata.normalize("NFKC", time).strip().upper() for time in times)
    ends = {match[0] for time in spelled if (match := RANGE_END.search(time, 1))}
    return len(ends) > _MOST_OFFSETS or any(not end.startswith("-") for end in ends)


def _is_one_stamp(text: str) -> bool:
    if _NO_DATE.fullmatch(text):
        return False
    date, time = split(text)
    return bool(date_meanings(date)) and (not time or bool(time_of_day(time) or time_of_day(time, ranges=True)))


def range_joint(text: str) -> str:
    """The pattern of what stands between the two stamps of a cell such as "1 March 2024 - 31 March 2024"."""
    for joint in _JOINTS if len(text) > 12 else ():
        ends = re.split(joint, text.strip(), maxsplit=1)
        if len(ends) == 2 and all(len(end) > 5 and _is_one_stamp(end) for end in ends):
            return joint
    return ""


@lru_cache(maxsize=4096)
def is_stamp(text: str) -> bool:
    return _is_one_stamp(text) or bool(range_joint(text))
