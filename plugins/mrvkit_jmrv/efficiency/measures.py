"""The inputs of No.2: each measure, with the baseline's equipment and the project's."""

from __future__ import annotations

from functools import partial
from typing import Any, ClassVar

import attrs

from mrvkit import (
    ANY_UNIT,
    NOT_NEGATIVE,
    POSITIVE,
    Need,
    Range,
    Value,
    at_most_one,
    fixed,
    forbid,
    is_given,
    monitored,
    refuse,
    required,
    setting,
)
from mrvkit_factors.fuels import FUEL_UNITS
from mrvkit_jmrv.shared import equipment
from mrvkit_jmrv.shared.equipment import INDICATORS, Declare

POWERS = {"power": "(i)", "measured_power": "(iii)", "power_loss": "(vi)", "defined_power": "(vii)"}
"""The keys that state the power outright, each with its way in Appendix 1."""

_POWER_UNITS = ("kW", *(f"{unit}/h" for unit in FUEL_UNITS if unit != "GJ"))
_SIDES = ("baseline_equipment", "project_equipment")
_SHARE = Range(above=0, maximum=1)
_QUANTITIES: dict[str, tuple[str, str | tuple[str, ...], str, Range]] = {
    "count": ("n", "", "Option I: how many such units there are, if not one", POSITIVE),
    "power": ("P_Rated", _POWER_UNITS, "Option I (i): rated power of one unit, or its fuel per hour", NOT_NEGATIVE),
    "load_factor": ("α", "", "Option I (ii): its mean load, as a share of the rated power", _SHARE),
    "measured_power": ("P_Measured", _POWER_UNITS, "Option I (iii): its power, from past data or tests", NOT_NEGATIVE),
    "hourly_output": ("L_h", ANY_UNIT, "Option I (iv), (v): its output per hour, such as kW, t/h or lm", POSITIVE),
    "power_loss": ("P_Loss", "kW", "Option I (vi): the loss of a line, transformer or converter", NOT_NEGATIVE),
    "defined_power": ("P_User-defined", _POWER_UNITS, "Option I (vii): the operator's own mean power", NOT_NEGATIVE),
    "output_share": (
        "s",
        "",
        "Option II: the share of the output that passes through it, if several handle it",
        _SHARE,
    ),
}
_measured = partial(monitored, method="Power or fuel meters, operation records, or the maker's measurements")


def _field(declare: Declare, key: str) -> Any:
    symbol, units, description, within = _QUANTITIES[key]
    return declare(symbol, units, description, within=within, nature="level")


@attrs.frozen
class Equipment(equipment.RatedEquipment):
    """An item of the baseline's equipment. Its figures are fixed, while those of the project's are monitored."""

    name: str = setting("What the equipment is")
    count: Value | None = _field(fixed, "count")
    power: Value | None = _field(fixed, "power")
    load_factor: Value | None = _field(fixed, "load_factor")
    measured_power: Value | None = _field(fixed, "measured_power")
    hourly_output: Value | None = _field(fixed, "hourly_output")
    power_loss: Value | None = _field(fixed, "power_loss")
    defined_power: Value | None = _field(fixed, "defined_power")
    basis: str | None = setting("The technical evidence for defined_power (footnote 26)")
    output_share: Value | None = _field(fixed, "output_share")
    consumption: Value | None = fixed(
        "BC_i,y", FUEL_UNITS, "Its fuel or electricity in a year, for the same output as the project's", nature="yearly"
    )

    needs: ClassVar = [Need("consumption", *POWERS, *INDICATORS), Need("basis", when="defined_power")]

    @property
    def by_hours(self) -> bool:
        return any(getattr(self, key) is not None for key in (*POWERS, "hourly_output"))

    @property
    def by_output(self) -> bool:
        return self.indicator is not None and not self.by_hours

    def validate(self) -> None:
        super().validate()
        way = at_most_one(self, *POWERS, "hourly_output", "consumption")
        if way in POWERS:
            forbid(self, *INDICATORS, because=f"{way} is given")
        elif way != "consumption" and not self.indicator:
            keys = INDICATORS if way else (*POWERS, "consumption", *INDICATORS)
            refuse(self, "", f"none of {', '.join(keys)} is given", "add one of them", code="none-given")
        if way != "power":
            forbid(self, "load_factor", because="it goes with the rated power")
        if way == "defined_power":
            required(self, "basis", "as the technical evidence for a power that the operator defines")
        else:
            forbid(self, "basis", because="it goes with defined_power")
        if not self.by_hours:
            forbid(self, "count", because="a consumption or an output is that of all the units together")
        if not self.by_output:
            forbid(self, "output_share", because="it is for Option II")


@attrs.frozen
class ProjectEquipment(Equipment):
    count: Value | None = _field(_measured, "count")
    power: Value | None = _field(_measured, "power")
    load_factor: Value | None = _field(_measured, "load_factor")
    measured_power: Value | None = _field(_measured, "measured_power")
    hourly_output: Value | None = _field(_measured, "hourly_output")
    power_loss: Value | None = _field(_measured, "power_loss")
    defined_power: Value | None = _field(_measured, "defined_power")
    output_share: Value | None = _field(_measured, "output_share")
    specific_consumption: Value | None = equipment.specific_consumption_field(_measured, "PJ")
    efficiency: Value | None = equipment.efficiency_field(_measured, "PJ")
    cop: Value | None = equipment.cop_field(_measured, "PJ")
    consumption: Value | None = _measured("PC_i,y", FUEL_UNITS, "The fuel or electricity that it used", nature="amount")


# Without slots, so that it can be one of several base classes.
@attrs.frozen(slots=False)
class Measure:
    """Equipment that gives one output, or runs for the same hours, before and after the project."""

    operating_hours: Value | None = monitored(
        "OH_PJ,y",
        "h",
        "Option I: mean hours that the project's equipment ran",
        method="Operation records",
        nature="amount",
    )
    output: Value | None = monitored(
        "L_PJ,y",
        ANY_UNIT,
        "Option II: the project's output; without it, it follows from the project's consumption",
        method="Operation records, or direct measurement",
        nature="amount",
    )
    baseline_equipment: list[Equipment] = setting(
        "What would give the same output: the equipment before the project, or for a new installation the country's "
        "most common"
    )
    project_equipment: list[ProjectEquipment] = setting("The project's equipment")

    needs: ClassVar = [
        Need("baseline_equipment"),
        Need("project_equipment"),
        Need("operating_hours", when=[f"{side}.{key}" for side in _SIDES for key in (*POWERS, "hourly_output")]),
        Need("output", when=[f"{side}.{key}" for side in _SIDES for key in INDICATORS]),
    ]

    @property
    def metered(self) -> list[ProjectEquipment]:
        """Return the project's items that have both a consumption and a performance, from which the output follows."""
        return [item for item in self.project_equipment if item.consumption is not None and item.indicator]

    def validate(self) -> None:
        sides = [required(self, key, "to compare the two") for key in _SIDES]
        if any(item.by_hours for side in sides for item in side):
            required(self, "operating_hours", "for equipment that is given by its power")
        for item in self.baseline_equipment:
            at_most_one(item, "consumption", *INDICATORS)
        for side in sides:
            if len(sharing := [item for item in side if item.by_output]) > 1:
                for item in sharing:
                    required(item, "output_share", "where several items handle the output; in a series each has 100 %")
        if is_given(self, "output"):
            for item in self.metered:
                at_most_one(item, "consumption", *INDICATORS)
        elif not self.metered and any(item.by_output for side in sides for item in side):
            required(self, "output", "unless project equipment has both its consumption and its performance")


@attrs.frozen
class NamedMeasure(Measure):
    name: str = setting("What the measure is")
