"""The test kit finds each fault that it is meant to, `mrv plugins` shows load errors, and the hooks are documented."""

import itertools
import re
from types import SimpleNamespace

import attrs
import pytest
from cogapp import Cog

from mrvkit import (
    FRACTION,
    Default,
    FactorTable,
    Methodology,
    Registry,
    Source,
    Value,
    cited,
    fixed,
    hookimpl,
    hooks,
    term,
)
from mrvkit_testing import check_case, check_plugin, conformance, each_case, load_cases
from support import ROOT

GRID = Source("baseline", "The grid")
TEXT = {"id": "toy", "version": "1", "default": True, "title": "A toy", "citation": "Invented"}
CASE = 'methodology = "toy"\ninputs.amount = "5 tCO2"\n[[case]]\nname = "five"\nexpect.reductions = 5\ntolerance = 0.5'


def toy(field=None, emitted=lambda amount: amount, boundary=None, table=None, **declared):
    inputs = attrs.make_class("Inputs", {"amount": field or fixed("A", "tCO2", "An amount", nature="amount")})
    inputs.__annotations__ = {"amount": Value}
    module = type("Module", (), {"Inputs": inputs})()
    module.boundary = hookimpl(lambda: boundary or [GRID.included("It is displaced")])
    module.baseline = hookimpl(lambda inputs: [GRID.emits("BE", emitted(inputs.amount), ref="eq. 1")])
    plugin = SimpleNamespace(
        __name__="toy",
        register_methodologies=hookimpl(lambda: [Methodology(module=module, **TEXT | declared)]),
        register_factor_tables=hookimpl(lambda: [FactorTable(data=table, **TEXT)] if table else []),
    )
    return plugin, Registry([plugin])


@pytest.fixture
def case(tmp_path):
    (tmp_path / "cases.toml").write_text(CASE)
    return load_cases(tmp_path)[0]


@pytest.mark.parametrize(
    ("fault", "message"),
    [
        ({"citation": " "}, "citations: toy@1"),
        ({"id": "Toy 1"}, "ids: "),
        ({"field": fixed("A", "tons", "An amount")}, "units: toy@1, input amount"),
        ({"field": fixed("A", "t", "An amount", usual={"MWh": (1, 2)})}, "fits none of its units"),
        ({"field": fixed("A", "", "A share", within=FRACTION, default=Default(85, "Text"))}, "at most 1"),
        ({"field": fixed("A", "", "A share", default=Default(1, ""))}, "needs its default as"),
        ({"field": attrs.field(default=None)}, "loading: .* must be declared"),
        ({"table": [["key", "factor (t)"], ["a", "many"]]}, "'many' is not a number"),
    ],
)
def test_a_fault_in_the_declarations(fault, message):
    check_plugin(*toy())
    with pytest.raises(AssertionError, match=message):
        check_plugin(*toy(**fault))


def changing(*thousandths):
    runs = itertools.cycle(thousandths)
    return lambda amount: amount + cited("d", next(runs), "kgCO2", "Text")


@pytest.mark.parametrize(
    ("fault", "message"),
    [
        ({"emitted": lambda amount: amount * 2}, "reductions is 10"),
        ({"emitted": lambda amount: term("T", amount, "tCO2", ref="")}, "citations: the term 'T'"),
        ({"emitted": lambda amount: amount * cited("k", 1, "", "")}, "citations: the figure 'k'"),
        ({"boundary": [GRID.included("")]}, "boundary: no reason"),
        ({"emitted": changing(1, 2, 1)}, "^repeatability: [^\n]*$"),
        ({"emitted": changing(1, 1, 2)}, "^replay: it stops at depth 2"),
    ],
)
def test_a_fault_in_a_calculation(case, fault, message):
    check_case(case, toy()[1])
    with pytest.raises(AssertionError, match=message):
        check_case(case, toy(**fault)[1])


def test_a_workbook_with_another_result(case, monkeypatch):
    other, write = case.calculate(toy(emitted=lambda amount: amount * 3 / 7)[1]), conformance.write_workbook
    monkeypatch.setattr(conformance, "write_workbook", lambda _, path: write(other, path))
    with pytest.raises(AssertionError, match="workbook: "):
        check_case(case, toy()[1])


def test_a_folder_with_no_case_is_an_error(tmp_path):
    with pytest.raises(ValueError, match="has no"):
        each_case(tmp_path)


def test_plugins_are_listed_with_versions_and_load_errors(mrv, tmp_path, monkeypatch):
    about = tmp_path / "broken-2.0.dist-info"
    about.mkdir()
    (about / "METADATA").write_text("Metadata-Version: 2.1\nName: broken\nVersion: 2.0\n")
    (about / "entry_points.txt").write_text("[mrvkit]\nbroken = broken_plugin\n")
    (tmp_path / "broken_plugin.py").write_text("raise RuntimeError('no licence')\n")
    monkeypatch.syspath_prepend(tmp_path)
    listing = mrv("plugins").stdout
    assert "broken (broken_plugin 2.0)\n  error: RuntimeError: no licence" in listing
    assert "methodologies: jcm-cement-whr@01.0" in listing


@pytest.mark.parametrize("name", ["../up", "9lives", "jcm", "cli", "taken"])
def test_a_new_plugin_needs_a_free_name(mrv, tmp_path, name):
    (tmp_path / "mrvkit-taken").mkdir()
    mrv("plugin", "new", name, code=2)
    assert [path.name for path in tmp_path.rglob("*")] == ["mrvkit-taken"]


@pytest.mark.parametrize("name", [name for name, hook in vars(hooks).items() if hasattr(hook, "mrvkit_spec")])
def test_every_hook_is_documented(name):
    assert getattr(hooks, name).__doc__
    assert re.search(rf"^### {name}$", (ROOT / "docs" / "hooks.md").read_text(encoding="utf-8"), re.MULTILINE)


def test_the_reference_is_up_to_date(monkeypatch):
    monkeypatch.chdir(ROOT)
    assert Cog().main(["cog", "--check", "-I", "tools", "docs/hooks.md", "docs/upgrading.md"]) == 0, "run: make docs"
