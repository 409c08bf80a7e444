"""A template's rows, and the cells that each way of giving a figure fills."""

from __future__ import annotations

import re
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from typing import Any

import attrs

from mrvkit import FRACTION, InputError, MrvError, Registry, Value, fixed
from mrvkit.quantities.units import parse_unit
from mrvkit.text.numbers import split_quantity
from mrvkit_app.templates.outline import Key, Outline, keys_of, written
from mrvkit_sheets import origins
from mrvkit_sheets.origins import GIVEN_AS, UNIT, VALUE, Origin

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


_PROVENANCE = {"Source": "source", "Evidence": "evidence", "Uncertainty": "uncertainty"}
_ORIGIN_BY_KEY = {"readings": Origin.METER, "table": Origin.TABLE, "load_factor": Origin.LOAD, "rows": Origin.ROWS}


@attrs.frozen
class _Margins:
    operating_margin: Value | None = fixed("EF_grid,OM", "tCO2/MWh", "The grid's operating margin")
    build_margin: Value | None = fixed("EF_grid,BM", "tCO2/MWh", "The grid's build margin")
    om_weight: Value | None = fixed("w_OM", "", "Weight of the operating margin, under CDM TOOL07", within=FRACTION)


def sole_unit(key: Key) -> str:
    return key.units[0] if key.units and len(key.field.spec.units) == 1 else ""


def factor_columns(key: Key, registry: Registry) -> dict[str, list[str]]:
    """Return the tables that have a grid factor, with their columns.

    For a grid factor: the tables that have one, with their columns. Other factors are looked up by themselves.
    """
    found: dict[str, list[str]] = {}
    for table in registry.tables if _is_grid_factor(key) else ():
        with suppress(MrvError, OSError):
            units = {name: table.columns[name][1] for name in table.factors}
            if table.default and (names := [name for name, unit in units.items() if unit == parse_unit("tCO2/MWh")]):
                found[table.id] = names
    return found


def row_names(key: Key, registry: Registry) -> list[str]:
    """Return the names that a field may have, such as a fuel's: the rows of the table that its description names."""
    named = re.findall(r"\btable ([\w-]+)", key.description) if key.field.type is str else []
    with suppress(MrvError, OSError):
        return [row.key for name in named[:1] for row in registry.tables.get(name).rows]
    return []


def _is_grid_factor(key: Key) -> bool:
    return key.field.name == "electricity_factor" and key.field.is_quantity


def origins_of(line: Line, registry: Registry) -> list[Origin]:
    """Return the ways in which a figure may be given. The first is the usual one."""
    if not (key := line.key):
        return []
    if not key.field.is_quantity:
        return [Origin.ROWS] if key.field.is_table and key.field.is_list and not line.is_spare else []
    if key.path == "finance_share":
        return [Origin.VALUE, Origin.YEARLY]
    if key.field.is_list or key.field.name in origins.MARGINS:
        return []
    offered = [Origin.TOTAL, Origin.PER_YEAR] if key.is_amount else [Origin.VALUE]
    offered += [Origin.LOAD] * key.takes_capacity + [Origin.YEARLY]
    offered += [Origin.MONTHLY, Origin.METER] if key.field.spec.role == "monitored" else [Origin.TABLE]
    return offered + [Origin.MARGINS] * (_is_grid_factor(key) and "tool" in registry.source_keys)


def spelled_out(line: Line, offered: Sequence[Origin]) -> Iterator[tuple[Line, dict[str, Any]]]:
    """Yield the line with its cells by heading, and then a line for each key of its figure that has no column."""
    key, given = line.key, line.value
    is_file = line.is_heading and bool(given)
    if not key or (line.is_heading and not is_file):
        yield line, {VALUE: given}
        return
    stated = dict(given) if isinstance(given, dict) else {"value": given}
    cells = {heading: stated.pop(name, None) for heading, name in _PROVENANCE.items()}
    origin = _origin_of(stated, offered)
    if origin:
        cells |= {heading: stated.pop(name, None) for heading, name in origins.keys_of(origin).items()}
    else:
        cells[VALUE], stated = stated, {}
    if isinstance(cells.get(VALUE), bool):
        cells[VALUE] = "yes" if cells[VALUE] else "no"
    elif key.field.is_quantity and isinstance(cells.get(VALUE), str) and not cells.get(UNIT):
        with suppress(InputError):
            cells[VALUE], _, cells[UNIT] = split_quantity(cells[VALUE], line.path)
    elif cells.get(VALUE) is None:
        cells[UNIT] = sole_unit(key)
    if Origin.PER_YEAR in offered and origin == Origin.TOTAL and (cells[UNIT] or "").endswith("/yr"):
        origin, cells[UNIT] = Origin.PER_YEAR, cells[UNIT].removesuffix("/yr")
    yield line, cells | {GIVEN_AS: origin if offered or origin not in origins.TYPED else None}
    if origin == Origin.MARGINS:
        del stated["tool"]
    for margin in keys_of(_Margins, f"{line.path}.") if Origin.MARGINS in offered else ():
        need = f"If you choose {Origin.MARGINS}"
        given = stated.pop(margin.field.name, None)
        yield from spelled_out(Line(margin.path, margin, given, depth=line.depth + 1, need=need, folds=line.folds), ())
    holder = line.path.removesuffix("[]") if origin == Origin.ROWS else line.path
    for name, option in stated.items():
        yield Line(f"{holder}.{written(name)}", depth=line.depth + 1, folds=line.folds), {VALUE: option}


def _origin_of(stated: dict[str, Any], offered: Sequence[Origin]) -> Origin | None:
    """Return the way in which a figure is given, or None for a form that only TOML can write."""
    if "value" in stated:
        return Origin.TOTAL if Origin.TOTAL in offered else Origin.VALUE
    if stated.get("tool") == "tool07" and Origin.MARGINS in offered and "operating_margin" in stated:
        return Origin.MARGINS
    return next((origin for name, origin in _ORIGIN_BY_KEY.items() if name in stated), None)
