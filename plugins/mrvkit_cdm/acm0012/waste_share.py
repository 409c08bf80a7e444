"""Section 5.4.3.1, equations 36 to 39: f_wcm, the share of the output that comes from waste energy."""

from __future__ import annotations

from typing import Literal

import attrs

from mrvkit import (
    POSITIVE,
    SIGNED,
    Check,
    Context,
    Default,
    Value,
    add_up,
    cited,
    exactly_one,
    fixed,
    forbid,
    key_of,
    monitored,
    refuse,
    required,
    setting,
    term,
    together,
)
from mrvkit_cdm.acm0012.claim import Part
from mrvkit_cdm.acm0012.equipment import TEXT, labelled
from mrvkit_cdm.acm0012.heat import USUAL_SPECIFIC_HEAT, pressure_field, temperature_field, with_state
from mrvkit_cdm.steam import is_superheated
from mrvkit_factors.fuels import CALORIFIC_UNITS, VOLUME_UNITS, FuelUse, fuel_energy

MEDIUM_UNITS = ("t", *VOLUME_UNITS)
SPECIFIC_HEAT_UNITS = tuple(f"kJ/{unit}/K" for unit in ("kg", *VOLUME_UNITS))
REFERENCE_TEMPERATURE = Default(0, f"{TEXT}, data table 3")


@attrs.frozen
class WasteStream:
    name: str | None = setting("The waste gas or other medium")
    quantity: Value = monitored(
        "Q_WCM,h", MEDIUM_UNITS, "Amount of the medium recovered", method="Flow meter", frequency="Continuously"
    )
    temperature: Value | None = temperature_field("t_wcm,h", "Temperature of the medium", "Averaged hourly")
    specific_heat: Value | None = fixed(
        "Cp_wcm", SPECIFIC_HEAT_UNITS, "Specific heat of the medium", within=POSITIVE, usual=USUAL_SPECIFIC_HEAT
    )
    ncv: Value | None = monitored(
        "NCV_WCM", CALORIFIC_UNITS, "Net calorific value of the medium", method="Laboratory", frequency="Monthly"
    )

    def validate(self) -> None:
        if self.ncv is None or self.temperature is not None or self.specific_heat is not None:
            for name in ("temperature", "specific_heat"):
                required(self, name, "for the medium's sensible heat")


@attrs.frozen
class Boiler:
    name: str | None = setting("The boiler")
    quantity: Value = monitored("m_st", "t", "Steam raised", method="Steam meter", frequency="Continuously")
    pressure: Value = pressure_field("P_st", "Pressure of the steam")
    temperature: Value = temperature_field("t_st", "Temperature of the steam")
    feed_water_temperature: Value = temperature_field("t_fw", "Temperature of the feed water")
    feed_water_pressure: Value | None = pressure_field("P_fw", "Pressure of the feed water, if it is not saturated")


@attrs.frozen
class WasteShare:
    method: Literal["hourly", "steam"] = setting(
        "By energy fed in (eq. 36, 37), or by steam in a common header (eq. 39)"
    )
    streams: list[WasteStream] = setting("The media that carry the waste energy (method hourly)")
    fuels: list[FuelUse] = setting("The other fuels fired (method hourly)")
    reference_temperature: Value = fixed(
        "t_ref",
        "degC",
        "The temperature that heat is counted from (method hourly)",
        within=SIGNED,
        default=REFERENCE_TEMPERATURE,
        justify="Data table 3",
    )
    waste_steam: Value | None = monitored("ST_whr,gross", "TJ", "Energy in the steam from waste energy (method steam)")
    other_steam: Value | None = monitored("ST_other", "TJ", "Energy in the steam from other boilers (method steam)")
    waste_boilers: list[Boiler] = setting("The recovery boilers, in place of waste_steam (method steam)")
    other_boilers: list[Boiler] = setting("The other boilers, in place of other_steam (method steam)")
    vented_steam: Value | None = monitored(
        "ST_vented", ("TJ", "t"), "What was vented, as energy or, with waste_boilers, as mass (method steam)"
    )
    superheated: bool | None = setting("All the boilers give superheated steam (method steam)")

    def validate(self) -> None:
        if self.method == "hourly":
            forbid(self, "waste_boilers", "other_boilers", "superheated", because="the method is hourly")
            required(self, "streams", "for the method hourly")
            required(self, "fuels", "for the method hourly; with no other fuel, leave waste_share out")
        else:
            forbid(self, "streams", "fuels", because="the method is steam")
            exactly_one(self, "waste_steam", "waste_boilers")
            exactly_one(self, "other_steam", "other_boilers")


def waste_fraction(share: WasteShare | None, claim: Part, context: Context, process: str = "") -> Value:
    """For the whole project, or for the process with this label."""
    if share is None:
        return cited("f_wcm", 1, "", f"{TEXT}, eq. 3", "Share of waste energy where no other fuel is fired with it")
    if share.method == "hourly":
        waste, other = _energy_fed(share, claim, context, process)
        ref = "eq. 37" if process else "eq. 36"
    else:
        waste, other = _steam_fed(share, claim, context, process)
        ref = "eq. 39"
    if waste.number < 0:
        refuse(share, "", f"the waste energy comes to {waste}", "check the temperatures, and what is vented")
    # With nothing fed in the hours that count, no output can be put down to waste energy.
    fraction = waste / (waste + other) if waste + other > 0 else 0
    description = "Share of the output that comes from waste energy"
    return term("f_wcm,n" if process else "f_wcm", fraction, "", ref=ref, description=description, label=process)


def _energy_fed(share: WasteShare, claim: Part, context: Context, process: str) -> tuple[Value, Value]:
    ref = "eq. 37" if process else "eq. 36"

    def fed(symbol: str, energy: Value, description: str, label: str) -> Value:
        return term(symbol, energy, "TJ", ref=ref, description=description, label=label)

    waste = (
        fed("E_WCM", _stream_energy(stream, share, claim, context), "Energy fed in by a waste stream", label)
        for stream, label in labelled(share.streams, process)
    )
    sensible = term("H_fuel", 0, "TJ", ref="eq. 38", description="Sensible heat of fossil fuel, which counts as zero")
    fuels = (
        fed(
            "E_fuel",
            sensible + fuel_energy(claim.claimed(use.consumption), use, context),
            "Energy fed in by another fuel",
            ", ".join(filter(None, [process, use.fuel_label])),
        )
        for use in share.fuels
    )
    return add_up(waste), add_up(fuels)


def _stream_energy(stream: WasteStream, share: WasteShare, claim: Part, context: Context) -> Value:
    """The two kinds of energy are summed apart, so that a monthly NCV does not coarsen hourly temperatures."""
    kinds = []
    if stream.temperature is not None and stream.specific_heat is not None:
        quantity, temperature = together(stream.quantity, stream.temperature)
        if context.stage == "monitored" and temperature.interval != "hour":
            context.warn(
                "eq. 36 asks for the quantity and temperature of each hour; averages were used", key_of(stream)
            )
        kinds.append(quantity * stream.specific_heat * (temperature - share.reference_temperature))
    if stream.ncv is not None:
        quantity, ncv = together(stream.quantity, stream.ncv)
        kinds.append(quantity * ncv)
    return add_up(claim.claimed(kind).to("TJ") for kind in kinds)


def _steam_fed(share: WasteShare, claim: Part, context: Context, process: str) -> tuple[Value, Value]:
    requirement = "All the boilers on the common header give superheated steam"
    if share.superheated is not None:
        context.require(Check(requirement, share.superheated, "para 117(a)", f"See {key_of(share, 'superheated')}."))
    elif not (share.waste_boilers and share.other_boilers):
        context.warn("para 117(a) allows eq. 39 only if this is true; state it", key_of(share, "superheated"))
    for boiler in [*share.waste_boilers, *share.other_boilers]:
        detail = f"{key_of(boiler)} gives steam at {boiler.pressure} and {boiler.temperature}."
        context.require(Check(requirement, is_superheated(boiler.pressure, boiler.temperature), "para 117(a)", detail))

    def raised(energy: Value | None, boilers: list[Boiler], kind: str) -> Value:
        if energy is not None:
            return claim.claimed(energy)
        each = labelled(boilers, ", ".join(filter(None, [process, kind])))
        return add_up(_boiler_energy(boiler, label, claim, context) for boiler, label in each)

    waste = raised(share.waste_steam, share.waste_boilers, "recovery")
    if share.vented_steam is not None:
        vented = claim.claimed(share.vented_steam)
        if vented.fits("t"):
            boilers = required(share, "waste_boilers", "to find the energy in a mass of vented steam")
            vented = vented * waste / add_up(claim.claimed(boiler.quantity) for boiler in boilers)
        waste = waste - vented
    description = "Steam from waste energy that reaches the turbine"
    net = term("ST_whr", waste, "TJ", ref="para 117", description=description, label=process)
    return net, raised(share.other_steam, share.other_boilers, "other")


def _boiler_energy(boiler: Boiler, label: str, claim: Part, context: Context) -> Value:
    where = {"context": context, "at": key_of(boiler), "label": label}
    steam = with_state("h_st", "steam", boiler.quantity, boiler.pressure, boiler.temperature, **where)
    water = with_state(
        "h_fw", "water", boiler.quantity, boiler.feed_water_pressure, boiler.feed_water_temperature, **where
    )
    description = "Energy that one boiler adds to its feed water"
    return term(
        "ST", claim.claimed(steam) - claim.claimed(water), "TJ", ref="para 117", description=description, label=label
    )
