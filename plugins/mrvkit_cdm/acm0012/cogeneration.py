"""Equation 22: all the energy would have come from one cogeneration plant on fossil fuel."""

from __future__ import annotations

from collections.abc import Sequence

from mrvkit import Context, Emission, Value, add_up, forbid, term
from mrvkit_cdm.acm0012 import boundary, corrections, notes
from mrvkit_cdm.acm0012.crediting import CreditedHours, Supply
from mrvkit_cdm.acm0012.equipment import (
    COGENERATION,
    labelled,
    parts_for,
    with_expiry,
)
from mrvkit_cdm.acm0012.partial_recovery import Recovery, Supplied, supply_of
from mrvkit_cdm.acm0012.recipients import Cogeneration, Motor, Recipient, Turbine
from mrvkit_cdm.acm0012.thermal import fraction_for, per_mechanical_energy, processes_of
from mrvkit_factors.fuels import fuel_factor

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
