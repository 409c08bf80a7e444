import json
import os
import subprocess
from pathlib import Path

from mrvkit_ledger.keys import PublicKey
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
