"""Every methodology's formulas, from the texts, day by day. Nothing here comes from mrvkit.

A formula gets the days of one twelve months, each with that day's figures, and returns each day's baseline and project
emissions. A yearly reference arrives as the day's share of it.
"""

import math
from collections.abc import Callable
from typing import NamedTuple

GWP_CH4, GWP_N2O = 27, 273  # AR6


class Quantity(NamedTuple):
    nature: str
    size: float  # for an amount or a yearly reference, in one year
    unit: str
    monitored: bool = False
    steady: bool = False  # never readings: beside a total, a divisor that is read is averaged by time


def amount(size, unit, monitored=True):
    return Quantity("amount", size, unit, monitored)


def level(size, unit="", monitored=False, steady=False):
    return Quantity("level", size, unit, monitored, steady)


def yearly(size, unit, monitored=False):
    return Quantity("yearly", size, unit, monitored)


class Case(NamedTuple):
    methodology: str
    inputs: str  # TOML, with $name for each quantity
    quantities: dict[str, Quantity]
    formula: Callable
    whole_years: bool = False
    has_vintages: bool = True  # False where the text leaves open how twelve months divide


def year_of(days, name):
    return sum(getattr(day, name) for day in days)


def excess(days, differences, factors):
    """What each day earns from max(0, the sum of the differences). The sum earns no factor that no day has."""
    whole, earned = max(0, sum(differences)), [one * factor for one, factor in zip(differences, factors, strict=True)]
    by_year = {
        year: sum(one for one, d in zip(differences, days, strict=True) if d.year == year)
        for year in {d.year for d in days}
    }
    if not whole:
        return [0] * len(days)
    total = min(max(sum(earned), whole * min(factors)), whole * max(factors))
    if min(by_year.values()) < 0:  # then the other calendar year has it all
        gaining = [d.year == max(by_year, key=by_year.get) for d in days]
        return [total * is_gaining / sum(gaining) for is_gaining in gaining]
    return [one * total / sum(earned) for one in earned]


GRID = {"ef": level(0.6, "tCO2/MWh")}
POWER = {**GRID, "eg": amount(50_000, "MWh"), "ec": amount(900, "MWh")}
POWER_KEYS = "electricity_generated = $eg\nelectricity_consumed = $ec\nelectricity_factor = $ef\n"
GAS = {"ncv": level(47, "GJ/t"), "ef_gas": level(0.056, "tCO2/GJ")}
PLANT_GAS = {**GAS, "ncv": level(47, "GJ/t", True)}
GAS_KEYS = 'fuels = [{ fuel = "natural-gas", consumption = $fc, ncv = $ncv, emission_factor = $ef_gas }]\n'
BOILER = {"heat": amount(90_000, "GJ"), "eta": level(0.8, steady=True)}
OIL = '{ fuel = "residual-fuel-oil", emission_factor = "0.077 tCO2/GJ" }'
BOILER_KEYS = f"heat = {{ supplied = $heat, baseline_efficiency = $eta, baseline_fuel = {OIL} }}\n"


def gas(day):
    return day.fc * day.ncv * day.ef_gas


def power_and_heat(days):
    """J-MRV No.1 and No.3, eq. 2 to 7, and Climate-FIT's waste energy."""
    return [(d.eg * d.ef + d.heat * 0.077 / d.eta, d.ec * d.ef + gas(d)) for d in days]


def upgraded_plant(days):
    """No.1, with Section 2(3): only the output above the past counts."""
    added = excess(days, [d.eg - d.past for d in days], [d.ef for d in days])
    return [(earned, d.ec * d.ef) for earned, d in zip(added, days, strict=True)]


def biofuel(days):
    return [(d.made * d.ncv_bio * 0.077, d.ec * d.ef) for d in days]


def efficiency(days):
    """No.2: a stated consumption, and Option I."""
    return [((d.before + d.count * 0.110 * d.hours) * d.ef, (d.after + 3 * 0.075 * d.hours) * d.ef) for d in days]


def associated_gas(days):
    """No.3 annex: two thirds of the past production was flared."""
    return [(d.produced * 2 / 3 * d.ncv * d.ef_gas, d.flared * d.ncv * d.ef_gas) for d in days]


def new_power_plant(days):
    return [(d.eg * d.ef, gas(d)) for d in days]


def rehabilitated_plant(days):
    return [(d.eg * 3.6 * d.ef_gas / d.eta, gas(d)) for d in days]


def modal_shift(days):
    return [(d.passengers * d.trip * 0.8 / d.occupancy * 0.001, d.ec * d.ef) for d in days]


def bus_kilometres(days):
    return [(d.driven * 0.001, d.ec * d.ef) for d in days]


def vehicles(days):
    return [(d.driven * d.rate / 1e6, d.driven * d.use / 1000 * d.ef) for d in days]


def composting(days):
    """No.6 eq. 3 and 10, for equal deposits in 12 project years."""
    decayed = sum(1 - math.exp(-0.4 * years) for years in range(12)) / 12
    methane = 0.15 * 0.5 * decayed * 0.5 * 16 / 12 * GWP_CH4 * 0.5
    return [(d.waste * methane, d.waste * (0.004 * GWP_CH4 + 0.00024 * GWP_N2O) + d.ec * d.ef) for d in days]


def water(days):
    return [(d.water * 0.004 * d.ef, d.ec * d.ef) for d in days]


def wastewater(days):
    def methane(day):
        return 0.25 * 0.8 * day.water * day.cod / 1000 * GWP_CH4

    return [(methane(d) + d.eg * d.ef, methane(d) * 0.1 + d.ec * d.ef) for d in days]


def cogeneration(days):
    return [(d.eg * d.ef + d.heat * 0.077 / d.eta, gas(d)) for d in days]


def manufacturing(days):
    """No.9 eq. 2 to 5, with no failures: 1,000 units are shipped in each of 5 years, so 3,000 are in use."""
    return [(3000 * 0.0035 / 2.9 * d.hours * d.ef, 3000 * 0.0035 / 4.3 * d.hours * d.ef) for d in days]


def management_system(days):
    return [(d.after * d.ef / (1 - d.saved), d.after * d.ef) for d in days]


def measured_management_system(days):
    """No.10 eq. 3 and 5."""
    improvement = 1 - year_of(days, "after") / year_of(days, "before")
    return [(d.after * d.ef / (1 - improvement), d.after * d.ef) for d in days]


def cement_kiln(days):
    captive = 3.6 / 0.35 * 0.0543
    return [((d.eg - d.auxiliary * 24) * min(d.ef, captive), 0) for d in days]


def fuel_switch(days):
    return [(d.fc * d.ncv * 0.92 * 0.077 / d.eta, gas(d)) for d in days]


def capped_waste_heat(days):
    """ACM0012 eq. 3, 6, 39 and 45, and TOOL05 with its 20% of losses."""
    f_cap = min(1, year_of(days, "most") / year_of(days, "recovered"))
    f_wcm = year_of(days, "waste") / (year_of(days, "waste") + year_of(days, "other"))
    beyond = [d.eg - d.maximum for d in days]
    not_at_old, at_new = excess(days, beyond, [d.ef for d in days]), excess(days, beyond, [0.4] * len(days))
    return [
        (f_cap * f_wcm * (d.eg * d.ef - less + more), d.ec * 0.6 * 1.2)
        for d, less, more in zip(days, not_at_old, at_new, strict=True)
    ]


def past_recovery(days):
    """ACM0012 eq. 3, 23 and 45."""
    f_cap = min(1, year_of(days, "most") / year_of(days, "recovered"))
    share = year_of(days, "eg") / year_of(days, "generated")
    return [(f_cap * share * (d.generated - d.past) * d.ef, d.ec * 0.6 * 1.2) for d in days]


ACM0012 = """facility = "existing"
waste_energy = "heat"
equipment_lifetime_end = 2060-12-31
eligibility = { recovery_required_by_law = false, single_cycle_power_plant = false }
cap = { method = "output", maximum_recoverable = $most, recovered = $recovered }
supplementary_electricity = { consumed = $ec, electricity_factor = "0.6 tCO2/MWh" }
"""
CAP = {**POWER, "most": yearly(200, "TJ"), "recovered": amount(200, "TJ")}
SUPPLY = {**POWER, **GAS, **BOILER, "fc": amount(150, "t")}
BUS = 'baseline_modes = [{ vehicle = "bus", co2_rate = "1000 gCO2/km", %s }]\n'
USES_POWER = "electricity_consumed = $ec\nelectricity_factor = $ef\n"
CHILLERS = 'electricity_factor = $ef\nequipment = [{ category = "HVAC", name = "Chillers", consumption = $after, %s }]'

CASES = {
    "renewable": Case(
        "jmrv-renewable", 'technology = "biomass"\n' + POWER_KEYS + GAS_KEYS + BOILER_KEYS, SUPPLY, power_and_heat
    ),
    "upgraded": Case(
        "jmrv-renewable",
        'technology = "wind"\npast_electricity = [$past]\n' + POWER_KEYS,
        {**POWER, "past": yearly(42_000, "MWh")},
        upgraded_plant,
    ),
    "biofuel": Case(
        "jmrv-biofuel",
        f"biofuel_produced = $made\nbiofuel_ncv = $ncv_bio\nreplaced_fuel = {OIL}\n{USES_POWER}",
        {**GRID, "made": amount(30_000, "t"), "ncv_bio": level(37, "GJ/t", True), "ec": amount(2400, "MWh")},
        biofuel,
    ),
    "efficiency": Case(
        "jmrv-efficiency",
        "electricity_factor = $ef\noperating_hours = $hours\n"
        'baseline_equipment = [{ name = "Mill", consumption = $before }, '
        '{ name = "Pumps", count = $count, power = "110 kW" }]\n'
        'project_equipment = [{ name = "New mill", consumption = $after }, '
        '{ name = "New pumps", count = 3, power = "75 kW" }]',
        {
            **GRID,
            "hours": amount(4000, "h"),
            "count": level(4, steady=True),
            "before": yearly(10_000, "MWh"),
            "after": amount(7000, "MWh"),
        },
        efficiency,
    ),
    "waste-energy": Case("jmrv-waste-energy", POWER_KEYS + GAS_KEYS + BOILER_KEYS, SUPPLY, power_and_heat),
    "associated-gas": Case(
        "jmrv-associated-gas",
        'gas = { fuel = "natural-gas", ncv = $ncv, emission_factor = $ef_gas }\n'
        'gas_produced = $produced\ngas_flared = $flared\npast_gas_produced = ["150000 t", "120000 t"]\n'
        'past_gas_flared = ["100000 t", "80000 t"]',
        {**GAS, "produced": amount(150_000, "t"), "flared": amount(6000, "t")},
        associated_gas,
    ),
    "new-plant": Case(
        "jmrv-fossil-power",
        'plant = "new"\nelectricity_generated = $eg\nelectricity_factor = $ef\n' + GAS_KEYS,
        {**GRID, **PLANT_GAS, "eg": amount(50_000, "MWh"), "fc": amount(11_000, "t")},
        new_power_plant,
    ),
    "rehabilitated": Case(
        "jmrv-fossil-power",
        'plant = "rehabilitated"\nelectricity_generated = $eg\nbaseline_efficiency = $eta\n' + GAS_KEYS,
        {**PLANT_GAS, "eg": amount(50_000, "MWh"), "fc": amount(11_000, "t"), "eta": level(0.3, steady=True)},
        rehabilitated_plant,
    ),
    "modal-shift": Case(
        "jmrv-modal-shift",
        "passengers = $passengers\ntrip_distance = $trip\n" + USES_POWER + BUS % "share = 0.8, occupancy = $occupancy",
        {
            **GRID,
            "passengers": amount(9e7, ""),
            "trip": level(8, "km", True),
            "occupancy": level(40, steady=True),
            "ec": amount(10_000, "MWh"),
        },
        modal_shift,
    ),
    "bus-kilometres": Case(
        "jmrv-modal-shift",
        USES_POWER + BUS % "distance = $driven",
        {**GRID, "driven": amount(2e7, "km", monitored=False), "ec": amount(10_000, "MWh")},
        bus_kilometres,
    ),
    "vehicles": Case(
        "jmrv-vehicles",
        "distance = $driven\nelectricity_factor = $ef\nbaseline_vehicle = { co2_rate = $rate }\n"
        "project_vehicle = { electricity_rate = $use }",
        {**GRID, "driven": amount(1.2e7, "km"), "rate": level(1100, "gCO2/km"), "use": level(1.15, "kWh/km")},
        vehicles,
    ),
    "composting": Case(
        "jmrv-waste",
        'treatment = "composting"\nwaste_treated = $waste\nproject_years = 12\nbaseline_mcf = 1\n'
        'composition = [{ waste = "food", share = 1, degradable_carbon = 0.15, decay_rate = "0.4 /yr" }]\n'
        'ch4_factor = "4000 gCH4/t"\nn2o_factor = "240 gN2O/t"\n' + USES_POWER,
        {**GRID, "waste": amount(70_000, "t"), "ec": amount(600, "MWh")},
        composting,
        whole_years=True,
    ),
    "water": Case(
        "jmrv-water",
        'measure = "efficient-treatment"\nwater_treated = $water\n'
        'baseline_plant = { water_treated = "20000000 m3", electricity_consumed = "80000 MWh" }\n' + USES_POWER,
        {**GRID, "water": amount(3.6e7, "m3"), "ec": amount(120_000, "MWh")},
        water,
    ),
    "wastewater": Case(
        "jmrv-wastewater-methane",
        'wastewater = $water\ncod = $cod\ncommon_practice = "anaerobic"\nrecovery_rate = 0.9\n' + POWER_KEYS,
        {**POWER, "eg": amount(7000, "MWh"), "water": amount(600_000, "m3"), "cod": level(18, "kg/m3", True)},
        wastewater,
    ),
    "cogeneration": Case(
        "jmrv-cogeneration",
        "electricity_generated = $eg\nelectricity_factor = $ef\n" + GAS_KEYS + BOILER_KEYS,
        {**GRID, **PLANT_GAS, **BOILER, "eg": amount(50_000, "MWh"), "fc": amount(13_000, "t")},
        cogeneration,
    ),
    "manufacturing": Case(
        "jmrv-manufacturing",
        'product = "efficient-equipment"\nfailures = "warranty"\n'
        'markets = [{ country = "VNM", electricity_factor = $ef, operating_hours = $hours, '
        'shipments = [1000, 1000, 1000, 1000, 1000], baseline_unit = { capacity = "3.5 kW", cop = 2.9 }, '
        'project_unit = { capacity = "3.5 kW", cop = 4.3 } }]',
        {**GRID, "hours": yearly(2100, "h")},
        manufacturing,
        whole_years=True,
    ),
    "ems": Case(
        "jmrv-ems",
        CHILLERS % "improvement = $saved",
        {**GRID, "after": amount(8000, "MWh"), "saved": level(0.12, monitored=True, steady=True)},
        management_system,
    ),
    "measured-ems": Case(
        "jmrv-ems",
        CHILLERS % "baseline_consumption = $before",
        {**GRID, "after": amount(8000, "MWh"), "before": yearly(9600, "MWh", True)},
        measured_management_system,
        has_vintages=False,
    ),
    "cement-kiln": Case(
        "jcm-cement-whr",
        "electricity_supplied = $eg\nauxiliary_capacity = $auxiliary\nelectricity_factor = $ef\n"
        'captive_power = { fuel = "natural-gas", efficiency = "35 %" }\n'
        "eligibility = { installed_in_cement_plant = true, waste_heat_only = true, first_system_on_kiln = true }",
        {"ef": level(0.56, "tCO2/MWh", steady=True), "eg": amount(74_000, "MWh"), "auxiliary": level(1.8, "MW")},
        cement_kiln,
    ),
    "fit-fuel-switch": Case(
        "fit-fuel-switch",
        f"baseline_fuel = {OIL}\nbaseline_efficiency = $eta\nproject_efficiency = 0.92\n{GAS_KEYS}",
        {**GAS, "fc": amount(12_000, "t"), "eta": level(0.8, steady=True)},
        fuel_switch,
    ),
    "fit-waste-energy": Case("fit-waste-energy", POWER_KEYS + GAS_KEYS + BOILER_KEYS, SUPPLY, power_and_heat),
    "capped-waste-heat": Case(
        "acm0012",
        ACM0012 + 'waste_energy_baseline = "W2"\n'
        'waste_share = { method = "steam", superheated = true, waste_steam = $waste, other_steam = $other }\n'
        'recipients = [{ name = "Works", electricity = [{ scenario = "P10", supplied = $eg, electricity_factor = $ef, '
        'maximum = $maximum, beyond = { scenario = "P10", electricity_factor = "0.4 tCO2/MWh" } }] }]',
        {**CAP, "waste": amount(700, "TJ"), "other": amount(200, "TJ"), "maximum": yearly(48_000, "MWh")},
        capped_waste_heat,
    ),
    "past-recovery": Case(
        "acm0012",
        ACM0012 + 'waste_energy_baseline = "W5"\n'
        "partial_recovery = { electricity_generated = $generated, past_electricity = [$past, $past, $past] }\n"
        'recipients = [{ name = "Works", electricity = ['
        '{ scenario = "P10", supplied = $eg, electricity_factor = $ef }] }]',
        {**CAP, "eg": amount(30_000, "MWh"), "generated": amount(80_000, "MWh"), "past": yearly(22_000, "MWh")},
        past_recovery,
    ),
}
