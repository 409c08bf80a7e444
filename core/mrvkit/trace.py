"""What one running calculation notes beside its values, so that plain `a > b` and `term(...)` are recorded."""

from __future__ import annotations

import decimal
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from decimal import Decimal
from typing import TYPE_CHECKING, Any, Protocol

import attrs

from mrvkit.numbers import CONTEXT

if TYPE_CHECKING:
    from mrvkit.plugin import Check
    from mrvkit.value import Value


class Assumption(str):
    """A warning that says what shared code assumed. A later release may add one, so a test case need not list it."""

    __slots__ = ()


class Averaging(Protocol):
    """What arithmetic needs where a ratio that was read over time meets an amount that was."""

    def weighted(self, level: Value, amount: Value, divides: bool) -> Value: ...

    def rows(self, level: Value, interval: str) -> Value: ...


@attrs.frozen(eq=False)
class WhatIf:
    """A warning that ends with the reductions that there would be if `value` were `instead`."""

    at: str
    message: str
    value: Value
    instead: Decimal


@attrs.define
class Trace:
    terms: list[Value] = attrs.Factory(list)
    comparisons: list[tuple[Value, str, Value, bool]] = attrs.Factory(list)
    checks: list[Check] = attrs.Factory(list)
    warnings: list[str] = attrs.Factory(list)
    # By id(): the key of each table of inputs. The object is held so that its id is never reused.
    sections: dict[int, tuple[str, object]] = attrs.Factory(dict)
    given: set[str] = attrs.Factory(set)
    # Keys whose kind of unit the user chooses: if units clash, the fault is theirs and not the plugin's.
    free_units: set[str] = attrs.Factory(set)
    per_year: set[str] = attrs.Factory(set)  # keys whose figure says "/yr"
    consulted: set[str] = attrs.Factory(set)  # keys of the conditional choices that had a say
    what_ifs: list[WhatIf] = attrs.Factory(list)
    corrections: list[Correction] = attrs.Factory(list)
    averaging: Averaging | None = None

    def assume(self, message: str, at: str = "") -> None:
        self.warnings.append(Assumption(f"{at}: {message}" if at else message))

    @contextmanager
    def unrecorded(self) -> Iterator[Callable[[], None]]:
        notes: list[list[Any]] = [self.terms, self.comparisons, self.checks, self.warnings, self.what_ifs]
        lengths = [(kept, len(kept)) for kept in (*notes, self.corrections)]
        try:
            yield lengths.clear
        finally:
            for kept, length in lengths:
                del kept[length:]


@attrs.frozen
class Correction:
    """A fault that a released version had. `summary` is one sentence that says what is done now.

    Call `applies()` where today's code departs from the old. Replay then explains an older entry's difference with it.
    """

    id: str
    summary: str

    def applies(self) -> None:
        if trace := current_trace():
            trace.corrections.append(self)


_CURRENT: ContextVar[Trace | None] = ContextVar("mrvkit_trace", default=None)
current_trace = _CURRENT.get


@contextmanager
def tracing() -> Iterator[Trace]:
    trace = Trace()
    token = _CURRENT.set(trace)
    try:
        with decimal.localcontext(CONTEXT):
            yield trace
    finally:
        _CURRENT.reset(token)
