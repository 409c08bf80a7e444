"""Making and editing spreadsheets of projects, as a user would."""

import os
import shutil
import subprocess

import openpyxl
import pytest

needs_libreoffice = pytest.mark.skipif(
    not shutil.which("soffice") and not os.environ.get("CI"), reason="LibreOffice is not installed"
)

YELLOW = "FFFFF6CC"


def rows_of(book):
    """The rows of a template's sheet Project, each with its cells by heading."""
    rows = list(book["Project"].rows)
    header = next(at for at, row in enumerate(rows) if "Key" in [cell.value for cell in row])
    return [dict(zip((cell.value for cell in rows[header]), row, strict=True)) for row in rows[header + 1 :]]


def fill(path, entries, **sheets):
    """Types into a template. An entry is a value; a value, its unit and its source; or cells by their headings.

    A key with a number after it, as in ("inputs.fuels[].fuel", 1), is a later row with that key.
    Each of `sheets` has columns by heading, with the unit first, and None as the heading of the years or months.
    """
    book = openpyxl.load_workbook(path)
    rows = {}
    for row in rows_of(book):
        rows.setdefault(row["Key"].value, []).append(row)
    for key, entry in entries.items():
        key, number = key if isinstance(key, tuple) else (key, 0)
        if not isinstance(entry, dict):
            entry = dict(zip(("Value", "Unit", "Source"), entry if isinstance(entry, tuple) else [entry], strict=False))
        for heading, value in entry.items():
            rows[key][number][heading].value = value
    for name, columns in sheets.items():
        header = next(row for row in book[name].rows if row[0].value in ("Year", "Month"))
        for heading, values in columns.items():
            top = (
                next(cell for wanted in (heading, None) for cell in header if cell.value == wanted)
                if heading
                else header[0]
            )
            top.value = top.value or heading
            for below, value in enumerate(values, 1 if heading else 2):
                top.offset(below, 0).value = value
    book.save(path)
    return {key: found[0]["Value"].coordinate for key, found in rows.items()}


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
