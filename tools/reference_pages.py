"""Writes docs/methodologies: a reference page for each built-in methodology, rule and CDM tool, and their index.

Inputs and readings come from the declarations. Checks, boundaries, defaults and equations are collected by running
tests/cases and examples, so a page shows what the code does. With --check, nothing is written, and the exit code is 1
if a page is stale or left over.
"""

from __future__ import annotations

import argparse
import importlib
import re
import sys
import tomllib
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence

from mrvkit import (
    ANY_UNIT,
    NOT_NEGATIVE,
    Methodology,
    MrvError,
    Registry,
    Rule,
    calculate,
)
from mrvkit.declarations.fields import Field, fields_of, walk_fields
from mrvkit_factors.fuels import Fuel
from observed import ANY_NUMBER, EXAMPLES, ROOT, Cells, Seen, distinct_forms, observe, opening
from tool_pages import TOOLS, Tool

PAGES = ROOT / "docs" / "methodologies"
BANNER = "<!-- Written by `make docs`. Change the declarations or the cases, and run it again. -->"
FUEL_KEYS = "[fuel keys](../factors.md#fuels)"
NATURES = {
    "amount": "An amount: it adds up over time",
    "level": "A level: it does not grow with time",
    "yearly": "For a year, whatever the period",
}
HOW_TO_READ = f"""\
These are the equations as mrvkit calculates them. Read them as follows:

- If one row has several formulas, a project uses one of them. A sum includes only the parts that the project has.
- Σ, mean, min and max run over a list or over readings. {ANY_NUMBER} is a number that varies, such as an age.
- `× D_p / 365 d` scales a yearly figure to a period of D_p days.
  Nothing is scaled if the period is twelve months, or if the figure was given for the period itself.
- A term `X,weighted` is the average of X's readings, weighted by the amount that X multiplies. It takes the place of X
  wherever both are [readings](../readings.md#averages).
- Conversions of units and a fuel's density are left out.
- Leakage and deductions are zero unless they are shown here, or a [rule](README.md#rules) adds them."""
OUR_READINGS = "The table says how mrvkit reads each. These readings are ours, and not the publisher's."
LONGEST_CELL = 700
KINDS = {"bool": "`true` or `false`", "int": "whole number", "str": "text", "date": "date", "datetime": "date and time"}


def _text(words: str) -> str:
    """Plain words as Markdown, where only `code` keeps its meaning."""
    parts = words.split("`")
    parts[::2] = [re.sub(r"([*<\[])", r"\\\1", part) for part in parts[::2]]
    return "`".join(parts)


def _code(text: str) -> str:
    return f"`{text}`" if text else ""


def _sentences(parts: Iterable[str]) -> str:
    return ". ".join(part.rstrip(".") for part in parts if part)


def _table(header: Cells, rows: Iterable[Sequence[str]]) -> str:
    """Without the columns that are empty; nothing at all if there are no rows."""
    body = list(dict.fromkeys(map(tuple, rows)))
    used = [column for column in range(len(header)) if any(row[column] for row in body)]
    lines = [[row[column].replace("|", "\\|") for column in used] for row in (header, ("---",) * len(header), *body)]
    return "\n".join(f"| {' | '.join(line)} |" for line in lines) if body else ""


def _section(title: str, body: str, lead: str = "", level: int = 2) -> str:
    return "\n\n".join(filter(None, [f"{'#' * level} {title}", lead, body])) if body else ""


def _anchor(heading: str) -> str:
    return "#" + re.sub(r"\W", "", heading)


def _is_fuel(kind: object) -> bool:
    return isinstance(kind, type) and issubclass(kind, Fuel)


def _takes(field: Field, described_at: str) -> str:
    spec = field.spec
    if field.type is Fuel:
        kind = f"a fuel's name, or {FUEL_KEYS}"
    elif field.is_table:
        kind = f"[table]({_anchor(described_at)})"
    elif field.is_quantity:
        kind = ", ".join({"": "number", ANY_UNIT: "any unit"}.get(unit, unit) for unit in spec.units)
    else:
        kind = ", ".join(_code(str(choice)) for choice in field.choices) or KINDS[field.type.__name__]
    if spec.within != NOT_NEGATIVE:
        limits = re.sub(r"at least (\S+) and at most", r"\1 to", str(spec.within))
        kind += f"; {limits or 'may be negative'}"
    return f"list: {kind}" if field.is_list else kind


def _input_row(field: Field, described_at: str) -> Cells:
    spec, default = field.spec, field.spec.default
    if field.is_quantity and default is not None:
        unit = "" if spec.units[0] == ANY_UNIT else spec.units[0]
        needed = f"{default.number} {unit}".rstrip() + f" ({_text(default.source)})"
    elif default is not None:
        needed = _code(str(default).lower() if isinstance(default, bool) else str(default))
    else:
        needed = "**required**" if field.required else ""
    about = [
        spec.description,
        NATURES.get(spec.declared_nature or "", ""),
        "Only for the record: it changes no figure" if spec.for_record else "",
        "Your own value needs a rational explanation as its `source`" if spec.justify else "",
    ]
    monitoring = [spec.method or "Yes", spec.frequency]
    if spec.planned_allowed:
        monitoring.append(f"A planned figure may stand in ({spec.planned_allowed})")
    monitored = _text(_sentences(monitoring)) if spec.role == "monitored" else ""
    return (
        _code(field.name),
        _code(spec.symbol),
        _text(_sentences(about)),
        _takes(field, described_at),
        needed,
        monitored,
    )


def _places(inputs: type) -> dict[type, str]:
    """Each kind of table within the inputs, and the shortest key that it is found at."""
    keys: dict[type, list[str]] = defaultdict(list)
    for key, field in walk_fields(inputs):
        if field.is_table and field.type is not Fuel:
            keys[field.type].append(key + ("[]" if field.is_list else ""))
    shortest = {kind: min(found, key=lambda key: key.count(".")) for kind, found in keys.items()}
    order = [key for key, _ in walk_fields(inputs)]
    return dict(sorted(shortest.items(), key=lambda place: order.index(place[1].removesuffix("[]"))))


def _keys_table(fields: Iterable[Field], places: dict[type, str]) -> str:
    header = ("Key", "Symbol", "Meaning", "Takes", "Default", "Monitored by")
    return _table(header, (_input_row(field, places.get(field.type, "")) for field in fields))


def _inner_tables(places: dict[type, str]) -> Iterator[str]:
    """Keys that a table shares with an earlier one are named, and not described again."""
    described: dict[str, list[Field]] = {}
    for kind, place in places.items():
        own = [field for field in fields_of(kind) if not (_is_fuel(kind) and field in fields_of(Fuel))]
        lead = [f"It takes the {FUEL_KEYS}."] if _is_fuel(kind) else []
        for earlier, theirs in described.items():
            if len(shared := [field for field in own if field in theirs]) > 2:
                names = ", ".join(_code(field.name) for field in shared)
                lead.append(f"It takes {names}, as [{_code(earlier)}]({_anchor(earlier)}) does.")
                own = [field for field in own if field not in shared]
        if shorthand := getattr(kind, "shorthand", None):
            lead.append(f"If you write only a text in place of this table, it is taken as `{shorthand}`.")
        described[place] = own
        yield _section(_code(place), "\n\n".join(filter(None, [" ".join(lead), _keys_table(own, places)])), level=3)


def inputs_section(inputs: type, place: str) -> str:
    """A table of keys for `inputs`, and one for each kind of table within it, however often it recurs."""
    places = _places(inputs)
    parts = [_keys_table(fields_of(inputs), places), *_inner_tables(places)]
    lead = [
        f"Write these keys under `[{place}]`. A key that is marked required is always needed.",
        "Another key with no default is needed only if you choose the option that uses it.",
    ]
    lead.append("You may give a quantity in any unit that converts to the one shown.")
    return _section("Inputs", "\n\n".join(filter(None, parts)), " ".join(lead))


def defaults_section(seen: Seen) -> str:
    """One row for each figure that is cited, and one for each symbol that a table gives."""
    rows: dict[Cells, list[str]] = defaultdict(list)
    for symbol, description, amount, source in seen.defaults:
        rows[symbol, amount, source].append(description)
    table = (
        (_code(symbol), _text(_shared_start(descriptions)), amount, _text(source))
        for (symbol, amount, source), descriptions in sorted(rows.items(), key=lambda row: row[0][0].casefold())
    )
    lead = "mrvkit also supplies these values. [Factor tables](../factors.md) gives each table's source."
    return _section("Defaults", _table(("Symbol", "Meaning", "Value", "Source"), table), lead)


def _shared_start(descriptions: Sequence[str]) -> str:
    """Of descriptions that differ only in a last part after a comma or colon, the rest."""
    starts = {opening(text) for text in descriptions}
    return starts.pop() if len(starts) == 1 < len(set(descriptions)) else descriptions[0]


def boundary_section(seen: Seen) -> str:
    order = ("baseline", "project", "leakage")
    items = sorted(seen.boundary, key=lambda item: (order.index(item.source.scope), not item.included))
    gases: dict[tuple[str, str, bool, str], list[str]] = defaultdict(list)
    for item in items:
        gases[item.source.scope, item.source.name, item.included, item.reason].append(item.source.gas)
    rows = (
        (scope, _text(name), ", ".join(found), "yes" if included else "no", _text(reason))
        for (scope, name, included, reason), found in gases.items()
    )
    lead = "The options that a project chooses decide which of these rows apply to it."
    return _section("Boundary", _table(("Scope", "Source", "Gas", "Counted", "Why"), rows), lead)


def _place_order(ref: str) -> tuple[bool, list[tuple[int, str]]]:
    """Numbered equations first, and eq. 2 before eq. 10."""
    parts = [(int(digits or 0), rest) for digits, rest in re.findall(r"(\d+)|(\D+)", ref.casefold())]
    return not ref.casefold().startswith("eq"), parts or [(sys.maxsize, "")]


def _written(symbol: str, forms: Sequence[str]) -> str:
    lines = [_code(f"{symbol} = {form}") for form in forms]
    if len(lines) > 2 and sum(map(len, lines)) > LONGEST_CELL:
        lines[2:] = ["and the like"]
    return "<br>".join(lines) or _code(symbol)


def equations_section(seen: Seen, lead: str) -> str:
    meanings: dict[Cells, list[str]] = defaultdict(list)
    for (ref, symbol, _), equation in sorted(seen.equations.items(), key=lambda row: _place_order(row[0][0])):
        written = _written(symbol, distinct_forms(equation))
        unit = next(iter(equation.units)) if len(equation.units) == 1 else "varies"
        meanings[_text(ref), written, unit].append(_text(_shared_start(equation.descriptions)))
    rows = ((ref, written, "<br>".join(texts), unit) for (ref, written, unit), texts in meanings.items())
    return _section("Equations", _table(("Place", "Formula", "Meaning", "Unit"), rows), lead)


def page(declared: Methodology | Rule, registry: Registry, seen: Seen) -> str:
    loaded = registry.load(declared)
    if isinstance(declared, Rule):
        place = f"rules.{declared.id}"
        use = f"A rule, for use beside any methodology: `[{place}]` switches it on. Version {declared.version}."
    else:
        place, use = "inputs", f'`methodology = "{declared.pin}"`'
    example = f"Example: [{seen.example}](../../examples/{seen.example})" if seen.example else ""
    refs: dict[str, list[str]] = defaultdict(list)
    for name, ref in seen.checks:
        refs[name].append(ref)
    checks = _table(("Condition", "Place"), ((_text(name), _text("; ".join(found))) for name, found in refs.items()))
    notes = _table(("Place", "Reading"), ((_text(note.place), _text(note.text)) for note in loaded.notes))
    parts = [
        BANNER,
        f"# {declared.title}",
        "\n".join(f"- {line}" for line in (use, f"Text: {_text(declared.citation)}", example) if line),
        _section("Applicability", checks, "A project that fails a condition is refused, and nothing is recorded."),
        inputs_section(loaded.inputs, place),
        defaults_section(seen),
        boundary_section(seen),
        equations_section(seen, "" if isinstance(declared, Rule) else HOW_TO_READ),
        _section(
            "Our readings of the text",
            notes,
            "In these places the text is unclear or wrong, or a formula is missing from our copy. " + OUR_READINGS,
        ),
    ]
    return "\n\n".join(filter(None, parts)) + "\n"


def tool_page(tool: Tool, seen: Seen) -> str:
    checks = _table(("Condition", "Place"), ((_text(name), _text(ref)) for name, ref in seen.checks))
    notes = _table(("Place", "Reading"), ((_text(note.place), _text(note.text)) for note in tool.notes))
    facts = [
        f"Text: UNFCCC, CDM {tool.name} version {tool.version}. Our copy was not compared with UNFCCC's own file",
        f"[The guide](../{tool.guide}) has examples, and every option",
        f"For plugins: `mrvkit_cdm.{tool.name.lower()}`",
    ]
    parts = [
        BANNER,
        f"# {tool.name}: {tool.title}",
        "\n".join(f"- {fact}" for fact in facts),
        _section("Conditions", checks, "A project that fails a condition is refused, and nothing is recorded."),
        *(inputs_section(inputs, place) for place, inputs in tool.inputs.items()),
        defaults_section(seen),
        equations_section(
            seen, "These are the equations as mrvkit calculates them in the examples. Σ is a sum over a list."
        ),
        _section(
            "Our readings of the text",
            notes,
            "In these places the text is unclear or silent. " + OUR_READINGS,
        ),
    ]
    return "\n\n".join(filter(None, parts)) + "\n"


def index(methodologies: Sequence[Methodology], rules: Sequence[Rule]) -> str:
    def listing(items: Sequence[Methodology | Rule]) -> str:
        ordered = sorted(items, key=lambda item: _place_order(item.citation))
        rows = ((f"[{item.id}]({item.id}.md)", _text(item.title), _text(item.citation)) for item in ordered)
        return _table(("Id", "For", "Text"), rows)

    tools = ((f"[{tool.name}]({tool.name.lower()}.md)", tool.title) for tool in TOOLS)
    lead = (
        "Use these pages to choose a methodology, and to look up its conditions, inputs, defaults and equations. To "
        "try one, run `mrv init jmrv-renewable --example -o example.toml` and then `mrv calc example.toml --dry-run`."
    )
    parts = [
        BANNER,
        _section("Methodologies", listing(methodologies), lead, 1),
        _section("Rules", listing(rules), "`[rules.ID]` in a project file switches one on, beside any methodology."),
        _section("CDM tools", _table(("Tool", "For"), tools)),
    ]
    return "\n\n".join(parts) + "\n"


def all_pages() -> dict[str, str]:
    """Only the plugins of this distribution take part, whatever else is installed."""
    project = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
    registry = Registry(importlib.import_module(module) for module in project["entry-points"]["mrvkit"].values())
    seen = observe(registry)
    methodologies = [item for item in registry.methodologies if item.default]
    rules = [item for item in registry.rules if item.default]
    declared: list[Methodology | Rule] = [*methodologies, *rules]
    pages = {f"{item.id}.md": page(item, registry, seen[item.id]) for item in declared}
    with_tools = seen["acm0012"].add(calculate(EXAMPLES / "grid" / "wind.toml", registry=registry))
    pages |= {f"{tool.name.lower()}.md": tool_page(tool, tool.part_of(with_tools)) for tool in TOOLS}
    return pages | {"README.md": index(methodologies, rules)}


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--check", action="store_true", help="write nothing, and fail if a page is stale or left over")
    check = parser.parse_args().check
    try:
        pages = all_pages()
    except MrvError as error:
        print(f"error: {error}", file=sys.stderr)
        return 2
    found = {path.name: path.read_text(encoding="utf-8") for path in PAGES.glob("*.md")}
    stale = sorted(name for name in pages.keys() | found.keys() if pages.get(name) != found.get(name))
    PAGES.mkdir(exist_ok=True)
    for name in stale:
        if check:
            state = "stale" if name in pages else "left over"
            print(f"docs/methodologies/{name} is {state}. Fix: run make docs", file=sys.stderr)
        elif name in pages:
            (PAGES / name).write_text(pages[name], encoding="utf-8", newline="\n")
        else:
            (PAGES / name).unlink()
    return int(check and bool(stale))


if __name__ == "__main__":
    sys.exit(main())
