"""Section 5.1, Table 2: the sources and gases in the project boundary."""

from __future__ import annotations

from collections.abc import Iterator

import attrs

from mrvkit import BoundaryItem, Source
from mrvkit_cdm.acm0012.inputs import Inputs

ELECTRICITY = Source("baseline", "Electricity from the grid or a captive plant")
ELEMENT_PROCESS = Source("baseline", "Fossil fuel for heat and steam in element processes")
COGENERATION = Source("baseline", "Fossil fuel in a cogeneration plant")
FLARING = Source("baseline", "Fossil fuel for flaring, directly or as steam")
PROCESS_HEAT = Source("baseline", "Fossil fuel for process heat and heat of reaction")
AUXILIARY_FUEL = Source("project", "Supplementary fossil fuel")
SUPPLEMENTARY_POWER = Source("project", "Supplementary electricity")
REPLACEMENT_POWER = Source("project", "Electricity imported in place of captive power from waste energy")
GAS_CLEANING = Source("project", "Energy for gas cleaning")
OTHER_GASES = Source("leakage", "Fuel fired in place of interchangeable waste gases")


def table_2(inputs: Inputs) -> Iterator[BoundaryItem]:
    main = (ELECTRICITY, ELEMENT_PROCESS, COGENERATION, FLARING, PROCESS_HEAT, AUXILIARY_FUEL, SUPPLEMENTARY_POWER)
    conditional = {
        REPLACEMENT_POWER: (inputs.replacement_electricity, "imports replace such power"),
        GAS_CLEANING: (inputs.gas_cleaning_electricity, "the project adds gas cleaning"),
    }
    for source in (*main, *conditional):
        if source in main:
            yield source.included("A main source (Table 2)")
        else:
            given, condition = conditional[source]
            reason = f"Counts only where {condition} (Table 2)"
            yield source.included(reason) if given else source.excluded(f"{reason}, and none is given")
        errs_low = ", which is conservative" if source.scope == "baseline" else ""
        for gas in ("CH4", "N2O"):
            yield attrs.evolve(source, gas=gas).excluded(f"Left out for simplicity{errs_low} (Table 2)")
    if inputs.other_gases:
        names = ", ".join(gas.name for gas in inputs.other_gases)
        yield OTHER_GASES.excluded(f"The boundary extends to {names}, whose recovery is checked instead (Appendix 3)")
