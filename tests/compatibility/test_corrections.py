"""An entry of the first release that was right replays as identical. A correction explains one that was wrong."""

import json

import pytest

from faults_support import OUTCOMES, REFUSALS, is_right, restore_first_release_ledger
from mrvkit.quantities.corrections import CORRECTIONS
from mrvkit_ledger import Ledger, replay
from support import ROOT

MOVED = {
    "figure-ems-baseline-readings": "period-figure year-by-year",
    "figure-gaps-joint": "gaps-together",
    "figure-idle-hours-heat": "total-beside-readings",
    "figure-ncv-unweighted": "weighted-average",
    "figure-power-readings-idle": "while-running",
    "figure-rate-t-per-t": "cancelling-units",
    "figure-shares-over-100": "supply-shares",
    "figure-superheat-rows": "superheat",
    "figure-w5-cofired": "past-recovery-whole",
    "figure-wastewater-mcf": "project-mcf",
    "years-cap-each-year": "year-by-year",
}


@pytest.fixture(scope="module")
def replays(tmp_path_factory, registry):
    with Ledger(restore_first_release_ledger(tmp_path_factory.mktemp("old") / "mrv.db")) as ledger:
        return {entry.calculation.project.id: replay(ledger, entry.number, registry) for entry in ledger.entries()}


def test_what_was_right_is_identical_and_nothing_differs_unexplained(replays):
    may_move = {name for name in replays if name in MOVED or name.startswith("meter-")}
    assert len(replays.keys() - may_move) == 64
    assert [name for name in replays.keys() - may_move if replays[name].depth < 3] == []
    assert [name for name in may_move if replays[name].depth < 3 and not replays[name].corrections] == []


@pytest.mark.parametrize("name", MOVED)
def test_what_was_wrong_names_its_correction_and_both_figures(replays, name):
    outcome = replays[name]
    assert not outcome.identical
    assert " ".join(correction.id for correction in outcome.corrections) == MOVED[name]
    if OUTCOMES[name]["outcome"] in REFUSALS:
        assert "is now refused" in outcome.difference
    else:
        assert is_right(outcome.corrected_reductions, name) and not is_right(outcome.recorded_reductions, name)


def test_the_command_exits_1_and_says_why(mrv, tmp_path, replays):
    restore_first_release_ledger(tmp_path / "mrv.db")
    number = replays["figure-ncv-unweighted"].entry
    said = " ".join(mrv("replay", number, code=1).output.split())
    assert "weighted by the amount that it multiplies" in said
    assert "387,345" in said and "298,395" in said
    assert json.loads(mrv("replay", number, "--json", code=1).stdout)["corrections"][0]["id"] == "weighted-average"


def test_every_correction_is_on_the_page_for_those_who_upgrade(registry):
    loaded = [registry.load(item) for item in (*registry.methodologies, *registry.rules)]
    page = (ROOT / "docs" / "upgrading.md").read_text(encoding="utf-8")
    declared = [*CORRECTIONS, *(correction for one in loaded for correction in one.corrections)]
    assert [correction.id for correction in declared if f"`{correction.id}`" not in page] == []
