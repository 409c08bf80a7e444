"""Equation 22: all the energy would have come from one cogeneration plant on fossil fuel."""

from __future__ import annotations

from collections.abc import Sequence

from mrvkit import Context, Value, add_up, forbid, term
from mrvkit_cdm.acm0012.claim import Part
from mrvkit_cdm.acm0012.equipment import (
    COGENERATION,
    MOTOR,
    candidates,
    labelled,
    lowest,
    parts_for,
    warn_of_single_quote,
    with_expiry,
)
from mrvkit_cdm.acm0012.partial_recovery import Recovery, supply_of
from mrvkit_cdm.acm0012.recipients import Cogeneration, Motor, Recipient
from mrvkit_cdm.acm0012.thermal import processes_of, turbine_emissions
from mrvkit_factors.fuels import fuel_factor


def cogeneration_emissions(
    plant: Cogeneration, recipients: Sequence[Recipient], recovery: Recovery, claim: Part, context: Context
) -> Value:
    """The sum over recipients in equation 22, with the fuel's factor."""
    if plant.scenario == "P3":
        warn_of_single_quote(plant, "para 91", context)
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
            direct = [recovery.additional(item, heat.supply(part), heat.label) for item, heat in processes] + [
                recovery.additional(item, supply_of(item, part), label)
                for item, label in labelled(recipient.electricity, recipient.name)
            ]
            co2 = [add_up(direct) * factor] if direct else []
            for turbine, label in labelled(recipient.turbines, recipient.name):
                co2.append(turbine_emissions(turbine, label, factor, recovery, part, context))
            for motor, label in labelled(recipient.motors, recipient.name):
                co2.append(_motor_emissions(motor, label, factor, recovery, part, context))
            description = "CO2 from cogenerating one recipient's energy, before f_cap and f_wcm"
            label = part.named(recipient.name)
            emissions.append(
                term("BE_Cogen,j", add_up(co2), "tCO2e", ref="eq. 22", description=description, label=label)
            )
    return add_up(emissions)


def _forbid_own_plants(recipient: Recipient) -> None:
    because = "the cogeneration plant is the source of all the energy"
    for source in (*recipient.electricity, *recipient.heat_sources):
        forbid(source, "fuel", "equipment_lifetime_end", "cleanest_fuel", "alternatives", because=because)
    for motor in recipient.motors:
        forbid(motor, "power", "beyond", because=because)


def _motor_emissions(
    motor: Motor, label: str, factor: Value, recovery: Recovery, part: Part, context: Context
) -> Value:
    factors = [
        with_expiry(factor / MOTOR.efficiency(baseline, own), baseline, MOTOR, part, own, context)
        for baseline, own in candidates(motor, part.named(f"{label}, motor"))
    ]
    return recovery.additional(motor, supply_of(motor, part), label) * lowest("EF_mot,min", factors, part.named(label))
