"""What one running calculation notes beside its values, so that plain `a > b` and `term(...)` are recorded."""

from __future__ import annotations

import decimal
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import TYPE_CHECKING

import attrs

from mrvkit.numbers import CONTEXT

if TYPE_CHECKING:
    from mrvkit.plugin import Check
    from mrvkit.value import Value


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
