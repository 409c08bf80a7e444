"""Equations 3 to 12, 21 and 22: the baseline emissions from the energy that the project supplies.

Eq. 3 to 11 are for electricity, and for mechanical energy in place of electric motors. Eq. 12 and 21 are for heat, and
for mechanical energy in place of turbines on fossil steam. Eq. 22 is for one cogeneration plant on fossil fuel that
would have supplied all the energy.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import Any

import attrs

from mrvkit import (
    Check,
    Context,
    Emission,
    Note,
    Value,
    add_up,
    cited,
    exactly_one,
    forbid,
    key_of,
    maximum,
    minimum,
    refuse,
    required,
    term,
)
from mrvkit_cdm.acm0012 import boundary, notes
from mrvkit_cdm.acm0012.boundary import ELECTRICITY, ELEMENT_PROCESS
from mrvkit_cdm.acm0012.crediting import CreditedHours, Supply
from mrvkit_cdm.acm0012.equipment import (
    CITATION,
    COGENERATION,
    HEAT,
    MOTOR,
    POWER,
    TURBINE,
    candidates,
    labelled,
    lowest,
    parts_for,
    with_expiry,
)
from mrvkit_cdm.acm0012.heat import Heat, heat_of
from mrvkit_cdm.acm0012.partial_recovery import Recovery, Supplied, supply_of
from mrvkit_cdm.acm0012.recipients import (
    Cogeneration,
    HeatPlant,
    Motor,
    MotorBaseline,
    MotorPower,
    PowerBaseline,
    PowerSource,
    Process,
    Recipient,
    Turbine,
)
from mrvkit_cdm.acm0012.waste_share import waste_fraction
from mrvkit_cdm.efficiency import stated_efficiency
from mrvkit_factors.fuels import fuel_factor
from mrvkit_factors.shares import refuse_excess_readings


@attrs.frozen
class _Displaced:
    """The energy that is credited in one part of the period, to be set against one baseline."""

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

    def emissions(self, symbol: str, co2: Value, ref: str, description: str, note: Note | None) -> Value:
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
    factor, note = power_factor(baseline, part, label, context), None
    if baseline.beyond is not None and baseline.maximum is not None:
        added = power_factor(baseline.beyond, part, f"{label}, beyond", context)
        co2, ref, note = displaced.in_two_tiers(baseline.maximum, factor, added), "eq. 6", notes.BEYOND
    else:
        displaced.check_within_maximum(baseline)
        co2, ref = displaced.energy * factor, "eq. 5" if baseline.scenario == "P8" else "eq. 4"
    return displaced.emissions("BE_EL", co2, ref, "CO2 from the electricity that is displaced", note)


def _motor(baseline: MotorBaseline, displaced: _Displaced) -> Value:
    part, label, context = displaced.supply.part, displaced.label, displaced.context
    factor, note = _motor_power(baseline, part, f"{label}, motor", context), None
    if baseline.beyond is not None and baseline.maximum is not None:
        added = _motor_power(baseline.beyond, part, f"{label}, motor, beyond", context)
        factor = with_expiry(factor, baseline, MOTOR, part, f"{label}, motor", context)
        co2, ref, note = displaced.in_two_tiers(baseline.maximum, factor, added), "eq. 9", notes.BEYOND
        if (stated := stated_efficiency(baseline, ref=MOTOR.ref, label=label)) is not None:
            description = "Efficiency of the motor, which eq. 9 leaves out"
            term("η_unused", stated, "", ref="eq. 9", description=description, label=label, note=notes.BEYOND)
            context.warn(
                "eq. 9 has no motor efficiency, so this is not used; that errs low",
                key_of(baseline),
                code="motor-efficiency-unused",
            )
    else:
        displaced.check_within_maximum(baseline)
        factor = factor / MOTOR.efficiency(baseline, f"{label}, motor")
        co2 = displaced.energy * with_expiry(factor, baseline, MOTOR, part, f"{label}, motor", context)
        ref = "eq. 8" if baseline.scenario == "M8" else "eq. 7"
    return displaced.emissions("BE_ME", co2, ref, "CO2 from the power of the motor that is displaced", note)


def _motor_power(motor: MotorPower, part: CreditedHours, label: str, context: Context) -> Value:
    exactly_one(motor, "electricity_factor", "power")
    if motor.electricity_factor is not None:
        return motor.electricity_factor
    return power_factor(required(motor, "power", "for a motor"), part, label, context)


def power_factor(source: PowerSource, part: CreditedHours, label: str, context: Context) -> Value:
    scenario = required(source, "scenario", "unless the baseline is a cogeneration plant")
    if scenario == "P11":
        advice = "this supply earns nothing, and eq. 23 takes off the past recovery as well; to take it off once"
        context.warn(
            f"{advice}, list all the supply under the other scenario", key_of(source), code="past-power-deducted-twice"
        )
        return cited("EF_Elec,P11", 0, "tCO2/MWh", f"{CITATION}, para 40", "Power from waste energy emits nothing")
    if source.electricity_factor is not None:
        return source.electricity_factor
    symbol, ref = ("EF_NEW,EL", "eq. 11") if scenario == "P8" else ("EF_Elec,is", "eq. 10")
    per_output = fuel_factor(source, context) / POWER.efficiency(source, label)
    factor = term(
        symbol, per_output, "tCO2/MWh", ref=ref, description="Emission factor of a captive plant", label=label
    )
    return with_expiry(factor, source, POWER, part, label, context)


def processes_of(recipient: Recipient, credited: CreditedHours, context: Context) -> list[tuple[Process, Heat]]:
    """Return each process with its heat. Refuse the project if that is more than paragraph 8 allows."""
    processes = [
        (item, heat_of(item, name, credited, context)) for item, name in labelled(recipient.heat, recipient.name)
    ]
    if processes and recipient.maximum_heat is not None:
        supplied = term(
            "HG_all",
            add_up(heat.in_all_hours(credited) for _, heat in processes),
            "TJ",
            ref="para 8",
            description="All heat supplied to the recipient",
            label=recipient.name,
            note=notes.HEAT_MAXIMUM,
        )
        most = credited.yearly(recipient.maximum_heat).to("TJ")
        requirement = "No heat is supplied beyond what an existing recipient's equipment could give"
        context.require(Check(requirement, supplied <= most, "para 8", f"{recipient.name} gets {supplied} of {most}."))
    return processes


def fraction_for(process: Process, label: str, f_wcm: Value, credited: CreditedHours, context: Context) -> Value:
    return waste_fraction(process.waste_share, credited, context, label) if process.waste_share else f_wcm


def thermal_baseline(
    recipients: Sequence[Recipient], f_cap: Value, recovery: Recovery, credited: CreditedHours, context: Context
) -> Emission:
    """Equation 12: BE_Ther = f_cap × Σ_j [Σ_n f_wcm,n × HG_n + f_wcm × Σ_t MG_t / η_tur] × EF_heat.

    `recovery` takes off what the baseline would have recovered (eq. 25 to 30), once the fraction is applied.
    """
    emissions, f_wcm = [], recovery.f_wcm
    for recipient in (one for one in recipients if one.heat or one.turbines):
        processes = [
            (item, heat, fraction_for(item, heat.label, f_wcm, credited, context))
            for item, heat in processes_of(recipient, credited, context)
        ]
        for part in parts_for([recipient.heat_sources, recipient.turbines], credited):
            heats = [
                recovery.from_waste_energy(item, heat.supply(part), heat.label, fraction)
                for item, heat, fraction in processes
            ]
            drives = [
                (turbine, label, recovery.from_waste_energy(turbine, supply_of(turbine, part), label, f_wcm))
                for turbine, label in labelled(recipient.turbines, recipient.name)
            ]
            is_loss = add_up([*heats, *(energy for _, _, energy in drives)]).number < 0
            factor = heat_factor(recipient, part, context, of_loss=is_loss)
            turbines = [
                energy * per_mechanical_energy(turbine, factor, label, part, context, of_loss=energy.number < 0)
                for turbine, label, energy in drives
            ]
            emissions.append(
                term(
                    "BE_Ther,j",
                    add_up([*([add_up(heats) * factor] if heats else []), *turbines]),
                    "tCO2e",
                    ref="eq. 12",
                    description="CO2 from the heat and steam that one recipient is spared, before the cap",
                    label=part.named(recipient.name),
                    note=notes.PROCESS_SHARE,
                )
            )
    return ELEMENT_PROCESS.emits("BE_Ther,y", f_cap * add_up(emissions, "tCO2e"), ref="eq. 12")


def per_mechanical_energy(
    drive: Turbine | Motor, factor: Value, label: str, part: CreditedHours, context: Context, *, of_loss: bool
) -> Value:
    """Return `factor` / η of the baseline's turbine or motor. Among alternatives, the lowest baseline counts."""
    kind, word, symbol = (
        (TURBINE, "turbine", "EF_tur,min") if isinstance(drive, Turbine) else (MOTOR, "motor", "EF_mot,min")
    )
    factors = [
        with_expiry(factor / kind.efficiency(baseline, own), baseline, kind, part, own, context)
        for baseline, own in candidates(drive, part.named(f"{label}, {word}"))
    ]
    return lowest(symbol, factors, part.named(label), of_loss=of_loss)


def heat_factor(recipient: Recipient, part: CreditedHours, context: Context, *, of_loss: bool) -> Value:
    sources = required(recipient, "heat_sources", "for heat and turbines, unless the baseline is a cogeneration plant")
    weighted = []
    for source, label in labelled(sources, recipient.name):
        options = [_plant_factor(plant, part, own, context) for plant, own in candidates(source, label)]
        factor = lowest("EF_EP,min", options, part.named(label), of_loss=of_loss)
        if len(sources) > 1:
            required(source, "share", "where there are several heat sources")
        weighted.append(factor if source.share is None else source.share * factor)
    if shares := [source.share for source in sources if source.share is not None]:
        refuse_excess_readings(recipient, "heat_sources", shares)
        if (whole := add_up(shares)) > 1:
            refuse(recipient, "heat_sources", f"the shares add up to {whole}", "make them add up to 1")
        if whole < 1:
            context.warn(
                f"the shares add up to {whole}; the rest earns nothing",
                key_of(recipient, "heat_sources"),
                code="heat-shares-incomplete",
            )
    description = "Emission factor of the heat that is displaced"
    label = part.named(recipient.name)
    return term("EF_heat", add_up(weighted), "tCO2/TJ", ref="eq. 21", description=description, label=label)


def _plant_factor(plant: HeatPlant, part: CreditedHours, label: str, context: Context) -> Value:
    if plant.scenario == "H12":
        advice = "this share earns nothing, and eq. 26 takes off the past recovery as well; to take it off once"
        context.warn(
            f"{advice}, share the heat among the other sources", key_of(plant), code="past-heat-deducted-twice"
        )
        return cited("EF_heat,H12", 0, "tCO2/TJ", f"{CITATION}, para 43", "Heat from waste energy emits nothing")
    return with_expiry(fuel_factor(plant, context) / HEAT.efficiency(plant, label), plant, HEAT, part, label, context)


ENERGY = "Baseline emissions from the energy that the project supplies"


def cogeneration_baseline(
    plant: Cogeneration,
    recipients: Sequence[Recipient],
    f_cap: Value,
    recovery: Recovery,
    credited: CreditedHours,
    context: Context,
) -> Emission:
    """Equation 22: BE_En = f_cap × f_wcm × Σ_j [HG + EG + MG_tur / η_tur + MG_mot / η_mot] × EF_CO2 / η_Cogen.

    Where there was recovery before, or a process has a fraction of its own, f_wcm is applied to each supply instead.
    """
    f_wcm = recovery.f_wcm
    has_own_fraction = any(process.waste_share for recipient in recipients for process in recipient.heat)
    if has_own_fraction:
        notes.OWN_PROCESS_SHARE.applies()
    is_applied_to_each = recovery.has_past or has_own_fraction

    def energy(item: Supplied, supply: Supply, label: str, fraction: Value = f_wcm) -> Value:
        if is_applied_to_each:
            return recovery.from_waste_energy(item, supply, label, fraction)
        return recovery.additional(item, supply, label)

    own_factor = term(
        "EF_Cogen",
        fuel_factor(plant, context) / COGENERATION.efficiency(plant, ""),
        "tCO2/TJ",
        ref="eq. 22",
        description="CO2 per unit of the cogeneration plant's output",
    )
    emissions = []
    for recipient in recipients:
        if not plant.is_alternative:
            _forbid_own_plants(recipient)
        processes = processes_of(recipient, credited, context)
        for part in parts_for([plant, recipient.motors, recipient.turbines], credited):
            factor = with_expiry(own_factor, plant, COGENERATION, part, "cogeneration", context)
            direct = [
                energy(item, heat.supply(part), heat.label, fraction_for(item, heat.label, f_wcm, credited, context))
                for item, heat in processes
            ] + [
                energy(item, supply_of(item, part), label)
                for item, label in labelled(recipient.electricity, recipient.name)
            ]
            co2 = [add_up(direct) * factor] if direct else []
            drives: list[tuple[Turbine | Motor, str]] = [
                *labelled(recipient.turbines, recipient.name),
                *labelled(recipient.motors, recipient.name),
            ]
            for drive, label in drives:
                driven = energy(drive, supply_of(drive, part), label)
                co2.append(
                    driven * per_mechanical_energy(drive, factor, label, part, context, of_loss=driven.number < 0)
                )
            description = "CO2 from cogenerating one recipient's energy, before the cap"
            label = part.named(recipient.name)
            emissions.append(
                term("BE_Cogen,j", add_up(co2), "tCO2e", ref="eq. 22", description=description, label=label)
            )
    total = f_cap * (add_up(emissions) if is_applied_to_each else f_wcm * add_up(emissions))
    return boundary.COGENERATION.emits("BE_En,y", total, ref="eq. 22", description=ENERGY, note=notes.DRAFT)


def _forbid_own_plants(recipient: Recipient) -> None:
    because = "the cogeneration plant is the source of all the energy"
    for source in (*recipient.electricity, *recipient.heat_sources):
        forbid(source, "fuel", "equipment_lifetime_end", "cleanest_fuel", "alternatives", because=because)
    for motor in recipient.motors:
        forbid(motor, "power", "beyond", because=because)
