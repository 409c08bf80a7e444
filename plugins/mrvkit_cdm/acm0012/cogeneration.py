"""Equation 22: all the energy would have come from one cogeneration plant on fossil fuel."""

from __future__ import annotations

from collections.abc import Sequence

from mrvkit import Context, Value, add_up, forbid, term
from mrvkit_cdm.acm0012 import corrections
from mrvkit_cdm.acm0012.claim import Part, Supply
from mrvkit_cdm.acm0012.equipment import (
    COGENERATION,
    MOTOR,
    candidates,
    labelled,
    lowest,
    parts_for,
    with_expiry,
)
from mrvkit_cdm.acm0012.partial_recovery import Recovery, Supplied, supply_of
from mrvkit_cdm.acm0012.recipients import Cogeneration, Motor, Recipient
from mrvkit_cdm.acm0012.thermal import fraction_for, processes_of, turbine_emissions
from mrvkit_factors.fuels import fuel_factor


def cogeneration_emissions(
    plant: Cogeneration, recipients: Sequence[Recipient], recovery: Recovery, claim: Part, context: Context
) -> Value:
    """Equation 22, but for f_cap."""
    f_wcm = recovery.f_wcm
    has_own_fraction = any(process.waste_share for recipient in recipients for process in recipient.heat)
    if has_own_fraction:
        corrections.PROCESS_SHARE.applies()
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
        processes = processes_of(recipient, claim, context)
        for part in parts_for([plant, recipient.motors, recipient.turbines], claim):
            factor = with_expiry(own_factor, plant, COGENERATION, part, "cogeneration", context)
            direct = [
                energy(item, heat.supply(part), heat.label, fraction_for(item, heat.label, f_wcm, claim, context))
                for item, heat in processes
            ] + [
                energy(item, supply_of(item, part), label)
                for item, label in labelled(recipient.electricity, recipient.name)
            ]
            co2 = [add_up(direct) * factor] if direct else []
            for turbine, label in labelled(recipient.turbines, recipient.name):
                driven = energy(turbine, supply_of(turbine, part), label)
                co2.append(turbine_emissions(turbine, label, driven, factor, part, context))
            for motor, label in labelled(recipient.motors, recipient.name):
                driven = energy(motor, supply_of(motor, part), label)
                co2.append(_motor_emissions(motor, label, driven, factor, part, context))
            description = "CO2 from cogenerating one recipient's energy, before the cap"
            label = part.named(recipient.name)
            emissions.append(
                term("BE_Cogen,j", add_up(co2), "tCO2e", ref="eq. 22", description=description, label=label)
            )
    return add_up(emissions) if is_applied_to_each else f_wcm * add_up(emissions)


def _forbid_own_plants(recipient: Recipient) -> None:
    because = "the cogeneration plant is the source of all the energy"
    for source in (*recipient.electricity, *recipient.heat_sources):
        forbid(source, "fuel", "equipment_lifetime_end", "cleanest_fuel", "alternatives", because=because)
    for motor in recipient.motors:
        forbid(motor, "power", "beyond", because=because)


def _motor_emissions(motor: Motor, label: str, energy: Value, factor: Value, part: Part, context: Context) -> Value:
    factors = [
        with_expiry(factor / MOTOR.efficiency(baseline, own), baseline, MOTOR, part, own, context)
        for baseline, own in candidates(motor, part.named(f"{label}, motor"))
    ]
    return energy * lowest("EF_mot,min", factors, part.named(label), of_loss=energy.number < 0)
