"""What several methodologies of Annex 3 share.

This module has what nearly all of them use: the baseline option, the GWP set, conditions and leakage. `energy` has
electricity, heat and fuel. Each other module serves one group of methodologies. They are kept apart because each class
of inputs costs time to import, and a methodology should import only those that it uses.
"""

from __future__ import annotations

from typing import Any, Literal

import attrs

from mrvkit import BoundaryItem, Check, Note, Source, is_given, key_of, refuse, setting

BaselineOption = Literal["A(a)", "A(b)", "A(c)", "B(a)", "B(b)", "B(c)"]
GWP_SET = "AR6"
METHANE_GWP = Note(
    "Appendix 4",
    "GWPs are AR6 unless the project file says otherwise. Methane is fossil for geothermal steam, and non-fossil for "
    "waste and wastewater.",
)


def baseline_option_field(*, for_record: bool = False) -> Any:
    return setting(
        "The baseline under Section 2(3). A, an existing facility: (a) itself before the project, (b) widely used or "
        "(c) recent facilities. B, a new one: (a) widely used or (b) recent facilities, (c) the electricity factor",
        for_record=for_record,
    )


# Without slots, so that it can be one of several base classes.
@attrs.frozen(slots=False)
class Baseline:
    """The baseline option of Section 2(3), where it is only recorded. A methodology's `Inputs` inherits it."""

    baseline_option: BaselineOption | None = baseline_option_field(for_record=True)


def no_leakage(what: str = "Upstream, downstream and indirect effects") -> BoundaryItem:
    reason = "Not counted unless obviously significant (section 6); the rule significant-leakage adds any that is"
    return Source("leakage", what, "CO2e").excluded(reason)


def exclusion_check(inputs: object, flag: str, requirement: str, ref: str) -> Check:
    """Return a condition that only the project can confirm. It fails if the project file sets `flag`."""
    found: bool = getattr(inputs, flag)
    stated = str(found).lower() if is_given(inputs, flag) else "not stated, and is taken as false"
    return Check(requirement, not found, ref, f"{key_of(inputs, flag)} is {stated}.")


def match_baseline_option(inputs: Baseline, *, existing: bool) -> None:
    """Refuse an option of the wrong case. Section 2(3) has A for existing facilities and B for new ones."""
    case, facility = ("A", "an existing") if existing else ("B", "a new")
    if inputs.baseline_option and not inputs.baseline_option.startswith(case):
        cause = f"{inputs.baseline_option} is not an option for {facility} facility"
        refuse(inputs, "baseline_option", cause, f"choose among those of case {case}")
