"""J-MRV No.3 annex: gas from oil and gas wells is recovered, and not flared."""

from __future__ import annotations

from itertools import zip_longest
from typing import ClassVar

import attrs

from mrvkit import (
    POSITIVE,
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
    add_up,
    fixed,
    hookimpl,
    key_of,
    mean,
    monitored,
    refuse,
    required,
    setting,
    term,
)
from mrvkit_factors.energy import burned_co2
from mrvkit_factors.fuels import FUEL_UNITS, Fuel, FuelUse, fuel_co2, fuel_energy, is_fossil
from mrvkit_factors.plausibility import screen_against_past, screen_size
from mrvkit_jmrv import shared
from mrvkit_jmrv.shared import energy

LOST_EQUATION = Note(
    "eq. 2",
    "The equation is missing from our copy of the text. The baseline flares the project's net production x FR. FR "
    "is the gas flared over the net production, each summed over the past years.",
)
GAS_BY_VOLUME = Note(
    "footnote 5",
    "The default calorific value of natural gas is per tonne, so gas by volume needs its own value, or a density.",
)
PAST_PRODUCTION = Note(
    "footnote 13", "VT_BL is the past years' mean, scaled by days / 365 where the period is not twelve months."
)
FALLING_PRODUCTION = Note(
    "eq. 3 and 4",
    "When production falls, the project's own use of energy earns credit. The formulas are followed, with a warning.",
)
NOTES = [energy.GRID_FACTOR, energy.FUEL_FACTORS, LOST_EQUATION, GAS_BY_VOLUME, PAST_PRODUCTION, FALLING_PRODUCTION]
TOTALS = Totals(baseline=("BE_y", "eq. 1"), project_emissions=("PE_y", "eq. 5"), reductions=("ER_y", "section 3"))

BASELINE_FLARE = Source("baseline", "Gas that would be flared")
BASELINE_POWER = Source("baseline", "External electricity that would be consumed")
BASELINE_FUEL = Source("baseline", "Fossil fuel that would be burned")
PROJECT_FLARE = Source("project", "Gas that is still flared")

_NATURAL_GAS = "natural-gas"
_METER = "Gas flow meter, or operation records"


@attrs.frozen
class Gas(Fuel):
    fuel: str | None = setting(
        "The fuel whose defaults apply (footnotes 5 and 6)", default=_NATURAL_GAS, governs_table=True
    )


_POWER_USED = Plausible(
    "Power against gas",
    "the electricity consumed is {} of the energy in the gas produced",
    "%",
    (None, 300),
    (None, 50),
)


@attrs.frozen
class Inputs(shared.Baseline, energy.Grid):
    gas: Gas | None = setting("The gas; without it, the defaults of natural gas apply")
    gas_produced: Value = monitored(
        "VT_PJ,y", FUEL_UNITS, "Gas produced: net, unless gas_returned is given", method=_METER, nature="amount"
    )
    gas_returned: Value | None = monitored(
        "VR_PJ,y",
        FUEL_UNITS,
        "Gas returned to the wells for lift, injection or storage (footnote 10)",
        method=_METER,
        nature="amount",
    )
    gas_flared: Value = monitored("VF_PJ,y", FUEL_UNITS, "Gas that is still flared", method=_METER, nature="amount")
    past_gas_produced: list[Value] = fixed(
        "VT_past",
        FUEL_UNITS,
        "Gas produced in each past year: net, unless past_gas_returned is given",
        within=POSITIVE,
        nature="yearly",
        at_least=1,
    )
    past_gas_returned: list[Value] = fixed(
        "VR_past", FUEL_UNITS, "Gas returned in each of those years", nature="yearly"
    )
    past_gas_flared: list[Value] = fixed(
        "VF_past", FUEL_UNITS, "Gas flared in each of those years", nature="yearly", at_least=1
    )
    electricity_consumed: Value | None = energy.electricity_consumed_field(
        "External electricity for the recovery alone; it may be left out if there are no data (footnote 12)"
    )
    fuels: list[FuelUse] = setting("External fuels for the recovery alone; likewise")

    needs: ClassVar = [Need("gas.ncv", "gas.density"), Need("electricity_factor", when="electricity_consumed")]

    def validate(self) -> None:
        energy.Grid.validate(self)
        years = len(self.past_gas_produced)
        for key in ("past_gas_flared", "past_gas_returned"):
            if (given := len(getattr(self, key))) not in (0, years):
                refuse(self, key, f"past_gas_produced has {years} figures, and this has {given}", "give one a year")
        if self.gas is None and not (self.gas_produced.fits("t") or self.gas_produced.fits("GJ")):
            required(self, "gas", "with ncv or density, for gas by volume")


@hookimpl
def applicability(inputs: Inputs, context: Context) -> list[Check]:
    gas, ref = _gas(inputs), "No.3 annex"
    flared = add_up(inputs.past_gas_flared)
    fossil = "The gas is fossil; landfill gas is for jmrv-waste, and biogas for jmrv-renewable"
    return [
        Check(fossil, is_fossil(gas, context), f"{ref} footnote 1", f"It is {gas.fuel_label}."),
        Check("Gas was flared before the project", flared > 0, f"{ref} section 1", f"The past years have {flared}."),
    ]


@hookimpl
def boundary() -> list[BoundaryItem]:
    return [
        *(source.included("Section 4") for source in (BASELINE_FLARE, BASELINE_POWER, BASELINE_FUEL)),
        *(source.included("Section 5") for source in (PROJECT_FLARE, energy.POWER_CONSUMED, energy.FUEL_BURNED)),
        Source("project", "Using the recovered gas").excluded("It is supplied outside the boundary (section 2)"),
    ]


def _gas(inputs: Inputs) -> Fuel:
    return inputs.gas or Fuel(fuel=_NATURAL_GAS)


def _net_production(inputs: Inputs, produced: Value, returned: Value | None, flared: Value, label: str = "") -> Value:
    net = produced
    if returned is not None:
        if returned >= produced and returned.number:
            refuse(
                inputs,
                _field_name(returned),
                f"{returned} leaves none of the {produced} produced",
                "correct the figures",
            )
        description = "Net production of gas"
        net = term("VT_net", produced - returned, None, ref="footnote 10", description=description, label=label)
    if flared > net:
        refuse(inputs, _field_name(flared), f"{flared} is more than the net production, {net}", "correct the figures")
    return net


def _field_name(value: Value) -> str:
    return value.key.rpartition(".")[2]


def _flaring_before(inputs: Inputs, context: Context) -> tuple[Value, list[Value]]:
    """Return FR, the share that was flared before the project, and each past year's net production."""
    years = zip_longest(inputs.past_gas_produced, inputs.past_gas_returned, inputs.past_gas_flared)
    past = [_net_production(inputs, *year, label=f"past year {number}") for number, year in enumerate(years, 1)]
    if len(past) == 1:
        message = "footnote 11 allows a single year only where the data for several cannot be had"
        context.warn(message, key_of(inputs, "past_gas_produced"), code="single-past-year")
    ratio = add_up(inputs.past_gas_flared) / add_up(past)
    description = "Share of the net production that was flared"
    return term("FR", ratio, "", ref="footnote 11", description=description, note=LOST_EQUATION), past


def _energy_before(inputs: Inputs, produced: Value, past: list[Value], context: Context) -> list[Emission]:
    if (inputs.electricity_consumed is None and not inputs.fuels) or not produced.number:
        return []  # a field that is shut in has no energy per unit of gas to scale
    yearly = context.period.share_of(mean(past))
    before = term("VT_BL", yearly, None, ref="footnote 13", description="Past net production", note=PAST_PRODUCTION)

    def scaled(symbol: str, used: Value, ref: str, description: str, label: str = "") -> Value:
        amount = used * (before / produced).to("")
        return term(symbol, amount, None, ref=ref, description=description, label=label, note=FALLING_PRODUCTION)

    emissions = []
    if inputs.electricity_consumed is not None:
        power = scaled("EC_BL,y", inputs.electricity_consumed, "eq. 3", "External electricity in the baseline")
        factor = energy.grid_factor(inputs, context, energy.ALL_ENDS)
        emissions.append(BASELINE_POWER.emits("BE_EC,y", power * factor, ref="eq. 1", note=energy.GRID_FACTOR))
    if inputs.fuels:
        amounts = [
            (scaled("FC_BL,y", use.consumption, "eq. 4", "One fuel in the baseline", use.fuel_label), use)
            for use in inputs.fuels
        ]
        burned = burned_co2(amounts, context, symbol="BE_FC,i", ref="eq. 1")
        emissions.append(BASELINE_FUEL.emits("BE_FC,y", burned, ref="eq. 1", note=energy.FUEL_FACTORS))
    return emissions


def _energy_emissions(inputs: Inputs, context: Context) -> list[Emission]:
    power = energy.power_consumed(inputs.electricity_consumed, inputs, context, "eq. 5", suitable=energy.ALL_ENDS)
    return power + energy.fuel_burned([(use.consumption, use) for use in inputs.fuels], context, "eq. 5")


def _flare(inputs: Inputs, context: Context) -> Emission:
    emitted = fuel_co2(inputs.gas_flared, _gas(inputs), context)
    return PROJECT_FLARE.emits("PE_FG,y", emitted, ref="eq. 5", note=GAS_BY_VOLUME)


def _total(emissions: list[Emission]) -> Value:
    return add_up((emission.value for emission in emissions), "tCO2e")


@hookimpl
def baseline(inputs: Inputs, context: Context) -> list[Emission]:
    produced = _net_production(inputs, inputs.gas_produced, inputs.gas_returned, inputs.gas_flared)
    if inputs.past_gas_returned and inputs.gas_returned is None:
        message = "the past years have gas that was returned, but this period has none, so gas_produced counts as net"
        context.assume(
            f"{message}. Give the gas returned, or zero", key_of(inputs, "gas_returned"), code="no-returned-gas"
        )
    ratio, past = _flaring_before(inputs, context)
    description = "Gas flared in the baseline"
    flared = term("VF_BL,y", produced * ratio, None, ref="eq. 2", description=description, note=LOST_EQUATION)
    flare = BASELINE_FLARE.emits("BE_FG,y", fuel_co2(flared, _gas(inputs), context), ref="eq. 1", note=GAS_BY_VOLUME)
    from_energy = _energy_before(inputs, produced, past, context)
    credit = _total(from_energy) - _total(_energy_emissions(inputs, context))
    if credit.number > 0:
        lower = flare.value - _flare(inputs, context).value
        cause = f"production has fallen, so by eq. 3 and 4 the project's own use of energy earns {credit}"
        context.warn(
            f"{cause}; without that, the reductions before any rule are {lower}",
            inputs.gas_produced.key,
            code="falling-production-credit",
        )
    return [flare, *from_energy]


@hookimpl
def project_emissions(inputs: Inputs, context: Context) -> list[Emission]:
    return [_flare(inputs, context), *_energy_emissions(inputs, context)]


@hookimpl
def plausibility(inputs: Inputs, context: Context, results: Results) -> None:
    screen_against_past(inputs.gas_produced, inputs.past_gas_produced, context)
    if inputs.electricity_consumed is not None:
        context.screen(
            _POWER_USED, inputs.electricity_consumed, per=fuel_energy(inputs.gas_produced, _gas(inputs), context)
        )
    screen_size("associated gas", results, context)
