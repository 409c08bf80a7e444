"""Reads columns of time stamps as seconds.

There are few dates and few times of day, so `date_meanings` and `time_of_day` read each spelling only once. The order
of day and month is settled by a whole column, never by one cell.
"""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Collection, Mapping, Sequence
from contextlib import suppress
from datetime import datetime, timedelta

import attrs
import polars as pl

from mrvkit.parsing import DATE_ORDERS, Meanings, date_meanings, orders_that_fit, time_of_day
from mrvkit_readings.clock import DAY, HOUR, seconds_of
from mrvkit_readings.errors import MeterFileError, quote
from mrvkit_readings.layout.cells import UNIX_TIME, are_ranges, is_stamp, slot_length, split_stamp
from mrvkit_readings.layout.header import Layout
from mrvkit_readings.options import Options

_TIME = r"(?:午[前後]\s*)?[0-9]{1,2}:.*"
_COMPACT = r"^([0-9]{8})[T _]?([0-9]{2})([0-9]{2})([0-9]{2})?$"
_SECONDS = r"^(\s*[0-9]{1,2}:[0-9]{2}):([0-5][0-9]|60)(?:[.,]([0-9])[0-9]*)?([^0-9.,:].*)?$"
_IN_DIGITS = re.compile(r"(?=.{10}[ T])(\d{4}|\d\d)([-/.])\d\d\2\d+([ T])\d\d:\d\d(:\d\d)?", re.ASCII)
_BEFORE_THE_TIME = re.compile(r"(?<=\d)T$|[\s,_]+$")
_MARK_BEFORE_THE_TIME = re.compile(r"[-/.]$")  # as in 01/04/2024-10:00

Halves = tuple[pl.Series, pl.Series]
"""The date and the time of each stamp. Where the time is null, the date is the whole stamp."""


class TextCodes:
    """Numbers each different text, so that a column can hold the numbers. Threads may share it."""

    def __init__(self) -> None:
        self._categories = pl.Categories.random()
        self._kept = pl.Series(dtype=pl.Categorical(self._categories))  # or Polars would forget them

    def codes(self, texts: pl.Series) -> pl.Series:
        return texts.cast(self._kept.dtype).to_physical()

    def texts(self) -> pl.Series:
        return self._categories.to_series()


@attrs.frozen
class Coded:
    """A column of stamps, as the codes of their dates and times.

    Or else as `walls`, read in one guess at the order of day and month. `days` then has each different date's code,
    and `guessed` the wall time that it was taken for.
    """

    days: pl.Series
    times: pl.Series | None = None
    walls: pl.Series | None = None
    guessed: pl.Series | None = None

    def at(self, rows: pl.Series) -> Coded:
        if self.walls is not None:
            return attrs.evolve(self, walls=self.walls.gather(rows))
        return Coded(self.days.gather(rows), None if self.times is None else self.times.gather(rows))


class StampCoder:
    def __init__(self, date_format: str) -> None:
        self.date_format, self.days, self.times = date_format, TextCodes(), TextCodes()

    def columns(self, frame: pl.DataFrame, layout: Layout) -> list[Coded]:
        """Return the codes of the stamps, and of the ends if the file gives them."""
        first, *others = cells = [frame[str(at)] for at in layout.time]
        ends = [] if layout.until is None else [frame[str(layout.until)]]
        if layout.range_joint:
            parts = first.str.extract_groups(f"^(.*?){layout.range_joint}(.*)$").struct
            first, ends = parts[0].fill_null(first), [parts[1]]
        if _needs_pattern(layout, self.date_format):
            return [self._coded((whole, whole.clear(len(whole)))) for whole in (_joined([first, *others], " "), *ends)]
        if (count := layout.date_parts) > 1:
            first, others = _joined(cells[:count], "-"), cells[count:]
        if others or layout.hours:
            return [self._coded(_apart(first, others) if others else _cut(first)), *map(self._whole, ends)]
        return [self._whole(stamps) for stamps in (first, *ends)]

    def _coded(self, halves: Halves) -> Coded:
        return Coded(self.days.codes(halves[0]).rechunk(), self.times.codes(halves[1]).rechunk())

    def _whole(self, stamps: pl.Series) -> Coded:
        """Code stamps that each stand in one cell.

        If all are digits in one shape, Polars reads them, as is quickest.
        """
        shape = _IN_DIGITS.fullmatch(stamps[0] or "") if len(stamps) and not stamps.null_count() else None
        if shape and (lengths := stamps.str.len_bytes()).min() == lengths.max():
            for order in ("%Y %m %d",) if len(shape[1]) == 4 else ("%d %m %Y", "%m %d %Y"):
                date = order.replace(" ", shape[2])
                pattern = f"{date}{shape[3]}%H:%M{':%S' * bool(shape[4])}"
                moments = stamps.str.to_datetime(pattern, time_unit="ms", strict=False, cache=False)
                if not moments.null_count():
                    walls = moments.to_physical().rechunk() // 1000
                    days = (walls // DAY).rle().struct["value"].unique(maintain_order=True)
                    self.times.codes(pl.Series(["00:00"]))  # so that the stamps are known to have times
                    codes = self.days.codes(days.cast(pl.Date).dt.strftime(date + shape[3]))
                    return Coded(codes, walls=walls, guessed=days * DAY)
        return self._coded(_cut(stamps))


def _apart(dates: pl.Series, times: Sequence[pl.Series]) -> Halves:
    """Return the halves of stamps that stand in several columns. A date may be only on its day's first row."""
    if dates.str.len_bytes().lt(6).any():
        dates = dates.str.strip_chars().replace("", None)
    return dates.forward_fill(), (times[0] if len(times) == 1 else _joined(times, ":", digits=2)).fill_null("?")


def _needs_pattern(layout: Layout, date_format: str) -> bool:
    """Return whether the stamps have a form that only the user's own strptime pattern describes."""
    return "%" in date_format and not any(map(is_stamp, layout.filled(layout.time[0]))) and not layout.range_joint


def _joined(parts: Sequence[pl.Series], joint: str, digits: int = 0) -> pl.Series:
    texts = [pl.lit(part).str.strip_chars().fill_null("").str.zfill(digits) for part in parts]
    return pl.select(pl.concat_str(texts, separator=joint)).to_series()


def _cut(stamps: pl.Series) -> Halves:
    """Cut each stamp before its time of day."""
    sample = stamps[len(stamps) // 2] or "" if len(stamps) else ""
    if UNIX_TIME.fullmatch(sample):
        unix = pl.lit(stamps).str.extract(f"^({UNIX_TIME.pattern})$").str.head(10).cast(pl.Int64)
        stamps = pl.select(pl.from_epoch(unix).dt.strftime("%F %TZ")).to_series().fill_null(stamps)
    elif re.match(_COMPACT, sample):
        stamps = stamps.str.replace(_COMPACT, "$1 $2:$3:$4").str.strip_chars_end(":")
    # Where all are spelled alike, one place serves to cut them all.
    elif time := re.search(_TIME, sample):
        dates = stamps.str.head(time.start())
        if dates.rle().struct["value"].str.contains("^[^:]*[0-9][ T]$").all():
            return dates, stamps.str.slice(time.start())
    times = stamps.str.extract(_TIME, 0)
    return stamps.str.strip_suffix(times.fill_null("")), times


@attrs.frozen(kw_only=True)
class Stamps:
    """What the dates and the times mean, each at the place of its code."""

    days: pl.DataFrame  # `date` is the date alone; `wall` and `offset` count a time in the same cell too
    times: pl.DataFrame  # `seconds` and `offset`
    grain: str  # the least that they name: "year", "month", "day" or "time"
    order: str
    ranges: bool = False  # written as 00:00-00:30, and so known to be starts
    has_24: bool = False
    slots: range = range(0)  # where the times are numbered: the seconds that those numbers stand for

    def read(self, coded: Coded) -> tuple[pl.Series, pl.Series | None]:
        """Return the wall times, and their offsets from UTC if any stamp has one."""
        days, times, dates = coded.days, coded.times, self.days["date"].gather(coded.days)
        if coded.walls is not None and coded.guessed is not None:
            if dates.equals(coded.guessed):
                return coded.walls, None
            past = coded.walls % DAY
            return (coded.walls - past).replace_strict(coded.guessed, dates) + past, None
        assert times is not None
        walls = dates + self.times["seconds"].gather(times)
        if times.null_count():
            walls = walls.zip_with(times.is_not_null(), self.days["wall"].gather(days))
        if not any(table["offset"].count() for table in (self.days, self.times)):
            return walls, None
        return walls, self.times["offset"].gather(times).zip_with(times.is_not_null(), self.days["offset"].gather(days))


_DAYS = {"date": pl.Int64, "wall": pl.Int64, "offset": pl.Int32}
_TIMES = {"seconds": pl.Int64, "offset": pl.Int32}


def read_stamps(days: pl.Series, times: pl.Series, layout: Layout, options: Options, country: str) -> Stamps:
    """Read each different spelling of a date and of a time."""
    if _needs_pattern(layout, options.date_format):
        return _by_pattern(days.to_list(), options.date_format)
    parts = list(map(_date_and_time, days))
    dates, order = read_dates(dict.fromkeys(date for date, _ in parts), options.date_format, country)
    own = {time for date, time in parts if time and date in dates}
    # Without their seconds, uneven times have few spellings too.
    minutes = times.str.replace(_SECONDS, "$1$4")
    written = [*own, *minutes.unique()]
    ranges = are_ranges(written)
    known = {time: found for time in written if (found := time_of_day(time, ranges))}
    slots = _slots(written, options) if len(layout.time) > 1 or layout.hours else range(0)
    if slots:
        known = {time: (int(time) * slots.step, None) for time in written if time.strip().isdecimal()}
    grains = {grain for _, grain in dates.values()} | ({"time"} if known else set())
    grain = next((name for name in ("time", "day", "month") if name in grains), "year")
    # Among days or times, a bare year or month is the label of a subtotal.
    kept = ("time", "day") if grain == "time" else (grain,)
    first = {text: second for text, (second, named) in dates.items() if named in kept}
    own_times = known | {"": (0, None)}
    day_rows = [
        (first[date], *((first[date] + own_times[time][0], own_times[time][1]) if time in own_times else (None, None)))
        if date in first
        else (None, None, None)
        for date, time in parts
    ]
    time_rows = [(text, *found) for text, found in known.items()]
    if len(layout.time) == 1 and not layout.hours and len(times):
        # Polars cut these stamps in two. A half counts only if the core would have cut there too.
        halves = zip(days, parts, day_rows, strict=True)
        day_rows = [row if not time and _is_cut(text, "00:00") else (None, *row[1:]) for text, (_, time), row in halves]
        time_rows = [row for row in time_rows if _is_cut("2000-01-01 ", row[0])]
    table = pl.DataFrame(time_rows, {"text": pl.String, **_TIMES}, orient="row")
    table = minutes.to_frame("text").join(table, on="text", how="left", maintain_order="left")
    second, tenth = (times.str.extract(_SECONDS, group).cast(pl.Int64).fill_null(0) for group in (2, 3))
    seconds = table["seconds"] + second + (tenth >= 5)
    is_past_24 = (table["seconds"] == DAY) & (seconds >= DAY + 60)
    return Stamps(
        days=pl.DataFrame(day_rows, _DAYS, orient="row"),
        times=table.with_columns(seconds=seconds.set(is_past_24.fill_null(False), None)),
        grain=grain,
        order=order,
        ranges=ranges,
        has_24=any(seconds == DAY for seconds, _ in known.values()),
        slots=slots,
    )


def _date_and_time(text: str) -> tuple[str, str]:
    """Return the date and the time in a text that is a whole stamp, or only its part before the time."""
    bare = _BEFORE_THE_TIME.sub("", text)
    return (bare.strip(), "") if bare != text and date_meanings(bare) else split_stamp(bare)


def _is_cut(date: str, time: str) -> bool:
    """Return whether a stamp of these two halves has its time where the second begins."""
    return split_stamp(_MARK_BEFORE_THE_TIME.sub(" ", date) + time)[1] == unicodedata.normalize("NFKC", time).strip()


def _slots(times: Sequence[str], options: Options) -> range:
    """Return the seconds that the times stand for, if they are numbered through the day, such as 1 to 48."""
    numbers = sorted({int(text) for text in times if text.strip().isdecimal()})
    if len(numbers) < 3 or numbers[0] > 1 or numbers[-1] > 2 * len(numbers) or any(":" in text for text in times):
        return range(0)
    count, stated = numbers[-1] - numbers[0] + 1, options.interval.seconds if options.interval else 0
    if not (length := stated if 0 < stated < DAY else HOUR if numbers[-1] <= 25 else slot_length(count)):
        cause = f"the times are numbered {numbers[0]} to {numbers[-1]}, which does not show how long each lasts"
        raise MeterFileError(cause, "add interval, with the length of one")
    if length > HOUR and count * length > DAY:  # they are the hours at which longer readings were taken
        return range(0)
    return range(numbers[0] * length, (numbers[-1] + 1) * length, length)


def _by_pattern(texts: Sequence[str], pattern: str) -> Stamps:
    rows: list[tuple[int | None, ...]] = [(None, None, None)] * len(texts)
    for row, text in enumerate(texts):
        with suppress(ValueError, re.error):
            moment = datetime.strptime(text.strip(), pattern)
            if 1900 <= moment.year <= 2200:
                offset = None if (utc := moment.utcoffset()) is None else utc // timedelta(seconds=1)
                rows[row] = None, seconds_of(moment.replace(tzinfo=None)), offset
    grain = "time" if re.search("%[HI]", pattern) else "day" if re.search("%[dj]", pattern) else "month"
    return Stamps(
        days=pl.DataFrame(rows, _DAYS, orient="row"), times=pl.DataFrame(schema=_TIMES), grain=grain, order=""
    )


def order_in(date_format: str) -> str:
    """Return the order of day, month and year in "DMY", "day-first", "dd/mm/yyyy" or "%d/%m/%Y"."""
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
