import base64
import hashlib
import json
from pathlib import Path

import pytest

from ledger_support import note, rewrite, rows, three_entries
from mrvkit_ledger import Ledger
from mrvkit_ledger.proof import check_bundle
from mrvkit_ledger.proof.keys import PublicKey, SigningKey
from mrvkit_ledger.proof.merkle import Tree, includes
from mrvkit_ledger.proof.notes import Note
from support import tamper

# The test values of transparency-dev/merkle.
LEAVES = ["", "00", "10", "2021", "3031", "40414243", "5051525354555657", "606162636465666768696a6b6c6d6e6f"]
ROOTS = """
e3b0c44298fc1c149afbf4c8996fb92427ae41e4649b934ca495991b7852b855
6e340b9cffb37a989ca544e6bb780a2c78901d3fb33738768511a30617afa01d
fac54203e7cc696cf0dfcb42c92a1d9dbaf70ad9e621f4bd8d98662f00e3c125
aeb6bcfe274b70a14fb067a5e5578264db0fa9b51af5e0ba159158f329e06e77
d37ee418976dd95753c1c73862b9398fa2a2cf9b4ff0fdfe8b30cd95209614b7
4e3bbb1f7b478dcfe71fb631631519a3bca12c9aefca1612bfce4c13a86264d4
76e67dadbcdf1e10e1b74ddc608abd2f98dfb16fbce75277b5232a127f2087ef
ddb89be403809e325750d3d263cd78929c2942b7942a34b77e122c9594a74c8c
5dc9da79a70659a9ad559cb701ded9a2ab9d823aad2f4960cfe370eff4604328
""".split()
# The example in C2SP's signed-note.md.
KEY = "example.com/foo+530d903a+AekyeRrm56hApGFkyQR4ZCbV54Id2LKaANYcrnKv3U2k"
NOTE = """This is an example message.

— example.com/foo Uw2QOkn8srV1yJGh2VYRlL1Tnagv1YEq6TfXppzi2ONncAlTgK7Ztg1ERYNZXsYjOBH3mFXmRKuwHjG1Yu72IneyaQM=
"""


def test_the_published_roots():
    tree = Tree()
    roots = [tree.head()[0].hex()]
    for leaf in LEAVES:
        tree.add(bytes.fromhex(leaf))
        roots.append(tree.head()[0].hex())
    assert roots == ROOTS


def test_each_proof_holds_for_its_own_leaf_and_no_other():
    tree = Tree()
    for size in range(1, 35):
        tree.add(bytes([size - 1]), prove=True)
        root, proofs = tree.head()
        assert list(proofs) == list(range(size))
        for index, proof in proofs.items():
            leaf = bytes([index])
            assert check_bundle.root_from(leaf, index, size, proof) == root
            assert [at for at in range(-1, size + 1) if includes(root, size, at, leaf, proof)] == [index]
            assert not includes(root, size, index, b"other", proof)
            assert not includes(root, size, index, leaf, [*proof, root])
            assert not proof or not includes(root, size, index, leaf, proof[:-1])


def test_the_published_note_verifies_here_and_in_the_checker():
    Note.parse(NOTE).require(PublicKey.parse(KEY), "the note")
    assert str(Note.parse(NOTE)) == NOTE
    assert check_bundle.note_text(NOTE.encode(), KEY) == "This is an example message.\n"
    with pytest.raises(ValueError, match="does not hold"):
        check_bundle.note_text(NOTE.replace("message", "massage").encode(), KEY)


@pytest.fixture
def path(mrv, tmp_path, registry):
    """A ledger, its checkpoint `kept` signed with bank.key, and bank.pub."""
    path = three_entries(tmp_path, registry)
    mrv("key", "new", "bank.example/ledger", "-o", "bank.key")
    Path("bank.pub").write_text(mrv("key", "show", "bank.key").stdout)
    mrv("checkpoint", "-o", "kept", "--key", "bank.key")
    return path


def test_a_checkpoint_is_the_origin_the_size_and_the_root_of_the_entries_hashes(path):
    def sha(data):
        return hashlib.sha256(data).digest()

    a, b, c = (sha(b"\0" + sha(text.encode())) for (text,) in rows(path, "SELECT entry FROM entries"))
    root = base64.b64encode(sha(b"\1" + sha(b"\1" + a + b) + c)).decode()
    assert Path("kept").read_bytes().startswith(f"bank.example/ledger\n3\n{root}\n\n— bank.example/ledger ".encode())
    assert Path("bank.key").read_bytes().strip()[-40:] not in path.read_bytes()


def test_a_ledger_may_grow_after_its_checkpoint(mrv, path):
    with Ledger(path) as ledger:
        ledger.append(note())
    report = json.loads(mrv("verify", "--checkpoint", "kept", "--public-key", "bank.pub", "--json").stdout)
    assert (report["entries"], report["checkpoint"]["size"], report["signature_verified"]) == (4, 3, True)
    assert "Entries covered: 4" in mrv("checkpoint", "-o", "kept").stdout


def truncate(path):
    files = "DELETE FROM file_chunks WHERE sha256 NOT IN (SELECT sha256 FROM entry_files)"
    tamper(path, "DELETE FROM entries WHERE number = 3", "DELETE FROM entry_files WHERE entry = 3", files)


def truncate_and_regrow(path):
    truncate(path)
    with Ledger(path) as ledger:
        ledger.append(note())
        ledger.append(note())


@pytest.mark.parametrize(
    ("forge", "expected"),
    [
        (truncate, "truncated"),
        (lambda path: path.write_bytes(b""), "truncated"),
        (truncate_and_regrow, "rewritten"),
        (lambda path: rewrite(path, 1, lambda data: data.update(recorded_by="chair")), "rewritten"),
    ],
)
def test_only_a_checkpoint_shows_a_truncation_or_a_rewrite_and_it_is_not_written_over(mrv, path, forge, expected):
    forge(path)
    mrv("verify", code=0 if path.stat().st_size else 1)
    assert "was kept" in mrv("checkpoint", "-o", "kept", code=1).stderr
    assert expected in mrv("verify", "--checkpoint", "kept", code=1).stdout


def test_a_signature_counts_only_against_the_verifiers_key(mrv, path):
    assert "NOT checked" in mrv("verify", "--checkpoint", "kept").stdout
    assert not json.loads(mrv("verify", "--checkpoint", "kept", "--json").stdout)["signature_verified"]
    SigningKey.generate("bank.example/ledger").save("same-name.key")
    mrv("checkpoint", "-o", "forged", "--key", "same-name.key")
    assert "unsigned" in mrv("checkpoint", "-o", "unsigned").stdout
    assert "unsigned" in mrv("verify", "--checkpoint", "unsigned").stdout
    Path("edited").write_bytes(b"x" + Path("kept").read_bytes())
    for file, expected in [("forged", "another key"), ("unsigned", "is unsigned"), ("edited", "does not hold")]:
        assert expected in mrv("verify", "--checkpoint", file, "--public-key", "bank.pub", code=1).stdout
    mrv("verify", "--public-key", "bank.pub", code=2)


@pytest.mark.parametrize(("encoding", "ending"), [("utf-8-sig", " \r\n"), ("utf-16", "\r\n"), ("cp1252", "\r")])
def test_a_checkpoint_survives_mail_and_a_witness_signature(mrv, path, encoding, ending):
    text = Path("kept").read_text("utf-8") + NOTE.splitlines()[-1]
    Path("mailed").write_bytes(text.replace("\n", ending).encode(encoding))
    assert "the key that you gave" in mrv("verify", "--checkpoint", "mailed", "--public-key", "bank.pub").stdout


@pytest.mark.parametrize("file", ["absent", "wind.toml", "bank.key", "."])
def test_a_file_that_is_no_checkpoint(mrv, path, file):
    assert "give the checkpoint's file" in mrv("verify", "--checkpoint", file, code=2).stderr


@pytest.mark.parametrize("command", [["checkpoint"], ["bundle", 1]])
def test_neither_a_key_nor_the_ledger_is_written_over_and_an_altered_ledger_is_not_signed(mrv, path, command):
    assert "private key" in mrv(*command, "-o", "bank.key", code=2).stderr
    assert "database" in mrv(*command, "-o", "mrv.db", code=2).stderr
    tamper(path, "UPDATE entries SET kind = 'other' WHERE number = 2")
    assert "entry 2 was altered" in mrv(*command, "-o", "new", "--key", "bank.key", code=1).stderr
    assert not list(Path().glob("*new"))
