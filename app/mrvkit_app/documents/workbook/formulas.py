"""Turns the graph's steps into a spreadsheet's formulas, and gives their cells names."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Sequence
from decimal import Decimal
from itertools import accumulate

from xlsxwriter.utility import xl_col_to_name

from mrvkit import RESULTS, Calculation, Node, formula
from mrvkit.quantities.formula import ATOM, PRODUCT, SUM, Written, bracketed, joined
from mrvkit.quantities.numbers import CONTEXT, exact_text
from mrvkit.quantities.operations import LEAVES, apply
from mrvkit.quantities.units import Scale
from mrvkit_app.documents.outline import Given

_RESERVED = (*RESULTS, "whole_tonnes", "status", "inputs_changed", "checks_failed", "print_area", "print_titles")
# What a spreadsheet would take for a cell (CO2, R1C1, R), a number or a truth value. Each language of Excel has its own
# letters for a row and a column: Z1S1 in German, L1C1 in French, F1C1 in Spanish, W1K1 in Polish. To be safe in all of
# them, no name is such a letter or a pair of them, whether alone or before a digit.
_MISREAD = re.compile(
    r"\d.*|[A-Z]{1,3}\d+|([RZLFWSCKO]|[RZLFWS][CSKO])(\d.*)?|TRUE|FALSE|WAHR|FALSCH|VRAI|FAUX", re.IGNORECASE
)
_GREEK = re.compile(r"GREEK (SMALL|CAPITAL) LETTER (\w+)")
_LONGEST = 48


class Names:
    """Hands out names that differ in more than case, as a spreadsheet needs."""

    def __init__(self) -> None:
        self._taken = set(_RESERVED)

    def claim(self, symbol: str) -> str:
        spelt = "".join(map(_in_latin, unicodedata.normalize("NFKD", symbol)))
        stem = re.sub(r"[^A-Za-z0-9]+", "_", spelt)[:_LONGEST].strip("_") or "term"
        if _MISREAD.fullmatch(stem):
            stem = f"_{stem}"
        name, count = stem, 1
        while name.lower() in self._taken:
            count += 1
            name = f"{stem}_{count}"
        self._taken.add(name.lower())
        return name


def _in_latin(char: str) -> str:
    if greek := _GREEK.fullmatch(unicodedata.name(char, "")):
        return greek[2].lower() if greek[1] == "SMALL" else greek[2].title()
    return "" if unicodedata.combining(char) else char


ROW = "#"
"""Stands for the row's number in the formula of a series."""

_SIGNS = {"add": "+", "sum": "+", "subtract": "-", "multiply": "*", "divide": "/", "power": "^"}
# Excel takes 8,192 characters, 64 levels of functions and 255 arguments. These keep a formula within all three.
_LONGEST_INLINE = 1000
_DEEPEST_INLINE = 30
_LONGEST_FORMULA = 7000
_MOST_ARGUMENTS = 255


class Formulas:
    """The formulas of one workbook.

    `names` has each node that gets a cell or a column, and `texts` the formula of each of those that is computed.

    `steps` are the single figures that have no symbol but need a cell. `nodes` and `data` go on past the graph's
    end if a long sum had to be split.
    """

    def __init__(self, calculation: Calculation, givens: Sequence[Given]) -> None:
        self._graph = graph = calculation.graph
        self.nodes, self.data = list(graph.nodes), graph.evaluate()
        self.names: dict[int, str] = {}
        self.texts: dict[int, str] = {}
        self.columns: dict[str, list[int]] = {}
        self.steps: list[int] = []
        self._names = Names()
        self._written: dict[int, Written] = {}
        for given in givens:
            for position in given.positions:
                self._place(position)
        for position, node in enumerate(graph.nodes):
            if position not in self.names:
                self._add(position, node)

    def of(self, position: int) -> str:
        """Return what stands for a node in another cell's formula."""
        return self._written[position][0]

    def in_symbols(self, position: int) -> str:
        """Return a node's formula for reading. A step that only the workbook has is shown as its cell has it."""
        if position >= len(self._graph.nodes):
            return self.texts[position]
        return formula(self._graph, position) if self.nodes[position].args else ""

    def _add(self, position: int, node: Node) -> None:
        if node.op in ("lookup", "total"):
            for arg in node.args:
                if self.nodes[arg].interval:
                    self._place(arg)
        if node.op not in LEAVES:
            self._written[position] = self._write(node)
        elif node.op == "constant" and node.value is not None:
            self._written[position] = literal(node.value), SUM if node.value < 0 else ATOM
        if node.symbol or position not in self._written or _unwieldy(self.of(position)):
            self._place(position)

    def _place(self, position: int) -> None:
        """Gives the node a cell of its own, or a column."""
        if position in self.names:
            return
        node = self.nodes[position]
        if position in self._written:
            self.texts[position] = self.of(position)
        if node.interval:
            columns = self.columns.setdefault(node.interval, [])
            columns.append(position)
            letter = xl_col_to_name(len(columns))
            self.names[position] = self._names.claim(f"{node.name or 'step_' + letter}_by_{node.interval}")
            self._written[position] = letter + ROW, ATOM
        else:
            if not node.symbol:
                self.steps.append(position)
            self.names[position] = self._names.claim(node.name or f"step_{len(self.steps)}")
            self._written[position] = self.names[position], ATOM

    def _write(self, node: Node) -> Written:
        args = list(node.args)
        while len(batches := self._batches(args)) > 1:
            args = [self._step(node, batch) for batch in batches]
        parts = [self._written[arg] for arg in args]
        first = self.nodes[args[0]]
        if node.op == "total" and first.interval:
            return f"SUM({self.names[args[0]]})", ATOM
        if node.op in ("term", "total"):
            return parts[0]
        if node.scale is not None:
            return _converted(parts[0], node.scale)
        if node.op == "subtract" and parts[0][0] == "0":
            # In a spreadsheet, -x^2 is the square of -x.
            return "-" + bracketed(parts[1], ATOM), SUM
        if node.op in ("multiply", "divide") and parts[1][0] == "1":
            return parts[0]  # such a factor only carries a unit
        if node.op in _SIGNS:
            return joined(node.op, _SIGNS[node.op], parts)
        return f"{node.op.upper()}({','.join(text for text, _ in parts)})", ATOM

    def _batches(self, args: list[int]) -> list[list[int]]:
        """Divide the arguments into batches, with as many in each as one formula can take."""
        batches, length = [list[int]()], 0
        for arg in args:
            size = len(self.of(arg)) + 3
            if len(batches[-1]) == _MOST_ARGUMENTS or length + size > _LONGEST_FORMULA:
                batches.append([])
                length = 0
            batches[-1].append(arg)
            length += size
        return batches

    def _step(self, whole: Node, args: list[int]) -> int:
        """Add part of a sum, a minimum or a maximum, as a node of its own."""
        data = apply(whole.op, [self.data[arg] for arg in args])
        value, interval = (None, whole.interval) if isinstance(data, tuple) else (data, "")
        node = Node(op=whole.op, args=tuple(args), value=value, unit=whole.unit, interval=interval)
        position = len(self.nodes)
        self.nodes.append(node)
        self.data.append(data)
        self._written[position] = self._write(node)
        self._place(position)
        return position


def fits_a_cell(parts: Sequence[str]) -> bool:
    """Return whether one function can take all of these."""
    return len(parts) <= _MOST_ARGUMENTS and sum(len(part) + 1 for part in parts) <= _LONGEST_FORMULA


def literal(number: Decimal) -> str:
    text = exact_text(number)
    return text if len(text) <= 17 else repr(float(number)).upper()


def _unwieldy(text: str) -> bool:
    depths = accumulate((char == "(") - (char == ")") for char in text)
    return len(text) > _LONGEST_INLINE or max(depths) > _DEEPEST_INLINE


def _converted(part: Written, scale: Scale) -> Written:
    times, over, plus = scale.times, scale.over, scale.plus
    ratio, shift = CONTEXT.divide(times, over), CONTEXT.divide(plus, over)
    if (times != 1 or over == 1) and all(len(exact_text(number)) <= 12 for number in (ratio, shift)):
        times, over, plus = ratio, Decimal(1), shift
    if times != 1:
        part = f"{bracketed(part, PRODUCT)}*{literal(times)}", PRODUCT
    if plus:
        part = f"{part[0]}{'+' if plus > 0 else '-'}{literal(plus.copy_abs())}", SUM
    if over != 1:
        part = f"{bracketed(part, PRODUCT)}/{literal(over)}", PRODUCT
    return part
