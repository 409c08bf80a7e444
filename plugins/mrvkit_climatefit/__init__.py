"""Methodologies of JICA's Climate-FIT (Mitigation)."""

from mrvkit import Methodology, hookimpl

_CITATION = "JICA Climate Finance Impact Tool for Mitigation (Climate-FIT), version 5.0, March 2024"


@hookimpl
def register_methodologies() -> list[Methodology]:
    return [
        Methodology(
            id="fit-fuel-switch",
            version="5.0",
            default=True,
            title="Fuel switch at industrial facilities",
            citation=_CITATION,
            module="mrvkit_climatefit.fuel_switch",
            keywords=("boiler", "natural gas", "oil", "coal"),
        ),
        Methodology(
            id="fit-waste-energy",
            version="5.0",
            default=True,
            title="Waste energy recovery for power and heat",
            citation=_CITATION,
            module="mrvkit_climatefit.waste_energy",
            keywords=("waste heat", "waste gas", "cement", "steel", "combined cycle", "cogeneration"),
        ),
    ]
