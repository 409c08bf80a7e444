"""Faults that show in a calculation."""

from __future__ import annotations

import math
import tempfile
from collections.abc import Iterator
from pathlib import Path

from python_calamine import CalamineWorkbook

from mrvkit import Calculation, Registry
from mrvkit_app.documents.workbook import write_workbook
from mrvkit_ledger import Ledger, record, replay


def calculation_faults(calculation: Calculation, again: Calculation, registry: Registry) -> Iterator[str]:
    """Yield what is wrong with a calculation. `again` is the same project, calculated a second time."""
    yield from _citations(calculation)
    yield from _boundary(calculation)
    if calculation.to_json() != again.to_json():
        yield "repeatability: a second run gives another record; do not read a clock, chance or changing state"
    with tempfile.TemporaryDirectory(prefix="mrvkit-") as folder:
        yield from _replay(calculation, registry, Path(folder))
        yield from _workbook(calculation, Path(folder))


def _citations(calculation: Calculation) -> Iterator[str]:
    for node in calculation.graph.nodes:
        if node.op == "term" and not (node.symbol.strip() and node.ref.strip()):
            yield f"citations: the term '{node.name}' needs a symbol and its place in the text (ref)"
        elif node.op in ("default", "factor", "lookup") and not node.source.strip():
            yield f"citations: the figure '{node.name}' has no source"
    yield from (f"citations: the check '{check.name}' has no ref" for check in calculation.checks if not check.ref)


def _boundary(calculation: Calculation) -> Iterator[str]:
    included = {item.source for item in calculation.boundary if item.included}
    if not any(source.scope == "baseline" for source in included):
        yield "boundary: it includes no source of the baseline"
    for item in calculation.boundary:
        if not item.reason.strip():
            yield f"boundary: no reason is given for '{item.source.name}'"
        if not item.included and item.source in included:
            yield f"boundary: '{item.source.name}' is both included and excluded"


def _replay(calculation: Calculation, registry: Registry, folder: Path) -> Iterator[str]:
    with Ledger(folder / "mrv.db") as ledger:
        outcome = replay(ledger, record(ledger, calculation, by="test").number, registry)
    if outcome.difference or outcome.depth < 3:
        yield f"replay: it stops at depth {outcome.depth}: {outcome.difference or '; '.join(outcome.remarks)}"


def _workbook(calculation: Calculation, folder: Path) -> Iterator[str]:
    path = folder / "report.xlsx"
    write_workbook(calculation, path)
    with CalamineWorkbook.from_path(path) as book:
        cells = [cell for row in book.get_sheet_by_index(0).to_python() for cell in row]
    figures = [cell for cell in cells if isinstance(cell, int | float)]
    if not any(math.isclose(figure, calculation.reductions, rel_tol=1e-9, abs_tol=1e-9) for figure in figures):
        yield f"workbook: its summary does not show the reductions of {calculation.reductions} tCO2e"
