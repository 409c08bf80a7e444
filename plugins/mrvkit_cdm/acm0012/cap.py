"""Section 5.4.3.2, equations 40 to 45: f_cap, which holds the claim to the waste energy there was before."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from typing import ClassVar, Literal

import attrs

from mrvkit import (
    ANY_UNIT,
    POSITIVE,
    SIGNED,
    Check,
    Context,
    Default,
    Need,
    Value,
    add_up,
    cited,
    constant,
    consult,
    fixed,
    key_of,
    minimum,
    monitored,
    refuse,
    required,
    setting,
    term,
    together,
)
from mrvkit_cdm.acm0012 import notes
from mrvkit_cdm.acm0012.crediting import CreditedHours
from mrvkit_cdm.acm0012.equipment import CITATION
from mrvkit_cdm.acm0012.heat import USUAL_SPECIFIC_HEAT, enthalpy_field, pressure_field, temperature_field
from mrvkit_cdm.acm0012.waste_share import MEDIUM_UNITS, REFERENCE_TEMPERATURE, SPECIFIC_HEAT_UNITS
from mrvkit_cdm.steam import specific_enthalpy
from mrvkit_factors.fuels import CALORIFIC_UNITS

_NEEDS = {
    "heat": ("baseline", "project"),
    "pressure": ("baseline", "project"),
    "enthalpy": ("baseline", "project"),
    "production": ("production", "waste_energy_per_product", "waste_energy_used"),
    "output": ("maximum_recoverable", "recovered"),
}
_OF_THE_MEDIUM = [
    ("heat", ("temperature", "ncv")),
    ("pressure", ("pressure",)),
    ("pressure", ("density",)),
    ("enthalpy", ("enthalpy", "pressure", "temperature")),
]
_RANKS = {"production": 2, "output": 3}
_TABLE_3 = REFERENCE_TEMPERATURE.source


@attrs.frozen
class MediumBefore:
    quantity: Value = fixed("Q_WCM,BL", MEDIUM_UNITS, "Medium released in a year, averaged over three", nature="yearly")
    temperature: Value | None = fixed(
        "t_wcm,BL", "degC", "Average temperature of the medium before the project", within=SIGNED
    )
    ncv: Value | None = fixed("NCV_WCM,BL", CALORIFIC_UNITS, "Average net calorific value before the project")
    pressure: Value | None = fixed(
        "P_WCM,BL", "MPa", "Average pressure before the project; absolute, unless the unit says gauge"
    )
    density: Value | None = fixed(
        "d_wcm,BL",
        "kg/m3",
        "Density of the medium before the project, at its temperature and pressure",
        within=POSITIVE,
    )
    enthalpy: Value | None = fixed(
        "H_WCM,BL", "kJ/kg", "Average specific enthalpy before the project; steam's can be looked up"
    )


@attrs.frozen
class MediumInPeriod:
    quantity: Value = monitored(
        "Q_WCM,y",
        MEDIUM_UNITS,
        "Medium used in the period",
        method="Flow meter",
        frequency="Continuously",
        nature="amount",
    )
    temperature: Value | None = temperature_field("t_wcm,y", "Average temperature of the medium in the period")
    ncv: Value | None = monitored(
        "NCV_WCM,y", CALORIFIC_UNITS, "Average net calorific value in the period", frequency="Monthly"
    )
    pressure: Value | None = pressure_field("P_WCM,y", "Average pressure in the period")
    density: Value | None = monitored(
        "d_wcm,y", "kg/m3", "Density of the medium in the period, at its temperature and pressure", within=POSITIVE
    )
    enthalpy: Value | None = enthalpy_field(
        "H_WCM,y", "Average specific enthalpy in the period; steam's can be looked up"
    )


@attrs.frozen
class Cap:
    method: Literal["heat", "pressure", "enthalpy", "production", "output"] = setting(
        "Method-1 by heat, pressure or enthalpy; Method-2 by production; Method-3 by output"
    )
    history_available: bool | None = setting(
        "There are three years of data on the waste energy, so Method-1 applies", conditional=True
    )
    monitoring_feasible: bool | None = setting(
        "The waste energy can be measured directly, which rules out Method-3", conditional=True
    )
    baseline: MediumBefore | None = setting("Method-1: the medium in the three years before the project")
    project: MediumInPeriod | None = setting("Method-1: the medium in the period")
    specific_heat: Value | None = fixed(
        "Cp_WCM",
        SPECIFIC_HEAT_UNITS,
        "Specific heat of the medium (method heat)",
        within=POSITIVE,
        usual=USUAL_SPECIFIC_HEAT,
    )
    reference_temperature: Value = fixed(
        "t_ref",
        "degC",
        "Reference temperature, 0 °C or 25 °C (method heat)",
        within=SIGNED,
        default=REFERENCE_TEMPERATURE,
        usual={"degC": (0, 25)},
    )
    reference_pressure: Value = fixed(
        "P_ref", "MPa", "Ambient pressure", default=Default("0.101325", _TABLE_3), justify="Data table 3"
    )
    reference_enthalpy: Value = fixed(
        "H_ref", "kJ/kg", "Reference enthalpy (method enthalpy)", default=Default(0, _TABLE_3), justify="Data table 3"
    )
    production: Value | None = fixed(
        "Q_BL,product",
        ANY_UNIT,
        "A year's output in normal operation, by the maker's data (method production)",
        nature="yearly",
    )
    past_production: Value | None = fixed(
        "Q_BL,past",
        ANY_UNIT,
        "Average yearly output since start-up; the lower counts (method production)",
        nature="yearly",
    )
    waste_energy_per_product: Value | None = fixed(
        "q_wcm,product", ANY_UNIT, "Waste energy per unit (method production)", nature="level"
    )
    waste_energy_used: Value | None = monitored(
        "Q_WCM,y", ANY_UNIT, "Waste energy used in the period (method production)", nature="amount"
    )
    maximum_recoverable: Value | None = fixed(
        "Q_OE,BL", "TJ", "The most energy that could be recovered in a year (method output)", nature="yearly"
    )
    recovered: Value | None = monitored(
        "Q_OE,y",
        "TJ",
        "Energy recovered, gross or net as the maximum is (method output)",
        method="Direct metering",
        frequency="Daily",
        nature="amount",
    )

    needs: ClassVar = [
        *(Need(name, when="method", being=method) for method, names in _NEEDS.items() for name in names),
        Need("history_available", when="method", being=("production", "output")),
        Need("monitoring_feasible", when="method", being="output"),
        Need("specific_heat", "baseline.ncv", when="method", being="heat"),
        *(
            Need(*(f"{side}.{key}" for key in keys), when="method", being=method)
            for method, keys in _OF_THE_MEDIUM
            for side in ("baseline", "project")
        ),
    ]

    def validate(self) -> None:
        for name in _NEEDS[self.method]:
            required(self, name, f"for the method {self.method}")


def method_checks(cap: Cap, greenfield: bool, waste_energy: str, context: Context) -> Iterator[Check]:
    """Yield the checks that the cap's method follows paragraph 118's order of preference."""
    rank, chosen = _RANKS.get(cap.method, 1), f"{key_of(cap, 'method')} is {cap.method}"
    if rank == 1:
        has_history = not greenfield and consult(cap, "history_available") is not False
        yield Check("Method-1 of the cap rests on three years of history", has_history, "para 118", f"{chosen}.")
        fits = cap.method == "enthalpy" or (cap.method == "pressure") == (waste_energy == "pressure")
        detail = f"{chosen}, for waste {waste_energy}."
        yield Check("The cap's equation suits the form of the waste energy", fits, "para 120", detail)
        if cap.method == "heat" and waste_energy == "gas" and cap.project is not None and cap.project.ncv is None:
            advice = "this is not given, so a richer gas would escape the cap; eq. 40 includes it for a waste gas"
            context.assume(advice, key_of(cap.project, "ncv"), code="cap-without-calorific-value")
        return
    reasons = {} if greenfield else {"history_available": "Method-1 of the cap is used where there is a history"}
    if rank == 3:
        reasons["monitoring_feasible"] = "Method-3 of the cap is used only where the waste energy cannot be measured"
    for name, requirement in reasons.items():
        if (answer := consult(cap, name)) is None:
            context.warn(
                f"para 118 allows Method-{rank} only if this is false; state it",
                key_of(cap, name),
                code="cap-condition-not-stated",
            )
        else:
            yield Check(requirement, not answer, "para 118", f"{chosen}, and {name} is {str(answer).lower()}.")


def capping_factor(cap: Cap | None, credited: CreditedHours, context: Context, *, is_idle: bool) -> Value:
    """Return f_cap.

    `is_idle` says that nothing was supplied. No waste energy need then have been used, and the period is still
    recorded.
    """
    if cap is None:
        return cited("f_cap", 1, "", f"{CITATION}, eq. 3", "Capping factor of a Greenfield facility")
    if cap.method == "production":
        ref, available, used = (
            "eq. 43",
            _from_production(cap, credited),
            credited.in_all_hours(_needed(cap, "waste_energy_used")),
        )
    elif cap.method == "output":
        ref, used = "eq. 45", credited.in_all_hours(_needed(cap, "recovered"))
        available = credited.yearly(_needed(cap, "maximum_recoverable"))
    else:
        ref, available, used = _from_history(cap, credited, context)
    ratio = constant(1) if is_idle and used <= 0 <= available else minimum(1, (available / used).to(""))
    return term("f_cap", ratio, "", ref=ref, description="Capping factor", note=notes.CAP, whole_year=True)


def _needed(owner: object, name: str) -> Value:
    value: Value = required(owner, name, "for this method of capping")
    return value


def _from_production(cap: Cap, credited: CreditedHours) -> Value:
    production = _needed(cap, "production")
    if cap.past_production is not None:
        production = minimum(production, cap.past_production)
    available = credited.yearly(production) * _needed(cap, "waste_energy_per_product")
    unit = _needed(cap, "waste_energy_used").unit
    description = "Waste energy there was before the project"
    return term("Q_WCM,BL", available.to(unit), None, ref="eq. 44", description=description, note=notes.YEARLY)


def _from_history(cap: Cap, credited: CreditedHours, context: Context) -> tuple[str, Value, Value]:
    before, now = required(cap, "baseline", "for Method-1"), required(cap, "project", "for Method-1")
    # What is counted on one side only would tilt the ratio.
    for name in ("ncv", "pressure") if cap.method == "heat" else ():
        for given, other in ((before, now), (now, before)):
            if getattr(given, name) is not None:
                required(other, name, f"because {key_of(given, name)} is given")
    ref, per_unit = _METHOD_1[cap.method]

    def energy(symbol: str, quantity: Value, state: MediumBefore | MediumInPeriod, description: str) -> Value:
        note = notes.CAP_PRESSURE if cap.method == "heat" else None
        amount = quantity * per_unit(cap, _Medium(state, credited, context))
        if amount.number < 0:
            refuse(state, "", "the medium is below the reference state, so it has no energy", "check its figures")
        return term(symbol, amount, "TJ", ref=ref, description=description, note=note)

    available = energy("E_WCM,BL", credited.yearly(before.quantity), before, "Waste energy released before the project")
    return (
        ref,
        available,
        energy("E_WCM,y", credited.in_all_hours(now.quantity), now, "Waste energy used in the period"),
    )


@attrs.frozen
class _Medium:
    state: MediumBefore | MediumInPeriod
    credited: CreditedHours
    context: Context

    def has(self, name: str) -> bool:
        return getattr(self.state, name) is not None

    def average(self, name: str) -> Value:
        """Return the average of a property of the medium, with its readings weighted by the flow.

        Without that weighting, a cold, idle duct would lower the energy and raise the cap.
        """
        quantity, level = together(self.state.quantity, _needed(self.state, name))
        if not level.interval or not self.credited.in_all_hours(quantity).number:
            return _needed(self.state, name)
        zero = constant(0, "degC" if name == "temperature" else level.unit.text)
        weighted = zero + self.credited.in_all_hours(quantity * (level - zero)) / self.credited.in_all_hours(quantity)
        description = "Average of the medium's readings, weighted by its flow"
        return term("x_WCM,y", weighted, None, ref="para 120", description=description, label=name, note=notes.AVERAGES)


def _heat(cap: Cap, medium: _Medium) -> Value:
    kinds = []
    if medium.has("temperature") or cap.specific_heat is not None or not medium.has("ncv"):
        kinds.append(_needed(cap, "specific_heat") * (medium.average("temperature") - cap.reference_temperature))
    if medium.has("ncv"):
        kinds.append(medium.average("ncv"))
    if medium.has("pressure"):
        kinds.append(_pressure(cap, medium))
    return add_up(kinds)


def _pressure(cap: Cap, medium: _Medium) -> Value:
    return (medium.average("pressure") - cap.reference_pressure) / medium.average("density")


def _enthalpy(cap: Cap, medium: _Medium) -> Value:
    if medium.has("enthalpy"):
        return medium.average("enthalpy") - cap.reference_enthalpy
    symbol = "H_WCM,BL" if isinstance(medium.state, MediumBefore) else "H_WCM,y"
    pressure, temperature = (medium.average(name) if medium.has(name) else None for name in ("pressure", "temperature"))
    if (pressure is None) != (temperature is None):
        advice = (
            "with only a pressure or only a temperature, the medium is taken to be saturated steam. For superheated "
            "steam give both; for any other medium give its enthalpy, or use the method heat or pressure"
        )
        medium.context.assume(advice, key_of(medium.state), code="steam-taken-as-saturated")
    enthalpy = specific_enthalpy(symbol, "steam", pressure, temperature, medium.context, at=key_of(medium.state))
    return enthalpy - cap.reference_enthalpy


_METHOD_1: dict[str, tuple[str, Callable[[Cap, _Medium], Value]]] = {
    "heat": ("eq. 40", _heat),
    "pressure": ("eq. 41", _pressure),
    "enthalpy": ("eq. 42", _enthalpy),
}
