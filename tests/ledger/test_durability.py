"""Many writers, a killed writer and a full disk."""

import random
import sqlite3
import subprocess
import sys
import threading
import time
from contextlib import closing, suppress
from pathlib import Path

import pytest

from ledger_support import note
from mrvkit_ledger import Ledger, LedgerError, locks, store, verify
from support import MRV, wind_project

WRITER = """
import random, sys
import sqlite_utils
from mrvkit import Snapshot
from mrvkit_ledger import Ledger
from mrvkit_ledger.entry import Draft

path, name, count, size = sys.argv[1:]
print("ready", flush=True)
sys.stdin.read()
with Ledger(path) as ledger:
    for turn in range(int(count)):
        files = [Snapshot("own", [random.Random(f"{name} {turn}").randbytes(int(size))]), Snapshot("shared", [b"all"])]
        print(ledger.append(Draft.of("remark", name, {"turn": turn}, files)), flush=True)
"""


def writers(path, names, count, size):
    """Each is ready, and starts when its input is closed."""
    command = [sys.executable, "-c", WRITER, path]
    started = [
        subprocess.Popen([*command, name, str(count), str(size)], stdin=subprocess.PIPE, stdout=subprocess.PIPE)
        for name in names
    ]
    assert [process.stdout.readline().strip() for process in started] == [b"ready"] * len(started)
    return started


def acknowledged(process):
    with process:
        return [int(line) for line in process.stdout]


def turns(path):
    with Ledger(path) as ledger:
        assert verify(ledger).intact or not len(ledger)
        return {entry.number: (entry.project, entry.body.get("turn")) for entry in ledger.entries()}


@pytest.mark.parametrize("earlier", [0, 1])
def test_eight_processes_appending_at_once_lose_nothing(tmp_path, earlier):
    path = tmp_path / "mrv.db"
    if earlier:
        with Ledger(path) as ledger:
            ledger.append(note())
    processes = writers(path, "abcdefgh", count=10, size=100)
    for process in processes:
        process.stdin.close()
    told = {
        number: (name, turn)
        for name, process in zip("abcdefgh", processes, strict=True)
        for turn, number in enumerate(acknowledged(process))
    }
    assert len(told) == 80
    assert turns(path) == told | ({1: ("wind", None)} if earlier else {})


def test_a_writer_killed_at_any_moment_leaves_a_ledger_that_verifies(tmp_path):
    path, chance, told = tmp_path / "mrv.db", random.Random(7), {}
    # Files larger than SQLite's cache reach the disk before their entry is committed.
    processes = writers(path, "abcdefgh", count=10**6, size=2_500_000)
    try:
        for name, process in zip("abcdefgh", processes, strict=True):
            process.stdin.close()
            while not Path(f"{path}-journal").exists() and process.poll() is None:
                time.sleep(0.001)
            time.sleep(chance.uniform(0, 0.06) if name != "a" else 0)
            process.kill()
            told |= {number: (name, turn) for turn, number in enumerate(acknowledged(process))}
            assert told.items() <= turns(path).items()
    finally:
        for process in processes:
            process.kill()
    with Ledger(path) as ledger:
        assert ledger.append(note()) == len(turns(path))


@pytest.mark.parametrize("earlier", [0, 1])
def test_a_full_disk_is_reported_and_records_nothing(mrv, earlier):
    resource = pytest.importorskip("resource")
    if earlier:
        mrv("calc", wind_project("small.toml"))
    Path("scan.pdf").write_bytes(random.Random(1).randbytes(3_000_000))
    wind_project("large.toml", generated='{ value = "1 MWh", evidence = "scan.pdf" }')
    full = subprocess.run(
        [*MRV, "calc", "large.toml"],
        capture_output=True,
        text=True,
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (500_000, 500_000)),
    )
    assert (full.returncode, "Recorded" in full.stdout) == (2, False)
    assert "nothing was changed" in full.stderr and "space" in full.stderr and "Traceback" not in full.stderr
    assert len(turns("mrv.db")) == earlier
    mrv("calc", "large.toml")
    assert len(turns("mrv.db")) == earlier + 1


def test_a_failed_part_of_a_batch_is_undone_alone(tmp_path):
    with Ledger(tmp_path / "mrv.db") as ledger, ledger.writing():
        ledger.append(note(project="kept"))
        with suppress(KeyError), ledger.writing():
            ledger.append(note(project="undone", file=b"undone"))
            raise KeyError
        ledger.append(note(project="also kept"))
    assert turns(ledger.path) == {1: ("kept", None), 2: ("also kept", None)}


def test_a_batch_that_sqlite_rolled_back_cannot_go_on(tmp_path):
    with Ledger(tmp_path / "mrv.db") as ledger:
        ledger.append(note())
        with pytest.raises(LedgerError, match="a write failed"), ledger.writing():
            ledger.append(note(project="lost"))
            ledger.query("ROLLBACK")  # as SQLite does by itself when the disk is full
            with pytest.raises(LedgerError, match="a write failed"):
                ledger.append(note(project="after the loss"))
    assert turns(ledger.path) == {1: ("wind", None)}


def test_a_lock_is_waited_for_but_not_for_ever(tmp_path, monkeypatch):
    monkeypatch.setattr(store, "_SECONDS_PER_TRY", 0.01)
    path = tmp_path / "mrv.db"
    with Ledger(path) as ledger, closing(sqlite3.connect(path, check_same_thread=False)) as other:
        ledger.append(note())
        other.execute("BEGIN EXCLUSIVE")
        (release := threading.Timer(0.1, other.rollback)).start()
        assert ledger.append(note()) == 2
        release.join()
        other.execute("BEGIN EXCLUSIVE")
        monkeypatch.setattr(locks, "SECONDS_TO_WAIT", 0)
        with pytest.raises(LedgerError, match="close the program"):
            ledger.append(note())
