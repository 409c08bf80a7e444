"""The whole contract between mrvkit and a plugin.

Six hooks register things, and are called on every plugin in the entry-point group `mrvkit`. Six calculate, in the
order given here, and a last one looks for slips. These are called only on the methodology and the rules that a project
file names. Each gets its own `inputs`, and none sees what another returned. An implementation names only the arguments
that it needs.

    reductions = baseline - project emissions - leakage - deductions
"""

# mypy: disable-error-code="empty-body"

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

import pluggy

from mrvkit.declarations.context import Context
from mrvkit.declarations.plugin import BoundaryItem, Emission, Methodology, Results, Rule
from mrvkit.declarations.readers import FigureSource, MeterFormat, ProjectFormat
from mrvkit.declarations.tables import FactorTable
from mrvkit.quantities.trace import Check
from mrvkit.quantities.value import Value

PROJECT_NAME = "mrvkit"
hookspec = pluggy.HookspecMarker(PROJECT_NAME)
hookimpl = pluggy.HookimplMarker(PROJECT_NAME)


@hookspec
def register_methodologies() -> Iterable[Methodology]:
    """The methodologies that this plugin provides."""


@hookspec
def register_rules() -> Iterable[Rule]:
    """The rules that this plugin provides, for use with any methodology."""


@hookspec
def register_factor_tables() -> Iterable[FactorTable]:
    """The tables of factors that this plugin provides."""


@hookspec
def register_figure_sources() -> Iterable[FigureSource]:
    """The sources of figures that this plugin provides. Each owns one key, as in `{ readings = "meter.csv" }`."""


@hookspec
def register_project_formats() -> Iterable[ProjectFormat]:
    """The formats of project file that this plugin reads, beside TOML. Each owns some endings of file names."""


@hookspec
def register_meter_formats() -> Iterable[MeterFormat]:
    """The formats of meter file that this plugin reads. A project file names one, as in `format = "nem12"`."""


@hookspec
def applicability(inputs: Any, context: Context) -> Iterable[Check]:
    """Each condition that the project must meet. If any fails, all that fail are named and nothing is recorded."""


@hookspec
def boundary(inputs: Any, context: Context) -> Iterable[BoundaryItem]:
    """Each source and gas, included or excluded, with the reason. Only an included source may emit."""


@hookspec
def baseline(inputs: Any, context: Context) -> Iterable[Emission]:
    """What would have been emitted in the period without the project, from sources whose scope is "baseline"."""


@hookspec
def project_emissions(inputs: Any, context: Context) -> Iterable[Emission]:
    """What the project emits in the period, from sources whose scope is "project"."""


@hookspec
def leakage(inputs: Any, context: Context) -> Iterable[Emission]:
    """What the project causes to be emitted outside its boundary, from sources whose scope is "leakage"."""


@hookspec
def deductions(inputs: Any, context: Context, net: Value) -> Iterable[Value]:
    """Terms in tCO2e, none negative, to take off the claim.

    `net` is baseline less project emissions and leakage. It is the same for every rule, so their order cannot matter.
    """


@hookspec
def plausibility(inputs: Any, context: Context, results: Results) -> None:
    """Looks for slips in a finished calculation, with `context.screen`. Nothing that it does changes a figure."""
