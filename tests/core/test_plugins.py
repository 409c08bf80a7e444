"""The engine's side of the contract, with small plugins that are not installed."""

import itertools

import attrs
import pytest

import mrvkit_factors
import mrvkit_jmrv
from mrvkit import InputError, PluginError, Registry, Rule, Source, Value, calculate, constant, fixed, hookimpl
from support import wind_project

TRUCKS = Source("project", "Trucks")


@attrs.frozen
class Inputs:
    divisor: Value | None = fixed("n", "", "A divisor")


def rule_plugin(name="extra", version="1", default=True, **hooks):
    module = type(
        "Hooks", (), {"Inputs": Inputs} | {hook: staticmethod(hookimpl(body)) for hook, body in hooks.items()}
    )
    rule = Rule(id=name, version=version, default=default, title=name, citation="A test", module=module)
    return type(name, (), {"register_rules": staticmethod(hookimpl(lambda: [rule]))})


@pytest.fixture
def run(tmp_path):
    def calculated(*plugins, rules="[rules.extra]"):
        registry = Registry([*plugins, mrvkit_factors, mrvkit_jmrv])
        return calculate(wind_project(tmp_path / "p.toml", more=rules), registry=registry)

    return calculated


def tenth(net):
    return [net / 10]


def test_a_plugin_that_the_file_does_not_name_takes_no_part(run):
    assert run(rule_plugin(deductions=tenth), rules="").reductions == 500
    assert run(rule_plugin(deductions=tenth)).reductions == 450


def test_order_changes_nothing(run):
    plugins = [rule_plugin(name, deductions=tenth) for name in "ab"]
    results = [
        run(*order, rules=rules)
        for order in itertools.permutations(plugins)
        for rules in ("[rules.a]\n[rules.b]", "[rules.b]\n[rules.a]")
    ]
    assert results[0].reductions == 400
    assert all(result.graph == results[0].graph for result in results)


def test_versions_stand_side_by_side(run):
    plugins = rule_plugin(version="2", default=False, deductions=lambda net: [net / 2]), rule_plugin(deductions=tenth)
    assert run(*plugins).reductions == 450
    assert run(*plugins, rules='[rules."extra@2"]').reductions == 250


def test_two_claims_to_one_version_are_an_error_for_those_who_use_it(run):
    with pytest.raises(PluginError, match="both claim extra@1"):
        run(rule_plugin(), rule_plugin())
    assert run(rule_plugin(), rule_plugin(), rules="").reductions == 500


def test_a_plugin_that_is_added_after_a_calculation_counts_in_the_next(tmp_path):
    registry = Registry([rule_plugin(), mrvkit_factors, mrvkit_jmrv])
    path = wind_project(tmp_path / "p.toml", more="[rules.extra]")
    assert calculate(path, registry=registry).reductions == 500
    registry.add(rule_plugin())
    with pytest.raises(PluginError, match="both claim extra@1"):
        calculate(path, registry=registry)


def test_a_second_default_is_never_chosen_silently(run):
    with pytest.raises(InputError, match="several default versions"):
        run(rule_plugin(), rule_plugin(version="2"))


def emits(amount):
    return lambda: [TRUCKS.emits("PE_t", amount, ref="1")]


@pytest.mark.parametrize(
    ("hooks", "words"),
    [
        ({"project_emissions": emits(constant(1, "tCO2"))}, "does not include CO2 from 'Trucks'"),
        (
            {"project_emissions": emits(constant(1, "tCO2")), "boundary": lambda: [TRUCKS.excluded("Small")]},
            "does not include",
        ),
        ({"baseline": emits(constant(1, "tCO2")), "boundary": lambda: [TRUCKS.included("Big")]}, "under baseline"),
        ({"project_emissions": emits(constant(1, "tCH4"))}, "tCH4 cannot be converted to tCO2e"),
        ({"deductions": lambda net: [-net]}, "negative"),
        ({"deductions": lambda net: [net * 0.05]}, "0.05 cannot enter"),
        ({"deductions": lambda: [5]}, "returned int"),
        ({"leakage": lambda: {}["missing"]}, r"hook leakage, failed: KeyError: 'missing' \(test_plugins.py, line"),
        ({"deduction": tenth}, "unknown hook 'deduction'"),
    ],
)
def test_a_faulty_plugin_is_named(run, hooks, words):
    with pytest.raises(PluginError, match=words) as caught:
        run(rule_plugin(**hooks))
    assert "extra@1" in str(caught.value)


def test_a_zero_divisor_names_its_key(run):
    with pytest.raises(InputError, match=r"rules\.extra\.divisor: this makes a divisor zero"):
        run(rule_plugin(deductions=lambda inputs, net: [net / inputs.divisor]), rules="[rules.extra]\ndivisor = 0")


def test_a_plugin_that_fails_to_import_does_not_stop_the_others(mrv, tmp_path, monkeypatch):
    (tmp_path / "mrvkit_broken.py").write_text("import something_absent")
    (info := tmp_path / "mrvkit_broken-1.dist-info").mkdir()
    (info / "METADATA").write_text("Name: mrvkit-broken\nVersion: 1\n")
    (info / "entry_points.txt").write_text("[mrvkit]\nbroken = mrvkit_broken\n")
    monkeypatch.syspath_prepend(tmp_path)
    assert "500.00" in mrv("calc", wind_project("p.toml")).stdout
    assert "something_absent" in mrv("methodologies").stderr
    assert "broken failed to load" in mrv("calc", wind_project("p.toml", more="[rules.its-rule]"), code=2).stderr
