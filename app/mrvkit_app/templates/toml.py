"""A commented project file. Its blanks are "?" and empty text, on which nothing calculates."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from datetime import date, datetime

from mrvkit_app.templates.outline import Key, Outline

_COMMENTS_AT = 44
_HOW = """\
# Fill in each ? and "", then run: mrv calc FILE
# To use a line that starts with #, remove the #, and that of the [heading] above it. Where a comment says "one of",
# put a # before the lines that you do not use.
# Any unit of the same kind will do. A figure can also be written as
#   { value = "1850 kW", source = "Nameplates", evidence = "plates.pdf", uncertainty = "2 %" }
#   { value = "45,520 MWh", capacity = "12 MW" }             checked against the plant's size
#   { readings = "meter.csv", column = "Supplied", unit = "kWh" }
#   { table = "ifi", use = "firm" }
#   { tool = "tool07", operating_margin = "0.59 tCO2/MWh", build_margin = "0.21 tCO2/MWh", om_weight = "75 %" }
# An amount is the total for the whole period. For a plan of many years, write one of
#   "400 MWh/yr"
#   { value = "120,000 MWh/yr", yearly_change = "-0.5 %" }
#   { capacity = "15 MW", load_factor = "18.33 %" }
#   { by_year = { 2025 = "40,000 MWh", 2026 = "90,000 MWh" } }
# A list can be the rows of a file: { rows = "fuels.csv" }
"""


def toml_template(outline: Outline) -> str:
    methodology, writer = outline.methodology, _Writer(outline)
    lines = [f"# {_one_line(methodology.title)}", f"# {_one_line(methodology.citation)}", "#", _HOW]
    lines += [writer.line(key, True) for key in outline.header]
    for table in outline.tables:
        lines += writer.table(table, True)
    return "\n".join(lines) + "\n"


def _one_line(text: str) -> str:
    return " ".join(text.split())


def _is_inline(key: Key) -> bool:
    """Return whether a key takes one line, as a table does that a word can stand for, such as a fuel."""
    return not key.field.is_table or bool(
        key.shorthand and not any(inner.field.required for inner in key.below if inner is not key.shorthand)
    )


class _Writer:
    def __init__(self, outline: Outline) -> None:
        self._pin = outline.methodology.pin
        self._described: set[int] = set()  # fields that many tables share are spelled out once

    def table(self, key: Key, within_required: bool) -> Iterator[str]:
        active = within_required and key.mark.usual
        name = key.path.replace("[]", "")
        heading = f"[[{name}]]" if key.field.is_list else f"[{name}]"
        remarks = [key.description, _need(key), "repeat for each" if key.field.is_list else "", key.limits]
        yield ""
        yield _commented(heading, active, remarks)
        inline = [inner for inner in key.below if _is_inline(inner)]
        again = [inner for inner in inline if not inner.mark.reasons and id(inner.field.spec) in self._described]
        again = [inner for inner in again if inner.field.is_quantity] if len(again) > 2 else []
        yield from (self.line(inner, active) for inner in inline if inner not in again)
        if again:
            yield "# Optional here too, as above: " + ", ".join(inner.name for inner in again)
        if key.more:
            yield f"# {key.more}"
        for inner in key.below:
            if not _is_inline(inner) and not inner.rare:
                yield from self.table(inner, active)

    def line(self, key: Key, within_required: bool) -> str:
        field = key.field
        self._described.add(id(field.spec))
        value = f'"{self._pin}"' if key.path == "methodology" else _blank(key)
        if field.is_list:
            value = f"[{', '.join([value] * max(field.spec.at_least, key.mark.items))}]"
        symbol = f"{field.spec.symbol}: " if field.spec.symbol else ""
        shown = key.form if field.choices or field.type in (bool, int) or len(field.spec.units) > 1 else ""
        if key.shorthand:
            shown = "a name, or a table of " + ", ".join(inner.name for inner in key.below)
        capacity = 'add its capacity: { value = "…", capacity = "… MW" }' if key.is_energy_output else ""
        remarks = [symbol + key.description, _need(key), shown, key.limits, capacity]
        return _commented(f"{key.name} = {value}", within_required and key.mark.usual, remarks)


def _need(key: Key) -> str:
    return "" if key.need in ("required", "optional", "needed") else key.need


def _blank(key: Key) -> str:
    field = key.field
    if key.path == "finance_share":
        return '"? %"'
    usual = [inner for inner in key.below if inner.mark.usual]
    if key.shorthand and usual in ([], [key.shorthand]):
        return _blank(key.shorthand)
    if field.is_table:
        return "{ " + ", ".join(f"{inner.name} = {_blank(inner)}" for inner in usual or key.below) + " }"
    if field.is_quantity and field.spec.units[0] in key.units:
        return f'"? {key.units[0]}"'
    return {str: '""', date: '"YYYY-MM-DD"', datetime: '"YYYY-MM-DDTHH:MM"'}.get(field.type, '"?"')


def _commented(code: str, active: bool, remarks: Sequence[str]) -> str:
    code = code if active else f"# {code}"
    return f"{code:<{_COMMENTS_AT - 2}}  # {_one_line('; '.join(filter(None, remarks)))}"
