"""What every report lists, and in which order: the given figures by kind, and the equations by the total they serve."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable
from decimal import Decimal
from typing import Any, get_args

import attrs

from mrvkit import RESULTS, BoundaryItem, Calculation, Input, Node, show
from mrvkit.declarations.context import Project
from mrvkit.declarations.plugin import Scope
from mrvkit.quantities.numbers import add_exactly
from mrvkit_app.wording import RESULT_TITLES
from mrvkit_ledger import Entry

BESIDE = "Beside the result"
# A third party's meter may record only some of these.
_NOTHING_SAID: dict[str, Any] = {
    "summary": "",
    "checks": [],
    "gaps": [],
    "gap_count": 0,
    "plot": {"unit": "", "interval": "period", "points": []},
}
STAGES = {"planned": "an estimate from planned figures", "monitored": "calculated from monitored figures"}


@attrs.frozen
class Given:
    """A figure that was not computed. Meter readings may have several nodes: a total, and rows by some intervals."""

    positions: tuple[int, ...]
    node: Node
    input: Input

    @property
    def kind(self) -> str:
        if self.node.op in ("default", "factor"):
            return "default"
        return self.input.role

    @property
    def figure(self) -> Decimal | None:
        """For the period, or for its year. None for rows that stand alone."""
        if self.node.value is not None or not self.input.readings:
            return self.node.value
        if not self.node.year:
            return Decimal(self.input.value)
        return add_exactly(self.node.rows or ()) if self.input.months else None

    @property
    def uncertainty(self) -> str:
        node = self.node
        if self.input.uncertainty:
            return "± " + self.input.uncertainty.lstrip("±+/- ")
        if node.low is None or node.high is None or node.interval:
            return ""
        return f"{show(node.low)} to {show(node.high)}"

    @property
    def provenance(self) -> list[str]:
        """What is recorded of the figure, beside its source."""
        item = self.input
        stated = {"Evidence": ", ".join(item.evidence), "Method": item.method, "Frequency": item.frequency}
        return [f"{label}: {text}" for label, text in stated.items() if text]

    @property
    def origin(self) -> str:
        """The key of the project file, or else the cell of a factor table."""
        return self.input.key or ", ".join(self.node.cell or ())


def told_apart(calculation: Calculation) -> Calculation:
    """Return the calculation with "#2" in the label of a second figure of one name, so that no formula is in doubt."""
    bearers: dict[str, dict[object, int]] = {}
    nodes = list(calculation.graph.nodes)
    for position, node in enumerate(nodes):
        if node.symbol:
            # A meter's total and its rows are one figure.
            others, figure = bearers.setdefault(node.name, {}), node.key or position
            if rank := others.setdefault(figure, len(others)):
                nodes[position] = attrs.evolve(node, label=f"{node.label} #{rank + 1}".lstrip())
    return attrs.evolve(calculation, graph=attrs.evolve(calculation.graph, nodes=tuple(nodes)))


def givens(calculation: Calculation) -> list[Given]:
    """Return the given figures, in the order of the methodology's inputs, and then as they are used."""
    nodes = calculation.graph.nodes
    inputs = {item.key: item for item in calculation.inputs}
    metered = {key for key, item in inputs.items() if item.origin == "readings" or item.readings}
    groups: dict[object, list[int]] = {}
    for position, node in enumerate(nodes):
        if node.op in ("input", "default", "factor") or (node.op == "constant" and node.symbol):
            groups.setdefault((node.key, node.year) if node.key in metered else position, []).append(position)
    found = []
    for positions in groups.values():
        node = min((nodes[at] for at in positions), key=lambda node: bool(node.interval))
        found.append(Given(tuple(positions), node, inputs.get(node.key) or _as_input(node)))
    order = {key: rank for rank, key in enumerate(inputs)}
    return sorted(found, key=lambda given: (order.get(given.node.key, len(order)), given.node.year))


def one_for_each_meter(givens: Iterable[Given]) -> list[Given]:
    """Return one figure for each meter, although its readings may be given year by year."""
    found: dict[str, Given] = {}
    for given in givens:
        if given.input.readings:
            whole = attrs.evolve(given.input, readings=_NOTHING_SAID | given.input.readings)
            found.setdefault(whole.key, attrs.evolve(given, node=attrs.evolve(given.node, year=""), input=whole))
    return list(found.values())


def _as_input(node: Node) -> Input:
    return Input(
        key=node.key,
        value="" if node.value is None else str(node.value),
        origin="default",
        role="fixed",
        description=node.description,
        unit=node.unit,
        source=node.source or ("Follows from the dates given" if node.op == "constant" else ""),
    )


def files_behind(item: Input, entry: Entry) -> list[str]:
    """Return the stored files that an input was read from: its meter files, or else the project file and any table."""
    meters, calculation = {channel.partition(":")[0] for channel in item.channels}, entry.calculation
    if names := [file.name for file in entry.files if file.sha256 in meters]:
        return names
    tables = [table.file for table in calculation.tables if table.file and table.file in item.source]
    return tables if item.origin == "default" else [item.inherited_from or calculation.project.file, *tables]


def statements(calculation: Calculation) -> list[Input]:
    """Return the inputs that are no quantities: choices, names, dates and declarations.

    A "no" that the file left unsaid, and that no condition rests on, is about another kind of project.
    """
    relied_on = " ".join(check.detail for check in calculation.checks)
    stated = (item for item in calculation.inputs if not item.symbol)
    return [item for item in stated if (item.origin, item.value) != ("default", "false") or item.key in relied_on]


def answer(statement: Input) -> str:
    return {"true": "Yes", "false": "No"}.get(statement.value, statement.value)


def equations(calculation: Calculation) -> dict[str, list[int]]:
    """Return the terms and look-ups that are for the whole period, under headings."""
    nodes = calculation.graph.nodes
    sections = {title: [at for at in found if not nodes[at].year] for title, found in _in_order(calculation).items()}
    return {title: found for title, found in sections.items() if found}


def equations_by_year(calculation: Calculation) -> dict[str, list[int]]:
    """Return the equations that are for one year, or for another part of the period. Calendar years come first."""
    nodes, years = calculation.graph.nodes, defaultdict(list)
    for at in (at for found in _in_order(calculation).values() for at in found if nodes[at].year):
        years[nodes[at].year].append(at)
    for vintage in calculation.vintages:
        found, last = years[str(vintage.year)], vintage.results["reductions"]
        found.sort(key=lambda at: at != last)
    return {year: years[year] for year in sorted(years, key=lambda year: (not year.isdigit(), year)) if years[year]}


def _in_order(calculation: Calculation) -> dict[str, list[int]]:
    """Return every term and look-up, once. A term comes before those that it is made of."""
    graph = calculation.graph
    seen = set(calculation.results.values())

    def under(roots: Iterable[int]) -> list[int]:
        found, pending = [], list(roots)[::-1]
        while pending:
            position = pending.pop()
            if position not in seen and graph.nodes[position].op in ("term", "lookup"):
                seen.add(position)
                found.append(position)
                pending += reversed(graph.named_arguments(position))
        return found

    sections = {RESULT_TITLES["reductions"]: [calculation.results["reductions"]]}
    for name in RESULTS[:-1]:
        total = calculation.results[name]
        sections[RESULT_TITLES[name]] = [total, *under(graph.named_arguments(total))]
    used = {arg for node in graph.nodes for arg in node.args}
    if rest := under(sorted(range(len(graph.nodes)), key=used.__contains__)):
        sections[BESIDE] = rest
    return sections


def boundary(calculation: Calculation) -> list[BoundaryItem]:
    """Return the boundary by scope. A source's gases share a line if they are in or out for the same reason."""
    lines: dict[object, BoundaryItem] = {}
    for item in sorted(calculation.boundary, key=lambda item: get_args(Scope).index(item.source.scope)):
        source = item.source
        key = source.scope, source.name, item.included, item.reason
        gases = f"{lines[key].source.gas}, {source.gas}" if key in lines else source.gas
        lines[key] = attrs.evolve(item, source=attrs.evolve(source, gas=gases))
    return list(lines.values())


def correction(entry: Entry) -> str:
    if not (earlier := entry.filing.get("supersedes")):
        return ""
    return ": ".join(filter(None, [f"Supersedes entry {earlier}", entry.filing.get("reason")]))


def subtitle(project: Project) -> str:
    """Return what goes under the project's name, or under its id if it has no name."""
    text = ", ".join(filter(None, [project.name and project.id, project.country, str(project.period)]))
    return f"{text}. Confidential" if project.confidential else text


def versions(calculation: Calculation) -> list[str]:
    return [used.pin for used in (calculation.methodology, *calculation.rules, *calculation.tables)]
