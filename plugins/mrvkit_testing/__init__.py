"""The test kit for plugins: cases as data, and the checks that every plugin should pass. See docs/plugins.md.

Each check raises AssertionError, with every fault that it found.
"""

from __future__ import annotations

import os
from collections.abc import Callable, Iterable
from types import ModuleType
from typing import TYPE_CHECKING

from mrvkit import Calculation, Registry, calculate
from mrvkit.testing import Case, load_cases
from mrvkit_testing.conformance import calculation_faults
from mrvkit_testing.declarations import plugin_faults

if TYPE_CHECKING:
    import pytest

__all__ = ["Case", "check_case", "check_plugin", "check_project", "each_case", "load_cases", "registry_with"]


def registry_with(plugin: ModuleType) -> Registry:
    """The installed plugins and this one, whether or not it is installed yet."""
    registry = Registry.installed()
    if not any(found.package == plugin.__name__.partition(".")[0] for found in registry.plugins):
        registry.add(plugin)
    return registry


def each_case(path: str | os.PathLike[str]) -> pytest.MarkDecorator:
    """Runs a test once for each case in a file or a folder, as its argument `case`."""
    import pytest

    cases = load_cases(path)
    if not cases:
        raise ValueError(f"{path} has no [[case]]")
    return pytest.mark.parametrize("case", cases, ids=str)


def check_plugin(plugin: ModuleType, registry: Registry | None = None) -> None:
    """Checks what a plugin declares: ids, citations, units, defaults and factor tables."""
    __tracebackhide__ = True
    _insist_on_none(plugin_faults(plugin.__name__.partition(".")[0], registry or registry_with(plugin)))


def check_case(case: Case, registry: Registry | None = None) -> None:
    """Checks that a case comes out as it says and, unless it is to be refused, that its calculation conforms."""
    __tracebackhide__ = True
    known = registry or Registry.installed()
    if calculation := case.check(known):
        _conforming(calculation, lambda: case.calculate(known), known)


def check_project(path: str | os.PathLike[str], registry: Registry | None = None) -> Calculation:
    """Calculates a project file, and checks citations, boundary, repeatability, replay and the workbook."""
    __tracebackhide__ = True
    known = registry or Registry.installed()
    return _conforming(calculate(path, registry=known), lambda: calculate(path, registry=known), known)


def _conforming(calculation: Calculation, again: Callable[[], Calculation], registry: Registry) -> Calculation:
    __tracebackhide__ = True
    _insist_on_none(calculation_faults(calculation, again(), registry))
    return calculation


def _insist_on_none(faults: Iterable[str]) -> None:
    __tracebackhide__ = True
    if found := list(dict.fromkeys(faults)):
        raise AssertionError("\n".join(found))
