"""Finds the first term at which a recorded calculation differs from its own arithmetic, or from a new run."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from decimal import Decimal
from functools import reduce
from typing import NamedTuple

from mrvkit import RESULTS, Calculation, Graph, Input, Node, UnitError
from mrvkit.quantities.numbers import CONTEXT, add_exactly, exact_text, is_close
from mrvkit.quantities.operations import LEAVES, RELATIONS, Data, apply, rows_of
from mrvkit.quantities.units import parse_unit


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


def in_terms(recorded: Calculation, again: Calculation) -> Difference | None:
    """Terms first, in the order that they were computed; then the totals and the inputs."""
    if again.graph == recorded.graph and again.results == recorded.results:
        return None
    for name, old, candidates in _counterparts(recorded, again):
        if not candidates:
            return Difference(name, f"{name} is recorded, but the installed plugin does not give it")
        if not any(_same(old, new) for new in candidates):
            return Difference(name, _changed(name, old, candidates[0]))
    return None


def has_same_totals(recorded: Calculation, again: Calculation) -> bool:
    return all(is_close(recorded.result(name), again.result(name)) for name in RESULTS)


def in_statements(recorded: Calculation, again: Calculation) -> Difference | None:
    """What the entry says that the files state: the inputs, and the project itself."""
    stated = {_stated(item) for item in again.inputs}
    for item in recorded.inputs:
        if item.origin == "given" and _stated(item) not in stated:
            return Difference(item.symbol, f"the stored files do not give {item.key} its recorded value and source")
    months = {item.key: item.months for item in again.inputs}
    for item in recorded.inputs:
        if not _are_given_again(item.months, months.get(item.key, ())):
            return Difference(item.symbol, f"the stored files do not give {item.key} its recorded monthly totals")
    if not _are_given_again(recorded.by_twelve_months, again.by_twelve_months):
        return Difference("reductions", "the stored files do not give the recorded reductions of each twelve months")
    if recorded.project != again.project:
        return Difference("", "the stored project file does not have the recorded id, name, stage, country or period")
    return None


def _are_given_again(recorded: Sequence[Decimal], again: Sequence[Decimal]) -> bool:
    """The first release recorded none of them."""
    return not recorded or (len(recorded) == len(again) and all(map(is_close, recorded, again)))


def _counterparts(recorded: Calculation, again: Calculation) -> list[tuple[str, Node, list[Node]]]:
    """Readings that a later version takes by another interval are compared through the terms that follow from them."""
    old_nodes, new_nodes = recorded.graph.nodes, again.graph.nodes
    by_name: dict[tuple[str, str], list[Node]] = defaultdict(list)
    for node in new_nodes:
        by_name[node.name, node.key].append(node)
    named = []
    for name, position in recorded.graph.names().items():
        old = old_nodes[position]
        namesakes = by_name[old.name, old.key]
        alike = [node for node in namesakes if node.interval == old.interval]
        if alike or not namesakes:
            named.append((name, old, alike))
    totals = [(name, old_nodes[recorded.results[name]], [new_nodes[again.results[name]]]) for name in RESULTS]
    for then, now in zip(recorded.vintages, again.vintages, strict=False):
        totals.append(
            (
                f"the reductions in {then.year}",
                old_nodes[then.results["reductions"]],
                [new_nodes[now.results["reductions"]]],
            )
        )
    terms, inputs = ([pair for pair in named if pair[1].op == op] for op in ("term", "input"))
    return [*terms, *totals, *inputs]


def _same(old: Node, new: Node) -> bool:
    then, now = (() if node.recorded is None else rows_of(node.recorded) for node in (old, new))
    return (
        _unit(old.unit) == _unit(new.unit) and len(then) == len(now) and (then == now or all(map(is_close, then, now)))
    )


def _unit(text: str) -> object:
    """The first release recorded t/t as no unit."""
    try:
        unit = parse_unit(text)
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
