"""The words and signs of headings."""

from __future__ import annotations

import re
import unicodedata
from functools import lru_cache

from mrvkit import UnitError
from mrvkit.parsing import Unit, parse_unit
from mrvkit_readings.figures import folded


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
