"""What was released keeps working. Commit 8969c74 wrote the files in format-1, which are never written again."""

import json
import subprocess
import sys

import pytest

from compatibility import surface
from mrvkit_ledger import Ledger, replay
from mrvkit_ledger.proof import check_bundle
from support import wind_project

CHECKPOINT = ("--checkpoint", surface.FORMAT_1 / "checkpoint.note")
KEY = ("--public-key", surface.FORMAT_1 / "ledger.pub")


def test_the_public_surface_has_lost_nothing_and_is_all_recorded():
    now, before = surface.current(), surface.recorded()
    assert sorted(before - now) == [], "these were released, and must keep working"
    assert sorted(now - before) == [], "record these with: python tests/compatibility/surface.py"


@pytest.fixture
def old_ledger(mrv):
    surface.restore_ledger("mrv.db")
    with Ledger() as ledger:
        yield ledger


def test_a_format_1_ledger_verifies_and_replays(mrv, old_ledger, registry):
    mrv("verify", *CHECKPOINT, *KEY)
    calculations = [entry.number for entry in old_ledger.entries(kind="calculation")]
    assert len(calculations) == 7
    assert [replay(old_ledger, number, registry).depth for number in calculations] == [3] * 7


def test_a_format_1_ledger_can_be_read_and_added_to(mrv, old_ledger):
    for number in range(1, len(old_ledger) + 1):
        mrv("explain", number)
    mrv("report", 5, "-o", "report.html")
    assert json.loads(mrv("portfolio", "--json").stdout)["verified"] == str((113_400 - 380) // 2)
    mrv("calc", wind_project("p.toml"))
    mrv("verify", *CHECKPOINT, *KEY)


def test_a_format_1_bundle_verifies_with_mrv_and_with_todays_checker(mrv):
    bundle = surface.FORMAT_1 / "bundle.zip"
    assert json.loads(mrv("verify", "--bundle", bundle, *KEY, "--json").stdout)["identical"]
    subprocess.run([sys.executable, "-I", check_bundle.__file__, bundle, KEY[1]], check=True, capture_output=True)
