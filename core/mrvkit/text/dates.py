"""Reads dates and times of day as people and programs write them.

03/04/2024 has two meanings. So `date_meanings` gives all that one cell can have, and `orders_that_fit` keeps those
orders of day, month and year that suit the whole column.
"""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Mapping
from datetime import datetime, timedelta
from decimal import Decimal
from functools import lru_cache
from typing import Literal

Dated = tuple[datetime, Literal["year", "month", "day", "time"]]
"""The first instant of what a text names, and whether that is a year, a month, a day or a time."""
Meanings = Mapping[str, Dated]
"""What a text means in each order of its parts. One that leaves no doubt has only the order ""."""
TimeOfDay = tuple[int, int | None]
"""Seconds since midnight, and the offset from UTC in seconds if one is written."""

DATE_ORDERS = {"DMY": "day first", "MDY": "month first", "YMD": "year first"}
FIRST_YEAR, LAST_YEAR = 1900, 2200

_HOUR, _DAY = 3600, 86400
_MONTHS = (
    "january januari janvier januar enero janeiro gennaio มกราคม มค",
    "february februari février fevrier februar febrero fevereiro febbraio กุมภาพันธ์ กพ",
    "march maret maart mars märz mrz marzo março มีนาคม มีค",
    "april avril abril aprile เมษายน เมย",
    "may mei mai mayo maio maggio พฤษภาคม พค",
    "june juni juin junio junho giugno มิถุนายน มิย",
    "july juli juillet julio julho luglio กรกฎาคม กค",
    "august agustus augustus août aout agosto สิงหาคม สค",
    "september septembre septiembre setembro settembre กันยายน กย",
    "october oktober octobre octubre outubro ottobre ตุลาคม ตค",
    "november novembre noviembre novembro พฤศจิกายน พย",
    "december desember décembre decembre dezember diciembre dezembro dicembre ธันวาคม ธค",
)
_WEEKDAY = re.compile(r"^(mon|tue|wed|thu|fri|sat|sun)[a-z]*\b|\(\w{1,3}\)$")
_FILLER = re.compile(r"(?<=\d)(?:st|nd|rd|th)\b|\b(?:of|de)\b|พ\.?ศ\.?|ค\.?ศ\.?")
_PART = re.compile(r"\d+|(?:[^\W\d_]|[\u0e00-\u0e4e])(?:[^\W\d_]|\.?[\u0e00-\u0e4e])*")
_SHAPE = re.compile(r"[\w\u0e00-\u0e4e][\w\u0e00-\u0e4e\s/.,-]{2,40}")
_THREE_NUMBERS = re.compile(r"(\d{1,4})[-/.](\d\d?)[-/.](\d{1,4})", re.ASCII)
_COMPACT = re.compile(r"(\d{4})(\d\d)(\d\d)?")
_SERIAL = re.compile(r"[1-7]\d{4}(?:[.,]\d{1,20})?")
_ERA = re.compile(r"(令和|平成|r|h)(\d{1,2}|元)(?=[年./])")
_EAST_ASIAN = re.compile("[年月日년월일]")
_SERIAL_ZERO = datetime(1899, 12, 30)
_BUDDHIST_ERA = 543
_STRAY_MARKS = re.compile(r"[^\w\u0e00-\u0e4e\s/.,-]")

_SPLIT = re.compile(
    r"(.*?\S)(?:[\s,_]+|(?<=\d)[Tt]|(?<=[日)]))((?:午[前後]\s*)?\d{1,2}(?:[:時]|h\d|\s*[AaPp][Mm]$|\.\d\d(?:\.\d\d)?$).*)"
    r"|(\d{8}|\d{4}-\d\d-\d\d)[T _]?(\d\d(?:\d\d){0,2}(?:Z|[+-]\d{4})?)"
)
_TIME = re.compile(
    r"(?P<half>午[前後])?\s*(?P<hour>\d{1,2})(?:(?:[:.時h]|(?=\d\d(?:\d\d)?(?!\d)))(?P<minute>[0-5]\d)?分?"
    r"(?:[:.]?(?P<second>[0-5]\d|60)秒?(?P<fraction>[.,]\d+)?)?)?\s*(?:(?P<am>[AP])\.?M\.?)?\s*(?P<rest>.*)"
)
RANGE_END = re.compile(r"(?:[-–—~〜]|TO)\s*\d{1,2}(?:[:.時]\d\d(?::\d\d)?|時)?")
_FRACTION_OF_DAY = re.compile(r"0[.,]\d{3,20}|0[.,]5")
_ZONES = {"Z": 0, "UTC": 0, "GMT": 0, "JST": 9, "KST": 9, "ICT": 7, "WIB": 7, "CET": 1, "CEST": 2, "EET": 2, "EEST": 3}
_OFFSET = re.compile(r"(?:UTC|GMT)?\s*([+-])(0?\d|1[0-4])(?::?([0-5]\d))?", re.IGNORECASE)


def _month(word: str) -> int:
    word = word.replace(".", "")
    found = [
        number
        for number, names in enumerate(_MONTHS, 1)
        if any(name == word or (len(word) > 2 and name.startswith(word)) for name in names.split())
    ]
    return found[0] if len(found) == 1 else 0


def _dated(year: str, month: int, day: int | None, country: str) -> Dated | None:
    number = int(year)
    if len(year) == 2:
        number += 2500 if country == "THA" and number > 42 else 1900 if number > 49 else 2000
    if number > 2400:
        number -= _BUDDHIST_ERA
    try:
        moment = datetime(number, month, 1 if day is None else day)
    except (ValueError, OverflowError):
        return None
    return (moment, "month" if day is None else "day") if FIRST_YEAR <= number <= LAST_YEAR else None


@lru_cache(maxsize=4096)
def date_meanings(text: str, country: str = "") -> Meanings:
    """Return what a date can mean. In Thailand, a year of two digits may be of the Buddhist era."""
    if plain := _THREE_NUMBERS.fullmatch(text):
        return {order: dated for order, dated in _by_order(list(plain.groups()), country).items() if dated}
    text = unicodedata.normalize("NFKC", text).casefold().strip()
    text = _FILLER.sub(" ", _WEEKDAY.sub("", text)).strip(" ,")
    if era := _ERA.match(text):
        year = (2018 if era[1] in ("令和", "r") else 1988) + int(era[2].replace("元", "1"))
        text = f"{year}{text[era.end() :]}"
    if not _SHAPE.fullmatch(text):
        return {}
    if _SERIAL.fullmatch(text):
        seconds = round(Decimal(text.replace(",", ".")) * _DAY)
        # A serial with few decimals is only near its minute.
        slack = min(30, _DAY // 10 ** max(len(text) - 6, 0))
        minute = (seconds + 30) // 60 * 60
        moment = _SERIAL_ZERO + timedelta(seconds=minute if abs(minute - seconds) <= slack else seconds)
        return {"": (moment, "day" if len(text) == 5 else "time")}
    compact = _COMPACT.fullmatch(text)
    parts = [part for part in compact.groups() if part] if compact else _PART.findall(_EAST_ASIAN.sub(" ", text))
    if not all(len(part) <= 4 for part in parts if part.isdecimal()):
        return {}
    found = {order: dated for order, dated in _by_order(parts, country).items() if dated}
    if _EAST_ASIAN.search(text) and "YMD" in found:
        return {"": found["YMD"]}
    return found


def _by_order(parts: list[str], country: str) -> dict[str, Dated | None]:
    numbers = [part for part in parts if part.isdecimal()]
    if words := [part for part in parts if not part.isdecimal()]:
        month = _month(words[0]) if len(words) == 1 else 0
        if len(numbers) == 1:
            return {"": _dated(numbers[0], month, None, country)}
        if len(numbers) != 2:
            return {}
        first, last = numbers
        if len(first) == 4:
            return {"": _dated(first, month, int(last), country)}
        return {"": _dated(last, month, int(first), country)}
    if len(parts) == 1:
        year = _dated(parts[0], 1, 1, country) if len(parts[0]) == 4 else None
        return {"": year and (year[0], "year")}
    if len(parts) == 2:
        short, long = sorted(parts, key=len)
        return {"": _dated(long, int(short), None, country) if len(long) == 4 and len(short) < 3 else None}
    if len(parts) != 3:
        return {}
    first, second, third = parts
    if len(first) == 4:
        return {"": _dated(first, int(second), int(third), country)}
    return {
        "DMY": _dated(third, int(second), int(first), country),
        "MDY": _dated(third, int(first), int(second), country),
        "YMD": _dated(first, int(second), int(third), country) if len(third) < 3 else None,
    }


def orders_that_fit(column: Mapping[str, Meanings], *, is_series: bool = False) -> list[str]:
    """Return the orders in which every date of a column can be read. `column` has the meanings of each text.

    A series of readings stays within a few years, so where years have two digits, they are the end that changes least.
    """
    doubtful = {text: found for text, found in column.items() if found and "" not in found}
    orders = [order for order in DATE_ORDERS if all(order in found for found in doubtful.values())]
    # No country writes the month first with points.
    if "DMY" in orders and doubtful and all(text.count(".") >= 2 for text in doubtful):
        orders = [order for order in orders if order != "MDY"]
    if is_series:
        years = {order: len({found[order][0].year for found in doubtful.values()}) for order in orders}
        orders = [order for order in orders if years[order] == min(years.values())]
    return orders


def typed_date_meanings(cell: str) -> Meanings:
    """Return what a date that a person typed can mean, with its time of day if it has one.

    "15 May" is not taken for May 2015, as it would be in a series of months.
    """
    day, time = split_time(cell)
    clock = time_of_day(time) if time else (0, None)
    if clock is None or clock[1] is not None:
        return {}
    found = date_meanings(day) or date_meanings(_STRAY_MARKS.sub(" ", day))
    return {
        order: (moment + timedelta(seconds=clock[0]), "time" if time else grain)
        for order, (moment, grain) in found.items()
        if grain != "month" or re.search(r"\d{4}|[年년]", day)
    }


def split_time(text: str) -> tuple[str, str]:
    """Return the date and the time of day of a time stamp. The time is empty if there is none."""
    text = unicodedata.normalize("NFKC", text).strip()
    match = _SPLIT.fullmatch(text) if 8 < len(text) < 80 else None
    return (match[1] or match[3], match[2] or match[4]) if match else (text, "")


def time_of_day(text: str, ranges: bool = False) -> TimeOfDay | None:
    """Read a time of day. With `ranges`, "-05:00" after it is where an interval ends, and not an offset."""
    text = unicodedata.normalize("NFKC", text).strip().upper().replace("H", "h").replace("−", "-")
    if _FRACTION_OF_DAY.fullmatch(text):
        return round(Decimal(text.replace(",", ".")) * 1440) * 60, None
    match = _TIME.fullmatch(text.zfill(4) if len(text) == 3 and text.isdecimal() else text)
    if not match or (match["second"] and not match["minute"]):  # 09:60 is not a minute past nine
        return None
    hour, rest = int(match["hour"]), match["rest"].removesuffix("น.").strip(" ()")
    if half := match["am"] or match["half"]:
        if hour > 12:
            return None
        hour = hour % 12 + 12 * (half in ("P", "午後"))
    seconds = hour * _HOUR + int(match["minute"] or 0) * 60 + int(match["second"] or 0)
    seconds += (match["fraction"] or ".0")[1] >= "5"
    if seconds >= _DAY + 60:  # a logger may write 24:00:03 for the end of its day
        return None
    if rest in ("", "CET/CEST", "EET/EEST", "WET/WEST") or (ranges and RANGE_END.fullmatch(rest)):
        return seconds, None
    offset = _ZONES[rest] * _HOUR if rest in _ZONES else offset_of(rest)
    return None if offset is None else (seconds, offset)


def offset_of(text: str) -> int | None:
    """Return the seconds of an offset from UTC, such as "+07:00"."""
    match = _OFFSET.fullmatch(text)
    return int(match[1] + "1") * (int(match[2]) * _HOUR + int(match[3] or 0) * 60) if match else None
