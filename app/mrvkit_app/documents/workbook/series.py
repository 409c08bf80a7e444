"""The sheets that hold readings and other series, with a row for each hour, day or month."""

from __future__ import annotations

from bisect import bisect_left, bisect_right
from collections import defaultdict
from collections.abc import Iterator, Sequence
from datetime import datetime
from decimal import Decimal
from itertools import pairwise

import attrs
from xlsxwriter.utility import xl_col_to_name

from mrvkit import Calculation, InputError, Interval, Node, Period, Problem
from mrvkit.quantities.numbers import ZERO
from mrvkit.quantities.operations import rows_of
from mrvkit.quantities.value import INTERVALS
from mrvkit_app.documents.outline import Given
from mrvkit_app.documents.workbook.formulas import ROW, Formulas, literal
from mrvkit_app.documents.workbook.sheet import NOISE, Book, Cell, Sheet, computed_format

FIRST_ROW = 6


def sheet_name(interval: str) -> str:
    return f"By {interval}"


def interval_of(node: Node) -> Interval:
    return next(name for name in INTERVALS if name == (node.interval or "period"))


def with_monthly_rows(calculation: Calculation) -> Calculation:
    """Adds the months of each meter that the equations take only as totals."""
    nodes = calculation.graph.nodes
    by_rows = {node.key for node in nodes if node.interval}
    totals = {node.key: node for node in nodes if node.op == "input"}
    months = (
        attrs.evolve(totals[item.key], value=None, rows=item.months, interval="month", year="", low=None, high=None)
        for item in calculation.inputs
        if item.months and item.key in totals and item.key not in by_rows
    )
    return attrs.evolve(calculation, graph=attrs.evolve(calculation.graph, nodes=(*nodes, *months)))


class Readings:
    def __init__(self, period: Period, formulas: Formulas, givens: Sequence[Given]) -> None:
        self.period, self.formulas = period, formulas
        self._series: dict[str, list[int]] = defaultdict(list)
        for given in givens:
            if given.node.op == "input":
                self._series[given.node.key] += (at for at in given.positions if formulas.nodes[at].interval)

    def first_row(self, node: Node) -> int:
        """Return where a series starts on its sheet, from 0. That of a later year starts further down."""
        if not node.year:
            return FIRST_ROW
        start = self.period.part_named(node.year).span[0]
        return FIRST_ROW + bisect_right(self.period.edges(interval_of(node)), start) - 1

    def _edges(self, node: Node) -> list[datetime]:
        return self.period.part_named(node.year).edges(interval_of(node))

    def from_finer_rows(self, node: Node, figures: Sequence[Decimal]) -> list[str]:
        """Return a formula for each of the node's figures; none if no other rows of its meter give them."""
        nodes = self.formulas.nodes

        def fineness(other: Node) -> tuple[int, bool]:
            return INTERVALS.index(interval_of(other)), bool(other.year)

        for source in sorted(self._series.get(node.key, ()), key=lambda at: fineness(nodes[at])):
            if fineness(nodes[source]) >= fineness(node):
                break
            own, edges = self._edges(node), self._edges(nodes[source])
            if not set(edges).issuperset(own):
                continue
            rows, spans = rows_of(self.formulas.data[source]), list(pairwise(bisect_left(edges, edge) for edge in own))
            if function := _function_giving(figures, [rows[start:end] for start, end in spans]):
                return [f"{function}({self._area(source, start, end, len(rows))})" for start, end in spans]
        return []

    def _area(self, source: int, start: int, end: int, count: int) -> str:
        if end - start == count:
            return self.formulas.names[source]
        node = self.formulas.nodes[source]
        letter, top = xl_col_to_name(self.formulas.columns[node.interval].index(source) + 1), self.first_row(node)
        return f"'{sheet_name(node.interval)}'!{letter}{top + start + 1}:{letter}{top + end}"


def _function_giving(figures: Sequence[Decimal], groups: Sequence[Sequence[Decimal]]) -> str:
    """Return SUM or AVERAGE, if it gives each figure from its group of rows."""
    for function in ("SUM", "AVERAGE"):
        found = (sum(group, ZERO) / (len(group) if function == "AVERAGE" else 1) for group in groups)
        if all(abs(a - b) <= abs(b) * Decimal("1e-14") for a, b in zip(found, figures, strict=True)):
            return function
    return ""


_MOST_ROWS = 1_048_576 - FIRST_ROW
_STAMPS = {"hour": "yyyy-mm-dd hh:mm"}
_WIDTH = 18
_MOST_PRINTED, _SAMPLE_PRINTED = 400, 48


def recorded_name(formulas: Formulas, position: int) -> str:
    """Return the name of the copy of a look-up's argument, as it was when the look-up was made."""
    return f"_recorded_{formulas.names[position]}"


def write_series(book: Book, readings: Readings) -> list[str]:
    """Returns formulas that count the columns of readings whose sum differs from the record."""
    period, formulas = readings.period, readings.formulas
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
            sheet.worksheet.print_area(0, 0, FIRST_ROW + _SAMPLE_PRINTED - 1, len(sheet.widths) - 1)
        stamp = _STAMPS.get(interval, "yyyy-mm-dd")
        _column(sheet, 0, (Cell(start, "stamp", number_format=stamp) for start in starts))
        for column, position in enumerate(positions, 1):
            rows, name = rows_of(formulas.data[position]), formulas.names[position]
            texts = _row_formulas(position, readings)
            first = readings.first_row(formulas.nodes[position])
            style, shown = "figure" if texts else "input", computed_format(max(map(abs, rows)))
            cells = zip(rows, texts or [""] * len(rows), strict=True)
            _column(
                sheet, column, (Cell(value, style, text, number_format=shown) for value, text in cells), name, first
            )
            if not texts:
                sheet.numbers_only(first, first + len(rows) - 1, column)
                size = literal(sum(map(abs, rows), ZERO))
                edits.append(f"(ABS(SUM({name})-({literal(sum(rows, ZERO))}))>{NOISE}*{size})")
        for column, position in enumerate(copied, len(positions) + 1):
            rows = rows_of(formulas.data[position])
            shown = computed_format(max(map(abs, rows)))
            copies = (Cell(value, "recorded", number_format=shown) for value in rows)
            _column(
                sheet, column, copies, recorded_name(formulas, position), readings.first_row(formulas.nodes[position])
            )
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
    sheet.worksheet.repeat_rows(FIRST_ROW - 3, FIRST_ROW - 1)
    sheet.worksheet.repeat_columns(0)
    sheet.worksheet.freeze_panes(FIRST_ROW, 1)


def _column(sheet: Sheet, column: int, cells: Iterator[Cell], name: str = "", first: int = FIRST_ROW) -> None:
    row = first
    for row, cell in enumerate(cells, first):
        sheet.put(row, column, cell)
    if name:
        sheet.define(name, sheet.area(first, row, column))


def _row_formulas(position: int, readings: Readings) -> list[str]:
    """Return a formula for each row of a series, or none for rows that are typed in."""
    formulas = readings.formulas
    node, rows = formulas.nodes[position], rows_of(formulas.data[position])
    if position in formulas.texts:
        first = readings.first_row(node)
        return [formulas.texts[position].replace(ROW, str(first + row + 1)) for row in range(len(rows))]
    return readings.from_finer_rows(node, rows) if node.op == "input" else []
