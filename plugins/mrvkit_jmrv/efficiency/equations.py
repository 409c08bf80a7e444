"""The equations of No.2. The baseline and the project are calculated alike, each with its own equipment.

eq. 2, 5      emissions from electricity = Σ EC × EF_elec
eq. 4, 7      emissions from fuel        = Σ FC × NCV × EF_fuel
eq. 3, 6      Option I:  EC or FC = n × P × OH, with P by one of the seven ways of Appendix 1
eq. B2 to B8  Option II: EC or FC = L × specific consumption, or L / efficiency
"""

from __future__ import annotations

from collections.abc import Callable, Sequence

import attrs

from mrvkit import Context, Emission, Note, Source, Value, add_up, term, while_running
from mrvkit_factors.fuels import fuel_co2
from mrvkit_jmrv.efficiency.measures import POWERS, Equipment, Measure, ProjectEquipment
from mrvkit_jmrv.shared import energy, equipment
from mrvkit_jmrv.shared.equipment import INDICATORS

OUTPUT_FROM_CONSUMPTION = Note(
    "Appendix 2",
    "With no output given, it follows from the project's consumption and performance, which gives B3 and B5. "
    "Options I and II also serve fuels (footnote 9).",
)
SHARED_OUTPUT = Note(
    "Appendix 2",
    "The formulas are for one item. Where several handle the output, each states its share of it, so that no output "
    "is counted twice.",
)
STATED_CONSUMPTION = Note(
    "eq. 4",
    "If the baseline's consumption is given directly, it is taken to be for one year. It is scaled by days / 365 "
    "where the period is not twelve months. Electricity may be stated in the same way (section 4(1)).",
)
GRID_END = Note(
    "footnote 4",
    "The footnote asks for the grid factor at the generating or sending end. Appendix 1 asks for the receiving end, "
    "for power that is saved. The footnote, whose factor is the lower, is followed.",
)


def baseline_emissions(measures: Sequence[Consumption], grid: energy.Grid, context: Context) -> list[Emission]:
    power, fuel = (equipment.BASELINE_POWER, "eq. 2, B1"), (equipment.BASELINE_FUEL, "eq. 4")
    return _emissions(measures, grid, context, "baseline_equipment", "BE", power, fuel)


def project_emissions(measures: Sequence[Consumption], grid: energy.Grid, context: Context) -> list[Emission]:
    power, fuel = (equipment.PROJECT_POWER, "eq. 5, B6"), (equipment.PROJECT_FUEL, "eq. 7")
    return _emissions(measures, grid, context, "project_equipment", "PE", power, fuel)


def _emissions(
    measures: Sequence[Consumption],
    grid: energy.Grid,
    context: Context,
    key: str,
    symbol: str,
    power: tuple[Source, str],
    fuel: tuple[Source, str],
) -> list[Emission]:
    """Return the emissions of the equipment under `key`. `power` and `fuel` are each a source and its equation."""
    emissions = []
    for burns_fuel, (source, ref) in ((False, power), (True, fuel)):
        each = [
            term(
                f"{symbol}_i",
                fuel_co2(measure.of(item), item, context)
                if burns_fuel
                else _electricity(item, measure) * energy.grid_factor(grid, context),
                "tCO2e",
                ref=ref,
                description="Emissions of one item of equipment",
                label=measure.label(item),
                note=energy.FUEL_FACTORS if burns_fuel else GRID_END,
            )
            for measure in measures
            for item in getattr(measure.measure, key)
            if item.burns_fuel == burns_fuel
        ]
        if each:
            kind, note = ("fuel", None) if burns_fuel else ("elec", energy.GRID_FACTOR)
            emissions.append(source.emits(f"{symbol}_{kind},y", add_up(each), ref=ref, note=note))
    return emissions


def _electricity(item: Equipment, measure: Consumption) -> Value:
    amount = measure.of(item)
    equipment.require_electricity(item, amount)
    return amount


@attrs.frozen
class Consumption:
    """Calculates what each item of one measure consumes. `prefix` tells its labels from those of other measures."""

    measure: Measure
    prefix: str
    context: Context

    def label(self, item: Equipment) -> str:
        return f"{self.prefix}, {item.name}" if self.prefix else item.name

    def of(self, item: Equipment) -> Value:
        in_project = isinstance(item, ProjectEquipment)
        side = "PJ" if in_project else "BL"
        note: Note | None = None
        if item.consumption is not None:
            equipment.check_unnamed_fuel(item, item.consumption, self.context)
            if in_project:
                return item.consumption
            amount, ref, note = self.context.period.share_of(item.consumption), "eq. 4", STATED_CONSUMPTION
        elif item.by_hours:
            assert self.measure.operating_hours is not None
            amount = self._power_of_all(item, side) * self.measure.operating_hours
            ref = "eq. 6" if in_project else "eq. 3"
        else:
            output = self._output()
            if item.output_share is not None:
                output, note = output * item.output_share, SHARED_OUTPUT
            amount, ref = item.consumption_for(output, self.context), self._formula(item)
        symbol, what = ("FC", "Fuel") if item.burns_fuel else ("EC", "Electricity")
        unit = None if not amount.fits("GJ") else "GJ" if item.burns_fuel else "MWh"
        description = f"{what} for one item of the {'project' if in_project else 'baseline'}'s equipment"
        return term(
            f"{symbol}_{side},i", amount, unit, ref=ref, description=description, label=self.label(item), note=note
        )

    def _running(self, level: Value) -> Value:
        """Return the average while running, because the operating hours that multiply it leave out the idle time."""
        return while_running(level, self.measure.operating_hours)

    def _power_of_all(self, item: Equipment, side: str) -> Value:
        """Return the power of all the item's units together.

        Where several figures are readings, those of the same time are multiplied before they are averaged.
        """
        keys = ("count", "load_factor", "hourly_output", *POWERS, *INDICATORS)
        if sum(getattr(item, key) is not None and getattr(item, key).nature == "level" for key in keys) > 1:
            power = self._power(item, side, lambda level: level)
            return self._running(power if item.count is None else item.count * power)
        power = self._power(item, side, self._running)
        return power if item.count is None else self._running(item.count) * power

    def _power(self, item: Equipment, side: str, averaged: Callable[[Value], Value]) -> Value:
        if item.hourly_output is not None:
            power = item.consumption_for(averaged(item.hourly_output), self.context, hourly=True)
            way = "(iv)" if item.specific_consumption is None else "(v)"
        elif item.power is not None and item.load_factor is not None:
            power, way = averaged(item.power) * averaged(item.load_factor), "(ii)"
        else:
            given = ((getattr(item, key), way) for key, way in POWERS.items())
            power, way = next((averaged(level), way) for level, way in given if level is not None)
        unit, description = "kW" if power.fits("kW") else None, "Consumption per hour of one unit"
        return term(
            f"P_i,{side}", power, unit, ref=f"Appendix 1 {way}", description=description, label=self.label(item)
        )

    def _output(self) -> Value:
        if self.measure.output is not None:
            return self.measure.output
        metered = self.measure.metered
        output = add_up(item.output_from(item.consumption, self.context) for item in metered if item.consumption)
        if shares := [item.output_share for item in metered if item.output_share is not None]:
            output /= add_up(shares)
        return term(
            "L_PJ,y",
            output,
            None,
            ref="eq. B3 and B5",
            description="The project's output",
            label=self.prefix,
            note=OUTPUT_FROM_CONSUMPTION,
        )

    def _formula(self, item: Equipment) -> str:
        if isinstance(item, ProjectEquipment):
            by_consumption, by_efficiency = "B7", "B8"
        else:
            by_consumption, by_efficiency = ("B3", "B5") if self.measure.output is None else ("B2", "B4")
        return f"eq. {by_efficiency if item.specific_consumption is None else by_consumption}"
