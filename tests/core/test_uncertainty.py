import math
import random
from decimal import Decimal

import pytest

from mrvkit import Value, calculate, constant, exp, ln, maximum, minimum, total
from mrvkit.analysis import uncertainty
from mrvkit.analysis.propagation import derivatives
from mrvkit.quantities.graph import GraphBuilder
from mrvkit.quantities.units import PLAIN
from support import EXAMPLES, wind_project

GENERATED = '{ value = "1000 MWh", uncertainty = "3 %" }'
FACTOR = '{ value = "0.5 tCO2/MWh", uncertainty = "4 %" }'


def test_a_product_adds_its_relative_errors_in_quadrature(tmp_path):
    found = uncertainty(calculate(wind_project(tmp_path / "p.toml", generated=GENERATED, factor=FACTOR, consumed="")))
    assert (found.low, found.reductions, found.high) == (475, 500, 525)
    assert [(driver.name, driver.share) for driver in found.drivers] == [
        ("EF_elec", Decimal("0.64")),
        ("EG_y", Decimal("0.36")),
    ]
    assert found.unstated == ()


def test_a_factor_on_both_sides_counts_once(tmp_path):
    project = wind_project(tmp_path / "p.toml", factor=FACTOR, more='electricity_consumed = "900 MWh"')
    found = uncertainty(calculate(project))
    assert (found.low, found.high) == (48, 52)
    assert {node.key for node in found.unstated} == {"inputs.electricity_generated", "inputs.electricity_consumed"}


def test_defaults_take_the_ipcc_ranges_and_one_fuel_twice_is_one_error(tmp_path):
    fuels = 'fuels = [{ fuel = "diesel", consumption = "600 GJ" }, { fuel = "gas-diesel-oil", consumption = "400 GJ" }]'
    (driver,) = uncertainty(calculate(wind_project(tmp_path / "p.toml", more=fuels))).drivers
    assert (driver.down, driver.up) == (Decimal("74.8") - Decimal("74.1"), Decimal("74.1") - Decimal("72.6"))


def test_an_uncertainty_may_be_an_amount_in_another_unit(tmp_path):
    generated = '{ value = "1 GWh", uncertainty = "± 20 MWh" }'
    assert uncertainty(calculate(wind_project(tmp_path / "p.toml", generated=generated))).high == 510


def test_each_operations_derivative():
    x, y = constant(2), constant(3)
    rows = Value("input", (Decimal(1), Decimal(4)), PLAIN, interval="day", summable=True)
    result = x**y + exp(x) / y - ln(y) + minimum(x, y) + 5 * maximum(x, y) + total(rows * x * x)
    builder = GraphBuilder()
    root, at_x, at_y, at_rows = map(builder.add, (result, x, y, rows))
    graph = builder.build([], [])
    slopes = derivatives(graph, graph.evaluate(), root)
    assert float(slopes[at_x]) == pytest.approx(3 * 4 + math.exp(2) / 3 + 1 + 2 * 2 * 5)
    assert float(slopes[at_y]) == pytest.approx(8 * math.log(2) - math.exp(2) / 9 - 1 / 3 + 5)
    assert slopes[at_rows] == (4, 4)


def test_the_range_agrees_with_monte_carlo(tmp_path):
    """The fuel switch of Climate-FIT, case (i), drawn 40,000 times from its formula."""
    project = tmp_path / "p.toml"
    project.write_text(
        (EXAMPLES / "fit-fuel-switch.toml").read_text().partition("[inputs]")[0]
        + """[inputs]
        baseline_fuel = { emission_factor = { value = "77.4 tCO2/TJ", uncertainty = "2 %" } }
        baseline_efficiency = { value = 0.82, uncertainty = "3 %" }
        project_efficiency = { value = 0.92, uncertainty = "1 %" }
        [[inputs.fuels]]
        consumption = { value = "600 TJ", uncertainty = "5 %" }
        emission_factor = { value = "56.1 tCO2/TJ", uncertainty = "3 %" }
        """
    )
    draw = random.Random(1)

    def around(value, percent):
        return draw.gauss(value, value * percent / 100 / 1.96)

    results = sorted(
        around(600, 5) * (around(0.92, 1) * around(77.4, 2) / around(0.82, 3) - around(56.1, 3)) for _ in range(40_000)
    )
    found = uncertainty(calculate(project))
    width = results[39_000] - results[1_000]
    assert float(found.high - found.low) == pytest.approx(width, rel=0.02)
    assert float(found.low) == pytest.approx(results[1_000], abs=0.03 * width)
    assert float(found.high) == pytest.approx(results[39_000], abs=0.03 * width)
