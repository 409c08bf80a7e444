"""An entry's report as Markdown."""

from mrvkit_app.documents.entry_report import render_markdown

__all__ = ["render_markdown"]
