from decimal import Decimal, localcontext

import attrs
import pytest
from hypothesis import assume, given
from hypothesis import strategies as st

from mrvkit import (
    Calculation,
    InputError,
    UnitError,
    calculate,
    constant,
    exp,
    formula,
    ln,
    maximum,
    minimum,
    show,
    term,
)
from mrvkit.quantities.graph import GraphBuilder
from mrvkit.quantities.numbers import exact_text, whole_tonnes
from mrvkit.quantities.trace import tracing
from support import wind_project

AMOUNTS = st.decimals("0.001", "1e7", places=3)
MWH_IN = {"MWh": "1", "kWh": "1000", "GWh": "0.001", "GJ": "3.6", "TJ": "0.0036", "MJ": "3600", "Wh": "1e6"}
TONNE_PER_MWH_IN = {"tCO2/MWh": "1", "kgCO2/kWh": "1", "gCO2e/kWh": "1000", "kg-CO₂/MWh": "1000", "ktCO2/GWh": "1"}
TONNE_IN = {"t": "1", "kg": "1000", "kt": "0.001", "Gg": "0.001"}


@given(AMOUNTS, AMOUNTS, AMOUNTS, *(st.sampled_from(sorted(units)) for units in (MWH_IN, TONNE_PER_MWH_IN, TONNE_IN)))
def test_the_same_amounts_in_other_units_give_the_same_result(
    tmp_path_factory, registry, energy, factor, fuel, a, b, c
):
    project = wind_project(
        tmp_path_factory.getbasetemp() / "units.toml",
        generated=f'"{energy * Decimal(MWH_IN[a])} {a}"',
        factor=f'"{factor * Decimal(TONNE_PER_MWH_IN[b])} {b}"',
        more=f'fuels = [{{ fuel = "diesel", consumption = "{fuel * Decimal(TONNE_IN[c])} {c}" }}]',
    )
    assert calculate(project, registry=registry).reductions == energy * factor - fuel * 43 * Decimal("0.0741")


STEPS = [
    lambda a, b: a + b,
    lambda a, b: a - b,
    lambda a, b: a * b,
    lambda a, b: a / b,
    minimum,
    maximum,
    lambda a, b: exp(a / (a * a + 1)),
    lambda a, b: ln(a * a + 1),
    lambda a, b: (a * a + 1) ** (1 / (b * b + 1)),
    lambda a, b: (a * constant(1, "GJ")).to("MWh") / constant(1, "MMBtu") + 0,
    lambda a, b: term("t", a, "%", ref="any"),
]


@given(
    st.lists(AMOUNTS, min_size=2, max_size=4),
    st.lists(st.tuples(st.sampled_from(STEPS), st.integers(0, 30), st.integers(0, 30)), max_size=20),
)
def test_any_recorded_graph_recomputes_exactly(tmp_path_factory, registry, numbers, steps):
    values = [constant(number) for number in numbers]
    try:
        for step, left, right in steps:
            values.append(step(values[left % len(values)], values[right % len(values)]))
    except InputError:
        assume(False)
    builder = GraphBuilder()
    positions = [builder.add(value) for value in values]
    calculation = calculate(wind_project(tmp_path_factory.getbasetemp() / "graph.toml"), registry=registry)

    recorded = attrs.evolve(
        calculation, graph=builder.build([], []), emissions=(), results=dict.fromkeys(calculation.results, 0)
    )
    with localcontext(prec=5):
        again = Calculation.from_json(recorded.to_json()).graph.evaluate()
    assert [again[position] for position in positions] == [value.number for value in values]


def test_the_callers_decimal_context_changes_nothing(tmp_path):
    with localcontext(prec=3):
        assert calculate(wind_project(tmp_path / "p.toml", generated='"1234.567 MWh"')).reductions == Decimal(
            "617.2835"
        )


def test_floats_and_mismatched_units_are_refused():
    with pytest.raises(TypeError):
        constant(1) * 0.5
    with pytest.raises(TypeError):
        constant(0.5)
    with pytest.raises(UnitError):
        constant(1, "tCH4") + constant(1, "tCO2")


def test_a_comparison_is_recorded_with_its_outcome():
    with tracing() as trace:
        assert constant(900, "kW") < constant(1, "MW")
    assert [(str(left), relation, str(right), outcome) for left, relation, right, outcome in trace.comparisons] == [
        ("900 kW", "<", "1,000 kW", True)
    ]


def test_the_formula_keeps_its_brackets():
    a, b, c = (term(symbol, constant(number), "", ref="1") for symbol, number in (("a", 8), ("b", 4), ("c", -2)))
    builder = GraphBuilder()
    root = builder.add(term("x", (a - (b - c)) / (b * c) + (a / b) ** 2, "", ref="2"))
    graph = builder.build([], [])
    assert formula(graph, root) == "(a − (b − c)) / (b × c) + (a / b)^2"
    assert formula(graph, root, numbers=True) == "(8 − (4 − (-2))) / (4 × (-2)) + (8 / 4)^2"


@pytest.mark.parametrize(
    ("amount", "whole"), [("99.9999999999", 100), ("99.999999", 99), ("100.9", 100), ("-0.5", -1), ("1e40", 10**40)]
)
def test_whole_tonnes_round_to_six_places_and_then_down(amount, whole):
    assert whole_tonnes(Decimal(amount)) == whole


def test_numbers_as_text():
    assert [exact_text(Decimal(text)) for text in ("1E+3", "1.500", "-0.0", "1e-7")] == [
        "1000",
        "1.5",
        "0",
        "0.0000001",
    ]
    assert [show(Decimal(text)) for text in ("1234567.891", "100", "0.000123456789")] == [
        "1,234,567.89",
        "100",
        "0.0001234568",
    ]
