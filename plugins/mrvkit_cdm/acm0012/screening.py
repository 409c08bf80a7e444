"""Looks for slips in a finished calculation: energy out against energy in, mass against mass, and the past years."""

from __future__ import annotations

from mrvkit import Context, Plausible, Results, Value, add_up
from mrvkit_cdm.acm0012.inputs import Inputs
from mrvkit_cdm.acm0012.recipients import Motor, Turbine
from mrvkit_factors.plausibility import energy_supplied, screen_against_past, screen_output, screen_size

# Eq. 40 to 42 count only part of some media's energy, such as the expansion of a gas, so there is room above 1.
_WASTE_ENERGY = Plausible(
    "Supply against waste energy",
    "the project supplies {} times the waste energy that it uses",
    "",
    (None, 10),
    ("0.002", "1.5"),
)
_RECOVERED = Plausible(
    "Supply against recovered energy",
    "the project supplies {} times the energy that the cap says is recovered",
    "",
    (None, 10),
    ("0.01", "1.5"),
)
_CAP = Plausible(
    "Waste energy against the past",
    "the project uses {} times the waste energy that there was before",
    "",
    ("0.002", 300),
    ("0.02", 20),
)
_MASS = Plausible(
    "Mass balance of a process", "{} times as much mass leaves the process as enters it", "", ("0.003", 100)
)
_GENERATED = Plausible("Supply against generation", "the recipients get {} of what is generated", "%", usual=(2, None))


def screen(inputs: Inputs, results: Results, context: Context) -> None:
    powers = [item.supplied for recipient in inputs.recipients for item in recipient.electricity]
    drives: list[Motor | Turbine] = [item for recipient in inputs.recipients for item in recipient.motors]
    drives += (item for recipient in inputs.recipients for item in recipient.turbines)
    # A supply that is apportioned among several sources is listed once for each.
    shared = [item.supplied * (item.share or 1) for recipient in inputs.recipients for item in recipient.electricity]
    power, heat = energy_supplied(*shared), results.total("HG_n")
    supplied = energy_supplied(power, heat, *(drive.supplied for drive in drives))
    if supplied is not None:
        _screen_cap(inputs, supplied, results, context)
    for output in powers:
        screen_output("waste-energy", "electricity", output, context)
    for drive in drives:
        screen_output("waste-energy", "mechanical energy", drive.supplied, context)
        screen_against_past(drive.supplied, drive.past_supplied or [], context)
    for process in (process for recipient in inputs.recipients for process in recipient.heat):
        screen_output("waste-energy", "heat", process.supplied, context)
        screen_against_past(process.supplied, process.past_supplied or [], context)
        if process.inlet:
            leaving, entering = (add_up(stream.quantity for stream in side) for side in (process.outlet, process.inlet))
            context.screen(_MASS, leaving, per=entering)
    if recovery := inputs.partial_recovery:
        context.screen(_GENERATED, power, per=recovery.electricity_generated)
        screen_against_past(recovery.electricity_generated, recovery.past_electricity, context)
    if inputs.flaring is not None:
        screen_against_past(inputs.flaring.gas_used, inputs.flaring.past_gas_flared, context)
    screen_size("waste energy", results, context, [] if heat or drives or inputs.flaring else powers)


def _screen_cap(inputs: Inputs, supplied: Value, results: Results, context: Context) -> None:
    cap, fractions = inputs.cap, results.terms("f_wcm", "f_wcm,n")
    if fractions:
        supplied *= min(fractions, key=lambda fraction: fraction.number)
    if cap is None:
        context.screen(
            _WASTE_ENERGY, None, lacking="With no cap, the file does not say how much waste energy there is."
        )
    elif cap.recovered is not None:
        context.screen(_RECOVERED, supplied, per=cap.recovered)
        screen_against_past(cap.recovered, [cap.maximum_recoverable] if cap.maximum_recoverable else [], context)
    elif (used := cap.waste_energy_used or results.total("E_WCM,y")) is not None:
        context.screen(_WASTE_ENERGY, supplied, per=used)
        context.screen(_CAP, used, per=results.total("E_WCM,BL", "Q_WCM,BL"))
