"""The sheet Selections: which items of each list count, and why."""

from __future__ import annotations

from mrvkit import Calculation
from mrvkit_cli.reports.workbook.sheet import Book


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
