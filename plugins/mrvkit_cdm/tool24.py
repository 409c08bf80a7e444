"""CDM TOOL24 version 03.1: whether a project is common practice."""

from __future__ import annotations

from datetime import date

import attrs

from mrvkit import ANY_UNIT, POSITIVE, Check, Note, Selection, Value, constant, fixed, refuse, setting, term

__all__ = ["CommonPractice", "OtherProject", "common_practice"]

NO_SIMILAR = Note(
    "TOOL24 para 17", "If there is no similar project, F is not defined, and the project is not common practice."
)
NOTES = [NO_SIMILAR]
_NO_REASONS = frozenset(
    {"no", "n", "none", "nil", "false", "0", "same", "similar", "not different", "yes", "y", "true", "1"}
)


@attrs.frozen
class OtherProject:
    """Another project in the area, with any reason why it is not similar or why its technology differs."""

    name: str = setting("Another project of this kind")
    capacity: Value = fixed("CAP_other", ANY_UNIT, "Its capacity or output", within=POSITIVE, nature="yearly")
    started: date = setting("The day on which it started commercial operation")
    not_similar_because: str | None = setting(
        "Why its area, measure, energy source or product is not the project's (para 14(a) to (d))"
    )
    cdm: bool | None = setting("Whether it is registered under the CDM, submitted for that, or being validated")
    different_because: str | None = setting("How its technology differs from the project's (para 12)")

    def validate(self) -> None:
        for name in ("not_similar_because", "different_because"):
            if (reason := getattr(self, name)) and reason.casefold().strip(" .") in _NO_REASONS:
                refuse(self, name, f"'{reason}' is no reason", "give the reason, or leave this blank if there is none")


@attrs.frozen
class CommonPractice:
    """The project's size and dates, and the other projects that it is compared with."""

    area: str | None = setting("The geographical area; the host country if left out", for_record=True)
    capacity: Value = fixed(
        "CAP", ANY_UNIT, "The project's design capacity or output", within=POSITIVE, nature="yearly"
    )
    start_date: date = setting("The project's start date", for_record=True)
    published: date | None = setting("The day on which its design was published for consultation", for_record=True)
    projects: list[OtherProject] = setting("The other projects in the area")


def common_practice(given: CommonPractice) -> Check:
    """Apply steps 1 to 5, and return a check that passes if the project is not common practice.

    The record shows why each of the other projects was counted or left out.
    """
    low, high = (
        term(symbol, given.capacity * constant(factor), None, ref="TOOL24 para 13", description=description)
        for symbol, factor, description in (
            ("CAP_low", "0.5", "Least capacity of a similar project"),
            ("CAP_high", "1.5", "Greatest capacity of a similar project"),
        )
    )
    before = min(given.start_date, given.published or given.start_date)
    selection, similar = Selection("Common practice: similar projects", ref="TOOL24 para 14 to 16"), []
    for other in selection.by_date(given.projects, "started"):
        if not other.capacity.unit.fits(given.capacity.unit):
            refuse(
                other,
                "capacity",
                f"{other.capacity} cannot be compared with {given.capacity}",
                "use the same kind of unit",
            )
        if other.not_similar_because:
            selection.leave_out(other, f"Not similar: {other.not_similar_because}")
        elif other.started >= before:
            selection.leave_out(other, f"It did not start before {before}")
        elif other.capacity < low or other.capacity > high:
            selection.leave_out(other, f"Its capacity is outside {low} to {high}")
        elif other.cdm:
            selection.leave_out(other, "A CDM project")
        else:
            reason = other.different_because
            selection.take(other, f"Similar, with a different technology: {reason}" if reason else "Similar")
            similar.append(other)
    n_all = _count("N_all", len(similar), "Similar projects outside the CDM", "TOOL24 para 15")
    n_diff = _count(
        "N_diff",
        sum(bool(one.different_because) for one in similar),
        "Of those, with a different technology",
        "TOOL24 para 16",
    )
    is_common, detail = False, "There is no similar project."
    if similar:
        description = "Share of the similar projects that have the same technology"
        share = term("F", 1 - n_diff / n_all, "", ref="TOOL24 para 17", description=description)
        is_common = share > constant("0.2") and n_all - n_diff > 3
        detail = f"N_all is {n_all} and N_diff is {n_diff}, so F is {share}."
    name = "Step 4: the project is not common practice: F is at most 0.2, or N_all − N_diff is at most 3"
    return Check(name, not is_common, "TOOL24 para 18", detail)


def _count(symbol: str, count: int, description: str, ref: str) -> Value:
    return term(symbol, count, "", ref=ref, description=description)
