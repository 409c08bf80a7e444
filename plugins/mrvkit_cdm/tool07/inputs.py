"""The keys of `{ tool = "tool07", ... }`, and of a grid's own file."""

from __future__ import annotations

from datetime import date
from typing import ClassVar, Literal

import attrs

from mrvkit import FRACTION, Range, Value, at_most_one, fixed, forbid, monitored, setting
from mrvkit_cdm.tool07.supplies import (
    USUAL_FACTOR,
    DispatchedUnit,
    Import,
    Plant,
    SampleTotals,
    YearTotals,
    year_field,
)

Method = Literal["simple", "simple-adjusted", "dispatch-data", "average"]
Technology = Literal[
    "wind", "solar", "solar-pv", "solar-thermal", "hydro", "geothermal", "biomass", "waste-energy", "other"
]
Simplified = Literal["least-developed-country", "small-island", "few-projects", "default-build-margin", "isolated"]


@attrs.frozen
class IsolatedGrid:
    plants: Literal["liquid-fuel", "mixed", "combined-cycle"] | None = setting(
        "For a default: only liquid fuel plants; several kinds, none of them combined cycle; or with combined cycle"
    )
    gaseous_fuel: bool | None = setting("Whether a plant burns gas; with combined cycle, whether one of those does")
    liquid_or_solid: Value | None = fixed(
        "EG_LS", "MWh", "From liquid or solid fuel, not combined cycle", nature="yearly"
    )
    liquid_combined_cycle: Value | None = fixed("EG_LCC", "MWh", "From combined cycles on liquid fuel", nature="yearly")
    gas_open_cycle: Value | None = fixed("EG_G", "MWh", "From open cycles on gas", nature="yearly")
    gas_combined_cycle: Value | None = fixed(
        "EG_GCC", "MWh", "From combined cycles on gas, or on both", nature="yearly"
    )
    renewable: Value | None = fixed("EG_RE", "MWh", "From renewable plants", nature="yearly")


@attrs.frozen
class Grid:
    file_key: ClassVar[str] = "grid"

    tool: Literal["tool07"] | None = setting("The CDM tool", for_record=True)
    grid: str | None = setting("A TOML file with more of these keys. Keys that are written here take their place")
    name: str | None = setting("The electricity system", for_record=True)
    use: Literal["combined-margin", "operating-margin", "build-margin"] = setting(
        "The figure that is wanted", default="combined-margin"
    )

    technology: Technology | None = setting("The project's kind, for the default weights; or the methodology's own key")
    crediting_period: int | None = setting(
        "The project's crediting period, for the default weights; the first if left out",
        within=Range(minimum=1, maximum=3),
    )
    om_weight: Value | None = fixed("w_OM", "", "Weight of the operating margin", within=FRACTION)

    operating_margin: Value | None = fixed("EF_grid,OM", "tCO2/MWh", "A published operating margin", usual=USUAL_FACTOR)
    build_margin: Value | None = fixed("EF_grid,BM", "tCO2/MWh", "A published build margin", usual=USUAL_FACTOR)

    method: Method | None = setting("The method for the operating margin; simple if left out (para 38)")
    vintage: Literal["ex-ante", "ex-post"] | None = setting(
        "Three years of data, which is the default, or one that is updated each year (para 42)"
    )
    year: str | None = year_field("The latest year of data to use; the latest that is listed if left out")
    plants: list[Plant] = setting("Every plant of the grid, with an item for each year")
    years: list[YearTotals] = setting("Totals for the years that have no plants listed, and each year's loads")
    imports: list[Import] = setting("Imports from connected systems, with an item for each year")
    must_run_average: Literal["of-shares", "of-generation"] | None = setting(
        "How the five years are averaged: eq. 1, which is the default, or eq. 2"
    )
    must_run_share: Value | None = fixed(
        "Share_LCMR", "", "Must-run share as published, or from 15 years of hydropower (para 40(a))", within=FRACTION
    )
    dispatch: list[DispatchedUnit] = setting("For the dispatch data method: every unit that is dispatched")
    displaced: Value | None = monitored(
        "EG_PJ,h", "MWh", "Electricity that the project displaced, as hourly readings", nature="amount"
    )

    units: list[Plant] = setting("For the build margin: the newest units, if `plants` lists whole stations")
    build_sample: SampleTotals | None = setting("For the build margin: the totals of a sample that is already chosen")
    as_of: date | None = setting("The day on which the units' ages are counted; the end of `year` if left out")
    sample_share_of: Literal["generation-without-cdm", "all-generation"] | None = setting(
        "What the sample's 20% is taken of; para 75(b), the default, leaves the CDM units out"
    )

    simplified: Simplified | None = setting("The ground for a simplified combined margin (para 90 to 97)")
    renewable_share: Value | None = fixed(
        "s_RE", "", "For the default build margin: renewables' share of installed capacity", within=FRACTION
    )
    natural_gas_used: bool | None = setting("For the default build margin: whether the country makes power from gas")
    isolated: IsolatedGrid | None = setting("For an isolated grid with no fuel data: its kind, or its generation")

    def validate(self) -> None:
        at_most_one(self, "build_margin", "build_sample", "units", "simplified")
        if self.method != "dispatch-data":
            forbid(self, "dispatch", "displaced", because='it belongs to method = "dispatch-data"')
        if self.simplified != "default-build-margin":
            because = 'it belongs to simplified = "default-build-margin"'
            forbid(self, "renewable_share", "natural_gas_used", because=because)
        if self.simplified != "isolated":
            forbid(self, "isolated", because='it belongs to simplified = "isolated"')
        if self.operating_margin is not None:
            because = "operating_margin is given"
            forbid(self, "imports", "dispatch", "must_run_share", "isolated", because=because)
            if self.build_margin is not None or self.build_sample is not None or self.simplified:
                forbid(self, "plants", "years", because=because)
