"""A sheet for each interval, with a row for each hour, day or month and a column for each series."""

from __future__ import annotations

from bisect import bisect_left
from collections.abc import Iterator, Sequence
from decimal import Decimal
from itertools import pairwise

from xlsxwriter.utility import xl_col_to_name

from mrvkit import InputError, Interval, Period, Problem
from mrvkit.quantities.numbers import ZERO
from mrvkit.quantities.operations import rows_of
from mrvkit.quantities.value import INTERVALS
from mrvkit_cli.reports.outline import Given
from mrvkit_cli.reports.workbook.formulas import ROW, Formulas, literal
from mrvkit_cli.reports.workbook.sheet import NOISE, Book, Cell, Sheet, computed_format

_FIRST_ROW = 6
_MOST_ROWS = 1_048_576 - _FIRST_ROW
_STAMPS = {"hour": "yyyy-mm-dd hh:mm"}
_WIDTH = 18
_MOST_PRINTED, _SAMPLE_PRINTED = 400, 48


def sheet_name(interval: str) -> str:
    return f"By {interval}"


def recorded_name(formulas: Formulas, position: int) -> str:
    """The name of the copy of a look-up's argument, as it was when the look-up was made."""
    return f"_recorded_{formulas.names[position]}"


def period_figure(given: Given, formulas: Formulas) -> tuple[Decimal | None, str]:
    """A given's figure for the whole period, and the formula that takes it from its rows, if one does."""
    figure = Decimal(given.input.value) if given.input.readings else given.node.value
    finest = _finest(given, formulas)
    if figure is None or finest is None:
        return figure, ""
    function = _function_giving([figure], [rows_of(formulas.data[finest])])
    return figure, f"{function}({formulas.names[finest]})" if function else ""


def write_series(book: Book, period: Period, formulas: Formulas, givens: Sequence[Given]) -> list[str]:
    """Returns formulas that count the columns of readings whose sum differs from the record."""
    finest = {position: _finest(given, formulas) for given in givens for position in given.positions}
    looked_up = {arg for node in formulas.nodes if node.op == "lookup" for arg in node.args}
    edits = []
    for interval in (interval for interval in INTERVALS if interval in formulas.columns):
        positions, starts = formulas.columns[interval], period.edges(interval)[:-1]
        if len(starts) > _MOST_ROWS:
            cause = f"the period has more {interval}s than a sheet has rows"
            raise InputError(Problem("", cause, "calculate shorter periods"))
        copied = [position for position in positions if position in looked_up]
        sheet = book.sheet(sheet_name(interval), (17, *[_WIDTH] * (len(positions) + len(copied))))
        _top(sheet, interval, formulas, positions, copied)
        if len(starts) > _MOST_PRINTED:
            sheet.put(
                2, 0, Cell(f"Of {len(starts):,} rows, the first {_SAMPLE_PRINTED} are printed.", "remark", span=2)
            )
            sheet.worksheet.print_area(0, 0, _FIRST_ROW + _SAMPLE_PRINTED - 1, len(sheet.widths) - 1)
        stamp = _STAMPS.get(interval, "yyyy-mm-dd")
        _column(sheet, 0, (Cell(start, "stamp", number_format=stamp) for start in starts))
        for column, position in enumerate(positions, 1):
            rows, name = rows_of(formulas.data[position]), formulas.names[position]
            texts = _row_formulas(position, finest.get(position), period, interval, formulas)
            style, shown = "figure" if texts else "input", computed_format(max(map(abs, rows)))
            cells = zip(rows, texts or [""] * len(rows), strict=True)
            _column(sheet, column, (Cell(value, style, text, number_format=shown) for value, text in cells), name)
            if not texts:
                sheet.numbers_only(_FIRST_ROW, _FIRST_ROW + len(rows) - 1, column)
                size = literal(sum(map(abs, rows), ZERO))
                edits.append(f"(ABS(SUM({name})-({literal(sum(rows, ZERO))}))>{NOISE}*{size})")
        for column, position in enumerate(copied, len(positions) + 1):
            rows = rows_of(formulas.data[position])
            shown = computed_format(max(map(abs, rows)))
            copies = (Cell(value, "recorded", number_format=shown) for value in rows)
            _column(sheet, column, copies, recorded_name(formulas, position))
    return edits


def _top(sheet: Sheet, interval: str, formulas: Formulas, positions: list[int], copied: list[int]) -> None:
    nodes = [formulas.nodes[position] for position in (*positions, *copied)]
    names = [formulas.nodes[at].name or formulas.names[at] for at in (*positions, *copied)]
    about = [formulas.nodes[at].description or formulas.in_symbols(at) for at in positions]
    about += ["As it was for the look-up"] * len(copied)
    sheet.across(f"Series by the {interval}", "title")
    sheet.status()
    sheet.row += 1
    sheet.add(Cell("Start", "header"), *(Cell(name, "header right") for name in names))
    sheet.add("", *(Cell(text, "caption") for text in about))
    sheet.add("", *(Cell(node.unit or "-", "caption") for node in nodes))
    sheet.worksheet.repeat_rows(_FIRST_ROW - 3, _FIRST_ROW - 1)
    sheet.worksheet.repeat_columns(0)
    sheet.worksheet.freeze_panes(_FIRST_ROW, 1)


def _column(sheet: Sheet, column: int, cells: Iterator[Cell], name: str = "") -> None:
    row = _FIRST_ROW
    for row, cell in enumerate(cells, _FIRST_ROW):
        sheet.put(row, column, cell)
    if name:
        sheet.define(name, sheet.area(_FIRST_ROW, row, column))


def _row_formulas(
    position: int, finest: int | None, period: Period, interval: Interval, formulas: Formulas
) -> list[str]:
    """Empty for rows that are typed in. A meter's coarser rows follow its finest, so that one edit moves both."""
    rows = rows_of(formulas.data[position])
    if position in formulas.texts:
        return [formulas.texts[position].replace(ROW, str(_FIRST_ROW + row + 1)) for row in range(len(rows))]
    if finest is None or finest == position:
        return []
    finer = next(name for name in INTERVALS if name == formulas.nodes[finest].interval)
    edges = period.edges(finer)
    spans = list(pairwise(bisect_left(edges, edge) for edge in period.edges(interval)))
    function = _function_giving(rows, [rows_of(formulas.data[finest])[start:end] for start, end in spans])
    letter = xl_col_to_name(formulas.columns[finer].index(finest) + 1)
    areas = (
        f"'{sheet_name(finer)}'!{letter}{_FIRST_ROW + start + 1}:{letter}{_FIRST_ROW + end}" for start, end in spans
    )
    return [f"{function}({area})" for area in areas] if function else []


def _finest(given: Given, formulas: Formulas) -> int | None:
    series = [position for position in given.positions if formulas.nodes[position].interval]
    return max(series, key=lambda position: len(rows_of(formulas.data[position])), default=None)


def _function_giving(figures: Sequence[Decimal], groups: Sequence[Sequence[Decimal]]) -> str:
    """SUM or AVERAGE, if it gives each figure from its group of rows."""
    for function in ("SUM", "AVERAGE"):
        found = (sum(group, ZERO) / (len(group) if function == "AVERAGE" else 1) for group in groups)
        if all(abs(a - b) <= abs(b) * Decimal("1e-14") for a, b in zip(found, figures, strict=True)):
            return function
    return ""
