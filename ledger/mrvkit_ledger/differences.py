"""Finds the first term at which a recorded calculation differs from its own arithmetic, or from a new run."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Iterable, Iterator
from decimal import Decimal
from functools import reduce
from itertools import zip_longest
from typing import NamedTuple

from mrvkit import RESULTS, Calculation, Graph, Input, Node, UnitError
from mrvkit.quantities.numbers import CONTEXT, ZERO, add_exactly, exact_text
from mrvkit.quantities.operations import LEAVES, RELATIONS, Data, apply, rows_of
from mrvkit.quantities.units import parse_unit

_DIGITS = Decimal("1e-20")
_LEAST_SIZE = Decimal("1e-4")  # a term that should be zero may keep the rounding of what cancelled in it


class Difference(NamedTuple):
    term: str
    how: str


def from_own_arithmetic(recorded: Calculation) -> Difference | None:
    graph = recorded.graph
    data: list[Data] = []
    for position, node in enumerate(graph.nodes):
        try:
            computed = (
                node.recorded if node.op in LEAVES else apply(node.op, [data[at] for at in node.args], node.scale)
            )
        except ArithmeticError:
            computed = None
        if computed is None or node.value != (None if isinstance(computed, tuple) else computed):
            name = _term_above(graph, position)
            step = name if node.symbol else f"a step of {name}"
            found = "cannot be computed" if computed is None else f"recomputes as {_text(computed, node.unit)}"
            return Difference(name, f"{step} is recorded as {_text(node.value, node.unit)}, but {found}")
        data.append(computed)
    for branch in graph.comparisons:
        left, right = data[branch.left], data[branch.right]
        assert isinstance(left, Decimal) and isinstance(right, Decimal)
        if RELATIONS[branch.relation](left, right) != branch.outcome:
            claim = f"{_text(left)} {branch.relation} {_text(right)}"
            return Difference(_term_above(graph, branch.left), f"{claim} is recorded as {str(branch.outcome).lower()}")
    if reduce(CONTEXT.subtract, map(recorded.result, RESULTS[:-1])) != recorded.reductions:
        return Difference("reductions", "the reductions are not the baseline less the other totals")
    size = max(abs(recorded.result(name)) for name in RESULTS)
    for name in RESULTS if recorded.vintages else ():
        years = add_exactly(graph.nodes[year.results[name]].value or Decimal(0) for year in recorded.vintages)
        if abs(years - recorded.result(name)) > size * Decimal("1e-10"):
            return Difference(name, f"the calendar years do not add up to the period's {name.replace('_', ' ')}")
    return None


def in_figures(recorded: Calculation, again: Calculation) -> Difference | None:
    """Return the first difference: in the terms that both have, then in the totals, the vintages and the inputs."""
    if has_same_layout(recorded, again):
        return None
    first: dict[str, Difference] = {}
    for name, old, namesakes in _counterparts(recorded, again):
        if not any(_same(old, new) for new in namesakes):
            first.setdefault(old.op, Difference(name, _changed(name, old, namesakes[0])))
    return first.get("term") or in_totals(recorded, again) or in_vintages(recorded, again) or first.get("input")


def has_same_layout(recorded: Calculation, again: Calculation) -> bool:
    return (again.graph, again.results, again.vintages) == (recorded.graph, recorded.results, recorded.vintages)


def has_same_terms(recorded: Calculation, again: Calculation) -> bool:
    """Return whether each named step of the one is in the other too."""
    return has_same_layout(recorded, again) or recorded.graph.names().keys() == again.graph.names().keys()


def in_totals(recorded: Calculation, again: Calculation) -> Difference | None:
    return _first_of(((name, recorded.result(name), again.result(name)) for name in RESULTS), recorded)


def in_vintages(recorded: Calculation, again: Calculation) -> Difference | None:
    """Return how the vintages differ. The first release recorded none, and the second not always all."""
    figures = [
        (f"the {name.replace('_', ' ')} in {year}", amount, again.result_by_year(name).get(year, ZERO))
        for name in (RESULTS[::-1] if recorded.vintages else ())
        for year, amount in recorded.result_by_year(name).items()
    ]
    years = enumerate(zip_longest(recorded.by_twelve_months, again.by_twelve_months, fillvalue=ZERO), 1)
    figures += [(f"the reductions in year {at}", *pair) for at, pair in years if recorded.by_twelve_months]
    return _first_of(figures, recorded)


def _first_of(figures: Iterable[tuple[str, Decimal, Decimal]], recorded: Calculation) -> Difference | None:
    size = max(abs(recorded.result(name)) for name in RESULTS)
    for name, then, now in figures:
        if not _agree(then, now, size):
            found = f"is recorded as {_text(then, 'tCO2e')}, but the installed plugin gives {_text(now, 'tCO2e')}"
            return Difference(name, f"{name} {found}")
    return None


def _agree(then: Decimal, now: Decimal, size: Decimal = ZERO) -> bool:
    """Return whether two figures agree to 20 digits: of the figure or, for a difference of larger ones, of `size`."""
    return CONTEXT.subtract(then, now).copy_abs() <= max(then.copy_abs(), now.copy_abs(), size) * _DIGITS


def in_inputs(recorded: Calculation, again: Calculation) -> Difference | None:
    """Return what the entry says that the files state."""
    stated = {_stated(item) for item in again.inputs}
    for item in recorded.inputs:
        if item.origin == "given" and _stated(item) not in stated:
            return Difference(item.symbol, f"the stored files do not give {item.key} its recorded value and source")
    now = {item.key: item for item in again.inputs}
    for item in (item for item in recorded.inputs if item.months):
        months = now[item.key].months if item.key in now else ()
        if len(months) != len(item.months) or not all(map(_agree, item.months, months)):
            return Difference(item.symbol, f"the stored files do not give {item.key} its recorded monthly totals")
    for item in (item for item in recorded.inputs if item.nature and item.key in now):
        if (item.nature, item.for_period) != (now[item.key].nature, now[item.key].for_period):
            return Difference(item.symbol, f"the installed plugin does not give {item.key} its recorded nature")
    return None


def in_project(recorded: Calculation, again: Calculation) -> Difference | None:
    if recorded.project != again.project:
        return Difference("", "the stored project file does not have the recorded id, name, stage, country or period")
    return None


def _counterparts(recorded: Calculation, again: Calculation) -> Iterator[tuple[str, Node, list[Node]]]:
    """Yield each recorded node that the new working has too, with its namesakes there."""
    period, by_name = recorded.project.period, defaultdict[tuple[str, str, str], list[Node]](list)
    for node in again.graph.nodes:
        by_name[node.name, node.key, node.interval].append(node)
    # The steps that only divide twelve months between calendar years are compared through the vintages.
    years = {"", *map(period.name_of, period.twelve_months())}
    for name, position in recorded.graph.names().items():
        old = recorded.graph.nodes[position]
        if old.year in years and (namesakes := by_name.get((old.name, old.key, old.interval))):
            yield name, old, namesakes


def _same(old: Node, new: Node) -> bool:
    then, now = (() if node.recorded is None else rows_of(node.recorded) for node in (old, new))
    size = _LEAST_SIZE if old.op == "term" else ZERO
    is_equal = then == now or all(_agree(*pair, size) for pair in zip(then, now, strict=False))
    return _unit(old.unit) == _unit(new.unit) and len(then) == len(now) and is_equal


def _unit(text: str) -> object:
    """Return a unit as it is compared. The first release recorded t/t as no unit, and /yr may or may not be kept."""
    try:
        unit = parse_unit(re.sub(r"^1?/yr$|/yr$", "", text))
    except UnitError:
        return text
    return unit.powers, unit.zero


def _changed(name: str, old: Node, new: Node) -> str:
    then, now = old.recorded, new.recorded
    if old.rows and new.rows and old.rows != new.rows and len(old.rows) == len(new.rows):
        row = next(at for at, number in enumerate(old.rows) if number != new.rows[at])
        name, then, now = f"row {row + 1} of {name}", old.rows[row], new.rows[row]
    return f"{name} is recorded as {_text(then, old.unit)}, but the installed plugin gives {_text(now, new.unit)}"


def _stated(item: Input) -> tuple[object, ...]:
    return item.key, item.value, _unit(item.unit), item.source, item.evidence


def _term_above(graph: Graph, position: int) -> str:
    reached = {position}
    for at, node in enumerate(graph.nodes[position:], position):
        if at == position or reached.intersection(node.args):
            if node.symbol:
                return node.name
            reached.add(at)
    return f"node {position}"


def _text(data: object, unit: str = "") -> str:
    return f"{exact_text(data)} {unit}".rstrip() if isinstance(data, Decimal) else "a series"
