"""Measures how many thousandfold slips a methodology would let through."""

from __future__ import annotations

import re
from collections.abc import Iterator
from decimal import Decimal

import attrs

from mrvkit import Calculation
from mrvkit.quantities.numbers import exact_text
from mrvkit.quantities.typed import split_quantity
from mrvkit_testing.variants import Subject, restated, written_as


@attrs.frozen
class Slip:
    """One figure, a thousand times larger or smaller, with which the reductions are at least twice as high."""

    key: str
    typed: str
    reductions: Decimal
    noticed: str  # "alert", "warning", or empty


def doubling_slips(subject: Subject) -> Iterator[Slip]:
    """A slip that is refused is left out. A warning that only has other numbers in it is not a new one."""
    right = subject.calculation
    for place, _ in subject.figures:
        number, _digits, unit = split_quantity(written_as(place.raw), place.key)
        for slipped in (number * 1000, number / 1000):
            typed = f"{exact_text(slipped)} {unit}".strip()
            wrong = subject.with_({place.key: restated(place.raw, typed)})
            if isinstance(wrong, Calculation) and wrong.reductions > 0 and wrong.reductions >= 2 * right.reductions:
                new_alert, new_warning = (
                    _kinds(wrong.alerts) - _kinds(right.alerts),
                    _kinds(wrong.warnings) - _kinds(right.warnings),
                )
                yield Slip(
                    place.key, typed, wrong.reductions, "alert" if new_alert else "warning" if new_warning else ""
                )


def _kinds(warnings: tuple[str, ...]) -> set[str]:
    return {re.sub(r"[-\d,.]*\d", "", warning) for warning in warnings}
