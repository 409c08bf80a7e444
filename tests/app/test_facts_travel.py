"""What the analyst was told once must reach whoever decides, in every place that shows the figure."""

import html
import zipfile
from pathlib import Path

import pytest

from faults_support import restore_first_release_ledger
from ledger_support import with_rule
from mrvkit import Correction, constant, hookimpl, term
from mrvkit_app import Workspace
from mrvkit_ledger import Ledger
from mrvkit_ledger.procedure.steps import Actor, append_step
from mrvkit_ledger.proof import check_bundle
from procedure_support import agreed, asked, calc, measure
from support import run_mrv, wind_project


def everywhere(number, project="wind"):
    """Returns the text of each place, by its name."""
    Path("meeting.toml").write_text(f"date = 2025-06-01\n[[items]]\nentry = {number}\n")
    shown = {"status": run_mrv("status", project).stdout}
    for command in (
        f"report {project}",
        f"report {number}",
        "committee pack meeting.toml",
        f"review statement {number}",
    ):
        run_mrv(*command.split(), "-o", "page.html")
        shown[command] = Path("page.html").read_text(encoding="utf-8")
    run_mrv("report", number, "-o", "page.md")
    shown["Markdown"] = Path("page.md").read_text(encoding="utf-8").replace("\\", "")
    for subject in (project, number):
        run_mrv("report", subject, "-o", "book.xlsx")
        with zipfile.ZipFile("book.xlsx") as book:
            shown[f"workbook of {subject}"] = "".join(book.read(name).decode() for name in book.namelist())
    run_mrv("bundle", "--project", project, "-o", "b.zip")
    with zipfile.ZipFile("b.zip") as bundle:
        pages = ("index.html", "pages/project-1.html", f"pages/entry-{number}.html", f"pages/statement-{number}.html")
        shown |= {name: bundle.read(name).decode() for name in pages}
    shown["status of the bundle"] = run_mrv("status", project, "--ledger", "b.zip").stdout
    return {place: html.unescape(text) for place, text in shown.items()}


def lacking(shown, *words):
    return [(place, word) for place, text in shown.items() for word in words if word not in text]


def sign_off(number):
    return run_mrv("review", "sign-off", number, "--by", "verifier")


def test_the_meters_checks_a_change_and_the_agreed_method_are_everywhere(mrv):
    calc()
    mrv("plan", 1, "--agree-with", "borrower", "--method", "EG_y=Class 0.2S <main> meter", "--frequency", "EG_y=Weekly")
    Path("m.csv").write_text("Month,MWh\n" + "".join(f"2024-{at:02},{70 + at * 7 % 5}\n" for at in range(2, 13)))
    checks = 'cross_check = { value = "700 MWh", tolerance = "1 %" }, '
    checks += 'calibration = { valid = [{ start = 2024-01-01, end = 2024-09-30 }], error = "1 %" }'
    measure(generated=f'{{ readings = "m.csv", unit = "MWh", minimum_coverage = "80 %", {checks} }}')
    sign_off(3)
    mrv("change", "wind", "Half the turbines are new", "--date", "2024-03-01")
    facts = ("Failed cross-check", "Gap in the readings", "Late calibration", "Half the turbines are new")
    assert lacking(everywhere(3), *facts, "new measurement", "Class 0.2S <main> meter", "Weekly") == []


def test_an_ordinary_project_has_none_of_them(mrv):
    agreed(end="2025-12-31", mwh=2000)
    for changes in ({"start": "2024-04-01", "mwh": 600}, {"year": 2025, "mwh": 900}):
        sign_off(number := measure(**changes)["entry"])
    assert mrv("disclose").stderr == "" and asked("status", "wind")["notices"] == []
    assert "Warnings</h2>" not in "".join(everywhere(number).values())


def test_each_period_and_each_item_of_a_list_has_its_own_agreed_method(mrv):
    diesel, gas = '{ fuel = "diesel", consumption = "%s t" }', '{ fuel = "natural-gas", consumption = "%s t" }'
    calc(more=f"fuels = [{diesel % 1}, {gas % 2}]")
    methods = ("--method", "fuels[1].consumption=Dipstick", "--method", "fuels[2].consumption=Orifice")
    mrv("plan", 1, "--agree-with", "borrower", *methods)
    measure(more=f"fuels = [{gas % 3}, {diesel % 4}]")
    mrv("plan", 1, "--agree-with", "borrower", "--method", "EG_y=A newer meter")
    mrv("report", 3, "-o", "page.md")
    inputs = Path("page.md").read_text(encoding="utf-8").partition("## Inputs")[2].splitlines()
    assert ["natural" in line for line in inputs if "Orifice" in line] == [True]
    assert not any("A newer meter" in line for line in inputs)
    assert [each["entry"] for each in asked("status", "wind")["monitoring_plans"]] == [2, 4]
    mrv("bundle", 3, 4, "-o", "b.zip")
    assert asked("explain", 3, "--ledger", "b.zip")["monitoring_plan"] is None


@pytest.fixture
def loss(mrv):
    """Entry 3 is a loss of 450 tCO2e in 2024. Entry 4 is 2025, and is verified."""
    agreed(end="2025-12-31", mwh=2000)
    measure(mwh=0, more='electricity_consumed = "900 MWh"')
    measure(year=2025)
    assert "a loss of 450 tCO2e" in sign_off(4).stderr


def test_an_unverified_loss_is_everywhere_until_it_is_verified(mrv, loss):
    assert lacking(everywhere(4), "Loss left out", "a loss of 450 tCO2e") == []
    assert "a loss of 450 tCO2e" in mrv("disclose").stderr
    mrv("bundle", 4, 5, "-o", "part.zip")
    assert "a loss of 450 tCO2e" in mrv("status", "wind", "--ledger", "part.zip").stdout
    assert "a loss of 450 tCO2e" in mrv("verify", "--bundle", "part.zip").stderr
    mrv("fund", "plan", "line", "--reductions", "900 tCO2e", "--period", "2024-01-01", "2025-12-31", "--source", "A")
    mrv("fund", "attach", "line", "wind")
    assert "wind: loss left out" in mrv("status", "line").stdout
    assert "before a period that is: entry 3" in mrv("portfolio").stdout
    sign_off(3)
    assert mrv("disclose").stderr == ""


def test_a_loss_that_is_withdrawn_is_missing(mrv, loss):
    mrv("withdraw", 3, "--reason", "Inconvenient")
    words = "no monitored figure for 2024-01-01 to 2024-12-31 (entry 3 had a loss then, and was withdrawn)"
    assert lacking(everywhere(4), words) == [] and words in mrv("disclose").stderr


@pytest.mark.parametrize(("years", "missing"), [([2023, 2025], "2024"), ([2024, 2025], "2023"), ([2023, 2024], None)])
def test_a_year_that_was_never_recorded_is_missing(mrv, years, missing):
    agreed(start="2023-01-01", end="2025-12-31", mwh=3000)
    for year in years:
        sign_off(measure(year=year, mwh=year - 1200)["entry"])
    said = mrv("disclose").stderr
    assert f"no monitored figure for {missing}-01-01 to {missing}-12-31" in said if missing else said == ""


@pytest.mark.parametrize("is_declared", [True, False])
def test_a_plugins_correction_of_a_verified_figure(mrv, is_declared):
    twice = Correction("buffer-doubled", "The buffer is now 20 tonnes.")

    def buffer(tonnes):
        @hookimpl
        def deductions():
            if tonnes == 20 and is_declared:
                twice.applies()
            return [term("D", constant(tonnes, "tCO2e"), "tCO2e", ref="1")]

        return with_rule(deductions)

    with Workspace(registry=buffer(10)) as before:
        before.calculate(wind_project("plan.toml", more="[rules.discount]"))
        before.monitoring_plan(1, agreed_with="borrower")
        before.calculate(wind_project("year.toml", stage="monitored", generated='"800 MWh"', more="[rules.discount]"))
        before.sign_off(3, "verifier")
        assert before.disclose("analyst").notices == ()
    with Workspace(registry=buffer(20)) as after:
        (notice,) = after.disclose("analyst").notices
        assert notice.code == ("verified-figure-moved" if is_declared else "verified-figure-differs")
        assert "are 390 tCO2e, and they are now 380" in notice.text if is_declared else "20 tCO2e" in notice.text
        assert after.status("wind").next_steps[0].action == "correct"
        after.bundle("b.zip", project="wind")
        assert after.portfolio().totals.verified == 390
    with zipfile.ZipFile("b.zip") as bundle:
        assert b"It is verified, but" in bundle.read("pages/statement-3.html")
    assert "it is verified, but" in "".join(check_bundle.check("b.zip"))
    assert "It is verified, but" in mrv("status", "wind", "--ledger", "b.zip").stdout


def test_our_own_correction_of_a_figure_that_the_first_release_verified(mrv):
    """The calorific value was averaged by time. tests/faults/figure-ncv-unweighted has the working."""
    with Ledger(restore_first_release_ledger(Path("mrv.db"))) as ledger:
        (entry,) = ledger.entries(project="figure-ncv-unweighted")
        body = {"entry": entry.number, "hash": entry.hash, "depth": 3, "text": ""}
        append_step(ledger, Actor("verifier"), "sign-off", entry.project, body)
    assert lacking(everywhere(entry.number, entry.project), "Moved by a correction", "387,345", "298,395") == []
    assert "298,395" in mrv("disclose").stderr
