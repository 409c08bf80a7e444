"""Appendices 1 to 4.

1. f_practice: how much of its waste energy a facility like the Greenfield one would recover anyway.
2. The evidence that only a validator can judge. What is missing gets a warning.
3. Recovering one waste gas must not reduce the recovery of another that could take its place.
4. Whether the benchmark is that of the core business or that of power generation.
"""

from __future__ import annotations

from typing import Literal

import attrs

from mrvkit import (
    ANY_UNIT,
    FRACTION,
    POSITIVE,
    Check,
    Context,
    Value,
    add_up,
    constant,
    fixed,
    key_of,
    maximum,
    monitored,
    refuse,
    required,
    setting,
    term,
)
from mrvkit_cdm.acm0012 import notes

# Appendix 1

_FEWEST, _OLDEST = 5, 10
_DESCRIPTION = "Share of the waste energy that the reference facility would recover"


@attrs.frozen
class SurveyedFacility:
    name: str = setting("A facility of the same sector, product, raw material and technology")
    recovery: Value = fixed("r", "", "Share of the waste energy that a surveyed facility recovers", within=FRACTION)
    capacity: Value | None = fixed("C", ANY_UNIT, "Capacity of a surveyed facility", within=POSITIVE, nature="yearly")
    age: int | None = setting("Years since it was built, at the time of the survey")
    under_cdm: bool = setting("Its recovery is registered, or under validation, in the CDM", default=False)


@attrs.frozen
class Survey:
    capacity: Value | None = fixed(
        "C_PJ", ANY_UNIT, "Capacity of the project's facility", within=POSITIVE, nature="yearly"
    )
    facilities: list[SurveyedFacility] = setting(
        "The facilities surveyed; at least five must be comparable", at_least=1
    )

    def validate(self) -> None:
        tables: list[Survey | SurveyedFacility] = [self, *self.facilities]
        if any(table.capacity is not None for table in tables):
            for table in tables:
                required(table, "capacity", "to compare the capacities")


@attrs.frozen
class AlternativeDesign:
    available: Value = fixed("E_available", "TJ", "Waste energy in a year", within=POSITIVE, nature="yearly")
    recovered: Value = fixed("E_design", "TJ", "What the alternative design would recover of it", nature="yearly")

    def validate(self) -> None:
        if self.recovered.number > self.available.number:
            refuse(self, "recovered", "this is more than is available", "correct one of the two")


def practice_from_design(design: AlternativeDesign) -> Value:
    return term(
        "f_practice", design.recovered / design.available, "", ref="Appendix 1, para 3", description=_DESCRIPTION
    )


def practice_from_survey(survey: Survey, context: Context) -> Value:
    recoveries = []
    for facility in survey.facilities:
        reason = _why_not_comparable(facility, survey)
        description = f"Recovery at a facility that is left out: {reason}" if reason else "Recovery at a like facility"
        recovery = term("r_i", facility.recovery, "", ref="Appendix 1", description=description, label=facility.name)
        if reason:
            context.warn(
                f"{facility.name} is left out of the survey: {reason} (Appendix 1)",
                key_of(facility),
                code="facility-not-comparable",
            )
        else:
            recoveries.append(recovery)
    count = len(recoveries)
    detail = f"{count} are comparable; with fewer, give alternative_design."
    context.require(Check("At least five like facilities are surveyed", count >= _FEWEST, "Appendix 1, para 1", detail))
    full, none = sum(recovery == 1 for recovery in recoveries), sum(recovery == 0 for recovery in recoveries)
    requirement = "At most 25% of like facilities recover all of the waste energy"
    context.require(Check(requirement, 4 * full <= count, "Appendix 1, 1(f)(iii)", f"{full} of {count} do."))
    factor = 0 if 4 * none > 3 * count else maximum(*recoveries)
    return term("f_practice", factor, "", ref="Appendix 1, 1(f)", description=_DESCRIPTION, note=notes.SURVEY)


def _why_not_comparable(facility: SurveyedFacility, survey: Survey) -> str:
    if facility.capacity is not None and survey.capacity is not None:
        ratio = (facility.capacity / survey.capacity).to("")
        if ratio < constant("0.9") or ratio > constant("1.1"):
            return "its capacity is not within 10% of the project's"
    if facility.under_cdm:
        return "its recovery is a CDM project"
    return "it is more than ten years old" if (facility.age or 0) > _OLDEST else ""


# Appendix 2

Proof = Literal["measurements", "energy-balance", "energy-bills", "commissioning-report", "efficiency-estimate"]


@attrs.frozen
class Validation:
    wasted_energy: Proof | None = setting(
        "How it is shown that an existing facility wasted the energy (Appendix 2)", for_record=True
    )
    site_check: str | None = setting("The validator's finding that no equipment recovered it before (Appendix 2)")
    remaining_lifetime: str | None = setting("How the equipment's remaining lifetime was determined (para 11)")
    baseline_scenario: str | None = setting("Why the other alternatives were eliminated (section 5.2.2)")
    additionality: str | None = setting("The barrier and common practice analyses (para 52)")
    gas_balance: str | None = setting("The energy balance of interchangeable waste gases, or that there are none")


def warn_of_missing_evidence(validation: Validation | None, existing: bool, is_gas: bool, context: Context) -> None:
    needed = {"wasted_energy": "Appendix 2", "site_check": "Appendix 2"} if existing else {}
    needed |= {"remaining_lifetime": "para 11", "baseline_scenario": "section 5.2.2", "additionality": "para 52"}
    if is_gas:
        needed["gas_balance"] = "Appendix 3"
    if missing := [f"{name} ({ref})" for name, ref in needed.items() if getattr(validation, name, None) is None]:
        context.warn(
            f"a validator will ask for evidence that is not recorded: {', '.join(missing)}",
            "inputs.validation",
            code="validation-evidence-missing",
        )


# Appendix 3


@attrs.frozen
class OtherGas:
    name: str = setting("A waste gas in the extended boundary, other than the project's")
    past_recovered: Value = fixed(
        "E_gas,BL", "TJ", "Energy recovered from another gas in the year before", nature="yearly"
    )
    recovered: Value = monitored(
        "E_gas,y", "TJ", "Energy recovered from another gas in the period", frequency="Yearly", nature="amount"
    )
    justification: str | None = setting("Why a fall is not due to the project, with the energy balance")


def recovery_check(gas: OtherGas, context: Context) -> Check:
    change = term(
        "ΔE_gas",
        gas.recovered - context.period.share_of(gas.past_recovered),
        "TJ",
        ref="Appendix 3, para 6",
        description="Change in the energy recovered from another waste gas",
        label=gas.name,
        note=notes.YEARLY,
    )
    fell = change < 0
    detail = f"Recovery of {gas.name} fell by {-change}" if fell else f"Recovery of {gas.name} did not fall"
    if fell and gas.justification:
        context.warn(
            f"{detail}; nothing can be claimed unless the verifier accepts the justification",
            key_of(gas),
            code="other-gas-recovery-fell",
        )
    elif fell:
        detail += f", and {key_of(gas, 'justification')} is not given"
    requirement = "The project does not reduce the recovery of any other waste gas"
    return Check(requirement, not fell or bool(gas.justification), "para 14 and Appendix 3, para 6", detail + ".")


# Appendix 4


@attrs.frozen
class Benchmarks:
    core_benchmark: Value | None = fixed("r_core", "", "Required return in the core business", within=FRACTION)
    power_benchmark: Value | None = fixed("r_power", "", "Required return in power generation", within=FRACTION)
    captive_share: Value | None = fixed(
        "s_captive", "", "Share of the power that is meant for the facility with the waste energy", within=FRACTION
    )


def benchmark(given: Benchmarks, generates_power: bool) -> tuple[Value, list[Value]]:
    """Return the benchmark, and the rates whose weight in it is not zero."""
    weight = constant(1)
    if generates_power:
        share = required(given, "captive_share", "to choose the benchmark for a project that generates power")
        weight = weight if share >= constant("0.75") else constant(0) if share <= constant("0.25") else share
    rates = [
        (share, required(given, name, "at this share of captive use (Appendix 4)"))
        for name, share in (("core_benchmark", weight), ("power_benchmark", 1 - weight))
        if share.number or getattr(given, name) is not None
    ]
    description = "Benchmark for the project's return"
    weighted = add_up(share * rate for share, rate in rates)
    found = term("r_benchmark", weighted, "%", ref="Appendix 4", description=description, note=notes.BENCHMARK)
    return found, [rate for share, rate in rates if share.number]
