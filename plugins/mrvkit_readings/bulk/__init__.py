"""Large files, added up by the hour before Python sees them.

Only what leaves no doubt is added up: an hour in which each reading is a plain number, on its mark, and there once.
Every other row goes to the reader of small files, so all follow one set of rules.
"""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import suppress

from mrvkit_readings.bulk.grid import NotPlain
from mrvkit_readings.bulk.simple_csv import read_simple_csv
from mrvkit_readings.columns import Pick, Wanted
from mrvkit_readings.errors import MeterFileError
from mrvkit_readings.layout import Layout
from mrvkit_readings.single_meter import Column


def read_in_bulk(layouts: Sequence[Layout], pick: Pick, wanted: Wanted) -> Column | None:
    """None if the files must be read row by row."""
    if wanted.options.kind == "register" or any(
        layout.hours
        or layout.until is not None
        or layout.date_parts > 1
        or len(layout.time) > 2
        or "sheet" in layout.table.form
        for layout in layouts
    ):
        return None
    with suppress(NotPlain, MeterFileError):
        return read_simple_csv(layouts, pick, wanted)
    from mrvkit_readings.bulk.sql import read_through_sql

    with suppress(NotPlain):
        return read_through_sql(layouts, pick, wanted)
    return None
