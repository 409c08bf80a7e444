"""The report as Markdown, with GitHub's tables."""

from __future__ import annotations

from mrvkit_cli.reports.content import report_content
from mrvkit_cli.reports.pages import render
from mrvkit_cli.standing import Standing
from mrvkit_ledger import Entry


def render_markdown(entry: Entry, standing: Standing | None = None) -> str:
    return render("report.md", **report_content(entry, lambda _, text: text, standing))
