"""What differs on Windows. Elsewhere these tests stand in for its shell and its locks."""

import json
import os
import subprocess
from pathlib import Path

import pytest

from mrvkit_cli import file_arguments
from mrvkit_ledger import Ledger
from support import MRV, wind_project


@pytest.fixture
def mrv(mrv, monkeypatch):
    monkeypatch.setattr(file_arguments, "SHELL_EXPANDS", False)
    return mrv


def projects(result):
    return [json.loads(line)["project"] for line in result.stdout.splitlines()]


def test_text_is_recorded_as_it_was_typed(mrv, monkeypatch):
    """In a process of its own, as click expands only the arguments that it takes from the system."""
    monkeypatch.setenv("DRIFT", "expanded")
    mrv("calc", wind_project("a.toml"))
    wind_project("b.toml", generated='"990 MWh"')
    reason = "~5% meter drift, %DRIFT% $DRIFT"
    command = [*MRV, "calc", "b.toml", "--supersedes", "1", "--reason", reason, "--by", "*"]
    subprocess.run(command, stdin=subprocess.DEVNULL, capture_output=True, check=True)
    with Ledger("mrv.db") as ledger:
        assert ledger.entry(2).recorded_by == "*"
    assert reason in mrv("explain", 2).stdout


def test_brackets_are_part_of_a_name(mrv):
    wind_project("plant1.toml", id="other")
    assert "plant[1].toml" in mrv("calc", "plant[1].toml", code=2).stderr
    wind_project("plant[1].toml", id="meant")
    assert projects(mrv("calc", "plant[1].toml", "--json", "--dry-run")) == ["meant"]
    assert projects(mrv("calc", "plant[1]*", "--json", "--dry-run")) == ["meant"]


def test_wildcards_find_files_in_order_but_not_the_lock_of_an_open_workbook(mrv):
    for name in "ba":
        wind_project(f"{name}.toml", id=name)
    Path("~$a.toml").write_bytes(b"\0")
    assert projects(mrv("calc", "*.toml", "--json")) == ["a", "b"]
    assert "fits 2 files" in mrv("verify", "--checkpoint", "?.toml", code=2).stderr


def test_home_and_variables_expand_unless_the_file_exists_as_written(mrv, monkeypatch, tmp_path):
    for name in ("HOME", "USERPROFILE"):
        monkeypatch.setenv(name, str(tmp_path))
    monkeypatch.setenv("SITE", "north")
    wind_project("north.toml", id="north")
    wind_project("$SITE.toml", id="as-written")
    assert projects(mrv("--ledger", "~/l.db", "calc", "~/%SITE%.toml", "$SITE.toml", "--json")) == [
        "north",
        "as-written",
    ]
    mrv("key", "new", "%SITE%", "-o", "%SITE%.key")
    assert mrv("key", "show", "north.key").stdout.startswith("%SITE%+")
    assert (tmp_path / "l.db").exists()


def test_a_workbook_that_is_open_is_named_and_kept(mrv, monkeypatch):
    def locked(source, target):
        raise PermissionError(13, "Access is denied", str(source))

    mrv("calc", wind_project("a.toml"))
    Path("r.xlsx").write_text("earlier")
    if os.name != "nt":
        monkeypatch.setattr(Path, "replace", locked)
    with open("r.xlsx"):
        message = mrv("report", 1, "-o", "r.xlsx", code=2).stderr
    assert message.startswith("error: r.xlsx: ") and "close the workbook" in message
    assert [path.read_text() for path in Path().glob("*.xlsx")] == ["earlier"]
