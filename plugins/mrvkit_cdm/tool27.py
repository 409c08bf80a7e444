"""CDM TOOL27 version 06.0: investment analysis. Money has no unit here; all of it is in one currency."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from decimal import Decimal
from itertools import pairwise
from typing import Literal

import attrs

from mrvkit import (
    FRACTION,
    Check,
    Context,
    Correction,
    Default,
    Note,
    Range,
    Value,
    add_up,
    constant,
    exactly_one,
    fixed,
    forbid,
    is_given,
    key_of,
    lookup,
    maximum,
    refuse,
    required,
    setting,
    show,
    term,
)

__all__ = [
    "CORRECTIONS",
    "Analysis",
    "Appraisal",
    "CashFlow",
    "CostOfCapital",
    "Design",
    "appraise",
    "cost_of_capital",
    "internal_rate",
]

EQUATIONS = Note(
    "TOOL27 eq. 1, 2",
    "Both equations are missing from our copy of the text, but it names their terms. They are read as the usual "
    "weighted average cost of capital after tax, and the usual capital asset pricing model.",
)
NOTES = [EQUATIONS]
OPERATING_YEARS = Correction(
    "operating-years",
    "In an investment analysis, years of building and years with only zeros no longer count as years of operation.",
)
PROJECT_BENCHMARK = Correction(
    "project-benchmark",
    "A project IRR no longer shows additionality against a cost of equity, unless the file says that there is no debt.",
)
ALTERNATIVES_VARIED = Correction(
    "alternatives-varied", "The sensitivity analysis now varies the alternatives' capital, revenue and costs too."
)
SHORT_ALTERNATIVE = Correction(
    "short-alternative", "An alternative whose costs cover fewer years than the project no longer shows additionality."
)
CORRECTIONS = [correction for correction in list(globals().values()) if isinstance(correction, Correction)]
_VARIED = ("capital", "revenue", "costs")
_INFLOWS, _OUTFLOWS = ("revenue", "fair_value", "loan"), ("capital", "costs", "debt_service")
_RATE = Range(above=-1, maximum=1)


@attrs.frozen
class CostOfCapital:
    """The inputs of a benchmark: a cost of equity, stated or by eq. 2, and any cost of debt."""

    tool: Literal["tool27"] | None = setting("The CDM tool", for_record=True)
    cost_of_equity: Value | None = fixed("r_e", "", "Expected return on equity, after tax", within=FRACTION)
    risk_free_rate: Value | None = fixed("r_f", "", "In its place: yield of long sovereign debt", within=_RATE)
    beta: Value | None = fixed(
        "β", "", "With that: beta of the sector's companies", usual={"": ("0.1", 3)}, nature="level"
    )
    market_return: Value | None = fixed("r_m", "", "With that: expected return of the stock market", within=FRACTION)
    cost_of_debt: Value | None = fixed(
        "r_d", "", "Cost of debt; without it, the cost of equity is given", within=FRACTION
    )
    debt_share: Value = fixed(
        "W_d", "", "Share of the financing that is debt", within=FRACTION, default=Default("0.5", "TOOL27 para 26, 27")
    )
    tax_rate: Value | None = fixed("T_c", "", "Corporate tax rate", within=FRACTION)
    inflation: Value | None = fixed(
        "i", "", "Inflation, if these rates are real and the cash flows nominal", within=_RATE
    )


def cost_of_capital(given: CostOfCapital) -> Value:
    """Return the weighted average cost of capital (eq. 1) or, with no cost of debt, the cost of equity.

    If inflation is given, it is added, so that the rate suits nominal cash flows (para 17).
    """
    rate = given.cost_of_equity
    if exactly_one(given, "cost_of_equity", "risk_free_rate") == "risk_free_rate":
        free, beta, market = (
            required(given, name, "for eq. 2") for name in ("risk_free_rate", "beta", "market_return")
        )
        rate = term(
            "r_e", free + beta * (market - free), "", ref="TOOL27 eq. 2", description="Cost of equity", note=EQUATIONS
        )
    assert rate is not None
    if given.cost_of_debt is not None or (is_given(given, "debt_share") and not given.debt_share.number):
        debt = constant(0)
        if given.cost_of_debt is not None:
            debt = given.cost_of_debt * given.debt_share * (1 - required(given, "tax_rate", "beside the cost of debt"))
        description = "Weighted average cost of capital"
        rate = term(
            "WACC",
            rate * (1 - given.debt_share) + debt,
            "",
            ref="TOOL27 eq. 1",
            description=description,
            note=EQUATIONS,
        )
    if given.inflation is not None:
        rate = term(
            "r_nominal", rate + given.inflation, "", ref="TOOL27 para 17", description="Benchmark in nominal terms"
        )
    return rate


@attrs.frozen
class CashFlow:
    """The amounts of one year, or of each of several years in a row. Costs are positive numbers too."""

    years: int = setting("How many years in a row have these figures", default=1, within=Range(minimum=1, maximum=100))
    capital: Value | None = fixed("I", "", "Investment in a year", nature="yearly")
    revenue: Value | None = fixed("R", "", "Sales, savings and residual value, without carbon credits", nature="yearly")
    costs: Value | None = fixed(
        "O", "", "Running costs and tax, with no internal price for the waste stream (para 54)", nature="yearly"
    )
    fair_value: Value | None = fixed(
        "FV", "", "Value of the assets at the end of the last year (TOOL27 para 7)", nature="yearly"
    )
    loan: Value | None = fixed(
        "L", "", "For an equity IRR: the part of the investment that is borrowed", nature="yearly"
    )
    debt_service: Value | None = fixed("DS", "", "For an equity IRR: interest and repayments", nature="yearly")


@attrs.frozen
class Design:
    """An alternative to the project, with its own cash flows."""

    name: str = setting("A realistic alternative to the project")
    cash_flows: list[CashFlow] = setting("Its cash flows, from year 0", at_least=1)


@attrs.frozen(slots=False)
class Analysis:
    """The inputs of an investment analysis: the cash flows of the project and of any alternatives."""

    currency: str | None = setting("The currency of the cash flows, and any multiple, such as thousands")
    cash_flows: list[CashFlow] = setting("The project's cash flows, from year 0", at_least=1)
    alternatives: list[Design] = setting("Designs to compare it with, as para 53(b) asks of a Greenfield facility")
    irr: Literal["project", "equity"] | None = setting(
        "Whose return is calculated; the project's if left out (TOOL27 para 14, 15)", for_record=True
    )
    technical_lifetime: int | None = setting(
        "Years for which the project can operate (TOOL27 para 6)", within=Range(minimum=1, maximum=100)
    )
    variation: Value | None = fixed(
        "Δ", "", "How far capital, revenue and costs are varied; 10% if left out", within=Range(minimum="0.1", below=1)
    )
    unlikely_because: str | None = setting(
        "Why the variations that make the project attractive are unlikely (TOOL27 para 29)", for_record=True
    )

    def validate(self) -> None:
        for flows in (self.cash_flows, *(design.cash_flows for design in self.alternatives)):
            if len(flows) > 4 and all(later.years == earlier.years + 1 for earlier, later in pairwise(flows)):
                cause = "these seem to number the years, but years says how many years in a row have these figures"
                refuse(flows[1], "years", cause, "remove it; for a list from a file, write columns = { years = false }")
            for flow in flows:
                if self.irr != "equity":
                    because = 'a project IRR leaves financing out (TOOL27 para 14); an equity IRR needs irr = "equity"'
                    forbid(flow, "loan", "debt_service", because=because)
                if flow.fair_value is not None and (flow is not flows[-1] or flow.years > 1):
                    refuse(
                        flow, "fair_value", "this belongs to the last year alone", "give that year an item of its own"
                    )


@attrs.frozen
class Appraisal:
    """The result of an investment analysis.

    `unattractive` says whether the project, without carbon credits, is worse than the benchmark or its best
    alternative, and `detail` gives the figures. `tipping` names the variations that make an unattractive project
    attractive. `is_excused` is true if the file says why they are unlikely.

    `checks` are TOOL27's own conditions, and must always pass. `grounds` must pass too wherever additionality rests on
    the project being unattractive.
    """

    unattractive: bool
    detail: str
    tipping: list[str]
    checks: list[Check]
    is_excused: bool
    grounds: Sequence[Check] = ()


def appraise(
    analysis: Analysis, benchmark: Value, context: Context, *, ref: str = "TOOL01 para 42", parts: Sequence[Value] = ()
) -> Appraisal:
    """Compare the project with its best alternative or, if it has none, with the benchmark.

    The comparison is of net present values at the benchmark. It is repeated with capital, revenue and costs varied up
    and down. The terms cite `ref`. If the benchmark is a weighted average, `parts` are the rates in it whose weight is
    not zero.
    """
    others = [(one, _returns(one.cash_flows, benchmark, one.name, {}, ref)[0]) for one in analysis.alternatives]
    short = _too_short(analysis, context)
    complete = [(design, value) for design, value in others if id(design) not in short]
    others = complete or others
    bar = maximum(*(value for _, value in others)) if others else constant(0)
    rival = f"the best alternative's is {bar}" if others else f"the benchmark is {benchmark}"
    if short and complete:
        rival += f", without those that cover too few years. {' '.join(short.values()).rstrip('.')}"
    npv, irr = _returns(analysis.cash_flows, benchmark, "project", {}, ref)
    detail = f"Without credits the NPV is {npv} and the IRR {'is not defined' if irr is None else irr}; {rival}"
    unattractive, tipping = npv < bar, []
    factors = {"+10%": constant("1.1"), "-10%": constant("0.9")}
    if (wider := analysis.variation) is not None:
        factors = {f"+{show(wider.number * 100)}%": 1 + wider, f"-{show(wider.number * 100)}%": 1 - wider}
    for name in _VARIED:
        if _gives(analysis.cash_flows, name):
            for change, factor in factors.items():
                varied, _ = _returns(analysis.cash_flows, benchmark, f"{name} {change}", {name: factor}, ref)
                if unattractive and varied >= bar:
                    tipping.append(f"{name} {change}")
    for name in _VARIED:
        if any(_gives(design.cash_flows, name) for design, _ in others):
            for change, factor in factors.items():
                # All move together: one price, such as that of power, may be behind each of them.
                rivals = [
                    _returns(design.cash_flows, benchmark, f"{design.name}, {name} {change}", {name: factor}, ref)[0]
                    if _gives(design.cash_flows, name)
                    else value
                    for design, value in others
                ]
                if unattractive and npv >= maximum(*rivals):
                    ALTERNATIVES_VARIED.applies()
                    tipping.append(f"the alternatives' {name} {change}")
    checks, grounds = _period_checks(analysis, context), []
    if short and not complete and unattractive:
        name = "An alternative covers as many years of operation as the project"
        grounds.append(Check(name, False, "TOOL01 para 41", " ".join(short.values())))
    with_debt, of_equity = _benchmark_kinds(parts or [benchmark])
    if analysis.irr == "equity":
        found = f"{with_debt[0]} has a cost of debt in it. Give the cost of equity alone." if with_debt else ""
        name = "An equity IRR is compared with a return on equity"
        checks.append(Check(name, not with_debt, "TOOL27 para 16", found))
    elif of_equity and unattractive:
        PROJECT_BENCHMARK.applies()
        name = "A project IRR is compared with a lending rate or a weighted average cost of capital"
        found = (
            f"{of_equity[0]} is a cost of equity. Add cost_of_debt and tax_rate to it, or debt_share = 0 if there is "
            'no debt. Or write irr = "equity", and add loan and debt_service to the cash flows.'
        )
        grounds.append(Check(name, False, "TOOL27 para 16", found))
    return Appraisal(unattractive, detail, tipping, checks, bool(analysis.unlikely_because), grounds)


def _benchmark_kinds(rates: Sequence[Value]) -> tuple[list[str], list[str]]:
    """Return the keys of the rates from `cost_of_capital` that include debt, and of those that leave it out.

    A rate with a debt share of zero suits either IRR, and is in neither list.
    """
    leaves = {leaf.key: leaf for rate in rates for leaf in rate.inputs()}
    tables = [key.rpartition(".")[0] for key in leaves if key.endswith((".cost_of_equity", ".risk_free_rate"))]
    tables = [table for table in tables if (share := leaves.get(f"{table}.debt_share")) is None or share.number]
    with_debt = [table for table in tables if f"{table}.cost_of_debt" in leaves]
    return with_debt, [table for table in tables if table not in with_debt]


def _too_short(analysis: Analysis, context: Context) -> dict[int, str]:
    """Return, by id(), the alternatives that look cheaper because their costs end early, each with a message."""
    short, own = {}, _years(_in_operation(analysis.cash_flows))
    for design in analysis.alternatives:
        running = _in_operation(design.cash_flows)
        if not (own and running) or (years := _years(running)) == own:
            continue
        cause = f"alternative '{design.name}' covers {years} years of operation, and the project covers {own}"
        fix, key = "Give both the same years", key_of(design, "cash_flows")
        if years < own and _net(attrs.evolve(running[-1], capital=None, fair_value=None), {}).number < 0:
            SHORT_ALTERNATIVE.applies()
            short[id(design)] = f"The {cause}, so it looks cheaper than it is. {fix}."
            context.warn(
                f"the {cause}, so it cannot show that the project is unattractive. {fix}",
                key,
                code="alternative-too-short",
            )
        else:
            context.assume(f"the {cause}. {fix}, unless their lifetimes differ", key, code="alternative-years-differ")
    return short


def _gives(flows: Sequence[CashFlow], name: str) -> bool:
    return any(getattr(flow, name) is not None for flow in flows)


def _has(flow: CashFlow, *names: str) -> bool:
    """Return whether one of these amounts is given and is not zero."""
    return any((amount := getattr(flow, name)) is not None and amount.number for name in names)


def _years(flows: Iterable[CashFlow]) -> int:
    return sum(flow.years for flow in flows)


def _in_operation(flows: Sequence[CashFlow]) -> list[CashFlow]:
    """Return the items from the first to the last year of operation, without those that have only zeros."""
    earning = _years(flow for flow in flows if _has(flow, "revenue"))
    # Where most years earn, costs before or after them are those of building or closing.
    earns = 2 * earning > _years(flow for flow in flows if _has(flow, "revenue", "costs"))
    running = [at for at, flow in enumerate(flows) if _has(flow, "revenue") or (not earns and _has(flow, "costs"))]
    return [flow for flow in flows[running[0] : running[-1] + 1] if _has(flow, *_VARIED)] if running else []


def _period_checks(analysis: Analysis, context: Context) -> list[Check]:
    flows, lifetime = analysis.cash_flows, analysis.technical_lifetime
    first = next((at for at, flow in enumerate(flows) if flow.revenue or flow.costs), 0)
    listed = _years(flows[first:])
    # A project with neither revenue nor costs can show its years only as zeros.
    operating = _years(_in_operation(flows)) or listed
    if lifetime is None:
        if operating < 10:
            message = f"the cash flows have {operating} years of operation, which is enough only if that is the "
            context.assume(
                f"{message}project's whole life (TOOL27 para 6)",
                key_of(analysis, "technical_lifetime"),
                code="short-cash-flows",
            )
        return []
    has_value = flows[-1].fair_value is not None
    needed = min(lifetime, 10) if has_value else lifetime
    if needed <= operating < lifetime and not _has(flows[-1], "fair_value"):
        message = f"this is zero, although the assets can operate for {lifetime - operating} more years (TOOL27 para 7)"
        context.warn(
            f"{message}. Give their value, or the cash flows of those years",
            key_of(flows[-1], "fair_value"),
            code="zero-fair-value",
        )
    name = "The cash flows cover the technical lifetime, or at least ten years and the assets' fair value"
    detail = f"They have {operating} of {lifetime} years of operation, and {'a' if has_value else 'no'} fair value."
    if operating < needed <= listed:
        OPERATING_YEARS.applies()
        detail += " Years of building, of closing, or with only zeros do not count."
    if operating < needed:
        fix = "" if has_value else ", or give at least ten and end with fair_value"
        detail += f" Add the missing years to {key_of(analysis, 'cash_flows')}{fix}."
    return [Check(name, operating >= needed, "TOOL27 para 6, 7", detail)]


def _returns(
    flows: Sequence[CashFlow], rate: Value, label: str, factors: Mapping[str, Value], ref: str
) -> tuple[Value, Value | None]:
    """Return the NPV at the benchmark, and the IRR if there is exactly one."""
    nets, present, year, growth = [_net(flow, factors) for flow in flows], [], 0, 1 + rate
    for flow, net in zip(flows, nets, strict=True):
        last = year + flow.years - 1
        discount = term(
            "DF",
            add_up(growth**-later for later in range(year, last + 1)),
            "",
            ref=ref,
            description="Present value of 1 in each of these years",
            label=f"years {year} to {last}" if last > year else f"year {year}",
        )
        present.append(net * discount)
        year += flow.years
    npv = term("NPV", add_up(present), "", ref=ref, description="Net present value at the benchmark", label=label)
    found = internal_rate([net.number for flow, net in zip(flows, nets, strict=True) for _ in range(flow.years)])
    if found is None:
        return npv, None
    root = lookup(
        "r_0", lambda *_: found, nets, "", source="The rate at which the NPV is zero, by bisection", label=label
    )
    return npv, term("IRR", root, "%", ref=ref, description="Internal rate of return", label=label)


def _net(flow: CashFlow, factors: Mapping[str, Value]) -> Value:
    def amounts(names: Sequence[str]) -> list[Value]:
        given = {name: amount for name in names if (amount := getattr(flow, name)) is not None}
        return [amount * factors[name] if name in factors else amount for name, amount in given.items()]

    net = add_up(amounts(_INFLOWS))
    for outgoing in amounts(_OUTFLOWS):
        net -= outgoing
    return net


def internal_rate(yearly: Sequence[Decimal]) -> Decimal | None:
    """Return the internal rate of return of yearly net cash flows, as a fraction to twelve decimal places.

    Return None unless the flows change sign exactly once, which makes the rate unique. Return None too if the rate is
    outside -99% to 10,000%.
    """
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
