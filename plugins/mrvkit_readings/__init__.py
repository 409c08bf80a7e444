"""Meter readings, from the file that a plant exported. The readers load only when a project has readings.

`meters.py` takes a file through five stages, each a folder: `open`, `layout`, `parse`, `check` and `total`. A stage
imports only those before it, and the modules that they all share, such as `options.py` and `clock.py`.
"""

from mrvkit import FigureSource, MeterFormat, hookimpl

KEYS = (
    *("readings", "column", "unit", "time", "until", "stamp", "interval", "kind", "multiplier", "timezone", "sheet"),
    *("date_format", "decimal", "where", "missing", "minimum_coverage", "rollover", "replacements", "capacity"),
    *("calibration", "cross_check", "resets", "encoding", "format", "already_partial"),
)


@hookimpl
def register_figure_sources() -> list[FigureSource]:
    return [
        FigureSource(key="readings", title="Meter readings", module="mrvkit_readings.figure_source", options=KEYS[1:])
    ]


@hookimpl
def register_meter_formats() -> list[MeterFormat]:
    return [
        MeterFormat(id="nem12", title="NEM12", module="mrvkit_readings.open.formats.nem12"),
        MeterFormat(id="green-button", title="Green Button XML", module="mrvkit_readings.open.formats.green_button"),
    ]
