"""The inputs, sources and terms that recur across Annex 3."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import Any, Literal

import attrs

from mrvkit import (
    EFFICIENCY,
    BoundaryItem,
    Check,
    Context,
    Default,
    Emission,
    Note,
    Source,
    Value,
    constant,
    fixed,
    forbid,
    is_given,
    key_of,
    monitored,
    refuse,
    required,
    setting,
)
from mrvkit_factors.energy import burned_co2, electricity_factor_field
from mrvkit_factors.fuels import Fuel

BaselineOption = Literal["A(a)", "A(b)", "A(c)", "B(a)", "B(b)", "B(c)"]
GridEnd = Literal["generating", "sending", "receiving"]
SUPPLY_ENDS: tuple[GridEnd, ...] = ("generating", "sending")
ALL_ENDS: tuple[GridEnd, ...] = (*SUPPLY_ENDS, "receiving")
GWP_SET = "AR6"

GRID_FACTOR = Note(
    "Appendix 1",
    "The Guidelines' grid tables are blank, so there is no default: the project gives a factor or names a table.",
)
FUEL_FACTORS = Note(
    "Appendix 2 and 3",
    "Fuel factors are the IPCC's central values, from its own tables. CO2 from biomass counts as zero.",
)
METHANE_GWP = Note(
    "Appendix 4",
    "GWPs are AR6 unless the project file says otherwise. Methane is fossil for geothermal steam, and non-fossil for "
    "waste and wastewater.",
)
CONSUMPTION_UNIT = Note("eq. 6", "The electricity consumed is labelled tCO2/yr; it is in MWh.")

DISPLACED_POWER = Source("baseline", "Displaced electricity")
DISPLACED_HEAT = Source("baseline", "Fuel for the displaced heat")
POWER_CONSUMED = Source("project", "External electricity consumed")
FUEL_BURNED = Source("project", "Fossil fuel burned")


def baseline_option_field(*, for_record: bool = False) -> Any:
    return setting(
        "The baseline under Section 2(3). A, an existing facility: (a) itself before the project, (b) widely used or "
        "(c) recent facilities. B, a new one: (a) widely used or (b) recent facilities, (c) the electricity factor",
        for_record=for_record,
    )


# Without slots, so that it can be one of several base classes.
@attrs.frozen(slots=False)
class Baseline:
    """Every methodology's `Inputs` inherits this."""

    baseline_option: BaselineOption | None = baseline_option_field(for_record=True)


@attrs.frozen(slots=False)
class Grid:
    """Inherited by whatever holds an electricity factor."""

    electricity_factor: Value | None = electricity_factor_field(justify="J-MRV, in its footnotes on Appendix 1,")
    grid_end: GridEnd | None = setting(
        "Which end of the grid the electricity factor is for (Appendix 1)", for_record=True
    )

    def validate(self) -> None:
        if self.electricity_factor is None:
            forbid(self, "grid_end", because="there is no electricity factor")


def heat_supplied_field() -> Any:
    return monitored(
        "Q_y",
        "GJ",
        "Heat supplied",
        method="Calorimeter; or flow meter, thermometer and pressure gauge",
        nature="amount",
    )


def heat_efficiency_field() -> Any:
    return fixed(
        "η_facility",
        "",
        "Efficiency of the baseline heat supply",
        within=EFFICIENCY,
        ratio_of="energy",
        default=Default("0.9", "J-MRV Annex 3, default efficiency of a heat supply facility"),
        justify="J-MRV, in its footnotes on η_facility,",
    )


def past_years_field(symbol: str, unit: str | Sequence[str], what: str) -> Any:
    description = f"An existing plant: the {what}, in each of the years before the project"
    return fixed(symbol, unit, description, nature="yearly", never_raises=True)


@attrs.frozen
class Heat:
    supplied: Value = heat_supplied_field()
    baseline_fuel: Fuel = setting("The country's most used fossil fuel, or the project's own with an explanation")
    baseline_efficiency: Value = heat_efficiency_field()
    past_supplied: list[Value] = past_years_field("Q_past", "GJ", "heat that it supplied from the same source")


def electricity_generated_field(description: str = "Electricity generated") -> Any:
    return monitored("EG_y", "MWh", description, method="Electricity meter", nature="amount")


def electricity_consumed_field(description: str = "External electricity consumed") -> Any:
    return monitored("EC_PJ,y", "MWh", description, method="Electricity meter", nature="amount")


def grid_factor(grid: Grid, context: Context, suitable: Sequence[GridEnd] = SUPPLY_ENDS) -> Value:
    """The electricity factor, now that it is needed. `suitable` are the ends that the methodology names."""
    if grid.grid_end and grid.grid_end not in suitable:
        message = f"this methodology takes the factor at the {' or '.join(suitable)} end, not the {grid.grid_end} end"
        context.warn(message, key_of(grid, "grid_end"))
    factor: Value = required(grid, "electricity_factor", "for the electricity; J-MRV has no default")
    return factor


def displaced_power(generated: Value | None, grid: Grid, context: Context, ref: str) -> list[Emission]:
    if generated is None:
        return []
    return [DISPLACED_POWER.emits("BE_elec,y", generated * grid_factor(grid, context), ref=ref, note=GRID_FACTOR)]


def power_consumed(
    consumed: Value | None,
    grid: Grid,
    context: Context,
    ref: str,
    note: Note = GRID_FACTOR,
    *,
    suitable: Sequence[GridEnd] = SUPPLY_ENDS,
) -> list[Emission]:
    if consumed is None:
        return []
    if grid.electricity_factor is None and consumed == 0:
        # A plant that supplies only heat needs no grid factor to say that it consumes nothing.
        return [POWER_CONSUMED.emits("PE_EC,y", consumed * constant(0, "tCO2/MWh"), ref=ref)]
    return [POWER_CONSUMED.emits("PE_EC,y", consumed * grid_factor(grid, context, suitable), ref=ref, note=note)]


def fuel_burned(amounts: Iterable[tuple[Value, Fuel]], context: Context, ref: str) -> list[Emission]:
    """For a list of `FuelUse`, pass `[(use.consumption, use) for use in fuels]`."""
    if not (burned := list(amounts)):
        return []
    emitted = burned_co2(burned, context, symbol="PE_FC,i", ref=ref)
    return [FUEL_BURNED.emits("PE_FC,y", emitted, ref=ref, note=FUEL_FACTORS)]


def no_leakage(what: str = "Upstream, downstream and indirect effects") -> BoundaryItem:
    reason = "Not counted unless obviously significant (section 6); the rule significant-leakage adds any that is"
    return Source("leakage", what, "CO2e").excluded(reason)


def ruled_out(inputs: object, flag: str, requirement: str, ref: str) -> Check:
    """A condition that only the project can speak to: it fails if the project file sets `flag`."""
    found: bool = getattr(inputs, flag)
    stated = str(found).lower() if is_given(inputs, flag) else "not stated, and is taken as false"
    return Check(requirement, not found, ref, f"{key_of(inputs, flag)} is {stated}.")


def match_baseline_option(inputs: Baseline, *, existing: bool) -> None:
    """Section 2(3) has case A for existing facilities and case B for new ones."""
    case, facility = ("A", "an existing") if existing else ("B", "a new")
    if inputs.baseline_option and not inputs.baseline_option.startswith(case):
        cause = f"{inputs.baseline_option} is not an option for {facility} facility"
        refuse(inputs, "baseline_option", cause, f"choose among those of case {case}")
