"""TOOL07 step 6, and a grid that is kept in a file of its own."""

import json
import shutil

import pytest
from pytest import approx

from grid_support import factor, plant, warned
from mrvkit import InputError, NotEligible, calculate
from mrvkit_testing import check_project
from support import EXAMPLES

PUBLISHED = {"operating_margin": "0.8 tCO2/MWh", "build_margin": "0.4 tCO2/MWh"}
# An average margin of 0.6.
YEARS = [{"year": 2024, "generation": "750 MWh", "must_run_generation": "250 MWh", "emissions": "600 tCO2"}]
# The example grid, from the IPCC's lower limits in tCO2 for each tonne, and its rows in kt and GWh.
COAL, GAS, DIESEL = 19.9 * 0.0895, 46.5 * 0.0543, 41.4 * 0.0726
OPERATING = ((2430 + 2410 + 2340) * COAL + (363 + 374 + 385) * GAS + (42 + 34 + 28) * DIESEL) / (8000 + 8000 + 7900)
BUILD = (100 * GAS + 490 * COAL) / (100 + 200 + 700 + 1200 + 400)


@pytest.mark.parametrize(
    ("keys", "weight"),
    [
        ({}, 0.75),
        ({"technology": "solar", "crediting_period": 3}, 0.75),
        ({"technology": "hydro"}, 0.5),
        ({"technology": "other", "crediting_period": 2}, 0.25),
        ({"om_weight": "60 %"}, 0.6),
    ],
)
def test_weights(grid, keys, weight):
    result = grid(**PUBLISHED, **keys)
    assert factor(result) == approx(0.8 * weight + 0.4 * (1 - weight))
    assert warned(result, "para 87") == ("om_weight" in keys)


@pytest.mark.parametrize(
    ("keys", "expected"),
    [
        ({"simplified": "least-developed-country"}, 0.6),
        ({"simplified": "isolated"}, 0.6),
        ({"simplified": "default-build-margin", "renewable_share": 0.1, "natural_gas_used": True}, 0.45 + 0.326 / 4),
        ({"simplified": "default-build-margin", "renewable_share": 0.1, "natural_gas_used": False}, 0.45 + 0.568 / 4),
        ({"simplified": "default-build-margin", "renewable_share": 0.2}, 0.45),
    ],
)
def test_simplified(grid, keys, expected):
    assert factor(grid(years=YEARS, **keys)) == approx(expected)


@pytest.mark.parametrize(
    ("isolated", "expected"),
    [
        ({"plants": "liquid-fuel"}, 0.75 * 0.79 + 0.25 * 0.58),
        ({"plants": "mixed", "gaseous_fuel": False}, 0.4),
        ({"plants": "mixed", "gaseous_fuel": True}, 0.32),
        ({"plants": "combined-cycle", "gaseous_fuel": False}, 0.27),
        ({"plants": "combined-cycle", "gaseous_fuel": True}, 0.2),
        (
            {"liquid_or_solid": "1 MWh", "liquid_combined_cycle": "2 MWh", "gas_open_cycle": "3 MWh"}
            | {"gas_combined_cycle": "4 MWh", "renewable": "10 MWh"},
            (0.7375 + 2 * 0.42 + 3 * 0.47 + 4 * 0.32) / 20,
        ),
    ],
)
def test_isolated(grid, isolated, expected):
    assert factor(grid(simplified="isolated", isolated=isolated)) == approx(expected)


def test_the_simplified_margin_is_a_last_resort(grid):
    with pytest.raises(NotEligible, match="para 84"):
        grid(simplified="small-island", year=2024, plants=[plant("P", 1, 1, 2020)])
    with pytest.raises(InputError, match="para 92"):
        grid(simplified="small-island", years=YEARS, method="simple")


def test_the_example_grid(registry):
    result = check_project(EXAMPLES / "grid" / "wind.toml", registry)
    assert float(result.reductions) == approx(100_000 * (0.75 * OPERATING + 0.25 * BUILD))
    assert result.warnings == ()


@pytest.fixture
def folder(mrv, tmp_path):
    return shutil.copytree(EXAMPLES / "grid", tmp_path / "grid")


def test_a_grid_is_shown_with_no_project(mrv, folder):
    shown = json.loads(mrv("factors", "grid/grid.toml", "--set", "technology=hydro", "--json").stdout)
    assert float(shown["factor"]) == approx((OPERATING + BUILD) / 2)
    assert float(shown["terms"]["EF_grid,BM"]) == approx(BUILD)
    assert "Step (a)" in mrv("factors", "grid/grid.toml", "--units", "--set", "crediting_period=2").stdout
    assert "no generation for 2019" in mrv("factors", "grid/grid.toml", "--set", "year=2019", code=2).stderr
    assert not (folder.parent / "mrv.db").exists()


def test_a_shared_grid_is_stored_and_reported(mrv, folder, tmp_path):
    project = (folder / "wind.toml").read_text().replace('"grid.toml"', '"grid/grid.toml"')
    (tmp_path / "p.toml").write_text(project)
    mrv("calc", "p.toml")
    shutil.rmtree(folder)
    assert "identical at depth 3" in mrv("replay", 1).stdout
    assert "FC[18 items]" in " ".join(mrv("uncertainty", 1).stdout.split())
    for name in ("r.md", "r.html"):
        mrv("report", 1, "-o", name)
        text = (tmp_path / name).read_text(encoding="utf-8")
        assert "Windy Ridge, 2024" in text
        assert "A CDM project" in text


def test_a_monitoring_report_keeps_the_plan_s_grid(folder, tmp_path, registry):
    inputs = '[inputs]\nelectricity_generated = "1 MWh"\nelectricity_consumed = "0 MWh"'
    (tmp_path / "m.toml").write_text(f'extends = "grid/wind.toml"\nstage = "monitored"\nsource = "Meter"\n{inputs}')
    result = calculate(tmp_path / "m.toml", registry=registry)
    assert float(result.reductions) == approx(0.75 * OPERATING + 0.25 * BUILD)


def test_a_fault_names_the_grid_s_file_or_the_row(mrv, folder):
    plants = folder / "plants.csv"
    plants.write_text(plants.read_text().replace("diesel", "dizel"))
    assert "plants.csv: row 5" in mrv("calc", "grid/wind.toml", code=2).stderr
    (folder / "grid.toml").write_text('operating_margin = "1 MWh"')
    assert "grid.toml" in mrv("calc", "grid/wind.toml", code=2).stderr


def test_a_plan_of_several_years_takes_the_grid_s_figures_as_they_are(folder, registry):
    project = folder / "wind.toml"
    text = project.read_text().replace("end = 2025", "end = 2027")
    by_year = '{ by_year = { 2025 = "1 GWh", 2026 = "2 GWh", 2027 = "4 GWh" } }'
    project.write_text(text.replace('"100,000 MWh"', by_year).replace('"0 MWh"', '"0 MWh/yr"'))
    result = check_project(project, registry)
    assert float(result.reductions) == approx(7000 * (0.75 * OPERATING + 0.25 * BUILD))
    assert (result.warnings, result.shared_by_days, len(result.selections)) == ((), (), 4)
