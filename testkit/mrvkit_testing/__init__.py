"""The test kit for plugins: cases as data, and the checks that every plugin should pass. See docs/plugins.md.

Each check raises AssertionError, with every fault that it found.
"""

from __future__ import annotations

import os
import warnings
from collections.abc import Callable, Iterable, Iterator
from pathlib import Path
from random import Random
from types import ModuleType
from typing import TYPE_CHECKING

from mrvkit import Calculation, Files, Registry, calculate
from mrvkit.project.document import load_document
from mrvkit_testing.as_readings import data_gaps, readings_for_totals
from mrvkit_testing.cases import Case, load_cases
from mrvkit_testing.conformance import calculation_faults
from mrvkit_testing.declarations import plugin_faults, undeclared_natures
from mrvkit_testing.periods import doubled_period, joined_years, split_period
from mrvkit_testing.relations import idle_choices, never_raised, other_units, undeclared_corrections
from mrvkit_testing.slips import Slip, doubling_slips
from mrvkit_testing.variants import Subject

if TYPE_CHECKING:
    import pytest

__all__ = [
    "Case",
    "Slip",
    "check_case",
    "check_plugin",
    "check_project",
    "each_case",
    "find_slips",
    "load_cases",
    "registry_with",
]


def registry_with(plugin: ModuleType) -> Registry:
    """Return a registry with the installed plugins and this one, whether or not it is installed yet."""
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
    """Checks what a plugin declares: ids, citations, units, defaults and factor tables.

    It gives a Python warning that names each field with no nature.
    """
    __tracebackhide__ = True
    package, known = plugin.__name__.partition(".")[0], registry or registry_with(plugin)
    _insist_on_none(plugin_faults(package, known))
    provided = (item for found in known.plugins if found.package == package for item in known.provided_by(found))
    _warn_of_undeclared_natures(provided, known)


def check_case(case: Case, registry: Registry | None = None) -> None:
    """Checks that a case comes out as it says and, unless it is to be refused, that its calculation conforms."""
    __tracebackhide__ = True
    known = registry or Registry.installed()
    if calculation := case.check(known):
        _conforming(calculation, lambda: case.calculate(known), known)
        _insist_on_none(_relations(Subject(calculation, case.project, case.file.parent, known), stated_only=True))


def check_project(path: str | os.PathLike[str], registry: Registry | None = None) -> Calculation:
    """Calculates a project file, and checks its record, its replay, its workbook and the relations that must hold."""
    __tracebackhide__ = True
    known = registry or Registry.installed()
    calculation = _conforming(calculate(path, registry=known), lambda: calculate(path, registry=known), known)
    _insist_on_none(_relations(_subject(path, calculation, known), stated_only=False))
    return calculation


def find_slips(path: str | os.PathLike[str], registry: Registry | None = None) -> list[Slip]:
    """Multiplies and divides each typed figure by 1,000, and lists the slips that at least double the claim."""
    known = registry or Registry.installed()
    return list(doubling_slips(_subject(path, calculate(path, registry=known), known)))


def _subject(path: str | os.PathLike[str], calculation: Calculation, registry: Registry) -> Subject:
    file = Path(path)
    content = load_document(file.name, Files.in_folder(file.parent), registry).content
    return Subject(calculation, content, file.parent, registry)


def _relations(subject: Subject, *, stated_only: bool) -> Iterator[str]:
    """Yield each fault that the relations find.

    Seeded by the project itself, so that a failure comes again and each project is changed in its own way.
    """
    for relation in (other_units, never_raised, readings_for_totals, data_gaps, joined_years, split_period):
        yield from relation(subject, Random(repr(subject.content)))
    yield from idle_choices(subject, stated_only=stated_only)
    yield from undeclared_corrections(subject)
    # A text may well have emissions that do not grow with time, so this is no failure.
    for message in doubled_period(subject):
        warnings.warn(message, stacklevel=1)


def _conforming(calculation: Calculation, again: Callable[[], Calculation], registry: Registry) -> Calculation:
    __tracebackhide__ = True
    _insist_on_none(calculation_faults(calculation, again(), registry))
    rules = (registry.rules.get(rule.pin) for rule in calculation.rules)
    _warn_of_undeclared_natures([registry.methodologies.get(calculation.methodology.pin), *rules], registry)
    return calculation


def _warn_of_undeclared_natures(items: Iterable[object], registry: Registry) -> None:
    for message in undeclared_natures(items, registry):
        warnings.warn(message, stacklevel=1)


def _insist_on_none(faults: Iterable[str]) -> None:
    __tracebackhide__ = True
    if found := list(dict.fromkeys(faults)):
        raise AssertionError("\n".join(found))
