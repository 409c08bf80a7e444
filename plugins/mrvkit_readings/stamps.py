"""Time stamps: a date, perhaps a time of day, and perhaps an offset from UTC."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Sequence
from contextlib import suppress
from datetime import datetime, timedelta
from decimal import Decimal
from functools import lru_cache

import attrs

from mrvkit_readings.clock import DAY, HOUR, moment_of, offset_of, seconds_of
from mrvkit_readings.dates import meanings, read_dates

JOINT = "\x1f"
"""Stands between a date and a time that come from two columns."""

_SPLIT = re.compile(
    r"(.*?\S)(?:[\s,_]+|(?<=\d)T|(?<=[日)]))((?:午[前後]\s*)?\d{1,2}(?:[:時]|h\d|\s*[AaPp][Mm]$|\.\d\d(?:\.\d\d)?$).*)"
    r"|(\d{8}|\d{4}-\d\d-\d\d)[T _]?(\d\d(?:\d\d){0,2}(?:Z|[+-]\d{4})?)"
)
_TIME = re.compile(
    r"(?P<half>午[前後])?\s*(?P<hour>\d{1,2})(?:(?:[:.時h]|(?=\d\d(?:\d\d)?(?!\d)))(?P<minute>[0-5]\d)?分?"
    r"(?:[:.]?(?P<second>[0-5]\d)秒?(?P<fraction>[.,]\d+)?)?)?\s*(?:(?P<am>[AP])\.?M\.?)?\s*(?P<rest>.*)"
)
_RANGE_END = re.compile(r"(?:[-–—~〜]|TO)\s*\d{1,2}(?:[:.時]\d\d|時)?")
_FRACTION_OF_DAY = re.compile(r"0[.,]\d{3,20}|0[.,]5")
_ZONES = {"Z": 0, "UTC": 0, "GMT": 0, "JST": 9, "KST": 9, "ICT": 7, "WIB": 7, "CET": 1, "CEST": 2, "EET": 2, "EEST": 3}
_NO_DATE = re.compile(r"-?\d{1,3}(\.\d{1,3})?|\D*")
_UNIX_TIME = re.compile(r"1[0-8]\d{8}(000)?")
_MOST_OFFSETS = 3

TimeOfDay = tuple[int, int | None]
"""Seconds since midnight, and the offset from UTC if one is written."""


@attrs.frozen
class Stamps:
    walls: list[int | None]  # None where a text is no stamp
    offsets: list[int | None] | None  # None if none is written
    grain: str  # the least that they name: "year", "month", "day" or "time"
    order: str
    ranges: bool = False  # written as 00:00-00:30, and so known to be starts
    has_24: bool = False


def split(text: str) -> tuple[str, str]:
    if len(text) > 10 and text[10] in " T" and text[13:14] == ":" and text[9] != " " and JOINT not in text:
        return text[:10], text[11:]
    date, joint, time = unicodedata.normalize("NFKC", text).strip().partition(JOINT)
    if not joint and _UNIX_TIME.fullmatch(date):
        return split(moment_of(int(date[:10])).isoformat() + "Z")
    match = _SPLIT.fullmatch(date) if len(date) < 80 else None
    date, own_time = (match[1] or match[3], match[2] or match[4]) if match else (date, "")
    return date, (time.strip() or "?") if joint else own_time


def time_of_day(text: str, ranges: bool = False) -> TimeOfDay | None:
    """`ranges` says that "-05:00" after a time is where the interval ends, and not an offset."""
    text = unicodedata.normalize("NFKC", text).strip().upper().replace("H", "h").replace("−", "-")
    if _FRACTION_OF_DAY.fullmatch(text):
        return round(Decimal(text.replace(",", ".")) * 1440) * 60, None
    match = _TIME.fullmatch(text.zfill(4) if len(text) == 3 and text.isdecimal() else text)
    if not match:
        return None
    hour, rest = int(match["hour"]), match["rest"].removesuffix("น.").strip()
    if half := match["am"] or match["half"]:
        if hour > 12:
            return None
        hour = hour % 12 + 12 * (half in ("P", "午後"))
    seconds = hour * HOUR + int(match["minute"] or 0) * 60 + int(match["second"] or 0)
    seconds += (match["fraction"] or ".0")[1] >= "5"
    if seconds > DAY:
        return None
    if not rest or (ranges and _RANGE_END.fullmatch(rest)):
        return seconds, None
    offset = _ZONES[rest] * HOUR if rest in _ZONES else offset_of(rest)
    return None if offset is None else (seconds, offset)


def are_ranges(times: Sequence[str]) -> bool:
    spelled = (unicodedata.normalize("NFKC", time).strip().upper() for time in times)
    ends = {match[0] for time in spelled if (match := _RANGE_END.search(time, 1))}
    return len(ends) > _MOST_OFFSETS or any(not end.startswith("-") for end in ends)


@lru_cache(maxsize=4096)
def is_stamp(text: str) -> bool:
    if _NO_DATE.fullmatch(text):
        return False
    date, time = split(text)
    return bool(meanings(date)) and (not time or bool(time_of_day(time) or time_of_day(time, ranges=True)))


def read_stamps(texts: Sequence[str], date_format: str, country: str) -> Stamps:
    parts = list(map(split, texts))
    dates, order = read_dates(dict.fromkeys(date for date, _ in parts), date_format, country)
    written = list({time for date, time in parts if time and date in dates})
    ranges = are_ranges(written)
    times = {time: found for time in written if (found := time_of_day(time, ranges))}
    grains = {grain for _, grain in dates.values()} | ({"time"} if times else set())
    grain = next((name for name in ("time", "day", "month") if name in grains), "year")
    # Among days or times, a bare year or month is the label of a subtotal.
    kept = ("time", "day") if grain == "time" else (grain,)
    days = {text: first for text, (first, named) in dates.items() if named in kept}
    seconds = {time: found[0] for time, found in times.items()} | {"": 0}
    walls = [days[date] + seconds[time] if date in days and time in seconds else None for date, time in parts]
    offsets = None
    if any(offset is not None for _, offset in times.values()):
        offsets = [times[time][1] if time in times else None for _, time in parts]
    stamps = Stamps(walls, offsets, grain, order, ranges, DAY in seconds.values())
    return _by_pattern(texts, date_format) or stamps if "%" in date_format and not any(walls) else stamps


def _by_pattern(texts: Sequence[str], pattern: str) -> Stamps | None:
    """For a form that only the user's own strptime pattern describes."""
    walls: list[int | None] = [None] * len(texts)
    offsets: list[int | None] = [None] * len(texts)
    for row, text in enumerate(texts):
        with suppress(ValueError, re.error):
            moment = datetime.strptime(text.replace(JOINT, " ").strip(), pattern)
            if 1900 <= moment.year <= 2200:
                walls[row] = seconds_of(moment.replace(tzinfo=None))
                offsets[row] = (moment.utcoffset() or timedelta()) // timedelta(seconds=1)
    grain = "time" if re.search("%[HI]", pattern) else "day" if re.search("%[dj]", pattern) else "month"
    return Stamps(walls, offsets if "%z" in pattern else None, grain, "") if any(walls) else None
