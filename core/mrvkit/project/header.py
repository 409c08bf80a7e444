"""The keys that every project file has, whatever its methodology."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Callable
from decimal import Decimal
from typing import Any

import attrs

from mrvkit.declarations.context import Project
from mrvkit.declarations.readers import Document
from mrvkit.errors import InputError, Problem
from mrvkit.project.scalars import (
    read_choice,
    read_date,
    read_flag,
    read_table,
    read_text,
    read_texts,
    read_whole,
    read_years,
    unknown_keys,
    wrong,
)
from mrvkit.quantities.numbers import CONTEXT
from mrvkit.quantities.period import Period
from mrvkit.text.numbers import split_quantity

FORMAT = 1
STAGES = ("planned", "monitored")
GWP_SETS = ("SAR", "AR4", "AR5", "AR6")
_COUNTRY = re.compile(r"[A-Z]{3}|[A-Z]{1,2}-[A-Z0-9-]+")


def read_country(raw: object, key: str) -> str:
    code = read_text(raw, key).upper()
    if not _COUNTRY.fullmatch(code):
        wrong(raw, key, "a country code", "write the three letters of ISO 3166, such as THA or IDN")
    return code


def read_period(raw: object, key: str) -> Period:
    if not isinstance(raw, dict) or set(raw) != {"start", "end"}:
        wrong(raw, key, "a start and an end", "write period = { start = 2024-01-01, end = 2024-12-31 }")
    period = Period(read_date(raw["start"], f"{key}.start"), read_date(raw["end"], f"{key}.end"))
    if period.end < period.start:
        raise InputError(Problem(key, "the period ends before it starts", "correct the dates; both are included"))
    return period


def _read_shares(raw: object, period: Period, written_for: Period) -> dict[int, Decimal]:
    key = "finance_share"
    if isinstance(raw, dict):
        if problems := unknown_keys(raw, ("value", "by_year", "source"), key):
            raise InputError(*problems)
        if ("by_year" in raw) == ("value" in raw):
            wrong(raw, key, "one share, or one for each year", "give either value or by_year")
        if "by_year" in raw:
            stated = read_years(raw["by_year"], f"{key}.by_year", period, written_for)
            return {year: _read_share(share, f"{key}.by_year.{year}") for year, share in stated.items()}
        raw = raw["value"]
    return dict.fromkeys(range(period.start.year, period.end.year + 1), _read_share(raw, key))


def _read_share(raw: object, key: str) -> Decimal:
    is_number = isinstance(raw, str | int | float | Decimal) and not isinstance(raw, bool)
    number, _, unit = split_quantity(str(raw), key) if is_number else (Decimal(-1), "", "")
    share = CONTEXT.divide(number, 100) if unit == "%" else number
    if unit not in ("", "%") or not 0 <= share <= 1:
        wrong(raw, key, "a share from 0 % to 100 %", 'write it as "30 %" or 0.3')
    return share


def _read_format(raw: object, key: str) -> int:
    if read_whole(raw, key) != FORMAT:
        raise InputError(Problem(key, f"this version of mrvkit reads format {FORMAT}, not {raw}", "upgrade mrvkit"))
    return FORMAT


def _read_table_names(raw: object, key: str) -> dict[str, str]:
    return {name: read_text(table, f"{key}.{name}") for name, table in read_table(raw, key).items()}


_READERS: dict[str, Callable[[object, str], Any]] = {
    "format": _read_format,
    "id": lambda raw, key: unicodedata.normalize("NFC", read_text(raw, key)),
    "name": read_text,
    "methodology": read_text,
    "stage": lambda raw, key: read_choice(raw, key, STAGES),
    "country": read_country,
    "period": read_period,
    "source": read_text,
    "gwp": lambda raw, key: read_choice(raw, key, GWP_SETS),
    "confidential": read_flag,
    "finance_share": lambda raw, _: raw,  # it is read once the period is known
    "extends": read_text,
    "without": read_texts,
    "tables": _read_table_names,
    "inputs": read_table,
    "rules": read_table,
}
_REQUIRED = {
    "id": "give it a short name, the same in every file of this project",
    "methodology": "give the id of one; `mrv methodologies` lists them",
    "stage": 'give "planned" or "monitored"',
    "period": "give its start and end; in TOML, period = { start = 2024-01-01, end = 2024-12-31 }",
}
# Lets the inputs be checked, so that all of a file's errors come at once, when its own period is unusable.
_STAND_IN_PERIOD = {"start": "2001-01-01", "end": "2001-12-31"}


@attrs.frozen(kw_only=True, eq=False, repr=False, slots=False)
class Header:
    """The keys outside `inputs`. If there are `problems`, the fields that they concern hold stand-ins."""

    project: Project
    methodology: str
    source: str
    tables: dict[str, str]
    inputs: dict[str, Any]
    rules: dict[str, Any]
    problems: tuple[Problem, ...]

    def is_faulty(self, key: str) -> bool:
        return any(problem.key.partition(".")[0] == key for problem in self.problems)


def read_header(document: Document, share_written_for: Period | None = None) -> Header:
    """Read the keys outside `inputs`, and gather their problems.

    `share_written_for` is the period of the extended file that gives the finance share, if one does.
    """
    content = document.content
    problems = unknown_keys(content, _READERS, "")
    problems += [
        Problem(key, "this is missing", fix, code=f"no-{key}") for key, fix in _REQUIRED.items() if key not in content
    ]
    if "without" in content and "extends" not in content:
        problems.append(Problem("without", "this leaves out keys of an extended file, and there is none", "remove it"))
    read: dict[str, Any] = {}
    for key, reader in _READERS.items():
        if key in content:
            try:
                read[key] = reader(content[key], key)
            except InputError as error:
                if key == "format":
                    raise
                problems += error.problems
    shares: dict[int, Decimal] = {}
    if "finance_share" in read and "period" in read:
        try:
            shares = _read_shares(read["finance_share"], read["period"], share_written_for or read["period"])
        except InputError as error:
            problems += error.problems
    project = Project(
        id=read.get("id", ""),
        name=read.get("name", ""),
        stage=read.get("stage", "planned"),
        period=read.get("period") or read_period(_STAND_IN_PERIOD, "period"),
        country=read.get("country", ""),
        gwp=read.get("gwp", ""),
        confidential=read.get("confidential"),
        finance_share=tuple(shares.items()),
        file=document.name,
    )
    return Header(
        project=project,
        methodology=read.get("methodology", ""),
        source=read.get("source", ""),
        tables=read.get("tables", {}),
        inputs=read.get("inputs", {}),
        rules=read.get("rules", {}),
        problems=tuple(problems),
    )
