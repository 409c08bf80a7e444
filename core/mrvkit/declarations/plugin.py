"""What plugins hand to the core: methodologies and rules, boundaries, checks and emissions."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Literal

import attrs

from mrvkit.errors import Refused
from mrvkit.quantities.terms import Note, add_up, term
from mrvkit.quantities.trace import Check
from mrvkit.quantities.value import Operand, Value, as_amount

Scope = Literal["baseline", "project", "leakage"]
EMISSIONS_UNIT = "tCO2e"


@attrs.frozen(kw_only=True)
class Published:
    """Something with an id and a version. A bare id means the version that is `default`, which must never change."""

    id: str
    version: str
    default: bool
    title: str
    citation: str

    @property
    def pin(self) -> str:
        return f"{self.id}@{self.version}"


@attrs.frozen(kw_only=True)
class Rule(Published):
    """Hooks that a project file switches on with `[rules.ID]`, beside any methodology.

    `module` is a module, or its name if it should be imported only when used. It holds the attrs class `Inputs`,
    the calculating hooks, and optionally `NOTES` and `CORRECTIONS`, lists of `Note` and of `Correction`.
    """

    module: str | object
    keywords: tuple[str, ...] = ()


@attrs.frozen(kw_only=True)
class Methodology(Published):
    """A published way to calculate reductions. `module` is as for a `Rule`, and may also hold `TOTALS`."""

    module: str | object
    keywords: tuple[str, ...] = ()


@attrs.frozen(kw_only=True)
class Totals:
    """The symbol and the place in the text of each total that the engine adds up."""

    baseline: tuple[str, str] = ("BE", "sum of the baseline's sources")
    project_emissions: tuple[str, str] = ("PE", "sum of the project's sources")
    leakage: tuple[str, str] = ("LE", "sum of the sources of leakage")
    reductions: tuple[str, str] = ("ER", "baseline less project emissions, leakage and deductions")


class NotEligible(Refused):
    """The project fails conditions of its methodology or of a rule."""

    def __init__(self, failed: Sequence[Check], file: str = "") -> None:
        super().__init__(failed, file)
        self.failed, self.file = tuple(failed), file

    def messages(self) -> list[str]:
        where = f"{self.file}: " if self.file else ""
        return [
            f"{where}not eligible under {check.ref}, which requires: {check.name.rstrip('.')}. {check.detail}".rstrip()
            for check in self.failed
        ]

    def __str__(self) -> str:
        return "\n".join(self.messages())


@attrs.frozen
class Source:
    """A source of one gas. Only one that the boundary includes may emit."""

    scope: Scope
    name: str
    gas: str = "CO2"

    def included(self, reason: str) -> BoundaryItem:
        return BoundaryItem(self, True, reason)

    def excluded(self, reason: str) -> BoundaryItem:
        return BoundaryItem(self, False, reason)

    def emits(
        self, symbol: str, value: Operand, *, ref: str, description: str = "", label: str = "", note: Note | None = None
    ) -> Emission:
        """Names `value` as a term in tCO2e, from this source."""
        description = description or self.name
        amount = as_amount(value) if isinstance(value, Value) else value
        return Emission(
            self, term(symbol, amount, EMISSIONS_UNIT, ref=ref, description=description, label=label, note=note)
        )


@attrs.frozen
class BoundaryItem:
    """A source, inside or outside the boundary. `Source.included` and `Source.excluded` make one."""

    source: Source
    included: bool
    reason: str


@attrs.frozen(eq=False)
class Emission:
    """A term in tCO2e, and its source. `Source.emits` makes one."""

    source: Source
    value: Value


@attrs.frozen(eq=False, kw_only=True)
class Results:
    """The totals of a calculation, in tCO2e, and the terms on the way to them."""

    baseline: Value
    project_emissions: Value
    leakage: Value
    reductions: Value
    _terms: Sequence[Value]

    def terms(self, *symbols: str) -> list[Value]:
        """Return every term with one of these symbols, once for each label."""
        found = (value for value in self._terms if value.info["symbol"] in symbols)
        return list({(value.info["symbol"], value.info["label"]): value for value in found}.values())

    def total(self, *symbols: str) -> Value | None:
        """Return their sum; None if there is no such term."""
        found = self.terms(*symbols)
        return add_up(found) if found else None
