import json

import attrs
import pytest

from mrvkit import calculate
from mrvkit_ledger import Claim, Ledger, admit
from mrvkit_ledger.procedure.steps import signer_of
from procedure_support import agreed, asked, calc, measure, refused, totals, verified
from support import wind_project

pytestmark = pytest.mark.usefixtures("mrv")
VERIFIER = ("--by", "verifier")


def state():
    return asked("status", "wind")["state"]


def test_the_monitoring_plan_has_each_monitored_item_with_method_and_frequency():
    calc(more='electricity_consumed = "5 MWh"')
    items = asked("plan", 1, "--frequency", "EG_y=Monthly", "--method", "electricity_consumed=Invoices")["body"][
        "items"
    ]
    assert {item["symbol"]: (item["planned"], item["method"], item["frequency"]) for item in items} == {
        "EG_y": ("1000 MWh", "Electricity meter", "Monthly"),
        "EC_PJ,y": ("5 MWh", "Invoices", "At least once in each monitoring period"),
    }
    assert len(asked("log")) == 1
    assert "not a monitored item" in refused("plan", 1, "--method", "electricity_factor=Guess", code=2)


def test_only_a_standing_planned_entry_without_findings_is_agreed(mrv):
    calc(), calc(), measure()
    mrv("review", "raise", 2, "The yield is hopeful", *VERIFIER)
    for number, cause in {1: "replaced by entry 2", 2: "finding 4", 3: "made from a planned entry"}.items():
        error = refused("plan", number, "--agree-with", "borrower")
        assert cause in error
        assert "Section 3(2)" in error


def test_sign_off_needs_a_measurement_under_a_plan_agreed_before_it(mrv):
    calc(), measure()
    assert "is planned" in refused("review", "sign-off", 1, *VERIFIER)
    mrv("plan", 1, "--agree-with", "borrower")
    assert "Section 3(2)" in refused("review", "sign-off", 2, *VERIFIER)
    measure("--supersedes", 2)
    mrv("review", "sign-off", 4, *VERIFIER)
    assert "already signed off" in refused("review", "sign-off", 4, *VERIFIER)
    measure(year=2150)
    assert "cannot have been measured" in refused("review", "sign-off", 6, *VERIFIER)


@pytest.mark.parametrize("name", ["Member A", " member a", "member-a", "MEMBER_A"])
def test_whoever_recorded_an_entry_cannot_verify_it(name):
    agreed(), measure("--by", "Member A")
    assert "cannot verify it" in refused("review", "sign-off", 3, "--by", name)


def test_sign_off_fails_if_the_replay_differs(registry):
    agreed()
    claim = Claim.of(calculate(wind_project("a.toml", stage="monitored"), registry=registry))
    body = json.loads(claim.draft.body)
    body["graph"]["nodes"][body["results"]["reductions"]]["value"] = "900"
    with Ledger() as ledger:
        admit(ledger, attrs.evolve(claim, draft=claim.draft.of("calculation", "wind", body, claim.draft.files)))
    assert "does not replay" in refused("review", "sign-off", 3, *VERIFIER)


def test_a_finding_is_answered_and_then_closed_by_a_verifier(mrv):
    agreed(), measure()
    mrv("review", "raise", 3, "March is missing", *VERIFIER)
    assert state() == "findings open"
    assert "no answer" in refused("review", "close", 4, *VERIFIER)
    mrv("review", "answer", 4, "It was an outage", "--by", "borrower", "--evidence", "project.toml")
    assert "finding 4 is not closed" in refused("review", "sign-off", 3, *VERIFIER)
    assert "cannot verify it" in refused("review", "close", 4)
    assert "cannot accept it" in refused("review", "close", 4, "--by", "borrower")
    mrv("review", "close", 4, *VERIFIER)
    assert "was closed" in refused("review", "answer", 4, "More")
    assert "not a finding" in refused("review", "close", 3, code=2)
    mrv("review", "sign-off", 3, *VERIFIER)
    assert (state(), totals()) == ("verified", ("500", "400", "400"))


@pytest.mark.parametrize("withdrawn", [False, True])
def test_recording_again_does_not_shake_off_a_finding(mrv, withdrawn):
    agreed(), measure()
    mrv("review", "raise", 3, "March is missing", *VERIFIER)
    if withdrawn:
        mrv("withdraw", 3, "--reason", "Starting again")
    again = measure() if withdrawn else measure("--supersedes", 3, year=2025)
    assert "finding 4 is not closed" in refused("review", "sign-off", again["entry"], *VERIFIER)


def test_a_later_finding_takes_the_verification_away(mrv):
    mrv("review", "raise", verified(), "The meter was out of calibration", *VERIFIER)
    assert totals() == ("500", "400", "0")


def test_a_material_change_calls_for_a_new_measurement(mrv):
    calc()
    change = ("change", "wind", "Two turbines were added", "--date", "2025-06-01")
    assert "Section 3(3)" in refused(*change)
    mrv("plan", 1, "--agree-with", "borrower")
    measure(), measure(year=2025, mwh=810)
    mrv(*change)
    assert state() == "awaiting a new measurement"
    mrv("review", "sign-off", 3, *VERIFIER)
    assert "calls for a new measurement" in refused("review", "sign-off", 4, *VERIFIER)
    measure(year=2023, mwh=820)
    assert state() == "awaiting a new measurement"
    mrv("review", "sign-off", measure("--supersedes", 4, year=2025, mwh=830)["entry"], *VERIFIER)
    assert state() == "monitored"


def test_a_name_is_shown_as_declared_or_signed(mrv):
    agreed(), measure(), measure(year=2025, mwh=810)
    public = asked("key", "new", "verifier", "-o", "v.key")["public_key"]
    assert "the key is named verifier" in refused("review", "sign-off", 3, "--key", "v.key", "--by", "chair", code=2)
    mrv("review", "sign-off", 3, "--key", "v.key")
    mrv("review", "sign-off", 4, *VERIFIER)
    assert [figure["verifier"]["key"] for figure in asked("status", "wind")["figures"][1:]] == [public, ""]
    shown = mrv("status", "wind").stdout
    assert "verifier (signed, key " in shown
    assert "verifier (declared)" in shown


@pytest.mark.parametrize("change", [{"body": {"entry": 4}}, {"previous": "0" * 64}, {"recorded_by": "Verifier"}])
def test_a_signature_holds_only_for_what_was_signed(mrv, change):
    agreed(), measure()
    mrv("key", "new", "verifier", "-o", "v.key")
    mrv("review", "sign-off", 3, "--key", "v.key")
    with Ledger() as ledger:
        assert signer_of(ledger.entry(4)).valid
        assert not signer_of(attrs.evolve(ledger.entry(4), **change)).valid


def test_the_ledger_option_may_stand_anywhere(mrv):
    measure("--ledger", "other.db")
    words = ["review", "raise", 1, "Why?", *VERIFIER]
    for position in range(3):
        mrv(*words[:position], "--ledger", "other.db", *words[position:])
    assert len(asked("log", "--ledger", "other.db")) == 4
