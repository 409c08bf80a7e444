"""Tells what a single cell holds: a known word of a heading, a unit, or a time stamp."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Sequence
from functools import lru_cache

from mrvkit import UnitError
from mrvkit.parsing import RANGE_END, Unit, date_meanings, parse_unit, split_time, time_of_day
from mrvkit_readings.clock import DAY, HOUR, moment_of
from mrvkit_readings.open.tables import folded


def _words(whole: str, parts: str) -> re.Pattern[str]:
    return re.compile(f"(?<![a-z])(?:{whole})(?![a-z])|{parts}")


BRACKETED = re.compile(r"[(\[{<【〔〈《「]([^(\[{<【〔〈《「]*?)[)\]}>】〕〉》」]")
DATE_WORD = re.compile(
    r"dat[eaou]|time|stamp|day|month|year|period|zeit|fecha|tanggal|[日月年時]|วัน|เดือน|เวลา|ปี"
    "|时间|일자|일시|날짜|дата|время"
)
HOUR_WORD = re.compile(
    r"time|hour|hr|he|hour[ _](ending|beginning)|hora|heure|stunde|uhrzeit|jam"
    "|時|時刻|時間|เวลา|时间|时刻|시간|время|час"
)
SLOT_WORD = _words("period|periodo|período|slot|interval|block|hour|half.?hour|sp|hh|ora", "settlement|時刻|コマ|时段")
DATE_PARTS = (("year", "年", "년", "год"), ("month", "月", "월", "месяц"), ("day", "日", "일", "день"))
START_WORD = _words(
    "start|starting|from|begin|beginning|von|début|desde|inicio", "^start|(?:previous|prior) read|開始|开始|시작|начал"
)
END_WORD = _words(
    "end|ending|ended|to|until|bis|ende|fin|hasta",
    "^end(?:time|date)|(?:interval|period)end|(?:current|present) read|終了|结束|종료|конец",
)
BILL_DATE = re.compile(r"(bill(ing)?|invoice|statement)[ _]?date|rechnungsdatum|factur|請求日")
READ_DATE = re.compile(r"\bread(ing)?[ _]?(date|on)|date (of )?read|ablese|relevé|lectura|leitura|検針|抄表|검침")
UNIT_WORD = _words(
    "units? of measure(?:ment)?|units?|uom|einheit|unité|unidade?|satuan", "単位|单位|單位|단위|หน่วย|ед\\.|единиц"
)
TARIFF_WORD = _words(
    "tarif+[ae]?|rate|tou|day|night|peak|off.?peak|shoulder|weekend|ht|nt|hp|hc|punta|valle|llano",
    "昼|夜|峰|谷|тариф|ночь",
)
COUNTER_WORD = _words(
    "cumulative|accumulated|counter|lifetime|totali[sz]er|today|daily yield|to date"
    "|mtd|ytd|total yield|meter reading|index",
    "zählerstand|積算|累計|累计|누적|показани",
)
_LOCAL_UNITS = {"втч": "Wh", "квтч": "kWh", "мвтч": "MWh", "квт": "kW", "мвт": "MW", "гкал": "Gcal", "м3": "m3"}
_LOCAL_UNITS |= {"千瓦时": "kWh", "千瓦時": "kWh", "兆瓦时": "MWh", "千瓦": "kW", "兆瓦": "MW", "吨": "t"}

_NO_DATE = re.compile(r"-?\d{1,3}(\.\d{1,3})?|\D*")
UNIX_TIME = re.compile(r"1[0-8]\d{8}(?:000)?")
_MOST_OFFSETS = 3
_SLOT_LENGTHS = (HOUR, 1800, 900, 600, 300)
_JOINTS = (r"\s+(?:-|to|bis|au|al?)\s+", r"\s*[–—~〜～]\s*", "--", "/", "-")


def without_unit(heading: str) -> str:
    return re.sub(r"\s*[(\[{<【〔〈《「].*[)\]}>】〕〉》」]\s*$", "", folded(heading))


@lru_cache(maxsize=1024)
def unit_in(text: str) -> Unit | None:
    text = unicodedata.normalize("NFKC", text).strip()
    text = (match[1] if (match := BRACKETED.fullmatch(text)) else text).strip(" []").removeprefix("in ")
    try:
        return parse_unit(_LOCAL_UNITS.get(re.sub("[·*. -]", "", text.casefold()), text)) if text else None
    except UnitError:
        return None


def split_stamp(text: str) -> tuple[str, str]:
    """Return the date and the time of a stamp, which may also be a count of seconds since 1970."""
    text = unicodedata.normalize("NFKC", text).strip()
    return split_time(moment_of(int(text[:10])).isoformat() + "Z" if UNIX_TIME.fullmatch(text) else text)


def slot_length(count: int) -> int:
    """Return the seconds of a slot, if a day has this many. Summer time adds or takes away the slots of one hour."""
    return next((length for length in _SLOT_LENGTHS if count * length in (DAY, DAY - HOUR, DAY + HOUR)), 0)


def are_ranges(times: Sequence[str]) -> bool:
    spelled = (unicodedata.normalize("NFKC", time).strip().upper() for time in times)
    ends = {match[0] for time in spelled if (match := RANGE_END.search(time, 1))}
    return len(ends) > _MOST_OFFSETS or any(not end.startswith("-") for end in ends)


def _is_one_stamp(text: str) -> bool:
    if _NO_DATE.fullmatch(text):
        return False
    date, time = split_stamp(text)
    return bool(date_meanings(date)) and (not time or bool(time_of_day(time) or time_of_day(time, ranges=True)))


def range_joint(text: str) -> str:
    """Return the pattern of what stands between the two stamps of a cell such as "1 March 2024 - 31 March 2024"."""
    for joint in _JOINTS if len(text) > 12 else ():
        ends = re.split(joint, text.strip(), maxsplit=1)
        if len(ends) == 2 and all(len(end) > 5 and _is_one_stamp(end) for end in ends):
            return joint
    return ""


@lru_cache(maxsize=4096)
def is_stamp(text: str) -> bool:
    return _is_one_stamp(text) or bool(range_joint(text))
