"""The report as one HTML file, which needs no network and runs no script."""

from __future__ import annotations

from collections.abc import Mapping

from markupsafe import Markup, escape

from mrvkit.quantities.formula import amount_of
from mrvkit_cli.reports.content import report_content
from mrvkit_cli.reports.pages import render
from mrvkit_cli.reports.text import html_symbol, one_line, typeset
from mrvkit_cli.standing import Standing
from mrvkit_ledger import Entry


def render_report(
    entry: Entry, standing: Standing | None = None, *, files: Mapping[str, str] | None = None, home: str = ""
) -> str:
    """With `standing`, the report also says what has become of the entry.

    In a bundle, `files` has each stored file's address by its name, and `home` is that of the contents.
    """
    nodes = entry.calculation.graph.nodes

    def spell(position: int, text: str) -> str:
        """Escapes all that a formula has beside its operators, so the template takes the formula as it is."""
        if text != amount_of(nodes[position]):
            return str(Markup('<a href="#n{}">{}</a>').format(position, html_symbol(text)))
        return str(escape(typeset(one_line(text)).replace(" ", "\N{NO-BREAK SPACE}")))

    return render("report.html", addresses=files or {}, home=home, **report_content(entry, spell, standing))
