"""Ten years of minutes in four forms beside a bare Polars script; a hundred years, and 120 files, beside ten years."""

import json
import shutil
import subprocess
import sys
from decimal import Decimal
from pathlib import Path

from measure import MRV, OUTPUT, afresh, row, run, side_by_side

# Each form's name, and its keys.
FORMS = {
    "plain": ("ISO stamps, plain numbers", ""),
    "quoted": ("quoted, day first, decimal commas", ""),
    "register": ("a register", ', kind = "register"'),
    "uneven": ("uneven stamps", ', interval = "irregular"'),
}
PEER = """
import sys, polars as pl
quoted = sys.argv[1] == "quoted"
frame = pl.read_csv("meter.csv", infer_schema=False, separator=";" if quoted else ",")
time = pl.col("time").str.to_datetime("%d/%m/%Y %H:%M" if quoted else "%Y-%m-%d %H:%M:%S", cache=False)
kwh = pl.col("kwh").str.replace(",", ".", literal=True) if quoted else pl.col("kwh")
print(frame.select(kwh.cast(pl.Decimal(38, 3)).sum(), (time.diff().dt.total_seconds() > 0).all()).row(0))
"""
PROJECT = """\
id = "minutes"
methodology = "jmrv-renewable"
stage = "monitored"
country = "THA"
period = {{ start = 2015-01-01, end = {last_year}-12-31 }}
source = "Generated for a benchmark"

[inputs]
technology = "wind"
electricity_generated = {{ readings = {files}, column = "kwh", unit = "kWh"{keys} }}
electricity_factor = "1 tCO2/MWh"
"""


def write_project(folder, form, years, monthly=False):
    """Returns the count of rows, and their exact sum in kWh."""
    shutil.rmtree(folder, ignore_errors=True)
    folder.mkdir()
    # In a process of its own, as a child's peak memory starts from its parent's.
    writer = [sys.executable, Path(__file__).with_name("meter_files.py"), form, str(years), str(int(monthly))]
    rows, total = subprocess.check_output(writer, cwd=folder, text=True).split()
    files = json.dumps(sorted(path.name for path in folder.glob("*.csv")))
    project = PROJECT.format(last_year=2014 + years, files=files, keys=FORMS[form][1])
    (folder / "project.toml").write_text(project, encoding="utf-8")
    return int(rows), Decimal(total) / 1000


def calculate(folder, total):
    result = afresh([*MRV, "calc", "project.toml", "--json", "--ledger", "new.db"], folder, "new.db")
    assert Decimal(json.loads((folder / OUTPUT).read_bytes())["reductions"]) * 1000 == total, "the sum is not exact"
    return result


def _beside_the_peer(folder, form):
    rows, total = write_project(folder, form, 10)
    peer = [sys.executable, "-c", PEER, form]
    ours, theirs = side_by_side(lambda: calculate(folder, total), lambda: run(peer, folder), times=5)
    return row(f"{rows:,} rows: {FORMS[form][0]}", ours, "a bare Polars script", theirs, 2, 800)


def _beside_ten_years(folder, form, years, monthly, bar, times):
    (_, total), (rows, other) = write_project(folder / "a", form, 10), write_project(folder / "b", form, years, monthly)
    ours, ten = side_by_side(
        lambda: calculate(folder / "b", other), lambda: calculate(folder / "a", total), times=times
    )
    work = f"{rows:,} rows{' in 120 files' * monthly}: {FORMS[form][0]}"
    return row(work, ours, "in one file" if monthly else "a tenth of them", ten, bar, 2000)


def large_files(folder):
    return [_beside_the_peer(folder / "a", form) for form in FORMS]


def monthly_files(folder):
    return [_beside_ten_years(folder, "plain", 10, True, bar=1.5, times=5)]


def tenfold_files(folder):
    return [_beside_ten_years(folder, form, 100, False, bar=12, times=1) for form in FORMS]
