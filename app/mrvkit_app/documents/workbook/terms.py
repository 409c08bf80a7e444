"""The sheets for what was calculated: every term, and the calendar years."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

from xlsxwriter.utility import xl_col_to_name

from mrvkit import RESULTS, Calculation
from mrvkit.quantities.numbers import EXACT, add_exactly
from mrvkit_app.documents.outline import equations, equations_by_year
from mrvkit_app.documents.workbook.checks import unmoved
from mrvkit_app.documents.workbook.formulas import Formulas, fits_a_cell
from mrvkit_app.documents.workbook.series import sheet_name
from mrvkit_app.documents.workbook.sheet import TONNES, Book, Cell, Sheet, computed_format
from mrvkit_app.wording import RESULT_TITLES, SHARED_BY_DAYS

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


_LEADING = (14, 30, 11, 15)


def write_years(book: Book, calculation: Calculation, formulas: Formulas) -> None:
    terms = equations_by_year(calculation)
    if not (terms or calculation.vintages or calculation.project.finance_share):
        return
    years = [str(year) for year in calculation.by_year]
    others = [name for name in terms if name not in years]
    sheet = book.sheet("Years", (*_LEADING, *[13] * max(len(years), len(others))))
    sheet.add(Cell(f"Year by year: {calculation.project.id}", "title", span=len(_LEADING)))
    sheet.worksheet.freeze_panes(0, 2)
    sheet.worksheet.repeat_columns(0, 1)
    _totals(sheet, calculation, formulas, years)
    for title, columns in (
        ("The terms of each calendar year", years),
        ("The terms of other parts of the period", others),
    ):
        if any(name in terms for name in columns):
            sheet.row += 1
            sheet.add(Cell(title, "heading", span=len(_LEADING)))
            _terms(sheet, formulas, {name: terms.get(name, []) for name in columns})


def _totals(sheet: Sheet, calculation: Calculation, formulas: Formulas, years: Sequence[str]) -> None:
    lead, period = len(_LEADING), calculation.project.period
    sheet.header("", "", "Unit", "Total", *years, right=range(lead - 1, lead + len(years)))
    letters = [xl_col_to_name(lead + at) for at in range(len(years))]

    def across() -> str:
        return f"SUM({letters[0]}{sheet.row + 1}:{letters[-1]}{sheet.row + 1})"

    for name in RESULTS:
        style = "result" if name == "reductions" else "figure"
        texts = [formulas.of(vintage.results[name]) for vintage in calculation.vintages] or [
            f"{name}*{days.day_count}/{period.day_count}" for days in period.calendar_years()
        ]
        amounts = zip(years, calculation.result_by_year(name).values(), texts, strict=True)
        cells = [Cell(amount, style, text, f"{name}_in_{year}", TONNES) for year, amount, text in amounts]
        sheet.add(
            Cell(RESULT_TITLES[name], "symbol", span=2),
            "tCO2e",
            Cell(calculation.result(name), style, across(), "", TONNES),
            *cells,
        )
    if shares := dict(calculation.project.finance_share):
        sheet.add(
            Cell("Finance share", span=2),
            "-",
            "",
            *(Cell(share, "input", number_format="0.0#%") for share in shares.values()),
        )
        parts = [EXACT.multiply(amount, shares[year]) for year, amount in calculation.by_year.items()]
        cells = [
            Cell(part, "figure", f"{letter}{sheet.row - 1}*{letter}{sheet.row}", "", TONNES)
            for part, letter in zip(parts, letters, strict=True)
        ]
        sheet.add(
            Cell("Lender's part", "symbol", span=2),
            "tCO2e",
            Cell(add_exactly(parts), "figure", across(), "", TONNES),
            *cells,
        )
    if calculation.is_shared_by_days:
        sheet.add(Cell(SHARED_BY_DAYS, "remark", span=lead + 1))


def _terms(sheet: Sheet, formulas: Formulas, columns: Mapping[str, Sequence[int]]) -> None:
    lead, nodes = len(_LEADING), formulas.nodes
    sheet.header("Term", "Description", "Unit", "Equation", *columns, right=range(lead, lead + len(columns)))
    rows: dict[tuple[str, str, str, int], dict[str, int]] = {}
    for year, positions in columns.items():
        for at in positions:
            name = nodes[at].symbol, nodes[at].label, nodes[at].unit
            rank = next(rank for rank in range(len(positions)) if year not in rows.get((*name, rank), {}))
            rows.setdefault((*name, rank), {})[year] = at
    for (symbol, label, unit, _), found in rows.items():
        node = nodes[next(iter(found.values()))]
        cells = (_cell(formulas, found[year]) if year in found else Cell(None, "figure") for year in columns)
        title = Cell(f"{symbol}[{label}]" if label else symbol, "symbol")
        sheet.add(title, node.description or node.source, unit or "-", node.ref, *cells)


def _cell(formulas: Formulas, position: int) -> Cell:
    node = formulas.nodes[position]
    if node.value is None:
        return Cell(sheet_name(node.interval), "caption")
    style = "input" if node.op == "lookup" else "figure"
    return Cell(
        node.value, style, formulas.texts.get(position, ""), formulas.names[position], computed_format(node.value)
    )
