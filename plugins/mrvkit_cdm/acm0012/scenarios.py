"""Section 5.2: the baseline's W, P, H and M alternatives, against the two rows of Table 3."""

from __future__ import annotations

from collections.abc import Iterator

from mrvkit import Check, key_of
from mrvkit_cdm.acm0012.equipment import tables_in
from mrvkit_cdm.acm0012.inputs import Inputs

_REF = "para 51, Table 3"
_MECHANICAL = ("M2", "M3", "M7", "M8")
_SEPARATE: tuple[str, ...] = ("P6", "P8", "P10", "P11", "H6", "H7", "H12", *_MECHANICAL)
_COGENERATION = {"P2": "H2", "P3": "H3", "P12": "H13"}
_FROM_WASTE_ENERGY = {"P11": "para 40", "P12": "para 40", "H12": "para 43", "H13": "para 43"}


def scenario_checks(inputs: Inputs, partly_recovered: bool) -> Iterator[Check]:
    waste, plant = inputs.waste_scenario, inputs.cogeneration
    lowest = ", the lowest of those that remain (section 5.2.3)" if inputs.waste_energy_alternatives else ""
    yield Check(
        "The waste energy's baseline is W1, W2 or W5", waste in ("W1", "W2", "W5"), _REF, f"It is {waste}{lowest}."
    )
    named = {
        key_of(table, "scenario"): table.scenario
        for table in tables_in([inputs.recipients, plant])
        if getattr(table, "scenario", None)
    }
    plant_key = key_of(plant, "scenario") if plant else ""
    if plant is not None:
        requirement = "A cogeneration baseline is a fossil plant, P2 or P3; any past recovery (P12) is given beside it"
        ref = "para 40" if plant.scenario == "P12" else _REF
        yield Check(requirement, plant.scenario in ("P2", "P3"), ref, f"{plant_key} is {plant.scenario}.")
    if plant is None or plant.is_alternative:
        allowed, requirement = _SEPARATE, "With separate generation, each baseline is one of "
    else:
        own = (plant.scenario, _COGENERATION[plant.scenario]) if plant.scenario in ("P2", "P3") else ()
        allowed = (*own, "P12", "H13", *_MECHANICAL)
        requirement = "With a cogeneration plant common to all recipients, each baseline is one of "
    outside = {key: scenario for key, scenario in named.items() if scenario not in allowed and key != plant_key}
    detail = " ".join(f"{key} is {scenario}." for key, scenario in outside.items())
    if plant is None and set(outside.values()) & {*_COGENERATION, *_COGENERATION.values()}:
        detail += " A cogeneration plant is described under inputs.cogeneration."
    yield Check(requirement + ", ".join(allowed), not outside, _REF, detail or _listed(named))
    for key, scenario in named.items():
        if scenario in _FROM_WASTE_ENERGY and key != plant_key:
            fossil = [other for other in named.values() if other[0] == scenario[0] and other not in _FROM_WASTE_ENERGY]
            yield Check(
                f"{scenario} goes with partial recovery (W5), and with another scenario for the additional energy",
                partly_recovered and bool(fossil or plant),
                _FROM_WASTE_ENERGY[scenario],
                f"{key} is {scenario}.",
            )
        if key.endswith(".beyond.scenario"):
            requirement = "Supply beyond the old equipment's maximum displaces the grid or new equipment"
            yield Check(requirement, scenario in ("P8", "P10", "M8"), "para 65 and 72", f"{key} is {scenario}.")


def _listed(named: dict[str, str]) -> str:
    return f"The project has {', '.join(dict.fromkeys(named.values()))}." if named else ""
