"""Builds a plugin's `Inputs` from the project file, through one strict converter, gathering every problem.

A list may take its items from the rows of a file, and a table its keys from a TOML file that many projects share.
"""

from __future__ import annotations

import typing
from collections.abc import Callable, Mapping
from datetime import date, datetime
from decimal import Decimal
from functools import cache, partial
from typing import Any

import attrs
import cattrs

from mrvkit import compat
from mrvkit.declarations.fields import Field, Spec, fields_of, is_choice
from mrvkit.declarations.readers import ListField, ListItem, ListKind, ListRequest, most_list_items
from mrvkit.errors import InputError, Problem
from mrvkit.notices import Notice
from mrvkit.project import scalars
from mrvkit.project.checks import check_range, check_years_agree
from mrvkit.project.document import parse_toml
from mrvkit.project.extends import Layer
from mrvkit.project.figure_sources import read_quantity
from mrvkit.project.header import read_country
from mrvkit.project.scalars import enclosing_keys, read_text, unknown_keys
from mrvkit.project.session import PROVENANCE_KEYS, Session, Slot
from mrvkit.project.typed_figures import default_quantity
from mrvkit.quantities.value import Value
from mrvkit.registry import module_of, plugin_at_fault

_MOST_FAULTY_ROWS = 20
# The names, dates and choices of a longer list would bury all else in a report, and the stored file has them.
_MOST_ROWS_RESTATED = 20
_WHOLE_TABLE = Spec(description="")


def read_inputs(raw: object, inputs: type, key: str, session: Session) -> Any:
    """Returns None if there are problems, which are added to the session's."""
    return _attempt(Slot(raw, key, _WHOLE_TABLE, session, session.header.project.country), inputs)


def _attempt(slot: Slot, kind: Any) -> Any:
    try:
        return _converter().structure(slot, kind)
    except InputError as error:
        slot.session.problems += error.problems
        return None


def _read_for_source(slot: Slot, kind: type) -> Any:
    """Read a source's inputs, or stop it. Their problems are already among the session's."""
    first = len(slot.session.inputs)
    if (inputs := _attempt(slot, kind)) is None:
        raise InputError()
    _refuse_inherited_measurements(slot, first)
    return inputs


def _refuse_inherited_measurements(slot: Slot, first: int) -> None:
    """Refuse a monitored input that comes from another report.

    A calculated figure or a list's file is inherited whole, so what is monitored inside it is found only now.
    """
    session, layer = slot.session, slot.session.layer
    if layer is None or session.header.project.stage != "monitored" or not layer.stage:
        return
    if measured := next((item for item in session.inputs[first:] if item.role == "monitored" and item.symbol), None):
        cause = f"{measured.key} is monitored, and {layer.name} has only the figure for its own report"
        problem = Problem(slot.key, cause, "give this key again, with what was measured", session.header.project.file)
        session.problems.append(problem)


def _read_table(slot: Slot, kind: type) -> Any:
    session, fields = slot.session, fields_of(kind)
    shorthand = getattr(kind, "shorthand", None)
    table = {shorthand: slot.raw} if shorthand and isinstance(slot.raw, str) else scalars.read_table(slot.raw, slot.key)
    names, blanks = _names_and_blanks(kind)
    problems_before = len(session.problems)
    if (file_key := getattr(kind, "file_key", "")) and file_key in table:
        table = with_shared_keys(table, slot, file_key)
    session.problems += scalars.unknown_keys(table, names, slot.key)
    country = slot.country
    if "country" in table and "country" in names:
        country = read_country(_stated(table["country"]), f"{slot.key}.country")
    values = {}
    for field in fields:
        name = field.name
        if name in table or name not in blanks:
            inner = Slot(table.get(name), f"{slot.key}.{name}", field.spec, session, country, slot.label, beside=table)
            values[name] = _read_field(inner, field) if name in table else _left_out(inner, field)
    if len(session.problems) > problems_before:
        return None
    instance = kind(**values)
    session.trace.sections[id(instance)] = slot.key, instance
    if hasattr(instance, "validate"):
        instance.validate()
    return instance


@cache
def _names_and_blanks(kind: type) -> tuple[dict[str, None], frozenset[str]]:
    """Return the keys of a table, and those that are simply None when they are left out."""
    fields = fields_of(kind)
    blanks = frozenset(field.name for field in fields if field.nullable and field.spec.default is None)
    return dict.fromkeys(field.name for field in fields), blanks


def _read_field(slot: Slot, field: Field) -> Any:
    if layer := slot.session.origins.get(slot.key):
        slot = attrs.evolve(slot, session=slot.session.within(layer))
    if slot.raw != []:
        slot.session.trace.given.add(slot.key)
    if not field.is_list:
        return _attempt(slot, field.type)
    items: list[Any] = []
    for raw in slot.raw if isinstance(slot.raw, list) else [slot.raw]:
        if not is_list_file(raw, field):
            items.append(_attempt(_item_slot(slot, raw, field, len(items) + 1, slot.session), field.type))
            continue
        try:
            items += _read_rows(attrs.evolve(slot, raw=raw), field, len(items) + 1)
        except InputError as error:
            slot.session.problems += error.problems
            return None
    spec = field.spec
    if len(items) < spec.at_least or (spec.at_most is not None and len(items) > spec.at_most):
        needed = f"at least {spec.at_least}" if len(items) < spec.at_least else f"at most {spec.at_most}"
        slot.session.problems.append(Problem(slot.key, f"the list has {len(items)} items", f"give {needed}"))
    if spec.is_per_year and all(isinstance(item, Value) for item in items):
        check_years_agree(items, slot)
    return items


def _read_rows(slot: Slot, field: Field, first_number: int) -> list[Any]:
    """Return the items that one file gives. The source of each is that file and its row."""
    session = slot.session
    file, rows = items_in_file(slot, field)
    source, evidence = slot.provenance()
    source = source or session.header.source
    statement = attrs.evolve(slot, key=f"{slot.key}[{first_number}:]" if first_number > 1 else slot.key)
    statement = attrs.evolve(statement, spec=Spec(description=field.spec.description))
    statement.record(f"{len(rows)} items from {file}", "rows", source=source, evidence=evidence)
    first_input, items, faulty = len(session.inputs), [], 0
    of_row = attrs.evolve(session, restates=len(rows) <= _MOST_ROWS_RESTATED)
    for number, row in enumerate(rows, first_number):
        of_row.header = attrs.evolve(session.header, source="; ".join(filter(None, [source, f"{file}, {row.place}"])))
        item = _item_slot(slot, row.raw, field, number, of_row)
        session.trace.rows[item.key] = file, row.place
        items.append(_attempt(item, field.type))
        if (faulty := faulty + (items[-1] is None)) == _MOST_FAULTY_ROWS:
            cause = f"{faulty} rows of {file} have faults, so those after {row.place} were not read"
            raise InputError(Problem(slot.key, cause, "correct these, and run it again"))
    _refuse_inherited_measurements(slot, first_input)
    return items


def _item_slot(slot: Slot, raw: object, field: Field, number: int, session: Session) -> Slot:
    key, label = f"{slot.key}[{number}]", _label(raw, field.type) or str(number)
    session.trace.labels[key] = label
    return Slot(raw, key, slot.spec, session, slot.country, f"{slot.label}, {label}" if slot.label else label)


@cache
def naming_fields(kind: type) -> tuple[str, ...]:
    """Return the fields that give an item of a list its label, in order of preference."""
    declared = [field.name for field in fields_of(kind) if field.spec.names_item] if attrs.has(kind) else []
    return ("name", *(declared or compat.UNDECLARED_NAMING_FIELDS), "country")


def _label(item: object, kind: type) -> str:
    if not isinstance(item, dict):
        return ""
    if labelled_by := getattr(kind, "labelled_by", ()):
        return ", ".join(str(_stated(item[name])).strip() for name in labelled_by if name in item)
    return next((name.strip() for name in map(item.get, naming_fields(kind)) if isinstance(name, str)), "")


def _left_out(slot: Slot, field: Field) -> Any:
    spec = field.spec
    if field.required:
        wanted = _wanted(field)
        slot.session.problems.append(
            Problem(slot.key, "this is missing", f"add it: {wanted}", code="missing", wanted=wanted)
        )
    elif spec.default is not None:
        if field.is_quantity:
            return default_quantity(slot)
        if slot.session.restates:
            slot.record(_as_text(spec.default), "default")
        return spec.default
    return [] if field.is_list and not field.nullable else None


def _wanted(field: Field) -> str:
    units = " or ".join(unit for unit in field.spec.units if unit not in ("", "*"))
    if field.is_table:
        form = "a table with " + ", ".join(inner.name for inner in fields_of(field.type) if inner.required)
    else:
        form = f"in {units}" if units else "true or false" if field.type is bool else " or ".join(field.choices)
    return field.spec.description.rstrip(".") + (f" ({form.removesuffix(' with ')})" if form else "")


def _stated(raw: Any) -> Any:
    return raw["value"] if isinstance(raw, dict) and "value" in raw else raw


def _as_text(value: object) -> str:
    return str(value).lower() if isinstance(value, bool) else str(value)


def _setting(read: Callable[[Slot, Any], Any]) -> Callable[[Slot, Any], Any]:
    """Return a reader that also takes a setting's provenance.

    Any setting may be written with provenance, as { value = ..., source = ..., evidence = ... }.
    """

    def hook(slot: Slot, kind: Any) -> Any:
        if isinstance(slot.raw, dict) and (
            problems := scalars.unknown_keys(slot.raw, ("value", *PROVENANCE_KEYS), slot.key)
        ):
            raise InputError(*problems)
        value = read(attrs.evolve(slot, raw=_stated(slot.raw)) if isinstance(slot.raw, dict) else slot, kind)
        if slot.spec.conditional:
            slot.session.conditional.append(slot.key)
        if not slot.session.restates:
            return value
        source, evidence = slot.provenance()
        slot.record(_as_text(value), "given", source=source or slot.session.header.source, evidence=evidence)
        return value

    return hook


def _read_whole(slot: Slot, _: type) -> int:
    number = scalars.read_whole(slot.raw, slot.key)
    check_range(Decimal(number), str(number), slot)
    return number


def _read_text(slot: Slot, _: type) -> str:
    is_numeral = slot.spec.may_be_number and type(slot.raw) is int
    return str(slot.raw) if is_numeral else scalars.read_text(slot.raw, slot.key)


@cache
def _converter() -> cattrs.BaseConverter:
    converter = cattrs.BaseConverter()
    converter.register_structure_hook_func(attrs.has, _read_table)
    converter.register_structure_hook_func(
        is_choice,
        _setting(lambda slot, kind: scalars.read_choice(slot.raw, slot.key, typing.get_args(kind))),
    )
    converter.register_structure_hook(Value, lambda slot, _: read_quantity(slot, _read_for_source))
    converter.register_structure_hook(int, _setting(_read_whole))
    converter.register_structure_hook(bool, _setting(lambda slot, _: scalars.read_flag(slot.raw, slot.key)))
    converter.register_structure_hook(str, _setting(_read_text))
    converter.register_structure_hook(date, _setting(lambda slot, _: scalars.read_date(slot.raw, slot.key)))
    converter.register_structure_hook(datetime, _setting(lambda slot, _: scalars.read_datetime(slot.raw, slot.key)))
    return converter


ROWS = "rows"
Rows = Mapping[str, tuple[str, str]]
"""By an item's key: its file, and its place in that."""
_KINDS: dict[object, ListKind] = {Value: "quantity", int: "whole", date: "date", datetime: "time", bool: "flag"}


def is_list_file(raw: object, field: Field) -> bool:
    """Return whether a list names a file of rows. A plugin's item may also have a key `rows` of its own."""
    if not (field.is_list and isinstance(raw, dict) and ROWS in raw):
        return False
    return not field.is_table or all(inner.name != ROWS for inner in fields_of(field.type))


def items_in_file(slot: Slot, field: Field) -> tuple[str, list[ListItem]]:
    """Return the file's name, and its items."""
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
        note_rows=partial(session.lists.note_rows, file.name),
        most_items=most_list_items() - session.lists.items if session.files.to_be_stored else None,
    )
    with plugin_at_fault(f"for {declared.title}, while reading {file.name}"):
        if (read_list := getattr(module_of(declared), "read_list", None)) is None:
            raise InputError(Problem(key, f"a list cannot be read from {declared.title}", "save it as CSV"))
        items = list(read_list(request))
    # An entry that was recorded without this limit must still replay, so its stored files have none.
    if request.most_items is not None and len(items) > request.most_items:
        raise request.too_long()
    session.lists.items += len(items)
    return file.name, items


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


def with_shared_keys(table: dict[str, Any], slot: Slot, file_key: str) -> dict[str, Any]:
    """Return the keys of the file that `file_key` names, under the table's own.

    Each keeps that file's source and folder.
    """
    session, key = slot.session, f"{slot.key}.{file_key}"
    file = session.files.open(read_text(table[file_key], key), key)
    try:
        document = parse_toml(file.name, file.read())
        source = read_text(document.content["source"], "source") if "source" in document.content else ""
    except InputError as error:
        raise InputError(*(attrs.evolve(problem, file=file.name) for problem in error.problems)) from None
    for notice in document.notices:
        session.trace.tell(notice.about(key))
    layer = Layer(document=document, stage="", source=source or session.header.source, period=None, without=())
    shared = {name: raw for name, raw in document.content.items() if name != "source" and name not in table}
    if file_key in document.content:
        session.problems += [
            attrs.evolve(problem, file=file.name) for problem in unknown_keys({file_key: ""}, (), slot.key)
        ]
    session.origins.update((f"{slot.key}.{name}", layer) for name in shared)
    return shared | table
