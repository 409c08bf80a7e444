"""Time stamps: a date, perhaps a time of day, and perhaps an offset from UTC."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Sequence
from decimal import Decimal
from functools import lru_cache

from mrvkit_readings.clock import DAY, HOUR, moment_of, offset_of
from mrvkit_readings.dates import meanings

_SPLIT = re.compile(
    r"(.*?\S)(?:[\s,_]+|(?<=\d)T|(?<=[日)]))((?:午[前後]\s*)?\d{1,2}(?:[:時]|h\d|\s*[AaPp][Mm]$|\.\d\d(?:\.\d\d)?$).*)"
    r"|(\d{8}|\d{4}-\d\d-\d\d)[T _]?(\d\d(?:\d\d){0,2}(?:Z|[+-]\d{4})?)"
)
_TIME = re.compile(
    r"(?P<half>午[前後])?\s*(?P<hour>\d{1,2})(?:(?:[:.時h]|(?=\d\d(?:\d\d)?(?!\d)))(?P<minute>[0-5]\d)?分?"
    r"(?:[:.]?(?P<second>[0-5]\d)秒?(?P<fraction>[.,]\d+)?)?)?\s*(?:(?P<am>[AP])\.?M\.?)?\s*(?P<rest>.*)"
)
_RANGE_END = re.compile(r"(?:[-–—~〜]|TO)\s*\d{1,2}(?:[:.時]\d\d(?::\d\d)?|時)?")
_FRACTION_OF_DAY = re.compile(r"0[.,]\d{3,20}|0[.,]5")
_ZONES = {"Z": 0, "UTC": 0, "GMT": 0, "JST": 9, "KST": 9, "ICT": 7, "WIB": 7, "CET": 1, "CEST": 2, "EET": 2, "EEST": 3}
_NO_DATE = re.compile(r"-?\d{1,3}(\.\d{1,3})?|\D*")
UNIX_TIME = re.compile(r"1[0-8]\d{8}(?:000)?")
_MOST_OFFSETS = 3
_SLOT_LENGTHS = (HOUR, 1800, 900, 600, 300)
_JOINTS = (r"\s+(?:-|to|bis|au|al?)\s+", r"\s*[–—~〜～]\s*", "--", "/", "-")

TimeOfDay = tuple[int, int | None]
"""Seconds since midnight, and the offset from UTC if one is written."""


def split(text: str) -> tuple[str, str]:
    text = unicodedata.normalize("NFKC", text).strip()
    if UNIX_TIME.fullmatch(text):
        text = moment_of(int(text[:10])).isoformat() + "Z"
    match = _SPLIT.fullmatch(text) if 8 < len(text) < 80 else None
    return (match[1] or match[3], match[2] or match[4]) if match else (text, "")


def slot_length(count: int) -> int:
    """The seconds of each, if a day has this many slots. Summer time adds or takes away those of one hour."""
    return next((length for length in _SLOT_LENGTHS if count * length in (DAY, DAY - HOUR, DAY + HOUR)), 0)


def time_of_day(text: str, ranges: bool = False) -> TimeOfDay | None:
    """`ranges` says that "-05:00" after a time is where the interval ends, and not an offset."""
    text = unicodedata.normalize("NFKC", text).strip().upper().replace("H", "h").replace("−", "-")
    if _FRACTION_OF_DAY.fullmatch(text):
        return round(Decimal(text.replace(",", ".")) * 1440) * 60, None
    match = _TIME.fullmatch(text.zfill(4) if len(text) == 3 and text.isdecimal() else text)
    if not match:
        return None
    hour, rest = int(match["hour"]), match["rest"].removesuffix("น.").strip(" ()")
    if half := match["am"] or match["half"]:
        if hour > 12:
            return None
        hour = hour % 12 + 12 * (half in ("P", "午後"))
    seconds = hour * HOUR + int(match["minute"] or 0) * 60 + int(match["second"] or 0)
    seconds += (match["fraction"] or ".0")[1] >= "5"
    if seconds > DAY:
        return None
    if rest in ("", "CET/CEST", "EET/EEST", "WET/WEST") or (ranges and _RANGE_END.fullmatch(rest)):
        return seconds, None
    offset = _ZONES[rest] * HOUR if rest in _ZONES else offset_of(rest)
    return None if offset is None else (seconds, offset)


def are_ranges(times: Sequence[str]) -> bool:
    spelled = (unicodedata.normalize("NFKC", time).strip().upper() for time in times)
    ends = {match[0] for time in spelled if (match := _RANGE_END.search(time, 1))}
    return len(ends) > _MOST_OFFSETS or any(not end.startswith("-") for end in ends)


def _is_one_stamp(text: str) -> bool:
    if _NO_DATE.fullmatch(text):
        return False
    date, time = split(text)
    return bool(meanings(date)) and (not time or bool(time_of_day(time) or time_of_day(time, ranges=True)))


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
