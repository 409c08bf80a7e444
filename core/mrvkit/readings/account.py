"""Readings as the engine uses them, with the account of what was done that goes into the entry."""

from __future__ import annotations

import decimal
from collections.abc import Iterable, Sequence
from decimal import Decimal
from operator import sub
from typing import Any

import attrs

from mrvkit.numbers import CONTEXT, exact_text
from mrvkit.period import Interval
from mrvkit.readings.channel import Stretch, overlaps
from mrvkit.readings.checks import Finding, coverage, findings, percent
from mrvkit.readings.doubt import counted
from mrvkit.readings.layout import Layout
from mrvkit.readings.meter import Side
from mrvkit.readings.totals import Totals
from mrvkit.units import Unit

_MOST_GAPS, _MOST_POINTS = 100, 400
_PLOTTED = decimal.Context(prec=7)


@attrs.frozen(kw_only=True)
class Account:
    totals: Totals
    layouts: Sequence[Layout]
    signed: bool
    notes: Sequence[str]
    cross_check: Finding | None = None

    @property
    def unit(self) -> Unit:
        return self.totals.unit

    @property
    def finest(self) -> Interval:
        return self.totals.finest

    @property
    def resolution(self) -> Interval:
        return self.totals.resolution

    @property
    def is_level(self) -> bool:
        return self.totals.measure.level

    @property
    def varies(self) -> bool:
        channels = self.totals.channels
        return any(each.filling("low") != each.filling("high") or each.negative or each.over for each in channels)

    def filled(self, interval: Interval) -> frozenset[int]:
        gaps = self._gaps()
        return frozenset(row for row, _, _ in overlaps(gaps, self.totals.edges(interval) if gaps else []))

    def running_share(self, above: Decimal, side: Side) -> Decimal:
        channels = self.totals.channels
        first, last = channels[0].period
        running = _merged(stretch for channel in channels for stretch in channel.running(above, side))
        return CONTEXT.divide(sum(end - start for _, start, end in overlaps(running, [first, last])), last - first)

    @property
    def in_doubt(self) -> bool:
        return self.totals.in_doubt

    def figure(self, side: Side) -> Decimal:
        return self.totals.figure(side)

    def rows(self, interval: Interval, side: Side) -> tuple[Decimal, ...]:
        return self.totals.rows(interval, side)

    def checks(self, side: Side) -> list[Finding]:
        with decimal.localcontext(CONTEXT):
            return [*findings(self.totals, side, self.signed), *filter(None, [self.cross_check])]

    def warnings(self, side: Side) -> list[str]:
        return [*self.notes, *(check.detail for check in self.checks(side) if not check.passed)]

    def record(self, side: Side) -> dict[str, Any]:
        totals = self.totals
        channels, text, options = totals.channels, totals.clock.text, totals.options
        timing, gaps = channels[0].column.timing, self._gaps()
        with decimal.localcontext(CONTEXT):
            covered = min(map(coverage, channels))
            summary = self._summary(covered)
        return {
            "summary": summary,
            "files": [layout.table.file.name for layout in self.layouts],
            "forms": [describe(layout) for layout in self.layouts],
            "columns": [channel.column.name for channel in channels],
            "unit": totals.measure.read.text,
            "kind": options.kind or "interval",
            "multiplier": exact_text(options.multiplier),
            "interval": str(timing.step),
            "stamp": timing.stamp,
            "date_order": timing.order,
            "decimal": "".join(sorted({mark for channel in channels for mark in channel.column.marks})),
            "timezone": options.timezone,
            "first": text(min(channel.present.starts[0] for channel in channels)),
            "last": text(max(channel.present.ends[-1] for channel in channels)),
            "used": sum(channel.count for channel in channels),
            "outside": sum(channel.outside for channel in channels),
            "undated": max(channel.column.undated for channel in channels),
            "coverage": exact_text(covered.quantize(Decimal("1e-6"), decimal.ROUND_DOWN)),
            "gaps": [{"start": text(start), "end": text(end)} for start, end in gaps[:_MOST_GAPS]],
            "gap_count": len(gaps),
            "side": side if self.in_doubt else "",
            "checks": [attrs.asdict(check) for check in self.checks(side)],
            "notes": list(self.notes),
            "plot": self._plot(),
        }

    def _summary(self, covered: Decimal) -> str:
        channels, measure = self.totals.channels, self.totals.measure
        count, outside = (sum(getattr(channel, name) for channel in channels) for name in ("count", "outside"))
        names = [layout.table.file.name for layout in self.layouts]
        files = ", ".join(names) if len(names) < 4 else f"{names[0]} and {len(names) - 1} more files"
        step = channels[0].step
        if self.totals.options.kind == "register":
            what = f"{counted(count, 'advance')} of the register"
        else:
            what = counted(count, "average" if measure.seconds else "reading") + f" ({step})"
        columns = " + ".join(channel.column.name for channel in channels)
        left_out = f"; {outside:,} outside it left out" if outside else ""
        how = "Mean" if measure.level else "Sum"
        return f"{how} of {what} of {columns} in {files}, covering {percent(covered)} of the period{left_out}"

    def _gaps(self) -> list[Stretch]:
        """Where any of the meters has one."""
        return _merged(gap for channel in self.totals.channels for gap in channel.gaps)

    def _plot(self) -> dict[str, Any]:
        """The readings as they were read, by the finest interval that gives few enough points."""
        totals, days = self.totals, self.totals.period.day_count
        interval = totals.finest
        if interval == "hour" and days * 24 > _MOST_POINTS:
            interval = "day"
        if interval == "day" and days > _MOST_POINTS:
            interval = "month"
        edges = list(dict.fromkeys(totals.edges(interval)))
        stride = -(-(len(edges) - 1) // _MOST_POINTS)
        edges = [*edges[:-1:stride], edges[-1]]
        covered = [0] * (len(edges) - 1)
        for channel in totals.channels:
            seconds = list(map(sub, edges[1:], edges))
            for row, start, end in overlaps(channel.gaps, edges):
                seconds[row] -= end - start
            covered = list(map(max, covered, seconds))
        rows = zip(edges, totals.as_read(edges, covered), covered, strict=False)
        points = [[totals.clock.text(at), exact_text(_PLOTTED.plus(row)) if seen else None] for at, row, seen in rows]
        return {"unit": totals.unit.text, "interval": interval if stride == 1 else f"{stride} months", "points": points}


def _merged(stretches: Iterable[Stretch]) -> list[Stretch]:
    merged: list[Stretch] = []
    for start, end in sorted(stretches):
        if merged and start <= merged[-1][1]:
            start, earlier_end = merged.pop()
            end = max(end, earlier_end)
        merged.append((start, end))
    return merged


def describe(layout: Layout) -> dict[str, Any]:
    time = [layout.name(at) for at in (*layout.time, layout.until) if at is not None]
    return {"file": layout.table.file.name, **layout.table.form, "header_line": layout.header_line, "time": time}
