"""The agreed plan of entry 1 has 500 tCO2e for 2024. A trial at 700 MWh has 350."""

import shutil
from pathlib import Path

import pytest

from ledger_support import rewrite
from mrvkit_ledger.proof import check_bundle
from procedure_support import agreed, asked, calc, measure, totals


def codes(result):
    return [notice["code"] for notice in result["notices"]]


def withdraw(number):
    return asked("withdraw", number, "--reason", "A trial")


@pytest.fixture(autouse=True)
def plan(mrv):
    agreed()


def test_a_trial_is_warned_of_and_its_withdrawal_brings_the_agreed_plan_back(mrv):
    measure()
    assert codes(calc("--dry-run", mwh=700)) == ["agreed-plan-replaced"]
    said = mrv("calc", "project.toml")
    assert "the agreed plan of entry 1 (500 tCO2e" in said.stderr and "mrv withdraw 4" in said.stdout
    status = mrv("status", "wind").stdout
    assert "14.3% above" in status and "Agreed plan replaced" in status and "mrv withdraw 4" in status
    assert codes(withdraw(4)) == ["agreed-plan-restored"]
    assert totals() == ("500", "400", "0")
    status = mrv("status", "wind").stdout
    assert "20.0% below" in status and "monitoring plan agreed in entry 2" in status and "replaced" not in status


def test_it_comes_back_after_several_trials_and_can_be_replaced_again(mrv):
    calc(mwh=700)
    assert codes(calc(mwh=600)) == ["agreed-plan-replaced"]
    withdraw(4)
    assert totals()[0] == "500"
    assert codes(calc(mwh=100, end="2024-06-30")) == ["days-lose-their-plan", "agreed-plan-replaced"]
    assert totals()[0] == "50"


def test_a_result_is_then_compared_with_the_plan_that_came_back(mrv):
    calc(mwh=100)
    calc(mwh=110)
    withdraw(4)
    assert measure(mwh=900)["alerts"] == []
    assert "the plan (entry 1)" in measure("--supersedes", 6, mwh=3000)["alerts"][0]


def test_it_waits_for_every_plan_that_has_its_days(mrv):
    calc(mwh=100, end="2024-03-31")
    calc(mwh=200, start="2024-07-01")
    assert codes(withdraw(3)) == ["agreed-plan-not-restored"] and totals()[0] == "100"
    assert codes(withdraw(4)) == ["agreed-plan-restored"] and totals()[0] == "500"


def test_only_the_last_agreed_plan_comes_back(mrv):
    agreed(mwh=1200, factor='"0.6 tCO2/MWh"')
    assert "Agreed plan replaced" not in mrv("status", "wind").stdout
    calc(mwh=700)
    withdraw(5)
    assert totals()[0] == "720"
    withdraw(3)
    assert totals()[0] == "500"
    assert measure()["warnings"] == [] and asked("status", "wind")["monitoring_plans"][0]["entry"] == 2


def test_a_plan_that_was_superseded_on_purpose_stays_so(mrv):
    assert codes(calc("--supersedes", 1, mwh=700)) == ["agreed-plan-superseded"]
    withdraw(3)
    assert totals()[0] == "0"


def test_a_withdrawal_of_an_earlier_release_brings_nothing_back(mrv):
    calc(mwh=700)
    withdraw(3)
    rewrite("mrv.db", 4, lambda data: data["body"].pop("restores"))
    assert totals()[0] == "0" and "To have it count, record it again" in mrv("status", "wind").stdout


@pytest.mark.parametrize("choice", [["--project", "wind"], [1, 3], [1]])
def test_a_bundle_and_its_checker_show_the_plan_that_counts(mrv, choice):
    calc(mwh=700)
    withdraw(3)
    mrv("bundle", *choice, "-o", "b.zip")
    assert totals("--ledger", "b.zip")[0] == "500"
    assert check_bundle.check("b.zip")[0].startswith("Entry 1, calculation")


def test_the_same_plan_again_keeps_its_agreement(mrv):
    shutil.copy("project.toml", "renamed.toml")
    assert codes(asked("calc", "renamed.toml")) == ["plan-unchanged"]
    calc(mwh=700)
    assert codes(calc()) == ["plan-unchanged"]
    status = asked("status", "wind")
    assert (status["state"], status["figures"][-1]["agreement"], status["planned"]) == (
        "monitoring plan agreed",
        2,
        "500",
    )
    assert [step["action"] for step in status["next_steps"]] == ["calculate"]


@pytest.mark.parametrize(
    "change",
    [
        {"generated": '"2000 MWh"', "factor": '"0.25 tCO2/MWh"'},
        {"head": 'finance_share = "35 %"'},
        {"generated": '{ value = "1000 MWh", source = "Another study" }'},
        {"more": 'fuels = [{ fuel = "diesel", consumption = "0 t" }]'},
    ],
)
def test_the_same_total_from_other_facts_is_another_plan(mrv, change):
    assert "agreed-plan-replaced" in codes(calc(**change)) and totals()[0] == "500"


@pytest.mark.parametrize(
    ("planned", "monitored", "year", "expected"),
    [
        ('"35 %"', '"100 %"', 2024, "100 % for 2024, but it is 35 % in the agreed plan (entry 3)"),
        ('"35 %"', '"100 %"', 2025, "100 % for 2025, but it is 35 %"),
        (None, '"100 %"', 2024, "but none is stated"),
        ('"35 %"', "0.35", 2024, None),
        ('"35 %"', None, 2024, None),
    ],
)
def test_a_changed_share_departs_from_the_plan(mrv, planned, monitored, year, expected):
    agreed(head=f"finance_share = {planned}" if planned else "")
    warnings = measure(head=f"finance_share = {monitored}" if monitored else "", year=year)["warnings"]
    assert [expected in warning for warning in warnings] == [True] if expected else warnings == []
    assert ("Changed share" in mrv("status", "wind").stdout) == bool(expected)


def test_every_agreed_plan_that_a_chain_of_trials_replaced_comes_back(mrv):
    agreed(year=2025, mwh=1200)
    calc(end="2025-12-31", mwh=100)
    calc(year=2025, mwh=200)
    withdraw(6)
    assert totals()[0] == "1100"


def test_the_committee_and_the_portfolio_are_told_what_the_result_is_compared_with(mrv):
    measure()
    calc(mwh=700)
    Path("meeting.toml").write_text("date = 2025-06-01\n[[items]]\nentry = 3\n")
    mrv("committee", "pack", "meeting.toml", "-o", "agenda.html")
    assert "in the place of the agreed plan of entry 1 (500 tCO2e)" in Path("agenda.html").read_text(encoding="utf-8")
    assert "in place of an agreed plan: entry 4" in mrv("portfolio").stdout


@pytest.mark.parametrize("trials", [1, 2])
def test_a_withdrawn_trial_neither_names_a_project_nor_makes_it_public(mrv, trials):
    agreed(head='name = "Ridge"\nconfidential = true')
    last = calc(head='name = "Trial"\nconfidential = false')
    assert "no-longer-confidential" in codes(last)
    withdraw((calc(mwh=700) if trials == 2 else last)["entry"])
    status = asked("status", "wind")
    assert (status["name"], status["confidential"]) == ("Ridge", True)


def test_a_result_by_year_is_in_a_plan_that_has_one_figure(mrv):
    years = "{{ by_year = {{ 2024 = {}, 2025 = {} }} }}".format
    changes = {"end": "2025-12-31", "generated": years('"800 MWh"', '"900 MWh"')}
    assert measure("--dry-run", **changes, factor=years('"0.5 tCO2/MWh"', '"0.5 tCO2/MWh"'))["warnings"] == []
    (warning,) = measure(**changes, factor=years('"0.5 tCO2/MWh"', '"0.6 tCO2/MWh"'))["warnings"]
    assert "0.6 tCO2/MWh differs from 0.5 tCO2/MWh" in warning
