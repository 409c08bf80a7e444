"""The sheets for what was given: inputs, defaults, meters and the items that were selected from lists.

Inputs is laid out as a JCM monitoring sheet is. A writer of figures returns formulas that count the edited cells.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from decimal import Decimal

import attrs

from mrvkit import Calculation
from mrvkit_app.documents.meters import gap_lines, plot_caption, stamp_text
from mrvkit_app.documents.outline import Given, answer, statements
from mrvkit_app.documents.workbook.series import Readings
from mrvkit_app.documents.workbook.sheet import NOISE, Book, Cell, Sheet, computed_format, given_format

_COMMON = ("No.", "Parameter", "Description", "Value", "Unit", "As recorded")
_COMMON_WIDTHS = (6, 13, 21, 14, 11, 13)
_VALUE, _RECORDED = 3, 5


def write_inputs(book: Book, calculation: Calculation, readings: Readings, givens: Sequence[Given]) -> list[str]:
    sheet = book.sheet("Inputs", (*_COMMON_WIDTHS, 19, 14, 12, 17, 30), unprinted=1)
    _top(sheet, calculation, "Inputs")
    headers = ("Source of data", "Measurement method", "Monitoring frequency", "Other comments", "Key")

    def details(given: Given) -> list[str]:
        item, year = given.input, given.node.year
        comments = {
            "Uncertainty": given.uncertainty,
            "Evidence": ", ".join(item.evidence),
            "Readings": item.readings and (f"The part for {year}" if year else item.readings.get("summary")),
        }
        comment = "\n".join(f"{label}: {text}" for label, text in comments.items() if text)
        return [item.source or "None given", item.method, item.frequency, comment, item.key]

    edits = []
    monitored = "monitored" if calculation.project.stage == "monitored" else "to be monitored"
    for kind, title in (
        ("monitored", f"Table 1: Parameters {monitored} ex post"),
        ("fixed", "Table 2: Project-specific parameters fixed ex ante"),
    ):
        sheet.heading(title)
        edits += _table(sheet, readings, [given for given in givens if given.kind == kind], headers, details)
    if stated := statements(calculation):
        sheet.heading("Table 3: Choices and statements, which only a new calculation can change")
        titles = {"Description": 3, "Stated": 3, "Source of data": 3, "Evidence": 1, "Key": 1}
        sheet.add(*(Cell(title, "header", span=span) for title, span in titles.items()))
        for item in stated:
            source = item.source or ("Default" if item.origin == "default" else "")
            texts = (item.description, answer(item), source, ", ".join(item.evidence), item.key)
            sheet.add(*(Cell(text, span=span) for text, span in zip(texts, titles.values(), strict=True)))
    return edits


def write_defaults(book: Book, calculation: Calculation, readings: Readings, givens: Sequence[Given]) -> list[str]:
    if not any(given.kind == "default" for given in givens):
        return []
    sheet = book.sheet("Defaults", (*_COMMON_WIDTHS, 44, 16, 30), unprinted=1)
    _top(sheet, calculation, "Defaults and factors")
    sheet.row += 1
    sheet.worksheet.repeat_rows(sheet.row)
    return _table(
        sheet,
        readings,
        [given for given in givens if given.kind == "default"],
        ("Citation", "95% range", "Key, or table cell"),
        lambda given: [given.input.source, given.uncertainty, given.origin],
    )


def _top(sheet: Sheet, calculation: Calculation, title: str) -> None:
    sheet.across(f"{title}: {calculation.project.id}, {calculation.project.period}", "title")
    result = Cell(calculation.reductions, "result", "reductions", number_format="#,##0.00")
    sheet.add(Cell("Emission reductions", "symbol", span=_VALUE), result, "tCO2e")
    sheet.status()
    sheet.worksheet.freeze_panes(sheet.row, 0)


def _table(
    sheet: Sheet,
    readings: Readings,
    givens: Sequence[Given],
    headers: Sequence[str],
    details: Callable[[Given], list[str]],
) -> list[str]:
    if not givens:
        sheet.across("None.")
        return []
    sheet.header(*_COMMON, *headers, right=(_VALUE, _RECORDED))
    first = sheet.row
    for number, given in enumerate(givens, 1):
        value, recorded = _figures(given, readings)
        node = given.node
        symbol = Cell(node.name, "symbol")
        sheet.add(f"({number})", symbol, given.input.description, value, node.unit or "-", recorded, *details(given))
    last = sheet.row - 1
    sheet.numbers_only(first, last, _VALUE)
    sheet.highlight(first, last, _VALUE, f"ABS(D{first + 1}-F{first + 1})>{NOISE}*ABS(F{first + 1})")
    values, records = sheet.area(first, last, _VALUE), sheet.area(first, last, _RECORDED)
    return [f"SUMPRODUCT(--(ABS({values}-{records})>{NOISE}*ABS({records})))"]


def _figures(given: Given, readings: Readings) -> tuple[Cell, Cell]:
    """Return the figure for the period, and a copy that stays as it was recorded."""
    formulas = readings.formulas
    single = next((at for at in given.positions if not formulas.nodes[at].interval), None)
    name = "" if single is None else formulas.names[single]
    if (figure := given.figure) is None:
        return Cell(None, "figure"), Cell(None, "recorded")
    (formula,) = readings.from_finer_rows(attrs.evolve(given.node, interval=""), [figure]) or [""]
    shown = computed_format(figure) if given.input.readings else given_format(figure)
    value = Cell(figure, "figure" if formula or not name else "input", formula, name, shown)
    return value, Cell(figure, "recorded", number_format=shown)


def write_meters(book: Book, givens: Sequence[Given]) -> None:
    metered = [(given, given.input.readings) for given in givens if given.input.readings]
    for number, (given, readings) in enumerate(metered, 1):
        sheet = book.sheet(f"Meter {number}", (20, 18, 60))
        sheet.across(f"{given.node.name}: {given.input.description}", "title")
        sheet.across(readings["summary"])
        sheet.heading("Checks and gaps")
        for check in readings["checks"]:
            sheet.add(check["name"], "Passed" if check["passed"] else "Flagged", check["detail"])
        for line in gap_lines(readings):
            sheet.add("gap", Cell(line, span=2))
        points = [(start, text and Decimal(text)) for start, text in readings["plot"]["points"]]
        sheet.heading("Readings")
        sheet.across(
            "What the file has for each row below, with no gap filled and nothing corrected. The formulas use the "
            "figures on the sheets Inputs and By month, By day or By hour. The ledger has the whole file."
        )
        sheet.header("Start", plot_caption(readings), right=(1,))
        for start, value in points:
            figure = (
                Cell("no reading", "caption")
                if value is None
                else Cell(value, "recorded", number_format=given_format(value))
            )
            sheet.add(stamp_text(start), figure)


def write_selections(book: Book, calculation: Calculation) -> None:
    if not calculation.selections:
        return
    sheet = book.sheet("Selections", (40, 12, 8, 70))
    sheet.across("Which items of each list count", "title")
    sheet.across("No formula uses this sheet. Only a new calculation can change what is selected.")
    for selected in calculation.selections:
        sheet.heading(f"{selected.title} ({selected.ref}): {selected.summary}")
        sheet.header("Name", "Date", "Status", "Reason")
        for item in selected.items:
            sheet.add(item.name, item.date, "In" if item.included else "Out", item.reason)
