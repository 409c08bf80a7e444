"""Views of entries: one entry with all its steps, its stored files, a step that was just recorded, and the log."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping, Sequence
from decimal import Decimal
from pathlib import Path
from typing import Any, NamedTuple

import attrs

from mrvkit import (
    Calculation,
    Notice,
    formula,
)
from mrvkit.quantities.numbers import exact_text, whole_tonnes
from mrvkit_app.caveats import Caveats, lapse_notices, left_out_notices
from mrvkit_app.outcomes import alerts_json, as_json, warnings_json
from mrvkit_app.step_words import details_of, headline
from mrvkit_ledger.entry import Entry, FileRef, reading
from mrvkit_ledger.procedure.later_notices import LATER_CODES
from mrvkit_ledger.procedure.plans import agree_plan, monitoring_plan
from mrvkit_ledger.procedure.steps import Actor
from mrvkit_ledger.signatures import Signer, signer_of
from mrvkit_ledger.state import kinds
from mrvkit_ledger.state.entry_states import EntryState, State, States
from mrvkit_ledger.state.lookup import all_entries_of, successor_of
from mrvkit_ledger.store import Ledger


def branch(calculation: Calculation, root: int, seen: set[int]) -> Iterator[tuple[int, tuple[bool, ...], bool]]:
    """Yield each named node under `root`, depth first.

    Each comes as its position, whether each of its ancestors was a last child, and whether it was given before. `seen`
    gathers those that were.
    """
    pending: list[tuple[int, tuple[bool, ...]]] = [(root, ())]
    while pending:
        position, path = pending.pop()
        yield position, path, position in seen
        if position not in seen:
            seen.add(position)
            children = calculation.graph.named_arguments(position)
            pending += reversed([(child, (*path, child == children[-1])) for child in children])


def term_json(calculation: Calculation, position: int) -> dict[str, Any]:
    """Return a term, an input or a factor as `mrv explain --json` prints it."""
    graph = calculation.graph
    node = graph.nodes[position]
    item: dict[str, Any] = {
        "node": position,
        "name": node.name,
        "symbol": node.symbol,
        "kind": node.op,
        "description": node.description,
        "value": None if node.value is None else exact_text(node.value),
        "unit": node.unit,
    }
    if node.args:
        item |= {"formula": formula(graph, position), "numbers": formula(graph, position, numbers=True)}
        item |= {"ref": node.ref, "note": node.note, "arguments": graph.named_arguments(position)}
    if node.op != "term":
        given = next((given for given in calculation.inputs if given.key == node.key), None)
        item |= {"key": node.key, "source": given.source if given else node.source}
        if given:
            item |= {
                "role": given.role,
                "evidence": list(given.evidence),
                "uncertainty": given.uncertainty,
                "readings": given.readings,
            }
    return item


def _beside_the_result(calculation: Calculation) -> list[int]:
    """Return the terms that nothing else is computed from, such as those that serve a check."""
    nodes = calculation.graph.nodes
    inner = {
        arg for position, node in enumerate(nodes) if node.symbol for arg in calculation.graph.named_arguments(position)
    }
    inner.add(calculation.results["reductions"])
    return [at for at in calculation.names().values() if nodes[at].op in ("term", "input") and at not in inner]


@attrs.frozen
class Recorded:
    """A step that was just recorded, and what its maker should know."""

    entry: Entry
    notices: tuple[Notice, ...]

    @classmethod
    def of(cls, entry: Entry, notices: Iterable[Notice] = ()) -> Recorded:
        return cls(entry, (*notices, *entry.ledger_notices))

    @property
    def number(self) -> int:
        return self.entry.number

    @property
    def description(self) -> str:
        """Its project, what it is, and who took it."""
        whose = f"{self.entry.project}: " if self.entry.project else ""
        return f"{whose}{headline(self.entry)}. By {signer_of(self.entry)}"

    def to_json(self) -> dict[str, Any]:
        return entry_json(self.entry) | alerts_json(self.notices) | {"body": self.entry.body}


@attrs.frozen(kw_only=True)
class EntryView:
    """An entry of any kind, with what has become of it.

    For a calculation, `roots` are the nodes that its explanation starts from: the reductions and the terms beside them,
    or only the `term` that was asked for.
    """

    entry: Entry
    signer: Signer
    caveats: Caveats
    successor: Entry | None  # the entry that supersedes or withdraws it, if this ledger or bundle has it
    superseded_by: int | None
    term: str | None
    roots: tuple[int, ...]

    @classmethod
    def of(cls, ledger: Ledger, number: int, term: str | None = None) -> EntryView:
        entry, later = ledger.entry(number), successor_of(ledger, number)
        left_out = ledger.omissions.about(number, "superseded", "withdrawn") if ledger.omissions else []
        caveats, roots = Caveats.of(ledger, entry), []
        if term is not None:
            results = entry.calculation.results
            roots = [results[term]] if term in results else entry.calculation.graph.find(term)
        elif entry.kind == kinds.CALCULATION:
            roots = [entry.calculation.results["reductions"], *_beside_the_result(entry.calculation)]
        return cls(
            entry=entry,
            signer=signer_of(entry),
            caveats=caveats,
            successor=ledger.entry(later) if later else None,
            superseded_by=left_out[0].entry if left_out else later,
            term=term,
            roots=tuple(roots),
        )

    @property
    def calculation(self) -> Calculation | None:
        return self.entry.calculation if self.roots else None

    @property
    def state(self) -> EntryState:
        assert self.caveats.state
        return self.caveats.state

    @property
    def notices(self) -> tuple[Notice, ...]:
        """Its alerts, warnings and assumptions, and a warning first if it no longer counts."""
        if self.caveats.counts:
            return self.caveats.notices
        lapsed = Notice.of("no-longer-counts", self.caveats.sentence).under(f"entry {self.entry.number}")
        return (lapsed, *self.caveats.notices)

    @property
    def record_lines(self) -> list[str]:
        """Who recorded it and when, its hash, and what it corrects."""
        entry, filing = self.entry, self.entry.filing
        lines = [f"Entry {entry.number}, recorded at {entry.recorded_at} by {self.signer}"]
        lines += [f"Key {self.signer.key}"] if self.signer.key else []
        if isinstance(made := filing.get("response"), dict):
            lines.append(f"Written in a response at {made.get('at')}, and imported by {filing.get('imported_by')}")
        lines.append(f"Hash {entry.hash}")
        if earlier := filing.get("supersedes"):
            verb = "Withdraws" if entry.kind == kinds.WITHDRAWAL else "Supersedes"
            lines.append(f"{verb} entry {earlier}{_reason_of(entry)}")
        return lines

    @property
    def title(self) -> str:
        """A step's project, and what the step is."""
        return ": ".join(filter(None, [self.entry.project, headline(self.entry)]))

    @property
    def details(self) -> list[str]:
        """What a step says, line by line."""
        return list(details_of(self.entry))

    @property
    def state_line(self) -> str:
        """Its state, with the reason that a later entry gave for correcting it."""
        if self.successor:
            return f"{self.state.phrase.capitalize()}{_reason_of(self.successor)}"
        return self.caveats.sentence

    def to_json(self) -> dict[str, Any]:
        entry, sentence = self.entry, self.caveats.sentence
        record = entry_json(entry) | {"superseded_by": self.superseded_by} | ({"state": sentence} if sentence else {})
        record["trust"] = self.state.verifier and self.state.verifier.trust
        record["monitoring_plan"] = self.caveats.monitoring_plan and self.caveats.monitoring_plan.to_json()
        record["findings"] = [thread.to_json() for thread in self.caveats.findings]
        if not (calculation := self.calculation):
            files = [attrs.asdict(file) for file in entry.files]
            return record | {"body": entry.body, "files": files} | alerts_json(entry.notices)
        seen: set[int] = set()
        positions = dict.fromkeys(at for root in self.roots for at, _, _ in branch(calculation, root, seen))
        lists = ("checks", "screenings", "boundary", "inputs")
        record |= _summary_json(entry) | {name: [*map(as_json, getattr(calculation, name))] for name in lists}
        later = [each for each in self.caveats.notices if each.code in LATER_CODES]
        return (
            record
            | alerts_json([*entry.notices, *later])
            | {"terms": [term_json(calculation, position) for position in positions]}
        )


def _reason_of(correction: Entry) -> str:
    return f": {correction.filing['reason']}" if "reason" in correction.filing else ""


class LogLine(NamedTuple):
    """One entry in the log. `data` is what its JSON says of the entry itself."""

    data: dict[str, Any]
    state: EntryState
    superseded_by: int | None

    @property
    def what(self) -> str:
        calculated = "{stage}, {period[start]} to {period[end]}, {methodology}"
        return self.data.get("description") or calculated.format_map(self.data)

    @property
    def finding(self) -> str | None:
        """Its text, if it is a finding."""
        return str(self.data["text"]) if self.data["kind"] == kinds.FINDING else None

    def to_json(self) -> dict[str, Any]:
        trust = self.state.verifier and self.state.verifier.trust
        return self.data | {"superseded_by": self.superseded_by, "state": self.state.brief or None, "trust": trust}


@attrs.frozen
class Log:
    """A ledger's entries, or one project's, with the oldest first."""

    lines: tuple[LogLine, ...]
    notices: tuple[Notice, ...]

    @classmethod
    def of(cls, ledger: Ledger, project: str | None = None) -> Log:
        described, states = [], States(ledger)
        for entry in ledger.entries() if project is None else all_entries_of(ledger, project):
            described.append(_log_json(entry))
            states.add(entry)
        found, plain = states.all(), EntryState(State.RECORDED)
        lines = (
            LogLine(data, found.get(data["entry"], plain), states.ended.get(data["entry"], plain).by)
            for data in described
        )
        return cls(tuple(lines), left_out_notices(ledger))

    def to_json(self) -> list[dict[str, Any]]:
        return [line.to_json() for line in self.lines]


def _log_json(entry: Entry) -> dict[str, Any]:
    if entry.kind == kinds.CALCULATION:
        return entry_json(entry) | _summary_json(entry)
    data = entry_json(entry) | {"description": headline(entry), "text": str(entry.body.get("text", ""))}
    if entry.kind in (kinds.EXTERNAL, kinds.FUND):
        with reading(entry):
            reductions = entry.body["reductions"]
            data |= {"reductions": reductions, "whole_tonnes": whole_tonnes(Decimal(reductions))}
    return data


@attrs.frozen(kw_only=True)
class StoredFiles:
    """An entry's files. Once they are written, `paths` has each by its name, and `project` is the one to calculate."""

    entry: int
    files: tuple[FileRef, ...]
    paths: Mapping[str, Path]
    project: Path | None
    notices: tuple[Notice, ...]

    @classmethod
    def of(cls, ledger: Ledger, number: int, folder: Path | None) -> StoredFiles:
        from mrvkit_ledger.unpacking import Unpacked, write_files

        files = ledger.entry(number).files
        written = write_files(ledger, number, folder) if folder else Unpacked(paths={}, project=None, warnings=())
        renamed = (Notice.of("file-renamed", text) for text in written.warnings)
        notices = (*renamed, *lapse_notices(ledger, number))
        return cls(entry=number, files=files, paths=written.paths, project=written.project, notices=notices)

    def to_json(self) -> dict[str, Any]:
        paths = {name: str(path) for name, path in self.paths.items()}
        files = [attrs.asdict(file) | {"path": paths.get(file.name)} for file in self.files]
        project = self.project and str(self.project)
        return {"entry": self.entry, "files": files, "project_file": project} | warnings_json(self.notices)


@attrs.frozen
class MonitoringPlan:
    """What a planned entry has to monitor, and how. It is a draft unless it was `recorded` as agreed."""

    plan: int
    items: tuple[dict[str, Any], ...]
    notices: tuple[Notice, ...]  # the alerts of the planned entry
    recorded: Recorded | None = None

    def to_json(self) -> dict[str, Any]:
        draft = {"entry": None, "body": {"entry": self.plan, "items": list(self.items)}}
        return self.recorded.to_json() if self.recorded else draft

    @classmethod
    def of(
        cls,
        ledger: Ledger,
        number: int,
        actor: Actor,
        agreed_with: str | None,
        methods: Mapping[str, str] | None,
        frequencies: Mapping[str, str] | None,
        evidence: Sequence[Path],
    ) -> MonitoringPlan:
        planned = ledger.entry(number)
        alerts = tuple(notice for notice in planned.notices if notice.severity == "alert")
        if agreed_with is None:
            items = monitoring_plan(planned.calculation, methods, frequencies)
            return cls(number, tuple(map(attrs.asdict, items)), alerts)
        entry = agree_plan(
            ledger, number, agreed_with, actor, methods=methods, frequencies=frequencies, evidence=evidence
        )
        return cls(number, tuple(entry.body["items"]), alerts, Recorded.of(entry))


def entry_json(entry: Entry) -> dict[str, Any]:
    """Return what every entry has."""
    return {
        "entry": entry.number,
        "hash": entry.hash,
        "kind": entry.kind,
        "project": entry.project,
        "recorded_at": entry.recorded_at,
        "recorded_by": entry.recorded_by,
        "signer": attrs.asdict(signer_of(entry)),
        "supersedes": entry.filing.get("supersedes"),
        "reason": entry.filing.get("reason"),
    }


def _summary_json(entry: Entry) -> dict[str, Any]:
    return entry.calculation.summary() | alerts_json(entry.notices)
