"""A sheet for each meter: what the entry says of its file, and its readings in brief."""

from __future__ import annotations

from collections.abc import Sequence
from decimal import Decimal

from mrvkit_cli.reports.meters import gap_lines, plot_caption, stamp_text
from mrvkit_cli.reports.outline import Given
from mrvkit_cli.reports.workbook.sheet import Book, Cell, given_format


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
