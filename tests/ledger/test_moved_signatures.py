"""A real signature, set beside other entries by someone who then makes every proof again."""

import base64
import json
import random
import shutil
import zipfile
from pathlib import Path

import pytest

from compatibility import surface
from faults_support import unpacked
from ledger_support import rewrite, rows
from mrvkit_ledger.entry import canonical, sha256
from mrvkit_ledger.proof import check_bundle
from mrvkit_ledger.proof.merkle import Tree
from procedure_support import agreed, calc, measure
from support import ROOT, run_mrv

# Each step, and the entries that it is about. Other entries stand between them, so the chain ties none together.
ABOUT = {3: [1], 7: [5], 9: [7], 11: [7], 13: [5], 15: [13], 17: [13, 16], 21: [13], 25: [23, 1], 27: [3]}


def real_ledger(folder, mwh):
    """Returns the members of a bundle of it all. Every step that can be signed is."""
    key, others = ("--key", "../verifier.key"), iter(range(100))

    def spacer():
        calc(id=f"other{next(others)}x", mwh=mwh)

    Path("meeting.toml").write_text(
        'date = 2025-06-01\npresent = ["A", "B", "C"]\n[[items]]\nelect = "A"\nfor = ["A", "B", "C"]\n'
        '[[items]]\nentry = 13\nopinion = "Sound"\nfor = ["A", "B", "C"]\n'
    )
    steps = [
        lambda: calc(mwh=mwh + 200),
        lambda: run_mrv("plan", 1, "--agree-with", "borrower", "--key", "../bank.key"),
        lambda: measure(mwh=mwh),
        lambda: run_mrv("review", "raise", 5, "Why?", *key),
        lambda: run_mrv("review", "answer", 7, "Because", "--key", "../bank.key"),
        lambda: run_mrv("review", "close", 7, *key),
        lambda: measure("--supersedes", 5, "--key", "../bank.key", mwh=mwh + 1),
        lambda: run_mrv("review", "sign-off", 13, *key),
    ]
    for step in steps:
        step()
        spacer()
    run_mrv("disclose", "-o", "public.json", "--key", "../bank.key")
    run_mrv("committee", "appoint", "A", "B", "C", "--date", "2025-01-01")
    run_mrv("committee", "meet", "meeting.toml", "--key", "../bank.key")
    spacer()
    calc(mwh=mwh + 300)
    spacer()
    run_mrv("withdraw", 23, "--reason", "A trial", "--key", "../bank.key")
    spacer()
    calc("--key", "../bank.key", mwh=mwh + 200)
    run_mrv("bundle", *range(1, 28), "-o", "all.zip", "--no-pages")
    return members_of(folder / "all.zip")


def members_of(file):
    with zipfile.ZipFile(file) as archive:
        return {name: archive.read(name) for name in archive.namelist()}


@pytest.fixture(scope="module")
def ledgers(tmp_path_factory):
    top, found = tmp_path_factory.mktemp("real"), []
    with pytest.MonkeyPatch.context() as patch:
        patch.delenv("MRV_LEDGER", raising=False)
        patch.setenv("MRV_USER", "analyst")
        for name in ("verifier", "bank"):
            run_mrv("key", "new", name, "-o", top / f"{name}.key")
        for mwh in (800, 1300):
            (folder := top / str(mwh)).mkdir()
            patch.chdir(folder)
            found.append(real_ledger(folder, mwh))
    return found


def forge(sources, bundle_format):
    """Writes b.zip, with each entry from its own source, and with proofs and a manifest that all hold."""
    entries = {number: source[f"entries/{number}.json"] for number, source in sorted(sources.items())}
    members, tree = {f"entries/{number}.json": text for number, text in entries.items()}, Tree()
    for number in range(1, max(entries) + 1):
        tree.add(bytes.fromhex(sha256(entries.get(number, b"left out"))), prove=number in entries)
    for number, source in sources.items():
        wanted = {file["sha256"] for file in json.loads(entries[number])["files"]}
        members |= {name: data for name, data in source.items() if name[:6] == "files/" and sha256(data) in wanted}
        members |= {name: source[name] for name in ("README.txt", "check_bundle.py")}
    root, proofs = tree.head()
    members["checkpoint.note"] = f"forger\n{tree.size}\n{base64.b64encode(root).decode()}\n".encode()
    manifest = {
        "format": bundle_format,
        "entries": [{"number": number, "proof": [node.hex() for node in proofs[number - 1]]} for number in entries],
        "members": {name: sha256(data) for name, data in members.items()},
        "public_key": None,
    } | ({"consistency": [], "omissions": {"left_out": [], "alerts": {}}} if bundle_format == 2 else {})
    members["manifest.json"] = text = canonical(manifest).encode()
    members["manifest.note"] = f"mrvkit bundle\n{sha256(text)}\n".encode()
    with zipfile.ZipFile("b.zip", "w") as archive:
        for name, data in members.items():
            archive.writestr(name, data)


def both_checkers(mrv, code):
    assert check_bundle.main(["b.zip"]) == code
    return mrv("verify", "--bundle", "b.zip", code=code).stdout


@pytest.mark.parametrize("bundle_format", [1, 2])
@pytest.mark.parametrize(("step", "subject"), [(step, each) for step, own in ABOUT.items() for each in own])
def test_every_kind_of_step_is_refused_beside_the_other_ledgers_entry(mrv, ledgers, step, subject, bundle_format):
    ours, theirs = ledgers
    forge({step: ours, subject: ours}, bundle_format)
    both_checkers(mrv, 0)
    forge({step: ours, subject: theirs}, bundle_format)
    assert f"{subject}" in both_checkers(mrv, 1)
    mrv("log", "--ledger", "b.zip", code=1)


@pytest.mark.parametrize("seed", range(25))
def test_a_mixture_passes_only_if_each_step_has_its_own_subjects(mrv, ledgers, seed):
    chance = random.Random(seed)
    origin = {number: chance.randrange(2) for number in chance.sample([1, 5, 23, *ABOUT], 6)}
    is_moved = any(origin.get(each, own) != own for step, own in origin.items() for each in ABOUT.get(step, ()))
    forge({number: ledgers[which] for number, which in origin.items()}, chance.choice([1, 2]))
    both_checkers(mrv, int(is_moved))


@pytest.mark.parametrize("release", ["format-1", "format-2"])
def test_a_sign_off_of_each_release_holds_only_beside_its_own_figure(mrv, ledgers, release):
    if release == "format-1":
        surface.restore_ledger("mrv.db")
    else:
        unpacked("format-2/ledger.db.xz", Path("mrv.db"))
    sql = "SELECT number, json_extract(entry, '$.body.entry') FROM entries WHERE kind = 'sign-off'"
    step, subject = rows("mrv.db", sql)[0]
    mrv("bundle", step, subject, "-o", "old.zip", "--no-pages")
    old = members_of("old.zip")
    figure = json.loads(old[name := f"entries/{subject}.json"]) | {"recorded_at": "2020-01-01T00:00:00Z"}
    forge({step: old, subject: old | {name: canonical(figure).encode()}}, int(release[-1]))
    both_checkers(mrv, 1)


def test_a_rewritten_ledger_shows_no_verified_total(mrv):
    agreed()
    measure()
    mrv("review", "sign-off", 3, "--by", "verifier")
    ((signed,),) = rows("mrv.db", "SELECT hash FROM entries WHERE number = 3")
    rewrite("mrv.db", 3, lambda data: data.update(recorded_by="someone else"))
    mrv("verify")
    rewrite("mrv.db", 4, lambda data: data["body"].update(hash=signed))
    for command in (["verify"], ["replay", 4], ["portfolio"], ["status", "wind"], ["disclose"]):
        assert "entry 3 was altered or exchanged" in mrv(*command, code=1).output
    rewrite("mrv.db", 4, lambda data: data["body"].pop("hash"))
    assert "not a well-formed sign-off" in mrv("verify", code=1).output


def test_the_recorded_forgery_is_refused(mrv):
    """A sign-off of 56,960 t beside an entry of 81,960 t, which the second release and its checker accepted."""
    shutil.copy(ROOT / "tests" / "ledger" / "moved-sign-off.zip", "b.zip")
    assert "entry 3 was altered or exchanged" in both_checkers(mrv, 1)
