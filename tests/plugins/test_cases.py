"""Every built-in plugin, every case in tests/cases and every example passes the test kit."""

import importlib

import pytest

from mrvkit import Registry
from mrvkit_testing import check_case, check_plugin, check_project, each_case
from support import CASES, EXAMPLES


@pytest.mark.parametrize("package", [plugin.package for plugin in Registry.installed().plugins])
def test_plugin(package, registry):
    check_plugin(importlib.import_module(package), registry)


@each_case(CASES)
def test_case(case, registry):
    check_case(case, registry)


@pytest.mark.parametrize("example", sorted(EXAMPLES.glob("*.toml")), ids=lambda path: path.stem)
def test_example(example, registry):
    calculation = check_project(example, registry)
    assert calculation.reductions > 0
    assert [each for each in calculation.notices if each.severity != "warning" or each.code == "unusual-figure"] == []


def test_every_methodology_has_an_example(registry):
    assert {item.id for item in registry.methodologies} <= {path.stem for path in EXAMPLES.glob("*.toml")}
