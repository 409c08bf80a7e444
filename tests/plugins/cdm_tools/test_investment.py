"""TOOL27 para 6, 16 and 28, under ACM0012. At 12% the annuity factor is 7.4694 for 20 years."""

import tomllib

import pytest
from pytest import approx

from grid_support import warned
from mrvkit import Document, Files, NotEligible, calculate, calculate_from
from support import ROOT

FAULTS = ROOT / "tests" / "faults"
BUILT = {"capital": 12000}
EARNING = {"revenue": 1300, "costs": 200}
EQUITY = {"tool": "tool27", "cost_of_equity": "14 %"}
WACC = EQUITY | {"cost_of_debt": "12 %", "tax_rate": "25 %"}


@pytest.fixture
def run(registry, tmp_path):
    def run(steps=None, **investment):
        text = (FAULTS / "cdm-tool27-zeros-count-as-operation" / "project.toml").read_text(encoding="utf-8")
        content = tomllib.loads(text)
        content["inputs"]["investment"] |= {"cash_flows": [BUILT, {"years": 20, **EARNING}], **investment}
        content["inputs"]["additionality"] |= steps or {}
        return calculate_from(Document("p.toml", content), Files.in_folder(tmp_path), registry=registry)

    return run


def refusal(call, *args, **keys):
    """The words, and the ids of the corrections."""
    with pytest.raises(NotEligible) as raised:
        call(*args, **keys)
    return " ".join(raised.value.messages()), [correction.id for correction in raised.value.corrections]


@pytest.mark.parametrize(
    ("folder", "words", "correction"),
    [
        ("zeros-count-as-operation", "17 of 20 years of operation", "operating-years"),
        ("project-irr-against-equity", "core_benchmark is a cost of equity", "project-benchmark"),
        ("alternative-not-varied", "attractive at the alternatives' costs +10%", "alternatives-varied"),
    ],
)
def test_the_faults_are_refused(registry, folder, words, correction):
    said, corrections = refusal(calculate, FAULTS / f"cdm-tool27-{folder}" / "project.toml", registry=registry)
    assert words in said and corrections == [correction]


@pytest.mark.parametrize(
    ("flows", "years"),
    [
        ([BUILT, {"years": 17, **EARNING}, {"years": 3, "revenue": 0, "costs": 0}], 17),
        ([BUILT, {"years": 17, **EARNING}, {"years": 3}], 17),
        ([BUILT, EARNING, {"years": 3, "revenue": 0}, {"years": 16, **EARNING}], 17),
        ([{"years": 3, "capital": 4000, "costs": 50}, {"years": 17, **EARNING}], 17),
        ([BUILT, {"years": 19, **EARNING}, {"costs": 500}], 19),
        ([{"years": 3, "capital": 4000, "costs": 0}, {"years": 17, "costs": 200}], 17),
        ([BUILT, {"years": 9, **EARNING}, {"fair_value": 4000}], 9),
    ],
)
def test_years_without_operation_do_not_count(run, flows, years):
    said, corrections = refusal(run, cash_flows=flows)
    assert f"{years} of 20 years" in said and corrections == ["operating-years"]


@pytest.mark.parametrize(
    "flows",
    [
        [{"years": 3, "capital": 4000, "revenue": 0, "costs": 0}, {"years": 20, **EARNING}],
        [BUILT, {"years": 9, **EARNING}, {"costs": 900}, {"years": 10, **EARNING}],
        [BUILT, {"years": 19, "costs": 200}, {"costs": 200, "revenue": 500}],
        [BUILT, {"years": 20, "costs": 0}],
    ],
)
def test_twenty_years_of_operation_pass(run, flows):
    assert not run(cash_flows=flows).corrections


def test_a_fair_value_of_zero(run):
    assert warned(run(cash_flows=[BUILT, {"years": 12, **EARNING}, {"fair_value": 0}]), "operate for 8 more years")


@pytest.mark.parametrize(
    "keys",
    [
        {"core_benchmark": {"tool": "tool27", "risk_free_rate": "5 %", "beta": 1, "market_return": "14 %"}},
        {"core_benchmark": EQUITY | {"inflation": "2 %"}},
        {"core_benchmark": {"by_year": {"2024": EQUITY}}},
        {"core_benchmark": WACC, "power_benchmark": EQUITY, "captive_share": "50 %"},
        {"core_benchmark": EQUITY, "alternatives": [{"name": "Nothing", "cash_flows": [{"capital": 0}]}]},
    ],
)
def test_a_project_irr_against_a_cost_of_equity(run, keys):
    said, corrections = refusal(run, **keys)
    assert "is a cost of equity" in said and corrections == ["project-benchmark"]


def test_an_equity_irr_against_a_wacc(run):
    assert "has a cost of debt in it" in refusal(run, irr="equity", core_benchmark=WACC)[0]


@pytest.mark.parametrize(
    ("keys", "percent"),
    [
        ({"core_benchmark": WACC}, 11.5),
        ({"core_benchmark": EQUITY | {"debt_share": 0}}, 14),
        ({"core_benchmark": WACC | {"debt_share": 0}}, 14),
        ({"core_benchmark": EQUITY, "irr": "equity"}, 14),
        ({"power_benchmark": EQUITY}, 12),
    ],
)
def test_a_benchmark_that_suits(run, keys, percent):
    result = run(**keys)
    assert result.term("r_benchmark").value == percent and not result.corrections


def test_barriers_stand_in_for_an_analysis_with_the_wrong_benchmark(run):
    steps = {
        "alternatives": [{"name": "Buy the power", "lawful": True, "prevented": False}],
        "barriers": [{"name": "No bank lends for it", "kind": "investment", "alleviated": True}],
    }
    assert warned(run(steps, core_benchmark=EQUITY), "rests on the other step, because this fails. A project IRR")


@pytest.fixture
def compare(run):
    """The project's NPV is -10,000 - 400 x 7.4694 = -12,988, and at best -11,988 with 10% less capital."""

    def compare(*designs, **keys):
        alternatives = [{"name": f"D{at}", "cash_flows": flows} for at, flows in enumerate(designs, 1)]
        return run(cash_flows=[{"capital": 10000}, {"years": 20, "costs": 400}], alternatives=alternatives, **keys)

    return compare


def buying(costs, years=20, **more):
    return [{"capital": 0}, {"years": years, "costs": costs, **more}]


@pytest.mark.parametrize(
    ("designs", "words"),
    [
        ([[{"capital": 11900}]], "capital +10%"),  # -13,090
        ([buying(4000, revenue=2600)], "costs +10%"),  # -10,457, then -13,445
        ([[{"capital": 9000}, {"years": 20, "revenue": 3000, "costs": 3300}]], "revenue -10%"),  # -13,482
        ([buying(1590), buying(1595)], "costs +10%"),  # -13,064 and -13,105
    ],
)
def test_a_varied_alternative_overturns_the_analysis(compare, designs, words):
    said, corrections = refusal(compare, *designs)
    assert f"the alternatives' {words}" in said and corrections == ["alternatives-varied"]


def test_an_alternative_that_stays_better(compare):
    result = compare(buying(1590), buying(1000))
    assert float(result.term("NPV[D2, costs +10%]").value) == approx(-1100 * 7.4694, rel=1e-5)
    assert not result.corrections


def test_a_variation_of_an_alternative_may_be_unlikely(compare):
    assert warned(compare(buying(1590), unlikely_because="The tariff is fixed"), "at the alternatives' costs +10%")


@pytest.mark.parametrize(
    "designs",
    [
        [buying(1800, 10)],  # -10,170, but -13,445 over 20 years
        [[*buying(1800, 10), {"years": 10, "costs": 0}]],
        [[*buying(1800, 10), {"fair_value": 0}]],
        [buying(1800, 10), buying(1800)],
    ],
)
def test_an_alternative_whose_costs_end_early(compare, designs):
    said, corrections = refusal(compare, *designs)
    assert "'D1' covers 10 years of operation, and the project covers 20" in said
    assert corrections == ["short-alternative"]


@pytest.mark.parametrize(
    ("designs", "words"),
    [
        ([buying(1800, 10), buying(1000)], "cannot show that the project is unattractive"),
        ([buying(100, 10, revenue=200)], "unless their lifetimes differ"),
        ([buying(1000, 25)], "covers 25 years of operation"),
    ],
)
def test_other_years_that_do_not_decide_are_a_warning(compare, designs, words):
    assert warned(compare(*designs), words)
