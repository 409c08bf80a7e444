"""Equations 13 to 20: the heat supplied to one process, from its streams and its reactions."""

from __future__ import annotations

from collections.abc import Sequence
from decimal import Decimal
from typing import Any, ClassVar, Literal

import attrs

from mrvkit import (
    POSITIVE,
    SIGNED,
    Context,
    Need,
    Note,
    Value,
    add_up,
    at_most_one,
    constant,
    exactly_one,
    fixed,
    forbid,
    key_of,
    ln,
    monitored,
    refuse,
    required,
    setting,
    term,
    together,
)
from mrvkit_cdm.acm0012 import notes
from mrvkit_cdm.acm0012.crediting import Balance, CreditedHours, Supply
from mrvkit_cdm.acm0012.equipment import labelled
from mrvkit_cdm.steam import Phase, specific_enthalpy

Side = Literal["p", "r"]
_EQUATIONS = {"p": ("eq. 15", "eq. 17", "outlet"), "r": ("eq. 16", "eq. 18", "inlet")}
_LEAST_INLET = Decimal("0.95")  # of the mass that leaves
USUAL_SPECIFIC_HEAT: dict[str, tuple[int | str, int]] = {"kJ/kg/K": ("0.1", 16), "kJ/Nm3/K": ("0.5", 10)}


def temperature_field(symbol: str, description: str, frequency: str = "Daily") -> Any:
    return monitored(symbol, "degC", description, within=SIGNED, method="Thermometer", frequency=frequency)


def pressure_field(symbol: str, description: str) -> Any:
    gauge = "absolute, unless the unit says gauge"
    return monitored(symbol, "MPa", f"{description}; {gauge}", method="Pressure gauge", frequency="Daily")


def enthalpy_field(symbol: str, description: str) -> Any:
    return monitored(
        symbol, "kJ/kg", description, usual={"kJ/kg": (10, 5000)}, method="Steam tables, at the measured state"
    )


@attrs.frozen
class SpecificHeatCurve:
    a: Value = fixed("a", "kJ/kg/K", "Constant of Cp = a + bT + cT² − d/T, with T in kelvin", within=SIGNED)
    b: Value | None = fixed("b", "kJ/kg/K^2", "Coefficient of T", within=SIGNED)
    c: Value | None = fixed("c", "kJ/kg/K^3", "Coefficient of T²", within=SIGNED)
    d: Value | None = fixed("d", "kJ/kg", "Coefficient of −1/T", within=SIGNED)


@attrs.frozen
class Stream:
    name: str | None = setting("The substance or the line")
    quantity: Value = monitored("m", "t", "Mass of the stream", method="Flow meter", frequency="Daily", nature="amount")
    medium: Phase | None = setting("Steam or water, whose enthalpy then comes from IAPWS-IF97")
    temperature: Value | None = temperature_field("t", "Temperature of the stream")
    pressure: Value | None = pressure_field("P", "Pressure of the steam or water")
    enthalpy: Value | None = enthalpy_field("TE", "Specific enthalpy from a steam table, counted from 0 °C")
    specific_heat: Value | None = fixed(
        "Cp", "kJ/kg/K", "Specific heat, if it is constant", within=POSITIVE, usual=USUAL_SPECIFIC_HEAT
    )
    specific_heat_curve: SpecificHeatCurve | None = setting("Specific heat, if it varies with temperature")

    needs: ClassVar = [
        Need("medium", "enthalpy", "specific_heat", "specific_heat_curve"),
        Need("temperature", when=("specific_heat", "specific_heat_curve")),
    ]

    def validate(self) -> None:
        if exactly_one(self, "medium", "enthalpy", "specific_heat", "specific_heat_curve").startswith("specific"):
            required(self, "temperature", "with a specific heat")


@attrs.frozen
class Species:
    name: str | None = setting("The substance")
    quantity: Value = monitored(
        "M",
        ("kmol", "t"),
        "Amount of the substance",
        frequency="Hourly for gases, daily for liquids and solids",
        nature="amount",
    )
    molar_mass: Value | None = fixed("M_w", "kg/kmol", "Molar mass, if the amount is a mass", within=POSITIVE)
    heat_of_formation: Value = fixed("HF", "kJ/mol", "Standard heat of formation, with its sign", within=SIGNED)

    def validate(self) -> None:
        if self.quantity.fits("t"):
            required(self, "molar_mass", "for an amount that is a mass")
        else:
            forbid(self, "molar_mass", because="the amount is in moles")


@attrs.frozen
class Reaction:
    name: str | None = setting("The reaction, or the time interval that these flows are for")
    products: list[Species] = setting("The product mix at the outlet", at_least=1)
    reactants: list[Species] = setting("The reactant mix at the inlet", at_least=1)


@attrs.frozen
class HeatFlows:
    supplied: Value | None = monitored(
        "HG_PJ",
        "TJ",
        "Net process heat supplied, if it is metered as energy",
        method="Heat meter",
        frequency="Continuously",
        nature="amount",
    )
    outlet: list[Stream] = setting("The steam, hot fluid or products that leave")
    inlet: list[Stream] = setting("The feed water, return flow or reactants that enter")
    reactions: list[Reaction] = setting("Reactions whose heat is supplied")

    needs: ClassVar = [Need("supplied", "outlet", "reactions")]

    def validate(self) -> None:
        if not at_most_one(self, "supplied", "outlet") and not self.reactions:
            refuse(self, "", "no heat is given", "add supplied, outlet and inlet, or reactions")
        if self.inlet:
            required(self, "outlet", "with inlet")


@attrs.frozen
class Heat:
    """One process's heat, ready to be taken for any part of the period."""

    label: str
    process: Balance | None
    reactions: Sequence[tuple[Balance, str]]

    def in_all_hours(self, part: CreditedHours) -> Value:
        balances = [*([self.process] if self.process else []), *(balance for balance, _ in self.reactions)]
        return add_up(part.net(balance, in_normal_hours=False) for balance in balances)

    def supply(self, part: CreditedHours) -> Supply:
        def named(
            symbol: str, value: Value, ref: str, description: str, label: str = self.label, note: Note | None = None
        ) -> Value:
            return term(symbol, value, "TJ", ref=ref, description=description, label=part.named(label), note=note)

        kinds = []
        if self.process:
            kinds.append(named("HG_process", part.net(self.process), "eq. 14", "Net heat for process heating"))
        if self.reactions:
            each = (
                named("HG_chem,t", part.net(balance), "eq. 20", "Heat taken up by one reaction", label)
                for balance, label in self.reactions
            )
            kinds.append(named("HG_chemical", add_up(each), "eq. 19", "Heat of reaction supplied", note=notes.REACTION))
        return Supply(
            part, self.in_all_hours(part), named("HG_n", add_up(kinds), "eq. 13", "Net heat supplied to a process")
        )


def heat_of(flows: HeatFlows, label: str, credited: CreditedHours, context: Context) -> Heat:
    process = None if flows.supplied is None else Balance([flows.supplied])
    if flows.outlet:
        process = Balance(
            [_stream_heat(stream, "p", name, context) for stream, name in labelled(flows.outlet, label)],
            [_stream_heat(stream, "r", name, context) for stream, name in labelled(flows.inlet, label)],
        )
        if not flows.inlet:
            advice = "no inlet is given, so all heat from 0 °C counts; eq. 14 takes off the feed water or return flow"
            context.warn(advice, key_of(flows), code="inlet-not-given")
        else:
            _warn_of_missing_inlet(flows, context)
    reactions = [
        (Balance([*map(_formation, reaction.products)], [*map(_formation, reaction.reactants)]), name)
        for reaction, name in labelled(flows.reactions, label)
    ]
    heat = Heat(label, process, reactions)
    if (net := heat.in_all_hours(credited).to("TJ")).number < 0:
        refuse(flows, "", f"the net heat is {net}", "check which streams leave and which enter, and the signs")
    return heat


def _warn_of_missing_inlet(flows: HeatFlows, context: Context) -> None:
    leaving, entering = (add_up(stream.quantity for stream in streams) for streams in (flows.outlet, flows.inlet))
    if entering.number < leaving.number * _LEAST_INLET:
        advice = (
            f"{leaving} leave and only {entering} enter, so the heat of the rest counts from 0 °C. Eq. 14 takes off "
            "all the feed water and return flow; add the make-up water as another inlet"
        )
        context.assume(advice, key_of(flows, "inlet"), code="inlet-below-outlet")


def _formation(species: Species) -> Value:
    quantity, heat_of_formation = together(species.quantity, species.heat_of_formation)
    return (quantity if species.molar_mass is None else quantity / species.molar_mass) * heat_of_formation


def with_state(
    symbol: str, phase: Phase, mass: Value, pressure: Value | None, temperature: Value | None, **where: Any
) -> Value:
    """Return the energy in steam or water, row by row where there are readings.

    `where` has the other arguments of `specific_enthalpy`.
    """
    mass, *levels = together(mass, *(level for level in (pressure, temperature) if level is not None))
    state = [None if level is None else levels.pop(0) for level in (pressure, temperature)]
    return mass * specific_enthalpy(symbol, phase, state[0], state[1], flow=mass, **where)


def _stream_heat(stream: Stream, side: Side, label: str, context: Context) -> Value:
    sensible_ref, steam_ref, place = _EQUATIONS[side]
    ref, note = steam_ref, None
    if stream.medium is not None:
        state = stream.quantity, stream.pressure, stream.temperature
        heat = with_state(f"TE_{side}", stream.medium, *state, context=context, at=key_of(stream), label=label)
    elif stream.enthalpy is not None:
        mass, enthalpy = together(stream.quantity, stream.enthalpy)
        heat = mass * enthalpy
    else:
        mass, temperature = together(stream.quantity, required(stream, "temperature", "with a specific heat"))
        heat, ref, note = mass * _heat_from_zero(stream, temperature), sensible_ref, notes.SENSIBLE_HEAT
    description = f"Enthalpy of a stream at the {place}"
    return term(f"H_{side}", heat, "TJ", ref=ref, description=description, label=label, note=note)


def _heat_from_zero(stream: Stream, temperature: Value) -> Value:
    """Return the integral of the specific heat from 0 °C to this temperature."""
    rise, curve = temperature - constant(0, "degC"), stream.specific_heat_curve
    if curve is None:
        return rise * required(stream, "specific_heat", "unless it varies")  # type: ignore[no-any-return]
    start = constant("273.15", "delta_K")
    end = start + rise
    integral = curve.a * rise
    for coefficient, power in ((curve.b, 2), (curve.c, 3)):
        if coefficient is not None:
            integral += coefficient * (end**power - start**power) / power
    return integral if curve.d is None else integral - curve.d * ln(end / start)
