"""Random plans and monitored periods of every methodology, against the texts' formulas day by day."""

from random import Random

import pytest

from mrvkit import calculate
from reference.methodologies import CASES
from reference.projects import random_plan, random_report, report_on

pytestmark = pytest.mark.parametrize(("name", "seed"), [(name, seed) for name in CASES for seed in range(3)])


def agrees(project, result):
    expected, size = project.reductions_by_year(), float(abs(result.baseline) + result.project_emissions)
    # A leap day has no share of a yearly figure, but it has its factor. That moves less than a day's change of factor.
    within = 3e-4 * max(size, 20_000) if project.has_leap_day else 1e-7 * size
    assert float(result.reductions) == pytest.approx(sum(expected.values()), abs=within)
    if project.has_leap_day and project.case.whole_years:
        within = size / 365  # where nothing varies, these divide twelve months by their own days
    if project.case.has_vintages:
        assert {year: float(tonnes) for year, tonnes in result.by_year.items()} == pytest.approx(expected, abs=within)
    assert result.alerts == ()


def test_a_monitored_period(name, seed, tmp_path, registry):
    report = random_report(Random(f"{name} {seed}"), CASES[name], tmp_path / "report")
    agrees(report, calculate(report.write(tmp_path / "report.toml", "monitored"), registry=registry))


def test_a_plan(name, seed, tmp_path, registry):
    plan = random_plan(Random(f"{name} {seed}"), CASES[name], tmp_path / "plan")
    agrees(plan, calculate(plan.write(tmp_path / "plan.toml", "planned"), registry=registry))


def test_a_period_that_takes_its_fixed_figures_from_a_plan(name, seed, tmp_path, registry):
    chance = Random(f"{name} {seed}")
    plan = random_plan(chance, CASES[name], tmp_path / "plan", fewest_years=2)
    report, plan_file = report_on(chance, plan, tmp_path / "report"), plan.write(tmp_path / "plan.toml", "planned")
    agrees(report, calculate(report.write(tmp_path / "report.toml", "monitored", plan_file), registry=registry))
