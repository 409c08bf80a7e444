"""Section 5.3: the investment analysis. Money has no unit here; all of it is in one currency."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from decimal import Decimal
from itertools import pairwise

import attrs

from mrvkit import Check, Context, Range, Value, add_up, constant, fixed, key_of, lookup, maximum, setting, term
from mrvkit_cdm.acm0012.appendix4 import Benchmarks, benchmark

_FIGURES = ("capital", "revenue", "costs")
_VARIATIONS = {"+10%": "1.1", "-10%": "0.9"}
_REF = "para 53"


@attrs.frozen
class CashFlow:
    years: int = setting("How many years in a row have these figures", default=1, within=Range(minimum=1, maximum=100))
    capital: Value | None = fixed("I", "", "Investment in a year")
    revenue: Value | None = fixed("R", "", "Sales, savings and residual value, without carbon credits")
    costs: Value | None = fixed("O", "", "Running costs and tax, with no internal price for the waste stream (para 54)")


@attrs.frozen
class Design:
    name: str = setting("A realistic alternative to the project")
    cash_flows: list[CashFlow] = setting("Its cash flows, from year 0", at_least=1)


@attrs.frozen
class Investment(Benchmarks):
    currency: str | None = setting("The currency of the cash flows, and any multiple, such as thousands")
    cash_flows: list[CashFlow] = setting("The project's cash flows, from year 0", at_least=1)
    alternatives: list[Design] = setting("Designs to compare it with, as para 53(b) asks of a Greenfield facility")


def investment_checks(
    investment: Investment | None, required_by: Mapping[str, str], generates_power: bool, context: Context
) -> Iterator[Check]:
    """`required_by` maps each paragraph that demands an investment analysis to the reason."""
    if investment is None:
        if required_by:
            reasons = "; ".join(f"{reason} ({ref})" for ref, reason in required_by.items())
            context.warn(f"an investment analysis is required, and none is given: {reasons}", "inputs.investment")
        return
    if "para 53(b)" in required_by and not investment.alternatives:
        context.warn("para 53(b) asks for a comparison with other designs", key_of(investment, "alternatives"))
    rate = benchmark(investment, generates_power)
    others = [_appraise(design.cash_flows, rate, design.name, {})[0] for design in investment.alternatives]
    bar = maximum(*others) if others else constant(0)
    rival = f"the best alternative's is {bar}" if others else f"the benchmark is {rate}"
    npv, irr = _appraise(investment.cash_flows, rate, "project", {})
    detail = f"Without credits the NPV is {npv} and the IRR {'is not defined' if irr is None else irr}; {rival}"
    unattractive = npv < bar
    if unattractive or required_by:
        requirement = "Without carbon credits, the project is not the financially attractive course"
        yield Check(requirement, unattractive, ", ".join(required_by) or "para 52", detail + ".")
    else:
        context.warn(f"{detail}, so additionality must rest on barriers (para 52)", key_of(investment))
    tipping = []
    for name in _FIGURES:
        if any(getattr(flow, name) is not None for flow in investment.cash_flows):
            for change, factor in _VARIATIONS.items():
                varied, _ = _appraise(investment.cash_flows, rate, f"{name} {change}", {name: constant(factor)})
                if unattractive and varied >= bar:
                    tipping.append(f"{name} {change}")
    if tipping:
        context.warn(f"the project is attractive without credits at {', '.join(tipping)}", key_of(investment))


def _appraise(
    flows: Sequence[CashFlow], rate: Value, label: str, factors: Mapping[str, Value]
) -> tuple[Value, Value | None]:
    """The NPV at the benchmark, and the IRR if there is exactly one."""
    nets, present, year, growth = [_net(flow, factors) for flow in flows], [], 0, 1 + rate
    for flow, net in zip(flows, nets, strict=True):
        last = year + flow.years - 1
        discount = term(
            "DF",
            add_up(growth**-later for later in range(year, last + 1)),
            "",
            ref=_REF,
            description="Present value of 1 in each of these years",
            label=f"years {year} to {last}" if last > year else f"year {year}",
        )
        present.append(net * discount)
        year += flow.years
    npv = term("NPV", add_up(present), "", ref=_REF, description="Net present value at the benchmark", label=label)
    found = internal_rate([net.number for flow, net in zip(flows, nets, strict=True) for _ in range(flow.years)])
    if found is None:
        return npv, None
    root = lookup(
        "r_0", lambda *_: found, nets, "", source="The rate at which the NPV is zero, by bisection", label=label
    )
    return npv, term("IRR", root, "%", ref=_REF, description="Internal rate of return", label=label)


def _net(flow: CashFlow, factors: Mapping[str, Value]) -> Value:
    amounts = {
        name: amount * factors[name] if name in factors else amount
        for name in _FIGURES
        if (amount := getattr(flow, name)) is not None
    }
    net: Value = amounts.pop("revenue", constant(0))
    for outgoing in amounts.values():
        net -= outgoing
    return net


def internal_rate(yearly: Sequence[Decimal]) -> Decimal | None:
    """To twelve places. None unless the flows change sign once, which makes the rate unique, or if it is extreme."""
    signs = [amount > 0 for amount in yearly if amount]
    if sum(first != second for first, second in pairwise(signs)) != 1:
        return None

    def is_gain(rate: Decimal) -> bool:
        value = Decimal(0)
        for amount in reversed(yearly):
            value = value / (1 + rate) + amount
        return value > 0

    low, high = Decimal("-0.99"), Decimal(100)
    if (at_low := is_gain(low)) == is_gain(high):
        return None
    for _ in range(55):
        middle = (low + high) / 2
        low, high = (middle, high) if is_gain(middle) == at_low else (low, middle)
    return round(low, 12)
