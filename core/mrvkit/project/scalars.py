"""Strict reading of what is not a quantity: "false" is not true, and 3.9 is not 3."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Collection, Iterator, Mapping, Sequence
from datetime import date, datetime, time
from decimal import Decimal
from typing import Any, NoReturn

from mrvkit.errors import InputError, Problem, suggest
from mrvkit.quantities.period import Period

_FIRST_YEAR, _LAST_YEAR = 1900, 2200
_PLACEHOLDERS = ("", "?", "YYYY-MM-DD")
_FLAGS = {"true": True, "yes": True, "false": False, "no": False}


class CellText(str):
    """Text from a spreadsheet, where no quotes tell text from a number, a date or true."""

    __slots__ = ()


def quoted(raw: object) -> str:
    if isinstance(raw, Mapping | list):
        return "a table" if isinstance(raw, Mapping) else "a list"
    text = str(raw).lower() if isinstance(raw, bool) else str(raw)
    return f"'{text[:60]}'" if isinstance(raw, str) else text[:60]


def wrong(raw: object, key: str, expected: str, fix: str, *, code: str = "") -> NoReturn:
    """Refuse what is written at `key`, because it is not what is `expected`."""
    if isinstance(raw, str) and raw.strip() in _PLACEHOLDERS:
        raise InputError(Problem(key, "this is not filled in", fix, code=code))
    raise InputError(Problem(key, f"{quoted(raw)} is not {expected}", fix, code=code))


def child(key: str, name: str) -> str:
    """Return the key of a field within a table, as in "inputs.fuels"."""
    return f"{key}.{name}" if key else name


def enclosing_keys(key: str) -> Iterator[str]:
    """Yield the key, and then that of each list and table that holds it."""
    while key:
        yield key
        key = key[: max(key.rfind("."), key.rfind("["), 0)]


def unknown_keys(table: Mapping[str, Any], known: Collection[str], key: str) -> list[Problem]:
    """Return a problem, with a suggestion, for each key of the table that is not known."""
    return [
        Problem(child(key, name), "this key is not known", suggest(name, (one for one in known if one not in table)))
        for name in table
        if name not in known
    ]


def read_table(raw: object, key: str) -> dict[str, Any]:
    """Return the table at this key, or raise an error."""
    if not isinstance(raw, dict):
        wrong(raw, key, "a table", "write { key = value, ... }")
    return raw


def read_text(raw: object, key: str) -> str:
    """Return the text at this key without outer spaces, or raise an error if it is empty or is not text."""
    if not isinstance(raw, str) or not raw.strip():
        wrong(raw, key, "a text", "write some words in quotes")
    return raw.strip()


def read_texts(raw: object, key: str) -> tuple[str, ...]:
    """Return one text, or a list of texts, as a tuple."""
    return tuple(read_text(item, key) for item in (raw if isinstance(raw, list) else [raw]))


def read_flag(raw: object, key: str) -> bool:
    if isinstance(raw, CellText) and raw.casefold() in _FLAGS:
        return _FLAGS[raw.casefold()]
    if not isinstance(raw, bool):
        wrong(raw, key, "true or false", "write true or false, without quotes", code="not-a-flag")
    return raw


def read_whole(raw: object, key: str) -> int:
    if isinstance(raw, CellText) and (whole := re.fullmatch(r"([+-]?\d{1,18})(?:\.0{1,2})?", raw)):
        return int(whole[1])
    if isinstance(raw, Decimal) and raw.is_finite() and raw.adjusted() < 18 and raw == raw.to_integral_value():
        return int(raw)
    if isinstance(raw, bool) or not isinstance(raw, int) or abs(raw) > 10**18:
        wrong(raw, key, "a whole number", "write one without quotes or a unit")
    return raw


def read_choice(raw: object, key: str, choices: Sequence[Any]) -> Any:
    """Return the choice that was written, in any case of letters, or raise an error that lists the choices."""
    typed = unicodedata.normalize("NFKC", str(raw)).strip().casefold()
    for choice in choices:
        if isinstance(raw, str | int) and str(choice).casefold() in (typed, str(raw).strip().casefold()):
            return choice
    wrong(raw, key, "one of the choices", suggest(str(raw), map(str, choices)))


def _date_in_cell(text: str, key: str) -> datetime | None:
    """Read a date as a spreadsheet saves it in a CSV file, in the way of its own country."""
    from mrvkit.text.dates import orders_that_fit, typed_date_meanings

    found = typed_date_meanings(text)
    dates = {found[order] for order in ("", *orders_that_fit({text: found})) if order in found}
    if len(dates) > 1:
        first = "the day or the year" if "YMD" in found else "the day or the month"
        cause = f"in '{text}' either {first} may come first"
        raise InputError(Problem(key, cause, "write year, month and day, as in 2024-12-31"))
    return next((moment for moment, grain in dates if grain in ("day", "time")), None)


def read_datetime(raw: object, key: str) -> datetime:
    """Read a date and time on the site's clock. A date alone means its first instant."""
    instant = raw
    if isinstance(raw, str):
        try:
            instant = (isinstance(raw, CellText) and _date_in_cell(raw, key)) or datetime.fromisoformat(raw.strip())
        except ValueError:
            wrong(raw, key, "a date", "write year, month and day, as in 2024-12-31")
    if isinstance(instant, date) and not isinstance(instant, datetime):
        instant = datetime.combine(instant, time())
    if not isinstance(instant, datetime) or instant.tzinfo:
        wrong(raw, key, "a date or a local time", "write 2024-12-31 or 2024-12-31T08:00:00, with no offset")
    if not _FIRST_YEAR <= instant.year <= _LAST_YEAR:
        wrong(raw, key, f"between {_FIRST_YEAR} and {_LAST_YEAR}", "write the year of the common era")
    return instant


def read_date(raw: object, key: str) -> date:
    """Return the date at this key, or raise an error. A time of day is refused."""
    instant = read_datetime(raw, key)
    if instant.time() != time():
        wrong(raw, key, "a date", "leave out the time of day")
    return instant.date()


def read_years(raw: object, key: str, period: Period, written_for: Period) -> dict[int, Any]:
    """Return what a `by_year` table has for each calendar year of `period`.

    It may have all the years of `written_for`.
    """
    if not isinstance(raw, dict):
        wrong(raw, key, "a figure for each year", f"write by_year = {{ {period.start.year} = ..., ... }}")
    stated = {str(year).strip(): figure for year, figure in raw.items()}
    needed = [str(days.start.year) for days in period.calendar_years()]
    allowed = {*needed, *(str(days.start.year) for days in written_for.calendar_years())}
    problems = [
        Problem(
            f"{key}.{year}", f"{year} is not a year of the period, {written_for}", "remove it, or correct the period"
        )
        for year in stated
        if year not in allowed
    ]
    if missing := [year for year in needed if year not in stated]:
        cause = f"there is no figure for {', '.join(missing)}, which the period {period} has days in"
        problems.append(Problem(key, cause, "give a figure for each calendar year, even if it is zero"))
    if problems:
        raise InputError(*problems)
    return {int(year): stated[year] for year in needed}
