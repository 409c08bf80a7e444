"""Takes a wind farm of 0.5 tCO2e a MWh through the procedure, by the command."""

import json

from support import run_mrv, wind_project


def asked(*arguments):
    return json.loads(run_mrv(*arguments, "--json").stdout.splitlines()[-1])


def calc(*options, id="wind", stage="planned", mwh=1000, year=2024, head="", code=0, **changes):
    """The JSON result or, if it is to fail, the error."""
    dates = {"start": f"{year}-01-01", "end": f"{year}-12-31"}
    path = wind_project("project.toml", **{"id": id, "stage": stage, "generated": f'"{mwh} MWh"', **dates, **changes})
    path.write_text(f"{head}\n{path.read_text(encoding='utf-8')}", encoding="utf-8")
    return refused("calc", path, *options, code=code) if code else asked("calc", path, *options)


def measure(*options, mwh=800, **changes):
    return calc(*options, stage="monitored", mwh=mwh, **changes)


def agreed(**changes):
    return asked("plan", calc(**changes)["entry"], "--agree-with", "borrower")["entry"]


def verified(id="wind", **changes):
    """The number of a monitored entry that is signed off."""
    agreed(id=id, mwh=max(1000, changes.get("mwh", 0) + 1))
    number = measure(id=id, **changes)["entry"]
    run_mrv("review", "sign-off", number, "--by", "verifier")
    return number


def refused(*arguments, code=1):
    """The error of a command that must fail and record nothing."""
    before = asked("log")
    error = run_mrv(*arguments, code=code).stderr
    assert asked("log") == before
    return error


def totals(*options):
    found = asked("portfolio", *options)
    return found["planned"], found["monitored"], found["verified"]
