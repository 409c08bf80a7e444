import base64
import hashlib
import json
import os
import subprocess
from pathlib import Path

from cryptography.hazmat.primitives.asymmetric.ed25519 import Ed25519PrivateKey
from cryptography.hazmat.primitives.ciphers.aead import AESGCM

from mrvkit_ledger.keys import PublicKey
from mrvkit_ledger.proof import check_bundle
from procedure_support import agreed, asked, measure
from support import MRV


def test_show_prints_the_public_key_that_new_made(mrv):
    made = json.loads(mrv("key", "new", "bank.example/ledger", "-o", "a.key", "--json").stdout)
    Path("a.pub").write_text(mrv("key", "show", "a.key").stdout)
    assert made["public_key"].startswith("bank.example/ledger+")
    assert mrv("key", "show", "a.pub").stdout == made["public_key"] + "\n"


def test_a_bad_name_or_folder_writes_nothing(mrv):
    assert "no plus sign" in mrv("key", "new", "A+B", "-o", "a.key", code=2).stderr
    assert "folder" in mrv("key", "new", "member-a", "-o", "absent/a.key", code=2).stderr
    assert not list(Path().iterdir())


def test_a_japanese_name_survives_a_western_code_page(mrv):
    mrv("key", "new", "国際協力銀行", "-o", "a.key")
    western = os.environ | {"PYTHONIOENCODING": "cp1252"}
    with open("a.pub", "wb") as file:
        subprocess.run([*MRV, "key", "show", "a.key"], stdin=subprocess.DEVNULL, stdout=file, env=western, check=True)
    mrv("key", "show", "a.key", "-o", "b.pub")
    assert PublicKey.load("a.pub").name == PublicKey.load("b.pub").name == "国際協力銀行"
    assert "private key" in mrv("key", "show", "a.key", "-o", "a.key", code=2).stderr


def test_an_owners_name_keeps_its_spaces_and_its_key_signs_everything(mrv):
    mrv("key", "new", " Bảo  Audit Ltd. ", "-o", "a.key")
    mrv("key", "show", "a.key", "-o", "a.pub")
    agreed()
    measure()
    mrv("key", "trust", "a.pub")
    assert asked("review", "sign-off", 3, "--key", "a.key")["recorded_by"] == "Bảo Audit Ltd."
    mrv("bundle", "--project", "wind", "-o", "b.zip", "--key", "a.key")
    mrv("verify", "--bundle", "b.zip", "--public-key", "a.pub")
    assert check_bundle.main(["b.zip", "a.pub"]) == 0


def test_a_locked_key_signs_only_with_its_passphrase(mrv, monkeypatch):
    agreed()
    mrv("key", "new", "Audit Office", "-o", "plain.key")
    monkeypatch.setenv("MRV_PASSPHRASE", "short")
    assert "too short" in mrv("key", "lock", "plain.key", "-o", "a.key", code=2).stderr and not Path("a.key").exists()
    monkeypatch.setenv("MRV_PASSPHRASE", "caf\u00e9 au lait")
    mrv("key", "lock", "plain.key", "-o", "a.key")
    monkeypatch.setenv("MRV_PASSPHRASE", "cafe\u0301 au lait")
    assert "Audit Office (signed" in mrv("review", "raise", 1, "Why?", "--key", "a.key").stdout
    monkeypatch.setenv("MRV_PASSPHRASE", "another one")
    assert "does not open" in mrv("checkpoint", "-o", "c", "--key", "a.key", code=2).stderr
    monkeypatch.delenv("MRV_PASSPHRASE")
    assert "MRV_PASSPHRASE" in mrv("checkpoint", "-o", "c", "--key", "a.key", code=2).stderr
    assert mrv("key", "show", "a.key").stdout == mrv("key", "show", "plain.key").stdout
    assert "private key" in mrv("checkpoint", "-o", "a.key", code=2).stderr


def test_a_locked_file_is_as_the_formats_describe_it(mrv):
    subprocess.run([*MRV, "key", "new", "a", "-o", "a.key", "--passphrase"], input=b"piped words\n", check=True)
    mark, key, seed = (line.split() for line in Path("a.key").read_text().splitlines())
    data = base64.b64decode(seed[-1])
    cipher = AESGCM(hashlib.pbkdf2_hmac("sha256", b"piped words", data[:16], int(seed[2])))
    private = Ed25519PrivateKey.from_private_bytes(cipher.decrypt(data[16:28], data[28:], key[1].encode()))
    assert mark == ["PRIVATE+KEY+LOCKED"] and private.public_key().public_bytes_raw() == PublicKey.parse(key[1]).raw
