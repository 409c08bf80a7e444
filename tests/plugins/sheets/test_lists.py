"""A list from the rows of a file gives what the same list gives when it is typed."""

import csv
import io
from datetime import date
from pathlib import Path

import attrs
import pytest
import xlsxwriter

from mrvkit import (
    InputError,
    Methodology,
    Registry,
    Selection,
    Source,
    Value,
    add_up,
    calculate,
    fixed,
    hookimpl,
    setting,
)
from mrvkit_testing import check_project
from support import wind_project

SOURCE = Source("baseline", "Plants")
ROWS = [["Planta é", "1234.5", "2020-03-04"], ["B, north", "20", "2021-12-25"], ["Old", "7000.25", "1999-01-13"]]
HEADINGS = ["Name", "CO2 (tCO2)", "Built"]


@attrs.frozen
class Plant:
    name: str = setting("Its name")
    co2: Value = fixed("E", "tCO2", "Its CO2", nature="amount")
    built: date = setting("Its first day")


class Plugin:
    @attrs.frozen
    class Inputs:
        plants: list[Plant] = setting("The plants", at_least=1)

    @hookimpl
    def boundary(self):
        return [SOURCE.included("It is tested")]

    @hookimpl
    def baseline(self, inputs):
        selection = Selection("New plants", ref="para 1")
        newest = selection.by_date(inputs.plants, "built", newest_first=True)
        new = selection.between(newest, "built", start=date(2020, 3, 4))
        return [SOURCE.emits("BE_new", add_up(plant.co2 for plant in new), ref="eq. 1")]

    @hookimpl
    def register_methodologies(self):
        return [Methodology(id="plants", version="1", default=True, title="Plants", citation="A test", module=self)]


@pytest.fixture(scope="module")
def registry():
    registry = Registry.installed()
    registry.add(Plugin())
    return registry


@pytest.fixture
def run(tmp_path, registry):
    def run(data, keys="", name="list.csv", before="", how=calculate):
        (tmp_path / name).write_bytes(data if isinstance(data, bytes) else data.encode())
        (tmp_path / "p.toml").write_text(
            'id = "p"\nmethodology = "plants"\nstage = "planned"\nsource = "Invented"\n'
            "period = { start = 2024-01-01, end = 2024-12-31 }\n"
            f'inputs.plants = [{before}{{ rows = "{name}"{keys and ", "}{keys} }}]'
        )
        return how(tmp_path / "p.toml", registry=registry)

    return run


def as_csv(rows, **form):
    text = io.StringIO()
    csv.writer(text, **form).writerows(rows)
    return text.getvalue()


CLEAN = as_csv([HEADINGS, *ROWS])
GERMAN = 'Name;CO2 [tCO2];Built\nPlanta é;1.234,5;04.03.2020\n"B, north";20;25.12.2021\nOld;7.000,25;13.01.1999\n'
FORMS = {
    "clean": CLEAN,
    "byte-order mark": CLEAN.encode("utf-8-sig"),
    "UTF-16 with tabs": as_csv([HEADINGS, *ROWS], delimiter="\t").encode("utf-16"),
    "old Mac lines": CLEAN.replace("\r\n", "\r"),
    "German": GERMAN.encode("cp1252"),
    "separator line": "sep=;\n" + GERMAN,
    "American": CLEAN.replace("1234.5", '"1,234.5"')
    .replace("2020-03-04", "3/4/2020")
    .replace("2021-12-25", "12/25/2021")
    .replace("1999-01-13", "1/13/1999"),
    "month names": CLEAN.replace("2020-03-04", "4-Mar-20").replace("2021-12-25", '"December 25th, 2021"'),
    "serial dates": CLEAN.replace("2020-03-04", "43894"),
    "title, units and total": as_csv(
        [["Our plants"], [], ["name", "co2", "built"], ["", "tCO2", ""], *ROWS, ["Total", "8254.75", ""]]
    ),
    "units in cells": CLEAN.replace(" (tCO2)", "")
    .replace("1234.5", "1.2345 ktCO2")
    .replace(",20,", ",20 tCO2,")
    .replace(".25", ".25 tCO2"),
}


@pytest.mark.parametrize("form", FORMS)
def test_every_form_gives_one_result(run, form):
    result = run(FORMS[form])
    assert result.baseline == 1254.5
    assert [(item.name, item.date, item.included) for item in result.selections[0].items] == [
        ("B, north", "2021-12-25", True),
        ("Planta é", "2020-03-04", True),
        ("Old", "1999-01-13", False),
    ]


def test_a_sheet_with_real_dates_and_own_headings(run):
    data = io.BytesIO()
    with xlsxwriter.Workbook(data, {"default_date_format": "d/m/yy"}) as book:
        book.add_worksheet("Notes").write(0, 0, "Read me")
        sheet = book.add_worksheet("Data")
        sheet.write_row(2, 1, ["Station", "Emitted", "Since"])
        for row, (name, co2, built) in enumerate(ROWS, 3):
            sheet.write_row(row, 1, [name, float(co2), date.fromisoformat(built)])
    keys = 'columns = { name = "Station", co2 = { column = "Emitted", unit = "ktCO2" }, built = "Since" }'
    result = run(data.getvalue(), keys, "list.xlsx")
    assert result.baseline == 1_254_500
    assert "list.xlsx, sheet Data, row 4" in next(item.source for item in result.inputs if item.symbol)


def test_rows_are_stored_and_replay(run):
    assert "list.csv" in [file.name for file in run(CLEAN, how=check_project).files]


def test_rows_are_chosen_and_join_typed_items(run):
    typed = '{ name = "Typed", co2 = "5 tCO2", built = 2022-01-01 }, '
    assert run(CLEAN, 'where = { Name = ["b*", "old"] }', before=typed).baseline == 25
    assert run(CLEAN, 'unless = { Name = "B*" }').baseline == 1234.5


@pytest.mark.parametrize(
    ("data", "words"),
    [
        (CLEAN.replace(",20,", ",-20,"), r"list.csv: row 3.*negative"),
        (CLEAN.replace(",20,", ",,"), r"list.csv: row 3.*co2: this is missing"),
        (CLEAN.replace(",20,", ",about 20,"), "list.csv: row 3"),
        (CLEAN.replace("2021-12-25", "2021-02-30"), "list.csv: row 3"),
        (CLEAN.replace('"B, north"', "B, north"), "row 3.*4 cells"),
        (CLEAN.replace('north"', "north"), "row 3.*never closed"),
        (CLEAN.replace("2020-03-04", "03/04/2020"), "row 2.*day or the month"),
        ('name,co2 (tCO2),built\nA,"1,234",2020-03-04', "row 2.*decimal mark"),
        (CLEAN.replace("(tCO2)", "(1000 tCO2)"), "scales its figures"),
        (CLEAN.replace(" (tCO2)", ""), "row 2.*no unit"),
        ("", "no row of headings"),
        (as_csv([HEADINGS]), "list.csv"),
    ],
)
def test_a_doubt_is_refused_at_its_row(run, data, words):
    with pytest.raises(InputError, match=words):
        run(data)


def test_a_repeated_row_and_an_unread_column_are_named(run):
    assert "row 5 repeats row 2" in run(as_csv([HEADINGS, *ROWS, ROWS[0]])).warnings[0]
    assert "not read: 'Owner'" in run(as_csv([[*HEADINGS, "Owner"], *([*row, "X"] for row in ROWS)])).warnings[0]


@pytest.mark.parametrize("name", ["Total 2024", "Plants, total", "Sub-total (north)"])
@pytest.mark.parametrize("at", [0, 3])
def test_a_named_total_that_adds_up_is_left_out(run, name, at):
    result = run(as_csv([HEADINGS, *ROWS[:at], [name, "8255", "2024-01-01"], *ROWS[at:]]))
    assert result.baseline == 1254.5
    assert f"row {at + 2} is a total" in result.warnings[0]


def test_subtotals_and_their_total_are_left_out(run):
    rows = [("A", 1), ("B", 2), ("Total north", 3), ("C", 4), ("D", 6), ("Total south", 10), ("Total of all", 13)]
    assert run(as_csv([HEADINGS, *([*row, "2024-01-01"] for row in rows)])).baseline == 13


@pytest.mark.parametrize(
    ("name", "co2", "words"), [("All plants", 8254.75, "is the sum of other rows"), ("Total E&P", 5, "has a word for")]
)
def test_a_row_that_may_be_a_total_is_counted_and_named(run, name, co2, words):
    result = run(as_csv([HEADINGS, *ROWS, [name, co2, "2024-01-01"]]))
    assert result.baseline == 1254.5 + co2
    assert f"row 5 {words}" in result.warnings[0]


def test_round_figures_may_add_up_by_chance(run):
    assert not run(as_csv([HEADINGS, *([f"P{n}", n, "2024-01-01"] for n in (10, 20, 30))])).warnings


@pytest.mark.parametrize("blank", ["", "#N/A", "no data"])
def test_a_row_that_gives_no_item_is_named(run, blank):
    keys = 'columns = { name = { value = "A" }, built = { value = 2024-01-01 } }'
    result = run(f"Month,CO2 (tCO2)\nJan,5\nFeb,{blank}\nMar,7\n", keys)
    assert result.baseline == 12
    assert "row 3 is left out" in result.warnings[0]


def test_a_column_of_units(run):
    data = "Name,CO2,Unit,Built\nA,2,ktCO2,2024-01-01\nB,5,tCO2,2024-01-01\n"
    assert run(data).baseline == 2005
    keys = 'columns = { co2 = { column = "CO2", unit_column = "In" } }'
    assert run(data.replace("Unit", "In"), keys).baseline == 2005
    assert "the next says ktCO2" in run(data, 'columns = { co2 = { column = "CO2", unit = "tCO2" } }').warnings[0]
    assert not run("Name,CO2 (tCO2),Unit,Built\nA,2,1,2024-01-01\n", "columns = {}").warnings


def test_a_title_that_scales_the_figures_is_named(run):
    assert "the title says 'thousands'" in run("Emissions, in thousands\n" + CLEAN).warnings[0]


def fuel_rows(count):
    Path("f.csv").write_text("Site,Fuel,Consumption (t)\n" + "".join(f"S{n},diesel,0.{n}7\n" for n in range(count)))


@pytest.mark.parametrize(
    ("rows", "fuels", "code"),
    [
        (10, '{ rows = "f.csv" }', 0),
        (11, '{ rows = "f.csv" }', 2),
        (5000, '{ rows = "f.csv" }', 2),
        (5000, '{ rows = "f.csv", where = { Site = "S1" } }', 0),
        (5000, '{ rows = "f.csv", where = { Site = "S*" } }', 2),
        (6, '[{ rows = "f.csv" }, { rows = "f.csv" }]', 2),
    ],
)
def test_a_projects_lists_have_a_limit_that_replay_does_not(mrv, monkeypatch, rows, fuels, code):
    monkeypatch.setenv("MRV_MOST_LIST_ITEMS", "10")
    fuel_rows(rows)
    said = mrv("calc", wind_project("p.toml", more=f"fuels = {fuels}"), code=code).stderr
    assert ("more than 10 items" in said) == bool(code)
    if not code:
        monkeypatch.setenv("MRV_MOST_LIST_ITEMS", "0")
        assert "identical at depth 3" in mrv("replay", 1).stdout


def test_a_list_of_100_000_rows_is_refused_and_a_lack_of_memory_is_no_traceback(mrv, monkeypatch):
    fuel_rows(100_000)
    project = wind_project("p.toml", more='fuels = { rows = "f.csv" }')
    assert "more than 50,000 items" in mrv("calc", project, code=2).stderr

    def exhausted(request):
        raise MemoryError

    monkeypatch.setattr("mrvkit_sheets.projects.read_list", exhausted)
    assert "too little memory" in mrv("calc", project, code=2).stderr
