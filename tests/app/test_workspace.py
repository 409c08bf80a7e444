"""The application does every job from Python, with no terminal."""

import inspect
import json
import re
import subprocess
import sys
from datetime import date, datetime
from decimal import Decimal
from pathlib import Path

import attrs
import pytest

from mrvkit import InputError, Period
from mrvkit_app import Actor, SigningKey, Workspace
from mrvkit_ledger.procedure.external import ExternalFigure, record_external
from mrvkit_ledger.procedure.funds import plan_fund
from support import EXAMPLES, ROOT, wind_project

ANALYST, VERIFIER = Actor("analyst"), Actor("verifier")


@pytest.fixture
def workspace(mrv):
    """A plan of 500 t in entry 1, and a verified year of 400 t in entry 3."""
    with Workspace() as workspace:
        workspace.calculate(wind_project("plan.toml"), ANALYST)
        workspace.monitoring_plan(1, ANALYST, agreed_with="borrower")
        workspace.calculate(wind_project("year.toml", stage="monitored", generated='"800 MWh"'), ANALYST)
        workspace.sign_off(3, VERIFIER)
        yield workspace


VIEWS = {
    "explain 3": lambda workspace: workspace.entry(3),
    "log": lambda workspace: workspace.log(),
    "status wind": lambda workspace: workspace.status("wind"),
    "portfolio": lambda workspace: workspace.portfolio(),
    "verify": lambda workspace: workspace.verify(),
    "diff 1 3": lambda workspace: workspace.diff(1, 3),
    "compare plan.toml year.toml": lambda workspace: workspace.compare(["plan.toml", "year.toml"]),
    "calc plan.toml --dry-run --supersedes 1": lambda one: one.calculate("plan.toml", dry_run=True, supersedes=1),
    "replay 3": lambda workspace: next(workspace.replay([3])),
}


@pytest.mark.parametrize("command", VIEWS)
def test_a_view_is_frozen_outlives_its_workspace_and_is_what_the_command_prints(mrv, workspace, command):
    view = VIEWS[command](workspace)
    workspace.close()
    first = attrs.fields(type(view))[0].name if attrs.has(type(view)) else view._fields[0]
    with pytest.raises(AttributeError):
        setattr(view, first, None)
    printed = json.loads(mrv(*command.split(), "--json").stdout)
    if "next" in printed:  # the command adds what to type to each step
        printed["next"] = [step.partition(": mrv ")[0] for step in printed["next"]]
    assert json.loads(json.dumps(view.to_json())) == printed


def test_every_example_can_be_explained_as_json(mrv):
    with Workspace() as workspace:
        numbers = [workspace.calculate(file).entry for file in sorted(EXAMPLES.glob("*.toml"))]
        explained = [json.loads(json.dumps(workspace.entry(number).to_json())) for number in numbers]
    Path("m.csv").write_text("month,MWh\n2024-01,7.5\n2024-02,5\n")
    mrv("calc", wind_project("p.toml", end="2024-02-29", generated='{ readings = "m.csv", unit = "MWh" }'))
    inputs = json.loads(mrv("explain", len(explained) + 1, "--json").stdout)["inputs"]
    assert [each["months"] for each in inputs if each["months"]] == [["7.5", "5"]]


def test_the_views_have_the_figures(workspace):
    totals = workspace.portfolio().totals
    assert (totals.planned, totals.monitored, totals.verified) == (500, 400, 400)
    assert workspace.entry(3).calculation.reductions == 400
    assert workspace.disclose(ANALYST, "public.json").to_json()["verified"] == "400"


def test_a_verifier_answers_a_bundle_and_the_lender_imports_it(workspace):
    year = wind_project("next.toml", stage="monitored", generated='"900 MWh"', start="2025-01-01", end="2025-12-31")
    number = workspace.calculate(year, ANALYST).entry
    workspace.bundle("sent.zip", project="wind")
    with Workspace("sent.zip") as bundle:
        assert bundle.verify().holds
        bundle.sign_off(number, VERIFIER, response="response.json")
    assert not workspace.entry(number).state.verified
    workspace.import_response("response.json")
    assert workspace.portfolio().totals.verified == 400 + 450


def test_one_refusal_is_raised_and_one_of_many_is_returned(workspace):
    bad, good = wind_project("bad.toml", id="bad", generated='"3 kg"'), wind_project("good.toml", id="good")
    with pytest.raises(InputError, match="wrong kind of unit"):
        workspace.calculate(bad)
    refused, recorded = (result for group in workspace.calculate_each([bad, good]) for result in group)
    assert (refused.refusal.exit_code, refused.entry, recorded.entry, recorded.summary.whole_tonnes) == (
        2,
        None,
        5,
        500,
    )


YEAR = Period(date(2025, 1, 1), date(2025, 12, 31))
EXTERNAL = {"project": "metro", "stage": "monitored", "period": YEAR, "reductions": Decimal(8200)}
EXTERNAL |= {"institution": "A bank", "mechanism": "Its rules", "equivalence": "Compared"}


@pytest.mark.parametrize(
    "call",
    [
        lambda one: one.adopt_rules(YEAR.start, ANALYST, conflicts_in_quorum="no"),
        lambda one: one.adopt_rules(YEAR.start, ANALYST, tie="bogus"),
        lambda one: one.adopt_rules(YEAR.start, ANALYST),
        lambda one: one.record_external(ANALYST, **EXTERNAL | {"country": "Thailand"}),
        lambda one: one.record_external(ANALYST, **EXTERNAL | {"confidential": "no"}),
        lambda one: one.record_external(ANALYST, **EXTERNAL | {"reductions": 8200.1}),
        lambda one: one.record_external(ANALYST, **EXTERNAL | {"reductions": "8,200"}),
        lambda one: one.record_external(ANALYST, **EXTERNAL | {"period": Period(YEAR.end, YEAR.start)}),
        lambda one: one.plan_fund("fund", Decimal("Infinity"), YEAR, ANALYST, source="A plan"),
        lambda one: one.portfolio(as_of="03/04/2030"),
        lambda one: one.portfolio(group_by=["colour"]),
        lambda one: one.entry("3"),
        lambda one: one.readings({}),
        lambda one: one.raise_finding(3, "Why?", Actor("someone", SigningKey.generate("verifier"))),
        lambda one: one.save({"first.txt": b"1", "plan.toml/second.txt": b"2"}),
        lambda one: plan_fund(one.ledger, "fund", Decimal("Infinity"), YEAR, ANALYST, source="A plan"),
        lambda one: record_external(one.ledger, ExternalFigure(**EXTERNAL | {"stage": "Monitored"}), ANALYST),
        lambda one: record_external(
            one.ledger, ExternalFigure(**EXTERNAL | {"period": Period(*[datetime(2025, 1, 1)] * 2)}), ANALYST
        ),
    ],
)
def test_an_argument_that_could_be_misread_is_refused_and_nothing_is_written(workspace, call):
    with pytest.raises(InputError):
        call(workspace)
    assert (workspace.count_entries(), Path("first.txt").exists()) == (4, False)


def test_an_argument_that_can_mean_only_one_thing_is_accepted(workspace):
    workspace.appoint("Dave", "2025-01-01", "analyst")
    assert len(workspace.committee(date(2025, 6, 1)).members) == 1
    workspace.record_external("analyst", **EXTERNAL | {"reductions": "8.2 ktCO2e", "stage": "Monitored"})
    assert workspace.portfolio().totals.monitored == 400 + 8200
    workspace.new_key("verifier", "verifier.key")
    workspace.raise_finding(3, "Why?", Actor(key=SigningKey.load("verifier.key")), evidence=Path("plan.toml"))
    workspace.bundle("sent.zip", 3, key="verifier.key")
    assert workspace.verify().holds and workspace.verify_bundle("sent.zip").holds


def test_a_response_counts_only_in_the_call_that_names_it(workspace):
    workspace.bundle("sent.zip", project="wind")
    with Workspace("sent.zip") as bundle:
        bundle.raise_finding(3, "Why?", VERIFIER, response="response.json")
        assert len(bundle.findings(response="response.json").threads) == 1
        assert (bundle.findings().threads, bundle.portfolio().totals.verified) == ((), 400)


def test_a_workspace_keeps_its_ledger_when_the_program_moves_to_another_folder(workspace, monkeypatch):
    workspace.close()
    Path("other").mkdir()
    monkeypatch.chdir("other")
    assert workspace.count_entries() == 4


def test_a_ledgers_views_can_be_read_as_rows(workspace):
    rows = workspace.ledger.rows("inputs", "key = ?", ["inputs.electricity_generated"], order_by="entry desc")
    assert [(row["entry"], row["value"]) for row in rows] == [(3, "800"), (1, "1000")]


def modules_loaded_by(program):
    program += "\nimport sys; print(*sys.modules, file=sys.stderr)"
    done = subprocess.run([sys.executable, "-c", program], capture_output=True, text=True, check=True)
    return set(done.stderr.split())


def test_the_application_loads_nothing_of_a_terminal(workspace):
    program = (
        "from mrvkit_app import Workspace\nwith Workspace() as one: one.report(3, 'r.html'), one.portfolio('p.xlsx')"
    )
    assert not modules_loaded_by(program) & {"click", "rich", "mrvkit_cli"}
    assert Path("r.html").exists()


def test_recording_a_typed_project_loads_no_heavy_library(mrv):
    file = str(EXAMPLES / "jcm-cement-whr.toml")
    loaded = modules_loaded_by(f"from mrvkit_cli.main import cli\ncli(['calc', {file!r}], standalone_mode=False)")
    assert "sqlite3" in loaded
    assert not loaded & {"sqlite_utils", "polars", "jinja2", "rich", "cryptography", "xlsxwriter", "mrvkit_jmrv.waste"}


def test_the_manual_lists_every_job():
    table = (ROOT / "docs" / "library.md").read_text(encoding="utf-8").split("| To | Call |")[1].split("\n\n")[0]
    jobs = {name for name, _ in inspect.getmembers(Workspace, inspect.isfunction) if name[0] != "_"}
    assert set(re.findall(r"`(\w+)`", table)) == jobs - {"close"}
