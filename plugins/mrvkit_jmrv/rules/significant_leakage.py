"""J-MRV Section 2(6): significant effects outside the project boundary count against the project."""

from __future__ import annotations

import attrs

from mrvkit import BoundaryItem, Emission, Source, Value, hookimpl, monitored, setting

_REF = "J-MRV Section 2(6)"


@attrs.frozen
class Leak:
    name: str = setting("What the effect is")
    emissions: Value = monitored("E_leak", "tCO2e", "Its emissions in the period", nature="amount")

    @property
    def source(self) -> Source:
        return Source("leakage", self.name, "CO2e")


@attrs.frozen
class Inputs:
    sources: list[Leak] = setting("The effects outside the boundary", at_least=1, never_raises=True)


@hookimpl
def boundary(inputs: Inputs) -> list[BoundaryItem]:
    return [leak.source.included(f"Significant leakage ({_REF})") for leak in inputs.sources]


@hookimpl
def leakage(inputs: Inputs) -> list[Emission]:
    return [leak.source.emits("LE_i", leak.emissions, ref=_REF, label=leak.name) for leak in inputs.sources]
