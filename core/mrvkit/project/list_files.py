"""`{ rows = "plants.csv" }`: a list's items come from a file, through the plugin for its format."""

from __future__ import annotations

from collections.abc import Mapping
from datetime import date, datetime
from functools import cache

import attrs

from mrvkit.declarations.fields import Field, fields_of
from mrvkit.declarations.lists import ListField, ListItem, ListKind, ListRequest
from mrvkit.errors import InputError, Problem
from mrvkit.notices import Notice
from mrvkit.project.scalars import enclosing_keys, read_text
from mrvkit.project.session import PROVENANCE_KEYS, Slot
from mrvkit.quantities.value import Value
from mrvkit.registry import module_of, plugin_at_fault

ROWS = "rows"
Rows = Mapping[str, tuple[str, str]]
"""By an item's key: its file, and its place in that."""
_KINDS: dict[object, ListKind] = {Value: "quantity", int: "whole", date: "date", datetime: "time", bool: "flag"}


def is_list_file(raw: object, field: Field) -> bool:
    """A list of one item may be written as that item alone, and a plugin's item may have a key `rows` of its own."""
    if not (field.is_list and isinstance(raw, dict) and ROWS in raw):
        return False
    return not field.is_table or all(inner.name != ROWS for inner in fields_of(field.type))


def items_in_file(slot: Slot, field: Field) -> tuple[str, list[ListItem]]:
    """The file's name, and its items."""
    session, key = slot.session, f"{slot.key}.{ROWS}"
    file = session.files.open(read_text(slot.raw[ROWS], key), key)
    declared = session.registry.format_of(file.name) or session.registry.format_of(".csv")
    assert declared is not None
    session.sources.append(declared)

    def warn(message: str, *, code: str = "list-assumption") -> None:
        session.trace.assume(code, message, slot.key)

    request = ListRequest(
        key=slot.key,
        stated={name: option for name, option in slot.raw.items() if name not in (ROWS, *PROVENANCE_KEYS)},
        file=file,
        item=_shape(field.name, field.type, False),
        country=slot.country,
        warn=warn,
    )
    with plugin_at_fault(f"for {declared.title}, while reading {file.name}"):
        if (read_list := getattr(module_of(declared), "read_list", None)) is None:
            raise InputError(Problem(key, f"a list cannot be read from {declared.title}", "save it as CSV"))
        return file.name, list(read_list(request))


@cache
def _shape(name: str, kind: type, is_list: bool) -> ListField:
    if not attrs.has(kind):
        return ListField(name, _KINDS.get(kind, "text"), is_list)
    fields = tuple(_shape(field.name, field.type, field.is_list) for field in fields_of(kind))
    return ListField(name, "table", is_list, fields, getattr(kind, "shorthand", None) or "")


def _row_of(key: str, rows: Rows) -> tuple[str, str] | None:
    return next((rows[outer] for outer in enclosing_keys(key.partition(", ")[0]) if outer in rows), None)


def in_its_row(problem: Problem, rows: Rows) -> Problem:
    """Names the file and the row, if the fault is in an item that was read from one."""
    row = None if problem.file else _row_of(problem.key, rows)
    return attrs.evolve(problem, file=row[0], place=row[1]) if row else problem


def with_its_row(notice: Notice, rows: Rows) -> Notice:
    """Name the file and the row, if the notice is about an item that was read from one."""
    row = _row_of(notice.keys[0], rows) if notice.keys else None
    return notice._replace(message=f"{row[0]}, {row[1]}: {notice.message}") if row else notice
