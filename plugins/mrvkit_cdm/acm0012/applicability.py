"""The conditions that a project must meet.

They are those of applicability (section 2.2), the baseline's W, P, H and M alternatives against the two rows of Table 3
(section 5.2), and additionality by TOOL01, which in some cases must rest on an investment analysis (section 5.3).
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from mrvkit import Check, Context, Value, consult, key_of, required
from mrvkit_cdm.acm0012 import notes
from mrvkit_cdm.acm0012.appendices import benchmark
from mrvkit_cdm.acm0012.equipment import tables_in
from mrvkit_cdm.acm0012.inputs import Inputs
from mrvkit_cdm.acm0012.recipients import Process
from mrvkit_cdm.tool01 import additionality_checks, sensitivity_check
from mrvkit_cdm.tool27 import Appraisal, appraise


def _answer(inputs: Inputs, name: str) -> str:
    return f"{key_of(inputs.eligibility, name)} is {str(getattr(inputs.eligibility, name)).lower()}."


def conditions(inputs: Inputs, partly_recovered: bool, context: Context) -> Iterator[Check]:
    answers, category = inputs.eligibility, 2 if partly_recovered else 1
    yield Check(
        "Without the project, the waste energy would be wholly (category 1) or partly (category 2) unused",
        inputs.waste_scenario in ("W1", "W2", "W5"),
        "para 4 and 5",
        f"The baseline is {inputs.waste_scenario}"
        + (f", in category {category}." if inputs.waste_scenario in ("W1", "W2", "W5") else "."),
    )
    if inputs.has_past_recovery:
        yield _same_kind_of_energy(inputs)
    yield Check(
        "No regulation required the waste energy to be recovered",
        not answers.recovery_required_by_law,
        "para 7(a)",
        _answer(inputs, "recovery_required_by_law"),
    )
    if inputs.waste_energy == "pressure":
        only_power = not inputs.supplies("heat", "motors", "turbines")
        yield Check("Waste pressure is used to generate electricity only", only_power, "para 7(b)")
        requirement = "The electricity from waste pressure is measured, not apportioned by waste_share"
        yield Check(requirement, inputs.waste_share is None, "para 7(b) and 111")
    if inputs.is_existing and consult(answers, "capacity_expanded") is not None:
        requirement = "Added production capacity is calculated apart, as a Greenfield facility"
        yield Check(requirement, not answers.capacity_expanded, "para 7(c)", _answer(inputs, "capacity_expanded"))
    if inputs.is_existing and answers.years_in_operation is not None:
        requirement = "An existing facility had run for at least three years"
        yield Check(requirement, answers.years_in_operation >= 3, "para 24(a)", _answer(inputs, "years_in_operation"))
    elif (answers.years_in_operation or 0) >= 3 and not consult(answers, "capacity_expanded"):
        advice = (
            "a facility that has run for three years is an existing one and needs a cap, unless this is added capacity"
        )
        context.warn(
            f"{advice} (para 7(c) and 24)", key_of(answers, "years_in_operation"), code="greenfield-already-operating"
        )
    has_reactions = any(process.reactions for one in inputs.recipients for process in one.heat)
    if has_reactions and (consult(answers, "reaction_heat_recovered") or partly_recovered):
        if not partly_recovered:
            notes.REACTION_HEAT.applies()
        yield _reaction_heat(inputs)
    yield Check(
        "Waste energy from a single-cycle power plant is used for heat only",
        not (consult(answers, "single_cycle_power_plant") and inputs.supplies("electricity", "motors", "turbines")),
        "para 10",
        _answer(inputs, "single_cycle_power_plant"),
    )
    yield Check(
        "The period starts within the lifetime of the waste energy equipment",
        context.whole_period.start <= inputs.equipment_lifetime_end,
        "para 11",
        f"The lifetime ends on {inputs.equipment_lifetime_end}.",
    )
    if inputs.flaring is not None:
        yield Check(
            "Flaring is claimed only for waste gas that an existing facility flared",
            inputs.waste_energy == "gas" and inputs.waste_scenario != "W1" and inputs.is_existing,
            "para 108",
            f"This is waste {inputs.waste_energy} under {inputs.waste_scenario}; the facility is {inputs.facility}.",
        )
    for recipient in inputs.recipients:
        if recipient.heat and recipient.maximum_heat is None and not inputs.is_new(recipient):
            advice = "this is not given, so para 8's limit on heat to an existing recipient is not checked"
            context.warn(advice, key_of(recipient, "maximum_heat"), code="maximum-heat-not-given")


def _same_kind_of_energy(inputs: Inputs) -> Check:
    def some(years: Sequence[Value] | None) -> bool:
        return any(year.number for year in years or ())

    now = {"electricity"} if inputs.supplies("electricity") else set()
    before = {"electricity"} if inputs.partial_recovery and some(inputs.partial_recovery.past_electricity) else set()
    for item in inputs.heat_and_drives():
        kind = "heat" if isinstance(item, Process) else "mechanical energy"
        now.add(kind)
        if some(item.past_supplied):
            before.add(kind)
    detail = f"Before: {', '.join(sorted(before)) or 'nothing'}. Now: {', '.join(sorted(now))}."
    return Check(
        "The project makes the same kinds of energy as the recovery before it", now == before, "para 4(b)", detail
    )


def _reaction_heat(inputs: Inputs) -> Check:
    requirement = "Heat of reaction is not supplied from a stream that the baseline partly recovers"
    if inputs.has_past_recovery:
        return Check(requirement, False, "para 9 and footnote 7", "The baseline is W5.")
    recovered = required(inputs.eligibility, "reaction_heat_recovered", "for heat of reaction with partial recovery")
    return Check(requirement, not recovered, "para 9", _answer(inputs, "reaction_heat_recovered"))


def _investment_required_by(inputs: Inputs) -> dict[str, str]:
    """Return each paragraph that demands an investment analysis of this project, with the reason."""
    existing = [recipient for recipient in inputs.recipients if not inputs.is_new(recipient)]
    added = any(
        getattr(table, "beyond", None) or getattr(table, "scenario", None) in ("P8", "M8")
        for table in tables_in(existing)
    )
    cases = {
        "para 53(a)": (inputs.has_past_recovery, "some of the waste energy was recovered before"),
        "para 53(b)": (not inputs.is_existing, "the facility is Greenfield"),
        "para 53(c)": (inputs.is_existing and len(existing) < len(inputs.recipients), "a recipient is Greenfield"),
        "para 53(d)": (added, "the supply goes beyond a recipient's old equipment"),
    }
    return {ref: reason for ref, (applies, reason) in cases.items() if applies}


_REF = "para 51, Table 3"
_MECHANICAL = ("M2", "M3", "M7", "M8")
_SEPARATE: tuple[str, ...] = ("P6", "P8", "P10", "P11", "H6", "H7", "H12", *_MECHANICAL)
_COGENERATION = {"P2": "H2", "P3": "H3", "P12": "H13"}
_FROM_WASTE_ENERGY = {"P11": "para 40", "P12": "para 40", "H12": "para 43", "H13": "para 43"}


def scenario_checks(inputs: Inputs, partly_recovered: bool) -> Iterator[Check]:
    waste, plant = inputs.waste_scenario, inputs.cogeneration
    lowest = ", the lowest of those that remain (section 5.2.3)" if inputs.waste_energy_alternatives else ""
    yield Check(
        "The waste energy's baseline is W1, W2 or W5", waste in ("W1", "W2", "W5"), _REF, f"It is {waste}{lowest}."
    )
    named = {
        key_of(table, "scenario"): table.scenario
        for table in tables_in([inputs.recipients, plant])
        if getattr(table, "scenario", None)
    }
    plant_key = key_of(plant, "scenario") if plant else ""
    if plant is not None:
        requirement = "A cogeneration baseline is a fossil plant, P2 or P3; any past recovery (P12) is given beside it"
        ref = "para 40" if plant.scenario == "P12" else _REF
        yield Check(requirement, plant.scenario in ("P2", "P3"), ref, f"{plant_key} is {plant.scenario}.")
    if plant is None or plant.is_alternative:
        allowed, requirement = _SEPARATE, "With separate generation, each baseline is one of "
    else:
        own = (plant.scenario, _COGENERATION[plant.scenario]) if plant.scenario in ("P2", "P3") else ()
        allowed = (*own, "P12", "H13", *_MECHANICAL)
        requirement = "With a cogeneration plant common to all recipients, each baseline is one of "
    outside = {key: scenario for key, scenario in named.items() if scenario not in allowed and key != plant_key}
    detail = " ".join(f"{key} is {scenario}." for key, scenario in outside.items())
    if plant is None and set(outside.values()) & {*_COGENERATION, *_COGENERATION.values()}:
        detail += " A cogeneration plant is described under inputs.cogeneration."
    yield Check(requirement + ", ".join(allowed), not outside, _REF, detail or _listed(named))
    for key, scenario in named.items():
        if scenario in _FROM_WASTE_ENERGY and key != plant_key:
            fossil = [other for other in named.values() if other[0] == scenario[0] and other not in _FROM_WASTE_ENERGY]
            yield Check(
                f"{scenario} goes with partial recovery (W5), and with another scenario for the additional energy",
                partly_recovered and bool(fossil or plant),
                _FROM_WASTE_ENERGY[scenario],
                f"{key} is {scenario}.",
            )
        if key.endswith(".beyond.scenario"):
            requirement = "Supply beyond the old equipment's maximum displaces the grid or new equipment"
            yield Check(requirement, scenario in ("P8", "P10", "M8"), "para 65 and 72", f"{key} is {scenario}.")


def _listed(named: dict[str, str]) -> str:
    return f"The project has {', '.join(dict.fromkeys(named.values()))}." if named else ""


def section_5_3(inputs: Inputs, context: Context) -> Iterator[Check]:
    """Yield the checks of additionality: the investment analysis, and TOOL01's steps if the file gives them."""
    investment, steps, required_by = inputs.investment, inputs.additionality, _investment_required_by(inputs)
    appraisal = None
    if investment is not None:
        if not inputs.is_existing and not investment.alternatives:
            context.warn(
                "para 53(b) asks for a comparison with other designs",
                key_of(investment, "alternatives"),
                code="no-alternative-designs",
            )
        rate, parts = benchmark(investment, inputs.supplies("electricity"))
        appraisal = appraise(investment, rate, context, ref="para 53", parts=parts)
        yield from appraisal.checks
        if required_by or steps is None:
            yield from appraisal.grounds
            yield from _verdict(appraisal, ", ".join(required_by), key_of(investment), context)
        if appraisal.tipping:
            message = f"the project is attractive without credits at {', '.join(appraisal.tipping)}"
            context.warn(message, key_of(investment), code="attractive-under-variation")
        if required_by and steps is not None and appraisal.unattractive:
            yield sensitivity_check(appraisal)
    elif required_by:
        reasons = "; ".join(f"{reason} ({ref})" for ref, reason in required_by.items())
        if steps is None:
            context.warn(
                f"an investment analysis is required, and none is given: {reasons}",
                "inputs.investment",
                code="investment-analysis-missing",
            )
        else:
            detail = f"None is given, although {reasons}."
            yield Check("Additionality rests on an investment analysis", False, ", ".join(required_by), detail)
            return
    if steps is not None:
        yield from additionality_checks(steps, appraisal, context)


def _verdict(appraisal: Appraisal, required_at: str, key: str, context: Context) -> Iterator[Check]:
    if appraisal.unattractive or required_at:
        requirement = "Without carbon credits, the project is not the financially attractive course"
        yield Check(requirement, appraisal.unattractive, required_at or "para 52", f"{appraisal.detail}.")
    else:
        context.warn(
            f"{appraisal.detail}, so additionality must rest on barriers (para 52)",
            key,
            code="attractive-without-credits",
        )
