"""What running the cases and examples shows of each methodology and rule, for the reference pages."""

from __future__ import annotations

import re
import tomllib
from collections import defaultdict
from collections.abc import Iterable, Iterator
from datetime import timedelta
from decimal import Decimal
from itertools import accumulate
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
from mrvkit.quantities.formula import amount_of
from mrvkit_testing import Case, load_cases
from mrvkit_testing.as_readings import Metered
from mrvkit_testing.variants import Subject

ROOT = Path(__file__).resolve().parent.parent
EXAMPLES = ROOT / "examples"
ANY_NUMBER = "‹n›"
_NUMBER = re.compile(rf"((?<![\w,.])(?:\d+(?:[.,]\d+)*|{ANY_NUMBER})(?!\w))")
# Conversions of units, which a page mentions once and leaves out of its formulas.
_CONVERSIONS = re.compile(r" [×/] ρ(?![\w,])| × 1 t(C|CO2|CH4|N2O)/t\b")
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
            BoundaryItem(
                attrs.evolve(item.source, name=_unnamed(item.source.name, calculation)),
                item.included,
                _unnamed(item.reason, calculation),
            )
            for item in calculation.boundary
        ]
        self.checks |= {check: None for check in checks if check not in but.checks}
        self.boundary |= {item: None for item in boundary if item not in but.boundary}
        self.defaults |= {row: None for row in _defaults_in(calculation) if row not in but.defaults}
        hidden = [calculation.results[name] for name in ("leakage", "deductions") if not _is_used(calculation, name)]
        for position, text in _in_general(calculation.graph).items():
            node = calculation.graph.nodes[position]
            description = _unnamed(node.description or node.source, calculation)
            key = (node.ref, node.symbol, opening(description))
            if key not in but.equations and position not in hidden:
                equation = self.equations.setdefault(key, Equation())
                equation.descriptions.append(description)
                equation.units[node.unit] = None
                equation.formulas.append(text)
                equation.is_total |= node.description in TOTALS
        return self


def _unnamed(words: str, calculation: Calculation) -> str:
    """Without this case's dates, and the names that it gave to the items of its lists."""
    words = re.sub(r"\d{4}-\d\d-\d\d( \d\d:\d\d)?", "‹date›", words)
    names = {item.value for item in calculation.inputs if item.key.endswith("].name")}
    for name in sorted(names, key=len, reverse=True):
        # A name of one word, such as "CO2", may as well be the code's own word.
        if words == name or " " in name:
            words = words.replace(name, "‹name›")
    return words


def opening(description: str) -> str:
    """The part of a description that does not vary from one row or case to another."""
    return re.split("[,:] ", description)[0]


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


def _alike(texts: Iterable[str]) -> dict[str, int]:
    """Counts the texts that differ in their numbers at most, under one text with ANY_NUMBER where they do."""
    groups = defaultdict(list)
    for text in texts:
        pieces = _NUMBER.split(text)
        groups[tuple(pieces[::2])].append(pieces)
    return {
        "".join(place[0] if len(set(place)) == 1 else ANY_NUMBER for place in zip(*group, strict=True)): len(group)
        for group in groups.values()
    }


def _in_general(original: Graph) -> dict[int, str]:
    """Each term's and look-up's formula without labels, and with the like items of a list written once."""
    graph = Graph(tuple(attrs.evolve(node, label="") for node in original.nodes))

    def items(node: Node) -> dict[str, int]:
        texts = (graph.nodes[arg].symbol or formula(graph, arg) for arg in node.args)
        return _alike(_CONVERSIONS.sub("", text) for text in texts)

    formulas = {}
    for position, node in enumerate(graph.nodes):
        first, last = (graph.nodes[node.args[at]] if node.args else node for at in (0, -1))
        if node.op == "lookup":
            formulas[position] = f"lookup({', '.join(items(node))})"
        elif node.op == "term":
            is_list_of_one = (
                first.op == "term" and original.nodes[node.args[0]].label and not original.nodes[position].label
            )
            formulas[position] = f"Σ({first.symbol})" if is_list_of_one else formula(graph, position)
        elif node.op in ("min", "max"):
            node.symbol = f"{node.op}({', '.join(items(node))})"
        elif node.op == "sum" and max((addends := items(node)).values()) > 1:
            text = " + ".join(f"Σ({addend})" if count > 1 else addend for addend, count in addends.items())
            node.symbol = f"({text})" if len(addends) > 1 else text
        elif (node.op, first.op, last.op) == ("divide", "sum", "constant") and last.value == len(first.args):
            node.symbol = f"mean({', '.join(items(first))})"
    return formulas


def _addends(text: str) -> list[str]:
    depth, parts = 0, [""]
    for piece in re.split(r"([()]| \+ )", text):
        depth += (piece == "(") - (piece == ")")
        if piece == " + " and not depth:
            parts.append("")
        else:
            parts[-1] += piece
    return parts


def _unbracketed(text: str) -> str:
    """Without a pair of brackets round the whole."""
    inner = text[1:-1]
    depths = accumulate((char == "(") - (char == ")") for char in inner)
    return inner if text.startswith("(") and text.endswith(")") and min(depths) >= 0 else text


def _outline(text: str) -> frozenset[str]:
    """What is left of a formula without the parts that come and go with a list's length or a fuel's unit."""
    return frozenset(_addends(re.sub(r"Σ|mean|[()]| [×/] NCV\b", "", text)))


def distinct_forms(equation: Equation) -> list[str]:
    """The fullest forms: one that only lacks some addends of another says nothing more."""
    texts = list(dict.fromkeys(_unbracketed(_CONVERSIONS.sub("", text)) for text in equation.formulas))
    if all(re.fullmatch(r"0( \S+)?", text) for text in texts):
        return ["0"]
    # A bare number is a figure of one case, such as a count of years.
    texts = [text for text in _alike(texts) if not re.fullmatch(rf"{_NUMBER.pattern}( \S+)?", text)]
    if equation.is_total and not any(sign in text for text in texts for sign in "×/−"):
        parts = dict.fromkeys(part for text in sorted(texts, key=len, reverse=True) for part in _addends(text))
        return [" + ".join(part for part in parts if f"Σ({part})" not in parts)]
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


def _over_time(case: Case, calculation: Calculation, registry: Registry) -> Iterator[Calculation]:
    """The same project for part of a year, and from readings: these show where figures are scaled and averaged."""
    subject = Subject(calculation, case.project | {"rules": {}}, case.file.parent, registry)
    start = calculation.project.period.start
    part_year = subject.with_({"period.end": start + timedelta(days=299)})
    metered = Metered.of(subject)
    weights = [0, *(1 + day % 3 for day in range(1, metered.days))]
    rows = {key: metered.shared_out(key, weights) for key in metered.totals}
    for key, item in metered.ratios.items():
        if item.role == "monitored":
            rows[key] = [Decimal(item.value) * (100 - weight) / 100 for weight in weights]
    return (outcome for outcome in (part_year, metered.calculate(rows)) if isinstance(outcome, Calculation))


def observe(registry: Registry) -> dict[str, Seen]:
    """A rule gets what a calculation gains when the rule is switched on."""
    seen: dict[str, Seen] = defaultdict(Seen)
    for case in _runs():
        alone = attrs.evolve(case, project=case.project | {"rules": {}}).calculate(registry)
        seen[alone.methodology.id].add(alone)
        used = [alone.methodology.id]
        for variant in _over_time(case, alone, registry) if case.file.parent == EXAMPLES else ():
            seen[used[0]].add(variant)
        for rule, inputs in case.project.get("rules", {}).items():
            ruled = attrs.evolve(case, project=case.project | {"rules": {rule: inputs}}).calculate(registry)
            used.append(ruled.rules[0].id)
            seen[used[-1]].add(ruled, but=Seen().add(alone))
        for id_ in used if case.file.parent == EXAMPLES else ():
            if case.file.stem == id_ or not seen[id_].example:
                seen[id_].example = case.file.name
    return seen
