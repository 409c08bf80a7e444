"""An entry's report, as one HTML file that needs no network and runs no script, or as Markdown."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import attrs
from markupsafe import Markup, escape

from mrvkit import Calculation, Node, formula, show
from mrvkit.analysis import uncertainty
from mrvkit.quantities.formula import Spelling, amount_of
from mrvkit_app.agreed_plans import with_agreed_methods
from mrvkit_app.caveats import Caveats
from mrvkit_app.documents import outline
from mrvkit_app.documents.charts import waterfall
from mrvkit_app.documents.meters import meter_plots
from mrvkit_app.documents.pages import render
from mrvkit_app.documents.text import html_symbol, one_line, typeset
from mrvkit_app.documents.year_tables import YearTable
from mrvkit_app.step_words import by_place
from mrvkit_app.wording import in_brief
from mrvkit_ledger import Entry


@attrs.frozen
class Equation:
    """One term of a report.

    `sides` are what the term equals: in symbols, and with the numbers put in. `note` counts from 1, or is 0.
    """

    position: int
    node: Node
    sides: list[str]
    amount: str
    note: int


def report_content(entry: Entry, spell: Spelling, standing: Caveats | None) -> dict[str, Any]:
    caveats = standing or Caveats.alone(entry.calculation, entry)
    calculation = with_agreed_methods(outline.told_apart(entry.calculation), caveats.monitoring_plan)
    givens, notes, spread = outline.givens(calculation), calculation.notes, uncertainty(calculation)
    return {
        "entry": entry,
        "calculation": calculation,
        "project": calculation.project,
        "subtitle": outline.subtitle(calculation.project),
        "stage": outline.STAGES[calculation.project.stage],
        "caveats": caveats,
        "findings_at": by_place(caveats.findings, entry.calculation),
        "warnings": caveats.warnings,
        "waterfall": waterfall(calculation),
        "uncertainty": spread,
        "left_out": {
            "Left out, with no stated uncertainty": in_brief(spread.unstated),
            "Not followed through a look-up": in_brief(spread.unfollowed),
        },
        "boundary": outline.boundary(calculation),
        "correction": outline.correction(entry),
        "meters": meter_plots(calculation, outline.one_for_each_meter(givens)),
        "givens": {
            title: [(given, _figure(given)) for given in givens if given.kind == kind]
            for kind, title in (("monitored", "Monitored"), ("fixed", "Fixed in advance"), ("default", "Defaults"))
        },
        "statements": [(item, outline.answer(item)) for item in outline.statements(calculation)],
        "equations": {
            title: [_equation(calculation, position, notes, spell) for position in positions]
            for title, positions in outline.equations(calculation).items()
        },
        "equations_by_year": {
            year: [_equation(calculation, position, notes, spell) for position in positions]
            for year, positions in outline.equations_by_year(calculation).items()
        },
        "is_sum_of_years": any(calculation.graph.nodes[at].year for at in calculation.names().values()),
        "years": YearTable.of_calculation(calculation) if _has_years(calculation) else None,
        "notes": notes,
        "versions": outline.versions(calculation),
    }


def _has_years(calculation: Calculation) -> bool:
    return len(calculation.by_year) > 1 or bool(calculation.project.finance_share)


def _figure(given: outline.Given) -> str:
    if given.input.readings and given.figure is not None:
        return f"{show(given.figure)} {given.input.unit}".rstrip()
    return amount_of(given.node)


def _equation(calculation: Calculation, position: int, notes: list[str], spell: Spelling) -> Equation:
    graph = calculation.graph
    node = graph.nodes[position]
    plain = {formula(graph, position, numbers): numbers for numbers in (True, False)}
    wanted = sorted(numbers for text, numbers in plain.items() if text != amount_of(node))
    sides = [formula(graph, position, numbers, spell) for numbers in wanted]
    return Equation(position, node, sides, amount_of(node), notes.index(node.note) + 1 if node.note else 0)


def render_report(
    entry: Entry, standing: Caveats | None = None, *, files: Mapping[str, str] | None = None, home: str = ""
) -> str:
    """Return the report as HTML. With `standing`, the entry's caveats in its ledger, it says what has become of it.

    In a bundle, `files` has each stored file's address by its name, and `home` is that of the contents.
    """
    nodes = entry.calculation.graph.nodes

    def spell(position: int, text: str) -> str:
        """Escapes all that a formula has beside its operators, so the template takes the formula as it is."""
        if text != amount_of(nodes[position]):
            return str(Markup('<a href="#n{}">{}</a>').format(position, html_symbol(text)))
        return str(escape(typeset(one_line(text)).replace(" ", "\N{NO-BREAK SPACE}")))

    return render("report.html", addresses=files or {}, home=home, **report_content(entry, spell, standing))


def render_markdown(entry: Entry, standing: Caveats | None = None) -> str:
    return render("report.md", **report_content(entry, lambda _, text: text, standing))
