"""What one running calculation notes beside its values, so that plain `a > b` and `term(...)` are recorded."""

from __future__ import annotations

import decimal
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from decimal import Decimal
from typing import Any, Literal, cast

import attrs

from mrvkit.notices import Dates, Keys, Notice
from mrvkit.quantities.numbers import CONTEXT
from mrvkit.quantities.value import RUNNING, Arithmetic, Value


@attrs.frozen
class SelectedItem:
    """One item of a list. `date` is the one that the item was sorted or selected by, if any."""

    name: str
    included: bool
    reason: str
    date: str = ""


@attrs.frozen
class Selected:
    """The items in the order in which they were looked at. `ref` is the place in the text that selects them."""

    title: str
    ref: str
    items: tuple[SelectedItem, ...]

    @property
    def summary(self) -> str:
        return f"{sum(item.included for item in self.items):,} of {len(self.items):,} are in"


@attrs.frozen
class Screening:
    """A comparison that looks for a slip, such as kWh typed as MWh. `detail` gives its figures, or what it lacked."""

    name: str
    outcome: Literal["passed", "unusual", "alert", "not checked"]
    detail: str = ""


@attrs.frozen(eq=False, repr=False, slots=False)
class Screened:
    """A screening, and what the record gets if it failed."""

    screening: Screening | None
    notice: Notice | None = None
    comparison: tuple[Value, str, Value, bool] | None = None
    suspects: tuple[str, ...] = ()  # the keys of the inputs in which a slip would explain it


@attrs.frozen
class Check:
    """A condition that the project must meet, worded as a requirement. `detail` says what the project has."""

    name: str
    passed: bool = attrs.field(validator=attrs.validators.instance_of(bool))
    ref: str
    detail: str = ""


@attrs.frozen(eq=False, repr=False, slots=False)
class WhatIf:
    """A warning that ends with the reductions that there would be if `value` were `instead`."""

    notice: Notice
    value: Value
    instead: Decimal


@attrs.define(eq=False, repr=False)
class Trace(Arithmetic):
    terms: list[Value] = attrs.Factory(list)
    checks: list[Check] = attrs.Factory(list)
    notices: list[Notice] = attrs.Factory(list)
    # By id(): the key of each table of inputs. The object is held so that its id is never reused.
    sections: dict[int, tuple[str, object]] = attrs.Factory(dict)
    given: set[str] = attrs.Factory(set)
    per_year: set[str] = attrs.Factory(set)  # keys whose figure says "/yr"
    scaled: list[Value] = attrs.Factory(list)  # the yearly figures that the plugins scaled to the period
    has_all_inputs: bool = False  # the file was read without a fault
    is_yearly_only: bool = False  # the methodology takes no part year
    consulted: set[str] = attrs.Factory(set)  # keys of the conditional choices that had a say
    what_ifs: list[WhatIf] = attrs.Factory(list)
    screened: list[Screened] = attrs.Factory(list)
    corrections: list[Correction] = attrs.Factory(list)
    selections: list[Callable[[], Selected]] = attrs.Factory(list)
    spare: set[str] = attrs.Factory(set)  # keys of the inputs, or of tables of them, that need enter no term
    labels: dict[str, str] = attrs.Factory(dict)  # by key: the name of each item of a list
    rows: dict[str, tuple[str, str]] = attrs.Factory(dict)  # by key: the file and the row that an item was read from

    def for_a_run(self) -> Trace:
        """Return a trace for one run of the hooks. It shares what is known of the inputs, and has notes of its own."""
        return Trace(
            free_units=self.free_units,
            sections=self.sections,
            given=self.given,
            per_year=self.per_year,
            consulted=self.consulted,
            spare=self.spare,
            labels=self.labels,
            rows=self.rows,
        )

    def tell(self, notice: Notice) -> None:
        """Keep a notice. An alert stands with the screenings, so that only its worst year is reported."""
        if notice.severity == "alert":
            self.screened.append(Screened(None, notice))
        else:
            self.notices.append(notice)

    def warn(self, code: str, message: str, at: Keys = ()) -> None:
        self.tell(Notice.of(code, message, at))

    def assume(self, code: str, message: str, at: Keys = (), days: Iterable[Dates] = ()) -> None:
        self.tell(Notice.of(code, message, at, severity="assumption", days=days))

    def alert(self, code: str, message: str, at: Keys = ()) -> None:
        self.tell(Notice.of(code, message, at, severity="alert"))

    @property
    def all_notices(self) -> list[Notice]:
        return [*self.notices, *(item.notice for item in self.screened if item.notice)]

    @contextmanager
    def unrecorded(self) -> Iterator[Callable[[], None]]:
        notes: list[list[Any]] = [self.terms, self.comparisons, self.checks, self.notices, self.what_ifs]
        lengths = [(kept, len(kept)) for kept in (*notes, self.screened, self.corrections, self.selections)]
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


current_trace = cast("Callable[[], Trace | None]", RUNNING.get)


@contextmanager
def tracing(trace: Trace | None = None) -> Iterator[Trace]:
    trace = trace or Trace()
    token = RUNNING.set(trace)
    try:
        with decimal.localcontext(CONTEXT):
            yield trace
    finally:
        RUNNING.reset(token)
        trace.averaging = None  # it refers back to the trace, and such a circle keeps every value in memory for long
