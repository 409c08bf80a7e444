"""The rules of J-MRV Section 2, which go with any methodology."""

from __future__ import annotations

from mrvkit import Check, Context, Note, Value, cited, maximum, term

BOTH_DEDUCTIONS = Note(
    "Section 2(5) and 2(7)",
    "Each deduction is 5% of baseline less project emissions and leakage, so both together make 10%. "
    "It is zero where that figure is negative.",
)
ONLY_SMALL = Note(
    "Section 2(5) and 2(7)",
    "The flat 5% covers small effects only. If the project's estimates exceed the deduction, they must be calculated. "
    "A period with no net reductions is never refused for this: the estimates themselves are deducted.",
)


def checked_deductions(
    estimate: Value, deduction: Value, net: Value, requirement: str, context: Context
) -> list[Value]:
    """Return the flat deduction, and require that it covers the estimate.

    The text allows the flat deduction only for what has no substantial effect. With no net reductions, nothing is
    required, and the estimate is deducted as well.
    """
    if net <= 0:
        return [deduction, estimate]
    detail = f"The estimate is {estimate}, against {deduction}."
    context.require(Check(requirement, estimate <= deduction, deduction.info["ref"], detail))
    return [deduction]


def five_percent(net: Value, symbol: str, section: str, description: str) -> Value:
    ref = f"J-MRV Section {section}"
    rate = cited(f"d_{symbol}", 5, "%", ref, "Rate of the deduction")
    return term(f"DE_{symbol}", maximum(net, 0) * rate, "tCO2e", ref=ref, description=description, note=BOTH_DEDUCTIONS)
