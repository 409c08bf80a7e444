"""Equations 3 to 11: electricity, and mechanical energy in place of electric motors."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import Any

import attrs

from mrvkit import Context, Emission, Value, add_up, cited, exactly_one, key_of, maximum, minimum, required, term
from mrvkit_cdm.acm0012 import notes
from mrvkit_cdm.acm0012.boundary import ELECTRICITY
from mrvkit_cdm.acm0012.crediting import CreditedHours, Supply
from mrvkit_cdm.acm0012.equipment import (
    MOTOR,
    POWER,
    TEXT,
    candidates,
    labelled,
    lowest,
    parts_for,
    with_expiry,
)
from mrvkit_cdm.acm0012.partial_recovery import Recovery, supply_of
from mrvkit_cdm.acm0012.recipients import MotorBaseline, MotorPower, PowerBaseline, PowerSource, Recipient
from mrvkit_cdm.efficiency import stated_efficiency
from mrvkit_factors.fuels import fuel_factor


@attrs.frozen
class _Displaced:
    """The energy that counts in one part of the period, to be set against one baseline."""

    energy: Value
    supply: Supply
    label: str
    context: Context

    def check_within_maximum(self, baseline: PowerBaseline | MotorBaseline) -> None:
        if baseline.maximum is not None and self.energy > self.supply.reference(baseline.maximum):
            required(baseline, "beyond", "because more is supplied than maximum (para 61 and 67)")

    def in_two_tiers(self, yearly_maximum: Value, old_factor: Value, new_factor: Value) -> Value:
        most = self.supply.reference(yearly_maximum)
        return minimum(self.energy, most) * old_factor + maximum(0, self.energy - most) * new_factor

    def emissions(self, symbol: str, co2: Value, ref: str, description: str) -> Value:
        note = notes.BEYOND if ref in ("eq. 6", "eq. 9") else None
        label = self.supply.part.named(self.label)
        return term(symbol, co2, "tCO2e", ref=ref, description=description, label=label, note=note)


def power_baseline(
    recipients: Sequence[Recipient], f_cap: Value, recovery: Recovery, credited: CreditedHours, context: Context
) -> Emission:
    """Equation 3: BE_Elec = f_cap × f_wcm × Σ_j Σ_i (BE_EL + BE_ME)."""

    def each(items: Sequence[Any], name: str, symbol: str, against: Callable[[Any, _Displaced], Value]) -> list[Value]:
        emissions = []
        for item, label in labelled(items, name):
            for part in parts_for(item, credited):
                supply = supply_of(item, part)
                energy = recovery.additional(item, supply, label)
                options = [
                    against(baseline, _Displaced(energy, supply, own, context))
                    for baseline, own in candidates(item, label)
                ]
                emissions.append(lowest(symbol, options, part.named(label)))
        return emissions

    electricity = (co2 for one in recipients for co2 in each(one.electricity, one.name, "BE_EL,min", _electricity))
    motors = (co2 for one in recipients for co2 in each(one.motors, one.name, "BE_ME,min", _motor))
    # With past recovery, eq. 23 and 24 have applied f_wcm already.
    co2 = (f_cap if recovery.has_past else f_cap * recovery.f_wcm) * add_up([*electricity, *motors], "tCO2e")
    return ELECTRICITY.emits("BE_Elec,y", co2, ref="eq. 3", note=notes.ONCE)


def _electricity(baseline: PowerBaseline, displaced: _Displaced) -> Value:
    part, label, context = displaced.supply.part, displaced.label, displaced.context
    factor = power_factor(baseline, part, label, context)
    if baseline.beyond is not None and baseline.maximum is not None:
        added = power_factor(baseline.beyond, part, f"{label}, beyond", context)
        co2, ref = displaced.in_two_tiers(baseline.maximum, factor, added), "eq. 6"
    else:
        displaced.check_within_maximum(baseline)
        co2, ref = displaced.energy * factor, "eq. 5" if baseline.scenario == "P8" else "eq. 4"
    return displaced.emissions("BE_EL", co2, ref, "CO2 from the electricity that is displaced")


def _motor(baseline: MotorBaseline, displaced: _Displaced) -> Value:
    part, label, context = displaced.supply.part, displaced.label, displaced.context
    factor = _motor_power(baseline, part, f"{label}, motor", context)
    if baseline.beyond is not None and baseline.maximum is not None:
        added = _motor_power(baseline.beyond, part, f"{label}, motor, beyond", context)
        factor = with_expiry(factor, baseline, MOTOR, part, f"{label}, motor", context)
        co2, ref = displaced.in_two_tiers(baseline.maximum, factor, added), "eq. 9"
        if (stated := stated_efficiency(baseline, ref=MOTOR.ref, label=label)) is not None:
            description = "Efficiency of the motor, which eq. 9 leaves out"
            term("η_unused", stated, "", ref="eq. 9", description=description, label=label, note=notes.BEYOND)
            context.warn("eq. 9 has no motor efficiency, so this is not used; that errs low", key_of(baseline))
    else:
        displaced.check_within_maximum(baseline)
        factor = factor / MOTOR.efficiency(baseline, f"{label}, motor")
        co2 = displaced.energy * with_expiry(factor, baseline, MOTOR, part, f"{label}, motor", context)
        ref = "eq. 8" if baseline.scenario == "M8" else "eq. 7"
    return displaced.emissions("BE_ME", co2, ref, "CO2 from the power of the motor that is displaced")


def _motor_power(motor: MotorPower, part: CreditedHours, label: str, context: Context) -> Value:
    exactly_one(motor, "electricity_factor", "power")
    if motor.electricity_factor is not None:
        return motor.electricity_factor
    return power_factor(required(motor, "power", "for a motor"), part, label, context)


def power_factor(source: PowerSource, part: CreditedHours, label: str, context: Context) -> Value:
    scenario = required(source, "scenario", "unless the baseline is a cogeneration plant")
    if scenario == "P11":
        advice = "this supply earns nothing, and eq. 23 takes off the past recovery as well; to take it off once"
        context.warn(f"{advice}, list all the supply under the other scenario", key_of(source))
        return cited("EF_Elec,P11", 0, "tCO2/MWh", f"{TEXT}, para 40", "Power from waste energy emits nothing")
    if source.electricity_factor is not None:
        return source.electricity_factor
    symbol, ref = ("EF_NEW,EL", "eq. 11") if scenario == "P8" else ("EF_Elec,is", "eq. 10")
    per_output = fuel_factor(source, context) / POWER.efficiency(source, label)
    factor = term(
        symbol, per_output, "tCO2/MWh", ref=ref, description="Emission factor of a captive plant", label=label
    )
    return with_expiry(factor, source, POWER, part, label, context)
