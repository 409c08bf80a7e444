"""Lines up the named figures of several calculations."""

from __future__ import annotations

from collections.abc import Sequence
from decimal import Decimal

import attrs

from mrvkit import RESULTS, Calculation, UnitError
from mrvkit.quantities.operations import rescale
from mrvkit.quantities.units import parse_unit, scale_between

GIVEN = "inputs"


@attrs.frozen
class Row:
    """`part` is the first total that a term goes into, or GIVEN. There is a value, or None, for each calculation."""

    part: str
    name: str
    unit: str
    description: str
    values: list[Decimal | None]


def side_by_side(calculations: Sequence[Calculation]) -> list[Row]:
    """Terms share a row if they have one symbol and one kind of unit; inputs, if they have one key."""
    rows: dict[tuple[str, str], list[Row]] = {}
    for column, calculation in enumerate(calculations):
        parts, totals = _parts(calculation), set(calculation.results.values())
        for symbol, position in calculation.graph.names().items():
            node = calculation.graph.nodes[position]
            if node.value is None or position in totals:
                continue
            part = parts.get(position, "reductions") if node.op == "term" else GIVEN
            name = node.key.removeprefix("inputs.") or symbol
            namesakes = rows.setdefault((part, name), [])
            for row in namesakes:
                if row.values[column] is None and (value := _converted(node.value, node.unit, row.unit)) is not None:
                    break
            else:
                row, value = Row(part, name, node.unit, node.description, [None] * len(calculations)), node.value
                namesakes.append(row)
            row.values[column] = value
    order = [*RESULTS, GIVEN]
    return sorted((row for namesakes in rows.values() for row in namesakes), key=lambda row: order.index(row.part))


def _parts(calculation: Calculation) -> dict[int, str]:
    parts: dict[int, str] = {}
    for name in RESULTS:
        pending = [calculation.results[name]]
        while pending:
            if (position := pending.pop()) not in parts:
                parts[position] = name
                pending += calculation.graph.nodes[position].args
    return parts


def _converted(number: Decimal, unit: str, to: str) -> Decimal | None:
    if unit == to:
        return number
    try:
        return rescale(number, scale_between(parse_unit(unit), parse_unit(to)))
    except UnitError:
        return None
