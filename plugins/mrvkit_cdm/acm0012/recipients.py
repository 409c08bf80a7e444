"""What the project file says of each recipient: what it is supplied with, and where that would have come from."""

from __future__ import annotations

from typing import Any, ClassVar, Literal

import attrs

from mrvkit import FRACTION, Need, Value, at_most_one, fixed, forbid, monitored, refuse, required, setting
from mrvkit_cdm.acm0012.equipment import Equipment, Plant
from mrvkit_cdm.acm0012.heat import HeatFlows
from mrvkit_cdm.acm0012.waste_share import WasteShare
from mrvkit_factors.energy import electricity_factor_field

Facility = Literal["existing", "greenfield"]
PowerScenario = Literal["P1", "P2", "P3", "P4", "P5", "P6", "P7", "P8", "P9", "P10", "P11", "P12"]
HeatScenario = Literal["H1", "H2", "H3", "H4", "H5", "H6", "H7", "H8", "H9", "H10", "H11", "H12", "H13", "H14"]
MechanicalScenario = Literal["M1", "M2", "M3", "M4", "M5", "M6", "M7", "M8"]
_ALTERNATIVES = "Other baselines that remain credible; the one with the lowest emissions counts"
_EFFICIENCIES = ("efficiency", "quoted_efficiencies", "efficiency_curve")


def three_years(symbol: str, unit: str | tuple[str, ...], description: str) -> Any:
    return fixed(
        symbol, unit, f"{description}, in each of the three years before", nature="yearly", at_least=3, at_most=3
    )


def _mechanical_supply(unit: str) -> Any:
    method = "From flows, pressures and the performance curve"
    return monitored(
        "MG_PJ",
        unit,
        "Mechanical energy supplied",
        method=method,
        frequency="Continuously, or monthly",
        nature="amount",
    )


@attrs.frozen
class PowerSource(Plant):
    scenario: PowerScenario | None = setting("P10 (grid), P6 (existing captive plant), P8 (new one) or P11; para 37")
    electricity_factor: Value | None = electricity_factor_field("Emission factor of the grid", symbol="EF_Elec,gr")

    needs: ClassVar = [
        Need("scenario"),
        Need("electricity_factor", when="scenario", being="P10"),
        Need("fuel", when="scenario", being=("P6", "P8")),
    ]

    def validate(self) -> None:
        if self.scenario in ("P6", "P8"):
            forbid(self, "electricity_factor", because="a captive plant's factor follows from its fuel and efficiency")
        if self.scenario in ("P10", "P11"):
            unused = ("fuel", *_EFFICIENCIES, "equipment_lifetime_end", "cleanest_fuel")
            forbid(self, *unused, because=f"{self.scenario} is not a captive plant on fossil fuel")
        if self.scenario == "P10":
            required(self, "electricity_factor", "for grid power (P10)")


@attrs.frozen
class PowerBaseline(PowerSource):
    maximum: Value | None = fixed("EG_BL,MAX", "MWh", "The most that this source could give in a year", nature="yearly")
    beyond: PowerSource | None = setting("The source of electricity beyond that maximum: P10 or P8")

    def validate(self) -> None:
        PowerSource.validate(self)
        if self.beyond is not None:
            required(self, "maximum", "with beyond")


@attrs.frozen
class Electricity(PowerBaseline):
    name: str | None = setting("A name for this supply")
    supplied: Value = monitored(
        "EG_PJ,j",
        "MWh",
        "Electricity supplied to the recipient",
        method="Meters at the plant and at the recipient, checked against sales records",
        frequency="Monthly",
        nature="amount",
    )
    share: Value | None = fixed(
        "s_i", "", "Share of that supply which this source would have given, from three past years", within=FRACTION
    )
    alternatives: list[PowerBaseline] = setting(_ALTERNATIVES)


@attrs.frozen(slots=False)
class MotorPower:
    electricity_factor: Value | None = electricity_factor_field(
        "Emission factor of the grid that would drive the motor", symbol="EF_Elec,gr"
    )
    power: PowerSource | None = setting("The captive plant that would drive the motor, in place of the grid")

    needs: ClassVar = [Need("electricity_factor", "power")]


@attrs.frozen
class AddedMotor(MotorPower):
    scenario: MechanicalScenario = setting("M8, a new motor", default="M8")


@attrs.frozen
class MotorBaseline(Equipment, MotorPower):
    scenario: MechanicalScenario = setting("M7 (existing motor) or M8 (new motor); para 45")
    maximum: Value | None = fixed("MG_BL,MAX", "MWh", "The most that this motor could give in a year", nature="yearly")
    beyond: AddedMotor | None = setting("The new motor for mechanical energy beyond that maximum")

    def validate(self) -> None:
        if self.scenario in ("M2", "M3"):
            refuse(self, "scenario", f"{self.scenario} is a steam turbine", "list it under turbines")
        if self.beyond is not None:
            required(self, "maximum", "with beyond")


@attrs.frozen
class Motor(MotorBaseline):
    name: str | None = setting("The equipment that is driven")
    supplied: Value = _mechanical_supply("MWh")
    past_supplied: list[Value] | None = three_years("MG_BL,x", "MWh", "Mechanical energy from waste energy")
    alternatives: list[MotorBaseline] = setting(_ALTERNATIVES)


@attrs.frozen
class TurbineBaseline(Equipment):
    scenario: MechanicalScenario = setting("M2 (steam from existing boilers) or M3 (from new ones); para 45")

    def validate(self) -> None:
        if self.scenario in ("M7", "M8"):
            refuse(self, "scenario", f"{self.scenario} is an electric motor", "list it under motors")


@attrs.frozen
class Turbine(TurbineBaseline):
    name: str | None = setting("The equipment that is driven")
    supplied: Value = _mechanical_supply("TJ")
    past_supplied: list[Value] | None = three_years("MG_BL,x", "TJ", "Mechanical energy from waste energy")
    alternatives: list[TurbineBaseline] = setting(_ALTERNATIVES)


@attrs.frozen
class Process(HeatFlows):
    name: str | None = setting("The unit process, element process or reactor")
    past_supplied: list[Value] | None = three_years("HG_BL,x", "TJ", "Process heat from waste energy")
    waste_share: WasteShare | None = setting("This process's own share of waste energy, if it also burns fuel")


@attrs.frozen
class HeatPlant(Plant):
    scenario: HeatScenario = setting("H6 (existing boiler or furnace), H7 (new one) or H12; para 42")
    direct_firing: bool | None = setting(
        "The fuel would burn in the process itself, which counts as 100 % efficient", for_record=True
    )

    needs: ClassVar = [Need("fuel", when="scenario", being=("H6", "H7"))]

    def validate(self) -> None:
        if self.direct_firing:
            forbid(self, *_EFFICIENCIES, because="para 85 takes direct firing as 100 % efficient")


@attrs.frozen
class HeatSource(HeatPlant):
    share: Value | None = monitored(
        "ws", "", "Share of the recipient's heat that this source would have given", within=FRACTION, frequency="Yearly"
    )
    alternatives: list[HeatPlant] = setting(_ALTERNATIVES)


@attrs.frozen
class Recipient:
    name: str = setting("The recipient facility")
    facility: Facility | None = setting("Whether it exists or is new; if left out, as the waste energy facility")
    electricity: list[Electricity] = setting("Electricity supplied, by the source that it displaces")
    motors: list[Motor] = setting("Mechanical energy supplied in place of electric motors")
    turbines: list[Turbine] = setting("Mechanical energy supplied in place of turbines on fossil steam")
    heat: list[Process] = setting("Heat supplied, by process")
    heat_sources: list[HeatSource] = setting("The boilers and furnaces that would have given the heat and steam")
    maximum_heat: Value | None = fixed(
        "HG_BL,MAX",
        "TJ",
        "The most heat that the equipment from before the project could give in a year",
        nature="yearly",
    )

    needs: ClassVar = [
        Need("electricity", "heat", "motors", "turbines"),
        Need("heat_sources", when=("heat", "turbines")),
    ]

    def validate(self) -> None:
        if not (self.electricity or self.motors or self.turbines or self.heat):
            refuse(self, "", "this recipient is supplied with nothing", "add electricity, heat, motors or turbines")
        if not (self.heat or self.turbines):
            forbid(self, "heat_sources", because="the recipient has no heat and no turbines")
        for motor in self.motors:
            at_most_one(motor, "electricity_factor", "power")


@attrs.frozen
class Cogeneration(Plant):
    scenario: PowerScenario = setting("P2 (existing plant, with H2) or P3 (new plant, with H3); para 37")
    is_alternative: bool = setting(
        "Separate generation, as the recipients describe it, remains credible too; the lower baseline counts",
        default=False,
    )
