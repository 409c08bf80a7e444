"""J-MRV Section 2(7): many similar sources may be sampled or estimated, for 5% of the reductions."""

from __future__ import annotations

import attrs

from mrvkit import Context, Value, fixed, hookimpl, setting, term
from mrvkit_jmrv.rules import BOTH_DEDUCTIONS, ONLY_SMALL, checked_deductions, five_percent

NOTES = [BOTH_DEDUCTIONS, ONLY_SMALL]


@attrs.frozen
class Inputs:
    basis: str = setting("What was sampled or estimated, and how")
    estimate: Value | None = fixed(
        "E_sampling", "tCO2e", "A rough figure for how far that may overstate the reductions", nature="amount"
    )


@hookimpl
def deductions(inputs: Inputs, context: Context, net: Value) -> list[Value]:
    deduction = five_percent(net, "sampling", "2(7)", "Deduction for sampling")
    if inputs.estimate is not None:
        description = "Possible overstatement"
        error = term(
            "E_over", inputs.estimate, "tCO2e", ref="J-MRV Section 2(7)", description=description, note=ONLY_SMALL
        )
        name = "Sampling overstates by no more than the 5% deducted for it; otherwise more sources must be measured"
        return checked_deductions(error, deduction, net, name, context)
    return [deduction]
