"""An analyst who has only a spreadsheet: each origin of a figure, a plan, and the periods that extend it."""

import json
import re
import shutil
from datetime import date
from decimal import Decimal

import openpyxl
import pytest

from mrvkit import InputError, calculate
from sheets_support import YELLOW, fill, needs_libreoffice, rows_of, saved_by_libreoffice
from support import EXAMPLES, ROOT

GENERATED, CONSUMED, FACTOR = (f"inputs.electricity_{name}" for name in ("generated", "consumed", "factor"))
SOLAR = {"id": "solar", "stage": "planned", "country": "THA", "source": "Invented figures for a test"}
SOLAR |= {"period.start": date(2025, 1, 1), "period.end": date(2025, 12, 31), "inputs.technology": "solar-pv"}
SOLAR |= {GENERATED: 1000, CONSUMED: 0, FACTOR: 0.5}
MONTHLY, YEARLY = {"Given as": "Sheet Monthly"}, {"Given as": "Sheet Yearly"}
SHARE = "The lender's share of the project's finance"
MONTHS = [date(2025, month, 1) for month in range(1, 13)]
OUTPUT = [90, 95, 110, 120, 100, 80, 70, 75, 85, 90, 95, 90]  # 1,100 in all


@pytest.fixture
def solar(mrv, tmp_path, registry):
    """1,000 MWh at 0.5 tCO2/MWh, but for the `changes`."""

    def calculated(changes=(), **sheets):
        mrv("init", "jmrv-renewable", "-o", "plan.xlsx", "--force")
        fill(tmp_path / "plan.xlsx", SOLAR | dict(changes), **sheets)
        return calculate(tmp_path / "plan.xlsx", registry=registry)

    return calculated


def add_sheet(path, name, *rows):
    book = openpyxl.load_workbook(path)
    sheet = book.create_sheet(name)
    for row in rows:
        sheet.append(row)
    book.save(path)


def test_a_capacity_catches_a_slip(solar):
    assert solar({GENERATED: {"Value": 1000, "Capacity": "1 MW"}}).alerts == ()
    assert solar({GENERATED: {"Value": 1000, "Unit": "GWh", "Capacity": "1 MW"}}).alerts


def test_an_example_has_its_capacity_and_its_table_in_cells_of_their_own(mrv, tmp_path):
    mrv("init", "jmrv-renewable", "--example", "-o", "p.xlsx")
    rows = {row["Key"].value: row for row in rows_of(openpyxl.load_workbook(tmp_path / "p.xlsx"))}
    assert rows[GENERATED]["Capacity"].value == "55 MW"
    assert [rows[FACTOR][name].value for name in ("Given as", "File or table", "Column")] == [
        "Factor table",
        "ifi",
        "firm",
    ]
    assert not any("{" in str(row["Value"].value) for row in rows.values())


def test_a_factor_comes_from_a_table(solar):
    from_table = solar({FACTOR: {"Given as": "Factor table", "File or table": "ifi", "Column": "intermittent"}})
    assert from_table.reductions == 1000 * Decimal("0.413")


@pytest.mark.parametrize(("heading", "unit"), [("Out (kWh)", None), ("Out", "kWh")])
def test_a_meter_file_has_its_own_unit_and_not_the_templates(solar, tmp_path, heading, unit):
    lines = [
        f"Month,In,{heading}",
        *(f"{month:%Y-%m},1,{figure}000" for month, figure in zip(MONTHS, OUTPUT, strict=True)),
    ]
    (tmp_path / "meter.csv").write_text("\n".join(lines))
    cells = {"Given as": "Meter file", "File or table": "meter.csv", "Column": heading, "Source": "Revenue meter"}
    calculation = solar({GENERATED: cells | {"Unit in the file": unit}})
    assert calculation.reductions == 550
    assert next(item.source for item in calculation.inputs if item.key == GENERATED) == "Revenue meter"


@pytest.mark.parametrize(
    "months",
    [MONTHS, [f"{month:%Y-%m}" for month in MONTHS], [f"{month:%b %Y}" for month in MONTHS], [*MONTHS, "Total"]],
    ids=["dates", "text", "names", "with a total"],
)
def test_monthly_figures_are_on_a_sheet_of_the_workbook(solar, months):
    sheet = {
        None: months,
        "Electricity generated": ["kWh", *(1000 * figure for figure in [*OUTPUT, 1100][: len(months)])],
    }
    calculation = solar({GENERATED: MONTHLY}, Monthly=sheet)
    assert (calculation.reductions, calculation.warnings) == (550, ())
    assert [file.name for file in calculation.files] == ["plan.xlsx"]


def test_a_pasted_table_has_its_own_headings(solar):
    sheet = {None: MONTHS, "Export (MWh)": [None, *OUTPUT], "Import": ["MWh", *[1, 2] * 6]}
    changes = {GENERATED: MONTHLY | {"Column": "ｅｘｐｏｒｔ"}, CONSUMED: MONTHLY | {"Column": "Import"}}
    assert solar(changes, Monthly=sheet).reductions == (1100 - 18) * Decimal("0.5")


def test_a_missing_month_is_a_gap(solar):
    sheet = {None: MONTHS, "Electricity generated": ["MWh", 90, None, *OUTPUT[2:]]}
    calculation = solar({GENERATED: MONTHLY}, Monthly=sheet)
    assert calculation.reductions == (1100 - 95) * Decimal("0.5") and "gap" in calculation.warnings[0]


def test_months_that_only_rise_can_be_confirmed(solar):
    sheet = {None: MONTHS, "Electricity generated": ["MWh", *range(101, 113)]}
    calculation = solar({GENERATED: MONTHLY, "monthly.figures": "each month's own"}, Monthly=sheet)
    assert (calculation.reductions, calculation.warnings) == (639, ())


CUT = {GENERATED: MONTHLY, "period.start": date(2025, 4, 21), "period.end": date(2025, 6, 15)}
CUT_MONTHS = {None: MONTHS[3:6], "Electricity generated": ["MWh", 30, 100, 60]}


def test_a_month_that_the_period_cuts_is_asked_about(solar):
    with pytest.raises(InputError) as caught:
        solar(CUT, Monthly=CUT_MONTHS)
    assert [problem.key for problem in caught.value.problems] == ["monthly.first_month", "monthly.last_month"]
    assert all("sheet Project, cell D" in problem.place for problem in caught.value.problems)


@pytest.mark.parametrize(
    ("first", "last", "generated"),
    [
        ("whole month", "whole month", 10 + 100 + 30),
        ("days in the period", "whole month", 30 + 100 + 30),
        ("days in the period", "days in the period", 30 + 100 + 60),
    ],
)
def test_a_month_is_prorated_only_if_it_is_whole(solar, first, last, generated):
    calculation = solar(CUT | {"monthly.first_month": first, "monthly.last_month": last}, Monthly=CUT_MONTHS)
    assert (calculation.reductions, calculation.warnings) == (generated * Decimal("0.5"), ())


def test_a_date_on_the_sheet_monthly_is_the_first_or_the_last_of_its_month(solar):
    changes = CUT | {"monthly.first_month": "days in the period", "monthly.last_month": "days in the period"}
    ends = [date(2025, 4, 30), date(2025, 5, 31), date(2025, 6, 30)]
    assert solar(changes, Monthly=CUT_MONTHS | {None: ends}).reductions == 95
    with pytest.raises(InputError, match=r"sheet Monthly, cell A8.*type 2025-04\."):
        solar(changes, Monthly=CUT_MONTHS | {None: [date(2025, 4, 21), *MONTHS[4:6]]})


def test_daily_readings_are_pasted_on_a_sheet_of_their_own(solar, tmp_path, registry):
    solar({"period.end": date(2025, 1, 3)})
    cells = {"Given as": "Meter file", "Value": None, "File or table": "logger", "Column": "Export (kWh)"}
    fill(tmp_path / "plan.xlsx", {GENERATED: cells})
    add_sheet(
        tmp_path / "plan.xlsx", "Logger", ["Day", "Export (kWh)"], *([date(2025, 1, day), 2000] for day in (1, 2, 3))
    )
    assert calculate(tmp_path / "plan.xlsx", registry=registry).reductions == 3


def test_one_month_and_a_share_in_percent_cells(solar, tmp_path, registry):
    changes = {"period.end": date(2025, 1, 31), "inputs.technology": "geothermal", GENERATED: MONTHLY}
    changes |= {"inputs.geothermal.steam": 8000, "inputs.geothermal.co2_share": MONTHLY | {"Column": "Gas"}}
    sheet = {None: MONTHS[:1], "Electricity generated": ["MWh", 1000], "Gas": [None, 0.02]}
    solar(changes | {"inputs.geothermal.ch4_share": 0}, Monthly=sheet)
    book = openpyxl.load_workbook(tmp_path / "plan.xlsx")
    next(cell for cell in book["Monthly"][8] if cell.value == 0.02).number_format = "0%"
    book.save(tmp_path / "plan.xlsx")
    assert calculate(tmp_path / "plan.xlsx", registry=registry).reductions == 500 - 160


THREE_YEARS = {"period.end": date(2027, 12, 31), CONSUMED: {"Given as": "Amount per year", "Value": 10}}
YEARS = {None: [2025, 2026, 2027]}


def by_year(calculation):
    return [float(tonnes) for tonnes in calculation.by_year.values()]


def test_a_plan_gives_an_amount_per_year_that_changes(solar):
    plan = solar(THREE_YEARS | {GENERATED: {"Given as": "Amount per year", "Value": 1000, "Yearly change": "-10 %"}})
    assert by_year(plan) == [(generated - 10) * 0.5 for generated in (1000, 900, 810)]


def test_a_factor_changes_by_the_year_and_a_count_is_given_per_year(solar, mrv, tmp_path, registry):
    changes = {GENERATED: {"Given as": "Amount per year", "Value": 1010}, FACTOR: {"Value": 0.5, "Yearly change": -0.1}}
    assert by_year(solar(THREE_YEARS | changes)) == [500, 450, 405]
    mrv("init", "jmrv-modal-shift", "--example", "-o", "metro.xlsx")
    one_year = calculate(tmp_path / "metro.xlsx", registry=registry)
    per_year = {key: {"Given as": "Amount per year"} for key in ("inputs.passengers", CONSUMED)}
    end = one_year.project.period.end
    fill(tmp_path / "metro.xlsx", per_year | {"period.end": end.replace(end.year + 1)})
    assert by_year(calculate(tmp_path / "metro.xlsx", registry=registry)) == by_year(one_year) * 2


def test_a_plan_gives_a_capacity_and_a_load_factor(solar):
    plan = solar(
        THREE_YEARS | {GENERATED: {"Given as": "Capacity and load factor", "Capacity": "2 MW", "Load factor": 0.2}}
    )
    assert by_year(plan) == [(2 * 0.2 * 8760 - 10) * 0.5] * 3


def test_a_plan_has_a_figure_for_each_year_on_a_sheet(solar):
    sheet = YEARS | {"Electricity generated": ["GWh", 1.01, 2.01, 3.01], SHARE: ["%", 30, 20, 10]}
    sheet |= {"CO2 emission factor of electricity": ["tCO2/MWh", 0.6, 0.5, 0.4]}
    plan = solar(THREE_YEARS | {GENERATED: YEARLY, FACTOR: YEARLY, "finance_share": YEARLY}, Yearly=sheet)
    assert by_year(plan) == [600, 1000, 1200]
    assert [float(share) for _, share in plan.project.finance_share] == [0.3, 0.2, 0.1]
    with pytest.raises(InputError, match=r"sheet (Project|Yearly), cell.*2026"):
        solar(THREE_YEARS | {GENERATED: YEARLY}, Yearly=YEARS | {"Electricity generated": ["GWh", 1, None, 3]})


def test_a_grid_factor_comes_from_its_margins(solar):
    margins = {f"{FACTOR}.operating_margin": 0.6, f"{FACTOR}.build_margin": 0.2, f"{FACTOR}.om_weight": (75, "%")}
    assert solar(margins | {FACTOR: {"Given as": "Grid margins"}}).reductions == 1000 * Decimal("0.5")
    # TOOL07's default weights for solar power are 75 % and 25 %.
    assert solar(margins | {FACTOR: {"Given as": "Grid margins"}, f"{FACTOR}.om_weight": None}).reductions == 500
    with pytest.raises(InputError, match="choose 'Grid margins'"):
        solar(margins)


def test_a_period_across_new_year_extends_a_lifetime_plan(solar, mrv, tmp_path, registry):
    load = {"Given as": "Capacity and load factor", "Capacity": "1 MW", "Load factor": 0.2}
    sheet = YEARS | {"CO2 emission factor of electricity": ["tCO2/MWh", 0.6, 0.5, 0.4]}
    solar(THREE_YEARS | {GENERATED: load, FACTOR: YEARLY, "finance_share": "30 %"}, Yearly=sheet)
    mrv("init", "--extends", "plan.xlsx", "-o", "year.xlsx")
    own = {"source": "Meter", "period.start": date(2025, 11, 16), "period.end": date(2026, 2, 28), CONSUMED: 0}
    own |= {GENERATED: MONTHLY, "monthly.first_month": "days in the period"}
    months = {None: ["2025-11", "2025-12", "2026-01", "2026-02"], "Electricity generated": ["MWh", 70, 130, 150, 140]}
    fill(tmp_path / "year.xlsx", own, Monthly=months)
    year = calculate(tmp_path / "year.xlsx", registry=registry)
    assert (by_year(year), year.warnings) == ([200 * 0.6, 290 * 0.5], ())
    assert dict(year.project.finance_share) == {2025: Decimal("0.3"), 2026: Decimal("0.3")}
    fill(tmp_path / "year.xlsx", {}, Monthly={"Electricity generated": ["GWh"]})
    assert "capacity" in mrv("calc", "year.xlsx", "--dry-run", code=2).stderr


@pytest.mark.parametrize(
    ("changes", "sheets", "words"),
    [
        ({GENERATED: {"Given as": "Guess"}}, {}, "cell C.*choose one from"),
        ({GENERATED: {"Given as": "Meter file"}}, {}, "cell I.*File or table is missing"),
        ({GENERATED: {"Value": 5, "File or table": "m.csv"}}, {}, "cell I.*would be ignored.*'Meter file'"),
        ({GENERATED: {"Capacity": "5 MW"}}, {}, "cell D.*would be ignored.*clear cell F"),
        ({GENERATED: {"Capacity": "5 MW", "Load factor": 0.2}}, {}, "cell G.*choose 'Capacity and load factor'"),
        ({GENERATED: MONTHLY | {"Value": 5}}, {}, "cell D.*would be ignored"),
        ({GENERATED: MONTHLY}, {}, "sheet Monthly, cell B.*no figures"),
        ({GENERATED: MONTHLY | {"Column": "Export"}}, {}, "cell J.*no column with the heading 'Export'"),
        ({GENERATED: MONTHLY}, {"Monthly": {None: MONTHS, "Electricity generated": [None, *OUTPUT]}}, "cell B7.*unit"),
        ({CONSUMED: None}, {"Monthly": {None: MONTHS, "External electricity consumed": ["MWh", 1]}}, "'Sheet Monthly'"),
        (
            {FACTOR: YEARLY},
            {"Yearly": {None: [2025, 2025], "CO2 emission factor of electricity": ["tCO2/MWh", 1, 1]}},
            "2025 is also",
        ),
        (
            {FACTOR: YEARLY},
            {"Yearly": {None: [1], "CO2 emission factor of electricity": ["tCO2/MWh", 1]}},
            "cell A8.*calendar year",
        ),
        (
            {GENERATED: MONTHLY, CONSUMED: MONTHLY | {"Column": "Electricity generated"}},
            {"Monthly": {None: MONTHS, "Electricity generated": ["MWh", *OUTPUT]}},
            "the same column",
        ),
    ],
)
def test_a_slip_in_filling_in_names_its_cell(solar, changes, sheets, words):
    with pytest.raises(InputError, match=words):
        solar(changes, **sheets)


def test_a_list_comes_from_a_sheet_of_the_workbook(solar, tmp_path, registry):
    solar()
    fill(tmp_path / "plan.xlsx", {"inputs.fuels[]": {"Given as": "Rows of a file or sheet", "File or table": "Fuels"}})
    add_sheet(tmp_path / "plan.xlsx", "Fuels", ["fuel", "consumption (GJ)"], ["diesel", 100], ["natural-gas", 1000])
    assert calculate(tmp_path / "plan.xlsx", registry=registry).project_emissions == Decimal("7.41") + Decimal("56.1")


def yellow_and_blank(path):
    rows = rows_of(openpyxl.load_workbook(path))
    return [row["Key"].value for row in rows if row["Value"].fill.fgColor.rgb == YELLOW and not row["Value"].value]


def test_a_monitored_year_extends_the_plan_from_another_folder_and_replays(solar, mrv, tmp_path):
    solar()
    mrv("init", "--extends", "plan.xlsx", "-o", "reports/2025.xlsx")
    year = tmp_path / "reports" / "2025.xlsx"
    assert yellow_and_blank(year) == ["source", "period.start", "period.end", GENERATED, CONSUMED]
    own = {key: SOLAR[key] for key in ("source", "period.start", "period.end")}
    fill(
        year,
        own | {GENERATED: MONTHLY, CONSUMED: 20},
        Monthly={None: MONTHS, "Electricity generated": ["MWh", *OUTPUT]},
    )
    results = [json.loads(line) for line in mrv("calc", "plan.xlsx", year, "--json").stdout.splitlines()]
    assert [result["whole_tonnes"] for result in results] == [500, 540]
    shutil.rmtree(tmp_path / "reports")
    assert "depth 3" in mrv("replay", 2).stdout
    assert "the plan itself" in mrv("init", "--extends", "plan.xlsx", "-o", "plan.xlsx", "--force", code=2).stderr


@pytest.mark.parametrize("example", sorted(path.name for path in EXAMPLES.glob("[afj]*.toml")))
def test_the_yellow_cells_of_a_monitored_year_are_enough_for_any_plan(mrv, tmp_path, registry, example):
    """Each figure is measured just as it was planned, so the result is the plan's."""
    shutil.copytree(EXAMPLES, tmp_path, dirs_exist_ok=True)
    (tmp_path / example).write_text(
        (EXAMPLES / example).read_text("utf-8").replace('"monitored"', '"planned"'), "utf-8"
    )
    plan = calculate(tmp_path / example, registry=registry)
    measured = [item for item in plan.inputs if item.role == "monitored" and item.origin != "default"]
    if any(item.origin != "given" for item in measured):
        pytest.skip("its figures are readings")
    mrv("init", "--extends", example, "-o", "year.xlsx")
    period = plan.project.period
    fill(tmp_path / "year.xlsx", {"source": "Meters", "period.start": period.start, "period.end": period.end})
    book = openpyxl.load_workbook(tmp_path / "year.xlsx")
    for row in rows_of(book):
        if row["Value"].fill.fgColor.rgb == YELLOW and not row["Value"].value:
            key = row["Key"].value.replace("[]", "").replace('"', "")
            item = next(item for item in measured if "".join(re.split(r"\[\d+\]", item.key)) == key)
            measured.remove(item)
            row["Value"].value, row["Unit"].value = item.value, item.unit
    book.save(tmp_path / "year.xlsx")
    assert measured == []
    assert calculate(tmp_path / "year.xlsx", registry=registry).reductions == plan.reductions


@needs_libreoffice
def test_the_sheets_survive_libreoffice(solar, tmp_path, registry):
    solar({GENERATED: MONTHLY}, Monthly={None: MONTHS, "Electricity generated": ["MWh", *OUTPUT]})
    (saved,) = saved_by_libreoffice([tmp_path / "plan.xlsx"], tmp_path / "saved")
    assert calculate(saved.rename(saved.with_name("renamed.xlsx")), registry=registry).reductions == 550


def test_a_workbook_from_the_first_release_keeps_its_result(registry):
    """Its user added columns called Capacity and Column, and a sheet called Monthly, which mean nothing to mrvkit."""
    calculation = calculate(ROOT / "tests" / "compatibility" / "first-template.xlsx", registry=registry)
    # (12,000 - 100) MWh x 0.413 tCO2/MWh, less 1,000 GJ of diesel at 74.1 tCO2/TJ
    assert (calculation.reductions, calculation.warnings) == (Decimal("4840.6"), ())


def test_the_manuals_plan_and_its_first_period(mrv, tmp_path):
    """Types the tables of docs/templates.md into the workbooks."""
    page = (ROOT / "docs" / "templates.md").read_text(encoding="utf-8")
    tables = [
        [[cell.strip() for cell in line.strip().split("|")[1:-1]] for line in table.splitlines() if "---" not in line]
        for table in re.findall(r"(?m)(?:^ *\|.*\n)+", page)
    ]
    (headings, *typed), (columns, *months) = tables[:2]
    mrv("init", "jmrv-renewable", "-o", "plan.xlsx")
    rows = rows_of(openpyxl.load_workbook(tmp_path / "plan.xlsx"))
    for description, *cells in typed:
        key = next(row["Key"].value for row in rows if row["Description"].value.startswith(description))
        fill(tmp_path / "plan.xlsx", {key: dict(zip(headings[1:], cells, strict=True))})
    plan = json.loads(mrv("calc", "plan.xlsx", "--json").stdout)
    assert float(plan["reductions"]) == pytest.approx(sum(120000 * 0.995**year - 400 for year in range(20)) * 0.5)
    mrv("init", "--extends", "plan.xlsx", "-o", "2025.xlsx")
    own = {"source": "Meter", "period.start": date(2025, 4, 21), "period.end": date(2025, 6, 30)}
    own |= {GENERATED: MONTHLY, CONSUMED: MONTHLY, "monthly.first_month": "days in the period"}
    when, *figures = zip(*months, strict=True)
    fill(tmp_path / "2025.xlsx", own, Monthly={None: when[1:], **dict(zip(columns[1:], figures, strict=True))})
    period = json.loads(mrv("calc", "2025.xlsx", "--json").stdout)
    assert (period["whole_tonnes"], plan["warnings"]) == ((23500 - 78) // 2, [])
    assert [warning for warning in period["warnings"] if "monitoring plan" not in warning] == []
