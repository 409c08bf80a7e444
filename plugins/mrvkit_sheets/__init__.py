"""Spreadsheets: the one reader of workbooks, and workbooks and CSV files as project files."""

from mrvkit import ProjectFormat, hookimpl


@hookimpl
def register_project_formats() -> list[ProjectFormat]:
    endings = (".xlsx", ".xlsm", ".xls", ".xlsb", ".ods", ".csv", ".tsv")
    return [ProjectFormat(endings=endings, title="spreadsheets", module="mrvkit_sheets.projects")]
