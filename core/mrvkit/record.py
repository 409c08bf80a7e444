"""The record of one calculation. It is the same whether just made or read back from a ledger."""

from __future__ import annotations

from datetime import date
from decimal import Decimal
from functools import cache
from typing import Any, Literal, get_args

import attrs
import cattrs
from cattrs.gen import make_dict_structure_fn, make_dict_unstructure_fn, override

from mrvkit.declarations.context import Project
from mrvkit.declarations.fields import Nature, Role
from mrvkit.declarations.plugin import BoundaryItem, Source
from mrvkit.errors import InputError, Problem
from mrvkit.files import Snapshot
from mrvkit.notices import Notice
from mrvkit.quantities.formula import formula
from mrvkit.quantities.graph import Graph, Node
from mrvkit.quantities.numbers import ZERO, exact_text, is_close, show, whole_tonnes
from mrvkit.quantities.operations import COMPUTED, LEAVES, RELATIONS
from mrvkit.quantities.period import Period
from mrvkit.quantities.trace import Check, Correction, Screening, Selected

RESULTS = ("baseline", "project_emissions", "leakage", "deductions", "reductions")


@attrs.frozen(kw_only=True)
class Used:
    """A methodology or a rule that took part."""

    id: str
    version: str
    title: str
    citation: str

    @property
    def pin(self) -> str:
        return f"{self.id}@{self.version}"


@attrs.frozen(kw_only=True)
class UsedTable(Used):
    """A factor table's header and the rows that were read. `name` is what it was asked for by."""

    name: str
    cells: tuple[tuple[str, ...], ...]
    file: str = ""


@attrs.frozen(kw_only=True)
class Code:
    """A Python package that took part, and the SHA-256 of its source."""

    package: str
    version: str
    digest: str


@attrs.frozen(kw_only=True, slots=False)  # a frozen class with slots is slower to make
class Input:
    """One input and its provenance. A quantity's `value` is exact, in `unit`; the graph's nodes have the same `key`."""

    key: str
    value: str
    origin: str  # "given", "default", or the key of a source of figures, such as "table" or "readings"
    role: Role
    description: str
    symbol: str = ""  # empty for a choice, a name or a date
    unit: str = ""
    source: str = ""
    evidence: tuple[str, ...] = ()
    uncertainty: str = ""
    capacity: str = ""  # as it was written
    method: str = ""
    frequency: str = ""
    readings: dict[str, Any] | None = None
    channels: tuple[str, ...] = ()  # for readings: each file's SHA-256, a colon, and what picks the meter in it
    label: str = ""  # of the list's item that it belongs to
    planned_allowed: str = ""
    part_of: str = ""  # the key of the figure that this is a year, a change, a capacity or a load factor of
    months: tuple[Decimal, ...] = ()  # for readings of an amount: each month's total
    inherited_from: str = ""  # the extended file that gives it
    nature: Nature | Literal[""] = ""  # empty for a setting, and in the entries of releases before 0.3.0
    for_period: bool = False  # of a yearly field: it is given for the period's own days, and not for one year


@attrs.frozen
class Emitted:
    source: Source
    node: int


@attrs.frozen
class Vintage:
    """One calendar year's part of the period."""

    year: int
    results: dict[str, int]  # the node of each of RESULTS


@attrs.frozen(kw_only=True, repr=False)
class Calculation:
    project: Project
    methodology: Used
    rules: tuple[Used, ...] = ()
    code: tuple[Code, ...]
    tables: tuple[UsedTable, ...] = ()
    inputs: tuple[Input, ...]
    checks: tuple[Check, ...] = ()
    boundary: tuple[BoundaryItem, ...]
    emissions: tuple[Emitted, ...]
    graph: Graph
    results: dict[str, int]  # the node of each of RESULTS
    vintages: tuple[Vintage, ...] = ()  # if the period has days in several years; the first release recorded none
    shared_by_days: tuple[str, ...] = ()  # the keys of the totals that do not say in which of those they arose
    by_twelve_months: tuple[Decimal, ...] = ()  # the reductions in each, if they were calculated and are no vintages
    warnings: tuple[str, ...] = ()
    alerts: tuple[str, ...] = ()  # those of the warnings which say that the figure is almost certainly wrong
    notices: tuple[Notice, ...] = ()  # the same warnings and alerts, as data
    screenings: tuple[Screening, ...] = ()
    selections: tuple[Selected, ...] = ()  # which items of a list were taken, and why
    corrections: tuple[Correction, ...] = ()  # those without which an earlier version gave another result
    files: tuple[Snapshot, ...] = attrs.field(default=(), eq=False, repr=False)  # not in the JSON: a ledger stores them
    # Nor is this. For each file that was read as a list, it has the places, such as "row 7", that gave no item.
    unused_rows: dict[str, frozenset[str]] = attrs.field(factory=dict, eq=False, repr=False)

    def result(self, name: str) -> Decimal:
        """Return one of RESULTS, in tCO2e."""
        value = self.graph.nodes[self.results[name]].value
        assert value is not None
        return value

    @property
    def baseline(self) -> Decimal:
        return self.result("baseline")

    @property
    def project_emissions(self) -> Decimal:
        return self.result("project_emissions")

    @property
    def leakage(self) -> Decimal:
        return self.result("leakage")

    @property
    def deductions(self) -> Decimal:
        return self.result("deductions")

    @property
    def reductions(self) -> Decimal:
        return self.result("reductions")

    @property
    def whole_tonnes(self) -> int:
        return whole_tonnes(self.reductions)

    def result_by_year(self, name: str) -> dict[int, Decimal]:
        """Return one of RESULTS in each calendar year. They add up exactly to the period's."""
        period, total = self.project.period, self.result(name)
        if not self.vintages:
            return period.shared_by_days(total)
        return period.by_year([self.graph.nodes[year.results[name]].value or ZERO for year in self.vintages], total)

    @property
    def by_year(self) -> dict[int, Decimal]:
        """The reductions in each calendar year."""
        return self.result_by_year("reductions")

    def reductions_in(self, period: Period) -> Decimal:
        """Return what it gives for these days: see `Period.amount_in`."""
        own = self.project.period
        return own.amount_in(period, own.finest_parts(self.by_year.values(), self.by_twelve_months))

    @property
    def is_shared_by_days(self) -> bool:
        """Whether `by_year` rests on a total that was shared between the years by their days."""
        period = self.project.period
        return bool(self.shared_by_days) or (not self.vintages and period.start.year != period.end.year)

    def names(self) -> dict[str, int]:
        """Return the graph's names, without the steps that only share the totals between calendar years."""
        names, nodes = self.graph.names(), self.graph.nodes
        if not self.vintages:
            return names
        years = {nodes[at].year for at in self.graph.beneath(self.results["reductions"])}
        return {name: at for name, at in names.items() if nodes[at].year in years}

    @property
    def notes(self) -> list[str]:
        """The readings of the text that this calculation relies on."""
        return list(dict.fromkeys(node.note for node in self.graph.nodes if node.note))

    def term(self, name: str) -> Node:
        """Return the term, input or factor with this name, as in "EG_p" or "PE_FC,i[natural-gas]"."""
        names = self.graph.names()
        found = [names[name]] if name in names else self.graph.find(name)
        if len(found) > 1 and not self._is_one_level(found):
            choices = ", ".join(other for other, position in names.items() if position in found)
            raise InputError(Problem("", f"several terms have the symbol '{name}'", f"name one of: {choices}"))
        return self.graph.nodes[found[0]]

    def _is_one_level(self, positions: list[int]) -> bool:
        """Return whether these are one term in several years, with the same value in each."""
        nodes = [self.graph.nodes[at] for at in positions]
        first = nodes[0]
        return len({node.year for node in nodes}) == len(nodes) and all(
            node.label == first.label and node.value is not None and is_close(node.value, first.value or ZERO)
            for node in nodes
        )

    def terms(self) -> list[dict[str, Any]]:
        """Return a record for each term, input and factor, in the order computed, as `pandas.DataFrame` takes them."""
        sources = {item.key: item.source for item in self.inputs}
        return [
            {
                "name": name,
                "kind": (node := self.graph.nodes[position]).op,
                "value": node.value,
                "unit": node.unit,
                "formula": formula(self.graph, position) if node.args else "",
                "ref": node.ref,
                "description": node.description,
                "key": node.key,
                "source": sources.get(node.key, node.source),
            }
            for name, position in self.names().items()
        ]

    def __repr__(self) -> str:
        return f"<Calculation of {self.project.id}, {self.project.period}: {show(self.reductions)} tCO2e>"

    def _repr_html_(self) -> str | None:
        """Return the table that a notebook shows. The package that draws it names itself in an entry point."""
        from importlib.metadata import entry_points

        return next((entry.load()(self) for entry in entry_points(group="mrvkit.notebook", name="html")), None)

    def summary(self) -> dict[str, Any]:
        """Return the result as `mrv calc --json` prints it."""
        return {
            "project": self.project.id,
            "methodology": self.methodology.id,
            "version": self.methodology.version,
            "stage": self.project.stage,
            "period": {"start": str(self.project.period.start), "end": str(self.project.period.end)},
            **{name: exact_text(self.result(name)) for name in RESULTS},
            "whole_tonnes": self.whole_tonnes,
            "by_year": {str(year): exact_text(amount) for year, amount in self.by_year.items()},
            "shared_by_days": self.is_shared_by_days,
            "alerts": list(self.alerts),
            "warnings": list(self.warnings),
            "notices": [notice.summary() for notice in self.notices],
        }

    def to_json(self) -> dict[str, Any]:
        data: dict[str, Any] = _converter().unstructure(self)
        return data

    @classmethod
    def from_json(cls, data: object) -> Calculation:
        """Raises ValueError unless this is a well-formed record: it may come from someone else's file."""
        try:
            calculation = _converter().structure(data, cls)
        except Exception as error:  # cattrs has no one type for what it refuses
            raise ValueError(f"a field is missing or has the wrong type ({error!r})") from None
        _check_shape(calculation)
        return calculation


_ARGUMENT_COUNTS = dict.fromkeys(("add", "subtract", "multiply", "divide", "power"), 2) | dict.fromkeys(
    ("exp", "ln", "convert", "total", "term"), 1
)


def _check_shape(calculation: Calculation) -> None:
    nodes = calculation.graph.nodes
    for position, node in enumerate(nodes):
        computable = (
            node.op in COMPUTED and node.args and len(node.args) == _ARGUMENT_COUNTS.get(node.op, len(node.args))
        )
        if (
            not (node.recorded is not None if node.op in LEAVES else computable and node.rows is None)
            or (node.op == "convert") != (node.scale is not None)
            or (node.value is None) != bool(node.interval)
            or not all(0 <= arg < position for arg in node.args)
        ):
            raise ValueError(f"node {position} is malformed")
    branches = calculation.graph.comparisons
    singles = [calculation.results.get(name, -1) for name in RESULTS] + [item.node for item in calculation.emissions]
    singles += [year.results.get(name, -1) for year in calculation.vintages for name in RESULTS]
    singles += [side for branch in branches for side in (branch.left, branch.right)]
    if not all(0 <= at < len(nodes) and nodes[at].value is not None for at in singles):
        raise ValueError("a result or a comparison names no node")
    period = calculation.project.period
    if calculation.vintages and [year.year for year in calculation.vintages] != [*period.shared_by_days(ZERO)]:
        raise ValueError("the vintages are not the period's years")
    for part in {node.year for node in nodes}:
        period.part_named(part)
    said = [(text, text in calculation.alerts) for text in calculation.warnings]
    if calculation.notices and (
        said != [(notice.text, notice.severity == "alert") for notice in calculation.notices]
        or not set(calculation.warnings).issuperset(calculation.alerts)
    ):
        raise ValueError("the notices are not the warnings and alerts")
    if not all(branch.relation in RELATIONS for branch in branches):
        raise ValueError("a comparison has an unknown relation")


def _exact_decimal(text: object, _: object) -> Decimal:
    if not isinstance(text, str) or not (number := Decimal(text)).is_finite() or abs(number.adjusted()) > 1100:
        raise ValueError(f"{text!r} is not a number as a ledger writes them")
    return number


def _nature(text: object, _: object) -> object:
    if text not in get_args(Nature):
        raise ValueError(f"{text!r} is not a nature")
    return text


@cache
def _converter() -> cattrs.Converter:
    converter = cattrs.Converter(
        omit_if_default=True, detailed_validation=False, unstruct_collection_overrides={tuple: list}
    )
    converter.register_unstructure_hook(Decimal, exact_text)
    converter.register_unstructure_hook_func(
        lambda kind: kind == tuple[Decimal, ...], lambda rows: [*map(exact_text, rows)]
    )
    converter.register_unstructure_hook_func(lambda kind: kind in (tuple[int, ...], tuple[str, ...]), list)
    converter.register_structure_hook(Decimal, _exact_decimal)
    converter.register_structure_hook_func(lambda kind: kind == Nature | Literal[""], _nature)
    converter.register_unstructure_hook(Notice, Notice.to_json)
    converter.register_structure_hook(Notice, lambda data, _: Notice.from_json(data))
    converter.register_unstructure_hook(date, date.isoformat)
    converter.register_structure_hook(date, lambda text, _: date.fromisoformat(text))
    no_files: dict[str, Any] = {"files": override(omit=True), "unused_rows": override(omit=True)}
    converter.register_unstructure_hook_factory(
        lambda kind: kind is Calculation, lambda kind: make_dict_unstructure_fn(kind, converter, **no_files)
    )
    converter.register_structure_hook_factory(
        lambda kind: kind is Calculation, lambda kind: make_dict_structure_fn(kind, converter, **no_files)
    )
    return converter
