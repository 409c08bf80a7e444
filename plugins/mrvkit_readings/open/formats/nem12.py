"""NEM12, the interval data of Australia's electricity market: a record 200 for each channel, and a 300 for each day."""

from __future__ import annotations

from collections import Counter
from datetime import datetime, timedelta, timezone
from decimal import Decimal

from mrvkit import Channel, InputError, Problem, Snapshot
from mrvkit.parsing import UnclosedQuote, decode, likely_delimiters, numbered_rows

_MARKET_TIME = timezone(timedelta(hours=10))  # all the year, in every state
_UNITS = {unit.upper(): unit for unit in ("Wh", "kWh", "MWh", "W", "kW", "MW")}
_Day = tuple[datetime, list[Decimal | None], list[str]]


def read_channels(file: Snapshot) -> list[Channel]:
    lines = decode(file.read(), file.name)[0].split("\n")
    delimiter = likely_delimiters(lines[:1])[0]
    channels: dict[tuple[str, str, str], list[_Day]] = {}
    days: list[_Day] | None = None
    count = 0
    for line, text in enumerate(lines, 1):
        try:
            kind, *fields = [cell.strip() for cell in next(numbered_rows([text], delimiter))[1]] or [""]
            if kind == "100" and fields[0] != "NEM12":
                cause = f"this is {fields[0]}, and only NEM12 is read"
                raise InputError(Problem("", cause, "ask for the interval data, or copy the readings into a table"))
            if kind == "200":
                days = channels.setdefault((fields[0], fields[3], _UNITS.get(fields[6].upper(), fields[6])), [])
                count = 1440 // int(fields[7])
            elif kind == "300" and days is not None:
                days.append(_day(fields, count))
            elif kind == "400" and days:
                for slot in range(int(fields[0]), int(fields[1]) + 1):
                    days[-1][2][slot - 1] = fields[2][0]
            elif kind not in ("100", "500", "900", "sep=") and (kind or any(fields)):
                raise ValueError(kind)
        except (ArithmeticError, LookupError, ValueError, UnclosedQuote):
            cause = "this is not a whole NEM12 record, or it has the wrong number of readings for its interval"
            raise InputError(Problem("", cause, "export the file again", place=f"line {line}")) from None
    return [_channel(*name, days) for name, days in channels.items()]


def _day(fields: list[str], count: int) -> _Day:
    quality = fields[count + 1][:1] if fields[count + 1 :] else ""
    values = [Decimal(cell) if cell else None for cell in fields[1 : count + 1]]
    if len(values) < count or quality not in "AEFNSV":
        raise ValueError(quality)
    return datetime.strptime(fields[0], "%Y%m%d").replace(tzinfo=_MARKET_TIME), values, [quality] * count


def _channel(nmi: str, suffix: str, unit: str, days: list[_Day]) -> Channel:
    readings, flags = [], Counter[str]()
    for midnight, values, qualities in days:
        step = timedelta(days=1) / len(values)
        flags.update(qualities)
        for slot, (value, quality) in enumerate(zip(values, qualities, strict=True)):
            readings.append((midnight + step * slot, midnight + step * (slot + 1), None if quality == "N" else value))
    estimated = flags["E"] + flags["F"] + flags["S"]
    warning = f"the file marks {estimated:,} of the readings of {suffix} as estimated or substituted, and not measured"
    return Channel(
        name=f"{nmi} {suffix}", short_name=suffix, unit=unit, readings=readings, warnings=[warning] if estimated else []
    )
