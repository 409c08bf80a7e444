"""A meter that counts up: the amounts between its readings."""

from __future__ import annotations

from collections.abc import Callable
from decimal import Decimal

from mrvkit_readings.clock import Clock
from mrvkit_readings.errors import MeterFileError
from mrvkit_readings.options import Options
from mrvkit_readings.spans import Spans

_FALL = (
    "add rollover = 100000 or the like, if it went round to zero; replacements = [{ at = ..., old = ..., new = ... }], "
    'if the meter was changed; or missing = "0" or the like, if that is no reading'
)


def advances(readings: Spans, options: Options, clock: Clock, place: Callable[[int], str]) -> tuple[Spans, list[int]]:
    """The amounts, and the instants by which the register had rolled over."""
    spans = Spans()
    rollovers = []
    changes = sorted(((clock.instant(change.at), change) for change in options.replacements), key=lambda pair: pair[0])

    def rise(earlier: Decimal, later: Decimal, at: int) -> Decimal:
        limit = options.rollover
        if limit and (top := max(earlier, later)) > limit:
            raise MeterFileError(
                f"the register reads {top:f}, which is over its rollover", "correct rollover", place(at)
            )
        if later >= earlier:
            return later - earlier
        # A slight fall is a misreading, and must not count as a whole turn of the register.
        if not limit or (earlier - later) * 2 <= limit:
            cause = f"the register falls from {earlier:f} to {later:f} at {clock.text(readings.starts[at])}"
            raise MeterFileError(cause + (", too little for a rollover" if limit else ""), _FALL, place(at))
        rollovers.append(readings.starts[at])
        return later + limit - earlier

    for at in range(1, len(readings)):
        start, end = readings.starts[at - 1], readings.starts[at]
        before, after, amount = readings.values[at - 1], readings.values[at], Decimal(0)
        for instant, change in changes:
            # A reading at the very time of the change is the new meter's, unless it is the old one's last.
            if (
                start < instant < end
                or (instant == end and after != change.old)
                or (instant == start and before == change.old)
            ):
                amount += rise(before, change.old, at)
                before = change.new
        spans.append(start, end, amount + rise(before, after, at))
    return spans, rollovers
