"""Calculates greenhouse gas reductions under a published methodology, as a graph that is its own audit trail.

What a methodology or a program needs is exported here. A plugin that reads files also has `mrvkit.parsing`.
"""

from mrvkit.declarations.context import Context
from mrvkit.declarations.fields import (
    ANY_UNIT,
    EFFICIENCY,
    FRACTION,
    NOT_NEGATIVE,
    POSITIVE,
    SIGNED,
    Default,
    Need,
    Range,
    fixed,
    monitored,
    setting,
)
from mrvkit.declarations.plugin import BoundaryItem, Emission, Methodology, NotEligible, Results, Rule, Source, Totals
from mrvkit.declarations.readers import (
    Channel,
    Document,
    FigureRequest,
    FigureSource,
    Fill,
    ListField,
    ListItem,
    ListRequest,
    Meter,
    MeterFormat,
    ProjectFormat,
)
from mrvkit.declarations.selection import Selection, may_go_unused
from mrvkit.declarations.tables import FactorTable, Limit, Row
from mrvkit.declarations.validation import at_most_one, consult, exactly_one, forbid, is_given, key_of, refuse, required
from mrvkit.engine.calculation import Overrides, calculate, calculate_from
from mrvkit.errors import InputError, MrvError, PluginError, Problem, Refused, UnitError
from mrvkit.files import Files, Snapshot
from mrvkit.hooks import hookimpl
from mrvkit.notices import Days, Notice
from mrvkit.quantities.averages import each_reading, while_running
from mrvkit.quantities.formula import formula
from mrvkit.quantities.graph import Graph, Node
from mrvkit.quantities.numbers import from_float, show
from mrvkit.quantities.period import Period, Window, figure_for
from mrvkit.quantities.plausibility import Plausible
from mrvkit.quantities.series import average, by_interval, during, resolution_of, together, total
from mrvkit.quantities.terms import Note, add_up, cited, constant, exp, ln, lookup, maximum, mean, minimum, term
from mrvkit.quantities.trace import Check, Correction, Screening, Selected, SelectedItem
from mrvkit.quantities.value import Interval, Value
from mrvkit.record import RESULTS, Calculation, Input, Vintage
from mrvkit.registry import Registry
from mrvkit.version import __version__

__all__ = [
    "ANY_UNIT",
    "EFFICIENCY",
    "FRACTION",
    "NOT_NEGATIVE",
    "POSITIVE",
    "RESULTS",
    "SIGNED",
    "BoundaryItem",
    "Calculation",
    "Channel",
    "Check",
    "Context",
    "Correction",
    "Days",
    "Default",
    "Document",
    "Emission",
    "FactorTable",
    "FigureRequest",
    "FigureSource",
    "Files",
    "Fill",
    "Graph",
    "Input",
    "InputError",
    "Interval",
    "Limit",
    "ListField",
    "ListItem",
    "ListRequest",
    "Meter",
    "MeterFormat",
    "Methodology",
    "MrvError",
    "Need",
    "Node",
    "NotEligible",
    "Note",
    "Notice",
    "Overrides",
    "Period",
    "Plausible",
    "PluginError",
    "Problem",
    "ProjectFormat",
    "Range",
    "Refused",
    "Registry",
    "Results",
    "Row",
    "Rule",
    "Screening",
    "Selected",
    "SelectedItem",
    "Selection",
    "Snapshot",
    "Source",
    "Totals",
    "UnitError",
    "Value",
    "Vintage",
    "Window",
    "__version__",
    "add_up",
    "at_most_one",
    "average",
    "by_interval",
    "calculate",
    "calculate_from",
    "cited",
    "constant",
    "consult",
    "during",
    "each_reading",
    "exactly_one",
    "exp",
    "figure_for",
    "fixed",
    "forbid",
    "formula",
    "from_float",
    "hookimpl",
    "is_given",
    "key_of",
    "ln",
    "lookup",
    "maximum",
    "may_go_unused",
    "mean",
    "minimum",
    "monitored",
    "refuse",
    "required",
    "resolution_of",
    "setting",
    "show",
    "term",
    "together",
    "total",
    "while_running",
]
