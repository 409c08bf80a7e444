"""The factor tables that one calculation names: installed ones, and the user's own files."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

from mrvkit.declarations.tables import FactorTable, Row
from mrvkit.files import Files, Snapshot
from mrvkit.record import UsedTable
from mrvkit.registry import Registry, module_of, plugin_at_fault

_TEXT_ENDINGS = (".csv", ".tsv", ".txt")


def is_table_file(name: str, registry: Registry) -> bool:
    return name.lower().endswith(_TEXT_ENDINGS) or registry.format_of(name) is not None


def table_in(file: Snapshot, registry: Registry) -> FactorTable:
    declared = None if file.name.lower().endswith(_TEXT_ENDINGS) else registry.format_of(file.name)
    if declared is None:
        return FactorTable.from_file(file)
    with plugin_at_fault(f"for {declared.title}, while reading {file.name}"):
        read_rows = getattr(module_of(declared), "read_rows", None)
        return FactorTable.from_file(file, read_rows(file) if read_rows else None)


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
                if is_table_file(table, self._registry):
                    table = table_in(self._files.open(table, at), self._registry)
                else:
                    table = self._registry.tables.get(table, at)
            with plugin_at_fault(f"of the table {table.pin}, while reading it"):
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
