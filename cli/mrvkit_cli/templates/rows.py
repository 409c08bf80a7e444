"""An outline as the rows of a sheet, blank or holding a project."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import attrs

from mrvkit_cli.templates.outline import Key, Outline, written
from mrvkit_sheets.layouts import DETAILS

_BLANK_ROWS_OF_A_LIST = 3


@attrs.frozen
class Line:
    """A heading if `key` is a table. A key that no declaration knows, such as `tables.ifi`, has only its `path`."""

    path: str
    key: Key | None = None
    value: Any = None
    details: Mapping[str, Any] = attrs.Factory(dict)
    depth: int = 0
    required: bool = False  # as are all the tables that hold it
    folds: int = 0  # how many optional and unused tables hold it

    @property
    def is_heading(self) -> bool:
        return bool(self.key and self.key.field.is_table)


def lines_of(outline: Outline, content: Mapping[str, Any]) -> list[Line]:
    rules = {written(name): given for name, given in content.get("rules", {}).items()}
    lines = list(_lines_below(outline.header, "", content, Line("", required=True), ("inputs", "rules")))
    for table in outline.tables:
        pinned = rules.get(table.name, rules.get(table.field.name.partition("@")[0]))
        given = content.get("inputs") if table.path == "inputs" else pinned
        heading = Line(table.path, table, {} if given == {} else None, required=True)
        lines += [heading, *_lines_below(table.below, f"{table.path}.", given or {}, heading)]
    return lines


def _lines_below(
    keys: Sequence[Key], prefix: str, given: Mapping[str, Any], parent: Line, elsewhere: Sequence[str] = ()
) -> Iterator[Line]:
    known = {*elsewhere, *(key.field.name for key in keys)}
    yield from (Line(prefix + written(name), value=value) for name, value in given.items() if name not in known)
    # A row after a table's rows would seem to belong to that table.
    for key in sorted(keys, key=lambda key: key.field.is_table):
        for position, item in enumerate(_items(key, given.get(key.field.name))):
            required = parent.required and key.field.required and position < max(key.field.spec.at_least, 1)
            line = Line(key.path, key, depth=parent.depth + bool(parent.key), required=required, folds=parent.folds)
            if not key.field.is_table:
                yield _filled(line, item)
                continue
            table = {key.shorthand.field.name: item} if key.shorthand and isinstance(item, str) else item
            yield attrs.evolve(line, value={} if table == {} else None)
            inside = attrs.evolve(line, folds=line.folds + (table is None and not key.field.required))
            yield from _lines_below(key.below, f"{key.path}.", table or {}, inside)


def _items(key: Key, given: Any) -> list[Any]:
    if key.rare and not given:
        return []
    if not key.field.is_list:
        return [given]
    if given:
        return given if isinstance(given, list) else [given]
    spec = key.field.spec
    return [None] * max(spec.at_least, 1 if key.field.is_table else min(spec.at_most or 99, _BLANK_ROWS_OF_A_LIST))


def _filled(line: Line, given: Any) -> Line:
    if not isinstance(given, dict):
        return attrs.evolve(line, value=given)
    if "value" in given:
        return attrs.evolve(line, value=given["value"], details={name: given.get(name) for name in DETAILS})
    details = {name: given[name] for name in DETAILS if name in given and name != "unit"}
    return attrs.evolve(line, value={k: v for k, v in given.items() if k not in details}, details=details)
