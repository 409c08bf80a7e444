"""J-MRV Section 2(5): small sources inside the boundary may be left out, for 5% of the reductions."""

from __future__ import annotations

from typing import ClassVar

import attrs

from mrvkit import BoundaryItem, Context, Source, Value, add_up, fixed, hookimpl, setting, term
from mrvkit_jmrv.rules import BOTH_DEDUCTIONS, ONLY_SMALL, checked_deductions, five_percent

NOTES = [BOTH_DEDUCTIONS, ONLY_SMALL]
_REF = "J-MRV Section 2(5)"


@attrs.frozen
class SmallSource:
    shorthand: ClassVar[str] = "name"

    name: str = setting("What the source is")
    estimate: Value | None = fixed(
        "E_small", "tCO2e", "A rough figure for its emissions in the period", nature="amount"
    )


@attrs.frozen
class Inputs:
    sources: list[SmallSource] = setting("The sources that are left out", at_least=1, never_raises=True)


@hookimpl
def boundary(inputs: Inputs) -> list[BoundaryItem]:
    reason = f"Insignificant, and covered by the 5% deduction ({_REF})"
    return [Source("project", source.name, "CO2e").excluded(reason) for source in inputs.sources]


@hookimpl
def deductions(inputs: Inputs, context: Context, net: Value) -> list[Value]:
    deduction = five_percent(net, "small", "2(5)", "Deduction for insignificant sources")
    if estimates := [source.estimate for source in inputs.sources if source.estimate is not None]:
        estimated = term(
            "E_small,all", add_up(estimates), "tCO2e", ref=_REF, description="All estimates", note=ONLY_SMALL
        )
        name = "The sources left out emit no more than the 5% deducted for them; larger ones must be calculated"
        return checked_deductions(estimated, deduction, net, name, context)
    return [deduction]
