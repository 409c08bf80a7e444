import json
from pathlib import Path

import pytest

from ledger_support import node_of, note, rewrite, three_entries, with_plugin, with_rule
from mrvkit import FactorTable, Registry, calculate, hookimpl, term
from mrvkit_ledger import Ledger, record, replay
from mrvkit_ledger.replaying import Replayer
from support import tamper, wind_project


@pytest.fixture
def path(tmp_path, registry):
    return three_entries(tmp_path, registry)


def replayed(path, registry, number=1):
    with Ledger(path) as ledger:
        return replay(ledger, number, registry)


def recorded(folder, registry, **changes):
    with Ledger(folder / "mrv.db") as ledger:
        record(ledger, calculate(wind_project(folder / "p.toml", **changes), registry=registry))
    return ledger.path


def with_grid_factor(factor):
    cells = [["country", "firm (tCO2/MWh)"], ["THA", factor]]
    table = FactorTable(id="grid", version="1", default=True, title="Grid", citation="A test", data=cells)
    return with_plugin(register_factor_tables=[table])


def with_discount(divisor):
    @hookimpl
    def deductions(net):
        share = term("share", net / divisor, "tCO2e", ref="1")
        return [term("discount", share + share, "tCO2e", ref="2")]

    return with_rule(deductions)


def test_every_kind_replays_after_the_files_are_deleted(mrv, path):
    for file in ("wind.toml", "other.toml", "meter.pdf"):
        Path(file).unlink()
    lines = [json.loads(line) for line in mrv("replay", "--all", "--json").stdout.splitlines()]
    assert [(line["entry"], line["identical"], line["depth"]) for line in lines] == [
        (1, True, 3),
        (2, True, 1),
        (3, True, 3),
    ]


@pytest.mark.parametrize("now", [with_grid_factor("0.9"), with_plugin()], ids=["changed", "gone"])
def test_todays_factor_table_plays_no_part(tmp_path, now):
    path = recorded(tmp_path, with_grid_factor("0.4"), factor='{ table = "grid", use = "firm" }')
    with Ledger(path) as ledger:
        assert Replayer(ledger.file, now).recalculate(ledger.entry(1)).reductions == 400
    assert (replayed(path, now).depth, replayed(path, now).difference) == (3, "")


def test_a_users_table_is_replayed_from_its_stored_copy(tmp_path, registry):
    (tmp_path / "grid.csv").write_text("country,firm (tCO2/MWh),source\nTHA,0.4,Licensed\n")
    path = recorded(tmp_path, registry, factor='{ table = "grid.csv", use = "firm" }')
    (tmp_path / "grid.csv").write_text("country,firm (tCO2/MWh),source\nTHA,0.9,Licensed\n")
    assert replayed(path, registry).depth == 3


def test_with_no_plugin_the_graph_still_recomputes(path):
    outcome = replayed(path, Registry())
    assert (outcome.identical, outcome.depth) == (True, 2)
    assert "not installed, so not run: jmrv-renewable@" in outcome.remarks[0]


def test_a_changed_plugin_is_caught_at_the_first_term_that_differs(tmp_path):
    path = recorded(tmp_path, with_discount(10), more="[rules.discount]")
    outcome = replayed(path, with_discount(20))
    assert (outcome.depth, outcome.term) == (2, "share")
    assert outcome.difference == "share is recorded as 50 tCO2e, but the installed plugin gives 25 tCO2e"
    assert "the installed plugin fails" in replayed(path, with_discount(None)).difference


def scale_the_graph(data):
    for node in data["body"]["graph"]["nodes"]:
        node["value"] = {"1000": "2000", "500": "1000"}.get(node["value"], node["value"])


def divide_by_zero(data):
    next(node for node in data["body"]["graph"]["nodes"] if "scale" in node)["scale"]["over"] = "0"


def add_false_comparison(data):
    data["body"]["graph"]["comparisons"] = [{"left": 0, "relation": "<", "right": 0, "outcome": True}]


@pytest.mark.parametrize(
    ("forge", "depth", "expected"),
    [
        (
            lambda data: node_of(data, "BE_y").update(value="900"),
            1,
            "BE_y is recorded as 900 tCO2e, but recomputes as 500",
        ),
        (lambda data: node_of(data, "EG_y").update(value="2000"), 1, "a step of BE_elec,y is recorded as 500"),
        (lambda data: node_of(data, "BE_y").update(args=[999]), 1, "not a well-formed calculation"),
        (lambda data: data["body"]["results"].update(reductions=0), 1, "not the baseline less the other totals"),
        (lambda data: data["body"]["project"].update(stage="verified"), 1, "not a well-formed calculation"),
        (divide_by_zero, 1, "cannot be computed"),
        (add_false_comparison, 1, "is recorded as true"),
        (scale_the_graph, 2, "BE_elec,y is recorded as 1000 tCO2e, but the installed plugin gives 500"),
        (lambda data: data["body"]["inputs"][0].update(source="An audit"), 2, "its recorded value and source"),
        (lambda data: data["body"]["project"].update(stage="monitored"), 2, "recorded id, name, stage"),
    ],
)
def test_a_rewritten_entry_passes_the_hashes_but_not_the_replay(mrv, path, forge, depth, expected):
    rewrite(path, 1, forge)
    mrv("verify")
    output = mrv("replay", 1, code=1).stdout
    assert f"DIFFERS at depth {depth + 1} of 3" in output and expected in output


@pytest.mark.parametrize(
    ("statement", "depths"),
    [
        ("UPDATE entries SET entry = replace(entry, '500', '900') WHERE number = 1", [0, 1, 3]),
        ("UPDATE file_chunks SET zstd = x'00' WHERE rowid = 3", [3, 0, 3]),
        ("DELETE FROM entries WHERE number = 2", [3, 0]),
        ("UPDATE entries SET number = 9223372036854775807 WHERE number = 3", [3, 1, 0]),
    ],
)
def test_an_altered_entry_fails_at_the_first_depth_and_the_rest_go_on(mrv, path, statement, depths):
    tamper(path, statement)
    assert [
        json.loads(line)["depth"] for line in mrv("replay", "--all", "--json", code=1).stdout.splitlines()
    ] == depths


def test_a_number_that_is_no_entry_does_not_stop_the_others(mrv, path):
    result = mrv("replay", 0, 10**30, 1, code=2)
    assert result.stderr.count("there is no entry") == 2 and "Entry 1: identical" in result.stdout


def test_a_file_that_many_entries_share_is_read_once(tmp_path):
    with Ledger(tmp_path / "mrv.db") as ledger:
        with ledger.writing():
            for turn in range(50):
                ledger.append(note(shared=b"a study", own=b"%d" % turn))
        read = []
        replayer = Replayer(lambda digest: read.append(digest) or ledger.file(digest))
        assert all(replayer.in_ledger(ledger, number).identical for number in ledger.numbers())
    assert len(read) == 51
