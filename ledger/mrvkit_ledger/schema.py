"""The tables, guards and views of format 1. `verify` compares a ledger with this text, so it never changes."""

APPLICATION_ID = int.from_bytes(b"mrvL")

_TABLES = {
    "entries": """CREATE TABLE entries (
  number INTEGER PRIMARY KEY,
  hash TEXT NOT NULL,
  kind TEXT NOT NULL,
  project TEXT NOT NULL,
  entry TEXT NOT NULL
)""",
    "entry_files": """CREATE TABLE entry_files (
  entry INTEGER NOT NULL REFERENCES entries (number),
  name TEXT NOT NULL,
  sha256 TEXT NOT NULL,
  size INTEGER NOT NULL
)""",
    "file_chunks": """CREATE TABLE file_chunks (
  sha256 TEXT NOT NULL,
  position INTEGER NOT NULL,
  zstd_sha256 TEXT NOT NULL,
  zstd BLOB NOT NULL
)""",
}


def _indexed(path: str) -> str:
    return f"CASE WHEN json_valid(entry) THEN json_extract(entry, '$.{path}') END"


# A query uses an index only if it spells these the same way.
PROJECT_KEY = _indexed("filing.project_key")
STAGE = _indexed("body.project.stage")
PERIOD_START = _indexed("body.project.period.start")
PERIOD_END = _indexed("body.project.period.end")
SUPERSEDES = _indexed("filing.supersedes")
READINGS_KEY = _indexed("filing.readings_key")

_INDEXES = {
    "entries_by_project_key": "CREATE INDEX entries_by_project_key ON entries\n"
    f"({PROJECT_KEY}, kind, {STAGE}, {PERIOD_END}, {PERIOD_START})",
    "entries_by_superseded": "CREATE INDEX entries_by_superseded ON entries\n"
    f"({SUPERSEDES}) WHERE {SUPERSEDES} IS NOT NULL",
    "entries_by_readings": "CREATE INDEX entries_by_readings ON entries\n"
    f"({READINGS_KEY}) WHERE {READINGS_KEY} IS NOT NULL",
    "entries_by_project": "CREATE INDEX entries_by_project ON entries (project, number)",
    "entries_by_kind": "CREATE INDEX entries_by_kind ON entries (kind, number)",
    "entry_files_by_entry": "CREATE UNIQUE INDEX entry_files_by_entry ON entry_files (entry, name)",
    "entry_files_by_hash": "CREATE INDEX entry_files_by_hash ON entry_files (sha256, entry)",
    "file_chunks_by_hash": "CREATE UNIQUE INDEX file_chunks_by_hash ON file_chunks (sha256, position)",
}
# REPLACE deletes without firing delete triggers, so an insert that would collide is refused too.
_COLLISIONS = {
    "entries": "new.number IS NOT (SELECT coalesce(max(number), 0) + 1 FROM entries)",
    "entry_files": "EXISTS (SELECT 1 FROM entry_files WHERE entry = new.entry AND name = new.name)\n"
    "  OR EXISTS (SELECT 1 FROM entry_files WHERE rowid = new.rowid)",
    "file_chunks": "EXISTS (SELECT 1 FROM file_chunks WHERE sha256 = new.sha256 AND position = new.position)\n"
    "  OR EXISTS (SELECT 1 FROM file_chunks WHERE rowid = new.rowid)",
}
_REFUSE = "BEGIN SELECT RAISE(ABORT, 'the ledger is append-only'); END"
_TRIGGERS = {
    f"{table}_no_{name}": f"CREATE TRIGGER {table}_no_{name} BEFORE {event} ON {table}{condition}\n{_REFUSE}"
    for table, collision in _COLLISIONS.items()
    for name, event, condition in (
        ("update", "UPDATE", ""),
        ("delete", "DELETE", ""),
        ("replace", "INSERT", f"\nWHEN {collision}"),
    )
}


def _view(name: str, columns: dict[str, str], each: str = "", where: str = "") -> str:
    listed = ",\n  ".join(f"{expression} AS {column}" for column, expression in columns.items())
    joined = f", json_each(entries.entry, '$.body.{each}') AS item" if each else ""
    return f"CREATE VIEW {name} AS SELECT\n  {listed}\nFROM entries{joined}\nWHERE kind = 'calculation'{where}"


def _of_entry(path: str) -> str:
    return f"json_extract(entries.entry, '$.{path}')"


def _of_item(*names: str) -> dict[str, str]:
    return {name: f"json_extract(item.value, '$.{name}')" for name in names}


def _result(name: str) -> str:
    node = _of_entry(f"body.results.{name}")
    return f"CAST(json_extract(entries.entry, '$.body.graph.nodes[' || {node} || '].value') AS REAL)"


_WHICH = {"entry": "number", "project": "project"}
_VIEWS = {
    "calculations": _view(
        "calculations",
        _WHICH
        | {
            "methodology": _of_entry("body.methodology.id"),
            "version": _of_entry("body.methodology.version"),
            "stage": _of_entry("body.project.stage"),
            "country": _of_entry("body.project.country"),
            "period_start": _of_entry("body.project.period.start"),
            "period_end": _of_entry("body.project.period.end"),
        }
        | {name: _result(name) for name in ("baseline", "project_emissions", "leakage", "deductions", "reductions")}
        | {
            "supersedes": _of_entry("filing.supersedes"),
            "recorded_at": _of_entry("recorded_at"),
            "recorded_by": _of_entry("recorded_by"),
            "hash": "hash",
        },
    ),
    "inputs": _view(
        "inputs",
        _WHICH
        | _of_item(
            "key", "symbol", "description", "value", "unit", "role", "origin", "source", "evidence", "uncertainty"
        ),
        "inputs",
    ),
    "terms": _view(
        "terms",
        _WHICH | {"node": "item.key"} | _of_item("symbol", "label", "description", "value", "unit", "ref", "note"),
        "graph.nodes",
        " AND json_extract(item.value, '$.op') = 'term'",
    ),
    "factors": _view(
        "factors",
        _WHICH | _of_item("symbol", "label", "description", "value", "unit", "source"),
        "graph.nodes",
        " AND json_extract(item.value, '$.op') IN ('factor', 'default')",
    ),
}

SCHEMA = _TABLES | _INDEXES | _TRIGGERS | _VIEWS
"""Each object's name and the statement that creates it."""

# In any entry of a figure, whichever release recorded it.
REDUCTIONS = (
    "CASE WHEN json_valid(entry) THEN coalesce(json_extract(entry, '$.body.reductions'), json_extract(entry,"
    " '$.body.graph.nodes[' || coalesce(json_extract(entry, '$.body.results.reductions'), 0) || '].value')) END"
)
WHOLE_TONNES = f"CAST({REDUCTIONS} AS INTEGER)"
TOTAL_KEY = "CASE WHEN json_valid(entry) THEN json_extract(entry, '$.filing.total_key') END"
LOOSE_KEY = f"replace(replace(replace({PROJECT_KEY}, '-', ''), '_', ''), '.', '')"

SPEED_INDEXES = [
    f"CREATE INDEX IF NOT EXISTS entries_by_loose_key ON entries ({LOOSE_KEY}, {PROJECT_KEY})",
    f"CREATE INDEX IF NOT EXISTS entries_by_tonnes ON entries ({WHOLE_TONNES}) WHERE {STAGE} = 'monitored'",
    f"CREATE INDEX IF NOT EXISTS entries_by_total_key ON entries ({TOTAL_KEY}) WHERE {STAGE} = 'monitored'",
]
"""No part of the format: a writer adds them, and a ledger without them gives the same answers more slowly."""
