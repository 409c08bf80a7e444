"""A meter's readings as a plot, with its gaps marked."""

from __future__ import annotations

import math
import re
from datetime import datetime
from decimal import Decimal
from typing import Any

import attrs

from mrvkit import Calculation, Period, show
from mrvkit_app.documents.outline import Given
from mrvkit_app.wording import moment_text

WIDTH, HEIGHT = 1000, 100
_NARROWEST_GAP = 3
_GAPS_LISTED = 6


@attrs.frozen
class MeterPlot:
    """The plot of one meter's readings.

    `path` and `gap_bands` (left and width) are in a box of WIDTH by HEIGHT. `levels` label it from the top down.
    """

    given: Given
    readings: dict[str, Any]
    caption: str
    gaps: list[str]
    path: str
    gap_bands: list[tuple[float, float]]
    levels: list[str]
    dates: list[str]


def meter_plots(calculation: Calculation, givens: list[Given]) -> list[MeterPlot]:
    return [_plot(given, given.input.readings, calculation.project.period) for given in givens if given.input.readings]


def stamp_text(stamp: str) -> str:
    return re.sub(r"T(\d\d:\d\d)(?::00)?", r" \1", stamp)


def plot_caption(readings: dict[str, Any]) -> str:
    plot = readings["plot"]
    return f"{plot['unit'] or 'Readings'}, by {plot['interval']}"


def gap_lines(readings: dict[str, Any], most: int | None = None) -> list[str]:
    """Return a line for each gap. An entry holds only the first gaps of a meter that has very many."""
    gaps, count = readings["gaps"], readings["gap_count"]
    lines = [f"{moment_text(gap['start'])} to {moment_text(gap['end'])}" for gap in gaps[:most]]
    if count > len(lines):
        lines.append(
            f"{count:,} gaps in all" + (f", of which the entry holds {len(gaps)}" if count > len(gaps) else "")
        )
    return lines


def _plot(given: Given, readings: dict[str, Any], period: Period) -> MeterPlot:
    first, last = period.span

    def across(stamp: str) -> float:
        share = (datetime.fromisoformat(stamp).replace(tzinfo=None) - first) / (last - first)
        return round(WIDTH * min(max(share, 0), 1), 1)

    plot = readings["plot"]
    values = [None if text is None else Decimal(text) for _, text in plot["points"]]
    bottom, top = _axis([value for value in values if value is not None])
    edges = [*(across(stamp) for stamp, _ in plot["points"]), WIDTH]
    steps, drawing = [], False
    for value, left, right in zip(values, edges, edges[1:], strict=False):
        if value is not None:
            height = f"{HEIGHT * (top - value) / (top - bottom):.1f}"
            steps.append(f"V{height}H{right}" if drawing else f"M{left} {height}H{right}")
        drawing = value is not None
    bands = []
    for gap in readings["gaps"]:
        width = max(round(across(gap["end"]) - across(gap["start"]), 1), _NARROWEST_GAP)
        bands.append((min(across(gap["start"]), WIDTH - width), width))
    levels = [show(level) for level in (top, (top + bottom) / 2, bottom)]
    middle = [(first + (last - first) / 2).date()] if period.day_count > 2 else []
    dates = [str(day) for day in (period.start, *middle, period.end)]
    return MeterPlot(
        given,
        readings,
        plot_caption(readings),
        gap_lines(readings, _GAPS_LISTED),
        "".join(steps),
        list(dict.fromkeys(bands)),
        levels,
        dates,
    )


def _axis(values: list[Decimal]) -> tuple[Decimal, Decimal]:
    """Return round limits that take in zero and every value."""
    lowest, highest = min([Decimal(0), *values]), max([Decimal(0), *values])
    if lowest == highest:
        return Decimal(0), Decimal(1)
    step = Decimal(1).scaleb((highest - lowest).adjusted()) / 5
    return math.floor(lowest / step) * step, math.ceil(highest / step) * step
