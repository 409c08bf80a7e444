"""Equations 12 and 21: heat, and mechanical energy in place of turbines on fossil steam."""

from __future__ import annotations

from collections.abc import Sequence

from mrvkit import Check, Context, Emission, Value, add_up, cited, key_of, refuse, required, term
from mrvkit_cdm.acm0012 import notes
from mrvkit_cdm.acm0012.boundary import ELEMENT_PROCESS
from mrvkit_cdm.acm0012.crediting import CreditedHours
from mrvkit_cdm.acm0012.equipment import (
    HEAT,
    MOTOR,
    TEXT,
    TURBINE,
    candidates,
    labelled,
    lowest,
    parts_for,
    with_expiry,
)
from mrvkit_cdm.acm0012.heat import Heat, heat_of
from mrvkit_cdm.acm0012.partial_recovery import Recovery, supply_of
from mrvkit_cdm.acm0012.recipients import HeatPlant, Motor, Process, Recipient, Turbine
from mrvkit_cdm.acm0012.waste_share import waste_fraction
from mrvkit_factors.fuels import fuel_factor
from mrvkit_factors.shares import refuse_excess_readings


def processes_of(recipient: Recipient, credited: CreditedHours, context: Context) -> list[tuple[Process, Heat]]:
    """Each process with its heat, once paragraph 8 is checked."""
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
    """`factor` / η of the turbine or the motor that the baseline would use; among alternatives, the lowest."""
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
            context.warn(f"the shares add up to {whole}; the rest earns nothing", key_of(recipient, "heat_sources"))
    description = "Emission factor of the heat that is displaced"
    label = part.named(recipient.name)
    return term("EF_heat", add_up(weighted), "tCO2/TJ", ref="eq. 21", description=description, label=label)


def _plant_factor(plant: HeatPlant, part: CreditedHours, label: str, context: Context) -> Value:
    if plant.scenario == "H12":
        advice = "this share earns nothing, and eq. 26 takes off the past recovery as well; to take it off once"
        context.warn(f"{advice}, share the heat among the other sources", key_of(plant))
        return cited("EF_heat,H12", 0, "tCO2/TJ", f"{TEXT}, para 43", "Heat from waste energy emits nothing")
    return with_expiry(fuel_factor(plant, context) / HEAT.efficiency(plant, label), plant, HEAT, part, label, context)
