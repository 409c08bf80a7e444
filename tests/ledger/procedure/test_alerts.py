"""Alerts against the ledger, and the gate that they put before a sign-off."""

import json
from pathlib import Path

import pytest
from python_calamine import CalamineWorkbook

from faults_support import restore_first_release_ledger
from mrvkit_ledger import Ledger
from procedure_support import agreed, asked, calc, measure, refused, totals, verified

EXTERNAL = ("--stage", "monitored", "--institution", "A", "--mechanism", "B", "--equivalence", "C")


def external(project, tonnes, year=2024):
    period = ("--period", f"{year}-01-01", f"{year}-12-31")
    return asked("external", project, "--reductions", f"{tonnes} tCO2e", *period, *EXTERNAL)


def sign_off(number, *options):
    return "review", "sign-off", number, "--by", "verifier", *options


@pytest.mark.parametrize(
    ("mwh", "end", "alerts"),
    [(2900, "2024-12-31", 0), (3100, "2024-12-31", 1), (400, "2024-01-31", 0), (1000, "2024-01-31", 1)],
)
def test_a_result_is_compared_with_its_plan_day_for_day(mrv, mwh, end, alerts):
    agreed()
    result = measure(mwh=mwh, end=end)
    assert len(result["alerts"]) == alerts
    assert result["warnings"][:alerts] == result["alerts"]


def test_a_result_is_compared_with_earlier_periods_but_may_grow_into_its_plan(mrv):
    measure(id="alone", mwh=100)
    assert "8 times the 50 tCO2e that the best earlier period" in measure(id="alone", year=2025)["alerts"][0]
    agreed()
    measure(mwh=101)
    assert measure(mwh=900, year=2025)["alerts"] == []


@pytest.mark.parametrize(
    ("first", "second", "alike"),
    [("ridge-wind", "ridge_wind", 1), ("ridge-wind", "Ridge Wind", 1), ("plant-1-2", "plant-12", 0), ("a-1", "A-1", 0)],
)
def test_an_id_that_looks_like_another(mrv, first, second, alike):
    calc(id=first)
    assert len(calc(id=second)["alerts"]) == alike


def test_the_same_figures_under_another_id(mrv):
    measure()
    for twin in (
        measure(id="typed"),
        measure(id="other-factor", factor='"0.6 tCO2/MWh"'),
        measure(id="other-unit", generated='"0.8 GWh"'),
        external("partner", 400),
    ):
        (alert,) = twin["alerts"]
        assert "in entry 1." in alert and "wind" not in alert
    assert measure(id="later", year=2025)["alerts"] == measure(id="larger", mwh=801)["alerts"] == []


def test_last_year_s_measurements_with_other_dates(mrv):
    measure()
    assert "only the dates were changed" in measure(year=2025, factor='"0.48 tCO2/MWh"')["alerts"][0]
    assert measure("--supersedes", 1)["alerts"] != []  # 2025 still has them
    external("partner", 77)
    assert "only the dates" in external("partner", 77, 2025)["alerts"][0]


def test_a_correction_is_not_compared_with_what_it_corrects(mrv):
    measure()
    assert measure("--supersedes", 1)["alerts"] == []


def test_an_open_alert_stops_the_sign_off_and_an_accepted_one_is_shown_everywhere(mrv, tmp_path):
    agreed()
    number = measure(mwh=5000)["entry"]
    assert "Alert 1: the reductions of 2,500 tCO2e are 5 times the 500 tCO2e" in refused(*sign_off(number))
    assert "has no alert 2" in refused(*sign_off(number, "--accept", 2, "Why"), code=2)
    assert "the reason is empty" in refused(*sign_off(number, "--accept", 1, " "), code=2)
    assert asked("status", "wind")["state"] == "alerts open"
    assert mrv("explain", number).stdout.startswith("ALERTS\n  1. the reductions of 2,500")
    mrv(*sign_off(number, "--accept", 1, "Four more turbines"))
    assert totals()[2] == "2500"
    shown = [mrv(*command).stdout for command in (["explain", number], ["status", "wind"], ["disclose"])]
    for name, command in {"r.html": ["report", number], "r.md": ["report", number], "p.html": ["portfolio"]}.items():
        mrv(*command, "-o", name)
        shown.append((tmp_path / name).read_text(encoding="utf-8"))
    mrv("report", number, "-o", "r.xlsx")
    shown.append(str(CalamineWorkbook.from_path(tmp_path / "r.xlsx").get_sheet_by_index(0).to_python()))
    assert ["Four more turbines" in text for text in shown] == [True] * 7
    mrv("review", "raise", number, "Only three were built", "--by", "verifier")
    assert "Accepted" not in asked("status", "wind")["alerts"][0]


def test_a_physical_alert_stops_the_sign_off_too(mrv):
    calc(generated='"120 TWh"')
    mrv("plan", 1, "--agree-with", "borrower")
    error = refused(*sign_off(measure(generated='"114000000 MWh"')["entry"]))
    assert "12,978 MW on average, from one wind farm" in error and "kWh typed as MWh" in error


def test_an_entry_of_the_first_release_is_checked_at_its_sign_off(mrv, tmp_path):
    with Ledger(restore_first_release_ledger(tmp_path / "mrv.db")) as ledger:
        number = next(entry.number for entry in ledger.entries(project="alert-cap-output-slip"))
    mrv("fund", "plan", "line", "--reductions", "1 tCO2e", "--period", "2023-01-01", "2023-12-31", "--source", "A")
    mrv("fund", "attach", "line", "alert-cap-output-slip")
    assert "1,000 times the energy that the cap says is recovered" in refused(*sign_off(number))
    mrv("verify")


def test_the_plan_s_counterparty_is_warned(mrv):
    agreed()
    number = measure()["entry"]
    assert "is not independent" in mrv("review", "sign-off", number, "--by", "Borrower").stderr


def test_a_disclosure_that_is_or_becomes_out_of_date(mrv):
    number = verified()
    mrv("change", "wind", "A turbine burned", "--date", "2024-06-01")
    assert "awaits a new measurement" in mrv("disclose", "-o", "public.html").stderr
    assert "which is now out of date" in mrv("withdraw", number, "--reason", "Wrong meter").stderr
    assert any("has since been withdrawn. Make a new disclosure" in step for step in asked("status", "wind")["next"])


def test_a_plan_that_drops_days_of_another(mrv):
    calc()
    (warning,) = calc(start="2024-12-31", end="2025-12-30")["warnings"]
    assert "no longer any plan for 2024-01-01 to 2024-12-30" in warning
    assert calc(start="2024-12-01", end="2025-12-31", generated='"1000 MWh/yr"')["warnings"] == []
    assert json.loads(mrv("verify", "--json").stdout)["entries"] == 3


def test_a_copy_is_found_in_another_unit_or_by_its_main_total(mrv):
    measure(mwh="7913.4")
    assert "exactly those of entry 1" in measure("--dry-run", year=2025, generated='"7.9134 GWh"')["alerts"][0]
    consumed = 'electricity_consumed = "29 MWh"'
    assert "exactly those of entry 1" in measure("--dry-run", year=2025, mwh="7913.4", more=consumed)["alerts"][0]
    assert "in entry 1" in measure("--dry-run", id="twin", start="2024-01-02", mwh="7913.4", more=consumed)["alerts"][0]
    assert measure(id="other", year=2025, mwh="7913.4")["alerts"] == []


@pytest.mark.parametrize(
    ("tonnes", "words"), [(3956, "same reductions"), (3957, "same reductions"), (10**10, "any one project")]
)
def test_another_institutions_figure_is_screened_too(mrv, tonnes, words):
    measure(mwh="7913.4")
    said = mrv(
        *("external", "twin", "--stage", "monitored", "--period", "2024-01-01", "2024-12-31"),
        *(
            "--reductions",
            f"{tonnes} tCO2e",
            "--institution",
            "A bank",
            "--mechanism",
            "Its own",
            "--equivalence",
            "Yes",
        ),
    )
    assert words in said.stderr


def test_the_id_that_came_first_is_not_blamed(mrv):
    calc(id="ridge-wind"), calc(id="ridge_wind")
    assert calc(id="ridge-wind", mwh=1100)["alerts"] == []
    assert calc(id="ridge_wind", mwh=1200)["alerts"]


def test_a_monitored_file_keeps_the_capacity_of_its_plan(mrv):
    calc(generated='{ value = "7900 MWh", capacity = "3 MW" }')
    Path("q.toml").write_text(
        'extends = "project.toml"\nstage = "monitored"\nperiod = { start = 2024-01-01, end = 2024-03-31 }\n'
        'inputs = { electricity_generated = "10500 MWh", electricity_consumed = "0 MWh" }'
    )
    assert "load factor" in asked("calc", "q.toml")["alerts"][0]
