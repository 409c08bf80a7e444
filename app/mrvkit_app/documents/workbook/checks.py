"""The sheet Checks: what must stay true for the formulas to be the methodology's own.

The formulas follow only the branches that the calculation took, and a look-up does not follow its arguments.
"""

from __future__ import annotations

from collections.abc import Iterator
from decimal import Decimal

from mrvkit import Calculation, Graph, formula
from mrvkit.quantities.graph import Comparison
from mrvkit.quantities.numbers import ZERO
from mrvkit.quantities.operations import rows_of
from mrvkit_app.documents.workbook.formulas import Formulas, fits_a_cell, literal
from mrvkit_app.documents.workbook.series import recorded_name
from mrvkit_app.documents.workbook.sheet import NOISE, Book, Cell, Sheet, computed_format

_HOLDS = "Holds"
_OPPOSITES = {"<": ">=", "<=": ">", ">": "<=", ">=": "<", "=": "<>"}
_SHOWN = {"<=": "≤", ">=": "≥", "<>": "≠"}
_VERDICT = 5


def write_checks(book: Book, calculation: Calculation, formulas: Formulas) -> str:
    """Returns a formula that counts the checks that fail."""
    graph = calculation.graph
    if not graph.comparisons and not any(_held_fixed(calculation)):
        return "0"
    sheet = book.sheet("Checks", (46, 15, 5, 15, 12, 11))
    sheet.across("Where the formulas stop being valid", "title")
    sheet.across(
        "The formulas follow the branches that the calculation took, and a look-up, such as a steam table, is a fixed "
        "number. If an edit breaks a condition below, the methodology would calculate differently or refuse the "
        "project: change the project file and run mrv calc."
    )
    sheet.status()
    sheet.header("Condition", "Left", "", "Right", "Unit", "Now", right=(1, 3), repeat=True)
    first = sheet.row
    for branch in graph.comparisons:
        _branch(sheet, graph, formulas, branch)
    for position, condition in _held_fixed(calculation):
        node = graph.nodes[position]
        left, right = _live(formulas, position), _figure(node.value, "recorded")
        sheet.add(condition, left, "=", right, node.unit or "-", _verdict(unmoved(formulas, position), "MOVED"))
    sheet.highlight(first, sheet.row - 1, _VERDICT, f'F{first + 1}<>"{_HOLDS}"', failed=True)
    return f'COUNTIF({sheet.area(first, sheet.row - 1, _VERDICT)},"<>{_HOLDS}")'


def in_one_formula(book: Book, edits: list[str]) -> list[str]:
    """Formulas that count edits. If one cell cannot add them all up, they get a sheet of their own."""
    if fits_a_cell(edits):
        return edits
    sheet = book.sheet("Edits", (60,))
    sheet.across("Figures edited, in each table of inputs and each column of readings", "title")
    first = sheet.row
    for edit in edits:
        sheet.add(Cell(ZERO, "figure", f"0+{edit}"))
    return [f"SUM({sheet.area(first, sheet.row - 1, 0)})"]


def unmoved(formulas: Formulas, position: int) -> str:
    """Return a formula that is true while a figure, or a series that a look-up takes, is as it was recorded."""
    rows = rows_of(formulas.data[position])
    tolerance = _tolerance(*rows)
    if formulas.nodes[position].interval:
        moved = f"ABS({formulas.names[position]}-{recorded_name(formulas, position)})>{tolerance}"
        return f"SUMPRODUCT(--({moved}))=0"
    return f"ABS({formulas.of(position)}-({literal(rows[0])}))<={tolerance}"


def _held_fixed(calculation: Calculation) -> Iterator[tuple[int, str]]:
    """Yield the figures whose effect the formulas cannot follow, each with its condition in words."""
    graph = calculation.graph
    followed = {*calculation.results.values(), *(side for at in graph.comparisons for side in (at.left, at.right))}
    followed.update(at for vintage in calculation.vintages for at in vintage.results.values())
    for position in reversed(range(len(graph.nodes))):
        if position in followed:
            followed.update(graph.nodes[position].args)
    for position, node in enumerate(graph.nodes):
        if node.op == "lookup":
            for arg in (arg for arg in node.args if graph.nodes[arg].op != "constant"):
                yield arg, f"{_side(graph, arg)} is as it was when {node.name} was looked up"
        # Such a figure may still count, as a stoppage's length does when it picks the rows that are claimed.
        elif node.op == "input" and node.value is not None and position not in followed:
            yield position, f"{node.name} is as recorded: no formula carries it to the result"


def _branch(sheet: Sheet, graph: Graph, formulas: Formulas, branch: Comparison) -> None:
    relation = branch.relation if branch.outcome else _OPPOSITES[branch.relation]
    sides, row = (branch.left, branch.right), sheet.row + 1
    left, right = (graph.nodes[side].value or ZERO for side in sides)
    holds = f"B{row}{relation}D{row}"
    # Where the ledger has a tie, binary arithmetic may miss it by a hair, and that is no crossing.
    behind = (graph.nodes[at].value or ZERO for side in sides for at in graph.nodes[side].args)
    tolerance = _tolerance(left, right, *behind)
    if abs(left - right) <= Decimal(tolerance):
        holds = f"OR({holds},ABS(B{row}-D{row})<={tolerance})"
    sign = _SHOWN.get(relation, relation)
    sheet.add(
        f"{_side(graph, branch.left)} {sign} {_side(graph, branch.right)}",
        _live(formulas, branch.left),
        sign,
        _live(formulas, branch.right),
        graph.nodes[branch.left].unit or "-",
        _verdict(holds, "CROSSED"),
    )


def _tolerance(*numbers: Decimal) -> str:
    return f"{float(max(map(abs, numbers)) * Decimal(NOISE)):.0E}"


def _side(graph: Graph, position: int) -> str:
    return graph.nodes[position].name or formula(graph, position)


def _figure(value: Decimal | None, style: str, text: str = "") -> Cell:
    return Cell("each row", "caption") if value is None else Cell(value, style, text, "", computed_format(value))


def _live(formulas: Formulas, position: int) -> Cell:
    return _figure(formulas.nodes[position].value, "figure", formulas.of(position))


def _verdict(holds: str, otherwise: str) -> Cell:
    return Cell(_HOLDS, "verdict", f'IF({holds},"{_HOLDS}","{otherwise}")')
