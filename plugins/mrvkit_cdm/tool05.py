"""CDM TOOL05: project or leakage CO2 from consuming electricity."""

from __future__ import annotations

from collections.abc import Sequence

import attrs

from mrvkit import Default, Note, Range, Value, add_up, fixed, monitored, setting, term
from mrvkit_factors.energy import electricity_factor_field

NOTE = Note(
    "TOOL05",
    "The tool is followed as secondary sources give it: consumption × factor × (1 + losses), with losses of 20% as "
    "the default.",
)


@attrs.frozen
class ElectricityUse:
    name: str | None = setting("What uses the electricity")
    consumed: Value = monitored("EC_PJ", "MWh", "Electricity consumed", method="Electricity meter")
    electricity_factor: Value = electricity_factor_field(symbol="EF_EL")
    grid_losses: Value = fixed(
        "TDL",
        "",
        "Transmission and distribution losses",
        within=Range(minimum=0, below=1),
        default=Default("0.2", "CDM TOOL05, default for a project's consumption"),
    )


def consumption_emissions(uses: Sequence[ElectricityUse], purpose: str) -> Value:
    """The CO2 from all the uses, with a term for each. `purpose` labels those that have no name."""
    each = (
        term(
            "PE_EC",
            use.consumed * use.electricity_factor * (1 + use.grid_losses),
            "tCO2e",
            ref="TOOL05",
            description="CO2 from one use of electricity",
            label=use.name or (purpose if len(uses) == 1 else f"{purpose}, {number}"),
            note=NOTE,
        )
        for number, use in enumerate(uses, 1)
    )
    return add_up(each, "tCO2e")
