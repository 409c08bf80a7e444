"""A calculation in a notebook: as a table, and as records for a data frame."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from decimal import Decimal
from html import escape
from typing import Any

from mrvkit.quantities.formula import formula
from mrvkit.quantities.graph import Graph
from mrvkit.quantities.numbers import show


def term_records(graph: Graph, names: Mapping[str, int], sources: Mapping[str, str]) -> list[dict[str, Any]]:
    records = []
    for name, position in names.items():
        node = graph.nodes[position]
        records.append(
            {
                "name": name,
                "kind": node.op,
                "value": node.value,
                "unit": node.unit,
                "formula": formula(graph, position) if node.args else "",
                "ref": node.ref,
                "description": node.description,
                "key": node.key,
                "source": sources.get(node.key, node.source),
            }
        )
    return records


def as_html(
    title: str, results: Mapping[str, Decimal], warnings: Iterable[str], records: Iterable[dict[str, Any]]
) -> str:
    totals = [(name.replace("_", " ").capitalize(), show(result)) for name, result in results.items()]
    terms = [
        (
            item["name"],
            "a series" if item["value"] is None else show(item["value"]),
            item["unit"],
            item["formula"],
            item["ref"],
        )
        for item in records
        if item["kind"] == "term"
    ]
    # Jupyter would take the text between two dollar signs for mathematics.
    return (
        f'<div class="tex2jax_ignore mathjax_ignore"><p><strong>{escape(title)}</strong></p>'
        + _table(("", "tCO2e"), totals)
        + "".join(f"<p>Warning: {escape(warning)}</p>" for warning in warnings)
        + "<details><summary>Terms</summary>"
        + _table(("Term", "Value", "Unit", "Formula", "In the text"), terms)
        + "</details></div>"
    )


def _table(headers: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    def line(tag: str, cells: Sequence[str]) -> str:
        sides = ("right" if column == 1 else "left" for column in range(len(cells)))
        return "".join(
            f'<{tag} style="text-align:{side}">{escape(cell)}</{tag}>' for side, cell in zip(sides, cells, strict=True)
        )

    lines = [line("th", headers), *(line("td", row) for row in rows)]
    return "<table>" + "".join(f"<tr>{cells}</tr>" for cells in lines) + "</table>"
