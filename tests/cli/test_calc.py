import json
import os
import subprocess
from pathlib import Path

import pytest

from mrvkit_cli.main import cli
from mrvkit_ledger import Ledger, replay, verify
from support import EXAMPLES, MRV, wind_project


def test_json_has_the_contracts_keys(mrv):
    result = json.loads(mrv("calc", wind_project("p.toml", generated='"1001.5 MWh"'), "--json").stdout)
    expected = {"entry": 1, "project": "wind", "methodology": "jmrv-renewable", "warnings": [], "whole_tonnes": 500}
    expected |= {
        "baseline": "500.75",
        "project_emissions": "0",
        "leakage": "0",
        "deductions": "0",
        "reductions": "500.75",
    }
    assert result.items() >= expected.items()


def test_a_dry_run_and_bad_input_write_nothing(mrv):
    assert json.loads(mrv("calc", wind_project("p.toml"), "--dry-run", "--json").stdout)["entry"] is None
    failed = mrv("calc", wind_project("bad.toml", generated='"5 ton"'), "absent.toml", ".", code=2)
    assert failed.stdout == ""
    assert "bad.toml: inputs.electricity_generated" in failed.stderr
    assert "absent.toml" in failed.stderr
    assert not Path("mrv.db").exists()


def test_a_failed_criterion_is_named_with_exit_1(mrv):
    text = (EXAMPLES / "jcm-cement-whr.toml").read_text().replace("waste_heat_only = true", "waste_heat_only = false")
    Path("p.toml").write_text(text)
    assert "criterion 2" in mrv("calc", "p.toml", code=1).stderr
    assert not Path("mrv.db").exists()


def test_warnings_go_to_standard_error(mrv):
    result = mrv("calc", wind_project("p.toml", factor='"566 tCO2/MWh"'))
    assert "implausible" in result.stderr
    assert "implausible" not in result.stdout


def test_where_the_ledger_is(mrv, monkeypatch):
    project = wind_project("p.toml")
    monkeypatch.setenv("MRV_LEDGER", "env.db")
    mrv("calc", project)
    mrv("--ledger", "before.db", "calc", project)
    mrv("calc", project, "--ledger", "after.db")
    assert sorted(path.name for path in Path().glob("*.db")) == ["after.db", "before.db", "env.db"]


@pytest.mark.parametrize("count", [5, 150])
def test_a_batch_goes_on_past_a_bad_file_and_keeps_its_order(tmp_path, registry, count):
    (tmp_path / "large.bin").write_bytes(bytes(range(256)) * 20_000)
    names = [wind_project(tmp_path / f"{n}.toml", id=f"p{n}", generated=f'"{2 * n} MWh"').name for n in range(count)]
    wind_project(tmp_path / names[1], generated='"1 ton"')
    wind_project(
        tmp_path / names[2], id="p2", stage="monitored", generated='{ value = "4 MWh", evidence = "large.bin" }'
    )
    wind_project(tmp_path / names[3], id="p2", stage="monitored")
    run = subprocess.run(
        [*MRV, "calc", *names, "--json", "--ledger", "l.db"], cwd=tmp_path, capture_output=True, text=True
    )
    results = [json.loads(line) for line in run.stdout.splitlines()]
    assert run.returncode == 2
    assert [line.split(": ")[1] for line in run.stderr.splitlines() if line.startswith("error")] == ["1.toml", "3.toml"]
    assert [(r["entry"], r["whole_tonnes"]) for r in results] == list(enumerate([0, 2, *range(4, count)], 1))
    with Ledger(tmp_path / "l.db") as ledger:
        assert verify(ledger).entries == count - 2
        assert replay(ledger, 2, registry).depth == 3


def test_explain_shows_each_step_and_each_source(mrv):
    mrv("calc", EXAMPLES / "jcm-cement-whr.toml")
    whole = mrv("explain", 1).stdout
    for words in ("included: Grid electricity", "= EG_SUP,p − EC_AUX,p", "= 1,850 kW × 366 d", "(F.2)", "Nameplates"):
        assert words in whole
    branch = mrv("explain", 1, "--term", "EC_AUX,p").stdout
    assert "Nameplates" in branch
    assert "EG_SUP,p" not in branch
    assert "'EG_p'" in mrv("explain", 1, "--term", "EGp", code=2).stderr
    terms = {term["name"]: term for term in json.loads(mrv("explain", 1, "--json").stdout)["terms"]}
    assert (terms["EG_p"]["value"], terms["EG_p"]["ref"]) == ("57749.6", "F.2")


def test_users_text_cannot_steer_the_terminal(mrv):
    project = wind_project(
        "p.toml", id=r"a\u001b[2J\n[red]x\u202e", generated=r'{ value = "1 MWh", source = "\u001b]0;t\u0007" }'
    )
    shown = "".join(mrv(*arguments).output for arguments in (("calc", project), ("log",), ("explain", 1)))
    assert r"a\x1b[2J\n[red]x\u202e" in shown
    assert not set("\x1b\x07\u202e") & set(shown)


def test_a_console_that_is_not_utf8(tmp_path):
    wind_project(tmp_path / "p.toml", id="風力")
    environment = os.environ | {"PYTHONIOENCODING": "cp1252", "MRV_LEDGER": "l.db"}
    for arguments in (["calc", "p.toml"], ["explain", "1"]):
        run = subprocess.run([*MRV, *arguments], cwd=tmp_path, env=environment, capture_output=True)
        assert (run.returncode, run.stderr) == (0, b"")
    assert b"BE_y - PE_y" in run.stdout


def test_help_places_every_command(mrv):
    listed = {line.split()[0] for line in mrv("--help").stdout.splitlines() if line.startswith("  ")}
    assert listed >= set(cli.list_commands(None))
