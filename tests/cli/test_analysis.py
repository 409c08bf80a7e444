import json

from support import wind_project


def test_diff_of_plan_and_result(mrv):
    mrv("calc", wind_project("plan.toml"), wind_project("result.toml", stage="monitored", generated='"900 MWh"'))
    text = mrv("diff", 1, 2).stdout
    assert "-50.00" in next(line for line in text.splitlines() if line.startswith("EG_y"))
    assert "monitored" in text
    found = json.loads(mrv("diff", 1, 2, "--json").stdout)
    assert (found["difference"], [change["tonnes"] for change in found["changes"]]) == ("-50", ["-50", None])


def test_uncertainty_names_the_range_and_what_it_leaves_out(mrv):
    mrv("calc", wind_project("p.toml", generated='{ value = "1000 MWh", uncertainty = "2 %" }'))
    text = mrv("uncertainty", 1).stdout
    assert "490.00 to 510.00" in text
    assert "not in the range: EF_elec" in text
    found = json.loads(mrv("uncertainty", 1, "--json").stdout)
    assert (found["low"], found["drivers"][0]["share"]) == ("490", "1")
