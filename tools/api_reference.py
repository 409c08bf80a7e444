"""The generated parts of hooks.md and upgrading.md."""

import ast
import inspect
import json
import re
import textwrap
from collections.abc import Iterator
from typing import Any, Literal, get_args, get_origin

import attrs

import mrvkit
import mrvkit_testing
from mrvkit import hooks, parsing
from mrvkit.declarations import fields
from mrvkit.quantities.corrections import CORRECTIONS
from mrvkit_cdm.tool07 import CORRECTIONS as OF_TOOL07
from mrvkit_readings.corrections import CORRECTIONS as OF_READINGS

# For the names whose source needs no docstring.
_SUMMARIES = {
    "Calculation": "The record of one calculation: its results, inputs and graph.",
    "Case": "One `[[case]]` of a file of cases.",
    "Context": "What a hook may know beside its inputs.",
    "Graph": "A finished calculation as plain data, which recomputes with no plugin.",
    "Row": "A row of a factor table, from `context.row`.",
    "Context.find_row": "As `row`, but None if the table has no such row.",
    "Context.stage": "Whether the file is `planned` or `monitored`.",
    "Period.day_count": "The number of its days, as an integer.",
    "Period.days": "Its length in days, as a `Value`.",
    "Period.hours": "Its length in hours, as a `Value`.",
    "Period.is_year": "Whether it is exactly twelve months long.",
    "Period.span": "Its first instant, and the instant after its end.",
    "Period.window": "The whole period as a `Window`.",
    "Source.excluded": "For `boundary`: this source is not counted, for this reason.",
    "Source.included": "For `boundary`: this source is counted, for this reason.",
    "Value.to": "The same quantity in another unit.",
    "exactly_one": "As `at_most_one`, but one must be given.",
    "exp": "The exponential of a plain number.",
    "ln": "The natural logarithm of a plain number.",
    "maximum": "The largest of values of one kind.",
    "mean": "The mean of values of one kind.",
    "minimum": "The smallest of values of one kind.",
}
_SPELLED_OUT = (
    mrvkit.Value,
    mrvkit.Context,
    mrvkit.Period,
    mrvkit.Row,
    mrvkit.Source,
    mrvkit.Results,
    mrvkit.Selection,
    mrvkit.FigureRequest,
    mrvkit.Meter,
)


def _table(headings: list[str], rows: list[list[str]]) -> str:
    lines = [headings, ["---"] * len(headings), *rows]
    return "\n".join("| " + " | ".join(cell.replace("|", "\\|") for cell in line) + " |" for line in lines)


def _signature(function: Any) -> str:
    definition = ast.parse(textwrap.dedent(inspect.getsource(function))).body[0]
    assert isinstance(definition, ast.FunctionDef) and definition.returns
    arguments = re.sub(r"^self(, )?", "", ast.unparse(definition.args))
    return f"`{definition.name}({arguments}) -> {ast.unparse(definition.returns)}`"


def _summary(name: str, item: object) -> str:
    return " ".join((item.__doc__ or _SUMMARIES.get(name, "")).split())


def hook_reference() -> str:
    specs = {name: hook for name, hook in vars(hooks).items() if hasattr(hook, "mrvkit_spec")}
    sections = [f"### {name}\n\n{_signature(hook)}\n\n{inspect.getdoc(hook)}" for name, hook in specs.items()]
    return "\n\n".join([(inspect.getdoc(hooks) or "").partition("\n\n")[2], *sections])


def _attributes(kind: type) -> list[tuple[str, str, str]]:
    """The name, the type and the comment of each public attribute that has a comment."""
    found = re.findall(r"^    ([a-z]\w*): (.*?)  # (.*)$", inspect.getsource(kind), re.MULTILINE)
    return [(name, annotation, meaning[0].upper() + meaning[1:]) for name, annotation, meaning in found]


def field_options() -> str:
    rows = [[f"`{name}`", f"`{kind}`", meaning] for name, kind, meaning in _attributes(fields.Options)]
    return _table(["Option", "Type", "Meaning"], rows)


def _constructor(name: str, kind: type) -> str:
    names = [field.name for field in attrs.fields(kind)] if attrs.has(kind) else []
    shown = names and len(names) < 9 and not names[0].startswith("_")
    return f"`{name}({', '.join(names)})`" if shown else f"`{name}`"


def _members(kind: type) -> Iterator[list[str]]:
    for name, annotation, meaning in _attributes(kind):
        yield [f"`{name}: {annotation}`", f"{meaning}."]
    for name, member in vars(kind).items():
        if not name.startswith("_") and (inspect.isfunction(member) or isinstance(member, property)):
            duty = "**A subclass must define this.** " if getattr(member, "__isabstractmethod__", False) else ""
            summary = _summary(f"{kind.__name__}.{name}", member)
            yield [_signature(member) if inspect.isfunction(member) else f"`{name}`", duty + summary]


def _constant(name: str, item: object) -> str:
    """A type that is a choice of words is shown with them."""
    choices = get_args(item) if get_origin(item) is Literal else ()
    return f"`{name}`" + (f" ({', '.join(f'`{json.dumps(choice)}`' for choice in choices)})" if choices else "")


def public_names() -> str:
    parts = []
    for package in (mrvkit, parsing, mrvkit_testing):
        items = {name: getattr(package, name) for name in package.__all__}
        functions = {name: item for name, item in items.items() if inspect.isfunction(item)}
        classes = {name: item for name, item in items.items() if inspect.isclass(item)}
        parts += [
            f"### `{package.__name__}`",
            _table(["Function", "What it does"], [[_signature(f), _summary(name, f)] for name, f in functions.items()]),
            _table(
                ["Class", "What it is"], [[_constructor(name, c), _summary(name, c)] for name, c in classes.items()]
            ),
        ]
        if others := [_constant(name, item) for name, item in items.items() if name not in functions | classes]:
            parts.append(f"Also: {', '.join(others)}.")
    for kind in _SPELLED_OUT:
        parts += [f"### Members of `{kind.__name__}`", _table(["Member", "Remarks"], list(_members(kind)))]
    return "\n\n".join(parts).replace("]]]", "]] ]")  # three brackets would end cog's block


def corrections() -> str:
    registry = mrvkit.Registry.installed()
    places: dict[mrvkit.Correction, list[str]] = {correction: ["All"] for correction in CORRECTIONS}
    places |= {correction: ["All, with meter readings"] for correction in OF_READINGS}
    places |= {correction: ["All, with a factor from TOOL07"] for correction in OF_TOOL07}
    declared: list[mrvkit.Methodology | mrvkit.Rule] = [*registry.methodologies, *registry.rules]
    for item in declared:
        for correction in registry.load(item).corrections:
            places.setdefault(correction, []).append(f"`{item.id}`")
    rows = [[f"`{correction.id}`", ", ".join(ids), correction.summary] for correction, ids in places.items()]
    return _table(["Correction", "Methodologies", "What is done now"], rows)
