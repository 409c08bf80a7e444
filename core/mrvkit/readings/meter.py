"""What the rest of the core asks of a file of meter readings, and what it gets back."""

from __future__ import annotations

from collections.abc import Mapping
from decimal import Decimal
from typing import Any, Literal, Protocol

import attrs

from mrvkit.period import Interval, Period
from mrvkit.units import Unit

KEYS = (
    *("readings", "column", "unit", "time", "until", "stamp", "interval", "kind", "multiplier", "timezone", "sheet"),
    *("date_format", "decimal", "where", "missing", "minimum_coverage", "rollover", "replacements", "capacity"),
    *("calibration", "cross_check"),
)

Side = Literal["low", "high"]
"""Which way a doubt, such as a gap, is settled. The engine takes the side that gives the lower reductions."""


@attrs.frozen(kw_only=True)
class Request:
    key: str
    options: Mapping[str, Any]  # as the project file gives them
    units: tuple[Unit, ...]  # the kinds that the input may be; empty for any
    level: bool | None  # averaged over time, as a temperature is, and not added up; None to go by the unit
    signed: bool  # whether a negative reading is possible
    period: Period | None  # None for the days that the readings run over
    country: str


class Meter(Protocol):
    @property
    def unit(self) -> Unit:
        """Of `figure` and `rows`. Readings of power or flow for a total are already multiplied by their time."""

    @property
    def finest(self) -> Interval:
        """The shortest interval that `rows` can be given by."""

    @property
    def resolution(self) -> Interval:
        """`finest`, or a shorter interval if the rows of that would mix readings."""

    @property
    def is_level(self) -> bool:
        """Whether the readings are averaged, and not added up."""

    @property
    def varies(self) -> bool:
        """Whether any two readings differ."""

    def filled(self, interval: Interval) -> frozenset[int]:
        """The rows that a data gap touches."""

    def running_share(self, above: Decimal, side: Side) -> Decimal:
        """For a level: the share of the period in which it is above this fraction of its highest reading."""

    @property
    def in_doubt(self) -> bool:
        """Whether the two sides differ."""

    def figure(self, side: Side) -> Decimal:
        """The period's total or, for a level, its average."""

    def rows(self, interval: Interval, side: Side) -> tuple[Decimal, ...]:
        """One figure for each row of `Period.edges(interval)`."""

    def warnings(self, side: Side) -> list[str]: ...

    def record(self, side: Side) -> dict[str, Any]:
        """What was done with the file, for the entry: JSON with no floats and only ASCII keys."""
