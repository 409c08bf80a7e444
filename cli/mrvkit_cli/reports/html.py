"""The report as one HTML file, which needs no network and runs no script."""

from __future__ import annotations

from markupsafe import Markup, escape

from mrvkit.quantities.formula import amount_of
from mrvkit_cli.reports.content import report_content
from mrvkit_cli.reports.pages import render
from mrvkit_cli.reports.text import html_symbol, one_line, typeset
from mrvkit_cli.standing import Standing
from mrvkit_ledger import Entry


def render_report(entry: Entry, standing: Standing | None = None) -> str:
    """With `standing`, the report also says what has become of the entry."""
    nodes = entry.calculation.graph.nodes

    def spell(position: int, text: str) -> str:
        """Escapes all that a formula has beside its operators, so the template takes the formula as it is."""
        if text != amount_of(nodes[position]):
            return str(Markup('<a href="#n{}">{}</a>').format(position, html_symbol(text)))
        return str(escape(typeset(one_line(text)).replace(" ", "\N{NO-BREAK SPACE}")))

    return render("report.html", **report_content(entry, spell, standing))
