import json
import re

import pytest

from support import EXAMPLES, ROOT, wind_project

CEMENT = [EXAMPLES / "cement" / f"{name}.toml" for name in ("jcm", "climate-fit", "jmrv", "acm0012")]


def test_the_cement_works_comes_out_as_its_page_says(mrv, tmp_path):
    credited = [74000 - 1.85 * 8760, 74000 - 9700, 74000 - 9700, 74000 * 3800 / 4000 - 9700 * 1.2]
    expected = [power * factor for power, factor in zip(credited, (0.56, 0.351, 0.48, 0.56), strict=True)]
    result = mrv("compare", *CEMENT, "--json")
    assert [float(c["reductions"]) for c in json.loads(result.stdout)["calculations"]] == pytest.approx(expected)
    figures = [f"{tonnes:,.2f}" for tonnes in expected]
    assert " | ".join(figures) in (ROOT / "docs" / "comparison.md").read_text(encoding="utf-8")
    assert re.search("Reductions +" + " +".join(figures), mrv("compare", *CEMENT).stdout)
    assert (result.stderr, list(tmp_path.iterdir())) == ("", [])


def test_figures_line_up_in_one_unit(mrv):
    wind_project("a.toml", consumed="")
    wind_project("b.toml", generated='"3 GWh"', more='electricity_consumed = "10 MWh"')
    terms = {term["name"]: term for term in json.loads(mrv("compare", "a.toml", "b.toml", "--json").stdout)["terms"]}
    assert (terms["electricity_generated"]["values"], terms["electricity_generated"]["unit"]) == (
        ["1000", "3000"],
        "MWh",
    )
    assert (terms["PE_EC,y"]["values"], terms["PE_EC,y"]["part"]) == ([None, "5"], "project_emissions")


def test_a_bad_file_is_reported_and_unequal_periods_get_a_warning(mrv):
    wind_project("a.toml")
    wind_project("b.toml", end="2024-01-31")
    result = mrv("compare", "a.toml", "missing.toml", "b.toml", code=2)
    assert "missing.toml" in result.stderr and "periods differ" in result.stderr
    assert re.search(r"Reductions +500.00 +500.00", result.stdout)
