"""Which figures a new factor table or methodology version would move. Nothing is recorded."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from decimal import Decimal
from pathlib import Path

import attrs

from mrvkit import FactorTable, Files, MrvError, Overrides, Registry
from mrvkit.project.factor_tables import is_table_file, table_in
from mrvkit.quantities.numbers import EXACT, add_exactly
from mrvkit_ledger.actions import Action, NextStep
from mrvkit_ledger.entry import Entry, reading
from mrvkit_ledger.errors import Altered, LedgerError, bad_input
from mrvkit_ledger.procedure.portfolio import Portfolio, Totals
from mrvkit_ledger.replaying import Replayer
from mrvkit_ledger.state.recorded_figures import Figure
from mrvkit_ledger.store import Ledger

__all__ = ["Move", "overrides_from", "total_change", "what_if"]


@attrs.frozen(kw_only=True)
class Move:
    """A figure that uses what would change. If it could not be calculated again, `error` says why."""

    project: str
    figure: Figure
    after: Decimal | None = None
    error: str = ""

    @property
    def change(self) -> Decimal:
        return EXACT.subtract(self.figure.reductions if self.after is None else self.after, self.figure.reductions)


def total_change(moves: Sequence[Move]) -> Totals:
    """Return the sum of the changes.

    Of the figures themselves: a fund's total takes up a change in its projects' plans.
    """
    return Totals(
        planned=add_exactly(move.change for move in moves if move.figure.stage == "planned"),
        monitored=add_exactly(move.change for move in moves if move.figure.stage == "monitored"),
        verified=add_exactly(move.change for move in moves if move.figure.verified),
    )


def overrides_from(registry: Registry, tables: Mapping[str, str], versions: tuple[str, ...] = ()) -> Overrides:
    """Return what to calculate with in place of what the entries used.

    `tables` maps a table in use to a CSV file or an installed table. `versions` are written as id@version.
    """
    pins = {}
    for pin in versions:
        id_, _, version = (part.strip() for part in pin.partition("@"))
        if not version:
            raise bad_input(f"'{pin}' names no version", "write ID@VERSION").advising(
                NextStep(Action.SEE_METHODOLOGIES)
            )
        if f"{id_}@{version}" not in registry.rules:
            registry.methodologies.get(pin)
        pins[id_] = version
    return Overrides(versions=pins, tables={name: _table(new, registry) for name, new in tables.items()})


def _table(name: str, registry: Registry) -> FactorTable:
    if not is_table_file(name, registry):
        return registry.tables.get(name)
    return table_in(Files.in_folder(Path(name).parent).open(Path(name).name), registry)


def what_if(ledger: Ledger, portfolio: Portfolio, instead: Overrides, registry: Registry) -> Iterator[Move]:
    """Calculates again each figure that counts and uses any of `instead`. Raises if one of those is used by none."""
    replayer = Replayer(ledger.file, registry)
    unused = {*instead.tables, *instead.versions}
    for history, figure in portfolio.figures():
        if not figure.replayable:
            continue
        entry = ledger.entry(figure.entry)
        with reading(entry):
            touched, overrides = _applied_to(entry, instead, registry)
        if not touched:
            continue
        unused -= touched
        try:
            after = replayer.recalculate(entry, overrides).reductions
        except (Altered, LedgerError):
            raise
        except MrvError as error:
            yield Move(project=history.id, figure=figure, error=" ".join(error.messages()))
        else:
            yield Move(project=history.id, figure=figure, after=after)
    if unused:
        cause = f"no entry that counts uses {', '.join(sorted(unused))}"
        raise bad_input(cause, "check the name against the tables and versions in an entry's report")


def _applied_to(entry: Entry, instead: Overrides, registry: Registry) -> tuple[set[str], Overrides]:
    body = entry.body
    touched = instead.versions.keys() & {used["id"] for used in (body["methodology"], *body.get("rules", ()))}
    tables: dict[str, str | FactorTable] = {}
    for used in body.get("tables", ()):
        names = (used["name"], used["id"], used["id"].rpartition("/")[2])
        if name := next((name for name in names if name in instead.tables), None):
            tables[used["name"]] = instead.tables[name]
            touched.add(name)
        elif instead.versions and (pin := f"{used['id']}@{used['version']}") in registry.tables:
            # An entry holds only the rows that it read, and another version may read others.
            tables[used["name"]] = pin
    return touched, Overrides(versions=instead.versions, tables=tables)
