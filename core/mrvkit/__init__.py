"""Calculates greenhouse gas reductions under a published methodology, as a graph that is its own audit trail.

Everything that a plugin or a program needs is exported here.
"""

from mrvkit.averages import each_reading, while_running
from mrvkit.calculation import RESULTS, Calculation, Input
from mrvkit.context import Context
from mrvkit.engine import Overrides, calculate, calculate_from
from mrvkit.errors import InputError, MrvError, NotEligible, PluginError, Problem, Refused, UnitError
from mrvkit.fields import (
    ANY_UNIT,
    EFFICIENCY,
    FRACTION,
    NOT_NEGATIVE,
    POSITIVE,
    SIGNED,
    Default,
    Range,
    fixed,
    monitored,
    setting,
)
from mrvkit.files import Files
from mrvkit.formula import formula
from mrvkit.graph import Graph, Node
from mrvkit.hooks import hookimpl
from mrvkit.numbers import from_float, show
from mrvkit.period import Interval, Period, Window
from mrvkit.plugin import BoundaryItem, Check, Emission, Methodology, Note, Rule, Source, Totals
from mrvkit.registry import Registry
from mrvkit.series import average, by_interval, during, resolution_of, together, total
from mrvkit.tables import FactorTable, Limit, Row
from mrvkit.terms import add_up, cited, constant, exp, ln, lookup, maximum, mean, minimum, term
from mrvkit.trace import Correction
from mrvkit.validation import at_most_one, consult, exactly_one, forbid, is_given, key_of, refuse, required
from mrvkit.value import Value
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
    "Check",
    "Context",
    "Correction",
    "Default",
    "Emission",
    "FactorTable",
    "Files",
    "Graph",
    "Input",
    "InputError",
    "Interval",
    "Limit",
    "Methodology",
    "MrvError",
    "Node",
    "NotEligible",
    "Note",
    "Overrides",
    "Period",
    "PluginError",
    "Problem",
    "Range",
    "Refused",
    "Registry",
    "Row",
    "Rule",
    "Source",
    "Totals",
    "UnitError",
    "Value",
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
