"""Meter readings, from the file that a plant exported. The readers load only when a project has readings."""

from mrvkit import FigureSource, hookimpl

KEYS = (
    *("readings", "column", "unit", "time", "until", "stamp", "interval", "kind", "multiplier", "timezone", "sheet"),
    *("date_format", "decimal", "where", "missing", "minimum_coverage", "rollover", "replacements", "capacity"),
    *("calibration", "cross_check"),
)


@hookimpl
def register_figure_sources() -> list[FigureSource]:
    return [FigureSource(key="readings", title="Meter readings", module="mrvkit_readings.reading", options=KEYS[1:])]
