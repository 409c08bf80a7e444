"""An entry's report as HTML."""

from mrvkit_app.documents.entry_report import render_report

__all__ = ["render_report"]
