"""The origins that a workbook offers for a figure, and the cells that say what a project file says of it."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from contextlib import suppress
from typing import Any

import attrs

from mrvkit import FRACTION, InputError, MrvError, Registry, Value, fixed
from mrvkit.quantities.units import parse_unit
from mrvkit.text.numbers import split_quantity
from mrvkit_cli.templates.outline import Key, keys_of, written
from mrvkit_cli.templates.rows import Line
from mrvkit_sheets import origins
from mrvkit_sheets.origins import GIVEN_AS, UNIT, VALUE, Origin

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
    """For a grid factor: the tables that have one, with their columns. Other factors are looked up by themselves."""
    found: dict[str, list[str]] = {}
    for table in registry.tables if _is_grid_factor(key) else ():
        with suppress(MrvError, OSError):
            units = {name: table.columns[name][1] for name in table.factors}
            if table.default and (names := [name for name, unit in units.items() if unit == parse_unit("tCO2/MWh")]):
                found[table.id] = names
    return found


def row_names(key: Key, registry: Registry) -> list[str]:
    """For a name that is looked up, such as a fuel's: the rows of the table that its description names."""
    named = re.findall(r"\btable ([\w-]+)", key.description) if key.field.type is str else []
    with suppress(MrvError, OSError):
        return [row.key for name in named[:1] for row in registry.tables.get(name).rows]
    return []


def _is_grid_factor(key: Key) -> bool:
    return key.field.name == "electricity_factor" and key.field.is_quantity


def origins_of(line: Line, registry: Registry) -> list[Origin]:
    """The first is the usual one."""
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
    """The line with its cells by heading, and then a line for each key of its figure that has no column."""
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
    """None for a form that only TOML can write."""
    if "value" in stated:
        return Origin.TOTAL if Origin.TOTAL in offered else Origin.VALUE
    if stated.get("tool") == "tool07" and Origin.MARGINS in offered and "operating_margin" in stated:
        return Origin.MARGINS
    return next((origin for name, origin in _ORIGIN_BY_KEY.items() if name in stated), None)
