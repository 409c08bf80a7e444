"""Follows the arithmetic of a calculation again with other figures: those of fewer days, or others for the same days.

No hook runs here, so nothing is refused, and every condition and branch stays as the hooks judged it.
"""

from __future__ import annotations

from bisect import bisect_left
from collections.abc import Callable, Iterable, Iterator, Sequence
from decimal import Decimal
from typing import Any, NamedTuple

from mrvkit.quantities.numbers import is_close
from mrvkit.quantities.operations import LEAVES, apply
from mrvkit.quantities.period import Period
from mrvkit.quantities.series import resolution_of
from mrvkit.quantities.terms import constant
from mrvkit.quantities.value import AMOUNTS, Value, as_amount, bound_of, for_all_days, is_spread, operate


def share_of_days(part: int, whole: int) -> Value:
    return constant(part, "d") / constant(whole, "d")


def _in_order(root: Value, needs: Callable[[Value], Sequence[Value]], done: dict[int, Any]) -> Iterator[Value]:
    """Yield each value after those that it needs. A formula may be too deep for recursion."""
    pending = [root]
    while pending:
        if id(value := pending[-1]) in done:
            pending.pop()
        elif missing := [arg for arg in needs(value) if id(arg) not in done]:
            pending += missing
        else:
            yield pending.pop()


def _again(value: Value, args: Sequence[Value], **info: str) -> Value:
    """Return the same step on other arguments. May raise ArithmeticError."""
    data = apply(value.op, [arg.data for arg in args], value.info.get("scale"))
    return Value(value.op, data, value.unit, tuple(args), {**value.info, **info}, value.interval, value.summable)


def _bounded(whole: Value, pieces: Sequence[Value], degree: int) -> Value:
    """Return a part's share of a minimum or a maximum. It has none of the excess, or all of it, at the outside."""
    start, taken = bound_of(whole)
    own_start, own = (
        next(piece for piece, arg in zip(pieces, whole.args, strict=True) if arg is one) for one in (start, taken)
    )
    excess, own_excess = taken.number - start.number, own.number - own_start.number
    if degree != 1 or (excess and 0 <= own_excess / excess <= 1):
        return own
    if not excess or own_excess / excess < 0:
        return own_start
    return operate("add", [own_start, operate("subtract", [taken, start], whole.unit)], whole.unit)


class _Piece(NamedTuple):
    value: Value
    degree: int  # how it grows with the days: 1 for an amount, 0 for a level or a ratio of amounts


class Division:
    """Gives the values of twelve months, or less, as they are in a part of those days.

    `share` is the part's share of a figure that is spread evenly, and `name` is what its terms are marked with.
    """

    def __init__(self, whole: Period, part: Period, share: Value, name: str) -> None:
        self._whole, self._part, self._share, self._name = whole, part, share, name
        self._done: dict[int, _Piece] = {}

    def amount_of(self, root: Value) -> Value:
        """Return the part's share of an amount."""
        for value in _in_order(root, self._needs, self._done):
            self._done[id(value)] = self._piece_of(value)
        return self._lifted(self._done[id(root)], 1)

    def even_share(self, roots: Iterable[Value]) -> Value | None:
        """Return the one share that the part has of every amount beneath these values, if nothing else varies."""
        shares = [self._share, share_of_days(self._part.day_count, self._whole.day_count)]
        pending, seen = list(roots), set()
        while pending and shares:
            if id(value := pending.pop()) in seen or value.by_days is for_all_days:
                continue
            seen.add(id(value))
            if value.interval or value.nature in ("level", "readings"):
                return None
            if is_spread(value):
                shares = [share for share in shares if share.number == self._share.number]
            if (own := self._own_figure(value)) is not None:
                is_amount = own.degree == 1
                shares = [
                    share
                    for share in shares
                    if is_close(own.value.number, value.number * (share.number if is_amount else 1))
                ]
            elif not value.by_days:
                pending += value.args
        return shares[-1] if shares else None

    def _own_figure(self, value: Value) -> _Piece | None:
        """Return the part's own figure for an input, or for the days of the period."""
        if value.op == "input" and value.key == "period" and value.info["source"] == str(self._whole):
            days = self._part.days
            days.info = {**days.info, "year": self._name}
            return _Piece(days, 1)
        # A figure of other years, which `figure_for` gave, is the same for every part of this one.
        if value.by_days and value.by_days is not for_all_days and value.by_days(self._whole) is value:
            return _Piece(value.by_days(self._part), int(value.nature in AMOUNTS))
        return None

    def _needs(self, value: Value) -> Sequence[Value]:
        if value.by_days or (value.op in LEAVES and not value.interval):
            return ()
        level = value.stands_for
        if level is None or level.nature != "level":
            return value.args
        # A weighted average is needed only where the level still varies within the part.
        return value.args if id(level) in self._done and self._done[id(level)].value.nature == "level" else [level]

    def _piece_of(self, value: Value) -> _Piece:
        if (own := self._own_figure(value)) is not None:
            return own
        needed = self._needs(value)
        pieces = [self._done[id(arg)] for arg in needed]
        if value.interval and value.op in LEAVES:
            return _Piece(self._rows_of(value, [piece.value for piece in pieces]), 0)
        if needed is not value.args:
            return pieces[0] if pieces else _Piece(value, 0)
        if is_spread(value):
            return _Piece(self._lifted(pieces[0], 1), 1)
        if all(piece.value is arg for piece, arg in zip(pieces, needed, strict=True)):
            return _Piece(value, 0)
        args, degree = self._in_step(value.op, pieces)
        if value.op in ("min", "max") and not value.interval and value.nature != "level":
            return _Piece(_bounded(value, args, degree), degree)
        try:
            is_named = value.interval or "symbol" in value.info
            return _Piece(_again(value, args, year=self._name) if is_named else _again(value, args), degree)
        except ArithmeticError:  # nothing flows in this part, so it has no ratio of its own
            return _Piece(self._lifted(_Piece(value, 0), degree), degree)

    def _in_step(self, op: str, pieces: Sequence[_Piece]) -> tuple[list[Value], int]:
        """Return a step's arguments, and its degree. What is set against an amount is spread evenly beside it."""
        degrees = [piece.degree for piece in pieces]
        if op in ("multiply", "divide", "total"):
            other = 1 if op == "total" else degrees[1] if op == "multiply" else -degrees[1]
            return [piece.value for piece in pieces], degrees[0] + other
        degree = 0 if op in ("power", "exp", "ln") else max(degrees, key=abs)
        return [self._lifted(piece, degree) for piece in pieces], degree

    def _lifted(self, piece: _Piece, degree: int) -> Value:
        value = piece.value
        for _ in range(abs(degree - piece.degree) if value.interval or value.number else 0):
            op = "multiply" if degree > piece.degree else "divide"
            data, info = apply(op, [value.data, self._share.data]), {"year": self._name} if value.interval else {}
            value = Value(op, data, value.unit, (value, self._share), info, value.interval, value.summable)
        return value

    def _rows_of(self, series: Value, args: Sequence[Value]) -> Value:
        assert isinstance(series.data, tuple)
        edges = self._whole.edges(resolution_of(series))
        first, last = (bisect_left(edges, moment) for moment in self._part.span)
        info = {**series.info, "year": self._name}
        return Value(
            series.op, series.data[first:last], series.unit, tuple(args), info, series.interval, series.summable
        )


class Unscaling:
    """Gives the values of a calculation as they would be if some of its inputs had not been scaled."""

    def __init__(self) -> None:
        self._done: dict[int, Value] = {}
        self._scales: list[Value] = []

    def scaled(self, figure: Value, scale: Decimal) -> Value:
        """Return an input times a number, under the input's own name."""
        self._scales.append(factor := constant(scale))
        self._done[id(factor)] = factor
        product = Value("multiply", apply("multiply", [figure.data, scale]), figure.unit, (figure, factor))
        named = Value("term", product.data, figure.unit, (product,), figure.info)
        named.capacity, named.in_part, named.stands_for = figure.capacity, figure.in_part, named
        self._done[id(named)] = figure
        self._scales.append(named)
        return named

    def of(self, root: Value) -> Value:
        """Return the value as it is with the figures of the even spread. This may raise ArithmeticError."""
        for value in _in_order(root, self._needs, self._done):
            self._done[id(value)] = self._unscaled(value)
        return self._done[id(root)]

    def _needs(self, value: Value) -> Sequence[Value]:
        return () if value.op in LEAVES else value.args

    def _unscaled(self, value: Value) -> Value:
        args = [self._done[id(arg)] for arg in self._needs(value)]
        if value.op == "multiply" and any(args[1] is scale for scale in self._scales):
            return args[0]
        if all(new is old for new, old in zip(args, value.args, strict=False)):
            return value
        if is_spread(value):
            return as_amount(args[0])
        new = _again(value, args)
        new.nature, new.by_days = value.nature, value.by_days
        new.stands_for = value.stands_for if value.stands_for and value.stands_for.nature == "level" else None
        return new
