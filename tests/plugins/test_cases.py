"""Every case in tests/cases and every example: it comes out as expected, and replays."""

import pytest

from mrvkit import calculate
from mrvkit.testing import load_cases
from mrvkit_ledger import Ledger, record, replay
from support import CASES, EXAMPLES


def assert_replays(calculation, registry, folder):
    with Ledger(folder / "mrv.db") as ledger:
        outcome = replay(ledger, record(ledger, calculation).number, registry)
    assert (outcome.difference, outcome.depth) == ("", 3)


@pytest.mark.parametrize("case", load_cases(CASES), ids=str)
def test_case(case, registry, tmp_path):
    case.check(registry)
    if case.expect:
        assert_replays(case.calculate(registry), registry, tmp_path)


@pytest.mark.parametrize("example", sorted(EXAMPLES.glob("*.toml")), ids=lambda path: path.stem)
def test_example(example, registry, tmp_path):
    calculation = calculate(example, registry=registry)
    assert calculation.reductions > 0
    assert_replays(calculation, registry, tmp_path)


def test_every_methodology_has_an_example(registry):
    assert {item.id for item in registry.methodologies} <= {path.stem for path in EXAMPLES.glob("*.toml")}
