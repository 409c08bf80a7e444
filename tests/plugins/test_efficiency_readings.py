"""J-MRV No.2, where its figures are readings or are on the gross calorific value."""

import pytest

from mrvkit import calculate

HEAD = """\
id = "works"
methodology = "jmrv-efficiency"
stage = "monitored"
period = { start = 2024-01-01, end = 2024-01-03 }
source = "Invented figures for a test"

[inputs]
"""


@pytest.fixture
def calculated(tmp_path, registry):
    def with_inputs(text):
        (tmp_path / "log.csv").write_text(
            "Date,Units,Power,COP\n2024-01-01,1,10,2\n2024-01-02,3,50,5\n2024-01-03,0,0,0\n"
        )
        (tmp_path / "project.toml").write_text(HEAD + text)
        return calculate(tmp_path / "project.toml", registry=registry)

    return with_inputs


def read(column, unit=""):
    return f'{{ readings = "log.csv", column = "{column}"' + (f', unit = "{unit}" }}' if unit else " }")


@pytest.mark.parametrize(
    ("figures", "kwh"),
    [
        (f"count = {read('Units')}, measured_power = {read('Power', 'kW')}", 24 * (1 * 10 + 3 * 50)),
        (f"hourly_output = {read('Power', 'kW')}, cop = {read('COP')}", 24 * (10 / 2 + 50 / 5)),
    ],
)
def test_each_reading_meets_the_others_of_its_own_day(calculated, figures, kwh):
    result = calculated(
        'electricity_factor = "1 kgCO2/kWh"\noperating_hours = "48 h"\n'
        'baseline_equipment = [{ name = "Old", power = "100 kW" }]\n'
        f'project_equipment = [{{ name = "New", {figures} }}]'
    )
    assert float(result.project_emissions) == pytest.approx(kwh / 1000)
    assert not any("averaged by time" in warning for warning in result.warnings)


def test_an_efficiency_is_on_the_net_value_though_the_gas_is_bought_gross(calculated):
    result = calculated(
        'baseline_equipment = [{ name = "Old", fuel = "diesel", efficiency = 0.8 }]\n'
        'project_equipment = [{ name = "New", fuel = "natural-gas", energy_basis = "gross", efficiency = 0.9, '
        'consumption = "1000 GJ" }]'
    )
    net = 1000 * 0.9  # the IPCC's ratio of net to gross for gas
    assert float(result.reductions) == pytest.approx(net * 0.9 / 0.8 * 0.0741 - net * 0.0561)


def test_the_basis_changes_nothing_where_the_fuel_follows_from_the_output(calculated):
    result = calculated(
        'output = "900 GJ"\nbaseline_equipment = [{ name = "Old", fuel = "diesel", efficiency = 0.8 }]\n'
        'project_equipment = [{ name = "New", fuel = "natural-gas", energy_basis = "gross", efficiency = 0.9 }]'
    )
    assert float(result.project_emissions) == pytest.approx(1000 * 0.0561)
