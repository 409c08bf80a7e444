"""What the cases in tests/cases/acm0012 cannot say one at a time."""

import statistics
from decimal import Decimal

import pytest

from mrvkit import RESULTS, InputError, Registry, calculate, constant
from mrvkit_cdm.acm0012.notes import NEW_PLANTS, NOTES, SUPERHEAT
from mrvkit_cdm.efficiency import least_squares
from mrvkit_cdm.steam import specific_enthalpy
from mrvkit_cdm.tool01 import SENSITIVITY
from mrvkit_cdm.tool27 import internal_rate
from mrvkit_ledger import Ledger, record, replay
from mrvkit_testing import load_cases
from support import CASES, EXAMPLES


@pytest.fixture(scope="module")
def worked(registry):
    return [(case, case.calculate(registry)) for case in load_cases(CASES / "acm0012") if case.expect]


def test_every_equation_has_a_term_with_a_worked_value(worked):
    cited = {calculation.term(name).ref for case, calculation in worked for name in case.expect if name not in RESULTS}
    assert [number for number in range(1, 48) if f"eq. {number}" not in cited] == []


def test_every_term_is_described_and_every_reading_is_on_a_term(worked, registry):
    with_readings = calculate(EXAMPLES / "acm0012-steelworks.toml", registry=registry)
    calculations = [with_readings, *(calculation for _, calculation in worked)]
    terms = [node for calculation in calculations for node in calculation.graph.nodes if node.op == "term"]
    assert [node.name for node in terms if not (node.ref and node.description)] == []
    on_no_term = (NEW_PLANTS, SUPERHEAT, SENSITIVITY)  # they are about a warning and conditions
    assert {node.note for node in terms if node.note} == {str(note) for note in NOTES if note not in on_no_term}


def test_all_of_it_replays_with_no_plugin(worked, tmp_path):
    with Ledger(tmp_path / "mrv.db") as ledger:
        outcomes = [replay(ledger, record(ledger, calculation).number, Registry()) for _, calculation in worked]
    assert {(outcome.difference, outcome.depth) for outcome in outcomes} == {("", 2)}


@pytest.mark.parametrize("phase", ["steam", "water"])
@pytest.mark.parametrize(
    ("megapascals", "degrees"),
    [(200, 200), (0, 100), (1, -10), (1, 2500), (60, 900), (23, None), ("0.0001", None), (None, 374), (None, -5)],
)
def test_the_steam_library_s_error_codes_never_pass(phase, megapascals, degrees):
    pressure = None if megapascals is None else constant(megapascals, "MPa")
    temperature = None if degrees is None else constant(degrees, "degC")
    with pytest.raises(InputError, match="here: IAPWS-IF97 has no"):
        specific_enthalpy("h", phase, pressure, temperature, None, at="here")


def test_a_fitted_line_agrees_with_the_standard_library():
    loads, efficiencies = range(1, 11), [61, 66, 64, 71, 70, 77, 75, 79, 84, 82]
    line = statistics.linear_regression(loads, efficiencies)
    fitted = least_squares([*map(Decimal, loads)], [*map(Decimal, efficiencies)], 1)
    assert [*map(float, fitted)] == pytest.approx([line.intercept, line.slope])


@pytest.mark.parametrize(
    ("flows", "rate"),
    [([-100, 110], "0.1"), ([-100, 0, 81], "-0.1"), ([100, -150], "0.5"), ([-100, 230, -132], None), ([-1, -1], None)],
)
def test_the_internal_rate_is_given_only_where_it_is_unique(flows, rate):
    assert internal_rate([*map(Decimal, flows)]) == (rate and Decimal(rate))
