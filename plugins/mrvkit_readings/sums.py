"""Exact sums of readings between given instants."""

from __future__ import annotations

from decimal import Decimal
from itertools import accumulate, pairwise

import polars as pl

_ROWS_AT_ONCE = 2**19
_HALF = 10**18
_FEW_EDGES = 400


def amounts_between(frame: pl.DataFrame, edges: list[int], by_seconds: bool) -> list[Decimal | int]:
    """Each reading is spread evenly over its time. With `by_seconds`, it counts once for each of its seconds."""
    if not len(frame):
        return [0] * (len(edges) - 1)
    # The last reading that starts before each edge, and its share that is before the edge.
    places = (frame["at"].search_sorted(pl.Series(edges, dtype=pl.Int64)).cast(pl.Int64) - 1).clip(0)
    last = frame[places].select("at", "seconds", "value").rows()
    reached: list[Decimal | int] = []
    for edge, total, (start, seconds, value) in zip(edges, _before(frame, places, by_seconds), last, strict=True):
        passed = min(max(edge - start, 0), seconds)
        if by_seconds or passed == seconds:
            reached.append(total + value * (passed if by_seconds else 1))
        else:
            reached.append(total + Decimal(value * passed) / seconds)
    return [later - earlier for earlier, later in pairwise(reached)]


def _before(frame: pl.DataFrame, places: pl.Series, by_seconds: bool) -> list[int]:
    """The sum of the rows before each of these places, which are in order."""
    half = pl.Series([_HALF], dtype=pl.Int128)
    if frame["value"].dtype == pl.Int128 and (frame["value"].abs() > half).any():
        # Their sum might not fit in 128 bits, but those of their halves do.
        high, low = (
            _sums(frame.with_columns(value=part), places, by_seconds)
            for part in (frame["value"] // half, frame["value"] % half)
        )
        return [upper * _HALF + lower for upper, lower in zip(high, low, strict=True)]
    return _sums(frame, places, by_seconds)


def _sums(frame: pl.DataFrame, places: pl.Series, by_seconds: bool) -> list[int]:
    sums: list[int] = []
    total = 0
    for start in range(0, places[-1] + 1, _ROWS_AT_ONCE):
        rows = frame.slice(start, _ROWS_AT_ONCE)
        values, seconds = rows["value"], rows["seconds"]
        if max(-values.min(), values.max()) * (seconds.max() if by_seconds else 1) * len(rows) >= 2**63:  # type: ignore[operator, type-var]
            values = values.cast(pl.Int128)
        values = values * seconds.cast(values.dtype) if by_seconds else values
        own = places.filter(places.is_between(start, start + len(rows) - 1)) - start
        if len(own) > _FEW_EDGES:
            sums += (total + each for each in (values.cum_sum().gather(own) - values.gather(own)).to_list())
        else:
            parts = (int(values[first:last].sum()) for first, last in pairwise([0, *own]))
            sums += list(accumulate(parts, initial=total))[1:]
        total += int(values.sum())
    return sums
