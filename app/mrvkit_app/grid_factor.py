"""A grid's file, calculated with no project: as the one input of a methodology that does nothing else."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from datetime import date
from decimal import Decimal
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
    Notice,
    Registry,
    Selected,
    Source,
    Value,
    calculate_from,
    constant,
    fixed,
    hookimpl,
)
from mrvkit.project.scalars import CellText
from mrvkit.quantities.numbers import exact_text
from mrvkit_app.outcomes import alerts_json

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


def _calculate(path: Path, keys: Mapping[str, Any]) -> Calculation:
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
        refusal = InputError(*(attrs.evolve(one, key=_own_keys(one.key.split(", "))) for one in error.problems))
        refusal.notices = tuple(map(_in_the_file, error.notices))
        raise refusal from None


def _own_keys(keys: Iterable[str]) -> str:
    """Return the keys as the grid's own file has them."""
    return ", ".join(key.removeprefix(f"{_KEY}.") for key in keys if key != _KEY)


def _in_the_file(notice: Notice) -> Notice:
    message = notice.message.replace(f"{_KEY}.", "")
    return Notice.of(notice.code, message, _own_keys(notice.keys), severity=notice.severity, days=notice.days)


@attrs.frozen(kw_only=True)
class GridView:
    """A grid's factor in tCO2/MWh, its margins and weights, and the units that are in each margin."""

    factor: Decimal
    figures: tuple[tuple[Node, Decimal], ...]
    selections: tuple[Selected, ...]
    notices: tuple[Notice, ...]

    @classmethod
    def of(cls, path: Path, keys: Mapping[str, str]) -> GridView:
        """Calculate the grid's file. `keys` take the place of the file's own."""
        calculation = _calculate(path, {key: CellText(text) for key, text in keys.items()})
        shown = (node for node in calculation.graph.nodes if node.symbol.startswith(_SHOWN))
        return cls(
            factor=calculation.baseline,
            figures=tuple((node, node.value) for node in shown if node.value is not None),
            selections=calculation.selections,
            notices=tuple(map(_in_the_file, calculation.notices)),
        )

    def to_json(self) -> dict[str, Any]:
        return {
            "factor": exact_text(self.factor),
            "unit": "tCO2/MWh",
            "terms": {node.name: exact_text(value) for node, value in self.figures},
            "selections": [attrs.asdict(selected) for selected in self.selections],
        } | alerts_json(self.notices)
