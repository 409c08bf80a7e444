import json
import re
from decimal import Decimal
from pathlib import Path

import pytest

from mrvkit import Value, fixed
from mrvkit_app.documents.charts import Bar, placed
from mrvkit_app.documents.entry_report import render_markdown
from support import EXAMPLES, tamper, wind_project


def words(path):
    text = Path(path).read_text("utf-8")
    return " ".join(re.sub(r"<style>.*?</style>|<[^>]*>|[*`\\]", "", text, flags=re.DOTALL).split())


@pytest.mark.parametrize("name", ["r.html", "r.md"])
def test_the_report_has_the_result_its_working_and_its_basis(mrv, name):
    mrv("calc", EXAMPLES / "jcm-cement-whr.toml")
    written = json.loads(mrv("report", 1, "-o", name, "--json").stdout)
    assert (written["file"], written["format"]) == (name, name[2:])
    text = words(name).replace("₂", "2")
    for expected in (
        "32,709 tCO2e",
        "57,749.6 MWh × 0.5664 tCO2/MWh",
        "Nameplates of the pumps and fans",
        "The kiln had no such system before",
        "It burns no fossil fuel",
        "count both its first and its last date",
        json.loads(mrv("explain", 1, "--json").stdout)["hash"],
    ):
        assert expected in text


@pytest.mark.parametrize("name", ["r.html", "r.md"])
def test_the_range_says_what_it_leaves_out(mrv, name):
    mrv("calc", wind_project("p.toml", generated='{ value = "1000 MWh", uncertainty = "10 %" }'))
    mrv("report", 1, "-o", name)
    assert "95% range of 450 to 550" in words(name)
    assert re.search("no stated uncertainty: EF_?elec", words(name))


@pytest.mark.parametrize("name", ["r.html", "r.md"])
def test_warnings_and_corrections_are_shown(mrv, name):
    path = wind_project("p.toml", more='electricity_consumed = "3000 MWh"')
    mrv("calc", path)
    mrv("calc", path, "--supersedes", 1, "--reason", "A meter was misread")
    mrv("report", 2, "-o", name)
    for expected in ("emits more than its baseline", "the reductions are negative", "entry 1: A meter was misread"):
        assert expected in words(name)
    assert "entry 1 was superseded by entry 2" in mrv("report", 1, "-o", name).stderr


def test_a_confidential_project_is_marked(mrv):
    path = wind_project("p.toml")
    path.write_text("confidential = true\n" + path.read_text())
    mrv("calc", path)
    mrv("report", 1, "-o", "r.html")
    assert "Confidential" in words("r.html")


@pytest.mark.parametrize("suffix", ["html", "md", "xlsx"])
def test_an_entry_always_gives_the_same_bytes(mrv, suffix):
    mrv("calc", wind_project("p.toml"))
    mrv("report", 1, "-o", f"first.{suffix}")
    Path("p.toml").unlink()
    mrv("report", 1, "-o", f"SECOND.{suffix.upper()}")
    assert Path(f"first.{suffix}").read_bytes() == Path(f"SECOND.{suffix.upper()}").read_bytes()


@pytest.mark.parametrize(
    ("number", "name", "message"),
    [(1, "r.pdf", ".html, .md or .xlsx"), (2, "r.html", "entry 2"), (1, "no/r.xlsx", "a folder that exists")],
)
def test_bad_usage_writes_nothing(mrv, number, name, message):
    mrv("calc", wind_project("p.toml"))
    before = set(Path().iterdir())
    assert message in mrv("report", number, "-o", name, code=2).stderr
    assert set(Path().iterdir()) == before


def test_an_altered_entry_gives_no_report(mrv):
    mrv("calc", wind_project("p.toml"))
    tamper("mrv.db", f"UPDATE entries SET hash = '{'1' * 64}'")
    Path("r.html").write_text("earlier")
    mrv("report", 1, "-o", "r.html", code=1)
    assert Path("r.html").read_text() == "earlier"


def test_two_figures_of_one_name_are_told_apart(trial):
    class Inputs:
        before: Value = fixed("m", "tCO2e", "Before")
        after: Value = fixed("m", "tCO2e", "After")

    entry = trial(Inputs, lambda inputs, _: inputs.before - inputs.after, 'before = "5 tCO2e"\nafter = "2 tCO2e"')
    report = render_markdown(entry)
    assert "= m − m[#2]\n" in report
    assert "| `m[#2]` | After | 2 tCO₂e |" in report


def test_bars_share_one_scale_that_takes_in_zero():
    bars = [Bar("Baseline", Decimal(60)), Bar("Project", Decimal(-100), Decimal(60)), Bar("Net", Decimal(-40))]
    assert [row[1:] for row in placed(bars)] == [
        ("40.00%", "60.00%", "40.00%"),
        ("0.00%", "100.00%", "40.00%"),
        ("0.00%", "40.00%", "40.00%"),
    ]
    assert placed([Bar("Nothing", Decimal(0))])[0][1:] == ("0.00%", "0.00%", "0.00%")
