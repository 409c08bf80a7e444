"""Builds a project's nested tables and lists from keys such as `inputs.fuels[1].consumption` and their cells."""

from __future__ import annotations

import re
from collections.abc import Iterable, Mapping
from contextlib import suppress
from datetime import date
from functools import lru_cache
from typing import Any

import attrs

from mrvkit import InputError, Problem
from mrvkit.parsing import CellText, child, read_toml
from mrvkit_sheets.grid import Cell
from mrvkit_sheets.xlsx_survey import Unreadable

_STEP = re.compile(r'\s*(?:"([^"]+)"|([^."\[\]]*[^."\[\]\s]))\s*(?:\[\s*(\d{0,6})\s*\])?\s*(?:\.(?=.)|$)')
_DAY_ZERO = date(1899, 12, 30)
_NO_UNIT = ("", "-", "–", "1")


@attrs.frozen
class KeyValue:
    """One key and what stands beside it. `details` are its unit, source and the like, each with its place."""

    key: str
    value: Cell
    place: str
    details: Mapping[str, tuple[Cell, str]] = attrs.Factory(dict)


@attrs.define
class _Branch:
    place: str
    value: Any = None
    below: dict[str | int, _Branch] = attrs.Factory(dict)
    open_item: int = 0  # of a list: the item that `[]` means

    def step(self, name: str | int, place: str) -> _Branch:
        if name not in self.below:
            self.below[name] = _Branch(place)
        return self.below[name]

    @property
    def is_blank(self) -> bool:
        return self.value is None and all(branch.is_blank for branch in self.below.values())

    @property
    def is_named(self) -> bool:
        values = [self.value] if self.value is not None else [branch.value for branch in self.below.values()]
        return any(isinstance(value, str) and value[0].isalpha() for value in values)


def assemble(entries: Iterable[KeyValue], place: str) -> tuple[dict[str, Any], dict[str, str]]:
    """Return the content, and the place of every key, blank ones included. A blank gives nothing, never zero."""
    root, problems = _Branch(place), list[Problem]()
    for entry in entries:
        try:
            _add(root, entry)
        except InputError as error:
            problems += [attrs.evolve(p, key=entry.key, place=p.place or entry.place) for p in error.problems]
    if problems:
        raise InputError(*problems)
    places: dict[str, str] = {}
    return _content(root, "", places) or {}, places


def numbered_key(entry: KeyValue, places: Mapping[str, str]) -> str:
    """Return an entry's key as the core knows it, with a number in each `[]`. `places` is what `assemble` gave."""
    return max((key for key, place in places.items() if place == entry.place), key=len, default=entry.key)


@lru_cache(maxsize=4096)
def _steps(key: str) -> tuple[tuple[str, str | None], ...]:
    """Return each name in a key and, for an item of a list, the text in its brackets."""
    steps: list[tuple[str, str | None]] = []
    position = 0
    while position < len(key):
        match = _STEP.match(key, position)
        if not match or len(steps) > 20:
            raise InputError(Problem("", "this is not a key", "write it as in inputs.fuels[1].consumption"))
        steps.append((match[1] or match[2], match[3]))
        position = match.end()
    return tuple(steps)


def _add(root: _Branch, entry: KeyValue) -> None:
    branch, steps = root, _steps(entry.key)
    for depth, (name, number) in enumerate(steps, 1):
        branch = branch.step(name, entry.place)
        if number is not None:
            if number:
                branch.open_item = int(number)
            elif depth == len(steps) or not branch.open_item:
                branch.open_item = max((item for item in branch.below if isinstance(item, int)), default=0) + 1
            branch = branch.step(branch.open_item, entry.place)
    text = readable(entry.value, entry.place)
    if not text:
        return
    _refuse_year_as_day(text)
    _put(branch, _value(text), entry.place)
    for name, (cell, place) in entry.details.items():
        detail = readable(cell, place)
        if not detail or (name == "unit" and not _adds_unit(detail, branch.value)):
            continue
        _put(branch.step(name, place), _value(detail) if name == "evidence" else CellText(detail), place)


def _refuse_year_as_day(text: str) -> None:
    """Refuse a day of 1905. A spreadsheet counts days from 1900, and makes that of a year typed as a date."""
    if text.startswith("1905-"):
        with suppress(ValueError):
            year = (date.fromisoformat(text) - _DAY_ZERO).days
            cause = f"this cell holds the date {text}, which is what a spreadsheet makes of the number {year}"
            raise InputError(Problem("", cause, f"type the whole date, as in {year}-12-31"))


def with_unit(text: str, unit: str) -> str:
    return f"{text} {unit}" if _adds_unit(unit, text) else text


def _adds_unit(unit: str, value: object) -> bool:
    """Return whether the value needs the unit beside it. Readings, a table's row and the word "planned" need none."""
    if unit in _NO_UNIT or not isinstance(value, str) or value.isalpha():
        return False
    return not re.fullmatch(rf"[+-]?[\d.,\s]+{re.escape(unit)}", value)


def readable(cell: Cell, place: str) -> str:
    if isinstance(cell, Unreadable):
        raise InputError(Problem("", cell.cause, cell.fix, place=place))
    return cell


def _put(branch: _Branch, value: object, place: str) -> None:
    if branch.value is not None:
        fix = "keep one; for another item of a list, copy its heading row too, or give it the next number"
        raise InputError(Problem("", f"this is also given in {branch.place}", fix, place=place))
    branch.value, branch.place = value, place


def _value(text: str) -> Any:
    """Return what a cell holds: its text, or a table or a list that is written as in TOML."""
    if text[0] + text[-1] not in ("{}", "[]"):
        return CellText(text)
    try:
        (value,) = read_toml(f"value = {text}").values()
    except (InputError, ValueError):
        if text[0] == "[":
            return CellText(text)
        fix = 'write it as in { table = "ifi", use = "firm" }'
        raise InputError(Problem("", f"'{text[:60]}' is not a table", fix)) from None
    return value


def _items(branch: _Branch, key: str) -> list[_Branch]:
    """Return a list's items without the blank ones.

    An item with no name may be known by its position, such as a year, so a blank before it is refused.
    """
    items: list[_Branch] = []
    for number in sorted(step for step in branch.below if isinstance(step, int)):
        item = branch.below[number]
        if not item.is_blank:
            items.append(item)
            if number != len(items) and not item.is_named:
                cause = f"this is item {number} of the list, and one before it is blank"
                raise InputError(Problem(key, cause, "fill in that one, or move this one up", place=item.place))
    return items


def _content(branch: _Branch, key: str, places: dict[str, str]) -> Any:
    places[key] = branch.place
    listed = [_content(item, f"{key}[{number}]", places) for number, item in enumerate(_items(branch, key), 1)]
    named = {
        name: content
        for name, inner in branch.below.items()
        if isinstance(name, str) and (content := _content(inner, child(key, name), places)) is not None
    }
    value = branch.value
    own = value if isinstance(value, dict) else {} if value is None else {"value": value}
    if (listed and (named or value is not None)) or own.keys() & named.keys():
        raise InputError(Problem(key, "this is given in two ways", "keep one of them", place=branch.place))
    return listed or (own | named if named else value)
