"""Finds entries through the ledger's indexes, so that a large ledger is no slower."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import AbstractContextManager

from mrvkit import Notice, Period
from mrvkit_ledger.entry import Entry, reading
from mrvkit_ledger.names import key_of
from mrvkit_ledger.schema import PERIOD_END, PERIOD_START, PROJECT_KEY, STAGE, SUPERSEDES
from mrvkit_ledger.state.kinds import DISCLOSURE, EXTERNAL, FIGURES
from mrvkit_ledger.store import Ledger

# The + drops the column's affinity, without which SQLite would not use the index.
NOT_SUPERSEDED = f"NOT EXISTS (SELECT 1 FROM entries AS later WHERE {SUPERSEDES} = +entries.number)"
_BY_PROJECT = f"FROM entries INDEXED BY entries_by_project_key WHERE {PROJECT_KEY} = ?"


def amending(ledger: Ledger) -> AbstractContextManager[None]:
    """Do as `ledger.writing()`, for a step that needs earlier entries, so that a wrong path leaves no empty ledger."""
    len(ledger)
    return ledger.writing()


def numbers_of(ledger: Ledger, project: str, kinds: Sequence[str]) -> list[int]:
    """Return the numbers of a project's entries of these kinds, in order, however its id was spelled."""
    sql = f"SELECT number {_BY_PROJECT} AND kind IN ({', '.join('?' * len(kinds))})"
    return sorted(number for (number,) in ledger.query(sql, (key_of(project), *kinds)))


def entries_of(ledger: Ledger, project: str, *kinds: str) -> Iterator[Entry]:
    return map(ledger.entry, numbers_of(ledger, project, kinds))


def all_entries_of(ledger: Ledger, project: str) -> Iterator[Entry]:
    """Yield a project's entries, with any kind that another program has appended under the same id."""
    sql = f"SELECT number {_BY_PROJECT} UNION SELECT number FROM entries WHERE project = ? ORDER BY number"
    return (ledger.entry(number) for (number,) in ledger.query(sql, (key_of(project), project)))


def successor_of(ledger: Ledger, number: int) -> int | None:
    """Return the entry that supersedes or withdraws this one."""
    return _first(ledger, f"SELECT number FROM entries WHERE {SUPERSEDES} = ?", number)


def monitored_in(ledger: Ledger, project: str, period: Period, but: int | None) -> int | None:
    """Return one of the project's monitored figures that shares a day with the period."""
    sql = f"""SELECT number {_BY_PROJECT} AND kind IN {FIGURES!r} AND {STAGE} = 'monitored'
    AND {PERIOD_END} >= ? AND {PERIOD_START} <= ? AND number IS NOT ? AND {NOT_SUPERSEDED} LIMIT 1"""
    return _first(ledger, sql, key_of(project), str(period.start), str(period.end), but)


def planned_for(ledger: Ledger, project: str, period: Period) -> int | None:
    """Return the project's latest planned calculation for this time or, failing that, for any time."""
    condition = f"kind = 'calculation' AND {NOT_SUPERSEDED}"
    return _latest_plan(ledger, project, condition, period) or _latest_plan(ledger, project, condition)


def has_plan(ledger: Ledger, project: str) -> bool:
    """Return whether any planned figure of the project was ever recorded."""
    sql = f"SELECT number {_BY_PROJECT} AND kind IN {FIGURES!r} AND {STAGE} = 'planned' LIMIT 1"
    return bool(ledger.query(sql, (key_of(project),)))


def latest_plan_in(ledger: Ledger, project: str, period: Period) -> int | None:
    """Return the last planned figure to be recorded that shares a day with the period, whatever became of it."""
    return max(
        filter(None, (_latest_plan(ledger, project, f"kind = '{kind}'", period) for kind in FIGURES)), default=None
    )


def _latest_plan(ledger: Ledger, project: str, condition: str, period: Period | None = None) -> int | None:
    dates = (str(period.start), str(period.end)) if period else ()
    overlapping = f"AND {PERIOD_END} >= ? AND {PERIOD_START} <= ?" if period else ""
    # The limit bounds the work for a plan that was calculated again thousands of times.
    sql = f"""SELECT number FROM (SELECT number {_BY_PROJECT} AND {STAGE} = 'planned' AND {condition} {overlapping}
    ORDER BY {PERIOD_END} DESC, {PERIOD_START} DESC, number DESC LIMIT 100) ORDER BY number DESC LIMIT 1"""
    return _first(ledger, sql, key_of(project), *dates)


def latest_monitored(ledger: Ledger, project: str, but: int | None) -> list[int]:
    """Return the project's last three dozen monitored figures that stand."""
    sql = f"""SELECT number {_BY_PROJECT} AND kind IN {FIGURES!r} AND {STAGE} = 'monitored' AND number IS NOT ?
    AND {NOT_SUPERSEDED} ORDER BY {PERIOD_END} DESC LIMIT 36"""
    return [number for (number,) in ledger.query(sql, (key_of(project), but))]


def plan_to_compare(ledger: Ledger, project: str, period: Period) -> int | None:
    """Return what `planned_for` does, or failing that another institution's planned figure."""
    sql = f"SELECT max(number) {_BY_PROJECT} AND kind = '{EXTERNAL}' AND {STAGE} = 'planned' AND {NOT_SUPERSEDED}"
    return planned_for(ledger, project, period) or next(
        (number for (number,) in ledger.query(sql, (key_of(project),))), None
    )


def _first(ledger: Ledger, sql: str, *parameters: object) -> int | None:
    return next((int(number) for (number,) in ledger.query(sql, parameters)), None)


def last_disclosed(ledger: Ledger) -> set[int]:
    """Return the entries whose reductions are in the latest disclosure, named or not."""
    for entry in last_disclosure(ledger):
        with reading(entry):
            return {disclosed for disclosed, _ in (*entry.body["named"], *entry.body["hidden"])}
    return set()


def published_in(ledger: Ledger, number: int) -> list[Notice]:
    """Return a warning if a figure that stops counting is in the latest disclosure."""
    if number not in last_disclosed(ledger):
        return []
    message = f"entry {number} is in the latest public disclosure, which is now out of date. Make a new one"
    return [Notice.of("disclosure-out-of-date", message)]


def last_disclosure(ledger: Ledger) -> list[Entry]:
    """Return the latest disclosure alone in a list, which is empty if there is none."""
    return [ledger.entry(number) for number in numbers_of(ledger, "", [DISCLOSURE])[-1:]]
