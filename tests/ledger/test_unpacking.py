import json
import os
import shutil
from pathlib import Path

import pytest

from ledger_support import note
from mrvkit_ledger import Ledger
from procedure_support import asked
from support import EXAMPLES, tamper, wind_project

READINGS = "Date,Generated (MWh)\n2024-01-01,600\n2024-01-02,400\n"


def everything():
    return {path: path.read_bytes() for path in Path().rglob("*") if path.is_file()}


def again(mrv, ledger="mrv.db"):
    """The reductions of entry 1's files, once the folder that they came from is gone."""
    shutil.rmtree("source")
    project = asked("files", 1, "-o", "out", "--ledger", ledger)["project_file"]
    return asked("calc", project, "--dry-run", "--ledger", "unused.db")["reductions"]


@pytest.fixture
def metered(mrv):
    def recorded(name, extended=False):
        Path("source/a/b").mkdir(parents=True)
        meter = Path("source/a/b", name.replace("\\", "/"))
        meter.parent.mkdir(parents=True, exist_ok=True)
        meter.write_text(READINGS)
        figure = f'{{ readings = {json.dumps(name)}, column = "Generated (MWh)" }}'
        path = wind_project("source/a/b/p.toml", end="2024-01-02", generated=figure)
        if extended:
            (path := Path("source/a/next.toml")).write_text('extends = "b/p.toml"\nstage = "planned"\n')
        mrv("calc", path)

    return recorded


@pytest.mark.parametrize("extended", [False, True])
@pytest.mark.parametrize(
    "name", ["m.csv", "2024\\検針.csv", "../m.csv", "../../project/m.csv", "../b/m.csv", "absolute"]
)
def test_the_files_give_the_figure_again_wherever_the_meter_file_lay(mrv, metered, name, extended):
    metered(str(Path("source/m.csv").absolute()) if name == "absolute" else name, extended)
    mrv("bundle", 1, "-o", "b.zip", "--no-pages")
    stored = {data for path, data in everything().items() if path.parts[0] == "source"}
    assert again(mrv, "b.zip") == "500"
    assert stored <= {data for path, data in everything().items() if path.parts[0] == "out"}
    assert {path.name for path in Path().iterdir()} == {"mrv.db", "b.zip", "out"}


def test_a_row_of_a_table_gives_its_figure_again(mrv):
    Path("source").mkdir()
    header = "id,methodology,stage,period.start,period.end,inputs.technology,inputs.electricity_generated,"
    row = "{},jmrv-renewable,planned,2024-01-01,2024-12-31,wind,{} MWh,0.5 tCO2/MWh"
    Path("source/t.csv").write_text(
        "\n".join([header + "inputs.electricity_factor", row.format("a", 10), row.format("b", 4)])
    )
    mrv("calc", "source/t.csv")
    assert again(mrv) == "5"


def test_a_file_with_its_plan_its_table_and_its_evidence_gives_its_figure_again(mrv):
    shutil.copytree(EXAMPLES / "tutorial", "source")
    mrv("calc", "source/2024-corrected.toml")
    assert again(mrv) == "56510"


def test_no_stored_name_leads_outside_the_folder_or_over_another_file(mrv, tmp_path):
    names = ["..", ".", "", "../x", "../" * 40 + "x", "a/../../y", str(tmp_path / "absolute"), "C:/x", "C:x", "..\\x"]
    names += ["a", "a/b", "A", "nul", "x\0y", "x\n", "é" * 300, "b//c", "b/./c", "project/x", "moved-x", "a.", "~/x"]
    with Ledger() as ledger:
        ledger.append(note(**{name: repr(name).encode() for name in names}))
    Path("deep").mkdir()
    listed = asked("files", 1, "-o", "deep/out")["files"]
    assert [Path(item["path"]).read_bytes() for item in listed] == [repr(name).encode() for name in names]
    assert {path.parts[:2] for path in everything()} == {("mrv.db",), ("deep", "out")}
    assert len(everything()) == len(names) + 1


def test_nothing_is_written_if_anything_is_in_the_way(mrv, metered):
    metered("2024/m.csv")
    mrv("files", 1, "-o", "out")
    mrv("files", 1, "-o", "out")
    Path("out/p.toml").unlink()
    Path("out/2024/m.csv").write_text(READINGS + "my own notes")
    before = everything()
    assert "exists already" in mrv("files", 1, "-o", "out", code=2).stderr
    assert "where a folder is needed" in mrv("files", 1, "-o", "mrv.db", code=2).stderr
    assert everything() == before


@pytest.mark.skipif(os.name == "nt", reason="making a link needs a privilege")
@pytest.mark.parametrize(("link", "target"), [("2024", "../elsewhere"), ("p.toml", "../elsewhere/new")])
def test_a_link_in_the_folder_is_not_followed(mrv, metered, link, target):
    metered("2024/m.csv")
    for folder in ("out", "elsewhere"):
        Path(folder).mkdir()
    Path("out", link).symlink_to(target)
    mrv("files", 1, "-o", "out", code=2)
    assert list(Path("elsewhere").iterdir()) == []


def test_a_damaged_file_leaves_nothing_behind(mrv, metered):
    metered("2024/m.csv")
    tamper("mrv.db", "DELETE FROM file_chunks WHERE sha256 = (SELECT sha256 FROM entry_files WHERE name LIKE '%csv')")
    assert "2024/m.csv of entry 1 was altered" in mrv("files", 1, "-o", "out", code=1).stderr
    assert not Path("out").exists()
