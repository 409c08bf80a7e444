"""The CDM tools that get a reference page, and the part of what was observed that belongs to each."""

from __future__ import annotations

import attrs

from mrvkit import Note
from mrvkit_cdm import tool01, tool03, tool05, tool07, tool24, tool27
from observed import Seen


@attrs.frozen
class Tool:
    """`inputs` has each table of keys, by the words that say where it is written."""

    name: str
    version: str
    title: str
    guide: str
    inputs: dict[str, type]
    notes: list[Note]

    def part_of(self, seen: Seen) -> Seen:
        return Seen(
            checks={check: None for check in seen.checks if self.name in check[1]},
            defaults={row: None for row in seen.defaults if self.name in row[3]},
            equations={key: equation for key, equation in seen.equations.items() if self.name in key[0]},
        )


_GUIDE = "cdm-tools.md"
_USES = "inputs.supplementary_electricity"
TOOLS = [
    Tool("TOOL01", "07.0.0", "Additionality", _GUIDE, {"inputs.additionality": tool01.Additionality}, tool01.NOTES),
    Tool("TOOL03", "03.0", "CO2 from burning fuel", _GUIDE, {"inputs.fuels": tool03.Combustion}, tool03.NOTES),
    Tool("TOOL05", "03.0", "CO2 from consuming electricity", _GUIDE, {_USES: tool05.ElectricityUse}, tool05.NOTES),
    Tool(
        "TOOL07",
        "07.0",
        "The emission factor of a grid",
        "grid-factor.md",
        {"inputs.electricity_factor": tool07.Grid},
        tool07.NOTES,
    ),
    Tool(
        "TOOL24",
        "03.1",
        "Common practice",
        _GUIDE,
        {"inputs.additionality.common_practice": tool24.CommonPractice},
        tool24.NOTES,
    ),
    Tool(
        "TOOL27",
        "06.0",
        "Investment analysis",
        _GUIDE,
        {"inputs.investment": tool27.Analysis, "inputs.investment.core_benchmark": tool27.CostOfCapital},
        tool27.NOTES,
    ),
]
