"""A period of several years: figures by year, caps for each twelve months, and vintages."""

import math
from datetime import date
from decimal import Decimal
from types import SimpleNamespace

import attrs
import pytest

from faults_support import OUTCOMES, check_outcome, each_project
from mrvkit import InputError, Methodology, NotEligible, Period, Registry, Source, Value, calculate, hookimpl, monitored
from mrvkit.quantities.numbers import add_exactly
from mrvkit_ledger import Ledger, record, replay
from support import wind_project

pytestmark = pytest.mark.usefixtures("mrv")
FACTORS = '{ by_year = { 2025 = "0.6 tCO2/MWh", 2026 = "0.4 tCO2/MWh", 2027 = "0.2 tCO2/MWh" } }'


@pytest.fixture
def wind(registry):
    def calculated(start="2025-01-01", end="2027-12-31", head="", **changes):
        path = wind_project("wind.toml", start=start, end=end, **changes)
        path.write_text(f"{head}\n{path.read_text()}")
        return checked(path, registry)

    return calculated


def checked(path, registry):
    result = calculate(path, registry=registry)
    assert add_exactly(result.by_year.values()) == result.reductions
    with Ledger(f"{id(result)}.db") as ledger:
        entry = record(ledger, result, by="test")
        assert replay(ledger, entry.number, registry).depth == 3
        assert entry.calculation == result
    return result


def years(result):
    return pytest.approx({year: float(amount) for year, amount in result.by_year.items()})


def changed(path, *pairs):
    text = path.read_text(encoding="utf-8")
    for old, new in pairs:
        assert old in text
        text = text.replace(old, new)
    with open("changed.toml", "w", encoding="utf-8") as file:
        file.write(text)
    return "changed.toml"


def monthly(name, first_year, first_month, **columns):
    lines = [",".join(["Month", *columns])]
    for at, row in enumerate(zip(*columns.values(), strict=True), first_month - 1):
        lines.append(",".join([f"{first_year + at // 12}-{at % 12 + 1:02}", *map(str, row)]))
    with open(name, "w") as file:
        file.write("\n".join(lines))


@each_project("years-", "time-")
def test_the_recorded_cases(name, registry):
    check_outcome(name, registry)


@pytest.mark.parametrize("start", [date(2023, 7, 1), date(2024, 2, 29), date(2024, 1, 1), date(2023, 3, 1)])
def test_twelve_months_are_365_days_and_the_parts_cover_the_period(start):
    period = Period(start, date(2029, 5, 17))
    *whole, rest = period.twelve_months()
    assert {period.common_days(year) for year in whole} == {365}
    assert period.common_days(rest) == rest.day_count
    for parts in (period.twelve_months(), period.calendar_years()):
        assert sum(part.day_count for part in parts) == period.day_count
        assert [period.part_named(period.name_of(part)) for part in parts] == parts


def test_a_yearly_figure_from_july_has_part_years_and_whole_ones(wind):
    result = wind("2025-07-01", "2029-06-30", generated='"3650 MWh/yr"')
    assert years(result) == {2025: 920, 2026: 1825, 2027: 1825, 2028: 1825, 2029: 905}
    assert not result.is_shared_by_days and not result.warnings


def test_a_change_comes_on_each_anniversary(wind):
    result = wind("2025-07-01", "2027-06-30", generated='{ value = "3650 MWh/yr", yearly_change = "-10 %" }')
    assert years(result) == {2025: 920, 2026: 905 + 828, 2027: 814.5}


def test_a_fixed_value_may_change_too(wind):
    result = wind(generated='"1000 MWh/yr"', factor='{ value = "0.5 tCO2/MWh", yearly_change = "-10 %" }')
    assert years(result) == {2025: 500, 2026: 450, 2027: 405}


def test_a_load_factor_counts_8760_hours_in_a_year(wind):
    generated = '{ capacity = "10 MWp", load_factor = "25 %", yearly_change = "-1 %" }'
    assert years(wind("2027-01-01", "2028-12-31", generated=generated)) == {2027: 10950, 2028: 10840.5}


def test_each_years_readings_meet_that_years_factor(wind):
    monthly("m.csv", 2025, 10, MWh=[100, 200, 300, 10, 20, 30])
    factor = FACTORS.replace(', 2027 = "0.2 tCO2/MWh"', "")
    result = wind("2025-10-01", "2026-03-31", generated='{ readings = "m.csv", unit = "MWh" }', factor=factor)
    assert years(result) == {2025: 360, 2026: 24}


def test_a_typed_total_is_shared_by_days_and_says_so(wind):
    result = wind("2023-07-01", "2024-06-30", generated='"732 MWh"')
    assert years(result) == {2023: 184, 2024: 182}
    assert result.shared_by_days == ("inputs.electricity_generated",) and result.summary()["shared_by_days"]
    assert [term["name"] for term in result.terms()] == [term["name"] for term in wind(end="2025-12-31").terms()]


def test_a_total_among_yearly_figures_gets_a_warning(wind):
    result = wind(generated='"1000 MWh/yr"', more='electricity_consumed = "30 MWh"')
    assert result.reductions == pytest.approx(Decimal(1485))
    assert "If it is the figure for one year, add /yr" in result.warnings[0]


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"factor": FACTORS.replace("2026", "2028")}, "no figure for 2026"),
        ({"factor": FACTORS.replace("2026", "2028")}, "2028 is not a year of the period"),
        ({"generated": '{ value = "1000 MWh", yearly_change = "1 %" }'}, "write its unit as MWh/yr"),
        ({"generated": '{ load_factor = "20 %" }'}, "needs the capacity"),
        ({"generated": '{ capacity = "5 MWh", load_factor = "20 %" }'}, "does not give this figure"),
        ({"generated": '{ capacity = "5 MW", load_factor = 20 }'}, "load_factor: 20 is impossible"),
        (
            {"generated": '{ by_year = { 2025 = "1 MWh", 2026 = "1 t", 2027 = "1 MWh" } }'},
            "by_year.2026: t is the wrong",
        ),
        ({"head": 'finance_share = "130 %"'}, "a share from 0 % to 100 %"),
        ({"head": "finance_share = { by_year = { 2025 = 0.3, 2026 = 0.2 } }"}, "no figure for 2027"),
    ],
)
def test_a_mistake_names_its_year_or_its_key(wind, changes, words):
    with pytest.raises(InputError, match=words):
        wind(**changes)


def test_a_slip_in_one_year_is_an_alert_that_names_the_year(wind):
    generated = '{ by_year = { 2025 = "30 GWh", 2026 = "30000 GWh", 2027 = "30 GWh" }, capacity = "12 MW" }'
    (alert,) = wind(generated=generated).alerts
    assert "(in 2026)" in alert


def test_a_monitored_file_takes_its_own_year_from_the_plan(wind, registry):
    share = 'finance_share = { by_year = { 2025 = "30 %", 2026 = "20 %", 2027 = "10 %" } }'
    wind(head=share, generated='"1000 MWh/yr"', factor='{ value = "0.5 tCO2/MWh", yearly_change = "-10 %" }')
    with open("2027.toml", "w") as file:
        file.write(
            'extends = "wind.toml"\nstage = "monitored"\nsource = "Invoices"\n'
            "period = { start = 2027-01-01, end = 2027-06-30 }\n"
            'inputs = { electricity_generated = "400 MWh", electricity_consumed = "0 MWh" }'
        )
    result = checked("2027.toml", registry)
    assert (result.reductions, result.warnings) == (162, ())
    assert result.project.finance_share == ((2027, Decimal("0.1")),)


def capped(*pairs):
    return changed(
        OUTCOMES["years-cap-each-year"]["file"], ("2022-01-01", "2022-07-01"), ("2023-12-31", "2024-06-30"), *pairs
    )


def test_a_cap_binds_in_each_twelve_months_across_new_year(registry):
    gas = [100_000] * 12 + [365_000] * 12
    monthly("two-years.csv", 2022, 7, **{"Gas (t)": gas, "Power (MWh)": [1000] * 12 + [3000] * 6 + [6000] * 6})
    factors = '{ by_year = { 2022 = "0.6 tCO2/MWh", 2023 = "0.5 tCO2/MWh", 2024 = "0.4 tCO2/MWh" } }'
    f_cap = 2920 / 4380
    result = checked(capped(('"0.6 tCO2/MWh"', factors)), registry)
    assert float(result.reductions) == pytest.approx(3600 + 3000 + f_cap * (9000 + 14400))
    assert years(result) == {2022: 3600, 2023: 3000 + f_cap * 9000, 2024: f_cap * 14400}


def test_a_temperature_may_differ_by_year(registry):
    monthly("two-years.csv", 2022, 7, **{"Gas (t)": [100_000] * 24, "Power (MWh)": [1000] * 24})
    hotter = '{ by_year = { 2022 = "350 degC", 2023 = "360 degC", 2024 = "370 degC" } }'
    assert (
        checked(capped(('(t)" }, temperature = "350 degC"', f'(t)" }}, temperature = {hotter}')), registry).reductions
        == 14400
    )


def test_nothing_is_credited_in_the_years_after_a_lifetime(registry):
    monthly("two-years.csv", 2022, 7, **{"Gas (t)": [100_000] * 24, "Power (MWh)": [1000] * 24})
    result = checked(capped(("2040-12-31", "2023-03-31")), registry)
    assert years(result) == {2022: 3600, 2023: 1800, 2024: 0}


def test_totals_under_a_cap_say_that_they_were_spread_evenly(registry):
    typed = [('{ readings = "two-years.csv", column = "Gas (t)" }', '"5840 kt"')]
    typed += [('{ readings = "two-years.csv", column = "Power (MWh)" }', '"100 GWh"')]
    assert any("spread evenly" in warning for warning in checked(capped(*typed), registry).warnings)


@pytest.mark.parametrize(("timing", "delay"), [("year-after-deposit", 0), ("year-of-deposit", 1)])
def test_each_years_waste_decays_from_its_own_year(registry, timing, delay):
    tonnes = {2025: 1000, 2026: 5000, 2027: 2000}
    by_year = ", ".join(f'{year} = "{amount} t"' for year, amount in tonnes.items())
    with open("waste.toml", "w") as file:
        file.write(
            'id = "w"\nmethodology = "jmrv-waste"\nstage = "planned"\nsource = "Invented"\n'
            "period = { start = 2025-01-01, end = 2027-12-31 }\n"
            f'[inputs]\ntreatment = "landfill-gas"\nproject_years = 3\nbaseline_mcf = 1\ndecay_starts = "{timing}"\n'
            f'waste_treated = {{ by_year = {{ {by_year} }} }}\nelectricity_consumed = "0 MWh"\n'
            'electricity_factor = "0.5 tCO2/MWh"\n'
            'composition = [{ waste = "food", share = 1, degradable_carbon = 0.15, decay_rate = "0.4 /yr" }]'
        )
    # Of a deposit, 1 - exp(-k t) has decayed after t years. Then DOC, DOCf, F, 16/12, the GWP and CCF.
    decayed = sum(amount * (1 - math.exp(-0.4 * (2027 - year + delay))) for year, amount in tonnes.items())
    expected = decayed * 0.15 * 0.5 * 0.5 * 16 / 12 * 27 * 0.5
    assert {year: expected * amount / 8000 for year, amount in tonnes.items()} == years(checked("waste.toml", registry))


@attrs.frozen
class Haulage:
    trips: Value = monitored("N", "", "Trips avoided")
    distance: Value = monitored("D", "km", "Length of a trip")
    factor: Value = monitored("EF", "tCO2/km", "Emission factor")


@pytest.mark.parametrize(
    ("trips", "expected"),
    [("100", [25, 10]), ('"100 /yr"', [50, 20]), ("{ by_year = { 2025 = 40, 2026 = 60 } }", [20, 12])],
)
def test_a_third_partys_count_and_distance_are_not_both_shared(trips, expected):
    road = Source("baseline", "Lorries")
    module = type("Module", (), {"Inputs": Haulage})()
    module.boundary = hookimpl(lambda: [road.included("They are replaced")])
    module.baseline = hookimpl(
        lambda inputs: [road.emits("BE", inputs.trips * inputs.distance * inputs.factor, ref="1")]
    )
    declared = Methodology(id="toy", version="1", default=True, title="A toy", citation="Invented", module=module)
    plugin = SimpleNamespace(__name__="toy", register_methodologies=hookimpl(lambda: [declared]))
    with open("toy.toml", "w") as file:
        file.write(
            'id = "t"\nmethodology = "toy"\nstage = "planned"\nsource = "Invented"\n'
            f'period = {{ start = 2025-01-01, end = 2026-12-31 }}\n[inputs]\ntrips = {trips}\ndistance = "50 km"\n'
            'factor = { by_year = { 2025 = "10 kgCO2/km", 2026 = "4 kgCO2/km" } }'
        )
    assert dict(enumerate(expected, 2025)) == years(calculate("toy.toml", registry=Registry([plugin])))


def project(methodology, start, end, inputs):
    with open("p.toml", "w") as file:
        file.write(
            f'id = "p"\nmethodology = "{methodology}"\nstage = "planned"\nsource = "Invented"\n'
            f"period = {{ start = {start}, end = {end} }}\n[inputs]\n{inputs}"
        )
    return "p.toml"


@pytest.mark.parametrize("idle", [0, 100])
def test_a_measured_power_meets_the_hours_of_its_own_month_whatever_it_reads_when_idle(registry, idle):
    monthly("m.csv", 2025, 1, h=[0, *[60] * 5, *[600] * 6], kW=[idle, *[100] * 5, *[900] * 6])
    inputs = """electricity_factor = "0.5 tCO2/MWh"
    operating_hours = { readings = "m.csv", column = "h", unit = "h" }
    baseline_equipment = [{ name = "Old", power = "1000 kW" }]
    project_equipment = [{ name = "New", measured_power = { readings = "m.csv", column = "kW", unit = "kW" } }]"""
    result = checked(project("jmrv-efficiency", "2025-01-01", "2025-12-31", inputs), registry)
    assert float(result.reductions) == pytest.approx((300 * 0.9 + 3600 * 0.1) * 0.5)


def test_a_factor_by_year_may_have_years_after_the_lifetime(registry):
    monthly("two-years.csv", 2022, 7, **{"Gas (t)": [100_000] * 24, "Power (MWh)": [1000] * 24})
    factors = '{ by_year = { 2022 = "0.6 tCO2/MWh", 2023 = "0.5 tCO2/MWh", 2024 = "0.4 tCO2/MWh" } }'
    result = checked(capped(("2040-12-31", "2023-03-31"), ('"0.6 tCO2/MWh"', factors)), registry)
    assert years(result) == {2022: 3600, 2023: 1500, 2024: 0}


def test_an_estimate_that_the_whole_deduction_covers_is_not_refused_for_its_spread(wind):
    rule = '[rules.insignificant-sources]\nsources = [{ name = "Vans", estimate = "%s tCO2" }]'
    assert wind(generated='"3000 MWh"', factor=FACTORS, more=rule % 59).reductions == pytest.approx(Decimal(1140))
    with pytest.raises(NotEligible, match="no more than the 5%"):
        wind(generated='"3000 MWh"', factor=FACTORS, more=rule % 61)


def test_each_year_of_a_waste_plan_deposits_its_own_composition(registry):
    inputs = """treatment = "landfill-gas"
    project_years = 3
    baseline_mcf = 1
    waste_treated = { by_year = { 2025 = "1000 t", 2026 = "5000 t", 2027 = "2000 t" } }
    [[inputs.composition]]
    waste = "food"
    degradable_carbon = 0.15
    decay_rate = "0.4 /yr"
    share = { by_year = { 2025 = 0.8, 2026 = 0.5, 2027 = 0.1 } }"""
    decayed = 800 * (1 - math.exp(-0.8)) + 2500 * (1 - math.exp(-0.4))
    result = checked(project("jmrv-waste", "2025-01-01", "2027-12-31", inputs), registry)
    assert float(result.reductions) == pytest.approx(decayed * 0.15 * 0.5 * 0.5 * 16 / 12 * 27 * 0.5)
