"""Appendix 2, and the other evidence that only a validator can judge. What is missing gets a warning."""

from __future__ import annotations

from typing import Literal

import attrs

from mrvkit import Context, setting

Proof = Literal["measurements", "energy-balance", "energy-bills", "commissioning-report", "efficiency-estimate"]


@attrs.frozen
class Validation:
    wasted_energy: Proof | None = setting(
        "How it is shown that an existing facility wasted the energy (Appendix 2)", for_record=True
    )
    site_check: str | None = setting("The validator's finding that no equipment recovered it before (Appendix 2)")
    remaining_lifetime: str | None = setting("How the equipment's remaining lifetime was determined (para 11)")
    baseline_scenario: str | None = setting("Why the other alternatives were eliminated (section 5.2.2)")
    additionality: str | None = setting("The barrier and common practice analyses (para 52)")
    gas_balance: str | None = setting("The energy balance of interchangeable waste gases, or that there are none")


def warn_of_missing_evidence(validation: Validation | None, existing: bool, is_gas: bool, context: Context) -> None:
    needed = {"wasted_energy": "Appendix 2", "site_check": "Appendix 2"} if existing else {}
    needed |= {"remaining_lifetime": "para 11", "baseline_scenario": "section 5.2.2", "additionality": "para 52"}
    if is_gas:
        needed["gas_balance"] = "Appendix 3"
    if missing := [f"{name} ({ref})" for name, ref in needed.items() if getattr(validation, name, None) is None]:
        context.warn(
            f"a validator will ask for evidence that is not recorded: {', '.join(missing)}", "inputs.validation"
        )
