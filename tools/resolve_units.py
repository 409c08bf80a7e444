"""Has pint resolve units.txt into the core's units.json.

That is done ahead of time because importing pint would take a third of a calculation's run.
"""

from __future__ import annotations

import json
from fractions import Fraction
from pathlib import Path
from typing import Any

import pint

RESOLVED = Path(__file__).parents[1] / "core" / "mrvkit" / "quantities" / "units.json"
_GASES = ("CO2e", "CO2", "CH4", "N2O", "C")
_GAS_MASSES = {"g": "1 / 1000000", "kg": "1 / 1000", "kt": "1000", "Gg": "1000", "Mt": "1000000"}


def resolve() -> str:
    """For each spelling: the unit's own name, its exact size in base units, and its dimension."""
    lines = Path(__file__).with_name("units.txt").read_text(encoding="utf-8").splitlines()
    lines += [f"{mass}{gas} = {size} * t{gas}" for gas in _GASES for mass, size in _GAS_MASSES.items()]
    registry: Any = pint.UnitRegistry(lines, non_int_type=Fraction)
    rows = []
    for spelling in sorted(registry):
        size, _ = registry.get_root_units(spelling)
        dimension = sorted((base, int(power)) for base, power in registry.get_dimensionality(spelling).items())
        rows.append(f'"{spelling}": {json.dumps([registry.get_name(spelling), str(Fraction(size)), dimension])}')
    return "{\n" + ",\n".join(rows) + "\n}\n"


if __name__ == "__main__":
    RESOLVED.write_text(resolve(), encoding="utf-8", newline="\n")
