"""Published default factors, and the fuel, power and heat terms that methodologies share."""

from pathlib import Path

from mrvkit import FactorTable, hookimpl

_DATA = Path(__file__).with_name("data")
_IPCC_2006 = "2006 IPCC Guidelines for National Greenhouse Gas Inventories"

# id, version, file, title, citation. A released table is never edited: a correction is a new version beside it.
_TABLES = [
    ("ipcc-fuels", "2006", "fuels", "Calorific values and CO2 factors of fuels", f"{_IPCC_2006}, Vol.2 ch.1"),
    (
        "fuel-densities",
        "1",
        "fuel_densities",
        "Densities of liquid fuels",
        "GHG Protocol, emission factors from cross-sector tools",
    ),
    ("gwp", "2021", "gwp", "Global warming potentials over 100 years", "IPCC assessment reports, 100-year GWP"),
    (
        "ifi",
        "3.2",
        "grid_ifi",
        "Grid emission factors by country",
        "IFI Technical Working Group, Harmonized Default Grid Factors 2021 v3.2",
    ),
]


@hookimpl
def register_factor_tables() -> list[FactorTable]:
    return [
        FactorTable(id=id_, version=version, default=True, title=title, citation=citation, data=_DATA / f"{file}.csv")
        for id_, version, file, title, citation in _TABLES
    ]
