"""A calculation's heading and totals, as `calc` and `explain` print them."""

from __future__ import annotations

from collections.abc import Sequence

from mrvkit import RESULTS, Calculation
from mrvkit_cli.output import say_lines, tonnes

RESULT_TITLES = dict(
    zip(RESULTS, ("Baseline", "Project emissions", "Leakage", "Deductions", "Reductions"), strict=True)
)


def summary_lines(calculation: Calculation) -> list[str]:
    project = calculation.project
    figures = {name: tonnes(calculation.result(name)) for name in RESULTS}
    width = max(map(len, figures.values()))
    return [
        f"{project.id}: {project.name}" if project.name else project.id,
        f"{calculation.methodology.pin}, {project.stage}, {project.period}",
        *(
            f"  {sign} {RESULT_TITLES[name]:<18} {figures[name]:>{width}} tCO2e"
            for name, sign in zip(RESULTS, " ---=", strict=True)
        ),
    ]


def print_summary_lines(lines: Sequence[str], *after: str) -> None:
    say_lines([*lines, *after], bold=(0, len(lines) - 1))


def print_summary(calculation: Calculation) -> None:
    print_summary_lines(summary_lines(calculation))
