"""The geometry of the bar chart in templates/charts.html."""

from __future__ import annotations

from collections.abc import Sequence
from decimal import Decimal
from typing import Literal

import attrs

from mrvkit import Calculation
from mrvkit.quantities.numbers import ZERO
from mrvkit_app.documents.text import typeset
from mrvkit_app.wording import RESULT_TITLES
from mrvkit_ledger.procedure.portfolio import MEASURES, Group

Tone = Literal["neutral", "minus", "result"]
_SCOPES = {"baseline": "baseline", "project_emissions": "project", "leakage": "leakage"}
_THINNEST = Decimal("0.3")
_MOST_PARTS = 6


@attrs.frozen
class Bar:
    """Runs from `start` to `start + value`. `figure` is printed in place of the value in tonnes, and a `part` is a
    share of the bar above it.
    """

    label: str
    value: Decimal
    start: Decimal = ZERO
    tone: Tone = "neutral"
    figure: str = ""
    part: bool = False


def placed(bars: Sequence[Bar]) -> list[tuple[Bar, str, str, str]]:
    """Return each bar with its left edge, its width and the place of zero, as percentages of one scale."""
    ends = [ZERO, *(end for bar in bars for end in (bar.start, bar.start + bar.value))]
    lowest = min(ends)
    unit = (max(ends) - lowest) / 100 or Decimal(1)
    rows = []
    for bar in bars:
        width = max(abs(bar.value) / unit, _THINNEST) if bar.value else ZERO
        left = min((min(bar.start, bar.start + bar.value) - lowest) / unit, 100 - width)
        rows.append((bar, f"{left:.2f}%", f"{width:.2f}%", f"{abs(lowest) / unit:.2f}%"))
    return rows


def with_bars(groups: Sequence[Group]) -> list[tuple[Group, list[tuple[Bar, str, str, str]]]]:
    """Return each group with its planned, monitored and verified bars, all on one scale."""
    bars = placed([Bar(measure, getattr(group.totals, measure)) for group in groups for measure in MEASURES])
    size = len(MEASURES)
    return [(group, bars[at * size : (at + 1) * size]) for at, group in enumerate(groups)]


def waterfall(calculation: Calculation) -> list[Bar]:
    """Return the bars from the baseline down to the reductions, with the sources of each total under it."""
    bars, level = [], ZERO
    for name in ("baseline", "project_emissions", "leakage", "deductions"):
        sign = 1 if name == "baseline" else -1
        tone: Tone = "neutral" if name == "baseline" else "minus"
        bars.append(Bar(RESULT_TITLES[name], sign * calculation.result(name), level, tone))
        start = level
        for label, amount in _parts(calculation, name):
            bars.append(Bar(label, sign * amount, start, tone, part=True))
            start += sign * amount
        level += sign * calculation.result(name)
    return [*bars, Bar(RESULT_TITLES["reductions"], calculation.reductions, tone="result")]


def _parts(calculation: Calculation, name: str) -> list[tuple[str, Decimal]]:
    amounts: dict[str, Decimal] = {}
    for emitted in calculation.emissions:
        source, node = emitted.source, calculation.graph.nodes[emitted.node]
        if source.scope == _SCOPES.get(name) and node.value:
            label = source.name if source.gas in ("CO2", "CO2e") else f"{source.name} ({typeset(source.gas)})"
            amounts[label] = amounts.get(label, ZERO) + node.value
    parts = sorted(amounts.items(), key=lambda part: -abs(part[1]))
    if len(parts) > _MOST_PARTS:
        rest = parts[_MOST_PARTS - 1 :]
        parts[_MOST_PARTS - 1 :] = [(f"{len(rest)} other sources", sum((amount for _, amount in rest), ZERO))]
    return parts
