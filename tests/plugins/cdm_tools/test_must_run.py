"""TOOL07 para 10(j). The IPCC's lower limit for natural gas is 0.0543 tCO2/GJ."""

import pytest
from pytest import approx

from grid_support import factor, plant, warned
from mrvkit import InputError, calculate
from support import ROOT

COAL = plant("Coal", 100, 100)
GAS = {"fuel": "natural-gas", "consumption": "1000 GJ"}


@pytest.fixture
def margin(grid):
    keys = {"use": "operating-margin", "year": 2024, "must_run_share": 0.2}
    return lambda method="simple", **other: grid(plants=[COAL, plant("B", 100, **other)], method=method, **keys)


def corrected(outcome):
    return [correction.id for correction in outcome.corrections] == ["fossil-must-run"]


def test_a_gas_plant_with_solar_in_its_type(registry):
    result = calculate(ROOT / "tests/faults/cdm-tool07-gas-plant-taken-as-solar/project.toml", registry=registry)
    assert result.reductions == 700
    assert warned(result, "B: not counted as must-run, because it burns fossil fuel")


@pytest.mark.parametrize(
    ("keys", "co2"),
    [
        ({"type": "Solar thermal", **GAS}, 54.3),
        ({"type": "Wind", "fuels": ["wood", GAS]}, 54.3),
        ({"fuel": "solar", "fuels": [GAS]}, 54.3),
        ({"type": "Diesel/solar hybrid", "fuel": "diesel", "electricity_factor": "0.6 tCO2/MWh"}, 60),
        ({"type": "Hydro", "fuel": "LNG", "efficiency": "36 %"}, 54.3),
        ({"type": "Nuclear", "emission_factor": "70 tCO2/TJ", "consumption": "1000 GJ"}, 70),
        ({"type": "Geothermal", "fuel": "diesel"}, 0),
    ],
)
def test_a_plant_that_burns_fossil_fuel_is_in_the_margin(margin, keys, co2):
    result = margin(**keys)
    assert factor(result) == approx((100 + co2) / 200) and corrected(result)


@pytest.mark.parametrize(
    "keys",
    [
        {"type": "Solar thermal", "must_run": True, **GAS},
        {"type": "Solar thermal", "fuel": "natural-gas", "consumption": "0 GJ"},
        {"type": "Solar thermal", "fuel": "wood", "consumption": "9 t"},
        {"type": "Nuclear", "fuel": "uranium", "co2": 0},
        {"fuel": "Hydro"},
    ],
)
def test_a_must_run_plant_stays_out(margin, keys):
    result = margin(**keys)
    assert factor(result) == 1 and not result.corrections and not warned(result, "as must-run")


@pytest.mark.parametrize(
    "keys",
    [
        {"type": "Geothermal", "co2": 40},
        {"type": "Hydro", "co2": 9},
        {"type": "Solar combined cycle"},
        {"type": "Solar", "fuel": "HSD", "consumption": "9 t"},
    ],
)
def test_a_sign_of_fuel_is_a_warning_and_moves_nothing(margin, keys):
    result = margin(**keys)
    assert factor(result) == 1 and warned(result, "B: counted as must-run because of its type")


@pytest.mark.parametrize("keys", [{"co2": 40}, {"electricity_factor": "400 kgCO2/MWh"}, {"fuel": "coal"}])
def test_a_type_that_the_data_contradict_is_refused(margin, keys):
    with pytest.raises(InputError, match=r"plants\[2\].must_run: the type 'Solar' does not show") as refusal:
        margin(type="Solar", **keys)
    assert corrected(refusal.value)


def test_the_average_does_not_ask_what_is_must_run(margin):
    assert factor(margin("average", type="Solar", co2=40)) == approx(0.7)


def test_a_list_from_a_file(grid, tmp_path):
    rows = "Name,Type,Fuel,Generation (MWh),Emissions (tCO2)\nA,Steam,,100,100\nB,Solar CC,natural gas,100,40\n"
    (tmp_path / "p.csv").write_text(rows + "C,Hydro,water,50,0\n")
    assert factor(grid(use="operating-margin", year=2024, plants={"rows": "p.csv"})) == approx(0.7)


def test_the_build_margin_names_a_fossil_unit_with_no_data(grid):
    plants = [plant("A", 100, 100, 2020), plant("B", 100, None, 2021, type="Solar thermal", fuel="natural-gas")]
    assert warned(grid(use="build-margin", year=2024, plants=plants), "B: counted at zero CO2 in the build margin")
