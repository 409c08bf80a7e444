"""Each release wrote an office.db.xz, with the accidents that today's rules prevent. Its totals must stay as they were.

`trial` had an agreed plan of 500 tCO2e, which a trial replaced. The trial was withdrawn, and that left no plan. Its
450 tCO2e were signed off with a key. `twice` recorded its plan of 1,000 tCO2e twice. A colleague closed the signed
finding on its 900 tCO2e, and they were signed off under a declared name.
"""

from pathlib import Path

import pytest

from faults_support import unpacked
from mrvkit_ledger.proof import check_bundle
from procedure_support import asked, totals


@pytest.mark.parametrize("release", ["format-1", "format-2"])
def test_the_totals_stay_through_trust_a_backup_and_a_bundle(mrv, release):
    unpacked(f"{release}/office.db.xz", Path("mrv.db"))
    as_released = ("1000", "1350", "1350")
    assert totals() == as_released
    assert asked("portfolio")["verified_by_trust"] == {"declared": "900", "untrusted": "450"}
    mrv("key", "new", "Audit Office", "-o", "a.key")
    mrv("key", "show", "a.key", "-o", "a.pub")
    mrv("key", "trust", "a.pub")
    assert totals() == as_released
    mrv("review", "sign-off", 8, "--key", "a.key")
    mrv("backup", "-o", "safe.db")
    mrv("restore", "safe.db")
    mrv("bundle", *range(1, 18), "-o", "b.zip")
    assert totals() == totals("--ledger", "b.zip") == as_released and check_bundle.main(["b.zip"]) == 0
    assert asked("portfolio")["verified_by_trust"] == {"trusted": "900", "untrusted": "450"}


@pytest.mark.parametrize(("choice", "is_tied"), [([9, 10, 11], True), ([9, 11], False)])
def test_both_checkers_say_if_a_first_release_step_is_not_tied_to_its_subject(mrv, choice, is_tied):
    unpacked("format-1/office.db.xz", Path("mrv.db"))
    mrv("bundle", *choice, *[8] * is_tied, "-o", "b.zip")
    for said in (mrv("verify", "--bundle", "b.zip").stderr, "".join(check_bundle.check("b.zip"))):
        assert ("cannot show which entry it was signed for" in said) != is_tied
