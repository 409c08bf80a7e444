"""`mrv status` and `mrv portfolio` beside `mrv verify`, on a ledger of many projects."""

from measure import MRV, row, run, side_by_side

from mrvkit import Registry
from mrvkit_ledger import Ledger
from mrvkit_ledger.procedure.plans import agree_plan
from mrvkit_ledger.procedure.steps import Actor
from mrvkit_ledger.procedure.verification import sign_off

PLAN = """id = "wind-{number}"
methodology = "jmrv-renewable"
stage = "planned"
country = "{country}"
period = {{ start = 2024-01-01, end = 2024-12-31 }}
source = "Invented"
[inputs]
technology = "wind"
electricity_generated = "{mwh} MWh"
electricity_factor = {{ table = "ifi", use = "intermittent" }}
"""
MEASURED = """extends = "{number}.toml"
stage = "monitored"
period = {{ start = 2024-04-01, end = 2025-03-31 }}
source = "Invented"
[inputs]
electricity_generated = "{mwh}.5 MWh"
"""
COUNTRIES = ("THA", "IDN", "VNM", "IND", "MEX")


def calc_all(folder, template, suffix, count):
    names = [f"{number}{suffix}.toml" for number in range(count)]
    for number, name in enumerate(names):
        text = template.format(number=number, country=COUNTRIES[number % len(COUNTRIES)], mwh=10_000 + number)
        (folder / name).write_text(text, encoding="utf-8")
    run([*MRV, "calc", *names, "--by", "analyst", "--ledger", "portfolio.db"], folder)


def build(folder, projects):
    """Every project is planned. A half have an agreed plan and a measured year, and a tenth are verified."""
    calc_all(folder, PLAN, "", projects)
    with Ledger(folder / "portfolio.db") as ledger, ledger.writing():
        for number in range(projects // 2):
            last = agree_plan(ledger, number + 1, "borrower", Actor("analyst")).number
    calc_all(folder, MEASURED, "-2024", projects // 2)
    registry = Registry.installed()
    with Ledger(folder / "portfolio.db") as ledger, ledger.writing():
        for number in range(projects // 10):
            sign_off(ledger, last + 1 + number, Actor("verifier"), registry=registry)


def portfolio(folder, projects=10_000):
    build(folder, projects)

    def timed(*command):
        return lambda: run([*MRV, *command, "--ledger", "portfolio.db"], folder)

    verify, *ours = side_by_side(timed("verify"), timed("status", "wind-7"), timed("portfolio"), times=3)
    return [
        row(f"`mrv {name}` on {projects:,} projects", result, "`mrv verify`", verify, 2)
        for name, result in zip(("status", "portfolio"), ours, strict=True)
    ]
