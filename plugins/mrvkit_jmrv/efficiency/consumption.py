"""What equipment consumes: by its hours (Option I, Appendix 1), by its output (Option II, Appendix 2), or as stated."""

from __future__ import annotations

from collections.abc import Sequence
from decimal import Decimal

import attrs

from mrvkit import Context, Note, Value, add_up, key_of, refuse, term, while_running
from mrvkit_jmrv import energy_use
from mrvkit_jmrv.efficiency.equipment import POWERS, Equipment, Measure, ProjectEquipment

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
    "A baseline's consumption that is stated outright is a year's, scaled by days / 365 where the period is not twelve "
    "months. Electricity may be stated in the same way (section 4(1)).",
)
_ROUNDING = Decimal("0.015")


@attrs.frozen
class Consumption:
    """The terms of one measure. `prefix` tells its labels from those of other measures."""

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
            energy_use.doubt_electricity(item, item.consumption, self.context)
            if in_project:
                return item.consumption
            amount, ref, note = self.context.period.share_of(item.consumption), "eq. 4", STATED_CONSUMPTION
        elif item.by_hours:
            assert self.measure.operating_hours is not None
            power = self._power(item, side)
            amount = (power if item.count is None else self._running(item.count) * power) * self.measure.operating_hours
            ref = "eq. 6" if in_project else "eq. 3"
        else:
            output = self._output()
            if item.output_share is not None:
                output, note = output * item.output_share, SHARED_OUTPUT
            amount, ref = item.consumption_for(output), self._formula(item)
        symbol, what = ("FC", "Fuel") if item.burns_fuel else ("EC", "Electricity")
        unit = None if not amount.fits("GJ") else "GJ" if item.burns_fuel else "MWh"
        description = f"{what} for one item of the {'project' if in_project else 'baseline'}'s equipment"
        return term(
            f"{symbol}_{side},i", amount, unit, ref=ref, description=description, label=self.label(item), note=note
        )

    def _running(self, level: Value) -> Value:
        """The operating hours already leave out the idle time, so the average that they multiply must not hold it."""
        return while_running(level, self.measure.operating_hours)

    def _power(self, item: Equipment, side: str) -> Value:
        if item.hourly_output is not None:
            power = item.consumption_for(self._running(item.hourly_output), hourly=True)
            way = "(iv)" if item.specific_consumption is None else "(v)"
        elif item.power is not None and item.load_factor is not None:
            power, way = self._running(item.power) * self._running(item.load_factor), "(ii)"
        else:
            power, way = next(
                (self._running(getattr(item, key)), way)
                for key, way in POWERS.items()
                if getattr(item, key) is not None
            )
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

    def check(self) -> None:
        """Both options rest on the baseline's giving the same output as the project."""
        measure = self.measure
        energy_use.refuse_excess_hours(measure, measure.operating_hours, self.context)
        sides = (measure.baseline_equipment, measure.project_equipment)
        would_consume, consumes = (any(self.of(item).number for item in side) for side in sides)
        if would_consume and not consumes:
            refuse(measure, "project_equipment", "no consumption is an improvement of 100 %", "leave out what was idle")
        before, after = _hourly_output(measure.baseline_equipment), _hourly_output(measure.project_equipment)
        message = f"this gives {before}, and the project {after}; footnote 5 counts only the same output"
        energy_use.warn_if_larger(before, after, message, key_of(measure, "baseline_equipment"), self.context)
        for item in (*measure.baseline_equipment, *measure.project_equipment):
            for key in (*POWERS, "specific_consumption", "efficiency"):
                energy_use.doubt_rate_of_electricity(item, key, self.context)
        for item in measure.project_equipment:
            if would_consume and not self.of(item).number:
                message = "this consumes nothing. If it stood idle, leave out the baseline's equipment for it as well"
                self.context.assume(message, key_of(item))
        # Items side by side share 100 % between them, and each further stage of a series adds another 100 %.
        shares = _shares(measure.baseline_equipment)
        whole = sum(shares, Decimal(0))
        if 1 not in shares and whole > 1 and abs(whole - round(whole)) > _ROUNDING:
            message = f"the shares of the output add up to {whole:.0%}; side by side, they cannot pass 100 %"
            self.context.warn(message, key_of(measure, "baseline_equipment"))
        shares = _shares(measure.project_equipment)
        if len(shares) == len(measure.project_equipment) and sum(shares, _ROUNDING) < 1:
            cause = f"the shares add up to {sum(shares):.0%}, so some of the output would take no energy"
            refuse(measure, "project_equipment", cause, "list all the equipment that gives the output")
        if shares and sum(shares, _ROUNDING) < 1:
            message = (
                f"the shares add up to {sum(shares):.0%}; the other items are taken to give the rest of the output"
            )
            self.context.assume(message, key_of(measure, "project_equipment"))


def _shares(equipment: Sequence[Equipment]) -> list[Decimal]:
    return [item.output_share.number for item in equipment if item.output_share is not None]


def _hourly_output(equipment: Sequence[Equipment]) -> Value | None:
    """Of the items that state one, if all are of one kind. The others are taken to be auxiliaries."""
    each = [item.hourly_output * (item.count or 1) for item in equipment if item.hourly_output is not None]
    comparable = each and all((output / each[0]).fits("") for output in each)
    return add_up(each) if comparable else None
