"""The efficiency of baseline equipment: stated, the best that makers quote, or read off a load-efficiency curve."""

from __future__ import annotations

from collections.abc import Sequence
from decimal import Decimal
from fractions import Fraction
from itertools import pairwise

import attrs

from mrvkit import (
    EFFICIENCY,
    POSITIVE,
    Note,
    Range,
    Value,
    add_up,
    at_most_one,
    exactly_one,
    fixed,
    forbid,
    lookup,
    maximum,
    minimum,
    monitored,
    refuse,
    setting,
    term,
    while_running,
)

__all__ = ["Curve", "Point", "Rated", "least_squares", "stated_efficiency"]

NOTE = Note(
    "Data table 1",
    "The regression's form is left open. It is a least-squares polynomial, of degree 2 unless stated. A supplier's "
    "curve is read along straight lines between its points. Neither is extended beyond its loads.",
)
_LOAD_UNITS = ("", "MW", "t/h")
_FEWEST_LOADS = 10


@attrs.frozen
class Point:
    """One point of a load-efficiency curve."""

    load: Value = fixed("L", _LOAD_UNITS, "Load at one point of the curve", within=POSITIVE, nature="level")
    efficiency: Value = fixed("η_L", "", "Efficiency at that load", within=EFFICIENCY, ratio_of="energy")


@attrs.frozen
class Curve:
    """A load-efficiency curve, from the supplier or fitted to measurements, and the load at which it is read."""

    load: Value = monitored(
        "L_y", _LOAD_UNITS, "Average load in the period, while it runs", within=POSITIVE, nature="level"
    )
    points: list[Point] | None = setting("The supplier's curve", at_least=2)
    measurements: list[Point] | None = setting("Measured points to fit a curve to", at_least=_FEWEST_LOADS)
    degree: int | None = setting("Degree of the fitted polynomial; 2 if left out", within=Range(minimum=1, maximum=3))

    def validate(self) -> None:
        name = exactly_one(self, "points", "measurements")
        loads = [point.load.to(self.load.unit).number for point in getattr(self, name)]
        if name == "points":
            forbid(self, "degree", because="a supplier's curve is not fitted")
            if len(set(loads)) < len(loads):
                refuse(self, name, "two points have the same load", "keep one of them")
        elif len(set(loads)) < _FEWEST_LOADS:
            refuse(self, name, f"there are {len(set(loads))} different loads", f"measure at least {_FEWEST_LOADS}")
        if not min(loads) <= (load := while_running(self.load)).number <= max(loads):
            refuse(self, "load", f"{load} is outside the loads of the curve", "add points that cover it")


@attrs.frozen(slots=False)
class Rated:
    """The three ways to give the efficiency of equipment. Inherit from this wherever equipment has one."""

    efficiency: Value | None = fixed(
        "η", "", "Efficiency of the baseline equipment", within=EFFICIENCY, ratio_of="energy"
    )
    quoted_efficiencies: list[Value] | None = fixed(
        "η_quoted",
        "",
        "Efficiencies from two or more makers; the highest counts",
        within=EFFICIENCY,
        ratio_of="energy",
        at_least=2,
    )
    efficiency_curve: Curve | None = setting("A load-efficiency curve, given or to be fitted")


def stated_efficiency(equipment: Rated, *, ref: str, label: str) -> Value | None:
    """Return the efficiency that the project file gives, or None if it leaves that to the methodology's default.

    Of several makers' figures, the highest counts. A curve is read at the average load while the equipment runs. In
    both cases the result is a term, with this `ref` and `label`.
    """
    at_most_one(equipment, "efficiency", "quoted_efficiencies", "efficiency_curve")
    if equipment.quoted_efficiencies:
        best = maximum(*equipment.quoted_efficiencies)
        return term("η_BL", best, "", ref=ref, description="The highest efficiency that makers quote", label=label)
    if (curve := equipment.efficiency_curve) is None:
        return equipment.efficiency
    load = while_running(curve.load)
    at_load = _interpolated(curve.points, load) if curve.points else _fitted(curve, load, label)
    if not 0 < at_load.number <= 1:
        refuse(curve, "measurements", f"the fitted curve gives {at_load}", "check the points, or change degree")
    return term("η_BL", at_load, "", ref=ref, description="Efficiency at the average load", label=label, note=NOTE)


def _interpolated(points: Sequence[Point], load: Value) -> Value:
    """Return the first point's efficiency, plus each segment's rise as far as the load reaches along it."""
    ordered = sorted(points, key=lambda point: point.load)
    rises = (
        (high.efficiency - low.efficiency) * minimum(1, maximum(0, ((load - low.load) / (high.load - low.load)).to("")))
        for low, high in pairwise(ordered)
    )
    return add_up([ordered[0].efficiency, *rises])


def _fitted(curve: Curve, at: Value, label: str) -> Value:
    points, degree = curve.measurements or [], curve.degree or 2
    top = maximum(*(point.load for point in points))
    arguments = [value for point in points for value in ((point.load / top).to(""), point.efficiency)]
    solution = least_squares([value.number for value in arguments[::2]], [p.efficiency.number for p in points], degree)
    source = f"Least-squares polynomial of degree {degree} in the load, as a share of the highest load measured"

    def coefficient(power: int) -> Value:
        return lookup(f"c_{power}", lambda *_: solution[power], arguments, "", source=source, label=label)

    load = (at / top).to("")
    return add_up([coefficient(0), *(coefficient(power) * load**power for power in range(1, degree + 1))])


def least_squares(xs: Sequence[Decimal], ys: Sequence[Decimal], degree: int) -> list[Decimal]:
    """Return the coefficients of the polynomial that fits the points best, from the constant up.

    It calculates with exact fractions, so the result is the same on every machine.
    """
    points, powers = [(Fraction(x), Fraction(y)) for x, y in zip(xs, ys, strict=True)], range(degree + 1)
    rows = [[*(sum(x ** (i + j) for x, _ in points) for j in powers), sum(y * x**i for x, y in points)] for i in powers]
    for i in powers:
        pivot = [Fraction(cell) / rows[i][i] for cell in rows[i]]
        rows = [[cell - row[i] * unit for cell, unit in zip(row, pivot, strict=True)] for row in rows]
        rows[i] = [*pivot]
    return [Decimal(row[-1].numerator) / row[-1].denominator for row in rows]
