"""Meter readings, from the file that a plant exported. The readers load only when a project has readings."""

from mrvkit import FigureSource, MeterFormat, hookimpl

KEYS = (
    *("readings", "column", "unit", "time", "until", "stamp", "interval", "kind", "multiplier", "timezone", "sheet"),
    *("date_format", "decimal", "where", "missing", "minimum_coverage", "rollover", "replacements", "capacity"),
    *("calibration", "cross_check", "resets", "encoding", "format", "already_partial"),
)


@hookimpl
def register_figure_sources() -> list[FigureSource]:
    return [FigureSource(key="readings", title="Meter readings", module="mrvkit_readings.reading", options=KEYS[1:])]


@hookimpl
def register_meter_formats() -> list[MeterFormat]:
    return [
        MeterFormat(id="nem12", title="NEM12", module="mrvkit_readings.formats.nem12"),
        MeterFormat(id="green-button", title="Green Button XML", module="mrvkit_readings.formats.green_button"),
    ]
