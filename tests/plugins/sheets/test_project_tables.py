"""A table with one project a row."""

import hashlib
import json
import re
from datetime import date

import pytest

from mrvkit import Files, InputError, calculate, calculate_from
from mrvkit.project.document import project_names
from mrvkit_ledger import Ledger, record, replay
from mrvkit_sheets.layouts import Spreadsheet
from sheets_support import write_sheet
from support import ROOT

HEADINGS = "id methodology stage period.start period.end source inputs.technology".split()
HEADINGS += ["inputs.electricity_generated (GWh)", "inputs.electricity_factor [tCO2/MWh]"]


def row(id_, generated, factor="0.5", *more):
    return [id_, "jmrv-renewable", "planned", "2024-01-01", "2024-12-31", "Study", "wind", generated, factor, *more]


def write_csv(path, rows, delimiter=",", encoding="utf-8"):
    path.write_bytes("".join(delimiter.join(cells) + "\r\n" for cells in rows).encode(encoding))
    return path


def calculate_rows(path, registry):
    files = Files.in_folder(path.parent)
    return [calculate_from(name, files, registry=registry) for name in project_names(path.name, files)]


def test_the_table_in_the_docs(mrv, tmp_path):
    page = (ROOT / "docs" / "templates.md").read_text(encoding="utf-8")
    (tmp_path / "loans.csv").write_text(re.search(r"```csv\n(.*?)```", page, re.DOTALL)[1], encoding="utf-8")
    results = [json.loads(line) for line in mrv("calc", "loans.csv", "--json").stdout.splitlines()]
    assert [(r["file"], r["whole_tonnes"]) for r in results] == [("loans.csv#row2", 60000), ("loans.csv#row3", 31500)]


def test_a_bad_row_is_named_and_the_rest_go_on(mrv, tmp_path):
    rows = [["Loans"], HEADINGS, row("a", 1), [], row("b", -1), row(7, 3, 0.5)]
    rows[-1][3] = date(2024, 1, 1)
    write_sheet(tmp_path / "loans.xlsx", rows)
    result = mrv("calc", "loans.xlsx", "--json", code=2)
    assert [json.loads(line)["whole_tonnes"] for line in result.stdout.splitlines()] == [500, 1500]
    assert "loans.xlsx#row5: sheet Data, cell H5: inputs.electricity_generated: -1 GWh" in result.stderr


def test_an_entry_holds_only_its_own_row_and_files_and_replays_without_the_table(tmp_path, registry):
    for name in ("first", "second"):
        (tmp_path / f"{name}.txt").write_text(f"The meter of the {name} borrower")
    headings = [*HEADINGS, "inputs.electricity_generated.evidence", "# remarks"]
    rows = [row(name, "1", "0.5", f"{name}.txt", "private") for name in ("first", "second")]
    table = write_csv(tmp_path / "loans.csv", [headings, *rows])
    _, second = calculate_rows(table, registry)
    assert [file.name for file in second.files] == ["loans.csv#row3", "second.txt"]
    stored = b"".join(file.read() for file in second.files)
    assert b"first" not in stored and b"private" not in stored
    assert hashlib.sha256(table.read_bytes()).hexdigest().encode() in stored
    table.unlink()
    with Ledger(tmp_path / "mrv.db") as ledger:
        assert replay(ledger, record(ledger, second).number, registry).depth == 3


def test_rows_that_extend_rows_keep_both_and_no_other(tmp_path, registry):
    write_csv(tmp_path / "plans.csv", [HEADINGS, row("a", "1"), row("b", "2")])
    headings = ["extends", "stage", "source", HEADINGS[-2]]
    reports = [[f"plans.csv#row{number}", "planned", "Revised", amount] for number, amount in (("2", "3"), ("3", "4"))]
    _, second = calculate_rows(write_csv(tmp_path / "revised.csv", [headings, *reports]), registry)
    assert (second.project.id, second.reductions) == ("b", 2000)
    assert [file.name for file in second.files] == ["revised.csv#row3", "plans.csv#row3"]
    with Ledger(tmp_path / "mrv.db") as ledger:
        assert replay(ledger, record(ledger, second).number, registry).depth == 3


def test_a_table_is_parsed_once(tmp_path, registry, monkeypatch):
    parsed, parse = [], Spreadsheet._parse
    monkeypatch.setattr(Spreadsheet, "_parse", lambda snapshot: parsed.append(snapshot) or parse(snapshot))
    table = write_csv(tmp_path / "once.csv", [HEADINGS, row("a", "1"), row("b", "2")])
    assert len(calculate_rows(table, registry) + calculate_rows(table, registry)) == 4
    assert len(parsed) == 1


@pytest.mark.parametrize(
    ("delimiter", "encoding", "generated", "factor"),
    [
        (",", "utf-8-sig", '"1,850"', "0.5"),
        (";", "cp1252", "1.850", "0,5"),
        (";", "utf-8", "1 850,0", "0,5"),
        ("\t", "utf-16", "1,850", "0.5"),
    ],
)
def test_csv_as_spreadsheets_save_it(tmp_path, registry, delimiter, encoding, generated, factor):
    headings = [heading.upper() if "GWh" not in heading and "MWh" not in heading else heading for heading in HEADINGS]
    table = write_csv(tmp_path / "t.csv", [headings, row("#12", generated, factor)], delimiter, encoding)
    assert [calculation.reductions for calculation in calculate_rows(table, registry)] == [925_000]


@pytest.mark.parametrize(
    ("delimiter", "rows", "message"),
    [
        (";", [row("a", "1,850", "1")], "cell H2: .* may be a decimal mark"),
        (";", [row("a", "1.850", "1")], "cell H2: .* may be a decimal mark"),
        (";", [row("a", "1.850 GWh", "0,5")], "cell H2: .* may be a decimal mark"),
        (",", [row("a", "1", "0,5")], "row 2: this row has 10 cells and the headings 9"),
        (",", [row("a", "1")[:-1]], "row 2: this row has 8 cells"),
        (",", [], "the table has no project"),
    ],
)
def test_a_doubt_in_a_csv_file_is_named(tmp_path, registry, delimiter, rows, message):
    with pytest.raises(InputError, match=message):
        calculate_rows(write_csv(tmp_path / "t.csv", [HEADINGS, *rows], delimiter), registry)


def test_one_row_can_be_named_but_a_whole_table_is_not_one_project(tmp_path, registry):
    table = write_csv(tmp_path / "t.csv", [HEADINGS, row("a", "1"), row("b", "2")])
    assert calculate(f"{table}#row3", registry=registry).reductions == 1000
    with pytest.raises(InputError, match=r"as in t\.csv#row2"):
        calculate(table, registry=registry)
    with pytest.raises(InputError, match="no project in row 9"):
        calculate(f"{table}#row9", registry=registry)
