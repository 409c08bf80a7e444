"""What the project files do not reach: every operation, awkward names, long sums, branches, look-ups and series."""

from decimal import Decimal
from itertools import accumulate
from zipfile import ZipFile

import openpyxl
import pytest

from mrvkit import (
    Value,
    add_up,
    average,
    by_interval,
    cited,
    constant,
    exp,
    fixed,
    ln,
    lookup,
    maximum,
    minimum,
    monitored,
    term,
    together,
    total,
)
from mrvkit_app.documents.workbook import write_workbook
from spreadsheets import Workbook
from support import EXAMPLES

TONNE = constant(1, "tCO2e")
SYMBOLS = ["CO2", "co2", "R", "R1C1", "C3_x", "TRUE", "SUM", "PI", "η", "ETA", "燃料", "reductions", "2x", "a'\"!#b"]
HOURS = [f"2024-{day} {hour:02}:00" for day in ("01-30", "01-31", "02-01", "02-02") for hour in range(24)]
LOG = "Time,Steam (t),Heat (°C)\n" + "".join(f"{hour},2,{100 if row < 48 else 200}\n" for row, hour in enumerate(HOURS))
METERS = """\
steam = { readings = "log.csv", column = "Steam (t)" }
heat = { readings = "log.csv", column = "Heat (°C)" }
"""


class Pair:
    a: Value = monitored("a", "", "A figure")
    b: Value = fixed("b", "", "Another figure")


class Boiler:
    steam: Value = monitored("M", "t", "Steam")
    heat: Value = monitored("T", "°C", "Its temperature")


def kelvins_of(temperature):
    zero = constant(0, "K")
    return (temperature.to("K") - zero) / (constant(1, "K") - zero)


def operations(inputs, _):
    a, b = inputs.a, inputs.b  # 2 and 3
    parts = [-(a**2), (-a) ** 2, a - (b - a), b / (a * b), a ** (b**2), a * -3, ln(exp(b)), minimum(a, b, 1)]
    kelvins = kelvins_of(cited("T", 50, "°F", "A test"))
    return (add_up([*parts, maximum(a, b)]) + kelvins) * TONNE  # -4 + 4 + 1 + 0.5 + 512 - 6 + 3 + 1 + 3 + 283.15


def awkward_names(inputs, _):
    return add_up(term(symbol, inputs.a * n, "", ref="eq. 2") for n, symbol in enumerate(SYMBOLS)) * inputs.b * TONNE


def long_formulas(inputs, _):
    doubled = inputs.b
    for step in range(130):
        doubled = maximum(doubled + doubled if step < 30 else doubled, 0)
    items = [term("a_long_symbol_for_one_item", inputs.a * n, "", ref="eq. 2", label=str(n)) for n in range(300)]
    return (add_up(items) + maximum(*items) + doubled / 2**30) * TONNE


def branching(inputs, _):
    assert inputs.a / 20 + inputs.a / 10 - inputs.a * Decimal("0.15") == 0  # not so in binary
    return (inputs.a if inputs.a < inputs.b else inputs.b) * TONNE


def looking_up(inputs, _):
    return lookup("h", lambda a: a * 10, [inputs.a], "", source="A table") * inputs.b * TONNE


def untraced(inputs, _):
    return inputs.a * term("c", inputs.b, "", ref="eq. 2").number * TONNE


def by_row(inputs, context):
    steam, heat = together(inputs.steam, inputs.heat)
    factor = lookup("h", lambda degrees: degrees / 100, [heat], "tCO2e/t", source="A table")
    hourly = total(term("E", steam * factor, "tCO2e", ref="eq. 2"))  # 48 × 2 × 1 + 48 × 2 × 2
    monthly = total(by_interval(inputs.steam, "month")) + inputs.steam  # 192 twice
    mean = kelvins_of(average(by_interval(inputs.heat, "day"), context.period))  # 423.15
    return hourly + monthly * constant(1, "tCO2e/t") + mean * TONNE


# A baseline, new values for defined names (for a series, its first row), and the reductions and status that follow.
SCENARIOS = {
    "operations": (operations, {}, 797.65, "Agrees"),
    "awkward names": (awkward_names, {}, 2 * 91 * 3, "Agrees"),
    "long formulas": (long_formulas, {"a": 1}, 44850 + 299 + 3, "Edited"),
    "within a branch": (branching, {"a": 2.5}, 2.5, "Edited"),
    "across a branch": (branching, {"a": 3}, 3, "NOT VALID: an edit crosses"),
    "text for a figure": (branching, {"a": "two"}, "", "NOT VALID: a figure"),
    "formula overwritten": (branching, {"BE": 7}, 7, "NOT VALID: a formula"),
    "beside a look-up": (looking_up, {"b": 4}, 80, "Edited"),
    "under a look-up": (looking_up, {"a": 4}, 60, "NOT VALID: an edit crosses"),
    "a figure that no formula carries": (untraced, {"b": 4}, 6, "NOT VALID: an edit crosses"),
    "series": (by_row, {}, 288 + 384 + 423.15, "Agrees"),
    "one reading": (by_row, {"M_by_hour": 12}, 298 + 404 + 423.15, "Edited"),
    "one reading under a look-up": (by_row, {"T_by_hour": 196}, 288 + 384 + 424.15, "NOT VALID: an edit crosses"),
}


@pytest.fixture(scope="module")
def written(trial, tmp_path_factory):
    """The path of the workbook of each baseline above."""
    folder = tmp_path_factory.mktemp("written")
    paths = {body: folder / f"{body.__name__}.xlsx" for body, *_ in SCENARIOS.values()}
    for body, path in paths.items():
        entry = trial(Boiler, body, METERS, {"log.csv": LOG}) if body is by_row else trial(Pair, body, "a = 2\nb = 3")
        write_workbook(entry.calculation, path, entry)
    return paths


@pytest.fixture(scope="module")
def scenarios(written, recalculated):
    edited = {}
    for name, (body, edits, *_) in SCENARIOS.items():
        workbook = Workbook(written[body])
        edited[name] = workbook, {workbook.places[defined]: value for defined, value in edits.items()}
    return recalculated(edited)


@pytest.mark.parametrize("name", SCENARIOS)
def test_result_and_status(scenarios, name):
    *_, reductions, status = SCENARIOS[name]
    assert scenarios[name]["reductions"] == pytest.approx(reductions)
    assert scenarios[name]["status"].startswith(status)


def test_the_failed_condition_is_marked(scenarios):
    assert scenarios["across a branch"].column("Checks", "F")[-2:] == ["Holds", "CROSSED"]
    assert scenarios["across a branch"].column("Checks", "A")[-1] == "a < b"
    for name in ("under a look-up", "one reading under a look-up"):
        assert "MOVED: look it up again" in scenarios[name].column("Calculation", "H")
    assert "MOVED: look it up again" not in scenarios["beside a look-up"].column("Calculation", "H")


def test_rows_are_stamped(written):
    workbook = Workbook(written[by_row])
    assert [f"{stamp:%Y-%m-%d %H:%M}" for stamp in workbook.column("By hour", "A")[6:]] == HOURS
    assert [f"{stamp:%m-%d}" for stamp in workbook.column("By month", "A")[6:]] == ["01-30", "02-01"]
    assert ["2024-02-02 23:00", 200, ""] in workbook.rows("Meter 2")


def test_formulas_keep_within_excels_limits(written):
    workbook = openpyxl.load_workbook(written[long_formulas])
    formulas = [cell.value for cell in workbook["Calculation"]["E"] if cell.data_type == "f"]
    assert max(map(len, formulas)) <= 8192
    assert max(formula.count(",") for formula in formulas) < 255
    assert max(max(accumulate((char == "(") - (char == ")") for char in formula)) for formula in formulas) <= 64


def test_formulas_read_as_the_equations_do(mrv):
    mrv("calc", EXAMPLES / "jcm-cement-whr.toml")
    mrv("report", 1, "-o", "w.xlsx")
    workbook = openpyxl.load_workbook("w.xlsx")
    terms = {row[1]: (row[0], row[4]) for row in workbook["Calculation"].values}
    assert terms["RE_p"] == ("F.2", "=EG_p*EF_grid")
    assert terms["EC_AUX,p"] == ("F.2", "=EC_CAP/1000*D_p*24")
    rows = [row[:7] for row in workbook["Inputs"].values]
    capacity = next(at for at, row in enumerate(rows) if row[1] == "EC_CAP")
    assert rows[capacity][3:] == (1850, "kW", 1850, "Nameplates of the pumps and fans")
    assert any("fixed ex ante" in str(row[0]) for row in rows[:capacity])


def test_the_inputs_fit_a_page_at_nearly_full_size_and_no_sheet_is_empty(mrv):
    mrv("calc", EXAMPLES / "metered-solar.toml")
    mrv("report", 1, "-o", "w.xlsx")
    workbook = openpyxl.load_workbook("w.xlsx")
    assert "Defaults" not in workbook.sheetnames and "Checks" not in workbook.sheetnames
    columns = workbook["Inputs"].column_dimensions.values()
    digits = sum(column.width * (column.max - column.min + 1) for column in columns if column.max <= 10)
    assert digits * 7 / 96 <= 10.7 / 0.95  # a digit has 7 pixels, and A4 has 10.7 inches between the margins
    index = ZipFile("w.xlsx").read("xl/workbook.xml").decode()
    assert "Inputs!$A:$J<" in index


def test_a_viewer_that_does_not_calculate_shows_the_result(trial, tmp_path):
    write_workbook(trial(Pair, looking_up, "a = 2\nb = 3").calculation, tmp_path / "w.xlsx")
    summary = {row[0]: row[1] for row in openpyxl.load_workbook(tmp_path / "w.xlsx", data_only=True)["Summary"].values}
    assert summary["Reductions"] == 60
    assert "not recorded" in summary["Ledger entry"]
