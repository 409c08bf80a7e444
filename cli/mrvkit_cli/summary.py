"""A calculation's heading and totals, as `calc` and `explain` print them."""

from __future__ import annotations

from mrvkit import RESULTS, Calculation
from mrvkit_cli.output import say, tonnes

RESULT_TITLES = dict(
    zip(RESULTS, ("Baseline", "Project emissions", "Leakage", "Deductions", "Reductions"), strict=True)
)


def print_summary(calculation: Calculation) -> None:
    project, methodology = calculation.project, calculation.methodology
    say(f"{project.id}: {project.name}" if project.name else project.id, bold=True)
    say(f"{methodology.pin}, {project.stage}, {project.period}")
    figures = {name: tonnes(calculation.result(name)) for name in RESULTS}
    width = max(map(len, figures.values()))
    for name, sign in zip(RESULTS, " ---=", strict=True):
        say(f"  {sign} {RESULT_TITLES[name]:<18} {figures[name]:>{width}} tCO2e", bold=name == "reductions")
