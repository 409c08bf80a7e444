"""What a hook may know beside its inputs: the period, the country and the factor tables."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from contextlib import AbstractContextManager
from decimal import Decimal
from typing import Literal, Protocol

import attrs

from mrvkit.declarations.plugin import NotEligible
from mrvkit.declarations.tables import FactorTable, Row
from mrvkit.errors import InputError, Problem
from mrvkit.notices import Keys, Notice
from mrvkit.quantities.period import Period
from mrvkit.quantities.plausibility import Plausible, screen
from mrvkit.quantities.trace import Check, Trace, WhatIf
from mrvkit.quantities.value import Value

Stage = Literal["planned", "monitored"]


@attrs.frozen(kw_only=True)
class Project:
    """What a project file says of itself."""

    id: str
    stage: Stage
    period: Period
    file: str
    name: str = ""
    country: str = ""
    gwp: str = ""
    confidential: bool | None = None  # None leaves it as the project's earlier entries have it
    finance_share: tuple[tuple[int, Decimal], ...] = ()  # the lender's fraction in each calendar year of the period


class TableFinder(Protocol):
    def get(self, name: str, at: str = "") -> FactorTable: ...

    def row(self, name: str, row: str, at: str) -> Row: ...


@attrs.frozen
class Context:
    _project: Project
    _tables: TableFinder
    _trace: Trace
    _part: Period | None = None

    @property
    def period(self) -> Period:
        """What the inputs are for. Several years are calculated one at a time, and this is the one in hand."""
        return self._part or self._project.period

    @property
    def whole_period(self) -> Period:
        """The project file's period."""
        return self._project.period

    @property
    def stage(self) -> Stage:
        return self._project.stage

    @property
    def country(self) -> str:
        """The ISO 3166 three-letter code; empty if the project file has none."""
        return self._project.country

    @property
    def gwp(self) -> str:
        """SAR, AR4, AR5 or AR6; empty if the project file leaves it to the methodology."""
        return self._project.gwp

    def row(self, table: str, name: str, at: str = "") -> Row:
        """Return a row of a factor table, which is recorded with the entry.

        `at` is the key to blame if it is missing.
        """
        return self._tables.row(table, name, at)

    def columns(self, table: str, at: str = "") -> list[str]:
        """Return the names of a factor table's columns of numbers."""
        return self._tables.get(table, at).factors

    def find_row(self, table: str, name: str, at: str = "") -> Row | None:
        return self.row(table, name, at) if self._tables.get(table, at).find(name) else None

    def warn(self, message: str, at: Keys = "", *, code: str = "plugin-warning", days: Iterable[Period] = ()) -> None:
        """Give the user a warning, which is kept with the entry as a `Notice`.

        `at` is the key that it is about, or several. `code` names this kind of warning, such as "low-efficiency"; keep
        it the same in later versions. `days` are the dates that it concerns, if it is not about the whole period.
        """
        self._trace.tell(Notice.of(code, message, at, days=days))

    def alert(self, message: str, at: Keys = "", *, code: str = "plugin-alert", days: Iterable[Period] = ()) -> None:
        """Say that the figure is almost certainly wrong. It is recorded, but no sign-off passes until that is settled.

        Where two figures are compared, use `screen`, which also finds the likely slip.
        """
        self._trace.tell(Notice.of(code, message, at, severity="alert", days=days))

    def screen(self, plausible: Plausible, value: Value | None, per: Value | None = None, *, lacking: str = "") -> None:
        """Compares `value`, or `value / per`, with what is plausible. It changes no figure, and never refuses.

        With no value, the report lists this as not checked, and `lacking` says what the file would need.
        """
        self._trace.screened.append(screen(plausible, value, per, lacking=lacking))

    def assume(
        self, message: str, at: Keys = "", *, code: str = "plugin-assumption", days: Iterable[Period] = ()
    ) -> None:
        """Say what was assumed. A test case need not list it, as it must a warning."""
        self._trace.assume(code, message, at, days)

    def what_if(self, message: str, at: Keys, value: Value, instead: Value, *, code: str = "plugin-assumption") -> None:
        """As `assume`, and the message goes on: ", the reductions would be …" if `value` were `instead`.

        Nothing is said if that would change nothing.
        """
        notice = Notice.of(code, message, at, severity="assumption")
        self._trace.what_ifs.append(WhatIf(notice, value, instead.to(value.unit).number))

    def unrecorded(self) -> AbstractContextManager[Callable[[], None]]:
        """Try a way of calculating: the terms, checks and warnings inside the `with` block are dropped.

        `with context.unrecorded() as keep:` gives a function that keeps them after all.
        """
        return self._trace.unrecorded()

    def require_year(self) -> None:
        """Refuses a period that is not whole years, for a methodology that is yearly by construction.

        Nothing in it is scaled by days / 365, so twelve months in which nothing varies are divided by their own days.
        """
        self._trace.is_yearly_only = True
        if not self.period.is_year:
            cause = f"this methodology is yearly by construction, and the period has {self.period.day_count} days"
            raise InputError(Problem("period", cause, "give twelve months, or several whole years"))

    def require(self, check: Check) -> None:
        """Records a condition that can be judged only part way through, and stops the calculation if it fails."""
        self._trace.checks.append(check)
        if not check.passed:
            raise NotEligible([check])
