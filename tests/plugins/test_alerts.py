"""Slips raise an alert that names them, and real projects raise none."""

import pytest

from faults_support import check_outcome, each_project
from mrvkit import InputError, calculate
from mrvkit_testing import find_slips
from slips import PROJECTS
from support import ROOT, wind_project


@each_project("alert-")
def test_a_slip_raises_an_alert(name, registry):
    check_outcome(name, registry)


def test_every_thousandfold_slip_is_caught_as_the_docs_count_them_and_no_right_project_has_an_alert(registry):
    assert [path for path in PROJECTS if calculate(path, registry=registry).alerts] == []
    slips = [slip for path in PROJECTS for slip in find_slips(path, registry)]
    assert [slip for slip in slips if not slip.noticed] == []
    alerts = sum(slip.noticed == "alert" for slip in slips)
    assert f"[All {len(slips)} are caught]" in (ROOT / "README.md").read_text(encoding="utf-8")
    page = (ROOT / "docs" / "alerts.md").read_text(encoding="utf-8")
    assert f"All {len(slips)} of the" in page
    assert f"{alerts} with an alert, and {len(slips) - alerts} with a warning" in page
    assert f"takes {len(PROJECTS)} project files" in page


@pytest.fixture
def wind(tmp_path, registry):
    return lambda **changes: calculate(wind_project(tmp_path / "p.toml", **changes), registry=registry)


@pytest.mark.parametrize(
    ("mwh", "outcome"),
    [(8, "alert"), (100, "unusual"), (3000, "passed"), (6500, "unusual"), (8000, "alert"), (0, "passed")],
)
def test_a_load_factor_is_judged_by_technology(wind, mwh, outcome):
    calculation = wind(generated=f'{{ value = "{mwh} MWh", capacity = "1000 kW" }}')
    worst = "alert" if calculation.alerts else "unusual" if calculation.warnings else "passed"
    assert (worst, calculation.reductions) == (outcome, mwh / 2)
    assert set(calculation.alerts) <= set(calculation.warnings)


def test_an_alert_s_comparison_is_in_the_graph_and_one_slip_is_one_alert(wind):
    calculation = wind(generated='{ value = "3000 GWh", capacity = "1 MW" }')
    (alert,) = calculation.alerts
    assert "MWh typed as GWh" in alert
    nodes, branch = calculation.graph.nodes, calculation.graph.comparisons[0]
    assert (round(nodes[branch.left].value), branch.relation) == (round(100 * 3e6 / 8784), ">")


def test_what_could_not_be_checked_is_listed(wind):
    assert [item.name for item in wind().screenings if item.outcome == "not checked"] == [
        "Load factor of the electricity"
    ]


@pytest.mark.parametrize("capacity", ["12 MWh", "0 MW", "12", "5 t/h"])
def test_a_capacity_must_be_a_rate_of_the_amount(wind, capacity):
    with pytest.raises(InputError, match="is not a capacity for an amount in MWh"):
        wind(generated=f'{{ value = "3000 MWh", capacity = "{capacity}" }}')


@pytest.mark.parametrize(
    ("fuel", "amount", "right", "wrong"),
    [
        ("diesel", "10 kl", 'density = "0.84 kg/l"', 'density = "0.84 kg/m3"'),
        ("diesel", "10 kl", 'ncv = "36 MJ/l"', 'ncv = "36 MJ/m3"'),
        ("lignite", "10 t", 'ncv = "2,900 kcal/kg"', 'ncv = "29,000 kcal/kg"'),
        ("natural-gas", "10 scf", 'gcv = "1030 Btu/scf"', 'gcv = "1.03 Btu/scf"'),
        ("natural-gas", "10 m3", 'ncv = "22 GJ/m3"', 'ncv = "36 GJ/m3"'),
        ("coke-oven-gas", "10 m3", 'density = "0.5 kg/m3"', 'density = "0.5 t/m3"'),
        ("diesel", "10 GJ", 'emission_factor = "0.0741 tCO2/GJ"', 'emission_factor = "0.0741 kgCO2/GJ"'),
    ],
)
def test_a_fuel_s_figures_are_judged_by_its_kind(wind, fuel, amount, right, wrong):
    fine, slipped = (
        wind(more=f'fuels = [{{ fuel = "{fuel}", consumption = "{amount}", {own} }}]') for own in (right, wrong)
    )
    assert fine.alerts == ()
    assert [alert.partition(":")[0] for alert in slipped.alerts] == [f"inputs.fuels[1].{wrong.split()[0]}"]


def test_a_user_s_table_is_judged_too(wind, tmp_path):
    (tmp_path / "own.csv").write_text("fuel,aliases,ncv (MJ/t),co2 (kgCO2/TJ)\ngas-diesel-oil,diesel,43,74100\n")
    (tmp_path / "grid.csv").write_text("country,firm (tCO2/MWh)\nTHA,475\n")
    more = 'fuels = [{ fuel = "diesel", consumption = "10 t" }]\n[tables]\nipcc-fuels = "own.csv"'
    assert "in the table own.csv is 0.043 GJ/t" in wind(more=more).alerts[0]
    assert "475 tCO2/MWh is implausible" in wind(factor='{ table = "grid.csv" }').alerts[0]


def test_a_percent_sign_too_many(tmp_path, registry):
    heat = 'heat = { supplied = "900 GJ", baseline_fuel = "anthracite", baseline_efficiency = "0.75 %" }'
    path = wind_project(tmp_path / "p.toml", more=heat)
    path.write_text(path.read_text().replace('technology = "wind"', 'technology = "solar-thermal"'))
    assert "is a fraction, and the percent sign is too much" in calculate(path, registry=registry).alerts[0]


@pytest.mark.parametrize(
    ("methodology", "inputs", "is_alert"),
    [
        (
            "jmrv-renewable",
            'technology = "wind"\nelectricity_generated = "9 GWh"\nelectricity_factor = "6.2 tCO2/MWh"',
            True,
        ),
        (
            "fit-fuel-switch",
            'baseline_fuel = { fuel = "lignite", emission_factor = "0.364 tCO2/GJ" }\nbaseline_efficiency = 0.65\n'
            'project_efficiency = 0.9\nfuels = [{ fuel = "LPG", consumption = "85 t" }]',
            True,
        ),
        (
            "jmrv-vehicles",
            'electricity_factor = "0.002 tCO2/MWh"\ndistance = "2,000,000 km"\n'
            'baseline_vehicle = { fuel = "diesel", fuel_rate = "0.45 l/km" }\n'
            'project_vehicle.electricity_rate = "0.5 kWh/km"',
            False,
        ),
    ],
    ids=["a grid factor times ten", "a factor per MWh typed per GJ", "electric buses on a clean grid"],
)
def test_a_factor_is_judged_by_its_kind(tmp_path, registry, methodology, inputs, is_alert):
    (tmp_path / "p.toml").write_text(
        f'id = "p"\nmethodology = "{methodology}"\nstage = "planned"\nsource = "Invented"\n'
        f"period = {{ start = 2025-01-01, end = 2025-12-31 }}\n[inputs]\n{inputs}"
    )
    assert bool(calculate(tmp_path / "p.toml", registry=registry).alerts) == is_alert
