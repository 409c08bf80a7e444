"""Ten years of minutes beside pandas, and a hundred years beside ten."""

import json
import subprocess
import sys
from datetime import date
from decimal import Decimal

from measure import MRV, OUTPUT, afresh, row, run, side_by_side

# In a process of its own, as a child's peak memory starts from its parent's.
WRITER = """
import duckdb, sys
path, rows = sys.argv[1].replace("'", "''"), int(sys.argv[2])
series = f"(SELECT i, (10000000 + hash(i) % 90000000)::DECIMAL(12, 0) * 0.001 AS kwh FROM range({rows}) AS t(i))"
duckdb.execute("SET enable_progress_bar = false")
duckdb.execute(f"COPY (SELECT TIMESTAMP '2015-01-01' + to_minutes(i) AS time, kwh FROM {series}) TO '{path}'")
print(duckdb.execute(f"SELECT sum(kwh) FROM {series}").fetchone()[0])
"""
PEER = """
import pandas, sys
frame = pandas.read_csv(sys.argv[1], parse_dates=["time"])
print(frame["kwh"].sum(), frame["time"].duplicated().any())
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
electricity_generated = {{ readings = "meter.csv", column = "kwh", unit = "kWh"{more} }}
electricity_factor = "1 tCO2/MWh"
"""


def write_project(folder, years):
    """Returns the count of rows, and their exact sum in kWh."""
    rows = (date(2015 + years, 1, 1) - date(2015, 1, 1)).days * 1440
    for name, more in (("project.toml", ""), ("zoned.toml", ', timezone = "UTC"')):
        (folder / name).write_text(PROJECT.format(last_year=2014 + years, more=more), encoding="utf-8")
    total = subprocess.check_output([sys.executable, "-c", WRITER, "meter.csv", str(rows)], cwd=folder, text=True)
    return rows, Decimal(total)


def calculate(folder, total, project="project.toml"):
    result = afresh([*MRV, "calc", project, "--json", "--ledger", "new.db"], folder, "new.db")
    assert Decimal(json.loads((folder / OUTPUT).read_bytes())["reductions"]) * 1000 == total, "the sum is not exact"
    return result


def large_files(folder, pandas):
    """`pandas` is a Python that has it."""
    rows, total = write_project(folder, 10)
    work = f"{rows:,} rows ({(folder / 'meter.csv').stat().st_size / 1e6:.0f} MB): checked, summed, stored, recorded"
    ours, theirs, zoned = side_by_side(
        lambda: calculate(folder, total),
        lambda: run([pandas, "-c", PEER, "meter.csv"], folder),
        lambda: calculate(folder, total, "zoned.toml"),
        times=11,
    )
    first = row(work, ours, "pandas `read_csv` with dates, a sum and a duplicate check", theirs, 0.7, 600)
    rows, total = write_project(folder, 100)
    (tenfold,) = side_by_side(lambda: calculate(folder, total), times=3)
    second = row(f"{rows:,} rows", tenfold, "the row above", ours, 12, 2000)
    return [first, second, row("The smaller file with `timezone`, so through DuckDB", zoned, "pandas", theirs)]
