"""Relations that hold for the difference between a random plan and a result, in every methodology."""

from decimal import Decimal
from random import Random

import pytest

from mrvkit import calculate
from mrvkit.analysis import difference
from reference.methodologies import CASES
from reference.projects import as_planned, days_within, random_plan, report_on

pytestmark = pytest.mark.parametrize(("name", "seed"), [(name, seed) for name in CASES for seed in range(3)])


@pytest.fixture
def chance(name, seed):
    return Random(f"difference {name} {seed}")


@pytest.fixture
def plan(name, chance, tmp_path):
    return random_plan(chance, CASES[name], tmp_path / "plan", fewest_years=2)


@pytest.fixture
def compared(plan, tmp_path, registry):
    """Returns a report's calculation, and its difference from the plan."""
    file = plan.write(tmp_path / "plan.toml", "planned")
    planned = calculate(file, registry=registry)

    def compare(report):
        result = calculate(report.write(tmp_path / "report.toml", "monitored", file), registry=registry)
        found = difference(planned, result)
        assert abs(sum(change.tonnes or 0 for change in found.changes) - found.total) < Decimal("1e-6")
        return result, found

    return compare


def lines(found):
    return [change for change in found.changes if change.kind not in ("period", "setting", "version")]


def test_a_result_that_equals_its_plan_has_no_lines(plan, chance, compared, tmp_path):
    report = as_planned(chance, plan, days_within(chance, plan), tmp_path / "report")
    result, found = compared(report)
    assert lines(found) == []
    planned = sum(plan._replace(days=report.days).reductions_by_year().values())
    assert float(found.same_days[0]) == pytest.approx(planned, abs=max(float(result.baseline), 20_000) / 100)


def test_one_changed_input_gets_all_the_tonnes(plan, chance, compared, tmp_path):
    days, state = days_within(chance, plan), chance.getstate()
    before, _ = compared(as_planned(chance, plan, days, tmp_path / "report"))
    changed = Random(str(days[0])).choice(
        [name for name, each in plan.case.quantities.items() if each.monitored] or [""]
    )
    chance.setstate(state)
    after, found = compared(as_planned(chance, plan, days, tmp_path / "report", {changed: 0.97}))
    moved = float(after.reductions - before.reductions)
    assert [float(change.tonnes) for change in lines(found)] == pytest.approx([moved] * bool(changed), abs=1e-3)
    assert all(change.kind == "input" for change in lines(found))


def test_no_inherited_figure_and_no_equation_gets_tonnes(plan, chance, compared, tmp_path):
    result, found = compared(report_on(chance, plan, tmp_path / "report"))
    measured = {item.key for item in result.inputs if not item.inherited_from}
    assert {change.key for change in lines(found)} <= measured
