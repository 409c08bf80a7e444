"""The hooks, and the equations that join the sections: 1, 2, 31, 46 and 47."""

from __future__ import annotations

from contextlib import suppress
from decimal import Decimal

from mrvkit import (
    BoundaryItem,
    Check,
    Context,
    Emission,
    InputError,
    NotEligible,
    Results,
    Totals,
    Value,
    add_up,
    hookimpl,
    key_of,
    term,
)
from mrvkit_cdm.acm0012 import boundary as sources
from mrvkit_cdm.acm0012 import notes
from mrvkit_cdm.acm0012.appendices import (
    practice_from_design,
    practice_from_survey,
    recovery_check,
    warn_of_missing_evidence,
)
from mrvkit_cdm.acm0012.applicability import conditions, scenario_checks, section_5_3
from mrvkit_cdm.acm0012.baseline_energy import ENERGY, cogeneration_baseline, power_baseline, thermal_baseline
from mrvkit_cdm.acm0012.cap import capping_factor, method_checks
from mrvkit_cdm.acm0012.checks import check_baseline_plants, check_plausibility, check_supply_shares
from mrvkit_cdm.acm0012.crediting import CreditedHours, credited_hours
from mrvkit_cdm.acm0012.flaring import flaring_emissions
from mrvkit_cdm.acm0012.inputs import Inputs
from mrvkit_cdm.acm0012.partial_recovery import Recovery, check_generation
from mrvkit_cdm.acm0012.waste_share import waste_fraction
from mrvkit_cdm.tool03 import combustion_emissions
from mrvkit_cdm.tool05 import consumption_emissions

NOTES = notes.NOTES
CORRECTIONS = notes.CORRECTIONS
TOTALS = Totals(
    baseline=("BE_y", "eq. 1"),
    project_emissions=("PE_y", "eq. 46"),
    leakage=("LE_y", "para 136"),
    reductions=("ER_y", "eq. 47"),
)
_NOISE = Decimal("1e-15")  # tCO2e


@hookimpl
def applicability(inputs: Inputs, context: Context) -> list[Check]:
    practice = _practice_factor(inputs, context)
    partly_recovered = inputs.waste_scenario == "W5" or (practice is not None and practice > 0)
    checks = [*conditions(inputs, partly_recovered, context), *scenario_checks(inputs, partly_recovered)]
    if inputs.cap is not None:
        checks += method_checks(inputs.cap, not inputs.is_existing, inputs.waste_energy, context)
    checks += (recovery_check(gas, context) for gas in inputs.other_gases)
    checks += section_5_3(inputs, context)
    warn_of_missing_evidence(inputs.validation, inputs.is_existing, inputs.waste_energy == "gas", context)
    if practice is None and not inputs.is_existing:
        advice = "Appendix 1 asks what a like facility would recover; nothing is given, so none is taken off"
        context.warn(advice, "inputs.practice_survey", code="practice-factor-not-given")
    elif practice is not None and practice.number == 1:
        context.warn(
            "f_practice is 1: the reference facility would recover it all, so no energy is credited",
            code="full-recovery-anyway",
        )
    return checks


@hookimpl
def boundary(inputs: Inputs) -> list[BoundaryItem]:
    return list(sources.table_2(inputs))


@hookimpl
def baseline(inputs: Inputs, context: Context) -> list[Emission]:
    credited = credited_hours(inputs.equipment_lifetime_end, inputs.abnormal_operation, context)
    if not credited.window.spans:
        return []  # a later year of a period in which the lifetime ends
    check_supply_shares(inputs.recipients, context)
    if inputs.partial_recovery is not None:
        check_generation(inputs.partial_recovery, inputs.recipients, credited)
    check_baseline_plants(inputs, context)
    if credited.normal == credited.window and credited.undated is None:
        return _baseline(inputs, credited, context)
    return _without_abnormal_hours(inputs, credited, context)


def _without_abnormal_hours(inputs: Inputs, credited: CreditedHours, context: Context) -> list[Emission]:
    """Return the baseline without the abnormal hours, unless leaving them out would raise it.

    That can happen where the project did worse than its baseline in those hours.
    """
    of_all_hours = None
    with context.unrecorded(), suppress(InputError, NotEligible):
        of_all_hours = _total(_baseline(inputs, credited.with_abnormal_hours, context))
    with context.unrecorded() as keep:
        emissions = _baseline(inputs, credited, context)
        if of_all_hours is None or _total(emissions).number <= of_all_hours.number + _NOISE:
            keep()
            return emissions
    notes.ABNORMAL_HOURS.applies()
    advice = f"leaving these hours out would raise the baseline to {_total(emissions)}, so they stay in after all"
    context.warn(advice, "inputs.abnormal_operation", code="abnormal-hours-kept")
    return _baseline(inputs, credited.with_abnormal_hours, context)


def _total(emissions: list[Emission]) -> Value:
    return add_up((emission.value for emission in emissions), "tCO2e")


def _baseline(inputs: Inputs, credited: CreditedHours, context: Context) -> list[Emission]:
    f_cap = capping_factor(inputs.cap, credited, context, is_idle=inputs.is_idle)
    emissions = _energy(inputs, f_cap, credited, context)
    if 0 < f_cap.number < 1 and (loss := _total(emissions)).number < 0:
        advice = f"f_cap shrinks a loss as well, to {loss}; uncapped it would be {(loss / f_cap).to('tCO2e')}"
        context.assume(advice, "inputs.cap", code="cap-shrinks-loss")
    if inputs.flaring is not None:
        flaring = sources.FLARING.emits(
            "BE_flst,y", flaring_emissions(inputs.flaring, credited, context), ref="eq. 31", note=notes.FLARING
        )
        if f_cap < 1 and flaring.value > 0:
            capped = (flaring.value * f_cap).to("tCO2e")
            advice = f"eq. 31 is not capped and gives {flaring.value}; capped as para 118 intends, it would be {capped}"
            context.warn(advice, "inputs.flaring", code="flaring-not-capped")
        emissions.append(flaring)
    return emissions


@hookimpl
def project_emissions(inputs: Inputs, context: Context) -> list[Emission]:
    emissions = []
    if not (inputs.supplementary_electricity or inputs.gas_cleaning_electricity or inputs.replacement_electricity):
        message = (
            "this is not given, so the project counts as consuming no electricity, although Table 2 includes it. "
            "Give what it consumes. Give 0 MWh if that is nothing, or is already taken off the supply"
        )
        context.assume(message, key_of(inputs, "supplementary_electricity"), code="no-consumption-given")
    if inputs.fuels:
        _warn_of_double_count(inputs, context)
        co2 = combustion_emissions(inputs.fuels, context)
        emissions.append(sources.AUXILIARY_FUEL.emits("PE_AF,y", co2, ref="para 134", note=notes.AUXILIARY_FUEL))
    for source, uses, label in (
        (sources.SUPPLEMENTARY_POWER, inputs.supplementary_electricity, "supplementary"),
        (sources.GAS_CLEANING, inputs.gas_cleaning_electricity, "gas cleaning"),
        (sources.REPLACEMENT_POWER, inputs.replacement_electricity, "replacement"),
    ):
        if uses:
            emissions.append(
                source.emits("PE_EL,y", consumption_emissions(uses, label, context), ref="para 135", label=label)
            )
    return emissions


@hookimpl
def plausibility(inputs: Inputs, context: Context, results: Results) -> None:
    check_plausibility(inputs, results, context)


def _practice_factor(inputs: Inputs, context: Context) -> Value | None:
    if inputs.practice_survey is not None:
        return practice_from_survey(inputs.practice_survey, context)
    return (
        inputs.practice_factor if inputs.alternative_design is None else practice_from_design(inputs.alternative_design)
    )


def _energy(inputs: Inputs, f_cap: Value, credited: CreditedHours, context: Context) -> list[Emission]:
    """Return the emissions from energy under baseline scenario 1 or 2 of Table 3, or the lower if both remain."""
    f_wcm, plant, recipients = (
        waste_fraction(inputs.waste_share, credited, context),
        inputs.cogeneration,
        inputs.recipients,
    )
    practice, supplies = _practice_factor(inputs, context), sum(len(one.electricity) for one in recipients)
    recovery = Recovery(inputs.has_past_recovery, inputs.partial_recovery, practice, f_wcm, supplies)
    common, label = [], "separate generation" if plant else ""
    if plant is not None:
        common = [cogeneration_baseline(plant, recipients, f_cap, recovery, credited, context)]
        if not plant.is_alternative:
            return common
    separate = []
    if inputs.supplies("electricity", "motors"):
        separate.append(power_baseline(recipients, f_cap, recovery, credited, context))
    if inputs.supplies("heat", "turbines"):
        separate.append(thermal_baseline(recipients, f_cap, recovery, credited, context))
    both = add_up(emission.value for emission in separate)
    total = term("BE_En,y", both, "tCO2e", ref="eq. 2", description=ENERGY, label=label, note=notes.DRAFT)
    return common if common and common[0].value < total else separate


def _warn_of_double_count(inputs: Inputs, context: Context) -> None:
    shares = [inputs.waste_share, *(process.waste_share for one in inputs.recipients for process in one.heat)]
    for share in filter(None, shares):
        for fuel in inputs.fuels:
            if share.method == "steam" or any(other.fuel == fuel.fuel for other in share.fuels):
                advice = f"if {key_of(share)} already accounts for this fuel, it is counted twice; remove it (para 133)"
                context.warn(advice, key_of(fuel), code="fuel-counted-twice")
