"""What is stated of a grid's power sources: plants, yearly totals, imports and hourly dispatch."""

from __future__ import annotations

from collections.abc import Sequence
from datetime import date
from typing import Any, ClassVar

import attrs

from mrvkit import EFFICIENCY, FRACTION, POSITIVE, Range, Value, at_most_one, fixed, monitored, refuse, setting
from mrvkit_factors.fuels import FUEL_UNITS, Fuel

USUAL_FACTOR: dict[str, tuple[int | str, int | str]] = {"tCO2/MWh": (0, "2.5")}


def year_field(description: str = 'The year of the figures, such as 2024 or "2024-25"') -> Any:
    return setting(description, may_be_number=True)


@attrs.frozen
class Burned(Fuel):
    consumption: Value | None = fixed("FC", FUEL_UNITS, "Fuel burned in the year (Option A1 or B)", nature="yearly")


@attrs.frozen
class Emitter(Burned):
    """The keys of one fuel may stand here directly."""

    shorthand: ClassVar[str | None] = None

    fuels: Sequence[Burned] = setting("The fuels, if there are several")
    emissions: Value | None = fixed("CO2", "tCO2", "CO2 emitted in the year, in place of the fuel", nature="yearly")
    electricity_factor: Value | None = fixed(
        "EF_EL", "tCO2/MWh", "CO2 for each unit of electricity, in place of the fuel", usual=USUAL_FACTOR
    )
    efficiency: Value | None = fixed("η", "", "Net efficiency, with the type of fuel (Option A2)", within=EFFICIENCY)

    @property
    def all_fuels(self) -> Sequence[Burned]:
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
class DispatchedFuel(Burned):
    consumption: Value | None = _metered_fuel()


@attrs.frozen
class DispatchedUnit(Emitter):
    """Its amounts are the period's, as its generation is, and not a year's."""

    consumption: Value | None = _metered_fuel()
    fuels: Sequence[DispatchedFuel] = setting("The fuels, if there are several")
    emissions: Value | None = monitored(
        "CO2_n", "tCO2", "CO2 emitted in the period, in place of the fuel", nature="amount"
    )
    name: str = setting("The unit, or a source of imports", may_be_number=True)
    merit_order: int = setting("Its place in the dispatch order: 1 is dispatched first", within=Range(minimum=1))
    generation: Value = monitored("EG_n,h", "MWh", "Electricity that it delivered, as hourly readings", nature="amount")
