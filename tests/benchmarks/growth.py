"""A project's report, an import and a diff, each at two sizes."""

from datetime import date, timedelta
from functools import partial

import attrs
from measure import MRV, row, run, side_by_side

from mrvkit_app import Actor, SigningKey, Workspace
from mrvkit_ledger.procedure.verification import prepare_finding, prepare_sign_off
from mrvkit_ledger.responses import Response, Statement
from mrvkit_ledger.signatures import response_message, signature_of
from mrvkit_ledger.state.history import keeping_histories

HEADINGS = (
    "id,methodology,stage,period.start,period.end,source,inputs.technology,inputs.electricity_generated (MWh),"
    "inputs.electricity_consumed (MWh),inputs.electricity_factor (tCO2/MWh)"
)
FIRST_DAY = date(2015, 1, 1)
WITH_FUELS = """id = "wind"
methodology = "jmrv-renewable"
stage = "planned"
period = { start = 2024-01-01, end = 2024-12-31 }
source = "Invented"
[inputs]
technology = "wind"
electricity_generated = "100000 MWh"
electricity_consumed = "0 MWh"
electricity_factor = "0.5 tCO2/MWh"
fuels = { rows = "fuels.csv" }
"""


def table(folder, stage, periods):
    lines = [f"wind,jmrv-renewable,{stage},{start},{end},Invented,wind,{mwh},0,0.5" for start, end, mwh in periods]
    (folder / "table.csv").write_text("\n".join([HEADINGS, *lines]))
    return folder / "table.csv"


def daily_periods(folder, count):
    """An agreed plan and an entry for each day, with a response that raises a finding or signs off, in turn."""
    days, key = [FIRST_DAY + timedelta(number) for number in range(count)], SigningKey.generate("verifier")
    with Workspace(folder / f"{count}.db") as lender:
        list(lender.calculate_each(table(folder, "planned", [(days[0], days[-1], 1000 * count)]), "analyst"))
        lender.monitoring_plan(1, "analyst", agreed_with="borrower")
        periods = [(day, day, f"{900 + number * 37 % 200}.{number:04}1") for number, day in enumerate(days)]
        list(lender.calculate_each(table(folder, "monitored", periods), "analyst"))
        lender.bundle(folder / "b.zip", project="wind", with_pages=False)
    (folder / f"{count}.json").write_bytes(response_to(folder / "b.zip", range(3, 3 + count), key).to_bytes())


def response_to(file, numbers, key):
    """Each step is checked by itself, and then they are chained, which is much faster than adding them one by one."""
    steps = []
    with Workspace(file) as bundle, keeping_histories(bundle.ledger):
        for number in numbers:
            if number % 2:
                step = prepare_finding(bundle.ledger, number, "Show the invoice")
            else:
                step = prepare_sign_off(bundle.ledger, number, Actor(key=key), registry=bundle.registry)
            head = bundle.ledger.checkpoint
            made = {"at": "2025-01-01T00:00:00Z", "size": head.size, "root": head.root_text}
            made["previous"] = steps[-1].id if steps else "0" * 64
            said = Statement(kind=step.kind, project="wind", body=step.body, files=[], by=key.name, made=made)
            steps.append(attrs.evolve(said, signature=signature_of(response_message(said.said), key)))
    return Response(tuple(steps[:-1])).adding(steps[-1], {}, key)


def two_lists(folder, count):
    (folder / "fuels.toml").write_text(WITH_FUELS)
    for more in (1, 2):
        lines = (f"diesel,0.{number * 7919 + more}\n" for number in range(1, count + 1))
        (folder / "fuels.csv").write_text("Fuel,Consumption (t)\n" + "".join(lines))
        run([*MRV, "calc", "fuels.toml", "--ledger", f"list-{count}.db"], folder)


def growth(folder):
    def compared(work, command, sizes):
        runs = (partial(run, [*MRV, *command.format(size).split()], folder) for size in sizes)
        large, small = side_by_side(*runs, times=3)
        return row(work.format(sizes[0]), large, "a tenth of them", small, 12)

    for count in (100, 1000):
        daily_periods(folder, count)
    for count in (1000, 10_000):
        two_lists(folder, count)
    importing = "review import {0}.json --ledger {0}.db"
    rows = [compared("`mrv review import` of {:,} signed steps", f"{importing} --dry-run", (1000, 100))]
    for count in (100, 1000):
        run([*MRV, *importing.format(count).split()], folder)
    return [
        *rows,
        compared("The report of a project with {:,} periods", "report wind -o {0}.html --ledger {0}.db", (1000, 100)),
        compared("`mrv diff` of two lists of {:,} changed items", "diff 1 2 --ledger list-{}.db", (10_000, 1000)),
    ]
