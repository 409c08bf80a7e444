"""A project's years, from a lifetime plan to what is printed, drawn and exported."""

import json
import shutil
from decimal import Decimal
from pathlib import Path
from random import Random

import pytest

from faults_support import OUTCOMES
from mrvkit import calculate
from mrvkit.analysis import difference
from mrvkit_app.documents.workbook import write_workbook
from procedure_support import asked, calc, measure
from reference.methodologies import CASES
from reference.projects import random_report
from spreadsheets import Workbook
from support import EXAMPLES, wind_project

pytestmark = pytest.mark.usefixtures("mrv")


@pytest.fixture
def park(mrv, tmp_path):
    """Entry 1 is the plan, 3 and 4 are from readings, and 5 is from a typed total. All three are verified."""
    shutil.copytree(EXAMPLES / "solar-park", tmp_path, dirs_exist_ok=True)
    mrv("calc", "plan.toml")
    mrv("plan", 1, "--agree-with", "borrower")
    for name in ("year-1", "year-2", "year-3-corrected"):
        assert asked("calc", f"{name}.toml")["warnings"] == []
    for entry in (3, 4, 5):
        mrv("review", "sign-off", entry, "--by", "verifier")


def test_a_result_meets_the_plan_for_its_own_twelve_months(park):
    found = asked("diff", 1, 4)
    tonnes = {
        change["key"] or change["kind"]: Decimal(change["tonnes"]) for change in found["changes"] if change["tonnes"]
    }
    assert float(found["same_days"]) == pytest.approx((120_000 * 0.995 - 400) * 0.5)
    assert sum(tonnes.values()) == pytest.approx(Decimal(found["difference"]))
    del tonnes["period"]
    assert tonnes == pytest.approx({"inputs.electricity_generated": -300, "inputs.electricity_consumed": 10})
    planned = sum((120_000 * 0.995**year - 400) * 0.5 for year in range(3))
    assert float(asked("status", "sunfield")["same_days"]["planned"]) == pytest.approx(planned)


def test_more_days_are_no_lead_over_the_plan(mrv):
    calc(mwh=3650, year=2025)
    measure(mwh=4000, year=2025, end="2026-02-19")
    found = asked("diff", 1, 2)
    assert (found["difference"], found["same_days"], found["like_for_like"]) == ("175", "2075", "-75")
    assert "3.6% below entry 1" in mrv("diff", 1, 2).stdout


def test_a_plan_that_ends_within_a_result_is_not_compared_in_silence(mrv):
    calc(end="2024-06-30"), measure(mwh=1500)
    assert "same_days" not in asked("status", "wind")
    assert "no figure for 184 of those days" in mrv("diff", 1, 2).stdout


def test_a_result_may_come_before_its_plan_in_a_diff(park):
    forward, back = asked("diff", 1, 4), asked("diff", 4, 1)
    assert Decimal(back["like_for_like"]) == -Decimal(forward["like_for_like"]) == pytest.approx(290)


def test_a_changed_lifetime_gets_its_own_tonnes(registry):
    text = (EXAMPLES.parent / "tests" / "projects" / "acm0012-grid.toml").read_text(encoding="utf-8")
    before = calculate(EXAMPLES.parent / "tests" / "projects" / "acm0012-grid.toml", registry=registry)
    (lifetime,) = (item.value for item in before.inputs if item.key == "inputs.equipment_lifetime_end")
    period = before.project.period
    Path("short.toml").write_text(text.replace(lifetime, f"{period.start.year}-06-30"), encoding="utf-8")
    (change,) = (each for each in difference(before, calculate("short.toml", registry=registry)).changes if each.tonnes)
    assert (change.kind, change.name) == ("date", "inputs.equipment_lifetime_end")
    assert change.tonnes == pytest.approx(-before.baseline * 184 / period.day_count)


def test_the_portfolio_and_the_disclosure_have_vintages_and_the_lenders_part(park, mrv):
    years = {row["year"]: row for row in asked("portfolio")["by_year"]}
    assert (years[2022]["verified"], years[2022]["attributed"]["verified"]) == ("26102.5", "7830.75")
    assert [year for year, row in years.items() if row.get("shared_by_days")] == [2024, 2025]
    public = asked("disclose", "-o", "public.html")
    assert (public["verified"], public["attributed"]) == ("175620", "52686")
    assert [figure["shared_by_days"] for figure in public["figures"]] == [False, False, True]
    mrv("portfolio", "-o", "all.html"), mrv("report", "sunfield", "-o", "p.html"), mrv("report", 5, "-o", "5.md")
    pages = [Path(name).read_text(encoding="utf-8") for name in ("public.html", "all.html", "p.html", "5.md")]
    shown = [mrv(*command).stdout for command in (["status", "sunfield"], ["portfolio"], ["explain", 5], ["disclose"])]
    assert all("shared between its years by their days" in text for text in (*pages, *shown))
    assert "by their days" not in mrv("explain", 3).stdout


def test_a_confidential_projects_share_is_not_published(mrv):
    for name, mwh in (("a", 810), ("b", 820)):
        mrv("plan", calc(id=name)["entry"], "--agree-with", "borrower")
        entry = measure(
            id=name,
            mwh=mwh,
            head='confidential = true\nfinance_share = "10 %"' if name == "a" else "confidential = true",
        )["entry"]
        mrv("review", "sign-off", entry, "--by", "verifier")
    assert "attributed" not in json.dumps(asked("disclose"))


def test_the_projects_report_links_to_every_entry(park, mrv):
    mrv("review", "raise", 5, "Send the <b>invoices</b>", "--by", "verifier")
    mrv("report", "Sunfield", "-o", "my park.html")
    page = Path("my park.html").read_text(encoding="utf-8")
    assert "Send the &lt;b&gt;invoices" in page and "26,102.50" in page
    for entry in (1, 3, 4, 5):
        assert f'href="my%20park-reports/entry-{entry}.html"' in page
    assert "Verified by verifier" in Path("my park-reports/entry-3.html").read_text(encoding="utf-8")
    assert "hydro" not in Path("my park-reports/entry-3.html").read_text(encoding="utf-8").lower()
    assert "sunfield" in mrv("report", "sunfeld", "-o", "x.html", code=2).stderr


def test_a_fixed_value_is_compared_with_the_plans_own_year(mrv):
    factors = '{ by_year = { 2024 = "0.6 tCO2/MWh", 2025 = "0.4 tCO2/MWh" } }'
    mrv("plan", calc(end="2025-12-31", generated='"1000 MWh/yr"', factor=factors)["entry"], "--agree-with", "borrower")
    assert measure("--dry-run", year=2025, factor='"0.4 tCO2/MWh"')["warnings"] == []
    (flag,) = measure("--dry-run", year=2025, factor='"0.6 tCO2/MWh"')["warnings"]
    assert "0.6 tCO2/MWh differs from 0.4 tCO2/MWh" in flag
    assert "exactly the planned value" in measure(year=2025, mwh=1000, factor='"0.4 tCO2/MWh"')["warnings"][0]


def test_libreoffice_reaches_each_year_from_the_formulas_alone(park, mrv, registry, recalculated):
    files = [
        row["file"] for name, row in OUTCOMES.items() if name.startswith(("years-", "time-")) and row["reductions"]
    ]
    files += [
        random_report(Random(name), CASES[name], Path(name)).write(Path(f"{name}.toml"), "monitored") for name in CASES
    ]
    files += [Path(name) for name in ("plan.toml", "year-1.toml", "year-3-corrected.toml")]
    factors = '{ by_year = { 2022 = "0.6 tCO2/MWh", 2023 = "0.5 tCO2/MWh", 2024 = "0.4 tCO2/MWh" } }'
    generated = '{ readings = "meters.csv", column = "Exported (MWh)" }'
    files.append(wind_project("mixed.toml", start="2022-07-15", end="2024-06-30", generated=generated, factor=factors))
    capped = OUTCOMES["years-cap-each-year"]["file"]
    shutil.copy(capped.with_name("two-years.csv"), ".")
    Path("capped.toml").write_text(capped.read_text().replace("2022-01-01", "2022-07-01"))
    calculations, workbooks = {}, {}
    for path in (*files, Path("capped.toml")):
        calculations[path] = calculate(path, registry=registry)
        write_workbook(calculations[path], "w.xlsx")
        workbooks[path] = Workbook(Path("w.xlsx")), {}
    # A thousand MWh more in the first month, which is in 2022.
    workbooks["edited"] = (
        workbooks[Path("year-1.toml")][0],
        {("By month", cell): 9100 for cell in _cells_of(workbooks[Path("year-1.toml")][0], 8100)},
    )
    for name in ("sunfield.xlsx", "all.xlsx"):
        mrv(*(["portfolio"] if name == "all.xlsx" else ["report", "sunfield"]), "-o", name)
        workbooks[name] = Workbook(Path(name)), {}
    results = recalculated(workbooks)
    for path, calculation in calculations.items():
        assert results[path]["status"].startswith("Agrees"), path
        for year, amount in calculation.by_year.items() if calculation.vintages else ():
            assert results[path][f"reductions_in_{year}"] == pytest.approx(float(amount), rel=1e-11), path
    edited = results["edited"]
    assert (edited["reductions"], edited["reductions_in_2022"], edited["reductions_in_2023"]) == (
        58510,
        26602.5,
        31907.5,
    )
    assert edited["status"].startswith("Edited")
    total = next(row for row in results["sunfield.xlsx"].rows("Monitored") if row[0] == "Total")
    assert total[2:] == pytest.approx([176182.5, 562.5, 0, 175620, "", 52686])
    assert results["all.xlsx"].reader.sheet_names[0] == "By project"
    assert results["all.xlsx"].rows("By project")[-1][1:4] == pytest.approx([1140674.24, 175620, 175620])


def _cells_of(workbook, value):
    first = workbook.rows("By month")[6]
    return [f"{chr(ord('A') + first.index(value))}7"]


def ems(name, head, equipment):
    Path(name).write_text(
        f'{head}\nsource = "Invented"\n[inputs]\nelectricity_factor = "0.5 tCO2/MWh"\n'
        f'equipment = [{{ category = "HVAC", name = "Chillers", {equipment} }}]'
    )
    return asked("calc", name)


def test_a_yearly_reference_that_every_year_repeats_is_no_copied_file(mrv):
    head = 'id = "t"\nmethodology = "jmrv-ems"\nstage = "monitored"\nperiod = {{ start = {0}-01-01, end = {0}-12-31 }}'
    used = 'consumption = "{} MWh", baseline_consumption = "9,612.4 MWh"'
    ems("a.toml", head.format(2021), used.format("8,211.7"))
    assert ems("b.toml", head.format(2022), used.format("8,054.2"))["alerts"] == []
    assert "exactly those of entry" in ems("c.toml", head.format(2023), used.format("8,054.2"))["alerts"][0]


def test_the_monitoring_plan_adds_up_a_count_and_averages_a_level(mrv):
    Path("plan.toml").write_text(
        'id = "t"\nmethodology = "jmrv-modal-shift"\nstage = "planned"\nsource = "Invented"\n'
        "period = { start = 2021-01-01, end = 2022-12-31 }\n[inputs]\n"
        "passengers = { by_year = { 2021 = 60000000, 2022 = 90000000 } }\n"
        'trip_distance = { by_year = { 2021 = "8 km", 2022 = "9 km" } }\n'
        'electricity_consumed = "10,000 MWh/yr"\nelectricity_factor = "0.5 tCO2/MWh"\n'
        'baseline_modes = [{ vehicle = "bus-diesel", share = "100 %" }]'
    )
    mrv("calc", "plan.toml")
    planned = [item["planned"] for item in asked("plan", 1)["body"]["items"]]
    assert planned[:2] == ["150,000,000 over the period", "8.5 km on average"]


def test_a_waste_plant_that_runs_to_plan_shows_no_shortfall(registry):
    def calculated(stage, end, waste):
        Path("waste.toml").write_text(
            f'id = "w"\nmethodology = "jmrv-waste"\nstage = "{stage}"\nsource = "Invented"\n'
            f"period = {{ start = 2025-01-01, end = {end}-12-31 }}\n[inputs]\nwaste_treated = {waste}\n"
            'treatment = "landfill-gas"\nproject_years = 20\nbaseline_mcf = 1\nclimate = "tropical-wet"\n'
            'composition = [{ waste = "food", share = 1 }]'
        )
        return calculate("waste.toml", registry=registry).by_year[2025]

    tonnages = ", ".join(f'{year} = "{300 if year == 2025 else 500} kt"' for year in range(2025, 2045))
    planned = calculated("planned", 2044, f"{{ by_year = {{ {tonnages} }} }}")
    assert float(calculated("monitored", 2025, '"300 kt"') / planned) == pytest.approx(1, abs=0.01)
