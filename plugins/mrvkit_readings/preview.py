"""Shows how a file would be read, with no project."""

from __future__ import annotations

from collections.abc import Mapping
from pathlib import Path
from typing import Any

import attrs

from mrvkit import Files, Period
from mrvkit.parsing import exact_text
from mrvkit_readings.meters import Request, explained, find_layouts, read_meter
from mrvkit_readings.open.files import read_installed
from mrvkit_readings.options import read_options
from mrvkit_readings.parse.units import heading_unit
from mrvkit_readings.total.meter_readings import describe


def preview(stated: Mapping[str, Any], period: Period | None = None, country: str = "") -> dict[str, Any]:
    """Describe how the `readings` value `stated` is read.

    If it leaves open which column is meant, `readings` is None.
    """
    options, files = read_options(stated, ""), Files.in_folder(Path())
    with explained("", options):
        layouts = find_layouts(files, options, "", read_installed)
        first = layouts[0]
        naming = {first.index(name) for name, _ in options.where}
        numbers = [] if first.hours else [at for at in first.number_columns if at not in naming]
    columns = [
        {"name": first.name(at), "unit": str(heading_unit(first, at) or ""), "first": first.filled(at)[:3]}
        for at in numbers
    ]
    shown: dict[str, Any] = {"forms": [describe(layout) for layout in layouts], "columns": columns}
    if not options.column and len(numbers) > 1:
        return shown | {"readings": None}
    request = Request(key="", options=stated, units=(), level=None, signed=False, period=period, country=country)
    readings = read_meter(request, files, options)
    return shown | {
        "period": {name: str(day) for name, day in attrs.asdict(readings.period).items()},
        "unit": readings.unit.text,
        "low": exact_text(readings.figure("low")),
        "high": exact_text(readings.figure("high")),
        "readings": readings.record("low"),
        "notices": [notice.to_json() for notice in readings.notices("low")],
    }
