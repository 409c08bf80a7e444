"""LibreOffice, given only the formulas, reaches the ledger's figures for every project that we have."""

import copy
import re
from contextlib import suppress
from decimal import Decimal

import attrs
import pytest

from mrvkit import RESULTS, Files, MrvError, calculate, calculate_from
from mrvkit.project.document import load_document
from mrvkit_app.documents.workbook import write_workbook
from mrvkit_ledger import Ledger, record
from spreadsheets import Workbook
from support import EXAMPLES, ROOT

PROJECTS = [
    path
    for folder in (EXAMPLES, ROOT / "tests" / "projects")
    for path in sorted(folder.rglob("*.toml"))
    # The example plugin is not installed, the solar park is in test_years.py, and a meeting's file is no project.
    if not {"plugins", "solar-park"} & {*path.relative_to(folder).parts}
    and re.search("^(methodology|extends) =", path.read_text("utf-8"), re.MULTILINE)
]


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
    return calculation.graph.comparisons, [
        node.recorded if node.op in ("lookup", "constant") else node.op for node in nodes
    ]


def edited_project(path, calculation, registry, workbook):
    """Lowers the inputs, each by another share. A group that changes the route is halved and tried again."""
    document, edits = load_document(path.name, Files.in_folder(path.parent)), {}
    checks = workbook.column("Checks", "A") if "Checks" in workbook.reader.sheet_names else []
    held = tuple(text.partition("[")[0].split()[0] for text in checks if "as recorded" in text)
    figures = [
        item for item in calculation.inputs if item.symbol not in ("", *held) and item.origin in ("given", "table")
    ]
    figures = [item for item in figures if item.inherited_from != "grid.toml"]  # not in the project's own file
    groups = [[(item, Decimal(item.value) * (1 - Decimal(n) / 1000)) for n, item in enumerate(figures, 1)]]
    while groups:
        group, attempt = groups.pop(), document
        for item, figure in group:
            attempt = with_figure(attempt, item.key, f"{figure:f} {item.unit}")
        with suppress(MrvError):
            changed = calculate_from(attempt, Files.in_folder(path.parent), registry=registry)
            if route(changed) == route(calculation):
                document, calculation = attempt, changed
                edits |= {item.key: figure for item, figure in group}
                continue
        if len(group) > 1:
            groups += [group[: len(group) // 2], group[len(group) // 2 :]]
    return calculation, edits


def test_formulas_reach_the_result_before_and_after_inputs_change(registry, recalculated, tmp_path):
    workbooks, expected = {}, {}
    for number, path in enumerate(PROJECTS):
        with Ledger(tmp_path / f"{number}.db") as ledger:
            entry = record(ledger, calculate(path, registry=registry))
        write_workbook(entry.calculation, tmp_path / "w.xlsx", entry)
        name, workbook = str(path.relative_to(ROOT)), Workbook(tmp_path / "w.xlsx")
        changed, edits = edited_project(path, entry.calculation, registry, workbook)
        assert changed.reductions != entry.calculation.reductions, name
        keys = enumerate(workbook.column("Inputs", "K"), 1)
        cells = {("Inputs", f"D{row}"): edits[key] for row, key in keys if key in edits}
        workbooks |= {(name, "Agrees"): (workbook, {}), (name, "Edited"): (workbook, cells)}
        expected |= {(name, "Agrees"): entry.calculation, (name, "Edited"): changed}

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
