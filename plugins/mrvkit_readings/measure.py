"""What a reading's unit makes of it: an amount in its interval, or an average over it."""

from __future__ import annotations

from collections.abc import Sequence
from decimal import Decimal

import attrs

from mrvkit.parsing import Unit, compose, parse_unit, product
from mrvkit_readings.clock import HOUR
from mrvkit_readings.errors import MeterFileError
from mrvkit_readings.options import Amount, Options

_TIMES = {"s": 1, "min": 60, "h": HOUR, "d": 24 * HOUR}


@attrs.frozen(kw_only=True)
class Measure:
    read: Unit  # of a reading
    unit: Unit  # of the figure
    level: bool = False
    seconds: int = 0  # for a power or a flow that is added up: the seconds in its unit of time

    @property
    def is_average(self) -> bool:
        """Such readings are weighted by their seconds."""
        return self.level or bool(self.seconds)

    def limit(self, capacity: Amount) -> tuple[Decimal, bool]:
        """The most that a reading can be, and whether that is for each hour of it."""
        if capacity.unit.fits(self.read):
            return capacity.to(self.read), False
        if not self.is_average and capacity.unit.fits(hourly := product(self.read, parse_unit("h"), -1)):
            return capacity.to(hourly), True
        raise MeterFileError(
            f"a capacity in {capacity.unit or 'no unit'} does not fit readings in {self.read}", "correct capacity"
        )


def is_level(unit: Unit) -> bool:
    """For a unit that no input declares."""
    return unit.is_temperature or unit.is_ratio or unit.fits(parse_unit("Pa"))


def _added_up(rate: Unit) -> tuple[Unit, int] | None:
    for name, seconds in _TIMES.items():
        if (name, -1) in rate.powers:
            return compose(tuple(power for power in rate.powers if power[0] != name)), seconds
    if rate.text in ("W", "kW", "MW", "GW"):
        return parse_unit(rate.text + "h"), HOUR
    return (product(rate, parse_unit("h")), HOUR) if rate.fits(parse_unit("W")) else None


def measure_of(unit: Unit, wanted: Sequence[Unit], level: bool, options: Options, meters: int) -> Measure:
    total = None if level or any(map(unit.fits, wanted)) else _added_up(unit)
    if options.kind == "register" and (level or total):
        raise MeterFileError(
            f"a register counts an amount, and this is an average in {unit}", "remove kind, or correct unit"
        )
    if level and meters > 1 and not _added_up(unit):
        raise MeterFileError(f"readings in {unit or 'a plain ratio'} cannot be added up", "give one column")
    if total and wanted and not any(map(total[0].fits, wanted)):
        total = None
    return Measure(read=unit, unit=total[0], seconds=total[1]) if total else Measure(read=unit, unit=unit, level=level)
