"""JCM TH_AM007: power from a cement plant's waste heat, in place of grid or captive power."""

from __future__ import annotations

from typing import ClassVar

import attrs

from mrvkit import (
    BoundaryItem,
    Check,
    Context,
    Emission,
    Need,
    Note,
    Plausible,
    Results,
    Source,
    Totals,
    Value,
    fixed,
    hookimpl,
    minimum,
    monitored,
    required,
    setting,
    term,
)
from mrvkit_factors.energy import electricity_factor_field
from mrvkit_factors.plausibility import screen_output, screen_size
from mrvkit_jcm.captive_power import LOWER_LIMITS, CaptivePower, captive_factor

DAYS = Note("F.2", "The days of a period count both its first and its last date.")
NOTES = [DAYS, LOWER_LIMITS]
TOTALS = Totals(baseline=("RE_p", "F.2"), project_emissions=("PE_p", "G"), reductions=("ER_p", "H"))

DISPLACED_POWER = Source("baseline", "Grid electricity or captive power generation")
RECOVERY_SYSTEM = Source("project", "The waste heat recovery system")
_AGAINST_AUXILIARIES = Plausible(
    "Supply against auxiliaries", "the supply is {} times what the auxiliaries can use", usual=(None, 500)
)
_CAPTIVE = Plausible(
    "Factor of the captive plant", "the captive plant emits {}", "tCO2/MWh", ("0.02", 10), ("0.2", "2.5")
)


@attrs.frozen
class Eligibility:
    installed_in_cement_plant: bool = setting("The recovery system is installed in a cement production facility")
    waste_heat_only: bool = setting("Its steam is raised from waste heat alone, with no fossil fuel")
    first_system_on_kiln: bool = setting("The kiln had no waste heat recovery system before the project")


@attrs.frozen
class Inputs:
    electricity_supplied: Value = monitored(
        "EG_SUP,p", "MWh", "Electricity supplied to the cement plant", method="Electricity meter", nature="amount"
    )
    auxiliary_capacity: Value = fixed(
        "EC_CAP",
        "MW",
        "Rated capacity of the system's equipment that runs on outside power",
        usual={"MW": ("0.01", 30)},
    )
    electricity_factor: Value | None = electricity_factor_field(
        "Grid emission factor, fixed at validation, if grid power is displaced", symbol="EF_grid"
    )
    captive_power: CaptivePower | None = setting("The captive power plant, if its power is displaced")
    eligibility: Eligibility = setting("The three criteria of section D")

    needs: ClassVar = [Need("electricity_factor", "captive_power")]

    def validate(self) -> None:
        if self.captive_power is None:
            required(self, "electricity_factor", "unless captive_power is given")


@hookimpl
def applicability(inputs: Inputs) -> list[Check]:
    criteria = {
        "installed_in_cement_plant": "The system is installed in a cement production facility",
        "waste_heat_only": "The system raises steam from waste heat alone",
        "first_system_on_kiln": "The kiln had no such system before",
    }
    answers = attrs.asdict(inputs.eligibility)
    return [
        Check(
            name,
            answers[key],
            f"section D, criterion {number}",
            f"inputs.eligibility.{key} is {str(answers[key]).lower()}.",
        )
        for number, (key, name) in enumerate(criteria.items(), 1)
    ]


@hookimpl
def boundary() -> list[BoundaryItem]:
    return [
        DISPLACED_POWER.included("The net power that the project generates replaces it (section E)"),
        RECOVERY_SYSTEM.excluded("It burns no fossil fuel (criterion 2 and section G)"),
    ]


@hookimpl
def baseline(inputs: Inputs, context: Context) -> list[Emission]:
    auxiliary = term(
        "EC_AUX,p",
        inputs.auxiliary_capacity * context.period.hours,
        "MWh",
        ref="F.2",
        description="Outside power for the system, at full load",
        note=DAYS,
    )
    net = term(
        "EG_p", inputs.electricity_supplied - auxiliary, "MWh", ref="F.2", description="Net electricity generated"
    )
    reference = net * displaced_factor(inputs, context)
    return [DISPLACED_POWER.emits("RE_p", reference, ref="F.2", description="Reference emissions")]


def displaced_factor(inputs: Inputs, context: Context) -> Value:
    factors = [inputs.electricity_factor] if inputs.electricity_factor is not None else []
    if inputs.captive_power is not None:
        factors.append(captive_factor(inputs.captive_power, context))
    if len(factors) == 1:
        return factors[0]
    return term(
        "EF_elec", minimum(*factors), "tCO2/MWh", ref="I", description="The lower of the grid's and the captive factor"
    )


@hookimpl
def plausibility(inputs: Inputs, context: Context, results: Results) -> None:
    screen_output("kiln", "electricity", inputs.electricity_supplied, context)
    context.screen(_AGAINST_AUXILIARIES, inputs.electricity_supplied, per=results.total("EC_AUX,p"))
    for factor in results.terms("EF_captive"):
        context.screen(_CAPTIVE, factor)
    screen_size("waste energy", results, context, [inputs.electricity_supplied])
