"""What running the cases and examples shows of each methodology and rule, for generate.py."""

from __future__ import annotations

import re
import tomllib
from collections import defaultdict
from collections.abc import Iterator
from decimal import Decimal
from pathlib import Path

import attrs

from mrvkit import (
    BoundaryItem,
    Calculation,
    Graph,
    Node,
    Registry,
    formula,
)
from mrvkit.formula import amount_of
from mrvkit.testing import Case, load_cases

ROOT = Path(__file__).resolve().parent.parent
EXAMPLES = ROOT / "examples"
TOTALS = ("Baseline emissions", "Project emissions")

Cells = tuple[str, ...]


@attrs.define
class Equation:
    """Every form that one term took."""

    descriptions: list[str] = attrs.Factory(list)
    units: dict[str, None] = attrs.Factory(dict)
    formulas: list[str] = attrs.Factory(list)
    is_total: bool = False


@attrs.define
class Seen:
    """What the calculations showed of one methodology or rule, in the order first seen."""

    checks: dict[Cells, None] = attrs.Factory(dict)
    boundary: dict[BoundaryItem, None] = attrs.Factory(dict)
    defaults: dict[Cells, None] = attrs.Factory(dict)
    equations: dict[Cells, Equation] = attrs.Factory(dict)  # by ref, symbol and the start of the description
    example: str = ""

    def add(self, calculation: Calculation, but: Seen | None = None) -> Seen:
        """Takes in all that the calculation has, and `but` has not."""
        but = but or Seen()
        checks = [(_unnamed(check.name, calculation), check.ref) for check in calculation.checks]
        boundary = [
            attrs.evolve(item, source=attrs.evolve(item.source, name=_unnamed(item.source.name, calculation)))
            for item in calculation.boundary
        ]
        self.checks |= {check: None for check in checks if check not in but.checks}
        self.boundary |= {item: None for item in boundary if item not in but.boundary}
        self.defaults |= {row: None for row in _defaults_in(calculation) if row not in but.defaults}
        graph = _in_general(calculation.graph)
        hidden = [calculation.results[name] for name in ("leakage", "deductions") if not _is_used(calculation, name)]
        for position, node in enumerate(graph.nodes):
            key = (node.ref or node.source, node.symbol, node.description.partition(", ")[0])
            if node.op in ("term", "lookup") and key not in but.equations and position not in hidden:
                equation = self.equations.setdefault(key, Equation())
                equation.descriptions.append(node.description)
                equation.units[node.unit] = None
                equation.formulas.append(formula(graph, position))
                equation.is_total |= node.description in TOTALS
        return self


def _unnamed(words: str, calculation: Calculation) -> str:
    """Without the names that this case gave to the items of its lists."""
    names = {item.value for item in calculation.inputs if item.key.endswith("].name")}
    for name in sorted(names, key=len, reverse=True):
        words = re.sub(rf"(?<!\w){re.escape(name)}(?!\w)", "`name`", words)
    return words


def _is_used(calculation: Calculation, total: str) -> bool:
    return bool(calculation.graph.named_arguments(calculation.results[total]))


def _defaults_in(calculation: Calculation) -> Iterator[Cells]:
    """Those that the declarations do not show: figures cited in the code, and rows of built-in tables."""
    built_in = {table.pin: table.id for table in calculation.tables if not table.file}
    for node in calculation.graph.nodes:
        if node.op == "default" and not node.key:
            yield node.symbol, node.description, amount_of(node), node.source
        elif node.op == "factor" and node.cell and node.cell[0] in built_in:
            limit = {"low": ", lower limit", "high": ", upper limit"}.get(node.cell[2].rpartition("-")[2], "")
            yield node.symbol, node.description, "", f"Table `{built_in[node.cell[0]]}`{limit}"


def _in_general(graph: Graph) -> Graph:
    """The graph without its labels, and with each sum over a list written once, as Σ(item) or mean(item)."""
    counts = {position: len(node.args) for position, node in enumerate(graph.nodes) if node.op == "sum"}
    listed = {position for position, node in enumerate(graph.nodes) if node.op == "term" and node.label}
    graph = Graph(tuple(attrs.evolve(node, label="") for node in graph.nodes))
    for position, node in enumerate(graph.nodes):
        if node.op == "term" and position not in listed and node.args[0] in listed:
            graph = Graph((*graph.nodes, Node(op="total", args=node.args)))  # a list of one
            node.args = (len(graph.nodes) - 1,)
        elif node.op == "sum":
            alike = defaultdict(list)
            for arg in node.args:
                alike[graph.nodes[arg].symbol or formula(graph, arg)].append(arg)
            node.args = ()
            for first, *others in alike.values():
                if others:
                    graph = Graph((*graph.nodes, Node(op="total", args=(first,))))
                node.args += (len(graph.nodes) - 1 if others else first,)
            if len(node.args) == 1:
                node.op = "convert"  # shows its argument as it is
        elif node.op == "divide":
            summed, divisor = (graph.nodes[arg] for arg in node.args)
            if divisor.op == "constant" and not divisor.symbol and divisor.value == counts.get(node.args[0], -1):
                items = [graph.nodes[arg].args[0] if graph.nodes[arg].op == "total" else arg for arg in summed.args]
                node.op, node.args = "mean", tuple(items)
    return graph


def _addends(text: str) -> list[str]:
    depth, parts = 0, [""]
    for piece in re.split(r"([()]| \+ )", text):
        depth += (piece == "(") - (piece == ")")
        if piece == " + " and not depth:
            parts.append("")
        else:
            parts[-1] += piece
    return parts


def _outline(text: str) -> frozenset[str]:
    """What is left of a formula without the parts that come and go with a list's length or a fuel's unit."""
    return frozenset(_addends(re.sub(r"Σ|mean|[()]| [×/] NCV\b", "", text)))


def distinct_forms(equation: Equation) -> list[str]:
    """The fullest forms: one that only lacks some addends of another says nothing more."""
    conversions = r" [×/] ρ(?![\w,])| × D_p / \(?365 d\)?| × 1 t(C|CO2|CH4|N2O)/t\b"
    texts = list(dict.fromkeys(re.sub(conversions, "", text) for text in equation.formulas))
    texts = [text for text in texts if not re.fullmatch(r"0( \S+)?", text)] or texts
    if equation.is_total and not any(sign in text for text in texts for sign in "×/−"):
        parts = dict.fromkeys(part for text in sorted(texts, key=len, reverse=True) for part in _addends(text))
        return [" + ".join(part for part in parts if f"Σ({part})" not in parts)]
    if len(texts) > 1 and all(re.fullmatch(r"[\d.,]+( \S+)?", text) for text in texts):
        return []
    kept: list[str] = []
    for text in sorted(texts, key=len, reverse=True):
        if not any(_outline(text) <= _outline(other) for other in kept):
            kept.append(text)
    return sorted(kept, key=texts.index)


def _runs() -> Iterator[Case]:
    """The cases that give a result, then the examples in the same form."""
    cases = [case for case in load_cases(ROOT / "tests" / "cases") if case.expect]
    yield from cases
    for path in sorted(EXAMPLES.glob("*.toml"), key=lambda path: path.stem):
        project = tomllib.loads(path.read_text(encoding="utf-8"), parse_float=Decimal)
        yield attrs.evolve(cases[0], file=path, project=project)


def observe(registry: Registry) -> dict[str, Seen]:
    """A rule gets what a calculation gains when the rule is switched on."""
    seen: dict[str, Seen] = defaultdict(Seen)
    for case in _runs():
        alone = attrs.evolve(case, project=case.project | {"rules": {}}).calculate(registry)
        seen[alone.methodology.id].add(alone)
        used = [alone.methodology.id]
        for rule, inputs in case.project.get("rules", {}).items():
            ruled = attrs.evolve(case, project=case.project | {"rules": {rule: inputs}}).calculate(registry)
            used.append(ruled.rules[0].id)
            seen[used[-1]].add(ruled, but=Seen().add(alone))
        for id_ in used if case.file.parent == EXAMPLES else ():
            if case.file.stem == id_ or not seen[id_].example:
                seen[id_].example = case.file.name
    return seen
