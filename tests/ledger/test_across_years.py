"""Consistency proofs, signed calculations, dropped guards, and the checks that share the cores."""

import hashlib
import sqlite3
from contextlib import closing
from pathlib import Path

import pytest

from ledger_support import note, rewrite, three_entries
from mrvkit_ledger import Ledger, integrity, open_ledger, replaying, verify
from mrvkit_ledger.keys import SigningKey
from mrvkit_ledger.proof import bundling, check_bundle, checkpoints
from mrvkit_ledger.proof.merkle import Tree, consistency_proof, extends
from procedure_support import asked, calc
from support import tamper


def root_of(leaves):
    """MTH, as RFC 6962 defines it."""
    if len(leaves) == 1:
        return hashlib.sha256(b"\0" + leaves[0]).digest()
    k = 1 << (len(leaves) - 1).bit_length() - 1
    return hashlib.sha256(b"\1" + root_of(leaves[:k]) + root_of(leaves[k:])).digest()


def subproof(m, leaves, whole=True):
    """SUBPROOF, as RFC 6962 defines it."""
    if m == len(leaves):
        return [] if whole else [root_of(leaves)]
    k = 1 << (len(leaves) - 1).bit_length() - 1
    if m <= k:
        return [*subproof(m, leaves[:k], whole), root_of(leaves[k:])]
    return [*subproof(m - k, leaves[k:], False), root_of(leaves[:k])]


def checker_accepts(root, size, old_root, old, proof):
    try:
        return check_bundle.roots_from(old_root, old, size, proof) == (old_root, root)
    except ValueError:
        return False


def test_every_consistency_proof_is_the_standards_and_no_other_passes():
    tree, leaves = Tree(), []
    for size in range(1, 34):
        leaves.append(bytes([size]))
        tree.add(leaves[-1], prove=True)
        root, paths = tree.head()
        for old in range(1, size + 1):
            proof, old_root = consistency_proof(leaves[old - 1], old, size, paths[old - 1]), root_of(leaves[:old])
            assert proof == subproof(old, leaves)
            assert check_bundle.root_up_to(leaves[old - 1], old - 1, size, paths[old - 1]) == old_root
            wrong = [
                [*proof, root],
                *([*proof[:at], *other, *proof[at + 1 :]] for at in range(len(proof)) for other in ([], [root])),
            ]
            for accepts in (extends, checker_accepts):
                assert accepts(root, size, old_root, old, proof)
                assert not accepts(root, size, bytes(32), old, proof) and not accepts(
                    bytes(32), size, old_root, old, proof
                )
                assert not any(accepts(root, size, old_root, old, other) for other in wrong)


@pytest.fixture
def path(mrv, tmp_path, registry):
    SigningKey.generate("bank").save("bank.key")
    return three_entries(tmp_path, registry)


@pytest.fixture
def verdict(mrv):
    def both(code, kept, *key):
        assert check_bundle.main(["b.zip", *key, "--checkpoint", kept]) == code
        return mrv(
            "verify", "--bundle", "b.zip", "--checkpoint", kept, *(["--public-key", *key] if key else []), code=code
        ).stdout

    return both


def grow(path, count):
    with Ledger(path) as ledger, ledger.writing():
        for _ in range(count):
            ledger.append(note())


def test_this_years_bundle_extends_each_kept_checkpoint(mrv, path, verdict):
    key = asked("key", "show", "bank.key")["public_key"]
    for year, count in (("2023", 0), ("2024", 4), ("2025", 6)):
        grow(path, count)
        mrv("checkpoint", "-o", year, *(["--key", "bank.key"] if year != "2024" else []))
    mrv("bundle", 1, 12, "-o", "b.zip", "--key", "bank.key", "--since", "2023", "--since", "2024")
    Path("2023").write_bytes(Path("2023").read_text(encoding="utf-8").replace("\n", "\r\n").encode("utf-16"))
    assert "the same 3 entries" in verdict(0, "2023", key)
    assert "the same 7 entries" in verdict(0, "2024")
    assert "the same 13 entries" in verdict(0, "2025", key)
    assert "is unsigned" in verdict(1, "2024", key)
    mrv("bundle", 7, "-o", "b.zip")
    assert "no proof that leads" in verdict(1, "2023")
    assert "the same 7 entries" in verdict(0, "2024")
    mrv("bundle", 1, "-o", "b.zip", "--checkpoint", "2024")
    assert "older than the checkpoint" in verdict(1, "2025")


@pytest.mark.parametrize("chosen", [3, 5])
def test_a_rewritten_ledger_has_no_proof_from_last_years_checkpoint(mrv, path, verdict, chosen):
    mrv("checkpoint", "-o", "kept")
    rewrite(path, 2, lambda data: data.update(recorded_by="chair"))
    mrv("checkpoint", "-o", "forged")
    grow(path, 3)
    assert "rewritten" in mrv("bundle", chosen, "-o", "b.zip", "--since", "kept", code=1).stderr
    mrv("bundle", chosen, "-o", "b.zip", "--since", "forged")
    assert "rewritten" in verdict(1, "kept")
    before = Path("kept").read_bytes()
    mrv("checkpoint", "--ledger", "b.zip", "-o", "kept", code=1)
    assert Path("kept").read_bytes() == before


def test_a_signed_calculation_cannot_be_rewritten_and_both_checkers_see_that(mrv, path, monkeypatch):
    calc("--key", "bank.key", id="signed")
    assert "named bank, not analyst" in calc("--key", "bank.key", "--by", "analyst", code=2)
    assert "by bank (signed, key" in mrv("explain", 4).stdout
    mrv("bundle", 4, "-o", "b.zip")
    assert "signed with bank+" in check_bundle.check("b.zip")[0]
    rewrite(path, 4, lambda data: data["body"]["project"].update(name="Another plant"))
    assert "the signature of bank does not hold" in mrv("verify", code=1).stdout
    with monkeypatch.context() as careless, Ledger(path) as ledger:
        careless.setattr(integrity, "check_signature", lambda entry: None)
        bundling.write_bundle(ledger, [4], "forged.zip")
    assert "the signature of bank does not hold" in mrv("verify", "--bundle", "forged.zip", code=1).stdout
    with pytest.raises(ValueError, match="the signature in entries/4"):
        check_bundle.check("forged.zip")


def test_appending_to_a_ledger_whose_triggers_were_dropped_warns(mrv, path):
    assert not any("trigger" in text for text in calc(id="before")["warnings"])
    with closing(sqlite3.connect(path)) as db:
        db.execute("DROP TRIGGER entries_no_update")
    assert "entries_no_update was dropped" in calc("--key", "bank.key", id="after")["warnings"][-1]
    assert "entries_no_update was dropped" in mrv("plan", 1, "--agree-with", "borrower").stderr
    assert asked("explain", 5)["signer"]["valid"]


@pytest.fixture
def shared(path, monkeypatch):
    """A ledger that counts as large."""
    monkeypatch.setattr(integrity, "_FEWEST_BYTES_FOR_WORKERS", 0)
    monkeypatch.setattr(replaying, "_FEWEST_FOR_WORKERS", 0)
    grow(path, 37)
    return path


@pytest.mark.parametrize(
    "damage",
    [
        [],
        ["DELETE FROM entries WHERE number = 1"],
        ["DELETE FROM entries WHERE number IN (7, 30)"],
        ["DELETE FROM file_chunks WHERE rowid = 3", "UPDATE entries SET entry = '' WHERE number = 30"],
        ["UPDATE entries SET entry = replace(entry, 'remark', 'Remark') WHERE number > 19"],
        ["INSERT INTO entries SELECT -5, hash, kind, project, entry FROM entries WHERE number = 2"],
        ["DROP VIEW terms"],
    ],
)
def test_workers_find_what_one_process_finds(shared, registry, damage):
    tamper(shared, *damage)
    with Ledger(shared) as ledger:
        assert verify(ledger, workers=2) == verify(ledger)
        assert verify(ledger).intact == (not damage)
        assert list(replaying.replay_all(ledger, 2)) == list(replaying.replay_all(ledger))


def test_workers_give_the_same_checkpoint_and_replay_a_bundle(shared):
    with Ledger(shared) as ledger:
        assert checkpoints.make_checkpoint(ledger, workers=2) == checkpoints.make_checkpoint(ledger)
        bundling.write_bundle(ledger, [1, 3, 9], "b.zip")
    with open_ledger("b.zip") as bundle:
        assert [(each.entry, each.depth) for each in replaying.replay_all(bundle, 2)] == [(1, 3), (3, 3), (9, 1)]
