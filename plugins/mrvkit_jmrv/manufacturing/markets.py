"""A country where the equipment is sold, and the emissions of one unit there in a year: No.9 eq. 3 to 18."""

from __future__ import annotations

from functools import partial
from typing import ClassVar

import attrs

from mrvkit import (
    ANY_UNIT,
    POSITIVE,
    Context,
    Need,
    Note,
    Range,
    Value,
    constant,
    exactly_one,
    fixed,
    forbid,
    key_of,
    monitored,
    refuse,
    required,
    setting,
    term,
    while_running,
)
from mrvkit_factors.energy import displaced_fuel_factor
from mrvkit_factors.fuels import FUEL_UNITS, FUELS, Fuel
from mrvkit_jmrv.shared import energy, equipment
from mrvkit_jmrv.shared.equipment import INDICATORS

NO_BOILER_LOSS = Note(
    "eq. 11",
    "Unlike No.1, this formula has no efficiency for the heat supply that is displaced. It is followed as printed.",
)
_CAPACITY = "Rated capacity or output, such as kW, GJ/h or lm"
_CONSUMPTION = "Electricity or fuel in a year, where the standard or specification is a consumption"
_measured = partial(monitored, method="Records of measurement", frequency="For a year after full production starts")


@attrs.frozen
class Unit(equipment.RatedEquipment):
    """Conventional equipment, at the country's minimum standard."""

    consumption: Value | None = fixed(
        "EC_BL,y", FUEL_UNITS, _CONSUMPTION, justify="J-MRV No.9, footnote 8,", nature="yearly"
    )
    capacity: Value | None = fixed("p_BL", ANY_UNIT, _CAPACITY, within=POSITIVE, nature="level")

    needs: ClassVar = [Need("capacity", when=INDICATORS)]


@attrs.frozen
class ProjectUnit(Unit):
    consumption: Value | None = _measured("EC_PJ,y", FUEL_UNITS, _CONSUMPTION, within=POSITIVE, nature="yearly")
    capacity: Value | None = _measured("p_PJ", ANY_UNIT, _CAPACITY, within=POSITIVE, nature="level")
    specific_consumption: Value | None = equipment.specific_consumption_field(_measured, "PJ")
    efficiency: Value | None = equipment.efficiency_field(_measured, "PJ")
    cop: Value | None = equipment.cop_field(_measured, "PJ")
    capacity_factor: Value | None = fixed(
        "CF_PJ",
        "",
        "Renewable: its capacity factor in the country, from the IEA or the project's own data",
        within=Range(above=0, maximum=1),
        usual={"": ("0.03", "0.95")},
        justify="J-MRV No.9, footnote 15,",
    )


@attrs.frozen
class Market(energy.Grid):
    country: str = setting("Where the equipment is sold; a table's row is that of this country")
    name: str | None = setting("A name, to tell several products in one country apart")
    shipments: list[Value] = monitored(
        "n_Y",
        "",
        "Units shipped in each year of the calculation period",
        at_least=1,
        nature="yearly",
        method="Shipment records for the first year; the latest business plan for the others",
        frequency="For a year after full production starts",
        planned_allowed="J-MRV No.9, footnote 5",
    )
    operating_hours: Value | None = fixed(
        "o",
        "h",
        "Efficient: hours of use in a year, as published for the country",
        justify="J-MRV No.9, footnote 12,",
        nature="yearly",
    )
    baseline_unit: Unit | None = setting("Efficient: one unit of equivalent conventional equipment")
    project_unit: ProjectUnit = setting("One unit of the project's equipment")
    baseline_fuel: Fuel | None = setting("Renewable, if it supplies heat: the country's most used fossil fuel")

    needs: ClassVar = [
        Need("shipments", items=5),
        Need("electricity_factor", "baseline_fuel", "project_unit.fuel"),
        Need(
            "operating_hours",
            when=[f"{unit}.{key}" for unit in ("baseline_unit", "project_unit") for key in INDICATORS],
        ),
    ]

    @property
    def label(self) -> str:
        return self.name or self.country

    def validate_efficient(self) -> None:
        forbid(self, "baseline_fuel", because="efficient equipment names its fuel in baseline_unit and project_unit")
        forbid(self.project_unit, "capacity_factor", because="it is for renewable equipment")
        for unit in (required(self, "baseline_unit", "for efficient equipment"), self.project_unit):
            if exactly_one(unit, "consumption", *INDICATORS) != "consumption":
                required(unit, "capacity", "with its efficiency")
                required(self, "operating_hours", "for equipment that is given by its efficiency")

    def validate_renewable(self) -> None:
        because = "renewable equipment is given by its capacity and capacity_factor"
        forbid(self, "baseline_unit", "operating_hours", because=because)
        forbid(self.project_unit, "fuel", "consumption", *INDICATORS, because=because)
        exactly_one(self, "electricity_factor", "baseline_fuel")
        required(self.project_unit, "capacity_factor", "for renewable equipment")
        if not required(self.project_unit, "capacity", "for renewable equipment").fits("kW"):
            refuse(self.project_unit, "capacity", "this is not a power", "write it in kW or GJ/h")


def efficient_unit(market: Market, unit: Unit, context: Context) -> Value:
    # For each of electricity and fuel: the equation from a consumption, and the two from an efficiency.
    if isinstance(unit, ProjectUnit):
        total, side, whose, equations = "PE", "PJ", "the project's", ((13, 14, 15), (16, 17, 18))
    else:
        total, side, whose, equations = "BE", "BL", "conventional", ((3, 4, 5), (6, 7, 8))
    stated, calculated, consumed = (f"eq. {number}" for number in equations[unit.burns_fuel])
    if unit.consumption is not None:
        equipment.check_unnamed_fuel(unit, unit.consumption, context)
        amount, ref = unit.consumption, stated
    else:
        assert unit.capacity is not None and market.operating_hours is not None
        equipment.check_unnamed_fuel_rate(unit, unit.indicator or "capacity", context)
        capacity = while_running(unit.capacity)
        amount, ref = unit.consumption_for(capacity * market.operating_hours, context), calculated
        symbol, shown_in = (f"Q_{side},y", None) if unit.burns_fuel else (f"EC_{side},y", "kWh")
        if not unit.burns_fuel:
            equipment.require_electricity(unit, amount)
        description = f"Yearly consumption of one unit of {whose} equipment"
        amount = term(symbol, amount, shown_in, ref=consumed, description=description, label=market.label)
    return term(
        f"{total}_unit,y",
        equipment.emitted_by(unit, amount, market, context),
        "tCO2e",
        ref=ref,
        description=f"Yearly emissions of one unit of {whose} equipment",
        label=market.label,
        note=energy.FUEL_FACTORS if unit.burns_fuel else energy.GRID_FACTOR,
    )


def renewable_unit(market: Market, context: Context) -> Value:
    unit, label = market.project_unit, market.label
    assert unit.capacity is not None and unit.capacity_factor is not None
    supplied = unit.capacity_factor * (constant(365) * constant(24, "h") * unit.capacity)
    if market.baseline_fuel is None:
        power = term("EG_PJ,y", supplied, "kWh", ref="eq. 10", description="Yearly power from one unit", label=label)
        emitted, ref, note = power * energy.grid_factor(market, context), "eq. 9", energy.GRID_FACTOR
    else:
        heat = term("Q_PJ,y", supplied, "GJ", ref="eq. 12", description="Yearly heat from one unit", label=label)
        emitted, ref, note = heat * displaced_fuel_factor(market.baseline_fuel, context), "eq. 11", NO_BOILER_LOSS
    description = "Yearly emissions that one unit displaces"
    return term("BE_unit,y", emitted, "tCO2e", ref=ref, description=description, label=label, note=note)


def check_equivalence(market: Market, context: Context) -> None:
    """Give a notice if the baseline's unit is larger or uses another energy. The text compares equivalent units."""
    before, after = market.baseline_unit, market.project_unit
    if before is None:
        return
    at = key_of(market, "baseline_unit")
    sizes = f"its capacity is {before.capacity}, and the project's {after.capacity}"
    message = f"{sizes}; section 4(1)A asks for equivalent equipment"
    equipment.check_same_output(before.capacity, after.capacity, message, at, context)
    if (old := _energy_carrier(before, context)) != (new := _energy_carrier(after, context)):
        context.warn(
            f"it runs on {old}, and the project's unit on {new}; the text has one factor for both",
            at,
            code="baseline-energy-differs",
        )


def _energy_carrier(unit: Unit, context: Context) -> str:
    row = context.find_row(FUELS, unit.fuel) if unit.fuel else None
    return row.key if row else unit.fuel_label if unit.burns_fuel else "electricity"
