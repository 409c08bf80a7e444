"""One calculation's figures as they stand for the days of another, so that a plan meets a result like for like."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from decimal import Decimal

import attrs

from mrvkit.analysis.figures import Figure, figures_of
from mrvkit.errors import UnitError
from mrvkit.quantities.amounts import Doubling
from mrvkit.quantities.graph import Node
from mrvkit.quantities.period import Period
from mrvkit.quantities.units import parse_unit
from mrvkit.record.calculation import Calculation


def made_up_of(calculation: Calculation) -> set[str]:
    """The keys of the figures that are worked out from a yearly figure, a load factor or several years."""
    return {item.part_of or item.key for item in calculation.inputs if item.part_of or item.unit.endswith("/yr")}


def own_figures(calculation: Calculation, period: Period) -> list[Figure]:
    """Each input as one figure, however the file gives it. Its `whole` is what it is in the days of `period`."""
    nodes, own, made_up = calculation.graph.nodes, calculation.project.period, made_up_of(calculation)
    inputs = {item.key: item for item in calculation.inputs}
    terms: dict[str, dict[int, Node]] = defaultdict(dict)
    for at in calculation.names().values():
        if nodes[at].op == "term" and nodes[at].key in made_up:
            terms[nodes[at].key][at] = nodes[at]
    figures = [
        figure
        for figure in figures_of(calculation)
        if figure.node.op != "constant" and figure.node.key != "period"
        if (inputs[key].part_of or key if (key := figure.node.key) in inputs else key) not in terms
    ]
    figures += [Figure("", parts, None, inputs[key].role == "monitored") for key, parts in terms.items()]
    amounts = _amounts(calculation, figures)

    def restated(figure: Figure) -> Figure:
        key, name = figure.node.key, attrs.evolve(figure.node, year="").name
        parts = {node.year: node.value for _, node in _steps(figure, nodes) if node.value is not None}
        if figure.whole is not None and ("" in parts or not parts):
            parts = {"": figure.whole}
        if not parts:
            return figure
        # A fixed figure that is typed plainly, such as a past year's output, does not follow the days.
        grows = key in amounts and (figure.monitored or key in terms)
        steps = dict(_steps(figure, nodes))
        return attrs.evolve(figure, name=name, nodes=figure.nodes | steps, whole=_in_days(parts, own, period, grows))

    return [restated(figure) for figure in figures]


def as_one_number(figure: Figure) -> Figure:
    at, node = next(iter(figure.nodes.items()))
    return attrs.evolve(figure, nodes={at: attrs.evolve(node, value=figure.whole, rows=None, interval="", year="")})


def _steps(figure: Figure, nodes: Sequence[Node]) -> Iterator[tuple[int, Node]]:
    """A year in which the figure changes is the sum of its stretches, or of their levels weighted by days."""
    for position, node in figure.nodes.items():
        inner = nodes[node.args[0]] if node.op == "term" else node
        addends = inner.args if inner.op == "sum" else ()
        found = (at if nodes[at].year or not nodes[at].args else nodes[at].args[0] for at in addends)
        steps = [(at, nodes[at]) for at in found]
        is_stepped = steps and all(step.year and step.unit == node.unit for _, step in steps)
        yield from steps if is_stepped else [(position, node)]


def _in_days(parts: Mapping[str, Decimal], own: Period, period: Period, is_amount: bool) -> Decimal:
    known = [(own.part_named(year), number) for year, number in parts.items()]
    if is_amount:
        return own.amount_in(period, known)
    if len(set(parts.values())) == 1:
        return known[0][1]
    weighted = own.amount_in(period, [(days, number * days.day_count) for days, number in known])
    return weighted / own.amount_in(period, [(days, Decimal(days.day_count)) for days, _ in known])


def _amounts(calculation: Calculation, figures: list[Figure]) -> set[str]:
    likely, doubtful = [], []
    for figure in figures:
        try:
            unit = parse_unit(figure.node.unit)
        except UnitError:
            continue
        if figure.node.op in ("input", "term") and not (unit.is_ratio or unit.is_rate or unit.is_temperature):
            doubtful.append(figure.node.key)
            likely += [figure.node.key] * bool(figure.monitored and unit.dimension)
    return Doubling(calculation.graph, [emitted.node for emitted in calculation.emissions]).amounts(likely, doubtful)
