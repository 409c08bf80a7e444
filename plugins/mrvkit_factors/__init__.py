"""Published default factors, and the fuel, power and heat terms that methodologies share."""

from pathlib import Path

from mrvkit import FactorTable, FigureSource, hookimpl

_DATA = Path(__file__).with_name("data")
_IPCC = "IPCC Guidelines for National Greenhouse Gas Inventories"


def _table(pin: str, file: str, title: str, citation: str, default: bool = True) -> FactorTable:
    id_, version = pin.split("@")
    data = _DATA / f"{file}.csv"
    return FactorTable(id=id_, version=version, default=default, title=title, citation=citation, data=data)


@hookimpl
def register_figure_sources() -> list[FigureSource]:
    module = "mrvkit_factors.table_figures"
    return [FigureSource(key="table", title="A row of a factor table", module=module, options=("use", "row"))]


# A released table is never edited: a correction is a new version beside it.
@hookimpl
def register_factor_tables() -> list[FactorTable]:
    return [
        _table("ipcc-fuels@2006", "fuels", "Calorific values and CO2 factors of fuels", f"2006 {_IPCC}, Vol.2 ch.1"),
        _table(
            "fuel-densities@1",
            "fuel_densities",
            "Densities of liquid fuels",
            "GHG Protocol, emission factors from cross-sector tools",
        ),
        _table("gwp@2021", "gwp", "Global warming potentials over 100 years", "IPCC assessment reports, 100-year GWP"),
        _table(
            "ifi@3.2",
            "grid_ifi",
            "Grid emission factors by country",
            "IFI Technical Working Group, Harmonized Default Grid Factors 2021 v3.2",
        ),
        _table(
            "ipcc-waste-composition@2006",
            "waste_composition",
            "Municipal waste by region, as shares of wet weight",
            f"2006 {_IPCC}, Vol.5 Table 2.3",
        ),
        _table(
            "ipcc-waste-composition@2019",
            "waste_composition_2019",
            "Municipal waste by region, as shares of wet weight",
            f"2019 Refinement to the 2006 {_IPCC}, Vol.5 Table 2.3",
            default=False,
        ),
        _table(
            "ipcc-waste-components@2006",
            "waste_components",
            "Dry matter and carbon in each type of waste",
            f"2006 {_IPCC}, Vol.5 Table 2.4",
        ),
        _table(
            "ipcc-decay-rates@2006",
            "waste_decay_rates",
            "Decay rates of landfilled waste by climate",
            f"2006 {_IPCC}, Vol.5 Table 3.3",
        ),
        _table(
            "ipcc-landfill-sites@2019",
            "waste_sites",
            "Methane correction factors of disposal sites",
            f"{_IPCC}, Vol.5 Table 3.1",
        ),
        _table(
            "ipcc-landfill-parameters@2019",
            "waste_landfill_parameters",
            "Oxidation, methane and decomposable fractions in landfills",
            f"{_IPCC}, Vol.5 ch.3",
        ),
        _table(
            "ipcc-biological-treatment@2015",
            "waste_biological",
            "CH4 and N2O from composting and digestion",
            f"2006 {_IPCC}, Vol.5 Table 4.1, as corrected in July 2015",
        ),
        _table(
            "ipcc-incineration-ch4@2006",
            "waste_incineration_ch4",
            "CH4 from burning municipal waste, by wet weight",
            f"2006 {_IPCC}, Vol.5 Table 5.3",
        ),
        _table(
            "ipcc-incineration-n2o@2006",
            "waste_incineration_n2o",
            "N2O from burning waste",
            f"2006 {_IPCC}, Vol.5 Table 5.6",
        ),
        _table(
            "jmrv-vehicle-defaults@2024-10",
            "vehicles",
            "Occupancy and CO2 per kilometre of road vehicles",
            "JBIC, J-MRV Guidelines, October 2024, Annex 3, No.5, Appendix table I, after Sperling and Salon (2002)",
        ),
    ]
