"""Measures how many thousandfold slips a methodology would let through."""

from __future__ import annotations

from collections.abc import Iterator
from decimal import Decimal

import attrs

from mrvkit import Calculation
from mrvkit.compat import matter_of
from mrvkit.quantities.numbers import exact_text
from mrvkit.text.numbers import split_quantity
from mrvkit_testing.variants import Subject, restated, written_as


@attrs.frozen
class Slip:
    """One figure, a thousand times larger or smaller, with which the reductions are at least twice as high."""

    key: str
    typed: str
    reductions: Decimal
    noticed: str  # "alert", "warning", or empty


def doubling_slips(subject: Subject) -> Iterator[Slip]:
    """Yield each thousandfold slip that at least doubles the reductions. One that is refused is left out."""
    right = subject.calculation
    for place, _ in subject.figures:
        number, _digits, unit = split_quantity(written_as(place.raw), place.key)
        for slipped in (number * 1000, number / 1000):
            typed = f"{exact_text(slipped)} {unit}".strip()
            wrong = subject.with_({place.key: restated(place.raw, typed)})
            if isinstance(wrong, Calculation) and wrong.reductions > 0 and wrong.reductions >= 2 * right.reductions:
                said = set(map(matter_of, right.notices))
                new = {notice.severity for notice in wrong.notices if matter_of(notice) not in said}
                yield Slip(place.key, typed, wrong.reductions, "alert" if "alert" in new else "warning" if new else "")
