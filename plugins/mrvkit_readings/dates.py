"""Dates as exports write them. The order of day and month is settled by a whole column, never by one cell."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Collection
from datetime import datetime
from decimal import Decimal
from functools import lru_cache

from mrvkit_readings.clock import DAY, moment_of, seconds_of
from mrvkit_readings.errors import MeterFileError, quote

Dated = tuple[int, str]
"""The first second, and what the text names: a "year", a "month", a "day" or a "time"."""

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
_SERIAL_OF_EPOCH = 25569
_BUDDHIST_ERA = 543
_ORDERS = {"DMY": "day first", "MDY": "month first", "YMD": "year first"}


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
        number += 2500 if country == "THA" and number > 42 else 1900 if number > 79 else 2000
    if number > 2400:
        number -= _BUDDHIST_ERA
    try:
        moment = datetime(number, month, 1 if day is None else day)
    except ValueError:
        return None
    return (seconds_of(moment), "month" if day is None else "day") if 1900 <= number <= 2200 else None


@lru_cache(maxsize=4096)
def meanings(text: str, country: str = "") -> dict[str, Dated]:
    """What a date can mean, by the order of its parts. One that leaves no doubt has the order ""."""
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
        seconds = round((Decimal(text.replace(",", ".")) - _SERIAL_OF_EPOCH) * DAY)
        # A serial with few decimals is only near its minute.
        slack = min(30, DAY // 10 ** max(len(text) - 6, 0))
        minute = (seconds + 30) // 60 * 60
        return {"": (minute if abs(minute - seconds) <= slack else seconds, "day" if len(text) == 5 else "time")}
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


def order_in(date_format: str) -> str:
    """From "DMY", "day-first", "dd/mm/yyyy" or "%d/%m/%Y"."""
    for order, words in _ORDERS.items():
        if date_format.casefold().replace("-", " ").replace("_", " ") == words:
            return order
    letters = "".join(re.findall("%-?([dmbByY])", date_format)) if "%" in date_format else date_format
    order = "".join(dict.fromkeys(re.findall("[DMY]", letters.upper().replace("B", "M"))))
    if "%" not in date_format and order not in _ORDERS:
        raise MeterFileError(
            f"date_format {quote(date_format)} is not understood", 'write "DMY", "MDY", "YMD" or a strptime pattern'
        )
    return order


def read_dates(texts: Collection[str], date_format: str, country: str) -> tuple[dict[str, Dated], str]:
    """Those of the texts that are dates, and the order that they are written in."""
    every = {text: found for text in texts if (found := meanings(text, country))}
    open_ = {text: found for text, found in every.items() if "" not in found}
    order = order_in(date_format) if date_format else _settle(open_) if open_ else ""
    dates = {text: dated for text, found in every.items() if (dated := found.get("") or found.get(order))}
    return dates, order if open_ else ""


def _settle(dates: dict[str, dict[str, Dated]]) -> str:
    orders = [order for order in _ORDERS if all(order in found for found in dates.values())]
    if not orders:
        day, month = (next((text for text in dates if order not in dates[text]), "") for order in ("MDY", "DMY"))
        cause = f"the dates are not in one order: {quote(day)} and {quote(month)}"
        raise MeterFileError(cause, "export the file again with dates such as 2024-12-31")
    if "DMY" in orders and all(text.count(".") >= 2 for text in dates):  # no country writes the month first with points
        orders = [order for order in orders if order != "MDY"]
    # With two-digit years, the year is the end that changes least.
    years = {order: len({moment_of(found[order][0]).year for found in dates.values()}) for order in orders}
    orders = [order for order in orders if years[order] == min(years.values())]
    for text, found in dates.items():
        if len({found[order] for order in orders}) > 1:
            days = dict.fromkeys(moment_of(found[order][0]) for order in orders)
            either = " or ".join(f"{day.day} {day:%B %Y}" for day in days)
            fix = " or ".join(f'date_format = "{order}" ({_ORDERS[order]})' for order in orders)
            raise MeterFileError(f"{quote(text)} could be {either}, and no date in the file settles it", f"add {fix}")
    return orders[0]
