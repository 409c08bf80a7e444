"""Version 01.0, with one change: gas-fired captive power defaults to 0.42 tCO2/MWh in place of 0.46."""

from mrvkit import Context, Emission, Value, cited, hookimpl, minimum, term
from mrvkit_factors.fuels import fuel_row
from mrvkit_jcm.captive_power import CaptivePower, captive_factor
from mrvkit_jcm.cement_whr import DAYS, DISPLACED_POWER, NOTES, TOTALS, Inputs, applicability, boundary

# What has not changed is taken over by importing it.
__all__ = ["NOTES", "TOTALS", "Inputs", "applicability", "baseline", "boundary"]


@hookimpl
def baseline(inputs: Inputs, context: Context) -> list[Emission]:
    factors = [] if inputs.electricity_factor is None else [inputs.electricity_factor]
    if inputs.captive_power is not None:
        factors.append(revised_factor(inputs.captive_power, context))
    own_use = term("EC_AUX,p", inputs.auxiliary_capacity * context.period.hours, "MWh", ref="F.2", note=DAYS)
    net = term("EG_p", inputs.electricity_supplied - own_use, "MWh", ref="F.2")
    return [DISPLACED_POWER.emits("RE_p", net * minimum(*factors), ref="F.2", description="Reference emissions")]


def revised_factor(plant: CaptivePower, context: Context) -> Value:
    factor = captive_factor(plant, context)  # this also refuses a plant that is too large for a default
    if plant.capacity is not None and fuel_row(plant, context).key == "natural-gas":
        return cited("EF_captive", "0.42", "tCO2/MWh", "Invented revision, section I", "Factor of captive power")
    return factor
