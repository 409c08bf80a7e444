"""Signs that readings are not what they are taken for. Each is an alert; none changes a figure."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from decimal import Decimal

import polars as pl

from mrvkit import Fill, show
from mrvkit_readings.clock import CYCLES, DAY, HOUR
from mrvkit_readings.errors import counted
from mrvkit_readings.figures import folded
from mrvkit_readings.frames import chosen, facts
from mrvkit_readings.headings import COUNTER_WORD
from mrvkit_readings.layout import Layout
from mrvkit_readings.single_meter import SingleMeter

_VALUE = pl.col("value")
_RISES_THAT_SHOW_A_COUNTER = 5
_FIRST_LOOK = 50_000
_SPIKE, _REPEATED_SPIKE = 50, 10_000  # times the highest of the other readings
_FULL_COUNTERS = {2**31 - 1, 2**32 - 1, 2**63 - 1, 2**64 - 1}


def like_a_counter(meter: SingleMeter) -> Iterator[str]:
    """Adding up a counter's readings would overstate the amount many times over."""
    resets_as = meter.options.resets
    # With one reading between its resets, a counter's readings are added up too.
    is_read_once = resets_as and meter.shortest >= CYCLES[resets_as].after(0, 1) * 0.9
    if (meter.options.kind and not is_read_once) or meter.measure.is_average:
        return
    frame, before, after = meter.column.frame, _VALUE.shift(), _VALUE.shift(-1)
    # Amounts fall about as often as they rise. A counter seldom falls, and then far or very little.
    is_ordinary = (before - _VALUE > _VALUE // 1000) & (before < _VALUE * 2)
    starts_again = (before > after) & (after > _VALUE)
    questions = (before < _VALUE).sum(), (before > _VALUE).sum(), is_ordinary.sum(), starts_again.sum()
    rises, falls, ordinary, resets = facts(frame.head(_FIRST_LOOK), *questions)
    if len(frame) > _FIRST_LOOK and falls * 4 < _FIRST_LOOK:
        rises, falls, ordinary, resets = facts(frame, *questions)
    is_daily = meter.longest >= DAY - HOUR
    cycles = (frame["at"][-1] - frame["at"][0]) // (28 * DAY if is_daily else DAY) + 2
    climbs = rises >= _RISES_THAT_SHOW_A_COUNTER and falls * 3 <= rises and ordinary * 10 <= rises and resets <= cycles
    # A few readings show it only by their heading, or by how little each adds to the one before.
    first, last = frame["value"][0], frame["value"][-1]
    creeps = not falls and rises > 1 and (last - first) * (20 if rises > 2 else 100) < first * rises
    # Or by one reading more than amounts would need: at the period's very end.
    creeps |= not falls and rises > 1 and (frame["at"][0], frame["at"][-1]) == meter.period
    name = folded(meter.column.name)
    is_named = COUNTER_WORD.search(name) and not (is_daily and ("today" in name or "daily" in name))
    if climbs or creeps or (is_named and not resets_as and rises >= max(falls * 2, 1)):
        fix = 'add kind = "register", with resets if it starts again each day or month'
        yield (
            f"the readings rise {counted(rises, 'time')} and fall {counted(falls, 'time')}, as a counter's do, but "
            f"they are added up. If the meter counts up, {'correct resets, or remove it' if resets_as else fix}; "
            'if each reading is the amount in its interval, add kind = "interval"'
        )


def like_fractions(meter: SingleMeter, layouts: Sequence[Layout]) -> Iterator[str]:
    """The reader of the old .xls format cannot tell a cell that shows 1.2% from one that shows 0.012."""
    is_old = any(layout.table.form["format"] == "xls" for layout in layouts)
    if is_old and meter.measure.read.text == "%" and 0 < meter.highest * meter.scale <= 1:
        yield "no reading is above 1 %, so the cells may be formatted as percentages; save the workbook as .xlsx"


def spikes(meter: SingleMeter, fill: Fill) -> Iterator[str]:
    """A few readings that are far above all the others."""
    frame = meter.present if fill == "high" else meter.below_capacity
    size = _VALUE.abs().cast(pl.Float64)
    if not meter.measure.is_average and not (meter.shortest * 2 > meter.longest):
        size = size / pl.col("seconds")
    (highest,) = facts(frame, size.max())
    if not highest:
        return
    is_high = size * _SPIKE > highest
    if facts(frame.head(_FIRST_LOOK), is_high.sum())[0] * 2 > _FIRST_LOOK:
        return
    count, others, next_highest = facts(
        frame, is_high.sum(), (~is_high & (size > 0)).sum(), size.filter(~is_high).max()
    )
    at, value = chosen(frame, size == highest).select("at", "value").row(0)
    stands_out = count <= 3 and others >= 3 * count
    stands_out |= others >= 4 * count and highest > _REPEATED_SPIKE * next_highest
    is_register = meter.options.kind == "register"
    if stands_out and is_register:  # a logger that stalls catches up in one step
        earlier = chosen(frame, pl.col("at") < at)
        stalled = len(earlier) - 1 - (facts(earlier.with_row_index(), pl.col("index").filter(_VALUE > 0).max())[0] or 0)
        stands_out = highest > 2 * next_highest * (stalled + 1)
    if stands_out or int(str(abs(value)).rstrip("0")) in _FULL_COUNTERS:
        amount = f"{show(Decimal(value) * meter.scale, 15)} {meter.measure.read}".rstrip()
        what = f"the register gains {amount} in one step" if is_register else f"the reading is {amount}"
        fix = "add replacements, if the meter was changed" if is_register else "add it to missing, if it is no reading"
        yield f"on {meter.clock.text(at)} {what}, far above the others; correct the file, or {fix}"
