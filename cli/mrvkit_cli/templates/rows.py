"""An outline as the rows of a sheet, blank or holding a project."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import attrs

from mrvkit_cli.templates.outline import Key, Outline, written

_BLANK_ROWS_OF_A_LIST = 3


@attrs.frozen
class Line:
    """A heading if `key` is a table. A key that no declaration knows, such as `tables.ifi`, has only its `path`."""

    path: str
    key: Key | None = None
    value: Any = None  # as a project file has it
    numbered: str = ""  # the path, with the number of each item
    depth: int = 0
    is_spare: bool = False  # in an item that its list does not need
    required: bool = False
    need: str = ""  # in place of what the key's mark says
    label: str = ""  # tells it from the same row of another item
    folds: int = 0  # how many optional and unused tables hold it

    @property
    def is_heading(self) -> bool:
        return bool(self.key and self.key.field.is_table)

    @property
    def description(self) -> str:
        return ": ".join(filter(None, [self.key.description, self.label])) if self.key else self.path.rpartition(".")[2]


def lines_of(outline: Outline, content: Mapping[str, Any]) -> list[Line]:
    rules = {written(name): given for name, given in content.get("rules", {}).items()}
    lines = list(lines_below(outline.header, content, Line(""), ("inputs", "rules")))
    for table in outline.tables:
        pinned = rules.get(table.name, rules.get(table.field.name.partition("@")[0]))
        given = content.get("inputs") if table.path == "inputs" else pinned
        numbered = table.path.replace('"', "")
        heading = Line(table.path, table, {} if given == {} else None, numbered, required=True)
        lines += [heading, *lines_below(table.below, given or {}, heading)]
    return lines


def lines_below(
    keys: Sequence[Key], given: Mapping[str, Any], parent: Line, elsewhere: Sequence[str] = ()
) -> Iterator[Line]:
    prefix, known = f"{parent.path}." if parent.path else "", {*elsewhere, *(key.field.name for key in keys)}
    yield from (Line(prefix + written(name), value=value) for name, value in given.items() if name not in known)
    # A row after a table's rows would seem to belong to that table.
    for key in sorted(keys, key=lambda key: key.field.is_table):
        for position, item in enumerate(_items(key, given.get(key.field.name))):
            is_spare = parent.is_spare or position >= _fewest(key)
            name = key.field.name + f"[{position + 1}]" * key.field.is_list
            line = Line(
                key.path,
                key,
                item,
                numbered=f"{parent.numbered}.{name}" if parent.numbered else name,
                depth=parent.depth + bool(parent.key),
                is_spare=is_spare,
                required=key.mark.usual and not is_spare,
                folds=parent.folds,
            )
            if not key.field.is_table or _is_file(key, item):
                yield line
                continue
            table = {key.shorthand.field.name: item} if key.shorthand and isinstance(item, str) else item
            yield attrs.evolve(line, value={} if table == {} else None)
            is_open = table is not None or key.field.required or key.mark.usual or bool(key.mark.switches)
            yield from lines_below(key.below, table or {}, attrs.evolve(line, folds=line.folds + (not is_open)))


def _fewest(key: Key) -> int:
    return max(key.field.spec.at_least, key.mark.items)


def _is_file(key: Key, item: Any) -> bool:
    has_own = any(inner.field.name == "rows" for inner in key.below)
    return key.field.is_list and isinstance(item, dict) and "rows" in item and not has_own


def _items(key: Key, given: Any) -> list[Any]:
    if key.rare and not given:
        return []
    if not key.field.is_list:
        return [given]
    if given:
        return given if isinstance(given, list) else [given]
    blank = 1 if key.field.is_table else min(key.field.spec.at_most or 99, _BLANK_ROWS_OF_A_LIST)
    return [None] * max(_fewest(key), blank)
