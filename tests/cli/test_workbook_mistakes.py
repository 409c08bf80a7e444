"""The mistakes that people make in a workbook: none passes in silence, and each fix is in the workbook's words."""

from datetime import date

import openpyxl
import pytest

from mrvkit import InputError, calculate
from sheets_support import fill

GENERATED, CONSUMED, FACTOR = (f"inputs.electricity_{name}" for name in ("generated", "consumed", "factor"))
WIND = {"id": "wind", "stage": "planned", "country": "VNM", "source": "Invented figures for a test"}
WIND |= {"period.start": date(2025, 1, 1), "period.end": date(2025, 12, 31), "inputs.technology": "wind"}
WIND |= {GENERATED: 1000, CONSUMED: 0, FACTOR: 0.5}
TEN_YEARS = {"period.end": date(2034, 12, 31)}
FROM_MONTHS = {GENERATED: {"Given as": "Sheet Monthly"}}
MONTHS = [date(2025, month, 1) for month in range(1, 13)]
OUTPUT = [90, 95, 110, 120, 100, 80, 70, 75, 85, 90, 95, 90]


def monthly(months=MONTHS, output=OUTPUT):
    return {"Monthly": {None: months, "Electricity generated": ["MWh", *output]}}


@pytest.fixture
def wind(mrv, tmp_path, registry):
    def calculated(changes=(), **sheets):
        mrv("init", "jmrv-renewable", "-o", "plan.xlsx", "--force")
        fill(tmp_path / "plan.xlsx", WIND | dict(changes), **sheets)
        return calculate(tmp_path / "plan.xlsx", registry=registry)

    return calculated


def test_a_long_plan_that_is_left_at_totals_gets_a_warning(wind):
    result = wind(TEN_YEARS)
    warning, spread = result.warnings
    assert result.whole_tonnes == 500 and "spread evenly" in spread
    assert "cell C22: Electricity generated: 1000 MWh" in warning
    assert "choose 'Amount per year'" in warning


@pytest.mark.parametrize(
    "changes",
    [
        {},
        {"period.start": date(2024, 1, 1), "period.end": date(2024, 12, 31)},
        TEN_YEARS | {"stage": "monitored"},
        TEN_YEARS | {GENERATED: {"Given as": "Amount per year", "Value": 1000}},
        TEN_YEARS | {GENERATED: (1000, "MWh/yr")},
    ],
)
def test_a_total_that_is_in_no_doubt_gets_no_warning(wind, changes):
    assert not [warning for warning in wind(changes).warnings if "the total for the whole plan" in warning]


def test_a_typed_figure_beside_pasted_months_gets_a_warning(wind):
    (warning,) = wind(**monthly()).warnings
    assert "the typed figure is used, and not those on the sheet Monthly" in warning
    assert wind(FROM_MONTHS, **monthly()).warnings == ()


@pytest.mark.parametrize(
    ("changes", "sheets", "words"),
    [
        ({"period.start": 2025, "period.end": 2034}, {}, "cell D18.*the number 2025. Fix: type the whole date"),
        ({"period.end": None}, {}, "cell D19: period.end: this is missing. Fix: type the last day"),
        ({"period.start": None, "period.end": None}, {}, "cell D18.*first day.*\n.*cell D19.*last day"),
        ({FACTOR: None}, {}, "cell D25.*Fix: fill in this cell"),
        ({FACTOR: {"Given as": "Factor table", "File or table": "ifi"}}, {}, "cell J25.*under Column, choose.*firm"),
        ({GENERATED: "1 GWh"}, {}, "cell D22.*the column Unit has another, MWh"),
        ({GENERATED: {"Given as": "Amount per year", "Value": "1 GWh"}}, {}, "the column Unit has another, MWh"),
        (TEN_YEARS | {GENERATED: {"Value": 9, "Yearly change": "-1%"}}, {}, "choose 'Amount per year' under Given as"),
        ({"inputs.fuels[].fuel": "diesel", "inputs.fuels[].consumption": 2}, {}, "under Unit, type t or m3"),
        ({"inputs.reservoir_emissions": "Y"}, {}, "Fix: choose yes or no"),
        (FROM_MONTHS, monthly([MONTHS[0], *MONTHS[:11]]), "Fix: give each month one row"),
        (FROM_MONTHS, monthly([f"{month:%B}" for month in MONTHS]), "type each month with its year"),
        (FROM_MONTHS, monthly(output=["1,090", *OUTPUT[1:]]), "type it again as a number"),
        (FROM_MONTHS, monthly(MONTHS[:3], OUTPUT[:3]), f"a row with the key {GENERATED}.minimum_coverage and the"),
        (FROM_MONTHS | {"period.start": date(2025, 1, 9)}, monthly(), r"Monthly is for\. Fix"),
    ],
)
def test_a_fix_is_in_the_workbooks_words(wind, changes, sheets, words):
    with pytest.raises(InputError, match=words) as raised:
        wind(changes, **sheets)
    assert " = " not in str(raised.value)


def test_a_blank_section_points_to_its_rows(mrv):
    mrv("init", "jcm-cement-whr", "-o", "kiln.xlsx")
    errors = mrv("calc", "kiln.xlsx", code=2).stderr
    assert "inputs.eligibility: this is missing. Fix: fill in the rows below it." in errors
    assert "TOML" not in errors


def test_no_report_replaces_a_projects_inputs(wind, mrv, tmp_path):
    wind()
    mrv("calc", "plan.xlsx")
    mrv("init", "--extends", "plan.xlsx", "-o", "year.xlsx")
    mrv("init", "jmrv-renewable", "--table", "-o", "loans.csv")
    for *command, name in (
        ("report", "1", "plan.xlsx"),
        ("report", "wind", "year.xlsx"),
        ("portfolio", "plan.xlsx"),
        ("review", "log", "loans.csv"),
    ):
        before = (tmp_path / name).read_bytes()
        assert "holds a project's inputs" in mrv(*command, "-o", name, code=2).stderr
        assert (tmp_path / name).read_bytes() == before


@pytest.mark.parametrize("command", [("report", "1"), ("report", "wind"), ("portfolio",), ("review", "log")])
def test_a_report_replaces_an_older_one(wind, mrv, command):
    wind()
    mrv("calc", "plan.xlsx")
    mrv(*command, "-o", "out.xlsx")
    assert "out.xlsx" in mrv(*command, "-o", "out.xlsx").stdout


def test_an_exported_year_does_not_claim_all_the_readings(wind, mrv, tmp_path):
    months = [*MONTHS[6:], *(month.replace(year=2026) for month in MONTHS[:6])]
    wind(FROM_MONTHS | {"period.start": date(2025, 7, 1), "period.end": date(2026, 6, 30)}, **monthly(months))
    mrv("calc", "plan.xlsx")
    mrv("report", "1", "-o", "out.xlsx")
    comments = {row[1]: row[9] for row in openpyxl.load_workbook(tmp_path / "out.xlsx")["Inputs"].values}
    assert "Sum of 12 readings" in comments["EG_y"]
    assert comments["EG_y[2025]"] == "Readings: The part for 2025"


@pytest.mark.parametrize(
    ("changes", "sheets", "code"), [(TEN_YEARS, {}, "total-for-whole-plan"), ({}, monthly(), "sheet-column-unused")]
)
def test_a_warning_about_a_cell_has_its_code_and_key(wind, changes, sheets, code):
    (notice,) = [notice for notice in wind(changes, **sheets).notices if notice.code == code]
    assert (notice.keys, notice.subject) == ((GENERATED,), "sheet Project, cell C22: Electricity generated")


@pytest.mark.parametrize("origin", ["Total for the period", "Amount per year"])
def test_a_second_unit_in_the_value_is_named(wind, origin):
    with pytest.raises(InputError, match="this cell has a unit, and the column Unit has another, MWh"):
        wind({GENERATED: {"Given as": origin, "Value": "1000 kg"}})


@pytest.mark.parametrize("value", [1000, "1e3", "1000 kg"])
def test_one_wrong_unit_is_not_taken_for_two(wind, value):
    with pytest.raises(InputError, match="Fix: under Unit, type MWh or the like"):
        wind({GENERATED: {"Given as": "Amount per year", "Value": value, "Unit": "kg"}})


@pytest.mark.parametrize("edge", ["start", "end"])
def test_one_blank_day_of_the_period_is_named(wind, edge):
    with pytest.raises(InputError) as refusal:
        wind({f"period.{edge}": None})
    assert [(problem.key, problem.code) for problem in refusal.value.problems] == [(f"period.{edge}", "missing")]
