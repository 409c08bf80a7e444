"""What a hook may know beside its inputs: the period, the country and the factor tables."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from contextlib import AbstractContextManager

import attrs

from mrvkit.calculation import Project, Stage, UsedTable
from mrvkit.errors import NotEligible
from mrvkit.files import Files
from mrvkit.period import Period
from mrvkit.plugin import Check
from mrvkit.registry import Registry, blaming
from mrvkit.tables import FactorTable, Row
from mrvkit.trace import Trace, WhatIf
from mrvkit.value import Value

_FILE_ENDINGS = (".csv", ".tsv", ".txt")


def is_table_file(name: str) -> bool:
    return name.lower().endswith(_FILE_ENDINGS)


class Tables:
    """Resolves the names of tables for one calculation, and remembers each row that was read."""

    def __init__(self, registry: Registry, files: Files, replaced: Mapping[str, str | FactorTable]) -> None:
        self._registry, self._files, self._replaced = registry, files, replaced
        self.opened: dict[str, FactorTable] = {}
        self._read: dict[str, dict[str, Sequence[str]]] = {}

    def get(self, name: str, at: str = "") -> FactorTable:
        if name not in self.opened:
            table = self._replaced.get(name, name)
            if isinstance(table, str):
                at = f"tables.{name}" if name in self._replaced else at
                if is_table_file(table):
                    table = FactorTable.from_file(self._files.open(table, at))
                else:
                    table = self._registry.tables.get(table, at)
            with blaming(f"of the table {table.pin}, while reading it"):
                table.rows  # noqa: B018
            self.opened[name], self._read[name] = table, {}
        return self.opened[name]

    def row(self, name: str, row: str, at: str) -> Row:
        found = self.get(name, at).row(row, at)
        self._read[name][found.key] = found.cells
        return found

    def used(self) -> tuple[UsedTable, ...]:
        return tuple(
            UsedTable(
                name=name,
                id=table.id,
                version=table.version,
                title=table.title,
                citation=table.citation,
                file=table.file,
                cells=tuple(map(tuple, [table.cells[0], *self._read[name].values()])),
            )
            for name, table in sorted(self.opened.items())
        )


@attrs.frozen
class Context:
    _project: Project
    _tables: Tables
    _trace: Trace

    @property
    def period(self) -> Period:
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
        """A row of a factor table, which is recorded with the entry. `at` is the key to blame if it is missing."""
        return self._tables.row(table, name, at)

    def find_row(self, table: str, name: str, at: str = "") -> Row | None:
        return self.row(table, name, at) if self._tables.get(table, at).find(name) else None

    def warn(self, message: str, at: str = "") -> None:
        """A warning for the user, kept with the entry. `at` is the key that it is about."""
        self._trace.warnings.append(f"{at}: {message}" if at else message)

    def assume(self, message: str, at: str = "") -> None:
        """A warning that says what was assumed. Unlike other warnings, a test case need not list it."""
        self._trace.assume(message, at)

    def what_if(self, message: str, at: str, value: Value, instead: Value) -> None:
        """As `assume`, and the message goes on: ", the reductions would be …" if `value` were `instead`.

        There is no warning if that would change nothing.
        """
        self._trace.what_ifs.append(WhatIf(at, message, value, instead.to(value.unit).number))

    def unrecorded(self) -> AbstractContextManager[Callable[[], None]]:
        """For trying a way of calculating: the terms, checks and warnings inside the `with` block are dropped.

        `with context.unrecorded() as keep:` gives a function that keeps them after all.
        """
        return self._trace.unrecorded()

    def require(self, check: Check) -> None:
        """Records a condition that can be judged only part way through, and stops the calculation if it fails."""
        self._trace.checks.append(check)
        if not check.passed:
            raise NotEligible([check])
