"""`mrv verify` on a ledger that someone edited with the guards off."""

import json
import random
import shutil

import pytest

from ledger_support import rows, three_entries
from mrvkit_ledger import Ledger, verify
from mrvkit_ledger.entry import sha256
from support import tamper


@pytest.fixture(scope="module")
def original(tmp_path_factory, registry):
    return three_entries(tmp_path_factory.mktemp("ledger"), registry)


@pytest.fixture
def path(original, tmp_path):
    return shutil.copy(original, tmp_path / "mrv.db")


def fault(mrv):
    return json.loads(mrv("verify", "--json", code=1).stdout)["fault"]


def test_an_untouched_ledger_is_intact(mrv, path):
    head = rows(path, "SELECT hash FROM entries")[-1][0]
    expected = {"intact": True, "entries": 3, "files": 4, "head": head, "fault": "", "warnings": [], "notices": []}
    assert json.loads(mrv("verify", "--json").stdout) == expected


def test_one_changed_byte_in_any_cell_is_found_and_its_entry_named(mrv, path, original):
    chance = random.Random(2)
    owner = {
        "entries": "number",
        "entry_files": "entry",
        "file_chunks": "(SELECT min(entry) FROM entry_files WHERE sha256 = file_chunks.sha256)",
    }
    tables = [name for (name,) in rows(original, "SELECT name FROM sqlite_master WHERE type = 'table'")]
    assert set(tables) == set(owner)
    for table in tables:
        for column, kind in rows(original, f"SELECT name, type FROM pragma_table_info('{table}')"):
            for rowid, entry, value in rows(original, f"SELECT rowid, {owner[table]}, {column} FROM {table}"):
                if kind == "INTEGER":
                    changed = value ^ 64
                else:
                    changed = bytearray(value if kind == "BLOB" else value.encode())
                    changed[chance.randrange(len(changed))] ^= 1 << chance.randrange(8)
                shutil.copy(original, path)
                tamper(path, (f"UPDATE {table} SET {column} = CAST(? AS {kind}) WHERE rowid = ?", (changed, rowid)))
                found = fault(mrv)
                assert f"entry {entry} " in found, (table, column)
                assert table == "entries" or "the file " in found


@pytest.mark.parametrize(
    ("statements", "expected"),
    [
        (["DELETE FROM entries WHERE number = 2"], "entry 2 was removed"),
        (["DELETE FROM entries WHERE number = 3"], "other.toml is listed for an entry that is not there"),
        (
            [f"UPDATE entries SET number = {new} WHERE number = {old}" for old, new in [(1, 9), (2, 1), (9, 2)]],
            "was altered: its row's number",
        ),
        (["INSERT INTO entries SELECT -9e18, hash, kind, project, entry FROM entries LIMIT 1"], "its row's number"),
        (["UPDATE entries SET entry = CAST(entry AS BLOB) WHERE number = 2"], "entry 2 was altered"),
        (["INSERT INTO entry_files SELECT 2, name, sha256, size FROM entry_files LIMIT 1"], "entry 2 was altered"),
        (["DELETE FROM file_chunks WHERE rowid = 2"], "meter.pdf of entry 1 was altered: its stored copy is missing"),
        (["INSERT INTO file_chunks VALUES ('abc', 0, '', x'00')"], "belongs to no entry"),
        (
            ["DROP VIEW calculations", "CREATE VIEW calculations AS SELECT 9999 AS reductions"],
            "calculations is missing",
        ),
        (["CREATE TRIGGER extra AFTER INSERT ON entries BEGIN SELECT 1; END"], "trigger extra was added"),
    ],
)
def test_rows_and_definitions_that_were_removed_moved_or_added(mrv, path, statements, expected):
    tamper(path, *statements)
    assert expected in fault(mrv)


@pytest.mark.parametrize(
    ("number", "old", "new", "expected"),
    [
        (1, '"500"', '"900"', "entry 1 or 2 was altered"),
        (3, '"recorded_by":', '"recorded_by":"chair","recorded_by":', "entry 3 was altered: it is not canonical"),
        (3, '"recorded_by":"analyst"', '"recorded_by":"analyst","z":1', "entry 3 was altered: it is not canonical"),
        (3, '"number":3', '"number":3.0', "entry 3 was altered: it is not a well-formed"),
    ],
)
def test_an_edit_with_its_own_hash_worked_out_again(mrv, path, number, old, new, expected):
    text = rows(path, "SELECT entry FROM entries")[number - 1][0].replace(old, new)
    tamper(path, ("UPDATE entries SET entry = ?, hash = ? WHERE number = ?", (text, sha256(text.encode()), number)))
    assert expected in fault(mrv)


@pytest.mark.parametrize(
    "statement", ["DROP TRIGGER entries_no_update", "DROP TABLE file_chunks", "DROP TABLE entries"]
)
def test_a_dropped_guard_or_table(mrv, path, statement):
    rows(path, statement)
    assert statement.split()[-1] in fault(mrv)


def test_a_users_own_view_and_a_vacuum_do_no_harm(mrv, path):
    rows(path, "CREATE VIEW mine AS SELECT * FROM calculations")
    rows(path, "VACUUM")
    assert "is intact" in mrv("verify").stdout


def test_a_file_that_was_cut_short(mrv, path):
    path.write_bytes(path.read_bytes()[:-5000])
    assert "damaged" in fault(mrv)


def test_a_damaged_byte_on_disk_is_reported_or_changes_no_row(path, original):
    def contents(file):
        return [rows(file, f"SELECT * FROM {table}") for table in ("entries", "entry_files", "file_chunks")]

    chance, data, found = random.Random(3), original.read_bytes(), 0
    in_use = [at for at in range(100, len(data)) if data[at]]
    for at in chance.sample(in_use, 120):
        path.write_bytes(data[:at] + bytes([data[at] ^ 1 << chance.randrange(8)]) + data[at + 1 :])
        with Ledger(path) as ledger:
            intact = verify(ledger).intact
        assert not intact or contents(path) == contents(original)
        found += not intact
    assert found > 60
