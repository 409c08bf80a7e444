"""Every verdict is asked of both `mrv verify --bundle` and the stand-alone checker."""

import ast
import json
import random
import subprocess
import sys
import zipfile
from decimal import Decimal
from pathlib import Path

import pytest

from ledger_support import node_of, note, rewrite, three_entries, with_rule
from mrvkit import Value, add_up, calculate, constant, exp, hookimpl, ln, lookup, maximum, minimum, term, total
from mrvkit.quantities.operations import COMPUTED, LEAVES
from mrvkit_ledger import Ledger, Replay, record
from mrvkit_ledger.entry import canonical, sha256
from mrvkit_ledger.procedure.steps import Actor, append_step
from mrvkit_ledger.proof import bundle_format, check_bundle
from mrvkit_ledger.proof.bundles import verify_bundle, write_bundle
from mrvkit_ledger.proof.keys import SigningKey
from support import EXAMPLES, ROOT, wind_project

KEY = SigningKey.generate("bank.example/ledger")


@pytest.fixture
def path(mrv, tmp_path, registry):
    """A ledger, and b.zip, the unsigned bundle of the project `wind`."""
    path = three_entries(tmp_path, registry)
    KEY.save("bank.key")
    assert "unsigned" in mrv("bundle", 1, 2, "-o", "b.zip").stdout
    return path


@pytest.fixture
def verdict(mrv):
    def both(code, key=None):
        assert check_bundle.main(["b.zip", *([str(key)] if key else [])]) == code
        return mrv("verify", "--bundle", "b.zip", *(["--public-key", key] if key else []), code=code).output

    return both


def unpacked(file="b.zip"):
    with zipfile.ZipFile(file) as archive:
        return {name: archive.read(name) for name in archive.namelist()}


def pack(members, method=zipfile.ZIP_DEFLATED):
    with zipfile.ZipFile("b.zip", "w", method) as archive:
        for name, data in members.items() if isinstance(members, dict) else members:
            archive.writestr(name, data)


def remake(members, **changes):
    """Packs an unsigned bundle with a manifest that agrees with its members, as anyone could."""
    digests = {name: sha256(data) for name, data in members.items() if not name.startswith("manifest.")}
    text = canonical(json.loads(members["manifest.json"]) | {"members": digests} | changes).encode()
    pack(members | {"manifest.json": text, "manifest.note": f"mrvkit bundle\n{sha256(text)}\n".encode()})


def test_a_bundle_is_checked_and_replayed_with_no_ledger(mrv, path, verdict):
    for file in set(Path().iterdir()) - {Path("b.zip")}:
        file.unlink()
    output = verdict(0)
    assert "Entry 1: identical at depth 3" in output and "500.00 tCO2e" in output and "unsigned" in output
    report = json.loads(mrv("verify", "--bundle", "b.zip", "--json").stdout)
    assert [(item["kind"], item.get("reductions")) for item in report["replays"]] == [
        ("calculation", "500"),
        ("remark", None),
    ]
    assert b"UNSIGNED" in unpacked()["README.txt"]
    assert list(Path().iterdir()) == [Path("b.zip")]


def test_a_bundle_holds_its_own_files_and_nothing_of_another_project(mrv, path):
    assert mrv("bundle", "--project", "Wind", "-o", "same.zip").stderr == ""
    assert Path("same.zip").read_bytes() == Path("b.zip").read_bytes()
    stored = {data for name, data in unpacked().items() if name.startswith("files/")}
    assert stored == {Path("wind.toml").read_bytes(), Path("meter.pdf").read_bytes(), b"Dear committee"}
    everything = b"".join(name.encode() + data for name, data in unpacked().items())
    for secret in ("other-borrower", "other.toml", "7654.321", sha256(Path("other.toml").read_bytes())):
        assert secret.encode() not in everything


def test_the_sender_is_warned_of_other_projects_and_of_a_later_correction(mrv, path):
    assert "2 projects (other-borrower, wind)" in mrv("bundle", 1, 3, "-o", "b.zip").stderr
    mrv("calc", wind_project("third.toml", id="third", generated='{ value = "1 MWh", evidence = "meter.pdf" }'))
    mrv("calc", "wind.toml", "--supersedes", 1)
    with Ledger(path) as ledger:
        ledger.append(note(project=""))
    warnings = mrv("bundle", 1, 6, "-o", "b.zip").stderr
    assert "meter.pdf of entry 1 is also stored for third" in warnings
    assert "entry 1 is superseded by entry 5" in warnings
    assert "entry 6 (remark) belongs to no one project" in warnings
    assert not any(b"third" in data for data in unpacked().values())
    with Ledger(path) as ledger:
        ledger.append(note("The same meter as at other-borrower; two-thirds of it"))
    assert "name other-borrower, which" in mrv("bundle", 7, "-o", "b.zip").stderr


def test_a_project_from_a_table_of_many_brings_only_its_own_row(mrv, verdict):
    header = "id,methodology,stage,period.start,period.end,source,"
    header += "inputs.technology,inputs.electricity_generated,inputs.electricity_factor"
    row = "{},jmrv-renewable,planned,2024-01-01,2024-12-31,A test,wind,{} MWh,0.5 tCO2/MWh"
    Path("loans.csv").write_text("\n".join([header, row.format("wind", 1000), row.format("other-borrower", 7654)]))
    mrv("calc", "loans.csv")
    assert mrv("bundle", 1, "-o", "b.zip").stderr == ""
    assert "identical at depth 3" in verdict(0)
    assert not any(b"other-borrower" in data for data in unpacked().values())


@pytest.mark.parametrize("arguments", [[], [9], [1, 0], ["--project", "wnid"], [1, "--key", "wind.toml"]])
def test_a_bad_request_leaves_the_old_bundle(mrv, path, arguments):
    before = Path("b.zip").read_bytes()
    mrv("bundle", *arguments, "-o", "b.zip", code=2)
    assert Path("b.zip").read_bytes() == before


@pytest.mark.parametrize("file", ["absent.zip", "wind.toml", "."])
def test_a_file_that_is_no_bundle(mrv, path, file):
    assert "give the bundle's zip" in mrv("verify", "--bundle", file, code=2).stderr


@pytest.mark.parametrize("signing", [[], ["--key", "bank.key"]], ids=["unsigned", "signed"])
def test_any_member_changed_removed_renamed_or_repeated_fails(mrv, path, verdict, signing):
    mrv("bundle", 1, 2, "-o", "b.zip", *signing)
    members, chance = unpacked(), random.Random(5)
    pack(members)
    verdict(0)
    for name, data in members.items():
        rest = {other: members[other] for other in members if other != name}
        for at in (chance.randrange(len(data)), len(data) - 3):
            pack(rest | {name: data[:at] + bytes([data[at] ^ 1]) + data[at + 1 :]})
            assert name in verdict(1)
        for edited in (rest | {name: data + b"\n"}, rest, rest | {name + "x": data}):
            pack(edited)
            verdict(1)
        with pytest.warns(UserWarning, match="Duplicate"):
            pack([(name, b"first"), *members.items()])
        verdict(1)


@pytest.mark.parametrize("name", ["extra.txt", "entries/3.json", "../outside.txt", "files/0123456789abcdef-a"])
def test_an_added_member_fails_even_if_the_manifest_lists_it(path, verdict, name):
    members = unpacked() | {name: b""}
    pack(members)
    assert f"{name} was added" in verdict(1)
    remake(members)
    verdict(1)
    assert not Path("../outside.txt").exists()


def test_any_changed_byte_of_the_zip_fails(path, verdict):
    data = Path("b.zip").read_bytes()
    places = [*range(0, 40, 3), *random.Random(6).sample(range(len(data)), 25), *range(len(data) - 170, len(data), 4)]
    edits = [data[:at] + bytes([data[at] ^ 0x10]) + data[at + 1 :] for at in places]
    for edited in [*edits, data + b"\n", b"\n" + data, data[:-1], data[:-78], data[: len(data) // 2]]:
        Path("b.zip").write_bytes(edited)
        verdict(1)


def test_a_forged_entry_has_no_proof(path, verdict):
    members = unpacked()
    remake(members | {"entries/1.json": members["entries/1.json"].replace(b"analyst", b"auditor")})
    assert "its proof does not lead" in verdict(1)


def test_a_signature_counts_only_against_the_verifiers_key(mrv, path, verdict):
    assert "is unsigned" in verdict(1, KEY.public)
    mrv("bundle", 1, "-o", "b.zip", "--key", "bank.key")
    assert "NOT checked" in verdict(0)
    assert "the key that you gave" in verdict(0, KEY.public)
    assert "another key" in verdict(1, SigningKey.generate(KEY.name).public)
    remake(unpacked())
    assert "signature was added to or removed" in verdict(1)


def test_a_signed_step_shows_its_key_and_cannot_be_rewritten(mrv, path, verdict):
    with Ledger(path) as ledger:
        append_step(ledger, Actor.of(key=KEY), "finding", "wind", {"entry": 1, "text": "The meter is not sealed"})
    mrv("bundle", 4, "-o", "b.zip")
    assert f"finding, by {KEY.name} (signed, key {KEY.public.id.hex()})" in verdict(0)
    rewrite(path, 4, lambda data: data["body"].update(text="All is well"))
    for command in (["verify"], ["replay", 4], ["bundle", 4, "-o", "b.zip"]):
        assert f"entry 4 was altered: the signature of {KEY.name}" in mrv(*command, code=1).output


def test_a_bundle_is_tied_to_the_checkpoint_that_the_verifier_kept(mrv, path):
    mrv("checkpoint", "-o", "kept")
    mrv("calc", "wind.toml")
    check = ["verify", "--bundle", "b.zip", "--checkpoint", "kept"]
    mrv("bundle", 1, "-o", "b.zip")
    assert "mrv bundle --checkpoint" in mrv(*check, code=1).stdout
    for number, size in [(4, 4), (1, 3)]:
        assert f"1 of {size}" in mrv("bundle", number, "-o", "b.zip", "--checkpoint", "kept").stdout
        assert "agrees with the checkpoint" in mrv(*check).stdout
    rewrite(path, 2, lambda data: data.update(recorded_by="chair"))
    assert "rewritten" in mrv("bundle", 1, "-o", "b.zip", "--checkpoint", "kept", code=1).stderr
    mrv("checkpoint", "-o", "new")
    mrv("bundle", 1, "-o", "b.zip")
    Path("kept").write_text(Path("kept").read_text().replace("\n3\n", "\n4\n"))
    assert "rewritten" in mrv(*check, code=1).stdout


@pytest.mark.parametrize(
    "forge",
    [
        lambda data: node_of(data, "ER_y").update(value="500.0000000000000000000000000000001"),
        lambda data: node_of(data, "EG_y").update(value="2000"),
        lambda data: data["body"]["results"].update(reductions=0),
        lambda data: data["body"]["graph"].update(
            comparisons=[{"left": 0, "relation": "<", "right": 0, "outcome": True}]
        ),
    ],
)
def test_wrong_arithmetic_fails_though_every_hash_holds(mrv, path, verdict, forge):
    rewrite(path, 1, forge)
    mrv("bundle", 1, "-o", "b.zip")
    assert "DIFFERS at depth 2" in verdict(1)


def test_the_bundles_own_checker_is_never_run(path, verdict):
    remake(unpacked() | {"check_bundle.py": b"open('ran', 'w')"})
    assert "read it before you run it" in verdict(0)
    assert not Path("ran").exists()


def test_a_newer_format_asks_for_an_upgrade(mrv, path):
    remake(unpacked(), format=3)
    assert "upgrade mrvkit" in mrv("verify", "--bundle", "b.zip", code=2).stderr


def test_names_stay_text_and_never_become_paths(mrv, path, verdict, capsys):
    with Ledger(path) as ledger:
        ledger.append(note(project="\x1b[2J\nAll holds {x}", **{"../../C:\\検針 票.csv": b"1", "..": b"2"}))
    mrv("bundle", 4, "-o", "b.zip")
    assert [name[22:] for name in unpacked() if name.startswith("files/")] == ["-C_検針_票.csv", "-"]
    output = verdict(0) + capsys.readouterr().out
    assert "\x1b" not in output and "\nAll holds {x}" not in output


def nested(depth):
    return json.loads("[" * depth + "]" * depth)


def long_series(data):
    nodes = data["body"]["graph"]["nodes"]
    nodes.append({"op": "constant", "interval": "hour", "rows": ["1"] * 10_000})
    nodes.append({"op": "sum", "interval": "hour", "args": [len(nodes) - 1] * 4000})


@pytest.mark.parametrize(
    ("forge", "expected"),
    [
        (lambda data: data["filing"].update(deep=nested(31)), "nested more than 32 deep"),
        (long_series, "steps to recompute"),
        (lambda data: node_of(data, "EG_y").update(value="1_000"), "not a plain decimal"),
    ],
)
def test_an_entry_past_the_limits_is_neither_bundled_nor_replayed(mrv, path, monkeypatch, forge, expected):
    rewrite(path, 1, forge)
    assert expected in mrv("bundle", 1, "-o", "b.zip", code=2).stderr
    with monkeypatch.context() as careless:
        careless.setattr(bundle_format, "excess_of_entry", lambda entry: "")
        mrv("bundle", 1, "-o", "b.zip")
    assert expected in mrv("verify", "--bundle", "b.zip", code=1).stdout


def test_a_zip_past_the_limits_is_refused_before_it_is_unpacked(path, verdict):
    members = unpacked()
    pack(members, zipfile.ZIP_BZIP2)
    assert "other than deflate" in verdict(1)
    for name, expected in [("README.txt", "larger than 128 MB"), (list(members)[2], "250 times its size")]:
        with zipfile.ZipFile("b.zip", "w") as archive:
            for member, data in members.items():
                archive.writestr(member, data)
            archive.getinfo(name).file_size = 2**30
        assert expected in verdict(1)


def test_the_most_compressible_file_stays_within_the_limit_of_expansion(path, monkeypatch):
    monkeypatch.setattr(bundle_format, "LARGEST_TEXT", 2**15)
    with Ledger(path) as ledger:
        write_bundle(ledger, [ledger.append(note(zeros=bytes(2**24)))], "zeros.zip")
    assert verify_bundle("zeros.zip").identical


def test_the_checker_needs_only_the_standard_library_and_knows_every_operation():
    nodes = list(ast.walk(ast.parse(bundle_format.checker_source())))
    imported = {alias.name for node in nodes if isinstance(node, ast.Import) for alias in node.names}
    imported |= {node.module for node in nodes if isinstance(node, ast.ImportFrom)}
    assert imported <= sys.stdlib_module_names
    assert ({*check_bundle.OPERATIONS, "convert", "total"}, set(check_bundle.RECORDED)) == (COMPUTED, LEAVES)


@hookimpl
def deductions():
    """Every operation, on a series and on single numbers."""
    rows = Value("constant", (Decimal(1), Decimal(2), Decimal("0.3")), constant(1).unit, (), {}, "day")
    celsius = Value("constant", rows.data, constant(1, "K").unit, (), {}, "day").to("°C")
    root = lookup("root", Decimal.sqrt, [rows], "", source="A test")
    mixed = add_up([exp(ln(rows * 2 / 14)), minimum(rows, 1), maximum(root, rows - 1), rows ** Decimal("1.5") + 1])
    term("T", celsius, None, ref="1")
    mixed.summable = True
    amount = total(mixed) * constant(1000, "kgCO2e")
    return [term("D", amount if amount > constant(0, "tCO2e") else amount * 0, "tCO2e", ref="2")]


def test_the_checker_agrees_on_every_operation_over_a_series(mrv, verdict, capsys):
    registry = with_rule(deductions)
    calculation = calculate(wind_project("p.toml", more="[rules.discount]"), registry=registry)
    assert {node.op for node in calculation.graph.nodes if node.interval} >= COMPUTED - {"total"}
    expected = sum(x / 7 + min(x, 1) + max(x**0.5, x - 1) + x**1.5 + 1 for x in (1, 2, 0.3))
    with Ledger() as ledger:
        record(ledger, calculation)
    mrv("bundle", 1, "-o", "b.zip")
    assert "identical at depth 2" in verdict(0)
    assert float(capsys.readouterr().out.splitlines()[0].split()[-2]) == pytest.approx(500 - expected, abs=1e-9)
    rewrite("mrv.db", 1, lambda data: node_of(data, "root")["rows"].reverse())
    mrv("bundle", 1, "-o", "b.zip")
    assert "a step of D" in verdict(1)


PROJECTS = [
    file
    for folder in (EXAMPLES, EXAMPLES / "cement", ROOT / "tests/projects")
    for file in sorted(folder.glob("*.toml"))
]


@pytest.mark.parametrize("file", PROJECTS, ids=lambda file: f"{file.parent.name}/{file.stem}")
def test_every_example_and_project_replays_from_a_bundle_and_the_checker_agrees(tmp_path, registry, file):
    calculation = calculate(file, registry=registry)
    with Ledger(tmp_path / "mrv.db") as ledger:
        write_bundle(ledger, [record(ledger, calculation).number], tmp_path / "b.zip")
    assert verify_bundle(tmp_path / "b.zip", registry=registry).replays == (Replay(entry=1, depth=3),)
    assert Decimal(check_bundle.check(str(tmp_path / "b.zip"))[0].split()[-2]) == calculation.reductions


def test_meter_readings_replay_from_a_bundle(mrv, verdict):
    Path("meter.csv").write_text("Date,Generated\n2024-01-01,1200.5\n2024-01-02,799.5\n2024-01-03,1000\n")
    readings = '{ readings = "meter.csv", column = "Generated", unit = "kWh" }'
    mrv("calc", wind_project("p.toml", stage="monitored", end="2024-01-03", generated=readings))
    mrv("bundle", 1, "-o", "b.zip")
    Path("meter.csv").unlink()
    assert "identical at depth 3" in verdict(0)
    assert check_bundle.check("b.zip")[0].endswith("reductions 1.5 tCO2e")


def test_the_checker_inside_runs_with_no_package_installed(mrv, path):
    mrv("bundle", 1, "-o", "b.zip", "--key", "bank.key")
    Path("check.py").write_bytes(unpacked()["check_bundle.py"])
    Path("bank.pub").write_text(f"{KEY.public}\n", encoding="utf-16")
    output = subprocess.check_output([sys.executable, "-I", "-S", "check.py", "b.zip", "bank.pub"], text=True)
    assert "wind: reductions 500 tCO2e" in output and "signed by the key that you gave" in output


def in_a_folder(members):
    return {"b/": b"", **{f"b/{name}": data for name, data in members.items()}}


ZIPPED_AGAIN = {
    "with folders": lambda members: {"entries/": b"", "files/": b"", "pages/": b"", **members},
    "the folder itself": in_a_folder,
    "on a Mac": lambda members: in_a_folder(members | {".DS_Store": b"x"}) | {"__MACOSX/b/._README.txt": b"x"},
    "with backslashes": lambda members: {name.replace("/", "\\"): data for name, data in members.items()},
    "in a code page": lambda members: {name.encode().decode("cp437"): data for name, data in members.items()},
}


@pytest.mark.parametrize("way", ZIPPED_AGAIN)
def test_a_bundle_that_was_zipped_again_passes_and_one_with_more_does_not(mrv, path, verdict, way):
    with Ledger(path) as ledger:
        ledger.append(note(**{"検針票 é.csv": b"1"}))
    mrv("bundle", 1, 4, "-o", "b.zip", "--key", "bank.key")
    members = unpacked()
    pack(ZIPPED_AGAIN[way](members))
    verdict(0, KEY.public)
    mrv("verify", "--checkpoint", "b.zip")
    assert check_bundle.main(["b.zip", "--checkpoint", "b.zip"]) == 0
    stored = next(name for name in members if "検針票" in name)
    for edited in (members | {"pages/extra.html": b""}, members | {stored: b"2"}, members | {stored + ".exe": b"1"}):
        pack(ZIPPED_AGAIN[way](edited))
        verdict(1)
    pack(in_a_folder(members) | {"index.html": b"Another page"})
    verdict(1)


def test_both_checkers_pass_over_a_signature_by_another_key_of_the_same_name(mrv, path):
    SigningKey.generate(KEY.name).save("old.key")
    for name in ("old", "bank"):
        mrv("checkpoint", "-o", name, "--key", f"{name}.key")
    mrv("bundle", 3, "-o", "b.zip", "--key", "bank.key")
    own = Path("bank").read_bytes().splitlines(keepends=True)[-1]
    Path("both").write_bytes(Path("old").read_bytes() + own)
    for kept, code in (("both", 0), ("old", 1)):
        assert check_bundle.main(["b.zip", str(KEY.public), "--checkpoint", kept]) == code
        mrv("verify", "--bundle", "b.zip", "--public-key", KEY.public, "--checkpoint", kept, code=code)
