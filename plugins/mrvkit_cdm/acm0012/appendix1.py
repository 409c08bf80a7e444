"""Appendix 1: f_practice, how much of its waste energy a facility like the Greenfield one would recover anyway."""

from __future__ import annotations

import attrs

from mrvkit import (
    ANY_UNIT,
    FRACTION,
    POSITIVE,
    Check,
    Context,
    Value,
    constant,
    fixed,
    key_of,
    maximum,
    refuse,
    required,
    setting,
    term,
)
from mrvkit_cdm.acm0012 import notes

_FEWEST, _OLDEST = 5, 10
_DESCRIPTION = "Share of the waste energy that the reference facility would recover"


@attrs.frozen
class Surveyed:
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
    facilities: list[Surveyed] = setting("The facilities surveyed; at least five must be comparable", at_least=1)

    def validate(self) -> None:
        tables: list[Survey | Surveyed] = [self, *self.facilities]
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


def from_design(design: AlternativeDesign) -> Value:
    return term(
        "f_practice", design.recovered / design.available, "", ref="Appendix 1, para 3", description=_DESCRIPTION
    )


def from_survey(survey: Survey, context: Context) -> Value:
    recoveries = []
    for facility in survey.facilities:
        reason = _why_not_comparable(facility, survey)
        description = f"Recovery at a facility that is left out: {reason}" if reason else "Recovery at a like facility"
        recovery = term("r_i", facility.recovery, "", ref="Appendix 1", description=description, label=facility.name)
        if reason:
            context.warn(f"{facility.name} is left out of the survey: {reason} (Appendix 1)", key_of(facility))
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


def _why_not_comparable(facility: Surveyed, survey: Survey) -> str:
    if facility.capacity is not None and survey.capacity is not None:
        ratio = (facility.capacity / survey.capacity).to("")
        if ratio < constant("0.9") or ratio > constant("1.1"):
            return "its capacity is not within 10% of the project's"
    if facility.under_cdm:
        return "its recovery is a CDM project"
    return "it is more than ten years old" if (facility.age or 0) > _OLDEST else ""
