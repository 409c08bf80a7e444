import doctest
import json
import re
import shlex
import shutil

import pytest

from compatibility import surface
from exchange_support import Side
from ledger_support import rewrite
from mrvkit_ledger import Ledger
from mrvkit_ledger.entry import Draft
from mrvkit_ledger.keys import SigningKey
from mrvkit_ledger.proof import check_bundle
from support import EXAMPLES, ROOT


def verified(lender):
    return lender.json("portfolio")["verified"]


def test_a_finding_a_correction_a_second_bundle_and_a_signed_sign_off(sides):
    lender, verifier = sides
    key = verifier.json("key", "show", "v.key")["public_key"]
    lender.measure(id="other-borrower", mwh=7654)
    (verifier / "invoice.pdf").write_bytes(b"%PDF 780 MWh")
    verifier.answer("raise", 3, "The invoices total 780 MWh", "--at", "EG_y", "--evidence", "invoice.pdf")
    assert "must be answered and closed first" in verifier.answer("sign-off", 3, code=1)
    assert "Recorded as entry 5" in lender.receive(verifier, "--public-key", key)
    lender("files", 5, "-o", "evidence")
    assert (lender / "evidence/invoice.pdf").read_bytes() == b"%PDF 780 MWh"

    assert lender.measure("--supersedes", 3, mwh=780)["entry"] == 6
    lender("review", "answer", 5, "Corrected in entry 6")
    assert lender.send(verifier, name="second.zip") == ""
    verifier("verify", "--bundle", "second.zip", "--checkpoint", "b.zip")
    assert "finding 5 is not closed" in verifier.answer("sign-off", 6, bundle="second.zip", code=1)
    verifier.answer("close", 5, bundle="second.zip")
    verifier.answer("sign-off", 6, bundle="second.zip")
    assert "already signs off" in verifier.answer("sign-off", 6, bundle="second.zip", code=1)
    assert verified(lender) == "0"
    assert "Already imported: entry 5." in lender.receive(verifier)
    assert verified(lender) == "390"
    assert "Nothing was added" in lender.receive(verifier) and len(lender.json("log")) == 9

    assert lender.json("explain", 9)["signer"] == {"name": "verifier", "key": key, "valid": True}
    lender("verify")
    lender.send(verifier, name="third.zip")
    assert f"sign-off (untrusted key), wind, signed with {key}" in "".join(
        check_bundle.check(str(verifier / "third.zip"))
    )
    assert not list(verifier.folder.glob("*.db"))


def test_a_dry_run_records_nothing(sides):
    lender, verifier = sides
    verifier.answer("sign-off", 3)
    assert "Would be recorded: wind: sign-off of entry 3" in lender.receive(verifier, "--dry-run")
    assert len(lender.json("log")) == 3


def test_an_unsigned_response_is_only_declared(sides):
    lender, verifier = sides
    key = verifier.json("key", "show", "v.key")["public_key"]
    verifier.answer("sign-off", 3, key=("--by", "verifier"))
    assert "it is unsigned" in lender.receive(verifier, "--public-key", key, code=1)
    assert "verifier (declared)" in lender.receive(verifier)


def test_only_the_key_that_was_given_counts_and_only_it_adds_to_a_response(sides):
    lender, verifier = sides
    verifier.answer("raise", 3, "Why?")
    other = verifier.json("key", "new", "verifier", "-o", "other.key")["public_key"]
    assert "signed by another key" in lender.receive(verifier, "--public-key", other, code=1)
    for key in (("--key", "other.key"), ("--by", "verifier")):
        assert "only that key" in verifier.answer("raise", 3, "And?", key=key, code=2)


@pytest.mark.parametrize(
    ("meanwhile", "cause"),
    [
        (lambda lender: lender.measure("--supersedes", 3, mwh=900), "entry 3 was superseded by entry 4"),
        (lambda lender: lender("withdraw", 3, "--reason", "Wrong id"), "entry 3 was withdrawn by entry 4"),
        (lambda lender: lender("review", "raise", 3, "Why?", "--by", "auditor"), "finding 4 is not closed"),
        (lambda lender: lender("review", "sign-off", 3, "--key", lender / "../verifier/v.key"), "already signed off"),
        (lambda lender: lender("change", "wind", "A turbine less", "--date", "2024-06-01"), "material change"),
    ],
)
def test_all_or_none_when_the_ledger_has_moved_on(sides, meanwhile, cause):
    lender, verifier = sides
    verifier.answer("raise", 1, "Calibrate the meter", "--kind", "forward")
    verifier.answer("sign-off", 3)
    meanwhile(lender)
    error = lender.receive(verifier, code=1)
    assert "step 2 of the response" in error and cause in error


def test_a_sign_off_does_not_outlive_a_finding_that_its_verifier_never_saw(sides):
    lender, verifier = sides
    verifier.answer("sign-off", 3)
    lender("review", "raise", 3, "Why?", "--by", "auditor")
    lender("review", "answer", 4, "Because")
    lender("review", "close", 4, "--by", "auditor")
    assert "finding 4 was raised after the bundle was made" in lender.receive(verifier, code=1)


def test_a_sign_off_that_a_finding_took_away_cannot_be_used_again(sides):
    lender, verifier = sides
    verifier.answer("sign-off", 3)
    lender.receive(verifier)
    lender("review", "raise", 3, "Why?", "--by", "auditor")
    lender("review", "answer", 5, "Because")
    lender("review", "close", 5, "--by", "auditor")
    assert "Nothing was added" in lender.receive(verifier)
    with Ledger(lender / "mrv.db") as ledger:
        old = ledger.entry(4)
        ledger.append(Draft.of(old.kind, old.project, old.body), by=old.recorded_by, filing=old.filing)
    assert verified(lender) == "0"
    assert lender.json("log")[-1]["state"] == "taken away by finding 5"


def test_a_closure_is_refused_if_the_correction_that_it_accepted_has_been_superseded(sides):
    lender, verifier = sides
    lender("review", "raise", 3, "Why?", "--by", "verifier")
    lender.measure("--supersedes", 3, mwh=780)
    lender("review", "answer", 4, "Corrected")
    lender.send(verifier)
    verifier.answer("close", 4)
    lender.measure("--supersedes", 5, mwh=800)
    assert "entry 5 was superseded by entry 7" in lender.receive(verifier, code=1)


@pytest.mark.parametrize("shares_the_entry", [False, True])
def test_a_response_for_another_ledger(sides, shares_the_entry):
    lender, verifier = sides
    shutil.copy(lender / "mrv.db", lender / "copy.db")
    lender.measure(id="second", mwh=1)
    lender.send(verifier)
    verifier.answer("sign-off", 3)
    assert "for another ledger" in lender.receive(verifier, "--ledger", "copy.db", code=1)
    lender.measure("--ledger", "copy.db", id="third", mwh=2)
    if not shares_the_entry:
        rewrite(lender / "copy.db", 3, lambda data: data.update(recorded_by="someone"))
    assert "for another ledger" in lender.receive(verifier, "--ledger", "copy.db", code=1)
    assert "no ledger here" in lender.receive(verifier, "--ledger", "absent.db", code=2)
    assert "this is a bundle" in lender.receive(verifier, "--ledger", "b.zip", code=2)
    assert not (lender / "absent.db").exists()


def test_a_sign_off_from_a_bundle_has_the_same_gate(sides):
    lender, verifier = sides
    assert "recorded entry 3" in verifier.answer("sign-off", 3, key=("--by", "analyst"), code=1)
    assert "only measured reductions" in verifier.answer("sign-off", 1, code=1)
    assert lender.measure("--supersedes", 3, mwh=800_000)["alerts"]
    lender.send(verifier, 4)
    assert "Alert 1" in verifier.answer("sign-off", 4, code=1)
    assert not (verifier / "r.json").exists()
    assert "does not show the monitoring plan" in verifier.answer("sign-off", 4, "--accept", 1, "It was enlarged")
    lender.receive(verifier)
    assert "Accepted by verifier: It was enlarged" in lender("status", "wind").stdout


def test_a_bundle_says_whether_a_monitoring_plan_was_left_out_or_never_agreed(sides):
    lender, verifier = sides
    lender.measure(id="unplanned", mwh=5)
    lender.send(verifier, 4)
    assert "no monitoring plan was agreed" in verifier.answer("sign-off", 4, code=1)


def test_an_alert_that_only_the_whole_ledger_raises_stops_the_import_until_the_verifier_has_seen_it(sides):
    lender, verifier = sides
    lender.as_first_release(3)
    lender.send(verifier)
    verifier.answer("sign-off", 3)
    lender.measure(id="other-borrower")
    assert "has not accepted: another project claims" in lender.receive(verifier, code=1)
    lender.send(verifier)
    assert "another project claims" in verifier("explain", 3, "--ledger", "b.zip").stdout
    assert "Alert 1: another project claims" in verifier.answer("sign-off", 3, name="new.json", code=1)
    verifier.answer("sign-off", 3, "--accept", 1, "They are twin plants", name="new.json")
    lender.receive(verifier, name="new.json")
    assert verified(lender) == "400"


def test_a_signature_stays_bound_to_its_words_and_to_the_entry(sides):
    lender, verifier = sides
    verifier.answer("raise", 3, "The meter is not sealed")
    lender.receive(verifier)
    shutil.copy(lender / "mrv.db", lender / "copy.db")
    rewrite(lender / "mrv.db", 4, lambda data: data["body"].update(text="All is well"))
    assert "the signature of verifier does not hold" in lender("verify", code=1).stdout
    rewrite(lender / "copy.db", 3, lambda data: data.update(recorded_by="someone"))
    assert "entry 3 was altered or exchanged" in lender("verify", "--ledger", "copy.db", code=1).stdout


def test_a_step_goes_either_into_a_ledger_or_into_a_response(sides):
    lender, verifier = sides
    assert "-o response.json" in verifier("review", "raise", 3, "Why?", "--ledger", "b.zip", code=2).stderr
    assert "--ledger" in lender("review", "raise", 3, "Why?", "--by", "verifier", "-o", "r.json", code=2).stderr
    for name in ("b.zip", "v.key"):
        before = (verifier / name).read_bytes()
        assert "not a response" in verifier.answer("raise", 3, "Why?", name=name, code=2)
        assert (verifier / name).read_bytes() == before


def test_a_response_to_an_overtaken_bundle_is_not_added_to(sides):
    lender, verifier = sides
    verifier.answer("sign-off", 3)
    lender.measure("--supersedes", 3, mwh=780)
    lender.send(verifier)
    assert "start a new response file" in verifier.answer("sign-off", 4, code=1)


def test_a_bundle_of_the_first_release_is_answered_and_its_ledger_takes_the_answer(mrv):
    bundle = surface.FORMAT_1 / "bundle.zip"
    SigningKey.generate("auditor").save("a.key")
    raised = mrv("review", "raise", 5, "Why?", "--at", "BE_y", "--ledger", bundle, "-o", "r.json", "--key", "a.key")
    assert "does not say whether a later correction" in raised.stderr
    surface.restore_ledger("mrv.db")
    mrv("review", "import", "r.json")
    assert json.loads(mrv("portfolio", "--json").stdout)["verified"] == "0"
    mrv("verify")


def test_the_verifiers_page_prints_what_it_says(mrv, tmp_path):
    sides = {
        "lender": Side(shutil.copytree(EXAMPLES / "tutorial", tmp_path / "lender")),
        "verifier": Side(tmp_path / "v"),
    }
    sides["verifier"].folder.mkdir()
    page = (ROOT / "docs" / "verifier.md").read_text(encoding="utf-8")
    session = "".join(re.findall(r"^```console\n(.*?)^```", page, re.DOTALL | re.MULTILINE))
    for who, command, shown in re.findall(r"^(\w+)\$ mrv (.*)\n((?:(?!\w+\$ ).*\n)*)", session, re.MULTILINE):
        printed = sides[who](*shlex.split(command)).output
        assert doctest.OutputChecker().check_output(shown.strip(), printed.strip(), doctest.ELLIPSIS), printed
        (other,) = (side for name, side in sides.items() if name != who)
        for sent in re.findall(r"-o (\S+\.(?:zip|json|pub|checkpoint))", command):
            shutil.copy(sides[who] / sent, other / sent)
    assert verified(sides["lender"]) == "56510"
