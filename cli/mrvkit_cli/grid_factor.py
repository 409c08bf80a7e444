"""A grid's file, calculated with no project: as the one input of a methodology that does nothing else."""

from __future__ import annotations

from collections.abc import Mapping
from datetime import date
from pathlib import Path
from types import SimpleNamespace
from typing import Any

import attrs

from mrvkit import (
    BoundaryItem,
    Calculation,
    Document,
    Emission,
    Files,
    InputError,
    Methodology,
    Node,
    Registry,
    Source,
    Value,
    calculate_from,
    constant,
    fixed,
    hookimpl,
    show,
)
from mrvkit.quantities.numbers import exact_text
from mrvkit_cli.output import caution, print_json, print_table, say

_KEY = "inputs.factor"
_GRID = Source("baseline", "One MWh from the grid")
_SHOWN = ("EF_grid", "Share_LCMR", "λ", "w_OM")


@attrs.frozen
class _Inputs:
    factor: Value = fixed("EF", "tCO2/MWh", "The grid's factor", usual={"tCO2/MWh": (0, "2.5")})


@hookimpl
def boundary() -> list[BoundaryItem]:
    return [_GRID.included("It is what was asked for")]


@hookimpl
def baseline(inputs: _Inputs) -> list[Emission]:
    return [_GRID.emits("BE", inputs.factor * constant(1, "MWh"), ref="")]


@hookimpl
def register_methodologies() -> list[Methodology]:
    module = type("Hooks", (), {"Inputs": _Inputs, "boundary": boundary, "baseline": baseline})
    return [Methodology(id="grid-factor", version="1", default=True, title="A grid", citation="", module=module)]


def calculate_grid(path: Path, keys: Mapping[str, Any]) -> Calculation:
    """`keys` take the place of the file's own."""
    registry = Registry.installed()
    registry.add(SimpleNamespace(register_methodologies=register_methodologies))
    year = date.today().year
    content = {
        "id": "grid",
        "methodology": "grid-factor",
        "stage": "planned",
        "period": {"start": date(year, 1, 1), "end": date(year, 12, 31)},
        "source": "The command line",
        "inputs": {"factor": {"tool": "tool07", "grid": path.name, **keys}},
    }
    try:
        return calculate_from(
            Document("(grid)", content), Files.in_folder(path.parent), registry=registry, shown_as=str(path)
        )
    except InputError as error:
        raise InputError(*(attrs.evolve(one, key=_unprefixed(one.key)) for one in error.problems)) from None


def _unprefixed(text: str) -> str:
    return text.replace(f"{_KEY}.", "").replace(f"{_KEY}: ", "").replace(_KEY, "")


def show_grid(calculation: Calculation, with_units: bool, as_json: bool) -> None:
    figures: list[Node] = [node for node in calculation.graph.nodes if node.symbol.startswith(_SHOWN)]
    warnings, alerts = ([*map(_unprefixed, texts)] for texts in (calculation.warnings, calculation.alerts))
    caution(warnings, alerts)
    if as_json:
        print_json(
            {
                "factor": exact_text(calculation.baseline),
                "unit": "tCO2/MWh",
                "terms": {node.name: exact_text(node.value) for node in figures if node.value is not None},
                "selections": [attrs.asdict(selected) for selected in calculation.selections],
                "warnings": warnings,
                "alerts": alerts,
            }
        )
        return
    say(f"{show(calculation.baseline, 6)} tCO2/MWh", bold=True)
    rows = [
        (
            ", ".join(filter(None, [node.description, node.label])),
            show(node.value, 6),
            node.unit,
            node.ref or node.source,
        )
        for node in figures
        if node.value is not None
    ]
    say()
    print_table(("Figure", "Value", "Unit", "Place in the text"), rows, right=["Value"])
    for number, selected in enumerate(calculation.selections):
        if with_units or not number:
            say()
        say(f"{selected.title}: {selected.summary}", bold=with_units)
        if with_units:
            listed = [(one.name, one.date, "In" if one.included else "Out", one.reason) for one in selected.items]
            print_table(("Name", "Date", "Status", "Reason"), listed)
