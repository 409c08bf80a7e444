"""Prints the table of docs/speed.md, and exits 1 if a bar is missed. It needs a Unix, LibreOffice and 8 GB of disk."""

import argparse
import os
import platform
import subprocess
import sys
import tempfile
from importlib import import_module
from pathlib import Path

# Each runs in a process of its own, as a child's peak memory starts from its parent's.
MODULES = {
    "cold_start": "projects",
    "large_files": "large_files",
    "monthly_files": "large_files",
    "tenfold_files": "large_files",
    "batch": "projects",
    "long_lists": "projects",
    "thirty_years": "projects",
    "large_ledger": "projects",
    "portfolio": "portfolio",
    "growth": "growth",
}


def measure(name):
    benchmark = getattr(import_module(MODULES[name]), name)
    with tempfile.TemporaryDirectory() as folder:
        rows = benchmark(Path(folder))
    for line, _ in rows:
        print(line)
    return all(holds for _, holds in rows)


def measure_all():
    print(f"{os.cpu_count()} cores, {platform.machine()}, {platform.system()}, Python {platform.python_version()}\n")
    print("| Work | Takes | Beside | Ratio | Bar |\n|---|---|---|---|---|", flush=True)
    codes = [subprocess.call([sys.executable, __file__, name]) for name in MODULES]
    return not any(codes)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("only", nargs="?", choices=MODULES, help="one benchmark")
    given = parser.parse_args()
    sys.exit(not (measure(given.only) if given.only else measure_all()))
