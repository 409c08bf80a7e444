"""Making and editing spreadsheets of projects, as a user would."""

import os
import shutil
import subprocess

import openpyxl
import pytest

needs_libreoffice = pytest.mark.skipif(
    not shutil.which("soffice") and not os.environ.get("CI"), reason="LibreOffice is not installed"
)

KEY, VALUE, UNIT, SOURCE = 8, 2, 3, 4  # a template's columns, from 0


def fill(path, entries):
    """Types into a template. Each entry is a value, or a value and a unit."""
    book = openpyxl.load_workbook(path)
    rows = {row[KEY].value: row for row in reversed(list(book["Project"].rows))}
    for key, entry in entries.items():
        for column, value in zip((VALUE, UNIT, SOURCE), entry if isinstance(entry, tuple) else (entry,), strict=False):
            rows[key][column].value = value
    book.save(path)
    return {key: row[VALUE].coordinate for key, row in rows.items()}


def write_sheet(path, rows, formats=None):
    book = openpyxl.Workbook()
    book.active.title = "Data"
    for row in rows:
        book.active.append(row)
    for cell, number_format in (formats or {}).items():
        book.active[cell].number_format = number_format
    book.save(path)
    return path


def saved_by_libreoffice(paths, folder):
    profile = f"-env:UserInstallation={(folder / 'profile').as_uri()}"
    command = ["soffice", profile, "--headless", "--convert-to", "xlsx", "--outdir", folder, *paths]
    subprocess.run(command, check=True, capture_output=True, timeout=300)
    return [folder / path.name for path in paths]
