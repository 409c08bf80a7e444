"""Checks of the figures, which change none of them.

The first are of the plants that would have supplied the recipients: their shares, fuels and efficiencies. The others
look for slips in a finished calculation: energy out against energy in, mass against mass, and the past years.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from decimal import Decimal

from mrvkit import Context, Plausible, Results, Value, add_up, constant, key_of, refuse, show
from mrvkit_cdm.acm0012 import notes
from mrvkit_cdm.acm0012.equipment import COGENERATION, HEAT, POWER, Equipment, EquipmentKind, Plant, tables_in
from mrvkit_cdm.acm0012.inputs import Inputs
from mrvkit_cdm.acm0012.recipients import (
    Electricity,
    HeatPlant,
    Motor,
    MotorBaseline,
    PowerBaseline,
    PowerSource,
    Recipient,
    Turbine,
)
from mrvkit_cdm.efficiency import stated_efficiency
from mrvkit_factors.fuels import FUELS, fuel_factor, is_fossil
from mrvkit_factors.plausibility import energy_supplied, screen_against_past, screen_output, screen_size
from mrvkit_factors.shares import refuse_excess_readings

_NEW_PLANTS = {"P8": "para 79", "H7": "para 87", "P3": "para 91"}
_WASTE_GASES = ("blast-furnace-gas", "coke-oven-gas", "oxygen-steel-furnace-gas")


def check_supply_shares(recipients: Sequence[Recipient], context: Context) -> None:
    """Refuse shares of one supply that add up to more than 100%.

    Paragraph 39 apportions one supply among its sources. Items with the same figure are taken as one supply.
    """
    for recipient in recipients:
        supplies: dict[Decimal, list[Electricity]] = defaultdict(list)
        for item in recipient.electricity:
            supplies[item.supplied.number].append(item)
        for items in supplies.values():
            if not items[0].supplied.number or all(item.share is None for item in items) or _are_named_apart(items):
                continue
            if _total_share(items) > 1:
                notes.SUPPLY_SHARES.applies()
                cause = f"the shares of the supply of {items[0].supplied} add up to {show(_total_share(items) * 100)} %"
                fix = "make them add up to at most 100 %; if these are separate supplies, give each its own name"
                refuse(recipient, "electricity", cause, fix)
            refuse_excess_readings(recipient, "electricity", [item.share for item in items if item.share])
        partly = [items for items in supplies.values() if _total_share(items) < 1]
        if (whole := sum(map(_total_share, partly))) > 1:
            advice = (
                f"the shares add up to {show(Decimal(whole) * 100)} %. They are taken as parts of separate supplies, "
                "because the amounts differ. If this is one supply, give the same amount with each share"
            )
            context.warn(advice, key_of(recipient, "electricity"), code="shares-of-separate-supplies")


def _total_share(items: Sequence[Electricity]) -> Decimal:
    return sum((Decimal(1) if item.share is None else item.share.number for item in items), Decimal(0))


def _are_named_apart(items: Sequence[Electricity]) -> bool:
    """Return whether these are several equal supplies, each with a name and wholly apportioned."""
    names = {item.name for item in items}
    return None not in names and all(_total_share([item for item in items if item.name == name]) == 1 for name in names)


def check_baseline_plants(inputs: Inputs, context: Context) -> None:
    if plant := inputs.cogeneration:
        is_new = any(map(inputs.is_new, inputs.recipients))
        _warn_of_efficiency(plant, COGENERATION, "para 91" if is_new else _NEW_PLANTS.get(plant.scenario), context)
        _warn_of_fuel(plant, context)
        if not (inputs.supplies("heat", "turbines") and inputs.supplies("electricity", "motors", "turbines")):
            advice = "Table 3 has this baseline for a project that supplies both heat and power; this one does not"
            context.assume(advice, key_of(plant), code="cogeneration-supplies-one-kind")
    for recipient in inputs.recipients:
        is_new = inputs.is_new(recipient)
        for table in tables_in(recipient):
            if isinstance(table, PowerSource | HeatPlant):
                kind, ref = (POWER, "para 75(b)") if isinstance(table, PowerSource) else (HEAT, "para 87")
                _warn_of_efficiency(
                    table, kind, _NEW_PLANTS.get(table.scenario or "", ref if is_new else None), context
                )
                _warn_of_fuel(table, context)
            if isinstance(table, HeatPlant) and any(process.reactions for process in recipient.heat):
                _warn_of_direct_firing(table, context)
            is_limited = isinstance(table, PowerBaseline | MotorBaseline) and table.scenario in ("P6", "M7")
            if is_limited and table.maximum is None and not is_new:
                advice = "this is not given, so the old equipment is taken to have been able to give the whole supply"
                context.assume(f"{advice} (para 61 and 67)", key_of(table, "maximum"), code="maximum-supply-not-given")
        _warn_of_cleanest_fuel(recipient, context)


def _warn_of_efficiency(plant: Plant, kind: EquipmentKind, ref: str | None, context: Context) -> None:
    """Give a notice if a new plant's stated efficiency is below the default, and has no makers' figures.

    `ref` is the paragraph on new plants, or None if this plant already exists.
    """
    if ref is None or plant.quoted_efficiencies:
        return
    with context.unrecorded():
        stated = stated_efficiency(plant, ref=ref, label="")
    if stated is not None and stated.number < Decimal(kind.default):
        default = constant(kind.default).to("%")
        advice = (
            f"for a new plant, {ref} takes the highest figure from two or more makers, or else {default}. "
            f"{stated.to('%')} is lower, and has no makers' figures; give them as quoted_efficiencies. With {default}"
        )
        at = key_of(plant, "efficiency" if plant.efficiency else "efficiency_curve")
        context.what_if(
            advice, at, stated if plant.efficiency else stated.args[0], default, code="low-new-plant-efficiency"
        )


def _warn_of_direct_firing(plant: HeatPlant, context: Context) -> None:
    if plant.direct_firing is None and plant.efficiency is not None:
        advice = (
            "heat of reaction usually comes from fuel that burns in the process itself, which para 85 takes as 100 % "
            "efficient. Say whether it would, with true or false. With 100 %"
        )
        context.what_if(
            advice, key_of(plant, "direct_firing"), plant.efficiency, constant(1), code="direct-firing-not-stated"
        )


def _warn_of_fuel(plant: Plant, context: Context) -> None:
    row = context.find_row(FUELS, plant.fuel) if plant.fuel else None
    if row is not None and (row.key in _WASTE_GASES or not is_fossil(plant, context)):
        advice = f"Table 3 allows only a plant on fossil fuel as the baseline, and {row.key} is biomass or waste"
        context.assume(
            f"{advice}; check the scenario (para 37 and 42)", key_of(plant, "fuel"), code="baseline-fuel-not-fossil"
        )


def _warn_of_cleanest_fuel(recipient: Recipient, context: Context) -> None:
    equipment = [table for table in tables_in(recipient) if isinstance(table, Equipment)]
    named = [table.cleanest_fuel for table in equipment if table.cleanest_fuel is not None]
    existing = [table for table in equipment if isinstance(table, PowerSource | HeatPlant) and table.fuel]
    burned = [plant for plant in existing if named and plant.scenario in ("P6", "H6") and is_fossil(plant, context)]
    for fuel in named:
        stated = fuel_factor(fuel, context)
        for plant in burned:
            if fuel_factor(plant, context).to(stated.unit).number < stated.number:
                advice = f"the recipient also burns {plant.fuel_label}, which is cleaner than {fuel.fuel_label}"
                context.assume(
                    f"{advice}; para 41, 44 and 48 take the cleanest that it has",
                    key_of(fuel),
                    code="cleaner-fuel-available",
                )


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


def check_plausibility(inputs: Inputs, results: Results, context: Context) -> None:
    powers = [item.supplied for recipient in inputs.recipients for item in recipient.electricity]
    drives: list[Motor | Turbine] = [item for recipient in inputs.recipients for item in recipient.motors]
    drives += (item for recipient in inputs.recipients for item in recipient.turbines)
    # A supply that is apportioned among several sources is listed once for each.
    shared = [item.supplied * (item.share or 1) for recipient in inputs.recipients for item in recipient.electricity]
    power, heat = energy_supplied(*shared), results.total("HG_n")
    supplied = energy_supplied(power, heat, *(drive.supplied for drive in drives))
    if supplied is not None:
        _check_against_cap(inputs, supplied, results, context)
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


def _check_against_cap(inputs: Inputs, supplied: Value, results: Results, context: Context) -> None:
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
