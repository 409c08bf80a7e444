"""Gaps, registers and a verifier's checks, and that each doubt is settled against the project."""

import json
import subprocess
import sys
from datetime import date
from decimal import Decimal

import pytest

from mrvkit import Files, InputError, calculate, calculate_from
from mrvkit.files import CHUNK_SIZE
from mrvkit_readings import KEYS
from support import ROOT, wind_project

FOUR_DAYS = {"days": ("2024-04-01", "2024-04-04")}
REGISTER = {"kind": "register", **FOUR_DAYS}


def daily(*values, unit="kWh"):
    return f"date,Meter ({unit})\n" + "".join(f"2024-04-{day:02},{value}\n" for day, value in enumerate(values, 1))


def sides(meter):
    return meter.figure("low"), meter.figure("high")


def failed(meter):
    return [check["name"] for check in meter.record("low")["checks"] if not check["passed"]]


def test_a_gap_in_generation_is_zero_and_one_in_consumption_the_highest_reading(tmp_path):
    (tmp_path / "m.csv").write_text("date,Out,In\n2024-04-01,100,3\n2024-04-02,200,5\n2024-04-04,300,4\n")
    generated, consumed = (f'{{ readings = "m.csv", column = "{name}", unit = "MWh" }}' for name in ("Out", "In"))
    more = f"electricity_consumed = {consumed}"
    project = wind_project(tmp_path / "p.toml", start="2024-04-01", end="2024-04-04", generated=generated, more=more)
    calculation = calculate(project)
    inputs = {item.key: item for item in calculation.inputs}
    assert inputs["inputs.electricity_generated"].value == "600"
    assert inputs["inputs.electricity_consumed"].value == "17"
    assert calculation.reductions == Decimal("291.5")
    gaps = inputs["inputs.electricity_consumed"].readings["gaps"]
    assert gaps == [{"start": "2024-04-03T00:00:00", "end": "2024-04-04T00:00:00"}]
    assert any("filled with the highest reading, 5 MWh" in warning for warning in calculation.warnings)


def test_a_missing_month_is_one_whole_reading_from_inside_the_period(read):
    meter = read("month,MWh\n2023-12,99\n2024-01,31\n2024-03,10\n", days=("2024-01-01", "2024-03-31"))
    assert meter.rows("month", "high") == (31, 31, 10)
    assert meter.record("low")["outside"] == 1


def test_a_level_is_averaged_and_its_gap_is_the_lowest_or_highest_reading(read):
    assert sides(read(daily(-2, 30, "", 20, unit="°C"), wanted="degC", level=True, **FOUR_DAYS)) == (11.5, 19.5)


def test_each_column_has_its_own_gaps(read):
    meter = read("date,A,B\n2024-04-01,1,\n2024-04-02,2,10\n", column=["A", "B"], unit="kWh")
    assert sides(meter) == (13, 23)


def test_under_half_of_the_period_is_an_error_unless_allowed(read, refusal):
    assert 'minimum_coverage = "25 %"' in refusal(daily(5), **FOUR_DAYS)
    meter = read(daily(5), minimum_coverage="25 %", **FOUR_DAYS)
    assert sides(meter) == (5, 20)
    assert [value for _, value in meter.record("high")["plot"]["points"]] == ["5", None, None, None]


def test_a_repeated_row_counts_once(read):
    meter = read(daily(1, 2), daily(1))
    assert (sides(meter), failed(meter)) == ((3, 3), ["duplicates"])


def test_negative_readings_and_those_over_capacity_never_favour_the_project(read):
    negative = read(daily(10, -1, 30, 20), **FOUR_DAYS)
    assert (sides(negative), failed(negative)) == ((59, 90), ["negative values"])
    over = read(daily(10, 24, 25, 20), capacity="1 kW", **FOUR_DAYS)
    assert (sides(over), failed(over)) == ((54, 79), ["capacity"])


def test_readings_outside_calibration_are_corrected_by_the_error(read):
    valid = [{"start": date(2023, 4, 2), "end": date(2024, 4, 1)}, {"start": date(2024, 4, 4), "end": date(2025, 4, 3)}]
    meter = read(daily(100, 200, 300, 400), calibration={"valid": valid, "error": "2 %"}, **FOUR_DAYS)
    assert (sides(meter), failed(meter)) == ((990, 1010), ["calibration"])
    assert meter.rows("day", "low") == (100, 196, 294, 400)
    heat = read(daily(80, 90, unit="°C"), wanted="degC", level=True, calibration={"valid": valid, "error": "1 K"})
    assert sides(heat) == (84.5, 85.5)


@pytest.mark.parametrize(("tolerance", "failures"), [("2 %", []), ("1.9 %", ["cross-check"])])
def test_cross_check_against_invoices(read, tolerance, failures):
    assert failed(read(daily(500, 520), cross_check={"value": "1 MWh", "tolerance": tolerance})) == failures


def test_cross_check_against_a_second_meter_stores_its_file(tmp_path):
    (tmp_path / "main.csv").write_text(daily(500, 520))
    (tmp_path / "check.csv").write_text(daily(0.5, 0.4, unit="MWh"))
    generated = '{ readings = "main.csv", cross_check = { readings = "check.csv", tolerance = "1 %" } }'
    calculation = calculate(
        wind_project(tmp_path / "p.toml", start="2024-04-01", end="2024-04-02", generated=generated)
    )
    assert any("check.csv gives 900 kWh, 13.33 % apart: outside" in warning for warning in calculation.warnings)
    assert "check.csv" in [file.name for file in calculation.files]


def test_a_register_needs_only_its_two_ends(read):
    assert sides(read(daily(100, "", "", "", 140, 999), multiplier=10, **REGISTER)) == (400, 400)
    year = read("date,kWh\n2023-12-31,100\n2024-12-31,350\n", kind="register", days=("2024-01-01", "2024-12-31"))
    assert sides(year) == (250, 250)


def test_a_register_that_stops_early_leaves_a_gap(read):
    assert sides(read(daily(100, 110, 130, 135), **REGISTER)) == (35, 55)


def test_a_register_that_is_not_declared_gets_an_alert(read):
    text, week = daily(*range(100, 107)), ("2024-04-01", "2024-04-07")
    assert 'kind = "register"' in read(text, days=week).alerts("low")[0]
    assert read(text, days=week, kind="interval").alerts("low") == []


def test_rollover(read, refusal):
    text = daily(9980, 9990, 5, 15, 20)
    assert "rollover, with" in refusal(text, **REGISTER)
    assert sides(read(text, rollover=10000, **REGISTER)) == (40, 40)
    assert "too little for a rollover" in refusal(daily(50, 60, 20, 30, 40), rollover=10000, **REGISTER)


@pytest.mark.parametrize(("at", "third"), [("2024-04-02T10:00", 9), ("2024-04-03", 2), ("2024-04-03", 525)])
def test_replacement(read, at, third):
    meter = read(daily(500, 520, third, 19, 32), replacements=[{"at": at, "old": 525, "new": 2}], **REGISTER)
    assert sides(meter) == (55, 55)


def test_every_bad_key_is_reported_at_once(refusal):
    message = refusal(daily(1, 2), stamp="middle", multiplier=0, rollover=10, calibration={"valid": [], "error": 0.5})
    assert all(f"meter.{key}" in message for key in ("stamp", "multiplier", "rollover", "calibration.error"))
    assert "write 'Europe/Berlin'" in refusal(daily(1, 2), timezone="Europe/Berln")


def test_every_key_is_documented_and_checked(refusal):
    page = (ROOT / "docs" / "readings.md").read_text(encoding="utf-8")
    for key in KEYS:
        assert f"`{key}`" in page
        assert f"meter.{key}" in refusal(daily(1, 2), **{key: True})


def test_a_file_that_changes_while_it_is_read_is_refused(tmp_path):
    path = tmp_path / "m.csv"
    path.write_bytes(b"1" * (CHUNK_SIZE + 1))
    disk = Files.in_folder(tmp_path)

    def while_it_grows(name):
        chunks = iter(disk._fetch(name))
        yield next(chunks)
        with path.open("ab") as file:
            file.write(b"2")
        yield from chunks

    with pytest.raises(InputError, match="changed while it was being read"):
        Files(while_it_grows).open("m.csv")


def test_projects_that_share_a_folder_read_and_keep_only_their_own_files(tmp_path):
    files, found = Files.in_folder(tmp_path), []
    for name, last in (("a.toml", 2), ("b.toml", 5)):
        (tmp_path / "m.csv").write_text(daily(1, last))
        generated = '{ readings = "m.csv", unit = "kWh" }'
        wind_project(tmp_path / name, start="2024-04-01", end="2024-04-02", generated=generated, factor='"1 tCO2/kWh"')
        calculation = calculate_from(name, files)
        found.append((calculation.reductions, [file.name for file in calculation.files]))
    assert found == [(3, ["a.toml", "m.csv"]), (6, ["b.toml", "m.csv"])]


def test_the_command_lists_columns_and_then_shows_one(mrv, tmp_path):
    (tmp_path / "m [1].csv").write_text("Date;Out (kWh);In\n12.04.2024;1,5;7\n14.04.2024;2,5;8\n13.04.2024;-;9\n")
    assert "Out (kWh)  kWh   1,5  2,5" in mrv("readings", "m [1].csv").stdout
    assert "4 kWh (low) or 6.5 kWh (high)" in mrv("readings", "m [1].csv", "--column", "out").stdout
    arguments = ("--column", "in", "--unit", "t", "--set", "multiplier=2", "--period", "2024-04-12", "2024-04-13")
    found = json.loads(mrv("readings", "m [1].csv", *arguments, "--json").stdout)
    assert (found["low"], found["unit"], found["readings"]["date_order"]) == ("32", "t", "DMY")
    assert "write 'stamp'" in mrv("readings", "m [1].csv", "--set", "stmp=end", code=2).stderr
    assert not (tmp_path / "mrv.db").exists()


def test_a_batch_reads_meters_after_this_process_has(mrv, read, tmp_path):
    read(daily(1, 2))
    (tmp_path / "m.csv").write_text(daily(1, 3, unit="MWh"))
    project = wind_project("p.toml", start="2024-04-01", end="2024-04-02", generated='{ readings = "m.csv" }')
    printed = mrv("calc", *[project] * 64, "--dry-run", "--json").stdout
    assert [json.loads(line)["reductions"] for line in printed.splitlines()] == ["2"] * 64


def test_a_project_with_no_readings_does_not_load_the_engine(tmp_path):
    script = "import sys, mrvkit; mrvkit.calculate(sys.argv[1]); sys.exit('polars' in sys.modules)"
    subprocess.run([sys.executable, "-c", script, wind_project(tmp_path / "p.toml")], check=True)
