"""Draws a calculation as a table in a notebook."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from html import escape

from mrvkit import RESULTS, Calculation
from mrvkit.quantities.numbers import show


def as_html(calculation: Calculation) -> str:
    project = calculation.project
    title = f"{project.name or project.id}: {calculation.methodology.pin}, {project.stage}, {project.period}"
    totals = [(name.replace("_", " ").capitalize(), show(calculation.result(name))) for name in RESULTS]
    terms = [
        (
            item["name"],
            "a series" if item["value"] is None else show(item["value"]),
            item["unit"],
            item["formula"],
            item["ref"],
        )
        for item in calculation.terms()
        if item["kind"] == "term"
    ]
    # Jupyter would take the text between two dollar signs for mathematics.
    return (
        f'<div class="tex2jax_ignore mathjax_ignore"><p><strong>{escape(title)}</strong></p>'
        + _table(("", "tCO2e"), totals)
        + "".join(f"<p>{notice.severity.capitalize()}: {escape(notice.in_words)}</p>" for notice in calculation.notices)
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
