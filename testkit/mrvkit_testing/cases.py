"""A file of cases is a project file with `[[case]]` tables, each of which changes it and says what to expect.

    methodology = "jcm-cement-whr"
    [inputs]
    electricity_supplied = "74000 MWh"

    [[case]]
    name = "grid"
    inputs.electricity_factor = "0.5 tCO2/MWh"   # any key of a project file; tables are merged, lists replaced
    without = ["inputs.captive_power"]           # keys to take away
    expect = { reductions = "74000 * 0.5", "EG_p" = 74000 }   # results, or terms in their own units
    tolerance = 0.001                            # else one part in a billion
    warns = ["words in a warning"]               # else there must be none, but for assumptions

In place of `expect`, `error` (bad input) or `ineligible` gives words, or a list of them, that the message must hold.
"""

from __future__ import annotations

import copy
import math
import os
from pathlib import Path
from typing import Any

import attrs

from mrvkit import RESULTS, Calculation, Document, Files, InputError, NotEligible, Registry, calculate_from
from mrvkit.project.document import parse_toml
from mrvkit.project.toml import to_toml
from mrvkit_testing.arithmetic import work_out

_SHARED = {
    "id": "case",
    "stage": "planned",
    "period": {"start": "2024-01-01", "end": "2024-12-31"},
    "source": "Invented figures for a test",
}
# A later release may add such a check, so a case need not list it.
_SHARED_CHECKS = ("unusual-figure", "small-percentage")
_FILE_NAME = "case.toml"


@attrs.frozen(kw_only=True)
class Case:
    file: Path
    name: str
    project: dict[str, Any]
    expect: dict[str, Any]
    tolerance: float
    warns: list[str]
    error: list[str]
    ineligible: list[str]

    def __str__(self) -> str:
        return f"{self.file.stem}: {self.name}"

    def calculate(self, registry: Registry | None = None) -> Calculation:
        """Calculate the case through a real project file, so that the calculation can be recorded and replayed."""
        files = Files.in_folder(self.file.parent)
        files.add(_FILE_NAME, to_toml(self.project).encode())
        return calculate_from(_FILE_NAME, files, registry=registry)

    def check(self, registry: Registry | None = None) -> Calculation | None:
        """Raises AssertionError unless the case comes out as it says. Gives its calculation, unless it is refused."""
        __tracebackhide__ = True
        try:
            calculation = self.calculate(registry)
        except (InputError, NotEligible) as error:
            words = self.error if isinstance(error, InputError) else self.ineligible
            _insist(bool(words), f"unexpected {type(error).__name__}: {error}")
            _insist(all(word in str(error) for word in words), f"the message lacks some of {words}: {error}")
            return None
        _insist(not self.error and not self.ineligible, f"no refusal; the reductions are {calculation.reductions}")
        for name, working in self.expect.items():
            got = calculation.result(name) if name in RESULTS else calculation.term(name).value
            expected = work_out(str(working))
            close = got is not None and math.isclose(got, expected, rel_tol=1e-9, abs_tol=self.tolerance)
            _insist(close, f"{name} is {got}, and {working} is {expected}")
        warnings = calculation.warnings
        _insist(
            all(any(word in text for text in warnings) for word in self.warns), f"not all of {self.warns} in {warnings}"
        )
        due = (each for each in calculation.notices if each.severity == "warning" and each.code not in _SHARED_CHECKS)
        unexpected = [notice.text for notice in due if not any(word in notice.text for word in self.warns)]
        _insist(not unexpected, f"unexpected among the warnings: {unexpected}")
        return calculation


def _insist(condition: bool, message: str) -> None:
    __tracebackhide__ = True
    if not condition:
        raise AssertionError(message)


def load_cases(path: str | os.PathLike[str]) -> list[Case]:
    """Return the cases in one file, or in every .toml file under a folder."""
    root = Path(path)
    files = sorted(root.rglob("*.toml")) if root.is_dir() else [root]
    return [case for file in files for case in _cases_in(file, parse_toml(file.name, file.read_bytes()))]


def _cases_in(file: Path, document: Document) -> list[Case]:
    shared = _SHARED | {key: value for key, value in document.content.items() if key != "case"}
    cases = []
    for table in document.content.get("case", []):
        words = {key: _listed(table.pop(key, [])) for key in ("warns", "error", "ineligible", "without")}
        name, expect, tolerance = table.pop("name"), table.pop("expect", {}), float(table.pop("tolerance", 1e-12))
        if not isinstance(expect, dict):
            raise ValueError(f"{file}: the case '{name}' needs a table for expect, such as {{ reductions = 10 }}")
        if bool(expect) + bool(words["error"]) + bool(words["ineligible"]) != 1:
            raise ValueError(f"{file}: the case '{name}' needs exactly one of expect, error and ineligible")
        base = copy.deepcopy(shared)
        for key in words.pop("without"):
            *parents, last = key.split(".")
            holder: Any = base
            for parent in parents:
                holder = holder[parent]
            del holder[last]
        cases.append(
            Case(file=file, name=name, project=_merged(base, table), expect=expect, tolerance=tolerance, **words)
        )
    return cases


def _listed(words: str | list[str]) -> list[str]:
    return [words] if isinstance(words, str) else words


def _merged(base: dict[str, Any], changes: dict[str, Any]) -> dict[str, Any]:
    for key, value in changes.items():
        base[key] = _merged(base[key], value) if isinstance(value, dict) and isinstance(base.get(key), dict) else value
    return base
