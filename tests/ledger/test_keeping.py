"""Backups, restores, copies that have parted, and the other things that happen to a file in an office."""

import json
import shlex
import shutil
import sqlite3
import subprocess
import sys
import threading
from contextlib import closing
from pathlib import Path

import pytest

from ledger_support import note, rewrite, rows
from mrvkit_app import Workspace
from mrvkit_ledger import Ledger, LedgerError, verify
from procedure_support import agreed, asked, calc, measure, totals
from support import MRV, tamper

CRASH = """
import os, sqlite3
db = sqlite3.connect("mrv.db", isolation_level=None)
db.execute("PRAGMA cache_size = 5")
db.execute("BEGIN")
for position in range(200):
    db.execute("INSERT INTO file_chunks VALUES ('scan', ?, '', ?)", (position, os.urandom(20_000)))
os._exit(1)
"""


@pytest.fixture(autouse=True)
def ledger(mrv):
    """A plan of 500 tCO2e, its monitoring plan, and 400 tCO2e monitored."""
    agreed()
    measure()


def crash():
    """Leaves the ledger in the middle of a write, with its journal."""
    subprocess.run([sys.executable, "-c", CRASH], check=False)
    assert Path("mrv.db-journal").stat().st_size


def on_disk():
    return {path.name: path.read_bytes() for path in Path().iterdir() if path.is_file()}


def hashes(file):
    return rows(file, "SELECT hash FROM entries")


def test_a_backup_during_a_write_has_only_whole_entries(mrv):
    with Ledger() as writer, writer.writing():
        writer.append(note())
        assert asked("backup", "-o", "during.db")["entries"] == 3
    assert hashes("during.db") == hashes("mrv.db")[:3]
    assert "and 1 more" in mrv("verify", "--checkpoint", "during.db").stdout


def test_a_backup_after_a_crash_has_the_ledger_as_it_was_before(mrv):
    before = hashes("mrv.db")
    crash()
    mrv("backup", "-o", "safe.db")
    assert hashes("safe.db") == before


def test_a_backup_replaces_only_an_earlier_backup(mrv):
    mrv("backup", "-o", "safe.db")
    shutil.copy("mrv.db", "parted.db")
    calc("--ledger", "parted.db", id="other")
    mrv("review", "sign-off", 3, "--by", "verifier")
    Path("stale.db-journal").write_bytes(b"a journal")
    before = on_disk()
    for output, cause in [
        ("mrv.db", "the ledger itself"),
        ("project.toml", "is not a backup"),
        ("parted.db", "has entry 4, which the ledger lacks"),
        ("stale.db", "would damage a copy"),
        ("absent/safe.db", "a folder that exists"),
    ]:
        assert cause in mrv("backup", "-o", output, code=2).stderr
    assert on_disk() == before
    assert asked("backup", "-o", "safe.db")["entries"] == len(hashes("safe.db")) == 4


@pytest.mark.parametrize(
    "damage",
    [
        lambda file: tamper(file, "UPDATE entries SET entry = replace(entry, '800', '900') WHERE number = 3"),
        lambda file: Path(file).write_bytes(b""),
        lambda file: Path(file).write_bytes(Path(file).read_bytes()[:30_000]),
    ],
    ids=["altered", "emptied", "cut short"],
)
def test_a_bad_file_is_neither_backed_up_nor_restored_nor_intact(mrv, damage):
    shutil.copy("mrv.db", "bad.db")
    damage("bad.db")
    mrv("backup", "-o", "safe.db")
    before = on_disk()
    mrv("backup", "-o", "safe.db", "--ledger", "bad.db", code=1)
    mrv("restore", "bad.db", code=1)
    mrv("verify", "--ledger", "bad.db", code=1)
    assert on_disk() == before and len(list(Path().iterdir())) == len(before)
    mrv("restore", "safe.db", "--ledger", "bad.db")
    assert hashes("bad.db") == hashes("mrv.db") and before["bad.db"] in on_disk().values()


def test_a_restore_after_a_crash_deletes_nothing_and_says_what_the_backup_lacks(mrv):
    mrv("backup", "-o", "safe.db")
    mrv("review", "sign-off", 3, "--by", "verifier")
    crash()
    before = on_disk()
    restored = asked("restore", "safe.db")
    old, journal = restored["set_aside"]
    assert (on_disk()[old], on_disk()[journal], journal) == (
        before["mrv.db"],
        before["mrv.db-journal"],
        f"{old}-journal",
    )
    assert "has entry 4, which the backup lacks" in restored["warnings"][0]
    assert mrv("verify").stderr == "" and totals() == ("500", "400", "0") and on_disk()["safe.db"] == before["safe.db"]
    assert f"mrv restore {old}" in mrv("verify", "--checkpoint", old, code=1).stdout
    mrv("restore", old)
    assert totals() == ("500", "400", "400")


def test_a_restore_needs_no_old_file_and_takes_a_stray_journal_away(mrv):
    mrv("backup", "-o", "safe.db")
    crash()
    Path("mrv.db").unlink()
    assert [name[-8:] for name in asked("restore", "safe.db")["set_aside"]] == ["-journal"]
    mrv("verify")


@pytest.mark.parametrize("file", ["absent.db", "project.toml", "mrv.db", "."])
def test_only_a_backup_is_restored(mrv, file):
    before = on_disk()
    assert "give the backup's file" in mrv("restore", file, code=2).stderr and on_disk() == before


@pytest.mark.skipif(sys.platform == "win32", reason="Windows refuses to rename a file that is open")
def test_a_restore_waits_for_a_write_and_the_writer_cannot_go_on_in_the_old_file(mrv):
    mrv("backup", "-o", "safe.db")
    with Ledger() as writer:
        with writer.writing():
            writer.append(note())
            restoring = subprocess.Popen([*MRV, "restore", "safe.db"], stderr=subprocess.PIPE, text=True)
            assert "Waiting" in restoring.stderr.readline()
        assert "has entry 4" in restoring.communicate()[1] and restoring.returncode == 0
        with pytest.raises(LedgerError, match="was replaced meanwhile"):
            writer.append(note())
    assert len(hashes("mrv.db")) == 3


def test_a_ledger_without_its_journal_says_so_and_takes_no_entry(mrv):
    crash()
    Path("mrv.db-journal").rename("kept")
    assert "the journal mrv.db-journal that would undo it is missing" in mrv("verify", code=1).stdout
    assert "journal" in mrv("portfolio").stderr
    assert "journal" in mrv("review", "sign-off", 3, "--by", "verifier", code=1).stderr
    Path("kept").rename("mrv.db-journal")
    mrv("verify")


def test_an_emptied_ledger_is_not_intact_and_every_command_says_so(mrv):
    Path("mrv.db").write_bytes(b"")
    with Ledger() as emptied:
        assert not verify(emptied).intact
    assert "it has no entries" in mrv("verify", code=1).stdout
    assert "this file is empty" in mrv("portfolio").stderr


def test_waiting_is_said_once_and_the_step_is_then_taken():
    told = []
    with closing(sqlite3.connect("mrv.db", isolation_level=None, check_same_thread=False)) as other:
        other.execute("BEGIN IMMEDIATE")

        def let_go(notice):
            told.append(notice.code)
            threading.Timer(0.3, other.rollback).start()

        with Workspace(on_wait=let_go) as workspace:
            assert workspace.sign_off(3, "verifier").number == 4
    assert told == ["waiting-for-lock"]


def test_the_advice_on_two_copies_carries_the_entries_over(mrv):
    copy = "mrv (conflicted copy).db"
    shutil.copy("mrv.db", copy)
    for ledger in ("mrv.db", copy):
        calc("--ledger", ledger, id="both")
    rewrite(copy, 4, lambda data: data.update(recorded_at="2025-01-01T09:00:00Z"))
    mrv("review", "raise", 3, "Why?", "--by", "verifier")
    measure("--supersedes", 3, "--ledger", copy, mwh=900)
    assert "has entries that the ledger lacks" in mrv("verify").stderr
    said = mrv("verify", "--checkpoint", copy, code=1).stdout
    assert "part after entry 3" in said and "The other has the same, as its entry 4" in said
    assert f"Have verifier take the step again in {copy}" in said and "mrv explain 5 --ledger mrv.db" in said
    listed = json.loads(mrv("verify", "--checkpoint", copy, "--json", code=1).stdout)["copy"]
    assert [(each["entry"], each["twin"]) for each in listed["only_there"]] == [(4, 4), (5, None)]
    for line in said.partition(f"Only in {copy}")[2].splitlines():
        if command := line.partition(": mrv ")[2]:
            mrv(*shlex.split(command))
    assert totals() == totals("--ledger", copy) == ("1000", "450", "0")


def test_another_ledger_is_no_copy(mrv):
    calc("--ledger", "mrv-2.db", id="other")
    assert mrv("verify").stderr == ""
    assert "no entry in common" in mrv("verify", "--checkpoint", "mrv-2.db", code=1).stdout
    assert "the ledger itself" in mrv("verify", "--checkpoint", "mrv.db", code=2).stderr


def test_a_new_ledger_beneath_another_is_warned_of_once(mrv, monkeypatch):
    Path("loans/2025").mkdir(parents=True)
    monkeypatch.chdir("loans/2025")
    assert calc("--dry-run")["warnings"] == []
    assert "there is one above it" in calc()["warnings"][0]
    assert calc(id="other")["warnings"] == [] and "above it" not in mrv("explain", 1).stdout


def test_commands_that_add_to_one_response_at_once_lose_no_step(mrv):
    mrv("bundle", "--project", "wind", "-o", "b.zip", "--no-pages")
    texts = [f"Finding {number}" for number in range(8)]

    def add(text):
        with Workspace("b.zip") as bundle:
            bundle.raise_finding(3, text, "verifier", response="r.json")

    adding = ["review", "raise", "3", "--by", "verifier", "--ledger", "b.zip", "-o", "r.json"]
    processes = [subprocess.Popen([*MRV, *adding, text], stdout=subprocess.DEVNULL) for text in texts[:3]]
    threads = [threading.Thread(target=add, args=[text]) for text in texts[3:]]
    for thread in threads:
        thread.start()
    assert [process.wait() for process in processes] == [0] * 3
    for thread in threads:
        thread.join()
    assert sorted(step["body"]["text"] for step in asked("review", "show", "r.json")["steps"]) == sorted(texts)
    assert not list(Path().glob(".*"))


def test_the_whole_entries_of_a_damaged_copy_are_listed_and_a_changed_number_is_pointed_out(mrv):
    mrv("backup", "-o", "safe.db")
    measure(year=2025, mwh=900)
    mrv("review", "sign-off", 4, "--by", "verifier")
    calc(id="other")
    tamper("mrv.db", "UPDATE entries SET kind = 'other' WHERE number = 6")
    (old,) = asked("restore", "safe.db")["set_aside"]
    said = mrv("verify", "--checkpoint", old, code=1).stdout
    assert "first 5 entries are whole" in said and "Entry 4: wind: monitored" in said and "mrv restore" not in said
    assert "It names entry 4, which gets another number" in said
