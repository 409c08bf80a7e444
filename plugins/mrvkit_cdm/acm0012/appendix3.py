"""Appendix 3: recovering one waste gas must not reduce the recovery of another that could take its place."""

from __future__ import annotations

import attrs

from mrvkit import Check, Context, Value, fixed, key_of, monitored, setting, term
from mrvkit_cdm.acm0012 import notes


@attrs.frozen
class OtherGas:
    name: str = setting("A waste gas in the extended boundary, other than the project's")
    past_recovered: Value = fixed(
        "E_gas,BL", "TJ", "Energy recovered from another gas in the year before", nature="yearly"
    )
    recovered: Value = monitored(
        "E_gas,y", "TJ", "Energy recovered from another gas in the period", frequency="Yearly", nature="amount"
    )
    justification: str | None = setting("Why a fall is not due to the project, with the energy balance")


def recovery_check(gas: OtherGas, context: Context) -> Check:
    change = term(
        "ΔE_gas",
        gas.recovered - context.period.share_of(gas.past_recovered),
        "TJ",
        ref="Appendix 3, para 6",
        description="Change in the energy recovered from another waste gas",
        label=gas.name,
        note=notes.YEARLY,
    )
    fell = change < 0
    detail = f"Recovery of {gas.name} fell by {-change}" if fell else f"Recovery of {gas.name} did not fall"
    if fell and gas.justification:
        context.warn(f"{detail}; nothing can be claimed unless the verifier accepts the justification", key_of(gas))
    elif fell:
        detail += f", and {key_of(gas, 'justification')} is not given"
    requirement = "The project does not reduce the recovery of any other waste gas"
    return Check(requirement, not fell or bool(gas.justification), "para 14 and Appendix 3, para 6", detail + ".")
