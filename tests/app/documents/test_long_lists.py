"""Workbooks of long lists stay within what Excel opens, and recalculate."""

import html
import re
import shutil
import zipfile

import pytest
from pytest import approx

from mrvkit_app.documents.workbook.formulas import Names
from spreadsheets import Workbook
from support import EXAMPLES, wind_project

HOURS = [f"2024-01-01 {hour:02}:00" for hour in range(24)]


def recipients(folder):
    """100 recipients with a meter each, and 300 years of cash flows behind an IRR."""
    months = [f"2024-{month:02}-01," + ",".join(["10.125"] * 100) for month in range(1, 13)]
    (folder / "m.csv").write_text("\n".join(["Month," + ",".join(f"M{n}" for n in range(100)), *months]))
    text = (EXAMPLES / "acm0012.toml").read_text(encoding="utf-8")
    for n in range(100):
        supplied = f'{{ readings = "m.csv", column = "M{n}", unit = "MWh" }}'
        text += f'[[inputs.recipients]]\nname = "The workshop of customer number {n}"\nelectricity = '
        text += f'{{ scenario = "P10", supplied = {supplied}, electricity_factor = "0.5 tCO2/MWh" }}\n'
    text += "[inputs.investment]\ncaptive_share = 1\ncore_benchmark = 0.2\ncash_flows = [{ capital = 9000 }"
    text += "".join(f", {{ revenue = {900 + n} }}" for n in range(300)) + "]\n"
    text = text.replace("[inputs]", "[inputs]\nabnormal_operation = { start = 2024-03-01T00:00:00, hours = '24 h' }")
    (folder / "p.toml").write_text(text, encoding="utf-8")


def plants(folder):
    rows = (f"Unit {n},{2000 + n % 24}-01-{n % 28 + 1:02},{100 + n},{60 + n // 2}" for n in range(700))
    (folder / "u.csv").write_text("\n".join(["name,commissioned,generation (MWh),emissions (tCO2)", *rows]))
    wind_project(folder / "p.toml", factor='{ tool = "tool07", year = 2023, plants = { rows = "u.csv" } }')


def example_grid(folder):
    shutil.copytree(EXAMPLES / "grid", folder, dirs_exist_ok=True)
    (folder / "wind.toml").rename(folder / "p.toml")


def dispatch(folder):
    rows = (f"{time},80,{hour},{hour % 7},{hour % 5 * 6}" for hour, time in enumerate(HOURS))
    (folder / "d.csv").write_text("\n".join(["Time,U1,U2,U3,Project", *rows]))
    column = '{{ readings = "d.csv", column = "{}", unit = "MWh" }}'.format
    units = ", ".join(
        f'{{ name = {n}, merit_order = {n}, generation = {column(f"U{n}")}, fuel = "diesel", efficiency = 0.{n + 2} }}'
        for n in (1, 2, 3)
    )
    keys = f'method = "dispatch-data", build_margin = "0.5 tCO2/MWh", displaced = {column("Project")}'
    wind_project(folder / "p.toml", end="2024-01-01", factor=f'{{ tool = "tool07", {keys}, dispatch = [{units}] }}')


def test_they_replay_fit_excel_and_recalculate(mrv, tmp_path, recalculated):
    books = {}
    for number, write in enumerate((recipients, plants, example_grid, dispatch), 1):
        (folder := tmp_path / write.__name__).mkdir()
        write(folder)
        mrv("calc", folder / "p.toml", "--ledger", folder / "l.db")
        assert "identical at depth 3" in mrv("replay", 1, "--ledger", folder / "l.db").stdout
        mrv("report", 1, "-o", path := tmp_path / f"{number}.xlsx", "--ledger", folder / "l.db")
        with zipfile.ZipFile(path) as parts:
            sheets = "".join(parts.read(name).decode() for name in parts.namelist() if "worksheets" in name)
        formulas = [*map(html.unescape, re.findall("<f>(.*?)</f>", sheets))]
        assert max(map(len, formulas)) < 8192
        assert max(formula.count(",") for formula in formulas) < 258
        books[write] = Workbook(path), {}
    for write, again in recalculated(books).items():
        assert again["reductions"] == approx(books[write][0]["reductions"], rel=1e-10)
        assert again["status"] == "Agrees with the record."


@pytest.mark.parametrize("symbol", ["F", "Z", "S1", "L", "FC", "Z1S1", "L2C", "W1K1", "RK", "R", "CO2", "wahr"])
def test_no_name_is_a_cell_in_any_language(symbol):
    assert Names().claim(symbol) == f"_{symbol}"
