"""The keys of `{ tool = "tool07", ... }` and of a grid's own file: its plants, totals, imports and dispatch."""

from __future__ import annotations

from collections.abc import Sequence
from datetime import date
from typing import Any, ClassVar, Literal

import attrs

from mrvkit import EFFICIENCY, FRACTION, POSITIVE, Range, Value, at_most_one, fixed, forbid, monitored, refuse, setting
from mrvkit_factors.fuels import FUEL_UNITS, Fuel

USUAL_FACTOR: dict[str, tuple[int | str, int | str]] = {"tCO2/MWh": (0, "2.5")}


def year_field(description: str = 'The year of the figures, such as 2024 or "2024-25"') -> Any:
    return setting(description, may_be_number=True)


@attrs.frozen
class BurnedFuel(Fuel):
    consumption: Value | None = fixed("FC", FUEL_UNITS, "Fuel burned in the year (Option A1 or B)", nature="yearly")


@attrs.frozen
class Emitter(BurnedFuel):
    """A source of CO2. If it burns only one fuel, that fuel's keys may be written here, without a list."""

    shorthand: ClassVar[str | None] = None

    fuels: Sequence[BurnedFuel] = setting("The fuels, if there are several")
    emissions: Value | None = fixed("CO2", "tCO2", "CO2 emitted in the year, in place of the fuel", nature="yearly")
    electricity_factor: Value | None = fixed(
        "EF_EL", "tCO2/MWh", "CO2 for each unit of electricity, in place of the fuel", usual=USUAL_FACTOR
    )
    efficiency: Value | None = fixed("η", "", "Net efficiency, with the type of fuel (Option A2)", within=EFFICIENCY)

    @property
    def all_fuels(self) -> Sequence[BurnedFuel]:
        has_own = self.fuel is not None or self.emission_factor is not None or self.consumption is not None
        return [self, *self.fuels] if has_own else self.fuels

    def validate(self) -> None:
        if self.emissions is not None and self.electricity_factor is not None:
            at_most_one(self, "emissions", "electricity_factor")


@attrs.frozen
class Plant(Emitter):
    labelled_by: ClassVar[tuple[str, ...]] = ("name", "unit", "year")

    name: str = setting("The plant's name", may_be_number=True)
    unit: str | None = setting("The unit's name or number within its plant", may_be_number=True)
    year: str | None = year_field()
    generation: Value | None = fixed("EG", "MWh", "Net electricity delivered to the grid in the year", nature="yearly")
    type: str | None = setting(
        "The kind of plant. Hydro, geothermal, wind, solar and nuclear are must-run, unless they burn fossil fuel"
    )
    must_run: bool | None = setting("Whether it is low-cost or must-run, whatever its type (para 10(j))")
    commissioned: date | None = setting("The day on which it started to supply the grid")
    cdm: bool | None = setting("Whether it is a registered CDM project")
    retrofit: bool | None = setting("Whether its capacity was added by a retrofit (para 74)")
    off_grid: bool | None = setting("Whether it is off the grid; such plants are not supported")
    default_efficiency: Value | None = fixed(
        "η_default", "", "TOOL09's default efficiency, for an old unit in the build margin (para 79)", within=EFFICIENCY
    )

    def validate(self) -> None:
        Emitter.validate(self)
        if self.off_grid:
            refuse(self, "off_grid", "off-grid plants (TOOL07 Option II) are not supported", "list only grid plants")


@attrs.frozen
class YearTotals(Emitter):
    labelled_by: ClassVar[tuple[str, ...]] = ("year",)

    year: str = year_field()
    generation: Value | None = fixed("EG", "MWh", "Net generation of the plants that are not must-run", nature="yearly")
    must_run_generation: Value | None = fixed("EG_k", "MWh", "Net generation of the must-run plants", nature="yearly")
    must_run_emissions: Value | None = fixed("CO2_k", "tCO2", "CO2 of the must-run plants, if any", nature="yearly")
    lowest_load: Value | None = fixed("LASL", "MW", "Lowest hourly load of the year", within=POSITIVE)
    highest_load: Value | None = fixed("HASL", "MW", "Highest hourly load of the year", within=POSITIVE)
    loads: list[Value] = fixed("EL", "MW", "The load in each hour of the year")
    must_run_on_margin: Value | None = fixed(
        "λ", "", "Lambda: the share of the time in which must-run plants are on the margin", within=FRACTION
    )


@attrs.frozen
class SampleTotals(Emitter):
    generation: Value = fixed("EG_BM", "MWh", "Net generation of the sample group", within=POSITIVE, nature="yearly")


@attrs.frozen
class Import:
    labelled_by: ClassVar[tuple[str, ...]] = ("name", "year")

    name: str = setting("The system that the electricity comes from")
    year: str | None = year_field()
    imported: Value = fixed("EG_import", "MWh", "Net imports in the year", nature="yearly")
    electricity_factor: Value | None = fixed(
        "EF_import", "tCO2/MWh", "The exporting grid's operating margin; zero if left out (para 25)", usual=USUAL_FACTOR
    )
    annex_i: bool | None = setting("Whether that system lies in an Annex I country, so that its factor is zero")
    must_run: bool | None = setting("False puts the imports in the simple margin, as some authorities do")


def _metered_fuel() -> Any:
    return monitored("FC_n", FUEL_UNITS, "Fuel burned in the period, as hourly readings or as a total", nature="amount")


@attrs.frozen
class DispatchedFuel(BurnedFuel):
    consumption: Value | None = _metered_fuel()


@attrs.frozen
class DispatchedUnit(Emitter):
    """A unit for the dispatch data method. Its fuel, CO2 and generation are for the period, not for a year."""

    consumption: Value | None = _metered_fuel()
    fuels: Sequence[DispatchedFuel] = setting("The fuels, if there are several")
    emissions: Value | None = monitored(
        "CO2_n", "tCO2", "CO2 emitted in the period, in place of the fuel", nature="amount"
    )
    name: str = setting("The unit, or a source of imports", may_be_number=True)
    merit_order: int = setting("Its place in the dispatch order: 1 is dispatched first", within=Range(minimum=1))
    generation: Value = monitored("EG_n,h", "MWh", "Electricity that it delivered, as hourly readings", nature="amount")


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
    """An electricity system: its published margins or the data to calculate them from, and the options chosen."""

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
