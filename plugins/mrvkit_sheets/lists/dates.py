"""A column of dates. The order of day and month is settled by all of its cells, never by one."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Callable
from contextlib import suppress
from datetime import date, datetime, time, timedelta

from mrvkit_sheets.lists.table import Table

ORDERS = ("DMY", "MDY", "YMD")
_MONTHS = "jan feb mar apr may jun jul aug sep oct nov dec".split()
_TIME = re.compile(r"[ t]+(\d\d?):(\d\d)(?::(\d\d)(?:\.\d+)?)? ?([ap]m)?$")
_FILLER = re.compile(r"^(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*|(?<=\d)(?:st|nd|rd|th)\b|\bof\b|[年月日]")
_SERIAL = re.compile(r"[1-7]\d{4}(?:\.\d+)?")
_SERIAL_ZERO = datetime(1899, 12, 30)
_BUDDHIST_ERA = 543


def _day(year: str, month: int | str, day: int | str) -> date | None:
    number = int(year)
    if len(year) == 2:
        number += 1900 if number > 49 else 2000
    with suppress(ValueError, OverflowError):
        return date(number - _BUDDHIST_ERA * (number > 2400), int(month), int(day))
    return None


def _days(text: str) -> tuple[dict[str, date | None], bool]:
    """What the date is in each order, and whether it lacks its day."""
    compact = re.fullmatch(r"(\d{4})(\d\d)(\d\d)", text)
    parts = list(compact.groups()) if compact else re.findall(r"\d+|[^\W\d]+", _FILLER.sub(" ", text))
    numbers = [part for part in parts if part.isdecimal()]
    words = [part[:3] for part in parts if not part.isdecimal()]
    if words and (len(words) > 1 or words[0] not in _MONTHS):
        return {}, False
    years = [part for part in numbers if len(part) == 4]
    if words and len(numbers) == 2:
        year, day = numbers if len(numbers[0]) == 4 else numbers[::-1]
        return dict.fromkeys(ORDERS, _day(year, _MONTHS.index(words[0]) + 1, day)), False
    if len(parts) < 3 and len(years) == 1:
        month = _MONTHS.index(words[0]) + 1 if words else next((part for part in numbers if part not in years), 1)
        return dict.fromkeys(ORDERS, _day(years[0], month, 1)), True
    if words or len(numbers) != 3:
        return {}, False
    first, second, third = numbers
    if len(first) == 4:
        return dict.fromkeys(ORDERS, _day(first, second, third)), False
    year_first = _day(first, second, third) if len(third) < 3 and "/" not in text and "." not in text else None
    return {"DMY": _day(third, second, first), "MDY": _day(third, first, second), "YMD": year_first}, False


def _meanings(cell: str) -> tuple[dict[str, datetime], bool]:
    text = unicodedata.normalize("NFKC", cell).casefold()
    if _SERIAL.fullmatch(text):
        return dict.fromkeys(ORDERS, _SERIAL_ZERO + timedelta(minutes=round(float(text) * 1440))), False
    of_day = time()
    if clock := _TIME.search(text):
        hour = int(clock[1]) % 12 + 12 * (clock[4] == "pm") if clock[4] else int(clock[1])
        with suppress(ValueError):
            of_day, text = time(hour, int(clock[2]), int(clock[3] or 0)), text[: clock.start()]
    days, is_vague = _days(text)
    return {order: datetime.combine(day, of_day) for order, day in days.items() if day}, is_vague


class Dates:
    """Reads one column's dates."""

    def __init__(self, table: Table, column: int, order: str, key: str, warn: Callable[[str], None]) -> None:
        self._table, self._column, self._key, self._warn = table, column, key, warn
        texts = {cell for cells in table.rows.values() if isinstance(cell := cells[column], str) and cell}
        self._meanings = {text: _meanings(text) for text in texts}
        possible = [found for found, _ in self._meanings.values() if found]
        self._orders = [order] if order else [one for one in ORDERS if all(one in found for found in possible)]

    def read(self, text: str, row: int) -> datetime | str:
        """Text that is no date is given back as it is."""
        found, is_vague = self._meanings[text]
        if not found:
            return text
        instants = {found[order] for order in self._orders or found if order in found}
        if len(instants) != 1 or (not self._orders and len(found) < len(ORDERS)):
            cause = f"in '{text}' either the day or the month may come first, and no other date settles it"
            if len(instants) < 2 or not self._orders:
                cause = f"'{text}' is not in the same order as the other dates"
            fix = 'write dates as in 2024-12-31, or add date_format = "DMY" or "MDY" beside rows'
            raise self._table.fault(row, self._column, self._key, cause, fix)
        if is_vague:
            heading = self._table.headings[self._column]
            self._warn(f"some dates under '{heading}' have no day, and are taken as the first of their month or year")
        return instants.pop()
