"""What tests share, beside the fixtures in conftest.py."""

import sqlite3
import sys
from contextlib import closing
from pathlib import Path

from click.testing import CliRunner

from mrvkit_cli.main import cli

ROOT = Path(__file__).parent.parent
EXAMPLES = ROOT / "examples"
CASES = ROOT / "tests" / "cases"
MRV = [sys.executable, "-m", "mrvkit_cli"]

WIND = """\
id = "{id}"
methodology = "jmrv-renewable"
stage = "{stage}"
country = "THA"
period = {{ start = {start}, end = {end} }}
source = "Invented figures for a test"

[inputs]
technology = "wind"
electricity_generated = {generated}
electricity_factor = {factor}
{consumed}
{more}
"""


def wind_project(path, **changes):
    """Writes a wind farm's project file: 1,000 MWh at 0.5 tCO2/MWh, so 500 tCO2e. Changes are TOML text."""
    fields = {"id": "wind", "stage": "planned", "start": "2024-01-01", "end": "2024-12-31", "more": ""}
    fields |= {"generated": '"1000 MWh"', "factor": '"0.5 tCO2/MWh"'}
    fields["consumed"] = "" if "electricity_consum" in changes.get("more", "") else 'electricity_consumed = "0 MWh"'
    Path(path).write_text(WIND.format(**fields | changes), encoding="utf-8")
    return Path(path)


def run_mrv(*arguments, code=0):
    """Runs the command in this process, and checks its exit code."""
    result = CliRunner().invoke(cli, [str(argument) for argument in arguments], catch_exceptions=False)
    assert result.exit_code == code, result.output
    return result


def tamper(path, *statements):
    """Edits a ledger as someone with the file could: the guards are taken off, and put back afterwards."""
    with closing(sqlite3.connect(path)) as db, db:
        triggers = db.execute("SELECT name, sql FROM sqlite_master WHERE type = 'trigger'").fetchall()
        for name, _ in triggers:
            db.execute(f"DROP TRIGGER {name}")
        for statement in statements:
            db.execute(*([statement] if isinstance(statement, str) else statement))
        for _, sql in triggers:
            db.execute(sql)
