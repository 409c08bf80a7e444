import pickle
from pathlib import Path

import pytest

from mrvkit import calculate
from mrvkit_ledger import Claim, Ledger, admit, check
from procedure_support import agreed, asked, calc, measure, refused, totals, verified
from support import wind_project

pytestmark = pytest.mark.usefixtures("mrv")
DIESEL = '{ fuel = "diesel", consumption = "100 GJ", emission_factor = "100 tCO2/TJ" }'


def test_a_monitored_file_needs_no_plan():
    assert measure()["warnings"] == []
    assert 'stage = "planned"' in asked("status", "wind")["next"][0]


@pytest.mark.parametrize(
    ("start", "end"), [("2024-12-31", "2025-06-30"), ("2023-06-01", "2024-01-01"), ("2024-03-01", "2024-03-01")]
)
def test_one_shared_day_is_an_overlap(start, end):
    measure()
    assert "overlaps entry 1" in measure(start=start, end=end, code=1)
    assert "Section 3(3)" in measure("--dry-run", start=start, end=end, code=1)


def test_neighbouring_periods_and_other_projects_do_not_overlap():
    for changes in ({}, {"year": 2025}, {"year": 2023}, {"id": "other"}):
        measure(**changes)
    assert totals() == ("0", "1600", "0")


@pytest.mark.parametrize("spelling", ["KILN É-2", "kiln  é-2", "kilné-2", "ｋiln\u00a0e\u0301–2", "kiln\u200b é-2"])
def test_another_spelling_of_an_id_does_not_escape(spelling):
    measure(id="kiln é-2")
    assert "overlaps entry 1" in measure(id=spelling, code=1)


def test_a_correction_takes_the_place_of_an_entry_but_not_its_verification(mrv):
    number = verified()
    result = measure("--supersedes", number, "--reason", "A typing error", mwh=600)
    assert "needs a new sign-off" in result["warnings"][0]
    assert totals() == ("500", "300", "0")
    assert asked("log")[number - 1]["superseded_by"] == result["entry"]
    assert f"Superseded by entry {result['entry']}: A typing error" in mrv("explain", number).stdout
    assert "no longer counts" in refused("review", "sign-off", number, "--by", "verifier")


def test_what_cannot_be_superseded():
    agreed()
    for changes in ({}, {"year": 2025}, {"id": "other"}):
        measure(**changes)
    assert "is planned" in measure("--supersedes", 1, code=1)
    assert "not a figure" in measure("--supersedes", 2, code=2)
    assert "overlaps entry 3" in measure("--supersedes", 4, code=1)
    assert "of the project other" in measure("--supersedes", 5, code=1)
    assert "no entry 99" in measure("--supersedes", 99, code=2)
    measure("--supersedes", 3)
    assert "already superseded by entry 6" in measure("--supersedes", 3, code=1)


def test_a_withdrawn_period_can_be_recorded_again(mrv):
    measure()
    mrv("withdraw", 1, "--reason", "The wrong project")
    assert totals() == ("0", "0", "0")
    assert asked("status", "wind")["state"] == "withdrawn"
    measure(mwh=10)
    assert totals() == ("0", "5", "0")


def test_a_fixed_value_that_differs_from_the_agreed_plan_is_flagged():
    agreed()
    calc(factor='"0.6 tCO2/MWh"')  # a later plan that was never agreed
    assert measure(factor='"0.6 tCO2/MWh"')["warnings"] == [
        "inputs.electricity_factor: the fixed value 0.6 tCO2/MWh differs from 0.5 tCO2/MWh in the agreed plan (entry 1)"
    ]


def test_other_units_and_another_order_are_no_difference():
    gas = '{ fuel = "natural-gas", consumption = "7 GJ" }'
    agreed(more=f"fuels = [{DIESEL}, {gas}]")
    fuels = f"fuels = [{gas.replace('7', '8')}, {DIESEL.replace('100 GJ', '90 GJ')}]"
    assert measure(factor='"500 kgCO2/MWh"', more=fuels)["warnings"] == []


def test_a_copied_figure_and_a_dropped_source_or_rule_are_flagged():
    agreed(more=f'fuels = [{DIESEL}]\n[rules.sampling]\nbasis = "6 of 31"')
    flags = "\n".join(measure(mwh=1000)["warnings"])
    assert "1000 MWh is exactly the planned value" in flags
    assert "inputs.fuels[1].consumption (diesel): this is left out" in flags
    assert "rules.sampling: none differs" in flags


def test_without_an_agreement_the_latest_plan_is_compared():
    calc(end="2030-12-31", factor='"0.7 tCO2/MWh"')
    calc()
    (flag,) = measure()["warnings"]
    assert flag.startswith("no monitoring plan is agreed")


def metered(id, column='column = "A", ', file="meter.csv", columns="AB", mark=",", **changes):
    rows = [[f"2024-{month:02}-01", *(str(month * ord(name)) for name in columns)] for month in range(1, 13)]
    Path(file).write_text("\n".join(mark.join(row) for row in [["Month", *columns], *rows]))
    return "\n".join(
        measure(id=id, generated=f'{{ readings = "{file}", {column}unit = "MWh" }}', **changes)["warnings"]
    )


def test_the_same_readings_for_the_same_time_get_a_warning(mrv):
    assert "claims" not in metered("one", end="2024-06-30")
    assert "claims" not in metered("later", start="2024-07-01")
    assert "claims" not in metered("other-meter", 'column = "B", ')
    assert "another project claims the same readings for the same time in entry 1" in metered(
        "two", 'column = "a", ', end="2024-03-31"
    )
    mrv("withdraw", 2, "--reason", "A mistake")
    assert "claims" not in metered("three", start="2024-07-01")


def test_the_same_readings_are_found_without_a_column_or_in_a_copy():
    metered("one", "", columns="A")
    assert "another project claims the same readings" in metered("two", columns="A", end="2024-06-30")
    assert "another project claims exactly the same totals" in metered("three", file="copy.csv", mark=";")


def test_a_dry_run_and_a_wrong_path_leave_no_ledger(mrv, registry):
    claim = Claim.of(calculate(wind_project("a.toml", stage="monitored"), registry=registry))
    assert check(Ledger(), claim) == ()
    mrv("calc", "a.toml", "--supersedes", 1, code=2)
    mrv("review", "raise", 1, "Wrong", code=2)
    assert not Path("mrv.db").exists()
    assert pickle.loads(pickle.dumps(claim.facts)) == claim.facts


@pytest.mark.parametrize("stage", ["planned", "monitored"])
def test_admission_does_no_more_work_in_a_larger_ledger(registry, stage):
    def claim(**changes):
        return Claim.of(calculate(wind_project("a.toml", **changes), registry=registry))

    def steps_to_admit(year):
        steps, admitted = [], claim(stage=stage, start=f"{year}-01-01", end=f"{year}-12-31")
        connection = ledger._connect()
        connection.set_progress_handler(lambda: steps.append(1), 1)
        admit(ledger, admitted)
        connection.set_progress_handler(None, 1)
        return len(steps)

    plan = claim(end="2030-12-31")
    with Ledger() as ledger, ledger.writing():
        counts = []
        for year, more in ((2024, 150), (2025, 1500)):
            for _ in range(more):
                admit(ledger, plan)
            counts.append(steps_to_admit(year))
    assert counts[1] < 1.1 * counts[0]
