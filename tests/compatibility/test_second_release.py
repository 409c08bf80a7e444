"""The files in format-2 were written by commit 6516731, and are never written again.

years.db has a plan, a monitored period and a period that extends a plan for every methodology, most of them across New
Year. years.csv has their reductions as tests/reference calculates them from the texts.
"""

import csv
import importlib
import json
import subprocess
import sys
import zipfile
from decimal import Decimal

import pytest

from faults_support import OUTCOMES, REFUSALS, is_right, unpacked
from mrvkit import Registry
from mrvkit.analysis import difference
from mrvkit_ledger import Ledger, replay
from mrvkit_ledger.proof import check_bundle
from support import ROOT

FORMAT_2 = ROOT / "tests" / "compatibility" / "format-2"
KEY = ("--public-key", FORMAT_2 / "bank.pub")
MOVED = {
    "cdm-tool07-ex-post-for-five-years": "ex-post-years",
    "cdm-tool07-gas-plant-taken-as-solar": "fossil-must-run",
    "cdm-tool27-alternative-not-varied": "alternatives-varied",
    "cdm-tool27-project-irr-against-equity": "project-benchmark",
    "cdm-tool27-zeros-count-as-operation": "operating-years",
    "time-beyond-shipments": "calculation-period",
    "time-by-year-reference": "reference-by-year",
    "time-cap-within-tolerance": "year-by-year",
    "time-change-of-count": "declared-nature",
    "time-factor-by-time": "same-days",
    "time-fwcm-each-year": "year-by-year",
    "time-inherited-by-year": "declared-nature",
    "time-loss-year-deduction": "year-by-year",
    "time-test-size-shared": "one-unit-in-a-year",
}


@pytest.fixture(scope="module")
def years(tmp_path_factory, registry):
    """Each recorded calculation, with its replay."""
    with Ledger(unpacked("format-2/years.db.xz", tmp_path_factory.mktemp("old") / "mrv.db")) as ledger:
        return [(entry.calculation, replay(ledger, entry.number, registry)) for entry in ledger.entries()]


def replay_of(years, name):
    return next(outcome for recorded, outcome in years if recorded.project.id == name)


def test_every_methodology_has_a_period_across_new_year(years, registry):
    across = {old.methodology.id for old, _ in years if old.project.period.start.year < old.project.period.end.year}
    assert across == {methodology.id for methodology in registry.methodologies}


def test_a_right_total_stays_and_a_wrong_one_is_corrected(years):
    with (FORMAT_2 / "years.csv").open(encoding="utf-8") as file:
        expected = {row["file"]: Decimal(row["reductions"]) for row in csv.DictReader(file)}
    kept = corrected = 0
    for recorded, outcome in years:
        assert outcome.identical or outcome.corrections, outcome
        if (right := expected.get(recorded.project.file)) is None:
            continue
        size = abs(recorded.baseline) + recorded.project_emissions
        now = Decimal(outcome.corrected_reductions or recorded.reductions)
        if abs(recorded.reductions - right) < size * Decimal("1e-9"):
            kept += 1
            assert abs(now - recorded.reductions) < size * Decimal("1e-20"), outcome
        corrected += abs(recorded.reductions - right) > size / 100
        assert abs(now - right) < max(size, 20_000) / 300, outcome  # a leap day may be counted in either way
    assert kept > 100 and corrected > 5


@pytest.mark.parametrize("name", MOVED)
def test_a_fault_names_its_correction_and_both_totals(years, name):
    outcome = replay_of(years, name)
    assert MOVED[name] in [correction.id for correction in outcome.corrections]
    if OUTCOMES[name]["outcome"] in REFUSALS:
        assert "is now refused" in outcome.difference
    else:
        assert is_right(outcome.corrected_reductions, name) and not is_right(outcome.recorded_reductions, name)


@pytest.mark.parametrize(
    ("name", "correction", "words"),
    [
        (
            "time-vintage-of-a-refused-part",
            "calendar-years",
            "2025 from 12,966.82 to 285; 2026 from 55,718.18 to 68,400",
        ),
        ("time-vintage-of-a-loss", "calendar-years", "2022 from 5,456.983 to -966.00"),
        ("time-ramp-up", "methane-by-tonnage", "Only the calendar years move"),
    ],
)
def test_a_vintage_that_moves_alone_is_no_identical_replay(years, name, correction, words):
    outcome = replay_of(years, name)
    assert [each.id for each in outcome.corrections] == [correction] and words in outcome.difference


def test_an_old_plan_and_its_old_result_are_compared_input_by_input(years):
    calculations = {old.project.file: old for old, _ in years}
    plans = {name.replace("-c.", "-d."): old for name, old in calculations.items() if "-c." in name}
    pairs = [(plan, calculations[name]) for name, plan in plans.items()]
    assert len(pairs) > 40
    for plan, result in pairs:
        found = difference(plan, result)
        assert abs(sum(change.tonnes or 0 for change in found.changes) - found.total) < Decimal("1e-6")
        factors = [change for change in found.changes if change.key.endswith("factor") and change.tonnes]
        assert factors == [], result.project.file


def test_the_ledger_verifies_replays_and_takes_its_response(mrv, tmp_path):
    unpacked("format-2/ledger.db.xz", tmp_path / "mrv.db")
    mrv("verify", "--checkpoint", FORMAT_2 / "checkpoint.note", *KEY)
    assert mrv("replay", 1, 3, 4).stdout.count("identical at depth 3") == 3
    mrv("review", "import", FORMAT_2 / "response.json")
    assert json.loads(mrv("portfolio", "--json").stdout)["verified"] == str(58_010 + 59_210)
    mrv("report", "sunfield", "-o", "project.html")
    mrv("verify", "--checkpoint", FORMAT_2 / "checkpoint.note", *KEY)


def test_the_bundle_verifies_with_mrv_and_with_todays_checker(mrv):
    bundle = FORMAT_2 / "bundle.zip"
    assert json.loads(mrv("verify", "--bundle", bundle, *KEY, "--json").stdout)["identical"]
    subprocess.run([sys.executable, "-I", check_bundle.__file__, bundle, KEY[1]], check=True, capture_output=True)


@pytest.fixture
def scaffold(tmp_path):
    with zipfile.ZipFile(FORMAT_2 / "mrvkit-rooftop.zip") as packed:
        packed.extractall(tmp_path)
    return tmp_path / "mrvkit-rooftop"


def test_the_scaffolded_plugin_passes_its_own_tests_with_no_warning(scaffold):
    command = [sys.executable, "-m", "pytest", "-q", "-W", "error::UserWarning"]
    run = subprocess.run(command, cwd=scaffold, capture_output=True, text=True, check=False)
    assert "6 passed" in run.stdout and run.returncode == 0, run.stdout


def test_the_entries_of_older_plugins(scaffold, tmp_path, monkeypatch):
    monkeypatch.syspath_prepend(scaffold), monkeypatch.syspath_prepend(FORMAT_2)
    registry = Registry.installed()
    for name in ("mrvkit_herds", "mrvkit_rooftop"):
        registry.add(importlib.import_module(name))
        monkeypatch.setitem(sys.modules, name, sys.modules.pop(name))
    with Ledger(unpacked("format-2/plugins.db.xz", tmp_path / "mrv.db")) as ledger:
        replays = {entry.project: replay(ledger, entry.number, registry) for entry in ledger.entries()}
    right = ("one-year", "animals-by-year", "cap-across-new-year", "rooftop")
    assert [replays[name].depth for name in right] == [3] * 4
    # 1,000 animals x 0.5 t x 365 d x 0.01, less 730 trips x 100 km x 0.001; and 2022's ceiling, less 0.5 t in 2023.
    assert Decimal(replays["monthly-counts"].corrected_reductions) == 1825 - 73
    assert Decimal(replays["ceiling"].corrected_reductions) == Decimal("4999.5")
