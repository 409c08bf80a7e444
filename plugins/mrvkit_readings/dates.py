"""Dates as exports write them. The order of day and month is settled by a whole column, never by one cell."""

from __future__ import annotations

import re
from collections.abc import Collection, Mapping

from mrvkit.parsing import DATE_ORDERS, Meanings, date_meanings, orders_that_fit
from mrvkit_readings.clock import seconds_of
from mrvkit_readings.errors import MeterFileError, quote


def order_in(date_format: str) -> str:
    """From "DMY", "day-first", "dd/mm/yyyy" or "%d/%m/%Y"."""
    for order, words in DATE_ORDERS.items():
        if date_format.casefold().replace("-", " ").replace("_", " ") == words:
            return order
    letters = "".join(re.findall("%-?([dmbByY])", date_format)) if "%" in date_format else date_format
    order = "".join(dict.fromkeys(re.findall("[DMY]", letters.upper().replace("B", "M"))))
    if "%" not in date_format and order not in DATE_ORDERS:
        raise MeterFileError(
            f"date_format {quote(date_format)} is not understood", 'write "DMY", "MDY", "YMD" or a strptime pattern'
        )
    return order


def read_dates(texts: Collection[str], date_format: str, country: str) -> tuple[dict[str, tuple[int, str]], str]:
    """Return the first second and the grain of each text that is a date, and the order that they are written in."""
    every = {text: found for text in texts if (found := date_meanings(text, country))}
    open_ = {text: found for text, found in every.items() if "" not in found}
    order = order_in(date_format) if date_format else _settle(open_) if open_ else ""
    dates = {text: dated for text, found in every.items() if (dated := found.get("") or found.get(order))}
    return {text: (seconds_of(moment), grain) for text, (moment, grain) in dates.items()}, order if open_ else ""


def _settle(dates: Mapping[str, Meanings]) -> str:
    if not (orders := orders_that_fit(dates, is_series=True)):
        day, month = (next((text for text in dates if order not in dates[text]), "") for order in ("MDY", "DMY"))
        cause = f"the dates are not in one order: {quote(day)} and {quote(month)}"
        raise MeterFileError(cause, "export the file again with dates such as 2024-12-31")
    for text, found in dates.items():
        if len({found[order] for order in orders}) > 1:
            days = dict.fromkeys(found[order][0] for order in orders)
            either = " or ".join(f"{day.day} {day:%B %Y}" for day in days)
            fix = " or ".join(f'date_format = "{order}" ({DATE_ORDERS[order]})' for order in orders)
            raise MeterFileError(f"{quote(text)} could be {either}, and no date in the file settles it", f"add {fix}")
    return orders[0]
