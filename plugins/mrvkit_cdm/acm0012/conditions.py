"""Section 2.2: the conditions of applicability, and when section 5.3 demands an investment analysis."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from mrvkit import Check, Context, Value, consult, key_of, required
from mrvkit_cdm.acm0012 import corrections
from mrvkit_cdm.acm0012.equipment import tables_in
from mrvkit_cdm.acm0012.inputs import Inputs
from mrvkit_cdm.acm0012.recipients import Process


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
        context.warn(f"{advice} (para 7(c) and 24)", key_of(answers, "years_in_operation"))
    has_reactions = any(process.reactions for one in inputs.recipients for process in one.heat)
    if has_reactions and (consult(answers, "reaction_heat_recovered") or partly_recovered):
        if not partly_recovered:
            corrections.REACTION_HEAT.applies()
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
            context.warn(advice, key_of(recipient, "maximum_heat"))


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


def investment_required_by(inputs: Inputs) -> dict[str, str]:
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
