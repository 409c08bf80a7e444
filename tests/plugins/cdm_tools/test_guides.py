"""The examples in the guides to the tools calculate."""

import re
import shutil
import tomllib

import pytest
from pytest import approx

from mrvkit import Document, Files, calculate_from
from support import EXAMPLES, ROOT


def blocks(page, language="toml"):
    text = (ROOT / "docs" / page).read_text(encoding="utf-8")
    return re.findall(rf"^```{language}\n(.*?)^```", text, re.DOTALL | re.MULTILINE)


@pytest.fixture
def run(registry, tmp_path):
    def run(example, *texts):
        content = tomllib.loads((EXAMPLES / example).read_text(encoding="utf-8"))
        for stated in map(tomllib.loads, texts):
            content["inputs"] |= stated.get("inputs", stated)
        return calculate_from(Document("p.toml", content), Files.in_folder(tmp_path), registry=registry)

    return run


def test_the_other_tools(run):
    result = run("acm0012.toml", *blocks("cdm-tools.md"))
    assert float(result.project_emissions) == approx(310 * 200 * 43.3 * 0.0748 / 900 + 8.6 * 44 / 12 + 900 * 0.0583)
    assert sum("TOOL" in check.ref for check in result.checks) == 5


def test_a_grid_s_factor(run, tmp_path, grid):
    shutil.copytree(EXAMPLES / "grid", tmp_path, dirs_exist_ok=True)
    published, shared, totals, stations = blocks("grid-factor.md")
    assert run("grid/wind.toml", published).whole_tonnes == 49_115
    assert run("grid/wind.toml", shared).selections
    assert float(grid(**tomllib.loads(totals)).reductions) == approx(750 * 15_930 / 23_900 + 250 * 1125 / 2600)
    headings = ",".join(f"{year} GWh,{year} tCO2" for year in ("2022-23", "2023-24", "2024-25"))
    rows = "A,0,,10,9000,10,9000,10,9000\nA,1,2001-01-01,,,,,,\nA,2,2020-01-01,,,,,4,2000\n"
    (tmp_path / "authority.csv").write_text(f"Name,Unit no,Commissioned,{headings}\n{rows}")
    assert float(grid(**tomllib.loads(stations)).reductions) == approx(750 * 0.9 + 250 * 0.5)


def test_a_list(run, tmp_path):
    (tmp_path / "fuels.csv").write_text(blocks("lists.md", "csv")[0])
    result = run("acm0012.toml", blocks("lists.md")[0].splitlines()[-1], "supplementary_electricity = []")
    assert float(result.project_emissions) == approx(12.5 * 43.3 * 0.0748 + 40 * 50.4 * 0.0583)


def test_a_captive_plant_s_fuel_in_the_wrong_unit(run):
    captive = blocks("cdm-tools.md")[0]
    assert not run("acm0012.toml", captive).alerts
    assert "captive plants emit" in run("acm0012.toml", captive.replace("200 t", "200 kg")).alerts[0]
