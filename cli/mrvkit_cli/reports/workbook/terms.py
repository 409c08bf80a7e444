"""The sheet Calculation: every term as a live formula, beside its place in the methodology."""

from __future__ import annotations

from mrvkit import Calculation
from mrvkit_cli.reports.outline import equations
from mrvkit_cli.reports.workbook.checks import unmoved
from mrvkit_cli.reports.workbook.formulas import Formulas, fits_a_cell
from mrvkit_cli.reports.workbook.readings import sheet_name
from mrvkit_cli.reports.workbook.sheet import Book, Cell, Sheet, computed_format

_LOOKED_UP = "Looked up, not a formula"
_MOVED = "MOVED: look it up again"


def write_terms(book: Book, calculation: Calculation, formulas: Formulas) -> None:
    sheet = book.sheet("Calculation", (17, 19, 30, 44, 15, 12, 15, 18))
    sheet.across(f"Calculation: {calculation.methodology.title}", "title")
    sheet.status()
    titles = ("Equation", "Term", "Description", "Formula", "Value", "Unit", "As recorded", "Note")
    sheet.header(*titles, right=(4, 6), repeat=True)
    first, notes = sheet.row, calculation.notes
    sections = equations(calculation) | ({"Steps of long formulas": formulas.steps} if formulas.steps else {})
    for title, positions in sections.items():
        sheet.across(title, "band")
        for position in positions:
            _row(sheet, formulas, position, notes, position in calculation.results.values())
    sheet.highlight(first, sheet.row - 1, 7, f'H{first + 1}="{_MOVED}"', failed=True)


def _row(sheet: Sheet, formulas: Formulas, position: int, notes: list[str], is_total: bool) -> None:
    node, name = formulas.nodes[position], formulas.names[position]
    note = Cell(f"Reading {notes.index(node.note) + 1} on Basis" if node.note else "")
    if node.op == "lookup":
        conditions = [unmoved(formulas, arg) for arg in node.args] or ["TRUE"]
        # The sheet Checks has a row for each condition, so its count can stand in for too many.
        holds = ",".join(conditions) if fits_a_cell(conditions) else "checks_failed=0"
        note = Cell(_LOOKED_UP, "verdict", f'IF(AND({holds}),"{_LOOKED_UP}","{_MOVED}")')
    if node.value is None:
        value, recorded = Cell(f"Sheet {sheet_name(node.interval)}", "caption"), Cell(None, "recorded")
    else:
        style = "input" if node.op == "lookup" else "result" if is_total else "figure"
        value = Cell(node.value, style, formulas.texts.get(position, ""), name, computed_format(node.value))
        recorded = Cell(node.value, "recorded", number_format=value.number_format)
    symbol, description = Cell(node.name or name, "symbol"), node.description or node.source
    sheet.add(node.ref, symbol, description, formulas.in_symbols(position), value, node.unit or "-", recorded, note)
