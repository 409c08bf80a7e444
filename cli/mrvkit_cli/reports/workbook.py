"""A calculation as a workbook of live formulas."""

from mrvkit_app.documents.workbook import write_workbook

__all__ = ["write_workbook"]
