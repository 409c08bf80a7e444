"""Green Button XML (NAESB ESPI): an Atom feed whose entries are tied together by their links."""

from __future__ import annotations

from calendar import monthrange
from datetime import UTC, datetime, timedelta, timezone
from decimal import Decimal
from xml.etree.ElementTree import Element, ParseError, TreeBuilder, XMLParser

from mrvkit import Channel, InputError, Problem, Snapshot

_UNITS = {"31": "J", "38": "W", "42": "m3", "72": "Wh", "119": "ft3", "128": "US_gal", "132": "Btu", "134": "l"}
_UNITS |= {"169": "therm", "61": "VA", "63": "VAr", "71": "VAh", "73": "VArh"}
_DIRECTIONS = {"1": "Delivered", "4": "Net", "19": "Received"}
_ESTIMATED = {"8", "9", "12"}  # from a reference day, by interpolation, and a forecast
_NO_RULE = "FFFFFFFF"


class _WithNoDoctype(TreeBuilder):
    def doctype(self, *_: object) -> None:
        raise ValueError("its entities could expand without limit")


def read_channels(file: Snapshot) -> list[Channel]:
    try:
        parser = XMLParser(target=_WithNoDoctype())
        parser.feed(file.read().lstrip())
        return _channels(parser.close())
    except (ArithmeticError, LookupError, OSError, ParseError, ValueError):
        cause = "this Green Button file is damaged, or does not say what its readings measure"
        raise InputError(Problem("", cause, "download it again")) from None


def _text(element: Element, *path: str) -> str:
    return element.findtext("/".join(f"{{*}}{step}" for step in path), "").strip()


def _links(entry: Element, *relations: str) -> list[str]:
    return [link.get("href", "").rstrip("/") for link in entry.findall("{*}link") if link.get("rel") in relations]


def _channels(feed: Element) -> list[Channel]:
    def entries(kind: str) -> list[tuple[Element, Element]]:
        return [(entry, each) for entry in feed.iterfind(".//{*}entry") for each in entry.iterfind(f"*/{{*}}{kind}")]

    types, meters = entries("ReadingType"), [entry for entry, _ in entries("MeterReading")]
    blocks: dict[Element | None, list[Element]] = {}
    for entry, block in entries("IntervalBlock"):
        own = [link.partition("/IntervalBlock")[0] for link in _links(entry, "up", "self")] + _links(entry, "up")
        owner = next((meter for meter in meters if {*_links(meter, "self", "related")} & {*own}), None)
        blocks.setdefault(owner, []).append(block)
    clock = feed.find(".//{*}LocalTimeParameters")
    channels: list[Channel] = []
    for meter, held in blocks.items():
        related = [] if meter is None else _links(meter, "related")
        (kind,) = [kind for entry, kind in types if len(types) == 1 or {*_links(entry, "self")} & {*related}]
        name = _DIRECTIONS.get(_text(kind, "flowDirection"), "Readings")
        earlier = sum(channel.name.startswith(name) for channel in channels)
        channels.append(_channel(f"{name} {earlier + 1}" if earlier else name, kind, held, clock))
    return channels


def _channel(name: str, kind: Element, blocks: list[Element], clock: Element | None) -> Channel:
    power, readings, estimated = int(_text(kind, "powerOfTenMultiplier") or 0), [], 0
    for reading in (reading for block in blocks for reading in block.iterfind("{*}IntervalReading")):
        start, value = int(_text(reading, "timePeriod", "start")), _text(reading, "value")
        end = start + int(_text(reading, "timePeriod", "duration") or _text(kind, "intervalLength"))
        readings.append((_local(start, clock), _local(end, clock), Decimal(value).scaleb(power) if value else None))
        estimated += _text(reading, "ReadingQuality", "quality") in _ESTIMATED
    warnings = [f"the file marks {estimated:,} of its readings as estimated, and not measured"] if estimated else []
    return Channel(name=name, unit=_UNITS.get(_text(kind, "uom"), ""), readings=readings, warnings=warnings)


def _local(instant: int, clock: Element | None) -> datetime:
    moment = datetime.fromtimestamp(instant, UTC)
    if clock is None:
        return moment
    offset, summer = (timedelta(seconds=int(_text(clock, name) or 0)) for name in ("tzOffset", "dstOffset"))
    standard = moment.replace(tzinfo=None) + offset
    rules = [_text(clock, name).upper() for name in ("dstStartRule", "dstEndRule")]
    if summer and all(rule.strip("0") and rule != _NO_RULE for rule in rules):
        start, end = (_change(int(rule, 16), standard.year) for rule in rules)
        if (start <= standard) ^ (end - summer <= standard) ^ (end < start):
            offset += summer
    return moment.astimezone(timezone(offset))


def _change(rule: int, year: int) -> datetime:
    """Return when a rule of summer time changes the clock in this year.

    Its bits are, from the top: month 4, operator 3, day 5, weekday 3, hour 5 and second 12.
    """
    month, operator, day, weekday = rule >> 28, rule >> 25 & 7, rule >> 20 & 31, rule >> 17 & 7
    # 0 is that day; 1 the weekday on or after it; 2 to 6 the first to the fifth such weekday; 7 the last.
    earliest = day if operator < 2 else monthrange(year, month)[1] - 6 if operator == 7 else operator * 7 - 13
    first = datetime(year, month, earliest)
    days = (weekday - first.isoweekday()) % 7 if operator else 0
    return first + timedelta(days=days, hours=rule >> 12 & 31, seconds=rule & 4095)
