"""Ten years of minutes beside pandas, and a hundred years beside ten: whole processes, as ratios in one run.

Usage: python tests/benchmarks/large_files.py --peer PYTHON_WITH_PANDAS [--runs N] [--skip-tenfold]
It needs a Unix, and 5 GB in the temporary folder.
"""

import argparse
import json
import os
import subprocess
import sys
import tempfile
import time
from datetime import date
from decimal import Decimal
from pathlib import Path
from typing import NamedTuple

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
electricity_generated = {{ readings = "meter.csv", column = "kwh", unit = "kWh" }}
electricity_factor = "1 tCO2/MWh"
"""


class Run(NamedTuple):
    seconds: float
    cpu_seconds: float
    megabytes: float
    output: str


def timed(*command):
    start = time.perf_counter()
    with subprocess.Popen(list(map(str, command)), stdout=subprocess.PIPE, text=True) as process:
        output = process.stdout.read()
        _, status, usage = os.wait4(process.pid, 0)
    if status:
        raise SystemExit(f"{command[0]} failed")
    megabytes = usage.ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10)
    return Run(time.perf_counter() - start, usage.ru_utime + usage.ru_stime, megabytes, output)


def write_project(folder, years):
    """Returns the count of rows, and their exact sum in kWh."""
    rows = (date(2015 + years, 1, 1) - date(2015, 1, 1)).days * 1440
    (folder / "project.toml").write_text(PROJECT.format(last_year=2014 + years))
    return rows, Decimal(timed(sys.executable, "-c", WRITER, folder / "meter.csv", rows).output)


def calculate(folder, total):
    with tempfile.TemporaryDirectory(dir=folder) as empty:
        ledger = Path(empty, "mrv.db")
        run = timed(sys.executable, "-m", "mrvkit_cli", "calc", folder / "project.toml", "--json", "--ledger", ledger)
    if Decimal(json.loads(run.output)["reductions"]) * 1000 != total:
        raise SystemExit("the sum is not exact")
    return run


def result(work, own, peer, beside, most_ratio, most_megabytes):
    ratio = own.seconds / beside.seconds
    return {
        "work": work,
        "peer": peer,
        "seconds": own.seconds,
        "cpu_seconds": own.cpu_seconds,
        "peer_seconds": beside.seconds,
        "peer_cpu_seconds": beside.cpu_seconds,
        "ratio": ratio,
        "memory": own.megabytes,
        "bar": f"at most {most_ratio} x, under {most_megabytes:,} MB",
        "holds": ratio <= most_ratio and own.megabytes < most_megabytes,
    }


def measure(peer_python, runs=5, tenfold=True):
    """A dict for each row of the table; `memory` is in MB. Each side takes its fastest of `runs`, run in turn."""
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        rows, total = write_project(folder, 10)
        work = (
            f"{rows:,} rows ({(folder / 'meter.csv').stat().st_size / 1e6:.0f} MB): checked, summed, stored, recorded"
        )
        pairs = [(calculate(folder, total), timed(peer_python, "-c", PEER, folder / "meter.csv")) for _ in range(runs)]
        own, pandas = map(min, zip(*pairs, strict=True))
        results = [result(work, own, "pandas read_csv with dates, a sum and a duplicate check", pandas, 0.7, 600)]
        if tenfold:
            rows, total = write_project(folder, 100)
            results.append(result(f"{rows:,} rows", calculate(folder, total), "the row above", own, 12, 2000))
    return results


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--peer", default=sys.executable, help="a Python that has pandas")
    parser.add_argument("--runs", type=int, default=5)
    parser.add_argument("--skip-tenfold", action="store_true")
    arguments = parser.parse_args()
    for row in measure(arguments.peer, arguments.runs, not arguments.skip_tenfold):
        print(
            "{work}\n  {seconds:.2f} s ({cpu_seconds:.2f} s of CPU), {memory:.0f} MB\n"
            "  {peer}: {peer_seconds:.2f} s ({peer_cpu_seconds:.2f} s of CPU)\n"
            "  {ratio:.2f} x; the bar is {bar}: ".format(**row)
            + ("holds" if row["holds"] else "MISSED")
        )
