"""What a bundle of the project `wind` would give away of other borrowers."""

from pathlib import Path

import pytest
import xlsxwriter

from procedure_support import agreed, calc, measure
from support import run_mrv

FUELS = [["Borrower", "Year", "Fuel", "Consumption (t)"], ["wind", 2024, "diesel", 12], ["wind", 2025, "diesel", 14]]
OTHERS = [*FUELS, ["secretco", 2024, "diesel", 777]]


def warnings(*choice):
    return run_mrv("bundle", *(choice or ["--project", "wind"]), "-o", "b.zip", "--no-pages").stderr


def as_csv(rows):
    Path("fuels.csv").write_text("".join(",".join(map(str, row)) + "\n" for row in rows))


@pytest.mark.parametrize("chosen", ['where = { Borrower = "wind" }', 'unless = { Borrower = "secret*" }'])
def test_rows_that_a_filter_passes_over(mrv, chosen):
    as_csv(OTHERS)
    calc(more=f'fuels = {{ rows = "fuels.csv", {chosen} }}')
    Path("fuels.csv").unlink()
    assert "fuels.csv of entry 1 goes into the bundle whole" in warnings() and "(row 4)" in warnings()


def test_rows_that_another_list_or_another_chosen_entry_uses_are_the_projects_own(mrv):
    as_csv(FUELS)
    by_year = [f'{{ rows = "fuels.csv", where = {{ Year = {year} }} }}' for year in (2024, 2025)]
    calc(more=f"fuels = [{', '.join(by_year)}]")
    assert warnings() == ""
    for year, fuels in zip((2024, 2025), by_year, strict=True):
        measure(year=year, mwh=year - 1200, more=f"fuels = {fuels}")
    assert "(row 3)" in warnings(2) and warnings(2, 3) == ""


def test_another_sheet_of_a_workbook(mrv):
    with xlsxwriter.Workbook("fuels.xlsx") as book:
        for name in ("Ours", "Theirs"):
            sheet = book.add_worksheet(name)
            for at, row in enumerate(FUELS):
                sheet.write_row(at, 0, row[2:])
    calc(more='fuels = { rows = "fuels.xlsx", sheet = "Ours" }')
    assert "(sheet Theirs)" in warnings()


@pytest.fixture
def others(mrv):
    agreed(head='name = "Northern Ridge wind farm"')
    for id, name in [
        ("secretco", "Secret Borrower Co., Ltd."),
        ("p7", "Điện gió Bạc Liêu"),
        ("p8", "株式会社山田製鉄"),
    ]:
        calc(id=id, head=f'name = "{name}"')
    calc(id="ridge")
    calc(id="p9", head='name = "Müller & Işık"')


@pytest.mark.parametrize(
    ("note", "named"),
    [
        ("As at SecretCo", "secretco"),
        ("as at SECRET-CO.", "secretco"),
        ("See Secret  Borrower's file", "secretco"),
        ("ｓｅｃｒｅｔｃｏ too", "secretco"),
        ("As at Dien Gio Bac Lieu", "p7"),
        ("山田製鉄と同じ故障", "p8"),
        ("As at Mueller and Isik", "p9"),
        ("As at the ridge", "ridge"),
        ("A secret commission; the secretcommission", None),
        ("The bridge to Northern Ridge wind farm fell", None),
    ],
)
def test_a_name_or_an_id_in_any_spelling(mrv, others, note, named):
    mrv("change", "wind", note, "--date", "2025-02-02")
    assert f"name {named}, which" in warnings() if named else warnings() == ""


@pytest.mark.parametrize(
    "change", [{"generated": '{ value = "800 MWh", source = "As for SecretCo" }'}, {"head": "# Copied from SecretCo"}]
)
def test_a_name_in_a_source_or_a_comment(mrv, others, change):
    measure(**change)
    assert "name secretco, which" in warnings()


def test_a_row_whose_cells_that_are_read_are_blank(mrv):
    as_csv([*FUELS, ["secretco", 2024, "", ""]])
    calc(more='fuels = { rows = "fuels.csv" }')
    assert "(row 4)" in warnings()
