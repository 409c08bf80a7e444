"""Opening, guards, views and the form of an entry."""

import json
import os
import pickle
import sqlite3
from contextlib import closing, suppress
from pathlib import Path, PureWindowsPath

import pytest
import rfc8785
from hypothesis import given
from hypothesis import strategies as st

from ledger_support import note, rows, three_entries
from mrvkit import Snapshot
from mrvkit.files import CHUNK_SIZE
from mrvkit_ledger import Altered, Ledger, LedgerError, store, verify
from mrvkit_ledger.entry import Draft, canonical, sha256
from support import EXAMPLES, tamper, wind_project

TEXT = st.text() | st.text('a\x7f"\\\n\u2028é\uff21\U00020bb7', max_size=3)
JSON = st.recursive(
    st.none() | st.booleans() | st.integers(-(2**53) + 1, 2**53 - 1) | TEXT,
    lambda inner: st.lists(inner, max_size=3) | st.dictionaries(TEXT, inner, max_size=4),
    max_leaves=10,
)


@pytest.fixture
def path(tmp_path, registry):
    return three_entries(tmp_path, registry)


@given(JSON)
def test_canonical_json_is_that_of_rfc_8785(data):
    data = {"\uff21": data, "\U00020bb7": data}  # these two sort differently by code point and in UTF-16
    assert canonical(data).encode() == rfc8785.dumps(data)


def test_each_entry_is_canonical_and_holds_the_hash_of_the_one_before(path):
    previous = "0" * 64
    for digest, text in rows(path, "SELECT hash, entry FROM entries"):
        assert rfc8785.dumps(json.loads(text)) == text.encode()
        assert (json.loads(text)["previous"], sha256(text.encode())) == (previous, digest)
        previous = digest


@pytest.mark.parametrize("value", [0.5, [1, -2.0], [1e-7], 1e22, 2**53, [-(2**53)], {1, 2}, "\udc80", float("nan")])
def test_what_could_not_be_read_back_is_never_recorded(path, value):
    bad = {"x": value}
    with Ledger(path) as ledger:
        with pytest.raises(LedgerError):
            ledger.append(note(), filing=bad)
        with pytest.raises(LedgerError):
            ledger.append(Draft.of("remark", "", bad))
        assert (verify(ledger).fault, len(ledger)) == ("", 3)


@pytest.mark.parametrize("keys", [(9, 10), (-1, -2), (True, 2), (9.5, 10.5), (None, "a")])
def test_keys_that_are_numbers_are_sorted_as_text(path, keys):
    with Ledger(path) as ledger:
        ledger.append(Draft.of("remark", "", {"votes": dict.fromkeys(keys, "yes")}))
        assert verify(ledger).intact


def test_a_file_that_is_sent_to_another_process_outlives_its_temporary_copy():
    file = Snapshot("a", [b"12", b"34"])
    temporary, sent = file.path, pickle.dumps(file)
    del file
    assert not temporary.exists()
    received = pickle.loads(sent)
    assert (received.name, received.path.read_bytes(), received.sha256) == ("a", b"1234", sha256(b"1234"))


def test_two_files_of_one_name_are_refused():
    with pytest.raises(LedgerError, match="same name"):
        Draft.of("remark", "", {}, [Snapshot("a", [b"1"]), Snapshot("a", [b"2"])])


@pytest.mark.parametrize("table", ["entries", "entry_files", "file_chunks"])
@pytest.mark.parametrize(
    "statement",
    [
        "UPDATE {table} SET {first} = {first}",
        "DELETE FROM {table}",
        "REPLACE INTO {table} SELECT * FROM {table} LIMIT 1",
        "INSERT OR REPLACE INTO {table} (rowid, {others}) SELECT rowid, {changed} FROM {table} LIMIT 1",
        "INSERT INTO {table} SELECT * FROM {table} WHERE true ON CONFLICT DO UPDATE SET {first} = 9",
    ],
)
def test_a_plain_connection_can_only_append(path, table, statement):
    names = [name for (name,) in rows(path, f"SELECT name FROM pragma_table_info('{table}')")]
    others = [name for name in names if name != "number"]
    changed = ", ".join(f"{name} || 'x'" for name in others)
    with closing(sqlite3.connect(path)) as db, pytest.raises(sqlite3.IntegrityError, match="append-only"):
        db.execute(statement.format(table=table, first=names[0], others=", ".join(others), changed=changed))


def test_the_views_give_calculations_inputs_terms_and_factors(mrv):
    mrv("calc", wind_project("p.toml", factor='{ table = "ifi", use = "intermittent" }'))
    with Ledger() as ledger:
        ledger.append(note())
    assert rows(
        "mrv.db", "SELECT entry, project, methodology, period_end, reductions, recorded_by FROM calculations"
    ) == [(1, "wind", "jmrv-renewable", "2024-12-31", 413, "analyst")]
    assert rows("mrv.db", "SELECT value, unit, source FROM inputs WHERE symbol = 'EG_y'") == [
        ("1000", "MWh", "Invented figures for a test")
    ]
    assert rows("mrv.db", "SELECT value, unit FROM terms WHERE symbol = 'BE_y'") == [("413", "tCO2e")]
    assert rows("mrv.db", "SELECT value, origin FROM inputs WHERE source LIKE 'IFI%'") == [("0.413", "table")]
    mrv("calc", EXAMPLES / "fit-fuel-switch.toml")
    natural_gas = "SELECT entry FROM factors WHERE source LIKE '%IPCC%' AND value IN ('56100', '56.1', '0.0561')"
    assert rows("mrv.db", natural_gas) == [(3,)]


def test_a_file_is_stored_whole_and_once(path):
    large = b"0123456789abcde\n" * (CHUNK_SIZE // 16) + b"and a tail"
    with Ledger(path) as ledger:
        ledger.append(note(large=large, same=large, empty=b""))
        ledger.append(note(again=large))
        assert [b"".join(ledger.file(sha256(data))) for data in (large, b"")] == [large, b""]
        assert verify(ledger).intact
    assert rows(path, f"SELECT position FROM file_chunks WHERE sha256 = '{sha256(large)}'") == [(0,), (1,)]


def test_entries_come_in_order_across_pages_and_filters(path, monkeypatch):
    monkeypatch.setattr(store, "_PAGE_BYTES", 1)
    with Ledger(path) as ledger:
        filters = [{}, {"project": "wind"}, {"kind": "calculation"}, {"project": "wind", "kind": "remark"}]
        assert [[entry.number for entry in ledger.entries(**only)] for only in filters] == [
            [1, 2, 3],
            [1, 2],
            [1, 3],
            [2],
        ]


def test_nothing_is_chained_onto_an_altered_entry(path):
    tamper(path, "UPDATE entries SET hash = upper(hash) WHERE number = 3")
    with Ledger(path) as ledger, pytest.raises(Altered, match="entry 3"):
        ledger.append(note())


def sql(statement):
    return lambda path: rows(path, statement)


def replaced_by(data):
    return lambda path: path.write_bytes(data)


def marked_read_only(path):
    """A write version above 2 in the header makes SQLite treat the file as read-only, even for the superuser."""
    data = path.read_bytes()
    path.write_bytes(data[:18] + b"\x03" + data[19:])


@pytest.mark.parametrize(
    ("spoil", "message"),
    [
        (replaced_by(b"project,tonnes\nwind,500\n" * 50), "not a ledger"),
        (replaced_by(b"\n"), "not a ledger"),
        (sql("PRAGMA application_id = 0"), "not a ledger"),
        (sql("PRAGMA user_version = 2"), "newer mrvkit"),
    ],
)
@pytest.mark.parametrize(
    "command", ["calc wind.toml", "verify", "replay --all", "log", "checkpoint -o c", "bundle 1 -o b"]
)
def test_a_file_that_is_no_ledger_of_ours_is_left_alone(mrv, path, spoil, message, command):
    spoil(path)
    before = {file: file.read_bytes() for file in Path().iterdir()}
    error = mrv(*command.split(), code=2).stderr
    assert "mrv.db: " in error and message in error and "Fix: " in error
    assert {file: file.read_bytes() for file in Path().iterdir()} == before


@pytest.mark.parametrize("protect", [marked_read_only, lambda path: path.chmod(0o444)])
def test_a_read_only_ledger_can_be_checked_but_not_added_to(mrv, path, protect):
    protect(path)
    if protect is not marked_read_only:
        with suppress(PermissionError), path.open("ab"):
            pytest.skip("permissions do not bind this user")
    before = path.read_bytes()
    assert "writable" in mrv("calc", "wind.toml", code=2).stderr
    mrv("verify")
    mrv("replay", "--all")
    assert path.read_bytes() == before


def test_a_wrong_path_is_named_and_nothing_is_created(mrv):
    wind_project("p.toml")
    assert "no ledger here" in mrv("verify", code=2).stderr
    assert "folder exists" in mrv("calc", "p.toml", "--ledger", "absent/mrv.db", code=2).stderr
    assert "is a file" in mrv("verify", "--ledger", ".", code=2).stderr
    assert os.listdir() == ["p.toml"]


def test_a_path_may_have_any_characters(mrv):
    mrv("calc", wind_project("p.toml"), "--ledger", "台帳 #1 %41.db")
    assert rows("台帳 #1 %41.db", "SELECT reductions FROM calculations") == [(500,)]
    assert store._uri(PureWindowsPath(r"\\server\share\mrv.db")) == "file:////server/share/mrv.db"
    assert store._uri(PureWindowsPath(r"C:\a b\mrv.db")) == "file:///C:/a%20b/mrv.db"
