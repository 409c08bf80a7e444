"""A plugin as a third party could write it before fields had a nature. Its methodology and its rule are invented."""

from types import SimpleNamespace

import attrs

from mrvkit import Methodology, Rule, Source, Value, constant, fixed, hookimpl, maximum, minimum, monitored, term

MANURE = Source("baseline", "Manure in a lagoon", "CH4")
LORRIES = Source("project", "Lorries")


@attrs.frozen
class Farm:
    animals: Value = monitored("N", "", "Animals on the farm")
    weight: Value = monitored("W", "kg", "Average weight of an animal")
    factor: Value = fixed("EF", "kgCO2e/t/d", "Emissions of the manure, by live weight")
    trips: Value = monitored("T", "", "Trips that the lorries made")
    distance: Value = fixed("D", "km", "Length of a trip")
    gas_burned: Value = monitored("Q", "MWh", "Biogas burned")
    most_gas: Value = fixed("Q_max", "MWh", "The most biogas that the lagoon gave in a year")


def boundary():
    return [MANURE.included("Section 1"), LORRIES.included("Section 1")]


def baseline(inputs, context):
    cap = term("f", minimum(1, context.period.share_of(inputs.most_gas) / inputs.gas_burned), "", ref="eq. 1")
    live_weight = inputs.animals * inputs.weight
    return [MANURE.emits("BE", cap * live_weight * context.period.days * inputs.factor, ref="eq. 2")]


def project_emissions(inputs):
    return [LORRIES.emits("PE", inputs.trips * inputs.distance * constant(1, "kgCO2/km"), ref="eq. 3")]


@attrs.frozen
class Ceiling:
    most: Value = fixed("ER_max", "tCO2e", "The most that may be claimed in a year", yearly=True)


def deductions(inputs, context, net):
    return [term("DE_max", maximum(net - context.period.share_of(inputs.most), 0), "tCO2e", ref="eq. 4")]


def _module(inputs, *hooks):
    module = type("Module", (SimpleNamespace,), {"__hash__": object.__hash__})
    return module(Inputs=inputs, **{hook.__name__: hookimpl(hook) for hook in hooks})


@hookimpl
def register_methodologies():
    module = _module(Farm, boundary, baseline, project_emissions)
    return [Methodology(id="herds", version="1", default=True, title="Herds", citation="Invented", module=module)]


@hookimpl
def register_rules():
    module = _module(Ceiling, deductions)
    return [Rule(id="ceiling", version="1", default=True, title="A ceiling", citation="Invented", module=module)]
