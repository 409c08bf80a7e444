"""The graph's arithmetic. A calculation and its replay both run exactly this."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from decimal import Decimal
from functools import reduce
from itertools import repeat

from mrvkit.quantities.numbers import CONTEXT, ZERO
from mrvkit.quantities.units import Scale

Data = Decimal | tuple[Decimal, ...]
"""One number, or a series' rows."""

LEAVES = frozenset({"input", "default", "factor", "constant", "lookup"})
"""Operations whose numbers are recorded, not computed. A look-up has arguments, but needs a table or a library."""

_BY_ROW: dict[str, Callable[..., Decimal]] = {
    "add": CONTEXT.add,
    "subtract": CONTEXT.subtract,
    "multiply": CONTEXT.multiply,
    "divide": CONTEXT.divide,
    "power": CONTEXT.power,
    "exp": CONTEXT.exp,
    "ln": CONTEXT.ln,
    "min": lambda *numbers: min(numbers),
    "max": lambda *numbers: max(numbers),
    "sum": lambda *numbers: reduce(CONTEXT.add, numbers, ZERO),
}
COMPUTED = frozenset({*_BY_ROW, "convert", "total", "term"})

RELATIONS: dict[str, Callable[[Decimal, Decimal], bool]] = {
    "<": Decimal.__lt__,
    "<=": Decimal.__le__,
    ">": Decimal.__gt__,
    ">=": Decimal.__ge__,
    "=": Decimal.__eq__,
}


def rescale(number: Decimal, scale: Scale) -> Decimal:
    """Convert a number with a scale from `scale_between`."""
    return CONTEXT.divide(CONTEXT.add(CONTEXT.multiply(number, scale.times), scale.plus), scale.over)


def _rescaled(numbers: Sequence[Decimal], scale: Scale) -> Iterator[Decimal]:
    scaled = map(CONTEXT.multiply, numbers, repeat(scale.times))
    return map(CONTEXT.divide, map(CONTEXT.add, scaled, repeat(scale.plus)), repeat(scale.over))


def by_row(function: Callable[..., Decimal], arguments: Sequence[Data]) -> Data:
    """Applies `function` to each row; a single number stands in every row."""
    if tuple not in map(type, arguments):
        return function(*arguments)
    lengths = {len(argument) for argument in arguments if isinstance(argument, tuple)}
    if len(lengths) > 1:
        raise ArithmeticError("series of different lengths")
    return tuple(map(function, *(rows if isinstance(rows, tuple) else repeat(rows) for rows in arguments)))


def apply(operation: str, arguments: Sequence[Data], scale: Scale | None = None) -> Data:
    """Raises ArithmeticError where there is no finite result."""
    if operation == "term":
        return arguments[0]
    if operation == "total":
        rows = arguments[0]
        return reduce(CONTEXT.add, rows, ZERO) if isinstance(rows, tuple) else rows
    if scale is not None:
        rows = arguments[0]
        return tuple(_rescaled(rows, scale)) if isinstance(rows, tuple) else rescale(rows, scale)
    result = by_row(_BY_ROW[operation], arguments)
    # ln(0) and 0 ** -1 are infinite without raising.
    if operation in ("ln", "power") and not all(map(Decimal.is_finite, rows_of(result))):
        raise ArithmeticError("the result is infinite")
    return result


def rows_of(data: Data) -> tuple[Decimal, ...]:
    return data if isinstance(data, tuple) else (data,)
