"""LibreOffice, given only the formulas, reaches the ledger's figures for every project that we have."""

import copy
import re
from decimal import Decimal

import attrs
import openpyxl
import pytest

from mrvkit import RESULTS, Files, MrvError, calculate, calculate_from
from mrvkit.project.document import load_document
from mrvkit_cli.reports.workbook import write_workbook
from mrvkit_ledger import Ledger, record
from support import EXAMPLES, ROOT

PROJECTS = [
    *sorted(path for path in EXAMPLES.rglob("*.toml") if "plugins" not in path.relative_to(EXAMPLES).parts),
    *sorted((ROOT / "tests" / "projects").glob("*.toml")),
]
VALUE, KEY = 3, 10


def with_figure(document, key, text):
    content = table = copy.deepcopy(document.content)
    *path, last = (int(step) - 1 if step.isdigit() else step for step in re.findall(r"[^.\[\]]+", key))
    for step in path:
        table = table if step == 0 and isinstance(table, dict) else table[step]  # one table may stand for a list
    table[last] = text
    return attrs.evolve(document, content=content)


def route(calculation):
    """What a workbook cannot follow if it changes."""
    nodes = calculation.graph.nodes
    return calculation.graph.comparisons, [node.value if node.op == "lookup" else node.op for node in nodes]


def edited_project(path, calculation, registry):
    """Lowers as many inputs as can be lowered with no change of route, each by another share."""
    document, edits = load_document(path.name, Files.in_folder(path.parent)), {}
    for count, item in enumerate(calculation.inputs):
        if item.symbol and item.origin in ("given", "table"):
            figure = Decimal(item.value) * (1 - Decimal(count + 1) / 1000)
            attempt = with_figure(document, item.key, f"{figure:f} {item.unit}")
            try:
                changed = calculate_from(attempt, Files.in_folder(path.parent), registry=registry)
            except MrvError:
                continue
            if route(changed) == route(calculation):
                document, calculation, edits[item.key] = attempt, changed, figure
    return calculation, edits


def test_formulas_reach_the_result_before_and_after_inputs_change(registry, recalculated, tmp_path):
    workbooks, expected = {}, {}
    for number, path in enumerate(PROJECTS):
        with Ledger(tmp_path / f"{number}.db") as ledger:
            entry = record(ledger, calculate(path, registry=registry))
        write_workbook(entry.calculation, tmp_path / "w.xlsx", entry)
        changed, edits = edited_project(path, entry.calculation, registry)
        assert changed.reductions != entry.calculation.reductions, path
        name = f"{path.parent.name}/{path.stem}"
        for state, calculation in (("Agrees", entry.calculation), ("Edited", changed)):
            workbooks[name, state], expected[name, state] = openpyxl.load_workbook(tmp_path / "w.xlsx"), calculation
        for row in workbooks[name, "Edited"]["Inputs"].iter_rows():
            if row[KEY].value in edits:
                row[VALUE].value = float(edits[row[KEY].value])

    for (name, state), results in recalculated(workbooks).items():
        calculation = expected[name, state]
        wanted = {total: float(calculation.result(total)) for total in RESULTS}
        assert {total: results[total] for total in RESULTS} == pytest.approx(wanted, rel=1e-11), (name, state)
        assert results["whole_tonnes"] == calculation.whole_tonnes, (name, state)
        assert results["status"].startswith(state), (name, results["status"])
        if state == "Agrees":
            terms = zip(results.column("Calculation", "E"), results.column("Calculation", "G"), strict=True)
            live, recorded = zip(*(pair for pair in terms if isinstance(pair[1], int | float)), strict=True)
            assert live == pytest.approx(recorded, rel=1e-11), name
