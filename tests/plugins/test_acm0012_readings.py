"""ACM0012 on meter readings, against sums taken straight from the rows."""

import csv
from datetime import datetime, timedelta

import pytest

from mrvkit import Registry, calculate
from mrvkit_ledger import Ledger, record, replay
from support import EXAMPLES

TWO_DAYS = """\
id = "works"
methodology = "acm0012"
stage = "monitored"
period = { start = 2024-03-01, end = 2024-03-02 }
source = "Invented figures for a test"

[inputs]
waste_energy = "heat"
waste_energy_baseline = "W2"
eligibility = { recovery_required_by_law = false, single_cycle_power_plant = false }
"""
LIFETIME = "equipment_lifetime_end = 2040-12-31\n"


def column(name, unit):
    return f'{{ readings = "log.csv", column = "{name}", unit = "{unit}" }}'


POWER = f'{{ scenario = "P10", supplied = {column("a", "MWh")}, electricity_factor = "1 tCO2/MWh" }}'
GRID = f'recipients = [{{ name = "A", electricity = [{POWER}] }}]\n'


@pytest.fixture
def run(tmp_path, registry):
    """Calculates two days, from the columns a, b and c of each hour's row."""

    def calculated(inputs, rows, facility="greenfield"):
        stamps = (datetime(2024, 3, 1) + timedelta(hours=hour) for hour in range(48))
        lines = [",".join(map(str, [stamp, *row])) for stamp, row in zip(stamps, rows, strict=True)]
        (tmp_path / "log.csv").write_text("\n".join([",".join(["time", *"abc"[: len(rows[0])]]), *lines]))
        (tmp_path / "works.toml").write_text(f'{TWO_DAYS}facility = "{facility}"\n{inputs}', encoding="utf-8")
        return calculate(tmp_path / "works.toml", registry=registry)

    return calculated


def heat(stream):
    sources = 'heat_sources = [{ scenario = "H7", fuel = "natural-gas" }]'
    return f'{LIFETIME}recipients = [{{ name = "A", {sources}, heat = [{{ outlet = [{{ {stream} }}] }}] }}]\n'


STEAM = heat(
    f'medium = "steam", quantity = {column("a", "t")}, pressure = {column("b", "MPa")}, '
    f"temperature = {column('c', 'K')}"
)


def test_steam_is_looked_up_in_each_hour_that_it_flows(run):
    # The enthalpies are IAPWS-IF97's check values.
    calculation = run(STEAM, [(10, 30, 700)] * 20 + [(1, 0.0035, 700)] * 20 + [(0, 0, 290)] * 8)
    assert float(calculation.term("HG_n").value) == pytest.approx((200 * 2631.49474 + 20 * 3335.68375) / 1e6)


def test_hours_below_the_boiling_point_count_as_water(run):
    calculation = run(STEAM, [(10, 30, 700)] * 45 + [(10, 3, 300)] * 3)
    assert float(calculation.term("HG_n").value) == pytest.approx((450 * 2631.49474 + 30 * 115.331273) / 1e6)
    assert any("in 3 rows the readings are those of water" in warning for warning in calculation.warnings)


def test_a_gap_in_a_temperature_is_filled_against_the_project(run):
    oil = heat(f'specific_heat = "2 kJ/kg/K", quantity = {column("a", "t")}, temperature = {column("b", "degC")}')
    calculation = run(oil, [(1, 200)] * 40 + [(1, "")] * 4 + [(1, 150)] * 4)
    assert float(calculation.term("HG_n").value) == pytest.approx(2 * (40 * 200 + 8 * 150) / 1e6)


def test_readings_after_the_lifetime_are_left_out_of_the_claim_and_the_cap(run):
    cap = f'cap = {{ method = "output", maximum_recoverable = "4380 MWh", recovered = {column("a", "MWh")} }}\n'
    calculation = run("equipment_lifetime_end = 2024-03-01\n" + cap + GRID, [(1,)] * 24 + [(0,)] * 23 + [(5,)])
    assert float(calculation.baseline) == pytest.approx(24 * (4380 / 365) / 24)


def test_idle_hours_do_not_cool_the_average_that_the_cap_rests_on(run):
    cap = (
        'cap = { method = "heat", specific_heat = "1 kJ/kg/K", '
        'baseline = { quantity = "3650 t", temperature = "300 degC" }, '
        f"project = {{ quantity = {column('a', 't')}, temperature = {column('b', 'degC')} }} }}\n"
    )
    calculation = run(LIFETIME + cap + GRID, [(1, 300)] * 20 + [(2, 330)] * 10 + [(0, 20)] * 18, facility="existing")
    assert float(calculation.term("f_cap").value) == pytest.approx(20 * 300 / (20 * 300 + 20 * 330))


def test_abnormal_hours_lose_their_own_readings(run):
    abnormal = 'abnormal_operation = [{ start = 2024-03-02T22:30:00, hours = "1.5 h" }]\n'
    assert run(LIFETIME + abnormal + GRID, [(1,)] * 46 + [(10,), (100,)]).baseline == 46 + 5


def test_the_steelworks_example(registry, tmp_path):
    with (EXAMPLES / "acm0012-steelworks.csv").open(encoding="utf-8") as file:
        rows = [(stamp, *map(int, figures)) for stamp, *figures in list(csv.reader(file))[1:]]
    abnormal = [("2024-05-06 06:00", "2024-05-15 18:00"), ("2024-09-17 14:00", "2024-09-17 23:00")]
    normal = [row for row in rows if not any(start <= row[0] < end for start, end in abnormal)]
    waste = sum(gas * (1.05 * degrees + 2470) / 1000 for _, gas, degrees, _, _ in normal)
    f_wcm = waste / (waste + sum(row[3] for row in normal))
    power = sum(row[4] for row in normal)
    most = 300_000 * power / sum(row[4] for row in rows)
    flaring = sum(row[1] for row in normal) / 1000 * 123 / 6300 * 56.1

    calculation = calculate(EXAMPLES / "acm0012-steelworks.toml", registry=registry)

    assert float(calculation.baseline) == pytest.approx(f_wcm * (most * 1.032 + (power - most) * 0.57) + flaring)
    assert sum(bool(node.interval) for node in calculation.graph.nodes) < 25
    with Ledger(tmp_path / "mrv.db") as ledger:
        outcome = replay(ledger, record(ledger, calculation).number, Registry())
    assert (outcome.difference, outcome.depth) == ("", 2)


def days_of(calculation, code):
    (notice,) = (notice for notice in calculation.notices if notice.code == code)
    return [(str(start), str(end)) for start, end in notice.days]


@pytest.mark.parametrize(
    ("listed", "days"),
    [
        ('{ start = 2024-03-01T22:00:00, hours = "2 h" }', [("2024-03-01", "2024-03-01")]),
        ('{ start = 2024-03-01T22:00:00, hours = "3 h" }', [("2024-03-01", "2024-03-02")]),
        ('{ start = 2024-03-02T22:00:00, hours = "30 h" }', [("2024-03-02", "2024-03-02")]),
        ('{ start = 2024-03-01T22:00:00, hours = "2 h" }, { hours = "1 h" }', []),
    ],
)
def test_the_notice_of_abnormal_hours_has_their_days_if_all_are_known(run, listed, days):
    calculation = run(f"{LIFETIME}abnormal_operation = [{listed}]\n{GRID}", [(1,)] * 48)
    assert days_of(calculation, "abnormal-hours-left-out") == days


def test_the_notices_of_a_lifetime_have_the_days_after_it(run):
    ended = run("equipment_lifetime_end = 2024-03-01\n" + GRID, [(1,)] * 48)
    assert days_of(ended, "waste-equipment-expired") == [("2024-03-02", "2024-03-02")]
    plant = 'scenario = "P6", fuel = "diesel", equipment_lifetime_end = 2020-01-01, cleanest_fuel = "natural-gas"'
    recipients = f'recipients = [{{ name = "A", electricity = [{{ {plant}, supplied = {column("a", "MWh")} }}] }}]\n'
    expired = run(LIFETIME + recipients, [(1,)] * 48)
    assert days_of(expired, "baseline-equipment-expired") == [("2024-03-01", "2024-03-02")]
