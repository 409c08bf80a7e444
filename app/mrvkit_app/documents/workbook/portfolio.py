"""A project's report and the portfolio as workbooks. Totals and the lender's part are formulas."""

from __future__ import annotations

import io
from collections.abc import Callable, Sequence
from decimal import Decimal

import xlsxwriter
from xlsxwriter.utility import xl_col_to_name

from mrvkit import __version__
from mrvkit.quantities.numbers import add_exactly
from mrvkit_app.agreed_plans import plan_rows, plan_title
from mrvkit_app.documents.project_pages import ProjectReport
from mrvkit_app.documents.workbook.sheet import TONNES, Book, Cell, Sheet
from mrvkit_app.documents.year_tables import YearTable
from mrvkit_app.totals import UNNAMED, remarks_on
from mrvkit_app.wording import SHARED_BY_DAYS
from mrvkit_ledger.procedure.portfolio import MEASURES, Group, Portfolio

_COLOURS = ("#B9C5CD", "#5B7385", "#14705A")


def _written(write: Callable[[Book], None]) -> bytes:
    buffer = io.BytesIO()
    with xlsxwriter.Workbook(buffer, {"in_memory": True}) as workbook:
        write(Book(workbook, footer=f"Made by mrvkit {__version__}"))
    return buffer.getvalue()


def _tonnes(amount: Decimal | None, formula: str = "", style: str = "figure") -> Cell:
    return Cell(amount, style, "" if amount is None else formula, number_format=TONNES)


def _totals(sheet: Sheet, rows: Sequence[Sequence[Cell]], summed: Sequence[int]) -> list[Cell]:
    """Return the totals of the rows that were just added. `summed` are columns."""
    cells = [Cell("Total", "symbol"), *(Cell(None, "figure") for _ in rows[0][1:])]
    for column in summed:
        amounts = (row[column].value for row in rows)
        total = add_exactly(amount for amount in amounts if isinstance(amount, Decimal))
        cells[column] = _tonnes(total, f"SUM({sheet.area(sheet.row - len(rows), sheet.row - 1, column)})", "result")
    return cells


def _groups_sheet(book: Book, name: str, groups: Sequence[Group], top: Callable[[Sheet], None]) -> tuple[Sheet, int]:
    """Returns the sheet, and the row of the first group."""
    compares, attributes = any(group.against_plan for group in groups), any(group.attributed for group in groups)
    titles = [title.capitalize() for title in (name, *MEASURES)]
    titles += ["Planned, in the days that have both", "Monitored, in those days", "Against plan"] * compares
    titles += [f"Lender's part, {measure}" for measure in MEASURES] * attributes
    sheet = book.sheet(f"By {name}", (12 if name == "year" else 26, *[15] * (len(titles) - 1)))
    top(sheet)
    sheet.heading(f"Reductions by {name}, in tCO2e")
    sheet.header(*titles, right=range(1, len(titles)))
    first, rows = sheet.row, []

    def against_plan(planned: Decimal | None, monitored: Decimal | None) -> Cell:
        if planned is None or monitored is None or planned <= 0:
            return Cell(None, "figure")
        return Cell(
            monitored / planned - 1, "figure", f"F{sheet.row + 1}/E{sheet.row + 1}-1", number_format="+0.0%;-0.0%;0.0%"
        )

    for group in groups:
        label = f"{group.value or UNNAMED[name]}{' *' * (name == 'year' and group.shared_by_days)}"
        row = [Cell(label), *(_tonnes(getattr(group.totals, measure)) for measure in MEASURES)]
        if compares:
            both = (group.against_plan.planned, group.against_plan.monitored) if group.against_plan else (None, None)
            row += [*map(_tonnes, both), against_plan(*both)]
        if attributes:
            row += [_tonnes(getattr(group.attributed, measure, None)) for measure in MEASURES]
        sheet.add(*row)
        rows.append(row)
    if rows:
        sheet.add(*_totals(sheet, rows, [at for at, title in enumerate(titles) if at and title != "Against plan"]))
    if name == "year" and any(group.shared_by_days for group in groups):
        sheet.across(f"* {SHARED_BY_DAYS}")
    return sheet, first


def _chart(sheet: Sheet, first: int, count: int) -> None:
    chart = sheet.book.workbook.add_chart({"type": "column"})
    for column, (measure, colour) in enumerate(zip(MEASURES, _COLOURS, strict=True), 1):
        years, values = (f"={sheet.area(first, first + count - 1, at)}" for at in (0, column))
        chart.add_series(
            {"name": measure.capitalize(), "categories": years, "values": values, "fill": {"color": colour}}
        )
    chart.set_y_axis(
        {"name": "tCO2e", "num_format": "#,##0", "major_gridlines": {"visible": True, "line": {"color": "#D8DEE1"}}}
    )
    chart.set_legend({"position": "bottom"})
    chart.set_size({"width": min(900, 7 * sum(sheet.widths)), "height": 300})
    sheet.worksheet.fit_to_pages(1, 1)  # or a page break would cut the chart
    sheet.worksheet.insert_chart(sheet.row + 1, 0, chart)


def _year_sheet(book: Book, title: str, table: YearTable, project: str) -> None:
    sheet = book.sheet(title, (9, 17, *[15] * len(table.titles)))
    sheet.across(f"{title} reductions by year, in tCO2e: {project}", "title")
    sheet.header("Year", "Days", *table.titles, right=range(2, 2 + len(table.titles)), repeat=True)
    letters, rows = [xl_col_to_name(at) for at in range(2, 3 + len(table.names))], []
    for year in table.rows:
        *parts, reductions, share = (f"{letter}{sheet.row + 1}" for letter in letters)
        row = [Cell(f"{year.year}{' *' * year.shared_by_days}"), Cell(year.days or "Whole year")]
        row += [_tonnes(year.results.get(name)) for name in table.names[:-1]]
        row.append(_tonnes(year.results["reductions"], "-".join(parts) * ("baseline" in year.results), "result"))
        if table.has_share:
            row.append(Cell(year.share, "figure", number_format="0.0#%"))
            row.append(_tonnes(year.attributed, f"{reductions}*{share}" * (year.share is not None)))
        sheet.add(*row)
        rows.append(row)
    sheet.add(*_totals(sheet, rows, [at for at, each in enumerate(table.titles, 2) if each != "Finance share"]))
    for remark in (*[f"* {SHARED_BY_DAYS}"] * table.total.shared_by_days, *table.remarks):
        sheet.across(remark)


def project_workbook(report: ProjectReport) -> bytes:
    status, warnings = report.status, report.warnings

    def top(sheet: Sheet) -> None:
        sheet.across(report.title, "title")
        sheet.across(f"{report.subtitle}. State: {status.state}.")
        for alert in status.alert_notices:
            sheet.across(f"ALERT: {alert.in_words}", "alert")
        for finding in report.open_findings:
            sheet.across(f"Open finding {finding.entry}, on entry {finding.on}: {finding.text}", "alert")
        for change in status.history.changes:
            sheet.across(f"Material change from {change.date} (entry {change.entry}): {change.text}")
        if warnings:
            sheet.across(f"Warnings: {len(warnings):,}. The sheet Warnings has them.", "alert")
        for remark in report.remarks:
            sheet.across(remark)

    def write(book: Book) -> None:
        sheet, first = _groups_sheet(book, "year", years := status.years, top)
        if years:
            _chart(sheet, first, len(years))
        for title, table in report.tables.items():
            _year_sheet(book, title, table, report.title)
        sheet = book.sheet("Entries", (8, 12, 25, 15, 44))
        sheet.across("Entries", "title")
        sheet.across("For an entry's inputs and live formulas, run: mrv report N -o FILE.xlsx")
        sheet.header("Entry", "Stage", "Period", "tCO2e", "State", right=(3,), repeat=True)
        for figure in status.history.figures.values():
            amount = _tonnes(figure.reductions, style="figure" if figure.stands else "recorded")
            sheet.add(str(figure.entry), figure.stage.capitalize(), str(figure.period), amount, status.state_of(figure))
        if warnings:
            sheet = book.sheet("Warnings", (104,))
            sheet.across("Warnings on the figures that count", "title")
            for warning in warnings:
                sheet.add(warning)
        if status.monitoring_plans:
            sheet = book.sheet("Monitoring plan", (34, 44, 26))
            sheet.across("Monitoring plan", "title")
            for agreed in status.monitoring_plans:
                sheet.heading(plan_title(agreed))
                sheet.header("What is measured", "How", "How often")
                for row in plan_rows(agreed):
                    sheet.add(*row)

    return _written(write)


def portfolio_workbook(portfolio: Portfolio, dimensions: Sequence[str]) -> bytes:
    def top(sheet: Sheet) -> None:
        sheet.across(f"Portfolio{f' as of {portfolio.as_of}' if portfolio.as_of else ''}", "title")
        if any(history.confidential for history in portfolio.projects):
            sheet.across("This workbook names confidential projects, and is not for publication.", "alert")
        for remark in remarks:
            sheet.across(remark)
        remarks.clear()

    def write(book: Book) -> None:
        for name in dict.fromkeys(dimensions):
            if name != "fund" or portfolio.funds or len(dimensions) == 1:
                sheet, first = _groups_sheet(book, name, groups := portfolio.groups(name), top)
                if name == "year" and groups:
                    _chart(sheet, first, len(groups))
        sheet = book.sheet("Entries by year", (8, 24, 8, 9, 22, 14, 11, 9, 15, 10, 15, 10, 16))
        titles = ["Entry", "Project", "Year", "Country", "Methodology", "Fund", "Stage", "Verified", "tCO2e"]
        titles += ["Finance share", "Lender's part", "Shared by days", "Sign-off"]
        sheet.header(*titles, right=(0, 2, 8, 9, 10), repeat=True)
        for line in portfolio.lines:
            row, share = sheet.row + 1, line.finance_share
            sheet.add(
                Cell(Decimal(line.entry), "figure"),
                line.project or UNNAMED["project"],
                Cell(Decimal(line.year), "figure"),
                *(line.country, line.methodology, line.fund, line.stage, "Yes" if line.verified else "No"),
                _tonnes(line.reductions),
                Cell(share, "figure", number_format="0.0#%"),
                _tonnes(None if share is None else line.attributed, f"I{row}*J{row}"),
                "Yes" if line.shared_by_days else "No",
                line.trust.brief if line.trust else "",
            )
        sheet.worksheet.autofilter(0, 0, sheet.row - 1, len(sheet.widths) - 1)

    remarks = [
        *remarks_on(portfolio),
        f"From the ledger's first {portfolio.entries:,} entries; the last has the SHA-256 {portfolio.head}.",
    ]
    return _written(write)
