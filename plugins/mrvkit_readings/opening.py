"""Tells a meter file's format by its content."""

from __future__ import annotations

from mrvkit import Snapshot
from mrvkit_readings.errors import MeterFileError
from mrvkit_readings.tables import Table, open_text


def open_tables(file: Snapshot, sheet: str, keep_rows: bool) -> list[Table]:
    """One table, or one for each sheet that could be meant. The content tells the format, whatever the name.

    With `keep_rows`, a text file is parsed now, and not each time that its rows are asked for.
    """
    start = next(file.chunks(), b"")
    if start.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
        from mrvkit_readings.spreadsheets import open_sheets

        return open_sheets(file, sheet)
    if sheet:
        raise MeterFileError("sheet is given, but this is not a spreadsheet", "remove sheet", file.name)
    if start.startswith(b"PAR1"):
        from mrvkit_readings.database import open_parquet

        return [open_parquet(file)]
    return [open_text(file, start, keep_rows)]
