"""Readings as the engine uses them, with the record of what was done that goes into the entry."""

from __future__ import annotations

import decimal
from collections.abc import Iterable, Mapping, Sequence
from decimal import Decimal
from operator import sub
from typing import Any

from mrvkit import Correction, Fill, Interval, Notice, Period
from mrvkit.parsing import CONTEXT, exact_text
from mrvkit_readings.check.checks import Finding, coverage, findings, percent, spike_alerts
from mrvkit_readings.check.single_meter import SingleMeter, overlaps, stretch_of
from mrvkit_readings.clock import Stretch
from mrvkit_readings.errors import Remarks, counted
from mrvkit_readings.layout.header import Layout
from mrvkit_readings.total.totals import Totals

_MOST_GAPS, _MOST_POINTS = 100, 400
_PLOTTED = decimal.Context(prec=15)


class MeterReadings(Totals):
    def __init__(
        self, meters: Sequence[SingleMeter], period: Period, layouts: Sequence[Layout], stated: Mapping[str, Any]
    ) -> None:
        super().__init__(meters, period)
        self.layouts, self.stated, self.remarks = layouts, stated, Remarks()
        self.cross_check: Finding | None = None
        self._findings: dict[Fill, list[Finding]] = {}
        self._spikes: dict[Fill, list[Notice]] = {}

    @property
    def varies(self) -> bool:
        return any(each.filling("low") != each.filling("high") or len(each.valid) < each.count for each in self.meters)

    def filled(self, interval: Interval) -> frozenset[int]:
        gaps = self._gaps()
        return frozenset(row for row, _, _ in overlaps(gaps, self.edges(interval) if gaps else []))

    def running_share(self, above: Decimal, fill: Fill) -> Decimal:
        first, last = self.meters[0].period
        running = _merged(stretch for meter in self.meters for stretch in meter.running(above, fill))
        return CONTEXT.divide(sum(end - start for _, start, end in overlaps(running, [first, last])), last - first)

    def checks(self, fill: Fill) -> list[Finding]:
        if fill not in self._findings:
            with decimal.localcontext(CONTEXT):
                self._findings[fill] = findings(self.meters, self.uncalibrated, fill)
        return [*self._findings[fill], *filter(None, [self.cross_check])]

    def notices(self, fill: Fill) -> list[Notice]:
        return [*self._alerts(fill), *self._warnings(fill)]

    def warnings(self, fill: Fill) -> list[str]:
        return [notice.text for notice in self._warnings(fill)]

    def alerts(self, fill: Fill) -> list[str]:
        return [notice.text for notice in self._alerts(fill)]

    def _warnings(self, fill: Fill) -> list[Notice]:
        return [*self.remarks.warnings, *(check.notice() for check in self.checks(fill) if not check.passed)]

    def _alerts(self, fill: Fill) -> list[Notice]:
        if fill not in self._spikes:
            self._spikes[fill] = [alert for meter in self.meters for alert in spike_alerts(meter, fill)]
        return [*self.remarks.alerts, *self._spikes[fill]]

    def corrections(self) -> list[Correction]:
        return self.remarks.corrections

    def record(self, fill: Fill) -> dict[str, Any]:
        meters, text, options = self.meters, self.clock.iso, self.options
        timing, gaps = meters[0].column.timing, self._gaps()
        with decimal.localcontext(CONTEXT):
            covered = min(map(coverage, meters))
            summary = self._summary(covered)
        return {
            "summary": summary,
            "files": [layout.table.file.name for layout in self.layouts],
            "forms": [describe(layout) for layout in self.layouts],
            "columns": [meter.column.name for meter in meters],
            "unit": self.measure.read.text,
            "kind": options.kind or "interval",
            "resets": options.resets,
            "multiplier": exact_text(options.multiplier),
            "interval": str(timing.step),
            "stamp": timing.stamp,
            "date_order": meters[0].column.records.stamps.order,
            "decimal": "".join(sorted({mark for meter in meters for mark in meter.column.records.marks})),
            "timezone": options.timezone,
            "first": text(min(stretch_of(meter.present, 0)[0] for meter in meters)),
            "last": text(max(stretch_of(meter.present, -1)[1] for meter in meters)),
            "used": sum(meter.count for meter in meters),
            "outside": sum(meter.outside for meter in meters),
            "undated": max(meter.column.records.undated for meter in meters),
            "coverage": exact_text(covered.quantize(Decimal("1e-6"), decimal.ROUND_DOWN)),
            "gaps": [{"start": text(start), "end": text(end)} for start, end in gaps[:_MOST_GAPS]],
            "gap_count": len(gaps),
            "side": fill if self.needs_filling else "",
            "checks": [check.record() for check in self.checks(fill)],
            "notes": [notice.text for notice in self.remarks.warnings],
            "alerts": self.alerts(fill),
            "plot": self._plot(),
        } | ({"calibration": str(options.calibration)} if options.calibration else {})

    def identities(self) -> tuple[str, ...]:
        """Return each file's SHA-256, with a colon and what picks the meter in it."""
        columns = self.stated.get("column", "")
        narrowed = [str(self.stated[name]) for name in ("sheet", "where") if name in self.stated]
        named = (" ".join([str(each), *narrowed]) for each in (columns if isinstance(columns, list) else [columns]))
        meters = ["".join(name.casefold().split()) for name in named]
        return tuple(f"{layout.table.file.sha256}:{meter}" for layout in self.layouts for meter in meters)

    def _summary(self, covered: Decimal) -> str:
        meters, measure = self.meters, self.measure
        count, outside = (sum(getattr(meter, name) for meter in meters) for name in ("count", "outside"))
        names = [layout.table.file.name for layout in self.layouts]
        files = ", ".join(names) if len(names) < 4 else f"{names[0]} and {len(names) - 1} more files"
        step = meters[0].step
        if self.options.kind == "register":
            what = f"{counted(count, 'advance')} of the register"
        else:
            what = counted(count, "average" if measure.seconds else "reading") + f" ({step})"
        columns = " + ".join(meter.column.name for meter in meters)
        left_out = f"; {outside:,} outside it left out" if outside else ""
        how = "Mean" if measure.level else "Sum"
        return f"{how} of {what} of {columns} in {files}, covering {percent(covered)} of the period{left_out}"

    def _gaps(self) -> list[Stretch]:
        """Return the stretches in which any of the meters has a gap."""
        return _merged(gap for meter in self.meters for gap in meter.gaps)

    def _plot(self) -> dict[str, Any]:
        """Return the readings as they were read, by the finest interval that gives few enough points."""
        days = self.period.day_count
        interval = self.finest
        if interval == "hour" and days * 24 > _MOST_POINTS:
            interval = "day"
        if interval == "day" and days > _MOST_POINTS:
            interval = "month"
        edges = list(dict.fromkeys(self.edges(interval)))
        stride = -(-(len(edges) - 1) // _MOST_POINTS)
        edges = [*edges[:-1:stride], edges[-1]]
        covered = [0] * (len(edges) - 1)
        for meter in self.meters:
            seconds = list(map(sub, edges[1:], edges))
            for row, start, end in overlaps(meter.gaps, edges):
                seconds[row] -= end - start
            covered = list(map(max, covered, seconds))
        rows = zip(edges, self.as_read(edges, covered), covered, strict=False)
        points = [[self.clock.iso(at), exact_text(_PLOTTED.plus(row)) if seen else None] for at, row, seen in rows]
        return {"unit": self.unit.text, "interval": interval if stride == 1 else f"{stride} months", "points": points}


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
