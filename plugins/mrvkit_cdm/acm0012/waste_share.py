"""Section 5.4.3.1, equations 36 to 39: f_wcm, the share of the output that comes from waste energy."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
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
    each_reading,
    exactly_one,
    fixed,
    forbid,
    key_of,
    monitored,
    refuse,
    required,
    resolution_of,
    setting,
    show,
    term,
    together,
)
from mrvkit_cdm.acm0012 import notes
from mrvkit_cdm.acm0012.crediting import CreditedHours
from mrvkit_cdm.acm0012.equipment import CITATION, labelled
from mrvkit_cdm.acm0012.heat import USUAL_SPECIFIC_HEAT, pressure_field, temperature_field, with_state
from mrvkit_cdm.steam import is_above_boiling, is_superheated
from mrvkit_factors.fuels import CALORIFIC_UNITS, VOLUME_UNITS, FuelUse, fuel_energy

MEDIUM_UNITS = ("t", *VOLUME_UNITS)
SPECIFIC_HEAT_UNITS = tuple(f"kJ/{unit}/K" for unit in ("kg", *VOLUME_UNITS))
REFERENCE_TEMPERATURE = Default(0, f"{CITATION}, data table 3")
_SUPERHEATED = "All the boilers on the common header give superheated steam"


@attrs.frozen
class WasteStream:
    name: str | None = setting("The waste gas or other medium")
    quantity: Value = monitored(
        "Q_WCM,h",
        MEDIUM_UNITS,
        "Amount of the medium recovered",
        method="Flow meter",
        frequency="Continuously",
        nature="amount",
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
    quantity: Value = monitored(
        "m_st", "t", "Steam raised", method="Steam meter", frequency="Continuously", nature="amount"
    )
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
    waste_steam: Value | None = monitored(
        "ST_whr,gross", "TJ", "Energy in the steam from waste energy (method steam)", nature="amount"
    )
    other_steam: Value | None = monitored(
        "ST_other", "TJ", "Energy in the steam from other boilers (method steam)", nature="amount"
    )
    waste_boilers: list[Boiler] = setting("The recovery boilers, in place of waste_steam (method steam)")
    other_boilers: list[Boiler] = setting("The other boilers, in place of other_steam (method steam)")
    vented_steam: Value | None = monitored(
        "ST_vented",
        ("TJ", "t"),
        "What was vented, as energy or, with waste_boilers, as mass (method steam)",
        nature="amount",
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


def waste_fraction(share: WasteShare | None, credited: CreditedHours, context: Context, process: str = "") -> Value:
    """Return f_wcm for the whole project, or f_wcm,n for the process with this label."""
    if share is None:
        return cited("f_wcm", 1, "", f"{CITATION}, eq. 3", "Share of waste energy where no other fuel is fired with it")
    if share.method == "hourly":
        waste, other = _energy_fed(share, credited, context, process)
        ref = "eq. 37" if process else "eq. 36"
    else:
        waste, other = _steam_fed(share, credited, context, process)
        ref = "eq. 39"
    if waste.number < 0:
        refuse(share, "", f"the waste energy comes to {waste}", "check the temperatures, and what is vented")
    # With nothing fed in the hours that count, no output can be put down to waste energy.
    fraction = waste / (waste + other) if waste + other > 0 else 0
    description = "Share of the output that comes from waste energy"
    symbol = "f_wcm,n" if process else "f_wcm"
    return term(symbol, fraction, "", ref=ref, description=description, label=process, whole_year=True)


def _energy_fed(share: WasteShare, credited: CreditedHours, context: Context, process: str) -> tuple[Value, Value]:
    ref = "eq. 37" if process else "eq. 36"
    streams = [(_stream_energy(stream, share, context), label) for stream, label in labelled(share.streams, process)]
    amounts = [*(kind for kinds, _ in streams for kind in kinds), *(use.consumption for use in share.fuels)]

    def fed(symbol: str, energy: Value, description: str, label: str) -> Value:
        return term(symbol, energy, "TJ", ref=ref, description=description, label=label)

    waste = (
        fed(
            "E_WCM",
            add_up(credited.in_normal_hours(kind, amounts).to("TJ") for kind in kinds),
            "Energy fed in by a waste stream",
            label,
        )
        for kinds, label in streams
    )
    sensible = term("H_fuel", 0, "TJ", ref="eq. 38", description="Sensible heat of fossil fuel, which counts as zero")
    fuels = (
        fed(
            "E_fuel",
            sensible + fuel_energy(credited.in_normal_hours(use.consumption, amounts, against=True), use, context),
            "Energy fed in by another fuel",
            ", ".join(filter(None, [process, use.fuel_label])),
        )
        for use in share.fuels
    )
    return add_up(waste), add_up(fuels)


def _stream_energy(stream: WasteStream, share: WasteShare, context: Context) -> list[Value]:
    """Return the stream's sensible heat and its calorific energy, row by row where there are readings."""
    kinds = []
    if stream.temperature is not None and stream.specific_heat is not None:
        quantity, temperature = together(stream.quantity, stream.temperature)
        if context.stage == "monitored" and not resolution_of(quantity) == resolution_of(stream.temperature) == "hour":
            context.warn(
                "eq. 36 asks for the quantity and temperature of each hour; averages were used",
                key_of(stream),
                code="hourly-readings-not-given",
            )
        kinds.append(quantity * stream.specific_heat * (temperature - share.reference_temperature))
    if stream.ncv is not None:
        quantity, ncv = together(stream.quantity, stream.ncv)
        kinds.append(quantity * ncv)
    return kinds


def _steam_fed(share: WasteShare, credited: CreditedHours, context: Context, process: str) -> tuple[Value, Value]:
    if share.superheated is not None:
        context.require(Check(_SUPERHEATED, share.superheated, "para 117(a)", f"See {key_of(share, 'superheated')}."))
    elif not (share.waste_boilers and share.other_boilers):
        context.warn(
            "para 117(a) allows eq. 39 only if this is true; state it",
            key_of(share, "superheated"),
            code="superheat-not-stated",
        )
    boilers = [*share.waste_boilers, *share.other_boilers]
    for boiler in boilers:
        context.require(_superheat(boiler, credited, context))
    stated = [amount for amount in (share.waste_steam, share.other_steam, share.vented_steam) if amount is not None]
    amounts = [*(boiler.quantity for boiler in boilers), *stated]

    def raised(energy: Value | None, boilers: list[Boiler], kind: str) -> Value:
        in_normal_hours = partial(credited.in_normal_hours, beside=amounts, against=kind == "other")
        if energy is not None:
            return in_normal_hours(energy)
        each = labelled(boilers, ", ".join(filter(None, [process, kind])))
        return add_up(_boiler_energy(boiler, label, in_normal_hours, context) for boiler, label in each)

    waste = raised(share.waste_steam, share.waste_boilers, "recovery")
    if share.vented_steam is not None:
        vented = credited.in_normal_hours(share.vented_steam, amounts, against=True)
        if vented.fits("t"):
            recovering = required(share, "waste_boilers", "to find the energy in a mass of vented steam")
            vented = (
                vented * waste / add_up(credited.in_normal_hours(boiler.quantity, amounts) for boiler in recovering)
            )
        waste = waste - vented
    description = "Steam from waste energy that reaches the turbine"
    net = term("ST_whr", waste, "TJ", ref="para 117", description=description, label=process)
    return net, raised(share.other_steam, share.other_boilers, "other")


def _superheat(boiler: Boiler, credited: CreditedHours, context: Context) -> Check:
    """Check that the steam is superheated in each reading in which it flows, outside the abnormal hours.

    Without such readings, the averages are checked.
    """
    state, name = (boiler.pressure, boiler.temperature), key_of(boiler)
    rows = list(each_reading(*state, flow=boiler.quantity))
    wet = [row for row in rows if not is_above_boiling(*row[1])]
    wet = [
        (start, numbers)
        for start, numbers in wet
        if any(first <= start < last for first, last in credited.normal.spans)
    ]
    if rows and resolution_of(boiler.quantity) != "period":
        if not wet:
            return Check(_SUPERHEATED, True, "para 117(a)", f"{name} does so in each reading in which steam flows.")
        notes.SUPERHEAT_IN_EACH_READING.applies()
        start, (pressure, temperature) = wet[0]
        detail = (
            f"{name} does not in {len(wet):,} readings in which steam flows. The first is from {start:%Y-%m-%d %H:%M}, "
            f"at {show(pressure)} MPa and {show(temperature)} °C. List start-ups and stops under abnormal_operation."
        )
        return Check(_SUPERHEATED, False, "para 117(a)", detail)
    if wet:
        advice = (
            f"{len(wet):,} readings are not superheated, which para 117(a) allows only while the boiler is idle. "
            "Give its steam as readings too, so that this can be checked"
        )
        context.warn(advice, name, code="readings-not-superheated")
    detail = f"{name} gives steam at {boiler.pressure} and {boiler.temperature}."
    return Check(_SUPERHEATED, is_superheated(*state), "para 117(a)", detail)


def _boiler_energy(boiler: Boiler, label: str, in_normal_hours: Callable[[Value], Value], context: Context) -> Value:
    where = {"context": context, "at": key_of(boiler), "label": label}
    steam = with_state("h_st", "steam", boiler.quantity, boiler.pressure, boiler.temperature, **where)
    water = with_state(
        "h_fw", "water", boiler.quantity, boiler.feed_water_pressure, boiler.feed_water_temperature, **where
    )
    description = "Energy that one boiler adds to its feed water"
    return term(
        "ST",
        in_normal_hours(steam) - in_normal_hours(water),
        "TJ",
        ref="para 117",
        description=description,
        label=label,
    )
