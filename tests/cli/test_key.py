import json
from pathlib import Path


def test_show_prints_the_public_key_that_new_made(mrv):
    made = json.loads(mrv("key", "new", "bank.example/ledger", "-o", "a.key", "--json").stdout)
    Path("a.pub").write_text(mrv("key", "show", "a.key").stdout)
    assert made["public_key"].startswith("bank.example/ledger+")
    assert mrv("key", "show", "a.pub").stdout == made["public_key"] + "\n"


def test_a_bad_name_or_folder_writes_nothing(mrv):
    assert "no space" in mrv("key", "new", "Member A", "-o", "a.key", code=2).stderr
    assert "folder" in mrv("key", "new", "member-a", "-o", "absent/a.key", code=2).stderr
    assert not list(Path().iterdir())
