"""A bundle is read as a ledger is, and tells the truth about what has become of its entries."""

import json
import random
import zipfile
from pathlib import Path

import pytest

from compatibility import surface
from exchange_support import both_sides
from mrvkit_ledger import Ledger, LedgerError, open_ledger, verify
from mrvkit_ledger.proof import check_bundle
from mrvkit_ledger.proof.bundles import write_bundle
from mrvkit_ledger.state.entry_states import States

STATES = {
    1: "replaced by 15",
    3: "superseded by 5",
    4: "void, as entry 3 was superseded by 5",
    5: "sign-off taken away by finding 8",
    6: "taken away by finding 8",
    8: "closed",
    11: "withdrawn by 12",
    13: "verified",
}
NO_LONGER_COUNT = {1, 3, 4, 6, 11}


@pytest.fixture
def sides(mrv, tmp_path):
    """Each thing that can become of an entry has become of one. Entry 7 is another borrower's."""
    lender, verifier = both_sides(tmp_path)
    lender("review", "sign-off", 3, "--by", "verifier")
    lender.measure("--supersedes", 3, mwh=780)
    lender("review", "sign-off", 5, "--by", "verifier")
    lender.measure(id="other-borrower", mwh=7654)
    lender("review", "raise", 5, "The meter is not sealed", "--by", "verifier")
    lender("review", "answer", 8, "It is now")
    lender("review", "close", 8, "--by", "verifier")
    lender.measure(year=2025, mwh=700)
    lender("withdraw", 11, "--reason", "The wrong file")
    lender.measure(year=2025, mwh=710)
    lender("review", "sign-off", 13, "--by", "verifier")
    lender.measure(stage="planned", mwh=900)
    return lender, verifier


def test_every_command_that_reads_gives_the_same_from_a_bundle_of_the_project(sides):
    lender, verifier = sides
    assert lender.send(verifier) == ""
    reading = [("log", "--project", "wind"), ("status", "wind"), ("diff", 3, 5), ("uncertainty", 5), ("plan", 15)]
    reading += [("review", "log"), ("files", 5), ("replay", 3, 5, 6), *(("explain", n) for n in range(1, 16) if n != 7)]
    for command in reading:
        outputs = verifier(*command, "--ledger", "b.zip").output, lender(*command).output
        assert len({output.partition("\nNext\n")[0] for output in outputs}) == 1
    for subject, name in [(5, "r.html"), (3, "r.md"), (5, "r.xlsx"), ("wind", "p.html")]:
        lender("report", subject, "-o", name)
        verifier("report", subject, "-o", name, "--ledger", "b.zip")
        assert (verifier / name).read_bytes() == (lender / name).read_bytes()
    portfolio = verifier("portfolio", "--ledger", "b.zip", "--json")
    assert json.loads(portfolio.stdout)["monitored"] == "745" and "14 of the ledger's 15" in portfolio.stderr
    assert verifier.json("disclose", "--ledger", "b.zip")["verified"] == "355"
    assert "entry 7 is not in this bundle" in verifier("explain", 7, "--ledger", "b.zip", code=2).stderr


def test_what_has_become_of_each_entry_is_said_everywhere(sides):
    lender, verifier = sides
    lender.send(verifier)
    checked = verifier.json("verify", "--bundle", "b.zip")["replays"]
    for listed in (lender.json("log"), verifier.json("log", "--ledger", "b.zip"), checked):
        assert {item["entry"]: item["state"] for item in listed if item["state"]} == STATES
    for side, where in ((lender, "mrv.db"), (verifier, "b.zip")):
        replays = map(json.loads, side("replay", "--all", "--ledger", where, "--json").stdout.splitlines())
        assert {item["entry"] for item in replays if item["state"]} == NO_LONGER_COUNT
    lines = check_bundle.check(str(verifier / "b.zip"))
    assert {int(line.split("Entry ")[1].split(",")[0]) for line in lines if "NO LONGER" in line} == NO_LONGER_COUNT
    assert "taken away by finding 8" in lender("explain", 6).stdout
    assert "taken away by finding 8" in lender("status", "wind").stdout
    assert "The sign-off of entry 6 was taken away by finding 8" in lender("explain", 5).stdout
    for command in (["files", 3], ["diff", 3, 5], ["uncertainty", 3], ["explain", 3, "--term", "BE_y"]):
        assert "no longer counts" in lender(*command).stderr
    with zipfile.ZipFile(verifier / "b.zip") as archive:
        for name in ("index.html", "README.txt"):
            assert all(f"({state}" in archive.read(name).decode() for state in STATES.values())
        assert "The meter is not sealed" in archive.read("index.html").decode()
        assert not any(b"other-borrower" in archive.read(name) for name in archive.namelist())
    for shown in (verifier("verify", "--bundle", "b.zip").stdout, lender("log").stdout, "".join(lines)):
        assert "The meter is not sealed" in shown


@pytest.mark.parametrize(
    ("choice", "fact"),
    [
        ([3], "entry 3 is superseded by entry 5"),
        ([4], "entry 3 is superseded by entry 5"),
        ([11], "entry 11 is withdrawn by entry 12"),
        ([1], "entry 1 is replaced by entry 15"),
        ([5, 6], "entry 5 has a finding in entry 8"),
        ([8], "finding 8 is closed in entry 10"),
        ([13], "entry 13 is signed off in entry 14"),
    ],
)
def test_a_choice_that_leaves_a_fact_out_warns_both_sides(sides, choice, fact):
    lender, verifier = sides
    assert fact in lender.send(verifier, *choice)
    assert fact in verifier("verify", "--bundle", "b.zip").stderr
    assert fact in verifier("log", "--ledger", "b.zip").stderr


def test_no_choice_of_entries_makes_one_look_better_than_it_is_or_breaks_a_command(sides):
    lender, verifier = sides
    chance, everything = random.Random(16), range(1, 16)
    for chosen in [*([n] for n in everything), *(sorted(chance.sample(everything, 6)) for _ in range(12))]:
        assert "cannot be made" not in lender.send(verifier, *chosen)
        with open_ledger(verifier / "b.zip") as bundle:
            states = States(bundle, bundle.entries())
            assert {n for n, state in states.all().items() if not state.counts} & {
                *chosen
            } == NO_LONGER_COUNT.intersection(chosen)
            assert {n for n, state in states.all().items() if state.verified} <= {13}
            has_figure = any(history.figures for key, history in states.histories.items() if key == "wind")
        lines = check_bundle.check(str(verifier / "b.zip"))
        assert sum("NO LONGER" in line for line in lines) == len(NO_LONGER_COUNT.intersection(chosen))
        for command in [("portfolio",), ("review", "log"), *(("explain", number) for number in chosen)]:
            verifier(*command, "--ledger", "b.zip")
        verifier("status", "wind", "--ledger", "b.zip", code=0 if has_figure else 2)


def test_a_bundle_is_checked_before_it_is_read(sides):
    _, verifier = sides
    with zipfile.ZipFile(verifier / "b.zip") as archive:
        members = {name: archive.read(name) for name in archive.namelist()}
    for edited in ("entries/3.json", "pages/entry-3.html", "index.html", next(n for n in members if n[:6] == "files/")):
        with zipfile.ZipFile(verifier / "edited.zip", "w") as archive:
            for name, data in members.items():
                archive.writestr(name, data[:-1] + b"!" if name == edited else data)
        for command in (["explain", 1], ["log"], ["files", 1, "-o", "out"]):
            result = verifier(*command, "--ledger", "edited.zip", code=1)
            assert result.stdout == "" and edited in result.stderr
    assert not (verifier / "out").exists()


def test_nothing_is_recorded_in_a_bundle_or_written_over_it(sides):
    lender, _ = sides
    before = (lender / "b.zip").read_bytes()
    for command in (["calc", "wind.toml"], ["withdraw", 3, "--reason", "No"], ["plan", 1, "--agree-with", "me"]):
        assert "this is a bundle" in lender(*command, "--ledger", "b.zip", code=2).stderr
    for command in (["bundle", 1], ["checkpoint"]):
        lender(*command, "-o", "b.zip", "--ledger", "b.zip", code=2)
    assert (lender / "b.zip").read_bytes() == before


def test_part_of_a_bundle_can_be_passed_on_with_what_it_leaves_out(sides):
    lender, verifier = sides
    lender.send(verifier, 3, 13)
    assert "superseded by entry 5" in verifier("bundle", 3, "-o", "part.zip", "--ledger", "b.zip").stderr
    assert "superseded by 5" in verifier("verify", "--bundle", "part.zip", "--checkpoint", "b.zip").stdout


def test_from_python(sides, tmp_path):
    with Ledger(sides[0] / "mrv.db") as ledger:
        write_bundle(ledger, [5, 13], "two.zip")
    with open_ledger("two.zip") as bundle:
        assert [entry.number for entry in bundle.entries()] == [5, 13] and verify(bundle).entries == 2
        with pytest.raises(LedgerError, match="this is a bundle"), bundle.writing():
            pass


def test_a_bundle_of_the_first_release_opens(mrv):
    bundle = ("--ledger", surface.FORMAT_1 / "bundle.zip")
    assert [item["entry"] for item in json.loads(mrv("log", *bundle, "--json").stdout)] == [5, 16]
    for command in (["explain", 5], ["report", 16, "-o", "r.html"], ["status", "ridge-wind"], ["replay", "--all"]):
        assert "does not say whether a later correction" in mrv(*command, *bundle).stderr
    mrv("files", 5, "-o", "out", *bundle)
    assert json.loads(mrv("calc", Path("out/2024-corrected.toml"), "--json").stdout)["whole_tonnes"] == 56_510
