"""Slips in a grid's data that change a margin must be named."""

from datetime import date

import pytest
from pytest import approx

from grid_support import factor, plant, warned
from mrvkit import InputError

COAL = plant("Coal", 100, 100)
YEAR = {"generation": "900 MWh", "must_run_generation": "100 MWh", "emissions": "900 tCO2"}
TOTALS = [YEAR | {"year": year} for year in (2023, 2024)]


@pytest.fixture
def margin(grid):
    return lambda *plants, **keys: grid(use="operating-margin", year=2024, must_run_share=0.2, plants=[*plants], **keys)


@pytest.mark.parametrize("kind", ["Diesel/solar hybrid", "Non-hydro", "Solar Titan gas turbine"])
def test_a_mixed_type_does_not_make_a_plant_must_run(margin, kind):
    with pytest.raises(InputError, match="does not show whether the plant is must-run"):
        margin(COAL, plant("B", 100, 50, type=kind))
    assert factor(margin(COAL, plant("B", 100, 50, type=kind, must_run=False))) == approx(0.75)


@pytest.mark.parametrize("whole", [{}, {"unit": "0"}])
def test_a_station_beside_its_units(margin, whole):
    units = [plant("A", 60, 60, unit="1"), plant("A", 40, 40, unit="2")]
    assert warned(margin(plant("A", 100, 100, **whole), *units), "as a whole and by its units")
    assert not warned(margin(COAL, *units), "as a whole")


def test_a_plant_with_a_factor_and_no_generation(margin):
    assert warned(margin(COAL, {"name": "B", "electricity_factor": "0.5 tCO2/MWh"}), "B: left out because")


@pytest.mark.parametrize(("blank", "is_gap"), [(2022, False), (2023, True), (2024, False)])
def test_a_blank_year_between_two_in_which_a_plant_ran(margin, blank, is_gap):
    years = (2022, 2023, 2024)
    gas = [{"name": "B", "year": year} if year == blank else plant("B", 100, 50, year=year) for year in years]
    assert warned(margin(*(COAL | {"year": year} for year in years), *gas), "left out because") == is_gap


def test_one_year_s_emissions_in_every_year(margin):
    assert warned(margin(plant("A", 90, 100, year=2023), plant("A", 100, 100, year=2024)), "the same fuel or emissions")


def test_a_failed_lookup_in_a_file(margin, tmp_path):
    (tmp_path / "p.csv").write_text("Name,Generation (MWh),Emissions (tCO2)\nA,100,100\nB,#N/A,#N/A\n")
    assert warned(margin({"rows": "p.csv"}), "row 3 has #N/A")


def test_a_second_fuel_with_no_consumption(margin):
    fuels = [{"fuel": "diesel", "consumption": "20 t"}, {"fuel": "lignite"}]
    assert warned(margin(plant("A", 100, fuels=fuels)), "no consumption of lignite")


@pytest.mark.parametrize("size", [199, 200])
def test_a_stated_sample_under_a_fifth(grid, size):
    result = grid(years=TOTALS, build_sample={"generation": f"{size} MWh", "emissions": "100 tCO2"})
    assert warned(result, "para 75 needs 20%") == (size < 200)
    assert not result.selections


def test_units_of_another_year(grid):
    unit = plant("A", 300, 150, 2021)
    assert warned(grid(years=TOTALS, units=[unit], year=2023), "units with no year are taken to be of 2023")
    assert not warned(grid(years=TOTALS, units=[unit]), "units with no year")
    with pytest.raises(InputError, match="no unit is listed for 2023"):
        grid(years=TOTALS, units=[unit | {"year": 2024}], year=2023)


@pytest.mark.parametrize(
    ("last", "technology", "warns"), [(2033, "other", False), (2034, "other", True), (2034, "wind", False)]
)
def test_a_plan_that_outlasts_the_first_crediting_period(grid, last, technology, warns):
    margins = {"operating_margin": "1 tCO2/MWh", "build_margin": "0.5 tCO2/MWh"}
    assert warned(grid(end=date(last, 12, 31), technology=technology, **margins), "more than ten years") == warns
