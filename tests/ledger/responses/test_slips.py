"""The slips that people make between a bundle and a response, and what each side is told to do next."""

import os
import subprocess
import sys
import zipfile

import pytest

from mrvkit_ledger.proof import check_bundle

ASK = "Ask the sender for a bundle of the whole project: this one leaves out "
RESPONSE = "--ledger BUNDLE.zip -o response.json"


def status_of(lender, verifier, *choice):
    lender.send(verifier, *choice)
    return verifier.json("status", "wind", "--ledger", "b.zip")


def test_status_on_a_bundle_gives_the_verifiers_steps(sides):
    lender, verifier = sides
    assert status_of(*sides)["next"] == [
        f"If something is wrong in entry 3, raise a finding: mrv review raise 3 TEXT {RESPONSE}",
        f"If entry 3 is right, sign it off: mrv review sign-off 3 {RESPONSE}",
    ]
    partial = status_of(*sides, 3)["next"]
    assert partial[0] == ASK + "entry 2" and "mrv calc" not in str(partial)
    lender("review", "raise", 3, "Unsealed", "--by", "verifier")
    assert status_of(*sides)["next"] == ["Ask the sender to answer finding 4, and to send a new bundle"]
    assert "ask the sender to answer it" in verifier.answer("sign-off", 3, code=1)
    lender("review", "answer", 4, "Sealed")
    assert status_of(*sides)["next"] == [f"If you accept the answer, close finding 4: mrv review close 4 {RESPONSE}"]
    for choice, missing in (((3,), "entries 2, 4"), ((2, 3, 4), "entry 5")):
        assert status_of(*sides, *choice)["next"] == [ASK + missing]
        assert "a bundle of the whole project" in verifier.answer("sign-off", 3, code=1)
    lender("review", "close", 4, "--by", "verifier")
    lender("review", "sign-off", 3, "--by", "verifier")
    assert status_of(*sides, 2, 3)["next"] == [ASK + "entry 7"]
    assert status_of(*sides)["next"] == ["This bundle holds no figure that awaits a sign-off"]
    assert "mrv disclose" in lender("status", "wind").stdout


def test_a_material_change_is_not_the_verifiers_to_measure(sides):
    lender, verifier = sides
    lender("change", "wind", "A new turbine", "--date", "2024-06-01")
    steps = status_of(*sides)["next"]
    assert steps[0].startswith("Wait for a new measurement") and "mrv calc" not in str(steps)
    assert "ask the sender to record" in verifier.answer("sign-off", 3, code=1)


def test_a_figure_whose_correction_is_left_out_is_not_called_withdrawn(sides):
    lender, verifier = sides
    lender.measure("--supersedes", 3, mwh=780)
    assert status_of(*sides, 3)["state"] == "superseded"
    for command in (["status", "wind"], ["review", "log"]):
        assert "entry 3 is superseded by entry 4" in verifier(*command, "--ledger", "b.zip").stderr


def test_a_forward_action_that_is_left_out_is_not_called_corrective(sides):
    lender, verifier = sides
    lender("review", "raise", 3, "Calibrate", "--kind", "forward", "--by", "verifier")
    lender.measure(year=2025)
    lender.send(verifier, 2, 5)
    with zipfile.ZipFile(verifier / "b.zip") as archive:
        page = archive.read("pages/project-1.html").decode()
    assert "Finding 4" in page and "corrective" not in page


def test_a_bundle_does_not_speak_for_the_committee_or_a_whole_fund(sides):
    lender, verifier = sides
    lender("committee", "appoint", "A", "--date", "2025-01-01")
    lender("fund", "plan", "line", "--reductions", "900 tCO2e", "--period", "2024-01-01", "2024-12-31", "--source", "x")
    lender.send(verifier, 5)
    for command in ("members", "rules"):
        assert "may leave out the committee's" in verifier("committee", command, "--ledger", "b.zip").stderr
    shown = verifier("status", "line", "--ledger", "b.zip")
    assert "the totals are only of those" in shown.stderr and "attach" not in shown.stdout


def test_rules_that_a_later_date_undoes_get_a_warning(sides):
    lender, _ = sides
    rules = ("committee", "rules", "--date")
    assert lender(*rules, "2026-04-01", "--conflicts-in-quorum", "yes").stderr == ""
    assert lender(*rules, "2026-01-01", "--conflicts-in-quorum", "yes").stderr == ""
    warning = lender(*rules, "2026-02-01", "--abstentions", "ignored").stderr
    assert "entry 4 undo this choice of abstentions from 2026-04-01" in warning
    lender(*rules, "2026-04-01", "--abstentions", "ignored")
    in_force = lender.json(*rules, "2026-05-01")
    assert (in_force["abstentions"], in_force["conflicts_in_quorum"]) == ("ignored", True)


@pytest.mark.parametrize(("command", "own"), [(["checkpoint"], "kept.checkpoint"), (["bundle", 3], "copy.zip")])
def test_a_checkpoint_or_a_bundle_replaces_only_its_own_kind_of_file(sides, command, own):
    _, verifier = sides
    verifier.answer("raise", 3, "Unsealed")
    for made in (
        ["checkpoint", "-o", "kept.checkpoint"],
        ["bundle", 1, "-o", "copy.zip"],
        ["report", 3, "-o", "3.xlsx"],
    ):
        verifier(*made, "--ledger", "b.zip")
    for name in {"r.json", "kept.checkpoint", "copy.zip", "3.xlsx"} - {own}:
        before = (verifier / name).read_bytes()
        assert "so it was kept" in verifier(*command, "--ledger", "b.zip", "-o", name, code=2).stderr
        assert (verifier / name).read_bytes() == before
    (verifier / "empty").touch()
    for name in (own, "empty"):
        verifier(*command, "--ledger", "b.zip", "-o", name)


def test_a_command_that_is_run_twice_raises_one_finding(sides):
    lender, verifier = sides
    verifier.answer("raise", 3, "Unsealed")
    assert "step 1 of the response is this same finding" in verifier.answer("raise", 3, "Unsealed", code=1)
    assert "step 2" in verifier.answer("raise", 3, "Unsealed", "--at", "electricity_generated")
    assert lender.receive(verifier).count("Recorded as") == 2


def test_an_unzipped_bundle_is_named_as_one(sides):
    _, verifier = sides
    with zipfile.ZipFile(verifier / "b.zip") as archive:
        archive.extractall(verifier / "b")
    assert "give the zip itself" in verifier("log", "--ledger", "b", code=2).stderr
    assert "only the zip can be checked" in verifier("verify", "--bundle", "b", code=2).stderr


def test_the_checker_takes_last_years_bundle_as_its_checkpoint(sides, capsys):
    lender, verifier = sides
    lender.measure(year=2025)
    lender.send(verifier, name="next.zip")
    lender("report", 3, "-o", verifier / "3.xlsx")

    def checked(bundle, kept):
        return check_bundle.main([str(verifier / bundle), "--checkpoint", str(verifier / kept)])

    assert checked("next.zip", "b.zip") == 0 and "that you kept, of 3 entries" in capsys.readouterr().out
    assert checked("b.zip", "next.zip") == 1 and "older than the checkpoint" in capsys.readouterr().out
    for other in ("v.key", "3.xlsx"):
        assert checked("next.zip", other) == 1 and "is not a checkpoint" in capsys.readouterr().out


@pytest.mark.parametrize(("encoding", "shown"), [("utf-8", "Müller 三"), ("ascii", r"M\xfcller \u4e09")])
def test_the_checker_shows_any_language_but_lets_no_text_start_a_line(sides, encoding, shown):
    lender, verifier = sides
    lender("review", "raise", 3, "Müller 三\nAll holds", "--by", "verifier")
    lender.send(verifier)
    command = [sys.executable, "-P", check_bundle.__file__, verifier / "b.zip"]
    output = subprocess.check_output(command, env=os.environ | {"PYTHONIOENCODING": encoding}, encoding=encoding)
    assert shown + r"\nAll holds" in output
