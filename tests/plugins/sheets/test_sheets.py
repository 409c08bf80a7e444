"""A workbook with a row for each input, as people fill it in."""

import re
import zipfile
from datetime import date
from decimal import Decimal

import attrs
import openpyxl
import pytest
import xlsxwriter

from mrvkit import InputError, calculate
from mrvkit_sheets import workbooks
from sheets_support import write_sheet

WIND = [
    ["Key", "Value", "Unit", "Source"],
    ["id", 1001],
    ["methodology", "jmrv-renewable"],
    ["stage", "Planned "],
    ["country", "IDN"],
    ["source", "Invented figures for a test"],
    ["period.start", date(2024, 1, 1)],
    ["period.end", "31/12/2024"],
    ["inputs.technology", "hydro"],
    ["inputs.electricity_generated", 1000, "MWh"],
    ["inputs.electricity_factor", 0.5, "tCO2/MWh"],
]
FUEL = [["inputs.fuels[]"], ["inputs.fuels[].fuel", "diesel"], ["inputs.fuels[].emission_factor", 100, "tCO2/TJ"]]


@pytest.fixture
def wind(tmp_path, registry):
    """1,000 MWh at 0.5 tCO2/MWh, with more rows from row 12."""
    return lambda *rows, formats=None: calculate(
        write_sheet(tmp_path / "p.xlsx", [*WIND, *rows], formats), registry=registry
    )


def test_a_sheet_is_a_project(wind):
    calculation = wind(["inputs.electricity_consumed", 0, "MWh"])
    assert (calculation.reductions, calculation.project.id, calculation.warnings) == (500, "1001", ())
    assert str(calculation.project.period) == "2024-01-01 to 2024-12-31"


@pytest.mark.parametrize(("typed", "tonnes"), [(True, 410), ("TRUE", 410), ("Yes", 410), ("no", 500), (False, 500)])
def test_yes_and_no(wind, typed, tonnes):
    assert wind(["inputs.reservoir_emissions", typed]).reductions == tonnes


@pytest.mark.parametrize(
    ("value", "unit", "shown"),
    [
        (0.02, None, "General"),
        (2, "%", "General"),
        (0.02, "%", "0%"),
        (0.02, None, "0.0%"),
        (2, None, '0"%"'),
        (2, "%", "0_%"),
        ("2 %", "%", "@"),
        ("2%", "-", "@"),
    ],
)
def test_a_percentage_is_what_the_cell_shows(wind, value, unit, shown):
    rows = [["inputs.electricity_rate", value, unit]]
    assert wind(*rows, formats={"B12": shown}).project_emissions == 10


def test_a_float_is_cut_to_what_a_spreadsheet_shows_and_has_no_doubtful_mark(wind):
    assert wind(["inputs.electricity_consumed", 0.1 + 0.2, "MWh"]).project_emissions == Decimal("0.15")
    assert wind(["inputs.electricity_consumed", 1.125, "MWh"]).warnings == ()


def test_each_heading_starts_an_item_and_a_blank_item_is_dropped(wind):
    blank = [["inputs.fuels[]"], ["inputs.fuels[].consumption", None, "t"]]
    one, two = (["inputs.fuels[].consumption", amount, "TJ"] for amount in (1, 2))
    assert wind(*FUEL, one, *blank, *FUEL, two).project_emissions == 300
    with pytest.raises(InputError, match=r"cell B21: inputs.fuels\[2\].consumption: -2 TJ is negative"):
        wind(*FUEL, one, *blank, *FUEL, ["inputs.fuels[].consumption", -2, "TJ"])


def test_a_cell_may_hold_a_table_whatever_the_unit_column_says(wind):
    calculation = wind(["inputs.electricity_consumed", "{ value = “2 GWh”, source = “Bills” }", "MWh"])
    assert calculation.project_emissions == 1000


def test_a_source_with_no_value_gets_a_warning(wind):
    assert (
        "B12: inputs.electricity_consumed has a source"
        in wind(["inputs.electricity_consumed", None, "MWh", "Bills"]).warnings[0]
    )


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ([["inputs.electricity_consumed", "=B10/10", "MWh"]], "B12: inputs.electricity_consumed: the formula has no"),
        ([["inputs.electricity_consumed", "#DIV/0!", "MWh"]], "B12: .* shows the error #DIV/0!"),
        ([["inputs.electricity_consumed", "5 kWh", "MWh"]], "B12: .* the unit is given twice"),
        ([["inputs.electricity_consumed", date(2024, 1, 5), "MWh"]], "B12: inputs.electricity_consumed: "),
        ([["inputs.electricity_generated", 5, "MWh"]], "B12: .* also given in sheet Data, cell B10"),
        ([["inputs.electricty_consumed", 5, "MWh"]], "B12: .* write 'electricity_consumed'"),
        ([[None, 5, "MWh"]], "B12: this value has no key"),
        ([["inputs.x[]", 1], ["inputs.x[]"], ["inputs.x[]", 3]], "B14: inputs.x: .* one before it is blank"),
        ([["inputs..x", 5]], "B12: .* not a key"),
        ([["inputs.heat", "{ supplied = }"]], "B12: .* is not a table"),
        ([["inputs.fuels[1].fuel", "diesel"], ["inputs.fuels.fuel", "coal"]], "B12: inputs.fuels: .* two ways"),
        ([["inputs.heat.baseline_fuel", "coal"], ["inputs.heat.supplied"]], "B13: inputs.heat.supplied: this is miss"),
        ([["inputs.heat"], ["inputs.heat.baseline_fuel", "coal"]], "B12: inputs.heat.supplied: this is missing"),
    ],
)
def test_an_error_names_the_sheet_and_the_cell(wind, rows, message):
    with pytest.raises(InputError, match=f"p.xlsx: sheet Data, cell {message}"):
        wind(*rows)


@pytest.mark.parametrize(("saved", "tonnes"), [(100, 450), (0, None)])
def test_a_formula_gives_its_saved_result_but_not_the_zero_of_a_program(tmp_path, registry, saved, tonnes):
    with xlsxwriter.Workbook(tmp_path / "p.xlsx", {"default_date_format": "yyyy-mm-dd"}) as book:
        sheet = book.add_worksheet()
        for number, row in enumerate([*WIND, ["inputs.electricity_consumed", None, "MWh"]]):
            sheet.write_row(number, 0, row)
        sheet.write_formula("B12", "=B10/10", None, saved)
    if tonnes:
        assert calculate(tmp_path / "p.xlsx", registry=registry).reductions == tonnes
    else:
        with pytest.raises(InputError, match="no saved result"):
            calculate(tmp_path / "p.xlsx", registry=registry)


@pytest.mark.parametrize(
    ("edit", "message"),
    [
        (lambda book: book.copy_worksheet(book.active), "several sheets hold projects: Data, Data Copy"),
        (lambda book: book.active.merge_cells("B10:B11"), "cell B11: .* merged"),
        (lambda book: book.active.cell(1_048_576, 16_384, "x"), "spreads over more than 5,000,000 cells"),
        (lambda book: book.active.cell(1, 1, "Name"), "no row has the headings"),
        (lambda book: book.active.cell(1, 5, "Value"), "two columns have the heading Value"),
        (lambda book: book.active.cell(8, 2, "01/02/2024"), "cell B8: period.end: .* day or the month"),
    ],
)
def test_a_workbook_in_doubt_is_refused(tmp_path, registry, edit, message):
    book = openpyxl.load_workbook(write_sheet(tmp_path / "p.xlsx", WIND))
    edit(book)
    book.save(tmp_path / "p.xlsx")
    with pytest.raises(InputError, match=message):
        calculate(tmp_path / "p.xlsx", registry=registry)


def test_a_workbook_may_not_unpack_without_limit(wind, monkeypatch):
    monkeypatch.setattr(workbooks, "LIMITS", attrs.evolve(workbooks.LIMITS, unpacked=2000))
    with pytest.raises(InputError, match="unpacks to more than"):
        wind(["name", "A title that no other test has"])


@pytest.mark.parametrize(
    "damage",
    [
        lambda xml: xml[: len(xml) // 2],
        lambda xml: b'<!DOCTYPE x [<!ENTITY a "b">]>' + xml,
        lambda xml: re.sub(rb'r="B10"', b'r="10"', xml),
        lambda xml: re.sub(rb'r="B10"', b'r="B0"', xml),
    ],
)
def test_a_damaged_workbook_gets_a_message(tmp_path, registry, damage):
    with (
        zipfile.ZipFile(write_sheet(tmp_path / "good.xlsx", WIND)) as good,
        zipfile.ZipFile(tmp_path / "p.xlsx", "w") as bad,
    ):
        for name in good.namelist():
            bad.writestr(name, damage(good.read(name)) if name.endswith("sheet1.xml") else good.read(name))
    with pytest.raises(InputError, match="damaged"):
        calculate(tmp_path / "p.xlsx", registry=registry)


@pytest.mark.parametrize(
    ("heading", "cell", "shown"), [("(1)", 0.02, "0%"), ("(1)", 0.02, "General"), ("(%)", 0.02, "0%"), ("(%)", 2, "0")]
)
def test_a_factor_table_may_show_a_ratio_as_a_percentage(wind, tmp_path, heading, cell, shown):
    write_sheet(tmp_path / "own.xlsx", [["country", f"use {heading}"], ["IDN", cell]], {"B2": shown})
    assert wind(["inputs.electricity_rate", '{ table = "own.xlsx" }']).reductions == (1000 - 20) * 0.5


def test_a_warning_about_an_item_has_its_numbered_key(wind):
    rows = [["inputs.fuels[].consumption", 1, "TJ"], ["inputs.fuels[].density", None, None, "A certificate"]]
    (notice,) = [notice for notice in wind(*FUEL, *rows).notices if notice.code == "source-without-value"]
    assert notice.keys == ("inputs.fuels[1].density",)
    assert notice.text.endswith("B16: inputs.fuels[].density has a source or the like but no value, so it is left out")
